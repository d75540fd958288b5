//! Finds font files: first in the user's folders, then in the installed TeX.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::alias::{self, Aliases};
use super::format::Contents;
use super::tex::{self, Installation};
use super::{FontFiles, FontFormat, FontRequest, FontRole, FontSource};
use crate::diagnostic::Findings;
use crate::{Diagnostic, limits, read_input};

/// A file, and its format. Of a pair, the first has the metrics and the second the shapes.
type Found = (FontFormat, PathBuf);

/// A font file in a folder, and the resolution that its name or place gives.
struct Entry {
    format: FontFormat,
    resolution: f64,
    path: PathBuf,
}

/// Fonts from folders on disk and, if asked, from TeX.
///
/// A folder may hold `NAME.tfm`, `NAME.vf`, `NAME.300pk`, `NAME.300gf`, `NAME.1500pxl`,
/// `dpi300/NAME.pk`, `dpi300/NAME.gf` and `Mag1500/NAME.PXL`. A font that is found nowhere may be
/// an [alias](super::alias), by a `texfonts.map` in a folder or in TeX.
#[derive(Default)]
pub struct FontSearch {
    folders: Vec<PathBuf>,
    /// The fonts in each folder, by name.
    listings: HashMap<PathBuf, HashMap<String, Vec<Entry>>>,
    tex: Option<Installation>,
    /// Read when a font is first missed.
    aliases: Option<Aliases>,
    loaded: HashMap<PathBuf, FontFiles>,
    loaded_bytes: usize,
}

impl FontSearch {
    /// Searches these folders alone, in order.
    pub fn new(folders: impl IntoIterator<Item = PathBuf>) -> Self {
        Self { folders: folders.into_iter().collect(), ..Self::default() }
    }

    /// Also asks `kpsewhich`, and with `make` has `mktexpk` make missing PK files.
    pub fn with_tex(self, make: bool) -> Self {
        Self { tex: Some(Installation::new(make)), ..self }
    }

    /// The metrics, and the virtual or raster font, from the first folder that has each.
    fn in_folders(&mut self, request: &FontRequest, may_be_virtual: bool) -> [Option<Found>; 2] {
        let path = Path::new(&request.name);
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        // A document's font area may lead below a folder, never out of it.
        let leads_down = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        let area = path.parent().filter(|area| area.components().all(leads_down));
        let areas = area.filter(|area| *area != Path::new("")).into_iter().chain([Path::new("")]);
        let [mut metrics, mut shapes] = [None, None];
        for folder in
            areas.flat_map(|area| self.folders.iter().map(move |folder| folder.join(area)))
        {
            let listing = self.listings.entry(folder).or_insert_with_key(|folder| list(folder));
            let entries = listing.get(name).map_or(&[][..], Vec::as_slice);
            let rank = |entry: &&Entry| {
                let distance = (entry.resolution - request.resolution.unwrap_or(0.0)).abs();
                let is_real = entry.format.role() != FontRole::Packets;
                let is_preferred = request.prefer_pxl && entry.format == FontFormat::Pxl;
                let tenths = (distance * 10.0) as u64;
                (is_real, distance.round() as u64, !is_preferred, entry.format, tenths)
            };
            let usable = entries.iter().filter(|entry| match entry.format.role() {
                FontRole::Packets => may_be_virtual,
                FontRole::Bitmaps => request.accepts(entry.resolution),
                FontRole::Metrics | FontRole::Outlines => false,
            });
            let has_metrics = |entry: &&Entry| entry.format.role() == FontRole::Metrics;
            let found = |entry: &Entry| (entry.format, entry.path.clone());
            metrics = metrics.or_else(|| entries.iter().find(has_metrics).map(found));
            shapes = shapes.or_else(|| usable.min_by_key(rank).map(found));
        }
        [metrics, shapes]
    }

    /// The metrics and the shapes that exist under the very name that is asked for.
    fn existing(&mut self, request: &FontRequest, may_be_virtual: bool) -> [Option<Found>; 2] {
        let [mut metrics, mut shapes] = self.in_folders(request, may_be_virtual);
        if let Some(tex) = &mut self.tex {
            // A raster font in a folder is complete by itself, and TeX's metrics only add to it.
            metrics = metrics.or_else(|| tex.find(request, FontRole::Metrics));
            if may_be_virtual {
                shapes = shapes.or_else(|| tex.find(request, FontRole::Packets));
            }
            shapes = shapes.or_else(|| tex.find(request, FontRole::Bitmaps));
        }
        [metrics, shapes]
    }

