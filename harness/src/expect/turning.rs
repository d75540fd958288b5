//! The pixels at which a driver may put a mark that a special has turned or scaled.
//!
//! A driver that rounds does so before the transform, both at the mark and at the point about which
//! it turns. Each of those errors is stretched as the mark is.

use dvitrip_driver::device::Transform;
use kurbo::Affine;

use crate::model::{Mark, Place, Point, point};
use crate::tolerance::{CREEP_EMS, USUAL_DRIFT};

/// The transforms that are in force.
#[derive(Default)]
pub struct Turning {
    /// Each with the pixels by which a driver may have it off. The last is the current one.
    levels: Vec<(Affine, Point<f64>)>,
    /// The v of the last glyph, and the pixels that may have crept up along its line.
    line: (f64, f64),
}

/// The greatest error after a transform, of one that is at most `error` before.
fn stretched(factors: [f64; 6], error: Point<f64>) -> Point<f64> {
    let [a, b, c, d, ..] = factors.map(f64::abs);
    point(a * error.x + c * error.y, b * error.x + d * error.y)
}

impl Turning {
    /// `error` is how far a driver may stand from the current point.
    pub fn set(&mut self, transform: Option<Transform>, error: Point<f64>) {
        let Some(Transform { matrix, .. }) = transform else { return self.levels.clear() };
        let is_same = |other: Affine| {
            (0..6).all(|i| (other.as_coeffs()[i] - matrix.as_coeffs()[i]).abs() < 1e-6)
        };
        if let Some(level) = self.levels.iter().rposition(|&(outer, _)| is_same(outer)) {
            return self.levels.truncate(level + 1);
        }
        let (outer, before) = self.levels.last().copied().unwrap_or_default();
        let change = std::array::from_fn(|i| outer.as_coeffs()[i] - matrix.as_coeffs()[i]);
        self.levels.push((matrix, before + stretched(change, error)));
    }

    /// Moves a mark from its place before the transform to `turned`. `scale` is the pixels in a unit.
    pub fn place(&mut self, mark: &mut Mark, turned: Place, mut error: Point<f64>, scale: f64) {
        let Some(&(matrix, before)) = self.levels.last() else { return };
        if let Some(size) = mark.glyph().and_then(|glyph| glyph.size) {
            let v = mark.at.units.unwrap_or_default().y;
            self.line =
                (v, if v == self.line.0 { self.line.1 + CREEP_EMS * size * scale } else { 0.0 });
            error.x += self.line.1;
        }
        // A bitmap's reference point may be any corner of its pixel, and a rule grows by one.
        // That pixel is larger where a driver magnifies the bitmap.
        let pixel = if mark.leeway.rescaled { 2.0 } else { 1.0 };
        let room = before + stretched(matrix.as_coeffs(), error + Point::splat(pixel));
        let room = room.map(|pixels| pixels.round().max(USUAL_DRIFT as f64) as i16);
        (mark.at, mark.leeway.before, mark.leeway.after) = (turned, room, room);
        // In a list, it may be as far off as the scaling of widths can ever bring it.
        mark.leeway.scalings = u32::MAX;
    }
}
