//! The Type 1 form of a probe font: each glyph's pixels as an outline.

use dvitrip_driver::font::{Glyph, Outline, OutlineFont, RasterFont};
use kurbo::{Rect, Shape};

use crate::type1::{Program, command};

/// The left, bottom, right and top of each run of a glyph's pixels, in thousandths of an em.
/// `font` holds the glyphs at the design size.
fn rectangles(glyph: &Glyph, font: &RasterFont) -> Vec<[i32; 4]> {
    let pixel = 1000.0 * 72.27 / font.resolution / font.design_size.to_f64();
    let bitmap = &glyph.bitmap;
    let rows: Vec<_> = bitmap.bytes().chunks(bitmap.width().div_ceil(8).max(1) as usize).collect();
    let units = |pixels: i32| (f64::from(pixels) * pixel).round() as i32;
    let (mut y, mut all) = (0, Vec::new());
    for band in rows.chunk_by(|a, b| a == b) {
        let (top, bottom) =
            (units(glyph.voff + 1 - y), units(glyph.voff + 1 - y - band.len() as i32));
        let inked = |x: u32| bitmap.get(x, y as u32);
        let edges: Vec<_> = (0..=bitmap.width())
            .filter(|&x| inked(x) != inked(x.wrapping_sub(1)))
            .map(|x| units(x as i32 - glyph.hoff))
            .collect();
        all.extend(edges.as_chunks().0.iter().map(|&[left, right]| [left, bottom, right, top]));
        y += band.len() as i32;
    }
    all
}

fn charstring(glyph: &Glyph, font: &RasterFont) -> Vec<u8> {
    let (mut out, mut pen_x, mut pen_y) = (Vec::new(), 0, 0);
    command(&mut out, &[0, (glyph.tfm_width.to_f64() * 1000.0).round() as i32], "hsbw");
    for [left, bottom, right, top] in rectangles(glyph, font) {
        command(&mut out, &[left - pen_x, bottom - pen_y], "rmoveto");
        command(&mut out, &[right - left], "hlineto");
        command(&mut out, &[top - bottom], "vlineto");
        command(&mut out, &[left - right], "hlineto");
        command(&mut out, &[], "closepath");
        (pen_x, pen_y) = (left, top);
    }
    command(&mut out, &[], "endchar");
    out
}

/// What the [`program`] that is made of a font draws.
pub(crate) fn outlines(name: &str, font: &RasterFont) -> OutlineFont {
    let outline = |(&code, glyph)| {
        let areas =
            rectangles(glyph, font).into_iter().map(|sides| sides.map(|n| f64::from(n) / 1000.0));
        let path = areas.flat_map(|[x0, y0, x1, y1]| Rect::new(x0, y0, x1, y1).to_path(0.0));
        (
            code,
            Outline {
                name: glyph_name(code),
                path: path.collect(),
                width: glyph.tfm_width.to_f64(),
            },
        )
    };
    let (names, glyphs) = (vec![name.to_owned()], font.glyphs.iter().map(outline).collect());
    OutlineFont { names, glyphs, extension: 1.0, ..OutlineFont::default() }
}

/// A name that Unicode knows, as in a real font: without any, FreeType selects no character map.
pub(crate) fn glyph_name(code: i32) -> String {
    match char::from(code as u8) {
        letter if letter.is_ascii_alphabetic() => letter.to_string(),
        _ => format!("uniE0{code:02X}"),
    }
}

/// `font` holds the glyphs at the design size.
pub(crate) fn program(name: &str, font: &RasterFont) -> Program {
    let mut program = Program { encoding: Some(Vec::new()), ..Program::new(name) };
    for (&code, glyph) in &font.glyphs {
        program.encoding.get_or_insert_default().push((code, glyph_name(code)));
        program.glyphs.push((glyph_name(code), charstring(glyph, font)));
    }
    program.glyphs.push((".notdef".to_owned(), charstring(&Glyph::default(), font)));
    program
}
