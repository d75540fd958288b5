//! The DVI format: commands, the frame of a file around its pages, and a writer.
//!
//! A file is a preamble, pages from `bop` to `eop`, and a postamble that lists the fonts again.
//! Each command is an opcode of one byte and its operands. Most come in several widths, which an
//! [`Op`] hides. XeTeX's and pTeX's files have more commands, which [`render`](crate::render) obeys.
//!
//! ```
//! use dvitrip_driver::Units;
//! use dvitrip_driver::dvi::{File, Op, Preamble, Writer};
//!
//! let mut writer = Writer::new(Preamble::TEX);
//! writer.op(Op::Bop { counts: [0; 10], previous: -1 }).op(Op::Right(Units(1000))).op(Op::Eop);
//! let bytes = writer.finish();
//!
//! let commands = File::open(&bytes)?.commands().collect::<Result<Vec<_>, _>>()?;
//! let names: Vec<_> = commands.iter().map(|&(_, opcode, _)| Op::name_of(opcode)).collect();
//! assert_eq!(names, ["bop", "right2", "eop", "post", "post_post"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod definition;
mod dialect;
mod fault;
mod file;
mod native;
mod op;
mod ptex;
mod reflection;
pub(crate) mod scan;
mod writer;
mod xdv;

pub(crate) use definition::{Definition, FONT_SIZES};
pub(crate) use dialect::Repertoire;
pub(crate) use fault::Fault;
pub(crate) use file::SIGNATURE;
pub use file::{Commands, File};
pub use op::{FontDef, Op, Postamble, Preamble};
pub(crate) use reflection::Segments;
pub use writer::Writer;
#[doc(hidden)]
pub use {
    dialect::Dialect,
    native::{NativeFont, NativeStyle},
    ptex::Direction,
    xdv::{Glyphs, NativeFontDef, PlacedGlyph},
};
