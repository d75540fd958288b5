//! Judges a cropped page: puts it back on a sheet, where it is judged like any other, and holds its
//! box to what the driver declares.

use std::collections::HashMap;

use dvitrip_driver::font::FontSource;
use kurbo::{Affine, Shape as _};

use super::{Judge, Placed, wrong_marks};
use crate::expect::{ExpectedPage, MarkBox};
use crate::model::{Body, Drawing, Mark, Page, Point, Raster, Rect, Rgb, WHITE, point};
use crate::outcome::{Fault, Flaw};
use crate::tolerance::{BOX_INSIDE, BOX_OUTSIDE_POINTS, Crop, DRIFT, PAINTING};

/// The inches that letter and A4 paper both have. A driver may crop either.
const COMMON_SHEET: Point<f64> = point(8.27, 11.0);
/// How often a page is shifted to bring one more mark into its place.
const SHIFTS: usize = 4;
/// The pixels along each side of a picture at which its background is sought.
const PROBES: i64 = 64;

/// The pixels by which a mark that is out of place is beyond its allowed ones.
fn excess(flaw: &Flaw) -> Option<Point<f64>> {
    let Fault::Moved(_, _, window, seen) = *flaw.fault else { return None };
    Some(seen.zip(window, |n, span| n - n.clamp(span.low as f64, span.high as f64)))
}

/// A page turned counterclockwise by a multiple of 90 degrees. A list has no sheet to turn.
fn turned(page: Page, degrees: i32) -> Page {
    match page.picture {
        _ if degrees == 0 => page,
        Some(raster) => raster.turned(degrees).into(),
        None if page.is_drawn => page.turned(degrees),
        None => page,
    }
}

