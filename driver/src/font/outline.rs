//! A font of outlines, as a line of a font map makes it from a font program.

use std::collections::BTreeMap;
use std::path::PathBuf;

use kurbo::{Affine, BezPath};

/// One character's shape.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// Its name in the font program.
    pub name: String,
    /// In ems from the reference point, with y upward. The font's matrix, and the map's slant and
    /// extension, are applied. It is filled by the non-zero rule.
    pub path: BezPath,
    /// Its advance by the font program, in ems, with the extension applied. TeX's may differ.
    pub width: f64,
}

/// The outlines of a TeX font, at any size.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OutlineFont {
    /// The PostScript names by which output that does not embed the font may ask for it.
    pub names: Vec<String>,
    /// The map's slant and extension, which such output applies by itself.
    pub slant: f64,
    /// The factor on widths.
    pub extension: f64,
    /// By character code. A code that selects no glyph of the program is absent.
    pub glyphs: BTreeMap<i32, Outline>,
    /// Whether its line is one of dvipdfmx's with a CMap, or with `unicode` in place of one.
    pub has_cmap: bool,
    /// The CID for each code, if a CMap gives them. Output that does not embed the font has those.
    pub cids: BTreeMap<i32, u32>,
    /// Whether it is for lines that run down. The reference point is then a glyph's vertical origin.
    pub is_vertical: bool,
    /// The width of a pen that follows each outline to make it bolder, in ems.
    pub pen: f64,
    /// Its line without the TeX font's name: in dvips's syntax, unless it has a CMap. It
    /// names `files` without folders.
    pub line: String,
    /// The font program, and the encoding or the CMaps.
    pub files: Vec<PathBuf>,
}

impl OutlineFont {
    /// As much of it as is needed to paint one character.
    pub(crate) fn only(&self, code: i32) -> Self {
        let glyphs =
            self.glyphs.get(&code).map(|glyph| (code, glyph.clone())).into_iter().collect();
        Self { glyphs, pen: self.pen, is_vertical: self.is_vertical, ..Self::default() }
    }

    /// What its slant and extension do to a glyph. Both act along the line.
    pub fn styling(&self) -> Affine {
        let Self { slant, extension, .. } = *self;
        Affine::new(if self.is_vertical {
            [1.0, -slant, 0.0, extension, 0.0, 0.0]
        } else {
            [extension, 0.0, slant, 1.0, 0.0, 0.0]
        })
    }
}

/// What a request makes of a font's outlines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OutlineUse {
    /// They are read only to paint glyphs that no bitmap font has and Metafont cannot make.
    #[default]
    LastResort,
    /// The same, but they are always read and handed on.
    Listed,
    /// They are always handed on, and are painted rather than have Metafont run.
    Painted,
}
