//! Judges a picture by colour, where being ink or not tells too little: pale text, text in a colour
//! box, and a dark background.
//!
//! It goes through the marks from the top one down. Each must have its colour in every pixel that
//! no later mark covers, and no pixel may be left that neither they nor the background explain.

use std::collections::HashMap;

use super::Judge;
use super::color::probes;
use super::described::Scene;
use crate::compare::Sought;
use crate::expect::ExpectedPage;
use crate::model::{BLACK, Ink, Point, Raster, Rect, Rgb, point};
use crate::outcome::{Flaw, Item};
use crate::tolerance::{DARK_BACKGROUND, SAME_COLOR};

/// How far from its place a mark that is lost is sought, in pixels.
const NEARBY: i64 = 24;

fn is_same(a: Rgb, b: Rgb) -> bool {
    (0..3).all(|i| a[i].abs_diff(b[i]) <= SAME_COLOR)
}

/// Whether a page's background may count as ink in a driver's picture.
pub fn is_dark(page: &ExpectedPage) -> bool {
    Raster::is_ink(page.setup.background.0.map(|channel| channel.saturating_sub(DARK_BACKGROUND)))
}

/// The pixels of an area whose colours meet a test.
fn plane(raster: &Raster, area: Rect, meets: impl Fn(Rgb) -> bool) -> Ink {
    let mut last = (BLACK, meets(BLACK));
    Ink::from_fn(area.size(), |x, y| {
        let color = raster.color_at(area.corner() + point(x, y));
        if color != last.0 {
            last = (color, meets(color));
        }
        last.1
    })
}

impl Judge<'_> {
    /// Whether a page has colours, and its picture is the driver's own and has the very bitmaps.
    pub(super) fn is_tinted(&self, page: &ExpectedPage) -> bool {
        let tolerances = &self.tolerances;
        let has_colors = || {
            page.page.background.is_some() || page.page.marks.iter().any(|mark| mark.color != BLACK)
        };
        tolerances.undescribed
            && tolerances.has_exact_colors()
            && self.judges_colors(page)
            && has_colors()
    }

    /// The driver's own colour for the background.
    fn ground(&self, page: &ExpectedPage, raster: &Raster) -> Rgb {
        let (wanted, mut counts) = (page.setup.background.0, HashMap::new());
        let sheet = page.sheet(self.expected.dpi).meet(raster.reach);
        probes(sheet).for_each(|at| *counts.entry(raster.color_at(at.corner())).or_insert(0) += 1);
        let accepted =
            counts.into_iter().filter(|&(seen, _)| self.expected.palette.accepts(wanted, seen));
        accepted.max_by_key(|&(seen, count)| (count, seen)).map_or(wanted, |(seen, _)| seen)
    }

    /// `marks` are the page's, in their order.
    pub(super) fn tinted(
        &self,
        page: &ExpectedPage,
        marks: &[Sought<'_>],
        raster: &Raster,
    ) -> Result<(), Flaw> {
        let (palette, background) = (&self.expected.palette, page.setup.background.0);
        let (ground, sheet) = (self.ground(page, raster), raster.ink.bounds());
        let mut rest = plane(raster, sheet, |seen| !is_same(seen, ground));
        let scene = Scene::new(raster, page, self.origin, self.expected.dpi);
        // What is painted over the marks that are still to come, or may be.
        let mut covered = Ink::solid(sheet.size());
        scene.excuse(&mut covered);
        covered.toggle(&Ink::solid(sheet.size()), Point::default());
        let pixels_of = |color: Rgb, area: Rect| {
            // A loose match of a colour must not take in the paper, unless it may well be the same.
            let may_be_ground =
                is_same(color, background) || palette.accepts(color, ground) && color != BLACK;
            plane(raster, area, |seen| {
                palette.accepts(color, seen) && (may_be_ground || seen != ground)
            })
        };
        let mut lost = Vec::new();
        for sought @ &Sought { mark, extent, corners, .. } in marks.iter().rev() {
            let Some(stamp) = &sought.stamp else {
                covered.fill(extent, true);
                continue;
            };
            let (mut shown, own) = (covered.crop(extent), pixels_of(mark.color, extent));
            shown.add(&own, [0, 0]);
            let mut painted = Ink::new(extent.size());
            let places = corners.pixels().map(|at| at - extent.corner());
            places
                .filter(|&at| stamp.lies_in(&shown, at))
                .for_each(|at| stamp.paint(&mut painted, at));
            if painted.is_blank() && !stamp.must.is_blank() {
                lost.push(sought);
                covered.fill(extent, true);
            }
            covered.add(&painted, extent.corner());
            painted.keep(&own);
            rest.remove(&painted, extent.corner());
        }
        // Text that has moved spoils the box that it stands in, too.
        let first = lost.iter().rev().find(|sought| !sought.mark.is_rule()).or(lost.last());
        if let Some(&sought @ &Sought { mark, extent, home, .. }) = first {
            let area = extent.grown(NEARBY);
            let own = pixels_of(mark.color, area);
            // In a box of its own colour, it would be found anywhere.
            let is_there = |&at: &Point| {
                let Some(must) = sought.stamp.as_ref().map(|stamp| &stamp.must) else {
                    return false;
                };
                !mark.is_rule() && own.crop(Rect::at(at - area.corner(), must.size())) == *must
            };
            let elsewhere = Rect::pixel(home).grown(NEARBY).pixels().filter(is_there);
            let flaw = match elsewhere.min_by_key(|&at| (at - home).steps()) {
                Some(at) => self.moved(mark, sought.position(at).to_f64()),
                None => self.missing(mark, true),
            };
            return Err(Flaw { marks: lost.len(), ..flaw.at(extent) });
        }
        if 2 * rest.count() > sheet.size().area() as u64 {
            let seen = rest.pixels(0).next().map_or(ground, |at| raster.color_at(at));
            self.background(page, seen)?;
        }
        scene.excuse(&mut rest);
        marks.iter().filter(|one| one.stamp.is_none()).for_each(|one| rest.fill(one.extent, false));
        // A background may stop at the edge of the document's paper, or of the printer's reach.
        let area = page.sheet(self.expected.dpi).meet(raster.reach).grown(-1);
        let mut rest = rest.crop(area);
        let Some(seed) = rest.pixels(0).next() else { return Ok(()) };
        let stray = rest.take_shape(seed).area().moved(area.corner());
        Err(self.stray(Item::Shape(stray.size()), stray))
    }
}
