//! Fonts: their commands, their widths and their descriptions.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::words::Words;
use super::{Sheet, whole};
use crate::device::emit;
use crate::device::runs::{ByFont, Steps};
use crate::dvi::scan::Run;
use crate::{FixWord, Font, Scale, Units};

/// The size, in hundredths of a point, at which a width in troff units equals its fix_word.
pub(super) const UNIT_WIDTH: i64 = 131_072;

/// A TeX font, at whatever size.
struct Face {
    name: String,
    checksum: u32,
    design_size: FixWord,
    widths: [Option<FixWord>; 256],
    /// Whether each width is from a TFM file.
    measured: [bool; 256],
    /// Codes outside 0 to 255 that were used, with their widths.
    wide_codes: BTreeMap<i32, Option<FixWord>>,
    mounted: bool,
}

/// A face at one size.
struct Instance {
    face: usize,
    /// In scaled points.
    size: i64,
    /// In troff units.
    widths: [i32; 256],
    /// Whether each code may stand in a word.
    is_letter: [bool; 256],
    /// Those that may, for the fast path.
    steps: Steps,
}

#[derive(Default)]
pub(super) struct Text {
    faces: Vec<Face>,
    by_name: BTreeMap<String, usize>,
    by_font: ByFont<Instance>,
    face: Option<usize>,
    size: Option<i64>,
    words: Words,
}

/// A name as one word that is also a safe file name; other bytes become `%XX`.
fn escaped(name: &str) -> String {
    let plain = |index, byte: u8| {
        byte.is_ascii_alphanumeric() && name != "DESC" || index > 0 && b"-_.+".contains(&byte)
    };
    let parts = name.bytes().enumerate().map(|(i, byte)| {
        if plain(i, byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }
    });
    if name.is_empty() { "%".to_owned() } else { parts.collect() }
}

/// A width at a size in scaled points, in troff units.
fn scaled(width: Option<FixWord>, size: i64) -> i64 {
    width.map_or(0, |width| whole((i64::from(width.0) * size) as f64 / UNIT_WIDTH as f64))
}

impl Face {
    /// Notes that a code outside 0 to 255 is used, and returns its width.
    #[cold]
    fn add_wide(&mut self, font: &Font, code: i32) -> Option<FixWord> {
        let own = font.files.character(code).map(|own| own.width);
        let width = own.or(self.widths[usize::from(code as u8)]);
        self.wide_codes.insert(code, width);
        width
    }
}

impl Text {
    /// `lost` says that the last page was dropped, with the fonts that it mounted.
    pub fn begin_page(&mut self, lost: bool) {
        (self.face, self.size) = (None, None);
        self.faces.iter_mut().for_each(|face| face.mounted &= !lost);
    }

    #[cold]
    fn register(&mut self, font: &Font, per_unit: f64, scale: &Scale) {
        let index = *self.by_name.entry(font.name().to_owned()).or_insert(self.faces.len());
        if index == self.faces.len() {
            let (tfm, raster) = (font.metrics(), font.raster());
            let wide = font.files.wide.as_ref().map(|f| (f.checksum, f.design_size));
            let header = tfm.map(|f| (f.checksum, f.design_size)).or(wide);
            let (checksum, design_size) =
                header.or(raster.map(|f| (f.checksum, f.design_size))).unwrap_or_default();
            let metric = |code: u8| Some(font.files.character(code.into())?.width);
            let widths = std::array::from_fn(|code| {
                metric(code as u8).or(font.glyph(code as i32).map(|g| g.tfm_width))
            });
            self.faces.push(Face {
                name: escaped(font.name()),
                checksum,
                design_size,
                widths,
                measured: std::array::from_fn(|code| tfm.and(metric(code as u8)).is_some()),
                wide_codes: BTreeMap::new(),
                mounted: false,
            });
        }
        let face = &self.faces[index];
        let size = whole(f64::from(font.size().0) * per_unit / 8.0).clamp(1, 10_000_000);
        let widths = face.widths.map(|width| scaled(width, size) as i32);
        // A reader without our descriptions takes widths from TFM files, so a word needs one.
        let is_letter: [_; 256] =
            std::array::from_fn(|code| (code as u8).is_ascii_graphic() && face.measured[code]);
        let mut steps = Steps::new();
        for code in (0..128).filter(|&code| is_letter[usize::from(code)]) {
            steps.admit(code, font.characters[usize::from(code)], scale);
        }
        self.by_font
            .get_or(font, || Instance { face: index, size, widths, is_letter, steps }.into());
    }

