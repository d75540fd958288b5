//! A document with its fonts: a sample's probe fonts, or a user's real ones.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use dvitrip_corpus::{FontFormat, Sample, enlarged};
use dvitrip_driver::font::{
    FontFiles, FontRequest, FontRole, FontSource, OutlineUse, RasterStyles,
};

use crate::outcome::Skip;
use crate::subject::Driver;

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
    pub outlines: OutlineUse,
    /// Whether the driver has no bitmaps, so that a picture of its shows the outlines.
    pub repaints: bool,
    pub found: RealFonts,
}

impl FontSource for Recording<'_> {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = self.source.find(&request.with_outlines(self.outlines));
        files.paths.iter().for_each(|path| crate::files::protect(path));
        if !self.virtual_fonts {
            files.packets = None;
        }
        if let (true, Some(outlines), Some(old)) = (self.repaints, &files.outlines, &files.raster) {
            let painted =
                outlines.raster(files.metrics.as_deref(), old.design_size, old.resolution);
            files.raster = painted.ok().map(Arc::new).or(files.raster);
        }
        self.found.0.insert(key(request), files.clone());
        files
    }

    fn expect(&mut self, requests: &[FontRequest]) {
        let requests: Vec<_> =
            requests.iter().map(|one| one.with_outlines(self.outlines)).collect();
        self.source.expect(&requests);
    }
}

impl FontSource for &RealFonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let named =
            || self.0.iter().filter(|((name, _), _)| *name == request.name).map(|(_, files)| files);
        let fits =
            |files: &&FontFiles| files.raster.iter().any(|one| request.accepts(one.resolution));
        self.0.get(&key(request)).or_else(|| named().find(fits)).cloned().unwrap_or_else(|| {
            let mut files = named().next().cloned().unwrap_or_default();
            files.raster = None;
            files
        })
    }
}

impl RealFonts {
    /// Copies of the files that were found, with glyphs converted to the format `shapes`.
    fn files(&self, driver: &Driver, shapes: Option<FontFormat>) -> Result<Files, Skip> {
        let (mut files, bitmaps) =
            (BTreeMap::new(), shapes.filter(|format| format.role() == FontRole::Bitmaps));
        let is_copied = |role| matches!(role, FontRole::Metrics | FontRole::Packets);
        let (wants_outlines, mut map) = (driver.reads_outlines(), BTreeSet::new());
        // A font with an absolute name stays where it is.
        for ((name, _), found) in self.0.iter().filter(|((name, _), _)| !name.starts_with('/')) {
            let parts: Vec<_> = name.split('/').filter(|part| !["", "."].contains(part)).collect();
            if parts.contains(&"..") {
                return Err(Skip::FontOutside(name.clone()));
            }
            let name = parts.join("/");
            let original = |ending: &str| {
                let ends =
                    |path: &&PathBuf| path.to_string_lossy().to_lowercase().ends_with(ending);
                dvitrip_driver::read_input(found.paths.iter().find(ends)?).ok()
            };
            for format in driver.fonts.iter().filter(|format| is_copied(format.role())) {
                let ending = format!(".{}", format.name());
                files.extend(original(&ending).map(|bytes| (format!("{name}{ending}"), bytes)));
            }
            if let Some(outlines) = found.outlines.as_ref().filter(|_| wants_outlines) {
                map.insert(format!("{name} {}\n", outlines.line));
                for path in &outlines.files {
                    let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                    if !files.contains_key(&file) {
                        files.extend(dvitrip_driver::read_input(path).map(|bytes| (file, bytes)));
                    }
                }
            }
            if let (Some(format), Some(raster)) = (bitmaps, &found.raster)
                && let larger = driver.enlargement(shapes).map(|factor| enlarged(raster, factor))
                && let raster = larger.as_ref().unwrap_or(raster)
                && let Some(bytes) = (if larger.is_none() { original(format.name()) } else { None })
                    .map(Ok)
                    .or_else(|| format.write(raster, &RasterStyles::default()))
            {
                let number = raster.resolution * format.name_factor(driver.font_factor());
                let bytes =
                    bytes.map_err(|error| Skip::UnwritableFont(format!("{name}: {error}")))?;
                files.insert(format!("{name}.{number:.0}{}", format.name()), bytes);
            }
        }
        if wants_outlines {
            files.insert("dvitrip.map".to_owned(), String::from_iter(map).into_bytes());
        }
        Ok(files.into_iter().collect())
    }
}

/// Files by their names.
type Files = Vec<(String, Vec<u8>)>;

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
    /// A sample that no case describes.
    pub fn generated(sample: Sample) -> Self {
        Self { undescribed: true, ..sample.into() }
    }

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
            let mut kept = found.iter().filter(|((name, _), _)| keep.contains_key(name));
            let has_virtual = kept.any(|(_, files)| files.packets.is_some());
            found.retain(|(name, _), _| has_virtual || keep.contains_key(name));
        }
        reduced
    }

    /// Fails if the driver's formats cannot hold the fonts.
    pub fn font_files(&self, driver: &Driver, shapes: Option<FontFormat>) -> Result<Files, Skip> {
        if let Some(real) = &self.real {
            return real.files(driver, shapes);
        }
        let (metrics, factor) = (driver.reads(FontFormat::Tfm), driver.font_factor());
        let larger = driver.enlargement(shapes).map(|factor| self.sample.fonts.enlarged(factor));
        let files = larger.as_ref().unwrap_or(&self.sample.fonts).files(metrics, shapes, factor);
        files.map_err(|error| Skip::UnwritableFont(error.to_string()))
    }
}
