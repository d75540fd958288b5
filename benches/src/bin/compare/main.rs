//! Times dvitrip beside its peers, and prints the tables of `docs/performance.md`.

mod book;
mod checking;
mod race;

use std::process::Command;
use std::{env, fs};

use anyhow::{Result, ensure};

use crate::race::Bench;

/// The value of a line of a file in `/proc`.
fn field(path: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(path).ok()?;
    Some(text.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim().to_owned())
}

fn main() -> Result<()> {
    ensure!(!cfg!(debug_assertions), "the figures need a release build: run `cargo compare`");
    let mut build = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    build.args(["build", "--release", "--package", "dvitrip"]);
    ensure!(build.status()?.success(), "the build failed");
    let dvitrip = env::current_exe()?.with_file_name("dvitrip");
    let bench = Bench { folder: tempfile::tempdir()?, dvitrip };

    let processor = field("/proc/cpuinfo", "model name").unwrap_or_default();
    println!("Measured on {processor} with {} cores.\n", std::thread::available_parallelism()?);
    checking::compare(&bench)?;
    println!();
    book::compare(&bench)
}
