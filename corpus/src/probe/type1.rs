//! The Type 1 form of a probe font: each glyph's pixels as an outline, in a PFB file.

use dvitrip_driver::font::{Glyph, RasterFont};

use crate::type1::{Program, command};

/// `pixel` is the side of a pixel, in thousandths of the design size.
fn charstring(glyph: &Glyph, pixel: f64) -> Vec<u8> {
    let mut out = Vec::new();
    command(&mut out, &[0, (glyph.tfm_width.to_f64() * 1000.0).round() as i32], "hsbw");
    let bitmap = &glyph.bitmap;
    let rows: Vec<_> = bitmap.bytes().chunks(bitmap.width().div_ceil(8).max(1) as usize).collect();
    let units = |pixels: i32| (f64::from(pixels) * pixel).round() as i32;
    let (mut y, mut pen_x, mut pen_y) = (0, 0, 0);
    for band in rows.chunk_by(|a, b| a == b) {
        let (top, bottom) =
            (units(glyph.voff + 1 - y), units(glyph.voff + 1 - y - band.len() as i32));
        let inked = |x: u32| bitmap.get(x, y as u32);
        let edges: Vec<_> = (0..=bitmap.width())
            .filter(|&x| inked(x) != inked(x.wrapping_sub(1)))
            .map(|x| units(x as i32 - glyph.hoff))
            .collect();
        for &[left, right] in edges.as_chunks().0 {
            command(&mut out, &[left - pen_x, bottom - pen_y], "rmoveto");
            command(&mut out, &[right - left], "hlineto");
            command(&mut out, &[top - bottom], "vlineto");
            command(&mut out, &[left - right], "hlineto");
            command(&mut out, &[], "closepath");
            (pen_x, pen_y) = (left, top);
        }
        y += band.len() as i32;
    }
    command(&mut out, &[], "endchar");
    out
}

/// A name that Unicode knows, as in a real font: without any, FreeType selects no character map.
fn name_of(code: i32) -> String {
    match char::from(code as u8) {
        letter if letter.is_ascii_alphabetic() => letter.to_string(),
        _ => format!("uniE0{code:02X}"),
    }
}

/// `font` holds the glyphs at the design size.
pub(crate) fn write(name: &str, font: &RasterFont) -> Vec<u8> {
    let pixel = 1000.0 * 72.27 / font.resolution / font.design_size.to_f64();
    let mut program = Program { encoding: Some(Vec::new()), ..Program::new(name) };
    for (&code, glyph) in &font.glyphs {
        program.encoding.get_or_insert_default().push((code, name_of(code)));
        program.glyphs.push((name_of(code), charstring(glyph, pixel)));
    }
    program.glyphs.push((".notdef".to_owned(), charstring(&Glyph::default(), pixel)));
    program.pfb()
}
