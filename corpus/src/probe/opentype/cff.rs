//! The Compact Font Format (Adobe's Technical Notes 5176 and 5177).

use kurbo::{PathEl, Point};

use super::sfnt::{bounds, halves, words};
use super::{Flavor, Glyph, OpenType};

/// The number of the first string that is not a standard one.
const FIRST_STRING: i32 = 391;

/// An INDEX, whose offsets take four bytes.
fn index(items: &[Vec<u8>]) -> Vec<u8> {
    if items.is_empty() {
        return vec![0, 0];
    }
    let ends = items.iter().scan(1, |end, item| {
        *end += item.len();
        Some(*end)
    });
    [halves([items.len() as i32]), vec![4], words([1].into_iter().chain(ends)), items.concat()]
        .concat()
}

/// Each operand takes five bytes, so that a DICT's length does not depend on the offsets in it.
fn dict(entries: &[(&[u8], &[i32])]) -> Vec<u8> {
    let operand = |&n: &i32| [29].into_iter().chain(n.to_be_bytes());
    let entry = |&(key, operands): &(&[u8], &[i32])| {
        Vec::from_iter(operands.iter().flat_map(operand).chain(key.iter().copied()))
    };
    entries.iter().flat_map(entry).collect()
}

fn charstring(glyph: &Glyph) -> Vec<u8> {
    let number = |n: i32| [28].into_iter().chain((n as i16).to_be_bytes());
    let (mut bytes, mut last) = (Vec::from_iter(number(glyph.width)), Point::ZERO);
    for element in &glyph.path {
        let (points, operator) = match element {
            PathEl::MoveTo(at) => (vec![at], 21),
            PathEl::LineTo(at) => (vec![at], 5),
            PathEl::CurveTo(a, b, at) => (vec![a, b, at], 8),
            PathEl::QuadTo(..) => panic!("CFF has no quadratic curves"),
            PathEl::ClosePath => continue,
        };
        for at in points {
            let step = at - std::mem::replace(&mut last, at);
            bytes.extend([step.x, step.y].into_iter().flat_map(|n| number(n as i32)));
        }
        bytes.push(operator);
    }
    // `endchar`
    bytes.push(14);
    bytes
}

pub(super) fn write(font: &OpenType, glyphs: &[Glyph]) -> Vec<u8> {
    let (is_keyed, count) = (font.flavor == Flavor::CidKeyed, glyphs.len() as i32);
    let later = || glyphs.iter().zip(0..).skip(1);
    // A charset of format 0 has the CID or the name of each glyph after `.notdef`.
    let (strings, charset): (Vec<_>, Vec<_>) = if is_keyed {
        let cids = later().map(|(glyph, index)| glyph.cid.map_or(index, i32::from));
        (vec![b"Adobe".to_vec(), b"Japan1".to_vec()], cids.collect())
    } else {
        later()
            .map(|(_, index)| (format!("g{index}").into_bytes(), FIRST_STRING + index - 1))
            .unzip()
    };
    let cid_count = charset.iter().max().map_or(1, |last| last + 1);
    // The default and the nominal width are both 0.
    let private = dict(&[(&[20], &[0]), (&[21], &[0])]);
    let layout = |[at_charset, at_select, at_glyphs, at_fonts, at_private]: [i32; 5]| {
        let own_private = dict(&[(&[18], &[private.len() as i32, at_private])]);
        let common =
            dict(&[(&[5], &bounds(glyphs)), (&[15], &[at_charset]), (&[17], &[at_glyphs])]);
        let top = if is_keyed {
            let collection = dict(&[
                (&[12, 30], &[FIRST_STRING, FIRST_STRING + 1, 7]),
                (&[12, 34], &[cid_count]),
            ]);
            [collection, common, dict(&[(&[12, 36], &[at_fonts]), (&[12, 37], &[at_select])])]
                .concat()
        } else {
            [common, own_private.clone()].concat()
        };
        // The header, the name, the top DICT, the strings, and no global subroutines.
        let start = [
            vec![1, 0, 4, 4],
            index(&[font.name().into()]),
            index(&[top]),
            index(&strings),
            index(&[]),
        ];
        let if_keyed = |bytes: Vec<u8>| if is_keyed { bytes } else { Vec::new() };
        [
            start.concat(),
            [vec![0], halves(charset.iter().copied())].concat(),
            // Format 3: one range, whose glyphs all take the first private DICT.
            if_keyed([vec![3], halves([1, 0]), vec![0], halves([count])].concat()),
            index(&Vec::from_iter(glyphs.iter().map(charstring))),
            if_keyed(index(&[own_private])),
            private.clone(),
        ]
    };
    let lengths = layout([0; 5]).map(|part| part.len() as i32);
    layout(std::array::from_fn(|part| lengths[..=part].iter().sum())).concat()
}
