//! What a run comes to, given its baseline.

use std::path::Path;

use anyhow::Result;

use super::Report;
use super::baseline::Baseline;
use crate::files;
use crate::outcome::{CaseResult, DriverReport};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conclusion {
    Ok,
    /// This many cases fail the run.
    Failed(usize),
    /// This many entries of the baseline no longer fail, and `--deny-stale` forbids that.
    Stale(usize),
    /// This many cases met one of our limits.
    Unjudged(usize),
    NothingJudged,
}

#[derive(Clone, Copy)]
pub struct Policy {
    /// Whether a "should" clause counts.
    pub strict: bool,
    pub updates_baseline: bool,
    pub denies_stale: bool,
}

pub struct Gate<'a> {
    policy: Policy,
    baseline: Option<(&'a Path, Baseline)>,
}

/// A baseline that is to be updated, and need not exist.
fn current(path: &Path, text: Option<String>, edition: Option<u32>) -> Result<Baseline> {
    text.map_or_else(|| Ok(Baseline::empty(edition)), |text| Baseline::from_text(path, &text))
}

impl<'a> Gate<'a> {
    /// Fails now, and not after a long run, if the baseline cannot be read or written.
    pub fn open(policy: Policy, path: Option<&'a Path>) -> Result<Self> {
        let baseline = match path {
            Some(path) if policy.updates_baseline => {
                files::prepare("--baseline", path)?;
                Some(current(path, files::read_for_update(path)?, None)?)
            }
            path => path.map(Baseline::load).transpose()?,
        };
        Ok(Self { policy, baseline: path.zip(baseline) })
    }

    /// Whether a result fails the run.
    pub fn fails(&self, driver: &DriverReport, case: &CaseResult) -> bool {
        let mut case = case.clone();
        self.baseline.iter().for_each(|(_, baseline)| baseline.mark_case(driver, &mut case));
        case.gates(self.policy.strict)
    }

    pub fn mark(&self, report: &mut Report) {
        self.baseline.iter().for_each(|(_, baseline)| baseline.mark(report));
    }

    /// Updates the baseline if that is asked for. Returns remarks on it, and counts its stale entries.
    fn review(&mut self, report: &Report) -> Result<(String, usize)> {
        let Some((path, baseline)) = &mut self.baseline else { return Ok(Default::default()) };
        let mut remarks = baseline.near_misses(report);
        let mut list_stale = |baseline: &Baseline| {
            let stale = baseline.stale(report);
            remarks.splice(..0, stale.iter().map(|stale| stale.text.clone()));
            stale.len()
        };
        let mut stale = 0;
        if !self.policy.updates_baseline {
            stale = list_stale(baseline);
            remarks
                .extend((stale > 0).then(|| "--update-baseline removes those entries".to_owned()));
        } else if report.is_empty() && report.gates(true) == 0 {
            remarks.push("left as it is".to_owned());
        } else {
            let (removed, added) = files::update(path, |text| {
                *baseline = current(path, text, report.edition)?;
                let changes = (list_stale(baseline), baseline.update(report));
                Ok((baseline.to_text(), changes))
            })?;
            remarks.push(format!("added {added} and removed {removed}"));
        }
        let lines = remarks.iter().map(|remark| format!("{}: {remark}\n", path.display()));
        Ok((lines.collect(), stale))
    }

    /// Marks the report for good. Returns lines of remarks on the baseline too.
    pub fn close(mut self, report: &mut Report) -> Result<(Conclusion, String)> {
        let (remarks, stale) = self.review(report)?;
        self.mark(report);
        let conclusion = match (report.unjudged(), report.gates(self.policy.strict)) {
            (count @ 1.., _) => Conclusion::Unjudged(count),
            (_, count @ 1..) => Conclusion::Failed(count),
            _ if report.is_empty() || report.idle_driver().is_some() => Conclusion::NothingJudged,
            _ if stale > 0 && self.policy.denies_stale => Conclusion::Stale(stale),
            _ => Conclusion::Ok,
        };
        Ok((conclusion, remarks))
    }
}
