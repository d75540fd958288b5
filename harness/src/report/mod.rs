//! Results, as they are stored in JSON. The other files here show them, or compare them with a
//! baseline.

pub mod baseline;
mod editions;
pub mod html;
pub mod junit;
pub mod markdown;
mod merge;
pub mod text;

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use dvitrip_corpus::CALIBRATION;
use dvitrip_spec::Level;
use serde::{Deserialize, Serialize};

use crate::check::{Evidence, Outcome};
use crate::driver::{Driver, Limit, preset_edition};
use crate::files;

const VERSION: u32 = 1;
/// The case for the run as a whole on a user's document.
pub const DOCUMENT: &str = "document";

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
    /// Whether it belongs to a later edition of the suite than the baseline does.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub later: bool,
    /// Whether it is blocked, though a baseline that records blocked cases does not list it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub regressed: bool,
    /// Whether it is skipped for one of our own limits.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unjudged: bool,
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
            later: false,
            regressed: false,
            unjudged: false,
            blocked_by: None,
            reproduce: None,
            log: String::new(),
            pictures: None,
        }
    }

    pub fn blocked(id: &str, clause: &str, by: &str) -> Self {
        let message = format!("it builds on {by}, which failed");
        Self { blocked_by: Some(by.to_owned()), ..Self::new(id, clause, Verdict::Blocked, message) }
    }

    pub fn unjudged(id: &str, clause: &str, limit: &Limit) -> Self {
        Self { unjudged: true, ..Self::new(id, clause, Verdict::Skip, limit.to_string()) }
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

    /// Whether it shows that the driver cannot be judged at all. Nothing excuses that.
    pub fn is_failed_calibration(&self) -> bool {
        self.id == CALIBRATION && self.verdict.is_failure()
    }

    /// Whether a baseline keeps it from affecting the exit status.
    pub fn is_excused(&self) -> bool {
        (self.known || self.later) && !self.is_failed_calibration()
    }

    /// Whether it makes the run fail.
    pub fn gates(&self, strict: bool) -> bool {
        (self.verdict.is_failure() || self.regressed)
            && !self.is_excused()
            && (strict || self.level() == Level::Must)
    }
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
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
    /// The edition of the suite that brought this preset, if not the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edition: Option<u32>,
    /// What the readers of its output passed over.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    pub cases: Vec<CaseResult>,
}

impl DriverReport {
    pub fn new(driver: &Driver, cases: Vec<CaseResult>) -> Self {
        let edition = Some(preset_edition(&driver.name))
            .filter(|&edition| edition > 1 && driver.here.is_none());
        Self { name: driver.name.clone(), dpi: Some(driver.dpi), edition, cases, ..Self::default() }
    }

    pub fn is_calibrated(&self) -> bool {
        !self.cases.iter().any(|case| {
            case.is_failed_calibration() || case.blocked_by.as_deref() == Some(CALIBRATION)
        })
    }

    /// Whether any case that was asked for has passed or failed.
    fn is_judged(&self) -> bool {
        let is_judged =
            |case: &CaseResult| case.verdict == Verdict::Pass || case.verdict.is_failure();
        match self.cases.iter().find(|case| case.id == DOCUMENT) {
            Some(whole) => {
                is_judged(whole)
                    || self.cases.iter().any(|case| case.id.starts_with("page/") && is_judged(case))
            }
            None => self.cases.iter().any(is_judged),
        }
    }

    /// The edition that a case belongs to, on this driver.
    pub fn edition_of(&self, id: &str) -> u32 {
        editions::of_case(id).max(self.edition.unwrap_or(1))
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
    /// The last edition of the suite that it covers. Reports of the first edition may not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub edition: Option<u32>,
    pub drivers: Vec<DriverReport>,
}

impl Report {
    pub fn new(drivers: Vec<DriverReport>) -> Self {
        Self {
            version: VERSION,
            dvitrip: env!("CARGO_PKG_VERSION").into(),
            shard: None,
            edition: None,
            drivers,
        }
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

    pub fn cases(&self) -> impl Iterator<Item = &CaseResult> {
        self.drivers.iter().flat_map(|driver| &driver.cases)
    }

    pub fn gates(&self, strict: bool) -> usize {
        self.cases().filter(|case| case.gates(strict)).count()
    }

    /// The cases that our own limits kept from being judged, and that no baseline excuses.
    pub fn unjudged(&self) -> usize {
        self.cases().filter(|case| case.unjudged && !case.is_excused()).count()
    }

    /// Whether it has judged nothing. One shard of several may, since `merge` sees the whole.
    pub fn is_empty(&self) -> bool {
        self.shard.is_none_or(|[_, count]| count == 1)
            && !self.drivers.iter().any(DriverReport::is_judged)
    }
}

/// What a run comes to.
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

impl Conclusion {
    /// `stale` counts the entries that are forbidden.
    pub fn of(report: &Report, strict: bool, stale: usize) -> Self {
        match (report.unjudged(), report.gates(strict)) {
            (count @ 1.., _) => Self::Unjudged(count),
            (_, count @ 1..) => Self::Failed(count),
            _ if report.is_empty() => Self::NothingJudged,
            _ if stale > 0 => Self::Stale(stale),
            _ => Self::Ok,
        }
    }
}
