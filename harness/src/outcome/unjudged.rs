//! Why a document or a page tells nothing about a driver.

use std::sync::Arc;

use derive_more::From;
use dvitrip_corpus::{Demand, Refusal, SpecialSet};
use dvitrip_driver::Diagnostic;

use super::{Exit, Flaw, Item};
use crate::model::Point;

pub type Judged<T> = Result<T, NoVerdict>;

/// Why a trial gave no verdict. It is no `Error`, so that no `context` can hide which of these it is.
#[derive(Debug, From)]
pub enum NoVerdict {
    #[from]
    Skip(Skip),
    #[from]
    Limit(Limit),
    /// A fault of the machine or of the set-up, which ends the command.
    #[from(anyhow::Error, Diagnostic)]
    Error(anyhow::Error),
}

impl From<NoVerdict> for anyhow::Error {
    fn from(cause: NoVerdict) -> Self {
        match cause {
            NoVerdict::Skip(skip) => Self::msg(skip),
            NoVerdict::Limit(limit) => Self::msg(limit),
            NoVerdict::Error(error) => error,
        }
    }
}

/// Why a document or a page does not apply to a driver.
#[derive(Clone, Debug)]
pub enum Skip {
    /// The driver, or its output, cannot do what the case needs.
    Unmet(Demand),
    /// The driver's output cannot show what this set of specials does.
    Unshown(SpecialSet),
    /// It does not claim this form of image, and has not crashed on it.
    Survived(SpecialSet),
    /// The case includes a PDF file, whose size only Ghostscript can tell.
    NoGhostscript,
    NoPlaceholder(&'static str),
    /// A key under `[limits]` in its driver file, its value, and what the document needs.
    Declared(&'static str, u32, f64),
    /// Its driver file says that it refuses this, and it has not crashed.
    Refused(Refusal),
    /// It writes no pages that we can read.
    NoPages,
    /// It crops, so it has no sheet for these specials to set.
    NoSheet(SpecialSet),
    /// Its PostScript has one box for several pages.
    OneBox,
    /// The name of this font leads out of the run's folder.
    FontOutside(String),
    /// The file of a native font, as the document names it.
    FontAbsent(String),
    /// The fonts cannot be written in the driver's formats, by the writer's own account.
    UnwritableFont(String),
    NoRotation,
    /// It fails a case that rests on an unclear passage.
    OtherReading(Box<Flaw>),
    Special(Special),
    /// The driver fails on the twin that was made for this special, and the page itself looks wrong.
    TwinRefused(Special),
    NoBitmap(Item),
    /// The driver reads only outlines, and the font of this name has none.
    NoOutlines(Arc<str>),
    /// With its font and its code.
    NoCharacter(Arc<str>, i32),
    /// A line of troff's, and why postprocessors may differ on it.
    Unsettled(usize, &'static str),
    DarkBackground,
    /// These marks lie beyond the driver's picture, on a sheet of these inches.
    Unseen(usize, Point<f64>),
    /// The run as a whole has a flaw, which may come from what keeps a page from being judged.
    Excused(Box<Skip>, Box<Flaw>),
    /// Of a page in such a run.
    ExcusedRun,
    NoPageJudged,
}

/// A special whose effect in a driver is not known.
#[derive(Clone, Debug)]
pub struct Special {
    pub start: Vec<u8>,
    pub page: usize,
}

impl Special {
    /// The bytes of a special that a report quotes.
    const QUOTED: usize = 40;

    pub fn new(text: &[u8], page: usize) -> Self {
        Self { start: text[..text.len().min(Self::QUOTED)].to_vec(), page }
    }
}

/// One of our limits, or what we do not interpret, keeps one document from being judged. It gives
/// exit status 2, but the next document can still be judged.
#[derive(Clone, Debug)]
pub enum Limit {
    /// The file of this name is too large.
    FileSize(String),
    /// A reader gave up on the file of this name.
    Unread(String, Box<Diagnostic>),
    /// A reader passed over something, which may be the cause of this flaw.
    PassedOver(Box<Diagnostic>, Box<Flaw>),
    /// The same on a page of a user's that looks right, where it may lie over the marks.
    MayHide(Box<Diagnostic>),
    Ghostscript(Exit),
}
