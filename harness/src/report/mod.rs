//! Results, as they are stored in JSON. The other files here show them, or compare them with a
//! baseline.

pub mod baseline;
pub mod html;
pub mod junit;
pub mod markdown;
pub mod text;

use std::collections::HashMap;
use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use dvitrip_spec::Level;
use serde::{Deserialize, Serialize};

use crate::check::{Evidence, Outcome};
use crate::driver::Driver;
use crate::files;

const VERSION: u32 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Crash,
    Timeout,
    Blocked,
    Skip,
}

impl Verdict {
    pub const ALL: [Self; 6] =
        [Self::Pass, Self::Fail, Self::Crash, Self::Timeout, Self::Blocked, Self::Skip];

    pub fn is_failure(self) -> bool {
        matches!(self, Self::Fail | Self::Crash | Self::Timeout)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["pass", "fail", "crash", "timeout", "blocked", "skip"][*self as usize])
    }
}

impl From<Outcome> for Verdict {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Pass => Self::Pass,
            Outcome::Fail => Self::Fail,
            Outcome::Crash => Self::Crash,
            Outcome::Timeout => Self::Timeout,
        }
    }
}

/// PNG files in base64. A driver that wrote no page has only the first.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Pictures {
    expected: String,
    actual: Option<String>,
    difference: Option<String>,
}

impl Pictures {
    pub fn new(expected: Vec<u8>, actual: Option<Vec<u8>>, difference: Option<Vec<u8>>) -> Self {
        let encode = |bytes| BASE64_STANDARD.encode(bytes);
        Self {
            expected: encode(expected),
            actual: actual.map(encode),
            difference: difference.map(encode),
        }
    }

    pub fn named(&self) -> [(&'static str, Option<&String>); 3] {
        [
            ("expected", Some(&self.expected)),
            ("actual", self.actual.as_ref()),
            ("difference", self.difference.as_ref()),
        ]
    }

    pub fn files(&self) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.named().into_iter().filter_map(|(name, text)| {
            Some((format!("{name}.png"), BASE64_STANDARD.decode(text?).ok()?))
        })
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct CaseResult {
    pub id: String,
    pub clause: String,
    pub verdict: Verdict,
    #[serde(default)]
    pub message: String,
    /// Whether a baseline lists this failure.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub known: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub blocked_by: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reproduce: Option<String>,
    /// The end of the driver's messages.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub log: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pictures: Option<Pictures>,
}

impl CaseResult {
    pub fn new(id: &str, clause: &str, verdict: Verdict, message: String) -> Self {
        Self {
            id: id.into(),
            clause: clause.into(),
            verdict,
            message,
            known: false,
            blocked_by: None,
            reproduce: None,
            log: String::new(),
            pictures: None,
        }
    }

    pub fn with(self, Evidence { reproduce, log, pictures }: Evidence) -> Self {
        Self { reproduce, log, pictures, ..self }
    }

    pub fn level(&self) -> Level {
        dvitrip_spec::clause(&self.clause).map_or(Level::Must, |clause| clause.level)
    }

    pub fn requirement(&self) -> &'static str {
        dvitrip_spec::clause(&self.clause).map_or("", |clause| &clause.text)
    }

    /// The sentence that the case tests.
    pub fn says(&self) -> Option<&'static str> {
        dvitrip_corpus::cases()
            .iter()
            .find(|case| case.id == self.id)
            .map(|case| case.says.as_str())
    }

    /// Whether it makes the run fail.
    pub fn gates(&self, strict: bool) -> bool {
        self.verdict.is_failure() && !self.known && (strict || self.level() == Level::Must)
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct DriverReport {
    pub name: String,
    /// What the driver calls its own version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub program: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dpi: Option<u32>,
    /// The rounding rules whose pixels it met in every rounding case, if it has pixels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub follows: Option<Vec<String>>,
    pub cases: Vec<CaseResult>,
}

impl DriverReport {
    pub fn new(driver: &Driver, cases: Vec<CaseResult>) -> Self {
        Self {
            name: driver.name.clone(),
            program: None,
            dpi: Some(driver.dpi),
            follows: None,
            cases,
        }
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.cases.iter().filter(|case| case.verdict == verdict).count()
    }

    pub fn failures(&self) -> impl Iterator<Item = &CaseResult> {
        self.cases.iter().filter(|case| case.verdict.is_failure())
    }

    /// Its failures by clause: those that must hold first, and otherwise in the order of the run.
    pub fn by_clause(&self) -> Vec<Vec<&CaseResult>> {
        let mut groups: Vec<Vec<&CaseResult>> = Vec::new();
        for case in self.failures() {
            match groups.iter_mut().find(|group| group[0].clause == case.clause) {
                Some(group) => group.push(case),
                None => groups.push(vec![case]),
            }
        }
        groups.sort_by_key(|group| group[0].level() == Level::Should);
        groups
    }

    pub fn rounding(&self) -> String {
        match &self.follows {
            None => "not measured".into(),
            Some(rules) if rules.is_empty() => "none".into(),
            Some(rules) => rules.join(", "),
        }
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Report {
    version: u32,
    /// The release that wrote it.
    #[serde(default)]
    pub dvitrip: String,
    /// K and N, if it holds one shard.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<[usize; 2]>,
    pub drivers: Vec<DriverReport>,
}

impl Report {
    pub fn new(drivers: Vec<DriverReport>) -> Self {
        Self { version: VERSION, dvitrip: env!("CARGO_PKG_VERSION").into(), shard: None, drivers }
    }

    pub fn load(path: &Path) -> Result<Self> {
        let refusal =
            || format!("{} is not a report that `dvitrip check --json` wrote", path.display());
        let value: serde_json::Value =
            serde_json::from_str(&files::read_text(path)?).with_context(refusal)?;
        ensure!(
            value["version"].as_u64() <= Some(VERSION.into()),
            "{} comes from a later release of dvitrip; upgrade to read it",
            path.display()
        );
        serde_json::from_value(value).with_context(refusal)
    }

    pub fn to_json(&self) -> Result<String> {
        Ok(serde_json::to_string_pretty(self)? + "\n")
    }

    /// Joins reports of shards, or of different drivers. A gate must not pass for want of a shard.
    pub fn merge(reports: Vec<Self>) -> Result<Self> {
        let (mut merged, mut shards) =
            (Self::new(Vec::new()), HashMap::<String, Vec<[usize; 2]>>::new());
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
            // The worse result comes first, and is the one that stays.
            let mut seen = std::collections::HashSet::new();
            driver.cases.sort_by_key(|case| {
                (
                    order.get(case.id.as_str()).copied().unwrap_or(usize::MAX),
                    order.contains_key(case.id.as_str()) && !case.verdict.is_failure(),
                )
            });
            driver.cases.retain(|case| seen.insert(case.id.clone()));
        }
        Ok(merged)
    }

    pub fn gates(&self, strict: bool) -> usize {
        self.drivers
            .iter()
            .flat_map(|driver| &driver.cases)
            .filter(|case| case.gates(strict))
            .count()
    }
}
