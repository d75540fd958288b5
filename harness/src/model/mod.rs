//! The page model, which the reference, every reader and every comparison speak.
//!
//! A [`Page`] has [`Mark`]s, a picture ([`Raster`]), or both. A [`Collector`] takes pages from the
//! reference, and a [`Sheet`] paints marks as a picture. Vector output has [`Drawing`]s in place of
//! glyphs and rules, and the [`Typeface`]s of a document tell which are which.

mod annotation;
mod collect;
mod drawing;
mod geometry;
mod ink;
mod mark;
mod moved;
mod outline;
mod paint;
mod raster;
mod turned;
mod typeface;

use std::sync::Arc;

pub use annotation::{Annotation, Target};
pub use collect::Collector;
pub use drawing::{Body, Drawing};
pub use geometry::{Axis, Point, Rect, Span, point};
pub use ink::{Ink, PlacedInk};
pub use mark::{Glyph, Image, Leeway, Mark, Path, Place, Shape};
pub use outline::{Outline, to_skia};
pub use paint::{GlyphFinder, Sheet, check_sheet};
pub use raster::{BLACK, Raster, Rgb, WHITE};
pub use turned::{corners_of, standing, stretch};
pub use typeface::Typeface;

/// One page. What its format does not say is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    pub counts: Option<Vec<i64>>,
    /// The width and height of its sheet, in inches.
    pub sheet: Option<Point<f64>>,
    /// The pixel of the sheet from which its format measures marks, wherever the DVI origin is.
    pub origin: Option<Point>,
    /// The box to which it was cropped, if it shows more than that, in inches from its corner.
    pub frame: Option<kurbo::Rect>,
    /// Inches in a unit.
    pub unit: Option<f64>,
    /// Whether positions were rounded to units of the format's own, as troff's are.
    pub rounded: bool,
    pub background: Option<Rgb>,
    pub annotations: Vec<Annotation>,
    /// In the order in which they are painted.
    pub marks: Vec<Mark>,
    /// The fonts of its glyphs, on a page of the reference's.
    pub typefaces: Vec<Arc<Typeface>>,
    /// Whether its marks are drawings, whose units are pixels from the corner of the sheet.
    pub is_drawn: bool,
    /// Whether its reader says that it passed over a part of this very page.
    pub is_partly_read: bool,
    pub picture: Option<Raster>,
    /// Whether the picture shows more than the marks, which then only name parts of it.
    pub partly_listed: bool,
}

impl Page {
    /// A page that is measured as this one is, and has only these marks.
    pub fn with_only(&self, marks: Vec<Mark>) -> Self {
        let Self { origin, unit, rounded, .. } = *self;
        Self { origin, unit, rounded, marks, ..Self::default() }
    }

    /// Whether it is a list that names its glyphs and rules.
    pub fn is_listed(&self) -> bool {
        self.picture.is_none() && !self.is_drawn
    }

    pub fn figures(&self) -> impl Iterator<Item = &Mark> + Clone {
        self.marks.iter().filter(|mark| mark.is_figure())
    }
}

impl From<Raster> for Page {
    fn from(picture: Raster) -> Self {
        Self { picture: Some(picture), partly_listed: true, ..Self::default() }
    }
}
