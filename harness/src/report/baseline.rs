//! Known failures. A line is `DRIVER CASE` or `DRIVER CASE blocked`, with an optional `# note`, or
//! it states one of the `editions`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, anyhow};

use super::Report;
use super::editions::Editions;
use crate::files;
use crate::outcome::{CaseResult, DOCUMENT, DriverReport, Verdict, is_calibration};
use crate::text::suggestion;

const HEADER: &str = "# Known failures, for `dvitrip check --baseline`. Each line: DRIVER CASE  # an optional note\n";
const BLOCKED: &str = "blocked";

#[derive(Clone, Debug, Default, PartialEq)]
struct Entry {
    line: usize,
    /// The comment lines just before it.
    above: String,
    note: String,
    /// Whether the case failed by the fault of one that it builds on.
    blocked: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Baseline {
    /// Comments that a blank line sets apart from the first entry, and those after the last.
    header: String,
    footer: String,
    editions: Editions,
    /// By driver and case.
    entries: BTreeMap<(String, String), Entry>,
}

/// An entry that no longer stands for a failure.
pub struct Stale {
    key: (String, String),
    pub text: String,
}

/// A word, or a JSON string, and what follows it.
pub(super) fn word(text: &str) -> Option<(String, &str)> {
    if text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        return Some((strings.next()?.ok()?, text[strings.byte_offset()..].trim_start()));
    }
    let (word, rest) =
        text.split_at(text.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(text.len()));
    (!word.is_empty()).then(|| (word.to_owned(), rest.trim_start()))
}

pub(super) fn quoted(word: &str) -> String {
    if word.contains(|c: char| c.is_whitespace() || "#\"=\u{feff}".contains(c)) || word.is_empty() {
        serde_json::Value::from(word).to_string()
    } else {
        word.to_owned()
    }
}

impl Baseline {
    pub fn load(path: &Path) -> Result<Self> {
        anyhow::ensure!(
            path.exists(),
            "the baseline {} does not exist; --update-baseline writes it",
            path.display()
        );
        Self::from_text(path, &files::read_text(path)?)
    }

    pub fn from_text(path: &Path, text: &str) -> Result<Self> {
        Self::parse(text).map_err(|error| anyhow!("{}: {error}", path.display()))
    }

    /// A new file, which no gate can have relied on.
    pub fn empty(edition: Option<u32>) -> Self {
        let mut baseline = Self { header: HEADER.to_owned(), ..Self::default() };
        baseline.editions.whole = edition;
        baseline
    }

    fn parse(text: &str) -> Result<Self, String> {
        let (mut baseline, mut comments) = (Self::default(), String::new());
        for (text, line) in
            text.lines().map(|line| line.trim_start_matches('\u{feff}').trim()).zip(1..)
        {
            if text.starts_with('#') {
                let _ = writeln!(comments, "{text}");
            } else if text.is_empty() {
                if baseline.entries.is_empty() {
                    baseline.header += &std::mem::take(&mut comments);
                }
            } else if let Some(note) = baseline.editions.parse(text) {
                // These lines are rewritten, so what is said of them moves to the top.
                let note = note.map_err(|why| format!("line {line}: {why}"))?;
                baseline.header += &std::mem::take(&mut comments);
                baseline.header.extend((!note.is_empty()).then(|| format!("{note}\n")));
            } else {
                let fields = word(text).and_then(|(driver, rest)| {
                    let (case, rest) = word(rest)?;
                    let after =
                        word(rest).filter(|(word, _)| word == BLOCKED).map(|(_, after)| after);
                    let note = after.unwrap_or(rest);
                    let is_note = note.is_empty() || note.starts_with('#');
                    is_note.then_some((driver, case, after.is_some(), note))
                });
                let (driver, case, blocked, note) = fields.ok_or_else(|| format!("line {line}: expected a driver and a case, such as `dvips op/set4  # a note`, but found `{text}`; a note starts with #, and a name with spaces goes in double quotes"))?;
                // An entry that stands twice keeps the notes of both.
                let entry = baseline.entries.entry((driver, case)).or_insert(Entry {
                    line,
                    blocked,
                    ..Entry::default()
                });
                entry.above += &std::mem::take(&mut comments);
                if !entry.note.contains(note) {
                    entry.note = format!("{} {note}", entry.note).trim().to_owned();
                }
            }
        }
        Ok(Self { footer: comments, ..baseline })
    }

    pub fn lists(&self, driver: &str, case: &str) -> bool {
        self.entries.contains_key(&(driver.to_owned(), case.to_owned()))
    }

