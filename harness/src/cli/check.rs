//! `dvitrip check`: judges drivers on the suite, or on a user's document.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::Outcome;
use super::render::flags::FontFlags;
use super::reports::{Gate, ReportFlags};
use super::trials::{self, DriverFlags, EditionFlag, Shard};
use crate::check::suite::{self, Plan};
use crate::check::{Examiner, own};
use crate::driver::{Absent, Driver, PEERS, REFERENCES, preset_edition};
use crate::report::{CaseResult, DriverReport, Report, text};
use crate::{console, files};

/// Judge drivers, and say which clauses each one breaks
#[derive(clap::Args)]
pub struct Args {
    /// A preset (dvips, dvipng, dvipdfmx, dvisvgm, dvilj2p, dvilj4, dvitype, dvicopy, matplotlib)
    /// or a driver file [default: the reference, on each output format]
    #[arg(value_name = "DRIVER")]
    drivers: Vec<String>,
    /// Judge every preset whose program is installed
    #[arg(long)]
    installed: bool,
    /// Only the cases whose id or clause matches, such as 'stack/*'; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    #[command(flatten)]
    edition: EditionFlag,
    /// Judge on this document and its real fonts, instead of the suite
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

impl Args {
    /// Each driver with its version. All are tried before any case runs.
    fn drivers(&self) -> Result<Vec<(Driver, Option<String>)>> {
        let mut names: Vec<&str> = self.drivers.iter().map(String::as_str).collect();
        if names.is_empty() && !self.installed {
            names.extend(REFERENCES);
        }
        let mut drivers = self.driver.load_all(&names)?;
        let is_wanted = |name: &&str| {
            self.installed && !names.contains(name) && preset_edition(name) <= self.edition.number
        };
        for name in PEERS.iter().map(|&(name, _)| name).filter(is_wanted) {
            match self.driver.load(name) {
                Ok(driver) => {
                    let is_twin = drivers.iter().any(|(other, _)| other.name == name);
                    ensure!(
                        !is_twin,
                        "a driver file and an installed preset are both called `{name}`; change `name` in the file"
                    );
                    drivers.push(driver);
                }
                Err(error) if error.is::<Absent>() => {
                    console::warn(format_args!("left out {error:#}"))
                }
                Err(error) => return Err(error),
            }
        }
        ensure!(!drivers.is_empty(), "no preset's program is installed");
        Ok(drivers)
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let selected = trials::select(&args.only, args.edition)?;
    let shard = args.shard.unwrap_or_default();
    let (chosen, elsewhere): (Vec<_>, Vec<_>) =
        selected.into_iter().enumerate().partition(|&(place, _)| shard.holds(place));
    let drivers = args.drivers()?;
    let mut fonts = args.fonts.search();
    args.file.iter().for_each(|path| files::protect(path));
    let gate = Gate::open(&args.reports)?;
    let mut report = Report::new(Vec::new());
    report.shard = args.shard.map(|shard| [shard.index, shard.count]);
    report.edition = Some(args.edition.number);
    for (driver, program) in drivers {
        let subject = DriverReport::new(&driver, Vec::new());
        let stops = |case: &CaseResult| args.fail_fast && gate.fails(&subject, case);
        let plan = Plan {
            chosen: chosen.iter().map(|&(_, index)| index).collect(),
            elsewhere: elsewhere.iter().map(|&(_, index)| index).collect(),
            edition: args.edition.number,
            jobs: args.driver.jobs(),
            failures: &args.failures,
            stops: &stops,
        };
        let mut result = match &args.file {
            Some(path) => own::run(&driver, &own::open(path, &driver, &mut fonts)?, &plan)?,
            None => suite::run(&Examiner::new(&driver), &plan)?,
        };
        let stopped = result.cases.iter().any(stops);
        result.program = program;
        report.drivers.push(result);
        gate.mark(&mut report);
        if let Some(result) = report.drivers.last().filter(|_| !args.reports.update_baseline) {
            let skips = args.file.as_ref().map_or_else(String::new, |_| text::skips(result));
            args.reports.say(&(text::failures(result) + &skips))?;
        }
        if stopped {
            break;
        }
    }
    gate.close(report)
}
