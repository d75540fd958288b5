//! Runs one driver on one document, again and again.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

use super::{Spread, Timing};
use crate::check::{Document, Examiner, Outcome, own};
use crate::driver::{Driver, Ending, Inputs, run_watched};
use crate::files::Temporary;

#[derive(Clone, Copy, Deserialize, Serialize)]
struct Measurement {
    seconds: f64,
    cpu_seconds: f64,
    peak_bytes: u64,
    status: Option<i32>,
}

/// Runs a command and writes what it cost to `result`. A child's peak memory starts at that of its
/// parent, so this is called in a fresh process, not in the one that holds the workloads.
pub fn measure(result: &Path, command: &[OsString]) -> Result<()> {
    let start = Instant::now();
    let usage = Command::new(&command[0]).args(&command[1..]).spawn()?.wait4()?;
    let (seconds, cpu) = (start.elapsed().as_secs_f64(), usage.rusage.utime + usage.rusage.stime);
    let measurement = Measurement {
        seconds,
        cpu_seconds: cpu.as_secs_f64(),
        peak_bytes: usage.rusage.maxrss,
        status: usage.status.code(),
    };
    Ok(std::fs::write(result, serde_json::to_vec(&measurement)?)?)
}

/// A driver with a document on which its output is right.
pub struct Entrant<'a> {
    pub driver: &'a Driver,
    inputs: Inputs,
    ending: Ending,
    marks: usize,
    measurements: Vec<Measurement>,
}

/// Why a driver is not timed.
pub enum Refusal {
    Skipped(String),
    Wrong(String),
}

impl<'a> Entrant<'a> {
    /// Judges one run, which also warms the caches.
    pub fn admit(examiner: &Examiner<'a>, document: &Document) -> Result<Result<Self, Refusal>> {
        let trial = match examiner.trial(document)? {
            Ok(trial) => trial,
            Err(reason) => return Ok(Err(Refusal::Skipped(reason))),
        };
        let doubts = own::doubts(document, examiner.driver, &trial);
        let lost_pages = trial.failures.first().is_some_and(|failure| failure.page.is_none())
            || trial.outcome() == Outcome::Crash;
        if let Some(index) = own::firm_failure(&trial, &doubts).or(lost_pages.then_some(0)) {
            return Ok(Err(Refusal::Wrong(trial.describe(&trial.failures[index]))));
        }
        let marks =
            trial.expected.pages.iter().map(|page| page.marks.len() + page.sketches.len()).sum();
        Ok(Ok(Self {
            driver: examiner.driver,
            inputs: trial.inputs,
            ending: trial.run.ending,
            marks,
            measurements: Vec::new(),
        }))
    }

    pub fn time(&mut self) -> Result<()> {
        let (driver, inputs, folder) = (self.driver, &self.inputs, Temporary::folder()?);
        let folder = folder.path();
        driver.lay_out(inputs, folder)?;
        let (own, result) =
            (driver.command(&driver.run, folder, inputs.dpi, 1), folder.join("measurement.json"));
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg("measure")
            .arg(&result)
            .arg("--")
            .arg(own.get_program())
            .args(own.get_args())
            .current_dir(folder);
        command.envs(own.get_envs().filter_map(|(key, value)| Some((key, value?))));
        let ending = run_watched(
            &command,
            [&folder.join("stdout.log"), &folder.join("stderr.log")],
            inputs.time(driver.timeout),
            None,
        )?;
        ensure!(ending == Ending::Exited(0), "a timed run of {} {ending}", driver.name);
        let measurement: Measurement = serde_json::from_slice(&std::fs::read(&result)?)
            .context("the measurement is damaged")?;
        ensure!(
            measurement.status.map(Ending::Exited) == Some(self.ending),
            "a timed run of {} did not end as the checked one did",
            driver.name
        );
        self.measurements.push(measurement);
        Ok(())
    }

    fn spread(&self, value: impl Fn(&Measurement) -> f64) -> Spread {
        Spread::of(self.measurements.iter().map(value))
    }

    pub fn timing(&self, workload: &str, startup: &Self, reference: &Self) -> Timing {
        let startup_seconds = startup.spread(|run| run.seconds);
        Timing {
            driver: self.driver.name.clone(),
            workload: workload.to_owned(),
            marks: self.marks,
            seconds: self.spread(|run| run.seconds),
            cpu_seconds: self.spread(|run| run.cpu_seconds),
            startup_seconds,
            seconds_per_mark: self.spread(|run| {
                (run.seconds - startup_seconds.median).max(0.0) / self.marks.max(1) as f64
            }),
            peak_bytes: self.spread(|run| run.peak_bytes as f64),
            // Runs of one round met the same load, which their ratio cancels.
            ratio: Spread::of(
                self.measurements
                    .iter()
                    .zip(&reference.measurements)
                    .map(|(own, other)| own.seconds / other.seconds),
            ),
            reference: reference.driver.name.clone(),
        }
    }
}
