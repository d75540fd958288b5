//! Runs the corpus on one driver.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, OnceLock, PoisonError};

use anyhow::{Result, anyhow};
use dvitrip_corpus::{CALIBRATION, Case, ORIGIN, cases, prerequisites};
use dvitrip_driver::Rounding;

use super::evidence::{self, Snapshot};
use super::{Document, Examiner, Failure, Outcome, in_order, progress};
use crate::driver::Driver;
use crate::files;
use crate::judge::{Offset, Terms};
use crate::report::{CaseResult, DriverReport, Verdict};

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

/// Each case is built once for each resolution, however many drivers run it.
fn built(index: usize, dpi: u32) -> &'static Built {
    type Shelf = &'static [OnceLock<Built>];
    static SHELVES: LazyLock<Mutex<HashMap<u32, Shelf>>> = LazyLock::new(Mutex::default);
    let new = || &*cases().iter().map(|_| OnceLock::new()).collect::<Vec<_>>().leak();
    let shelf =
        *SHELVES.lock().unwrap_or_else(PoisonError::into_inner).entry(dpi).or_insert_with(new);
    shelf[index].get_or_init(|| {
        let sample = cases()[index].build(dpi);
        let ids = prerequisites(&sample.dvi).into_iter().chain(sample.needs.iter().cloned());
        let needs: BTreeSet<_> = ids
            .filter_map(|id| INDEX.get(id.as_str()).copied())
            .filter(|&other| other < index)
            .collect();
        Built { document: sample.into(), needs: needs.into_iter().collect() }
    })
}

/// Which cases to run, and how.
pub struct Plan<'a> {
    /// Places in the corpus, ascending.
    pub chosen: Vec<usize>,
    /// The cases that another shard reports.
    pub elsewhere: BTreeSet<usize>,
    pub jobs: usize,
    /// Where failures are kept.
    pub failures: &'a Path,
    /// Says whether a result ends the run.
    pub stops: &'a (dyn Fn(&CaseResult) -> bool + Sync),
}

struct Suite<'a> {
    examiner: Examiner<'a>,
    folder: PathBuf,
    results: Vec<OnceLock<Result<CaseResult, String>>>,
    /// For each case, whether it would pass but for the claimed rounding rule.
    misrounded: Vec<AtomicBool>,
    /// Whether a rounding case has run, and whether each of `RULES` has been broken.
    rounded: AtomicBool,
    broken: [AtomicBool; 3],
}

impl Suite<'_> {
    fn result(&self, index: usize) -> Result<&CaseResult> {
        let result = self.results[index]
            .get_or_init(|| self.examine(index).map_err(|error| format!("{error:#}")));
        result.as_ref().map_err(|error| {
            if crate::driver::interrupted() {
                crate::driver::Interrupted.into()
            } else {
                anyhow!("{error}")
            }
        })
    }

    /// A case that only the claimed rounding rule fails is charged to that rule: it is blocked by
    /// the first rounding case that fails, or if none does, it fails under their clause.
    fn settled(&self, index: usize) -> Result<CaseResult> {
        let result = self.result(index)?.clone();
        if !self.misrounded[index].load(Ordering::Relaxed) {
            return Ok(result);
        }
        let rounding: Vec<_> =
            (0..cases().len()).filter(|&other| is_about_rounding(&cases()[other])).collect();
        Ok(match self.culprit(&rounding)? {
            Some(by) => {
                evidence::clear(&self.folder.join(files::safe_name(&result.id)));
                blocked(&cases()[index], by)
            }
            None => CaseResult { clause: ROUNDING[0].to_owned(), ..result },
        })
    }

    /// The first of these cases to have failed, by its own fault or another's.
    fn culprit(&self, needs: &[usize]) -> Result<Option<String>> {
        for &index in needs {
            let result = self.result(index)?;
            let failed =
                result.verdict.is_failure() && !self.misrounded[index].load(Ordering::Relaxed);
            if failed || result.verdict == Verdict::Blocked {
                return Ok(Some(result.blocked_by.clone().unwrap_or_else(|| result.id.clone())));
            }
        }
        Ok(None)
    }

    /// A case runs even if one that it builds on has failed, and is blocked only if it fails too.
    /// After a hang it does not, or the run would take hours.
    fn examine(&self, index: usize) -> Result<CaseResult> {
        let (case, driver) = (&cases()[index], self.examiner.driver);
        let Built { document, needs } = built(index, driver.dpi);
        let folder = self.folder.join(files::safe_name(&case.id));
        evidence::clear(&folder);
        let verdict =
            |verdict, message: String| CaseResult::new(&case.id, case.clause, verdict, message);
        if let Err(reason) = super::scope::applies(driver, &document.sample, true) {
            return Ok(verdict(Verdict::Skip, reason));
        }
        let hung = needs.iter().copied().filter(|&other| matches!(self.results[other].get(), Some(Ok(result)) if result.verdict == Verdict::Timeout));
        let vital: Vec<_> =
            (case.id != CALIBRATION).then(|| INDEX[CALIBRATION]).into_iter().chain(hung).collect();
        if let Some(by) = self.culprit(&vital)? {
            return Ok(blocked(case, by));
        }
        let mut trial = match self.examiner.trial(document)? {
            Ok(trial) => trial,
            Err(reason) => return Ok(verdict(Verdict::Skip, reason)),
        };
        if case.id == ORIGIN
            && let Some(flaw) = trial.terms.offset.flaw(driver.dpi)
        {
            trial.terms = Terms { offset: Offset::default(), ..trial.terms };
            let snapshot = Snapshot::of_first_page(document, &trial, &flaw);
            trial.failures.insert(0, Failure { page: Some(0), flaw, snapshot });
        }
        if is_about_rounding(case)
            && trial.outcome() != Outcome::Crash
            && trial.outcome() != Outcome::Timeout
        {
            self.rounded.store(true, Ordering::Relaxed);
            for (rule, broken) in RULES
                .into_iter()
                .zip(&self.broken)
                .filter(|(_, broken)| !broken.load(Ordering::Relaxed))
            {
                let follows = if Some(rule) == driver.rounding {
                    trial.failures.is_empty()
                } else {
                    self.examiner.follows(document, &trial, rule)?
                };
                broken.fetch_or(!follows, Ordering::Relaxed);
            }
        }
        let Some(failure) = trial.failures.first() else {
            return Ok(verdict(Verdict::Pass, String::new()));
        };
        if let Some(by) = self.culprit(needs)? {
            return Ok(blocked(case, by));
        }
        if !is_about_rounding(case)
            && case.id != ORIGIN
            && self.examiner.fails_only_by_claim(document, &trial)?
        {
            self.misrounded[index].store(true, Ordering::Relaxed);
        }
        // A run that lacks pages may still have one to show.
        let shown =
            trial.failures.iter().find(|failure| failure.snapshot.is_some()).unwrap_or(failure);
        let evidence = self.examiner.keep(document, &trial, shown, &folder)?;
        Ok(verdict(trial.outcome().into(), trial.describe(failure)).with(evidence))
    }
}

