//! Results in words: on the terminal, and as JSON, JUnit, HTML and Markdown.
//!
//! `words` has the sentence for each cause. `gate` holds results against a `baseline`, and says
//! what a run comes to.

mod advice;
pub mod baseline;
pub mod catalog;
pub mod differences;
mod editions;
pub mod findings;
pub mod gate;
pub mod html;
pub mod junit;
pub mod markdown;
mod merge;
pub mod text;
mod words;

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::files;
use crate::outcome::{CaseResult, DriverReport};

const VERSION: u32 = 1;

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
        let dvitrip = env!("CARGO_PKG_VERSION").into();
        Self { version: VERSION, dvitrip, shard: None, edition: None, drivers }
    }

    pub fn load(path: &Path) -> Result<Self> {
        let what = "a report that `dvitrip check --json` wrote";
        crate::text::stored_json(&files::read_text(path)?, VERSION, &path.display(), what)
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

    /// A driver on which no page of the user's document was judged, whatever the others' fate.
    pub fn idle_driver(&self) -> Option<&DriverReport> {
        self.drivers.iter().find(|driver| driver.pages().is_some() && !driver.is_judged())
    }

    /// Whether it has judged nothing. One shard of several may, since `merge` sees the whole.
    pub fn is_empty(&self) -> bool {
        self.shard.is_none_or(|[_, count]| count == 1)
            && !self.drivers.iter().any(DriverReport::is_judged)
    }
}
