//! dvipdfmx's syntax: an encoding and a font, which may each be `default` or `none`, then options.
//!
//! ```text
//! ptmro8r 8r utmr8a -s .167
//! ```

use super::CidLine;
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
    let mut cid = encoding.and_then(|encoding| CidLine::new(encoding, file, text));
    // The mark asks that the font not be embedded.
    let file = file.strip_prefix('!').unwrap_or(file);
    line.encoding = encoding.map(str::to_owned);
    line.program = match Program::of_file(file) {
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
            "-i" | "-v" | "-w" => match (number(option, value())?, option, &mut cid) {
                (face, "-i", Some(cid)) => cid.face = face as u32,
                (mode, "-w", Some(cid)) => cid.is_vertical = mode == 1.0,
                _ => {}
            },
            // These choose a character of a large font, or say what text a glyph stands for.
            "-l" | "-m" | "-p" | "-u" => {
                match (value().ok_or(Fault::NoValue(option.into()))?, option, &mut cid) {
                    (tags, "-l", Some(cid)) => {
                        cid.features.extend(tags.split(':').map(str::to_owned))
                    }
                    (_, "-m" | "-p", Some(_)) => {
                        line.unapplied.push(format!("the option {option}"))
                    }
                    _ => {}
                }
            }
            _ => return Err(unknown()),
        }
    }
    if let Some(cid) = cid {
        line.program = Program::Cid(cid.into());
    }
    Ok(())
}
