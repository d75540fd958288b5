//! Finds a font's files, reads them, and has glyphs made where there are none.

mod ahead;
mod cids;
mod faces;
mod listing;
mod make;
mod maps;
mod outlines;
mod places;
mod tex;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use make::{Making, MakingWatcher};

use self::outlines::Outlines;
use self::places::{Found, Places};
use self::tex::Installation;
use super::alias::{self, Aliases};
use super::format::Contents;
use super::tfm::Tfm;
use super::{
    FontFiles, FontFormat, FontRequest, FontRole, FontSource, OutlineUse, RESOLUTION_TOLERANCE,
    RasterFont,
};
use crate::diagnostic::Findings;
use crate::dvi::NativeFont;
use crate::{Diagnostic, limits, read_input};

/// Fonts from folders on disk and, if asked, from TeX.
///
/// A folder may hold `NAME.tfm`, `NAME.vf`, `NAME.300pk`, `NAME.300gf`, `NAME.1500pxl`,
/// `dpi300/NAME.pk`, `dpi300/NAME.gf` and `Mag1500/NAME.PXL`. A font that is found nowhere may be
/// an [alias](super::alias), by a `texfonts.map` in a folder or in TeX.
///
/// A font with no bitmaps is painted from its Type 1 outlines, if a font map names them: any other
/// `*.map` in a folder, or one of TeX's. That needs the feature `type1`.
///
/// A folder may also hold Omega's `NAME.ofm` and `NAME.ovf`, CMaps, and OpenType files. An OpenType
/// file is first sought at the path that the document gives. It needs the feature `opentype`.
#[derive(Default)]
pub struct FontSearch {
    places: Places,
    /// Read when a font is first missed.
    aliases: Option<Aliases>,
    outlines: Outlines,
    faces: faces::Faces,
    cmaps: cids::CMaps,
    loaded: HashMap<PathBuf, FontFiles>,
    painted: HashMap<PaintedKey, Result<Arc<RasterFont>, Diagnostic>>,
    memory: Memory,
    /// The fonts that have been announced, by name, whole resolution and use of outlines.
    expected: HashSet<(String, Option<u64>, OutlineUse)>,
    /// How many of those have no bitmaps, and how many have been made since.
    lacking: usize,
    made: usize,
    watcher: Option<MakingWatcher>,
}

/// A font's name, the bits of its resolution, its design size, and its only character if it has one.
type PaintedKey = (String, u64, i32, Option<i32>);

/// The bytes of glyphs that a search holds.
#[derive(Default)]
struct Memory(usize);

impl Memory {
    fn spend(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.0 += bytes;
        if self.0 <= limits::LOADED_BYTES {
            return Ok(());
        }
        let message = format!("the fonts unpack to more than {} MiB", limits::LOADED_BYTES >> 20);
        Err(Diagnostic::error(limits::CLAUSE, 0, message))
    }
}

fn bytes_of(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    read_input(path)
        .map_err(|error| Diagnostic::warning("level0.4.4", format!("cannot be read: {error}")))
}

impl FontSearch {
    /// Searches these folders alone, in order.
    pub fn new(folders: impl IntoIterator<Item = PathBuf>) -> Self {
        Self { places: Places::new(folders.into_iter().collect()), ..Self::default() }
    }

    /// Also asks `kpsewhich`, and with `make` has `mktexpk` make the missing PK files for which
    /// there is Metafont source.
    pub fn with_tex(mut self, make: bool) -> Self {
        self.places.tex = Some(Installation::new(make));
        self
    }

    fn aliases(&mut self) -> &mut Aliases {
        self.aliases.get_or_insert_with(|| {
            let all = |name: &str| {
                let in_folders = self.places.folders.iter().map(|folder| folder.join(name));
                let in_tex = self.places.tex.iter().flat_map(|_| tex::map_files(name));
                in_folders.filter(|path| path.is_file()).chain(in_tex).collect::<Vec<_>>()
            };
            let mut aliases = Aliases::default();
            for path in all(alias::FILE_NAME) {
                aliases.read(&path, &|name| all(name).into_iter().next());
            }
            aliases
        })
    }

    /// What exists of each of these fonts in turn, at the size of `request`. As in kpathsea, an
    /// alias never leads to a virtual font.
    fn existing_as(&mut self, request: &FontRequest, names: &[String]) -> Vec<[Option<Found>; 2]> {
        let requests: Vec<_> = names.iter().map(|name| request.renamed(name)).collect();
        requests.iter().for_each(|request| self.places.expect(request));
        requests.iter().map(|request| self.places.existing(request, false)).collect()
    }

    /// The outlines of a font, or else of one that it may be an alias of.
    fn outlines(&mut self, request: &FontRequest, may_be_alias: bool) -> FontFiles {
        let find = |search: &mut Self, name: &str| {
            let Self { outlines, places, memory, .. } = search;
            let files = outlines.find(without_area(name), places, memory);
            (files.outlines.is_some() || !files.problems.is_empty()).then_some(files)
        };
        let files = find(self, &request.name).or_else(|| {
            let names = may_be_alias.then(|| self.aliases().for_glyphs(&request.name))?;
            names.iter().find_map(|name| find(self, name))
        });
        files.unwrap_or_default()
    }

