//! Specials: recognises each set, keeps its state, and turns it into marks for the device.
//!
//! | Module | Job |
//! |---|---|
//! | `set` | The table of sets, and what a parsed special of any set can do |
//! | `state` | What specials remember, and how one is run |
//! | `setup` | What specials say about a page as a whole |
//! | `ignored` | Why a special has no effect |
//! | `inert` | Specials of no set that are known to leave no mark |
//! | `tpic`, `color`, `hosek`, `papersize` | One set each |

mod color;
mod hosek;
mod ignored;
mod inert;
mod papersize;
mod set;
mod setup;
mod state;
mod tpic;

pub(crate) use hosek::Angle;
pub(crate) use ignored::Group;
use ignored::Ignored;
pub use inert::Inert;
pub(crate) use set::may_draw;
use set::{Parsed, Row, Special, Text};
pub use set::{SpecialSet, special_set};
pub(crate) use setup::{PageSetup, end_of_page_setup};
pub(crate) use state::{Carried, Specials};
use state::{Context, Lengths};