    /// The cases that fail by their own fault.
    pub fn cases_of(&self, driver: &str) -> BTreeSet<String> {
        let own = self.entries.iter().filter(|((name, _), entry)| name == driver && !entry.blocked);
        own.map(|((_, case), _)| case.clone()).collect()
    }

    /// Says of a result whether it is known, of a later edition, or newly blocked.
    pub fn mark_case(&self, driver: &DriverReport, case: &mut CaseResult) {
        let is_blocked = case.verdict == Verdict::Blocked
            && !case.blocked_by.as_deref().is_some_and(is_calibration);
        let is_excusable =
            (case.verdict.is_failure() || is_blocked || case.unjudged) && !is_calibration(&case.id);
        let stated = self.editions.of(&driver.name, &case.id);
        case.known = is_excusable && self.lists(&driver.name, &case.id);
        case.later =
            is_excusable && !case.known && driver.edition_of(&case.id) > stated.unwrap_or(1);
        case.regressed = is_blocked && stated.is_some() && !case.is_excused();
    }

    pub fn mark(&self, report: &mut Report) {
        let is_covered = |driver: &DriverReport| {
            let first = driver.input().calibration();
            driver.edition_of(first) <= self.editions.of(&driver.name, first).unwrap_or(1)
        };
        let has_covered = report.drivers.iter().any(is_covered);
        for driver in &mut report.drivers {
            let mut cases = std::mem::take(&mut driver.cases);
            cases.iter_mut().for_each(|case| self.mark_case(driver, case));
            // A new preset must not fail a gate that `--installed` brings it into. Alone, it would
            // leave a run that judged nothing.
            let calibration = cases.iter_mut().filter(|case| case.is_failed_calibration());
            calibration.for_each(|case| case.later = has_covered && !is_covered(driver));
            driver.cases = cases;
        }
    }

    /// Entries for other drivers, and for cases that did not run, are left alone.
    pub fn stale(&self, report: &Report) -> Vec<Stale> {
        let ids = || dvitrip_corpus::cases().iter().map(|case| case.id.as_str());
        let stale = |(key, entry): (&(String, String), &Entry)| {
            let (name, id) = key;
            let driver = report
                .drivers
                .iter()
                .find(|driver| driver.name == *name && driver.is_calibrated())?;
            let of_own_document = id == DOCUMENT
                || id.strip_prefix("page/").is_some_and(|page| page.parse::<usize>().is_ok());
            let why = match driver.cases.iter().find(|case| case.id == *id) {
                Some(case) if case.verdict == Verdict::Pass => "now passes".to_owned(),
                Some(case) if case.verdict == Verdict::Skip && !case.unjudged => {
                    "is now skipped".to_owned()
                }
                None if !of_own_document && ids().all(|other| other != id) => {
                    format!("no longer exists{}", suggestion(id, ids()))
                }
                _ => return None,
            };
            let note =
                if entry.note.is_empty() { String::new() } else { format!("  {}", entry.note) };
            Some(Stale {
                key: key.clone(),
                text: format!("line {}: {name} {id} {why}{note}", entry.line),
            })
        };
        self.entries.iter().filter_map(stale).collect()
    }

    /// For each driver of the run that has no entry, a name here that may be a misspelling of its own.
    pub fn near_misses(&self, report: &Report) -> Vec<String> {
        let unlisted = report.drivers.iter().filter(|driver| {
            self.cases_of(&driver.name).is_empty() && driver.failures().next().is_some()
        });
        let near = |name: &str| {
            let mut others = self.entries.iter().filter(|((other, _), _)| {
                crate::subject::PEERS.iter().all(|(preset, _)| preset != other)
                    && report.drivers.iter().all(|driver| driver.name != *other)
            });
            others.find_map(|((other, _), entry)| {
                Some(suggestion(other, [name])).filter(|hint| !hint.is_empty()).map(|hint| {
                    format!("line {}: no driver of this run is called `{other}`{hint}", entry.line)
                })
            })
        };
        unlisted.filter_map(|driver| near(&driver.name)).collect()
    }

