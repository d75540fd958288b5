//! Documents in troff's intermediate output, for postprocessors.
//!
//! Each is made for a [`Device`], with a `builder`, and comes with the `descriptions` of that device
//! and of its fonts. `commands` names what a line holds.

mod builder;
mod commands;
mod descriptions;
mod device;

pub(crate) use builder::Roff;
pub(crate) use commands::case_of;
pub use commands::command;
pub use device::{Device, Setting};
