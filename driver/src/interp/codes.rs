//! Which characters of a font a document may use. A font with wide metrics may have tens of
//! thousands, so only those are drawn.

use std::collections::{BTreeSet, HashMap};

use crate::dvi::{File, Op};
use crate::mark::Font;

/// The codes on all the pages, by the numbers of their fonts.
pub(super) fn in_document(file: &File<'_>) -> HashMap<i32, BTreeSet<i32>> {
    let (mut used, mut font) = (HashMap::<_, BTreeSet<_>>::new(), 0);
    for (.., op) in file.commands().flatten() {
        match op {
            Op::Font(number) => font = number,
            Op::Set(code) | Op::Put(code) => _ = used.entry(font).or_default().insert(code),
            Op::Glyphs(glyphs) => {
                used.entry(font).or_default().extend(glyphs.iter().map(|one| i32::from(one.index)));
            }
            _ => {}
        }
    }
    used
}

/// The codes that a virtual font may pass to the local font with this number.
pub(super) fn in_packets(parent: &Font, number: i32) -> BTreeSet<i32> {
    let Some((font, first)) =
        parent.files.packets.as_ref().and_then(|vf| Some((vf, vf.fonts.first()?.number)))
    else {
        return BTreeSet::new();
    };
    let all = || font.packets.keys().copied().collect();
    let mut used = BTreeSet::new();
    for code in parent.codes.as_deref().cloned().unwrap_or_else(all) {
        match font.packets.get(&code) {
            Some(packet) => {
                used.extend(
                    packet.codes(first).filter(|&(font, _)| font == number).map(|(_, code)| code),
                );
            }
            None => used.extend((number == first).then_some(code)),
        }
    }
    used
}
