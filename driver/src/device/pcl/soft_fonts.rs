//! Soft fonts: each glyph is downloaded on first use, and printed as one byte from then on.

use std::sync::Arc;

use super::stream::Stream;
use super::{LAST_FONT_ID, Profile};
use crate::device::runs::Steps;
use crate::device::{Position, Short, Warnings, emit};
use crate::dvi::scan::Run;
use crate::font::{FontFormat, Glyph, RasterFont};
use crate::{Font, Scale};

/// DVIplus's limits for the LaserJet Plus.
const FONTS_IN_PRINTER: usize = 20;
const FONTS_ON_PAGE: usize = 16;
/// Rows of its character cell that lie below the baseline.
const BASELINE: i32 = 55;
/// The most dots in a glyph's sides and offsets that we trust a PCL 5 printer to take.
const GLYPH_DOTS: u32 = 4096;
/// What one command can carry, less the glyph's descriptor.
const GLYPH_BYTES: usize = 32_767 - 16;

#[derive(Clone, Copy, Default)]
struct Slot {
    loaded: bool,
    /// The byte that prints it.
    byte: u8,
    /// Whether that byte is a control code, which prints only as transparent data.
    transparent: bool,
    advance: i16,
    /// How far below the baseline it is printed, having been downloaded that much higher.
    lowered: i16,
}

impl Slot {
    #[inline]
    fn print(self, x: i64, y: i64, stream: &mut Stream) {
        stream.move_to(x, y);
        if self.transparent {
            emit!(stream.bytes, "\x1b&p1X");
        }
        stream.bytes.push(self.byte);
        stream.advance(self.advance.into());
    }
}

/// One font in the printer.
struct SoftFont {
    id: i32,
    /// The command that selects it.
    selection: Short,
    /// When it was last selected.
    selected_at: u64,
    slots: [Slot; 256],
    /// The loaded glyphs, for the fast path. The LaserJet Plus has none, since it evicts fonts.
    steps: Option<Box<Steps>>,
}

/// An index into [`SoftFonts::by_key`]. The default is that of no font.
struct Key(usize);

impl Default for Key {
    fn default() -> Self {
        Self(usize::MAX)
    }
}

#[derive(Default)]
pub(super) struct SoftFonts {
    /// A font's key is twice its id. The LaserJet Plus prints at most 192 codes of one font, so
    /// there the codes from 128 go into a second font, at the next key.
    by_key: Vec<Option<Box<SoftFont>>>,
    /// The printer's current font.
    selected: Key,
    /// Counts selections.
    clock: u64,
    /// The clock at the start of the page.
    page_start: u64,
}

impl SoftFonts {
    pub fn begin_page(&mut self) {
        self.deselect();
        self.page_start = self.clock;
    }

    pub fn deselect(&mut self) {
        self.selected = Key::default();
    }

    #[inline(always)]
    fn key(font: &Font, code: u8, stream: &Stream) -> usize {
        font.id().wrapping_mul(2) + usize::from(code >= 128 && stream.profile == Profile::Ljplus)
    }

    /// A font that this page has used before, and so may select again without any check.
    #[inline(always)]
    fn in_use(&self, key: usize) -> Option<&SoftFont> {
        self.by_key.get(key)?.as_deref().filter(|soft| soft.selected_at > self.page_start)
    }

    #[inline(always)]
    fn select(&mut self, key: usize, stream: &mut Stream) {
        if self.selected.0 != key
            && let Some(soft) = &mut self.by_key[key]
        {
            self.clock += 1;
            (soft.selected_at, self.selected) = (self.clock, Key(key));
            emit!(stream.bytes, soft.selection);
        }
    }

    /// Prints a glyph, if it is loaded in a font in use and the cursor can reach its place.
    #[inline(always)]
    pub fn print(&mut self, font: &Font, code: i32, at: Position, stream: &mut Stream) -> bool {
        let Ok(code) = u8::try_from(code) else { return false };
        let key = Self::key(font, code, stream);
        let Some(slot) = self.in_use(key).map(|soft| soft.slots[usize::from(code)]) else {
            return false;
        };
        let (x, y) = (at.hh.0, at.vv.0 + i64::from(slot.lowered));
        if !slot.loaded || !stream.reaches(x, y) {
            return false;
        }
        self.select(key, stream);
        slot.print(x, y, stream);
        true
    }

