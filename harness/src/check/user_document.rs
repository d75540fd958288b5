//! Judges a driver on a user's own document and its real fonts, page by page.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use dvitrip_corpus::{CALIBRATION, Sample};
use dvitrip_driver::Cause;
use dvitrip_driver::font::FontSource;

use super::document::{RealFonts, Recording};
use super::suite::{self, Plan};
use super::{Caveats, Document, Examiner, Failure, Trial};
use crate::expect::Expected;
use crate::files;
use crate::judge::Passed;
use crate::model::Sheet;
use crate::outcome::{
    ANY_COMMAND, CaseResult, DOCUMENT, DriverReport, Evidence, Reason, Skip, Verdict,
};
use crate::subject::Driver;
use crate::tolerance::Tolerances;

/// Reads a document, and finds its fonts as a driver with these formats would.
pub fn open(path: &Path, driver: &Driver, source: &mut dyn FontSource) -> Result<Document> {
    let sample = Sample { dvi: files::read(path)?, dpi: driver.dpi, ..Sample::default() };
    let mut fonts = Recording {
        source,
        virtual_fonts: driver.reads_virtual_fonts(),
        found: RealFonts::default(),
    };
    let bitmaps = driver.shapes().is_some() || !driver.output.lists_marks;
    let expected =
        Expected::new(&sample, &mut fonts, &Tolerances { bitmaps, ..Tolerances::default() });
    if let Some(fault) = expected.map_err(|fault| fault.in_file(path))?.errors.into_iter().next() {
        let why = if fault.cause == Cause::Input {
            "No driver can be judged on an invalid file; `dvitrip lint` lists its faults."
        } else {
            "The file may be valid, but no driver can be judged on what dvitrip cannot follow."
        };
        bail!("{}\n{why}", fault.in_file(path));
    }
    Ok(Document { sample, real: Some(Arc::new(fonts.found)), undescribed: true })
}

/// The result of each page.
fn pages(
    trial: &Trial<'_>,
    caveats: &Caveats,
    evidence: impl Fn(&Failure) -> Evidence,
) -> Vec<CaseResult> {
    let is_broken = trial.failures.first().is_some_and(|failure| failure.page.is_none());
    let failures: BTreeMap<_, _> =
        trial.failures.iter().filter_map(|failure| Some((failure.page?, failure))).collect();
    let result = |index: usize| {
        let (setup, dpi) = (trial.expected.pages[index].setup, trial.expected.dpi);
        let id = format!("page/{}", setup.number);
        let skip = |skip: Skip| CaseResult::new(&id, ANY_COMMAND, Verdict::Skip, skip);
        match (&caveats.0[index], trial.passed.get(&index), failures.get(&index)) {
            (Some(caveat), _, failure) if caveat.is_certain || failure.is_some() => {
                skip(caveat.skip.clone())
            }
            (_, Some(Passed { unseen: 0 }), _) => {
                CaseResult::new(&id, ANY_COMMAND, Verdict::Pass, Reason::None)
            }
            (_, Some(&Passed { unseen: marks }), _) => {
                let sheet =
                    Sheet::of(setup.paper, dpi).size.map(|side| side as f64 / f64::from(dpi));
                skip(Skip::Unseen(marks, sheet))
            }
            (_, None, Some(failure @ Failure { flaw, .. })) if !is_broken => {
                CaseResult::new(&id, flaw.clause, Verdict::Fail, flaw.clone())
                    .with(evidence(failure))
            }
            (_, None, _) if is_broken && caveats.of_run(trial).is_some() => skip(Skip::ExcusedRun),
            // With pages lost, there is no telling which page is which.
            (_, None, _) => CaseResult::blocked(&id, ANY_COMMAND, DOCUMENT),
        }
    };
    (0..trial.expected.pages.len()).map(result).collect()
}

/// The result of the run as a whole, and then those of the pages.
fn results(
    examiner: &Examiner<'_>,
    document: &Document,
    failures: &Path,
) -> Result<Vec<CaseResult>> {
    let folder = examiner.folder(failures, DOCUMENT);
    folder.clear();
    if examiner.calibration(examiner.driver.dpi)?.flaw.is_some() {
        return Ok(vec![CaseResult::blocked(DOCUMENT, ANY_COMMAND, CALIBRATION)]);
    }
    let trial = match examiner.trial(document) {
        Ok(trial) => trial,
        Err(cause) => return Ok(vec![CaseResult::unjudged(DOCUMENT, ANY_COMMAND, cause)?]),
    };
    let caveats = Caveats::new(document, examiner.driver, &trial);
    let keep = |index: usize| examiner.keep(document, &trial, &trial.failures[index], &folder);
    let reproduce = caveats
        .firm_failure(&trial)
        .map(keep)
        .transpose()?
        .and_then(|(_, evidence)| evidence.reproduce);
    let evidence = |failure: &Failure| Evidence {
        log: trial.log_tail(),
        pictures: failure.snapshot.as_ref().and_then(|_| trial.pictures(document, failure)),
        reproduce: reproduce.clone(),
    };
    let pages = pages(&trial, &caveats, evidence);
    let skip = |skip: Skip| CaseResult::new(DOCUMENT, ANY_COMMAND, Verdict::Skip, skip);
    let whole = match (
        trial.failures.first().filter(|failure| failure.page.is_none()),
        caveats.of_run(&trial),
    ) {
        (None, _) if pages.iter().all(|page| page.verdict == Verdict::Skip) => {
            skip(Skip::NoPageJudged)
        }
        (None, _) => CaseResult::new(DOCUMENT, ANY_COMMAND, Verdict::Pass, Reason::None),
        (Some(failure), Some(why)) => {
            skip(Skip::Excused(Box::new(why.clone()), Box::new(failure.flaw.clone())))
        }
        (Some(failure @ Failure { flaw, .. }), None) => {
            CaseResult::new(DOCUMENT, flaw.clause, trial.verdict(), flaw.clone())
                .with(evidence(failure))
        }
    };
    Ok([whole].into_iter().chain(pages).collect())
}

/// The cases are `document`, for the run as a whole, and `page/N`.
pub fn run(
    driver: &Driver,
    path: &Path,
    fonts: &mut dyn FontSource,
    plan: &Plan<'_>,
) -> Result<DriverReport> {
    let (examiner, document) = (Examiner::new(driver), &open(path, driver, fonts)?);
    // Calibration and the origin are the corpus's first two cases.
    let mut report = suite::run(&examiner, &Plan { chosen: &[0, 1], elsewhere: &[], ..*plan })?;
    report.cases.retain(|case| case.verdict.is_failure() || case.unjudged);
    report.cases.extend(results(&examiner, document, plan.failures)?);
    Ok(DriverReport { notes: examiner.notes(), ..report })
}
