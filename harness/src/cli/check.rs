//! `dvitrip check`: judges drivers on the suite, or on a user's document.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::Outcome;
use super::flags::FontFlags;
use super::reports::ReportFlags;
use super::trials::{DriverFlags, EditionFlag, note_spare_folder};
use crate::check::suite::{self, Plan};
use crate::check::{Examiner, Shard, no_cases, select, user_document};
use crate::outcome::CaseResult;
use crate::report::{Report, text};
use crate::subject::{Driver, PEERS, REFERENCES};
use crate::{console, files};

/// Judge drivers, and say which clauses each one breaks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip check dvips dvipng --html report.html
  dvitrip check mydriver.toml --only 'stack/*'
  dvitrip check mydriver.toml --baseline known.txt --update-baseline
  dvitrip check dvipdfmx --file thesis.dvi
  dvitrip check grops --file manual.troff")]
pub struct Args {
    #[arg(value_name = "DRIVER", help = drivers_help())]
    drivers: Vec<String>,
    /// Judge every preset whose program is installed; with --file, those that read that file
    #[arg(long)]
    installed: bool,
    /// Only the cases whose id or clause matches, such as 'stack/*'; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    #[command(flatten)]
    edition: EditionFlag,
    /// Judge on this document and its real fonts, instead of the suite; .dvi may be left out
    #[arg(long, value_name = "DOC.dvi", conflicts_with_all = ["only", "shard"])]
    file: Option<PathBuf>,
    /// Stop at the first failure that fails the run
    #[arg(long, conflicts_with = "update_baseline")]
    fail_fast: bool,
    /// Run only the Kth of N equal parts; `dvitrip merge` joins their JSON reports
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Where each failure's files are left
    #[arg(long, value_name = "DIR", default_value = "dvitrip-failures")]
    failures: PathBuf,
    #[command(flatten)]
    driver: DriverFlags,
    #[command(flatten)]
    reports: ReportFlags,
    #[command(flatten)]
    fonts: FontFlags,
}

fn drivers_help() -> String {
    let presets = PEERS.map(|(name, _)| name).join(", ");
    format!("A preset ({presets}) or a driver file [default: the reference, on each output format]")
}

pub fn run(args: Args) -> Result<Outcome> {
    let edition = args.edition.number;
    let selected = select(&args.only, edition)?;
    let file = args.file.as_deref().map(files::find_document).transpose()?;
    let document = file.as_deref().map(files::read).transpose()?;
    let document = file.as_ref().zip(document.as_ref());
    let misfit = |driver: &Driver| match document {
        Some((path, bytes)) => {
            Some(format!("{} {}", path.display(), user_document::misfit(bytes, driver)?))
        }
        None => no_cases(&selected, driver),
    };
    let drivers = match &args.drivers[..] {
        named if args.installed => {
            args.driver.load_installed(named, edition, &|driver| misfit(driver).is_none())
        }
        [] => args.driver.load_all(&REFERENCES.map(str::to_owned)),
        named => args.driver.load_all(named),
    }?;
    if let Some(why) = drivers.iter().find_map(misfit) {
        bail!(why);
    }
    let (chosen, elsewhere) = args.shard.unwrap_or_default().split(selected);
    let mut fonts = args.fonts.fonts().for_documents();
    let gate = args.reports.open()?;
    let mut report = Report::new(Vec::new());
    report.shard = args.shard.map(|shard| [shard.index, shard.count]);
    report.edition = Some(edition);
    for driver in drivers {
        let subject = driver.report();
        let stops = |case: &CaseResult| args.fail_fast && gate.fails(&subject, case);
        let (chosen, elsewhere, failures, stops) = (&*chosen, &*elsewhere, &*args.failures, &stops);
        let (jobs, progress) = (args.driver.jobs(&driver), console::progress);
        let plan = Plan { chosen, elsewhere, edition, jobs, failures, progress, stops };
        let result = match document {
            Some((path, bytes)) => user_document::run(&driver, path, bytes, &mut fonts, &plan)?,
            None => suite::run(&Examiner::new(&driver), &plan)?,
        };
        let stopped = result.cases.iter().any(stops);
        report.drivers.push(result);
        gate.mark(&mut report);
        if !args.reports.update_baseline
            && let Some(result) = report.drivers.last()
        {
            let skips = file.as_ref().map_or_else(String::new, |_| text::skips(result));
            args.reports.say(&(text::failures(result) + &skips))?;
        }
        if stopped {
            break;
        }
    }
    note_spare_folder("--failures");
    args.reports.close(gate, report)
}
