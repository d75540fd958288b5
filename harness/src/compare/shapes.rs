//! Which glyphs of a font a drawing may be.

use std::cell::{LazyCell, OnceCell};
use std::sync::Arc;

use dvitrip_driver::font::OutlineFont;
use kurbo::{Affine, BezPath, Vec2};
use skrifa::raw::ps::agl;

use super::likeness::{beyond, is_same, is_same_size, overlaid};
use crate::model::{Body, Drawing, Ink, PlacedInk, Point, Rect, Typeface, point, stretch};
use crate::tolerance::{
    BITMAP_PIXELS, LOOSE_EDGE, LOOSE_PERCENT, LOOSE_RIVAL, LOOSE_STROKE, outline_slack,
};

/// The side of a thumbnail, by which most outlines of one size are told apart.
const THUMBNAIL: i64 = 12;
/// Of 255, what the rasteriser may be off in a pixel's coverage.
const COVERAGE_NOISE: f64 = 70.0;

/// A glyph that a drawing may be, and where its reference point then lies from the drawing's place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Match {
    pub code: i32,
    pub offset: Vec2,
}

/// A glyph as a drawing, whose place is the reference point.
struct Specimen {
    code: i32,
    drawing: Drawing,
    thumbnail: OnceCell<Vec<u8>>,
}

type Specimens = Vec<Specimen>;

impl Specimen {
    fn new(code: i32, body: Body) -> Option<Self> {
        Some(Self { code, drawing: Drawing::new(body)?, thumbnail: OnceCell::new() })
    }

    /// Says no to most drawings of its size that it is not, at little cost.
    fn may_be(&self, seen: &[u8], slack: f64) -> bool {
        let pixel = self.drawing.bounds.size().min_side() / THUMBNAIL as f64;
        let most = (COVERAGE_NOISE + 255.0 * slack / pixel) as u8;
        let own = self.thumbnail.get_or_init(|| thumbnail(&self.drawing));
        own.iter().zip(seen).all(|(a, b)| a.abs_diff(*b) <= most)
    }

    fn matched(&self, seen: &Drawing) -> Match {
        let by = seen.bounds.center() - self.drawing.bounds.center();
        // Drivers differ on where in its reference pixel a bitmap's reference point lies.
        let is_free = seen.is_text && matches!(self.drawing.body, Body::Mask(..));
        let settle = |n: f64| if is_free && n.abs() <= 1.0 + BITMAP_PIXELS { 0.0 } else { n };
        Match { code: self.code, offset: Vec2::new(settle(by.x), settle(by.y)) }
    }
}

/// An outline's coverage of a small square to which it is stretched; empty for any other body.
fn thumbnail(drawing: &Drawing) -> Vec<u8> {
    let Body::Outline(outline) = &drawing.body else { return Vec::new() };
    let (bounds, side) = (drawing.bounds, THUMBNAIL as f64);
    let by = Affine::scale_non_uniform(side / bounds.width(), side / bounds.height());
    outline.coverage(by.pre_translate(-bounds.origin().to_vec2()), Rect::at([0, 0], [THUMBNAIL; 2]))
}

/// The shapes of one font at one size.
pub struct Shapes {
    typeface: Arc<Typeface>,
    dpi: u32,
    outlines: OnceCell<Specimens>,
    bitmaps: OnceCell<Specimens>,
}

/// Whether a font of the output that is only named has this name.
fn is_called(typeface: &Typeface, name: &str) -> bool {
    // A subset's name starts with six letters and a plus.
    let name = name.split_once('+').map_or(name, |(_, rest)| rest);
    // What follows a comma asks the viewer for a style.
    let name = name.split_once(',').map_or(name, |(name, _)| name);
    let mut names = typeface.outlines.iter().flat_map(|font| &font.names).map(String::as_str);
    names.any(|own| own == name) || typeface.name.eq_ignore_ascii_case(name)
}

/// The codes that select the glyph of this name, or of another name for its character.
fn codes_of(font: &OutlineFont, name: &str) -> Vec<i32> {
    let is_same = |own: &str| {
        own == name || agl::name_to_char(own).is_some_and(|c| agl::name_to_char(name) == Some(c))
    };
    font.glyphs.iter().filter(|(_, own)| is_same(&own.name)).map(|(&code, _)| code).collect()
}

impl Shapes {
    pub fn new(typeface: Arc<Typeface>, dpi: u32) -> Self {
        Self { typeface, dpi, outlines: OnceCell::new(), bitmaps: OnceCell::new() }
    }

    /// Pixels by which the edges of its outlines may be off.
    pub fn slack(&self) -> f64 {
        let Point { x, y } = stretch(self.transform());
        outline_slack(self.typeface.em, self.dpi) * x.max(y).max(1.0)
    }

    fn transform(&self) -> Affine {
        self.typeface.transform.as_deref().copied().unwrap_or_default()
    }