    #[inline(always)]
    pub fn steps(&self, font: usize) -> Option<&Steps> {
        self.by_key.get(font.wrapping_mul(2))?.as_ref()?.steps.as_deref()
    }

    /// Does at once what [`print`](Self::print) would do for each character of a run.
    #[inline(always)]
    pub fn print_run(
        &mut self,
        font: usize,
        run: Run,
        x: i64,
        y: i64,
        advance: i64,
        stream: &mut Stream,
    ) -> bool {
        let key = 2 * font;
        if self.selected.0 != key || !stream.is_on_row(y) {
            if !stream.reaches(x, y) {
                return false;
            }
            self.select(key, stream);
            stream.move_to_row(x, y);
        }
        stream.text(Short { bytes: run.codes, len: run.len }, x, advance)
    }

    /// Selects the soft font for this code, making it if need be; returns whether the printer can.
    pub fn open(
        &mut self,
        font: &Font,
        code: u8,
        scale: &Scale,
        stream: &mut Stream,
        warnings: &mut Warnings,
    ) -> bool {
        let key = Self::key(font, code, stream);
        if self.by_key.len() <= key {
            self.by_key.resize_with(key + 1, || None);
        }
        if stream.profile == Profile::Ljplus
            && self.in_use(key).is_none()
            && (0..self.by_key.len()).filter_map(|key| self.in_use(key)).count() >= FONTS_ON_PAGE
        {
            let message = "a page has more than 16 fonts, which a LaserJet Plus may not print";
            warnings.once("dviplus.fonts-on-page", message);
        }
        if self.by_key[key].is_none() {
            self.by_key[key] = self.create(font, scale, stream);
        }
        self.select(key, stream);
        self.selected.0 == key
    }

    /// Downloads a glyph into the selected font, unless it is there or the printer cannot hold it.
    pub fn load(
        &mut self,
        font: &Font,
        code: u8,
        glyph: &Glyph,
        scale: &Scale,
        stream: &mut Stream,
    ) {
        let character = font.characters[usize::from(code)];
        if let Some(Some(soft)) = self.by_key.get_mut(self.selected.0)
            && !soft.slots[usize::from(code)].loaded
            && let Some(slot) = download(soft.id, code, glyph, character.advance, stream)
        {
            soft.slots[usize::from(code)] = slot;
            if let Some(steps) = &mut soft.steps {
                steps.admit(code, character, scale);
            }
        }
    }

    fn create(&mut self, font: &Font, scale: &Scale, stream: &mut Stream) -> Option<Box<SoftFont>> {
        let (id, header) = match stream.profile {
            Profile::Level0 => (font.id() as i32, header(font, stream.dpi)),
            Profile::Ljplus => (self.make_room(font, stream)?, ljplus_header(font, scale)),
        };
        emit!(stream.bytes, "\x1b*c", id, "D\x1b)s", header.len() as i64, "W", &header[..]);
        emit!(stream.bytes, "\x1b*c4F");
        Some(Box::new(SoftFont {
            id,
            selection: Short::new(format!("\x1b({id}X").as_bytes()),
            selected_at: 0,
            slots: [Slot::default(); 256],
            steps: (stream.profile == Profile::Level0).then(|| Steps::new().into()),
        }))
    }

    /// Evicts the least recently used font if the printer is full, and picks a free id.
    fn make_room(&mut self, font: &Font, stream: &mut Stream) -> Option<i32> {
        if self.by_key.iter().flatten().count() >= FONTS_IN_PRINTER {
            let loaded = self.by_key.iter().enumerate();
            let ages = loaded.filter_map(|(key, soft)| Some((soft.as_ref()?.selected_at, key)));
            // To delete a font that this page uses would eject the page.
            let (_, key) = ages.min().filter(|&(selected_at, _)| selected_at <= self.page_start)?;
            emit!(stream.bytes, "\x1b*c", self.by_key[key].take()?.id, "d2F");
        }
        let own = font.number().filter(|n| (0..=LAST_FONT_ID).contains(n));
        own.into_iter().chain((0..=LAST_FONT_ID).rev()).find(|&id| !self.has(id))
    }

    /// Whether the printer holds a font of ours with this id.
    pub fn has(&self, id: i32) -> bool {
        self.by_key.iter().flatten().any(|soft| soft.id == id)
    }
}

