//! Reads the operands of dvipdfmx's specials, and the objects of PDF and PostScript among them.

use super::Ignored;
use crate::paper::UNITS;

/// A length in big points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Length {
    points: f64,
    is_true: bool,
}

impl Length {
    /// Before a magnification by this factor.
    pub fn unmagnified(self, magnification: f64) -> f64 {
        if self.is_true { self.points / magnification } else { self.points }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A number, an operator or a reference such as `@thispage`.
    Word(&'a [u8]),
    /// Without its slash.
    Name(&'a [u8]),
    String(Vec<u8>),
    /// `<<`, `[` or `{`.
    Open,
    Close,
}

/// The rest of one special.
#[derive(Clone)]
pub(super) struct Scanner<'a> {
    rest: &'a [u8],
    /// What a warning cites, and what it calls the special.
    clause: &'static str,
    command: &'a str,
}

fn is_regular(byte: &u8) -> bool {
    !byte.is_ascii_whitespace() && !b"()<>[]{}/".contains(byte)
}

impl<'a> Scanner<'a> {
    pub fn new(rest: &'a [u8], clause: &'static str, command: &'a str) -> Self {
        Self { rest: rest.trim_ascii_start(), clause, command }
    }

    /// The word after a prefix such as `pdf:`, and what follows it.
    pub fn after(prefix: &str, text: &'a [u8], clause: &'static str) -> Option<(&'a str, Self)> {
        let mut scanner = Self::new(text.strip_prefix(prefix.as_bytes())?, clause, "");
        let word = scanner.word()?;
        let whole = text[..text.len() - scanner.rest.len()].trim_ascii_end();
        Some((word, Self { command: str::from_utf8(whole).ok()?, ..scanner }))
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// The warning that what comes next is not what was `expected`.
    pub fn lacks(&self, expected: &'static str) -> Ignored {
        let word = self.rest.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        Ignored::malformed(self.clause, self.command, &String::from_utf8_lossy(word), expected)
    }

    pub fn end(&self) -> Result<(), Ignored> {
        if self.is_empty() { Ok(()) } else { Err(self.lacks("nothing more")) }
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_ascii_start();
        taken
    }

    pub fn take_while(&mut self, holds: impl Fn(&u8) -> bool) -> &'a [u8] {
        self.take(self.rest.iter().take_while(|byte| holds(byte)).count())
    }

    /// Passes over this text if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        self.rest.starts_with(text.as_bytes()) && !self.take(text.len()).is_empty()
    }

    /// The letters that come next.
    pub fn word(&mut self) -> Option<&'a str> {
        str::from_utf8(self.take_while(u8::is_ascii_alphabetic))
            .ok()
            .filter(|word| !word.is_empty())
    }

    /// A decimal number, if one comes next.
    pub fn maybe_number(&mut self) -> Option<f64> {
        let mut ahead = self.clone();
        let digits = ahead.take_while(|byte| b"+-.0123456789".contains(byte));
        let number = str::from_utf8(digits).ok()?.parse().ok().filter(|n: &f64| n.is_finite())?;
        *self = ahead;
        Some(number)
    }

    pub fn number(&mut self) -> Result<f64, Ignored> {
        self.maybe_number().ok_or_else(|| self.lacks("a number"))
    }

    pub fn numbers<const N: usize>(&mut self) -> Result<[f64; N], Ignored> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = self.number()?;
        }
        Ok(numbers)
    }

    /// A number with one of TeX's units, or else in big points.
    pub fn length(&mut self) -> Result<Length, Ignored> {
        let (number, is_true) = (self.number()?, self.eat("true"));
        match UNITS.iter().find(|(unit, _)| self.eat(unit)) {
            Some((_, inches)) => Ok(Length { points: number * inches * 72.0, is_true }),
            None if is_true || self.rest.first().is_some_and(u8::is_ascii_alphabetic) => {
                Err(self.lacks("a unit"))
            }
            None => Ok(Length { points: number, is_true }),
        }
    }

    /// What stands between quotation marks of either kind, or else up to the next space.
    pub fn quoted(&mut self) -> Result<&'a [u8], Ignored> {
        let &[mark @ (b'"' | b'\''), ref inside @ ..] = self.rest else {
            return Ok(self.take_while(|byte| !byte.is_ascii_whitespace()));
        };
        let length = inside.iter().position(|&byte| byte == mark);
        let length = length.ok_or_else(|| self.lacks("a closing quotation mark"))?;
        Ok(&self.take(length + 2)[1..=length])
    }

    /// A string in parentheses (ISO 32000-1, 7.3.4.2).
    fn literal(&mut self) -> Option<Vec<u8>> {
        let (mut rest, mut depth, mut bytes) = (self.rest.strip_prefix(b"(")?, 0_usize, Vec::new());
        loop {
            match *rest.split_off_first()? {
                b')' if depth == 0 => break,
                b'\\' => {
                    let digits = rest.iter().take(3).take_while(|byte| (b'0'..b'8').contains(byte));
                    let escape = rest.split_off(..digits.count().max(1))?;
                    let octal = |n: u8, digit: &u8| n.wrapping_mul(8) | (digit & 7);
                    bytes.extend(match escape[0] {
                        b'0'..=b'7' => Some(escape.iter().fold(0, octal)),
                        b'\n' | b'\r' => None,
                        letter => b"nrtbf"
                            .iter()
                            .position(|&one| one == letter)
                            .map_or(Some(letter), |at| Some(b"\n\r\t\x08\x0c"[at])),
                    });
                }
                byte => {
                    depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                    bytes.push(byte);
                }
            }
        }
        self.take(self.rest.len() - rest.len());
        Some(bytes)
    }

    fn hexadecimal(&mut self) -> Option<Vec<u8>> {
        let inside = self.rest.strip_prefix(b"<")?;
        let inside = &inside[..inside.iter().position(|&byte| byte == b'>')?];
        let digits = inside.iter().filter(|byte| !byte.is_ascii_whitespace());
        let digits: Vec<_> =
            digits.map(|&byte| char::from(byte).to_digit(16)).collect::<Option<_>>()?;
        self.take(inside.len() + 2);
        Some(
            digits.chunks(2).map(|pair| (pair[0] << 4 | pair.get(1).unwrap_or(&0)) as u8).collect(),
        )
    }

    pub fn string(&mut self) -> Result<Vec<u8>, Ignored> {
        let string = self.literal().or_else(|| self.hexadecimal());
        string.ok_or_else(|| self.lacks("a string in parentheses"))
    }

    /// All that is left.
    pub fn tokens(&mut self) -> Result<Vec<Token<'a>>, Ignored> {
        let mut tokens = Vec::new();
        while let Some(&first) = self.rest.first() {
            tokens.push(match first {
                _ if ["<<", "[", "{"].iter().any(|text| self.eat(text)) => Token::Open,
                _ if [">>", "]", "}"].iter().any(|text| self.eat(text)) => Token::Close,
                b'/' => {
                    self.rest = &self.rest[1..];
                    Token::Name(self.take_while(is_regular))
                }
                _ if is_regular(&first) => Token::Word(self.take_while(is_regular)),
                _ => Token::String(self.string()?),
            });
        }
        Ok(tokens)
    }
}
