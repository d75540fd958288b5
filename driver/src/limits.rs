//! Bounds on what an input may ask for. Each lies far above real use; past one comes an error
//! with the clause `dvi.limits`, and the cause [`Cause::Limit`](crate::Cause::Limit).
//!
//! ```
//! use dvitrip_driver::dvi::{Op, Preamble, Writer};
//! use dvitrip_driver::font::FontSearch;
//! use dvitrip_driver::lint::{Format, lint};
//! use dvitrip_driver::{Cause, limits};
//!
//! let mut writer = Writer::new(Preamble::TEX);
//! writer.op(Op::Bop { counts: [0; 10], previous: -1 });
//! for _ in 0..=limits::STACK_DEPTH {
//!     writer.op(Op::Push);
//! }
//! let findings = lint(&writer.finish(), Format::Dvi, &mut FontSearch::new([]));
//! assert_eq!(findings.last().map(|finding| finding.cause), Some(Cause::Limit));
//! ```

/// Bytes in any input file.
pub const FILE_BYTES: u64 = 1 << 30;
/// Levels of `push`: the most that a postamble can declare.
pub const STACK_DEPTH: usize = 65_535;
/// Fonts in use in one document, the local fonts of virtual fonts included.
pub const FONTS: usize = 20_000;
/// Pixels along either side of a glyph.
pub const GLYPH_SIDE: u32 = 32_767;
/// Bytes of unpacked glyphs in one font.
pub const FONT_BYTES: usize = 128 << 20;
/// Bytes of unpacked glyphs and outlines in all the fonts that one search has loaded.
pub const LOADED_BYTES: usize = 1 << 30;
/// Pixels on a page.
pub const PAGE_PIXELS: u64 = 400_000_000;
/// Virtual fonts inside one another.
pub const VIRTUAL_DEPTH: usize = 64;
/// Packet bytes that any document may expand to.
pub const EXPANSION: usize = 4 << 20;
/// Further packet bytes for each byte of the document.
pub const EXPANSION_PER_BYTE: usize = 256;
/// Packet bytes that a square inch counts as, when a packet paints it.
pub const EXPANSION_PER_SQUARE_INCH: usize = 32;
/// Bytes of PCL for one page.
pub const PCL_PAGE_BYTES: usize = 256 << 20;
/// Points in one tpic path.
pub const PATH_POINTS: usize = 100_000;
/// Inches in any length of a special.
pub const SPECIAL_INCHES: f64 = 1000.0;
/// The work of drawing one figure, in rows of pixels.
pub const FIGURE_ROWS: f64 = 4e6;
/// Levels of `color push`. LaTeX adds one for each `\color` until its group ends.
pub const COLOR_DEPTH: usize = 1_000_000;
/// Saved transforms on one page.
pub const TRANSFORM_DEPTH: usize = 1000;
/// The factor by which transforms may enlarge or reduce a mark, all together.
pub const TRANSFORM_FACTOR: f64 = 10_000.0;
/// Bytes in an included EPS, PDF, PNG or JPEG file.
pub const IMAGE_BYTES: u64 = 256 << 20;
/// Pixels in an included PNG or JPEG image.
pub const IMAGE_PIXELS: u64 = 64_000_000;
/// Seconds that Ghostscript gets for one included file.
pub const IMAGE_SECONDS: u64 = 20;
/// Bytes in all `texfonts.map` files, and those that they include.
pub const ALIAS_BYTES: usize = 1 << 20;
/// `include` lines in those files.
pub const ALIAS_INCLUDES: usize = 100;
/// Bytes in a font map. TeX Live's largest has 5 MB.
pub const MAP_BYTES: usize = 32 << 20;
/// Bytes in an encoding file.
pub const ENCODING_BYTES: usize = 1 << 20;
/// Bytes in a Type 1 font program.
pub const TYPE1_BYTES: usize = 16 << 20;
/// Bytes of charstrings that run to draw one font. A subroutine counts each time that it is called.
pub const CHARSTRING_BYTES: usize = 8 << 20;
/// The size of a map's slant or extension, and of each number in a `FontMatrix`.
pub const OUTLINE_FACTOR: f64 = 1000.0;
/// The work of painting 256 glyphs of a font: their edges, and the rows and columns that those cross.
pub const OUTLINE_STEPS: usize = 10_000_000;
/// Bytes in an OpenType font or collection.
pub const OPENTYPE_BYTES: usize = 256 << 20;
/// Lines and curves in the glyphs that are drawn of one OpenType font.
pub const OPENTYPE_SEGMENTS: usize = 20_000_000;
/// Faces of a collection that are checked.
pub const OPENTYPE_FACES: u32 = 256;
/// Bytes in a CMap file.
pub const CMAP_BYTES: usize = 16 << 20;
/// CMap files that `usecmap` may join.
pub const CMAP_DEPTH: usize = 8;
/// Findings that are listed for one file.
pub const FINDINGS: usize = 10_000;

pub(crate) const CLAUSE: &str = "dvi.limits";
