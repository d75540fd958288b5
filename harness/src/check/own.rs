//! Judges a driver on a user's own document and its real fonts, page by page.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use dvitrip_corpus::{CALIBRATION, FontFormat, Sample};
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Cause, special_set};

use super::document::{RealFonts, Recording};
use super::suite::{self, Plan};
use super::{Document, Evidence, Examiner, Failure, Outcome, Trial};
use crate::driver::{Driver, Limit};
use crate::files;
use crate::judge::{ANY_COMMAND, Expected, ExpectedPage, Passed, Terms, Thing};
use crate::page::{Raster, WHITE};
use crate::read::Format;
use crate::report::{CaseResult, DOCUMENT, DriverReport, Verdict};

/// Specials that draw or move things in ways that we do not model.
const DRAWING: [&str; 10] = [
    "ps:",
    "psfile",
    "\"",
    "plotfile",
    "em:",
    "postscriptbox",
    "dvisvgm:",
    "hpfile",
    "epsfile",
    "x:",
];
/// Specials that leave every page as it is.
const HARMLESS: [&str; 4] = ["src:", "header=l3backend", "papersize", "dvitripunknown"];

/// Reads a document, and finds its fonts as a driver with these formats would.
pub fn open(path: &Path, driver: &Driver, source: &mut dyn FontSource) -> Result<Document> {
    let sample = Sample { dvi: files::read(path)?, dpi: driver.dpi, ..Sample::default() };
    let mut fonts = Recording {
        source,
        virtual_fonts: driver.reads(FontFormat::Vf),
        found: RealFonts::default(),
    };
    let terms = Terms {
        bitmaps: driver.shapes().is_some() || !driver.output.lists_marks(),
        ..Terms::default()
    };
    let expected =
        Expected::new(&sample, &mut fonts, &terms).map_err(|fault| fault.in_file(path))?;
    if let Some(fault) = expected.errors.into_iter().next() {
        let why = if fault.cause == Cause::Input {
            "No driver can be judged on an invalid file; `dvitrip lint` lists its faults."
        } else {
            "The file may be valid, but no driver can be judged on what dvitrip cannot follow."
        };
        bail!("{}\n{why}", fault.in_file(path));
    }
    Ok(Document { sample, real: Some(Arc::new(fonts.found)), undescribed: true })
}

/// A reason not to judge a page.
#[derive(Clone)]
pub struct Doubt {
    pub reason: String,
    /// Whether it holds even if the page looks right.
    pub certain: bool,
}

/// The doubts that specials raise, by the page's place in the file. 0 stands for every page.
fn special_doubts(dvi: &[u8], driver: &Driver) -> BTreeMap<usize, Doubt> {
    let (mut doubts, mut page) = (BTreeMap::new(), 0);
    for (_, _, op) in File::open(dvi).into_iter().flat_map(|file| file.commands()).flatten() {
        page += usize::from(matches!(op, Op::Bop { .. }));
        let Op::Special(bytes) = op else { continue };
        let text = String::from_utf8_lossy(bytes.trim_ascii_start()).to_lowercase();
        let starts = |words: &[&str]| words.iter().any(|word| text.starts_with(word));
        let set = special_set(bytes).filter(|&set| driver.claims(set));
        let (place, certain, why) = match set {
            _ if text.is_empty() || starts(&HARMLESS) => continue,
            // What `geometry` writes for a landscape page. Only PostScript runs it.
            _ if text.trim_end() == "! /landplus90 true store" && driver.output != Format::Ps => {
                continue;
            }
            Some(_) if !starts(&["sh", "wh", "bk"]) || driver.claims("tpic-shade") => continue,
            None if text.trim_end() == "landscape" => (0, true, "may turn every page"),
            None if starts(&DRAWING) => {
                (page, true, "may change the page in ways that dvitrip does not model")
            }
            // These hold beyond their own page.
            None if starts(&[
                "header",
                "!",
                "color",
                "background",
                "pdf:pagesize",
                "pdf:bgcolor",
                "pdf:bop",
                "pdf:eop",
            ]) =>
            {
                (0, false, "is not one that dvitrip models for this driver")
            }
            _ => (page, false, "is not one that dvitrip models for this driver"),
        };
        let reason = format!(
            "the special `{}` on page {page} {why}",
            bytes[..bytes.len().min(40)].trim_ascii().escape_ascii()
        );
        if doubts.get(&place).is_none_or(|old: &Doubt| certain && !old.certain) {
            doubts.insert(place, Doubt { reason, certain });
        }
    }
    doubts
}

/// For each expected page, the reason not to judge it, if there is one.
pub fn doubts(document: &Document, driver: &Driver, trial: &Trial<'_>) -> Vec<Option<Doubt>> {
    let (specials, expected) = (special_doubts(&document.sample.dvi, driver), &trial.expected);
    let certain = |reason: String| Doubt { reason, certain: true };
    let doubt = |page: &ExpectedPage| {
        let unpictured =
            page.marks.iter().filter(|_| !driver.output.lists_marks()).find_map(|mark| match mark
                .thing
            {
                Thing::Glyph { face, code } if expected.glyph(face, code).is_none() => {
                    Some(format!("no bitmap of {} was found", expected.name(mark.thing)))
                }
                _ => None,
            });
        let background = page.page.background.0;
        let dark = background != WHITE
            && (Raster::is_ink(background.map(|channel| channel.saturating_sub(30)))
                || !trial.terms.colors)
            && !driver.output.lists_marks();
        let lacks = page.lacks.as_ref().map(|what| format!("{what} was not found"));
        let own = lacks
            .or(unpictured)
            .or(dark.then(|| "its background hides which pixels are ink".to_owned()))
            .map(certain);
        let special = [page.page.number, 0]
            .into_iter()
            .filter_map(|place| specials.get(&place))
            .min_by_key(|doubt| !doubt.certain)
            .cloned();
        own.or(special)
    };
    expected.pages.iter().map(doubt).collect()
}

