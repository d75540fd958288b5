//! The DVI format: commands, the frame of a file around its pages, and a writer.

mod fault;
mod file;
mod op;
pub(crate) mod scan;
mod writer;

pub(crate) use fault::Fault;
pub use file::{Commands, File};
pub(crate) use file::{SIGNATURE, check_font_sizes};
pub use op::{FontDef, Op, Postamble, Preamble};
pub use writer::Writer;
