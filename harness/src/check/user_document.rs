//! Judges a driver on a user's own document and its real fonts, page by page.
//!
//! A page whose specials have effects that we cannot tell is judged on a twin of the document,
//! which lacks them.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use dvitrip_corpus::{Demand, Dialect, Input, Sample};
use dvitrip_driver::Diagnostic;
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::OutlineUse;
use dvitrip_driver::lint::{Format, lint};

use super::document::unjudgeable;
use super::hearing::Hearing;
use super::real_fonts::{RealFonts, Recording};
use super::specials::Specials;
use super::suite::{self, Plan};
use super::{Document, Examiner, both, included, troff};
use crate::expect;
use crate::files::{self, UserFonts};
use crate::judge::origin_flaw;
use crate::outcome::{
    ANY_COMMAND, CaseResult, DOCUMENT, DriverReport, NoVerdict, Reason, Skip, Special, Verdict,
};
use crate::read::troff::device_name;
use crate::subject::Driver;

/// The folder for a failure of the twin.
const TWIN: &str = "twin";

/// Why a document is not for a driver, if its start shows that.
pub fn misfit(bytes: &[u8], driver: &Driver) -> Option<String> {
    let (name, own) = (&driver.name, driver.device().name);
    Some(match (driver.input, device_name(bytes)) {
        (Input::Dvi, None) => return None,
        (Input::Dvi, Some(_)) => format!("is troff's output, and {name} reads DVI"),
        (Input::Troff, Some(device)) if device == own => return None,
        (Input::Troff, Some(device)) => {
            let device = device.escape_debug();
            format!(
                "is for the device {device}, and {name} serves {own}; make it with `groff -Z -T{own}`"
            )
        }
        (Input::Troff, None) if File::open(bytes).is_ok() => {
            format!("is DVI, and {name} reads troff's output")
        }
        (Input::Troff, None) => format!(
            "does not start with `x T`, and {name} reads troff's output; make that with `groff -Z -T{own}`"
        ),
    })
}

/// Reads a document, and finds its fonts as a driver with these formats would.
pub fn open(path: &Path, driver: &Driver, fonts: &mut UserFonts) -> Result<Document> {
    let bytes = files::read(path)?;
    if let Some(why) = misfit(&bytes, driver) {
        bail!("{} {why}", path.display());
    }
    with_fonts(path, bytes, driver, fonts)
}

/// The same for a document that has been read, and is no [`misfit`].
fn with_fonts(
    path: &Path,
    bytes: Vec<u8>,
    driver: &Driver,
    fonts: &mut UserFonts,
) -> Result<Document> {
    if driver.input == Input::Troff {
        return troff::open(path, &bytes, driver, fonts);
    }
    let (beside, source) =
        (included::files(&bytes, path.parent().unwrap_or(Path::new(""))), &mut fonts.search);
    let mut sample = Sample { bytes, dpi: driver.dpi, beside, ..Sample::default() };
    let mut fonts = Recording {
        source,
        virtual_fonts: driver.reads_virtual_fonts(),
        // A driver that is not told of our fonts has TeX's own.
        outlines: if driver.takes("fonts") { OutlineUse::Painted } else { OutlineUse::Listed },
        repaints: !driver.output.is_drawn && driver.is_given_outlines(),
        shares_bitmaps: driver.takes("fonts") && !driver.is_given_outlines(),
        found: RealFonts::default(),
    };
    let bitmaps = driver.shapes().is_some() || !driver.output.lists_marks;
    let in_file = |fault: Diagnostic| fault.in_file(path);
    let fault = expect::first_error(&sample, &mut fonts, bitmaps).map_err(in_file)?;
    // The reference steps over some faults, such as a wrong pointer, at which a driver may stop.
    let other = || {
        lint(&sample.bytes, Format::Dvi, &mut &fonts.found).into_iter().find(Diagnostic::is_error)
    };
    if let Some(fault) = fault.or_else(other) {
        return Err(unjudgeable(&in_file(fault)));
    }
    let own = File::open(&sample.bytes)?.dialect();
    let mut dialects = fonts.found.dialects(own.is_some_and(|own| own.implies(Dialect::Xdv)));
    // A program that opens no font cannot tell their kinds apart.
    dialects.retain(|_| !driver.fonts.is_empty());
    sample.demands.extend(dialects.into_iter().chain(own).map(Demand::Dialect));
    Ok(Document { real: Some(Arc::new(fonts.found)), ..Document::generated(sample) })
}

/// A page's result, as one that a twin gave for the sake of this special.
fn of_twin(mut result: CaseResult, special: &Special) -> CaseResult {
    if result.verdict != Verdict::Skip {
        result.twin = true;
        result.message = Reason::Twin(special.clone(), Box::new(result.message));
    }
    result
}

