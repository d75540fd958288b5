//! A history is JSON Lines, with one line for each run of `dvitrip bench`.

use std::path::Path;
use std::time::SystemTime;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Timing;
use crate::files;

const VERSION: u32 = 1;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Record {
    version: u32,
    pub dvitrip: String,
    /// In UTC, as RFC 3339 writes it.
    pub time: String,
    pub label: Option<String>,
    pub results: Vec<Timing>,
}

impl Record {
    pub fn new(label: Option<String>, results: Vec<Timing>) -> Self {
        let time = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        Self { version: VERSION, dvitrip: env!("CARGO_PKG_VERSION").into(), time, label, results }
    }
}

/// A file that does not exist is an empty history.
pub fn load(path: &Path) -> Result<Vec<Record>> {
    parse(path, &files::read_for_update(path)?.unwrap_or_default())
}

fn parse(path: &Path, text: &str) -> Result<Vec<Record>> {
    let record = |(line, number): (&str, usize)| {
        let place = format!("{}: line {number}", path.display());
        crate::text::stored_json(line, VERSION, &place, "a record that `dvitrip bench` wrote")
    };
    text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty()).map(record).collect()
}

/// Returns the whole history. Earlier lines keep their text, so that what this release does not
/// know in them stays.
pub fn append(path: &Path, record: &Record) -> Result<Vec<Record>> {
    let line = serde_json::to_string(record)?;
    let text = files::update(path, |old| {
        let mut text = old.unwrap_or_default();
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        text = text + &line + "\n";
        Ok((text.clone(), text))
    })?;
    parse(path, &text)
}