    /// The raster font that `request` is an alias of, or else one that is made.
    fn other_glyphs(&mut self, request: &FontRequest, metrics: Option<&Tfm>) -> FontFiles {
        let names = self.aliases().for_glyphs(&request.name);
        let existing = self.existing_as(request, &names).into_iter().find_map(|[_, glyphs]| glyphs);
        match existing.map(|found| self.load(found)) {
            Some(files) if wrong_size(&files, metrics).is_none() => files,
            _ => self.make(request, &names, metrics),
        }
    }

    fn load(&mut self, (format, path): Found) -> FontFiles {
        if let Some(files) = self.loaded.get(&path) {
            return files.clone();
        }
        let mut files = FontFiles { paths: vec![path.clone()], ..FontFiles::default() };
        if let Err(problem) = self.read(format, &path, &mut files) {
            files.problems.push(problem.in_file(&path));
        }
        self.loaded.insert(path, files.clone());
        files
    }

    fn read(
        &mut self,
        format: FontFormat,
        path: &Path,
        files: &mut FontFiles,
    ) -> Result<(), Diagnostic> {
        let Some(reader) = format.reader() else { return Ok(()) };
        match Findings::strict(reader, &bytes_of(path)?)? {
            Contents::Metrics(metrics) => files.metrics = Some(Arc::new(metrics)),
            Contents::WideMetrics(metrics) => files.wide = Some(Arc::new(metrics)),
            Contents::Packets(packets) => files.packets = Some(Arc::new(packets)),
            Contents::Bitmaps(raster) => {
                self.memory.spend(raster.unpacked_bytes())?;
                files.raster = Some(Arc::new(raster));
            }
        }
        Ok(())
    }
}

impl FontSource for FontSearch {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        if NativeFont::is_name(&request.name) {
            return self.native(request);
        }
        self.expect(std::slice::from_ref(request));
        let [mut metrics, shapes] = self.places.existing(request, true);
        if metrics.is_none() {
            let names = self.aliases().for_metrics(&request.name);
            metrics = self.existing_as(request, &names).into_iter().find_map(|[tfm, _]| tfm);
        }
        let is_virtual = shapes.as_ref().is_some_and(is_virtual);
        let mut metrics = metrics.map(|found| self.load(found)).unwrap_or_default();
        if request.is_for_widths {
            metrics.problems.extend(self.aliases.iter_mut().flat_map(|all| all.problems.drain(..)));
            return metrics;
        }
        if let Some(is_jfm) = metrics.wide.as_ref().map(|wide| wide.is_jfm())
            && shapes.is_none()
            // An OFM font without a CMap has its glyphs where a TFM font would.
            && (self.add_cid_glyphs(request, &mut metrics) || is_jfm)
        {
            metrics.problems.append(&mut self.outlines.maps.problems);
            return metrics;
        }
        let mut shapes = shapes.map(|found| self.load(found));
        let passed_over = shapes.as_ref().and_then(|f| wrong_size(f, metrics.metrics.as_deref()));
        let may_be_alias = shapes.is_none();
        if (shapes.is_none() || passed_over.is_some()) && request.resolution.is_some() {
            shapes = Some(self.other_glyphs(request, metrics.metrics.as_deref()));
        }
        let mut files = shapes.unwrap_or_default();
        if request.outlines != OutlineUse::LastResort && !is_virtual {
            let outlines = self.outlines(request, may_be_alias);
            files.add(outlines);
        }
        files.add(metrics);
        files.problems.extend(passed_over);
        files.problems.append(&mut self.outlines.maps.problems);
        if let Some(aliases) = &mut self.aliases {
            files.problems.append(&mut aliases.problems);
        }
        files
    }

    fn expect(&mut self, requests: &[FontRequest]) {
        self.look_ahead(requests);
    }
}

fn is_virtual((format, _): &Found) -> bool {
    format.role() == FontRole::Packets
}

fn without_area(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

/// A warning if these glyphs were converted from outlines at another design size than the font has.
/// `mktexpk` keeps what it converts below `modeless`, and has `ps2pk` make every font at 10 pt.
fn wrong_size(files: &FontFiles, metrics: Option<&Tfm>) -> Option<Diagnostic> {
    let (found, wanted) =
        (files.raster.as_ref()?.design_size.to_f64(), metrics?.design_size.to_f64());
    let path = files.paths.iter().find(|path| path.iter().any(|part| part == "modeless"))?;
    ((found - wanted).abs() > wanted * RESOLUTION_TOLERANCE).then(|| {
        let sizes = format!("it was made at {found:.2} pt for a font of {wanted:.2} pt");
        let message =
            format!("is passed over: {sizes}; delete it, since other drivers will use it");
        Diagnostic::warning("level0.4.4", message).in_file(path)
    })
}
