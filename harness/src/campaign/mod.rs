//! The work of `fuzz` and `shrink`.
//!
//! `rounds` judges random documents, and each that fails is a `specimen`. `shrink` tries
//! `dvi_edits` on its `script`, or `troff_edits` on its lines, while the failure stays. `traits` names
//! what is left, to merge duplicates.

mod dvi_edits;
mod rounds;
mod script;
mod shrink;
mod specimen;
mod traits;
mod troff_edits;

pub use rounds::{Campaign, Extent, Finding};
pub use shrink::shrink;
pub use specimen::Specimen;
