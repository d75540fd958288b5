//! Which edition of the suite a baseline speaks for.
//!
//! `edition = 2` holds for all of it. An update may raise the edition only for what it ran, or the
//! rest would start to fail: `edition = 2 for dvips` holds for one driver, and
//! `edition = 2 for dvips color/* op/set4` for some of its cases.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Write;
use std::sync::LazyLock;

use dvitrip_corpus::{EDITION, Input, cases, cases_for};
use regex::Regex;

use super::baseline::{quoted, word};
use crate::outcome::DriverReport;

impl DriverReport {
    /// What it reads, going by the cases that it has run.
    pub(super) fn input(&self) -> Input {
        let is_troff = |id: &str| cases_for(Input::Troff).iter().any(|case| case.id == id);
        let has_troff = self.cases.first().is_some_and(|case| is_troff(&case.id));
        if has_troff { Input::Troff } else { Input::Dvi }
    }

    /// The edition that a case belongs to, on this driver. A case that the suite lacks, such as a
    /// page of a user's document, is of the first.
    pub(super) fn edition_of(&self, id: &str) -> u32 {
        static EDITIONS: LazyLock<HashMap<&str, u32>> =
            LazyLock::new(|| cases().iter().map(|case| (case.id.as_str(), case.edition)).collect());
        EDITIONS.get(id).copied().max(self.edition).unwrap_or(1)
    }
}

/// The pattern for all the cases of an id's topic.
fn topic(id: &str) -> String {
    id.split_once('/').map_or_else(|| id.to_owned(), |(topic, _)| format!("{topic}/*"))
}

/// Stands for all of a driver's cases.
const ALL: &str = "";

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Editions {
    pub whole: Option<u32>,
    /// By driver, and by id, topic or `ALL`.
    parts: BTreeMap<String, BTreeMap<String, u32>>,
}

impl Editions {
    /// Takes in a line if it states an edition, and returns the note after it.
    pub fn parse<'t>(&mut self, line: &'t str) -> Option<Result<&'t str, String>> {
        static START: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"^edition\s*=\s*([^\s#]*)\s*").expect("the pattern is valid")
        });
        let start = START.captures(line)?;
        let (mut rest, mut words) = (&line[start[0].len()..], Vec::new());
        while let Some((next, after)) = word(rest) {
            words.push(next);
            rest = after;
        }
        let malformed = || {
            format!(
                "expected `edition = {EDITION}`, perhaps with `for DRIVER` and cases, but found `{line}`"
            )
        };
        let edition = match start[1].parse() {
            Ok(edition @ 1..=EDITION) if rest.is_empty() || rest.starts_with('#') => edition,
            Ok(later) if later > EDITION => {
                return Some(Err(format!(
                    "edition {later} comes from a later release of dvitrip, and this one ends with edition {EDITION}; upgrade to read it"
                )));
            }
            _ => return Some(Err(malformed())),
        };
        match &words[..] {
            [] => self.whole = self.whole.max(Some(edition)),
            [keyword, driver] if keyword == "for" => self.state(driver, ALL, edition),
            [keyword, driver, cases @ ..] if keyword == "for" => {
                cases.iter().for_each(|pattern| self.state(driver, pattern, edition));
            }
            _ => return Some(Err(malformed())),
        }
        Some(Ok(rest))
    }

    fn state(&mut self, driver: &str, pattern: &str, edition: u32) {
        let stated =
            self.parts.entry(driver.to_owned()).or_default().entry(pattern.to_owned()).or_default();
        *stated = edition.max(*stated);
    }

    /// `None` where the baseline is as the first release wrote it, with no blocked cases.
    pub fn of(&self, driver: &str, id: &str) -> Option<u32> {
        let part = |pattern: &str| self.parts.get(driver)?.get(pattern).copied();
        self.whole.max(part(ALL)).max(part(&topic(id))).max(part(id))
    }

    /// Raises the edition for the cases that a run has a result of.
    pub fn raise(&mut self, driver: &DriverReport, edition: u32) {
        let mut ran: BTreeSet<_> = driver.cases.iter().map(|case| case.id.as_str()).collect();
        // Earlier updates count too, so that shards add up to a whole.
        let own = cases_for(driver.input());
        let ids = own.iter().map(|case| case.id.as_str());
        ran.extend(ids.filter(|id| self.of(&driver.name, id) >= Some(edition)));
        let lacking = own.iter().filter(|case| case.edition <= edition && !ran.contains(&*case.id));
        let partial: BTreeSet<_> = lacking.map(|case| topic(&case.id)).collect();
        for id in ran {
            let pattern = match topic(id) {
                _ if partial.is_empty() => ALL.to_owned(),
                topic if partial.contains(&topic) => id.to_owned(),
                topic => topic,
            };
            if self.of(&driver.name, &pattern) < Some(edition) {
                self.state(&driver.name, &pattern, edition);
            }
        }
    }

    /// States once what holds for each of these drivers, and drops what a wider line implies.
    pub fn simplify<'d>(&mut self, drivers: impl Iterator<Item = &'d str>) {
        let mut editions: Vec<_> = drivers.map(|driver| self.of(driver, ALL)).collect();
        editions.extend(self.parts.keys().map(|driver| self.of(driver, ALL)));
        self.whole = self.whole.max(editions.into_iter().min().flatten());
        let before = self.clone();
        self.parts.retain(|driver, patterns| {
            patterns.retain(|pattern, edition| {
                let wider = match topic(pattern) {
                    _ if pattern == ALL => before.whole,
                    topic if topic == *pattern => before.of(driver, ALL),
                    topic => before.of(driver, &topic),
                };
                Some(*edition) > wider
            });
            !patterns.is_empty()
        });
    }

    pub fn to_text(&self) -> String {
        let mut out =
            self.whole.map_or_else(String::new, |edition| format!("edition = {edition}\n"));
        for (driver, patterns) in &self.parts {
            let mut lines = BTreeMap::<_, String>::new();
            for (pattern, edition) in patterns {
                let line = lines.entry((pattern != ALL, edition)).or_default();
                if pattern != ALL {
                    let _ = write!(line, " {}", quoted(pattern));
                }
            }
            for ((_, edition), cases) in lines {
                let _ = writeln!(out, "edition = {edition} for {}{cases}", quoted(driver));
            }
        }
        out
    }
}
