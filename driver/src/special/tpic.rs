//! tpic's specials. Lengths are thousandths of an inch, and angles run from +x towards +y.

use std::f64::consts::TAU;

use kurbo::{Point, Vec2};

use super::{Area, Carried, Context, Ignored, PageSetup, Row, Special, SpecialSet};
use crate::figure::{Cap, Dash, Drawing, Path, Pen};
use crate::{Color, Paint, limits};

pub(super) const ROW: Row = Row::new(Area::Figure, |text| {
    Some(parse(text.word, text.rest)?.map(|command| Box::new(command) as _))
});

/// tpic's specification names no default; this is what `pic` always sets.
const DEFAULT_PEN: f64 = 8.0;
/// An arc of at least this many radians is whole, since `pic` writes 2 pi to a few places only.
const WHOLE_TURN: f64 = TAU - 1e-3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Command {
    Pen(f64),
    Point(Point),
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
fn parse(command: &str, rest: &str) -> Option<Result<Command, Ignored>> {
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
    let bad = |word, expected| Some(Err(Ignored::malformed(clause, command, word, expected)));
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
        "pa" => Command::Point(Point::new(n[0], n[1])),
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

/// The path being gathered, and the shade that waits for a closed figure.
#[derive(Default)]
pub(super) struct State {
    points: Vec<Point>,
    shade: Option<f64>,
}

impl State {
    /// Hands the path to `command`, and starts a new one.
    fn take_points(&mut self, command: &str) -> Result<Vec<Point>, Ignored> {
        match std::mem::take(&mut self.points) {
            points if points.len() >= 2 => Ok(points),
            _ => Err(Ignored::because("tpic.path", command, "the path has fewer than two points")),
        }
    }
}

impl Special for Command {
    fn set(&self) -> Option<SpecialSet> {
        Some(if let Self::Shade(_) = self { SpecialSet::TpicShade } else { SpecialSet::Tpic })
    }

    fn may_draw(&self) -> bool {
        !matches!(self, Self::Pen(_) | Self::Point(_) | Self::Shade(_) | Self::Texture)
    }

    fn skim(&self, carried: &mut Carried, _: &mut PageSetup) {
        if let Self::Pen(width) = *self {
            carried.pen = Some(width);
        }
    }

    fn run(&self, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
        let (state, inch) = (&mut context.state.tpic, context.state.lengths.inch);
        let milli = inch / 1000.0;
        // A pattern finer than a pixel, or of length zero, looks solid.
        let pattern = |kind: fn(f64) -> Dash, inches: f64| {
            Some(if inches * inch >= 1.0 { kind(inches * inch) } else { Dash::Solid })
        };
        match *self {
            Self::Pen(width) => context.state.carried.pen = Some(width),
            Self::Shade(level) => state.shade = Some(level),
            Self::Texture => {}
            Self::Point(_) if state.points.len() == limits::PATH_POINTS => {
                return Err(Ignored::because(limits::CLAUSE, "pa", "the path has too many points"));
            }
            Self::Point(Point { x, y }) => state.points.push(Point::new(x * milli, y * milli)),
            Self::Flush { visible } => {
                let points = state.take_points(if visible { "fp" } else { "ip" })?;
                draw(Path::Lines(points), visible.then_some(Dash::Solid), context)?;
            }
            Self::Dashed(length) => {
                draw(Path::Lines(state.take_points("da")?), pattern(Dash::Dashed, length), context)?
            }
            Self::Dotted(length) => {
                draw(Path::Lines(state.take_points("dt")?), pattern(Dash::Dotted, length), context)?
            }
            Self::Spline(length) => {
                let kind = if length < 0.0 { Dash::Dotted } else { Dash::Dashed };
                draw(Path::Spline(state.take_points("sp")?), pattern(kind, length.abs()), context)?;
            }
            Self::Arc { visible, operands: [x, y, rx, ry, start, end] } => {
                let turn = end - start;
                let sweep = if turn.abs() >= WHOLE_TURN { TAU } else { turn.rem_euclid(TAU) };
                let centre = Point::new(x * milli, y * milli);
                let radii = Vec2::new(rx.abs(), ry.abs()) * milli;
                let dash = visible.then_some(Dash::Solid);
                draw(Path::Arc { centre, radii, start, sweep }, dash, context)?;
            }
        }
        Ok(())
    }
}

/// Shades a closed path if a shade is waiting, and strokes the path if it has a `dash`.
fn draw(path: Path, dash: Option<Dash>, context: &mut Context<'_, '_>) -> Result<(), Ignored> {
    let (state, mut drawings) = (&mut *context.state, Vec::new());
    let ink = Paint::Solid(state.carried.colors.current());
    // The specification counts every `ar` and `ia` as a closed figure.
    if (path.is_closed() || matches!(path, Path::Arc { .. }))
        && let Some(level) = state.tpic.shade.take()
    {
        let paint = match level {
            0.0 => Paint::Solid(Color::WHITE),
            1.0 => ink,
            _ => Paint::Shade(level),
        };
        drawings.push((Drawing::Fill(path.clone()), paint));
    }
    if let Some(dash) = dash {
        let width = state.carried.pen.unwrap_or(DEFAULT_PEN) * (state.lengths.inch / 1000.0);
        drawings.push((Drawing::Stroke(path, Pen { width, cap: Cap::Round, dash }), ink));
    }
    context.draw("tpic", context.at, drawings)
}

#[cfg(test)]
mod tests {
    use std::fmt;

    use proptest::prelude::*;

    use super::*;

    impl fmt::Display for Command {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            let (name, operands): (_, &[f64]) = match self {
                Self::Pen(width) => ("pn", &[*width]),
                Self::Point(point) => ("pa", &[point.x, point.y]),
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

    fn command() -> impl Strategy<Value = Command> {
        let (number, length) = (-1e6..1e6, 0.0..1e3);
        prop_oneof![
            length.clone().prop_map(Command::Pen),
            (number.clone(), number.clone()).prop_map(|point| Command::Point(point.into())),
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
