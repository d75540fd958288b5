//! What one driver is held to.

use dvitrip_driver::{Area, Paper, Rounding, SpecialSet};

use super::{FAINT_EDGES, LARGE_GLYPH, SCALING, USUAL_DRIFT, VECTOR_RULE, ceiling};
use crate::model::{Leeway, Point, Span};

/// How like its bitmap a glyph must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Likeness {
    #[default]
    Exact,
    /// Each edge may be this many pixels off: an outline of the same shape, or a scaled bitmap.
    Resampled(i64),
    /// Another rendering of the same design, such as a Type 1 font beside METAFONT's.
    Loose,
    /// Its shape was transformed, and each edge may be this many pixels off.
    Turned(i64),
}

/// The sets of specials that a driver claims, and whose effect its output can show.
#[derive(Clone, Copy, Debug, Default)]
pub struct Claims(u64);

impl FromIterator<SpecialSet> for Claims {
    fn from_iter<I: IntoIterator<Item = SpecialSet>>(sets: I) -> Self {
        Self(sets.into_iter().fold(0, |all, set| all | 1 << set as u8 | 1 << set.whole() as u8))
    }
}

impl Claims {
    pub fn has(self, set: SpecialSet) -> bool {
        self.0 >> set as u8 & 1 == 1
    }

    pub fn has_any(self, area: Area) -> bool {
        SpecialSet::ALL.iter().any(|&set| set.area() == area && self.has(set))
    }
}

/// What a driver's sheet must be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Sheets {
    /// Letter, A4, the document's own, or larger.
    #[default]
    Any,
    /// The document's own.
    Own,
    /// This one for every page, whatever a special on that page says.
    All(Paper),
    /// Letter or A4 on its side, for dvips's `landscape`.
    Landscape,
}

/// What the box encloses to which a driver crops its pages.
#[derive(Clone, Copy, Debug, Default)]
pub struct Crop {
    /// What it may enclose: the ink, the TFM boxes and the origin.
    pub has_ink: bool,
    pub has_metrics: bool,
    pub has_origin: bool,
    /// Whether it must hold the ink that lies outside the TFM boxes too.
    pub holds_ink: bool,
    /// The big points that it adds on each side.
    pub margin: f64,
    /// Whether the box is what the document is about.
    pub is_judged: bool,
}

/// How far a driver's origin lies from where it belongs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub pixels: Point,
    /// The same for positions that are listed in units.
    pub inches: Point<f64>,
}

/// What a driver is held to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tolerances {
    pub rule: Option<Rounding>,
    /// Whether the pictures of glyphs matter.
    pub bitmaps: bool,
    /// Whether the driver is given escapements.
    pub escapements: bool,
    /// Whether something else rounds its true lengths to pixels.
    pub vector: bool,
    /// Whether its output is read as drawings, in which its glyphs and rules can be told apart.
    pub drawn: bool,
    /// Whether the outlines of glyphs matter.
    pub outlines: bool,
    /// Whether the fonts are real ones, which it may have in forms of its own.
    pub real_fonts: bool,
    pub likeness: Likeness,
    /// Whether its output keeps any colour.
    pub colors: bool,
    pub rotates: bool,
    /// Whether it claims tpic's shading.
    pub shades: bool,
    /// Whether the reference's drawing stands in for a description of each figure.
    pub undescribed: bool,
    pub offset: Offset,
    pub claims: Claims,
    pub sheets: Sheets,
    /// Whether its output is a list of marks, which names the files that it includes.
    pub lists_marks: bool,
    pub crop: Option<Crop>,
    /// If it smooths its pictures, the pixels along a side of which it makes one.
    pub smoothing: Option<u32>,
    /// Whether its pages may come in any order, among blank ones.
    pub any_order: bool,
    /// Whether its output is a list that cannot say that a glyph is turned.
    pub lists_upright: bool,
    /// Whether it can give a glyph of which it has no shape by its CID.
    pub has_cids: bool,
}

impl Tolerances {
    /// The drift limit in pixels. Without `strict`, a driver that claims no rule may choose dvips's
    /// limit, since the standard gives its own with "should".
    pub fn drift(&self, dpi: u32, strict: bool) -> i64 {
        match self.rule {
            Some(Rounding::Level0) => i64::from(dpi / 100).min(USUAL_DRIFT),
            Some(Rounding::Exact) => 0,
            None if !strict => i64::from(dpi / 100).max(USUAL_DRIFT),
            _ => USUAL_DRIFT,
        }
    }

    /// The pixels by which a length may be off in a user's document, where `scale` is the pixels in
    /// a unit. dvipng counts a whole number of units to the pixel, so a rule across the page that is
    /// a hundredth of a pixel over a whole number comes out one short. The suite is not so lenient.
    pub fn conversion(&self, pixels: f64, scale: f64) -> f64 {
        if self.real_fonts { (pixels * scale / 2.0).min(SCALING) } else { 0.0 }
    }

    /// Whether a picture of the driver's has each mark's very pixels, in its colour.
    pub fn has_exact_colors(&self) -> bool {
        self.colors && !self.vector && self.likeness == Likeness::Exact && self.smoothing.is_none()
    }

    /// The allowed pixels along a rule's side (`level0.2.3.2`), whose true length may be `error` off.
    pub fn rule_side(&self, pixels: f64, error: f64) -> Span {
        if self.vector && !self.drawn {
            let low = ((pixels - VECTOR_RULE).floor() as i64).max(0);
            return Span { low, high: (pixels + VECTOR_RULE).ceil() as i64 + 1 };
        }
        let low = match self.smoothing {
            Some(factor) => {
                ceiling((pixels - error).max(f64::from(factor).recip()) - FAINT_EDGES).low
            }
            None => ceiling(pixels - error).low.max(1),
        };
        Span { low, high: ceiling(pixels + error).high.max(1) }
    }

    /// How like its bitmap a glyph of this size must be.
    pub fn likeness_of(&self, size: Point, leeway: Leeway) -> Likeness {
        let blur = i64::from(leeway.blur).max((size.longer() >= LARGE_GLYPH).into());
        match self.likeness {
            Likeness::Exact if self.vector && blur > 0 => Likeness::Resampled(blur),
            // The bitmap has its own rounding then, beside that of the rasteriser.
            Likeness::Resampled(by) if leeway.rescaled => Likeness::Resampled(by + 1),
            likeness => likeness,
        }
    }
}
