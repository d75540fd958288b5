//! Splits PCL into text and commands.

use std::fmt::Write;

use dvitrip_driver::Diagnostic;

const ESCAPE: u8 = 27;
const EXIT_LANGUAGE: &[u8] = b"\x1b%-12345X";

/// One parameter of an escape sequence, such as the `+5x` in `ESC*p+5x10Y`.
pub struct Command<'a> {
    /// The two bytes that open the sequence (the second may be a space), and the letter in upper
    /// case.
    pub name: [u8; 3],
    pub value: f64,
    /// Whether the value has a sign, which makes a position relative.
    pub signed: bool,
    pub data: &'a [u8],
}

pub enum Token<'a> {
    Text(&'a [u8]),
    /// An escape sequence of two bytes.
    Escape(u8),
    Command(Command<'a>),
    Pjl(&'a [u8]),
    /// A job in another language, to which PJL has switched.
    Foreign(&'a [u8]),
}

/// The words after `@PJL`, in upper case.
pub fn pjl_words(line: &[u8]) -> Vec<String> {
    let line = String::from_utf8_lossy(line).to_ascii_uppercase().replace('=', " ");
    line.split_ascii_whitespace().skip(1).map(str::to_owned).collect()
}

pub struct Tokens<'a> {
    bytes: &'a [u8],
    at: usize,
    /// The opening of a sequence that has more parameters to come.
    open: Option<[u8; 2]>,
    in_pjl: bool,
    in_foreign: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, at: 0, open: None, in_pjl: false, in_foreign: false }
    }

    fn take(&mut self, length: usize) -> &'a [u8] {
        self.at += length;
        &self.bytes[self.at - length..self.at]
    }

    fn token(&mut self) -> Result<Token<'a>, Diagnostic> {
        let rest = &self.bytes[self.at..];
        self.in_pjl &= rest.starts_with(b"@PJL");
        let [class, group] = match (self.open.take(), rest) {
            (Some(opening), _) => opening,
            _ if self.in_foreign => {
                self.in_foreign = false;
                let end = rest.windows(EXIT_LANGUAGE.len()).position(|part| part == EXIT_LANGUAGE);
                return Ok(Token::Foreign(self.take(end.unwrap_or(rest.len()))));
            }
            _ if self.in_pjl => {
                let end = rest.iter().position(|&byte| byte == b'\n');
                let line = self.take(end.map_or(rest.len(), |end| end + 1));
                if let [enter, _, language] = &pjl_words(line)[..] {
                    self.in_foreign = enter == "ENTER" && language != "PCL";
                }
                return Ok(Token::Pjl(line));
            }
            (_, [ESCAPE, b'0'..=b'~', ..]) => return Ok(Token::Escape(self.take(2)[1])),
            (_, &[ESCAPE, class @ b'!'..=b'/', group @ b'`'..=b'~', ..]) => {
                [class, (group, self.take(3)).0]
            }
            (_, &[ESCAPE, b'!'..=b'/', ..]) => [self.take(2)[1], b' '],
            (_, [ESCAPE, ..]) => return Err(self.fault("ESC starts no command")),
            _ => {
                return Ok(Token::Text(
                    self.take(rest.iter().position(|&byte| byte == ESCAPE).unwrap_or(rest.len())),
                ));
            }
        };
        let digits = self.take(
            self.bytes[self.at..]
                .iter()
                .take_while(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b' '))
                .count(),
        );
        let digits = str::from_utf8(digits).unwrap_or_default().trim();
        let value = if digits.len() <= 1 {
            digits.parse().unwrap_or(0.0)
        } else {
            digits.parse::<f64>().map_err(|_| self.fault("a command's value is no number"))?
        };
        let letter = match self.bytes.get(self.at) {
            Some(b'@'..=b'^') => self.take(1)[0],
            Some(b'`'..=b'~') => {
                self.open = Some([class, group]);
                self.take(1)[0] - 32
            }
            Some(_) => return Err(self.fault("a command lacks its closing letter")),
            None => return Err(self.fault("the file ends inside a command")),
        };
        let name = [class, group, letter];
        let has_data = letter == b'W' && &name != b"&kW" || matches!(&name, b"&pX" | b"*bV");
        let length = if has_data { value.abs() as usize } else { 0 };
        if length > self.bytes.len() - self.at {
            return Err(self.fault(&format!(
                "a command announces {length} bytes of data, but the file ends after {}",
                self.bytes.len() - self.at
            )));
        }
        self.in_pjl = &name == b"% X";
        let (value, signed) = (value.clamp(-1e9, 1e9), digits.starts_with(['+', '-']));
        Ok(Token::Command(Command { name, value, signed, data: self.take(length) }))
    }

    fn fault(&self, message: &str) -> Diagnostic {
        Diagnostic::error("pcl.syntax", self.at, message)
    }
}

impl<'a> Iterator for Tokens<'a> {
    /// A token and its offset. An error ends the sequence.
    type Item = Result<(usize, Token<'a>), Diagnostic>;

    fn next(&mut self) -> Option<Self::Item> {
        let start = self.at;
        let token = (start < self.bytes.len() || self.open.is_some()).then(|| self.token())?;
        if token.is_err() {
            (self.at, self.open) = (self.bytes.len(), None);
        }
        Some(token.map(|token| (start, token)))
    }
}

/// The job as text, with one command to a line.
pub fn listing(bytes: &[u8]) -> String {
    const MEANINGS: [(&str, &str); 18] = [
        ("*pX", "cursor x"),
        ("*pY", "cursor y"),
        ("*cA", "rectangle width"),
        ("*cB", "rectangle height"),
        ("*cP", "fill"),
        ("*cD", "font id"),
        ("*cE", "character code"),
        ("*cF", "font control"),
        (")sW", "font header"),
        ("(sW", "character"),
        ("( X", "select font"),
        ("&pX", "transparent text"),
        ("*rA", "start raster"),
        ("*bW", "raster row"),
        ("*rB", "end raster"),
        ("&lA", "page size"),
        ("&lU", "move logical page"),
        ("&lX", "copies"),
    ];
    let mut out = String::new();
    for token in Tokens::new(bytes) {
        let _ = match token.map(|(_, token)| token) {
            Ok(Token::Text(text) | Token::Pjl(text) | Token::Foreign(text)) => {
                writeln!(out, "\"{}\"", text.escape_ascii())
            }
            Ok(Token::Escape(letter)) => writeln!(out, "ESC {}", char::from(letter)),
            Ok(Token::Command(Command { name, value, signed, data })) => {
                let meaning = MEANINGS
                    .iter()
                    .find(|(known, _)| known.as_bytes() == name)
                    .map_or("", |(_, meaning)| meaning);
                let ([class, group, letter], plus) =
                    (name.map(char::from), if signed && value >= 0.0 { "+" } else { "" });
                let _ = writeln!(
                    out,
                    "{}",
                    format!("ESC {class}{group} {plus}{value} {letter}  {meaning}").trim_end()
                );
                data.chunks(32).try_for_each(|line| {
                    let digits: String = line.iter().map(|byte| format!("{byte:02x}")).collect();
                    writeln!(out, "    {digits}")
                })
            }
            Err(fault) => writeln!(out, "error: {fault}"),
        };
    }
    out
}
