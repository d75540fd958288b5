//! Whether a driver's page meets what its document demands, and if not, what is wrong.
//!
//! | The driver's page is | Judged by | What is wrong is said by |
//! |---|---|---|
//! | A picture | `picture`, and `color` and `tinted` for colours | `diagnose` |
//! | A list of marks | `list` | The same |
//! | Drawings | `drawn`, in a `sitting`, with `creep` for its lines and `unpaired` for the rest | `misdrawn` |
//!
//! `described` judges the figures that a case describes, `paths` troff's, and `undescribed` all others. `sheet`,
//! `links` and `graphics` judge what they are named for, and `turned` knows rules under a transform.
//! `calibrate` measures a driver's constant offset. A `cropped` page has none: `locate` finds its origin.
//! `smoothed` says which greys of a picture are ink.

mod calibrate;
mod color;
mod creep;
mod cropped;
mod described;
mod diagnose;
mod drawn;
mod graphics;
mod links;
mod list;
mod locate;
mod misdrawn;
mod paths;
mod picture;
mod sheet;
mod sitting;
mod smoothed;
#[cfg(test)]
mod tests;
mod tinted;
mod turned;
mod undescribed;
mod unpaired;

use dvitrip_driver::font::FontSource;
use kurbo::Affine;

pub use calibrate::{calibrate, calibrate_drawing, origin_flaw};
pub use drawn::take_background;
pub use tinted::is_dark;

use crate::compare::{Recogniser, Stamps};
use crate::expect::{Expected, ExpectedPage, allow_sides};
use crate::model::{GlyphFinder, Mark, Page, Point, Raster, Rect, Sheet, WHITE, point};
use crate::outcome::{Fault, Flaw, Item, Mismatch};
use crate::tolerance::{Likeness, Offset, PAINTING, ROUNDING_REACH, Tolerances};

/// The longest side on which a list is painted, in pixels. Figures beyond it are not judged.
const PAINTED_SIDE: i64 = 10_000;

/// The clause for a mark that is wrong under a transform.
const TRANSFORMED: &str = "transform.marks";

/// A page on which nothing is wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passed {
    /// The marks that lie on the document's sheet, but beyond the driver's picture of it.
    pub unseen: usize,
}

/// A page as it is taken to lie on its sheet, and the verdict on it there.
pub type Placed = (Page, Result<Passed, Flaw>);

/// Of two ways to place a page, the one with fewer of these is the likelier.
pub fn wrong_marks((_, verdict): &Placed) -> usize {
    verdict.as_ref().map_or_else(|flaw| flaw.marks, |_| 0)
}

/// Judges the pages of one document.
pub struct Judge<'a> {
    expected: &'a Expected,
    tolerances: Tolerances,
    /// What calibration measured. The offset in `tolerances` may be one for the last sheet.
    calibrated: Offset,
    /// The pixel of the DVI origin on the driver's sheet.
    pub origin: Point,
    /// Whether the driver writes the last page first.
    pub is_reversed: bool,
    /// For a cropped page: its box, and the glyphs that this may cut, from the DVI origin.
    cut: Option<(Rect, Vec<Rect>)>,
    stamps: Stamps,
    recogniser: Recogniser,
}

impl<'a> Judge<'a> {
    pub fn new(expected: &'a Expected, tolerances: Tolerances) -> Self {
        let origin = tolerances.offset.pixels + Point::splat(expected.dpi.into());
        let stamps = Stamps::new(tolerances, expected.scale, origin);
        let recogniser = Recogniser::new(expected.dpi, tolerances.real_fonts);
        Self {
            expected,
            tolerances,
            calibrated: tolerances.offset,
            origin,
            is_reversed: false,
            cut: None,
            stamps,
            recogniser,
        }
    }

    /// `fonts` serve to paint a list of marks that holds figures.
    pub fn page(
        &mut self,
        page: &ExpectedPage,
        seen: &Page,
        fonts: &mut dyn FontSource,
    ) -> Result<Passed, Flaw> {
        self.sheet(page, seen)?;
        let ink = self.ink(page, seen, fonts);
        let passed = ink.or_else(|flaw| self.ink_from_below(page, seen, fonts).ok_or(flaw))?;
        self.links(page, seen).map(|()| passed)
    }

    /// From the units of a driver's page to pixels from the DVI origin.
    fn pixels_of(&self, seen: &Page) -> Affine {
        let origin = if seen.is_drawn { self.origin.to_f64() } else { Point::default() };
        Affine::scale(self.scale_of(seen)).then_translate((-origin).into())
    }

    /// The pixels in a unit of a driver's page.
    fn scale_of(&self, seen: &Page) -> f64 {
        seen.unit.map_or(self.expected.scale, |inches| inches * f64::from(self.expected.dpi))
    }

    fn ink(
        &mut self,
        page: &ExpectedPage,
        seen: &Page,
        fonts: &mut dyn FontSource,
    ) -> Result<Passed, Flaw> {
        let painted;
        let raster = match (&seen.picture, page.setup.rotation) {
            (Some(raster), _) => raster,
            _ if !seen.is_drawn => {
                return self.marks(page, seen, fonts).map(|()| Passed::default());
            }
            _ if !self.tolerances.drawn => {
                painted = self.paint(page, seen, fonts);
                &painted
            }
            (None, 0) => return self.drawing(page, seen, fonts),
            (None, degrees) => return self.drawing(page, &seen.turned(-degrees), fonts),
        };
        calibrate::whole_sheet(raster.size(), page, self.expected.dpi)?;
        match page.setup.rotation {
            0 => self.picture(page, page.layered(), raster),
            degrees => self.picture(page, page.layered(), &raster.clone().turned(-degrees)),
        }
    }

