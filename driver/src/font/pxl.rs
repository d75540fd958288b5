//! Pixel files: 128 unpacked bitmaps, a directory and a trailer, all in 32-bit words.
//!
//! ```
//! use dvitrip_driver::Bitmap;
//! use dvitrip_driver::font::{Glyph, RasterFont, pxl};
//!
//! let (mut font, mut glyph) = (RasterFont::default(), Glyph::default());
//! (glyph.bitmap, glyph.escapement) = (Bitmap::from_fn(8, 8, |x, y| x == y), Some(9));
//! font.glyphs.insert(65, glyph);
//!
//! let read = pxl::parse(&pxl::write(&font)?)?;
//! assert_eq!(read.glyphs[&65].bitmap, font.glyphs[&65].bitmap);
//! assert_eq!(read.glyphs[&65].escapement, None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use super::format::{Contents, FontRole, Row};
use super::raster::{Allowance, check_width};
use super::{FontFormat, Glyph, RasterFont, Unwritable};
use crate::bytes::{Cursor, put, put_words, without_length_word};
use crate::diagnostic::Findings;
use crate::{Diagnostic, FixWord};

const ID: i32 = 1001;
pub(crate) const MAGIC: [u8; 4] = ID.to_be_bytes();
/// Words in the directory and the trailer.
const TAIL: usize = 128 * 4 + 5;

pub(super) const ROW: Row = Row {
    recognises: |bytes| bytes.starts_with(&MAGIC),
    read: Some(|bytes, findings| read(bytes, findings).map(Contents::Bitmaps)),
    write: Some(|font, _| write(font)),
    is_named_by_magnification: true,
    has_high_codes: false,
    ..Row::new(FontRole::Bitmaps)
};

/// Reads a PXL file, with or without the length word that HP's RTE-A system puts before it.
pub fn parse(bytes: &[u8]) -> Result<RasterFont, Diagnostic> {
    Findings::strict(read, bytes)
}

fn read(bytes: &[u8], findings: &mut Findings) -> Result<RasterFont, Diagnostic> {
    let bytes = without_length_word(bytes, &MAGIC);
    let fault = |at, message: String| Err(Diagnostic::error("pxl.structure", at, message));
    let mut input = Cursor::new(bytes, 0, "pxl.structure");
    let id = input.word()?;
    if id != ID {
        return fault(0, format!("the first word is {id}, but PXL has {ID}"));
    }
    let words = bytes.len() / 4;
    if words <= TAIL || !bytes.ends_with(&MAGIC) || !bytes.len().is_multiple_of(4) {
        let message = format!("the file ends here, without a directory and the last word {ID}");
        return fault(bytes.len(), message);
    }
    input.at = bytes.len() - 20;
    let (checksum, magnification) = (input.word()? as u32, input.word()?);
    let (design_size, pointer) = (FixWord(input.word()?), input.word()?);
    let directory = usize::try_from(pointer).unwrap_or(0);
    if !(1..=words - TAIL).contains(&directory) {
        let message = format!("the directory cannot start at word {pointer} of {words}");
        return fault(bytes.len() - 8, message);
    }
    let resolution = f64::from(magnification) / FontFormat::MAGNIFICATION_PER_DPI;
    let mut font = RasterFont { checksum, design_size, resolution, glyphs: Default::default() };
    let mut allowance = Allowance::new();
    for code in 0..128 {
        input.at = 4 * directory + 16 * code as usize;
        match glyph(code, &mut input, &bytes[..4 * directory], &mut allowance) {
            Ok(glyph) => font.glyphs.extend(glyph.map(|glyph| (code, glyph))),
            Err(fault) => findings.push(fault),
        }
    }
    Ok(font)
}

fn glyph(
    code: i32,
    entry: &mut Cursor<'_>,
    rasters: &[u8],
    allowance: &mut Allowance,
) -> Result<Option<Glyph>, Diagnostic> {
    let at = entry.at;
    // Only an entry of zeros is absent: a blank glyph has no raster, but keeps its width.
    if entry.rest().starts_with(&[0; 16]) {
        return Ok(None);
    }
    let (width, height) = (entry.unsigned(2)? as usize, entry.unsigned(2)? as usize);
    let (hoff, voff, address) = (entry.signed(2)?, entry.signed(2)?, entry.word()?);
    let tfm_width = check_width(FixWord(entry.word()?), code, at + 12)?;
    let mut glyph = Glyph { hoff, voff, tfm_width, ..Glyph::default() };
    if width > 0 && height > 0 {
        let stride = 4 * width.div_ceil(32);
        let start = usize::try_from(address).ok().filter(|&address| address > 0);
        let Some(rows) =
            start.and_then(|start| rasters.get(start.checked_mul(4)?..)?.get(..stride * height))
        else {
            let message = format!(
                "the {width} by {height} raster of character {code}, at word {address}, lies outside the raster area"
            );
            return Err(Diagnostic::error("pxl.directory", at + 8, message));
        };
        glyph.bitmap = allowance.bitmap(width as i64, height as i64, at)?;
        glyph.bitmap.set_rows(rows, stride);
    }
    Ok(Some(glyph))
}

/// Writes a PXL file. Escapements are lost, since the format has none.
pub fn write(font: &RasterFont) -> Result<Vec<u8>, Unwritable> {
    let mut out = MAGIC.to_vec();
    let mut directory = vec![vec![0; 16]; 128];
    for (&code, glyph) in &font.glyphs {
        let bitmap = &glyph.bitmap;
        let halves = [bitmap.width() as i32, bitmap.height() as i32, glyph.hoff, glyph.voff];
        let fits = halves.iter().all(|&n| i16::try_from(n).is_ok());
        let (Some(entry), true) = (directory.get_mut(code as usize), fits) else {
            let message = format!("character {code} is beyond PXL's 128 codes or 16-bit sizes");
            return Err(Unwritable(message));
        };
        entry.clear();
        halves.iter().for_each(|&n| put(entry, n, 2));
        // A blank glyph of no width needs an address, or it would read as absent.
        let addressed = !bitmap.is_empty() || glyph.tfm_width.0 == 0;
        put_words(entry, &[if addressed { out.len() as i32 / 4 } else { 0 }, glyph.tfm_width.0]);
        for y in 0..bitmap.height() {
            out.extend(bitmap.row(y));
            out.resize(out.len().next_multiple_of(4), 0);
        }
    }
    let pointer = out.len() as i32 / 4;
    out.extend(directory.concat());
    let magnification = (font.resolution * FontFormat::MAGNIFICATION_PER_DPI).round() as i32;
    put_words(&mut out, &[font.checksum as i32, magnification, font.design_size.0, pointer, ID]);
    Ok(out)
}
