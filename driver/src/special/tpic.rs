//! tpic's specials. Lengths are thousandths of an inch, and angles run from +x towards +y.

use std::f64::consts::TAU;
use std::fmt;

use kurbo::{Point, Vec2};

use super::{Carried, Complaint, Lengths};
use crate::figure::{Cap, Dash, Drawing, Path, Pen};
use crate::{Color, Paint, limits};

/// The text names no default; this is what `pic` always sets.
pub(super) const DEFAULT_PEN: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    Pen(f64),
    Point([f64; 2]),
    /// `fp`, or `ip` if not `visible`.
    Flush {
        visible: bool,
    },
    /// The lengths of these three are in inches.
    Dashed(f64),
    Dotted(f64),
    Spline(f64),
    /// `ar`, or `ia` if not `visible`: centre, radii, start and end.
    Arc {
        visible: bool,
        operands: [f64; 6],
    },
    Shade(f64),
    Texture,
}

/// `None` where the special is not of this set.
pub(super) fn parse(command: &str, rest: &str) -> Option<Result<Command, Complaint>> {
    let (clause, arity) = match command {
        "tx" => return Some(Ok(Command::Texture)),
        "pn" => ("tpic.pen", 1..=1),
        "pa" => ("tpic.path", 2..=2),
        "fp" | "ip" => ("tpic.path", 0..=0),
        "da" => ("tpic.dash", 1..=1),
        "dt" => ("tpic.dot", 1..=1),
        "sp" => ("tpic.spline", 0..=1),
        "ar" | "ia" => ("tpic.arc", 6..=6),
        "sh" => ("tpic.shade", 0..=1),
        "wh" | "bk" => ("tpic.obsolete", 0..=0),
        _ => return None,
    };
    let bad = |word, expected| Some(Err(Complaint::malformed(clause, command, word, expected)));
    let mut n = Vec::new();
    for word in rest.split_ascii_whitespace() {
        let Some(value) =
            word.parse::<f64>().ok().filter(|value| value.abs() <= limits::SPECIAL_INCHES * 1000.0)
        else {
            return bad(word, "a number of at most a million");
        };
        match command {
            _ if n.len() == *arity.end() => return bad(word, "no further word"),
            "sh" if !(0.0..=1.0).contains(&value) => return bad(word, "a shade from 0 to 1"),
            "pn" | "da" | "dt" if value < 0.0 => return bad(word, "a length that is not negative"),
            _ => n.push(value),
        }
    }
    if n.len() < *arity.start() {
        return bad("", "a further number");
    }
    Some(Ok(match command {
        "pn" => Command::Pen(n[0]),
        "pa" => Command::Point([n[0], n[1]]),
        "fp" | "ip" => Command::Flush { visible: command == "fp" },
        "da" => Command::Dashed(n[0]),
        "dt" => Command::Dotted(n[0]),
        "sp" => Command::Spline(n.first().copied().unwrap_or(0.0)),
        "ar" | "ia" => {
            Command::Arc { visible: command == "ar", operands: std::array::from_fn(|i| n[i]) }
        }
        "sh" => Command::Shade(n.first().copied().unwrap_or(0.5)),
        _ => Command::Shade(f64::from(command == "bk")),
    }))
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, operands): (_, &[f64]) = match self {
            Self::Pen(width) => ("pn", &[*width]),
            Self::Point(point) => ("pa", point),
            Self::Flush { visible } => (if *visible { "fp" } else { "ip" }, &[]),
            Self::Dashed(length) => ("da", &[*length]),
            Self::Dotted(length) => ("dt", &[*length]),
            Self::Spline(length) => ("sp", &[*length]),
            Self::Arc { visible, operands } => (if *visible { "ar" } else { "ia" }, operands),
            Self::Shade(level) => ("sh", &[*level]),
            Self::Texture => ("tx", &[]),
        };
        f.write_str(name)?;
        operands.iter().try_for_each(|operand| write!(f, " {operand}"))
    }
}

/// The path being gathered, and the shade that waits for a closed figure.
#[derive(Default)]
pub(super) struct State {
    points: Vec<Point>,
    shade: Option<f64>,
}

