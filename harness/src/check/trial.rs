//! Runs a driver on one document, and has its pages and messages judged.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Mutex, PoisonError};

use dvitrip_corpus::{Demand, Dialect, FigureCheck, FontFormat, Input, Sample, SpecialSet};
use dvitrip_driver::dvi::NativeFont;
use dvitrip_driver::font::FontRole;
use dvitrip_driver::{Area, Cause, Diagnostic, Rounding};

use super::calibration::{Calibration, acquit_reader, refusal};
use super::evidence::Snapshot;
use super::pages::Output;
use super::{Document, filter, scope, troff};
use crate::expect::{Expected, ExpectedPage, PaperPlan};
use crate::judge::Passed;
use crate::model::{BLACK, Sheet};
use crate::outcome::{ANY_COMMAND, Ending, Fault, Flaw, Judged, Skip, Verdict};
use crate::read::ABSENT_FONT;
use crate::subject::{Driver, Inputs, PageOrder, Painting, Run, Sharing};
use crate::tolerance::{Crop, Likeness, OUTLINE, Sheets, Tolerances};

/// The largest sheet that a driver is told of, in pixels. Its picture has to be read.
const TOLD_PIXELS: i64 = 100_000_000;

const LITERAL_FILES: &str = "its [files] are used as they are written, since it fails with their placeholders filled in; write {{out}} for a literal {out}";

pub struct Failure {
    /// The index of the page among the expected ones, unless the whole run is at fault.
    pub page: Option<usize>,
    pub flaw: Flaw,
    pub snapshot: Option<Snapshot>,
    /// Whether it may come from something that the reader passed over.
    pub is_doubtful: bool,
}

impl Failure {
    pub(super) fn whole(flaw: Flaw) -> Self {
        Self { page: None, flaw, snapshot: None, is_doubtful: true }
    }
}

pub struct Trial<'a> {
    pub inputs: Inputs,
    pub run: Run<'a>,
    pub expected: Expected,
    pub tolerances: Tolerances,
    /// What is wrong with the whole run, and then with each page.
    pub failures: Vec<Failure>,
    /// The pages that are right, by their places among the expected ones.
    pub passed: BTreeMap<usize, Passed>,
    /// What the reader passed over, apart from what did no harm in calibration.
    pub unread: Vec<Diagnostic>,
    /// The pages on which that lies, where the reader tells.
    pub partly_read: BTreeSet<usize>,
}

impl Trial<'_> {
    fn output<'t>(&'t self, document: &'t Document) -> Output<'t> {
        Output { document, run: &self.run, expected: &self.expected, tolerances: self.tolerances }
    }

    pub fn verdict(&self) -> Verdict {
        match self.run.ending {
            Ending::Killed(_) => Verdict::Crash,
            Ending::TimedOut(_) | Ending::Flooded(_) => Verdict::Timeout,
            Ending::Exited(_) if self.failures.is_empty() => Verdict::Pass,
            Ending::Exited(_) => Verdict::Fail,
        }
    }

    /// Whether it is a filter that has lost something beside the marks.
    pub fn is_unfaithful(&self) -> bool {
        self.failures.first().is_some_and(|failure| matches!(*failure.flaw.fault, Fault::Filter(_)))
    }

    /// A failure's flaw, with its page if the document has several.
    pub fn flaw(&self, failure: &Failure) -> Flaw {
        let pages = &self.expected.pages;
        let page = if pages.len() > 1 {
            failure.page.map(|index| pages[index].setup.number)
        } else {
            None
        };
        Flaw { page, ..failure.flaw.clone() }
    }

    fn passes_under(&self, document: &Document, tolerances: Tolerances) -> Judged<bool> {
        let expected = Expected::new(&document.sample, &mut *document.fonts(), &tolerances)?;
        Output { expected: &expected, tolerances, ..self.output(document) }.passes()
    }

    /// The places of the pages that are right, of those that a document wants judged.
    pub(super) fn passing(&self, document: &Document) -> Judged<Vec<usize>> {
        let passed = self.output(document).judge()?.passed.into_iter();
        Ok(passed.filter(|(_, passed)| passed.unseen == 0).map(|(index, _)| index).collect())
    }

    /// Whether the same output would pass if the driver claimed `rule`.
    pub fn follows(&self, document: &Document, rule: Rounding) -> Judged<bool> {
        self.passes_under(document, Tolerances { rule: Some(rule), ..self.tolerances })
    }

    /// Whether it would pass if the driver claimed no rule.
    pub fn fails_only_by_claim(&self, document: &Document, driver: &Driver) -> Judged<bool> {
        let on_a_page = self.tolerances.rule.is_some()
            && self.failures.iter().all(|failure| failure.page.is_some());
        let unclaimed =
            Tolerances { rule: None, vector: driver.output.is_vector, ..self.tolerances };
        Ok(on_a_page && self.passes_under(document, unclaimed)?)
    }
}

