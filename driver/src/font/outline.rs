//! A font of outlines, as a line of a font map makes it from a font program.

use std::collections::BTreeMap;
use std::path::PathBuf;

use kurbo::BezPath;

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
    /// Its line in dvips's syntax, without the TeX font's name. It names `files` without folders.
    pub line: String,
    /// The font program and the encoding.
    pub files: Vec<PathBuf>,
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
