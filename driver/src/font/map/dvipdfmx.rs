//! dvipdfmx's syntax: an encoding and a font, which may each be `default` or `none`, then options.
//!
//! ```text
//! ptmro8r 8r utmr8a -s .167
//! ```

use super::fault::{Fault, number};
use super::line::{Line, Program};
use super::words::is_blank;

pub(super) fn parse(font: &str, text: &str, line: &mut Line) -> Result<(), Fault> {
    let mut words = text.split(is_blank).filter(|word| !word.is_empty()).peekable();
    let mut field = || {
        let word = words.next_if(|word| !word.starts_with('-'));
        word.filter(|word| !matches!(*word, "default" | "none"))
    };
    let (encoding, file) = (field(), field().unwrap_or(font));
    // The mark asks that the font not be embedded.
    let file = file.strip_prefix('!').unwrap_or(file);
    line.encoding = encoding.map(str::to_owned);
    line.program = match Program::of_file(file) {
        _ if encoding.is_some_and(is_cmap) => Program::Other("a font with a CMap"),
        Some(program) => program,
        // An index in a collection, or a style.
        None if file.starts_with(':') || file.contains(',') => Program::Other("a TrueType font"),
        None => Program::Named(file.into()),
    };
    while let Some(word) = words.next() {
        let unknown = || Fault::UnknownOption(word.into());
        let (option, joined) = word.split_at_checked(2).ok_or_else(unknown)?;
        let mut value = || if joined.is_empty() { words.next() } else { Some(joined) };
        match option {
            "-s" => line.slant = number(option, value())?,
            "-e" => line.extension = number(option, value())?,
            "-b" => line.unapplied.push(format!("the boldness {}", number(option, value())?)),
            "-r" if joined.is_empty() => {}
            "-i" | "-v" | "-w" => _ = number(option, value())?,
            // These choose a character of a large font, or say what text a glyph stands for.
            "-l" | "-m" | "-p" | "-u" => _ = value().ok_or(Fault::NoValue(option.into()))?,
            _ => return Err(unknown()),
        }
    }
    Ok(())
}

/// The name of a CMap ends in its writing direction.
fn is_cmap(encoding: &str) -> bool {
    encoding == "unicode" || matches!(encoding.rsplit('-').next(), Some("H" | "V"))
}
