//! The Type 1 form of a probe font: each glyph's pixels as an outline, in a PFB file.

use std::io::Write;

use dvitrip_driver::font::{Glyph, RasterFont};

const CLOSEPATH: u8 = 9;
const HLINETO: u8 = 6;
const VLINETO: u8 = 7;
const HSBW: u8 = 13;
const ENDCHAR: u8 = 14;
const RMOVETO: u8 = 21;

/// Adobe's cipher, after four bytes of padding.
fn encrypt(mut key: u16, plain: &[u8]) -> Vec<u8> {
    let step = |&byte: &u8| {
        let cipher = byte ^ (key >> 8) as u8;
        key = key.wrapping_add(cipher.into()).wrapping_mul(52_845).wrapping_add(22_719);
        cipher
    };
    [0; 4].iter().chain(plain).map(step).collect()
}

fn command(out: &mut Vec<u8>, operands: &[i32], operator: u8) {
    for &n in operands {
        match n.abs() {
            0..=107 => out.push((n + 139) as u8),
            108..=1131 => out.extend([
                if n > 0 { 247 } else { 251 } + ((n.abs() - 108) >> 8) as u8,
                (n.abs() - 108) as u8,
            ]),
            _ => out.extend([255].into_iter().chain(n.to_be_bytes())),
        }
    }
    out.push(operator);
}

/// `pixel` is the side of a pixel, in thousandths of the design size.
fn charstring(glyph: &Glyph, pixel: f64) -> Vec<u8> {
    let mut out = Vec::new();
    command(&mut out, &[0, (glyph.tfm_width.to_f64() * 1000.0).round() as i32], HSBW);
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
            command(&mut out, &[left - pen_x, bottom - pen_y], RMOVETO);
            command(&mut out, &[right - left], HLINETO);
            command(&mut out, &[top - bottom], VLINETO);
            command(&mut out, &[left - right], HLINETO);
            command(&mut out, &[], CLOSEPATH);
            (pen_x, pen_y) = (left, top);
        }
        y += band.len() as i32;
    }
    command(&mut out, &[], ENDCHAR);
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
    let encoding: String =
        font.glyphs.keys().map(|code| format!("dup {code} /{} put\n", name_of(*code))).collect();
    let clear = format!(
        "%!PS-AdobeFont-1.0: {name} 001.000\n11 dict begin\n/FontName /{name} def\n/FontType 1 def\n/PaintType 0 def\n\
         /FontMatrix [0.001 0 0 0.001 0 0] readonly def\n/FontBBox {{0 0 1000 1000}} readonly def\n\
         /Encoding 256 array\n0 1 255 {{1 index exch /.notdef put}} for\n{encoding}readonly def\ncurrentdict end\ncurrentfile eexec\n"
    );
    let mut private = format!(
        "dup /Private 8 dict dup begin\n/RD {{string currentfile exch readstring pop}} executeonly def\n\
         /ND {{noaccess def}} executeonly def\n/NP {{noaccess put}} executeonly def\n/BlueValues [] def\n\
         /MinFeature {{16 16}} def\n/password 5839 def\n/Subrs 0 array\nND\n2 index /CharStrings {} dict dup begin\n",
        font.glyphs.len() + 1
    )
    .into_bytes();
    let notdef = Glyph::default();
    let glyphs = font.glyphs.iter().map(|(code, glyph)| (name_of(*code), glyph));
    for (glyph_name, glyph) in glyphs.chain([(".notdef".to_owned(), &notdef)]) {
        let cipher = encrypt(4330, &charstring(glyph, pixel));
        let _ = write!(private, "/{glyph_name} {} RD ", cipher.len());
        private.extend(cipher.iter().chain(b" ND\n"));
    }
    private.extend(b"end\nend\nreadonly put\nnoaccess put\ndup /FontName get exch definefont pop\nmark currentfile closefile\n");
    let trailer = format!("{:064}\n", 0).repeat(8) + "cleartomark\n";
    let mut out = Vec::new();
    for (kind, segment) in
        [(1, clear.into_bytes()), (2, encrypt(55_665, &private)), (1, trailer.into_bytes())]
    {
        out.extend([128, kind]);
        out.extend((segment.len() as u32).to_le_bytes());
        out.extend(segment);
    }
    out.extend([128, 3]);
    out
}
