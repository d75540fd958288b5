//! Judges a page image: every mark lies where it may, and no ink is left unexplained.

use std::borrow::Cow;
use std::collections::HashMap;

use dvitrip_corpus::FigureCheck;

use super::described::{Scene, bounds};
use super::tinted::is_dark;
use super::{Judge, Passed, smoothed};
use crate::compare::search::Search;
use crate::compare::{Index, Sought};
use crate::expect::ExpectedPage;
use crate::model::{Axis, BLACK, Ink, Mark, Point, Raster, Rect, Rgb};
use crate::outcome::{Fault, Flaw};
use crate::tolerance::{DRIFT, LOOSE_STROKE, Likeness, SURELY_DARK};

impl Judge<'_> {
    pub(super) fn shows_as_ink(&self, color: Rgb) -> bool {
        color == BLACK
            || self.tolerances.colors && color.iter().any(|&channel| channel < SURELY_DARK)
    }

    /// The parts of the sheet in which earlier marks may be hidden, each with its layer.
    fn covers(&self, page: &ExpectedPage, marks: &[Sought<'_>]) -> Index {
        let erased = page.checks.iter().filter_map(|check| match check {
            FigureCheck::Area { outline, coverage } if *coverage.start() <= 0.0 => {
                Some((bounds(outline).moved(self.origin), usize::MAX))
            }
            _ => None,
        });
        let pale = marks.iter().filter(|sought| !self.shows_as_ink(sought.mark.color));
        let pale_figures = self.zones(page.figures.iter().filter(|figure| !self.is_inked(figure)));
        let covers =
            erased.chain(pale.map(|sought| (sought.extent, sought.layer))).chain(pale_figures);
        Index::of_topmost(covers.map(|(area, layer)| (area, (), layer)))
    }

    /// What glyphs are sought in.
    fn ink_for_glyphs<'i>(&self, ink: &'i Ink) -> Cow<'i, Ink> {
        let mut ink = match self.tolerances.likeness {
            Likeness::Loose => Cow::Owned(ink.grown(LOOSE_STROKE)),
            _ => Cow::Borrowed(ink),
        };
        // There is no telling what lay beyond the box of a cropped page.
        if let Some((frame, cut)) = self.cut.as_ref().filter(|(_, cut)| !cut.is_empty()) {
            let (frame, ink) = (frame.moved(self.origin), ink.to_mut());
            let inside = ink.crop(frame);
            cut.iter().for_each(|area| ink.fill(area.moved(self.origin).grown(DRIFT), true));
            ink.fill(frame, false);
            ink.add(&inside, frame.corner());
        }
        ink
    }

    /// `wanted` are the page's marks, each with its layer.
    pub(super) fn picture<'m>(
        &mut self,
        page: &ExpectedPage,
        wanted: impl Iterator<Item = (usize, &'m Mark)>,
        raster: &Raster,
    ) -> Result<Passed, Flaw> {
        let mut marks = Vec::with_capacity(page.page.marks.len());
        marks.extend(wanted.filter_map(|(layer, mark)| {
            Some(Sought { layer, ..self.stamps.sought(mark, raster.reach)? })
        }));
        let sheet = page.sheet(self.expected.dpi);
        let figures = page.figures.iter().map(|figure| figure.area.moved(self.origin));
        let extents = marks.iter().map(|mark| mark.extent).chain(figures);
        let unseen = extents
            .filter(|&extent| !raster.ink.bounds().holds(extent) && sheet.holds(extent))
            .count();
        if page.page.background.is_none() {
            self.looks(page, raster, marks.iter().map(|mark| mark.extent.moved(-self.origin)))?;
        }
        let tinted = self.is_tinted(page).then(|| self.tinted(page, &marks, raster));
        if let Some(verdict) = tinted.clone().filter(|_| is_dark(page)) {
            return verdict.map(|()| Passed { unseen });
        }
        let covers = self.covers(page, &marks);
        // A pale mark is among the covers, so it counts as covered itself.
        let is_covered = |area, layer| {
            !covers.is_empty() && covers.overlapping(area).any(|cover| cover >= layer)
        };
        for mark in marks.iter_mut().filter(|mark| is_covered(mark.extent, mark.layer)) {
            mark.stamp = None;
        }
        let smoothed = self.tolerances.smoothing.map(|_| smoothed::inks(page, raster));
        let [strong, faint] = smoothed.as_ref().map_or([&raster.ink; 2], <[Ink; 2]>::each_ref);
        let for_glyphs = self.ink_for_glyphs(faint);
        let mut search = Search::new(marks, strong, [&for_glyphs, faint]);
        let scene = Scene::new(raster, page, self.origin, self.expected.dpi);
        let rest = search.unexplained(|rest| scene.excuse(rest));
        if !search.marks.iter().any(Sought::is_lost) {
            scene.check(
                search.marks.iter().filter(|mark| mark.stamp.is_some()).map(|mark| mark.extent),
            )?;
            if !page.paths.is_empty() {
                self.paths(page, search.marks.iter().map(|mark| mark.extent), raster)?;
            } else if !page.figures.is_empty() {
                let is_hidden =
                    |area, layer| search.extents().overlaps(area) || is_covered(area, layer);
                self.lines(&scene, &search.beyond_marks(), is_hidden)?;
                self.shades(&scene, is_hidden)?;
            }
        }
        let figure_at = |area: Rect| {
            let touches = |zone: &Rect| zone.overlaps(area.grown(1));
            Some(
                page.figures.iter().find(|figure| scene.leeway(figure).iter().any(touches))?.clause,
            )
        };
        self.diagnose(&search, &rest, figure_at).map_or(Ok(()), Err)?;
        self.alignment(&search.marks)?;
        self.colors(&search.marks, page, raster)?;
        tinted.unwrap_or(Ok(())).map(|()| Passed { unseen })
    }

    /// Marks at one h share a column, and marks at one v a row, however a driver rounds.
    fn alignment(&self, marks: &[Sought<'_>]) -> Result<(), Flaw> {
        if !self.expected.aligned || self.tolerances.vector {
            return Ok(());
        }
        let exact =
            marks.iter().filter(|mark| mark.stamp.as_ref().is_some_and(|stamp| stamp.is_exact()));
        // By axis and true position, the first mark there and its pixel.
        let mut first = HashMap::new();
        for (this, here) in exact.filter_map(|mark| Some((mark, mark.position(mark.found?)))) {
            for axis in Axis::BOTH {
                let key = (axis, this.mark.at.units.unwrap_or_default()[axis] as i64);
                let &mut (that, there) = first.entry(key).or_insert((this, here[axis]));
                if here[axis] != there {
                    let (by, [item, other]) =
                        (here[axis] - there, [this, that].map(|one| self.expected.item(one.mark)));
                    let clause = self.clause_of_move(Point::splat(by as f64));
                    return Err(Fault::Misaligned(item, other, axis, by)
                        .breaks(clause)
                        .at(this.extent.join(that.extent)));
                }
            }
        }
        Ok(())
    }
}