    /// Glyphs and rules are judged in the list. Only a picture can tell whether figures are right.
    fn marks(
        &self,
        page: &ExpectedPage,
        seen: &Page,
        fonts: &mut dyn FontSource,
    ) -> Result<(), Flaw> {
        let described = described::is_described(page);
        let drawn = described || !page.figures.is_empty() || seen.figures().next().is_some();
        let left = self.list(page, seen, drawn)?;
        self.listed_graphics(page, seen)?;
        let is_nameless = |mark: &Mark| mark.glyph().is_some_and(|glyph| glyph.font.is_none());
        if described && seen.marks.iter().any(is_nameless) {
            // We cannot paint its text, and the list has settled that.
            let mut rest = seen.clone();
            rest.marks.retain(|mark| mark.glyph().is_none());
            self.painted(page, page.layered().filter(|(_, mark)| mark.is_rule()), &rest, fonts)?;
        } else if described {
            self.painted(page, page.layered(), seen, fonts)?;
        } else if drawn {
            // What the list has settled is left out, so that it cannot stand in for a figure.
            self.painted(page, left.wanted.into_iter(), &seen.with_only(left.seen), fonts)?;
        }
        self.background(page, seen.background.unwrap_or(WHITE))
    }

    /// A list of marks as a page image.
    pub fn paint(&self, page: &ExpectedPage, marks: &Page, fonts: &mut dyn FontSource) -> Raster {
        let (dpi, letter) = (self.expected.dpi, Sheet::letter(self.expected.dpi));
        let size = if marks.is_drawn {
            marks.drawn_pixels().map(|side| side.clamp(1, PAINTED_SIDE))
        } else {
            page.sheet(dpi)
                .size()
                .zip(letter.size, |paper, least| paper.min(PAINTED_SIDE).max(least))
        };
        let sheet = Sheet { unit: self.expected.scale / f64::from(dpi), size, ..letter };
        sheet.paint(marks, &mut GlyphFinder::new(fonts, dpi))
    }

    /// Judges a picture that we paint, whose pixels are ours and not the driver's.
    fn painted<'m>(
        &self,
        page: &ExpectedPage,
        wanted: impl Iterator<Item = (usize, &'m Mark)>,
        seen: &Page,
        fonts: &mut dyn FontSource,
    ) -> Result<Passed, Flaw> {
        let tolerances =
            Tolerances { vector: true, drawn: false, likeness: Likeness::Exact, ..self.tolerances };
        let (layers, mut marks): (Vec<_>, Vec<_>) =
            wanted.map(|(layer, mark)| (layer, mark.clone())).unzip();
        for mark in &mut marks {
            for room in [&mut mark.leeway.before, &mut mark.leeway.after] {
                *room = room.map(|pixels| pixels.saturating_add(PAINTING as i16));
            }
            allow_sides(mark, self.expected.scale, &tolerances);
        }
        let (own, graphics) = (page.page.with_only(marks), Vec::new());
        let mut page = ExpectedPage { page: own, graphics, ..page.clone() };
        // The list gives the background, which is judged there.
        page.setup.background.0 = WHITE;
        let (wanted, raster) =
            (layers.into_iter().zip(&page.page.marks), self.paint(&page, seen, fonts));
        Judge::new(self.expected, tolerances).picture(&page, wanted, &raster)
    }

    /// A mark that is missing from a picture. `by_color` says that only its colour tells so.
    fn missing(&self, mark: &Mark, by_color: bool) -> Flaw {
        let (item, color) = (self.expected.item(mark), by_color.then_some(mark.color));
        let clause = item.clause();
        Fault::Missing(item, mark.window(), color).breaks(clause)
    }

    /// Something that belongs nowhere, in this part of the sheet.
    fn stray(&self, item: Item, area: Rect) -> Flaw {
        let (clause, at) = (item.clause(), point(area.left, area.bottom - 1) - self.origin);
        Fault::Stray(item, at).breaks(clause).at(area)
    }

    /// A mark that was seen at these pixels.
    fn moved(&self, mark: &Mark, seen: Point<f64>) -> Flaw {
        let (item, by) = (self.expected.item(mark), (seen - mark.home().to_f64()).map(f64::round));
        let clause = match mark.transform {
            _ if mark.leeway.is_in_column => "ptex.dir",
            Some(_) => TRANSFORMED,
            None => self.clause_of_move(by),
        };
        Fault::Moved(item, by, mark.window(), seen).breaks(clause)
    }

    fn clause_of_move(&self, by: Point<f64>) -> &'static str {
        let is_rounding = by.all(|n| n.abs() <= ROUNDING_REACH * f64::from(self.expected.dpi));
        if is_rounding { "level0.2.6.2" } else { "dvi.move" }
    }

    /// A mark in whose place there is another. Without a `clause`, it is that on its shape.
    fn wrong(&self, mark: &Mark, how: Mismatch, clause: Option<&'static str>) -> Flaw {
        let item = self.expected.item(mark);
        let usual = if matches!(item, Item::Rule(_)) { "level0.2.3.2" } else { item.clause() };
        let usual = if mark.transform.is_some() { TRANSFORMED } else { usual };
        Fault::Wrong(item, mark.home(), how).breaks(clause.unwrap_or(usual))
    }
}
