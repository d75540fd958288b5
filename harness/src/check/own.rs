//! Judges a driver on a user's own document and its real fonts, page by page.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};
use dvitrip_corpus::{FontFormat, Sample};
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::font::FontSource;
use dvitrip_driver::special_set;

use super::document::{RealFonts, Recording};
use super::suite::{self, Plan};
use super::{Document, Evidence, Examiner, Failure, Outcome, Trial, evidence};
use crate::driver::Driver;
use crate::files;
use crate::judge::{Expected, Kind, Terms, Thing};
use crate::page::{Raster, WHITE};
use crate::report::{CaseResult, DriverReport, Verdict};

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
        bail!(
            "{}\nNo driver can be judged on an invalid file; `dvitrip lint` lists its faults.",
            fault.in_file(path)
        );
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
    let doubt = |page: &crate::judge::ExpectedPage| {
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

/// The clause that a failure outside the corpus most likely breaks.
pub fn clause(failure: &Failure) -> &'static str {
    match failure.flaw.kind {
        Kind::Moved => "level0.2.6.2",
        Kind::Wrong if failure.flaw.text.starts_with("the rule") => "level0.2.3.2",
        Kind::Figure => "tpic.path",
        _ => "level0.2.1",
    }
}

/// The cases are `document`, for the run as a whole, and `page/N`.
pub fn run(driver: &Driver, document: &Document, plan: &Plan<'_>) -> Result<DriverReport> {
    let examiner = Examiner::new(driver);
    // Calibration and the origin are the corpus's first two cases.
    let mut report =
        suite::run(driver, &Plan { chosen: vec![0, 1], elsewhere: Default::default(), ..*plan })?;
    report.cases.retain(|case| case.verdict.is_failure());
    let whole =
        |verdict, message: String| CaseResult::new("document", "level0.2.1", verdict, message);
    if examiner.offset()?.is_err() {
        report.cases.push(whole(Verdict::Blocked, "the driver failed calibration".into()));
        return Ok(report);
    }
    let trial = match examiner.trial(document)? {
        Ok(trial) => trial,
        Err(reason) => {
            report.cases.push(whole(Verdict::Skip, reason));
            return Ok(report);
        }
    };
    let doubts = doubts(document, driver, &trial);
    let folder = plan.failures.join(files::safe_name(&driver.name)).join("document");
    evidence::clear(&folder);
    let kept = firm_failure(&trial, &doubts)
        .map(|index| examiner.keep(document, &trial, &trial.failures[index], &folder))
        .transpose()?;
    let evidence = |failure: &Failure| Evidence {
        reproduce: kept.as_ref().and_then(|kept| kept.reproduce.clone()),
        log: trial.log_tail(),
        pictures: failure.snapshot.as_ref().and_then(|_| trial.pictures(document, failure)),
    };
    let broken = trial.failures.first().filter(|failure| failure.page.is_none());
    report.cases.push(match (broken, doubts.iter().flatten().find(|doubt| doubt.certain)) {
        (None, _) => whole(Verdict::Pass, String::new()),
        (Some(failure), Some(doubt)) if trial.outcome() == Outcome::Fail => {
            whole(Verdict::Skip, format!("{}, and {}", doubt.reason, failure.flaw.text))
        }
        (Some(failure), _) => {
            whole(trial.outcome().into(), failure.flaw.text.clone()).with(evidence(failure))
        }
    });
    let failures: BTreeMap<_, _> =
        trial.failures.iter().filter_map(|failure| Some((failure.page?, failure))).collect();
    for (index, (page, doubt)) in trial.expected.pages.iter().zip(&doubts).enumerate() {
        let result = |clause, verdict, message: String| {
            CaseResult::new(&format!("page/{}", page.page.number), clause, verdict, message)
        };
        let failure = failures.get(&index);
        report.cases.push(match (failure, doubt) {
            (_, Some(doubt)) if doubt.certain || failure.is_some() => {
                result("level0.2.1", Verdict::Skip, doubt.reason.clone())
            }
            // With pages lost, there is no telling which page is which.
            _ if broken.is_some() && (failure.is_some() || index >= trial.pages) => {
                result("level0.2.1", Verdict::Blocked, "the run as a whole failed".into())
            }
            (Some(failure), _) => result(clause(failure), Verdict::Fail, failure.flaw.text.clone())
                .with(evidence(failure)),
            (None, _) => result("level0.2.1", Verdict::Pass, String::new()),
        });
    }
    Ok(report)
}
