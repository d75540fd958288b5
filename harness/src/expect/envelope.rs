//! The pixels at which a driver may stand, under every reading of the rule that it claims.
//!
//! This follows the moves by itself and never looks at the reference's hh and vv, so that the
//! reference is judged like any other driver.

use dvitrip_driver::device::Motion;
use dvitrip_driver::{Font, Rounding, Units};

use crate::model::{Axis, Mark, Point, Span};
use crate::tolerance::{MOVE_BOUND, Tolerances, USUAL_DRIFT, ceiling, nearest};

/// How one move may be rounded.
#[derive(Clone, Copy)]
enum Step {
    Large,
    Small(Span),
    Either(Span),
    /// In any way that the drift limit allows.
    Any,
}

/// The position along one axis.
#[derive(Clone, Copy, Default)]
struct Coordinate {
    units: i64,
    pixels: Span,
}

#[derive(Clone, Copy, Default)]
struct Position {
    at: Point<Coordinate>,
    /// The fix_words that were scaled on the way here.
    scalings: u32,
}

/// The bounds on small moves, in DVI units: leftward, rightward, and up or down.
type Bounds = [f64; 3];

pub struct Tracker {
    /// Pixels in a unit.
    scale: f64,
    rule: Option<Rounding>,
    limit: i64,
    /// Whether the driver is given the escapements of a PK or GF file.
    escapements: bool,
    /// The least and the greatest reading of the current font's bounds.
    bounds: [Bounds; 2],
    position: Position,
    stack: Vec<Position>,
    packets: usize,
    left_packet: bool,
}

impl Tracker {
    /// `limit` is the drift limit.
    pub fn new(scale: f64, limit: i64, &Tolerances { rule, escapements, .. }: &Tolerances) -> Self {
        let (bounds, position, stack, packets, left_packet) = Default::default();
        Self { scale, rule, limit, escapements, bounds, position, stack, packets, left_packet }
    }

    pub fn begin_page(&mut self) {
        (self.position, self.bounds, self.packets) = Default::default();
        self.stack.clear();
    }

    /// The rule in force. No standard says how to round inside a virtual character.
    fn rule(&self) -> Option<Rounding> {
        self.rule.filter(|&rule| self.packets == 0 || rule == Rounding::Exact)
    }

    /// Puts a mark at the current position, with the pixels that are allowed there.
    pub fn place(&self, mark: &mut Mark) {
        let Position { at, scalings } = self.position;
        let window = at.map(|Coordinate { units, pixels }| match self.rule() {
            Some(_) => pixels,
            None => pixels.hull(self.round(units).grown(USUAL_DRIFT)),
        });
        let units = at.map(|at| f64::from(at.units as i32));
        let home = (units * self.scale).round().zip(window, |n, span| n.clamp(span.low, span.high));
        let room = |pixels: i64| pixels.try_into().unwrap_or(i16::MAX);
        mark.leeway.before = home.zip(window, |home, span| room(home - span.low));
        mark.leeway.after = home.zip(window, |home, span| room(span.high - home));
        (mark.at.units, mark.at.pixels, mark.leeway.scalings) = (Some(units), Some(home), scalings);
    }

    /// The pixels by which a driver may stand off the true position, if it rounds as its rule says
    /// or as any rule does.
    pub fn error(&self) -> Point<f64> {
        self.position.at.map(|Coordinate { units, pixels }| {
            let exact = units as f64 * self.scale;
            (pixels.high as f64 - exact).max(exact - pixels.low as f64)
        })
    }

    fn round(&self, units: i64) -> Span {
        nearest(units as f64 * self.scale)
    }

