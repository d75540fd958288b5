//! `texfonts.map`, in which kpathsea's users give fonts other names.
//!
//! ```
//! use dvitrip_driver::font::alias::{Line, parse};
//!
//! let alias = Line::Alias { font: "cmr10".into(), alias: "roman".into() };
//! assert_eq!(parse(b"% Our fonts\ncmr10 roman\n"), [(2, alias)]);
//! ```

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::text;
use crate::diagnostic::{Findings, quoted};
use crate::{Diagnostic, limits, read_input};

pub(super) const FILE_NAME: &str = "texfonts.map";
const INCOMPLETE: &str = "needs a second word";

/// A line that is more than a comment. Words after the second are ignored.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line {
    /// A document that asks for `alias` gets the files of `font`.
    Alias {
        /// The name of the files.
        font: String,
        /// The other name.
        alias: String,
    },
    /// The lines of another file belong here.
    Include(String),
    /// One word, where two belong.
    Incomplete(String),
}

/// The lines of a file, each with its number from 1.
pub fn parse(bytes: &[u8]) -> Vec<(usize, Line)> {
    let text = text::decoded(bytes);
    let lines = (1..).zip(text.lines());
    lines.filter_map(|(number, text)| Some((number, line(text)?))).collect()
}

fn line(text: &str) -> Option<Line> {
    let comment = [text.find('%'), text.find("@c")].into_iter().flatten().min();
    let mut words = text[..comment.unwrap_or(text.len())].split_ascii_whitespace();
    Some(match (words.next()?, words.next()) {
        ("include", Some(file)) => Line::Include(file.into()),
        (font, Some(alias)) => Line::Alias { font: font.into(), alias: alias.into() },
        (word, None) => Line::Incomplete(word.into()),
    })
}

/// Lists the lines of one word. The files that it includes are not looked for.
pub(crate) fn lint(bytes: &[u8], findings: &mut Findings) -> Result<(), Diagnostic> {
    text::check_length(bytes, limits::ALIAS_BYTES, "a file of aliases")?;
    for (number, line) in parse(bytes) {
        if let Line::Incomplete(word) = line {
            let message = format_args!("{} {INCOMPLETE}", quoted(word.as_bytes()));
            findings.push(text::warning("level0.4.4", number, message));
        }
    }
    Ok(())
}

/// What any number of files say, the earlier ones first.
#[derive(Default)]
pub(super) struct Aliases {
    fonts: HashMap<String, Vec<String>>,
    /// The files that have been read, so that one may include itself and still end.
    read: HashSet<PathBuf>,
    includes: usize,
    bytes: usize,
    pub problems: Vec<Diagnostic>,
}

impl Aliases {
    /// Adds a file. `locate` finds those that it includes.
    pub fn read(&mut self, path: &Path, locate: &dyn Fn(&str) -> Option<PathBuf>) {
        if !self.read.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return;
        }
        let bytes = match read_input(path) {
            Ok(bytes) => bytes,
            Err(error) => return self.warn(path, "level0.4.4", format!("cannot be read: {error}")),
        };
        self.bytes += bytes.len();
        if self.bytes > limits::ALIAS_BYTES {
            let most = limits::ALIAS_BYTES >> 20;
            let message = format!("is left out: files of aliases may hold {most} MiB in all");
            return self.warn(path, limits::CLAUSE, message);
        }
        for (number, line) in parse(&bytes) {
            let (clause, word, fault) = match line {
                Line::Alias { font, alias } => {
                    self.fonts.entry(alias).or_default().push(font);
                    continue;
                }
                Line::Incomplete(word) => ("level0.4.4", word, INCOMPLETE.into()),
                Line::Include(file) if self.includes == limits::ALIAS_INCLUDES => {
                    let most = limits::ALIAS_INCLUDES;
                    (limits::CLAUSE, file, format!("is left out, after {most} other includes"))
                }
                Line::Include(file) => {
                    self.includes += 1;
                    if let Some(included) = locate(&file) {
                        self.read(&included, locate);
                        continue;
                    }
                    ("level0.4.4", file, "was not found".into())
                }
            };
            self.warn(path, clause, format!("line {number}: {} {fault}", quoted(word.as_bytes())));
        }
    }

    fn warn(&mut self, path: &Path, clause: &'static str, message: String) {
        if self.problems.len() < limits::FINDINGS {
            self.problems.push(Diagnostic::warning(clause, message).in_file(path));
        }
    }

    /// The fonts whose glyphs stand for those of `name`. An alias of an alias is not followed.
    pub fn for_glyphs(&self, name: &str) -> Vec<String> {
        self.fonts.get(name).cloned().unwrap_or_default()
    }

    /// The same for metrics. A line that spells out `.tfm` is for them alone, and comes first.
    pub fn for_metrics(&self, name: &str) -> Vec<String> {
        let fonts = self.fonts.get(&format!("{name}.tfm")).or_else(|| self.fonts.get(name));
        let stem = |font: &String| font.strip_suffix(".tfm").unwrap_or(font).to_owned();
        fonts.into_iter().flatten().map(stem).collect()
    }
}
