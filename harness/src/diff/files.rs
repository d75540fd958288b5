//! Reads two files side by side, and compares their pages.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, SyncSender};
use std::thread;

use anyhow::{Context, Result, anyhow, bail, ensure};
use dvitrip_driver::dvi::File;
use dvitrip_driver::{Cause, Diagnostic, Options};

use super::{COLOR_PIXELS, Comparer, Wanted, document, output};
use crate::files::{self, Fonts, Pattern};
use crate::format::Format;
use crate::model::{Page, Sheet};
use crate::outcome::Difference;
use crate::read::{Reading, image, meta};
use crate::subject::readable;
use crate::text::listed;

/// The share by which a picture may be larger or smaller than its sheet, as A4 is beside letter.
const OTHER_PAPER: f64 = 0.1;

pub struct Input {
    /// One file, or an image for each page.
    paths: Vec<PathBuf>,
    /// The contents of the first.
    bytes: Vec<u8>,
    format: Format,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let paths = match Pattern::of(path) {
            Some(pattern) if !path.exists() => pattern
                .files()
                .with_context(|| format!("no file is named like {}", path.display()))?,
            _ => vec![path.to_owned()],
        };
        paths.iter().for_each(|path| files::protect(path));
        let (bytes, name) = (files::read(&paths[0])?, paths[0].display());
        ensure!(!bytes.is_empty(), "{name} is empty");
        match Format::of(&paths[0], &bytes) {
            Some(format) => Ok(Self { paths, bytes, format }),
            None => {
                let known = Format::ALL.iter().filter(|format| format.is_recognised());
                bail!("{name} is not {}", listed(known, "or"))
            }
        }
    }

    /// Takes the resolution that the files state, and lets a document include what lies beside it.
    pub fn adjust(inputs: &[Self], options: &mut Options) -> Result<()> {
        let stated = inputs.iter().filter_map(|input| (input.format.dpi)(&input.bytes));
        (options.dpi, options.special_warnings) = (stated.max().unwrap_or(options.dpi), false);
        for document in inputs.iter().filter(|input| input.format.is_document) {
            options
                .include_folders
                .extend(std::path::absolute(&document.paths[0])?.parent().map(Path::to_owned));
        }
        Ok(())
    }

    /// The resolution of a PNG picture that seems not to have that of `options`: the one that it
    /// states, or else the one that its size suggests.
    pub fn other_dpi(&self, options: &Options) -> Option<u32> {
        let (header, own) = (image::header(&self.bytes)?, f64::from(options.dpi));
        let by_size = Sheet::chosen(options).dpi_for(header.size.map(i64::from));
        let by_size = by_size.filter(|dpi| (dpi / own - 1.0).abs() > OTHER_PAPER);
        header.dpi.or(by_size.map(|dpi| dpi.round() as u32)).filter(|&dpi| dpi != options.dpi)
    }

    /// Sends each page to be compared with `other`'s, and returns what its reader had to say.
    fn send(
        &self,
        other: &Self,
        job: &Comparison<'_>,
        pages: &SyncSender<Option<Page>>,
    ) -> Result<Vec<Diagnostic>> {
        let (mut fonts, mut findings, first) = (job.fonts.search(), Vec::new(), &self.paths[0]);
        // After a large page comes `None`, which is taken only when that page is gone.
        let mut sink = |page: Page| {
            let colored = page.picture.as_ref().and_then(|picture| picture.rgb.as_ref());
            let is_large = colored.is_some_and(|pixels| pixels.len() as u64 > COLOR_PIXELS / 4);
            pages.send(Some(page)).is_ok() && (!is_large || pages.send(None).is_ok())
        };
        if self.format.is_document {
            let file = File::open(&self.bytes).map_err(|fault| fault.in_file(first))?;
            let (wanted, mut report) =
                (Wanted::against(other.format), |finding| findings.push(finding));
            document(&file, job.options, &mut fonts, wanted, &mut report, &mut sink)
                .with_context(|| first.display().to_string())?;
        } else {
            let mut reading =
                Reading::of_file(first, &job.fonts.folders, job.options.dpi, &mut fonts);
            // A square image beside a metafile is a picture of the metafile's whole square.
            let square =
                image::header(&other.bytes).filter(|header| header.size.x == header.size.y);
            reading.meta_view =
                square.map_or(meta::View::Letter, |header| meta::View::Square(header.size.x));
            for (index, path) in self.paths.iter().enumerate() {
                let later = (index > 0).then(|| files::read(path)).transpose()?;
                let bytes = later.as_ref().unwrap_or(&self.bytes);
                let (format, bytes) = readable(self.format, bytes, job.options.dpi, false)
                    .and_then(|readable| Ok(readable?))
                    .with_context(|| path.display().to_string())?;
                output(format, &bytes, job.options, &mut reading, &mut sink)
                    .map_err(|fault| fault.in_file(path))?;
            }
            findings = reading.findings;
        }
        let findings: Vec<_> = findings.into_iter().map(|finding| finding.in_file(first)).collect();
        match findings.iter().find(|finding| finding.is_error()) {
            Some(error) => bail!("{error}"),
            None => Ok(findings),
        }
    }
}

