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

/// What the fonts of a user's document are sought with.
pub struct UserFonts {
    pub search: FontSearch,
    /// Where troff's descriptions may lie.
    pub folders: Vec<PathBuf>,
}

impl Fonts {
    pub fn for_documents(&self) -> UserFonts {
        UserFonts { search: self.search(), folders: self.folders.clone() }
    }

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
