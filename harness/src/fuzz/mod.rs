//! Campaigns against a driver. `script` holds a document as commands that can be edited, `shrink`
//! edits them while the failure stays, and `traits` names what is left, to merge duplicates.

mod campaign;
mod script;
mod shrink;
mod traits;

pub use campaign::{Campaign, Finding};
pub use shrink::{Specimen, shrink};