/// Each value as two bytes.
fn halves(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as i16).to_be_bytes()).collect()
}

/// A font's size in quarter dots, within what a header holds.
fn quarter_dots(dots: f64) -> i32 {
    (4.0 * dots.round()).clamp(24.0, 10_922.0) as i32
}

/// Whether PCL 5 takes this glyph in one block of a soft font.
fn is_downloadable(glyph: &Glyph) -> bool {
    let Glyph { bitmap, hoff, voff, .. } = glyph;
    let sizes = [bitmap.width(), bitmap.height(), hoff.unsigned_abs(), voff.unsigned_abs()];
    sizes.iter().all(|&n| n <= GLYPH_DOTS) && bitmap.bytes().len() <= GLYPH_BYTES
}

/// A proportional bitmap font in which all 256 codes print; format 20 states its resolution.
fn header(font: &Font, dpi: i64) -> Vec<u8> {
    let glyphs = font.raster().into_iter().flat_map(|raster| raster.glyphs.values());
    // The cell that holds every glyph, in dots from the reference point.
    let (mut left, mut right, mut above, mut below) = (0, 1, 0, 1);
    for Glyph { bitmap, hoff, voff, .. } in glyphs.filter(|glyph| is_downloadable(glyph)) {
        (left, right) = (left.max(*hoff), right.max(bitmap.width() as i32 - hoff));
        (above, below) = (above.max(*voff), below.max(bitmap.height() as i32 - voff));
    }
    let (length, format) = if dpi == 300 { (64, 0) } else { (68, 20) };
    let dots = |raster: &Arc<RasterFont>| raster.design_size.to_f64() * raster.resolution / 72.27;
    let size = quarter_dots(font.raster().map_or(0.0, dots));
    let (kind, width, height) = (format << 8 | 2, left + right, above + below);
    let mut header = halves(&[length, kind, 0, above, width, height, 1, 277, size / 2, size]);
    header.resize(48, 0);
    header.resize(64, b' ');
    header.extend(halves(&[dpi as i32; 2]));
    header.truncate(length as usize);
    header
}

/// DVIplus multiplies by the PXL file's magnification, in which 1500 is natural size at 300 dpi.
fn ljplus_header(font: &Font, scale: &Scale) -> Vec<u8> {
    let resolution = font.raster().map_or(0.0, |raster| raster.resolution);
    let magnification = (resolution * FontFormat::MAGNIFICATION_PER_DPI).round();
    let size =
        quarter_dots(f64::from(font.design_size().0) * magnification / 1000.0 * scale.to_f64());
    halves(&[26, 1, 0, 255 - BASELINE, 255, 255, 1, 277, size - 20, size, 0, 0, 0])
}

fn download(id: i32, code: u8, glyph: &Glyph, advance: i64, stream: &mut Stream) -> Option<Slot> {
    let (width, height) = (glyph.bitmap.width() as i32, glyph.bitmap.height() as i32);
    let advance = i16::try_from(advance).ok()?;
    if advance.checked_mul(4).is_none() || !is_downloadable(glyph) {
        return None;
    }
    let (byte, lowered) = match stream.profile {
        Profile::Level0 => (code, 0),
        Profile::Ljplus if width >= 128 || height >= 128 => return None,
        Profile::Ljplus => {
            let (low, depth) = (code & 127, height - glyph.voff);
            (if low < 33 { low + 160 } else { low }, if depth > BASELINE { depth } else { 0 })
        }
    };
    // The format and class of a bitmap character, then its box and its advance in quarter dots.
    let (left, top, quarters) = (-glyph.hoff, glyph.voff + lowered, 4 * i32::from(advance));
    let descriptor = halves(&[4 << 8, 14 << 8 | 1, 0, left, top, width, height, quarters]);
    let length = (descriptor.len() + glyph.bitmap.bytes().len()) as i64;
    emit!(stream.bytes, "\x1b*c", id, "d", i32::from(byte), "E\x1b(s", length, "W");
    emit!(stream.bytes, &descriptor[..], glyph.bitmap.bytes());
    let transparent = matches!(byte, 0 | 7..=15 | 27 | 32);
    Some(Slot { loaded: true, byte, transparent, advance, lowered: lowered as i16 })
}
