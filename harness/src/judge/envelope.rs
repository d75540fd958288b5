//! The pixels at which a driver may stand, under every reading of the rule that it claims.
//!
//! This follows the moves by itself and never looks at the reference's hh and vv, so that the
//! reference is judged like any other driver.

use std::fmt;

use dvitrip_driver::device::Motion;
use dvitrip_driver::{Font, Rounding, Units};

/// A driver that computes in floating point may fall on either side of a tie.
const TIE: f64 = 1e-6;
/// DVItype's drift limit at any resolution, and Level 0's from 200 dpi.
const USUAL_DRIFT: i64 = 2;

/// The whole numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    pub fn only(n: i64) -> Self {
        Self { low: n, high: n }
    }

    pub fn nearest(x: f64) -> Self {
        Self { low: (x - TIE).round() as i64, high: (x + TIE).round() as i64 }
    }

    pub fn ceiling(x: f64) -> Self {
        Self { low: (x - TIE).ceil() as i64, high: (x + TIE).ceil() as i64 }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn grown(self, by: i64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub fn holds(self, n: i64) -> bool {
        (self.low..=self.high).contains(&n)
    }

    fn plus(self, other: Self) -> Self {
        Self { low: self.low + other.low, high: self.high + other.high }
    }

    /// Pulled back to within `limit` of some number in `centre`.
    fn within(self, limit: i64, centre: Self) -> Self {
        let pull = |n: i64, to: i64| n.clamp(to - limit, to + limit);
        Self { low: pull(self.low, centre.low), high: pull(self.high, centre.high) }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.low == self.high {
            self.low.fmt(f)
        } else {
            write!(f, "{} to {}", self.low, self.high)
        }
    }
}

/// Where a mark belongs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spot {
    /// h and v.
    pub units: [i32; 2],
    /// The fix_words that were scaled on the way here, each of which may be a unit off.
    pub scalings: u32,
    /// The allowed hh and vv.
    pub window: [Span; 2],
}

/// How one move may be rounded.
#[derive(Clone, Copy)]
enum Step {
    Large,
    Small(Span),
    Either(Span),
    /// In any way that the drift limit allows.
    Any,
}

#[derive(Clone, Copy, Default)]
struct Position {
    units: [i64; 2],
    pixels: [Span; 2],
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
    at: Position,
    stack: Vec<Position>,
    packets: usize,
    left_packet: bool,
}

impl Tracker {
    /// Without `strict_drift`, a driver that claims no rule may choose dvips's limit, since the
    /// standard gives its own with "should".
    pub fn new(
        scale: f64,
        dpi: u32,
        rule: Option<Rounding>,
        strict_drift: bool,
        escapements: bool,
    ) -> Self {
        let limit = match rule {
            Some(Rounding::Level0) => i64::from(dpi / 100).min(USUAL_DRIFT),
            Some(Rounding::Exact) => 0,
            None if !strict_drift => i64::from(dpi / 100).max(USUAL_DRIFT),
            _ => USUAL_DRIFT,
        };
        Self {
            scale,
            rule,
            limit,
            escapements,
            bounds: [[0.0; 3]; 2],
            at: Position::default(),
            stack: Vec::new(),
            packets: 0,
            left_packet: false,
        }
    }

    pub fn begin_page(&mut self) {
        (self.at, self.bounds, self.packets) = Default::default();
        self.stack.clear();
    }

    /// The rule in force. No standard says how to round inside a virtual character.
    fn rule(&self) -> Option<Rounding> {
        self.rule.filter(|&rule| self.packets == 0 || rule == Rounding::Exact)
    }

    pub fn spot(&self) -> Spot {
        let Position { units, pixels, scalings } = self.at;
        let window = [0, 1].map(|i| match self.rule() {
            Some(_) => pixels[i],
            None => pixels[i].hull(self.round(units[i]).grown(USUAL_DRIFT)),
        });
        Spot { units: units.map(|n| n as i32), scalings, window }
    }

    fn round(&self, units: i64) -> Span {
        Span::nearest(units as f64 * self.scale)
    }

    pub fn follow(&mut self, motion: Motion<'_>) {
        let virtual_character = std::mem::replace(&mut self.left_packet, false);
        match motion {
            Motion::Push => self.stack.push(self.at),
            Motion::Pop => self.at = self.stack.pop().unwrap_or(self.at),
            Motion::EnterPacket => {
                self.packets += 1;
                self.follow(Motion::Push);
                self.at.scalings += 1;
            }
            Motion::LeavePacket => {
                self.packets -= 1;
                self.follow(Motion::Pop);
                self.left_packet = true;
            }
            Motion::Font(font) => self.bounds = self.bounds_of(font),
            Motion::Right(by) => self.advance(0, by, self.step(0, by)),
            Motion::Down(by) => self.advance(1, by, self.step(1, by)),
            Motion::Rule(width) => {
                let pixels = Span::ceiling(f64::from(width.0) * self.scale);
                self.advance(
                    0,
                    width,
                    match self.step(0, width) {
                        _ if self.rule().is_none() => Step::Any,
                        Step::Any => Step::Any,
                        Step::Large => Step::Either(pixels),
                        Step::Small(step) => Step::Small(step.hull(pixels)),
                        Step::Either(step) => Step::Either(step.hull(pixels)),
                    },
                );
            }
            Motion::Character { font, code } => {
                let width = font.width(code).unwrap_or_default();
                let rounded = self.round(width.0.into());
                let escapement = font
                    .glyph(code)
                    .and_then(|glyph| glyph.escapement)
                    .map(|n| Span::only(n.into()));
                self.at.scalings += 1;
                self.advance(
                    0,
                    width,
                    match (self.rule(), escapement) {
                        _ if virtual_character || self.packets > 0 => Step::Any,
                        (Some(Rounding::Dvitype), _) => Step::Small(rounded),
                        (Some(Rounding::Level0), Some(escapement)) if self.escapements => {
                            Step::Small(escapement)
                        }
                        (Some(_), Some(escapement)) => Step::Small(escapement.hull(rounded)),
                        (_, escapement) => {
                            Step::Either(escapement.unwrap_or(rounded).hull(rounded))
                        }
                    },
                );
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
            Some(_) => [least.map(|n| n - 2.0), greatest.map(|n| n + 2.0)],
            None => [[0.0; 3], greatest.map(|n| n.max(size))],
        }
    }

    fn step(&self, axis: usize, by: Units) -> Step {
        let (x, step) = (f64::from(by.0), self.round(by.0.into()));
        let is_small = |[left, right, down]: Bounds| {
            if axis == 0 { -left < x && x < right } else { x.abs() < down }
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

    fn advance(&mut self, axis: usize, by: Units, step: Step) {
        self.at.units[axis] += i64::from(by.0);
        self.at.scalings += u32::from(self.packets > 0);
        let nearest = self.round(self.at.units[axis]);
        let drifted = |step| self.at.pixels[axis].plus(step).within(self.limit, nearest);
        self.at.pixels[axis] = match step {
            Step::Large => nearest,
            Step::Small(step) => drifted(step),
            Step::Either(step) => drifted(step).hull(nearest),
            Step::Any => nearest.grown(self.limit),
        };
    }
}
