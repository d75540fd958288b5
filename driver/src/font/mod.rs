//! Font files: a reader and a writer for each format, and the search for them.
//!
//! [`pk`], [`gf`] and [`pxl`] all hold a [`RasterFont`]. [`tfm`] holds metrics, and [`vf`] holds
//! characters that are made of DVI commands. [`alias`] reads the other names that a font may have.
//!
//! With the feature `type1`, a [`FontSearch`] paints the fonts that have no bitmaps from Type 1
//! outlines, which font maps lead it to. With `opentype`, it does the same for the fonts of XeTeX,
//! LuaTeX and pTeX.
//!
//! ```
//! use dvitrip_driver::font::{FontRequest, FontSearch, FontSource, RasterFont, pk};
//!
//! let folder = tempfile::tempdir()?;
//! let bytes = pk::write(&RasterFont::default(), &pk::Style::default())?;
//! std::fs::write(folder.path().join("blank.300pk"), bytes)?;
//!
//! let mut search = FontSearch::new([folder.path().to_owned()]);
//! assert!(search.find(&FontRequest::new("blank", 300, Some(300.0))).raster.is_some());
//! assert!(search.find(&FontRequest::new("blank", 300, Some(360.0))).raster.is_none());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod alias;
pub(crate) mod cmap;
mod dimensions;
pub(crate) mod encoding;
mod format;
pub mod gf;
mod jfm;
pub(crate) mod map;
mod ofm;
#[cfg_attr(not(feature = "opentype"), path = "opentype/absent.rs")]
pub(crate) mod opentype;
mod outline;
mod paint;
pub mod pk;
mod postscript;
pub mod pxl;
mod raster;
mod search;
mod text;
pub mod tfm;
#[cfg_attr(not(feature = "type1"), path = "type1/absent.rs")]
pub(crate) mod type1;
pub mod vf;
mod wide;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

#[doc(hidden)]
pub use format::{FontFormat, FontRole, RasterStyles};
#[doc(hidden)]
pub use outline::{Outline, OutlineFont, OutlineUse};
pub use raster::{Glyph, RasterFont};
pub use search::FontSearch;
#[doc(hidden)]
pub use search::{Making, MakingWatcher};
#[doc(hidden)]
pub use wide::{WideKind, WideMetrics};

use crate::diagnostic::quoted;
use crate::dvi::NativeFont;
use crate::{Diagnostic, FixWord};

/// The accented glyphs of a Type 1 program, each with its codes in the program's own encoding.
#[doc(hidden)]
pub fn type1_composites(program: &[u8]) -> Vec<(Outline, Vec<u32>)> {
    let font = type1::Type1::read(program, &mut Default::default());
    font.map(|font| font.composites()).unwrap_or_default()
}

/// What the interpreter asks of a [`FontSource`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FontRequest {
    /// The font's area and name, as the document gives them.
    pub name: String,
    /// The resolution of the wanted raster font: dpi times magnification. `None` where only
    /// metrics and virtual fonts matter.
    pub resolution: Option<f64>,
    /// The resolution of the device.
    pub dpi: u32,
    /// Whether PXL files come before PK and GF files.
    pub prefer_pxl: bool,
    #[doc(hidden)]
    pub outlines: OutlineUse,
    /// The size in points to which `resolution` applies, if the document states one.
    pub(crate) design_size: Option<FixWord>,
    /// In points, before magnification, if a document states it.
    pub(crate) size: Option<f64>,
    /// The characters that are wanted of a font with wide metrics, which may have too many to draw
    /// them all. Without these, none is drawn.
    #[doc(hidden)]
    pub codes: Option<Arc<BTreeSet<i32>>>,
    /// The one character that is wanted of a TFM font, if the others need not be painted.
    #[doc(hidden)]
    pub only: Option<i32>,
    /// Whether not even a virtual font matters.
    pub(crate) is_for_widths: bool,
}

impl FontRequest {
    /// Asks for a font on a device of `dpi`, with its glyphs at `resolution` if that is given.
    pub fn new(name: &str, dpi: u32, resolution: Option<f64>) -> Self {
        let (name, outlines) = (name.to_owned(), OutlineUse::default());
        let (design_size, size, codes, only, is_for_widths) = Default::default();
        Self {
            name,
            resolution,
            dpi,
            prefer_pxl: false,
            outlines,
            design_size,
            size,
            codes,
            only,
            is_for_widths,
        }
    }

    /// The same request, with this use of the font's outlines.
    #[doc(hidden)]
    pub fn with_outlines(&self, outlines: OutlineUse) -> Self {
        Self { outlines, ..self.clone() }
    }

    /// The same request for another font.
    fn renamed(&self, name: &str) -> Self {
        Self { name: name.to_owned(), codes: None, ..*self }
    }

