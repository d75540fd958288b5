//! The DVI format: commands, the frame of a file around its pages, and a writer.
//!
//! A file is a preamble, pages from `bop` to `eop`, and a postamble that lists the fonts again.
//! Each command is an opcode of one byte and its operands. Most come in several widths, which an
//! [`Op`] hides.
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

mod fault;
mod file;
mod op;
pub(crate) mod scan;
mod writer;

pub(crate) use fault::Fault;
pub use file::{Commands, File};
pub(crate) use file::{FONT_SIZES, SIGNATURE, check_font_sizes};
pub use op::{FontDef, Op, Postamble, Preamble};
pub use writer::Writer;
