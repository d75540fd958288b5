//! `dvitrip render`: the reference driver as a program.

mod dialog;
pub(super) mod flags;
pub(super) mod input;
pub(super) mod numbered;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dvitrip_driver::device::{Image, Images, Metafile, Page, Pcl, Trace, Troff};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::{Device, Diagnostic, Error, Options, Summary, render};

use super::lint::describe;
use super::{Outcome, convert};
use crate::console;
use crate::files::{self, Output};
use crate::read::Format;
use flags::{FontFlags, LayoutFlags, PageFlags};
use input::Input;
use numbered::Pattern;

/// Convert a DVI file with the reference driver
#[derive(clap::Args)]
pub struct Args {
    /// A DVI file; or PCL, troff output or a metafile, to see as an image
    pub(super) file: PathBuf,
    /// The output format
    #[arg(long, value_name = "FORMAT")]
    pub(super) to: Target,
    /// Where to write; - is standard output. In an image's name, %d (or %03d) is the page's place
    /// in the file
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// With --to troff, also write DIR/devdvi/, the font descriptions for `grodvi -F DIR`
    #[arg(long, value_name = "DIR")]
    pub(super) troff_fonts: Option<PathBuf>,
    /// In turning a metafile into either form, replace its includes, segments and strings
    #[arg(long)]
    pub(super) expand: bool,
    /// Ask for the starting page, the page limit, the copies and the offset, as DVIplus does
    #[arg(long)]
    pub(super) interactive: bool,
    #[command(flatten)]
    pub(super) fonts: FontFlags,
    #[command(flatten)]
    pub(super) layout: LayoutFlags,
    #[command(flatten)]
    pub(super) pages: PageFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Target {
    /// PCL 5, at 300 or 600 dpi
    Pcl,
    /// PCL for the LaserJet Plus, with DVIplus's defaults
    Ljplus,
    /// groff's intermediate output, for grodvi
    Troff,
    /// A Radiance metafile
    Meta,
    /// A Radiance metafile, as text
    MetaText,
    /// An image of each page, in colour if the page is
    Png,
    /// An image of each page, in black and white
    Pbm,
    /// A line of JSON for each page and mark
    Trace,
}

impl Args {
    /// What the flags, and the answers to `--interactive`, ask for.
    pub(super) fn options(&self) -> Result<Options> {
        let ljplus = self.to == Target::Ljplus;
        let mut options = if ljplus { Options::dviplus() } else { Options::default() };
        let folder = self.file.parent().filter(|folder| *folder != Path::new(""));
        options.include_folders.push(folder.unwrap_or(Path::new(".")).to_owned());
        self.layout.apply(&mut options);
        self.pages.apply(&mut options);
        if self.interactive {
            let origin = if ljplus { [210, 100] } else { [options.dpi.into(); 2] };
            dialog::ask(&mut options, origin).context("cannot read the answers")?;
        }
        Ok(options)
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    ensure!(
        args.troff_fonts.is_none() || args.to == Target::Troff,
        "--troff-fonts goes with --to troff"
    );
    dvitrip_driver::watch_inputs(files::protect);
    let bytes = Input::read(&args.file)?;
    let format = convert::format_of(&args.file, &bytes);
    let is_expandable =
        format == Some(Format::Meta) && matches!(args.to, Target::Meta | Target::MetaText);
    ensure!(
        !args.expand || is_expandable,
        "--expand goes with a metafile and --to meta or meta-text"
    );
    if let Some(format) = format {
        return convert::render(&args, &bytes, format);
    }
    let file = match File::open(&bytes) {
        Ok(file) => file,
        Err(refusal) => {
            tell(&args.file, refusal);
            return Ok(Outcome::Faulty);
        }
    };
    let mut job = Job { args: &args, file, options: args.options()?, fonts: args.fonts.search() };
    let summary = match Pattern::of(&args.output) {
        Some(pattern) if matches!(args.to, Target::Png | Target::Pbm) => {
            job.write_files(&pattern)?
        }
        _ => job.write_one_file()?,
    };
    Ok(Outcome::faulty_if(summary.faulty))
}

/// Shows a finding. A closed standard error is no reason to lose the output.
pub(super) fn tell(input: &Path, diagnostic: Diagnostic) {
    let _ = io::stderr().write_all((describe(input, diagnostic) + "\n").as_bytes());
}

/// Puts output in its place, but never a part of a document in place of a whole one.
pub(super) fn commit(output: Output, path: &Path, pages: usize, cut_short: bool) -> Result<()> {
    if !cut_short {
        output.commit()?;
    } else if pages > 0
        && let Some(beside) = output.commit_partial()?
    {
        let (kept, beside) = (path.display(), beside.display());
        console::warn(format_args!(
            "note: {kept} is kept; the {pages} page(s) that could be read are in {beside}"
        ));
    }
    Ok(())
}

struct Job<'a> {
    args: &'a Args,
    file: File<'a>,
    options: Options,
    fonts: FontSearch,
}

impl Job<'_> {
    fn run<D: Device>(&mut self, device: &mut D) -> Result<Summary, Error> {
        let mut report = |diagnostic| tell(&self.args.file, diagnostic);
        render(&self.file, &self.options, &mut self.fonts, device, &mut report)
    }

