//! Figures that no case describes. The reference's drawing says roughly where they leave ink.

use std::cell::LazyCell;

use super::color::colors_in;
use super::geometry::Scene;
use super::index::Index;
use super::{ExpectedPage, Flaw, Judge, Kind};
use crate::page::{Ink, Raster, Rect, Rgb, WHITE};

/// A figure is cut into at most this many patches along its longer side.
const PATCHES: i64 = 32;
/// The side of the smallest patch, in pixels.
const LEAST_PATCH: i64 = 16;
/// Pixels by which another driver's figure may paint over marks beyond the reference's.
const OVERPAINT: i64 = 4;
/// A mitre reaches this many widths of its pen beyond the corner, at PostScript's usual limit.
const MITRE: i64 = 5;
/// From this share of ink on, a shade shows on any device.
pub const VISIBLE_SHADE: f64 = 0.25;
/// The only commands whose whole course the texts fix. Dashes have any phase, and splines any form.
const SOLID: [&str; 2] = ["tpic.path", "tpic.arc"];

/// Where the reference draws a figure, in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub area: Rect,
    /// The parts of `area` in which it has any pixel.
    patches: Vec<Rect>,
    /// Its greatest width across a patch, or `None` if it fills half of one.
    pen: Option<i64>,
    /// `None` for a shade.
    pub color: Option<Rgb>,
    /// Whether it is a shade that the driver must show.
    pub tints: bool,
    /// Its place in the order in which the page is painted.
    layer: usize,
    /// The clause on the command that draws it.
    pub clause: &'static str,
}

fn clause_of(special: &str) -> &'static str {
    let words = special.split(|c: char| c.is_ascii_whitespace() || c == ';');
    let clause = |word| match word {
        "fp" => Some("tpic.path"),
        "da" => Some("tpic.dash"),
        "dt" => Some("tpic.dot"),
        "sp" => Some("tpic.spline"),
        "ar" => Some("tpic.arc"),
        "ip" | "ia" => Some("tpic.invisible"),
        "pie" => Some("hosek.pie"),
        "endbar" => Some("hosek.bar"),
        _ => None,
    };
    { words }.find_map(clause).unwrap_or("hosek.figures")
}

impl Sketch {
    /// `shape` has its top left pixel at `corner`, and `special` draws it.
    pub fn new(
        corner: [i64; 2],
        shape: &Ink,
        color: Option<Rgb>,
        layer: usize,
        special: &str,
    ) -> Self {
        let [width, height] = shape.size();
        let side = (width.max(height) / PATCHES).max(LEAST_PATCH);
        let steps = |length| (0..length).step_by(side as usize);
        let mut pen = 0;
        let patches = steps(height)
            .flat_map(|y| steps(width).map(move |x| Rect::at([x, y], [side; 2])))
            .filter(|&patch| {
                let ink = shape.crop(patch).count() as i64;
                pen = pen.max(ink / side + 1);
                ink > 0
            })
            .map(|patch| patch.meet(shape.bounds()).moved(corner))
            .collect();
        let clause = if color.is_some() { clause_of(special) } else { "tpic.shade" };
        let (area, pen) = (Rect::at(corner, shape.size()), (2 * pen <= side).then_some(pen));
        Self { area, patches, pen, color, tints: false, layer, clause }
    }

    /// The parts of the sheet in which another driver's drawing of it may leave ink. Those of a thin
    /// solid line follow its course, so that a frame excuses nothing inside it.
    pub fn leeway(&self, scene: &Scene<'_>, origin: [i64; 2]) -> Vec<Rect> {
        let whole = scene.near(self.area);
        let Some(pen) = self.pen.filter(|_| SOLID.contains(&self.clause)) else {
            return vec![whole];
        };
        let room = scene.room(self.area) + MITRE * pen;
        self.patches.iter().map(|patch| patch.moved(origin).grown(room).meet(whole)).collect()
    }

