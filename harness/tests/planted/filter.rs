//! A filter that copies DVI, and the faults that are planted in it.

use std::io;

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{File, FontDef, Op, Writer};

/// Each case on filters, and a fault that fails that very case.
pub const FOR_CASES: &[(&str, &str)] = &[
    ("filter/postamble", "counts-two-pages"),
    ("filter/fonts-first", "defines-again-at-eop"),
    ("filter/special", "drops-specials"),
    ("filter/special-order", "drops-repeated-specials"),
    ("filter/special-bytes", "trims-specials"),
    ("filter/special-long", "cuts-specials"),
    ("filter/special-known", "drops-colors"),
    ("filter/checksum", "zeroes-checksums"),
    ("filter/counts", "keeps-first-count"),
    ("filter/units", "halves-units"),
    ("filter/magnification", "multiplies-by-mag"),
];

pub fn copy(dvi: &[u8], fault: &str) -> io::Result<Vec<u8>> {
    let file = File::open(dvi).map_err(io::Error::other)?;
    let mut preamble = file.preamble();
    // These two give the same marks in other lengths.
    let factor = match fault {
        "halves-units" if preamble.den < 1 << 20 => {
            preamble.den *= 2;
            2.0
        }
        "multiplies-by-mag" => f64::from(std::mem::replace(&mut preamble.mag, 1000)) / 1000.0,
        _ => 1.0,
    };
    let scaled = |length: Units| Units((f64::from(length.0) * factor).round() as i32);
    let (mut writer, mut pages, mut last) = (Writer::new(preamble), 0, Op::Nop);
    for (_, opcode, op) in file.commands().flatten() {
        pages += usize::from(matches!(op, Op::Bop { .. }));
        let changed = match (fault, op) {
            (_, Op::Post(_)) => break,
            ("drops-specials", Op::Special(_)) => Op::Nop,
            ("drops-repeated-specials", Op::Special(_)) if op == last => Op::Nop,
            ("drops-colors", Op::Special(text)) if text.starts_with(b"color") => Op::Nop,
            ("trims-specials", Op::Special(text)) => Op::Special(text.trim_ascii()),
            ("cuts-specials", Op::Special(text)) => Op::Special(&text[..text.len().min(1024)]),
            ("zeroes-checksums", Op::FontDef(def)) => Op::FontDef(FontDef { checksum: 0, ..def }),
            ("defines-again-at-eop", Op::Eop) if matches!(last, Op::FontDef(_)) => {
                writer.op(last);
                op
            }
            ("keeps-first-count", Op::Bop { counts, previous }) => Op::Bop {
                counts: std::array::from_fn(|i| if i == 0 { counts[0] } else { 0 }),
                previous,
            },
            (_, Op::FontDef(def)) => {
                let design_size =
                    if fault == "halves-units" { scaled(def.design_size) } else { def.design_size };
                Op::FontDef(FontDef { size: scaled(def.size), design_size, ..def })
            }
            (_, Op::Right(by)) => Op::Right(scaled(by)),
            (_, Op::Down(by)) => Op::Down(scaled(by)),
            (_, Op::PutRule { height, width }) => {
                Op::PutRule { height: scaled(height), width: scaled(width) }
            }
            _ => op,
        };
        writer.wide(Op::width_of(opcode), changed);
        last = op;
    }
    let mut dvi = writer.finish();
    if fault == "counts-two-pages" && pages > 2 {
        let post = File::open(&dvi)
            .into_iter()
            .flat_map(|file| file.commands())
            .flatten()
            .find(|(.., op)| matches!(op, Op::Post(_)));
        let at = post.map_or(0, |(at, ..)| at);
        dvi[at + 27..at + 29].copy_from_slice(&2_u16.to_be_bytes());
    }
    Ok(dvi)
}
