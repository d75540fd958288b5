//! Adobe's CMap files (Technical Note 5014), which lead from codes to CIDs, or from those to Unicode.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::postscript::{Token, Tokens, lossy};
use super::text;
use crate::diagnostic::Findings;
use crate::{Diagnostic, limits};

pub(super) const CLAUSE: &str = "ptex.cmap";

/// A string of up to four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Code {
    pub length: u8,
    pub value: u32,
}

#[derive(Debug, Default)]
pub(super) struct CMap {
    /// The one that it adds to, and where it says so.
    pub parent: Option<(String, usize)>,
    pub is_vertical: bool,
    /// Such as `Adobe-Japan1`.
    pub collection: String,
    /// The bytes of its shortest code, if it says.
    pub shortest: Option<u8>,
    /// Each with what its first code leads to. A later one overrides an earlier.
    ranges: Vec<(RangeInclusive<Code>, u32)>,
}

impl CMap {
    /// `Identity-H` or `Identity-V`, which need no file.
    pub fn identity(name: &str) -> Option<Self> {
        let direction = name.strip_prefix("Identity-").filter(|end| matches!(*end, "H" | "V"))?;
        let [first, last] = [0, 0xffff].map(|value| Code { length: 2, value });
        let (is_vertical, ranges) = (direction == "V", vec![(first..=last, 0)]);
        Some(Self { is_vertical, shortest: Some(2), ranges, ..Self::default() })
    }

    /// Takes the codes that it has out of `wanted`, and adds what they lead to.
    pub fn look_up(&self, wanted: &mut BTreeSet<Code>, found: &mut BTreeMap<Code, u32>) {
        for (codes, first) in self.ranges.iter().rev() {
            while let Some(&code) = wanted.range(codes.clone()).next() {
                wanted.remove(&code);
                found.insert(code, first.saturating_add(code.value - codes.start().value));
            }
        }
    }
}

/// Its name has no ending, so only its first line tells what it is.
pub(crate) fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"%!PS-Adobe-3.0 Resource-CMap")
}

struct Parser<'a> {
    bytes: &'a [u8],
    tokens: Tokens<'a>,
}

impl<'a> Parser<'a> {
    fn next(&mut self, wanted: &str) -> Result<(usize, Token<'a>), Diagnostic> {
        let early = || format!("the file ends where {wanted} belongs");
        self.tokens.next().ok_or_else(|| Diagnostic::error(CLAUSE, self.bytes.len(), early()))
    }

