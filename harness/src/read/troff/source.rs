//! What only the commands tell of a page: how far a postprocessor may depart from our reading.

use std::ops::Range;
use std::rc::Rc;

use super::Face;
use super::line::Paint;
use crate::model::Page;

/// How one mark was asked for. Lengths are in pixels.
#[derive(Clone, Copy, Debug, Default)]
pub struct Source {
    /// Whether its colour was given as CMY or CMYK, which each device turns into light in its own way.
    pub has_inks: bool,
    /// The least and the greatest thickness of its line, if it is one.
    pub pens: Option<[f64; 2]>,
    /// How far its course may lie from ours, where the text does not fix that.
    pub room: f64,
}

impl Source {
    pub(super) fn of(paint: Paint) -> Self {
        Self { has_inks: paint.has_inks, ..Self::default() }
    }
}

#[derive(Default)]
pub struct SourcedPage {
    pub page: Page,
    /// One for each mark.
    pub sources: Vec<Source>,
    /// The first line on which postprocessors may differ, and why.
    pub unsettled: Option<(usize, &'static str)>,
}

/// An `x X`.
pub struct Escape {
    /// Its page's place in the file, or 0 before the first.
    pub page: usize,
    /// What follows on its first line.
    pub text: Vec<u8>,
    /// Where it lies in each of its lines, once the line ends are line feeds.
    pub places: Vec<Range<usize>>,
}

/// What a document has beside its pages.
pub struct Resources {
    /// The fonts that it mounts.
    pub faces: Vec<Rc<Face>>,
    pub escapes: Vec<Escape>,
}

/// For each part of the state, why groff's texts or programs differ on it, if they do.
#[derive(Default)]
pub(super) struct Doubts {
    pub across: Option<&'static str>,
    pub down: Option<&'static str>,
    pub font: Option<&'static str>,
    pub size: Option<&'static str>,
    /// Whether the thickness of lines is from an earlier page.
    pub has_old_pen: bool,
}

impl Doubts {
    /// A page is said to be independent of those before it.
    pub fn on_new_page(is_later: bool) -> Self {
        Self {
            across: Some("a mark comes before the page's first `H`"),
            down: None,
            font: is_later.then_some("a glyph comes before the page's first `f`"),
            size: is_later.then_some("a glyph comes before the page's first `s`"),
            has_old_pen: is_later,
        }
    }
}
