//! What several characters do to the position together, for a device that prints them at once.
//!
//! A run is taken only where the drift limit is sure to leave each of its characters alone, so
//! this short cut can change the speed but never the result.

use std::cell::Cell;

use super::Font;
use crate::dvi::scan::Run;
use crate::{Pixels, Scale, Units};

// One addition keeps four sums, in these fields of a word. The first two count hh's lead over the
// true position and its lag, in 256ths of a pixel, from a start that makes them reach `LIMIT` just
// before the drift limit would act.
const LEAD: u32 = 0;
const LAG: u32 = 12;
const ADVANCE: u32 = 24;
const WIDTH: u32 = 35;
const LIMIT: i64 = 1 << 11;
const AT_LIMIT: i64 = LIMIT << LEAD | LIMIT << LAG;

/// The sums before a run that starts exactly on its true position.
#[derive(Clone, Copy)]
pub(super) struct Start(i64);

impl Start {
    pub fn new(max_drift: i64) -> Self {
        // The position and each of eight widths are rounded down to a whole 256th.
        const DOUBT: i64 = 12;
        let field = LIMIT - (max_drift << 8) - (1 << 7) + DOUBT;
        Self(field << LEAD | field << LAG)
    }
}

/// What each character adds to the sums, among those that a device is ready to print in a run.
pub struct Steps([Cell<i64>; 256]);

impl Steps {
    /// Runs hold no code below this. Printers keep those for themselves.
    pub(crate) const LEAST_CODE: u8 = 33;

    pub(crate) fn new() -> Self {
        Self(std::array::from_fn(|code| Cell::new(if code < 128 { AT_LIMIT } else { 0 })))
    }

    /// Lets a character into runs, unless eight like it could overfill a field.
    pub(crate) fn admit(&self, font: &Font, code: u8, scale: &Scale) {
        let character = font.characters[usize::from(code)];
        let (width, advance) = (i64::from(character.width.0), character.advance);
        if let Some(exact) = scale.fine(character.width)
            && code < 128
            && character.plain
            && (0..1 << 25).contains(&width)
            && (0..1 << 8).contains(&advance)
            && let lead @ -512..=512 = (advance << 8) - exact
        {
            let step = (width << WIDTH) + (advance << ADVANCE) + (lead << LEAD) - (lead << LAG);
            self.0[usize::from(code)].set(step);
        }
    }

    /// h after a run that starts at (h, hh), and the sum of its advances; `None` unless each
    /// character is admitted, and stands one advance after the last.
    #[inline(always)]
    pub(super) fn after(
        &self,
        run: Run,
        (h, hh): (Units, Pixels),
        start: Start,
        scale: &Scale,
    ) -> Option<(Units, Pixels)> {
        let lead = (hh.0 << 8) - scale.fine(h)?;
        let mut sum = start.0 + lead * ((1 << LEAD) - (1 << LAG));
        let mut seen = 0;
        for index in run.indices() {
            sum += self.0[index].get();
            seen |= sum;
        }
        let advance = Pixels(sum >> ADVANCE & ((1 << (WIDTH - ADVANCE)) - 1));
        let end = Units(h.0.checked_add((sum >> WIDTH) as i32)?);
        (seen & AT_LIMIT == 0).then_some((end, advance))
    }
}
