//! Figures that no case describes. The reference's drawing says roughly where they leave ink.

use dvitrip_driver::Figure;
use dvitrip_driver::device::Shape;

use crate::model::{PlacedInk, Rect, Rgb};

/// A figure is cut into at most this many patches along its longer side.
const PATCHES: i64 = 32;
/// The side of the smallest patch, in pixels.
const LEAST_PATCH: i64 = 16;

/// Where the reference draws a figure, in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct DrawnFigure {
    pub area: Rect,
    /// The parts of `area` in which it has any pixel.
    pub patches: Vec<Rect>,
    /// Its greatest width across a patch, or `None` if it fills half of one.
    pub pen: Option<i64>,
    /// `None` for a shade.
    pub color: Option<Rgb>,
    /// Whether it is a shade that the driver must show.
    pub tints: bool,
    /// Whether it is a line of no length, of which a driver that cuts its ends square shows nothing.
    pub is_dot: bool,
    /// Its place in the order in which the page is painted.
    pub layer: usize,
    /// The clause on the command that draws it.
    pub clause: &'static str,
}

fn clause_of(special: &str) -> &'static str {
    let mut words = special.split(|c: char| c.is_ascii_whitespace() || c == ';');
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
    words.find_map(clause).unwrap_or("hosek.figures")
}

/// Whether a figure is one line that is shorter than a pixel.
pub(super) fn is_dot(figure: &Figure) -> bool {
    let Shape::Stroke { paths, .. } = figure.shape() else { return false };
    let [path] = &paths[..] else { return false };
    path.iter().all(|at| (at.x - path[0].x).hypot(at.y - path[0].y) < 1.0)
}

impl DrawnFigure {
    /// `special` is the text that draws it.
    pub fn new(pixels: &PlacedInk, color: Option<Rgb>, layer: usize, special: &str) -> Self {
        let (ink, size) = (&pixels.ink, pixels.ink.size());
        let side = (size.longer() / PATCHES).max(LEAST_PATCH);
        let steps = |length| (0..length).step_by(side as usize);
        let (mut pen, mut patches) = (0, Vec::new());
        for patch in
            steps(size.y).flat_map(|y| steps(size.x).map(move |x| Rect::at([x, y], [side; 2])))
        {
            let count = ink.crop(patch).count() as i64;
            pen = pen.max(count / side + 1);
            patches.extend((count > 0).then(|| patch.meet(ink.bounds()).moved(pixels.corner)));
        }
        let clause = if color.is_some() { clause_of(special) } else { "tpic.shade" };
        let pen = (2 * pen <= side).then_some(pen);
        Self {
            area: pixels.area(),
            patches,
            pen,
            color,
            tints: false,
            is_dot: false,
            layer,
            clause,
        }
    }

    /// One of troff's, which may paint these pixels.
    pub fn of_path(halo: &PlacedInk, color: Rgb, layer: usize) -> Self {
        Self { clause: "troff.figure", ..Self::new(halo, Some(color), layer, "") }
    }

    /// An included graphic, which may hide all that lies in this area.
    pub fn of_graphic(area: Rect, layer: usize) -> Self {
        let (patches, clause) = (vec![area], "image.place");
        Self { area, patches, pen: None, color: None, tints: false, is_dot: false, layer, clause }
    }

    /// Whether the texts fix its whole course. Dashes have any phase, and splines any form.
    pub fn is_solid(&self) -> bool {
        ["tpic.path", "tpic.arc"].contains(&self.clause)
    }
}
