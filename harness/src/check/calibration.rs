//! Runs a driver on one glyph, to learn what every later trial allows for.

use std::sync::PoisonError;

use anyhow::{Context, Result, anyhow};
use dvitrip_corpus::{CALIBRATION, cases};
use dvitrip_driver::{Cause, Diagnostic};

use super::{Document, Examiner};
use crate::judge;
use crate::outcome::{ANY_COMMAND, Fault, Flaw, Judged, Limit, NoVerdict};
use crate::read::Reading;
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
    /// What the reader passed over without harm to the page.
    pub(super) harmless: Vec<String>,
}

impl Examiner<'_> {
    pub fn calibration(&self, dpi: u32) -> Result<Calibration> {
        let mut known = self.calibrations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(calibration) = known.get(&dpi) {
            return Ok(calibration.clone());
        }
        // No case can be judged without it, so a limit here is the end of the run.
        let calibration = self.calibrate(dpi).map_err(|cause| match cause {
            NoVerdict::Skip(skip) => anyhow!("{}: cannot calibrate: {skip}", self.driver.name),
            NoVerdict::Limit(limit) => anyhow!("{} cannot be judged: {limit}", self.driver.name),
            NoVerdict::Error(error) => error,
        })?;
        Ok(known.entry(dpi).or_insert(calibration).clone())
    }

    fn calibrate(&self, dpi: u32) -> Judged<Calibration> {
        let case = cases().iter().find(|case| case.id == CALIBRATION);
        let document = Document::from(case.context("the corpus lacks its first case")?.build(dpi));
        let trial = self.start(&document, &Calibration::default())?;
        let place = ["out", "outdir"].into_iter().find(|name| self.driver.takes(name));
        let (mut found, mut has_pixels) =
            (Err(Fault::NoPage(place, trial.run.exit()).breaks(ANY_COMMAND)), true);
        let mut fonts = document.fonts();
        let mut reading = Reading::new(dpi, &mut *fonts);
        let unreadable = trial.run.read(&mut reading, &mut |seen| {
            has_pixels =
                seen.picture.is_some() || seen.marks.iter().any(|mark| mark.at.pixels.is_some());
            found = judge::calibrate(&trial.expected, &seen);
            false
        })?;
        match unreadable.map_or(found, |why| Err(Fault::Unreadable(why).breaks(ANY_COMMAND))) {
            Ok(offset) => {
                let harmless =
                    reading.findings.into_iter().map(|finding| finding.message).collect();
                let signature = trial.run.signature();
                Ok(Calibration { flaw: None, offset, signature, has_pixels, harmless })
            }
            Err(mut flaw) => {
                trial.run.acquit_machine()?;
                acquit_reader(&mut flaw, &reading.unread(), &[])?;
                Ok(Calibration { flaw: Some(flaw), ..Calibration::default() })
            }
        }
    }
}

/// Fails if a flaw may come from what the reader does not interpret. What the driver had no
/// right to write is added to the flaw, as a likely cause.
pub(super) fn acquit_reader(
    flaw: &mut Flaw,
    unread: &[Diagnostic],
    harmless: &[String],
) -> Result<(), Limit> {
    match unread.iter().find(|finding| !harmless.contains(&finding.message)).cloned().map(Box::new)
    {
        Some(ours) if ours.cause != Cause::Undefined => {
            return Err(Limit::PassedOver(ours, Box::new(flaw.clone())));
        }
        theirs => flaw.hint = theirs,
    }
    Ok(())
}
