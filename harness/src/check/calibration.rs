//! Runs a driver on one glyph, to learn what every later trial allows for.

use std::sync::PoisonError;

use anyhow::{Result, anyhow};
use dvitrip_driver::{Cause, Diagnostic};

use super::advice::advice;
use super::order::is_blank;
use super::pages::unreadable_flaw;
use super::trial::Purpose;
use super::{Document, Examiner, Trial};
use crate::judge::{self, Judge};
use crate::model::Page;
use crate::outcome::{ANY_COMMAND, Ending, Fault, Flaw, Judged, Limit, NoVerdict};
use crate::read::Reading;
use crate::subject::{Driver, Run};
use crate::tolerance::Offset;

/// The pages of the output that are counted.
const PAGES: usize = 100;

/// What one glyph tells about a driver.
#[derive(Clone, Default)]
pub struct Calibration {
    /// What is wrong with that page. Nothing else is known then.
    pub flaw: Option<Flaw>,
    pub(super) offset: Offset,
    /// The first bytes of its output, which tell the forms of a format apart.
    pub(super) signature: Vec<u8>,
    /// Whether its output is in pixels, and not only in true lengths.
    pub(super) has_pixels: bool,
    /// Whether its output is read as drawings, and not as Ghostscript's picture.
    pub(super) is_drawn: bool,
    /// Whether those show no glyph as one shape, so that only a picture of them can be judged.
    pub(super) needs_painting: bool,
    /// Whether it gives up on a postamble that declares no stack, as tex4ht does. Most cases have
    /// none, so they declare one for it, and only `frame/no-stack` is charged.
    pub(super) needs_stack: bool,
    /// What the reader passed over without harm to the page.
    pub(super) harmless: Vec<String>,
}

impl Calibration {
    pub(super) fn shows_colors(&self, driver: &Driver) -> bool {
        (driver.output.has_color)(&self.signature) && driver.claims_color()
    }

    /// Takes in the page with the glyph.
    fn measure(
        &mut self,
        document: &Document,
        trial: &Trial<'_>,
        seen: &Page,
    ) -> Result<Offset, Flaw> {
        let (expected, crop) = (&trial.expected, trial.tolerances.crop);
        self.has_pixels =
            seen.picture.is_some() || seen.marks.iter().any(|mark| mark.at.pixels.is_some());
        let Some(page) = expected.pages.first().filter(|_| seen.is_drawn) else {
            return judge::calibrate(expected, seen, crop);
        };
        judge::calibrate_drawing(expected, seen, crop).unwrap_or_else(|| {
            self.needs_painting = true;
            let judge = Judge::new(expected, trial.tolerances);
            judge::calibrate(
                expected,
                &judge.paint(page, seen, &mut *document.fonts()).into(),
                crop,
            )
        })
    }
}

