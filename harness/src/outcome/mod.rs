//! Verdicts and their causes, as types. `report` puts them into words.
//!
//! A driver that is at fault has a [`Flaw`]. A document that tells nothing about it has
//! [`NoVerdict`]. Either becomes a [`CaseResult`]. Two files have [`Difference`]s.

mod advice;
mod difference;
mod flaw;
mod item;
mod results;
mod unjudged;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use advice::{Advice, FontAdvice};
pub use difference::{Change, Difference};
pub use flaw::{
    ANY_COMMAND, Fault, FigureFault, FilterFault, Flaw, GraphicFault, Kind, LineFault, LinkFault,
    Mismatch, Unreadable,
};
pub use item::Item;
pub use results::{
    CaseResult, DOCUMENT, DriverReport, Evidence, Pictures, Reason, Verdict, is_calibration,
};
pub use unjudged::{Judged, Limit, NoVerdict, Skip, Special};

/// How a program's run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Ending {
    Exited(i32),
    Killed(i32),
    TimedOut(Duration),
    /// It was stopped after writing this many bytes.
    Flooded(u64),
}

/// A run's ending, and the line of its messages that best explains it.
#[derive(Clone, Debug)]
pub struct Exit {
    pub ending: Ending,
    pub line: Option<String>,
}
