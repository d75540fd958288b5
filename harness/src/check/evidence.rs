//! Leaves a failure on disk, with pictures and a command that repeats it.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use anyhow::Result;
use dvitrip_corpus::Input;
use dvitrip_driver::device;
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::font::FontSource;

use super::{Document, Examiner, Failure, Trial};
use crate::expect::{self, ExpectedPage};
use crate::files::{self, OwnedFolder};
use crate::format::{Job, Target};
use crate::judge::Judge;
use crate::model::{GlyphFinder, Ink, Page, Point, Raster, Rect, Sheet, point};
use crate::outcome::{Evidence, Flaw, Pictures};
use crate::read::Reading;

/// The least and the greatest size of a picture, and its least margin, in pixels.
const LEAST: Point = point(220, 120);
const GREATEST: Point = point(1300, 1000);
const MARGIN: i64 = 40;
/// The lines at the end of a driver's messages that a report shows.
const LOG_LINES: usize = 12;

/// Holds for a script that is run through a link, too.
const TO_OWN_FOLDER: &str = r#"cd "$(dirname -- "$(readlink -f -- "$0")")""#;

/// The part of a page that shows a flaw.
pub struct Snapshot {
    area: Rect,
    picture: Raster,
}

fn frame(focus: Rect, sheet: Rect) -> Rect {
    let focus = if focus.overlaps(sheet) {
        focus.meet(sheet)
    } else {
        Rect::pixel(focus.corner().zip(sheet.size(), |n, side| n.clamp(0, side)))
    };
    let size = focus.grown(MARGIN).size().zip(LEAST, i64::max).zip(GREATEST, i64::min);
    Rect::at(focus.corner() - (size - focus.size()).map(|spare| (spare / 2).max(MARGIN)), size)
}

/// The part of the sheet with a page's first marks.
fn first_marks(page: &ExpectedPage, origin: Point) -> Rect {
    let places = page
        .page
        .marks
        .iter()
        .take(8)
        .map(|mark| Rect::at(mark.window().map(|span| span.low), [30, 1]));
    places.reduce(Rect::join).unwrap_or(Rect::at([0, 0], [1, 1])).moved(origin)
}

impl Snapshot {
    pub fn of_first_page(document: &Document, trial: &Trial<'_>, flaw: &Flaw) -> Option<Self> {
        let Trial { expected, tolerances, run, .. } = trial;
        let (judge, page) = (Judge::new(expected, *tolerances), expected.pages.first()?);
        let mut snapshot = None;
        let read = run.read(&mut Reading::new(expected.dpi, &mut *document.fonts()), &mut |seen| {
            snapshot = Some(Self::new(&judge, page, &seen, flaw, &mut *document.fonts()));
            false
        });
        read.ok().and(snapshot)
    }

    pub(super) fn new(
        judge: &Judge<'_>,
        page: &ExpectedPage,
        seen: &Page,
        flaw: &Flaw,
        fonts: &mut dyn FontSource,
    ) -> Self {
        let take = |raster: &Raster| {
            let focus = flaw.focus.unwrap_or_else(|| first_marks(page, judge.origin));
            let area = frame(focus, raster.ink.bounds());
            Self { area, picture: raster.crop(area) }
        };
        match (&seen.picture, page.setup.rotation) {
            (Some(raster), 0) => take(raster),
            (Some(raster), degrees) => take(&raster.clone().turned(-degrees)),
            (None, degrees) if seen.is_drawn => {
                take(&judge.paint(page, &seen.turned(-degrees), fonts))
            }
            (None, _) => take(&judge.paint(page, seen, fonts)),
        }
    }
}

/// Each command with its byte offset.
pub fn listing(dvi: &[u8]) -> String {
    let mut text = String::new();
    if let Ok(file) = File::open(dvi) {
        let _ = writeln!(text, "{:6}: pre {}", 0, Op::Pre(file.preamble()));
        for (at, opcode, op) in file.commands().flatten().take(200_000) {
            let _ = writeln!(text, "{}", format!("{at:6}: {} {op}", op.name(opcode)).trim_end());
        }
    }
    text
}

