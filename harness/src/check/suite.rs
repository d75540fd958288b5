//! Runs the corpus on one driver.
//!
//! A verdict rests on a case's own run and on the verdicts of earlier cases, which are awaited or
//! run for the purpose. It never rests on which other runs happen to have ended.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, anyhow};
use dvitrip_corpus::troff::Device;
use dvitrip_corpus::{Case, Input, cases, prerequisites};
use dvitrip_driver::Rounding;
use indicatif::ProgressBar;

use super::evidence::Snapshot;
use super::{Document, Examiner, Failure, Trial, in_order, scope};
use crate::interrupt;
use crate::judge::origin_flaw;
use crate::outcome::{CaseResult, DriverReport, Judged, Reason, Skip, Verdict};
use crate::subject::Driver;
use crate::tolerance::Offset;

const ROUNDING: [&str; 2] = ["level0.2.6.2", "dviplus.rounding"];
const RULES: [Rounding; 3] = [Rounding::Level0, Rounding::Dvitype, Rounding::Exact];

static INDEX: LazyLock<HashMap<&str, usize>> = LazyLock::new(|| {
    cases().iter().zip(0..).map(|(case, index)| (case.id.as_str(), index)).collect()
});

/// A case's document, and the earlier cases that it builds on.
struct Built {
    document: Document,
    needs: Vec<usize>,
}

/// Each case is built once for each resolution and device, with landmarks and without, however many
/// drivers run it.
fn built(index: usize, driver @ &Driver { dpi, cropped, .. }: &Driver) -> &'static Built {
    type Key = (u32, bool, Option<Device>);
    type Shelf = &'static [OnceLock<Built>];
    static SHELVES: LazyLock<Mutex<HashMap<Key, Shelf>>> = LazyLock::new(Mutex::default);
    let device = (driver.input == Input::Troff).then(|| driver.device());
    let new = || &*cases().iter().map(|_| OnceLock::new()).collect::<Vec<_>>().leak();
    let shelf = *SHELVES
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry((dpi, cropped, device))
        .or_insert_with(new);
    shelf[index].get_or_init(|| {
        let sample = cases()[index].build_for(dpi, &driver.device());
        let sample = if cropped { sample.with_landmarks() } else { sample };
        let ids = prerequisites(&sample).into_iter().chain(sample.needs.iter().cloned());
        let needs: BTreeSet<_> = ids
            .filter_map(|id| INDEX.get(id.as_str()).copied())
            .filter(|&other| other < index && cases()[other].edition <= cases()[index].edition)
            .collect();
        Built { document: sample.into(), needs: needs.into_iter().collect() }
    })
}

/// Which cases to run, and how.
pub struct Plan<'a> {
    /// Places in the corpus, ascending.
    pub chosen: &'a [usize],
    /// The cases that another shard reports.
    pub elsewhere: &'a [usize],
    /// The last edition that any of these may belong to.
    pub edition: u32,
    pub jobs: usize,
    /// Where failures are kept.
    pub failures: &'a Path,
    /// Makes the bar for a driver's name and a number of cases.
    pub progress: fn(&str, usize) -> ProgressBar,
    /// Says whether a result ends the run.
    pub stops: &'a (dyn Fn(&CaseResult) -> bool + Sync),
}

/// What is known of a case from its run and those that it builds on.
struct Examined {
    result: CaseResult,
    /// Whether it would pass but for the claimed rounding rule.
    misrounded: bool,
    /// For a rounding case that ran to its end, those of `RULES` that its output meets.
    follows: Option<Vec<Rounding>>,
}

impl From<CaseResult> for Examined {
    fn from(result: CaseResult) -> Self {
        Self { result, misrounded: false, follows: None }
    }
}

struct Suite<'a> {
    examiner: &'a Examiner<'a>,
    failures: &'a Path,
    results: Vec<OnceLock<Result<Examined, String>>>,
}

