//! Radiance's metafiles, in both forms.
//!
//! `syntax` reads and writes commands, `expand` replaces includes, segments and strings by plain
//! primitives, and `plot` paints those with the patterns that `pattern` keeps.

mod expand;
mod pattern;
mod plot;
mod syntax;

use expand::expand;
pub use plot::View;
use syntax::{Command, LETTERS, is_binary, parse, write};

use super::{Reading, Result, Sink, by_line};

/// Units along each side of the square.
const SIDE: i64 = 1 << 14;

/// Whether a file with these bytes and this first line starts as either form does.
pub fn recognises(bytes: &[u8], line: &[u8]) -> bool {
    let is_text = matches!(line, [letter, b' ' | b'\t', rest @ ..]
    if LETTERS.contains(letter) && rest.trim_ascii().first().is_some_and(u8::is_ascii_digit));
    is_text || matches!(bytes, [first @ 128..=255, ..] if LETTERS.contains(&(first & 127)))
}

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut plotter = plot::Plotter::new(reading.meta_view, reading.dpi);
    expand(bytes, reading, &mut |command, reading| plotter.obey(command, reading, sink))?;
    plotter.finish(sink);
    Ok(())
}

/// The file in either form, as Radiance's `cv` converts it. With a `reading`, its includes,
/// segments and strings are expanded too, as by `pexpand`.
pub fn convert(bytes: &[u8], as_text: bool, reading: Option<&mut Reading<'_>>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    match reading {
        Some(reading) => expand(bytes, reading, &mut |command, reading| {
            // A string near the edge of the square may reach over it.
            let extent = command.extent.map(|n| n.clamp(0, SIDE - 1));
            let is_page_size = command.letter == b'O' && plot::page_size(command.text()).is_some();
            if command.letter != b'O' || is_page_size {
                // The output is held in memory, so it counts for more than its time.
                reading.spend(10 * command.text().len() as i64, command.at)?;
                write(&Command { extent, ..command.clone() }, as_text, &mut out);
            }
            if is_page_size {
                write(&Command::global(b'C'), as_text, &mut out);
            }
            Ok(true)
        })?,
        None => {
            for command in parse(bytes) {
                let placed = |fault| if is_binary(bytes) { fault } else { by_line(fault) };
                write(&command.map_err(placed)?, as_text, &mut out);
            }
        }
    }
    if !as_text {
        write(&Command::global(b'F'), false, &mut out);
    }
    Ok(out)
}
