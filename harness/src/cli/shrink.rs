//! `dvitrip shrink`: makes a user's failing document small.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::Outcome;
use super::render::flags::FontFlags;
use super::trials::{DriverFlags, say};
use crate::check::{Examiner, own, progress};
use crate::driver::Interrupted;
use crate::files::{self, Output};
use crate::fuzz::{Specimen, shrink};
use crate::report::text;

/// Shrink a document on which a driver fails, to a small one that fails in the same way
///
/// After Ctrl-C, the smallest document so far is written.
#[derive(clap::Args)]
pub struct Args {
    /// A preset or a driver file
    #[arg(value_name = "DRIVER")]
    name: String,
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The DVI file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where its fonts, listing and pictures are left
    #[arg(long, value_name = "DIR", default_value = "dvitrip-failures")]
    failures: PathBuf,
    #[command(flatten)]
    driver: DriverFlags,
    #[command(flatten)]
    fonts: FontFlags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let target = if args.output.is_dir() { args.output.join("shrunk.dvi") } else { args.output };
    let is_input = target
        .canonicalize()
        .is_ok_and(|path| args.file.canonicalize().is_ok_and(|input| input == path));
    ensure!(
        !is_input && target != Path::new("-"),
        "-o must name a file other than the document itself"
    );
    Output::create(&target)?;
    let (driver, _) = args.driver.load(&args.name)?;
    let document = own::open(&args.file, &driver, &mut args.fonts.search())?;
    let (examiner, size) = (Examiner::new(&driver), document.sample.dvi.len());
    if let Err(flaw) = examiner.offset()? {
        bail!(
            "{} fails on a page with one glyph, so nothing can be judged: {}",
            driver.name,
            flaw.text
        );
    }
    let Some(specimen) = Specimen::of(&examiner, document)? else {
        bail!(
            "{} does not fail on {}, so there is nothing to shrink; `dvitrip check --file` says if any page is skipped",
            driver.name,
            args.file.display()
        );
    };
    let bar = progress(&driver.name, 0)
        .with_style(indicatif::ProgressStyle::with_template("{prefix} {wide_msg}")?);
    let shrunk = shrink(&examiner, specimen, &bar)?;
    bar.finish_and_clear();
    let (best, folder) =
        (&shrunk.best, args.failures.join(files::safe_name(&driver.name)).join("shrunk"));
    files::write(&target, &best.document.sample.dvi)?;
    let evidence = examiner.keep(&best.document, &best.trial, best.failure(), &folder)?;
    let mut out = format!("Shrunk {size} bytes to {} in {}\n", best.size(), target.display());
    text::field(&mut out, "result", &best.trial.describe(best.failure()));
    text::field(
        &mut out,
        "files",
        &format!("a listing, fonts and pictures are in {}", folder.display()),
    );
    say(&format!("{out}  reproduce  {}\n", evidence.reproduce.unwrap_or_default()))?;
    if shrunk.interrupted { Err(Interrupted.into()) } else { Ok(Outcome::Well) }
}