impl Suite<'_> {
    fn examined(&self, index: usize) -> Result<&Examined> {
        let result = self.results[index]
            .get_or_init(|| self.examine(index).map_err(|error| format!("{error:#}")));
        interrupt::check()?;
        result.as_ref().map_err(|error| anyhow!("{error}"))
    }

    /// A case that only the claimed rounding rule fails is charged to that rule: it is blocked by
    /// the first rounding case that fails, or if none does, it fails under their clause.
    fn settled(&self, index: usize) -> Result<CaseResult> {
        let (case, Examined { result, misrounded, .. }) = (&cases()[index], self.examined(index)?);
        if !misrounded {
            return Ok(result.clone());
        }
        let rounding = rounding_cases().filter(|&other| cases()[other].edition <= case.edition);
        Ok(match self.culprit(rounding)? {
            Some(by) => {
                self.examiner.folder(self.failures, &case.id).clear();
                CaseResult::blocked(&case.id, case.clause, by)
            }
            None => CaseResult { clause: ROUNDING[0].to_owned(), ..result.clone() },
        })
    }

    /// The first of these cases to have failed, by its own fault or another's.
    fn culprit(&self, needs: impl IntoIterator<Item = usize>) -> Result<Option<&str>> {
        for index in needs {
            let Examined { result, misrounded, .. } = self.examined(index)?;
            if result.verdict.is_failure() && !misrounded || result.verdict == Verdict::Blocked {
                return Ok(Some(result.blocked_by.as_ref().unwrap_or(&result.id)));
            }
        }
        Ok(None)
    }

    /// A case runs even if one that it builds on has failed, and is blocked only if it fails too.
    /// After a hang it does not, or the run would take hours.
    fn examine(&self, index: usize) -> Result<Examined> {
        let (case, driver) = (&cases()[index], self.examiner.driver);
        let Built { document, needs } = built(index, driver);
        self.examiner.folder(self.failures, &case.id).clear();
        let (unclaimed, blind) = scope::unclaimed_image(driver, &document.sample).unzip();
        let blind = blind.map(Document::from);
        let document = blind.as_ref().unwrap_or(document);
        if let Err(reason) = scope::applies(driver, &document.sample, true) {
            return Ok(CaseResult::new(&case.id, case.clause, Verdict::Skip, reason).into());
        }
        let first = driver.input.calibration();
        let mut vital = Vec::from_iter((case.id != first).then(|| INDEX[first]));
        for &other in needs {
            let has_hung = self.examined(other)?.result.verdict == Verdict::Timeout;
            vital.extend(has_hung.then_some(other));
        }
        if let Some(by) = self.culprit(vital)? {
            return Ok(CaseResult::blocked(&case.id, case.clause, by).into());
        }
        let blocker = self.culprit(needs.iter().copied())?;
        let unjudged =
            |cause| CaseResult::unjudged(&case.id, case.clause, cause).map(Examined::from);
        let settle = |examined: Examined| match unclaimed {
            Some(set) if examined.result.verdict == Verdict::Pass => {
                Err(Skip::Survived(set).into())
            }
            _ => Ok(examined),
        };
        self.run(case, document, blocker)
            .and_then(settle)
            .or_else(unjudged)
            .with_context(|| format!("{} was not judged on {}", driver.name, case.id))
    }

    /// The rounding rules that a trial's output meets.
    fn rules_met(&self, document: &Document, trial: &Trial<'_>) -> Judged<Vec<Rounding>> {
        let mut met = Vec::new();
        for rule in RULES {
            let is_claimed = Some(rule) == self.examiner.driver.rounding;
            let passes = trial.failures.is_empty();
            let follows = if is_claimed { passes } else { trial.follows(document, rule)? };
            met.extend(follows.then_some(rule));
        }
        Ok(met)
    }

    fn run(&self, case: &Case, document: &Document, blocker: Option<&str>) -> Judged<Examined> {
        let (driver, mut trial) = (self.examiner.driver, self.examiner.trial(document)?);
        if case.id == driver.input.origin()
            && let Some(flaw) = origin_flaw(trial.tolerances.offset, driver.dpi)
        {
            trial.tolerances.offset = Offset::default();
            let snapshot = Snapshot::of_first_page(document, &trial, &flaw);
            trial.failures.insert(0, Failure { page: Some(0), snapshot, ..Failure::whole(flaw) });
        }
        let is_measured =
            is_about_rounding(case) && matches!(trial.verdict(), Verdict::Pass | Verdict::Fail);
        let follows = is_measured.then(|| self.rules_met(document, &trial)).transpose()?;
        let (result, misrounded) = match (trial.failures.first(), blocker) {
            (None, _) => {
                (CaseResult::new(&case.id, case.clause, Verdict::Pass, Reason::None), false)
            }
            (Some(_), Some(by)) => (CaseResult::blocked(&case.id, case.clause, by), false),
            (Some(failure), None) => {
                let misrounded = !is_about_rounding(case)
                    && ![driver.input.calibration(), driver.input.origin()].contains(&&*case.id)
                    && trial.fails_only_by_claim(document, driver)?;
                // A run that lacks pages may still have one to show.
                let shown = trial.failures.iter().find(|failure| failure.snapshot.is_some());
                let folder = self.examiner.folder(self.failures, &case.id);
                let kept =
                    self.examiner.keep(document, &trial, shown.unwrap_or(failure), &folder)?;
                let result =
                    CaseResult::new(&case.id, case.clause, trial.verdict(), trial.flaw(failure));
                (result.with(kept.1), misrounded)
            }
        };
        Ok(Examined { result, misrounded, follows })
    }

    /// The rules that the driver met in every rounding case, if this run has its share of them all.
    fn follows(&self, plan: &Plan<'_>, reported: &BTreeSet<usize>) -> Result<Option<Vec<String>>> {
        let is_own =
            |at: &usize| cases()[*at].edition <= plan.edition && !plan.elsewhere.contains(at);
        let own = || rounding_cases().filter(is_own);
        if !own().all(|index| reported.contains(&index)) {
            return Ok(None);
        }
        let mut met: Option<Vec<Rounding>> = None;
        for index in own() {
            if let Some(follows) = &self.examined(index)?.follows {
                met.get_or_insert(RULES.to_vec()).retain(|rule| follows.contains(rule));
            }
        }
        // Where a rasteriser rounds true positions, the nearest pixel is its choice.
        let driver = self.examiner.driver;
        let Some(met) = met else { return Ok(None) };
        let is_rasterisers = driver.output.is_vector && met.contains(&Rounding::Exact);
        let is_own = !is_rasterisers
            && driver.oversample.is_none()
            && self.examiner.calibration(driver.dpi)?.has_pixels;
        Ok(is_own.then(|| met.iter().map(|rule| rule.name().to_owned()).collect()))
    }
}

