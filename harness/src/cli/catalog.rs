//! `dvitrip list` and `dvitrip explain`: the clauses, the cases and the presets.

use std::io::{self, Write};

use anyhow::Result;
use dvitrip_corpus::cases;

use super::Outcome;
use super::trials::EditionFlag;
use crate::check::select;
use crate::report::catalog;

/// List the clauses, each with its cases
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip list --clauses
  dvitrip list --cases 'stack/*'")]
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
#[command(after_help = "Examples:
  dvitrip explain level0.2.5
  dvitrip explain stack/depth-100")]
pub struct ExplainArgs {
    /// What to describe, such as level0.2.5, stack/depth-100 or dvips
    id: String,
}

pub fn list(args: ListArgs) -> Result<Outcome> {
    let chosen: Vec<_> = select(&args.patterns, args.edition.number)?
        .into_iter()
        .map(|index| &cases()[index])
        .collect();
    let text = if args.cases {
        catalog::case_lines(&chosen)
    } else {
        catalog::clause_lines(&chosen, args.patterns.is_empty(), !args.clauses)
    };
    io::stdout().write_all(text.as_bytes())?;
    Ok(Outcome::Well)
}

pub fn explain(args: ExplainArgs) -> Result<Outcome> {
    io::stdout().write_all(catalog::explain(&args.id)?.as_bytes())?;
    Ok(Outcome::Well)
}
