//! Soft fonts: each glyph is downloaded on first use, and printed as one byte from then on.

use super::Profile;
use super::stream::Stream;
use crate::Font;
use crate::device::{Position, Warnings, emit};
use crate::font::Glyph;

/// DVIplus's limits for the LaserJet Plus.
const FONTS_IN_PRINTER: usize = 20;
const FONTS_ON_PAGE: usize = 16;
/// Rows of its character cell that lie below the baseline.
const BASELINE: i32 = 55;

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

/// One font in the printer.
struct SoftFont {
    id: i32,
    /// Its place in `SoftFonts::by_key`.
    key: usize,
    /// When it was last selected.
    selected_at: u64,
    slots: [Slot; 256],
}

#[derive(Default)]
pub(super) struct SoftFonts {
    /// At twice the font's id. The LaserJet Plus prints 192 codes of a font at most, so there the
    /// codes from 128 go into a second font, at the next key.
    by_key: Vec<Option<Box<SoftFont>>>,
    /// The printer's current font, taken out of `by_key`.
    selected: Option<Box<SoftFont>>,
    clock: u64,
    page_start: u64,
}

impl SoftFonts {
    pub fn begin_page(&mut self) {
        self.deselect();
        self.page_start = self.clock;
    }

    pub fn deselect(&mut self) {
        if let Some(font) = self.selected.take() {
            let key = font.key;
            self.by_key[key] = Some(font);
        }
    }

    #[inline(always)]
    fn key(font: &Font, code: i32, stream: &Stream) -> usize {
        2 * font.id() + usize::from(code >= 128 && stream.profile == Profile::Ljplus)
    }

    /// Prints a glyph of the selected font, if it is loaded and the cursor can reach its place.
    #[inline(always)]
    pub fn print(&mut self, font: &Font, code: i32, at: Position, stream: &mut Stream) -> bool {
        let selected =
            self.selected.as_ref().filter(|soft| soft.key == Self::key(font, code, stream));
        let Some(&slot) = selected.and_then(|soft| soft.slots.get(code as usize)) else {
            return false;
        };
        let (x, y) = (at.hh.0, at.vv.0 + i64::from(slot.lowered));
        if !slot.loaded || !stream.reaches(x, y) {
            return false;
        }
        stream.move_to(x, y);
        if slot.transparent {
            emit!(stream.bytes, "\x1b&p1X");
        }
        stream.bytes.push(slot.byte);
        stream.advance(slot.advance.into());
        true
    }

    /// Downloads and selects what it takes to print a glyph, as far as the printer allows.
    pub fn prepare(
        &mut self,
        font: &Font,
        code: i32,
        glyph: &Glyph,
        at: Position,
        stream: &mut Stream,
        warnings: &mut Warnings,
    ) {
        let Ok(byte) = u8::try_from(code) else { return };
        if !stream.reaches(at.hh.0, at.vv.0)
            || !self.select(font, Self::key(font, code, stream), stream, warnings)
        {
            return;
        }
        if let Some(soft) =
            self.selected.as_mut().filter(|soft| !soft.slots[usize::from(byte)].loaded)
        {
            soft.slots[usize::from(byte)] =
                download(soft.id, byte, glyph, font.advance(byte), stream).unwrap_or_default();
        }
    }

    fn select(
        &mut self,
        font: &Font,
        key: usize,
        stream: &mut Stream,
        warnings: &mut Warnings,
    ) -> bool {
        if self.selected.as_ref().is_some_and(|soft| soft.key == key) {
            return true;
        }
        self.deselect();
        if self.by_key.len() <= key {
            self.by_key.resize_with(key + 1, || None);
        }
        if stream.profile == Profile::Ljplus {
            let others = self
                .by_key
                .iter()
                .flatten()
                .filter(|soft| soft.key != key && soft.selected_at > self.page_start);
            if others.count() >= FONTS_ON_PAGE {
                warnings.once(
                    "dviplus.fonts-on-page",
                    "a page has more than 16 fonts, which a LaserJet Plus may not print",
                );
            }
        }
        let Some(mut soft) = self.by_key[key].take().or_else(|| self.create(font, key, stream))
        else {
            return false;
        };
        self.clock += 1;
        soft.selected_at = self.clock;
        emit!(stream.bytes, "\x1b(", soft.id, "X");
        self.selected = Some(soft);
        true
    }

    fn create(&mut self, font: &Font, key: usize, stream: &mut Stream) -> Option<Box<SoftFont>> {
        let (id, header) = match stream.profile {
            Profile::Level0 => (font.id() as i32, header(font, stream.dpi)),
            Profile::Ljplus => (self.make_room(font, stream)?, ljplus_header(font)),
        };
        emit!(
            stream.bytes,
            "\x1b*c",
            id,
            "D\x1b)s",
            header.len() as i64,
            "W",
            &header[..],
            "\x1b*c4F"
        );
        Some(Box::new(SoftFont { id, key, selected_at: 0, slots: [Slot::default(); 256] }))
    }

