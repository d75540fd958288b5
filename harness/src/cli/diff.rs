//! `dvitrip diff`: compares two files by their marks.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::Outcome;
use super::flags::DocumentFlags;
use crate::diff::files::{Comparison, Input, Tally};
use crate::format::Target;
use crate::report::{differences, findings};
use crate::text::{printable, shown};
use crate::{console, files};

/// Compare two files, of the same or different formats, by their marks
///
/// Each is DVI, PDF, SVG, PostScript, PCL, troff output, a metafile, a trace, PNG or PBM. The layout
/// and page flags say how a DVI file is to be rendered. Exit status: 0 if they print the same pages, 1 if not.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  dvitrip diff story.dvi story.pdf --tolerance 2
  dvitrip diff old.pcl new.pcl -o difference.png")]
pub struct Args {
    /// The first file. In either name, .dvi may be left out, and in an image's, %d (or %03d) stands
    /// for each page's number
    a: PathBuf,
    /// The second file, in which marks are missing, extra or moved
    b: PathBuf,
    /// Write a PNG picture of the first page that differs or, with %d, of each: blue is only in A,
    /// red only in B
    #[arg(short = 'o', long, visible_alias = "output", value_name = "OUT")]
    picture: Option<PathBuf>,
    /// Let marks lie this many pixels apart
    #[arg(long, value_name = "PX", default_value_t = 0, value_parser = clap::value_parser!(u32).range(..=16))]
    tolerance: u32,
    /// List every difference on its own line
    #[arg(long)]
    all: bool,
    /// Render a DVI file as `--to ljplus` does: with its rounding, fonts, origin and page order
    #[arg(long)]
    ljplus: bool,
    #[command(flatten)]
    document: DocumentFlags,
}

fn warn(paths: [&PathBuf; 2], tally: &Tally) {
    for (path, found) in paths.iter().zip(&tally.findings) {
        found.iter().for_each(|finding| console::warn(findings::describe(path, finding.clone())));
    }
    for (font, dpi) in &tally.missing_fonts {
        let font = font.escape_debug();
        console::warn(format_args!(
            "warning: font {font} at {dpi} dpi was not found, so its glyphs could not be painted"
        ));
    }
}

/// A name with `%d` that is no document stands for the images of pages.
fn find(name: &Path) -> Result<PathBuf> {
    match files::find_document(name) {
        Err(_) if files::Pattern::of(name).is_some() => Ok(name.to_owned()),
        found => found,
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    dvitrip_driver::watch_inputs(files::protect);
    let paths = [&find(&args.a)?, &find(&args.b)?];
    let inputs = &[Input::open(paths[0])?, Input::open(paths[1])?];
    if let Some(picture) = &args.picture {
        ensure!(
            !paths.contains(&picture),
            "the pictures would replace the input {}",
            picture.display()
        );
    }
    let target = if args.ljplus { Target::Ljplus } else { Target::Pcl };
    let mut options = target.options();
    Input::adjust(inputs, &mut options)?;
    args.document.apply(&mut options);
    let comparison = Comparison {
        inputs,
        options: &target.on_sheet(options),
        fonts: &args.document.fonts.fonts(),
        tolerance: args.tolerance,
        within_reach: args.ljplus,
        picture: args.picture.as_deref(),
    };
    let show = |number, found: &[_]| {
        let listing = differences::listing(number, found, args.all);
        Ok(io::stdout().write_all(printable(listing.as_bytes()).as_bytes())?)
    };
    let tally = comparison.run(&show, |tally| warn(paths, tally))?;
    let (mut out, [a, b], [first, second]) =
        (io::stdout().lock(), paths.map(|path| shown(path)), tally.pages);
    if first != second {
        writeln!(out, "{a} has {first} page(s), and {b} has {second}")?;
    }
    if tally.differing > 0 {
        writeln!(out, "{} of {} page(s) differ", tally.differing, first.min(second))?;
        let used = comparison.options.dpi;
        for (name, input) in [a, b].iter().zip(inputs) {
            if let Some(dpi) = input.other_dpi(comparison.options) {
                writeln!(
                    out,
                    "{name} looks drawn at {dpi} dpi, but was compared at {used}: try --dpi {dpi}, with both files at that resolution"
                )?;
            }
        }
    } else if tally.is_same() {
        tally.check_complete()?;
        writeln!(out, "{a} and {b} print the same {first} page(s)")?;
    }
    Ok(Outcome::faulty_if(!tally.is_same()))
}
