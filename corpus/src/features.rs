//! Which cases a document builds on, going by the commands that it holds.

use std::collections::BTreeSet;

use dvitrip_driver::dvi::{File, Op, Preamble};

use crate::troff::{case_of, command};
use crate::{Input, Sample};

fn of_troff(text: &[u8]) -> BTreeSet<String> {
    let commands: Vec<_> = text.split(|&byte| byte == b'\n').filter_map(command).collect();
    let mut ids: BTreeSet<_> = commands.iter().filter_map(|name| case_of(name)).collect();
    for (name, id) in [("p", "troff/pages"), ("f", "troff/fonts"), ("s", "troff/size")] {
        let count = |name: &str| commands.iter().filter(|own| *own == name).count();
        // Each page has one of each to start with.
        let usual = if name == "p" { 1 } else { count("p") };
        ids.extend((count(name) > usual).then(|| id.to_owned()));
    }
    ids
}

/// The ids of the cases that test, each alone, the features of a document.
pub fn prerequisites(sample: &Sample) -> BTreeSet<String> {
    if sample.input == Input::Troff {
        return of_troff(&sample.bytes);
    }
    let Ok(file) = File::open(&sample.bytes) else { return BTreeSet::new() };
    let (preamble, mut pages, mut fonts) = (file.preamble(), 0, BTreeSet::new());
    // For each opcode: whether it occurs, and whether with the high bit of its operand set.
    let mut used = [[false; 2]; 256];
    let mut scaled = false;
    for (_, opcode, op) in file.commands().flatten() {
        let high = match op {
            // The cases on those commands are about codes that count modulo 256.
            Op::Set(256..) | Op::Put(256..) if sample.fonts.has_wide() => continue,
            // A dialect's cases say what they build on.
            _ if opcode >= 250 && !matches!(op, Op::Undefined(_)) => continue,
            Op::Right(by)
            | Op::Down(by)
            | Op::W(Some(by))
            | Op::X(Some(by))
            | Op::Y(Some(by))
            | Op::Z(Some(by)) => by.0 < 0,
            Op::Set(code) | Op::Put(code) => code >= 128,
            _ => false,
        };
        used[usize::from(opcode)][0] = true;
        used[usize::from(opcode)][1] |= high;
        match op {
            Op::Bop { .. } => pages += 1,
            Op::FontDef(def) => {
                fonts.insert(def.number);
                scaled |= def.size != def.design_size;
            }
            _ => {}
        }
    }
    let mut ids = BTreeSet::new();
    for (opcode, [_, high]) in (0..=255).zip(used).filter(|(_, [occurs, _])| *occurs) {
        let name = Op::name_of(opcode);
        match name.as_str() {
            "set_char" => ids.insert("basic/advance".to_owned()),
            "push" | "pop" => ids.insert("op/push-pop".to_owned()),
            "bop" | "eop" | "post" | "post_post" | "fnt_num" | "fnt_def1" => false,
            _ => ids.insert(format!("op/{name}")),
        };
        ids.extend(high.then(|| format!("sign/{name}")));
    }
    let traits = [
        (pages > 1, "pages/two"),
        (pages > 1, "bop/clears-h"),
        (pages > 1, "bop/clears-v"),
        (fonts.len() > 1, "font/two"),
        (scaled, "size/magstep-1"),
        (preamble.mag != 1000, "mag/2000"),
        ((preamble.num, preamble.den) != (Preamble::TEX.num, Preamble::TEX.den), "units/groff"),
    ];
    ids.extend(traits.iter().filter(|(holds, _)| *holds).map(|(_, id)| (*id).to_owned()));
    ids
}
