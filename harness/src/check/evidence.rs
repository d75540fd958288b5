//! Leaves a failure on disk, with pictures and a command that repeats it.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};

use anyhow::Result;
use dvitrip_driver::device::Images;
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Device, render};

use super::{Document, Examiner, Failure, Trial};
use crate::files::{self, OwnedFolder};
use crate::judge::{self, ExpectedPage, Flaw, Judge};
use crate::page::{Ink, Raster, Rect, Seen};
use crate::read::Reading;
use crate::report::Pictures;

/// The least and the greatest size of a picture, in pixels.
const SIZES: [[i64; 2]; 2] = [[220, 120], [1300, 1000]];
/// The lines at the end of a driver's messages that a report shows.
const LOG_LINES: usize = 12;

/// The part of a page that shows a flaw.
pub struct Snapshot {
    area: Rect,
    picture: Raster,
}

fn frame(focus: Rect, sheet: Rect) -> Rect {
    let focus = if focus.overlaps(sheet) {
        focus.meet(sheet)
    } else {
        Rect::at([0, 1].map(|i| focus.corner()[i].clamp(0, sheet.size()[i])), [1, 1])
    };
    let size = [0, 1].map(|i| (focus.size()[i] + 80).clamp(SIZES[0][i], SIZES[1][i]));
    Rect::at([0, 1].map(|i| focus.corner()[i] - ((size[i] - focus.size()[i]) / 2).max(40)), size)
}

fn crop(page: &Raster, area: Rect) -> Raster {
    page.mapped(area.size(), |x, y| [area.left + x, area.top + y])
}

/// The part of the sheet with a page's first marks.
fn first_marks(page: &ExpectedPage, origin: [i64; 2]) -> Rect {
    let places = page
        .marks
        .iter()
        .take(8)
        .map(|mark| Rect::at(mark.spot.window.map(|span| span.low), [30, 1]));
    places.reduce(Rect::join).unwrap_or(Rect::at([0, 0], [1, 1])).moved(origin)
}

impl Snapshot {
    pub(super) fn of_first_page(
        document: &Document,
        trial: &Trial<'_>,
        flaw: &Flaw,
    ) -> Option<Self> {
        let (judge, page, mut snapshot) =
            (Judge::new(&trial.expected, trial.terms), trial.expected.pages.first()?, None);
        let read = trial.run.read(
            &mut Reading::new(trial.expected.dpi, &mut *document.fonts()),
            &mut |seen| {
                snapshot = Some(Self::new(&judge, page, &seen, flaw, &mut *document.fonts()));
                false
            },
        );
        read.ok().and(snapshot)
    }

    pub(super) fn new(
        judge: &Judge<'_>,
        page: &ExpectedPage,
        seen: &Seen,
        flaw: &Flaw,
        fonts: &mut dyn FontSource,
    ) -> Self {
        let take = |raster: &Raster| {
            let area = frame(
                flaw.focus.unwrap_or_else(|| first_marks(page, judge.origin())),
                raster.ink.bounds(),
            );
            Self { area, picture: crop(raster, area) }
        };
        match seen {
            Seen::Pixels(raster) if page.page.rotation == 0 => take(raster),
            Seen::Pixels(raster) => take(&raster.clone().turned(-page.page.rotation)),
            Seen::Marks(marks) => take(&judge.paint(page, marks, fonts)),
        }
    }
}

/// What a report shows of a failure.
pub struct Evidence {
    pub reproduce: Option<String>,
    pub log: String,
    pub pictures: Option<Pictures>,
}

/// Each command with its byte offset.
pub fn listing(dvi: &[u8]) -> String {
    let mut text = String::new();
    if let Ok(file) = File::open(dvi) {
        let _ = writeln!(text, "{:6}: pre {}", 0, Op::Pre(file.preamble()));
        for (at, opcode, op) in file.commands().flatten().take(200_000) {
            let _ =
                writeln!(text, "{}", format!("{at:6}: {} {op}", Op::name_of(opcode)).trim_end());
        }
    }
    text
}

impl Trial<'_> {
    /// The reference's page beside the driver's, at the driver's own origin.
    pub fn pictures(&self, document: &Document, failure: &Failure) -> Option<Pictures> {
        let page = self.expected.pages.get(failure.page.unwrap_or(0))?;
        let origin = self.terms.offset.pixels.map(|offset| offset + i64::from(self.expected.dpi));
        let mut options = judge::options(&document.sample);
        options.pages = vec![page.page.number..=page.page.number];
        options.origin = Some([origin[0].try_into().ok()?, origin[1].try_into().ok()?]);
        options.rounding = self.terms.rule.unwrap_or_default();
        let mut sheet = Raster::from(Ink::default());
        let mut device = Images::colored(|page: &dvitrip_driver::device::Page, image| {
            sheet = Raster::from(image).turned(-page.rotation);
            Ok(())
        });
        render(
            &File::open(&document.sample.dvi).ok()?,
            &options,
            &mut *document.fonts(),
            &mut device as &mut dyn Device,
            &mut |_| {},
        )
        .ok()?;
        let area = failure.snapshot.as_ref().map_or_else(
            || frame(first_marks(page, origin), sheet.ink.bounds()),
            |snapshot| snapshot.area,
        );
        let (expected, actual, dpi) = (
            crop(&sheet, area),
            failure.snapshot.as_ref().map(|snapshot| &snapshot.picture),
            self.expected.dpi,
        );
        let difference = actual.map(|actual| expected.difference(actual).into_png(dpi));
        Some(Pictures::new(
            expected.into_png(dpi),
            actual.map(|actual| actual.clone().into_png(dpi)),
            difference,
        ))
    }

    pub fn log_tail(&self) -> String {
        let log = self.run.log.replace(&*self.run.folder().to_string_lossy(), ".");
        let lines: Vec<_> = log
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(|line| line.chars().take(300).collect::<String>())
            .collect();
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
        let mut contents = self.driver.contents(&trial.inputs);
        trial.run.keep(&mut contents)?;
        let pictures = trial.pictures(document, failure);
        let script = format!(
            "#!/bin/sh\ncd \"$(dirname \"$0\")\" || exit\n{}\n",
            self.driver.reproduction(&trial.inputs, Path::new("."))
        );
        let texts = [
            ("reproduce.sh", script),
            ("listing.txt", listing(&trial.inputs.dvi)),
            ("failure.txt", trial.describe(trial.failures.first().unwrap_or(failure)) + "\n"),
        ];
        contents.files.extend(texts.map(|(name, text)| (name.to_owned(), text.into_bytes())));
        contents.files.extend(pictures.iter().flat_map(Pictures::files));
        let folder = folder.fill(&contents)?;
        let reproduce = Some(self.driver.reproduction(&trial.inputs, &folder));
        Ok((folder, Evidence { reproduce, log: trial.log_tail(), pictures }))
    }
}
