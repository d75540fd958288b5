//! Type 1 font programs, as PFB or PFA files.
//!
//! The crate `read-fonts` runs the charstrings. Its reader of whole fonts is not used: that one
//! gives no place for a fault, rounds the font's matrix, and lets nobody bound a glyph's work.

mod charstring;
mod container;
mod dictionaries;
mod draw;

use std::collections::HashMap;

use kurbo::Affine;

use self::charstring::Charstring;
use super::{Outline, text};
use crate::diagnostic::{Findings, quoted};
use crate::{Diagnostic, limits};

const CLAUSE: &str = "type1.program";
/// The glyph for the codes that have none.
const NO_GLYPH: &str = ".notdef";

#[derive(Default)]
pub(super) struct Type1 {
    name: String,
    /// From its own units to ems.
    matrix: Affine,
    /// The name of a glyph for each code.
    encoding: Vec<String>,
    /// The share of each master, in a multiple master font.
    weights: Vec<f64>,
    subroutines: HashMap<i64, Charstring>,
    /// By name, each with its offset in the file.
    glyphs: HashMap<String, (usize, Charstring)>,
}

impl Type1 {
    pub fn read(bytes: &[u8], findings: &mut Findings) -> Result<Self, Diagnostic> {
        text::check_length(bytes, limits::TYPE1_BYTES, "a Type 1 font")?;
        let (clear, private) = container::open(bytes)?;
        let mut font = Self::default();
        dictionaries::read_font(&clear, &mut font, findings)?;
        dictionaries::read_private(&private, &mut font)?;
        Ok(font)
    }

    /// Its `FontName`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The outline for each code that has one, by these names of glyphs or else by its own.
    pub fn outlines(
        &self,
        names: Option<&[String]>,
        findings: &mut Findings,
    ) -> Vec<(i32, Outline)> {
        let mut bytes_left = limits::CHARSTRING_BYTES;
        let named =
            (0..).zip(names.unwrap_or(&self.encoding)).filter(|(_, name)| *name != NO_GLYPH);
        named
            .filter_map(|(code, name)| Some((code, self.outline(name, &mut bytes_left, findings)?)))
            .collect()
    }

    /// The glyphs that `seac` makes, each with the codes that the program's own encoding gives it.
    pub fn composites(&self) -> Vec<(Outline, Vec<u32>)> {
        let (mut bytes_left, mut findings) = (limits::CHARSTRING_BYTES, Findings::default());
        let made = self.glyphs.iter().filter(|(_, (_, commands))| charstring::is_seac(commands));
        made.filter_map(|(name, _)| {
            let codes = (0..).zip(&self.encoding).filter(|(_, own)| *own == name);
            let outline = self.outline(name, &mut bytes_left, &mut findings)?;
            Some((outline, codes.map(|(code, _)| code).collect()))
        })
        .collect()
    }

    /// There is none if the font lacks the glyph, or if its charstring has a fault, which is noted.
    fn outline(
        &self,
        name: &str,
        bytes_left: &mut usize,
        findings: &mut Findings,
    ) -> Option<Outline> {
        let (at, charstring) = self.glyphs.get(name)?;
        // The glyph that ran into the limit has said so.
        if *bytes_left == 0 {
            return None;
        }
        match draw::outline(self, charstring, bytes_left) {
            Ok(outline) => Some(Outline { name: name.to_owned(), ..outline }),
            Err(fault) => {
                let message = format!("glyph {} {fault}", quoted(name.as_bytes()));
                findings.error(fault.clause(), *at, message);
                None
            }
        }
    }
}

/// Reads a font and draws each of its glyphs.
pub(crate) fn lint(bytes: &[u8], findings: &mut Findings) -> Result<(), Diagnostic> {
    let (font, mut bytes_left) = (Type1::read(bytes, findings)?, limits::CHARSTRING_BYTES);
    let mut glyphs: Vec<_> = font.glyphs.iter().map(|(name, (at, _))| (at, name)).collect();
    glyphs.sort_unstable();
    for (_, name) in glyphs {
        font.outline(name, &mut bytes_left, findings);
    }
    Ok(())
}