impl State {
    pub fn apply(
        &mut self,
        command: Command,
        carried: &mut Carried,
        lengths: Lengths,
    ) -> Result<Vec<(Drawing, Paint)>, Complaint> {
        let milli = lengths.inch / 1000.0;
        // A pattern finer than a pixel, or of length zero, looks solid.
        let pattern = |kind: fn(f64) -> Dash, inches: f64| {
            Some(inches * lengths.inch).filter(|&n| n >= 1.0).map_or(Dash::Solid, kind)
        };
        let mut points = || std::mem::take(&mut self.points);
        let (path, dash) = match command {
            Command::Flush { visible } => (Path::Lines(points()), visible.then_some(Dash::Solid)),
            Command::Dashed(length) => (Path::Lines(points()), Some(pattern(Dash::Dashed, length))),
            Command::Dotted(length) => (Path::Lines(points()), Some(pattern(Dash::Dotted, length))),
            Command::Spline(length) => (
                Path::Spline(points()),
                Some(pattern(if length < 0.0 { Dash::Dotted } else { Dash::Dashed }, length.abs())),
            ),
            Command::Arc { visible, operands: [x, y, rx, ry, start, end] } => {
                // pic writes a whole turn to a few places only.
                let sweep = if (end - start).abs() >= TAU - 1e-3 {
                    TAU
                } else {
                    (end - start).rem_euclid(TAU)
                };
                let (centre, radii) =
                    (Point::new(x * milli, y * milli), Vec2::new(rx.abs(), ry.abs()) * milli);
                (Path::Arc { centre, radii, start, sweep }, visible.then_some(Dash::Solid))
            }
            Command::Point(_) if self.points.len() == limits::PATH_POINTS => {
                return Err(Complaint::about(limits::CLAUSE, "pa", "the path has too many points"));
            }
            setting => {
                match setting {
                    Command::Point([x, y]) => self.points.push(Point::new(x * milli, y * milli)),
                    Command::Pen(width) => carried.pen = width,
                    Command::Shade(level) => self.shade = Some(level),
                    _ => {}
                }
                return Ok(Vec::new());
            }
        };
        if matches!(&path, Path::Lines(points) | Path::Spline(points) if points.len() < 2) {
            return Err(Complaint::about(
                "tpic.path",
                &command.to_string()[..2],
                "the path has fewer than two points",
            ));
        }
        // The text counts every `ar` and `ia` as a closed figure.
        let shade = self.shade.take_if(|_| path.is_closed() || matches!(path, Path::Arc { .. }));
        let paint = shade.map(|level| match level {
            0.0 => Paint::Solid(Color::WHITE),
            1.0 => Paint::Solid(carried.color),
            _ => Paint::Shade(level),
        });
        let fill = paint.map(|paint| (Drawing::Fill(path.clone()), paint));
        let pen = dash.map(|dash| Pen { width: carried.pen * milli, cap: Cap::Round, dash });
        Ok(fill
            .into_iter()
            .chain(pen.map(|pen| (Drawing::Stroke(path, pen), Paint::Solid(carried.color))))
            .collect())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn command() -> impl Strategy<Value = Command> {
        let (number, length) = (-1e6..1e6, 0.0..1e3);
        prop_oneof![
            length.clone().prop_map(Command::Pen),
            [number.clone(), number.clone()].prop_map(Command::Point),
            any::<bool>().prop_map(|visible| Command::Flush { visible }),
            length.clone().prop_map(Command::Dashed),
            length.prop_map(Command::Dotted),
            number.clone().prop_map(Command::Spline),
            (any::<bool>(), prop::array::uniform6(number))
                .prop_map(|(visible, operands)| Command::Arc { visible, operands }),
            (0.0..=1.0).prop_map(Command::Shade),
            Just(Command::Texture),
        ]
    }

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_printed_special_parses_back(command in command()) {
            let text = command.to_string();
            prop_assert_eq!(parse(&text[..2], &text[2..]), Some(Ok(command)));
        }
    }
}
