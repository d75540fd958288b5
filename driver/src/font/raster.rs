//! A font of bitmaps, whichever format it came from.

use std::collections::BTreeMap;

use crate::{Bitmap, Cause, Diagnostic, FixWord, limits};

/// One character's picture and widths.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Glyph {
    /// Its pixels. A blank character has none.
    pub bitmap: Bitmap,
    /// Columns from the top left pixel rightward to the reference pixel.
    pub hoff: i32,
    /// Rows from the top left pixel downward to the reference pixel.
    pub voff: i32,
    /// Its width, as its TFM file should give it.
    pub tfm_width: FixWord,
    /// The advance in pixels. PXL files have none.
    pub escapement: Option<i32>,
}

impl Glyph {
    /// The same after a quarter turn clockwise, about the bottom left corner of its reference pixel.
    fn turned(&self) -> Self {
        let (width, height) = (self.bitmap.width(), self.bitmap.height());
        let bitmap = Bitmap::from_fn(height, width, |x, y| self.bitmap.get(y, height - 1 - x));
        let hoff = (height as i32 - 1).saturating_sub(self.voff);
        Self { bitmap, hoff, voff: self.hoff.saturating_sub(1), ..*self }
    }
}

/// The glyphs of a font at one resolution.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RasterFont {
    /// What TeX and the driver compare, to be sure of the same font. Zero matches any.
    pub checksum: u32,
    /// In points.
    pub design_size: FixWord,
    /// Pixels per inch at the design size.
    pub resolution: f64,
    /// By character code.
    pub glyphs: BTreeMap<i32, Glyph>,
}

impl RasterFont {
    /// The same after this many quarter turns clockwise.
    pub(crate) fn turned(&self, quarters: u8) -> Self {
        let turn = |glyph: &Glyph| (1..quarters).fold(glyph.turned(), |glyph, _| glyph.turned());
        let glyphs = self.glyphs.iter().map(|(&code, glyph)| (code, turn(glyph))).collect();
        Self { glyphs, ..*self }
    }

    /// Pixels per point times 2^16, as PK and GF store the resolution.
    pub(super) fn hppp(&self) -> i32 {
        (self.resolution / 72.27 * 65536.0).round() as i32
    }

    pub(super) fn resolution_of(hppp: i32) -> f64 {
        f64::from(hppp) * 72.27 / 65536.0
    }

    /// The escapement to write for a glyph that may have none of its own.
    pub(super) fn escapement(&self, glyph: &Glyph) -> i32 {
        let size = self.design_size.to_f64() * self.resolution / 72.27;
        glyph.escapement.unwrap_or((glyph.tfm_width.to_f64() * size).round() as i32)
    }

    pub(super) fn unpacked_bytes(&self) -> usize {
        self.glyphs.values().map(|glyph| glyph.bitmap.bytes().len()).sum()
    }
}

/// Whole pixels from pixels times 2^16; halves round away from zero.
pub(super) fn whole_pixels(scaled: i32) -> i32 {
    (f64::from(scaled) / 65536.0).round() as i32
}

/// The memory that one font's glyphs may still take. Run lengths let a small file ask for a lot.
pub(super) struct Allowance(usize);

impl Allowance {
    pub fn new() -> Self {
        Self(limits::FONT_BYTES)
    }

    /// A blank bitmap, if the limits allow one of this size.
    pub fn bitmap(&mut self, width: i64, height: i64, at: usize) -> Result<Bitmap, Diagnostic> {
        let side = 0..=i64::from(limits::GLYPH_SIDE);
        if !side.contains(&width) || !side.contains(&height) {
            let message =
                format!("a glyph is {width} by {height} pixels; a side may be 0 to {}", side.end());
            let cause = if width < 0 || height < 0 { Cause::Input } else { Cause::Limit };
            return Err(Diagnostic::error(limits::CLAUSE, at, message).caused_by(cause));
        }
        if width == 0 || height == 0 {
            return Ok(Bitmap::default());
        }
        let Some(left) = self.0.checked_sub((width as usize).div_ceil(8) * height as usize) else {
            let message =
                format!("the glyphs unpack to more than {} MiB", limits::FONT_BYTES >> 20);
            return Err(Diagnostic::error(limits::CLAUSE, at, message));
        };
        self.0 = left;
        Ok(Bitmap::new(width as u32, height as u32))
    }
}

/// A TFM width in any font file lies between -16 and 16.
pub(super) fn check_width(width: FixWord, code: i32, at: usize) -> Result<FixWord, Diagnostic> {
    if width.is_dimension() {
        return Ok(width);
    }
    let message = format!("character {code} has the width {}, outside -16 to 16", width.to_f64());
    Err(Diagnostic::error("tfm.fix-word", at, message))
}
