//! Where a user's fonts come from.

use std::path::PathBuf;

use dvitrip_driver::font::{FontSearch, MakingWatcher};

pub struct Fonts {
    pub folders: Vec<PathBuf>,
    /// Whether TeX's tree is searched after them, and whether mktexpk may add to it.
    asks_tex: bool,
    makes_fonts: bool,
    watcher: MakingWatcher,
}

impl Fonts {
    /// No output may replace a font in these folders from now on.
    pub fn new(
        folders: &[PathBuf],
        asks_tex: bool,
        makes_fonts: bool,
        watcher: MakingWatcher,
    ) -> Self {
        folders.iter().for_each(|folder| super::reserved::protect_fonts(folder));
        Self { folders: folders.to_vec(), asks_tex, makes_fonts, watcher }
    }

    pub fn search(&self) -> FontSearch {
        let search = FontSearch::new(self.folders.iter().cloned()).with_watcher(self.watcher);
        if self.asks_tex { search.with_tex(self.makes_fonts) } else { search }
    }
}
