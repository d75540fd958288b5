//! The reference DVI driver of dvitrip.
//!
//! | Module | Job |
//! |---|---|
//! | [`dvi`] | Reads and writes DVI commands and files |
//! | [`font`] | Reads, writes and finds TFM, PK, GF, PXL and VF files; paints Type 1 fonts |
//! | [`render`] | Interprets a document, and streams its marks to a [`Device`] |
//! | [`device`] | The devices: PCL, troff, metafile, images and the trace |
//! | [`lint`] | Lists every fault in a DVI file, a font, a font map or an encoding |
//! | [`limits`] | Bounds on what an input may ask for |
//!
//! ```
//! use dvitrip_driver::dvi::{File, Op, Preamble, Writer};
//! use dvitrip_driver::{Options, Units, device::Trace, font::FontSearch, render};
//!
//! let mut writer = Writer::new(Preamble::TEX);
//! writer.op(Op::Bop { counts: [0; 10], previous: -1 });
//! writer.op(Op::PutRule { height: Units(26_214), width: Units(65_536) }).op(Op::Eop);
//! let bytes = writer.finish();
//!
//! let mut text = Vec::new();
//! let (file, mut fonts) = (File::open(&bytes)?, FontSearch::new([]));
//! render(&file, &Options::default(), &mut fonts, &mut Trace::new(&mut text), &mut |_| {})?;
//! assert!(String::from_utf8(text)?.contains(r#""pixel_width":5,"pixel_height":2"#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Each of the crate's modules, public or not, uses only those before it: `limits`, `units`,
//! `table`, `bitmap`, `paper`, `input`, `diagnostic`, `bytes`, `dvi`, `font`, `lint`, `mark`,
//! `figure`, `graphic`, `device`, `special`, `interp`.

#![deny(missing_docs)]

mod bitmap;
mod bytes;
pub mod device;
mod diagnostic;
pub mod dvi;
mod figure;
pub mod font;
mod graphic;
mod input;
mod interp;
pub mod limits;
pub mod lint;
mod mark;
mod paper;
mod special;
mod table;
mod units;

pub use bitmap::Bitmap;
pub use device::Device;
pub use diagnostic::{Cause, Diagnostic, Severity};
pub use figure::Figure;
#[doc(hidden)]
pub use graphic::{Format as GraphicFormat, Pixmap, ghostscript};
pub use input::read_input;
#[doc(hidden)]
pub use input::watch_inputs;
pub use interp::{CountPattern, Error, Options, Rounding, Summary, render};
pub use mark::{Color, Font, Paint};
pub use paper::Paper;
pub use special::special_set;
#[doc(hidden)]
pub use special::{Area, EpsOrigin, Inert, Nesting, Pair, SheetSpecial, SpecialSet, included_file};
pub use units::{FixWord, Pixels, Scale, Units};

/// The same cases on every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..Config::default() }
}
