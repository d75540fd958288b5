//! Joins reports.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use super::Report;
use crate::outcome::{CaseResult, Verdict};

/// Orders results from the most harmless.
fn gravity(case: &CaseResult) -> impl Ord {
    let (fails, passes) = (case.verdict.is_failure(), case.verdict == Verdict::Pass);
    let is_bad = fails || case.verdict == Verdict::Blocked;
    (case.gates(false), case.gates(true), case.unjudged, fails, is_bad, passes)
}

impl Report {
    /// Joins reports of shards, or of different drivers. A gate must not pass for want of a shard.
    pub fn merge(reports: Vec<Self>) -> Result<Self> {
        let (mut merged, mut shards) =
            (Self::new(Vec::new()), HashMap::<String, Vec<[usize; 2]>>::new());
        merged.edition = reports.iter().map(|report| report.edition).min().flatten();
        for report in reports {
            for driver in report.drivers {
                shards.entry(driver.name.clone()).or_default().push(report.shard.unwrap_or([1, 1]));
                let Some(earlier) =
                    merged.drivers.iter_mut().find(|earlier| earlier.name == driver.name)
                else {
                    merged.drivers.push(driver);
                    continue;
                };
                match (&mut earlier.follows, driver.follows) {
                    (Some(first), Some(second)) => first.retain(|rule| second.contains(rule)),
                    (first, second) => *first = first.take().or(second),
                }
                earlier.notes.extend(driver.notes);
                earlier.cases.extend(driver.cases);
            }
        }
        let order: HashMap<_, _> =
            dvitrip_corpus::cases().iter().map(|case| case.id.as_str()).zip(0..).collect();
        for driver in &mut merged.drivers {
            let (name, given) = (&driver.name, &shards[&driver.name]);
            let count = given[0][1];
            let is_one_split = given.iter().all(|[_, of]| *of == count);
            ensure!(is_one_split, "the reports on {name} come from different splits into shards");
            if let Some(k) = (1..=count).find(|&k| !given.contains(&[k, count])) {
                bail!("shard {k}/{count} of {name} is missing");
            }
            driver.notes.sort();
            driver.notes.dedup();
            // An earlier release could call it known.
            driver.cases.iter_mut().for_each(|case| case.known &= !case.is_failed_calibration());
            // Of two results for a case, the worse stays. A document's pages keep their order.
            let (mut places, all) = (HashMap::new(), std::mem::take(&mut driver.cases));
            for case in all {
                let place = *places.entry(case.id.clone()).or_insert(driver.cases.len());
                match driver.cases.get_mut(place) {
                    None => driver.cases.push(case),
                    Some(kept) if gravity(&case) > gravity(kept) => *kept = case,
                    Some(_) => {}
                }
            }
            driver.cases.sort_by_key(|case| *order.get(case.id.as_str()).unwrap_or(&usize::MAX));
        }
        Ok(merged)
    }
}
