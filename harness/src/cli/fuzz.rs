//! `dvitrip fuzz`: judges a driver on random documents.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail};

use super::Outcome;
use super::trials::{DriverFlags, note_spare_folder, span};
use crate::campaign::{Campaign, Extent};
use crate::check::Shard;
use crate::interrupt::{self, Interrupted};
use crate::report::baseline::Baseline;
use crate::report::findings;
use crate::text::printable;
use crate::{console, files};

/// Judge a driver on random valid documents, and shrink each failure
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip fuzz dvips --time 10m --baseline known.txt
  dvitrip fuzz mydriver.toml --seed 7 --cases 1000 -o findings")]
pub struct Args {
    /// A preset or a driver file
    #[arg(value_name = "DRIVER")]
    name: String,
    /// The same seed gives the same documents [default: a new one, which is printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many documents, over all shards
    #[arg(long, value_name = "N", default_value = "300")]
    cases: NonZero<usize>,
    /// Go on for this long instead, such as 10m
    #[arg(long, value_name = "SPAN", value_parser = span, conflicts_with = "cases")]
    time: Option<Duration>,
    /// Where each finding gets a folder [default: dvitrip-findings/DRIVER]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Leave out the features whose cases this file lists as failing
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Judge only every Nth document, from the Kth; give each shard the same seed
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Stop at the first finding
    #[arg(long)]
    fail_fast: bool,
    #[command(flatten)]
    driver: DriverFlags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let baseline = args.baseline.as_deref().map(Baseline::load).transpose()?.unwrap_or_default();
    let driver = args.driver.load(&args.name)?;
    // Shards must agree on their seed.
    let seed = args.seed.unwrap_or_else(|| {
        if args.shard.is_some() { 0 } else { RandomState::new().hash_one(0) % 1_000_000 }
    });
    let folder = args.output.clone().unwrap_or_else(|| {
        PathBuf::from("dvitrip-findings").join(files::unique_name(&driver.name))
    });
    let mut campaign = Campaign::new(&driver, seed, baseline.cases_of(&driver.name), &folder);
    if let Some(flaw) = campaign.examiner.calibration(driver.dpi)?.flaw {
        console::say(&(findings::uncalibrated(&driver.name, &flaw) + "\n"))?;
        return Ok(Outcome::Faulty);
    }
    if args.output.is_some() {
        files::make_folder(&folder).context("-o must name a folder that can be written")?;
    }
    console::say(&format!("Fuzzing {} with --seed {seed}\n", driver.name))?;
    let (documents, shard) = (args.cases.get(), args.shard.unwrap_or_default());
    let Args { time, fail_fast, .. } = args;
    let extent = Extent { documents, time, shard, fail_fast, jobs: args.driver.jobs(&driver) };
    let bar = console::progress(&driver.name, args.time.map_or(documents / shard.count, |_| 0));
    interrupt::save_results();
    let result = campaign.run(&extent, &bar, |new| {
        let text: String = new.iter().map(|one| findings::finding(&driver.name, one)).collect();
        // With no one left to read of findings, the campaign ends.
        Ok(bar.suspend(|| io::stdout().write_all(printable(text.as_bytes()).as_bytes()))?)
    });
    bar.finish_and_clear();
    console::say(&findings::campaign(&campaign))?;
    note_spare_folder("-o");
    match result {
        // Ctrl-C is a usual way to end a campaign, and its findings still count.
        Err(error) if !error.is::<Interrupted>() || campaign.findings.is_empty() => Err(error),
        _ if campaign.judged == 0 && shard.count == 1 => bail!("nothing was judged"),
        _ => Ok(Outcome::faulty_if(!campaign.findings.is_empty())),
    }
}
