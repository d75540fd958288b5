//! What specials say about a page as a whole, which a device must know before the page's marks.

use std::collections::BTreeSet;

use memchr::memmem::Finder;

use super::{Angle, SpecialSet};
use crate::{Color, Paper};

/// An offset past which no special can bear on a page as a whole, so that pages there need no look
/// ahead. `is_turned` says that the user has asked for the whole document to be rotated.
pub(crate) fn end_of_page_setup(bytes: &[u8], is_turned: bool) -> usize {
    // Each block is searched for every word while it is in the cache.
    const BLOCK: usize = 1 << 15;
    // Blocks overlap by more than any word is long.
    const OVERLAP: usize = 16;
    let words: BTreeSet<_> = SpecialSet::ALL.iter().flat_map(|set| set.page_words()).collect();
    // By itself, `portrait` matters only where the whole document is turned.
    let words: Vec<_> = words
        .into_iter()
        .filter(|&&word| is_turned || word != "portrait")
        .map(Finder::new)
        .collect();
    let last_in = |start: usize| {
        let block = &bytes[start..bytes.len().min(start + BLOCK + OVERLAP)];
        Some(start + words.iter().filter_map(|word| word.find_iter(block).last()).max()?)
    };
    (0..bytes.len()).step_by(BLOCK).rev().find_map(last_in).unwrap_or(0)
}

/// What specials say about a page as a whole.
pub(crate) struct PageSetup {
    pub(super) magnification: f64,
    /// Whether `landscape` is read as dvips's.
    pub(super) has_dvips_landscape: bool,
    /// Whether that one has come.
    pub is_landscape: bool,
    pub paper: Option<Paper>,
    pub background: Option<Color>,
    pub rotation: Option<Angle>,
    pub new_sheet: bool,
}

impl PageSetup {
    pub fn new(mag: i32, has_dvips_landscape: bool) -> Self {
        let (is_landscape, paper, background, rotation, new_sheet) = Default::default();
        let magnification = f64::from(mag) / 1000.0;
        Self {
            magnification,
            has_dvips_landscape,
            is_landscape,
            paper,
            background,
            rotation,
            new_sheet,
        }
    }

    /// Paper and background last until they are changed; Hosek's commands end with their page.
    pub fn next_page(&mut self) {
        (self.rotation, self.new_sheet) = Default::default();
    }
}
