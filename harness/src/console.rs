//! Text for the user. Unlike `println!`, these outlast a reader such as `head` that has gone.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;

use dvitrip_driver::font::Making;
use indicatif::{ProgressBar, ProgressStyle};

use crate::files::{is_stdout, unless_closed};
use crate::text::printable;

/// Prints text, which may hold a driver's words, on standard output.
pub fn say(text: &str) -> io::Result<()> {
    unless_closed(io::stdout().write_all(printable(text.as_bytes()).as_bytes()))
}

/// The same on standard error, where a failure has no one left to be told to.
pub fn say_aside(text: &str) {
    let _ = io::stderr().write_all(printable(text.as_bytes()).as_bytes());
}

/// Prints on standard error if one of a command's `outputs` takes standard output.
pub fn say_beside(outputs: &[&Option<PathBuf>], text: &str) -> io::Result<()> {
    if outputs.iter().copied().flatten().any(|path| is_stdout(path)) {
        say_aside(text);
        return Ok(());
    }
    say(text)
}

/// Prints a line on standard error.
pub fn warn(line: impl Display) {
    say_aside(&format!("{line}\n"));
}

/// A bar on standard error, if that is a terminal.
pub fn progress(name: &str, length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} [{bar:30}] {pos}/{len} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length as u64)
        .with_style(style.progress_chars("=> "))
        .with_prefix(name.to_owned())
}

/// Shows a bar while one font is made. It is gone before any warning about that font comes.
pub fn make_font(making: Making<'_>, work: &mut dyn FnMut()) {
    let font = format!("{} at {:.0} dpi", printable(making.name.as_bytes()), making.resolution);
    let bar = progress("fonts", making.total).with_position(making.done as u64);
    bar.set_message(font);
    work();
    bar.finish_and_clear();
}
