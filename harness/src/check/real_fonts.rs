//! The fonts of a user's document: what the search found, and the copies that a driver gets.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dvitrip_corpus::{CID_MAP, Dialect, FontFormat, MAP, enlarged, nearest_magstep};
use dvitrip_driver::dvi::NativeFont;
use dvitrip_driver::font::{
    FontFiles, FontRequest, FontRole, FontSource, OutlineFont, OutlineUse, RasterStyles,
};
use dvitrip_driver::read_input;

use crate::outcome::Skip;
use crate::subject::Driver;

/// Files by their names.
pub(super) type Files = Vec<(String, Vec<u8>)>;

/// A request's name, its resolution in hundredths, and its codes.
type Key = (String, Option<u64>, Option<Arc<BTreeSet<i32>>>);

/// What a search found for each request, to answer again without the search.
#[derive(Clone, Default)]
pub struct RealFonts {
    answers: HashMap<Key, FontFiles>,
    bitmap_names: HashMap<Key, BitmapNames>,
}

fn key(request: &FontRequest) -> Key {
    let resolution = request.resolution.map(|dpi| (dpi * 100.0).round() as u64);
    (request.name.clone(), resolution, request.codes.clone())
}

/// The resolutions by which drivers may ask for a bitmap font. If one is not in `{fonts}`, kpathsea
/// takes it from TeX's tree before it tries ours under a name that is near.
#[derive(Clone, Copy)]
struct BitmapNames {
    wanted: f64,
    /// As kpathsea's `magstep_fix` has it: a magstep in place of a whole number within 1 of that.
    snapped: f64,
}

impl BitmapNames {
    fn of(request: &FontRequest) -> Option<Self> {
        let wanted = request.resolution?;
        let magstep = nearest_magstep(request.dpi, wanted);
        let is_near = (magstep.round() - wanted.round()).abs() <= 1.0;
        Some(Self { wanted, snapped: if is_near { magstep } else { wanted } })
    }
}

/// A font source that remembers its answers.
pub struct Recording<'a> {
    pub source: &'a mut dyn FontSource,
    /// Without this, a virtual font counts as a real one, as it does for a driver that reads no VF.
    pub virtual_fonts: bool,
    pub outlines: OutlineUse,
    /// Whether the driver has no bitmaps, so that a picture of its shows the outlines.
    pub repaints: bool,
    /// Whether it draws with our bitmaps, so that sizes which it may seek by one name must have one.
    pub shares_bitmaps: bool,
    pub found: RealFonts,
}

impl FontSource for Recording<'_> {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        if self.shares_bitmaps
            && let Some(files) = self.found.namesake(request).cloned()
        {
            return self.found.record(request, files);
        }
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
        self.found.record(request, files)
    }

    fn expect(&mut self, requests: &[FontRequest]) {
        let requests: Vec<_> =
            requests.iter().map(|one| one.with_outlines(self.outlines)).collect();
        self.source.expect(&requests);
    }
}

impl FontSource for &RealFonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        // Those that have the wanted codes come first.
        let named = || {
            let has = |codes: &Option<Arc<BTreeSet<_>>>| match (codes, &request.codes) {
                (Some(codes), Some(wanted)) => wanted.is_subset(codes),
                (_, wanted) => wanted.is_none(),
            };
            let all = self.answers.iter().filter(|((name, ..), _)| *name == request.name);
            all.clone()
                .filter(move |((.., codes), _)| has(codes))
                .chain(all)
                .map(|(_, files)| files)
        };
        let fits =
            |files: &&FontFiles| files.raster.iter().any(|one| request.accepts(one.resolution));
        self.answers.get(&key(request)).or_else(|| named().find(fits)).cloned().unwrap_or_else(
            || {
                let mut files = named().next().cloned().unwrap_or_default();
                files.raster = None;
                files
            },
        )
    }
}

/// A font's name as a path below the driver's folder. A font with an absolute name stays where it is.
fn path_below(name: &str) -> Result<Option<String>, Skip> {
    let parts: Vec<_> = name.split('/').filter(|part| !["", "."].contains(part)).collect();
    match name.starts_with('/') {
        false if parts.contains(&"..") => Err(Skip::FontOutside(name.to_owned())),
        is_absolute => Ok((!is_absolute).then(|| parts.join("/"))),
    }
}

/// What a driver is given, so far.
#[derive(Default)]
struct Copies {
    files: BTreeMap<String, Vec<u8>>,
    /// The lines of each map, by its name.
    maps: BTreeMap<&'static str, BTreeSet<String>>,
}

impl Copies {
    fn copy(&mut self, name: String, path: &Path) {
        if !self.files.contains_key(&name) {
            self.files.extend(read_input(path).map(|bytes| (name, bytes)));
        }
    }

    fn native(&mut self, file: &str, found: &FontFiles) -> Result<(), Skip> {
        let Some(path) = found.paths.first() else { return Err(Skip::FontAbsent(file.to_owned())) };
        match path_below(file)? {
            // A driver adds the ending too, if the document has none.
            Some(name) => {
                let name = Path::new(&name).with_file_name(path.file_name().unwrap_or_default());
                self.copy(name.to_string_lossy().into_owned(), path);
            }
            // The reference goes on to look for its name alone, and a driver does not.
            None if !path.to_string_lossy().starts_with(file) => {
                return Err(Skip::FontAbsent(file.to_owned()));
            }
            None => {}
        }
        Ok(())
    }

