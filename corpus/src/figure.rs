//! What a figure must look like. A case states this itself, from the text of the special's
//! definition, so that the reference's own drawing plays no part in judging it.

use std::ops::RangeInclusive;

/// Right of and below the special: thousandths of an inch in a case, and pixels from the DVI
/// origin once built.
pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    Solid,
    /// The length of a dash.
    Dashed(f64),
    /// The distance between dots.
    Dotted(f64),
}

/// One thing that must be true of a drawn figure. `Line`, `Curve`, `Area` and `Anything` also allow
/// ink where they apply. Ink elsewhere is stray.
#[derive(Clone, Debug, PartialEq)]
pub enum FigureCheck {
    Line {
        path: Vec<Point>,
        width: f64,
        pattern: Pattern,
    },
    /// A line between the first and last of these points, inside their convex hull.
    Curve {
        hull: Vec<Point>,
        width: f64,
        broken: bool,
    },
    /// The share of ink inside a polygon.
    Area {
        outline: Vec<Point>,
        coverage: RangeInclusive<f64>,
    },
    /// A polygon in which anything may be.
    Anything(Vec<Point>),
    Ink(Point),
    Clear(Point),
    Color {
        at: Point,
        rgb: [u8; 3],
        tolerance: u8,
    },
}

impl FigureCheck {
    pub(crate) fn placed(mut self, anchor: Point, scale: f64) -> Self {
        let (points, width): (&mut [Point], _) = match &mut self {
            Self::Line { path, width, pattern } => {
                if let Pattern::Dashed(length) | Pattern::Dotted(length) = pattern {
                    *length *= scale;
                }
                (path, Some(width))
            }
            Self::Curve { hull, width, .. } => (hull, Some(width)),
            Self::Area { outline, .. } | Self::Anything(outline) => (outline, None),
            Self::Ink(at) | Self::Clear(at) | Self::Color { at, .. } => {
                (std::slice::from_mut(at), None)
            }
        };
        points.iter_mut().for_each(|point| *point = [0, 1].map(|i| anchor[i] + point[i] * scale));
        width.into_iter().for_each(|width| *width *= scale);
        self
    }
}

pub(crate) fn points(list: &[(i32, i32)]) -> Vec<Point> {
    list.iter().map(|&(x, y)| [x.into(), y.into()]).collect()
}

/// The closed outline of a rectangle.
pub(crate) fn frame(left: i32, top: i32, right: i32, bottom: i32) -> Vec<Point> {
    points(&[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)])
}

/// Part of an ellipse, in degrees from +x towards +y: clockwise as seen.
pub(crate) fn arc(centre: (i32, i32), radii: (i32, i32), from: f64, to: f64) -> Vec<Point> {
    let at = |step: i32| {
        let (sin, cos) = (from + (to - from) * f64::from(step) / 90.0).to_radians().sin_cos();
        [
            f64::from(centre.0) + f64::from(radii.0) * cos,
            f64::from(centre.1) + f64::from(radii.1) * sin,
        ]
    };
    (0..=90).map(at).collect()
}

pub(crate) fn line(path: Vec<Point>, width: f64) -> FigureCheck {
    FigureCheck::Line { path, width, pattern: Pattern::Solid }
}

/// An area at a grey level: exact for white and black, and otherwise to within 0.2.
pub(crate) fn area(outline: Vec<Point>, level: f64) -> FigureCheck {
    let slack = if level == 0.0 || level == 1.0 { 0.005 } else { 0.2 };
    FigureCheck::Area { outline, coverage: level - slack..=level + slack }
}