    fn unexpected<T>((at, token): (usize, Token<'_>), wanted: &str) -> Result<T, Diagnostic> {
        Err(Diagnostic::error(
            CLAUSE,
            at,
            format!("{} stands where {wanted} belongs", token.shown()),
        ))
    }

    /// The bytes of a string in angle brackets.
    fn hex(&mut self) -> Result<Vec<u8>, Diagnostic> {
        const WANTED: &str = "a string such as `<20ac>`";
        let (first, mut digits) = (self.next(WANTED)?, Vec::new());
        if first.1 != Token::Word(b"<") {
            return Self::unexpected(first, WANTED);
        }
        loop {
            match self.next("`>`")? {
                (_, Token::Word(b">")) => break,
                (_, Token::Word(word)) if word.iter().all(u8::is_ascii_hexdigit) => {
                    digits.extend(word.iter().filter_map(|&digit| char::from(digit).to_digit(16)));
                }
                other => return Self::unexpected(other, "a hexadecimal digit"),
            }
        }
        Ok(digits.chunks(2).map(|pair| (pair[0] << 4 | pair.get(1).unwrap_or(&0)) as u8).collect())
    }

    fn code(&mut self) -> Result<Code, Diagnostic> {
        let bytes = self.hex()?;
        if !(1..=4).contains(&bytes.len()) {
            let message = format!("a code has {} bytes, and not 1 to 4", bytes.len());
            return Err(Diagnostic::error(CLAUSE, self.tokens.at - 1, message));
        }
        let value = bytes.iter().fold(0, |value, &byte| value << 8 | u32::from(byte));
        Ok(Code { length: bytes.len() as u8, value })
    }

    fn codes(&mut self, is_range: bool) -> Result<RangeInclusive<Code>, Diagnostic> {
        let first = self.code()?;
        let last = if is_range { self.code()? } else { first };
        if first.length != last.length || first > last {
            let message = "a range ends below its start, or in a code of another length";
            return Err(Diagnostic::error(CLAUSE, self.tokens.at - 1, message));
        }
        Ok(first..=last)
    }

    fn number(&mut self, wanted: &str, most: u32) -> Result<u32, Diagnostic> {
        let next = self.next(wanted)?;
        let number = if let Token::Word(word) = next.1 { lossy(word).parse().ok() } else { None };
        number.filter(|&number| number <= most).map_or_else(|| Self::unexpected(next, wanted), Ok)
    }

    /// The first character of a text in UTF-16.
    fn character(&mut self) -> Result<u32, Diagnostic> {
        let bytes = self.hex()?;
        let units = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair));
        Ok(char::decode_utf16(units).next().and_then(Result::ok).map_or(0, u32::from))
    }

    /// Steps over `word` if that comes next.
    fn takes(&mut self, word: &[u8]) -> bool {
        let mut ahead = self.tokens.clone();
        let is_next = ahead.next().is_some_and(|(_, token)| token == Token::Word(word));
        if is_next {
            self.tokens = ahead;
        }
        is_next
    }

    fn string(&mut self) -> Result<String, Diagnostic> {
        match self.next("a string")? {
            (at, Token::String) => Ok(lossy(&self.bytes[at + 1..self.tokens.at - 1])),
            other => Self::unexpected(other, "a string"),
        }
    }

    /// Reads up to the end of a block, whose `kind` follows `begin` and `end`.
    fn block(&mut self, kind: &[u8], cmap: &mut CMap) -> Result<(), Diagnostic> {
        let end = [b"end", kind].concat();
        while !self.takes(&end) {
            let codes = self.codes(kind.ends_with(b"range"))?;
            match kind {
                b"codespacerange" => {
                    cmap.shortest = cmap.shortest.into_iter().chain([codes.start().length]).min();
                }
                b"bfrange" if self.takes(b"[") => {
                    let mut code = *codes.start();
                    while !self.takes(b"]") {
                        cmap.ranges.push((code..=code, self.character()?));
                        code.value = code.value.saturating_add(1);
                    }
                }
                b"bfchar" | b"bfrange" => cmap.ranges.push((codes, self.character()?)),
                _ => {
                    let cid = self.number("a CID", u16::MAX.into())?;
                    // A code that has only a stand-in counts as missing.
                    cmap.ranges.extend(kind.starts_with(b"cid").then_some((codes, cid)));
                }
            }
        }
        Ok(())
    }
}

pub(crate) fn lint(bytes: &[u8], findings: &mut Findings) -> Result<(), Diagnostic> {
    read(bytes, findings).map(drop)
}

pub(super) fn read(bytes: &[u8], _: &mut Findings) -> Result<CMap, Diagnostic> {
    const BLOCKS: [&[u8]; 7] = [
        b"codespacerange",
        b"cidchar",
        b"cidrange",
        b"notdefchar",
        b"notdefrange",
        b"bfchar",
        b"bfrange",
    ];
    text::check_length(bytes, limits::CMAP_BYTES, "a CMap")?;
    let (mut parser, mut cmap) = (Parser { bytes, tokens: Tokens::new(bytes) }, CMap::default());
    let (mut registry, mut ordering, mut last) = (String::new(), String::new(), None);
    loop {
        let (at, token) = parser.next("`endcmap`")?;
        match (last.replace(token), token) {
            (_, Token::Word(b"endcmap")) => break,
            (Some(Token::Name(name)), Token::Word(b"usecmap")) => {
                cmap.parent = Some((lossy(name), at));
            }
            (_, Token::Word(b"usecmap")) => {
                return Parser::unexpected((at, token), "a CMap's name");
            }
            (_, Token::Name(b"WMode")) => cmap.is_vertical = parser.number("0 or 1", 1)? == 1,
            (_, Token::Name(b"Registry")) => registry = parser.string()?,
            (_, Token::Name(b"Ordering")) => ordering = parser.string()?,
            (_, Token::Word(word)) => {
                if let Some(kind) = word.strip_prefix(b"begin").filter(|kind| BLOCKS.contains(kind))
                {
                    parser.block(kind, &mut cmap)?;
                }
            }
            (_, Token::Unclosed) => return Parser::unexpected((at, token), "`endcmap`"),
            _ => {}
        }
    }
    Ok(CMap { collection: format!("{registry}-{ordering}"), ..cmap })
}
