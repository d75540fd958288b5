//! `dvitrip export`: writes the cases as files.

use std::path::PathBuf;

use anyhow::Result;
use dvitrip_driver::Rounding;

use super::Outcome;
use super::trials::EditionFlag;
use crate::check::select;
use crate::console;
use crate::export::{self, Export, INDEX};

/// Write each case's document, fonts and expected trace, with an index in cases.json
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvitrip export cases --only 'vf/*' --dpi 600")]
pub struct Args {
    /// The folder for the cases, in which an earlier export is replaced
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Only the cases whose id or clause matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    only: Vec<String>,
    #[command(flatten)]
    edition: EditionFlag,
    /// The resolution of the fonts, and of the traces' pixels
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(72..=1200))]
    dpi: u32,
    /// The rule for the traces' pixels: level0, dvitype or exact
    #[arg(long, value_name = "RULE", default_value = "level0")]
    rounding: Rounding,
}

pub fn run(Args { folder, only, edition, dpi, rounding }: Args) -> Result<Outcome> {
    let chosen = select(&only, edition.number)?;
    export::run(&Export { folder: &folder, dpi, rounding }, &chosen)?;
    console::say(&format!(
        "Wrote {} cases to {}; {INDEX} lists them.\n",
        chosen.len(),
        folder.display()
    ))?;
    Ok(Outcome::Well)
}