    fn mapped(&mut self, map: &'static str, name: &str, outlines: &OutlineFont) {
        self.maps.entry(map).or_default().insert(format!("{name} {}\n", outlines.line));
        for path in &outlines.files {
            self.copy(path.file_name().unwrap_or_default().to_string_lossy().into_owned(), path);
        }
    }
}

impl RealFonts {
    fn record(&mut self, request: &FontRequest, files: FontFiles) -> FontFiles {
        self.bitmap_names.extend(BitmapNames::of(request).map(|names| (key(request), names)));
        self.answers.insert(key(request), files.clone());
        files
    }

    /// An earlier answer whose bitmaps a driver may seek by the same name as those of `request`.
    fn namesake(&self, request: &FontRequest) -> Option<&FontFiles> {
        let is_plain = request.codes.is_none() && !NativeFont::is_name(&request.name);
        let number = BitmapNames::of(request).filter(|_| is_plain)?.snapped.round();
        let alike = self.bitmap_names.iter().filter(|((name, _, codes), names)| {
            *name == request.name && codes.is_none() && names.snapped.round() == number
        });
        alike.filter_map(|(key, _)| self.answers.get(key)).find(|files| files.raster.is_some())
    }

    /// The dialects that its fonts need, where the file's own commands do not bring native fonts.
    pub(super) fn dialects(&self, is_xdv: bool) -> BTreeSet<Dialect> {
        let dialect = |((name, ..), found): (&Key, &FontFiles)| match NativeFont::is_name(name) {
            true => [(!is_xdv).then_some(Dialect::Luatex), None],
            false => [
                found.wide.as_ref().map(|wide| wide.kind.dialect()),
                found.outlines.as_ref().filter(|font| font.has_cmap).and(Some(Dialect::Ptex)),
            ],
        };
        self.answers.iter().flat_map(dialect).flatten().collect()
    }

    /// Keeps only these fonts, unless one of them is virtual.
    pub(super) fn retain(&mut self, is_kept: impl Fn(&String) -> bool) {
        if !self.answers.iter().any(|((name, ..), files)| is_kept(name) && files.packets.is_some())
        {
            self.answers.retain(|(name, ..), _| is_kept(name));
        }
    }

    /// Copies of the files that were found, with glyphs converted to the format `shapes`.
    pub(super) fn files(&self, driver: &Driver, shapes: Option<FontFormat>) -> Result<Files, Skip> {
        let (mut copies, bitmaps) =
            (Copies::default(), shapes.filter(|format| format.role() == FontRole::Bitmaps));
        copies.maps.extend(driver.reads_outlines().then(|| (MAP, BTreeSet::new())));
        for (key @ (name, ..), found) in &self.answers {
            if let Some(font) = NativeFont::parse(name).ok().filter(|_| NativeFont::is_name(name)) {
                // A program that opens no font needs none.
                if !driver.fonts.is_empty() {
                    copies.native(font.file, found)?;
                }
                continue;
            }
            let Some(name) = path_below(name)? else { continue };
            let original = |ending: &str| {
                let ends =
                    |path: &&PathBuf| path.to_string_lossy().to_lowercase().ends_with(ending);
                found.paths.iter().find(ends)
            };
            let formats =
                [FontRole::Metrics, FontRole::Packets].into_iter().flat_map(FontFormat::with_role);
            for ending in
                formats.filter(|&one| driver.reads(one)).map(|one| format!(".{}", one.name()))
            {
                original(&ending)
                    .into_iter()
                    .for_each(|path| copies.copy(format!("{name}{ending}"), path));
            }
            match &found.outlines {
                Some(outlines) if outlines.has_cmap => {
                    copies.mapped(CID_MAP, &name, outlines);
                    continue;
                }
                Some(outlines) if driver.reads_outlines() => copies.mapped(MAP, &name, outlines),
                _ => {}
            }
            let unchanged = |format: FontFormat| read_input(original(format.name())?).ok();
            if let (Some(format), Some(raster)) = (bitmaps, &found.raster)
                && let Some(names) = self.bitmap_names.get(key)
                && let larger = driver.enlargement(shapes).map(|factor| enlarged(raster, factor))
                && let raster = larger.as_ref().unwrap_or(raster)
                && let Some(bytes) = (if larger.is_none() { unchanged(format) } else { None })
                    .map(Ok)
                    .or_else(|| format.write(raster, &RasterStyles::default()))
            {
                let bytes =
                    bytes.map_err(|error| Skip::UnwritableFont(format!("{name}: {error}")))?;
                let factor = format.name_factor(driver.font_factor())
                    * f64::from(driver.enlargement(shapes).unwrap_or(1));
                for resolution in [names.wanted, names.snapped] {
                    let file = format!("{name}.{}{}", (resolution * factor).round(), format.name());
                    copies.files.insert(file, bytes.clone());
                }
            }
        }
        let maps = copies
            .maps
            .into_iter()
            .map(|(name, lines)| (name.to_owned(), String::from_iter(lines).into()));
        Ok(copies.files.into_iter().chain(maps).collect())
    }
}
