//! Glyphs as `t`, `u` and `N` commands, and the font descriptions that go with them.

use std::collections::BTreeMap;
use std::fmt::Write;

use kurbo::Point;

use super::{Sheet, whole};
use crate::device::emit;
use crate::{FixWord, Font};

/// The size, in hundredths of a point, at which a width in troff units equals its fix_word.
pub(super) const UNIT_WIDTH: i64 = 131_072;

/// grodvi lets its own position lag by up to a unit for each glyph that follows another with no
/// move. After this many, a move keeps the lag below 0.01 pt.
const LONGEST_RUN: u32 = 6;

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

#[derive(Default)]
pub(super) struct Text {
    faces: Vec<Face>,
    by_name: BTreeMap<String, usize>,
    /// The face and the size in scaled points, by font id.
    by_font: Vec<Option<(usize, i64)>>,
    face: Option<usize>,
    size: Option<i64>,
    /// Where the last glyph's width ends, and how many glyphs in a row have come with no move.
    end: i64,
    run: u32,
    /// Of the `t` or `u` command being written: what it adds to each width, its number of letters,
    /// and its offset in the page.
    tracking: i64,
    letters: usize,
    word_at: usize,
    /// The last gap that ended a word of one letter.
    last_gap: i64,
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

impl Text {
    /// `lost` says that the last page was dropped, with the fonts that it mounted.
    pub fn begin_page(&mut self, lost: bool) {
        (self.face, self.size) = (None, None);
        self.faces.iter_mut().for_each(|face| face.mounted &= !lost);
    }

    #[cold]
    fn register(&mut self, font: &Font, per_unit: f64) -> (usize, i64) {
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
        if self.by_font.len() <= font.id() {
            self.by_font.resize(font.id() + 1, None);
        }
        *self.by_font[font.id()]
            .insert((index, whole(f64::from(font.size().0) * per_unit / 8.0).clamp(1, 10_000_000)))
    }

    #[inline]
    pub fn glyph(
        &mut self,
        font: &Font,
        code: i32,
        Point { x, y }: Point,
        per_unit: f64,
        sheet: &mut Sheet,
    ) {
        let known = self.by_font.get(font.id()).copied().flatten();
        let (index, size) = known.unwrap_or_else(|| self.register(font, per_unit));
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
        let mut width = face.widths[usize::from(code as u8)];
        if !(0..256).contains(&code) {
            width = font.files.character(code).map(|own| own.width).or(width);
            face.wide_codes.insert(code, width);
        }
        let width =
            width.map_or(0, |width| whole((i64::from(width.0) * size) as f64 / UNIT_WIDTH as f64));

        // Any unit next to the true position will do, so prefer the one that needs no move.
        let (v, nearest) = (whole(y), whole(x));
        let mut h = sheet.h.filter(|&h| (h as f64 - x).abs() < 1.0).unwrap_or(nearest);
        if h == self.end && self.run >= LONGEST_RUN {
            h += if x < h as f64 { -1 } else { 1 };
        }
        self.run = if h == self.end { self.run + 1 } else { 0 };
        let gap = h - std::mem::replace(&mut self.end, h + width);

        // A reader without our descriptions takes widths from TFM files, so a word needs one.
        let is_letter = |code: &u8| code.is_ascii_graphic() && face.measured[usize::from(*code)];
        let Some(letter) = u8::try_from(code).ok().filter(is_letter) else {
            sheet.move_to(h, v);
            return emit!(*sheet.line(), "N", code, "\n");
        };
        if sheet.in_word
            && self.letters == 1
            && gap != 0
            && sheet.v == Some(v)
            && std::mem::replace(&mut self.last_gap, gap) == gap
        {
            // The same gap twice running is letter spacing: turn the open word into a `u` command.
            sheet.bytes.splice(self.word_at..=self.word_at, format!("u{gap} ").bytes());
            (self.tracking, sheet.h) = (gap, Some(h));
        }
        sheet.move_to(h, v);
        if !sheet.in_word {
            (self.tracking, self.letters, self.word_at, sheet.in_word) =
                (0, 0, sheet.bytes.len(), true);
            sheet.bytes.push(b't');
        }
        sheet.bytes.push(letter);
        self.letters += 1;
        sheet.h = Some(h + width + self.tracking);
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
