//! A metafile's commands, as binary and as text.

use std::io::{BufRead, Cursor, Write};
use std::rc::Rc;

use dvitrip_driver::Diagnostic;

use super::SIDE;
use crate::read::excerpt;

/// Primitives in lower case, and globals in upper.
pub const LETTERS: &[u8] = b"lrtpmvsFEPDISUROC";
/// The `arg0` of a global that has none.
const NO_ARGUMENT: u8 = 0o200;
const LONGEST_STRING: usize = 2047;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Command {
    pub letter: u8,
    pub arg0: u8,
    /// xmin, ymin, xmax and ymax; zeros for a global.
    pub extent: [i64; 4],
    pub string: Option<Rc<[u8]>>,
    /// Its offset in a binary file, or its line in a text.
    pub at: usize,
}

impl Command {
    /// A global with no arguments.
    pub fn global(letter: u8) -> Self {
        Self { letter, arg0: NO_ARGUMENT, extent: [0; 4], string: None, at: 0 }
    }

    pub fn is_primitive(&self) -> bool {
        self.letter.is_ascii_lowercase()
    }

    pub fn text(&self) -> &[u8] {
        self.string.as_deref().unwrap_or_default()
    }

    /// The two bits of `arg0` under `mask`, as a number.
    pub fn field(&self, mask: u8) -> u8 {
        (self.arg0 & mask) >> mask.trailing_zeros()
    }

    fn checked(
        letter: u8,
        arg0: u8,
        extent: [i64; 4],
        string: &[u8],
        at: usize,
    ) -> Result<Self, (&'static str, String)> {
        let fault = match () {
            () if string.len() > LONGEST_STRING => {
                format!("a string has {} bytes, and Radiance takes {LONGEST_STRING}", string.len())
            }
            () if !string.is_ascii() || string.contains(&b'\n') || string.contains(&b'\r') => {
                "a string may hold only ASCII, and no line break".to_owned()
            }
            () if arg0 > NO_ARGUMENT
                || arg0 == NO_ARGUMENT && (letter.is_ascii_lowercase() || !string.is_empty()) =>
            {
                format!("`{}` needs an arg0 below 0200 here", char::from(letter))
            }
            () if extent.iter().any(|n| !(0..SIDE).contains(n)) => {
                return Err(("meta.extent", format!("the extent {extent:?} leaves 0 to 16383")));
            }
            () => {
                let string = (!string.is_empty()).then(|| string.into());
                return Ok(Self { letter, arg0, extent, string, at });
            }
        };
        Err(("meta.syntax", fault))
    }
}

type Parsed = Result<Command, Diagnostic>;

pub fn is_binary(bytes: &[u8]) -> bool {
    // No byte-order mark starts like a command.
    bytes.first().is_some_and(|&first| first >= 128 && !matches!(first, 0xef | 0xfe | 0xff))
}

/// The commands before any `F`. Each that is malformed gives an error in its place.
pub fn parse(bytes: &[u8]) -> impl Iterator<Item = Parsed> {
    let all: Box<dyn Iterator<Item = Parsed>> = if is_binary(bytes) {
        let commands = bytes.chunk_by(|_, &next| next < 128);
        Box::new(commands.scan(0, |at, command| {
            Some(binary(command, std::mem::replace(at, *at + command.len())))
        }))
    } else {
        let lines = Cursor::new(crate::text::normalized(bytes)).split(b'\n').flatten().zip(1..);
        let lines = lines.filter(|(line, _)| !matches!(line.trim_ascii(), [] | [b'#', ..]));
        Box::new(lines.map(|(line, number)| {
            readable(&line, number).map_err(|(clause, why)| Diagnostic::error(clause, number, why))
        }))
    };
    all.take_while(|command| !command.as_ref().is_ok_and(|command| command.letter == b'F'))
}

fn binary(bytes: &[u8], at: usize) -> Parsed {
    let letter = bytes[0] & 127;
    let command = match (letter, &bytes[1..]) {
        _ if !LETTERS.contains(&letter) => {
            Err(("meta.syntax", format!("{} is no command", excerpt(&[letter]))))
        }
        (b'a'.., [arg0, rest @ ..]) if rest.len() >= 8 => {
            let extent = [0, 2, 4, 6].map(|i| i64::from(rest[i]) << 7 | i64::from(rest[i + 1]));
            Command::checked(letter, *arg0, extent, &rest[8..], at)
        }
        (b'a'.., _) => {
            Err(("meta.syntax", format!("`{}` ends before its extent does", char::from(letter))))
        }
        (_, []) => Command::checked(letter, NO_ARGUMENT, [0; 4], &[], at),
        (_, [arg0, string @ ..]) => Command::checked(letter, *arg0, [0; 4], string, at),
    };
    command.map_err(|(clause, why)| Diagnostic::error(clause, at, why))
}

fn readable(line: &[u8], at: usize) -> Result<Command, (&'static str, String)> {
    let mut halves = line.trim_ascii_start().splitn(2, |&byte| byte == b'`');
    let (head, string) = (halves.next().unwrap_or_default(), halves.next().unwrap_or_default());
    let Some((&letter, numbers)) =
        head.split_first().filter(|(letter, _)| LETTERS.contains(letter))
    else {
        return Err(("meta.syntax", format!("{} starts with no command", excerpt(line))));
    };
    let mut words = numbers.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    let mut number = |radix: u32, what: &str| {
        let word = words.next();
        let value =
            word.and_then(|word| i64::from_str_radix(str::from_utf8(word).ok()?, radix).ok());
        let found = || word.map_or("nothing".to_owned(), excerpt);
        value.ok_or_else(|| ("meta.syntax", format!("expected {what}, found {}", found())))
    };
    let arg0 = number(8, "arg0 in octal")?.try_into().unwrap_or(u8::MAX);
    let mut extent = [0; 4];
    for n in &mut extent[..if letter.is_ascii_lowercase() { 4 } else { 0 }] {
        *n = number(10, "four coordinates")?;
    }
    match words.next() {
        Some(word) if !word.starts_with(b"#") => Err((
            "meta.syntax",
            format!("{} follows the numbers; a string starts with a backquote", excerpt(word)),
        )),
        _ => Command::checked(letter, arg0, extent, string, at),
    }
}

/// Appends a command, as Radiance's `cv` writes it.
pub fn write(command: &Command, as_text: bool, out: &mut Vec<u8>) {
    let extent = if command.is_primitive() { &command.extent[..] } else { &[] }.iter();
    if as_text {
        let _ = write!(out, "{} {:3o} ", char::from(command.letter), command.arg0);
        out.extend(extent.flat_map(|n| format!("{n:5} ").into_bytes()));
        out.extend(
            command.string.iter().flat_map(|string| b"`".iter().chain(string.iter())).chain(b"\n"),
        );
    } else {
        out.push(command.letter | 128);
        out.extend((command.arg0 != NO_ARGUMENT).then_some(command.arg0));
        out.extend(extent.flat_map(|&n| [(n >> 7) as u8, n as u8 & 127]));
        out.extend(command.text());
    }
}
