//! What a document demands, and whether a page meets it.
//!
//! `expected` lists the marks, each with the pixels that `envelope` allows it. `pixels` looks for
//! them on a page image and `diagnose` says what it finds instead; `list` does both for a list of
//! marks. `geometry` judges the figures that a case describes, `sketch` all others, and `color`
//! colours. `calibrate` measures a driver's constant offset.

mod calibrate;
mod color;
mod diagnose;
mod envelope;
mod expected;
mod flaw;
mod geometry;
mod index;
mod list;
mod pixels;
mod sketch;
mod stamp;
#[cfg(test)]
mod tests;

use dvitrip_corpus::Sight;
use dvitrip_driver::Rounding;
use dvitrip_driver::font::FontSource;

pub use calibrate::{Offset, calibrate};
pub use envelope::Span;
pub use expected::{Expected, ExpectedPage, Thing, Wanted, options};
pub use flaw::{ANY_COMMAND, Flaw, Kind};

use crate::page::{Easel, Glyphs, Mark, MarkPage, Raster, Seen, WHITE, What};
use stamp::Stamps;

/// Pixels by which our own painting of a list may move a mark, beyond what the list may.
const PAINTING_SLACK: i64 = 2;
/// The longest side on which a list is painted, in pixels. Figures beyond it are not judged.
const PAINTED_SIDE: i64 = 10_000;

/// How like its bitmap a glyph must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Likeness {
    #[default]
    Exact,
    /// Each edge may be this many pixels off: an outline of the same shape, or a scaled bitmap.
    Resampled(i64),
    /// Another rendering of the same design, such as a Type 1 font beside METAFONT's.
    Loose,
}

/// What a driver is held to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    pub rule: Option<Rounding>,
    /// Whether the pictures of glyphs matter.
    pub bitmaps: bool,
    /// Whether the driver is given escapements.
    pub escapements: bool,
    /// Whether something else rounds its true lengths to pixels.
    pub vector: bool,
    pub likeness: Likeness,
    /// Whether its output keeps any colour.
    pub colors: bool,
    pub rotates: bool,
    /// Whether it claims tpic's shading.
    pub shades: bool,
    /// Whether the reference's drawing stands in for a description of each figure.
    pub sketches: bool,
    pub offset: Offset,
}

/// A page on which nothing is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passed {
    /// The marks that lie on the document's sheet, but beyond the driver's picture of it.
    pub unseen: usize,
}

/// Judges the pages of one document.
pub struct Judge<'a> {
    expected: &'a Expected,
    terms: Terms,
    stamps: Stamps,
}

impl<'a> Judge<'a> {
    pub fn new(expected: &'a Expected, terms: Terms) -> Self {
        Self { expected, terms, stamps: Stamps::default() }
    }

    /// The pixel of the DVI origin on the driver's sheet.
    pub fn origin(&self) -> [i64; 2] {
        self.terms.offset.pixels.map(|offset| offset + i64::from(self.expected.dpi))
    }

    /// `fonts` serve to paint a list of marks that holds figures.
    pub fn page(
        &mut self,
        page: &ExpectedPage,
        seen: &Seen,
        fonts: &mut dyn FontSource,
    ) -> Result<Passed, Flaw> {
        match seen {
            Seen::Pixels(raster) => {
                calibrate::whole_sheet(raster, page, self.expected.dpi)?;
                match page.page.rotation {
                    0 => self.image(page, raster),
                    degrees => self.image(page, &raster.clone().turned(-degrees)),
                }
            }
            Seen::Marks(marks) => self.marks(page, marks, fonts).map(|()| Passed::default()),
        }
    }

    /// Glyphs and rules are judged in the list. Only a picture can tell whether figures are right.
    fn marks(
        &self,
        page: &ExpectedPage,
        seen: &MarkPage,
        fonts: &mut dyn FontSource,
    ) -> Result<(), Flaw> {
        let described = page.sights.iter().any(|sight| !matches!(sight, Sight::Anything(_)));
        let drawn =
            described || !page.sketches.is_empty() || seen.marks.iter().any(Mark::is_figure);
        let left = self.list(page, seen, drawn)?;
        let is_nameless = |mark: &Mark| matches!(mark.what, What::Glyph { font: None, .. });
        if described && seen.marks.iter().any(is_nameless) {
            // We cannot paint its text, and the list has settled that.
            let (mut wanted, mut rest) = (page.marks.clone(), seen.clone());
            wanted.retain(|mark| matches!(mark.thing, Thing::Rule(_)));
            rest.marks.retain(|mark| !matches!(mark.what, What::Glyph { .. }));
            self.painted(page, &wanted, &rest, fonts)?;
        } else if described {
            self.painted(page, &page.marks, seen, fonts)?;
        } else if drawn {
            // What the list has settled is left out, so that it cannot stand in for a figure.
            let rest = MarkPage {
                marks: left.seen,
                unit: seen.unit,
                rounded: seen.rounded,
                ..MarkPage::default()
            };
            self.painted(page, &left.wanted, &rest, fonts)?;
        }
        self.background(page, seen.background.unwrap_or(WHITE))
    }

    /// A list of marks as a page image.
    pub fn paint(
        &self,
        page: &ExpectedPage,
        marks: &MarkPage,
        fonts: &mut dyn FontSource,
    ) -> Raster {
        let dpi = self.expected.dpi;
        let (letter, paper) = (Easel::letter(dpi), page.sheet(dpi).size());
        let size = [0, 1].map(|i| paper[i].min(PAINTED_SIDE).max(letter.size[i]));
        let easel = Easel { unit: self.expected.scale / f64::from(dpi), size, ..letter };
        easel.paint(marks, &mut Glyphs::new(fonts, dpi))
    }

    /// Judges a picture that we paint, whose pixels are ours and not the driver's.
    fn painted(
        &self,
        page: &ExpectedPage,
        wanted: &[Wanted],
        seen: &MarkPage,
        fonts: &mut dyn FontSource,
    ) -> Result<Passed, Flaw> {
        let mut page = ExpectedPage { marks: wanted.to_vec(), ..page.clone() };
        for mark in &mut page.marks {
            mark.spot.window = mark.spot.window.map(|span| span.grown(PAINTING_SLACK));
        }
        // The list gives the background, which is judged there.
        page.page.background.0 = WHITE;
        let terms = Terms { vector: true, likeness: Likeness::Exact, ..self.terms };
        Judge::new(self.expected, terms).image(&page, &self.paint(&page, seen, fonts))
    }
}
