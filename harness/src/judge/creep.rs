//! The error that adds up along a line of vector output.
//!
//! PDF gives widths and kerns in thousandths of an em, so each glyph may stand that much further off
//! than the last. The sum is allowed, and each step is bounded: a word that jumps is still caught.

use super::sitting::Sitting;
use crate::model::{Axis, Mark};
use crate::outcome::Flaw;
use crate::tolerance::{CREEP_EMS, CREEP_PIXELS, STEADY_GLYPHS};

/// The glyphs so far on one baseline.
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    /// The axis along which it runs, and its place on the other, in units.
    baseline: Option<(Axis, f64)>,
    /// How far the last glyph stood from its true place, in pixels.
    error: f64,
    /// The part of that which came in small steps.
    creep: f64,
    /// The pixels of a small step after the last glyph.
    step: f64,
    /// The small steps in a row.
    steady: usize,
}

fn axis_of(glyph: &Mark) -> Axis {
    if glyph.leeway.is_in_column { Axis::Y } else { Axis::X }
}

impl Line {
    /// Goes on to a glyph, and gives the pixels of a small step to it; `None` if it starts a line.
    fn enter(&mut self, mark: &Mark, scale: f64) -> Option<f64> {
        let own = CREEP_EMS * mark.glyph()?.size? * scale + CREEP_PIXELS;
        let axis = axis_of(mark);
        let baseline = mark.at.units.map(|at| (axis, at.swapped()[axis]));
        let last = std::mem::replace(&mut self.step, own);
        if baseline == self.baseline {
            return Some(own.max(last));
        }
        *self = Self { baseline, step: own, ..Self::default() };
        None
    }

    /// The marks, each with room for all that may have added up before it.
    pub fn widened(marks: &[Mark], scale: f64) -> impl Iterator<Item = Mark> {
        let mut line = Self::default();
        marks.iter().map(move |mark| {
            if mark.is_rule() {
                return widened_rule(mark);
            }
            line.creep += line.enter(mark, scale).unwrap_or(0.0);
            let (axis, mut mark) = (axis_of(mark), mark.clone());
            for room in [&mut mark.leeway.before[axis], &mut mark.leeway.after[axis]] {
                *room = room.saturating_add(line.creep.ceil() as i16);
            }
            mark
        })
    }
}

/// A driver that counts in pixels has a rule stand on the lower edge of its row.
pub(super) fn widened_rule(rule: &Mark) -> Mark {
    let mut rule = rule.clone();
    rule.leeway.after.y = rule.leeway.after.y.saturating_add(1);
    rule
}

impl Sitting<'_, '_> {
    /// Holds each glyph to its own allowed places, but for what has crept up before it. `pairs` are
    /// the document's marks in their order, each with its partner.
    pub(super) fn lines<'m>(&self, pairs: impl Iterator<Item = [&'m Mark; 2]>) -> Result<(), Flaw> {
        let (pairing, mut line) = (&self.pairing, Line::default());
        let mut jumps =
            pairs.filter(|[wanted, _]| wanted.glyph().is_some()).filter(|&[wanted, seen]| {
                let [true_place, place] = [pairing.first.place(wanted), pairing.second.place(seen)];
                let axis = axis_of(wanted);
                let error = (place.best() - true_place.exact.unwrap_or_default())[axis];
                let is_small = line
                    .enter(wanted, pairing.first.scale)
                    .is_some_and(|step| (error - line.error).abs() <= step);
                if is_small {
                    line.creep += error - line.error;
                } else if error.abs() <= 1.0 {
                    line.creep = 0.0;
                }
                // A driver that has crept steadily does not round to pixels, and has no cause to jump.
                let is_jump = !is_small && line.steady >= STEADY_GLYPHS && line.creep.abs() > 1.0;
                (line.error, line.steady) = (error, if is_small { line.steady + 1 } else { 0 });
                let is_in_place = |creep: f64| {
                    let mut pairing = *pairing;
                    pairing.second.exact_shift[axis] -= creep;
                    pairing.misplaced(wanted, seen).is_none()
                };
                !is_in_place(line.creep) && (is_jump || !is_in_place(0.0))
            });
        let Some([wanted, seen]) = jumps.next() else { return Ok(()) };
        let focus = self.area(seen).join(self.judge.area(wanted).unwrap_or(self.area(seen)));
        let flaw = self.judge.moved(wanted, pairing.second.place(seen).best());
        Err(Flaw { marks: 1 + jumps.count(), ..flaw.at(focus.moved(self.judge.origin)) })
    }
}
