//! Runs one driver on one document, again and again.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

use super::{Spread, Timing};
use crate::check::{Caveats, Document, Examiner};
use crate::files::Temporary;
use crate::outcome::{Ending, NoVerdict, Reason};
use crate::subject::{Driver, Inputs, run_watched};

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
    let (peak_bytes, status) = (usage.rusage.maxrss, usage.status.code());
    let measurement = Measurement { seconds, cpu_seconds: cpu.as_secs_f64(), peak_bytes, status };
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

pub enum Admission<'a> {
    Admitted(Entrant<'a>),
    /// For a skip or a flaw.
    Refused(Reason),
}

impl<'a> Entrant<'a> {
    /// Judges one run, which also warms the caches.
    pub fn admit(examiner: &Examiner<'a>, document: &Document) -> Result<Admission<'a>> {
        let (driver, trial) = match examiner.trial(document) {
            Err(NoVerdict::Skip(skip)) => return Ok(Admission::Refused(skip.into())),
            trial => (examiner.driver, trial?),
        };
        let is_broken = trial.failures.first().is_some_and(|failure| failure.page.is_none());
        if let Some(index) =
            Caveats::new(document, driver, &trial).firm_failure(&trial).or(is_broken.then_some(0))
        {
            return Ok(Admission::Refused(trial.flaw(&trial.failures[index]).into()));
        }
        let pages = trial.expected.pages.iter();
        let marks = pages.map(|page| page.page.marks.len() + page.figures.len()).sum();
        let (inputs, ending) = (trial.inputs, trial.run.ending);
        Ok(Admission::Admitted(Self { driver, inputs, ending, marks, measurements: Vec::new() }))
    }

    pub fn time(&mut self) -> Result<()> {
        let (driver, inputs, folder) = (self.driver, &self.inputs, Temporary::folder()?);
        let folder = folder.path();
        driver.lay_out(inputs, folder)?;
        let (own, result) =
            (driver.command(&driver.line(inputs), folder, inputs), folder.join("measurement.json"));
        let mut command = Command::new(std::env::current_exe()?);
        command.current_dir(folder).arg("measure").arg(&result).arg("--");
        command.arg(own.get_program()).args(own.get_args());
        command.envs(own.get_envs().filter_map(|(key, value)| Some((key, value?))));
        let [out, err] = ["stdout.log", "stderr.log"].map(|name| folder.join(name));
        let ending = run_watched(&command, [&out, &err], inputs.time(driver.timeout), None)?;
        ensure!(ending == Ending::Exited(0), "a timed run of {} {ending}", driver.name);
        let measurement: Measurement = serde_json::from_slice(&std::fs::read(&result)?)
            .context("the measurement is damaged")?;
        let is_same = measurement.status.map(Ending::Exited) == Some(self.ending);
        ensure!(is_same, "a timed run of {} did not end as the checked one did", driver.name);
        self.measurements.push(measurement);
        Ok(())
    }

    fn spread(&self, value: impl Fn(&Measurement) -> f64) -> Spread {
        Spread::of(self.measurements.iter().map(value))
    }

    pub fn timing(&self, workload: &str, startup: &Self, reference: &Self) -> Timing {
        let startup_seconds = startup.spread(|run| run.seconds);
        // Runs of one round met the same load, which their ratio cancels.
        let rounds = self.measurements.iter().zip(&reference.measurements);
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
            ratio: Spread::of(rounds.map(|(own, other)| own.seconds / other.seconds)),
            reference: reference.driver.name.clone(),
        }
    }
}