/// The result of the run as a whole, unless that is right, and those of the pages.
fn results(
    examiner: &Examiner<'_>,
    document: &Document,
    shows_backgrounds: bool,
    failures: &Path,
) -> Result<(Option<CaseResult>, Vec<CaseResult>)> {
    let folder = |name| examiner.folder(failures, name);
    let mut specials = Specials::of(&document.sample, examiner.driver, shows_backgrounds);
    let count = specials.pages;
    let plain = (0..count).filter(|index| specials.cause(index + 1).is_none()).collect();
    let only = |pages: &BTreeSet<usize>| Document {
        pages: Some(count),
        only: Some(pages.clone()),
        ..document.clone()
    };

    let original = Hearing::new(examiner, only(&plain), folder(DOCUMENT));
    let is_refused = match &original {
        Ok(hearing) => hearing.is_refusal(),
        Err(cause) => matches!(cause, NoVerdict::Limit(_)),
    };
    let partly_read = original.iter().flat_map(|hearing| &hearing.trial.partly_read);
    partly_read.for_each(|index| specials.doubt_graphics(index + 1));
    let excuse = specials.any_cause().filter(|_| is_refused);
    let is_doubtful = |index: &usize| excuse.is_some() || specials.cause(index + 1).is_some();
    let doubtful: BTreeSet<_> = (0..count).filter(is_doubtful).collect();
    let twin = (!doubtful.is_empty()).then(|| {
        let mut twin = only(&doubtful);
        twin.sample.bytes = specials.twin(&document.sample);
        Hearing::new(examiner, twin, folder(TWIN))
    });
    let twin = match twin {
        Some(Err(NoVerdict::Error(error))) => return Err(error),
        twin => twin.and_then(Result::ok).filter(|twin| twin.breakdown().is_none()),
    };
    if let (Some(twin), Some(special)) = (&twin, excuse) {
        let page =
            |index| Ok(of_twin(twin.page(index)?, specials.cause(index + 1).unwrap_or(special)));
        let why = Box::new(Skip::Special(special.clone()));
        let skip = match original.as_ref().ok().and_then(Hearing::breakdown) {
            Some(failure) => Skip::Excused(why, Box::new(failure.flaw.clone())),
            None => *why,
        };
        let whole = CaseResult::new(DOCUMENT, ANY_COMMAND, Verdict::Skip, skip);
        return Ok((Some(whole), (0..count).map(page).collect::<Result<_>>()?));
    }
    let original = match original {
        Ok(hearing) => hearing,
        Err(cause) => {
            return Ok((Some(CaseResult::unjudged(DOCUMENT, ANY_COMMAND, cause)?), Vec::new()));
        }
    };
    // Where the driver refuses the twin, a page may still look right as it is.
    let is_needed = twin.is_none() && !doubtful.is_empty() && original.breakdown().is_none();
    let as_it_is =
        if is_needed { original.trial.passing(&only(&doubtful)) } else { Ok(Vec::new()) };
    let as_it_is = as_it_is.map_err(anyhow::Error::from)?;
    let whole = original.whole()?;
    let page = |index: usize| {
        let id = format!("page/{}", index + 1);
        match (specials.cause(index + 1), &twin) {
            (Some(special), Some(twin)) => Ok(of_twin(twin.page(index)?, special)),
            (Some(_), None) if as_it_is.contains(&index) => {
                Ok(CaseResult::new(&id, ANY_COMMAND, Verdict::Pass, Reason::None))
            }
            (Some(special), None) if is_needed => {
                let skip = Skip::TwinRefused(special.clone());
                Ok(CaseResult::new(&id, ANY_COMMAND, Verdict::Skip, skip))
            }
            _ => original.page(index),
        }
    };
    Ok((whole, (0..count).map(page).collect::<Result<_>>()?))
}

/// The cases are `document`, for the run as a whole, and `page/N`. The document must be no [`misfit`].
pub fn run(
    driver: &Driver,
    path: &Path,
    bytes: &[u8],
    fonts: &mut UserFonts,
    plan: &Plan<'_>,
) -> Result<DriverReport> {
    let examiner = Examiner::for_real_fonts(driver).by_page();
    let (document, calibration) = both(
        || with_fonts(path, bytes.to_vec(), driver, fonts),
        || examiner.calibration(driver.dpi),
    );
    let (document, calibration) = (document?, calibration?);
    let mut report = driver.report();
    if calibration.flaw.is_some() || origin_flaw(calibration.offset, driver.dpi).is_some() {
        let chosen = &suite::first_cases(driver.input);
        report = suite::run(&examiner, &Plan { chosen, elsewhere: &[], ..*plan })?;
        report.cases.retain(|case| case.verdict.is_failure() || case.unjudged);
    }
    [DOCUMENT, TWIN].iter().for_each(|name| examiner.folder(plan.failures, name).clear());
    if calibration.flaw.is_some() {
        report.cases.push(CaseResult::blocked(DOCUMENT, ANY_COMMAND, driver.input.calibration()));
    } else {
        // In a picture of outlines, or a smoothed one, ink is all that there is to go by.
        let is_inexact =
            !driver.output.is_drawn && !driver.output.lists_marks && driver.reads_outlines()
                || driver.oversample.is_some();
        let shows_backgrounds = calibration.shows_colors(driver) && !is_inexact;
        let (whole, pages) = results(&examiner, &document, shows_backgrounds, plan.failures)?;
        let is_idle =
            driver.output.has_pages && pages.iter().all(|page| page.verdict == Verdict::Skip);
        let right = || match is_idle {
            true => CaseResult::new(DOCUMENT, ANY_COMMAND, Verdict::Skip, Skip::NoPageJudged),
            false => CaseResult::new(DOCUMENT, ANY_COMMAND, Verdict::Pass, Reason::None),
        };
        report.cases.push(whole.unwrap_or_else(right));
        report.cases.extend(pages);
    }
    // A trial has named troff's clauses for its failures. The other results need them too.
    for case in &mut report.cases {
        case.clause = troff::clause_for(driver.input, &case.clause).to_owned();
    }
    Ok(DriverReport { notes: examiner.notes(), ..report })
}
