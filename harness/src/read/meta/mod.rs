//! Radiance's metafiles, in both forms.
//!
//! `syntax` reads and writes commands, `expand` replaces includes, segments and strings by plain
//! primitives, and `plot` paints those.

mod expand;
mod plot;
mod syntax;

use dvitrip_driver::Diagnostic;
pub use expand::expand;
pub use plot::View;
pub use syntax::{Command, LETTERS, parse, write};

use super::{Reading, Sink};

/// Units along each side of the square.
const SIDE: i64 = 1 << 14;

pub fn read(
    bytes: &[u8],
    reading: &mut Reading<'_>,
    sink: &mut Sink<'_>,
) -> Result<(), Diagnostic> {
    let mut plotter = plot::Plotter::new(reading.meta_view, reading.dpi);
    expand(bytes, reading, &mut |command, reading| plotter.obey(command, reading, sink))?;
    plotter.finish(sink);
    Ok(())
}