    fn missing(&self, scene: &Scene<'_>) -> Flaw {
        let [x, y] = self.area.corner();
        let text = format!("the figure at ({x}, {y}) px from the origin is missing");
        Flaw::new(Kind::Figure, self.clause, text).at(scene.near(self.area))
    }

    /// The parts of the sheet in which it may paint over marks, each with its layer.
    fn zones(&self, origin: [i64; 2]) -> impl Iterator<Item = (Rect, usize)> {
        self.patches.iter().map(move |patch| (patch.moved(origin).grown(OVERPAINT), self.layer))
    }
}

impl Judge<'_> {
    fn is_inked(&self, sketch: &Sketch) -> bool {
        sketch.color.is_some_and(|color| self.shows_as_ink(color))
    }

    /// Where any figure may paint.
    pub(super) fn figure_zones(&self, page: &ExpectedPage) -> Index {
        Index::new(page.sketches.iter().flat_map(|sketch| sketch.zones(self.origin())))
    }

    /// Where shades and pale figures may hide earlier marks, each part with its layer.
    pub(super) fn pale_zones(&self, page: &ExpectedPage) -> Vec<(Rect, usize)> {
        let pale = page.sketches.iter().filter(|sketch| !self.is_inked(sketch));
        pale.flat_map(|sketch| sketch.zones(self.origin())).collect()
    }

    /// Each figure must leave ink along its course. `ink` is what glyphs and rules do not explain,
    /// and `is_hidden` says whether a part of the sheet can show nothing of a layer.
    pub(super) fn sketches(
        &self,
        page: &ExpectedPage,
        scene: &Scene<'_>,
        ink: &Ink,
        reach: Rect,
        is_hidden: impl Fn(Rect, usize) -> bool,
    ) -> Result<(), Flaw> {
        // One that is partly off the page may be left out (`level0.2.6.4`). The reference cuts
        // its drawing at the edge, so that is any which touches it.
        let is_whole = |sketch: &Sketch| reach.holds(sketch.area.moved(self.origin()).grown(1));
        for sketch in page.sketches.iter().filter(|one| self.is_inked(one) && is_whole(one)) {
            let patches = sketch.patches.iter().map(|patch| patch.moved(self.origin()));
            let (blank, inked): (Vec<_>, Vec<_>) = patches
                .filter(|&patch| !is_hidden(patch, sketch.layer))
                .partition(|patch| ink.crop(patch.grown(scene.room(sketch.area))).is_blank());
            let is_lost = if SOLID.contains(&sketch.clause) {
                blank.len() > inked.len()
            } else {
                !blank.is_empty() && inked.is_empty()
            };
            if is_lost {
                return Err(sketch.missing(scene));
            }
        }
        Ok(())
    }

    /// Each shade must leave a pixel that is not white, away from outlines and other marks.
    pub(super) fn shades(
        &self,
        page: &ExpectedPage,
        scene: &Scene<'_>,
        raster: &Raster,
        is_hidden: impl Fn(Rect, usize) -> bool,
    ) -> Result<(), Flaw> {
        let inked = page.sketches.iter().filter(|sketch| self.is_inked(sketch));
        let outlines =
            LazyCell::new(|| Index::new(inked.flat_map(|sketch| sketch.zones(self.origin()))));
        for shade in page.sketches.iter().filter(|sketch| sketch.tints) {
            let patches = shade.patches.iter().map(|patch| patch.moved(self.origin()));
            let is_bare =
                |patch: &Rect| !outlines.overlaps(*patch) && !is_hidden(*patch, shade.layer + 1);
            let bare: Vec<_> = patches.filter(is_bare).collect();
            if !bare.is_empty()
                && raster.reach.holds(scene.near(shade.area))
                && bare
                    .iter()
                    .flat_map(|&patch| colors_in(raster, patch))
                    .all(|color| color == WHITE)
            {
                return Err(shade.missing(scene));
            }
        }
        Ok(())
    }
}
