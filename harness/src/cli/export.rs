//! `dvitrip export`: writes the cases as files.

use std::path::PathBuf;

use anyhow::{Result, bail};
use dvitrip_corpus::cases;
use dvitrip_driver::Rounding;

use super::Outcome;
use super::trials::EditionFlag;
use crate::check::{no_cases, select};
use crate::console;
use crate::export::{self, Export, INDEX};
use crate::subject::Driver;

/// Write each case's document, fonts and expected trace, with an index in cases.json
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvitrip export cases --only 'vf/*' --dpi 600
  dvitrip export cases --driver grodvi")]
pub struct Args {
    /// The folder for the cases, in which an earlier export is replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Only the cases whose id or clause matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    /// The cases that this preset or driver file reads, made for its device [default: those in DVI,
    /// unless --only matches none of them]
    #[arg(long, value_name = "DRIVER")]
    driver: Option<String>,
    #[command(flatten)]
    edition: EditionFlag,
    /// The resolution of the fonts, and of the traces' pixels
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(72..=1200))]
    dpi: u32,
    /// The rule for the traces' pixels: level0, dvitype or exact
    #[arg(long, value_name = "RULE", default_value = "level0")]
    rounding: Rounding,
}

pub fn run(Args { folder, only, driver, edition, dpi, rounding }: Args) -> Result<Outcome> {
    let mut chosen = select(&only, edition.number)?;
    let driver = driver.as_deref().map(Driver::load).transpose()?;
    if let Some(why) = driver.as_ref().and_then(|driver| no_cases(&chosen, driver)) {
        bail!(why);
    }
    // A script that reads each case's doc.dvi must not meet another kind of file.
    let first = chosen.first().map(|&at| cases()[at].input());
    let input = driver.as_ref().map(|driver| driver.input).or(first);
    chosen.retain(|&at| Some(cases()[at].input()) == input);
    let device = driver.as_ref().map(Driver::device).unwrap_or_default();
    export::run(&Export { folder: &folder, dpi, rounding, device }, &chosen)?;
    console::say(&format!(
        "Wrote {} cases to {}; {INDEX} lists them.\n",
        chosen.len(),
        folder.display()
    ))?;
    Ok(Outcome::Well)
}
