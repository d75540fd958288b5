//! A font as the interpreter has loaded and scaled it.

use std::sync::Arc;

use crate::Units;
use crate::font::tfm::Tfm;
use crate::font::{FontFiles, Glyph, OutlineFont, RasterFont};

/// What the interpreter needs of one character, worked out when its font is loaded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Character {
    pub width: Units,
    /// What it adds to hh.
    pub advance: i64,
    /// Whether it goes straight to the device: it is not virtual, and nothing about it is missing.
    pub plain: bool,
    /// Whether the font gives it a width.
    pub known: bool,
}

/// A font at one size.
#[derive(Debug)]
pub struct Font {
    pub(crate) id: usize,
    pub(crate) number: Option<i32>,
    pub(crate) name: String,
    pub(crate) size: Units,
    pub(crate) design_size: Units,
    pub(crate) files: FontFiles,
    pub(crate) characters: [Character; 256],
    /// A horizontal move strictly between these is small.
    pub(crate) small_right: (i32, i32),
    /// A vertical move of less than this is small.
    pub(crate) small_down: u32,
}

impl Font {
    /// What is selected at the start of a page: no characters, and every move is large.
    pub(crate) fn none() -> Self {
        Self {
            id: usize::MAX,
            number: None,
            name: String::new(),
            size: Units(0),
            design_size: Units(0),
            files: FontFiles::default(),
            characters: [Character::default(); 256],
            small_right: (0, 0),
            small_down: 0,
        }
    }

    /// A small number that no other font of this rendering has.
    #[inline]
    pub fn id(&self) -> usize {
        self.id
    }

    /// Its number in the document; `None` for a font inside a virtual font.
    pub fn number(&self) -> Option<i32> {
        self.number
    }

    /// Its area and name, as the document gives them.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size at which it is used, before magnification.
    pub fn size(&self) -> Units {
        self.size
    }

    /// The size for which it was designed.
    pub fn design_size(&self) -> Units {
        self.design_size
    }

    /// Its TFM file, if one was found.
    pub fn metrics(&self) -> Option<&Tfm> {
        self.files.metrics.as_deref()
    }

    /// Its glyphs at the device's resolution, if they were found.
    pub fn raster(&self) -> Option<&Arc<RasterFont>> {
        self.files.raster.as_ref()
    }

    #[doc(hidden)]
    pub fn outlines(&self) -> Option<&Arc<OutlineFont>> {
        self.files.outlines.as_ref()
    }

    #[inline]
    /// The picture of one character.
    pub fn glyph(&self, code: i32) -> Option<&Glyph> {
        self.raster()?.glyphs.get(&code)
    }

    #[inline(always)]
    pub(crate) fn is_small_across(&self, by: Units) -> bool {
        (self.small_right.0 < by.0) & (by.0 < self.small_right.1)
    }

    /// A character's width, which its code modulo 256 decides (`dvi.set`).
    #[inline]
    pub fn width(&self, code: i32) -> Option<Units> {
        Some(self.characters[usize::from(code as u8)]).filter(|c| c.known).map(|c| c.width)
    }
}
