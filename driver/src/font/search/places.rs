//! Where files are looked for: first in the user's folders, then in the installed TeX.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use super::listing::{Entry, Listing, children};
use super::tex::Installation;
use crate::font::{FontFormat, FontRequest, FontRole, alias};

/// A file, and its format. Of a pair, the first has the metrics and the second the shapes.
pub(super) type Found = (FontFormat, PathBuf);

#[derive(Default)]
pub(super) struct Places {
    pub folders: Vec<PathBuf>,
    listings: HashMap<PathBuf, Listing>,
    pub tex: Option<Installation>,
}

impl Places {
    pub fn new(folders: Vec<PathBuf>) -> Self {
        Self { folders, ..Self::default() }
    }

    /// The folders to look in for a name that may have an area, and the name without it.
    fn folders_for<'a>(&self, name: &'a str) -> (Vec<PathBuf>, &'a str) {
        let path = Path::new(name);
        // An area may lead below a folder, never out of it.
        let leads_down = |part| matches!(part, Component::Normal(_) | Component::CurDir);
        let area = path.parent().filter(|area| area.components().all(leads_down));
        let areas = area.filter(|area| *area != Path::new("")).into_iter().chain([Path::new("")]);
        let folders = areas.flat_map(|area| self.folders.iter().map(move |f| f.join(area)));
        (folders.collect(), path.file_name().and_then(|name| name.to_str()).unwrap_or_default())
    }

    /// The metrics, and the virtual or raster font, from the first folder that has each.
    fn in_folders(&mut self, request: &FontRequest, may_be_virtual: bool) -> [Option<Found>; 2] {
        let (folders, name) = self.folders_for(&request.name);
        let [mut metrics, mut shapes] = [None, None];
        for folder in folders {
            let listing = self.listings.entry(folder);
            let entries = listing.or_insert_with_key(|folder| Listing::of([folder])).files(name);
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
    pub fn existing(&mut self, request: &FontRequest, may_be_virtual: bool) -> [Option<Found>; 2] {
        let [mut metrics, mut shapes] = self.in_folders(request, may_be_virtual);
        if let Some(tex) = &mut self.tex {
            // A raster font in a folder is complete by itself, and TeX's metrics only add to it.
            metrics = metrics.or_else(|| tex.find(request, FontRole::Metrics));
            if request.is_for_widths {
                return [metrics, None];
            } else if may_be_virtual {
                shapes = shapes.or_else(|| tex.find(request, FontRole::Packets));
            }
            shapes = shapes.or_else(|| tex.find(request, FontRole::Bitmaps));
        }
        [metrics, shapes]
    }

    /// Has TeX's next search take in what the folders lack of this font.
    pub fn expect(&mut self, request: &FontRequest) {
        let [metrics, shapes] = self.in_folders(request, true);
        if (metrics.is_none() || shapes.is_none() && !request.is_for_widths)
            && let Some(tex) = &mut self.tex
        {
            tex.expect(request);
        }
    }

    fn file_in_folders(&self, names: &[String]) -> Option<PathBuf> {
        names.iter().find_map(|name| {
            let (folders, name) = self.folders_for(name);
            folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file())
        })
    }

    /// The file that a font map names, by the first of these names that it has.
    pub fn file(&mut self, names: &[String]) -> Option<PathBuf> {
        self.file_in_folders(names).or_else(|| self.tex.as_mut()?.file(names))
    }

    /// A CMap, whose name has no ending by which TeX would know where to look.
    pub fn cmap(&mut self, name: &str) -> Option<PathBuf> {
        self.file_in_folders(&[name.to_owned()]).or_else(|| self.tex.as_mut()?.cmap(name))
    }

    /// Has TeX's next search take in that file, unless a folder has it.
    pub fn expect_file(&mut self, names: &[String]) {
        if self.file_in_folders(names).is_none()
            && let Some(tex) = &mut self.tex
        {
            tex.expect_files(names);
        }
    }

    /// The font maps in the folders, by folder and then by name.
    pub fn maps_in_folders(&self) -> impl Iterator<Item = PathBuf> {
        self.folders.iter().flat_map(|folder| children(folder)).filter(|path| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("map"))
                && !path.ends_with(alias::FILE_NAME)
                && path.is_file()
        })
    }
}