    pub fn follow(&mut self, motion: Motion<'_>) {
        let after_virtual = std::mem::replace(&mut self.left_packet, false);
        match motion {
            Motion::Push => self.stack.push(self.position),
            Motion::Pop => self.position = self.stack.pop().unwrap_or(self.position),
            Motion::EnterPacket => {
                self.packets += 1;
                self.follow(Motion::Push);
                self.position.scalings += 1;
            }
            Motion::LeavePacket => {
                self.packets -= 1;
                self.follow(Motion::Pop);
                self.left_packet = true;
            }
            Motion::Font(font) => self.bounds = self.bounds_of(font),
            Motion::Right(by) => self.advance(Axis::X, by, self.step(Axis::X, by)),
            Motion::Down(by) => self.advance(Axis::Y, by, self.step(Axis::Y, by)),
            Motion::Shift(right, down) => {
                self.position.scalings += 1;
                for (axis, by) in [(Axis::X, right), (Axis::Y, down)] {
                    if by.0 != 0 {
                        self.advance(axis, by, Step::Any);
                    }
                }
            }
            Motion::Rule(width) => {
                let pixels = ceiling(f64::from(width.0) * self.scale);
                let step = match self.step(Axis::X, width) {
                    _ if self.rule().is_none() => Step::Any,
                    Step::Any => Step::Any,
                    Step::Large => Step::Either(pixels),
                    Step::Small(step) => Step::Small(step.hull(pixels)),
                    Step::Either(step) => Step::Either(step.hull(pixels)),
                };
                self.advance(Axis::X, width, step);
            }
            Motion::Character { font, code } => {
                let width = font.width(code).unwrap_or_default();
                let rounded = self.round(width.0.into());
                let escapement = font.glyph(code).and_then(|glyph| glyph.escapement);
                let step = match (self.rule(), escapement.map(|n| Span::only(n.into()))) {
                    _ if after_virtual || self.packets > 0 => Step::Any,
                    (Some(Rounding::Dvitype), _) => Step::Small(rounded),
                    (Some(Rounding::Level0), Some(own)) if self.escapements => Step::Small(own),
                    (Some(_), Some(own)) => Step::Small(own.hull(rounded)),
                    (_, own) => Step::Either(own.unwrap_or(rounded).hull(rounded)),
                };
                self.position.scalings += 1;
                self.advance(Axis::X, width, step);
            }
            _ => {}
        }
    }

    fn bounds_of(&self, font: &Font) -> [Bounds; 2] {
        let size = f64::from(font.size().0);
        let sixth = f64::from(font.size().0 / 6);
        // Level 0 lets a driver do without the TFM file's parameters.
        let guessed = [0.9 * size, 0.2 * size, 0.8 * size];
        let stated = font.metrics().map_or(guessed, |tfm| {
            let [space, shrink, quad] = [2, 4, 6].map(|n| tfm.parameter(n).to_f64() * size);
            [0.9 * quad, space - shrink, 0.8 * quad]
        });
        let [least, greatest] =
            [f64::min, f64::max].map(|pick| [0, 1, 2].map(|i| pick(guessed[i], stated[i])));
        match self.rule {
            Some(Rounding::Dvitype) => [[4.0 * sixth, sixth, 5.0 * sixth]; 2],
            Some(_) => [least.map(|n| n - MOVE_BOUND), greatest.map(|n| n + MOVE_BOUND)],
            None => [[0.0; 3], greatest.map(|n| n.max(size))],
        }
    }

    fn step(&self, axis: Axis, by: Units) -> Step {
        let (x, step) = (f64::from(by.0), self.round(by.0.into()));
        let is_small = |[left, right, down]: Bounds| {
            if axis == Axis::X { -left < x && x < right } else { x.abs() < down }
        };
        match self.bounds.map(is_small) {
            _ if self.packets > 0 => Step::Any,
            // Only the two rules say that with no font, every move is large.
            _ if self.rule.is_none() && self.bounds[1] == [0.0; 3] => Step::Either(step),
            [true, _] => Step::Small(step),
            [false, true] => Step::Either(step),
            [false, false] => Step::Large,
        }
    }

    fn advance(&mut self, axis: Axis, by: Units, step: Step) {
        let Position { at, scalings } = &mut self.position;
        let Coordinate { units, pixels } = &mut at[axis];
        *units += i64::from(by.0);
        *scalings += u32::from(self.packets > 0);
        let exact = nearest(*units as f64 * self.scale);
        // The drift limit pulls each end of the span back to its side of the true position.
        let pull = |n: i64, to: i64| n.clamp(to - self.limit, to + self.limit);
        let drifted = |step: Span| Span {
            low: pull(pixels.low + step.low, exact.low),
            high: pull(pixels.high + step.high, exact.high),
        };
        *pixels = match step {
            Step::Large => exact,
            Step::Small(step) => drifted(step),
            Step::Either(step) => drifted(step).hull(exact),
            Step::Any => exact.grown(self.limit),
        };
    }
}
