//! Drivers under test.
//!
//! `file` describes one, as `parse` reads it or `presets` holds it, and `probe` makes sure that it
//! can run. `command` and `template` fill in its command, `process` runs that under a `supervisor`,
//! `output` finds what it leaves, and `run` puts these together for one document. `ghostscript` runs
//! PostScript, `eps` finds its box, and `postscript_fonts` the outlines of its fonts. Ghostscript and
//! the `reference` stay `resident` between cases. `blame` keeps the machine's faults from being
//! charged to a driver.

mod blame;
mod command;
mod eps;
mod file;
mod ghostscript;
mod output;
mod parse;
mod postscript_fonts;
mod presets;
mod probe;
mod process;
mod reference;
mod resident;
mod run;
mod siblings;
mod supervisor;
mod template;

pub use command::Inputs;
pub use eps::Framing;
pub use file::{Driver, Limits, PageOrder};
pub use ghostscript::{Painting, is_installed as has_ghostscript, readable};
pub use postscript_fonts::PostScriptFonts;
pub use presets::{PEERS, REFERENCES, TEMPLATE, TROFF_READER, preset, preset_edition};
pub use probe::Overrides;
pub use process::run as run_watched;
pub use reference::serve;
pub use run::{Run, Sharing};
pub use supervisor::supervise;

/// Ends every running program, and returns when nothing is left of any.
pub fn end_all() {
    process::end_all();
    resident::end_all();
}
