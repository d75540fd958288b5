//! The table of font formats. Other code asks it what a format holds, and how its files are named,
//! read and written. Each format's own module holds its [`Row`].

use super::tfm::Tfm;
use super::vf::VirtualFont;
use super::{RasterFont, Unwritable, WideMetrics, gf, ofm, pk, pxl, tfm, vf};
use crate::diagnostic::Reader;
use crate::dvi::Dialect;
use crate::table::table;

table! {
    /// A format of font files. Of two bitmap fonts that fit equally well, the earlier is taken.
    FontFormat: Row;
    /// TeX font metrics, and pTeX's, whose files are named alike.
    Tfm, "tfm" => tfm::ROW;
    /// Packed bitmaps.
    Pk, "pk" => pk::ROW;
    /// Metafont's generic bitmaps.
    Gf, "gf" => gf::ROW;
    /// Unpacked bitmaps.
    Pxl, "pxl" => pxl::ROW;
    /// Virtual fonts.
    Vf, "vf" => vf::ROW;
    /// PostScript outlines, which a font map names rather than the document.
    Type1, "type1" => Row::new(FontRole::Outlines);
    /// Omega's metrics.
    #[cfg_attr(feature = "serde", serde(skip))]
    Ofm, "ofm" => ofm::ROW;
    /// Omega's virtual fonts, which differ from others only by their names.
    #[cfg_attr(feature = "serde", serde(skip))]
    Ovf, "ovf" => Row { dialect: Some(Dialect::Omega), ..vf::ROW };
}

/// What the files of a format supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FontRole {
    /// The sizes of characters.
    Metrics,
    /// Characters made of DVI commands.
    Packets,
    /// Glyphs at one resolution.
    Bitmaps,
    /// Glyphs for any resolution.
    Outlines,
}

/// What a file proves to hold.
pub(crate) enum Contents {
    Metrics(Tfm),
    WideMetrics(WideMetrics),
    Packets(VirtualFont),
    Bitmaps(RasterFont),
}

/// The choices of each writer of bitmaps.
#[derive(Clone, Debug, Default)]
pub struct RasterStyles {
    /// For PK files.
    pub pk: pk::Style,
    /// For GF files.
    pub gf: gf::Style,
}

type RasterWriter = fn(&RasterFont, &RasterStyles) -> Result<Vec<u8>, Unwritable>;

/// What there is to know about a format.
pub(super) struct Row {
    pub role: FontRole,
    /// Whether these bytes look like one of its files.
    pub recognises: fn(&[u8]) -> bool,
    pub read: Option<Reader<Contents>>,
    pub write: Option<RasterWriter>,
    /// Whether to ask an installed TeX for its files.
    pub is_in_tex: bool,
    /// Whether the number in a file's name is a magnification rather than dots per inch.
    pub is_named_by_magnification: bool,
    pub has_escapements: bool,
    pub has_high_codes: bool,
    /// The dialect that brings it. A driver file claims that, and not the format.
    pub dialect: Option<Dialect>,
}

impl Row {
    /// The row of a format that the reference neither finds by a font's name, reads nor writes.
    pub const fn new(role: FontRole) -> Self {
        Self {
            role,
            recognises: |_| false,
            read: None,
            write: None,
            is_in_tex: false,
            is_named_by_magnification: false,
            has_escapements: false,
            has_high_codes: true,
            dialect: None,
        }
    }
}

impl FontFormat {
    /// A magnification in a file's name is this many times the resolution: 1000 is 200 dpi.
    pub const MAGNIFICATION_PER_DPI: f64 = 5.0;

    /// The formats that have this role, in the order of the table.
    pub fn with_role(role: FontRole) -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied().filter(move |format| format.role() == role)
    }

    /// The one of these formats in which to supply glyphs: the first in the table that holds them,
    /// unless a later one holds more codes.
    pub fn best_for_glyphs(formats: impl IntoIterator<Item = Self>) -> Option<Self> {
        let has_glyphs = |f: &Self| matches!(f.role(), FontRole::Bitmaps | FontRole::Outlines);
        formats.into_iter().filter(has_glyphs).min_by_key(|&f| (!f.has_high_codes(), f))
    }

    /// What its files supply.
    pub fn role(self) -> FontRole {
        self.row().role
    }

    /// The dialect that brings it, unless it is DVI's own.
    pub fn dialect(self) -> Option<Dialect> {
        self.row().dialect
    }

    /// Whether its glyphs state their advance in pixels.
    pub fn has_escapements(self) -> bool {
        self.row().has_escapements
    }

    /// Whether it holds codes above 127.
    pub fn has_high_codes(self) -> bool {
        self.row().has_high_codes
    }

    /// What the resolution is multiplied by in a file's name (`level0.4.2`). `usual` is the factor
    /// for the formats that leave it to the site.
    pub fn name_factor(self, usual: f64) -> f64 {
        if self.row().is_named_by_magnification { Self::MAGNIFICATION_PER_DPI } else { usual }
    }

    /// A file of these bitmaps; `None` unless the format holds bitmaps.
    pub fn write(
        self,
        font: &RasterFont,
        styles: &RasterStyles,
    ) -> Option<Result<Vec<u8>, Unwritable>> {
        Some(self.row().write?(font, styles))
    }

    pub(crate) fn recognises(self, bytes: &[u8]) -> bool {
        (self.row().recognises)(bytes)
    }

    pub(crate) fn reader(self) -> Option<Reader<Contents>> {
        self.row().read
    }

    pub(super) fn is_in_tex(self) -> bool {
        self.row().is_in_tex
    }
}