    /// The size of a native font, before magnification.
    #[doc(hidden)]
    pub fn points(&self) -> f64 {
        let factor = self.resolution.map_or(1.0, |resolution| resolution / f64::from(self.dpi));
        self.size.unwrap_or(factor * NativeFont::DESIGN_POINTS)
    }

    fn wants_shapes(&self) -> bool {
        self.resolution.is_some() || self.outlines != OutlineUse::LastResort
    }

    /// Whether a font made for `resolution` may serve: within 0.2% (`level0.4.3.2`), give or take
    /// the rounding of that number in a file's name.
    pub fn accepts(&self, resolution: f64) -> bool {
        self.resolution.is_some_and(|wanted| is_near_enough(wanted, resolution))
    }
}

/// The share by which a font's resolution may differ from the wanted one (`level0.4.3.2`).
pub(crate) const RESOLUTION_TOLERANCE: f64 = 0.002;

/// The half allows for the rounding of the resolution in a file's name.
fn is_near_enough(wanted: f64, found: f64) -> bool {
    (wanted - found).abs() <= found * RESOLUTION_TOLERANCE + 0.5
}

/// What a [`FontSource`] found. Any part may be absent.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FontFiles {
    /// From its TFM file.
    pub metrics: Option<Arc<tfm::Tfm>>,
    /// What stands for those in a font whose codes go beyond a byte.
    #[doc(hidden)]
    pub wide: Option<Arc<WideMetrics>>,
    /// Its glyphs, at the resolution that was asked for.
    pub raster: Option<Arc<RasterFont>>,
    /// Takes precedence over `raster`.
    pub packets: Option<Arc<vf::VirtualFont>>,
    #[doc(hidden)]
    pub outlines: Option<Arc<OutlineFont>>,
    /// The files that these came from.
    pub paths: Vec<PathBuf>,
    /// Files that exist but could not be read.
    pub problems: Vec<Diagnostic>,
}

impl FontFiles {
    /// The box of a character, by metrics of either kind. In TFM, its code counts modulo 256.
    #[doc(hidden)]
    pub fn character(&self, code: i32) -> Option<tfm::Character> {
        match &self.wide {
            Some(wide) => wide.character(code),
            None => self.metrics.as_ref()?.characters.get(&(code as u8)).copied(),
        }
    }

    /// In points, by metrics of either kind.
    #[doc(hidden)]
    pub fn design_size(&self) -> Option<FixWord> {
        let wide = self.wide.as_ref().map(|wide| wide.design_size);
        wide.or(self.metrics.as_ref().map(|tfm| tfm.design_size))
    }

    pub(crate) fn has_metrics(&self) -> bool {
        self.design_size().is_some()
    }

    /// Whether its glyphs are upright in a line that runs down.
    pub(crate) fn is_vertical(&self) -> bool {
        let by_metrics = self.wide.as_ref().is_some_and(|wide| wide.kind == WideKind::VerticalJfm);
        self.outlines.as_ref().map_or(by_metrics, |outlines| outlines.is_vertical)
    }

    /// Takes in the metrics or the outlines that come from other files.
    fn add(&mut self, mut other: Self) {
        self.metrics = other.metrics.or(self.metrics.take());
        self.wide = other.wide.or(self.wide.take());
        self.outlines = other.outlines.or(self.outlines.take());
        other.paths.retain(|path| !self.paths.contains(path));
        other.problems.retain(|problem| !self.problems.contains(problem));
        self.paths.append(&mut other.paths);
        self.problems.append(&mut other.problems);
    }

    /// A warning about the first file whose checksum is not the `wanted` one. Zero matches any.
    pub(crate) fn wrong_checksum(&self, name: &str, wanted: u32) -> Option<Diagnostic> {
        let checksums = [
            self.metrics.as_ref().map(|file| ("TFM", file.checksum)),
            self.wide.as_ref().map(|file| (file.kind.name(), file.checksum)),
            self.raster.as_ref().map(|file| ("raster", file.checksum)),
            self.packets.as_ref().map(|file| ("VF", file.checksum)),
        ];
        let differs = |&(_, sum): &(_, u32)| sum != 0 && wanted != 0 && sum != wanted;
        let (kind, sum) = checksums.into_iter().flatten().find(differs)?;
        let wish =
            format!("font {} should have the checksum {wanted:#010x}", quoted(name.as_bytes()));
        let message = format!("{wish}, but its {kind} file has {sum:#010x}");
        Some(Diagnostic::warning("dvi.checksum", message))
    }
}

/// Where fonts come from.
pub trait FontSource {
    /// All that the source has of one font.
    fn find(&mut self, request: &FontRequest) -> FontFiles;

    /// Announces requests that may follow, for a source that answers many faster than one.
    fn expect(&mut self, _requests: &[FontRequest]) {}
}

/// A font that its format cannot hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(String);
