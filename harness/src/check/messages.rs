//! Tells a warning from a driver's usual messages, by comparing two runs.

use std::collections::HashSet;
use std::path::Path;

use dvitrip_corpus::Messages;
use regex::Regex;

use super::calibration::Calibration;
use super::trial::Purpose;
use super::{Document, Examiner};
use crate::outcome::{Fault, Judged};
use crate::subject::Run;

/// A run's messages, without what differs from run to run: its folder, and numbers.
struct Log(String);

impl Log {
    fn new(log: &str, folder: &Path) -> Self {
        // TeX's programs break long lines in the middle of a path.
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let pattern: Vec<_> =
            name.chars().map(|c| regex::escape(c.encode_utf8(&mut [0; 4]))).collect();
        let name = Regex::new(&pattern.join(r"\n?"));
        Self(name.map_or_else(|_| log.to_owned(), |name| name.replace_all(log, "").into_owned()))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
    }

    /// What it says that `clean` does not: matches of `warning`, or without that any new word.
    fn beyond(&self, clean: &Self, warning: Option<&Regex>) -> Vec<&str> {
        match warning {
            Some(warning) => {
                let usual = warning.find_iter(&clean.0).count();
                warning.find_iter(&self.0).skip(usual).map(|found| found.as_str()).collect()
            }
            None => {
                let usual: HashSet<_> = clean.words().collect();
                self.words().filter(|word| !usual.contains(word)).collect()
            }
        }
    }

    /// The line that holds a word.
    fn line_with(&self, word: &str) -> &str {
        self.0.lines().find(|line| line.contains(word)).unwrap_or_default().trim()
    }
}

impl Examiner<'_> {
    /// What is wrong with the messages of a run.
    pub(super) fn messages(
        &self,
        document: &Document,
        run: &Run<'_>,
        calibration: &Calibration,
    ) -> Judged<Option<Fault>> {
        let (twin, must_warn) = match &document.sample.messages {
            Messages::Any => return Ok(None),
            Messages::Text(text) => {
                return Ok((!run.log.contains(text)).then_some(Fault::Unsaid(text)));
            }
            Messages::Warning(twin) => (twin, true),
            Messages::Silence(twin) => (twin, false),
        };
        let mut twin = Document::from((**twin).clone());
        twin.sample.demands.clone_from(&document.sample.demands);
        let log = |run: &Run<'_>| Log::new(&run.log, run.folder());
        let clean =
            || self.start(&twin, calibration, Purpose::Messages).map(|trial| log(&trial.run));
        let (said, usual, warning) = (log(run), clean()?, self.driver.warning.as_ref());
        let new = said.beyond(&usual, warning);
        // Words that differ between two clean runs, such as a temporary file's name, are noise.
        let warned = !new.is_empty() && new.len() > clean()?.beyond(&usual, warning).len();
        Ok(match (must_warn, warned) {
            (true, false) => Some(warning.map_or(Fault::NoWarning, |_| Fault::NoWarningMatch)),
            (false, true) => Some(Fault::Warning(said.line_with(new[0]).to_owned())),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_and_numbers_are_not_warnings() {
        let clean = Log::new("</tmp/runAb/doc.dvi> 312 bytes in 0.2 s", Path::new("/tmp/runAb"));
        let again = Log::new("</tmp/run\nXy/doc.dvi> 400 bytes in 0.3 s", Path::new("/tmp/runXy"));
        let warned =
            Log::new("</tmp/runQ/doc.dvi> 9 bytes\nspecial ignored", Path::new("/tmp/runQ"));
        assert!(again.beyond(&clean, None).is_empty());
        assert_eq!(warned.beyond(&clean, None), ["special", "ignored"]);
        assert!(warned.beyond(&clean, Regex::new("(?i)warning").ok().as_ref()).is_empty());
    }
}
