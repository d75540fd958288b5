//! Judges the size of a page's sheet, for a driver that claims the special which sets it, and
//! allows for the way in which that size is rounded.

use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Paper, SpecialSet};

use super::{Judge, Passed};
use crate::expect::ExpectedPage;
use crate::model::{Page, Point, point};
use crate::outcome::{Fault, Flaw};
use crate::tolerance::{KNOWN_SHEET_POINTS, Offset, SHEET_POINTS, Sheets, Tolerances};

/// In big points.
const A4_ON_ITS_SIDE: Point<f64> = point(841.89, 595.28);

/// In big points, of which a pixel has `pixel`.
fn size(seen: &Page, pixel: f64) -> Point<f64> {
    let pictured = seen.picture.as_ref().map(|picture| picture.size().to_f64() * pixel);
    pictured.unwrap_or(seen.sheet.unwrap_or(Paper::LETTER.inches().into()) * 72.0)
}

impl Judge<'_> {
    fn sheet_slack(&self) -> f64 {
        if self.tolerances.undescribed { KNOWN_SHEET_POINTS } else { SHEET_POINTS }
    }

    /// PostScript measures from the bottom of a sheet that is rounded to whole points or to a known
    /// paper, so what that adds lies above the origin.
    ///
    /// If the page is right when that is allowed for, the next is judged so too.
    pub(super) fn ink_from_below(
        &mut self,
        page: &ExpectedPage,
        seen: &Page,
        fonts: &mut dyn FontSource,
    ) -> Option<Passed> {
        let (dpi, Tolerances { vector, real_fonts, sheets, offset, .. }) =
            (f64::from(self.expected.dpi), self.tolerances);
        let points = size(seen, 72.0 / dpi).y - page.setup.paper.inches()[1] * 72.0;
        let added = points * dpi / 72.0;
        let mut shifts = vec![0.0];
        shifts.extend((added.abs() >= 0.5 && points.abs() <= self.sheet_slack()).then_some(added));
        // dvips moves the origin to a whole pixel, by an amount that differs from sheet to sheet.
        if !real_fonts && sheets != Sheets::Any {
            shifts.extend(shifts.clone().into_iter().flat_map(|down| [down - 1.0, down + 1.0]));
        }
        let Offset { pixels, inches } = self.calibrated;
        let offsets = shifts.into_iter().map(|down| {
            let by = point(0.0, down);
            Offset { pixels: pixels + by.round(), inches: inches + by * dpi.recip() }
        });
        offsets.filter(|&other| vector && other != offset).find_map(|offset| {
            let mut other = Judge::new(self.expected, Tolerances { offset, ..self.tolerances });
            let passed = other.ink(page, seen, fonts).ok()?;
            *self = Judge { calibrated: self.calibrated, is_reversed: self.is_reversed, ..other };
            Some(passed)
        })
    }

    pub(super) fn sheet(&self, page: &ExpectedPage, seen: &Page) -> Result<(), Flaw> {
        let (sheets, pixel) = (self.tolerances.sheets, 72.0 / f64::from(self.expected.dpi));
        let size = size(seen, pixel);
        let slack = self.sheet_slack();
        let is = |paper: Point<f64>| (size - paper).all(|n| n.abs() <= slack.max(pixel));
        let paper = Point::from(page.setup.paper.inches()) * 72.0;
        let clause = match sheets {
            _ if is(paper) => return Ok(()),
            Sheets::Any => return Ok(()),
            Sheets::Landscape if is(A4_ON_ITS_SIDE) => return Ok(()),
            Sheets::Landscape => "paper.landscape",
            _ if self.tolerances.claims.has(SpecialSet::PaperSize) => "paper.size",
            _ => "paper.pagesize",
        };
        // It counts as half the marks, so that a page which came sideways is judged by its marks
        // if most of those are right.
        Err(Flaw {
            marks: page.page.marks.len() / 2 + 1,
            ..Fault::Sheet(paper, size).breaks(clause)
        })
    }
}
