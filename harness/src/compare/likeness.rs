//! Whether two drawings have one shape, wherever they stand.

use kurbo::{Affine, BezPath, ParamCurve, PathEl, Shape as _, Vec2};

use crate::model::{Body, Drawing, Ink, Outline, Point, Rect, point, stretch};
use crate::tolerance::{BITMAP_PIXELS, FONT_SIZE};

/// Outlines are painted so large that their tolerance is this many pixels.
const FINE_SLACK: i64 = 2;
/// But with no side longer than this.
const FINE_SIDE: f64 = 1500.0;
/// How far the axes of two bitmaps may be from one another, as a share of a pixel's side.
const SKEW: f64 = 0.03;
/// Beyond this many points, painting two outlines is quicker than comparing each point with each.
const FEW_POINTS: usize = 400;

fn points(path: &BezPath) -> Vec<kurbo::Point> {
    let mut all = Vec::new();
    for element in path {
        match element {
            PathEl::LineTo(a) => all.push(a),
            PathEl::QuadTo(a, b) => all.extend([a, b]),
            PathEl::CurveTo(a, b, c) => all.extend([a, b, c]),
            PathEl::MoveTo(a) => all.push(a),
            PathEl::ClosePath => {}
        }
    }
    all
}

/// The pixels of `ink` that have none of `other` within `reach`.
pub(super) fn beyond(ink: &Ink, other: &Ink, reach: i64) -> u64 {
    ink.count() - other.grown(reach).shared(ink, point(0, 0))
}

/// Both bodies as pixels, at `scale` and with their centres together.
pub(super) fn overlaid([a, b]: [&Drawing; 2], scale: f64) -> [Ink; 2] {
    let own = Affine::scale(scale).pre_translate(-a.bounds.origin().to_vec2());
    let other = own.pre_translate(a.bounds.center() - b.bounds.center());
    let area = own.transform_rect_bbox(a.bounds).union(other.transform_rect_bbox(b.bounds));
    let area = Rect::touched_by(area);
    [a.body_cover(own, area), b.body_cover(other, area)]
}

pub(super) fn is_same_size([a, b]: [&Drawing; 2], slack: f64) -> bool {
    let (a, b) = (a.bounds.size(), b.bounds.size());
    let is_near = |a: f64, b: f64| (a - b).abs() <= slack + 2.0 * FONT_SIZE * a;
    is_near(a.width, b.width) && is_near(a.height, b.height)
}

/// Whether two outlines have the same points and area, as they do unless a driver has converted one.
fn has_same_points([a, b]: [&Outline; 2], by: Vec2, slack: f64) -> bool {
    let (first, second) = (points(&a.path), points(&(Affine::translate(by) * &b.path)));
    let is_among = |some: &[kurbo::Point], all: &[kurbo::Point]| {
        some.iter().all(|at| all.iter().any(|other| at.distance_squared(*other) <= slack * slack))
    };
    let is_same_area = || {
        let [a, b] = [a, b].map(|outline| closed(&outline.path).area().abs());
        (a - b).abs() <= slack * (a + b).sqrt()
    };
    a.even_odd == b.even_odd
        && first.len().max(second.len()) <= FEW_POINTS
        && is_among(&first, &second)
        && is_among(&second, &first)
        && is_same_area()
}

/// The path as it is filled.
fn closed(path: &BezPath) -> BezPath {
    let mut closed = BezPath::new();
    for part in path.subpaths() {
        closed.extend(part.iter().copied());
        closed.close_path();
    }
    closed
}

/// Whether two bitmaps are one, where `by` leads from the first's pixels to the second's. One may
/// have its rows the other way up, or run down its columns.
fn has_same_pixels([ink, other]: [&Ink; 2], by: Affine) -> bool {
    let [a, b, c, d, ..] = by.as_coeffs().map(|n| n / by.determinant().abs().sqrt());
    let is_whole = [a, b, c, d].iter().all(|n| (n - n.round()).abs() < SKEW);
    let [a, b, c, d] = [a, b, c, d].map(|n| n.round() as i64);
    if !is_whole || [a, b, c, d] == [1, 0, 0, 1] {
        return is_whole && ink == other;
    }
    let map = |at: Point| point(a * at.x + c * at.y, b * at.x + d * at.y);
    let last = map(ink.size() - point(1, 1));
    let is_inked = |at: Point| other.get(at.x - last.x.min(0), at.y - last.y.min(0));
    ink.count() == other.count() && ink.pixels(0).map(map).all(is_inked)
}

/// Whether two drawings are one shape at one size. `slack` is for the edges of outlines, in pixels.
pub fn is_same(pair @ [a, b]: [&Drawing; 2], slack: f64) -> bool {
    match (&a.body, &b.body) {
        (Body::Mask(ink, placing), Body::Mask(other, its)) => {
            let pixel = stretch(*placing);
            is_same_size(pair, BITMAP_PIXELS * pixel.x.max(pixel.y).max(1.0))
                && has_same_pixels([ink, other], its.inverse() * *placing)
        }
        (Body::Outline(first), Body::Outline(second)) if is_same_size(pair, 2.0 * slack) => {
            let slack = slack + FONT_SIZE * a.bounds.size().max_side() / 2.0;
            has_same_points([first, second], a.bounds.center() - b.bounds.center(), slack) || {
                let scale = (FINE_SLACK as f64 / slack).min(FINE_SIDE / a.bounds.size().max_side());
                let [own, seen] = overlaid(pair, scale);
                beyond(&own, &seen, FINE_SLACK) + beyond(&seen, &own, FINE_SLACK) == 0
            }
        }
        _ => false,
    }
}

/// How a drawing is scaled and slanted from an outline whose points it has, if it is that outline.
pub fn distortion([own, seen]: [&Drawing; 2], slack: f64) -> Option<Affine> {
    let (Body::Outline(first), Body::Outline(second)) = (&own.body, &seen.body) else {
        return None;
    };
    let height = seen.bounds.height() / own.bounds.height();
    let [area, other] = [first, second].map(|outline| closed(&outline.path).area().abs());
    let width = other / area / height;
    // Slanting moves the top against the bottom, and changes neither of those.
    let lean = |outline: &Outline| {
        let ends: Vec<_> = outline.path.segments().map(|part| part.end()).collect();
        let [top, bottom] = [1.0, -1.0].map(|sense| {
            let edge = ends.iter().map(|at| at.y * sense).fold(f64::INFINITY, f64::min);
            let on_edge = ends.iter().filter(|at| at.y * sense - edge < slack);
            on_edge.copied().min_by(|a, b| a.x.total_cmp(&b.x))
        });
        Some(top? - bottom?)
    };
    let (before, after) = (lean(first)?, lean(second)?);
    let by = Affine::new([width, 0.0, (after.x - before.x * width) / before.y, height, 0.0, 0.0]);
    let fitted = Drawing::new(own.body.clone().transformed(by))?;
    is_same([&fitted, seen], 2.0 * slack * height.max(1.0)).then_some(by)
}