/// Whether a page has anything but black on white.
fn is_toned(page: &ExpectedPage) -> bool {
    let is_tone = |check: &_| matches!(check, FigureCheck::Area { .. } | FigureCheck::Color { .. });
    page.page.marks.iter().any(|mark| mark.color != BLACK)
        || page.figures.iter().any(|figure| figure.color.is_some_and(|color| color != BLACK))
        || page.page.background.is_some()
        || !page.graphics.is_empty()
        || page.checks.iter().any(is_tone)
}

/// What a driver is run for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Calibration,
    Verdict,
    /// No page is looked at.
    Messages,
}

pub struct Examiner<'a> {
    pub driver: &'a Driver,
    /// Whether PostScript is always read as drawings, as suits real fonts.
    wants_marks: bool,
    /// Whether each page will get a verdict of its own.
    is_by_page: bool,
    /// By resolution, and by whether the output is read as drawings.
    pub(super) calibrations: Mutex<HashMap<(u32, bool), Calibration>>,
    /// What readers have passed over in its output.
    notes: Mutex<BTreeSet<String>>,
}

impl<'a> Examiner<'a> {
    pub fn new(driver: &'a Driver) -> Self {
        Self {
            driver,
            wants_marks: false,
            is_by_page: false,
            calibrations: Mutex::default(),
            notes: Mutex::new(
                driver.has_literal_files.then(|| LITERAL_FILES.to_owned()).into_iter().collect(),
            ),
        }
    }

    pub fn for_real_fonts(driver: &'a Driver) -> Self {
        Self { wants_marks: true, ..Self::new(driver) }
    }

    pub(super) fn by_page(self) -> Self {
        Self { is_by_page: true, ..self }
    }

    /// Whether its output is read as drawings, if it gets its glyphs as `shapes`. PostScript is a
    /// program, and `pdfwrite` may round, so the cases that ask for exact pixels keep the picture.
    pub(super) fn reads_drawings(
        &self,
        shapes: Option<FontFormat>,
        sample: Option<&Sample>,
    ) -> bool {
        let output = self.driver.output;
        let has_bitmaps = shapes.is_some_and(|format| format.role() == FontRole::Bitmaps);
        // A picture shows no link, and tells little of a mark that is turned.
        let mut areas = sample.into_iter().flat_map(Sample::sets).map(SpecialSet::area);
        let needs_marks = self.wants_marks
            || sample.is_some_and(|one| one.dialects().any(|own| own.implies(Dialect::PtexDir)))
            || areas.any(|area| matches!(area, Area::Transform | Area::Link));
        output.is_drawn && (!output.needs_ghostscript() || needs_marks || !has_bitmaps)
    }

    pub fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    /// What the driver is held to, if it gets its glyphs as `shapes`.
    fn tolerances(
        &self,
        document: &Document,
        shapes: Option<FontFormat>,
        sheets: Sheets,
        calibration: &Calibration,
    ) -> Tolerances {
        let (driver, output) = (self.driver, self.driver.output);
        let has_outlines = shapes.is_some_and(|format| format.role() == FontRole::Outlines)
            || document.sample.fonts.has_opentype();
        let likeness = match has_outlines {
            // Smoothing is for the screen, where a driver takes any outlines that it can find.
            _ if driver.oversample.is_some() && document.real.is_some() => Likeness::Loose,
            true => Likeness::Resampled(OUTLINE),
            false => Likeness::Exact,
        };
        let is_judged = document.sample.demands.contains(&Demand::Cropped);
        Tolerances {
            rule: driver.rounding,
            bitmaps: match (&document.real, driver.input) {
                (None, _) => true,
                (_, Input::Dvi) => shapes.is_some() || !output.lists_marks,
                (_, Input::Troff) => !output.lists_marks,
            },
            escapements: shapes.is_some_and(FontFormat::has_escapements),
            vector: output.is_vector && (driver.rounding.is_none() || output.lists_marks),
            drawn: calibration.is_drawn && !calibration.needs_painting,
            outlines: calibration.is_drawn && (has_outlines || document.real.is_some()),
            real_fonts: document.real.is_some(),
            likeness,
            colors: calibration.shows_colors(driver),
            rotates: driver.claims(SpecialSet::Hosek) && !output.lists_marks,
            shades: driver.claims(SpecialSet::TpicShade),
            undescribed: document.undescribed,
            offset: calibration.offset,
            claims: driver.shown_claims(),
            sheets,
            lists_marks: output.lists_marks,
            crop: driver.crop().map(|crop| Crop { is_judged, ..crop }),
            smoothing: driver.oversample,
            any_order: driver.page_order == PageOrder::Any,
            lists_upright: output.lists_marks && !output.shows(Area::Transform),
            has_cids: output.has_cids,
        }
    }

