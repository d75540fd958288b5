//! The dialects of DVI, and the commands that each kind of file may hold.

use super::{Direction, Op, xdv};
use crate::Diagnostic;
use crate::bytes::Cursor;
use crate::table::table;

table! {
    /// What a program adds to DVI, or a part of that which a driver may have alone.
    Dialect: Row;
    /// XeTeX's native fonts, and its glyphs with places of their own.
    Xdv, "xdv" => Row { what: "XeTeX's XDV", includes: None };
    /// The same with reflected text, which few XeTeX versions have written.
    XdvReflect, "xdv-reflect" => Row { what: "XDV's reflection", includes: Some(Dialect::Xdv) };
    /// pTeX's writing directions alone.
    PtexDir, "ptex-dir" => Row { what: "pTeX's writing directions", includes: None };
    /// Those, and the Japanese fonts of pTeX and upTeX.
    Ptex, "ptex" => Row { what: "pTeX's Japanese fonts", includes: Some(Dialect::PtexDir) };
    /// Fonts whose names name an OpenType file.
    Luatex, "luatex" => Row { what: "LuaTeX's OpenType fonts", includes: None };
    /// OFM and OVF files.
    Omega, "omega" => Row { what: "Omega's fonts", includes: None };
}

struct Row {
    what: &'static str,
    includes: Option<Dialect>,
}

impl Dialect {
    /// How a message names it.
    pub fn description(self) -> &'static str {
        self.row().what
    }

    /// Whether a claim to this one is a claim to the other.
    pub fn implies(self, other: Self) -> bool {
        self == other || self.row().includes == Some(other)
    }
}

/// Which of the opcodes 250 to 255 are commands. A file's id bytes say so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repertoire {
    Plain,
    /// That of packets too.
    Ptex,
    /// It lacks `set_text_and_glyphs`.
    Xdv6,
    Xdv7,
}

impl Repertoire {
    /// `last` is the id after the postamble, where pTeX alone shows its directions. A file that has
    /// lost its end may have had any.
    pub fn of(first: u8, last: Option<u8>) -> Self {
        match (first, last) {
            (6, _) => Self::Xdv6,
            (7, _) => Self::Xdv7,
            (3, _) | (2, Some(3) | None) => Self::Ptex,
            _ => Self::Plain,
        }
    }

    /// The id that ends such a file.
    pub fn last_id(self) -> u8 {
        [2, 3, 6, 7][self as usize]
    }

    /// Reads the operands of an opcode from 250 up.
    #[cold]
    pub fn read<'a>(self, opcode: u8, input: &mut Cursor<'a>) -> Result<Op<'a>, Diagnostic> {
        match (self, opcode) {
            (Self::Ptex, Direction::OPCODE) => Direction::read(input).map(Op::Direction),
            (Self::Xdv6, ..=253) | (Self::Xdv7, ..=254) => xdv::read(opcode, input),
            _ => Ok(Op::Undefined(opcode)),
        }
    }
}

/// The name that a dialect gives to an opcode from 250 up, and what a file needs to hold it.
pub(super) fn meaning(opcode: u8) -> (&'static str, &'static str) {
    const IN_XDV: &str = "XDV has it, whose id is 6 or 7";
    match opcode {
        ..=250 => ("begin_reflect", IN_XDV),
        251 => ("end_reflect", IN_XDV),
        252 => ("define_native_font", IN_XDV),
        253 => ("set_glyphs", IN_XDV),
        254 => ("set_text_and_glyphs", "XDV has it, if its id is 7"),
        255 => ("dir", "pTeX has it, in a file that ends with the id 3"),
    }
}
