//! What a document demands, and whether a page meets it.
//!
//! `expected` lists the marks, each with the pixels that `envelope` allows it. `pixels` looks for
//! them on a page image and `diagnose` says what it finds instead; `list` does both for a list of
//! marks. `geometry` judges figures, and `calibrate` measures a driver's constant offset.

mod calibrate;
mod diagnose;
mod envelope;
mod expected;
mod geometry;
mod list;
mod pixels;
mod stamp;

use dvitrip_corpus::Sight;
use dvitrip_driver::Rounding;
use dvitrip_driver::font::FontSource;

pub use calibrate::{Offset, calibrate};
pub use envelope::Span;
pub use expected::{Expected, ExpectedPage, Thing, Wanted, options};

use crate::page::{Easel, Glyphs, MarkPage, Raster, Rect, Seen};
use stamp::Stamps;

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
    /// Whether the reference's drawing stands in for a description of each figure.
    pub sketches: bool,
    pub offset: Offset,
}

/// The kinds of flaw, for telling whether two documents fail in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// No output, unreadable output, or the wrong pages.
    Output,
    Missing,
    Moved,
    /// The wrong glyph, size or colour.
    Wrong,
    Stray,
    Figure,
    Messages,
}

/// The first thing that is wrong with a page.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub kind: Kind,
    pub text: String,
    /// The part of the sheet that shows it.
    pub focus: Option<Rect>,
}

impl Flaw {
    pub fn new(kind: Kind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), focus: None }
    }

    fn at(self, focus: Rect) -> Self {
        Self { focus: Some(focus), ..self }
    }

    /// Mentions the marks after the first that are not right either.
    fn and_others(mut self, count: usize) -> Self {
        match count {
            0 => {}
            1 => self.text += "; 1 more mark is wrong",
            _ => self.text += &format!("; {count} more marks are wrong"),
        }
        self
    }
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
    ) -> Result<(), Flaw> {
        match seen {
            Seen::Pixels(raster) => {
                calibrate::whole_sheet(raster, page, self.expected.dpi)?;
                match page.page.rotation {
                    0 => self.image(page, raster),
                    degrees => self.image(page, &raster.clone().turned(-degrees)),
                }
            }
            Seen::Marks(marks) => {
                let described =
                    page.sights.iter().any(|sight| !matches!(sight, Sight::Anything(_)));
                let drawn = described
                    || !page.sketches.is_empty()
                    || marks.marks.iter().any(|mark| mark.is_figure());
                // A format may draw a rule as a figure, so with figures only a picture can tell.
                self.list(page, marks, !drawn)?;
                if !drawn {
                    return Ok(());
                }
                let pictured = |wanted: &Wanted| match wanted.thing {
                    Thing::Glyph { face, code } => self.expected.glyph(face, code).is_some(),
                    Thing::Rule(_) => true,
                };
                if self.terms.sketches && !page.marks.iter().all(pictured) {
                    return Ok(());
                }
                let terms =
                    Terms { rule: None, vector: true, likeness: Likeness::Exact, ..self.terms };
                Judge::new(self.expected, terms).painted(page, &self.paint(marks, fonts))
            }
        }
    }

    /// A list of marks as a page image.
    pub fn paint(&self, marks: &MarkPage, fonts: &mut dyn FontSource) -> Raster {
        let dpi = self.expected.dpi;
        let easel = Easel { unit: self.expected.scale / f64::from(dpi), ..Easel::letter(dpi) };
        easel.paint(marks, &mut Glyphs::new(fonts, dpi))
    }

    /// Judges a picture that we painted, whose pixels are ours and not the driver's.
    fn painted(&mut self, page: &ExpectedPage, raster: &Raster) -> Result<(), Flaw> {
        let mut marks = page.marks.clone();
        marks
            .iter_mut()
            .for_each(|mark| mark.spot.window = mark.spot.window.map(|span| span.grown(2)));
        let page = ExpectedPage {
            marks,
            sights: page.sights.clone(),
            sketches: page.sketches.clone(),
            lacks: None,
            page: page.page,
        };
        self.image(&page, raster)
    }
}

/// "3 px left of and 1 px above", for a displacement that is not zero.
fn displacement([x, y]: [f64; 2], unit: &str) -> String {
    let part = |n: f64, back, on| {
        (n != 0.0).then(|| format!("{} {unit} {}", n.abs(), if n < 0.0 { back } else { on }))
    };
    [part(x, "left of", "right of"), part(y, "above", "below")]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" and ")
}