    /// Runs the driver, and judges nothing yet.
    pub(super) fn start(
        &self,
        document: &Document,
        calibration: &Calibration,
        purpose: Purpose,
    ) -> Judged<Trial<'a>> {
        let (driver, sample) = (self.driver, &document.sample);
        let shapes = scope::shapes(driver, sample);
        let plan = PaperPlan::new(sample, driver.shown_claims());
        let tolerances = self.tolerances(document, shapes, plan.sheets, calibration);
        scope::applies(driver, sample, tolerances.colors)?;
        let fonts = document.font_files(driver, shapes)?;
        // A font's area, and a native font's name, lead from the working folder. kpathsea looks
        // there for an encoding too, which saves a driver file the variables for that.
        let is_beside = |name: &str| {
            name.ends_with(".enc")
                || NativeFont::is_name(name)
                || document.real.is_some() && name.contains('/')
        };
        let in_areas = fonts.iter().filter(|(name, _)| is_beside(name));
        let mut inputs = Inputs {
            bytes: if calibration.needs_stack && document.real.is_none() {
                sample.with_stack()
            } else {
                sample.bytes.clone()
            },
            beside: sample.beside.iter().chain(in_areas).cloned().collect(),
            fonts,
            dpi: sample.dpi,
            first_page: sample.first_page.unwrap_or(1),
            paper: plan
                .largest
                .filter(|&paper| Sheet::of(paper, sample.dpi).size.area() <= TOLD_PIXELS),
            sets_paper: plan.is_set,
            ..Inputs::default()
        };
        let expect = || -> Judged<_> {
            let expected = Expected::new(sample, &mut *document.fonts(), &tolerances)?;
            scope::within_limits(driver, &expected)?;
            Ok(expected)
        };
        let marks =
            if driver.input == Input::Dvi { Painting::Marks } else { Painting::EmbeddedMarks };
        // A user's document is one long run, which gains nothing.
        let is_alone = purpose == Purpose::Calibration || document.real.is_some();
        let sharing = if is_alone { Sharing::Forbidden } else { Sharing::Allowed };
        let (expected, run) = if let Some(pages) = document.pages.filter(|_| calibration.is_drawn) {
            // Nothing about such a run depends on the pages, so the two need not wait for each other.
            inputs.pages = pages;
            let (expected, run) = super::both(expect, || Run::new(driver, &inputs, marks, sharing));
            (expected?, run?)
        } else {
            let expected = expect()?;
            let areas = expected.pages.iter().map(|page| page.sheet(1).size().area() as u64);
            (inputs.pages, inputs.sheet) = (expected.pages.len(), areas.max().unwrap_or(0));
            let is_unseen = sample.invalid || purpose == Purpose::Messages;
            let painting = match (is_unseen, expected.pages.iter().any(is_toned)) {
                (true, _) => Painting::None,
                _ if calibration.is_drawn => marks,
                (false, false) => Painting::Monochrome,
                (false, true) => Painting::Color,
            };
            (expected, Run::new(driver, &inputs, painting, sharing)?)
        };
        let (failures, passed, unread, partly_read) = Default::default();
        Ok(Trial { inputs, run, expected, tolerances, failures, passed, unread, partly_read })
    }

    pub fn trial(&self, document: &Document) -> Judged<Trial<'a>> {
        let sample = &document.sample;
        scope::applies(self.driver, sample, true)?;
        let is_drawn = self.reads_drawings(scope::shapes(self.driver, sample), Some(sample));
        let calibration = self.calibration_for(sample.dpi, is_drawn)?;
        let mut trial = self.start(document, &calibration, Purpose::Verdict)?;
        let mut judged = self.judge(document, &calibration, &mut trial);
        if (judged.is_err() || !trial.failures.is_empty()) && trial.run.isolate(&trial.inputs)? {
            (trial.failures, trial.passed, trial.unread, trial.partly_read) = Default::default();
            judged = self.judge(document, &calibration, &mut trial);
        }
        judged.map(|()| trial)
    }

    /// Fills in what is wrong with a run.
    fn judge(
        &self,
        document: &Document,
        calibration: &Calibration,
        trial: &mut Trial<'_>,
    ) -> Judged<()> {
        let sample = &document.sample;
        if !matches!(trial.run.ending, Ending::Exited(_)) {
            trial.failures.push(Failure::whole(Fault::Ended(trial.run.ending).breaks(ANY_COMMAND)));
        } else if let Some(refusal) =
            sample.refusals().find(|one| self.driver.refuses.contains(one))
        {
            return Err(Skip::Refused(refusal).into());
        } else if sample.invalid {
            let fault = self.messages(document, &trial.run, calibration)?;
            trial.failures.extend(fault.map(|fault| Failure::whole(fault.breaks("level0.2.8"))));
        } else if !self.driver.output.has_pages {
            let flaw = calibration.flaw.clone().or_else(|| refusal(&trial.run));
            trial.failures.extend(flaw.map(Failure::whole));
        } else {
            let judges_boxes = trial.tolerances.crop.is_some_and(|crop| crop.is_judged);
            if judges_boxes && trial.inputs.pages > 1 && !trial.run.has_boxes() {
                return Err(Skip::OneBox.into());
            }
            let pages = trial.output(document).judge()?;
            (trial.failures, trial.passed) = (pages.failures, pages.passed);
            let unread = pages.unread.iter().map(|finding| finding.message.clone());
            self.notes.lock().unwrap_or_else(PoisonError::into_inner).extend(unread);
            (trial.unread, trial.partly_read) = (pages.unread, pages.partly_read);
            trial.unread.retain(|finding| !calibration.harmless.contains(&finding.message));
            // No machine has a probe font, so no other reader could set it either.
            let is_probe = |finding: &&mut Diagnostic| {
                finding.clause == ABSENT_FONT && document.real.is_none()
            };
            trial
                .unread
                .iter_mut()
                .filter(is_probe)
                .for_each(|finding| finding.cause = Cause::Undefined);
            if let Some(flaw) = calibration.flaw.clone() {
                let first = trial.failures.drain(..).next();
                let (page, snapshot) =
                    first.map_or((None, None), |first| (first.page, first.snapshot));
                trial.failures.push(Failure { page, snapshot, ..Failure::whole(flaw) });
            } else if trial.failures.is_empty() {
                let fault = self.messages(document, &trial.run, calibration)?;
                let flaw = fault.map(|fault| fault.breaks("level0.2.8"));
                trial
                    .failures
                    .extend(flaw.or_else(|| self.lost(document, &trial.run)).map(Failure::whole));
            } else if let Some(skip) = self.reconsider(document, trial)? {
                trial.run.acquit_machine()?;
                return Err(skip.into());
            } else if trial.failures.iter().all(|failure| failure.is_doubtful)
                && let Some(first) = trial.failures.first_mut()
                && !(self.is_by_page && calibration.is_drawn && first.page.is_some())
            {
                acquit_reader(&mut first.flaw, &trial.unread)?;
            }
        }
        if !trial.failures.is_empty() {
            trial.run.acquit_machine()?;
        }
        for Failure { flaw, .. } in &mut trial.failures {
            flaw.clause = troff::clause_for(sample.input, flaw.clause);
        }
        Ok(())
    }

    /// What a filter has lost, beside marks.
    fn lost(&self, document: &Document, run: &Run<'_>) -> Option<Flaw> {
        self.driver.is_filter().then_some(())?;
        run.written().find_map(|bytes| filter::flaw(document, &bytes))
    }

    /// Tries the readings that excuse a failure, or make it a skip.
    fn reconsider(&self, document: &Document, trial: &mut Trial<'_>) -> Judged<Option<Skip>> {
        let (output, sample) = (self.driver.output, &document.sample);
        let is_picture = !output.lists_marks && !trial.tolerances.drawn;
        if document.real.is_some()
            && (output.is_vector
                || self.driver.reads_outlines()
                || sample.dialects().any(|one| one != Dialect::PtexDir))
            && is_picture
            && trial.tolerances.likeness != Likeness::Loose
        {
            let tolerances = Tolerances { likeness: Likeness::Loose, ..trial.tolerances };
            let pages = Output { tolerances, ..trial.output(document) }.judge()?;
            (trial.failures, trial.passed) = (pages.failures, pages.passed);
        }
        if sample.demands.contains(&Demand::Rotation)
            && trial.passes_under(document, Tolerances { rotates: false, ..trial.tolerances })?
        {
            return Ok(Some(Skip::NoRotation));
        }
        let unclear = if sample.advisory { trial.failures.first() } else { None };
        Ok(unclear.map(|failure| Skip::OtherReading(Box::new(failure.flaw.clone()))))
    }
}
