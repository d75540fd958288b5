//! Commands that are valid and may change the page, and that the reader does not obey.

use super::syntax::Command;

/// What a command belongs to, if it is one of those. A value that only restores a default is not.
pub fn feature(command: &Command<'_>) -> Option<&'static str> {
    Some(match (&command.name, command.value.abs() as i64) {
        (b"% B", _) => "HP-GL/2",
        (b"&fX", 2..=4) => "macros",
        (b"&aP", 1..) => "print directions",
        (b"&aW", _) => "a logical page of the job's own",
        (b"&aM", _) => "a right margin",
        (b"&sC", 0) => "the wrapping of lines",
        (b"&dD", _) => "underlining",
        (b"&tP", 2..) => "character codes of several bytes",
        (b"&cT", 1..) => "vertical writing",
        (b"&nW", _) => "the names of fonts, macros and media",
        (b"*vT" | b"*vN" | b"*vO", 1..) => "patterns or opaque modes",
        (b"*lO", ..=251 | 253..) | (b"*lR", 1..) => "logical operations or pixel placement",
        (b"*rU", 2..) | (b"*vW" | b"*gW" | b"*vS" | b"*bV", _) => "colour",
        (b"*rA", 2 | 3) => "the scaling of rasters",
        (b"*cF", 6) => "the copying of fonts",
        _ => return None,
    })
}
