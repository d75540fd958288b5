//! The centre line of a stroke, or the outline of an area.

use std::f64::consts::TAU;

use kurbo::{Affine, CubicBez, ParamCurve, Point, QuadBez, Vec2};

/// Curves keep their kind, since troff has a command for each.
#[derive(Clone, Debug)]
pub(crate) enum Path {
    Lines(Vec<Point>),
    /// The quadratic B-spline through the ends and the middle of each leg, as `pic` means it.
    Spline(Vec<Point>),
    /// Part of an upright ellipse. Angles are radians from +x towards +y; `sweep` is positive.
    Arc {
        centre: Point,
        radii: Vec2,
        start: f64,
        sweep: f64,
    },
}

/// The most straight pieces in a cubic curve, in an arc, in one bend of a spline, and in a whole
/// spline. They bound the work on a curve that is far larger than any page.
const CUBIC_PIECES: usize = 512;
const ARC_PIECES: usize = 2048;
const BEND_PIECES: usize = 128;
const SPLINE_PIECES: usize = 200_000;

/// Enough straight pieces to keep a curve of this size within a tenth of a pixel.
fn pieces(size: f64, most: usize) -> usize {
    ((size.sqrt() * 1.2).ceil() as usize).clamp(1, most)
}

pub(super) fn length(points: &[Point]) -> f64 {
    points.windows(2).map(|leg| leg[0].distance(leg[1])).sum()
}

impl Path {
    pub fn circle(radius: f64) -> Self {
        Self::Arc { centre: Point::ZERO, radii: Vec2::new(radius, radius), start: 0.0, sweep: TAU }
    }

    pub fn cubic(points: [Point; 4]) -> Self {
        let curve = CubicBez::new(points[0], points[1], points[2], points[3]);
        let n = pieces(8.0 * length(&points), CUBIC_PIECES);
        Self::Lines((0..=n).map(|i| curve.eval(i as f64 / n as f64)).collect())
    }

    pub fn is_closed(&self) -> bool {
        match self {
            Self::Lines(points) | Self::Spline(points) => {
                points.len() >= 3 && points.first() == points.last()
            }
            Self::Arc { sweep, .. } => *sweep >= TAU,
        }
    }

    /// The path as straight lines.
    pub fn flatten(&self) -> Vec<Point> {
        match self {
            Self::Lines(points) => points.clone(),
            Self::Spline(points) => {
                let most = (SPLINE_PIECES / points.len().max(1)).clamp(1, BEND_PIECES);
                let bends = points.windows(3).flat_map(|p| {
                    let curve = QuadBez::new(p[0].midpoint(p[1]), p[1], p[1].midpoint(p[2]));
                    let n = pieces(length(p), most);
                    (0..=n).map(move |i| curve.eval(i as f64 / n as f64))
                });
                let (first, last) = (points.first().copied(), points.last().copied());
                first.into_iter().chain(bends).chain(last).collect()
            }
            &Self::Arc { centre, radii, start, sweep } => {
                let n = pieces(radii.x.max(radii.y).max(2.0) * sweep * sweep, ARC_PIECES);
                let at = |i: usize| {
                    let (sin, cos) = (start + sweep * i as f64 / n as f64).sin_cos();
                    centre + Vec2::new(radii.x * cos, radii.y * sin)
                };
                (0..=n).map(|i| at(if i == n && self.is_closed() { 0 } else { i })).collect()
            }
        }
    }

    /// The path moved, turned and evenly scaled.
    pub(super) fn similar(&self, transform: Affine) -> Self {
        let [a, b, ..] = transform.as_coeffs();
        match *self {
            Self::Arc { centre, radii, start, sweep } if radii.x == radii.y => Self::Arc {
                centre: transform * centre,
                radii: radii * a.hypot(b),
                start: start + b.atan2(a),
                sweep,
            },
            _ => Self::Lines(self.flatten().into_iter().map(|p| transform * p).collect()),
        }
    }
}
