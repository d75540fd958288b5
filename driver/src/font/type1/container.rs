//! Takes a font program out of its file: PFB's segments, PFA's hexadecimal digits, and `eexec`.

use std::ops::Range;

use super::CLAUSE;
use crate::Diagnostic;
use crate::font::postscript::{Token, Tokens};

/// The first byte of each segment of a PFB file. The second is its kind.
const SEGMENT: u8 = 128;
const TEXT: u8 = 1;
const BINARY: u8 = 2;
const END: u8 = 3;
const HEADER_BYTES: usize = 6;
const EEXEC_KEY: u16 = 55_665;
/// The bytes of no meaning that the encrypted part starts with.
const PADDING: usize = 4;

/// A part of the program.
#[derive(Default)]
pub(super) struct Part {
    pub bytes: Vec<u8>,
    /// Where in the file each byte came from.
    offsets: Vec<u32>,
}

impl Part {
    /// The offset in the file of one of its bytes, or of its last.
    pub fn offset(&self, index: usize) -> usize {
        self.offsets.get(index).or(self.offsets.last()).map_or(0, |&offset| offset as usize)
    }

    pub fn error(&self, index: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(CLAUSE, self.offset(index), message)
    }

    fn append(&mut self, file: &[u8], range: Range<usize>) {
        self.offsets.extend(range.start as u32..range.end as u32);
        self.bytes.extend(&file[range]);
    }

    fn split_off(&mut self, index: usize) -> Self {
        let index = index.min(self.bytes.len());
        Self { bytes: self.bytes.split_off(index), offsets: self.offsets.split_off(index) }
    }

    /// The bytes that its hexadecimal digits stand for, up to the first thing that is none.
    fn without_hex(&self) -> Self {
        let filled = self.bytes.iter().zip(&self.offsets).filter(|(byte, _)| **byte > b' ');
        let mut digits =
            filled.map_while(|(&byte, &at)| Some((char::from(byte).to_digit(16)?, at)));
        let mut decoded = Self::default();
        while let (Some((high, at)), Some((low, _))) = (digits.next(), digits.next()) {
            decoded.bytes.push((high << 4 | low) as u8);
            decoded.offsets.push(at);
        }
        decoded
    }
}

/// Undoes Adobe's cipher (`type1.program`).
pub(super) fn decrypt(mut key: u16, bytes: &mut [u8]) {
    for byte in bytes {
        let cipher = std::mem::replace(byte, *byte ^ (key >> 8) as u8);
        key = key.wrapping_add(cipher.into()).wrapping_mul(52_845).wrapping_add(22_719);
    }
}

/// The clear text, and the decrypted part after `eexec`.
pub(super) fn open(file: &[u8]) -> Result<(Part, Part), Diagnostic> {
    let mut clear = Part::default();
    let binary = if file.first() == Some(&SEGMENT) {
        join_segments(file, &mut clear)?
    } else {
        clear.append(file, 0..file.len());
        None
    };
    if !clear.bytes.starts_with(b"%!") {
        return Err(clear.error(0, "this is no Type 1 font: it does not start with `%!`"));
    }
    let mut tokens = Tokens::new(&clear.bytes[..binary.unwrap_or(clear.bytes.len())]);
    match tokens.find(|(_, token)| matches!(token, Token::Word(b"eexec") | Token::Unclosed)) {
        Some((at, token @ Token::Unclosed)) => {
            return Err(clear.error(at, format!("{} starts here", token.shown())));
        }
        None => return Err(clear.error(tokens.at, "the clear text ends without `eexec`")),
        Some(_) => {}
    }
    let blanks = clear.bytes[tokens.at..].iter().take_while(|byte| b" \t\r\n".contains(byte));
    let start = binary.unwrap_or(tokens.at + blanks.count());
    let mut private = clear.split_off(start);
    if private.bytes.iter().take(PADDING).all(u8::is_ascii_hexdigit) {
        private = private.without_hex();
    }
    if private.bytes.len() <= PADDING {
        return Err(clear.error(start, "nothing is encrypted after `eexec`"));
    }
    decrypt(EEXEC_KEY, &mut private.bytes);
    Ok((clear, private.split_off(PADDING)))
}

/// Joins what the segments of a PFB file hold. Returns where the first binary one starts in that.
fn join_segments(file: &[u8], whole: &mut Part) -> Result<Option<usize>, Diagnostic> {
    let (mut at, mut binary) = (0, None);
    loop {
        let fault = |message: String| Err(Diagnostic::error("type1.pfb", at, message));
        let (kind, length) = match file[at..] {
            [] | [SEGMENT, END, ..] => return Ok(binary),
            [SEGMENT, kind @ (TEXT | BINARY), a, b, c, d, ..] => {
                (kind, u32::from_le_bytes([a, b, c, d]) as usize)
            }
            [SEGMENT] | [SEGMENT, TEXT | BINARY, ..] => {
                return fault("the file ends inside the header of a segment".into());
            }
            [SEGMENT, kind, ..] => {
                return fault(format!("a segment is of kind {kind}, not 1 to 3"));
            }
            [byte, ..] => return fault(format!("a segment starts with {byte}, not {SEGMENT}")),
        };
        let start = at + HEADER_BYTES;
        let left = file.len() - start;
        if length > left {
            return fault(format!("a segment has {length} bytes, but the file ends after {left}"));
        }
        if kind == BINARY {
            binary.get_or_insert(whole.bytes.len());
        }
        at = start + length;
        whole.append(file, start..at);
    }
}
