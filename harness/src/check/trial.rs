//! Runs a driver on one document, and has its pages and messages judged.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use dvitrip_corpus::{CALIBRATION, Demand, FontFormat, Messages, Sight, cases};
use dvitrip_driver::Rounding;

use super::evidence::Snapshot;
use super::messages::Chatter;
use super::{Document, scope};
use crate::driver::{Driver, Ending, Inputs, Run};
use crate::judge::{self, Expected, Flaw, Judge, Kind, Likeness, Offset, Terms};
use crate::page::{BLACK, Seen};
use crate::read::{Format, Reading};

/// The pages of one document whose pictures are kept.
const SNAPSHOTS: usize = 50;

pub struct Failure {
    /// The index of the page among the expected ones, unless the whole run is at fault.
    pub page: Option<usize>,
    pub flaw: Flaw,
    pub snapshot: Option<Snapshot>,
}

impl Failure {
    fn whole(kind: Kind, text: String) -> Self {
        Self { page: None, flaw: Flaw::new(kind, text), snapshot: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Pass,
    Fail,
    Crash,
    Timeout,
}

pub struct Trial<'a> {
    pub inputs: Inputs,
    pub run: Run<'a>,
    pub expected: Expected,
    pub terms: Terms,
    /// What is wrong with the whole run, and then with each page.
    pub failures: Vec<Failure>,
    /// The pages that came out.
    pub pages: usize,
}

impl Trial<'_> {
    pub fn outcome(&self) -> Outcome {
        match self.run.ending {
            Ending::Killed(_) => Outcome::Crash,
            Ending::TimedOut(_) | Ending::Flooded(_) => Outcome::Timeout,
            Ending::Exited(_) if self.failures.is_empty() => Outcome::Pass,
            Ending::Exited(_) => Outcome::Fail,
        }
    }

    pub fn describe(&self, failure: &Failure) -> String {
        match failure
            .page
            .filter(|_| self.expected.pages.len() > 1)
            .and_then(|index| self.expected.pages.get(index))
        {
            Some(page) => format!("page {}: {}", page.page.number, failure.flaw.text),
            None => failure.flaw.text.clone(),
        }
    }
}

/// What one glyph tells about a driver.
#[derive(Clone, Copy, Default)]
struct Calibration {
    offset: Offset,
    ppm: bool,
    /// Whether its output is in pixels, and not only in true lengths.
    pixels: bool,
}

pub struct Examiner<'a> {
    pub driver: &'a Driver,
    /// By resolution.
    calibrations: Mutex<HashMap<u32, Result<Calibration, Flaw>>>,
}

impl<'a> Examiner<'a> {
    pub fn new(driver: &'a Driver) -> Self {
        Self { driver, calibrations: Mutex::default() }
    }

    /// The driver's constant offset, if its one-glyph page shows one.
    pub fn offset(&self) -> Result<Result<Offset, Flaw>> {
        Ok(self.calibration(self.driver.dpi)?.map(|calibration| calibration.offset))
    }

    pub fn has_pixels(&self) -> bool {
        matches!(self.calibration(self.driver.dpi), Ok(Ok(Calibration { pixels: true, .. })))
    }

    fn calibration(&self, dpi: u32) -> Result<Result<Calibration, Flaw>> {
        let mut known = self.calibrations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(calibration) = known.get(&dpi) {
            return Ok(calibration.clone());
        }
        let case = cases()
            .iter()
            .find(|case| case.id == CALIBRATION)
            .context("the corpus lacks its first case")?;
        let document = Document::from(case.build(dpi));
        let trial = self.start(&document, Calibration::default())?.map_err(|reason| {
            anyhow::anyhow!("{}: cannot calibrate: {reason}", self.driver.name)
        })?;
        let mut found = Err(Flaw::new(Kind::Output, no_page(self.driver, &trial.run)));
        let mut pixels = true;
        let read = trial.run.read(&mut Reading::new(dpi, &mut *document.fonts()), &mut |seen| {
            pixels = !matches!(&seen, Seen::Marks(page) if page.marks.iter().all(|mark| mark.at.pixels.is_none()));
            found = judge::calibrate(&trial.expected, &seen);
            false
        });
        let found = read.map_err(|text| Flaw::new(Kind::Output, text)).and(found);
        Ok(known
            .entry(dpi)
            .or_insert(found.map(|offset| Calibration { offset, ppm: trial.run.is_ppm(), pixels }))
            .clone())
    }

    fn shows_colors(&self, calibration: Calibration) -> bool {
        let able = match self.driver.output {
            Format::Pcl | Format::Meta | Format::Dvitype => false,
            Format::Pbm => calibration.ppm,
            _ => true,
        };
        able && self.driver.claims("color")
    }

