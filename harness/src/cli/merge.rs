//! `dvitrip merge`: joins JSON reports.

use std::path::PathBuf;

use anyhow::Result;

use super::Outcome;
use super::reports::ReportFlags;
use crate::report::{Report, text};

/// Join the JSON reports of shards or of drivers, and gate on the whole
///
/// With one report, it turns JSON into the other formats.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip merge shard-1.json shard-2.json --baseline known.txt
  dvitrip merge results.json --html report.html")]
pub struct Args {
    /// Files that `dvitrip check --json` wrote
    #[arg(required = true, value_name = "REPORT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    reports: ReportFlags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut report =
        Report::merge(args.inputs.iter().map(|path| Report::load(path)).collect::<Result<_>>()?)?;
    let gate = args.reports.open()?;
    gate.mark(&mut report);
    if !args.reports.update_baseline {
        args.reports.say(&report.drivers.iter().map(text::failures).collect::<String>())?;
    }
    args.reports.close(gate, report)
}
