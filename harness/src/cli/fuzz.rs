//! `dvitrip fuzz`: judges a driver on random documents.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::num::NonZero;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use indicatif::ProgressBar;

use super::Outcome;
use super::trials::{DriverFlags, Shard, span};
use crate::check::progress;
use crate::fuzz::{Campaign, Finding};
use crate::interrupt::{self, Interrupted};
use crate::report::baseline::Baseline;
use crate::report::text;
use crate::{console, files};

/// The documents that are judged before their failures are shrunk.
const ROUND: usize = 32;

/// Judge a driver on random valid documents, and shrink each failure
#[derive(clap::Args)]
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

fn show(driver: &str, finding: &Finding) -> String {
    let mut out = format!(
        "{} {driver} {}\n",
        finding.result.verdict.to_string().to_uppercase(),
        finding.result.id
    );
    text::field(&mut out, "result", &finding.result.message);
    text::field(
        &mut out,
        "shrunk to",
        &format!(
            "{} bytes, with a listing, fonts and pictures in {}",
            finding.size,
            finding.folder.display()
        ),
    );
    format!("{out}  reproduce  {}\n\n", finding.result.reproduce.as_deref().unwrap_or_default())
}

fn rounds(args: &Args, campaign: &mut Campaign<'_>, bar: &ProgressBar) -> Result<()> {
    let (start, shard) = (Instant::now(), args.shard.unwrap_or_default());
    let enough = |campaign: &Campaign<'_>| {
        args.fail_fast && !campaign.findings.is_empty()
            || args.time.is_some_and(|time| start.elapsed() >= time)
    };
    let mut numbers = (0..args.time.map_or(args.cases.get(), |_| usize::MAX))
        .filter(|&number| shard.holds(number))
        .peekable();
    while numbers.peek().is_some() && !enough(campaign) {
        let (round, known): (Vec<_>, _) = (
            numbers.by_ref().take(ROUND.max(4 * args.driver.jobs())).collect(),
            campaign.findings.len(),
        );
        bar.set_length(bar.length().unwrap_or(0).max(bar.position() + round.len() as u64));
        let result = campaign.round(&round, args.driver.jobs(), bar, enough);
        let new: String = campaign.findings[known..]
            .iter()
            .map(|finding| show(&campaign.examiner.driver.name, finding))
            .collect();
        // With no one left to read of findings, the campaign ends.
        bar.suspend(|| io::stdout().write_all(files::printable(new.as_bytes()).as_bytes()))?;
        bar.set_message(format!("{} found", campaign.findings.len()));
        result?;
    }
    Ok(())
}

pub fn run(args: Args) -> Result<Outcome> {
    let baseline = args.baseline.as_deref().map(Baseline::load).transpose()?.unwrap_or_default();
    let (driver, _) = args.driver.load(&args.name)?;
    // Shards must agree on their seed.
    let seed = args.seed.unwrap_or_else(|| {
        if args.shard.is_some() { 0 } else { RandomState::new().hash_one(0) % 1_000_000 }
    });
    let folder = args.output.clone().unwrap_or_else(|| {
        PathBuf::from("dvitrip-findings").join(files::unique_name(&driver.name))
    });
    let mut campaign = Campaign::new(&driver, seed, baseline.cases_of(&driver.name), &folder);
    if let Err(flaw) = campaign.examiner.offset()? {
        console::say(&format!(
            "{} fails on a page with one glyph, so nothing can be judged: {}\n",
            driver.name, flaw.text
        ))?;
        return Ok(Outcome::Faulty);
    }
    if args.output.is_some() {
        files::make_folder(&folder)?;
    }
    console::say(&format!("Fuzzing {} with --seed {seed}\n", driver.name))?;
    let bar = progress(
        &driver.name,
        args.time.map_or(args.cases.get() / args.shard.unwrap_or_default().count, |_| 0),
    );
    interrupt::save_results();
    let result = rounds(&args, &mut campaign, &bar);
    bar.finish_and_clear();
    let failed: usize = campaign.findings.iter().map(|finding| finding.documents.len()).sum();
    let mut summary = format!(
        "{}: {} documents, {failed} failed, {} distinct\n",
        driver.name,
        campaign.judged,
        campaign.findings.len()
    );
    if let Some(reason) = campaign.skipped.first() {
        summary += &format!(
            "  {} more could not be judged, the first since {reason}\n",
            campaign.skipped.len()
        );
    }
    summary.extend(campaign.examiner.notes().iter().map(|note| format!("  note: {note}\n")));
    for finding in &campaign.findings {
        summary += &format!(
            "  {:>5} x {:>4} bytes  {}\n",
            finding.documents.len(),
            finding.size,
            finding.folder.display()
        );
    }
    console::say(&summary)?;
    match result {
        // Ctrl-C is a usual way to end a campaign, and its findings still count.
        Err(error) if !error.is::<Interrupted>() || campaign.findings.is_empty() => Err(error),
        _ if campaign.judged == 0 && args.shard.unwrap_or_default().count == 1 => {
            bail!("nothing was judged")
        }
        _ => Ok(Outcome::faulty_if(!campaign.findings.is_empty())),
    }
}
