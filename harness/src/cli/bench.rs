//! `dvitrip bench`: times drivers on the same documents.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::value_parser;
use dvitrip_corpus::WORKLOADS;

use super::Outcome;
use super::flags::FontFlags;
use super::trials::DriverFlags;
use crate::outcome::Reason;
use crate::subject::Driver;
use crate::timing::history::{self, Record};
use crate::timing::{self, Course, Timing, chart};
use crate::{console, files};

/// Time drivers on the same documents, beside the reference
///
/// A driver is timed only where its output is right. The reference writes the driver's own format
/// if it can, and otherwise PCL. Beside a postprocessor, it only reads the document.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip bench dvips dvipng
  dvitrip bench mydriver.toml --file thesis.dvi --history bench.jsonl --chart bench.svg")]
pub struct Args {
    /// Presets or driver files. With none, only the chart is drawn
    #[arg(value_name = "DRIVER", required_unless_present_all = ["history", "chart"])]
    drivers: Vec<String>,
    /// Time this document instead of the generated ones; .dvi may be left out
    #[arg(long, value_name = "DOC.dvi", conflicts_with_all = ["workload", "pages"])]
    file: Option<PathBuf>,
    /// Only these generated documents
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = WORKLOADS)]
    workload: Vec<String>,
    /// Pages in each generated document
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u32).range(1..=2000))]
    pages: u32,
    /// Timed runs of each driver on each document
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = value_parser!(u32).range(1..))]
    runs: u32,
    /// Exit with status 1 if a driver's median time is more than this many times the reference's
    #[arg(long, value_name = "RATIO", value_parser = ratio)]
    max_ratio: Option<f64>,
    /// Append the results to this file
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,
    /// What the history calls this run, such as a commit
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    /// Draw the history, or else this run, as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Write this run's results as JSON
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    driver: DriverFlags,
    #[command(flatten)]
    fonts: FontFlags,
}

impl Args {
    fn say(&self, text: &str) -> Result<()> {
        Ok(console::say_beside(&[&self.json, &self.chart], text)?)
    }
}

fn ratio(text: &str) -> Result<f64, &'static str> {
    let ratio = text.parse().ok().filter(|ratio: &f64| *ratio > 0.0 && ratio.is_finite());
    ratio.ok_or("expected a positive number")
}

/// Returns the timings, and what is said of each output that was wrong.
fn time(
    args: &Args,
    drivers: &[Driver],
    fonts: &files::Fonts,
) -> Result<(Vec<Timing>, Vec<String>)> {
    let is_chosen =
        |name: &&str| args.workload.is_empty() || args.workload.iter().any(|one| one == name);
    let workloads = WORKLOADS.into_iter().filter(is_chosen);
    let courses = match &args.file {
        Some(path) => vec![Course::File(path)],
        None => workloads.map(|name| Course::Workload(name, args.pages)).collect(),
    };
    let (bar, mut wrong) = (console::progress("bench", 0), Vec::new());
    let mut refused = |driver: &Driver, course: Course<'_>, reason| {
        let what = format!("{} is not timed on {}", driver.name, course.name());
        match reason {
            Reason::Flaw(flaw) => wrong.push(format!("{what}, since its output is wrong: {flaw}")),
            skip => bar.suspend(|| args.say(&format!("{what}: {skip}\n")))?,
        }
        Ok(())
    };
    let (runs, mut fonts) = (args.runs as usize, fonts.for_documents());
    let timings = timing::race(drivers, &courses, runs, &mut fonts, &bar, &mut refused);
    bar.finish_and_clear();
    Ok((timings?, wrong))
}

pub fn run(mut args: Args) -> Result<Outcome> {
    let (mut drivers, fonts) = (args.driver.load_all(&args.drivers)?, args.fonts.fonts());
    timing::add_rivals(&mut drivers)?;
    args.file = args.file.as_deref().map(files::find_document).transpose()?;
    for (flag, path) in
        [("--history", &args.history), ("--chart", &args.chart), ("--json", &args.json)]
    {
        path.iter().try_for_each(|path| files::prepare(flag, path))?;
    }
    let mut records = args.history.as_deref().map(history::load).transpose()?.unwrap_or_default();
    let mut faults = Vec::new();
    if !args.drivers.is_empty() {
        let timings;
        (timings, faults) = time(&args, &drivers, &fonts)?;
        let named: Vec<_> = timings.iter().filter(|timing| timing.is_of(&args.drivers)).collect();
        ensure!(
            !faults.is_empty() || !named.is_empty(),
            "nothing was timed: every document was skipped"
        );
        faults.extend(named.iter().filter_map(|timing| timing.excess(args.max_ratio?)));
        let mut text = timing::table(&timings, args.runs);
        text.extend(faults.iter().flat_map(|fault| ["FAILED: ", fault, "\n"]));
        let record = Record::new(args.label.clone(), timings);
        records = match &args.history {
            Some(path) => history::append(path, &record)?,
            None => vec![record.clone()],
        };
        args.json.iter().try_for_each(|path| {
            files::write(path, serde_json::to_string_pretty(&record)? + "\n")
        })?;
        args.say(&text)?;
    }
    if let Some(path) = &args.chart {
        ensure!(!records.is_empty(), "the history is empty, so there is nothing to draw");
        files::write(path, chart::draw(&records))?;
    }
    Ok(Outcome::faulty_if(!faults.is_empty()))
}