impl Trial<'_> {
    /// The reference's page beside the driver's, at the driver's own origin.
    pub fn pictures(&self, document: &Document, failure: &Failure) -> Option<Pictures> {
        let page = self.expected.pages.get(failure.page.unwrap_or(0))?;
        let origin = Judge::new(&self.expected, self.tolerances).origin;
        let sheet = match document.sample.input {
            Input::Dvi => self.rendered(document, page, origin)?,
            Input::Troff => {
                let (dpi, mut fonts) = (self.expected.dpi, document.fonts());
                let unit = self.expected.scale / f64::from(dpi);
                let sheet = Sheet { origin, unit, ..Sheet::of(page.setup.paper, dpi) };
                sheet.paint(&page.with_paths(), &mut GlyphFinder::new(&mut *fonts, dpi))
            }
        };
        let (area, actual) = failure.snapshot.as_ref().map(|one| (one.area, &one.picture)).unzip();
        let area = area.unwrap_or_else(|| frame(first_marks(page, origin), sheet.ink.bounds()));
        let (expected, png) = (sheet.crop(area), |page: Raster| page.into_png(self.expected.dpi));
        let difference = actual.map(|actual| png(expected.difference(actual)));
        Some(Pictures::new(png(expected), actual.cloned().map(png), difference))
    }

    /// A page as the reference driver draws it.
    fn rendered(&self, document: &Document, page: &ExpectedPage, origin: Point) -> Option<Raster> {
        let mut options = expect::options(&document.sample, &self.tolerances);
        options.pages = vec![page.setup.number..=page.setup.number];
        options.origin = Some([origin.x.try_into().ok()?, origin.y.try_into().ok()?]);
        options.rounding = self.tolerances.rule.unwrap_or_default();
        let mut sheet = Raster::from(Ink::default());
        let (file, mut fonts) = (File::open(&document.sample.bytes).ok()?, document.fonts());
        let mut keep = |page: &device::Page, image| {
            sheet = Raster::from(image).turned(-page.rotation);
            Ok(())
        };
        Job::new(&file, &options, &mut *fonts, &mut |_| {}).images(Target::Png, &mut keep).ok()?;
        Some(sheet)
    }

    pub fn log_tail(&self) -> String {
        let log = self.run.plain_log();
        let lines = log.lines().filter(|line| !line.trim().is_empty());
        let lines: Vec<String> = lines.map(|line| line.chars().take(300).collect()).collect();
        lines[lines.len().saturating_sub(LOG_LINES)..].join("\n")
    }
}

impl Examiner<'_> {
    /// The folder for a failure called `name`, directly in `parent`.
    pub fn folder_in(&self, parent: &Path, name: &str) -> OwnedFolder {
        OwnedFolder::new(parent, name, format!("{} {name}", self.driver.name))
    }

    /// The same among the failures of several drivers.
    pub fn folder(&self, failures: &Path, name: &str) -> OwnedFolder {
        self.folder_in(&failures.join(files::unique_name(&self.driver.name)), name)
    }

    /// Writes the document, its fonts, the driver's output and the pictures into `folder`, and
    /// returns where that came to lie.
    pub fn keep(
        &self,
        document: &Document,
        trial: &Trial<'_>,
        failure: &Failure,
        folder: &OwnedFolder,
    ) -> Result<(PathBuf, Evidence)> {
        let mut contents = self.driver.contents(&trial.inputs, Path::new("."));
        trial.run.keep(&mut contents)?;
        let pictures = trial.pictures(document, failure);
        let command = self.driver.reproduction(&trial.inputs, Path::new("."));
        let script = format!("#!/bin/sh\n{TO_OWN_FOLDER} || exit\n{command}\n");
        let texts = [
            ("reproduce.sh", script),
            ("failure.txt", format!("{}\n", trial.flaw(trial.failures.first().unwrap_or(failure)))),
        ];
        contents.files.extend(texts.map(|(name, text)| (name.to_owned(), text.into_bytes())));
        if self.driver.input == Input::Dvi {
            contents
                .files
                .push(("listing.txt".to_owned(), listing(&trial.inputs.bytes).into_bytes()));
        }
        contents.files.extend(pictures.iter().flat_map(Pictures::files));
        let folder = folder.fill(&contents)?;
        let reproduce = Some(self.driver.reproduction(&trial.inputs, &folder));
        Ok((folder, Evidence { reproduce, log: trial.log_tail(), pictures }))
    }
}
