//! Judges the size of a page's sheet, for a driver that claims the special which sets it.

use dvitrip_driver::{Paper, SpecialSet};

use super::Judge;
use crate::expect::ExpectedPage;
use crate::model::{Page, Point, point};
use crate::outcome::{Fault, Flaw};
use crate::tolerance::{KNOWN_SHEET_POINTS, SHEET_POINTS, Sheets};

/// In big points.
const A4_ON_ITS_SIDE: Point<f64> = point(841.89, 595.28);

impl Judge<'_> {
    pub(super) fn sheet(&self, page: &ExpectedPage, seen: &Page) -> Result<(), Flaw> {
        let (sheets, pixel) = (self.tolerances.sheets, 72.0 / f64::from(self.expected.dpi));
        let pictured = seen.picture.as_ref().map(|picture| picture.size().to_f64() * pixel);
        let size = pictured.unwrap_or(seen.sheet.unwrap_or(Paper::LETTER.inches().into()) * 72.0);
        let slack = if self.tolerances.real_fonts { KNOWN_SHEET_POINTS } else { SHEET_POINTS };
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