impl Judge<'_> {
    pub fn is_for_cropped(&self) -> bool {
        self.tolerances.crop.is_some()
    }

    /// The colour that a picture has between its marks, which a sheet around it would have too.
    /// `origin` is the pixel of the DVI origin in it.
    fn ground_around(&self, page: &ExpectedPage, raster: &Raster, origin: Point) -> Rgb {
        let (wanted, palette) = (page.setup.background.0, &self.expected.palette);
        if !self.tolerances.colors || wanted == WHITE && raster.rgb.is_none() {
            return WHITE;
        }
        let rules = page.page.marks.iter().filter(|mark| mark.is_rule());
        let figures = page.figures.iter().map(|figure| figure.area);
        let solid: Vec<_> = rules.filter_map(|rule| self.area(rule)).chain(figures).collect();
        let mut counts = HashMap::new();
        for step in Rect::at([0, 0], [PROBES; 2]).pixels() {
            let at = raster.size().zip(step, |side, n| side * n / PROBES);
            if !solid.iter().any(|area| area.grown(DRIFT).holds(Rect::pixel(at - origin))) {
                *counts.entry(raster.color_at(at)).or_insert(0) += 1;
            }
        }
        let mut inks: Vec<_> = page.page.marks.iter().map(|mark| mark.color).collect();
        inks.sort_unstable();
        inks.dedup();
        // Tight around a glyph, there is more of its colour than of any other.
        counts.retain(|&seen, _| {
            palette.accepts(wanted, seen) || !inks.iter().any(|&ink| palette.accepts(ink, seen))
        });
        let most = counts.into_iter().max_by_key(|&(seen, count)| (count, seen));
        most.map_or(wanted, |(seen, _)| seen)
    }

    /// A background fills only the box of a cropped page. This makes it fill the sheet.
    fn spread_background(&self, page: &ExpectedPage, on_sheet: &mut Page, frame: kurbo::Rect) {
        let (size, wanted) = (on_sheet.drawn_size(), page.setup.background.0);
        let sheet = kurbo::Rect::new(0.0, 0.0, size.x, size.y).to_path(0.0);
        let is_background = |mark: &&mut Mark| {
            let inside = frame.inflate(-(PAINTING as f64), -(PAINTING as f64));
            mark.drawing().is_some_and(|drawing| drawing.is_rectangle())
                && mark.drawn_bounds().is_some_and(|area| area.contains_rect(inside))
                && (page.sets_background || wanted != WHITE || mark.color == WHITE)
        };
        if let Some(first) = on_sheet.marks.first_mut().filter(is_background)
            && let Some(drawing) = Drawing::new(Body::Outline(sheet.into()))
        {
            *first = Mark::drawn(drawing.into(), Point::default(), first.color);
        }
    }

    /// The driver's box from the DVI origin, if that lies at `origin` on its page.
    fn frame_of(&self, seen: &Page, origin: Point<f64>) -> Option<kurbo::Rect> {
        let drawn = seen.is_drawn.then(|| seen.drawn_size());
        let size = seen.picture.as_ref().map(|raster| raster.size().to_f64()).or(drawn)?;
        let own = seen.frame.map(|inches| inches.scale_from_origin(self.expected.dpi.into()));
        Some(own.unwrap_or(kurbo::Rect::new(0.0, 0.0, size.x, size.y)) - kurbo::Vec2::from(origin))
    }

    /// The page on a sheet that holds both it and any usual paper.
    fn on_sheet(&self, page: &ExpectedPage, seen: &Page, origin: Point<f64>) -> Page {
        let Some(frame) = self.frame_of(seen, origin) else {
            return seen.moved(-origin, self.scale_of(seen));
        };
        let (dpi, corner) = (f64::from(self.expected.dpi), self.origin.to_f64() - origin);
        let usual =
            if page.setup.rotation % 180 == 0 { COMMON_SHEET } else { COMMON_SHEET.swapped() };
        // A mark at the edge of the box must count as wholly on the sheet, with all its leeway.
        let far =
            point(frame.x1, frame.y1) + self.origin.to_f64() + Point::splat(4.0 * DRIFT as f64);
        let size = far.zip(usual * dpi, f64::max);
        let Some(raster) = &seen.picture else {
            let mut moved = Page { sheet: Some(size * dpi.recip()), ..seen.moved(corner, 1.0) };
            let to_sheet = Affine::translate(self.origin.to_f64());
            self.spread_background(page, &mut moved, to_sheet.transform_rect_bbox(frame));
            return moved;
        };
        // A wild guess at the origin must not ask for a sheet of any size.
        let size = size.round().zip(raster.size() + (usual * dpi).round(), i64::min);
        let ground = self.ground_around(page, raster, origin.round());
        raster.on_sheet(corner.round(), size, ground).into()
    }

    /// The ink of the glyphs that a box around their TFM boxes cuts, from the DVI origin.
    fn cut_glyphs(&self, page: &ExpectedPage, frame: kurbo::Rect) -> Vec<Rect> {
        let (slack, pixels) = (DRIFT as f64, Rect::touched_by(frame));
        let is_cut = |(mark, &MarkBox { area: own, .. }): (&Mark, &MarkBox)| {
            let is_boxed = mark.glyph().is_some()
                && (own.area() == 0.0 || frame.inflate(slack, slack).contains_rect(own));
            self.area(mark).filter(|&area| is_boxed && !pixels.holds(area))
        };
        page.page.marks.iter().zip(&page.boxes).filter_map(is_cut).collect()
    }

    fn at_origin(
        &mut self,
        page: &ExpectedPage,
        seen: &Page,
        origin: Point<f64>,
        fonts: &mut dyn FontSource,
    ) -> Placed {
        let (crop, frame) = (self.tolerances.crop.unwrap_or_default(), self.frame_of(seen, origin));
        let may_cut = frame.filter(|_| !crop.holds_ink && seen.frame.is_none());
        self.cut = may_cut.map(|frame| (Rect::touched_by(frame), self.cut_glyphs(page, frame)));
        let on_sheet = turned(self.on_sheet(page, seen, origin), page.setup.rotation);
        let verdict = self.ink(page, &on_sheet, fonts).and_then(|passed| {
            self.links(page, &on_sheet)?;
            frame.map_or(Ok(()), |frame| self.frame_fits(page, frame, crop)).map(|()| passed)
        });
        (on_sheet, verdict)
    }

    /// Judges a page at each place where its origin may be, and gives it at the best of them.
    pub fn cropped_page(
        &mut self,
        page: &ExpectedPage,
        seen: Page,
        fonts: &mut dyn FontSource,
    ) -> Placed {
        let seen = turned(seen, -page.setup.rotation);
        let (origins, mut best) = (self.origins(page, &seen), None);
        for start in &origins {
            let mut origin = start.at;
            for _ in 0..=SHIFTS {
                let placed = self.at_origin(page, &seen, origin, fonts);
                let Err(flaw) = &placed.1 else { return placed };
                let shifted = excess(flaw).map(|by| origin + by).filter(|&next| next != origin);
                // What is wrong is told from where a mark puts the origin, if any does. A shift that
                // only puts another mark out of place tells nothing.
                let is_telling = start.is_sighted == origins[0].is_sighted
                    && (origin == start.at || excess(flaw).is_none());
                let is_better = |best: &Placed| {
                    wrong_marks(&placed) < wrong_marks(best) + usize::from(origin != start.at)
                };
                if is_telling && best.as_ref().is_none_or(is_better) {
                    best = Some(placed);
                }
                let Some(next) = shifted.filter(|&next| start.allows(next)) else { break };
                origin = next;
            }
        }
        best.unwrap_or_else(|| self.at_origin(page, &seen, Point::default(), fonts))
    }

    /// The box must hold each mark, and in a case on boxes, no more than the driver declares.
    fn frame_fits(&self, page: &ExpectedPage, frame: kurbo::Rect, crop: Crop) -> Result<(), Flaw> {
        if !crop.is_judged && !self.tolerances.undescribed {
            return Ok(());
        }
        let (dpi, paper) = (self.expected.dpi, page.sheet(self.expected.dpi).moved(-self.origin));
        let flaw = |fault: Fault, area| {
            fault.breaks("paper.crop").at(Rect::touched_by(area).moved(self.origin))
        };
        let inside = BOX_INSIDE + if crop.is_judged { 0.0 } else { DRIFT as f64 };
        let mut enclosed = Vec::from_iter(crop.has_origin.then_some(kurbo::Rect::ZERO));
        for (mark, &MarkBox { area: own, .. }) in page.page.marks.iter().zip(&page.boxes) {
            let Some(area) = self.area(mark) else { continue };
            let ink = area.to_f64();
            enclosed.extend(
                crop.has_ink.then_some(ink).into_iter().chain(crop.has_metrics.then_some(own)),
            );
            let needed = if crop.holds_ink { ink } else { ink.intersect(own) };
            // What a driver does not model, or nobody sees, may go.
            let counts =
                mark.transform.is_none() && self.shows_as_ink(mark.color) && paper.holds(area);
            if counts && needed.area() > 0.0 && !frame.inflate(inside, inside).contains_rect(needed)
            {
                return Err(flaw(
                    Fault::BoxCuts(self.expected.item(mark), frame),
                    frame.union(ink),
                ));
            }
        }
        let Some(most) = enclosed.into_iter().reduce(|a, b| a.union(b)) else { return Ok(()) };
        let margin = (crop.margin + BOX_OUTSIDE_POINTS) * f64::from(dpi) / 72.0 + BOX_INSIDE;
        if crop.is_judged && !most.inflate(margin, margin).contains_rect(frame) {
            return Err(flaw(Fault::BoxTooLarge(most, frame), frame));
        }
        Ok(())
    }
}