fn blocked(case: &Case, by: String) -> CaseResult {
    let message = format!("it builds on {by}, which failed");
    CaseResult {
        blocked_by: Some(by),
        ..CaseResult::new(&case.id, case.clause, Verdict::Blocked, message)
    }
}

fn is_about_rounding(case: &Case) -> bool {
    ROUNDING.contains(&case.clause)
}

pub fn run(driver: &Driver, plan: &Plan<'_>) -> Result<DriverReport> {
    let suite = Suite {
        examiner: Examiner::new(driver),
        folder: plan.failures.join(files::safe_name(&driver.name)),
        results: cases().iter().map(|_| OnceLock::new()).collect(),
        misrounded: cases().iter().map(|_| AtomicBool::new(false)).collect(),
        rounded: AtomicBool::new(false),
        broken: Default::default(),
    };
    let (bar, failed) = (progress(&driver.name, plan.chosen.len()), AtomicUsize::new(0));
    let outcome = in_order(plan.jobs, plan.chosen.len(), |place| {
        let result = &suite.settled(plan.chosen[place])?;
        bar.inc(1);
        if result.verdict.is_failure() {
            bar.set_message(format!("{} failed", failed.fetch_add(1, Ordering::Relaxed) + 1));
        }
        let cause = result.blocked_by.as_ref().and_then(|id| suite.result(INDEX[id.as_str()]).ok());
        Ok(!(plan.stops)(cause.unwrap_or(result)))
    });
    bar.finish_and_clear();
    outcome?;
    // A failure that blocks a chosen case is reported with it, or the run would seem to pass.
    let mut results = Vec::new();
    for index in (0..cases().len())
        .filter(|&index| suite.results[index].get().is_some() && !plan.elsewhere.contains(&index))
    {
        let chosen = plan.chosen.binary_search(&index).is_ok();
        if chosen
            || suite.result(index)?.verdict.is_failure()
                && !suite.misrounded[index].load(Ordering::Relaxed)
        {
            results.push(suite.settled(index)?);
        }
    }
    let mut report = DriverReport::new(driver, results);
    let all_rounding = cases().iter().enumerate().filter(|(_, case)| is_about_rounding(case)).all(
        |(index, case)| {
            plan.elsewhere.contains(&index)
                || report.cases.iter().any(|result| result.id == case.id)
        },
    );
    if all_rounding && suite.rounded.into_inner() && suite.examiner.has_pixels() {
        report.follows = Some(
            RULES
                .iter()
                .zip(suite.broken)
                .filter(|(_, broken)| !broken.load(Ordering::Relaxed))
                .map(|(rule, _)| rule.name().to_owned())
                .collect(),
        );
    }
    Ok(report)
}
