//! The work of `diff` and of the goldens: tells what sets two runs of pages apart.
//!
//! `files` reads two files side by side, and `source` turns each into pages. `pages` compares two
//! of those, through `lists` if both list all their marks, and `graphics` for included
//! files. `round_trip` holds a writer's output to the document that it came from.

mod drawings;
pub mod files;
mod graphics;
mod lists;
mod pages;
mod round_trip;
mod source;

pub use pages::Comparer;
pub use source::{Wanted, document, output};

/// The pixels of the largest page that is compared in colour: A4 at 1200 dpi. Two such pages and the
/// picture of their difference fit in 2 GiB.
const COLOR_PIXELS: u64 = 140_000_000;