    fn outlines(&self) -> &Specimens {
        self.outlines.get_or_init(|| {
            let em =
                self.transform() * Affine::scale_non_uniform(self.typeface.em, -self.typeface.em);
            let glyphs = self.typeface.outlines.iter().flat_map(|font| &font.glyphs);
            let body = |path: &BezPath| Body::Outline((em * path).into());
            glyphs.filter_map(|(&code, glyph)| Specimen::new(code, body(&glyph.path))).collect()
        })
    }

    fn bitmaps(&self) -> &Specimens {
        self.bitmaps.get_or_init(|| {
            let body = |glyph| {
                let PlacedInk { corner, ink } = PlacedInk::from(glyph);
                let extent = ink.extent();
                // The baseline is the bottom edge of the reference pixel.
                let placing = Affine::translate((corner + extent.corner() - point(0, 1)).to_f64());
                Body::Mask(ink.crop(extent), self.transform() * placing)
            };
            let glyphs = self.typeface.raster.iter().flat_map(|font| &font.glyphs);
            glyphs.filter_map(|(&code, glyph)| Specimen::new(code, body(glyph))).collect()
        })
    }

    pub fn outline(&self, code: i32) -> Option<&Drawing> {
        self.outlines().iter().find(|own| own.code == code).map(|own| &own.drawing)
    }

    /// The glyphs that a drawing is exactly.
    pub fn exactly(&self, seen: &Drawing) -> Vec<Match> {
        let specimens = match &seen.body {
            Body::Outline(_) => self.outlines(),
            Body::Mask(..) => self.bitmaps(),
            Body::Named { font, code, glyph, em } => return self.named(font, *code, glyph, *em),
            Body::Samples { .. } => return Vec::new(),
        };
        let (slack, small) = (self.slack(), LazyCell::new(|| thumbnail(seen)));
        let is_seen = |own: &&Specimen| {
            let pair = [&own.drawing, seen];
            is_same_size(pair, BITMAP_PIXELS.max(2.0 * slack))
                && own.may_be(&small, slack)
                && is_same(pair, slack)
        };
        specimens.iter().filter(is_seen).map(|own| own.matched(seen)).collect()
    }

    fn named(&self, font: &str, code: i32, glyph: &Option<String>, em: Affine) -> Vec<Match> {
        let (outlines, size) = (self.typeface.outlines.as_deref(), self.typeface.em);
        let own = (Affine::FLIP_Y * outlines.map(OutlineFont::styling).unwrap_or_default())
            .pre_scale(size);
        let wanted = (self.transform() * own).as_coeffs();
        let is_near = |(own, seen): (f64, f64)| (own - seen).abs() <= self.slack();
        if !is_called(&self.typeface, font)
            || !wanted.into_iter().zip(em.as_coeffs()).take(4).all(is_near)
        {
            return Vec::new();
        }
        let codes = match (outlines, glyph) {
            (Some(font), _) if font.has_cmap => font
                .cids
                .iter()
                .filter(|(_, cid)| **cid == code as u32)
                .map(|(&code, _)| code)
                .collect(),
            (Some(font), Some(name)) => codes_of(font, name),
            _ => vec![code],
        };
        codes.into_iter().map(|code| Match { code, offset: Vec2::ZERO }).collect()
    }

    /// The glyphs whose bitmaps lie within `reach` pixels of a drawing's every edge.
    pub fn resampled(&self, seen: &Drawing, reach: i64) -> Vec<Match> {
        self.likest(seen, reach, |[own, seen]| {
            (beyond(own, seen, reach) + beyond(seen, own, reach) == 0).then_some(0)
        })
    }

    /// The glyphs of which a drawing may be another rendering, and is no worse a one than of any other.
    pub fn loosely(&self, seen: &Drawing) -> Vec<Match> {
        self.likest(seen, LOOSE_EDGE, |[own, seen]| {
            let lacking = beyond(own, seen, LOOSE_STROKE);
            let is_like = beyond(seen, own, LOOSE_EDGE) == 0
                && 100 * (own.count() - lacking) >= LOOSE_PERCENT * own.count();
            is_like.then(|| lacking + beyond(seen, own, LOOSE_STROKE))
        })
    }

    /// `unlikeness` is given the bitmap and the drawing, and counts the pixels that tell them apart.
    fn likest(
        &self,
        seen: &Drawing,
        reach: i64,
        unlikeness: impl Fn([&Ink; 2]) -> Option<u64>,
    ) -> Vec<Match> {
        let is_near = |own: &&Specimen| is_same_size([&own.drawing, seen], reach as f64 + 1.0);
        let scored = self.bitmaps().iter().filter(is_near).filter_map(|own| {
            Some((unlikeness(overlaid([&own.drawing, seen], 1.0).each_ref())?, own.matched(seen)))
        });
        let scored: Vec<_> = scored.collect();
        let best = scored.iter().map(|(score, _)| *score).min().unwrap_or(0);
        scored
            .into_iter()
            .filter(|(score, _)| *score <= best + LOOSE_RIVAL)
            .map(|(_, one)| one)
            .collect()
    }
}
