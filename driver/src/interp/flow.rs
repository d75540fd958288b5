//! Lines that do not run to the right: pTeX's columns, and XDV's reflected segments.
//!
//! h and v stay across and down the sheet, so a command's lengths are turned before they are added.

use std::rc::Rc;

use super::machine::{Machine, Registers, Step};
use crate::dvi::{Direction, Op};
use crate::mark::{Font, Motion, Position};
use crate::{Device, Diagnostic, Units};

/// The way on the sheet in which `right` moves.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Flow {
    #[default]
    Right,
    Down,
    /// Reflected: the order of marks is turned round, and the marks are not.
    Left,
    Up,
}

impl From<Direction> for Flow {
    fn from(direction: Direction) -> Self {
        match direction {
            Direction::Right => Self::Right,
            Direction::Down => Self::Down,
            Direction::Up => Self::Up,
        }
    }
}

impl Flow {
    /// The way in which `down` moves.
    fn across(self) -> Self {
        match self {
            Self::Right | Self::Left => Self::Down,
            Self::Down => Self::Left,
            Self::Up => Self::Right,
        }
    }

    /// The quarter turns clockwise of each mark.
    pub fn turns(self) -> u8 {
        match self {
            Self::Right | Self::Left => 0,
            Self::Down => 1,
            Self::Up => 3,
        }
    }

    /// The flow inside one mark, such as a virtual character.
    pub fn unreflected(self) -> Self {
        if self == Self::Left { Self::Right } else { self }
    }
}

impl<D: Device + ?Sized> Machine<'_, '_, D> {
    /// Moves one way on the sheet.
    pub(super) fn shift(&mut self, way: Flow, by: Units, step: Step, p: &mut Position, at: usize) {
        let sign = if matches!(way, Flow::Left | Flow::Up) { -1 } else { 1 };
        let by = Units(by.0.saturating_mul(sign));
        let step = Step { pixels: step.pixels * i64::from(sign), ..step };
        if matches!(way, Flow::Right | Flow::Left) {
            self.device.motion(Motion::Shift(by, Units(0)));
            (p.h, p.hh) = self.moved(p.h, p.hh, by, step, at);
        } else {
            self.device.motion(Motion::Shift(Units(0), by));
            (p.v, p.vv) = self.moved(p.v, p.vv, by, step, at);
        }
    }

    /// Runs `body` at a copy of the position, as between `push` and `pop`.
    pub(super) fn aside<T>(
        &mut self,
        mut position: Position,
        body: impl FnOnce(&mut Self, &mut Position) -> T,
    ) -> T {
        self.device.motion(Motion::Push);
        let result = body(self, &mut position);
        self.device.motion(Motion::Pop);
        result
    }

    /// Obeys a command whose effect depends on a flow other than the usual; returns false for any
    /// other.
    #[cold]
    #[inline(never)]
    pub(super) fn execute_in_flow(
        &mut self,
        op: Op<'_>,
        font: &Rc<Font>,
        r: &mut Registers,
        length: &dyn Fn(Units) -> Units,
        at: usize,
    ) -> Result<bool, Diagnostic> {
        let (by, is_along) = match op {
            Op::Right(by) => (length(by), true),
            Op::W(by) => (r.across.load(1, by.map(length)), true),
            Op::X(by) => (r.across.load(2, by.map(length)), true),
            Op::Down(by) => (length(by), false),
            Op::Y(by) => (r.down.load(1, by.map(length)), false),
            Op::Z(by) => (r.down.load(2, by.map(length)), false),
            Op::Set(code) | Op::Put(code) => {
                let (flow, character) = (r.flow, self.fonts.character(font, code));
                let step = Step { pixels: character.advance, small: true };
                let draw = |this: &mut Self, p| {
                    this.unusual_character(font, code, p, flow.unreflected(), at).map(drop)
                };
                self.mark(r, (character.width, step), op == Op::Set(code), at, draw)?;
                return Ok(true);
            }
            Op::SetRule { height, width } | Op::PutRule { height, width } => {
                let (flow, height, width) = (r.flow, length(height), length(width));
                let draw = |this: &mut Self, p| {
                    this.turned_rule(flow, height, width, p, at);
                    Ok(())
                };
                let (step, is_set) =
                    (self.rule_step(font, width), matches!(op, Op::SetRule { .. }));
                self.mark(r, (width, step), is_set, at, draw)?;
                return Ok(true);
            }
            _ => return Ok(false),
        };
        let (way, step) = match is_along {
            true => (r.flow, self.small_step(font, by)),
            false => (r.flow.across(), self.step_down(font, by)),
        };
        self.shift(way, by, step, &mut r.at, at);
        Ok(true)
    }

    /// Draws a mark of this width, and moves past it if `is_set`. In a reflected line, a mark starts
    /// where the move past it ends.
    pub(super) fn mark(
        &mut self,
        r: &mut Registers,
        (width, step): (Units, Step),
        is_set: bool,
        at: usize,
        draw: impl FnOnce(&mut Self, Position) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let flow = r.flow;
        self.aside(r.at, |this, p| {
            if flow == Flow::Left {
                this.shift(flow, width, step, p, at);
            }
            draw(this, *p)
        })?;
        if is_set {
            self.shift(flow, width, step, &mut r.at, at);
        }
        Ok(())
    }

    /// A device gets a rule as it lies on the sheet, by the corner that is its bottom left one there.
    fn turned_rule(&mut self, flow: Flow, height: Units, width: Units, from: Position, at: usize) {
        let (way, by) = match flow {
            Flow::Right | Flow::Left => return self.rule(height, width, from),
            _ if height.0 <= 0 || width.0 <= 0 => return,
            Flow::Down => (Flow::Down, width),
            Flow::Up => (Flow::Left, height),
        };
        self.aside(from, |this, corner| {
            this.shift(way, by, Step { pixels: this.scale.ceil(by).0, small: true }, corner, at);
            this.rule(width, height, *corner);
        });
    }
}
