//! pTeX's one command, `dir`.

use crate::Diagnostic;
use crate::bytes::Cursor;

/// The way in which a line runs on the sheet (`ptex.dir`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// As in DVI; pTeX's `\yoko`.
    #[default]
    Right = 0,
    /// With each line to the left of the last; `\tate`.
    Down = 1,
    /// With each line to the right of the last; `\dtou`.
    Up = 3,
}

impl Direction {
    pub(super) const OPCODE: u8 = 255;

    pub(super) fn read(input: &mut Cursor<'_>) -> Result<Self, Diagnostic> {
        let (at, operand) = (input.at, input.byte()?);
        [Self::Right, Self::Down, Self::Up]
            .into_iter()
            .find(|&one| one as u8 == operand)
            .ok_or_else(|| {
                Diagnostic::error("ptex.dir", at, format!("`dir` is {operand}, and not 0, 1 or 3"))
            })
    }
}
