//! `dvitrip diff`: compares two files by their marks.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use anyhow::{Context, Result, anyhow, bail, ensure};
use dvitrip_driver::dvi::File;
use dvitrip_driver::{Cause, Diagnostic, Options};

use super::Outcome;
use super::convert::{check_sheet, reading};
use super::render::flags::{FontFlags, LayoutFlags, PageFlags};
use super::render::numbered::Pattern;
use super::render::tell;
use crate::diff::{self, Comparer, Difference, Kind, Language, Page, Wanted};
use crate::read::{Format, image, meta, pcl};
use crate::{console, files};

/// Lines that are shown for a page, without `--all`.
const LINES: usize = 20;
/// This many marks that have moved alike share one line.
const CROWD: usize = 5;

/// Compare two files, of the same or different formats, by their marks
///
/// Each is DVI, PCL, troff output, a metafile, a trace, PNG or PBM. The layout and page flags say
/// how a DVI file is to be rendered. Exit status: 0 if they print the same pages, 1 if not.
#[derive(clap::Args)]
pub struct Args {
    /// The first file. In an image's name, %d (or %03d) stands for each page's number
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
    fonts: FontFlags,
    #[command(flatten)]
    layout: LayoutFlags,
    #[command(flatten)]
    pages: PageFlags,
}

struct Input {
    /// One file, or an image for each page.
    paths: Vec<PathBuf>,
    /// The contents of the first.
    bytes: Vec<u8>,
    format: Format,
}

/// What could not be compared in a file.
struct Gaps {
    /// Whether a font is missing.
    text: bool,
    /// The first thing that its reader passed over.
    unread: Option<Diagnostic>,
}

impl Input {
    fn open(path: &Path) -> Result<Self> {
        let paths = match Pattern::of(path).filter(|_| !path.exists()) {
            Some(pattern) => numbered(&pattern)
                .with_context(|| format!("no file is named like {}", path.display()))?,
            None => vec![path.to_owned()],
        };
        let (bytes, name) = (files::read(&paths[0])?, paths[0].display());
        ensure!(!bytes.is_empty(), "{name} is empty");
        match Format::of(&paths[0], &bytes) {
            Some(format @ (Format::Ps | Format::Pdf)) => {
                bail!("{name} is {format}; turn it into PNG or PBM first, with Ghostscript")
            }
            Some(format) => Ok(Self { paths, bytes, format }),
            None => bail!("{name} is not DVI, PCL, troff output, a metafile, a trace, PNG or PBM"),
        }
    }

    /// The resolution that the file says it has.
    fn dpi(&self) -> Option<u32> {
        match self.format {
            Format::Pcl => Some(pcl::resolution(&self.bytes)),
            Format::Png => image::header(&self.bytes)?.dpi,
            _ => None,
        }
    }

    /// Sends each page to be compared with `other`'s. Returns what had to be left out.
    fn send(
        &self,
        other: &Self,
        args: &Args,
        options: &Options,
        pages: &SyncSender<Option<Page>>,
    ) -> Result<Gaps> {
        let (mut fonts, mut findings) = (args.fonts.search(), Vec::new());
        // `None` is taken only when the next page is asked for, and by then this one is gone.
        let mut sink = |page: Page| {
            let waits = page.is_large();
            pages.send(Some(page)).is_ok() && (!waits || pages.send(None).is_ok())
        };
        if self.format == Format::Dvi {
            let file = File::open(&self.bytes).map_err(|fault| fault.in_file(&self.paths[0]))?;
            let wanted = Wanted::against(other.format);
            diff::document(
                &file,
                options,
                &mut fonts,
                wanted,
                &mut |finding| findings.push(finding),
                &mut sink,
            )
            .with_context(|| self.paths[0].display().to_string())?;
        } else {
            let mut reading =
                reading(&self.paths[0], self.format, options.dpi, &args.fonts, &mut fonts);
            // A square image beside a metafile is a picture of the metafile's whole square.
            let square =
                image::header(&other.bytes).filter(|header| header.size[0] == header.size[1]);
            reading.meta_view =
                square.map_or(meta::View::Letter, |header| meta::View::Square(header.size[0]));
            for (index, path) in self.paths.iter().enumerate() {
                let later = (index > 0).then(|| files::read(path)).transpose()?;
                diff::output(
                    self.format,
                    later.as_ref().unwrap_or(&self.bytes),
                    options,
                    &mut reading,
                    &mut sink,
                )
                .map_err(|fault| fault.in_file(path))?;
            }
            findings = reading.findings;
        }
        if let Some(error) = findings.iter().find(|finding| finding.is_error()) {
            bail!("{}", error.clone().in_file(&self.paths[0]));
        }
        let lacks_font = |finding: &Diagnostic| {
            finding.clause == "level0.4.4" && finding.message.ends_with("left out")
        };
        let unread = findings.iter().find(|finding| finding.cause != Cause::Input);
        let unread = unread.map(|finding| finding.clone().in_file(&self.paths[0]));
        let gaps = Gaps { text: findings.iter().any(lacks_font), unread };
        findings.into_iter().for_each(|finding| tell(&self.paths[0], finding));
        Ok(gaps)
    }
}

