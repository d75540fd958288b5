//! The tests of `dvitrip fuzz` on the test driver.

use std::fs;

use libtest_mimic::Failed;
use rayon::prelude::*;

use crate::command::{Ran, dvitrip, test_driver};
use crate::documented;
use crate::faults::{self, Planted, Setup};

const DOCUMENTS: &str = "300";

/// The size of the first finding's document.
pub fn finding(Planted { name, setup, .. }: Planted) -> Result<u64, Failed> {
    let flags = ["--seed", "1", "--cases", DOCUMENTS, "--fail-fast", "--jobs", "1", "-o", "found"];
    let Ran { folder, status, printed } = dvitrip("fuzz", &test_driver(name, setup, ""), &flags)?;
    let documents = fs::read_dir(folder.path().join("found")).into_iter().flatten().flatten();
    match (status, documents.map(|entry| entry.path().join("doc.dvi")).find(|path| path.exists())) {
        (1, Some(path)) => Ok(fs::metadata(path)?.len()),
        _ => Err(format!("{name}: {printed}").into()),
    }
}

pub fn finds_and_shrinks() -> Result<(), Failed> {
    let faults: Vec<_> = faults::all().into_iter().filter(|fault| fault.fuzzed).collect();
    let sizes = faults.par_iter().map(|&fault| finding(fault)).collect::<Result<Vec<_>, _>>()?;
    let (count, largest) = (faults.len(), sizes.into_iter().max().unwrap_or(0));
    documented::row(&[
        &format!(
            "Faults in commands, positions and the colour stack that `fuzz` finds in {DOCUMENTS} documents"
        ),
        &format!("{count} of {count}, each shrunk to at most {largest} bytes"),
    ])
}

pub fn accuses_nobody(setup: Setup, seed: &str, documents: usize) -> Result<(), Failed> {
    let flags = ["--seed", seed, "--cases", &documents.to_string()];
    let Ran { status, printed, .. } = dvitrip("fuzz", &test_driver("", setup, ""), &flags)?;
    if status == 0 && printed.contains(&format!("{documents} documents, 0 failed")) {
        Ok(())
    } else {
        Err(printed.into())
    }
}

pub fn accuses_nobody_at_length() -> Result<(), Failed> {
    // A page in colour is 24 times as large.
    let runs = [
        (Setup::Images, "1", 1250),
        (Setup::Claimed, "2", 1250),
        (Setup::Trace, "3", 400),
        (Setup::Colors, "4", 100),
    ];
    runs.iter().try_for_each(|&(setup, seed, documents)| accuses_nobody(setup, seed, documents))?;
    let total: usize = runs.iter().map(|run| run.2).sum();
    documented::row(&["Findings of `fuzz` with no fault", &format!("0 in {total} documents")])
}
