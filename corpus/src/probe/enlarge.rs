//! Bitmaps for a driver that reads its glyphs at a multiple of its resolution, and shrinks them.

use dvitrip_driver::Bitmap;
use dvitrip_driver::font::RasterFont;

/// Each pixel becomes a square of `factor` a side, so that shrinking gives the same glyph again.
pub fn enlarged(font: &RasterFont, factor: u32) -> RasterFont {
    let (mut font, n) = (font.clone(), factor as i32);
    font.resolution *= f64::from(factor);
    for glyph in font.glyphs.values_mut() {
        glyph.escapement = glyph.escapement.map(|pixels| pixels.saturating_mul(n));
        let old = &glyph.bitmap;
        if !old.is_empty() {
            let [width, height] = [old.width(), old.height()].map(|side| side * factor);
            glyph.bitmap = Bitmap::from_fn(width, height, |x, y| old.get(x / factor, y / factor));
            // The reference pixel is the bottom left one of its square.
            glyph.hoff = glyph.hoff.saturating_mul(n);
            glyph.voff = glyph.voff.saturating_mul(n).saturating_add(n - 1);
        }
    }
    font
}