/// How to compare two files.
pub struct Comparison<'a> {
    pub inputs: &'a [Input; 2],
    /// How a document is rendered.
    pub options: &'a Options,
    pub fonts: &'a Fonts,
    pub tolerance: u32,
    pub within_reach: bool,
    /// Where to draw the first page that differs or, with `%d`, each.
    pub picture: Option<&'a Path>,
}

/// What a comparison comes to.
#[derive(Default)]
pub struct Tally {
    pub pages: [usize; 2],
    pub differing: usize,
    /// What the reader of each file had to say.
    pub findings: [Vec<Diagnostic>; 2],
    /// The fonts whose glyphs could not be painted, each with its resolution.
    pub missing_fonts: Vec<(Arc<str>, u64)>,
}

impl Tally {
    pub fn is_same(&self) -> bool {
        self.differing == 0 && self.pages[0] == self.pages[1]
    }

    /// Fails if the files may differ in something that was not compared.
    pub fn check_complete(&self) -> Result<()> {
        let is_blind = self.findings.iter().all(|all| all.iter().any(|finding| finding.loses_text));
        ensure!(
            !is_blind,
            "both files lack a font, so not all of their text was compared; name its folder with --fonts"
        );
        match self.findings.iter().flatten().find(|finding| finding.cause != Cause::Input) {
            Some(unread) => bail!("what was read is the same, but not all was read: {unread}"),
            None => Ok(()),
        }
    }
}

/// Takes the number of a page that differs, and its differences.
type Show<'a> = &'a dyn Fn(usize, &[Difference]) -> Result<()>;

impl Comparison<'_> {
    /// `warn` is given the tally even if a file turns out to be malformed.
    pub fn run(&self, show: Show<'_>, warn: impl FnOnce(&Tally)) -> Result<Tally> {
        crate::model::check_sheet(self.options)?;
        self.picture.map_or(Ok(()), files::refuse_input)?;
        // Each file is read on a thread of its own, so that only a page or two is in memory.
        thread::scope(|scope| {
            let [(a, first), (b, second)] = [0, 1].map(|i| {
                let (sender, receiver) = mpsc::sync_channel(0);
                (
                    receiver,
                    scope.spawn(move || self.inputs[i].send(&self.inputs[1 - i], self, &sender)),
                )
            });
            let tally = self.compare([a, b].map(|pages| pages.into_iter().flatten()), show);
            let [first, second] = [first, second].map(|reader| {
                reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            let findings = [&first, &second].map(|read| read.as_deref().unwrap_or(&[]).to_vec());
            let tally = Tally { findings, ..tally? };
            warn(&tally);
            first.and(second).map(|_| tally)
        })
    }

    fn compare(&self, mut pages: [impl Iterator<Item = Page>; 2], show: Show<'_>) -> Result<Tally> {
        let (mut fonts, mut tally) = (self.fonts.search(), Tally::default());
        let mut comparer = Comparer::new(self.options, &mut fonts);
        (comparer.tolerance, comparer.within_reach) = (self.tolerance, self.within_reach);
        comparer.figure_edge =
            self.inputs[0].format.figure_edge.max(self.inputs[1].format.figure_edge);
        for number in 1.. {
            let pair = pages.each_mut().map(Iterator::next);
            tally.pages = [0, 1].map(|i| tally.pages[i] + usize::from(pair[i].is_some()));
            let (a, b) = match pair {
                [Some(a), Some(b)] => (a, b),
                [None, None] => break,
                _ => continue,
            };
            let fits = comparer.check_size([&a, &b], self.picture.is_some());
            fits.map_err(|refusal| anyhow!("page {number}: {}", refusal.message))?;
            let found = comparer.compare(&a, &b);
            if found.is_empty() {
                continue;
            }
            tally.differing += 1;
            show(number, &found)?;
            let name = |path| {
                Pattern::of(path)
                    .map(|pattern| pattern.name(number))
                    .or((tally.differing == 1).then(|| path.to_owned()))
            };
            if let Some(path) = self.picture.and_then(name) {
                files::write(&path, comparer.picture(&a, &b).into_png(self.options.dpi))?;
            }
        }
        Ok(Tally { missing_fonts: Vec::from_iter(comparer.glyphs.missing), ..tally })
    }
}
