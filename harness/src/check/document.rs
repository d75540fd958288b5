//! A document with its fonts: a sample's probe fonts, or a user's real ones.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dvitrip_corpus::{CID_MAP, Dialect, FontFormat, Input, Sample, cases_for};
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Cause, Diagnostic};

use super::real_fonts::{Files, RealFonts};
use crate::expect::troff::AnySize;
use crate::outcome::Skip;
use crate::subject::Driver;

/// The error for a user's document that has this fault.
pub(super) fn unjudgeable(fault: &Diagnostic) -> anyhow::Error {
    let why = if fault.cause == Cause::Input {
        "No driver can be judged on an invalid file; `dvitrip lint` lists its faults."
    } else {
        "The file may be valid, but no driver can be judged on what dvitrip cannot follow."
    };
    anyhow::anyhow!("{fault}\n{why}")
}

#[derive(Clone)]
pub struct Document {
    pub sample: Sample,
    /// Replaces the sample's fonts.
    pub real: Option<Arc<RealFonts>>,
    /// Whether no case describes its figures, so that the reference's drawing must.
    pub undescribed: bool,
    /// How many pages it has, if that is known before the reference has run.
    pub pages: Option<usize>,
    /// The places of the pages to be judged, if not all are.
    pub only: Option<BTreeSet<usize>>,
}

impl From<Sample> for Document {
    fn from(sample: Sample) -> Self {
        Self { sample, real: None, undescribed: false, pages: None, only: None }
    }
}

impl Document {
    /// The first case for a driver's input.
    pub fn of_one_glyph(driver: &Driver, dpi: u32) -> Self {
        cases_for(driver.input)[0].build_for(dpi, &driver.device()).into()
    }

    /// A sample that no case describes.
    pub fn generated(sample: Sample) -> Self {
        Self { undescribed: true, ..sample.into() }
    }

    pub fn fonts(&self) -> Box<dyn FontSource + '_> {
        match (&self.real, self.sample.input) {
            (Some(real), Input::Dvi) => Box::new(&**real),
            (None, Input::Dvi) => Box::new(&self.sample.fonts),
            (Some(real), Input::Troff) => Box::new(AnySize(&**real)),
            (None, Input::Troff) => Box::new(AnySize(&self.sample.fonts)),
        }
    }

    /// The same document with only these fonts and codes. Real fonts stay whole files.
    pub fn reduced(&self, keep: &BTreeMap<String, BTreeSet<i32>>) -> Self {
        let mut reduced = self.clone();
        reduced.sample.fonts = self.sample.fonts.reduced(keep);
        if let Some(real) = reduced.real.as_mut().map(Arc::make_mut) {
            real.retain(|name| keep.contains_key(name));
        }
        reduced
    }

    /// Fails if the driver's formats cannot hold the fonts.
    pub fn font_files(&self, driver: &Driver, shapes: Option<FontFormat>) -> Result<Files, Skip> {
        let mut files = self.own_files(driver, shapes)?;
        files.extend(self.sample.descriptions.iter().cloned());
        // Its command names that map, whatever the document.
        if driver.speaks(Dialect::Ptex) && files.iter().all(|(name, _)| name != CID_MAP) {
            files.push((CID_MAP.to_owned(), Vec::new()));
        }
        Ok(files)
    }

    fn own_files(&self, driver: &Driver, shapes: Option<FontFormat>) -> Result<Files, Skip> {
        match &self.real {
            // A postprocessor has the fonts that its descriptions name.
            Some(_) if self.sample.input == Input::Troff => return Ok(Files::new()),
            Some(real) => return real.files(driver, shapes),
            None => {}
        }
        let (metrics, factor) = (driver.reads(FontFormat::Tfm), driver.font_factor());
        let larger = driver.enlargement(shapes).map(|factor| self.sample.fonts.enlarged(factor));
        let files = larger.as_ref().unwrap_or(&self.sample.fonts).files(metrics, shapes, factor);
        files.map_err(|error| Skip::UnwritableFont(error.to_string()))
    }
}