    /// Evicts the least recently used font if the printer is full, and picks a free id.
    fn make_room(&mut self, font: &Font, stream: &mut Stream) -> Option<i32> {
        if self.by_key.iter().flatten().count() >= FONTS_IN_PRINTER {
            let oldest = self.by_key.iter().flatten().min_by_key(|soft| soft.selected_at);
            // To delete a font that this page uses would eject the page.
            let &SoftFont { id, key, .. } =
                &**oldest.filter(|soft| soft.selected_at <= self.page_start)?;
            emit!(stream.bytes, "\x1b*c", id, "d2F");
            self.by_key[key] = None;
        }
        let mut candidates = font
            .number()
            .filter(|n| (0..=32_767).contains(n))
            .into_iter()
            .chain((0..=32_767).rev());
        candidates.find(|&id| self.by_key.iter().flatten().all(|soft| soft.id != id))
    }
}

fn halves(values: &[i32]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as i16).to_be_bytes()).collect()
}

/// A font's size in quarter dots, within what a header holds.
fn quarter_dots(font: &Font) -> i32 {
    let dots =
        font.raster().map_or(0.0, |raster| raster.design_size.to_f64() * raster.resolution / 72.27);
    (4.0 * dots.round()).clamp(24.0, 10_922.0) as i32
}

/// Whether PCL 5 takes this glyph in one block of a soft font.
fn is_downloadable(glyph: &Glyph) -> bool {
    let sizes = [
        glyph.bitmap.width(),
        glyph.bitmap.height(),
        glyph.hoff.unsigned_abs(),
        glyph.voff.unsigned_abs(),
    ];
    sizes.iter().all(|&n| n <= 4096) && glyph.bitmap.bytes().len() <= 32_767 - 16
}

/// A proportional bitmap font in which all 256 codes print; format 20 states its resolution.
fn header(font: &Font, dpi: i64) -> Vec<u8> {
    let glyphs = font
        .raster()
        .into_iter()
        .flat_map(|raster| raster.glyphs.values())
        .filter(|glyph| is_downloadable(glyph));
    let [left, right, above, below] =
        glyphs.fold([0, 1, 0, 1], |[left, right, above, below], g| {
            let (width, height) = (g.bitmap.width() as i32, g.bitmap.height() as i32);
            [
                left.max(g.hoff),
                right.max(width - g.hoff),
                above.max(g.voff),
                below.max(height - g.voff),
            ]
        });
    let (length, format) = if dpi == 300 { (64, 0) } else { (68, 20) };
    let size = quarter_dots(font);
    let mut header = halves(&[
        length,
        format << 8 | 2,
        0,
        above,
        left + right,
        above + below,
        1,
        277,
        size / 2,
        size,
    ]);
    header.resize(48, 0);
    header.resize(64, b' ');
    header.extend(halves(&[dpi as i32; 2]));
    header.truncate(length as usize);
    header
}

fn ljplus_header(font: &Font) -> Vec<u8> {
    let size = quarter_dots(font);
    halves(&[26, 1, 0, 255 - BASELINE, 255, 255, 1, 277, size - 20, size, 0, 0, 0])
}

fn download(id: i32, code: u8, glyph: &Glyph, advance: i64, stream: &mut Stream) -> Option<Slot> {
    let (width, height) = (glyph.bitmap.width() as i32, glyph.bitmap.height() as i32);
    let advance = i16::try_from(advance)
        .ok()
        .filter(|advance| advance.checked_mul(4).is_some() && is_downloadable(glyph))?;
    let (byte, lowered) = match stream.profile {
        Profile::Level0 => (code, 0),
        Profile::Ljplus if width >= 128 || height >= 128 => return None,
        Profile::Ljplus => {
            let (low, depth) = (code & 127, height - glyph.voff);
            (if low < 33 { low + 160 } else { low }, if depth > BASELINE { depth } else { 0 })
        }
    };
    let descriptor = halves(&[
        4 << 8,
        14 << 8 | 1,
        0,
        -glyph.hoff,
        glyph.voff + lowered,
        width,
        height,
        4 * i32::from(advance),
    ]);
    let length = (descriptor.len() + glyph.bitmap.bytes().len()) as i64;
    emit!(
        stream.bytes,
        "\x1b*c",
        id,
        "d",
        i32::from(byte),
        "E\x1b(s",
        length,
        "W",
        &descriptor[..],
        glyph.bitmap.bytes()
    );
    Some(Slot {
        loaded: true,
        byte,
        transparent: matches!(byte, 0 | 7..=15 | 27 | 32),
        advance,
        lowered: lowered as i16,
    })
}
