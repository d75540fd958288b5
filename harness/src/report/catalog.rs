//! The clauses, the cases and the presets, as `list` and `explain` show them.

use std::fmt::Write;

use anyhow::{Result, bail};
use dvitrip_corpus::{Case, Input, cases};
use dvitrip_spec::{Clause, clause, clauses, errata};

use super::text::field;
use crate::check::listing;
use crate::subject::{PEERS, preset};
use crate::text::suggestion;

/// The commands of a case that `explain` shows.
const LISTED: usize = 40;

/// A line for each case, with tabs between its id, clause and sentence.
pub fn case_lines(chosen: &[&Case]) -> String {
    chosen.iter().map(|case| format!("{}\t{}\t{}\n", case.id, case.clause, case.says)).collect()
}

/// A line for each clause of these cases, or for `all`. `with_cases` adds those below it.
pub fn clause_lines(chosen: &[&Case], all: bool, with_cases: bool) -> String {
    let mut out = String::new();
    for Clause { id, level, text, .. } in clauses() {
        let mut own = chosen.iter().filter(|case| case.clause == id).peekable();
        if own.peek().is_some() || all {
            let sentence = text.split_inclusive(". ").next().unwrap_or_default().trim_end();
            let _ = writeln!(out, "{id:<24} {level:<6} {sentence}");
        }
        if with_cases {
            own.for_each(|case| _ = writeln!(out, "    {:<31} {}", case.id, case.says));
        }
    }
    out
}

fn describe(out: &mut String, clause: &Clause) {
    let _ = writeln!(out, "{} ({}): {}", clause.id, clause.level, clause.title);
    field(out, "source", format!("{}, section {}", clause.source, clause.section));
    field(out, "requires", &clause.text);
    clause.reading.iter().for_each(|reading| field(out, "reading", reading));
}

pub fn explain(id: &str) -> Result<String> {
    let mut out = String::new();
    if let Some(clause) = clause(id) {
        describe(&mut out, clause);
        let own: Vec<_> =
            cases().iter().filter(|case| case.clause == id).map(|case| case.id.as_str()).collect();
        let untested = clause.untested.as_ref().map(|why| format!("None. {why}"));
        field(&mut out, "cases", untested.unwrap_or(own.join(" ")));
        let errata = errata().iter().filter(|erratum| erratum.clause == id);
        errata.for_each(|erratum| field(&mut out, "erratum", &erratum.id));
    } else if let Some(case) = cases().iter().find(|case| case.id == id) {
        let _ = writeln!(out, "{id}: {}\n", case.says);
        if case.edition > 1 {
            let _ = writeln!(out, "It came with edition {} of the suite.\n", case.edition);
        }
        clause(case.clause).into_iter().for_each(|clause| describe(&mut out, clause));
        let (bytes, is_dvi) = (case.build(300).bytes, case.input() == Input::Dvi);
        let commands =
            if is_dvi { listing(&bytes) } else { bytes.into_iter().map(char::from).collect() };
        let _ = writeln!(
            out,
            "\nIts commands, {}:",
            if is_dvi { "at 300 dpi" } else { "for the device ps" }
        );
        commands.lines().take(LISTED).for_each(|line| _ = writeln!(out, "{line}"));
        if commands.lines().nth(LISTED).is_some() {
            let _ = writeln!(out, "   ... `dvitrip export DIR --only {id}` writes the whole file");
        }
    } else if let Some(erratum) = errata().iter().find(|erratum| erratum.id == id) {
        let _ = writeln!(out, "{id}: a fault of DVIplus 1.2, which the reference does not share");
        field(&mut out, "lines", &erratum.lines);
        field(&mut out, "fault", &erratum.text);
        field(&mut out, "input", &erratum.input);
        field(&mut out, "breaks", &erratum.clause);
    } else if let Some(text) = preset(id) {
        out += text;
    } else {
        let ids = clauses().iter().map(|one| &*one.id).chain(cases().iter().map(|one| &*one.id));
        let ids = ids.chain(errata().iter().map(|one| &*one.id)).chain(PEERS.map(|(name, _)| name));
        bail!("`{id}` is no clause or case that `dvitrip list` shows{}", suggestion(id, ids));
    }
    Ok(out)
}
