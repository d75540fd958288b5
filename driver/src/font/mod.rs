//! Font files: a reader and a writer for each format, and the search for them.
//!
//! [`pk`], [`gf`] and [`pxl`] all hold a [`RasterFont`]. [`tfm`] holds metrics, and [`vf`] holds
//! characters that are made of DVI commands. [`alias`] reads the other names that a font may have.

pub mod alias;
pub mod gf;
pub mod pk;
pub mod pxl;
mod raster;
mod search;
mod tex;
pub mod tfm;
pub mod vf;

use std::path::PathBuf;
use std::sync::Arc;

pub use raster::{Glyph, RasterFont};
pub use search::FontSearch;

use crate::Diagnostic;

/// What the interpreter asks of a [`FontSource`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FontRequest {
    pub name: String,
    /// The resolution of the wanted raster font: dpi times magnification. `None` where only
    /// metrics and virtual fonts matter.
    pub resolution: Option<f64>,
    /// The resolution of the device.
    pub dpi: u32,
    /// Whether PXL files come before PK and GF files.
    pub prefer_pxl: bool,
}

impl FontRequest {
    /// Asks for a font on a device of `dpi`, with its glyphs at `resolution` if that is given.
    pub fn new(name: &str, dpi: u32, resolution: Option<f64>) -> Self {
        Self { name: name.to_owned(), resolution, dpi, prefer_pxl: false }
    }

    /// The same request for another font.
    fn renamed(&self, name: &str) -> Self {
        Self { name: name.to_owned(), ..*self }
    }

    /// Whether a font made for `resolution` may serve: within 0.2% (`level0.4.3.2`), give or take
    /// the rounding of that number in a file's name.
    pub fn accepts(&self, resolution: f64) -> bool {
        self.resolution
            .is_some_and(|wanted| (wanted - resolution).abs() <= resolution * 0.002 + 0.5)
    }
}

/// What a [`FontSource`] found. Any part may be absent.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FontFiles {
    pub metrics: Option<Arc<tfm::Tfm>>,
    pub raster: Option<Arc<RasterFont>>,
    /// Takes precedence over `raster`.
    pub packets: Option<Arc<vf::VirtualFont>>,
    /// The files that these came from.
    pub paths: Vec<PathBuf>,
    /// Files that exist but could not be read.
    pub problems: Vec<Diagnostic>,
}

/// Where fonts come from.
pub trait FontSource {
    fn find(&mut self, request: &FontRequest) -> FontFiles;

    /// Announces requests that may follow, for a source that answers many faster than one.
    fn expect(&mut self, _requests: &[FontRequest]) {}
}

/// A font that its format cannot hold.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Unwritable(String);
