//! Text files that people edit by hand, and faults that have a line for their place.

use std::borrow::Cow;
use std::fmt::Display;

use crate::{Cause, Diagnostic, Severity, limits};

/// The text without a byte-order mark, and with each line ended by a line feed alone.
pub(super) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    let marks: [&[u8]; 3] = [b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"];
    let bytes = marks.iter().find_map(|mark| bytes.strip_prefix(*mark)).unwrap_or(bytes);
    // The lossy decoder is several times slower on sound text.
    let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from);
    if memchr::memchr2(0, b'\r', bytes).is_none() {
        return text;
    }
    // kpathsea drops zero bytes. So do we, which also makes ASCII names in UTF-16 readable.
    text.replace('\0', "").replace("\r\n", "\n").replace('\r', "\n").into()
}

pub(super) fn warning(clause: &'static str, line: usize, message: impl Display) -> Diagnostic {
    Diagnostic::warning(clause, format!("line {line}: {message}"))
}

pub(super) fn error(clause: &'static str, line: usize, message: impl Display) -> Diagnostic {
    Diagnostic { severity: Severity::Error, ..warning(clause, line, message) }
}

/// A warning about something valid that the reference does not interpret.
pub(super) fn gap(clause: &'static str, line: usize, message: impl Display) -> Diagnostic {
    warning(clause, line, message).caused_by(Cause::Unsupported)
}

/// Refuses a file of more than `most` bytes. `kind` is what it is, such as "an encoding".
pub(super) fn check_length(bytes: &[u8], most: usize, kind: &str) -> Result<(), Diagnostic> {
    if bytes.len() <= most {
        return Ok(());
    }
    let message = format!("{kind} may hold {} MiB", most >> 20);
    Err(Diagnostic::error(limits::CLAUSE, most, message))
}
