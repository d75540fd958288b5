//! The fast path through running text. It can change the speed, but never the result.
//!
//! [`Steps`] moves past a [`Run`], where the drift limit is sure to leave each character alone, and
//! a [`RunPrinter`] prints it in one go. A device admits a character once it has printed that in the
//! plain way, and may decline any run.

use crate::dvi::scan::Run;
use crate::mark::{Character, Font, Position};
use crate::{Pixels, Scale, Units};

// Four sums share one word, so that one addition updates them all. These are their bit offsets.
// `LEAD` and `LAG` are how far hh is ahead of and behind the true position, in 256ths of a pixel.
// They start at such a value that either reaches `LIMIT` just before the drift limit would act.
const LEAD: u32 = 0;
const LAG: u32 = 12;
const ADVANCE: u32 = 24;
const WIDTH: u32 = 35;
const LIMIT: i64 = 1 << 11;
const AT_LIMIT: i64 = LIMIT << LEAD | LIMIT << LAG;

/// The sums before a run that starts exactly on its true position.
#[derive(Clone, Copy)]
pub(crate) struct InitialSums(i64);

impl InitialSums {
    pub fn new(max_drift: i64) -> Self {
        // The position and each of eight widths are rounded down to a whole 256th.
        const ROUNDING_ERROR: i64 = 12;
        let field = LIMIT - (max_drift << 8) - (1 << 7) + ROUNDING_ERROR;
        Self(field << LEAD | field << LAG)
    }
}

/// What each character adds to the sums, among those that a device is ready to print in a run.
pub struct Steps([i64; 256]);

impl Steps {
    pub(crate) fn new() -> Self {
        Self(std::array::from_fn(|code| if code < 128 { AT_LIMIT } else { 0 }))
    }

    /// Lets a character into runs, unless it is unusual, or eight like it could overfill a field.
    pub(crate) fn admit(&mut self, code: u8, character: Character, scale: &Scale) {
        if let Character { width, advance, plain: true, .. } = character
            && let Some(exact) = scale.fine(width)
            && let width = i64::from(width.0)
            && code < 128
            && (0..1 << 25).contains(&width)
            && (0..1 << 8).contains(&advance)
            && let lead @ -512..=512 = (advance << 8) - exact
        {
            let step = (width << WIDTH) + (advance << ADVANCE) + (lead << LEAD) - (lead << LAG);
            self.0[usize::from(code)] = step;
        }
    }

    /// The position after a run; `None` unless each character is admitted, and stands one advance
    /// after the last.
    #[inline(always)]
    pub(crate) fn after(
        &self,
        run: Run,
        at @ Position { h, hh, .. }: Position,
        start: InitialSums,
        scale: &Scale,
    ) -> Option<Position> {
        let lead = (hh.0 << 8) - scale.fine(h)?;
        let mut sum = start.0 + lead * ((1 << LEAD) - (1 << LAG));
        let mut seen = 0;
        for index in run.indices() {
            sum += self.0[index];
            seen |= sum;
        }
        let hh = Pixels(hh.0 + (sum >> ADVANCE & ((1 << (WIDTH - ADVANCE)) - 1)));
        let h = Units(h.0.checked_add((sum >> WIDTH) as i32)?);
        (seen & AT_LIMIT == 0).then_some(Position { h, hh, ..at })
    }
}

/// A device that can print a whole run.
pub trait RunPrinter {
    /// A code below this ends a run.
    #[inline(always)]
    fn least_code(&self) -> u8 {
        0
    }

    /// The characters that the device is ready to take in runs, of the font with this id.
    fn steps(&self, font: usize) -> Option<&Steps>;

    /// Offers a run in place of its `glyph` and `motion` calls; returns whether the device took it.
    /// `end` is the position after it.
    fn print(&mut self, font: &Font, run: Run, at: Position, end: Position) -> bool;
}

/// What a device keeps for each font, by its id.
pub(super) struct ByFont<T>(Vec<Option<Box<T>>>);

impl<T> Default for ByFont<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> ByFont<T> {
    #[inline(always)]
    pub fn get(&self, font: usize) -> Option<&T> {
        self.0.get(font)?.as_deref()
    }

    #[inline]
    pub fn get_or(&mut self, font: &Font, new: impl FnOnce() -> Box<T>) -> &mut T {
        if self.0.len() <= font.id() {
            self.0.resize_with(font.id() + 1, || None);
        }
        self.0[font.id()].get_or_insert_with(new)
    }
}
