//! Encoding files, which give the name of a glyph for each code (`map.encoding-file`).

use super::postscript::{Token, Tokens, lossy};
use super::text;
use crate::diagnostic::Findings;
use crate::{Diagnostic, limits};

const CLAUSE: &str = "map.encoding-file";
pub(super) const CODES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    /// What `ReEncodeFont` calls it.
    pub name: String,
    /// By code.
    pub glyphs: Vec<String>,
}

pub(crate) fn read(bytes: &[u8], findings: &mut Findings) -> Result<Encoding, Diagnostic> {
    text::check_length(bytes, limits::ENCODING_BYTES, "an encoding file")?;
    let text = text::decoded(bytes);
    let line = |at: usize| 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..at]).count();
    let unexpected = |found: Option<(usize, Token<'_>)>, wanted: &str| {
        let (at, found) = match found {
            Some((at, token)) => (at, token.shown()),
            None => (text.trim_end().len(), "the end of the file".into()),
        };
        text::error(CLAUSE, line(at), format_args!("{found} stands where {wanted} belongs"))
    };
    let mut tokens = Tokens::new(text.as_bytes());
    let name = match tokens.next() {
        Some((_, Token::Name(name @ [_, ..]))) => lossy(name),
        Some((at, Token::Word([.., b':']))) => {
            let message = "this is dvips's list of names for bitmap fonts, which is not read";
            return Err(text::gap(CLAUSE, line(at), message));
        }
        other => return Err(unexpected(other, "the encoding's name, after a slash,")),
    };
    match tokens.next() {
        Some((_, Token::Word(b"["))) => {}
        other => return Err(unexpected(other, "`[`")),
    }
    let mut glyphs = Vec::new();
    loop {
        match tokens.next() {
            Some((at, Token::Word(b"]"))) => {
                // pdfTeX takes such a file, and leaves the remaining codes without glyphs.
                if glyphs.len() < CODES {
                    let message = format!("the encoding has {} names, not {CODES}", glyphs.len());
                    findings.push(text::warning(CLAUSE, line(at), message));
                }
                return Ok(Encoding { name, glyphs });
            }
            other if glyphs.len() == CODES => {
                return Err(unexpected(other, &format!("`]`, after {CODES} names,")));
            }
            Some((_, Token::Name(glyph))) => glyphs.push(lossy(glyph)),
            other => {
                let wanted = format!("the name for code {}, after a slash,", glyphs.len());
                return Err(unexpected(other, &wanted));
            }
        }
    }
}
