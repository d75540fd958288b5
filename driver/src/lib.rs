//! The reference DVI driver of dvitrip.
//!
//! | Module | Job |
//! |---|---|
//! | [`dvi`] | Reads and writes DVI commands and files |
//! | [`font`] | Reads, writes and finds TFM, PK, GF, PXL and VF files |
//! | [`render`] | Interprets a document, and streams its marks to a [`Device`] |
//! | [`device`] | The devices: PCL, troff, metafile, images and the trace |
//! | [`lint`] | Lists every fault in a DVI or font file |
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

mod bitmap;
mod bytes;
pub mod device;
mod diagnostic;
pub mod dvi;
mod figure;
pub mod font;
mod interp;
pub mod limits;
pub mod lint;
mod paper;
mod special;
mod units;

use std::io::{self, Read};
use std::path::Path;
use std::sync::OnceLock;

pub use bitmap::Bitmap;
pub use device::Device;
pub use diagnostic::{Cause, Diagnostic, Severity};
pub use figure::{Color, Figure, Paint};
pub use interp::{CountPattern, Error, Font, Options, Rounding, Summary, render};
pub use paper::Paper;
pub use special::set_of as special_set;
pub use units::{FixWord, Pixels, Scale, Units};

static INPUT_WATCHER: OnceLock<fn(&Path)> = OnceLock::new();

/// Tells `watcher` of every file that is read from now on, fonts and included files among them, so
/// that a program can keep its output from replacing one.
#[doc(hidden)]
pub fn watch_inputs(watcher: fn(&Path)) {
    INPUT_WATCHER.get_or_init(|| watcher);
}

/// Reads a whole input file, unless it is larger than [`limits::FILE_BYTES`].
pub fn read_input(path: &Path) -> io::Result<Vec<u8>> {
    let too_large =
        || io::Error::other(format!("it is larger than {} MiB", limits::FILE_BYTES >> 20));
    let file = std::fs::File::open(path)?;
    INPUT_WATCHER.get().inspect(|watcher| watcher(path));
    let length = file.metadata()?.len();
    if length > limits::FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(length as usize);
    // A pipe has no length until it ends.
    file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// The same cases on every run.
#[cfg(test)]
fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1979), failure_persistence: None, ..Config::default() }
}
