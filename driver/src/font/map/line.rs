//! What one line of a map says, in either syntax.

use super::fault::Fault;
use super::words::{Syntax, is_encoding, split};
use super::{CLAUSE, CidLine, dvipdfmx, dvips};
use crate::font::text;
use crate::{Diagnostic, limits};

/// Where a font's glyphs are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::font) enum Program {
    /// The line names no file: the printer or the viewer is to have the font.
    Resident,
    /// The name of a Type 1 file.
    Type1(String),
    /// A name without an extension: that of a Type 1 file, or else of a resident font.
    Named(String),
    /// An OpenType font with a CMap.
    Cid(Box<CidLine>),
    /// A kind of font that the reference does not draw, such as "a TrueType font".
    Other(&'static str),
}

impl Program {
    /// What a file holds, if its extension is that of a font.
    pub(super) fn of_file(name: &str) -> Option<Self> {
        match name.rsplit_once('.')?.1.to_ascii_lowercase().as_str() {
            "pfb" | "pfa" => Some(Self::Type1(name.into())),
            "ttf" | "ttc" | "dfont" | "t42" => Some(Self::Other("a TrueType font")),
            "otf" | "otc" => Some(Self::Other("an OpenType font")),
            _ => None,
        }
    }

    /// The names that its Type 1 file may have.
    pub fn files(&self) -> Vec<String> {
        match self {
            Self::Type1(file) => vec![file.clone()],
            Self::Named(name) => vec![format!("{name}.pfb"), format!("{name}.pfa")],
            Self::Resident | Self::Cid(_) | Self::Other(_) => Vec::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::font) struct Line {
    pub postscript_name: Option<String>,
    pub program: Program,
    /// The name of its file, which may lack `.enc`.
    pub encoding: Option<String>,
    /// A point at (x, y) moves to (extension * x + slant * y, y).
    pub slant: f64,
    pub extension: f64,
    /// What else it asks for, which the reference does not do.
    pub(super) unapplied: Vec<String>,
    /// Why some driver would misread it.
    pub(super) warnings: Vec<String>,
}

impl Line {
    /// `usual` is the syntax of the file, for a line that shows none of its own.
    pub(super) fn parse(font: &str, rest: &str, usual: Syntax) -> Result<Self, Fault> {
        if font.is_empty() {
            return Err(Fault::NoFontName);
        }
        let mut line = Self {
            postscript_name: None,
            program: Program::Resident,
            encoding: None,
            slant: 0.0,
            extension: 1.0,
            unapplied: Vec::new(),
            warnings: Vec::new(),
        };
        let (words, comment) = split(rest);
        match Syntax::of(rest).unwrap_or(usual) {
            Syntax::Dvips => dvips::parse(&words, comment.is_some(), &mut line)?,
            Syntax::Dvipdfmx => {
                dvipdfmx::parse(font, &rest[..comment.unwrap_or(rest.len())], &mut line)?;
            }
        }
        if font.matches('@').count() > 1 {
            line.program = Program::Other("a font that is split into subfonts");
        }
        if line.extension == 0.0 {
            return Err(Fault::NoWidth);
        }
        let is_modest = |factor: f64| factor.abs() <= limits::OUTLINE_FACTOR;
        if is_modest(line.slant) && is_modest(line.extension) {
            Ok(line)
        } else {
            Err(Fault::TooLarge)
        }
    }

    /// The names that its encoding file may have.
    pub fn encoding_files(&self) -> Vec<String> {
        match &self.encoding {
            Some(name) if is_encoding(name) => vec![name.clone()],
            Some(name) => vec![format!("{name}.enc"), name.clone()],
            None => Vec::new(),
        }
    }

    /// A warning for each thing that it asks for in vain. `number` is its own.
    pub fn gaps(&self, number: usize) -> impl Iterator<Item = Diagnostic> {
        let gap = move |what| text::gap(CLAUSE, number, format_args!("{what} is passed over"));
        self.unapplied.iter().map(gap)
    }

    /// The name by which a printer or a viewer may have the font, if the line names no file.
    pub fn resident_name(&self) -> Option<&str> {
        match &self.program {
            Program::Resident => self.postscript_name.as_deref(),
            Program::Named(name) => Some(name),
            Program::Type1(_) | Program::Cid(_) | Program::Other(_) => None,
        }
    }

    pub fn is_transformed(&self) -> bool {
        self.slant != 0.0 || self.extension != 1.0
    }
}