/// The places of the two cases that say what is wrong with a driver's calibration and its origin.
pub(super) fn first_cases(input: Input) -> [usize; 2] {
    [input.calibration(), input.origin()].map(|id| INDEX[id])
}

fn is_about_rounding(case: &Case) -> bool {
    ROUNDING.contains(&case.clause)
}

fn rounding_cases() -> impl Iterator<Item = usize> {
    (0..cases().len()).filter(|&index| is_about_rounding(&cases()[index]))
}

pub fn run(examiner: &Examiner<'_>, plan: &Plan<'_>) -> Result<DriverReport> {
    let results = std::iter::repeat_with(OnceLock::new).take(cases().len()).collect();
    let suite = Suite { examiner, failures: plan.failures, results };
    let reported = Mutex::new(BTreeSet::new());
    let report = |index| _ = reported.lock().unwrap_or_else(PoisonError::into_inner).insert(index);
    // Whatever was chosen, a driver that cannot draw one glyph must not seem to pass.
    let Driver { name, input, .. } = examiner.driver;
    let first = INDEX[input.calibration()];
    if suite.examined(first)?.result.verdict != Verdict::Pass {
        report(first);
    }
    // The cases for the other input are none of its own, not even as skips.
    let chosen: Vec<_> = plan.chosen.iter().filter(|&&at| cases()[at].input() == *input).collect();
    let (bar, failed) = ((plan.progress)(name, chosen.len()), AtomicUsize::new(0));
    let outcome = in_order(plan.jobs, chosen.len(), |place| {
        let result = suite.settled(*chosen[place])?;
        report(*chosen[place]);
        bar.inc(1);
        if result.verdict.is_failure() {
            bar.set_message(format!("{} failed", failed.fetch_add(1, Ordering::Relaxed) + 1));
        }
        // A failure that blocks a chosen case is reported with it, or the run would seem to pass.
        let cause = result.blocked_by.as_ref().map(|id| INDEX[id.as_str()]);
        let cause =
            cause.filter(|cause| !plan.elsewhere.contains(cause)).inspect(|&cause| report(cause));
        let cause = cause.map(|cause| suite.settled(cause)).transpose()?;
        Ok(!cause.iter().chain([&result]).any(plan.stops))
    });
    bar.finish_and_clear();
    outcome?;
    let reported = reported.into_inner().unwrap_or_else(PoisonError::into_inner);
    let cases = reported.iter().map(|&index| suite.settled(index)).collect::<Result<_>>()?;
    let follows = suite.follows(plan, &reported)?;
    Ok(DriverReport { follows, notes: examiner.notes(), cases, ..examiner.driver.report() })
}
