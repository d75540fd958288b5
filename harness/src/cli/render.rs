//! `dvitrip render`: the reference driver as a program.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dvitrip_driver::Options;
use dvitrip_driver::dvi::File;

use super::flags::DocumentFlags;
use super::{Outcome, dialog};
use crate::console;
use crate::files::{self, Input};
use crate::format::{Format, Target};
use crate::render::{Rendered, Request};
use crate::report::findings::describe;

/// Convert a DVI file with the reference driver
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip render story.dvi --to png -o story-%d.png
  dvitrip render story --to pcl --dpi 600 --pages 2- -o story.pcl")]
pub struct Args {
    /// A DVI file, whose .dvi may be left out; or PDF, SVG, PostScript, PCL, troff output or a
    /// metafile, to see as an image
    file: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT")]
    to: Target,
    /// Where to write; - is standard output. In an image's name, %d (or %03d) is the page's place
    /// in the file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// With --to troff, also write DIR/devdvi/, the font descriptions for `grodvi -F DIR`
    #[arg(long, value_name = "DIR")]
    troff_fonts: Option<PathBuf>,
    /// In turning a metafile into either form, replace its includes, segments and strings
    #[arg(long)]
    expand: bool,
    /// Ask for the starting page, the page limit, the copies and the offset, as DVIplus does
    #[arg(long)]
    interactive: bool,
    #[command(flatten)]
    document: DocumentFlags,
}

impl Args {
    /// What the flags, and the answers to `--interactive`, ask for.
    fn options(&self) -> Result<Options> {
        let mut options = self.to.options();
        let folder = self.file.parent().filter(|folder| *folder != Path::new(""));
        options.include_folders.push(folder.unwrap_or(Path::new(".")).to_owned());
        self.document.apply(&mut options);
        if self.interactive {
            dialog::ask(&mut options, self.to).context("cannot read the answers")?;
        }
        Ok(options)
    }

    /// For a file that is not DVI.
    fn convert(&self, request: &Request<'_>, format: Format) -> Result<Rendered> {
        let mut options = self.options()?;
        let layout = &self.document.layout;
        options.dpi = layout.dpi.or_else(|| (format.dpi)(request.bytes)).unwrap_or(options.dpi);
        request.check_target(format)?;
        let dvi_only = [
            ("--start", options.start.is_some()),
            ("--reverse", options.reverse),
            ("--copies", options.copies > 1),
            ("--duplex", options.duplex),
            ("--mag", options.magnification.is_some()),
            ("--origin", options.origin.is_some()),
            ("--rotate", options.rotation != 0),
            ("--rounding", layout.rounding.is_some()),
        ];
        if let Some((flag, _)) = dvi_only.iter().find(|(_, given)| *given) {
            bail!("{flag} is for DVI, and {} is {format}", self.file.display());
        }
        request.convert(format, &options, self.expand)
    }
}

pub fn run(mut args: Args) -> Result<Outcome> {
    args.file = files::find_document(&args.file)?;
    let Args { file: input, output, to: target, .. } = &args;
    ensure!(
        args.troff_fonts.is_none() || target.describes_fonts,
        "--troff-fonts goes with --to troff"
    );
    dvitrip_driver::watch_inputs(files::protect);
    let (bytes, fonts) = (&Input::read(input)?, &args.document.fonts.fonts());
    let format = Format::of_input(input, bytes);
    let is_rewritten = format == Some(target.format) && target.format.rewrite.is_some();
    ensure!(
        !args.expand || is_rewritten,
        "--expand goes with a metafile and --to meta or meta-text"
    );
    let report = &|finding| console::warn(describe(input, finding));
    let request = Request { input, bytes, target: *target, output, fonts, report };
    let Rendered { is_faulty, pages, beside } = match (format, File::open(bytes)) {
        (Some(format), _) => args.convert(&request, format)?,
        (None, Ok(file)) => {
            request.document(&file, &args.options()?, args.troff_fonts.as_deref())?
        }
        (None, Err(refusal)) => {
            report(refusal);
            return Ok(Outcome::Faulty);
        }
    };
    if let Some(beside) = beside {
        let (kept, beside) = (output.display(), beside.display());
        console::warn(format_args!(
            "note: {kept} is kept; the {pages} page(s) that could be read are in {beside}"
        ));
    }
    Ok(Outcome::faulty_if(is_faulty))
}
