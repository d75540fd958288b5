//! A font of a document, with the shapes by which its glyphs are known in vector output.

use std::sync::Arc;

use dvitrip_driver::Font;
use dvitrip_driver::font::{OutlineFont, RasterFont};
use kurbo::{Affine, Vec2};

use super::{Glyph, Mark, Page};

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
    /// Whether a driver may let what lies beneath its glyphs show through.
    pub is_translucent: bool,
}

impl Typeface {
    /// `scale` is the pixels in a unit.
    pub fn new(font: &Font, scale: f64) -> Self {
        let (name, size) = (font.name().into(), f64::from(font.size().0));
        let (raster, outlines) = (font.upright_raster().cloned(), font.outlines().cloned());
        let is_translucent = font.is_translucent();
        Self { name, size, em: size * scale, raster, outlines, transform: None, is_translucent }
    }

    /// The pixels across the pen that makes its glyphs bolder, if one does.
    pub fn pen(&self) -> Option<f64> {
        let factor = self.transform.as_ref().map_or(1.0, |by| by.determinant().abs().sqrt());
        Some(self.outlines.as_ref()?.pen * self.em * factor).filter(|&pen| pen > 0.0)
    }

    /// How far a bold glyph's middle moves if it grows only rightward and upward, as in FreeType.
    pub fn one_sided_growth(&self) -> Option<Vec2> {
        let half = self.outlines.as_ref()?.pen * self.em / 2.0;
        let by = self.transform.as_deref().copied().unwrap_or_default();
        (half > 0.0).then(|| (by * kurbo::Point::new(half, -half)).to_vec2())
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

impl Page {
    /// Whether a mark is a glyph that a CMap gives a number, by which it is known without a shape.
    pub fn has_cid(&self, mark: &Mark) -> bool {
        mark.glyph().is_some_and(|glyph| {
            let typeface = self.typefaces.iter().find(|one| one.id() == glyph.font_id());
            let outlines = typeface.and_then(|one| one.outlines.as_ref());
            outlines.is_some_and(|font| font.cids.contains_key(&glyph.code))
        })
    }
}
