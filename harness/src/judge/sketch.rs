//! Figures that no case describes. The reference's drawing says roughly where they leave ink.

use super::geometry::Scene;
use super::index::Index;
use super::{ExpectedPage, Flaw, Judge, Kind};
use crate::page::{Ink, Rect, Rgb};

/// A figure is cut into at most this many patches along its longer side.
const PATCHES: i64 = 32;
/// The side of the smallest patch, in pixels.
const LEAST_PATCH: i64 = 16;
/// Pixels by which another driver's figure may paint over marks beyond the reference's.
const OVERPAINT: i64 = 4;
/// The only commands whose whole course the texts fix. Dashes have any phase, and splines any form.
const SOLID: [&str; 2] = ["tpic.path", "tpic.arc"];

/// Where the reference draws a figure, in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub area: Rect,
    /// The parts of `area` in which it has any pixel.
    patches: Vec<Rect>,
    /// `None` for a shade.
    pub color: Option<Rgb>,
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
        "include" => Some("hosek.include"),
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
        let patches = steps(height)
            .flat_map(|y| steps(width).map(move |x| Rect::at([x, y], [side; 2])))
            .filter(|&patch| !shape.crop(patch).is_blank())
            .map(|patch| patch.meet(shape.bounds()).moved(corner))
            .collect();
        let clause = if color.is_some() { clause_of(special) } else { "tpic.shade" };
        Self { area: Rect::at(corner, shape.size()), patches, color, layer, clause }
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
                let [x, y] = sketch.area.corner();
                let text = format!("the figure at ({x}, {y}) px from the origin is missing");
                return Err(
                    Flaw::new(Kind::Figure, sketch.clause, text).at(scene.near(sketch.area))
                );
            }
        }
        Ok(())
    }
}
