//! The result of each case on each driver, as a JSON report stores it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use derive_more::From;
use dvitrip_corpus::{Demand, Input};
use dvitrip_spec::Level;
use serde::{Deserialize, Serialize, Serializer};

use super::{Flaw, Limit, NoVerdict, Skip, Special};

/// The case for the run as a whole on a user's document.
pub const DOCUMENT: &str = "document";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    #[default]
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

/// The cause of a verdict.
#[derive(Clone, Debug, Default, Deserialize, From)]
#[serde(from = "String")]
pub enum Reason {
    /// A pass needs none.
    #[default]
    None,
    #[from]
    Flaw(Flaw),
    #[from]
    Skip(Skip),
    #[from]
    Limit(Limit),
    /// The case of this id has failed, and this one builds on it.
    Blocked(String),
    /// What a twin gave, which was made for this special.
    Twin(Special, Box<Reason>),
    /// The words that a JSON report has for one of the others.
    #[from]
    Stored(String),
}

impl Serialize for Reason {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

/// What a report shows of a failure.
pub struct Evidence {
    pub reproduce: Option<String>,
    pub log: String,
    pub pictures: Option<Pictures>,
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
        let [actual, difference] = [actual, difference].map(|png| png.map(encode));
        Self { expected: encode(expected), actual, difference }
    }

    pub fn named(&self) -> [(&'static str, Option<&String>); 3] {
        let [actual, difference] = [&self.actual, &self.difference].map(Option::as_ref);
        [("expected", Some(&self.expected)), ("actual", actual), ("difference", difference)]
    }

    pub fn files(&self) -> impl Iterator<Item = (String, Vec<u8>)> {
        self.named().into_iter().filter_map(|(name, text)| {
            Some((format!("{name}.png"), BASE64_STANDARD.decode(text?).ok()?))
        })
    }
}

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct CaseResult {
    pub id: String,
    pub clause: String,
    pub verdict: Verdict,
    #[serde(default)]
    pub message: Reason,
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
    /// Whether it is skipped for a refusal or a limit that the driver file declares.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub declared: bool,
    /// Whether it is a page that was judged on a twin of its document.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub twin: bool,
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
    pub fn new(id: &str, clause: &str, verdict: Verdict, reason: impl Into<Reason>) -> Self {
        let (id, clause, message) = (id.into(), clause.into(), reason.into());
        let unjudged = matches!(message, Reason::Limit(_));
        let declared = matches!(
            message,
            Reason::Skip(Skip::Refused(_) | Skip::Declared(..) | Skip::Unmet(Demand::Setting(..)))
        );
        Self { id, clause, verdict, unjudged, declared, message, ..Self::default() }
    }

    pub fn blocked(id: &str, clause: &str, by: &str) -> Self {
        let result = Self::new(id, clause, Verdict::Blocked, Reason::Blocked(by.to_owned()));
        Self { blocked_by: Some(by.to_owned()), ..result }
    }

    /// A skip, unless the cause ends the command.
    pub fn unjudged(id: &str, clause: &str, cause: NoVerdict) -> anyhow::Result<Self> {
        match cause {
            NoVerdict::Skip(skip) => Ok(Self::new(id, clause, Verdict::Skip, skip)),
            NoVerdict::Limit(limit) => Ok(Self::new(id, clause, Verdict::Skip, limit)),
            NoVerdict::Error(error) => Err(error),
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
        Some(&dvitrip_corpus::cases().iter().find(|case| case.id == self.id)?.says)
    }

    /// Whether it shows that the driver cannot be judged at all. Nothing excuses that.
    pub fn is_failed_calibration(&self) -> bool {
        is_calibration(&self.id) && self.verdict.is_failure()
    }

    /// Whether a baseline keeps it from affecting the exit status.
    pub fn is_excused(&self) -> bool {
        self.later || self.known && !self.is_failed_calibration()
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
    /// Whether it has no pages that we can read, so that only its runs were judged.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_pages: bool,
    /// What the readers of its output passed over.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    pub cases: Vec<CaseResult>,
}

/// Whether a case is the page of one glyph, for either input.
pub fn is_calibration(id: &str) -> bool {
    Input::ALL.iter().any(|input| input.calibration() == id)
}

impl DriverReport {
    pub fn is_calibrated(&self) -> bool {
        !self.cases.iter().any(|case| {
            case.is_failed_calibration() || case.blocked_by.as_deref().is_some_and(is_calibration)
        })
    }

    /// Whether any case that was asked for has passed or failed.
    pub fn is_judged(&self) -> bool {
        let of_document = self.cases.iter().any(|case| case.id == DOCUMENT);
        let is_asked = |id: &str| !of_document || id == DOCUMENT || id.starts_with("page/");
        let mut asked = self.cases.iter().filter(|case| is_asked(&case.id));
        asked.any(|case| case.verdict == Verdict::Pass || case.verdict.is_failure())
    }

    /// The pages of a user's document that were judged whole, by a twin, and not at all.
    pub fn pages(&self) -> Option<[usize; 3]> {
        self.cases.iter().find(|case| case.id == DOCUMENT)?;
        let mut counts = [0; 3];
        for page in self.cases.iter().filter(|case| case.id.starts_with("page/")) {
            let is_judged = page.verdict == Verdict::Pass || page.verdict.is_failure();
            counts[if is_judged { usize::from(page.twin) } else { 2 }] += 1;
        }
        Some(counts)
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
}
