//! `dvitrip shrink`: makes a user's failing document small.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use super::Outcome;
use super::flags::FontFlags;
use super::trials::{DriverFlags, note_spare_folder};
use crate::campaign::{Specimen, shrink};
use crate::check::{Document, Examiner, user_document};
use crate::console::{progress, say};
use crate::files;
use crate::interrupt::{self, Interrupted};
use crate::report::{findings, text};
use crate::subject::Driver;

const ADVICE: &str = "`dvitrip check --file` says if any page is skipped";

/// Shrink a document on which a driver fails, to a small one that fails in the same way
///
/// After Ctrl-C, the smallest document so far is written.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvitrip shrink dvips thesis.dvi -o small.dvi")]
pub struct Args {
    /// A preset or a driver file
    #[arg(value_name = "DRIVER")]
    name: String,
    /// The document on which it fails; .dvi may be left out
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The file to write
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

/// The failure that `check --file` sees, or else one that shows only in Ghostscript's picture, by
/// which most cases and `fuzz` go.
fn failure<'a>(
    driver: &'a Driver,
    document: &Document,
) -> Result<Option<(Examiner<'a>, Specimen<'a>)>> {
    let by_picture = driver.output.needs_ghostscript().then(|| Examiner::new(driver));
    for examiner in [Examiner::for_real_fonts(driver)].into_iter().chain(by_picture) {
        if let Some(flaw) = examiner.calibration(driver.dpi)?.flaw {
            bail!(findings::uncalibrated(&driver.name, &flaw));
        } else if let Some(specimen) = Specimen::of(&examiner, document.clone())? {
            return Ok(Some((examiner, specimen)));
        }
    }
    Ok(None)
}

pub fn run(args: Args) -> Result<Outcome> {
    ensure!(!files::is_stdout(&args.output), "-o must name a file");
    let driver = args.driver.load(&args.name)?;
    let name = driver.input.file_name().replace("doc", "shrunk");
    let target = if args.output.is_dir() { args.output.join(name) } else { args.output };
    let file = files::find_document(&args.file)?;
    let document = user_document::open(&file, &driver, &mut args.fonts.fonts().for_documents())?;
    files::prepare("-o", &target)?;
    let size = document.sample.bytes.len();
    let (examiner, specimen) = failure(&driver, &document)?.with_context(|| {
        let (name, file) = (&driver.name, file.display());
        format!("{name} does not fail on {file}, so there is nothing to shrink; {ADVICE}")
    })?;
    let bar = progress(&driver.name, 0)
        .with_style(indicatif::ProgressStyle::with_template("{prefix} {wide_msg}")?);
    // Each gain is saved at once, since Ctrl-C may leave no time for it.
    let save = |best: &Specimen<'_>| files::write(&target, &best.document.sample.bytes);
    save(&specimen)?;
    interrupt::save_results();
    let shrunk = shrink(&examiner, specimen, &bar, &save)?;
    bar.finish_and_clear();
    let (best, folder) = (&shrunk.best, examiner.folder(&args.failures, "shrunk"));
    let (folder, evidence) = examiner.keep(&best.document, &best.trial, best.failure(), &folder)?;
    let mut out = format!("Shrunk {size} bytes to {} in {}\n", best.size(), target.display());
    text::field(&mut out, "result", best.flaw());
    text::field(
        &mut out,
        "files",
        format!("a listing, fonts and pictures are in {}", folder.display()),
    );
    say(&format!("{out}  reproduce  {}\n", evidence.reproduce.unwrap_or_default()))?;
    note_spare_folder("--failures");
    if shrunk.interrupted { Err(Interrupted.into()) } else { Ok(Outcome::Well) }
}
