//! Judges included graphics: in a list by their corners, and otherwise by their look, unless a case
//! describes that.

use dvitrip_driver::Area;
use dvitrip_driver::font::FontSource;

use super::Judge;
use super::sitting::Sitting;
use crate::compare::Index;
use crate::expect::{ExpectedGraphic, ExpectedPage, Square, Tone};
use crate::model::{Annotation, Body, Mark, Page, Point, Raster, Rect, Rgb};
use crate::outcome::{Fault, Flaw, GraphicFault};
use crate::tolerance::{
    GRAPHIC_COLOR, GRAPHIC_INK, GRAPHIC_PAPER, GRAPHIC_PERCENT, IMAGE_COLOR, figure_room,
    line_slack,
};

const CLAUSE: &str = "image.place";
/// Fewer wrong squares than this tell nothing.
const LEAST_SQUARES: usize = 4;

fn graphics(page: &Page) -> impl Iterator<Item = (&String, &[kurbo::Point; 4])> {
    page.annotations.iter().filter_map(|annotation| match annotation {
        Annotation::Graphic(file, corners) => Some((file, corners)),
        _ => None,
    })
}

impl Judge<'_> {
    pub(super) fn listed_graphics(&self, page: &ExpectedPage, seen: &Page) -> Result<(), Flaw> {
        if !self.tolerances.claims.has_any(Area::Image) {
            return Ok(());
        }
        let (to_pixels, slack) = (self.pixels_of(seen), line_slack(self.expected.dpi));
        let mut spare: Vec<_> = graphics(seen).collect();
        for (file, corners) in graphics(&page.page) {
            let corners = corners.map(|at| Point::from(at) * self.expected.scale);
            let is_it = |&(other, its): &(&String, &[kurbo::Point; 4])| {
                let is_near =
                    |i: usize| (Point::from(to_pixels * its[i]) - corners[i]).length() <= slack;
                other.rsplit('/').next() == file.rsplit('/').next() && (0..4).all(is_near)
            };
            let Some(at) = spare.iter().position(is_it) else {
                let fault = GraphicFault::Unlisted(corners.map(Point::round));
                let area = Rect::around(corners).moved(self.origin);
                return Err(Fault::Graphic(file.clone(), fault).breaks(CLAUSE).at(area));
            };
            spare.remove(at);
        }
        let stray = |&(file, _): &(&String, _)| Fault::Graphic(file.clone(), GraphicFault::Stray);
        spare.first().map_or(Ok(()), |one| Err(stray(one).breaks(CLAUSE)))
    }

    /// `is_mixed` says whether a part of the page may show anything but this graphic.
    fn look(
        &self,
        graphic: &ExpectedGraphic,
        raster: &Raster,
        ground: Rgb,
        is_mixed: impl Fn(Rect) -> bool,
    ) -> Result<(), Flaw> {
        let square =
            |area: Rect| Square::of(area.moved(self.origin), ground, |at| raster.color_at(at));
        let shown = |color @ [red, green, blue]: Rgb| match raster.rgb {
            Some(_) => color,
            None => {
                [((30 * u32::from(red) + 59 * u32::from(green) + 11 * u32::from(blue)) / 100) as u8;
                    3]
            }
        };
        let is_exact = raster.rgb.is_some() && graphic.is_exact;
        let most = if is_exact { IMAGE_COLOR } else { GRAPHIC_COLOR };
        // For inked, blank and coloured squares: how many are wrong, and how many there are.
        let mut counts = [(0, 0); 3];
        let mut count = |kind: usize, is_wrong: bool| {
            counts[kind] = (counts[kind].0 + usize::from(is_wrong), counts[kind].1 + 1);
        };
        for &(area, Tone { is_inked, means }) in &graphic.squares {
            let near = area.grown(graphic.slack);
            if is_mixed(near) || !raster.reach.holds(near.moved(self.origin)) {
                continue;
            }
            let (seen, [least, greatest]) = (square(area), means.map(shown));
            let is_off =
                |i: usize| seen.mean[i].abs_diff(seen.mean[i].clamp(least[i], greatest[i])) > most;
            let is_off = (0..3).any(is_off);
            match is_inked {
                Some(true) => count(0, square(near).contrast <= GRAPHIC_PAPER),
                Some(false) => count(1, seen.contrast > GRAPHIC_INK),
                None => {}
            }
            if is_off || is_inked != Some(false) {
                count(2, is_off);
            }
        }
        let faults = [GraphicFault::Blank, GraphicFault::Inked, GraphicFault::Colors];
        let mut kinds = counts.into_iter().zip(faults);
        let worst = kinds.find(|&((wrong, all), _)| {
            wrong >= LEAST_SQUARES && 100 * wrong > GRAPHIC_PERCENT * all
        });
        let Some(((wrong, all), fault)) = worst else { return Ok(()) };
        let fault = Fault::Graphic(graphic.file.clone(), fault(100 * wrong / all));
        Err(fault.breaks(CLAUSE).at(graphic.area.moved(self.origin)))
    }

    /// `others` are the areas of what else the picture shows, from the DVI origin.
    pub(super) fn looks(
        &self,
        page: &ExpectedPage,
        raster: &Raster,
        others: impl Iterator<Item = Rect>,
    ) -> Result<(), Flaw> {
        if page.graphics.is_empty() {
            return Ok(());
        }
        let (others, figures) = (
            Index::new(others.zip(0..)),
            Index::new(page.figures.iter().map(|one| one.area).zip(0..)),
        );
        // One figure there is the graphic itself.
        let is_mixed = |area| others.overlaps(area) || figures.overlapping(area).nth(1).is_some();
        let ground = page.setup.background.0;
        page.graphics.iter().try_for_each(|graphic| self.look(graphic, raster, ground, is_mixed))
    }
}

impl Sitting<'_, '_> {
    /// Whether a mark that is none of the document's lies where a graphic does.
    pub(super) fn is_in_graphic(&self, mark: &Mark) -> bool {
        let room = |area: Rect| area.grown(figure_room(area, self.judge.expected.dpi));
        let (area, graphics) = (|| self.area(mark).meet(self.sheet()), self.page.graphics.iter());
        // A clip may leave only a little of a large shape.
        let clips = || {
            mark.drawing()
                .into_iter()
                .flat_map(|drawing| &drawing.clips)
                .filter_map(|clip| clip.bounds())
        };
        let on_page = |bounds| {
            Rect::touched_by(bounds + kurbo::Vec2::from(mark.at.units.unwrap_or_default()))
                .moved(-self.judge.origin)
        };
        graphics
            .into_iter()
            .any(|graphic| room(graphic.area).holds(clips().map(on_page).fold(area(), Rect::meet)))
    }

    /// `marks` are those that lie where the graphics do.
    pub(super) fn graphics(&self, marks: &[&Mark], fonts: &mut dyn FontSource) -> Result<(), Flaw> {
        if self.page.graphics.is_empty() {
            return Ok(());
        }
        let drawings = Page {
            is_drawn: true,
            sheet: self.listed.sheet,
            background: self.listed.background,
            ..self.listed.with_only(marks.iter().copied().cloned().collect())
        };
        // We cannot paint text whose font the output only names.
        let is_named = |mark: &&&Mark| {
            mark.drawing().is_some_and(|one| matches!(one.body, Body::Named { .. }))
        };
        let named = marks.iter().filter(is_named).map(|mark| self.area(mark));
        self.judge.looks(self.page, &self.judge.paint(self.page, &drawings, fonts), named)
    }
}
