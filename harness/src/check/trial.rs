//! Runs a driver on one document, and has its pages and messages judged.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use dvitrip_corpus::{Demand, FontFormat, Messages, Sight};
use dvitrip_driver::Rounding;

use super::calibration::{Calibration, acquit_reader};
use super::evidence::Snapshot;
use super::messages::Chatter;
use super::pages::Output;
use super::{Document, scope};
use crate::driver::{Driver, Ending, Inputs, Painting, Run};
use crate::judge::{ANY_COMMAND, Expected, Flaw, Kind, Likeness, Passed, Terms};
use crate::page::BLACK;
use crate::read::Format;

pub struct Failure {
    /// The index of the page among the expected ones, unless the whole run is at fault.
    pub page: Option<usize>,
    pub flaw: Flaw,
    pub snapshot: Option<Snapshot>,
}

impl Failure {
    pub(super) fn whole(flaw: Flaw) -> Self {
        Self { page: None, flaw, snapshot: None }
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
    /// The pages that are right, by their places among the expected ones.
    pub passed: BTreeMap<usize, Passed>,
}

impl Trial<'_> {
    fn output<'t>(&'t self, document: &'t Document) -> Output<'t> {
        Output { document, run: &self.run, expected: &self.expected, terms: self.terms }
    }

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

pub struct Examiner<'a> {
    pub driver: &'a Driver,
    /// By resolution.
    pub(super) calibrations: Mutex<HashMap<u32, Result<Calibration, Flaw>>>,
    /// What readers have passed over in its output.
    notes: Mutex<BTreeSet<String>>,
}

impl<'a> Examiner<'a> {
    pub fn new(driver: &'a Driver) -> Self {
        Self { driver, calibrations: Mutex::default(), notes: Mutex::default() }
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    fn shows_colors(&self, calibration: &Calibration) -> bool {
        let able = match self.driver.output {
            Format::Pcl | Format::Meta | Format::Dvitype => false,
            Format::Pbm => calibration.ppm,
            _ => true,
        };
        able && self.driver.claims("color")
    }

    /// Runs the driver, or says why the document does not apply to it.
    pub(super) fn start(
        &self,
        document: &Document,
        calibration: &Calibration,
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
            shades: driver.claims("tpic-shade"),
            sketches: document.undescribed,
            offset: calibration.offset,
        };
        let expected = Expected::new(sample, &mut *document.fonts(), &terms)?;
        if let Err(reason) = scope::within_limits(driver, &expected) {
            return Ok(Err(reason));
        }
        let first_page = sample.first_page.unwrap_or(1);
        // A font's area leads from the working folder.
        let in_areas =
            fonts.iter().filter(|(name, _)| document.real.is_some() && name.contains('/'));
        let beside = sample.beside.iter().chain(in_areas).cloned().collect();
        let inputs = Inputs {
            dvi: sample.dvi.clone(),
            fonts,
            beside,
            dpi: sample.dpi,
            first_page,
            pages: expected.pages.len(),
            sheet: expected
                .pages
                .iter()
                .map(|page| page.sheet(1).size().iter().product::<i64>() as u64)
                .max()
                .unwrap_or(0),
        };
        let toned = expected.pages.iter().any(|page| {
            page.marks.iter().any(|mark| mark.color != BLACK)
                || page
                    .sketches
                    .iter()
                    .any(|sketch| sketch.color.is_some_and(|color| color != BLACK))
                || page.page.background != dvitrip_driver::Color::WHITE
                || page
                    .sights
                    .iter()
                    .any(|sight| matches!(sight, Sight::Area { .. } | Sight::Color { .. }))
        });
        let painting = match (sample.invalid, toned) {
            (true, _) => Painting::None,
            (false, false) => Painting::Monochrome,
            (false, true) => Painting::Color,
        };
        let run = Run::new(driver, &inputs, painting)?;
        Ok(Ok(Trial {
            inputs,
            run,
            expected,
            terms,
            failures: Vec::new(),
            passed: BTreeMap::new(),
        }))
    }

    /// The trial, or why the document does not apply to the driver. The error is a [`Limit`](crate::driver::Limit) if only
    /// this document cannot be judged.
    pub fn trial(&self, document: &Document) -> Result<Result<Trial<'a>, String>> {
        let sample = &document.sample;
        if let Err(reason) = scope::applies(self.driver, sample, true) {
            return Ok(Err(reason));
        }
        let calibration = self.calibration(sample.dpi)?;
        let measured = calibration.clone().unwrap_or_default();
        let mut trial = match self.start(document, &measured)? {
            Ok(trial) => trial,
            skipped => return Ok(skipped),
        };
        if !matches!(trial.run.ending, Ending::Exited(_)) {
            let text = format!("the driver {}", trial.run.ending);
            trial.failures.push(Failure::whole(Flaw::new(Kind::Output, ANY_COMMAND, text)));
        } else if !sample.invalid {
            let pages = trial.output(document).judge()?;
            (trial.failures, trial.passed) = (pages.failures, pages.passed);
            let unread = pages.unread.iter().map(|finding| finding.message.clone());
            self.notes.lock().unwrap_or_else(PoisonError::into_inner).extend(unread);
            if let Err(flaw) = calibration {
                let first = trial.failures.drain(..).next();
                let (page, snapshot) =
                    first.map_or((None, None), |first| (first.page, first.snapshot));
                trial.failures.push(Failure { page, flaw, snapshot });
            } else if trial.failures.is_empty() {
                let flaw = self
                    .messages(document, &trial.run)?
                    .map(|text| Flaw::new(Kind::Messages, "level0.2.8", text));
                trial.failures.extend(flaw.map(Failure::whole));
            } else if let Some(reason) = self.reconsider(document, &mut trial)? {
                return trial.run.acquit_machine().map(|()| Err(reason));
            } else if let Some(first) = trial.failures.first_mut() {
                acquit_reader(&mut first.flaw, &pages.unread, &measured.harmless)?;
            }
        }
        if !trial.failures.is_empty() {
            trial.run.acquit_machine()?;
        }
        Ok(Ok(trial))
    }

    /// Tries the readings that excuse a failure. Returns a reason if one makes it a `skip`.
    fn reconsider(&self, document: &Document, trial: &mut Trial<'_>) -> Result<Option<String>> {
        let may_use_outlines =
            self.driver.output.is_vector() || self.driver.reads(FontFormat::Type1);
        if document.real.is_some() && may_use_outlines && !self.driver.output.lists_marks() {
            let terms = Terms { likeness: Likeness::Loose, ..trial.terms };
            let pages = Output { terms, ..trial.output(document) }.judge()?;
            (trial.failures, trial.passed) = (pages.failures, pages.passed);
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
        Output { expected: &expected, terms, ..trial.output(document) }.passes()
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
            let trial = self.start(&twin, &Calibration::default())?.map_err(anyhow::Error::msg)?;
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
