//! Hosek's proposed specials: what they say (here), how they are written (`syntax`), their angles
//! (`angle`), their figures (`draw`), their files (`include`) and what they do (`run`).

mod angle;
mod draw;
mod include;
mod run;
mod syntax;
#[cfg(test)]
mod tests;

pub(crate) use angle::Angle;
pub(super) use run::{ROW, State};
pub(super) use syntax::is_color;

use crate::Color;
use crate::figure::Cap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Length {
    pub number: f64,
    /// An index into `paper::UNITS`.
    pub unit: usize,
    /// Whether magnification leaves it alone.
    pub is_true: bool,
}

/// A point from the DVI origin, or from the current point. An omitted length is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Location {
    pub relative: bool,
    pub x: Option<Length>,
    pub y: Option<Length>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scaling {
    Factors {
        across: f64,
        down: f64,
    },
    /// The final size. Where one side is omitted, the figure keeps its proportions.
    Size {
        width: Option<Length>,
        height: Option<Length>,
    },
}

const COLORS: [(&str, [u8; 3]); 9] = [
    ("black", [0, 0, 0]),
    ("white", [255, 255, 255]),
    ("red", [255, 0, 0]),
    ("blue", [0, 0, 255]),
    ("yellow", [255, 255, 0]),
    ("violet", [128, 0, 255]),
    ("green", [0, 255, 0]),
    ("orange", [255, 128, 0]),
    ("brown", [128, 64, 0]),
];

/// One or more indices into `COLORS`, in equal parts.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mixture(pub Vec<usize>);

impl Mixture {
    pub fn mixed(&self) -> Color {
        let sum =
            |part: usize| self.0.iter().map(|&index| f64::from(COLORS[index].1[part])).sum::<f64>();
        Color::from_fractions([0, 1, 2].map(|part| sum(part) / 255.0 / self.0.len() as f64))
    }
}

/// An environment command, which binds the next command only.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Setting {
    Black(Mixture),
    White(Mixture),
    LineCap(Cap),
    LineWidth(Length),
    Offset(Location),
    Turn(Angle),
    Scale(Scaling),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    Arc(Length, [Angle; 2]),
    Circle(Length),
    Disk(Length),
    Line(Length, Angle),
    Pie(Length, [Angle; 2]),
    Spline([Location; 3]),
    BeginBar(String),
    EndBar(String),
    TextColor(Mixture),
    Message(String),
    NewSheet,
    /// Also `landscape` and `portrait`.
    Rotate(Angle),
    Include {
        tag: String,
        file: String,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Statement {
    pub settings: Vec<Setting>,
    pub command: Command,
}
