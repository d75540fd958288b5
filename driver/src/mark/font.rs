//! A font as the interpreter has loaded and scaled it.

use std::collections::BTreeSet;
use std::sync::Arc;

use kurbo::{Affine, Rect};

use crate::Units;
use crate::dvi::NativeFont;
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

/// A font at one size. Where pTeX or XeTeX turns its glyphs, a device gets it as another font, whose
/// pictures are turned.
#[derive(Clone, Debug)]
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
    /// Red, green, blue and opacity, if it has a colour of its own.
    pub(crate) color: Option<[u8; 4]>,
    /// The codes that the document may use, if it has wide metrics.
    pub(crate) codes: Option<Arc<BTreeSet<i32>>>,
    /// The quarter turns clockwise of its line, and of its pictures.
    pub(crate) line_turns: u8,
    pub(crate) turns: u8,
    /// Its pictures before those.
    pub(crate) upright: Option<Arc<RasterFont>>,
}

/// Quarter turns clockwise, on a sheet whose y runs down.
fn turning(quarters: u8) -> Affine {
    let (cos, sin) = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)][usize::from(quarters)];
    Affine::new([cos, sin, 0.0 - sin, cos, 0.0, 0.0])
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
            color: None,
            codes: None,
            line_turns: 0,
            turns: 0,
            upright: None,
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

    /// Its area and name, as the document gives them. For a native font of XeTeX's that is its
    /// file, with any face or effect as LuaTeX writes those: `[a.ttc]:index=1`.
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

    /// What has turned its pictures, if anything has. Its outlines are always upright.
    #[doc(hidden)]
    #[inline]
    pub fn turning(&self) -> Option<Affine> {
        (self.turns != 0).then(|| turning(self.turns))
    }

    /// Its pictures before they were turned.
    #[doc(hidden)]
    pub fn upright_raster(&self) -> Option<&Arc<RasterFont>> {
        self.upright.as_ref().or(self.raster())
    }

    /// Whether its line runs up or down the sheet.
    #[doc(hidden)]
    pub fn is_in_column(&self) -> bool {
        self.line_turns % 2 == 1
    }

    /// Whether its own colour lets what lies beneath show through, which no device does.
    #[doc(hidden)]
    pub fn is_translucent(&self) -> bool {
        self.color.is_some_and(|[.., opacity]| opacity < u8::MAX)
    }

    pub(crate) fn is_native(&self) -> bool {
        NativeFont::is_name(&self.name)
    }

    /// A character's box by its metrics, as it lies on the sheet, in units from its reference point.
    #[doc(hidden)]
    pub fn bounds(&self, code: i32) -> Option<Rect> {
        let own = self.files.character(code)?;
        let [width, height, depth] =
            [own.width, own.height, own.depth].map(|side| f64::from(side.at(self.size).0));
        let area = Rect::new(0.0, -height, width, depth);
        Some(if self.line_turns == 0 {
            area
        } else {
            turning(self.line_turns).transform_rect_bbox(area)
        })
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

    /// A character's width. In a TFM font, its code modulo 256 decides that (`dvi.set`).
    #[inline]
    pub fn width(&self, code: i32) -> Option<Units> {
        if let Some(wide) = &self.files.wide {
            return Some(wide.character(code)?.width.at(self.size));
        }
        Some(self.characters[usize::from(code as u8)]).filter(|c| c.known).map(|c| c.width)
    }
}
