//! Writes GF files.

use std::collections::BTreeMap;

use super::*;
use crate::bytes::{put, put_words, unsigned_width};
use crate::dvi::SIGNATURE;
use crate::font::{Glyph, Unwritable};

/// The choices that leave a font's glyphs the same. By default each command has its shortest form.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// The least operand width of `paint` and `skip`, 0 to 3. Above 0, `new_row` is not used.
    pub width: u8,
    /// Whether to use `boc` and `char_loc` where `boc1` and `char_loc0` would do.
    pub long_forms: bool,
    /// Blank pixels to declare around each glyph.
    pub margin: u8,
    /// Whether specials and `no_op` stand before and inside each character.
    pub specials: bool,
}

/// Writes a GF file.
pub fn write(font: &RasterFont, style: &Style) -> Result<Vec<u8>, Unwritable> {
    let mut out = [&MAGIC[..], &[0]].concat();
    let mut locators: BTreeMap<u8, (i32, &Glyph)> = BTreeMap::new();
    let mut extent = [0; 4];
    for (&code, glyph) in &font.glyphs {
        let previous = locators.insert(code as u8, (out.len() as i32, glyph));
        let widths = |glyph: &Glyph| (glyph.tfm_width, font.escapement(glyph));
        let far =
            [glyph.hoff, glyph.voff, widths(glyph).1].iter().any(|&n| i16::try_from(n).is_err());
        if far || previous.is_some_and(|(_, other)| widths(other) != widths(glyph)) {
            let message = format!("GF cannot hold the widths or offsets of character {code}");
            return Err(Unwritable(message));
        }
        let bounds = character(code, previous.map_or(-1, |(at, _)| at), glyph, style, &mut out);
        extent = std::array::from_fn(|i| {
            if i % 2 == 0 { bounds[i].min(extent[i]) } else { bounds[i].max(extent[i]) }
        });
    }
    let post = out.len() as i32;
    out.push(POST);
    put_words(&mut out, &[post, font.design_size.0, font.checksum as i32]);
    put_words(&mut out, &[font.hppp(); 2]);
    put_words(&mut out, &extent);
    for (residue, (at, glyph)) in locators {
        let escapement = font.escapement(glyph);
        match u8::try_from(escapement) {
            Ok(dm) if !style.long_forms => out.extend([CHAR_LOC0, residue, dm]),
            _ => {
                out.extend([CHAR_LOC, residue]);
                put_words(&mut out, &[escapement << 16, 0]);
            }
        }
        put_words(&mut out, &[glyph.tfm_width.0, at]);
    }
    out.push(POST_POST);
    put(&mut out, post, 4);
    out.push(MAGIC[1]);
    out.resize((out.len() + 4).next_multiple_of(4), SIGNATURE);
    Ok(out)
}

/// Writes one character, and returns the bounds that it declares.
fn character(
    code: i32,
    previous: i32,
    glyph: &Glyph,
    style: &Style,
    out: &mut Vec<u8>,
) -> [i32; 4] {
    let specials: &[u8] = if style.specials {
        &[XXX1, 1, EOC, XXX1 + 1, 0, 1, EOC, YYY, EOC, EOC, EOC, EOC, NO_OP]
    } else {
        &[]
    };
    let (bitmap, margin) = (&glyph.bitmap, i32::from(style.margin));
    let (min_m, max_n) = (-glyph.hoff - margin, glyph.voff + margin);
    let max_m = bitmap.width() as i32 - glyph.hoff + margin;
    let min_n = glyph.voff - (bitmap.height() as i32 - 1).max(0) - margin;
    out.extend(specials);
    let short = [code, max_m - min_m, max_m, max_n - min_n, max_n];
    if !style.long_forms && previous == -1 && short.iter().all(|&n| unsigned_width(n) == 1) {
        out.push(BOC1);
        out.extend(short.map(|n| n as u8));
    } else {
        out.push(BOC);
        put_words(out, &[code, previous, min_m, max_m, min_n, max_n]);
    }
    out.extend(specials);
    // `zero` is the opcode that would have an operand of no bytes.
    let sized = |out: &mut Vec<u8>, zero: u8, d: i32| {
        let width = style.width.clamp(unsigned_width(d), 3);
        out.push(zero + width);
        put(out, d, width);
    };
    let paint = |out: &mut Vec<u8>, d: i32| match d {
        0..64 if style.width == 0 => out.push(d as u8),
        _ => sized(out, PAINT1 - 1, d),
    };
    let mut row = -margin;
    for y in 0..bitmap.height() {
        let mut x = -margin;
        for run in bitmap.runs(y) {
            let (down, white) = (y as i32 - row, run.start as i32 - x);
            if down == 1 && white <= 164 && style.width == 0 {
                out.push(NEW_ROW_0 + white as u8);
            } else {
                match down {
                    0 => {}
                    1 if style.width <= 1 => out.push(SKIP0),
                    _ => sized(out, SKIP0, down - 1),
                }
                paint(out, white);
            }
            paint(out, run.len() as i32);
            (x, row) = (run.end as i32, y as i32);
        }
    }
    out.push(EOC);
    [min_m, max_m, min_n, max_n]
}