    #[inline(always)]
    pub fn steps(&self, font: usize) -> Option<&Steps> {
        Some(&self.by_font.get(font)?.steps)
    }

    /// Mounts and selects a font, as far as that is needed.
    #[inline(always)]
    pub fn select(&mut self, font: &Font, per_unit: f64, scale: &Scale, sheet: &mut Sheet) {
        if self.by_font.get(font.id()).is_none() {
            self.register(font, per_unit, scale);
        }
        let Some(&Instance { face: index, size, .. }) = self.by_font.get(font.id()) else { return };
        let face = &mut self.faces[index];
        if !std::mem::replace(&mut face.mounted, true) {
            emit!(*sheet.line(), "x font ", index as i64 + 1, " ", face.name.as_str(), "\n");
        }
        if self.face.replace(index) != Some(index) {
            emit!(*sheet.line(), "f", index as i64 + 1, "\n");
        }
        if self.size.replace(size) != Some(size) {
            emit!(*sheet.line(), "s", size, "\n");
        }
    }

    /// Sets a glyph of the selected font at the true position `x`, in the row `v`.
    pub fn glyph(&mut self, font: &Font, code: i32, x: f64, v: i64, sheet: &mut Sheet) {
        let Some(sized) = self.by_font.get(font.id()) else { return };
        let (width, is_letter) = match u8::try_from(code).map(usize::from) {
            Ok(code) => (sized.widths[code].into(), sized.is_letter[code]),
            Err(_) => (scaled(self.faces[sized.face].add_wide(font, code), sized.size), false),
        };
        if is_letter {
            self.words.letter(code as u8, width, x, v, sheet);
        } else {
            self.words.numbered(code, width, x, v, sheet);
        }
    }

    /// Does what [`glyph`](Self::glyph) would do for each letter of a run that starts at `h`.
    /// `across` gives true positions.
    #[inline(always)]
    pub fn run(
        &mut self,
        font: &Font,
        run: Run,
        at: (Units, i64),
        across: impl Fn(Units) -> f64,
        sheet: &mut Sheet,
    ) {
        let Some(Instance { widths, .. }) = self.by_font.get(font.id()) else { return };
        let widths = |code: usize| (font.characters[code].width, widths[code].into());
        self.words.run(run, at, widths, across, sheet);
    }

    pub fn descriptions(&self) -> impl Iterator<Item = (String, String)> {
        self.faces.iter().map(|face| {
            let Face { name, checksum, design_size: FixWord(design_size), .. } = face;
            // This name goes into grodvi's DVI and names no description, so it keeps its area.
            let internal = name.replace("%2F", "/").replace("%2E", ".");
            let mut text = format!(
                "name {name}\ninternalname {internal}\nspacewidth 1\nchecksum {}\n\
                 designsize {design_size}\ncharset\n",
                *checksum as i32
            );
            for (code, width) in (0..).zip(face.widths).chain(face.wide_codes.clone()) {
                if let Some(FixWord(width)) = width {
                    let letter = u8::try_from(code).ok().filter(u8::is_ascii_graphic);
                    let glyph =
                        letter.map_or("---".to_owned(), |letter| char::from(letter).to_string());
                    let _ = writeln!(text, "{glyph}\t{width}\t0\t{code}");
                }
            }
            (name.clone(), text)
        })
    }
}
