//! Runs a driver on one glyph, to learn what every later trial allows for.

use std::sync::PoisonError;

use anyhow::{Context, Result, anyhow};
use dvitrip_corpus::{CALIBRATION, cases};
use dvitrip_driver::{Cause, Diagnostic};

use super::{Document, Examiner};
use crate::judge::{self, Judge};
use crate::outcome::{ANY_COMMAND, Fault, Flaw, Judged, Limit, NoVerdict};
use crate::read::Reading;
use crate::subject::Driver;
use crate::tolerance::Offset;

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
    /// What the reader passed over without harm to the page.
    pub(super) harmless: Vec<String>,
}

impl Calibration {
    pub(super) fn shows_colors(&self, driver: &Driver) -> bool {
        (driver.output.has_color)(&self.signature) && driver.claims_color()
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
        let case = cases().iter().find(|case| case.id == CALIBRATION);
        let document = Document::from(case.context("the corpus lacks its first case")?.build(dpi));
        let mut calibration = Calibration { is_drawn, ..Calibration::default() };
        let trial = self.start(&document, &calibration)?;
        let place = ["out", "outdir"].into_iter().find(|name| self.driver.takes(name));
        let mut found = Err(Fault::NoPage(place, trial.run.exit()).breaks(ANY_COMMAND));
        let mut fonts = document.fonts();
        let mut reading = Reading::new(dpi, &mut *fonts);
        let unreadable = trial.run.read(&mut reading, &mut |seen| {
            calibration.has_pixels =
                seen.picture.is_some() || seen.marks.iter().any(|mark| mark.at.pixels.is_some());
            let expected = &trial.expected;
            found = match (seen.is_drawn, expected.pages.first()) {
                (true, Some(page)) => {
                    judge::calibrate_drawing(expected, &seen).unwrap_or_else(|| {
                        calibration.needs_painting = true;
                        let judge = Judge::new(expected, trial.tolerances);
                        judge::calibrate(
                            expected,
                            &judge.paint(page, &seen, &mut *document.fonts()).into(),
                        )
                    })
                }
                _ => judge::calibrate(expected, &seen),
            };
            false
        })?;
        match unreadable.map_or(found, |why| Err(Fault::Unreadable(why).breaks(ANY_COMMAND))) {
            Ok(offset) => {
                let harmless =
                    reading.findings.into_iter().map(|finding| finding.message).collect();
                let signature = trial.run.signature();
                Ok(Calibration { offset, signature, harmless, ..calibration })
            }
            Err(mut flaw) => {
                trial.run.acquit_machine()?;
                acquit_reader(&mut flaw, &reading.unread())?;
                Ok(Calibration { flaw: Some(flaw), ..calibration })
            }
        }
    }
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
