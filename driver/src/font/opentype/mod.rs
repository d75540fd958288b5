//! OpenType fonts and collections, with TrueType or CFF outlines. The crate `skrifa` reads them;
//! this module gives each fault a place.

mod draw;
mod lookup;

use std::sync::Arc;

use skrifa::raw::{FileRef, ReadError, TableProvider};
use skrifa::string::StringId;
use skrifa::{FontRef, GlyphId, MetadataProvider, Tag};

use super::tfm::Character;
use super::{WideKind, WideMetrics, text};
use crate::diagnostic::Findings;
use crate::dvi::NativeFont;
use crate::{Cause, Diagnostic, FixWord, limits};

const CLAUSE: &str = "xdv.opentype";
/// The largest dimension in ems that TeX's metrics hold.
const LARGEST: f64 = 15.999;

/// One font of a file, whose tables for sizes and outlines are known to be there.
pub(super) struct Face {
    bytes: Arc<[u8]>,
    index: u32,
    units_per_em: f64,
    glyph_count: u16,
}

/// The offset of a table, or else 0.
fn offset(font: &FontRef<'_>, tag: &[u8; 4]) -> usize {
    let records = font.table_directory().table_records();
    let record = records.iter().find(|record| record.tag() == Tag::new(tag));
    record.map_or(0, |record| record.offset() as usize)
}

/// A table that the font must have.
fn needed<T>(
    font: &FontRef<'_>,
    tag: &[u8; 4],
    table: Result<T, ReadError>,
) -> Result<T, Diagnostic> {
    table.map_err(|error| {
        let message = match error {
            ReadError::TableIsMissing(_) => format!("the table `{}` is missing", Tag::new(tag)),
            _ => format!("the table `{}` is cut short or damaged", Tag::new(tag)),
        };
        Diagnostic::error(CLAUSE, offset(font, tag), message)
    })
}

fn open(bytes: &[u8], index: u32) -> Result<FontRef<'_>, Diagnostic> {
    if bytes.starts_with(&[0x80, 1]) || bytes.starts_with(b"%!") {
        let message =
            "this is a Type 1 program, which the reference does not draw as a native font";
        return Err(Diagnostic::error(CLAUSE, 0, message).caused_by(Cause::Unsupported));
    }
    let font = FontRef::from_index(bytes, index).map_err(|error| {
        let (at, message) = match error {
            ReadError::InvalidCollectionIndex(_) => {
                (8, format!("face {index} is wanted, but the file has {}, from 0", faces(bytes)))
            }
            ReadError::OutOfBounds => {
                (bytes.len(), "the file ends before its list of tables does".into())
            }
            _ => (0, "this does not start as an OpenType or TrueType font does".into()),
        };
        Diagnostic::error(CLAUSE, at, message)
    })?;
    for record in font.table_directory().table_records() {
        let end = u64::from(record.offset()) + u64::from(record.length());
        if end > bytes.len() as u64 {
            let tag = record.tag();
            let message = format!("the file ends here, but its table `{tag}` runs to byte {end}");
            return Err(Diagnostic::error(CLAUSE, bytes.len(), message));
        }
    }
    Ok(font)
}

fn faces(bytes: &[u8]) -> u32 {
    if let Ok(FileRef::Collection(collection)) = FileRef::new(bytes) { collection.len() } else { 1 }
}

impl Face {
    pub fn read(bytes: Arc<[u8]>, index: u32) -> Result<Self, Diagnostic> {
        text::check_length(&bytes, limits::OPENTYPE_BYTES, "an OpenType font")?;
        let font = open(&bytes, index)?;
        let units_per_em = needed(&font, b"head", font.head())?.units_per_em();
        if !(16..=16_384).contains(&units_per_em) {
            let message = format!("an em has {units_per_em} units, and not 16 to 16384");
            return Err(Diagnostic::error(CLAUSE, offset(&font, b"head") + 18, message));
        }
        let glyph_count = needed(&font, b"maxp", font.maxp())?.num_glyphs();
        let widths = needed(&font, b"hhea", font.hhea())?.number_of_h_metrics();
        if widths == 0 || needed(&font, b"hmtx", font.hmtx())?.h_metrics().len() < widths.into() {
            needed(&font, b"hmtx", Err(ReadError::OutOfBounds))?;
        }
        Ok(Self { index, units_per_em: units_per_em.into(), glyph_count, bytes })
    }

    fn font(&self) -> FontRef<'_> {
        FontRef::from_index(&self.bytes, self.index).expect("it has been read before")
    }

    /// Its PostScript name.
    pub fn name(&self) -> Option<String> {
        let name = self.font().localized_strings(StringId::POSTSCRIPT_NAME).english_or_first();
        name.map(|name| name.to_string())
    }

    /// Each glyph's advance along a line, times `extension`, in a box as tall as the font's line.
    pub fn metrics(&self, is_vertical: bool, extension: f64) -> WideMetrics {
        let font = self.font();
        let ems =
            |units: f64| FixWord::from_f64((units / self.units_per_em).clamp(-LARGEST, LARGEST));
        let (height, depth) = match font.hhea() {
            Ok(hhea) if !is_vertical => {
                (ems(hhea.ascender().to_i16().into()), ems(-f64::from(hhea.descender().to_i16())))
            }
            _ => (FixWord::from_f64(0.5), FixWord::from_f64(0.5)),
        };
        let (across, down) = (font.hmtx().ok(), font.vmtx().ok().filter(|_| is_vertical));
        let range = |glyph: u16| {
            let id = GlyphId::from(glyph);
            let advance =
                down.as_ref().map_or_else(|| across.as_ref()?.advance(id), |vmtx| vmtx.advance(id));
            let width = ems(f64::from(advance.unwrap_or(0)) * extension);
            (
                glyph.into()..=glyph.into(),
                Character { width, height, depth, ..Character::default() },
            )
        };
        WideMetrics {
            kind: WideKind::OpenType,
            checksum: 0,
            design_size: FixWord::from_f64(NativeFont::DESIGN_POINTS),
            ranges: (0..self.glyph_count).map(range).collect(),
            others: None,
        }
    }
}

/// Reads each face of a file, and draws each of its glyphs.
pub(crate) fn lint(bytes: &[u8], findings: &mut Findings) -> Result<(), Diagnostic> {
    let (bytes, mut drawn): (Arc<[u8]>, _) = (bytes.into(), Vec::new());
    for index in 0..faces(&bytes).clamp(1, limits::OPENTYPE_FACES) {
        let face = Face::read(bytes.clone(), index)?;
        // The faces of a collection mostly share their outlines.
        let outlines = draw::table(&face.font());
        if !drawn.contains(&outlines) {
            drawn.push(outlines);
            face.draw((0..face.glyph_count).map(u32::from), findings, |_, _| {});
        }
    }
    Ok(())
}
