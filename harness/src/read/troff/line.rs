//! The arguments of commands.

use super::{Fault, syntax};
use crate::model::Rgb;
use crate::read::excerpt;

/// A colour, which is black by default.
#[derive(Clone, Copy, Default)]
pub(super) struct Paint {
    pub rgb: Rgb,
    /// Whether it was given as CMY or CMYK.
    pub has_inks: bool,
}

/// What is left of a line.
pub(super) struct Line<'a>(pub &'a [u8]);

impl<'a> Line<'a> {
    pub fn peek(&mut self) -> Option<u8> {
        self.0 = self.0.trim_ascii_start();
        self.0.first().copied()
    }

    pub fn letter(&mut self) -> Option<u8> {
        self.peek()?;
        self.0.split_off_first().copied()
    }

    pub fn lacks(&self, what: &str) -> Fault {
        let found = if self.0.is_empty() { "the end of the line".into() } else { excerpt(self.0) };
        ("troff.syntax", format!("expected {what}, found {found}"))
    }

    pub fn word(&mut self) -> Result<&'a [u8], Fault> {
        self.peek().ok_or_else(|| self.lacks("a word"))?;
        let length = self.0.iter().take_while(|byte| !matches!(byte, b' ' | b'\t')).count();
        Ok(self.0.split_off(..length).unwrap_or_default())
    }

    pub fn integer(&mut self) -> Result<i64, Fault> {
        let sign = usize::from(matches!(self.peek(), Some(b'-' | b'+')));
        let length = sign + self.0[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let value = String::from_utf8_lossy(&self.0[..length]).parse::<i32>();
        let value = value.map_err(|_| self.lacks("an integer of 32 bits"))?;
        self.0 = &self.0[length..];
        Ok(value.into())
    }

    /// The integers up to the end of the line or a comment.
    pub fn integers(&mut self) -> Result<Vec<i64>, Fault> {
        std::iter::from_fn(|| self.peek().filter(|&next| next != b'#').map(|_| self.integer()))
            .collect()
    }

    /// A colour scheme and its components.
    pub fn color(&mut self) -> Result<Paint, Fault> {
        let scheme = self.letter();
        let mut part = || self.integer().map(|n| n.clamp(0, 65_535) as f64 / 65_535.0);
        let light = match scheme {
            Some(b'd') => return Ok(Paint::default()),
            Some(b'g') => [part()?; 3],
            Some(b'r') => [part()?, part()?, part()?],
            Some(scheme @ (b'c' | b'k')) => {
                let (inks, black) =
                    ([part()?, part()?, part()?], if scheme == b'k' { part()? } else { 0.0 });
                inks.map(|ink| (1.0 - ink) * (1.0 - black))
            }
            _ => return syntax("a colour's scheme is none of c, d, g, k and r"),
        };
        let rgb = light.map(|part| (part * 255.0).round() as u8);
        Ok(Paint { rgb, has_inks: matches!(scheme, Some(b'c' | b'k')) })
    }
}
