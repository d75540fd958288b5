//! The figures of Hosek's commands, under their environment.

use std::rc::Rc;

use kurbo::{Affine, Point, Rect, Vec2};

use super::{Angle, Command, Length, Location, Scaling, Setting, Statement};
use crate::figure::{Cap, Dash, Drawing, Path, Pen, Picture, Samples, disc};
use crate::mark::Position;
use crate::paper::UNITS;
use crate::special::Lengths;
use crate::{Color, Paint};

const DEFAULT_WIDTH: Length = Length { number: 0.38889, unit: 0, is_true: false };
/// Below this many degrees, a pie's point is round instead of mitred (`hosek.pie`).
const LEAST_MITRE: f64 = 10.0;
/// A figure with a side of fewer pixels is flat, and no factor can give that side a size.
const LEAST_SIDE: f64 = 1e-6;

type Drawings = Vec<(Drawing, Paint)>;

/// Where a special stands, and what holds there.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub at: Position,
    pub lengths: Lengths,
    pub color: Color,
}

/// The combined effect of a statement's settings.
struct Environment {
    black: Color,
    white: Color,
    pen: Pen,
    offset: Vec2,
    turn: Angle,
    scalings: Vec<Scaling>,
}

fn direction(angle: Angle) -> Vec2 {
    Vec2::from_angle(angle.to_tpic())
}

fn arc(radius: f64, [start, end]: [Angle; 2]) -> Path {
    // tpic's angles run the other way round, so the arc starts at its end.
    let (start, sweep) = (end.to_tpic(), start.sweep_to(end).to_radians());
    Path::Arc { centre: Point::ZERO, radii: Vec2::new(radius, radius), start, sweep }
}

fn pie(radius: f64, angles: [Angle; 2], width: f64) -> Drawing {
    let half = width.max(1.0) / 2.0;
    let rim = arc(radius + half, angles).flatten();
    let mut pieces = vec![[&[Point::ZERO], &rim[..]].concat()];
    for along in angles.map(direction) {
        let (side, tip) = (along.turn_90() * half, along * (radius + half));
        pieces.push([side, tip + side, tip - side, -side].map(Vec2::to_point).to_vec());
    }
    let sweep = angles[0].sweep_to(angles[1]);
    if sweep < LEAST_MITRE {
        pieces.push(disc(Point::ZERO, half));
    } else if sweep < 180.0 {
        let turned = |angle: Angle, by: f64| direction(angle.then(Angle::from_degrees(by)));
        let point = turned(angles[0], sweep / 2.0) * -half / (sweep / 2.0).to_radians().sin();
        let (start, end) = (turned(angles[0], -90.0) * half, turned(angles[1], 90.0) * half);
        pieces.push([Vec2::ZERO, start, point, end].map(Vec2::to_point).to_vec());
    }
    Drawing::Area(pieces)
}

impl Place {
    fn pixels(&self, length: Length) -> f64 {
        let inch = if length.is_true { self.lengths.true_inch } else { self.lengths.inch };
        length.number * UNITS[length.unit].1 * inch
    }

    /// From the current point.
    fn point(&self, location: Location) -> Point {
        let [x, y] =
            [location.x, location.y].map(|length| length.map_or(0.0, |length| self.pixels(length)));
        if location.relative {
            Point::new(x, y)
        } else {
            Point::new(x - self.at.hh.0 as f64, y - self.at.vv.0 as f64)
        }
    }

    fn environment(&self, statement: &Statement) -> Environment {
        let pen = Pen { width: self.pixels(DEFAULT_WIDTH), cap: Cap::Butt, dash: Dash::Solid };
        let (offset, turn, scalings) = Default::default();
        let mut sum =
            Environment { black: self.color, white: Color::WHITE, pen, offset, turn, scalings };
        for setting in &statement.settings {
            match *setting {
                Setting::Black(ref mixture) => sum.black = mixture.mixed(),
                Setting::White(ref mixture) => sum.white = mixture.mixed(),
                Setting::LineCap(cap) => sum.pen.cap = cap,
                Setting::LineWidth(width) => sum.pen.width = self.pixels(width),
                Setting::Offset(location) if location.relative => {
                    sum.offset += self.point(location).to_vec2()
                }
                Setting::Offset(location) => sum.offset = self.point(location).to_vec2(),
                Setting::Turn(angle) => sum.turn = sum.turn.then(angle),
                Setting::Scale(scaling) => sum.scalings.push(scaling),
            }
        }
        sum
    }

