//! Judges figures that no case describes, by roughly where the reference's drawing has ink.

use std::cell::LazyCell;

use super::Judge;
use super::described::Scene;
use crate::compare::Index;
use crate::expect::DrawnFigure;
use crate::model::{Ink, Rect, WHITE};
use crate::outcome::{Fault, FigureFault, Flaw};
use crate::tolerance::{MITRE, OVERPAINT, figure_room};

impl Scene<'_> {
    /// The parts of the sheet in which another driver's drawing of a figure may leave ink. Those of
    /// a thin solid line follow its course, so that a frame excuses nothing inside it.
    pub fn leeway(&self, figure: &DrawnFigure) -> Vec<Rect> {
        let whole = self.near(figure.area);
        match figure.pen {
            Some(pen) if figure.is_solid() => {
                let room = figure_room(figure.area, self.sheet.dpi) + MITRE * pen;
                self.patches(figure).map(|patch| patch.grown(room).meet(whole)).collect()
            }
            _ => vec![whole],
        }
    }

    fn patches(&self, figure: &DrawnFigure) -> impl Iterator<Item = Rect> {
        figure.patches.iter().map(|patch| patch.moved(self.sheet.origin))
    }

    fn missing(&self, figure: &DrawnFigure) -> Flaw {
        let fault = Fault::Figure(figure.area.corner().to_f64(), FigureFault::Missing);
        fault.breaks(figure.clause).at(self.near(figure.area))
    }
}

impl Judge<'_> {
    pub(super) fn is_inked(&self, figure: &DrawnFigure) -> bool {
        figure.color.is_some_and(|color| self.shows_as_ink(color))
    }

    /// The parts of the sheet in which figures may paint over marks, each with its layer.
    pub(super) fn zones<'f>(
        &self,
        figures: impl Iterator<Item = &'f DrawnFigure>,
    ) -> impl Iterator<Item = (Rect, usize)> {
        let zone = |patch: &Rect| patch.moved(self.origin).grown(OVERPAINT);
        figures.flat_map(move |one| one.patches.iter().map(move |patch| (zone(patch), one.layer)))
    }

    /// Each figure must leave ink along its course. `ink` is what glyphs and rules do not explain,
    /// and `is_hidden` says whether a part of the sheet can show nothing of a layer.
    pub(super) fn lines(
        &self,
        scene: &Scene<'_>,
        ink: &Ink,
        is_hidden: impl Fn(Rect, usize) -> bool,
    ) -> Result<(), Flaw> {
        // One that is partly off the page may be left out (`level0.2.6.4`). The reference cuts
        // its drawing at the edge, so that is any which touches it.
        let is_whole = |figure: &DrawnFigure| {
            scene.raster.reach.holds(figure.area.moved(self.origin).grown(1))
        };
        let must_show = |one: &&DrawnFigure| self.is_inked(one) && !one.is_dot && is_whole(one);
        for figure in scene.page.figures.iter().filter(must_show) {
            let (blank, inked): (Vec<_>, Vec<_>) = scene
                .patches(figure)
                .filter(|&patch| !is_hidden(patch, figure.layer))
                .partition(|patch| {
                    ink.crop(patch.grown(figure_room(figure.area, scene.sheet.dpi))).is_blank()
                });
            if blank.len() > inked.len() && (figure.is_solid() || inked.is_empty()) {
                return Err(scene.missing(figure));
            }
        }
        Ok(())
    }

    /// Each shade must leave a pixel that is not white, away from outlines and other marks.
    pub(super) fn shades(
        &self,
        scene: &Scene<'_>,
        is_hidden: impl Fn(Rect, usize) -> bool,
    ) -> Result<(), Flaw> {
        let Scene { page, raster, .. } = scene;
        let inked = page.figures.iter().filter(|figure| self.is_inked(figure));
        let outlines = LazyCell::new(|| Index::new(self.zones(inked)));
        for shade in page.figures.iter().filter(|figure| figure.tints) {
            let is_bare =
                |patch: &Rect| !outlines.overlaps(*patch) && !is_hidden(*patch, shade.layer + 1);
            let mut bare = scene.patches(shade).filter(is_bare).flat_map(Rect::pixels).peekable();
            if bare.peek().is_some()
                && raster.reach.holds(scene.near(shade.area))
                && bare.all(|at| raster.color_at(at) == WHITE)
            {
                return Err(scene.missing(shade));
            }
        }
        Ok(())
    }
}
