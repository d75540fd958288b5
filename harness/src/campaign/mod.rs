//! The work of `fuzz` and `shrink`.
//!
//! `rounds` judges random documents, and each that fails is a `specimen`. `script` holds it as
//! commands that can be edited, `shrink` edits them while the failure stays, and `traits` names what
//! is left, to merge duplicates.

mod rounds;
mod script;
mod shrink;
mod specimen;
mod traits;

pub use rounds::{Campaign, Extent, Finding};
pub use shrink::shrink;
pub use specimen::Specimen;
