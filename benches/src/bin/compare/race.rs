//! Times whole processes, in turns.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// One run of a command, or the best of several.
#[derive(Clone, Copy)]
pub struct Timing {
    pub milliseconds: f64,
    /// The processor time of the command and of all that it has waited for.
    pub processor_seconds: f64,
    /// In bytes.
    pub memory: u64,
    pub written: u64,
}

/// Runs a command in silence.
pub fn time(command: &mut Command) -> Result<(ExitStatus, Timing)> {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let (start, program) = (Instant::now(), command.get_program().to_owned());
    let child = command.spawn();
    let ended = child.with_context(|| format!("cannot run {}", program.display()))?.wait4()?;
    let timing = Timing {
        milliseconds: start.elapsed().as_secs_f64() * 1000.0,
        processor_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        memory: ended.rusage.maxrss,
        written: 0,
    };
    Ok((ended.status, timing))
}

pub struct Bench {
    pub folder: tempfile::TempDir,
    pub dvitrip: PathBuf,
}

impl Bench {
    /// A command line, whose words are parted by single spaces.
    pub fn command(&self, line: &str) -> Command {
        let (program, arguments) = line.split_once(' ').unwrap_or((line, ""));
        let mut command =
            Command::new(if program == "dvitrip" { &self.dvitrip } else { Path::new(program) });
        command.args(arguments.split(' ')).current_dir(&self.folder);
        command
    }

    /// Runs a command that must succeed. What it writes into the folder `out` is removed.
    pub fn once(&self, line: &str) -> Result<Timing> {
        let out = self.folder.path().join("out");
        fs::create_dir(&out)?;
        let (status, timing) = time(&mut self.command(line))?;
        ensure!(status.success(), "`{line}` failed");
        let written =
            fs::read_dir(&out)?.map(|file| Ok(file?.metadata()?.len())).sum::<Result<u64>>()?;
        ensure!(written > 1 << 20 || !line.contains("out/"), "`{line}` wrote next to nothing");
        fs::remove_dir_all(out)?;
        Ok(Timing { written, ..timing })
    }

    /// Runs the commands in turn, so that a slow spell of the machine falls on all alike. Gives the
    /// least time of each, and the most memory.
    pub fn race(&self, rounds: usize, lines: &[String]) -> Result<Vec<Timing>> {
        eprintln!("timing: {}", lines.join("\n        "));
        let mut best = lines.iter().map(|line| self.once(line)).collect::<Result<Vec<_>>>()?;
        for _ in 1..rounds {
            for (line, best) in lines.iter().zip(&mut best) {
                let run = self.once(line)?;
                best.milliseconds = best.milliseconds.min(run.milliseconds);
                best.memory = best.memory.max(run.memory);
            }
        }
        Ok(best)
    }
}