    /// Scales, then turns about the current point, then moves.
    fn transform(&self, environment: &Environment, natural: &[Point]) -> Affine {
        let points = natural.iter().map(|&p| Rect::from_points(p, p));
        let bounds = points.reduce(|a, b| a.union(b)).unwrap_or_default();
        let factor = |wanted: Option<Length>, side: f64| {
            if side > LEAST_SIDE { Some(self.pixels(wanted?) / side) } else { None }
        };
        let (mut x, mut y) = (1.0, 1.0);
        for scaling in &environment.scalings {
            (x, y) = match *scaling {
                Scaling::Factors { across, down } => (x * across, y * down),
                Scaling::Size { width, height } => {
                    let (a, b) = (factor(width, bounds.width()), factor(height, bounds.height()));
                    (a.or(b).unwrap_or(x), b.or(a).unwrap_or(y))
                }
            };
        }
        Affine::translate(environment.offset)
            * Affine::rotate(-environment.turn.degrees().to_radians())
            * Affine::scale_non_uniform(x, y)
    }

    fn transformed(&self, environment: &Environment, drawing: Drawing) -> Drawing {
        let natural = match &drawing {
            Drawing::Stroke(path, _) => path.flatten(),
            other => other.polygons().concat(),
        };
        drawing.transformed(self.transform(environment, &natural))
    }

    /// What a graphics primitive draws; nothing for any other command.
    pub fn drawings(&self, statement: &Statement) -> Drawings {
        let environment = self.environment(statement);
        let stroke = |path| Drawing::Stroke(path, environment.pen);
        let drawing = match statement.command {
            Command::Arc(radius, angles) => stroke(arc(self.pixels(radius).abs(), angles)),
            Command::Circle(radius) => stroke(Path::circle(self.pixels(radius).abs())),
            Command::Disk(radius) => Drawing::Fill(Path::circle(self.pixels(radius).abs())),
            Command::Line(length, angle) => {
                let end = (direction(angle) * self.pixels(length)).to_point();
                stroke(Path::Lines(vec![Point::ZERO, end]))
            }
            Command::Pie(radius, angles) => {
                pie(self.pixels(radius).abs(), angles, environment.pen.width)
            }
            Command::Spline([a, b, c]) => {
                stroke(Path::cubic([Point::ZERO, self.point(a), self.point(b), self.point(c)]))
            }
            _ => return Vec::new(),
        };
        vec![(self.transformed(&environment, drawing), Paint::Solid(environment.black))]
    }

    /// A bar from here to the height of `end`.
    pub fn bar(&self, statement: &Statement, end: Position) -> Drawings {
        let environment = self.environment(statement);
        let foot = Point::new(0.0, (end.vv.0 - self.at.vv.0) as f64);
        let bar = Drawing::Stroke(Path::Lines(vec![Point::ZERO, foot]), environment.pen);
        vec![(self.transformed(&environment, bar), Paint::Solid(environment.black))]
    }

    /// An image whose top left corner is the current point: its ground, then its ink.
    pub fn picture(&self, statement: &Statement, samples: Samples, dpi: f64) -> Drawings {
        let environment = self.environment(statement);
        let (samples, transform) = (Rc::new(samples), Affine::scale(self.lengths.inch / dpi));
        let layer = |ink, color| {
            let picture = Drawing::Picture(Picture { samples: samples.clone(), transform, ink });
            (self.transformed(&environment, picture), Paint::Solid(color))
        };
        vec![layer(false, environment.white), layer(true, environment.black)]
    }

    /// The current pixel after the statement's `offset`.
    pub fn moved(&self, statement: &Statement) -> Position {
        let (offset, mut at) = (self.environment(statement).offset.round(), self.at);
        (at.hh.0, at.vv.0) =
            (at.hh.0.saturating_add(offset.x as i64), at.vv.0.saturating_add(offset.y as i64));
        at
    }

    pub fn distorts(&self, statement: &Statement) -> bool {
        let environment = self.environment(statement);
        environment.turn != Angle::default() || !environment.scalings.is_empty()
    }
}
