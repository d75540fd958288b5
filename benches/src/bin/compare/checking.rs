//! What `check` costs beside the driver that it judges.

use std::fs;

use anyhow::{Context, Result, ensure};
use dvitrip::subject::{Driver, Inputs};
use dvitrip_corpus::CID_MAP;
use serde::Deserialize;

use crate::race::{Bench, time};

const CASES: &str = "--only level0.* --only dvi.* --only vf.*";
const ROUNDS: usize = 3;

#[derive(Deserialize)]
struct Report {
    drivers: [Results; 1],
}

#[derive(Deserialize)]
struct Results {
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Case {
    id: String,
    verdict: String,
}

/// The processor seconds of `check`, and the cases that it did not skip.
fn checked(bench: &Bench, preset: &str) -> Result<(f64, Vec<String>)> {
    let line = format!("dvitrip check {preset} {CASES} --json report.json");
    let (status, timing) = time(&mut bench.command(&line))?;
    ensure!(matches!(status.code(), Some(0 | 1)), "`{line}` could not run");
    let Report { drivers: [results] } =
        serde_json::from_slice(&fs::read(bench.folder.path().join("report.json"))?)?;
    let judged = results.cases.into_iter().filter(|case| case.verdict != "skip");
    Ok((timing.processor_seconds, judged.map(|case| case.id).collect()))
}

/// The processor seconds of the driver alone, run once on each of these cases.
fn alone(bench: &Bench, driver: &Driver, ids: &[String]) -> Result<f64> {
    let run = |id: &String| {
        let case = dvitrip_corpus::cases().iter().find(|case| case.id == *id);
        let first_page = case.context("an unknown case")?.build(driver.dpi).first_page.unwrap_or(1);
        let inputs = Inputs { dpi: driver.dpi, first_page, ..Inputs::default() };
        let folder = bench.folder.path().join("cases").join(id);
        // A run's folder has these, and an exported case does not.
        fs::create_dir_all(folder.join(".tmp"))?;
        fs::write(folder.join("fonts").join(CID_MAP), "")?;
        Ok(time(&mut driver.command(&driver.line(&inputs), &folder, &inputs))?.1.processor_seconds)
    };
    ids.iter().map(run).sum()
}

/// Prints the table.
pub fn compare(bench: &Bench) -> Result<()> {
    bench.once(&format!("dvitrip export cases {CASES}"))?;
    println!(
        "| `check` | Cases | Processor time | The driver's own | Ratio |\n|---|--:|--:|--:|--:|"
    );
    for preset in ["dvips", "dvipdfmx"] {
        eprintln!("timing: check {preset}");
        let (driver, mut whole, mut own, mut cases) =
            (Driver::load(preset)?, f64::MAX, f64::MAX, 0);
        for _ in 0..ROUNDS {
            let (seconds, ids) = checked(bench, preset)?;
            (whole, own) = (whole.min(seconds), own.min(alone(bench, &driver, &ids)?));
            cases = ids.len();
        }
        println!("| {preset} | {cases} | {whole:.1} s | {own:.1} s | {:.2} |", whole / own);
    }
    Ok(())
}