    /// Runs the driver, or says why the document does not apply to it.
    fn start(
        &self,
        document: &Document,
        calibration: Calibration,
    ) -> Result<Result<Trial<'a>, String>> {
        let (driver, sample) = (self.driver, &document.sample);
        let (colors, shapes) = (self.shows_colors(calibration), scope::shapes(driver, sample));
        let fonts = match scope::applies(driver, sample, colors)
            .and_then(|()| document.font_files(driver, shapes))
        {
            Ok(fonts) => fonts,
            Err(reason) => return Ok(Err(reason)),
        };
        let terms = Terms {
            rule: driver.rounding,
            bitmaps: document.real.is_none() || shapes.is_some() || !driver.output.lists_marks(),
            escapements: matches!(shapes, Some(FontFormat::Pk | FontFormat::Gf)),
            vector: driver.output.is_vector()
                && (driver.rounding.is_none() || driver.output.lists_marks()),
            likeness: if shapes == Some(FontFormat::Type1) {
                Likeness::Resampled(1)
            } else {
                Likeness::Exact
            },
            colors,
            rotates: driver.claims("hosek") && !driver.output.lists_marks(),
            sketches: document.undescribed,
            offset: calibration.offset,
        };
        let expected = Expected::new(sample, &mut *document.fonts(), &terms)?;
        if let Err(reason) = scope::within_limits(driver, &expected) {
            return Ok(Err(reason));
        }
        let first_page = sample.first_page.unwrap_or(1);
        let inputs = Inputs {
            dvi: sample.dvi.clone(),
            fonts,
            beside: sample.beside.clone(),
            dpi: sample.dpi,
            first_page,
            pages: expected.pages.len(),
        };
        let toned = expected.pages.iter().any(|page| {
            page.marks.iter().any(|mark| mark.color != BLACK)
                || page.page.background != dvitrip_driver::Color::WHITE
                || page
                    .sights
                    .iter()
                    .any(|sight| matches!(sight, Sight::Area { .. } | Sight::Color { .. }))
        });
        let run = Run::new(driver, &inputs, toned)?;
        Ok(Ok(Trial { inputs, run, expected, terms, failures: Vec::new(), pages: 0 }))
    }

    /// The trial, or why the document does not apply to the driver.
    pub fn trial(&self, document: &Document) -> Result<Result<Trial<'a>, String>> {
        let sample = &document.sample;
        if let Err(reason) = scope::applies(self.driver, sample, true) {
            return Ok(Err(reason));
        }
        let calibration = self.calibration(sample.dpi)?;
        let mut trial = match self.start(document, calibration.clone().unwrap_or_default())? {
            Ok(trial) => trial,
            skipped => return Ok(skipped),
        };
        if !matches!(trial.run.ending, Ending::Exited(_)) {
            trial
                .failures
                .push(Failure::whole(Kind::Output, format!("the driver {}", trial.run.ending)));
        } else if !sample.invalid {
            (trial.failures, trial.pages) =
                judge_pages(document, &trial.run, &trial.expected, trial.terms);
            if let Err(flaw) = calibration {
                let first = trial
                    .failures
                    .drain(..)
                    .next()
                    .unwrap_or(Failure::whole(flaw.kind, String::new()));
                trial.failures.push(Failure { flaw, ..first });
            } else if !trial.failures.is_empty() {
                if let Some(reason) = self.reconsider(document, &mut trial)? {
                    return Ok(Err(reason));
                }
            } else {
                trial.failures.extend(
                    self.messages(document, &trial.run)?
                        .map(|text| Failure::whole(Kind::Messages, text)),
                );
            }
        }
        Ok(Ok(trial))
    }

    /// Tries the readings that excuse a failure. Returns a reason if one makes it a `skip`.
    fn reconsider(&self, document: &Document, trial: &mut Trial<'_>) -> Result<Option<String>> {
        let may_use_outlines =
            self.driver.output.is_vector() || self.driver.reads(FontFormat::Type1);
        if document.real.is_some() && may_use_outlines && !self.driver.output.lists_marks() {
            let terms = Terms { likeness: Likeness::Loose, ..trial.terms };
            (trial.failures, _) = judge_pages(document, &trial.run, &trial.expected, terms);
        }
        if document.sample.demands.contains(&Demand::Rotation)
            && self.passes_under(document, trial, Terms { rotates: false, ..trial.terms })?
        {
            return Ok(Some("its device offers no rotation".into()));
        }
        let guess = trial.failures.first().filter(|_| document.sample.advisory);
        Ok(guess.map(|failure| {
            format!("it reads an unclear passage in another way: {}", failure.flaw.text)
        }))
    }

    fn passes_under(&self, document: &Document, trial: &Trial<'_>, terms: Terms) -> Result<bool> {
        let expected = Expected::new(&document.sample, &mut *document.fonts(), &terms)?;
        Ok(judge_pages(document, &trial.run, &expected, terms).0.is_empty())
    }

    /// Whether the same output would pass if the driver claimed `rule`.
    pub fn follows(&self, document: &Document, trial: &Trial<'_>, rule: Rounding) -> Result<bool> {
        self.passes_under(document, trial, Terms { rule: Some(rule), ..trial.terms })
    }

    pub fn fails_only_by_claim(&self, document: &Document, trial: &Trial<'_>) -> Result<bool> {
        let on_a_page = trial.terms.rule.is_some()
            && trial.failures.iter().all(|failure| failure.page.is_some());
        Ok(on_a_page
            && self.passes_under(
                document,
                trial,
                Terms { rule: None, vector: self.driver.output.is_vector(), ..trial.terms },
            )?)
    }

    fn messages(&self, document: &Document, run: &Run<'_>) -> Result<Option<String>> {
        let (twin, must_warn) = match &document.sample.messages {
            Messages::Any => return Ok(None),
            Messages::Text(text) => {
                return Ok((!run.log.contains(text))
                    .then(|| format!("expected `{text}` among the driver's messages")));
            }
            Messages::Warning(twin) => (twin, true),
            Messages::Silence(twin) => (twin, false),
        };
        let mut twin = Document::from((**twin).clone());
        twin.sample.demands.clone_from(&document.sample.demands);
        let clean = || -> Result<_> {
            let trial = self.start(&twin, Calibration::default())?.map_err(anyhow::Error::msg)?;
            Ok(Chatter::new(&trial.run.log, trial.run.folder()))
        };
        let (said, usual, warning) =
            (Chatter::new(&run.log, run.folder()), clean()?, self.driver.warning.as_ref());
        let new = said.beyond(&usual, warning);
        // Words that differ between two clean runs, such as a temporary file's name, are noise.
        let warned = !new.is_empty() && new.len() > clean()?.beyond(&usual, warning).len();
        Ok(match (must_warn, warned) {
            (true, false) => Some(format!(
                "expected a warning, but the driver printed {}",
                if warning.is_some() {
                    "no new match of its `warning` pattern"
                } else {
                    "nothing that a clean run does not"
                }
            )),
            (false, true) => Some(format!(
                "expected no warning, but the driver printed: {}",
                said.line_with(new[0])
            )),
            _ => None,
        })
    }
}

