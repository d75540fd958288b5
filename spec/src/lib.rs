//! The clause catalogue: each requirement on a DVI driver or its files, in our own words.
//!
//! The data lies in `data/`, one file for each source. [`clauses`] and [`errata`] load it.
//!
//! ```
//! let stack = dvitrip_spec::clause("level0.2.5").unwrap();
//! assert_eq!(stack.level, dvitrip_spec::Level::Must);
//! assert_eq!(stack.title, "A stack 100 deep");
//! assert!(stack.text.contains("100"));
//! ```

#![deny(missing_docs)]

use std::fmt;
use std::sync::LazyLock;

use serde::Deserialize;

/// How binding a clause is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// A driver that breaks it fails.
    Must,
    /// Advice, or what only one program defines.
    Should,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Must { "must" } else { "should" })
    }
}

/// One requirement.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Clause {
    /// Its stable name, such as `level0.2.5`.
    pub id: String,
    /// What it is about, in a few plain words, such as "A stack 100 deep".
    pub title: String,
    /// How binding it is.
    pub level: Level,
    /// The document that it comes from.
    #[serde(default)]
    pub source: String,
    /// Where in that document.
    pub section: String,
    /// What it demands.
    pub text: String,
    /// How we read the source where it is wrong or unclear.
    pub reading: Option<String>,
    /// Why no case tests a driver on it.
    pub untested: Option<String>,
}

/// A fault in DVIplus 1.2 that the reference does not share.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Erratum {
    /// Its stable name.
    pub id: String,
    /// The lines of the program's text.
    pub lines: String,
    /// What goes wrong.
    pub text: String,
    /// The smallest input that shows it.
    pub input: String,
    /// The clause that it breaks.
    pub clause: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Source {
    source: String,
    clause: Vec<Clause>,
    erratum: Vec<Erratum>,
}

macro_rules! data {
    ($($name:literal),*) => { [$(include_str!(concat!("../data/", $name, ".toml"))),*] };
}

static CATALOGUE: LazyLock<Source> = LazyLock::new(|| {
    let mut all = Source::default();
    for text in data!(
        "level0",
        "dvi",
        "tfm",
        "pk",
        "gf",
        "pxl",
        "vf",
        "type1",
        "map",
        "dviplus",
        "tpic",
        "hosek",
        "color",
        "paper",
        "transform",
        "link",
        "image",
        "filter",
        "xdv",
        "ptex",
        "omega",
        "pcl",
        "troff",
        "meta"
    ) {
        let mut file: Source = toml::from_str(text).expect("the built-in catalogue is valid");
        for clause in file.clause.iter_mut().filter(|clause| clause.source.is_empty()) {
            clause.source.clone_from(&file.source);
        }
        all.clause.extend(file.clause);
        all.erratum.extend(file.erratum);
    }
    all
});

/// Every clause, in the order of its source.
pub fn clauses() -> &'static [Clause] {
    &CATALOGUE.clause
}

/// The clause with this id.
pub fn clause(id: &str) -> Option<&'static Clause> {
    clauses().iter().find(|clause| clause.id == id)
}

/// Every erratum.
pub fn errata() -> &'static [Erratum] {
    &CATALOGUE.erratum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_unique_and_errata_name_clauses() {
        let ids = clauses()
            .iter()
            .map(|clause| &clause.id)
            .chain(errata().iter().map(|erratum| &erratum.id));
        assert_eq!(
            ids.collect::<std::collections::BTreeSet<_>>().len(),
            clauses().len() + errata().len()
        );
        for erratum in errata() {
            assert!(clause(&erratum.clause).is_some(), "{}", erratum.id);
        }
    }

    #[test]
    fn each_title_is_short_and_its_own() {
        let mut seen = std::collections::BTreeSet::new();
        for Clause { id, title, .. } in clauses() {
            assert!((1..=40).contains(&title.len()) && !title.ends_with('.'), "{id}: {title}");
            assert!(seen.insert(title), "{id}: {title}");
        }
    }
}
