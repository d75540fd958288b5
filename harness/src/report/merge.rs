//! Joins reports.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};

use super::Report;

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
                earlier.follows = match (earlier.follows.take(), driver.follows) {
                    (Some(first), Some(second)) => {
                        Some(first.into_iter().filter(|rule| second.contains(rule)).collect())
                    }
                    (first, second) => first.or(second),
                };
                earlier.notes.extend(driver.notes);
                earlier.cases.extend(driver.cases);
            }
        }
        let order: HashMap<_, _> =
            dvitrip_corpus::cases().iter().map(|case| case.id.as_str()).zip(0..).collect();
        for driver in &mut merged.drivers {
            let (name, given) = (&driver.name, &shards[&driver.name]);
            let count = given[0][1];
            ensure!(
                given.iter().all(|[_, of]| *of == count),
                "the reports on {name} come from different splits into shards"
            );
            if let Some(k) = (1..=count).find(|&k| !given.contains(&[k, count])) {
                bail!("shard {k}/{count} of {name} is missing");
            }
            driver.notes.sort();
            driver.notes.dedup();
            // An earlier release could call it known.
            driver.cases.iter_mut().for_each(|case| case.known &= !case.is_failed_calibration());
            // The worse result comes first, and is the one that stays.
            let mut seen = std::collections::HashSet::new();
            driver.cases.sort_by_key(|case| {
                (
                    order.get(case.id.as_str()).copied().unwrap_or(usize::MAX),
                    order.contains_key(case.id.as_str())
                        && !case.verdict.is_failure()
                        && !case.unjudged,
                )
            });
            driver.cases.retain(|case| seen.insert(case.id.clone()));
        }
        Ok(merged)
    }
}