/// The driver's ending and last words, for a run that lacks pages.
fn last_words(run: &Run<'_>) -> String {
    let mut lines =
        run.log.lines().map(str::trim).filter(|line| line.contains(char::is_alphabetic)).rev();
    let grave =
        |line: &&str| ["error", "fatal", "!"].iter().any(|word| line.to_lowercase().contains(word));
    let line = lines
        .clone()
        .take(8)
        .find(grave)
        .or(lines.next())
        .map(|line| line.replace(&*run.folder().to_string_lossy(), "."));
    format!(
        "the driver {}{}",
        run.ending,
        line.map_or_else(String::new, |line| format!(
            " after: {}",
            line.chars().take(200).collect::<String>()
        ))
    )
}

fn no_page(driver: &Driver, run: &Run<'_>) -> String {
    let place = if driver.takes("out") {
        "in {out}"
    } else if driver.takes("outdir") {
        "in {outdir}"
    } else {
        "on standard output"
    };
    format!(
        "no page appeared {place}; {}. Check `run` and `output` in the driver file",
        last_words(run)
    )
}

/// Returns the failures, and the count of pages. No standard fixes the order of pages, and many
/// printers want the last one first, so either will do.
fn judge_pages(
    document: &Document,
    run: &Run<'_>,
    expected: &Expected,
    terms: Terms,
) -> (Vec<Failure>, usize) {
    let (mut judge, mut fonts) = (Judge::new(expected, terms), document.fonts());
    let (total, mut count, mut failures) = (expected.pages.len(), 0, Vec::new());
    let mut reversed = (total < 2).then_some(false);
    let mut sink = |seen: Seen| {
        count += 1;
        if count <= total {
            let mut index = if reversed == Some(true) { total - count } else { count - 1 };
            let mut result = judge.page(&expected.pages[index], &seen, &mut *fonts);
            if reversed.is_none() {
                let backward = judge.page(&expected.pages[total - count], &seen, &mut *fonts);
                reversed = (backward.is_ok() != result.is_ok()).then_some(backward.is_ok());
                if reversed == Some(true) {
                    (index, result) = (total - count, backward);
                }
            }
            if let Err(flaw) = result {
                let snapshot = (failures.len() < SNAPSHOTS).then(|| {
                    Snapshot::new(&judge, &expected.pages[index], &seen, &flaw, &mut *fonts)
                });
                failures.push(Failure { page: Some(index), flaw, snapshot });
            }
        }
        count < 2 * total + 100
    };
    let read = run.read(&mut Reading::new(expected.dpi, &mut *document.fonts()), &mut sink);
    let whole = match read {
        Err(why) if run.ending == Ending::Exited(0) => Some(why),
        Err(_) => Some(format!("the output is broken: {}", last_words(run))),
        Ok(()) if count < total => Some(format!(
            "expected {total} {}, seen {count}: {}",
            if total == 1 { "page" } else { "pages" },
            last_words(run)
        )),
        Ok(()) if count > total => Some(format!(
            "expected {total} {}, seen {count}",
            if total == 1 { "page" } else { "pages" }
        )),
        Ok(()) => None,
    };
    failures.splice(..0, whole.map(|text| Failure::whole(Kind::Output, text)));
    (failures, count)
}