    fn aliases(&mut self) -> &mut Aliases {
        self.aliases.get_or_insert_with(|| {
            let all = |name: &str| {
                let in_folders = self.folders.iter().map(|folder| folder.join(name));
                let in_tex = self.tex.iter().flat_map(|_| tex::map_files(name));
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
        self.expect(&requests);
        requests.iter().map(|request| self.existing(request, false)).collect()
    }

    /// The raster font that `request` is an alias of, or else one that TeX makes.
    fn other_glyphs(&mut self, request: &FontRequest) -> Option<Found> {
        let names = self.aliases().for_glyphs(&request.name);
        self.existing_as(request, &names).into_iter().find_map(|[_, glyphs]| glyphs).or_else(|| {
            let (tex, mut names) = (self.tex.as_mut()?, names.iter().chain([&request.name]));
            Some((FontFormat::Pk, names.find_map(|name| tex.make_pk(&request.renamed(name)))?))
        })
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
        let unreadable =
            |error| Diagnostic::warning("level0.4.4", format!("cannot be read: {error}"));
        match Findings::strict(reader, &read_input(path).map_err(unreadable)?)? {
            Contents::Metrics(metrics) => files.metrics = Some(Arc::new(metrics)),
            Contents::Packets(packets) => files.packets = Some(Arc::new(packets)),
            Contents::Bitmaps(raster) => {
                self.loaded_bytes += raster.unpacked_bytes();
                if self.loaded_bytes > limits::LOADED_BYTES {
                    let message =
                        format!("the fonts unpack to more than {} MiB", limits::LOADED_BYTES >> 20);
                    return Err(Diagnostic::error(limits::CLAUSE, 0, message));
                }
                files.raster = Some(Arc::new(raster));
            }
        }
        Ok(())
    }
}

impl FontSource for FontSearch {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let [mut metrics, mut shapes] = self.existing(request, true);
        if metrics.is_none() {
            let names = self.aliases().for_metrics(&request.name);
            metrics = self.existing_as(request, &names).into_iter().find_map(|[tfm, _]| tfm);
        }
        if shapes.is_none() && request.resolution.is_some() {
            shapes = self.other_glyphs(request);
        }
        let [metrics, mut files] =
            [metrics, shapes].map(|found| found.map(|found| self.load(found)).unwrap_or_default());
        files.metrics = metrics.metrics;
        files.paths.extend(metrics.paths);
        files.problems.extend(metrics.problems);
        if let Some(aliases) = &mut self.aliases {
            files.problems.append(&mut aliases.problems);
        }
        files
    }

    fn expect(&mut self, requests: &[FontRequest]) {
        let is_elsewhere = |request: &&FontRequest| self.in_folders(request, true).contains(&None);
        let elsewhere: Vec<_> = requests.iter().filter(is_elsewhere).collect();
        if let Some(tex) = &mut self.tex {
            tex.expect(&elsewhere);
        }
    }
}

fn list(folder: &Path) -> HashMap<String, Vec<Entry>> {
    let children = |folder: &Path| {
        let folder = if folder == Path::new("") { Path::new(".") } else { folder };
        let mut paths: Vec<_> =
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|e| e.path()).collect();
        paths.sort();
        paths
    };
    let mut listing: HashMap<String, Vec<Entry>> = HashMap::new();
    let mut add = |path: PathBuf, outer: Option<f64>| {
        if let Some((name, format, resolution)) = classify(&path, outer) {
            listing.entry(name).or_default().push(Entry { format, resolution, path });
        }
    };
    for path in children(folder) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let numbered = |prefix| name.strip_prefix(prefix)?.parse::<u32>().ok().map(f64::from);
        let by_magnification = || Some(numbered("mag")? / FontFormat::MAGNIFICATION_PER_DPI);
        match numbered("dpi").or_else(by_magnification) {
            None => add(path, None),
            resolution => children(&path).into_iter().for_each(|path| add(path, resolution)),
        }
    }
    listing
}

/// The font name, format and resolution that a path stands for (`level0.4.2`).
fn classify(path: &Path, outer: Option<f64>) -> Option<(String, FontFormat, f64)> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let (digits, ending) = extension.split_at(extension.find(|c: char| !c.is_ascii_digit())?);
    let format = *FontFormat::ALL.iter().find(|format| format.name() == ending)?;
    let resolution = match (format.role(), digits.parse::<u32>()) {
        (FontRole::Bitmaps, Ok(number)) => f64::from(number) / format.name_factor(1.0),
        (FontRole::Bitmaps, Err(_)) => outer?,
        _ if digits.is_empty() => 0.0,
        _ => return None,
    };
    Some((path.file_stem()?.to_str()?.to_owned(), format, resolution))
}
