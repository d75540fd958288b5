//! A font of a document, with the shapes by which its glyphs are known in vector output.

use std::sync::Arc;

use dvitrip_driver::Font;
use dvitrip_driver::font::{OutlineFont, RasterFont};
use kurbo::Affine;

use super::Glyph;

/// A font at one size.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Typeface {
    /// No two fonts of a document share one, so its address tells a glyph's font from all others.
    pub name: Arc<str>,
    /// In the page's units.
    pub size: f64,
    /// The same in pixels.
    pub em: f64,
    pub raster: Option<Arc<RasterFont>>,
    pub outlines: Option<Arc<OutlineFont>>,
    /// What all its glyphs are turned or scaled by. Under another transform, a font is another typeface.
    pub transform: Option<Arc<Affine>>,
}

impl Typeface {
    /// `scale` is the pixels in a unit.
    pub fn new(font: &Font, scale: f64) -> Self {
        let (name, size) = (font.name().into(), f64::from(font.size().0));
        let (raster, outlines) = (font.raster().cloned(), font.outlines().cloned());
        Self { name, size, em: size * scale, raster, outlines, transform: None }
    }

    pub fn glyph(&self, code: i32) -> Glyph {
        Glyph { font: Some(self.name.clone()), size: Some(self.size), code, bitmap: None }
    }

    /// The same number as [`Glyph::font_id`] gives for its glyphs.
    pub fn id(&self) -> usize {
        self.name.as_ptr().addr()
    }
}

impl Glyph {
    /// What tells its font from the others of its document.
    pub fn font_id(&self) -> usize {
        self.font.as_ref().map_or(0, |name| name.as_ptr().addr())
    }
}
