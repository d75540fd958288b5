//! What may be wrong with a line of a map.

use std::fmt;

use super::CLAUSE;
use crate::diagnostic::quoted;
use crate::font::postscript::real;
use crate::limits;

/// Why a line is of no use.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Fault {
    NoFontName,
    NoFileName,
    OpenQuote,
    StrayWord(String),
    UnknownOption(String),
    /// An operator or option, and what stands where its number belongs.
    NoNumber(String, Option<String>),
    NoValue(String),
    NoWidth,
    TooLarge,
}

impl Fault {
    pub fn clause(&self) -> &'static str {
        if *self == Self::TooLarge { limits::CLAUSE } else { CLAUSE }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |word: &str| quoted(word.as_bytes());
        match self {
            Self::NoFontName => write!(f, "the line does not start with a font's name"),
            Self::NoFileName => write!(f, "`<` is not followed by a file's name"),
            Self::OpenQuote => write!(f, "a quotation mark is never closed"),
            Self::StrayWord(word) => {
                write!(f, "{} is one name too many; a file's name follows `<`", shown(word))
            }
            Self::UnknownOption(word) => write!(f, "{} is no option of dvipdfmx", shown(word)),
            Self::NoNumber(what, None) => write!(f, "{} needs a number", shown(what)),
            Self::NoNumber(what, Some(word)) => {
                write!(f, "{} needs a number, which {} is not", shown(what), shown(word))
            }
            Self::NoValue(what) => write!(f, "{} needs a value", shown(what)),
            Self::NoWidth => write!(f, "an extension of 0 leaves the glyphs no width"),
            Self::TooLarge => {
                write!(f, "a slant or an extension may be up to {}", limits::OUTLINE_FACTOR)
            }
        }
    }
}

/// The number that an operator or an option is given.
pub(super) fn number(what: &str, word: Option<&str>) -> Result<f64, Fault> {
    word.and_then(real).ok_or_else(|| Fault::NoNumber(what.into(), word.map(str::to_owned)))
}
