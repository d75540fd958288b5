//! An area that a path bounds, and the pixels that it covers.

use kurbo::{Affine, BezPath, PathEl, Shape as _, Vec2};
use serde::{Deserialize, Serialize};
use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

use super::{Ink, Rect};

/// The share of a pixel, out of 255, that an outline must cover to ink it. With less than a half,
/// a hairline that lies between two rows still shows.
const COVERED: u8 = 110;
/// Pixels by which a corner may be off, in a path that is a rectangle.
pub(super) const SQUARE: f64 = 0.01;
/// Pixels by which floating point may part a corner from its repetition.
const SAME_POINT: f64 = 1e-4;
/// The rasteriser works in `f32`.
const FARTHEST: f64 = 1e6;

/// An area that is bounded by a path.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Outline {
    pub path: BezPath,
    /// Whether it is filled by the even-odd rule, and not by the non-zero one.
    pub even_odd: bool,
}

impl From<BezPath> for Outline {
    fn from(path: BezPath) -> Self {
        Self { path, even_odd: false }
    }
}

impl Outline {
    pub fn transformed(&self, by: Affine) -> Self {
        Self { path: by * &self.path, ..*self }
    }

    /// Without the points to which the pen only moves.
    pub fn bounds(&self) -> Option<kurbo::Rect> {
        self.path.segments().map(|segment| segment.bounding_box()).reduce(|a, b| a.union(b))
    }

    /// Its corners, each once, if it is one polygon of few sides.
    pub fn corners(&self) -> Option<Vec<kurbo::Point>> {
        let mut corners: Vec<kurbo::Point> = Vec::new();
        for (index, element) in self.path.iter().enumerate() {
            match element {
                PathEl::MoveTo(at) if index == 0 => corners.push(at),
                PathEl::LineTo(at) if index < 12 => corners.push(at),
                PathEl::ClosePath => {}
                PathEl::MoveTo(_) if index + 1 == self.path.elements().len() => {}
                _ => return None,
            }
        }
        let (first, is_same) = (*corners.first()?, |a: kurbo::Point, b| a.distance(b) < SAME_POINT);
        corners.dedup_by(|a, b| is_same(*a, *b));
        if corners.len() > 1 {
            corners.pop_if(|last| is_same(*last, first));
        }
        Some(corners)
    }

    /// Its area, if that is one rectangle whose sides run along the axes.
    pub fn rectangle(&self) -> Option<kurbo::Rect> {
        let (corners, area) = (self.corners()?, self.bounds()?);
        let sides = corners.iter().zip(corners.iter().cycle().skip(1));
        let is_square = |(a, b): (&kurbo::Point, &kurbo::Point)| {
            (a.x - b.x).abs() < SQUARE || (a.y - b.y).abs() < SQUARE
        };
        let inside: f64 = sides.clone().map(|(a, b)| (*a - area.origin()).cross(*b - *a)).sum();
        let is_whole = (inside.abs() / 2.0 - area.area()).abs() <= SQUARE * area.perimeter(0.0);
        (is_whole && sides.into_iter().all(is_square)).then_some(area)
    }

    /// How much it covers of each pixel of `area`, out of 255 and by rows, after the transform `by`.
    pub fn coverage(&self, by: Affine, area: Rect) -> Vec<u8> {
        let by = by.then_translate(-Vec2::from(area.corner().to_f64()));
        let size = area.size().map(|side| side.try_into().unwrap_or(0));
        let Some(mut mask) = Mask::new(size.x, size.y) else { return Vec::new() };
        if let Some(path) = to_skia(&(by * &self.path)) {
            let rule = if self.even_odd { FillRule::EvenOdd } else { FillRule::Winding };
            mask.fill_path(&path, rule, true, Transform::identity());
        }
        mask.take()
    }

    /// The pixels of `area` that it inks, after the transform `by`.
    pub fn cover(&self, by: Affine, area: Rect) -> Ink {
        let (covered, size) = (self.coverage(by, area), area.size());
        let pack = |run: &[u8]| {
            run.iter()
                .zip((0..8).rev())
                .fold(0, |byte, (&n, bit)| byte | u8::from(n >= COVERED) << bit)
        };
        let rows = covered.chunks(size.x.max(1) as usize);
        Ink::from_bytes(
            size,
            &rows.flat_map(|row| row.chunks(8).map(pack)).collect::<Vec<_>>(),
            false,
        )
    }
}

/// The same path for the rasteriser; `None` if it is empty.
pub fn to_skia(path: &BezPath) -> Option<tiny_skia::Path> {
    let mut builder = PathBuilder::new();
    let near = |n: f64| n.clamp(-FARTHEST, FARTHEST) as f32;
    for element in path {
        match element {
            PathEl::MoveTo(a) => builder.move_to(near(a.x), near(a.y)),
            PathEl::LineTo(a) => builder.line_to(near(a.x), near(a.y)),
            PathEl::QuadTo(a, b) => builder.quad_to(near(a.x), near(a.y), near(b.x), near(b.y)),
            PathEl::CurveTo(a, b, c) => {
                builder.cubic_to(near(a.x), near(a.y), near(b.x), near(b.y), near(c.x), near(c.y));
            }
            PathEl::ClosePath => builder.close(),
        }
    }
    builder.finish()
}