/// The files that a pattern names, in the order of their numbers.
fn numbered(pattern: &Pattern<'_>) -> Option<Vec<PathBuf>> {
    let first = std::path::absolute(pattern.name(1)).ok()?;
    let names = std::fs::read_dir(first.parent()?).ok()?.flatten().map(|entry| entry.file_name());
    let mut numbers = std::collections::BTreeSet::new();
    for name in names {
        let text = name.to_string_lossy();
        // Any ending of a run of digits may be the number, if the pattern has a digit before it.
        let endings = text
            .split(|c: char| !c.is_ascii_digit())
            .flat_map(|run| (0..run.len()).map(|at| &run[at..]));
        numbers.extend(
            endings
                .filter_map(|digits| digits.parse().ok())
                .filter(|&number| pattern.name(number).file_name() == Some(&name)),
        );
    }
    (!numbers.is_empty()).then(|| numbers.into_iter().map(|number| pattern.name(number)).collect())
}

pub fn run(args: Args) -> Result<Outcome> {
    dvitrip_driver::watch_inputs(files::protect);
    let inputs = [Input::open(&args.a)?, Input::open(&args.b)?];
    let language = if args.ljplus { Language::Ljplus } else { Language::Pcl };
    let mut options = language.options();
    options.dpi = inputs.iter().filter_map(Input::dpi).max().unwrap_or(options.dpi);
    options.special_warnings = false;
    args.layout.apply(&mut options);
    args.pages.apply(&mut options);
    for document in inputs.iter().filter(|input| input.format == Format::Dvi) {
        options
            .include_folders
            .extend(std::path::absolute(&document.paths[0])?.parent().map(Path::to_owned));
    }
    let options = language.on_sheet(options);
    check_sheet(&options)?;
    inputs.iter().flat_map(|input| &input.paths).for_each(|path| files::protect(path));
    if let Some(picture) = &args.picture {
        ensure!(
            ![&args.a, &args.b].contains(&picture),
            "the pictures would replace the input {}",
            picture.display()
        );
        files::refuse_input(picture)?;
    }

    // Each file is read on a thread of its own, so that only a page or two is in memory.
    let (tally, sent) = thread::scope(|scope| {
        let [(a, first), (b, second)] = [0, 1].map(|i| {
            let (sender, receiver) = mpsc::sync_channel(0);
            let (inputs, args, options) = (&inputs, &args, &options);
            (receiver, scope.spawn(move || inputs[i].send(&inputs[1 - i], args, options, &sender)))
        });
        let tally = compare(&args, &options, a.into_iter().flatten(), b.into_iter().flatten());
        (
            tally,
            [first, second].map(|reader| {
                reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
        )
    });
    let (Tally { pages, differing }, [first, second]) = (tally?, sent);
    let (first, second) = (first?, second?);
    let is_blind = first.text && second.text;

    let (mut out, [a, b]) = (
        io::stdout().lock(),
        [&args.a, &args.b].map(|path| files::printable(path.as_os_str().as_encoded_bytes())),
    );
    if pages[0] != pages[1] {
        writeln!(out, "{a} has {} page(s), and {b} has {}", pages[0], pages[1])?;
    }
    if differing > 0 {
        writeln!(out, "{differing} of {} page(s) differ", pages[0].min(pages[1]))?;
    } else if pages[0] == pages[1] {
        ensure!(
            !is_blind,
            "both files lack a font, so not all of their text was compared; name its folder with --fonts"
        );
        if let Some(unread) = first.unread.or(second.unread) {
            bail!("what was read is the same, but not all was read: {unread}");
        }
        writeln!(out, "{a} and {b} print the same {} page(s)", pages[0])?;
    }
    Ok(Outcome::faulty_if(differing > 0 || pages[0] != pages[1]))
}

#[derive(Default)]
struct Tally {
    pages: [usize; 2],
    differing: usize,
}

fn compare(
    args: &Args,
    options: &Options,
    mut a: impl Iterator<Item = Page>,
    mut b: impl Iterator<Item = Page>,
) -> Result<Tally> {
    let (mut fonts, mut tally) = (args.fonts.search(), Tally::default());
    let mut comparer = Comparer::new(options, &mut fonts);
    (comparer.tolerance, comparer.within_reach) = (args.tolerance, args.ljplus);
    for number in 1.. {
        let pair = [a.next(), b.next()];
        tally.pages = [0, 1].map(|i| tally.pages[i] + usize::from(pair[i].is_some()));
        let (a, b) = match pair {
            [Some(a), Some(b)] => (a, b),
            [None, None] => break,
            _ => continue,
        };
        comparer
            .check_size(&a, &b, args.picture.is_some())
            .map_err(|refusal| anyhow!("page {number}: {}", refusal.message))?;
        let found = comparer.compare(&a, &b);
        if found.is_empty() {
            continue;
        }
        tally.differing += 1;
        io::stdout()
            .write_all(files::printable(listing(number, &found, args.all).as_bytes()).as_bytes())?;
        let name = |path: &PathBuf| {
            Pattern::of(path)
                .map(|pattern| pattern.name(number))
                .or((tally.differing == 1).then(|| path.clone()))
        };
        if let Some(path) = args.picture.as_ref().and_then(name) {
            files::write(&path, comparer.picture(&a, &b).into_png(options.dpi))?;
        }
    }
    for font in comparer.missing_fonts() {
        console::warn(format_args!(
            "warning: font {font} was not found, so its glyphs could not be painted"
        ));
    }
    Ok(tally)
}

/// What differs on a page. Unless `all`, it fits on a screen.
fn listing(number: usize, found: &[Difference], all: bool) -> String {
    let (mut lines, mut rest) = (Vec::new(), found.iter().collect::<Vec<_>>());
    while !rest.is_empty() && !all && lines.len() < LINES {
        let first @ Difference { kind, what, at: [x, y] } = rest.remove(0);
        let crowd = 1 + rest.iter().filter(|other| other.kind == *kind).count();
        lines.push(match kind {
            Kind::Moved(by) if crowd >= CROWD => {
                rest.retain(|other| other.kind != *kind);
                let hint = if by.map(f64::abs) == [75.0, 150.0] || by.map(f64::abs) == [15.0, 50.0]
                {
                    "; for a LaserJet Plus, try --ljplus"
                } else {
                    ""
                };
                format!(
                    "moved: {crowd} marks, {}, from {what} at ({x}, {y}) on{hint}",
                    diff::direction(*by)
                )
            }
            _ => first.to_string(),
        });
    }
    if all {
        lines.extend(rest.iter().map(ToString::to_string));
    } else if !rest.is_empty() {
        lines.push(format!("and {} more; --all lists them", rest.len()));
    }
    format!("page {number}: {} difference(s)\n  {}\n", found.len(), lines.join("\n  "))
}
