//! How specials turn, scale and move the marks that follow them.

use kurbo::{Affine, Point, Vec2};

use super::Position;
use crate::{Pixels, Units};

/// Leads from where DVI puts a mark to where it lies on the sheet. Both are true positions, in pixels
/// from the DVI origin with y downward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// All the open transforms together.
    pub matrix: Affine,
    /// Pixels in a DVI unit.
    pub scale: f64,
}

impl Transform {
    /// Where a position lands, before any rounding.
    pub fn point(&self, at: Position) -> Point {
        self.matrix * Point::new(f64::from(at.h.0) * self.scale, f64::from(at.v.0) * self.scale)
    }

    /// The same at the nearest unit and the nearest pixel.
    pub fn position(&self, at: Position) -> Position {
        let Point { x, y } = self.point(at);
        let [h, v] = [x, y].map(|n| Units((n / self.scale).round() as i32));
        let [hh, vv] = [x, y].map(|n| Pixels(n.clamp(-1e15, 1e15).round() as i64));
        Position { h, v, hh, vv }
    }

    /// What it does to a mark's shape, about the mark's own place.
    pub fn shape(&self) -> Affine {
        self.matrix.with_translation(Vec2::ZERO)
    }
}
