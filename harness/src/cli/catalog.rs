//! `dvitrip list` and `dvitrip explain`: the clauses, the cases and the presets.

use std::fmt::Write as _;
use std::io::{self, Write};

use anyhow::{Result, bail};
use dvitrip_corpus::cases;
use dvitrip_spec::{Clause, clause, clauses, errata};

use super::Outcome;
use super::trials::{self, EditionFlag};
use crate::check::listing;
use crate::driver::{PEERS, suggestion};
use crate::report::text::field;

/// The commands of a case that `explain` shows.
const LISTED: usize = 40;

/// List the clauses, each with its cases
#[derive(clap::Args)]
pub struct ListArgs {
    /// Only the cases whose id or clause matches
    #[arg(value_name = "GLOB")]
    patterns: Vec<String>,
    /// Only the clauses, one to a line
    #[arg(long, conflicts_with = "cases")]
    clauses: bool,
    /// Only the cases, one to a line: id, clause and sentence, between tabs
    #[arg(long)]
    cases: bool,
    #[command(flatten)]
    edition: EditionFlag,
}

/// Describe a clause, a case or an erratum, or print a preset's driver file
#[derive(clap::Args)]
pub struct ExplainArgs {
    /// Such as level0.2.5, stack/depth-100 or dvips
    id: String,
}

pub fn list(args: ListArgs) -> Result<Outcome> {
    let chosen: Vec<_> = trials::select(&args.patterns, args.edition)?
        .into_iter()
        .map(|index| &cases()[index])
        .collect();
    let mut out = io::BufWriter::new(io::stdout().lock());
    for case in chosen.iter().filter(|_| args.cases) {
        writeln!(out, "{}\t{}\t{}", case.id, case.clause, case.says)?;
    }
    for clause in clauses().iter().filter(|_| !args.cases) {
        let own: Vec<_> = chosen.iter().filter(|case| case.clause == clause.id).collect();
        if !own.is_empty() || args.patterns.is_empty() {
            writeln!(
                out,
                "{:<24} {:<6} {}",
                clause.id,
                clause.level,
                clause.text.split_inclusive(". ").next().unwrap_or_default().trim_end()
            )?;
        }
        for case in own.into_iter().filter(|_| !args.clauses) {
            writeln!(out, "    {:<31} {}", case.id, case.says)?;
        }
    }
    out.flush()?;
    Ok(Outcome::Well)
}

fn describe(out: &mut String, clause: &Clause) {
    let _ = writeln!(out, "{} ({})", clause.id, clause.level);
    field(out, "source", &format!("{}, section {}", clause.source, clause.section));
    field(out, "requires", &clause.text);
    clause.reading.iter().for_each(|reading| field(out, "reading", reading));
}

pub fn explain(ExplainArgs { id }: ExplainArgs) -> Result<Outcome> {
    let mut out = String::new();
    if let Some(clause) = clause(&id) {
        describe(&mut out, clause);
        let own: Vec<_> =
            cases().iter().filter(|case| case.clause == id).map(|case| case.id.as_str()).collect();
        field(
            &mut out,
            "cases",
            &clause.untested.as_ref().map_or_else(|| own.join(" "), |why| format!("None. {why}")),
        );
        errata()
            .iter()
            .filter(|erratum| erratum.clause == id)
            .for_each(|erratum| field(&mut out, "erratum", &erratum.id));
    } else if let Some(case) = cases().iter().find(|case| case.id == id) {
        let _ = writeln!(out, "{id}: {}\n", case.says);
        if case.edition > 1 {
            let _ = writeln!(out, "It came with edition {} of the suite.\n", case.edition);
        }
        clause(case.clause).into_iter().for_each(|clause| describe(&mut out, clause));
        let commands = listing(&case.build(300).dvi);
        let _ = writeln!(out, "\nIts commands, at 300 dpi:");
        commands.lines().take(LISTED).for_each(|line| _ = writeln!(out, "{line}"));
        if commands.lines().nth(LISTED).is_some() {
            let _ = writeln!(out, "   ... `dvitrip export DIR --only {id}` writes the whole file");
        }
    } else if let Some(erratum) = errata().iter().find(|erratum| erratum.id == id) {
        let _ = writeln!(out, "{id}: a fault of DVIplus 1.2, which the reference does not share");
        for (label, text) in [
            ("lines", &erratum.lines),
            ("fault", &erratum.text),
            ("input", &erratum.input),
            ("breaks", &erratum.clause),
        ] {
            field(&mut out, label, text);
        }
    } else if let Some((_, text)) = PEERS.iter().find(|(name, _)| *name == id) {
        out += text;
    } else {
        let ids = clauses()
            .iter()
            .map(|clause| &clause.id)
            .chain(cases().iter().map(|case| &case.id))
            .chain(errata().iter().map(|erratum| &erratum.id));
        bail!(
            "`{id}` is no clause or case that `dvitrip list` shows{}",
            suggestion(&id, ids.map(String::as_str).chain(PEERS.map(|(name, _)| name)))
        );
    }
    io::stdout().write_all(out.as_bytes())?;
    Ok(Outcome::Well)
}
