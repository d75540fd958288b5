//! One thing that is painted on a page: a glyph, a rule, a path, an image or a drawing.

use std::sync::Arc;

use kurbo::Affine;

use super::{Drawing, PlacedInk, Point, Rgb, Span, point};

/// A position or a size: in the page's units, in pixels, or in both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub units: Option<Point<f64>>,
    pub pixels: Option<Point>,
}

impl Place {
    pub fn units(units: impl Into<Point<f64>>) -> Self {
        Self { units: Some(units.into()), pixels: None }
    }

    pub fn pixels(pixels: impl Into<Point>) -> Self {
        Self { units: None, pixels: Some(pixels.into()) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Glyph {
    pub font: Option<Arc<str>>,
    /// The font's size, in the page's units.
    pub size: Option<f64>,
    pub code: i32,
    /// From its reference point, and after its mark's transform. `None` where only the font could tell.
    pub bitmap: Option<Arc<PlacedInk>>,
}

/// Runs of straight lines, in pixels from the DVI origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub lines: Vec<Vec<Point<f64>>>,
    /// The width of a pen with round ends and joins. Without one, each run is filled.
    pub pen: Option<f64>,
    /// The share of its pixels that it blackens, if it is a shade.
    pub shade: Option<f64>,
}

/// Pixels, placed from the DVI origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub pixels: PlacedInk,
    /// As for a path.
    pub shade: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Glyph(Glyph),
    /// With its width and height.
    Rule(Place),
    Path(Box<Path>),
    Image(Box<Image>),
    /// What vector output has for any of the others.
    Drawn(Arc<Drawing>),
}

/// How far a driver may depart from a mark of the document. What a reader yields has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Leeway {
    /// Pixels by which it may lie to the left and above, and to the right and below.
    pub before: Point<i16>,
    pub after: Point<i16>,
    /// Pixels by which a rule may be wider and taller.
    pub larger: Point<u16>,
    /// The fix_words that were scaled on the way here, each of which may be a unit off.
    pub scalings: u32,
    /// Pixels by which a glyph's edge may move if a driver scales its bitmap: for mag, or since
    /// the number in a file's name is rounded.
    pub blur: u8,
    /// Whether a glyph's bitmap is at another size than the one that its outline was traced from.
    pub rescaled: bool,
    /// Whether a glyph's line runs up or down the sheet, so that errors add up that way.
    pub is_in_column: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub shape: Shape,
    /// The reference point of a glyph, or the bottom left corner of a rule.
    pub at: Place,
    /// How its shape is turned, scaled or slanted about `at`.
    pub transform: Option<Arc<Affine>>,
    pub color: Rgb,
    pub leeway: Leeway,
}

impl Mark {
    pub fn new(shape: Shape, at: Place, color: Rgb) -> Self {
        Self { shape, at, transform: None, color, leeway: Leeway::default() }
    }

    pub fn path(path: Path, color: Rgb) -> Self {
        Self::new(Shape::Path(Box::new(path)), Place::default(), color)
    }

    pub fn image(image: Image, color: Rgb) -> Self {
        Self::new(Shape::Image(Box::new(image)), Place::default(), color)
    }

    pub fn glyph(&self) -> Option<&Glyph> {
        if let Shape::Glyph(glyph) = &self.shape { Some(glyph) } else { None }
    }

    pub fn bitmap(&self) -> Option<&PlacedInk> {
        self.glyph()?.bitmap.as_deref()
    }

    /// Its transform, or the one that changes nothing.
    pub fn shape_transform(&self) -> Affine {
        self.transform.as_deref().copied().unwrap_or_default()
    }

    pub fn drawing(&self) -> Option<&Arc<Drawing>> {
        if let Shape::Drawn(drawing) = &self.shape { Some(drawing) } else { None }
    }

    pub fn is_rule(&self) -> bool {
        matches!(self.shape, Shape::Rule(_))
    }

    /// Whether it is neither a glyph nor a rule, as far as is known.
    pub fn is_figure(&self) -> bool {
        !matches!(self.shape, Shape::Glyph(_) | Shape::Rule(_))
    }

    pub fn shade(&self) -> Option<f64> {
        match &self.shape {
            Shape::Path(path) => path.shade,
            Shape::Image(image) => image.shade,
            Shape::Drawn(drawing) => (drawing.opacity < 1.0).then_some(drawing.opacity),
            Shape::Glyph(_) | Shape::Rule(_) => None,
        }
    }

    /// Its hh and vv. For a mark of the document, the allowed ones nearest its true position.
    pub fn home(&self) -> Point {
        self.at.pixels.unwrap_or_default()
    }

    /// The allowed hh and vv.
    pub fn window(&self) -> Point<Span> {
        let (home, Leeway { before, after, .. }) = (self.home(), self.leeway);
        let span =
            |n, before, after| Span { low: n - i64::from(before), high: n + i64::from(after) };
        point(span(home.x, before.x, after.x), span(home.y, before.y, after.y))
    }

    /// The allowed width and height of a rule whose least ones are these.
    pub fn sides(&self, least: Point) -> Point<Span> {
        least.zip(self.leeway.larger, |low, more| Span { low, high: low + i64::from(more) })
    }
}