/// The index of the first failure that no doubt excuses.
pub fn firm_failure(trial: &Trial<'_>, doubts: &[Option<Doubt>]) -> Option<usize> {
    let excused = |failure: &Failure| match failure.page {
        Some(index) => doubts[index].is_some(),
        None => {
            trial.outcome() == Outcome::Fail && doubts.iter().flatten().any(|doubt| doubt.certain)
        }
    };
    trial.failures.iter().position(|failure| !excused(failure))
}

/// The result of each page. `is_excused` says whether a doubt excuses a failure of the whole run.
fn pages(
    trial: &Trial<'_>,
    doubts: &[Option<Doubt>],
    is_excused: bool,
    evidence: impl Fn(&Failure) -> Evidence,
) -> Vec<CaseResult> {
    let is_broken = trial.failures.first().is_some_and(|failure| failure.page.is_none());
    let failures: BTreeMap<_, _> =
        trial.failures.iter().filter_map(|failure| Some((failure.page?, failure))).collect();
    let result = |(index, (page, doubt)): (usize, (&ExpectedPage, &Option<Doubt>))| {
        let id = format!("page/{}", page.page.number);
        let plain = |verdict, message| CaseResult::new(&id, ANY_COMMAND, verdict, message);
        match (doubt, trial.passed.get(&index), failures.get(&index)) {
            (Some(doubt), _, failure) if doubt.certain || failure.is_some() => {
                plain(Verdict::Skip, doubt.reason.clone())
            }
            (_, Some(Passed { unseen: 0 }), _) => plain(Verdict::Pass, String::new()),
            (_, Some(Passed { unseen }), _) => {
                let paper = page
                    .page
                    .paper
                    .pixels(trial.expected.dpi)
                    .map(|side| f64::from(side) / f64::from(trial.expected.dpi));
                let [width, height] = paper;
                plain(
                    Verdict::Skip,
                    format!(
                        "{unseen} of its marks lie on the document's sheet of {width:.2} by {height:.2} in, but beyond the driver's picture; the others are right"
                    ),
                )
            }
            (_, None, Some(failure)) if !is_broken => {
                CaseResult::new(&id, failure.flaw.clause, Verdict::Fail, failure.flaw.text.clone())
                    .with(evidence(failure))
            }
            (_, None, _) if is_excused => {
                plain(Verdict::Skip, "the run as a whole could not be judged".into())
            }
            // With pages lost, there is no telling which page is which.
            (_, None, _) => CaseResult::blocked(&id, ANY_COMMAND, DOCUMENT),
        }
    };
    trial.expected.pages.iter().zip(doubts).enumerate().map(result).collect()
}

/// The cases are `document`, for the run as a whole, and `page/N`.
pub fn run(driver: &Driver, document: &Document, plan: &Plan<'_>) -> Result<DriverReport> {
    let examiner = Examiner::new(driver);
    // Calibration and the origin are the corpus's first two cases.
    let mut report = suite::run(
        &examiner,
        &Plan { chosen: vec![0, 1], elsewhere: Default::default(), ..*plan },
    )?;
    report.cases.retain(|case| case.verdict.is_failure() || case.unjudged);
    let folder = examiner.folder(plan.failures, DOCUMENT);
    folder.clear();
    let whole = |verdict, message: String| CaseResult::new(DOCUMENT, ANY_COMMAND, verdict, message);
    let alone = |mut report: DriverReport, case| {
        report.cases.push(case);
        Ok(report)
    };
    if examiner.offset()?.is_err() {
        return alone(report, CaseResult::blocked(DOCUMENT, ANY_COMMAND, CALIBRATION));
    }
    let trial = match examiner.trial(document).map_err(anyhow::Error::downcast::<Limit>) {
        Ok(Ok(trial)) => trial,
        Ok(Err(reason)) => return alone(report, whole(Verdict::Skip, reason)),
        Err(limit) => return alone(report, CaseResult::unjudged(DOCUMENT, ANY_COMMAND, &limit?)),
    };
    let doubts = doubts(document, driver, &trial);
    let kept = firm_failure(&trial, &doubts)
        .map(|index| examiner.keep(document, &trial, &trial.failures[index], &folder))
        .transpose()?;
    let reproduce = kept.and_then(|(_, evidence)| evidence.reproduce);
    let evidence = |failure: &Failure| Evidence {
        log: trial.log_tail(),
        pictures: failure.snapshot.as_ref().and_then(|_| trial.pictures(document, failure)),
        reproduce: reproduce.clone(),
    };
    let broken = trial.failures.first().filter(|failure| failure.page.is_none());
    let excuse =
        doubts.iter().flatten().find(|doubt| doubt.certain && trial.outcome() == Outcome::Fail);
    let pages = pages(&trial, &doubts, broken.and(excuse).is_some(), evidence);
    report.cases.push(match (broken, excuse) {
        (None, _) if pages.iter().all(|page| page.verdict == Verdict::Skip) => {
            whole(Verdict::Skip, "none of its pages could be judged".into())
        }
        (None, _) => whole(Verdict::Pass, String::new()),
        (Some(failure), Some(doubt)) => {
            whole(Verdict::Skip, format!("{}, and {}", doubt.reason, failure.flaw.text))
        }
        (Some(failure @ Failure { flaw, .. }), _) => {
            CaseResult::new(DOCUMENT, flaw.clause, trial.outcome().into(), flaw.text.clone())
                .with(evidence(failure))
        }
    });
    report.cases.extend(pages);
    report.notes = examiner.notes();
    Ok(report)
}