impl Examiner<'_> {
    /// For the documents in which it gets its glyphs in its usual format.
    pub fn calibration(&self, dpi: u32) -> Result<Calibration> {
        self.calibration_for(dpi, self.reads_drawings(self.driver.shapes(), None))
    }

    pub(super) fn calibration_for(&self, dpi: u32, is_drawn: bool) -> Result<Calibration> {
        let mut known = self.calibrations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(calibration) = known.get(&(dpi, is_drawn)) {
            return Ok(calibration.clone());
        }
        // No case can be judged without it, so a limit here is the end of the run.
        let calibration = self.calibrate(dpi, is_drawn).map_err(|cause| match cause {
            NoVerdict::Skip(skip) => anyhow!("{}: cannot calibrate: {skip}", self.driver.name),
            NoVerdict::Limit(limit) => anyhow!("{} cannot be judged: {limit}", self.driver.name),
            NoVerdict::Error(error) => error,
        })?;
        Ok(known.entry((dpi, is_drawn)).or_insert(calibration).clone())
    }

    fn calibrate(&self, dpi: u32, is_drawn: bool) -> Judged<Calibration> {
        let plain = self.try_glyph(dpi, Calibration { is_drawn, ..Calibration::default() })?;
        let has_given_up = |flaw: &Flaw| match &*flaw.fault {
            Fault::NoPage(_, exit) | Fault::Broken(exit) | Fault::Refused(exit) => {
                matches!(exit.ending, Ending::Exited(_))
            }
            _ => false,
        };
        if !plain.flaw.as_ref().is_some_and(has_given_up) {
            return Ok(plain);
        }
        let other = Calibration { is_drawn, needs_stack: true, ..Calibration::default() };
        let other = self.try_glyph(dpi, other)?;
        Ok(if other.flaw.as_ref().is_some_and(has_given_up) { plain } else { other })
    }

    fn try_glyph(&self, dpi: u32, mut calibration: Calibration) -> Judged<Calibration> {
        let document = Document::of_one_glyph(self.driver, dpi);
        let trial = self.start(&document, &calibration, Purpose::Calibration)?;
        if !self.driver.output.has_pages {
            let flaw = refusal(&trial.run);
            return Ok(Calibration { flaw: self.advised(flaw, &trial.run, None)?, ..calibration });
        }
        let place = ["out", "outdir"].into_iter().find(|name| self.driver.takes(name));
        let mut found = Err(Fault::NoPage(place, trial.run.exit()).breaks(ANY_COMMAND));
        let (mut fonts, mut first, mut pages) = (document.fonts(), None, 0);
        let mut reading = Reading::new(dpi, &mut *fonts);
        let unreadable = trial.run.read(&mut reading, &mut |seen| {
            pages += 1;
            // The glyph may come after blank pages.
            if pages == 1 || trial.tolerances.any_order && found.is_err() && !is_blank(&seen) {
                found = calibration.measure(&document, &trial, &seen);
                first = Some(seen);
            }
            pages < PAGES
        })?;
        if pages > 1 && !trial.tolerances.any_order {
            found = Err(Fault::Pages(1, pages, None).breaks("dvi.pages"));
        }
        match unreadable.map_or(found, |why| Err(unreadable_flaw(&trial.run, why))) {
            Ok(offset) => {
                let harmless =
                    reading.findings.into_iter().map(|finding| finding.message).collect();
                let signature = trial.run.signature();
                Ok(Calibration { offset, signature, harmless, ..calibration })
            }
            Err(flaw) => {
                let mut flaw = self.advised(Some(flaw), &trial.run, first.as_ref())?;
                flaw.iter_mut().try_for_each(|flaw| acquit_reader(flaw, &reading.unread()))?;
                Ok(Calibration { flaw, ..calibration })
            }
        }
    }

    /// A flaw with what may mend it. Fails if the machine may be its cause.
    fn advised(
        &self,
        flaw: Option<Flaw>,
        run: &Run<'_>,
        seen: Option<&Page>,
    ) -> Result<Option<Flaw>> {
        let Some(flaw) = flaw else { return Ok(None) };
        run.acquit_machine()?;
        Ok(Some(Flaw { advice: advice(self.driver, run, &flaw.fault, seen).map(Box::new), ..flaw }))
    }
}

/// With no pages to go by, an exit status is all that tells that a driver has given up.
pub(super) fn refusal(run: &Run<'_>) -> Option<Flaw> {
    (run.ending != Ending::Exited(0)).then(|| Fault::Refused(run.exit()).breaks(ANY_COMMAND))
}

/// Release 0.1 filled in no placeholder under `[files]`, so a script there may have `{out}` for a
/// variable of its own. If a driver can be calibrated only with its files as written, they stay so.
pub fn settle_files(driver: Driver) -> Driver {
    let works = |driver: &Driver| {
        Examiner::new(driver).calibration(driver.dpi).is_ok_and(|own| own.flaw.is_none())
    };
    if !driver.fills_files() || works(&driver) {
        return driver;
    }
    let literal = Driver { has_literal_files: true, ..driver.clone() };
    if works(&literal) { literal } else { driver }
}

/// Fails if a flaw may come from what the reader does not interpret. What the driver had no
/// right to write is added to the flaw, as a likely cause.
pub(super) fn acquit_reader(flaw: &mut Flaw, unread: &[Diagnostic]) -> Result<(), Limit> {
    match unread.first().cloned().map(Box::new) {
        Some(ours) if ours.cause != Cause::Undefined => {
            return Err(Limit::PassedOver(ours, Box::new(flaw.clone())));
        }
        theirs => flaw.hint = theirs,
    }
    Ok(())
}
