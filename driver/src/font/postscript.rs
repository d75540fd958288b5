//! PostScript's tokens, as far as fonts and encodings need them. Nothing is executed.

use crate::diagnostic::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// What follows a slash.
    Name(&'a [u8]),
    /// A number, an operator or a bracket.
    Word(&'a [u8]),
    /// What lies between a pair of braces.
    Procedure(&'a [u8]),
    String,
    /// A string or a procedure that lasts to the end of the input.
    Unclosed,
}

impl Token<'_> {
    /// How a message names it.
    pub fn shown(self) -> String {
        match self {
            Self::Name(name) => quoted(&[b"/", name].concat()),
            Self::Word(word) => quoted(word),
            Self::Procedure(_) => "a procedure".into(),
            Self::String => "a string".into(),
            Self::Unclosed => "a string or procedure that is never closed".into(),
        }
    }
}

/// The value of a number such as `.167`, `-.2` or `1e-3`.
pub(super) fn real(word: &str) -> Option<f64> {
    word.parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn lossy(name: &[u8]) -> String {
    String::from_utf8_lossy(name).into_owned()
}

/// Yields each token with its offset.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    bytes: &'a [u8],
    /// Just after the last token.
    pub at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0 }
    }

    fn byte(&mut self) -> Option<u8> {
        self.bytes.get(self.at).copied().inspect(|_| self.at += 1)
    }

    fn skip_while(&mut self, belongs: impl Fn(u8) -> bool) {
        self.at += self.bytes.iter().skip(self.at).take_while(|&&byte| belongs(byte)).count();
    }

    fn skip_comment(&mut self) {
        self.skip_while(|byte| !matches!(byte, b'\n' | b'\r'));
    }

    fn skip_string(&mut self) -> Option<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.byte()? {
                b'(' => depth += 1,
                b')' => depth -= 1,
                b'\\' => _ = self.byte()?,
                _ => {}
            }
        }
        Some(())
    }

    fn procedure(&mut self) -> Option<&'a [u8]> {
        let (start, mut depth) = (self.at, 1_usize);
        while depth > 0 {
            match self.byte()? {
                b'{' => depth += 1,
                b'}' => depth -= 1,
                b'(' => self.skip_string()?,
                b'%' => self.skip_comment(),
                _ => {}
            }
        }
        Some(&self.bytes[start..self.at - 1])
    }

    fn word(&mut self, start: usize) -> &'a [u8] {
        self.skip_while(|byte| byte > b' ' && !b"()<>[]{}/%".contains(&byte));
        &self.bytes[start..self.at]
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (usize, Token<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let start = self.at;
            let token = match self.byte()? {
                ..=b' ' => continue,
                b'%' => {
                    self.skip_comment();
                    continue;
                }
                b'(' => self.skip_string().map_or(Token::Unclosed, |()| Token::String),
                b'{' => self.procedure().map_or(Token::Unclosed, Token::Procedure),
                b'/' => Token::Name(self.word(self.at)),
                b')' | b'<' | b'>' | b'[' | b']' | b'}' => Token::Word(&self.bytes[start..self.at]),
                _ => Token::Word(self.word(start)),
            };
            return Some((start, token));
        }
    }
}