    /// Drops the stale entries, adds the new failures and raises the edition; returns how many it
    /// added. A driver that failed calibration has shown nothing, and is left as it is.
    pub fn update(&mut self, report: &Report) -> usize {
        for Stale { key, .. } in self.stale(report) {
            // A comment may speak of the entries after it as well, so it moves on to the next.
            let above = self.entries.remove(&key).map(|entry| entry.above).unwrap_or_default();
            self.entries
                .range_mut(key..)
                .next()
                .map_or(&mut self.footer, |(_, next)| &mut next.above)
                .insert_str(0, &above);
        }
        let before = self.entries.len();
        for driver in report.drivers.iter().filter(|driver| driver.is_calibrated()) {
            for case in &driver.cases {
                let (key, blocked) =
                    ((driver.name.clone(), case.id.clone()), case.verdict == Verdict::Blocked);
                if case.verdict.is_failure() || blocked && report.edition.is_some() {
                    self.entries.entry(key).or_default().blocked = blocked;
                }
            }
            report.edition.into_iter().for_each(|edition| self.editions.raise(driver, edition));
        }
        let listed = self.entries.keys().map(|(driver, _)| driver.as_str());
        self.editions
            .simplify(listed.chain(report.drivers.iter().map(|driver| driver.name.as_str())));
        self.entries.len() - before
    }

    pub fn to_text(&self) -> String {
        let (mut out, mut last) = (self.header.clone() + &self.editions.to_text(), None);
        for ((driver, case), Entry { above, note, blocked, .. }) in &self.entries {
            if !out.is_empty() && (last.replace(driver) != Some(driver) || !above.is_empty()) {
                out.push('\n');
            }
            last = Some(driver);
            let state = if *blocked { format!(" {BLOCKED}") } else { String::new() };
            let _ = writeln!(
                out,
                "{above}{}",
                format!("{} {}{state}  {note}", quoted(driver), quoted(case)).trim_end()
            );
        }
        if !self.header.is_empty() && self.entries.is_empty()
            || !self.footer.is_empty() && !out.is_empty()
        {
            out.push('\n');
        }
        out + &self.footer
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(name: &str, cases: &[(&str, Verdict)]) -> Report {
        let cases = cases
            .iter()
            .map(|&(id, verdict)| CaseResult::new(id, "level0.2.1", verdict, String::new()))
            .collect();
        Report::new(vec![DriverReport { name: name.into(), cases, ..DriverReport::default() }])
    }

    #[test]
    fn an_update_keeps_notes_and_what_did_not_run() {
        let text = "# ours\n\nb op/set4\n# wide codes\na op/put4\na op/set4 # bug 7\na op/nop\na op/sett1\n# the end\n";
        let mut baseline = Baseline::parse(text).unwrap();
        let run = report(
            "a",
            &[("op/put4", Verdict::Pass), ("op/set4", Verdict::Crash), ("op/fnt4", Verdict::Fail)],
        );
        let stale: Vec<_> = baseline.stale(&run).into_iter().map(|stale| stale.text).collect();
        assert_eq!(
            stale,
            [
                "line 5: a op/put4 now passes",
                "line 8: a op/sett1 no longer exists; did you mean `op/set1`?"
            ]
        );
        assert_eq!(baseline.update(&run), 1);
        let updated = "# ours\n\na op/fnt4\na op/nop\n\n# wide codes\na op/set4  # bug 7\n\nb op/set4\n\n# the end\n";
        assert_eq!(baseline.to_text(), updated);
        assert_eq!(Baseline::parse(updated).unwrap().to_text(), updated);
    }

    #[test]
    fn each_edition_line_holds_for_its_own_cases() {
        let lines = "edition = 1\nedition = 2 for a\nedition = 2 for \"b c\" color/* op/set4\n";
        let baseline = Baseline::parse(&lines.replace("1\n", "1 # why\n")).unwrap();
        assert_eq!(baseline.to_text(), format!("# why\n{lines}\n"));
        let cases = [
            ("a", "op/set1"),
            ("b c", "color/pop"),
            ("b c", "op/set4"),
            ("b c", "op/set1"),
            ("d", "op/set4"),
        ];
        assert_eq!(
            cases.map(|(driver, id)| baseline.editions.of(driver, id)),
            [2, 2, 2, 1, 1].map(Some)
        );
        assert!(Baseline::parse("edition op/set4").unwrap().lists("edition", "op/set4"));
    }

    #[test]
    fn any_name_comes_back() {
        for name in ["my driver", "#1", "\"é\" <b>", "a\\b", "edition=2"] {
            let mut baseline = Baseline::empty(None);
            baseline.update(&report(name, &[("op/set4", Verdict::Fail)]));
            assert!(Baseline::parse(&baseline.to_text()).unwrap().lists(name, "op/set4"), "{name}");
        }
    }

    #[test]
    fn a_malformed_line_is_refused_with_its_number() {
        for line in [
            "op/set4",
            "a op/set4 a note",
            "\"a op/set4",
            "a op/set4 blocked too",
            "edition = 0",
            "edition = 2 dvips",
        ] {
            assert!(
                Baseline::parse(&format!("\n{line}")).unwrap_err().starts_with("line 2: "),
                "{line}"
            );
        }
    }
}
