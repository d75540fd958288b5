//! Specials: recognises each set, keeps its state, and turns it into marks for the device.
//!
//! | Module | Job |
//! |---|---|
//! | `set` | The table of sets, and what a parsed special of any set can do |
//! | `state` | What specials remember, and how one is run |
//! | `setup` | What specials say about a page as a whole |
//! | `ignored` | Why a special has no effect |
//! | `inert` | Specials of no set that are known to leave no mark |
//! | `nesting` | Which specials come in pairs |
//! | `scan`, `dimensions`, `files` | Operands and included files, for several sets |
//! | `tpic`, `hosek`, `color`, `paper`, `transform`, `link`, `graphic` | The sets of one area each |

mod color;
mod dimensions;
mod files;
mod graphic;
mod hosek;
mod ignored;
mod inert;
mod link;
mod nesting;
mod paper;
mod scan;
mod set;
mod setup;
mod state;
mod tpic;
mod transform;

pub use graphic::{EpsOrigin, included_file};
pub(crate) use hosek::Angle;
pub(crate) use ignored::Group;
use ignored::Ignored;
pub use inert::Inert;
pub use nesting::{Nesting, Pair};
pub use paper::SheetSpecial;
pub(crate) use set::may_draw;
pub use set::{Area, SpecialSet, special_set};
use set::{Parsed, Row, Special, Text};
pub(crate) use setup::{PageSetup, end_of_page_setup};
pub(crate) use state::{Carried, Includes, Specials};
use state::{Context, Lengths};
