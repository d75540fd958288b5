//! Judges the colours of marks and of the background, on pages that no case describes.

use super::{Judge, smoothed};
use crate::compare::{Index, Sought};
use crate::expect::ExpectedPage;
use crate::model::{BLACK, Mark, Raster, Rect, Rgb, WHITE};
use crate::outcome::{Fault, Flaw};

/// A rule or a background is probed at this many points along each side.
const PROBES: i64 = 8;

/// Pixels spread evenly over an area.
pub(super) fn probes(area: Rect) -> impl Iterator<Item = Rect> {
    let along = move |step| area.size().zip(step, |side, n: i64| side * (2 * n + 1) / (2 * PROBES));
    Rect::at([0, 0], [PROBES; 2]).pixels().map(move |step| Rect::pixel(area.corner() + along(step)))
}

/// Whether a mark that was found has a pixel of an accepted colour.
fn shows(sought: &Sought<'_>, raster: &Raster, accepts: impl Fn(Rgb) -> bool) -> bool {
    let found = sought.stamp.as_ref().zip(sought.found);
    found.is_some_and(|(stamp, at)| {
        stamp.must.pixels(0).any(|pixel| accepts(raster.color_at(at + pixel)))
    })
}

impl Judge<'_> {
    /// A case that describes its page says by itself which colours must be seen.
    pub(super) fn judges_colors(&self, page: &ExpectedPage) -> bool {
        self.tolerances.colors && page.checks.is_empty()
    }

    pub(super) fn miscolored(&self, mark: &Mark, seen: Rgb) -> Flaw {
        Fault::Miscolored(self.expected.item(mark), mark.color, seen).breaks("color.models")
    }

    /// Judges one colour as the page's background.
    pub(super) fn background(&self, page: &ExpectedPage, seen: Rgb) -> Result<(), Flaw> {
        let expected = page.setup.background.0;
        if !self.judges_colors(page) || self.expected.palette.accepts(expected, seen) {
            return Ok(());
        }
        let is_inherited = expected != WHITE && !page.sets_background;
        let clause = if is_inherited { "color.background-stays" } else { "color.background" };
        Err(Fault::Background(expected, seen).breaks(clause))
    }

    /// Each mark that nothing paints over must leave a pixel of its colour, and most of the sheet
    /// between the marks must have that of the background.
    pub(super) fn colors(
        &self,
        all: &[Sought<'_>],
        page: &ExpectedPage,
        raster: &Raster,
    ) -> Result<(), Flaw> {
        let (background, palette) = (page.setup.background.0, &self.expected.palette);
        let is_black = || page.page.marks.iter().all(|mark| mark.color == BLACK);
        if !self.judges_colors(page) || raster.rgb.is_none() && background == WHITE && is_black() {
            return Ok(());
        }
        let figures = Index::new(self.zones(page.figures.iter()));
        let marks = Index::of_topmost(
            all.iter().zip(0..).map(|(one, index)| (one.extent, one.mark.color, index)),
        );
        for sought @ &Sought { mark, extent, .. } in all.iter().filter(|sought| sought.visible) {
            let accepts = |seen| palette.accepts(mark.color, seen);
            let others = |area| {
                marks
                    .overlapping(area)
                    .map(|index| &all[index])
                    .filter(|other| other.mark.color != mark.color)
            };
            let is_exposed = |area: &Rect| {
                !figures.overlaps(*area) && others(*area).all(|other| other.layer < sought.layer)
            };
            let has_color = |at: Rect| accepts(raster.color_at(at.corner())) && is_exposed(&at);
            let areas: Vec<_> = match sought.core {
                Some(core) if probes(core).any(has_color) => continue,
                // Text on a colour box hides only a part of it.
                Some(core) => probes(core).filter(is_exposed).collect(),
                None if shows(sought, raster, accepts) => continue,
                None => [extent].into_iter().filter(is_exposed).collect(),
            };
            let seen = || areas.iter().flat_map(|area| area.pixels()).map(|at| raster.color_at(at));
            // Where its very pixels are known, a neighbour in its extent must not speak for it.
            let is_pinned = sought.stamp.as_ref().is_some_and(|stamp| stamp.is_exact())
                && others(extent).next().is_none();
            if areas.is_empty() || !is_pinned && seen().any(accepts) {
                continue;
            }
            let ground: Vec<_> =
                others(extent).map(|other| other.mark.color).chain([WHITE, background]).collect();
            let is_blend =
                |seen| ground.iter().any(|&one| smoothed::is_blend(seen, mark.color, one));
            if self.tolerances.smoothing.is_some()
                && smoothed::is_thin(mark)
                && seen().any(is_blend)
            {
                continue;
            }
            let is_ground = |seen| ground.iter().any(|&one| palette.accepts(one, seen));
            let other = seen().find(|&seen| !is_ground(seen) && !accepts(seen));
            return Err(other
                .map_or_else(|| self.missing(mark, true), |seen| self.miscolored(mark, seen))
                .at(extent));
        }
        let sheet = page.sheet(self.expected.dpi).meet(raster.reach);
        let bare = probes(sheet).filter(|&at| !marks.overlaps(at) && !figures.overlaps(at));
        let (right, wrong): (Vec<_>, Vec<_>) = bare
            .map(|at| self.background(page, raster.color_at(at.corner())))
            .partition(Result::is_ok);
        if wrong.len() > right.len() { wrong.into_iter().collect() } else { Ok(()) }
    }
}
