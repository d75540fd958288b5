//! The faults that both the interpreter and the linter find, each with its clause and its words.

use super::{Op, dialect};
use crate::diagnostic::{quoted, quoted_end};
use crate::{Diagnostic, limits};

/// Each `Op` cannot stand where it does, and comes with its opcode.
#[derive(Clone, Copy)]
pub(crate) enum Fault<'a> {
    NoPages,
    BetweenPages(Op<'a>, u8),
    InsidePage(Op<'a>, u8),
    InPostamble(Op<'a>, u8),
    StackEmpty,
    StackTooDeep,
    Unpopped(usize),
    UndefinedFont(i32),
    MissingCharacter {
        font: &'a str,
        code: i32,
    },
    /// A glyph index of a native font that has `count` glyphs.
    PastTheFont {
        font: &'a str,
        code: i32,
        count: usize,
    },
    /// The font of a `set_glyphs`.
    NotNative(&'a str),
}

impl Fault<'_> {
    /// The finding, for a fault at this byte.
    #[cold]
    pub fn at(self, at: usize) -> Diagnostic {
        let stands = |op: Op<'_>, opcode, place| match op {
            Op::Undefined(_) => {
                let (name, need) = dialect::meaning(opcode);
                format!("command {opcode} is undefined in this file; as `{name}`, {need}")
            }
            _ => format!("`{}` stands {place}", op.name(opcode)),
        };
        let (clause, message) = match self {
            Self::NoPages => ("dvi.structure", "the file has no pages".into()),
            Self::BetweenPages(op, n) => ("dvi.structure", stands(op, n, "between pages")),
            Self::InsidePage(op @ Op::Undefined(_), n) => ("dvi.opcodes", stands(op, n, "")),
            Self::InsidePage(op, n) => ("dvi.structure", stands(op, n, "inside a page")),
            Self::InPostamble(op, n) => ("dvi.postamble", stands(op, n, "in the postamble")),
            Self::PastTheFont { font, code, count } => {
                let font = quoted_end(font);
                ("xdv.glyphs", format!("glyph {code} lies past the {count} glyphs of font {font}"))
            }
            Self::NotNative(font) => {
                let font = quoted(font.as_bytes());
                ("xdv.glyphs", format!("glyphs are set by index, but {font} is no native font"))
            }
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
