//! Tells a warning from a driver's usual chatter, by comparing two runs.

use std::collections::HashSet;
use std::path::Path;

use regex::Regex;

/// A run's messages, without what differs from run to run: its folder, and numbers.
pub struct Chatter(String);

impl Chatter {
    pub fn new(log: &str, folder: &Path) -> Self {
        // TeX's programs break long lines in the middle of a path.
        let name = folder.file_name().unwrap_or_default().to_string_lossy();
        let pattern: Vec<_> =
            name.chars().map(|c| regex::escape(c.encode_utf8(&mut [0; 4]))).collect();
        Self(
            Regex::new(&pattern.join(r"\n?"))
                .map_or_else(|_| log.to_owned(), |name| name.replace_all(log, "").into_owned()),
        )
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
    }

    /// What it says that `clean` does not: matches of `warning`, or without that any new word.
    pub fn beyond(&self, clean: &Self, warning: Option<&Regex>) -> Vec<&str> {
        match warning {
            Some(warning) => warning
                .find_iter(&self.0)
                .skip(warning.find_iter(&clean.0).count())
                .map(|found| found.as_str())
                .collect(),
            None => {
                let usual: HashSet<_> = clean.words().collect();
                self.words().filter(|word| !usual.contains(word)).collect()
            }
        }
    }

    /// The line that holds a word.
    pub fn line_with(&self, word: &str) -> &str {
        self.0.lines().find(|line| line.contains(word)).unwrap_or_default().trim()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_and_numbers_are_not_warnings() {
        let clean =
            Chatter::new("</tmp/runAb/doc.dvi> 312 bytes in 0.2 s", Path::new("/tmp/runAb"));
        let again =
            Chatter::new("</tmp/run\nXy/doc.dvi> 400 bytes in 0.3 s", Path::new("/tmp/runXy"));
        let warned =
            Chatter::new("</tmp/runQ/doc.dvi> 9 bytes\nspecial ignored", Path::new("/tmp/runQ"));
        assert!(again.beyond(&clean, None).is_empty());
        assert_eq!(warned.beyond(&clean, None), ["special", "ignored"]);
        assert!(warned.beyond(&clean, Regex::new("(?i)warning").ok().as_ref()).is_empty());
    }
}
