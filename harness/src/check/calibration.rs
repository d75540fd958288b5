//! Runs a driver on one glyph, to learn what every later trial allows for.

use std::sync::PoisonError;

use anyhow::{Context, Result, anyhow};
use dvitrip_corpus::{CALIBRATION, cases};
use dvitrip_driver::{Cause, Diagnostic};

use super::pages::last_words;
use super::{Document, Examiner};
use crate::driver::{Driver, Limit, Run};
use crate::judge::{self, ANY_COMMAND, Flaw, Kind, Offset};
use crate::page::Seen;
use crate::read::Reading;

/// What one glyph tells about a driver.
#[derive(Clone, Default)]
pub(super) struct Calibration {
    pub offset: Offset,
    pub ppm: bool,
    /// Whether its output is in pixels, and not only in true lengths.
    pixels: bool,
    /// What the reader passed over without harm to the page.
    pub harmless: Vec<String>,
}

impl Examiner<'_> {
    /// The driver's constant offset, if its one-glyph page shows one.
    pub fn offset(&self) -> Result<Result<Offset, Flaw>> {
        Ok(self.calibration(self.driver.dpi)?.map(|calibration| calibration.offset))
    }

    pub fn has_pixels(&self) -> bool {
        matches!(self.calibration(self.driver.dpi), Ok(Ok(Calibration { pixels: true, .. })))
    }

    pub(super) fn calibration(&self, dpi: u32) -> Result<Result<Calibration, Flaw>> {
        let mut known = self.calibrations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(calibration) = known.get(&dpi) {
            return Ok(calibration.clone());
        }
        // No case can be judged without it, so a limit here is the end of the run.
        let calibration = self.calibrate(dpi).map_err(|error| match error.downcast::<Limit>() {
            Ok(limit) => anyhow!("{} cannot be judged: {limit}", self.driver.name),
            Err(error) => error,
        })?;
        Ok(known.entry(dpi).or_insert(calibration).clone())
    }

    fn calibrate(&self, dpi: u32) -> Result<Result<Calibration, Flaw>> {
        let case = cases()
            .iter()
            .find(|case| case.id == CALIBRATION)
            .context("the corpus lacks its first case")?;
        let document = Document::from(case.build(dpi));
        let trial = self
            .start(&document, &Calibration::default())?
            .map_err(|reason| anyhow!("{}: cannot calibrate: {reason}", self.driver.name))?;
        let broken = |text| Flaw::new(Kind::Output, ANY_COMMAND, text);
        let (mut found, mut pixels) = (Err(broken(no_page(self.driver, &trial.run))), true);
        let mut fonts = document.fonts();
        let mut reading = Reading::new(dpi, &mut *fonts);
        let unreadable = trial.run.read(&mut reading, &mut |seen| {
            pixels = !matches!(&seen, Seen::Marks(page) if page.marks.iter().all(|mark| mark.at.pixels.is_none()));
            found = judge::calibrate(&trial.expected, &seen);
            false
        })?;
        Ok(match unreadable.map_or(found, |why| Err(broken(why.0))) {
            Ok(offset) => {
                let harmless =
                    reading.findings.into_iter().map(|finding| finding.message).collect();
                Ok(Calibration { offset, ppm: trial.run.is_ppm(), pixels, harmless })
            }
            Err(mut flaw) => {
                trial.run.acquit_machine()?;
                acquit_reader(&mut flaw, &reading.unread(), &[])?;
                Err(flaw)
            }
        })
    }
}

/// Fails if a flaw may come from what the reader does not interpret. What the driver had no
/// right to write is added to the flaw, as a likely cause.
pub(super) fn acquit_reader(
    flaw: &mut Flaw,
    unread: &[Diagnostic],
    harmless: &[String],
) -> Result<()> {
    match unread.iter().find(|finding| !harmless.contains(&finding.message)) {
        Some(ours) if ours.cause != Cause::Undefined => {
            Err(Limit(format!("{}, which may be why {}", ours.message, flaw.text)).into())
        }
        Some(theirs) => {
            flaw.text += &format!(" ({})", theirs.message);
            Ok(())
        }
        None => Ok(()),
    }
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