    fn images(&mut self, sink: Sink<'_>) -> Result<Summary, Error> {
        let png = self.args.to == Target::Png;
        self.run(&mut if png { Images::colored(sink) } else { Images::monochrome(sink) })
    }

    fn encoder(&self) -> impl Fn(&Image, &mut dyn Write) -> io::Result<()> + Sync + use<> {
        let (png, dpi) = (self.args.to == Target::Png, self.options.dpi);
        move |image, out| if png { image.write_png(out, dpi) } else { image.write_pnm(out) }
    }

    fn write_files(&mut self, pattern: &Pattern<'_>) -> Result<Summary> {
        ensure!(self.options.copies == 1, "with a file for each page, there can be no copies");
        let encode = self.encoder();
        let summary = pattern.write(
            |image, bytes| encode(image, bytes),
            // A blank side has no place in the file, and so no name.
            |save| {
                self.images(&mut |page, image| match page.number {
                    0 => Ok(()),
                    number => save(number, image),
                })
            },
        );
        Ok(summary??)
    }

    fn write_one_file(&mut self) -> Result<Summary> {
        let Args { to, output: path, troff_fonts, .. } = self.args;
        let mut output = Output::create(path)?;
        let mut buffer = BufWriter::with_capacity(1 << 16, &mut output);
        let mut descriptions = Vec::new();
        let out: &mut dyn Write = &mut buffer;
        let result = match to {
            Target::Pcl => self.run(&mut Pcl::new(out)),
            Target::Ljplus => self.run(&mut Pcl::ljplus(out)),
            Target::Meta => self.run(&mut Metafile::binary(out)),
            Target::MetaText => self.run(&mut Metafile::text(out)),
            Target::Trace => self.run(&mut Trace::new(out)),
            Target::Troff => {
                let mut troff = Troff::new(out);
                self.run(&mut troff).inspect(|_| descriptions = troff.descriptions())
            }
            Target::Png | Target::Pbm => {
                // PBM images may follow one another in a file. PNG images may not.
                let mut room = if *to == Target::Png { 1 } else { usize::MAX };
                let encode = self.encoder();
                self.images(&mut |_, image| {
                    room = room.checked_sub(1).ok_or_else(|| io::Error::other(ONE_PAGE))?;
                    encode(&image, out)
                })
            }
        };
        let flushed = buffer.into_inner().map(drop).map_err(|error| error.into_error().into());
        let summary = match result.and_then(|summary| flushed.map(|()| summary)) {
            Ok(summary) => summary,
            Err(Error::Output(error)) => {
                return Err(error).context(format!("cannot write {}", path.display()));
            }
            Err(error) => bail!("{}: {error}", self.args.file.display()),
        };
        if let Some(folder) = troff_fonts.as_ref().filter(|_| summary.pages > 0) {
            files::write_all(&folder.join("devdvi"), &descriptions)?;
        }
        commit(output, path, summary.pages, summary.cut_short)?;
        Ok(summary)
    }
}

type Sink<'a> = &'a mut dyn FnMut(&Page, Image) -> io::Result<()>;

pub(super) const ONE_PAGE: &str =
    "a PNG file holds one page; put %d in its name, or choose one with --pages";
