//! `dvitrip bench`: times drivers on the same documents.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use dvitrip_corpus::{WORKLOADS, cases, workload};

use super::Outcome;
use super::render::flags::FontFlags;
use super::trials::DriverFlags;
use crate::bench::history::{self, Record};
use crate::bench::{self, Entrant, Refusal, Timing, chart};
use crate::check::{Document, Examiner, own, progress};
use crate::driver::Driver;
use crate::read::Format;
use crate::{console, files};

/// Time drivers on the same documents, beside the reference
///
/// A driver is timed only where its output is right. The reference writes the driver's own format
/// if it can, and otherwise PCL.
#[derive(clap::Args)]
pub struct Args {
    /// Presets or driver files. With none, only the chart is drawn
    #[arg(value_name = "DRIVER", required_unless_present_all = ["history", "chart"])]
    drivers: Vec<String>,
    /// Time this document instead of the generated ones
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
    text.parse()
        .ok()
        .filter(|ratio: &f64| *ratio > 0.0 && ratio.is_finite())
        .ok_or("expected a positive number")
}

/// The name of the reference that a driver is compared with.
fn rival(driver: &Driver) -> String {
    let format = match driver.output {
        Format::Png | Format::Pbm | Format::Troff => driver.output.extension(),
        Format::Meta => "meta",
        Format::Trace | Format::Dvitype => "trace",
        _ => "pcl",
    };
    format!(
        "reference-{format}{}",
        if driver.dpi == 300 { String::new() } else { format!("@{}", driver.dpi) }
    )
}

/// The user's drivers, and then the references that they need.
fn field(args: &Args) -> Result<Vec<Driver>> {
    let names: Vec<_> = args.drivers.iter().map(String::as_str).collect();
    let mut drivers: Vec<_> =
        args.driver.load_all(&names)?.into_iter().map(|(driver, _)| driver).collect();
    for index in 0..drivers.len() {
        let (name, dpi) = (rival(&drivers[index]), drivers[index].dpi);
        if drivers.iter().all(|driver| driver.name != name) {
            drivers.push(Driver {
                dpi,
                name: name.clone(),
                ..Driver::load(name.split('@').next().unwrap_or_default())?
            });
        }
    }
    Ok(drivers)
}

/// Returns the timings, and what is said of each output that was wrong.
fn time(args: &Args, drivers: &[Driver]) -> Result<(Vec<Timing>, Vec<String>)> {
    let names: Vec<String> = match &args.file {
        Some(path) => {
            vec![files::printable(path.file_name().unwrap_or_default().as_encoded_bytes())]
        }
        None => WORKLOADS
            .into_iter()
            .filter(|name| {
                args.workload.is_empty() || args.workload.iter().any(|chosen| chosen == name)
            })
            .map(str::to_owned)
            .collect(),
    };
    let bar = progress("bench", drivers.len() * (names.len() + 1) * (args.runs as usize + 1));
    let (examiners, mut fonts): (Vec<_>, _) =
        (drivers.iter().map(Examiner::new).collect(), args.fonts.search());
    // The first heat, a page of one glyph, gives the cost of starting up.
    let (mut heats, mut wrong): (Vec<Vec<Entrant<'_>>>, _) = (Vec::new(), Vec::new());
    for name in [None].into_iter().chain(names.iter().map(Some)) {
        let mut heat = Vec::new();
        for examiner in examiners.iter().filter(|examiner| {
            heats.first().is_none_or(|first| {
                first.iter().any(|entrant| entrant.driver.name == examiner.driver.name)
            })
        }) {
            let driver = examiner.driver;
            let document = match (name, &args.file) {
                (None, _) => cases()[0].build(driver.dpi).into(),
                (Some(_), Some(path)) => own::open(path, driver, &mut fonts)?,
                (Some(name), None) => Document {
                    sample: workload(name, driver.dpi, args.pages).context("no such workload")?,
                    real: None,
                    undescribed: true,
                },
            };
            let what = name.map_or("a page of one glyph", String::as_str);
            bar.set_message(format!("checking {} on {what}", driver.name));
            match Entrant::admit(examiner, &document)? {
                Ok(entrant) => heat.push(entrant),
                Err(Refusal::Skipped(reason)) => bar.suspend(|| {
                    args.say(&format!("{} is not timed on {what}: {reason}\n", driver.name))
                })?,
                Err(Refusal::Wrong(how)) => wrong.push(format!(
                    "{} is not timed on {what}, since its output is wrong: {how}",
                    driver.name
                )),
            }
            bar.inc(1);
        }
        heats.push(heat);
    }
    bar.set_message("timing");
    for round in 0..args.runs as usize {
        for heat in &mut heats {
            // Each round starts with another driver, so that none always follows the same one.
            for place in 0..heat.len() {
                let index = (place + round) % heat.len();
                heat[index].time()?;
                bar.inc(1);
            }
        }
    }
    bar.finish_and_clear();
    let mut timings = Vec::new();
    for (name, heat) in names.iter().zip(&heats[1..]) {
        for entrant in heat {
            let startup = heats[0].iter().find(|other| other.driver.name == entrant.driver.name);
            let reference = heat.iter().find(|other| other.driver.name == rival(entrant.driver));
            timings.extend(
                startup
                    .zip(reference)
                    .map(|(startup, reference)| entrant.timing(name, startup, reference)),
            );
        }
    }
    Ok((timings, wrong))
}

pub fn run(args: Args) -> Result<Outcome> {
    let drivers = field(&args)?;
    args.file.iter().for_each(|path| files::protect(path));
    args.fonts.fonts.iter().for_each(|folder| files::protect_fonts(folder));
    for (flag, path) in
        [("--history", &args.history), ("--chart", &args.chart), ("--json", &args.json)]
    {
        path.iter().try_for_each(|path| files::prepare(flag, path))?;
    }
    let mut records = args.history.as_deref().map(history::load).transpose()?.unwrap_or_default();
    let mut faults = Vec::new();
    if !args.drivers.is_empty() {
        let timings;
        (timings, faults) = time(&args, &drivers)?;
        let is_users = |t: &&Timing| t.driver != t.reference || args.drivers.contains(&t.driver);
        ensure!(
            !faults.is_empty() || timings.iter().any(|t| is_users(&t)),
            "nothing was timed: every document was skipped"
        );
        for t in timings
            .iter()
            .filter(is_users)
            .filter(|t| args.max_ratio.is_some_and(|limit| t.ratio.median > limit))
        {
            faults.push(format!(
                "{} takes {:.2} times as long as {} on {}, which is more than --max-ratio",
                t.driver, t.ratio.median, t.reference, t.workload
            ));
        }
        let text =
            format!(
                "{}Medians of {} interleaved runs, with the least and the greatest.\n",
                bench::table(&timings),
                args.runs
            ) + &faults.iter().flat_map(|fault| ["FAILED: ", fault, "\n"]).collect::<String>();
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
