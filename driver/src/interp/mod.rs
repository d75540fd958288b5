//! The interpreter: walks a document's pages and streams their marks to a device.
//!
//! `options` holds what the user may choose, `fonts` the fonts in use, `pages` the walk between
//! pages, and `machine` the registers and commands within one. `characters` has all but the plainest
//! of those, and `flow` and `xdv` what dialects add.

mod characters;
mod codes;
mod flow;
mod fonts;
mod machine;
mod options;
mod pages;
mod supply;
mod xdv;

use std::collections::HashSet;
use std::io;
use std::path::PathBuf;

pub use options::{CountPattern, Options, Rounding};

use crate::dvi::{File, Preamble};
use crate::font::FontSource;
use crate::mark::Job;
use crate::special::Group;
use crate::{Device, Diagnostic, Scale, limits};

/// Why [`render`] could not run. Faults of the document are diagnostics instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{0}")]
    /// The [`Options`] cannot be met, for this reason.
    Options(String),
    #[error(transparent)]
    /// The device could not write.
    Output(#[from] io::Error),
}

/// What [`render`] did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Pages that reached the device, not counting copies.
    pub pages: usize,
    /// Whether any diagnostic was an error.
    pub faulty: bool,
    /// Whether damage cost pages, or may have.
    pub cut_short: bool,
}

/// Interprets a document. Each finding goes to `report`; pages before any damage are rendered.
pub fn render<D: Device + ?Sized>(
    file: &File<'_>,
    options: &Options,
    fonts: &mut dyn FontSource,
    device: &mut D,
    report: &mut dyn FnMut(Diagnostic),
) -> Result<Summary, Error> {
    let Preamble { id, num, den, mag, .. } = file.preamble();
    let mag = options.magnification.unwrap_or(mag);
    let (Some(scale), 1..) = (Scale::new(num, den, mag, options.dpi), options.copies) else {
        return Err(Error::Options("resolution, magnification and copies must be positive".into()));
    };
    let preamble = Preamble { id, num, den, mag, comment: b"" };
    let Options { dpi, origin, copies, duplex, .. } = *options;
    let job = Job { preamble, dpi, scale, origin, copies, duplex };
    device.begin(&job)?;
    let reporter = Reporter { sink: report, given: HashSet::new(), page: None, faulty: false };
    let fonts = fonts::Table::new(file, &job, options, device.needs_bitmaps(), fonts);
    let mut machine = machine::Machine::new(file, &job, options, fonts, device, reporter);
    let summary = pages::walk(file, &mut machine)?;
    device.finish()?;
    Ok(summary)
}

/// What makes two diagnostics alike, so that only the first is given.
#[derive(PartialEq, Eq, Hash)]
enum RepeatKey {
    /// They say the same about the same file.
    Same(Option<PathBuf>, String),
    Special(Group),
}

/// Passes diagnostics on with their page, and without repeats.
struct Reporter<'r> {
    sink: &'r mut dyn FnMut(Diagnostic),
    given: HashSet<RepeatKey>,
    page: Option<usize>,
    faulty: bool,
}

impl Reporter<'_> {
    pub fn report(&mut self, mut diagnostic: Diagnostic) {
        self.faulty |= diagnostic.is_error();
        if diagnostic.file.is_none() {
            diagnostic.page = diagnostic.page.or(self.page);
        }
        (self.sink)(diagnostic);
    }

    /// Reports a diagnostic, unless it repeats an earlier one or its `group` has had one.
    #[cold]
    pub fn once_per(&mut self, group: Option<Group>, diagnostic: Diagnostic) {
        let repeat = || RepeatKey::Same(diagnostic.file.clone(), diagnostic.message.clone());
        let room = self.given.len() < limits::FINDINGS || diagnostic.is_error() && !self.faulty;
        if room && self.given.insert(group.map_or_else(repeat, RepeatKey::Special)) {
            self.report(diagnostic);
        }
    }

    /// Reports a diagnostic, unless it repeats an earlier one.
    #[cold]
    pub fn once(&mut self, diagnostic: Diagnostic) {
        self.once_per(None, diagnostic);
    }
}
