//! The fast path through running text. It can change the speed, but never the result.
//!
//! In running text, the length of each word and the kind of each space are as good as random, and
//! a processor loses more time to guessing them wrong than to all the arithmetic. So the loops of
//! the interpreter and the linter take the commonest commands without a branch:
//!
//! | Item | Job |
//! |---|---|
//! | [`Run`] | Decodes up to eight characters at once |
//! | [`Spacing`] | Decodes all the moves along one axis alike |
//! | [`Steps`] | Moves past a run, where the drift limit is sure to leave each character alone |
//! | [`RunPrinter`] | Lets a device print such a run in one go |

use std::cell::Cell;
use std::hint::select_unpredictable;
use std::rc::Rc;

use crate::{Pixels, Scale, Units};

/// Bytes that hold any [`Run`] and the move after it.
pub(crate) type Ahead = [u8; 16];

/// Up to eight `set_char` commands in a row.
#[derive(Clone, Copy)]
pub struct Run {
    /// The codes from the low byte up. The bytes after them are 128 or more.
    pub(crate) codes: u64,
    pub(crate) len: usize,
}

impl Run {
    /// The run at the start of `ahead`. A code below `least` ends it, as any other command does.
    #[inline(always)]
    pub(crate) fn read(ahead: &Ahead, least: u8) -> Self {
        const ONES: u64 = u64::MAX / 255;
        let word = u64::from_le_bytes(ahead.as_chunks().0[0]);
        let low = !word.wrapping_add(ONES * u64::from(128 - least));
        let others = (word | low) & (ONES * 128);
        let len = others.trailing_zeros() as usize / 8;
        Self { codes: word | others | others.wrapping_neg(), len }
    }

    /// Eight indices into a table of 256. Those past the run are 128 or more, and the table holds
    /// zeros there, so a sum can take all eight without a branch.
    #[inline(always)]
    pub(crate) fn indices(self) -> [usize; 8] {
        self.codes.to_le_bytes().map(usize::from)
    }
}

/// How one of the opcodes of a move is decoded.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Form {
    /// The bytes of the whole command.
    length: u8,
    /// The bits of a word that lie beyond the operand.
    unused: u8,
    register: u8,
}

static FORMS: [Form; Spacing::OPCODES as usize] = {
    let mut forms = [Form { length: 0, unused: 0, register: 0 }; Spacing::OPCODES as usize];
    let mut form = 0;
    while form < Spacing::OPCODES {
        let (width, register) = ((form + 1) % 5, (form + 1) / 5);
        forms[form as usize] = Form { length: 1 + width, unused: 32 - 8 * width, register };
        form += 1;
    }
    forms
};

/// The spacing registers of one axis: a spare for `right` or `down`, then w and x, or y and z.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spacing([Units; 4]);

impl Spacing {
    pub const RIGHT: u8 = 143;
    pub const DOWN: u8 = 157;
    /// The opcodes of one axis: four plain moves, and five for each register.
    pub const OPCODES: u8 = 14;

    /// Obeys the move at `ahead[at]`, which is the one numbered `form` among its axis's opcodes.
    /// Returns its distance and its length in bytes.
    #[inline(always)]
    pub fn read(&mut self, form: u8, ahead: &Ahead, at: usize) -> (Units, usize) {
        let Form { length, unused, register } = FORMS[usize::from(form)];
        let word = i32::from_be_bytes(std::array::from_fn(|i| ahead[at + 1 + i]));
        let operand = Units(word.wrapping_shr(unused.into()));
        let register = &mut self.0[usize::from(register) % 4];
        *register = select_unpredictable(length == 1, *register, operand);
        (*register, length.into())
    }

    /// The distance of `w` or `y` (register 1), or of `x` or `z` (register 2).
    #[inline(always)]
    pub fn load(&mut self, register: usize, operand: Option<Units>) -> Units {
        self.0[register] = operand.unwrap_or(self.0[register]);
        self.0[register]
    }
}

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
pub struct Steps([Cell<i64>; 256]);

impl Steps {
    /// Runs hold no code below this, since a printer takes those as control codes or a space.
    pub(crate) const LEAST_CODE: u8 = 33;

    pub(crate) fn new() -> Self {
        Self(std::array::from_fn(|code| Cell::new(if code < 128 { AT_LIMIT } else { 0 })))
    }

    /// Lets a character into runs, unless eight like it could overfill a field.
    pub(crate) fn admit(&self, code: u8, width: Units, advance: i64, scale: &Scale) {
        if let Some(exact) = scale.fine(width)
            && let width = i64::from(width.0)
            && code < 128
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
    pub(crate) fn after(
        &self,
        run: Run,
        (h, hh): (Units, Pixels),
        start: InitialSums,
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

/// A device that can print a whole run. Fonts go by their [id](crate::Font::id).
pub trait RunPrinter {
    /// The characters of a font that the device is ready to take in runs.
    fn steps(&self, font: usize) -> Option<Rc<Steps>>;

    /// Offers a run at (hh, vv) in place of its `glyph` and `motion` calls; returns whether the
    /// device took it.
    fn print(&mut self, font: usize, run: Run, hh: Pixels, vv: Pixels, advance: Pixels) -> bool;
}
