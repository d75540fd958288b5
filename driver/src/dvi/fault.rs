//! The faults that both the interpreter and the linter find, each with its clause and its words.

use super::Op;
use crate::diagnostic::quoted;
use crate::{Diagnostic, limits};

/// Each `u8` is the opcode of a command that cannot stand where it does.
#[derive(Clone, Copy)]
pub(crate) enum Fault<'a> {
    NoPages,
    BetweenPages(u8),
    InsidePage(u8),
    InPostamble(u8),
    StackEmpty,
    StackTooDeep,
    Unpopped(usize),
    UndefinedFont(i32),
    MissingCharacter { font: &'a str, code: i32 },
}

impl Fault<'_> {
    /// The finding, for a fault at this byte.
    #[cold]
    pub fn at(self, at: usize) -> Diagnostic {
        let stands = |opcode, place| format!("`{}` stands {place}", Op::name_of(opcode));
        let (clause, message) = match self {
            Self::NoPages => ("dvi.structure", "the file has no pages".into()),
            Self::BetweenPages(opcode) => ("dvi.structure", stands(opcode, "between pages")),
            Self::InsidePage(n @ 250..) => ("dvi.opcodes", format!("command {n} is undefined")),
            Self::InsidePage(opcode) => ("dvi.structure", stands(opcode, "inside a page")),
            Self::InPostamble(opcode) => ("dvi.postamble", stands(opcode, "in the postamble")),
            Self::StackEmpty => ("dvi.stack", "pop finds the stack empty".into()),
            Self::StackTooDeep => {
                (limits::CLAUSE, "the stack is deeper than a postamble can declare".into())
            }
            Self::Unpopped(n) => {
                ("dvi.stack", format!("the page ends with {n} push(es) not popped"))
            }
            Self::UndefinedFont(n) => {
                ("dvi.font-def", format!("font {n} is selected before it is defined"))
            }
            Self::MissingCharacter { font, code } => {
                let message = format!("font {} has no character {code}", quoted(font.as_bytes()));
                return Diagnostic::warning("dvi.missing-character", message).at(at);
            }
        };
        Diagnostic::error(clause, at, message)
    }
}
