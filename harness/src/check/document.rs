//! A document with its fonts: a sample's probe fonts, or a user's real ones.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use dvitrip_corpus::{FontFormat, Sample};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, gf, pk, pxl};

use crate::driver::Driver;

/// What a search found for each request, to answer again without the search.
#[derive(Clone, Default)]
pub struct RealFonts(HashMap<(String, Option<u64>), FontFiles>);

fn key(request: &FontRequest) -> (String, Option<u64>) {
    (request.name.clone(), request.resolution.map(|dpi| (dpi * 100.0).round() as u64))
}

/// A font source that remembers its answers.
pub struct Recording<'a> {
    pub source: &'a mut dyn FontSource,
    /// Without this, a virtual font counts as a real one, as it does for a driver that reads no VF.
    pub virtual_fonts: bool,
    pub found: RealFonts,
}

impl FontSource for Recording<'_> {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = self.source.find(request);
        files.paths.iter().for_each(|path| crate::files::protect(path));
        files.packets = files.packets.filter(|_| self.virtual_fonts);
        self.found.0.insert(key(request), files.clone());
        files
    }

    fn expect(&mut self, requests: &[FontRequest]) {
        self.source.expect(requests);
    }
}

impl FontSource for &RealFonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let named =
            || self.0.iter().filter(|((name, _), _)| *name == request.name).map(|(_, files)| files);
        let fitting = || {
            named().find(|files| {
                files.raster.as_ref().is_some_and(|raster| request.accepts(raster.resolution))
            })
        };
        self.0.get(&key(request)).or_else(fitting).cloned().unwrap_or_else(|| {
            let mut files = named().next().cloned().unwrap_or_default();
            files.raster = None;
            files
        })
    }
}

impl RealFonts {
    /// Copies of the files that were found, with glyphs converted to the format `shapes`.
    fn files(
        &self,
        driver: &Driver,
        shapes: Option<FontFormat>,
    ) -> Result<Vec<(String, Vec<u8>)>, String> {
        let mut files = BTreeMap::new();
        // A font with an absolute name stays where it is.
        for ((name, _), found) in self.0.iter().filter(|((name, _), _)| !name.starts_with('/')) {
            let parts: Vec<_> = name.split('/').filter(|part| !["", "."].contains(part)).collect();
            if parts.contains(&"..") {
                let name = name.escape_debug();
                return Err(format!("the font {name} would lie outside the folder of the run"));
            }
            let name = parts.join("/");
            let original = |ending: &str| {
                let path = found
                    .paths
                    .iter()
                    .find(|path| path.to_string_lossy().to_lowercase().ends_with(ending))?;
                dvitrip_driver::read_input(path).ok()
            };
            for (format, ending) in [(FontFormat::Tfm, ".tfm"), (FontFormat::Vf, ".vf")] {
                files.extend(
                    original(ending)
                        .filter(|_| driver.reads(format))
                        .map(|bytes| (format!("{name}{ending}"), bytes)),
                );
            }
            let Some(raster) = &found.raster else { continue };
            let (ending, factor, converted) = match shapes {
                Some(FontFormat::Pk) => (
                    "pk",
                    driver.font_factor(),
                    original("pk").map_or_else(|| pk::write(raster, &pk::Style::default()), Ok),
                ),
                Some(FontFormat::Gf) => (
                    "gf",
                    driver.font_factor(),
                    original("gf").map_or_else(|| gf::write(raster, &gf::Style::default()), Ok),
                ),
                Some(FontFormat::Pxl) => {
                    ("pxl", 5.0, original("pxl").map_or_else(|| pxl::write(raster), Ok))
                }
                _ => continue,
            };
            files.insert(
                format!("{name}.{:.0}{ending}", raster.resolution * factor),
                converted.map_err(|error| format!("{name}: {error}"))?,
            );
        }
        // Real outlines come through the driver's own maps.
        files.extend(
            (shapes == Some(FontFormat::Type1)).then(|| ("dvitrip.map".to_owned(), Vec::new())),
        );
        Ok(files.into_iter().collect())
    }
}

#[derive(Clone)]
pub struct Document {
    pub sample: Sample,
    /// Replaces the sample's fonts.
    pub real: Option<Arc<RealFonts>>,
    /// Whether no case describes its figures, so that the reference's drawing must.
    pub undescribed: bool,
}

impl From<Sample> for Document {
    fn from(sample: Sample) -> Self {
        Self { sample, real: None, undescribed: false }
    }
}

impl Document {
    pub fn fonts(&self) -> Box<dyn FontSource + '_> {
        match &self.real {
            Some(real) => Box::new(&**real),
            None => Box::new(&self.sample.fonts),
        }
    }

    /// The same document with only these fonts and codes. Real fonts stay whole files.
    pub fn reduced(&self, keep: &BTreeMap<String, BTreeSet<i32>>) -> Self {
        let mut reduced = self.clone();
        reduced.sample.fonts = self.sample.fonts.reduced(keep);
        if let Some(RealFonts(found)) = reduced.real.as_mut().map(Arc::make_mut) {
            let has_virtual = found
                .iter()
                .any(|((name, _), files)| keep.contains_key(name) && files.packets.is_some());
            found.retain(|(name, _), _| has_virtual || keep.contains_key(name));
        }
        reduced
    }

    /// Fails if the driver's formats cannot hold the fonts.
    pub(super) fn font_files(
        &self,
        driver: &Driver,
        shapes: Option<FontFormat>,
    ) -> Result<Vec<(String, Vec<u8>)>, String> {
        match &self.real {
            Some(real) => real.files(driver, shapes),
            None => self
                .sample
                .fonts
                .files(driver.reads(FontFormat::Tfm), shapes, driver.font_factor())
                .map_err(|error| error.to_string()),
        }
    }
}
