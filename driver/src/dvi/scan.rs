//! Decodes running text for the fast path. It can change the speed, but never the result.
//!
//! In running text, the length of each word and the kind of each space are as good as random, and
//! a processor loses more time to guessing them wrong than to all the arithmetic. So the loops of
//! the interpreter and the linter take the commonest commands without a branch: a [`Run`] decodes up
//! to eight characters at once, and [`Spacing`] all the moves along one axis alike.

use std::hint::select_unpredictable;

use crate::Units;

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

    /// Takes the first code off.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<usize> {
        self.len = self.len.checked_sub(1)?;
        let code = self.codes as usize % 128;
        self.codes >>= 8;
        Some(code)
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
