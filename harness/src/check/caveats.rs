//! What keeps a page of a user's or a random document from being held against a driver.

use std::collections::BTreeMap;

use dvitrip_corpus::SpecialSet;
use dvitrip_driver::dvi::{File, Op};

use super::{Document, Failure, Trial};
use crate::expect::ExpectedPage;
use crate::model::Raster;
use crate::outcome::{Effect, Skip, Verdict};
use crate::subject::Driver;
use crate::tolerance::DARK_BACKGROUND;

/// Specials that draw or move things in ways that we do not model.
const DRAWING: [&str; 10] = [
    "ps:",
    "psfile",
    "\"",
    "plotfile",
    "em:",
    "postscriptbox",
    "dvisvgm:",
    "hpfile",
    "epsfile",
    "x:",
];
/// Specials that hold beyond their own page.
const LASTING: [&str; 8] =
    ["header", "!", "color", "background", "pdf:pagesize", "pdf:bgcolor", "pdf:bop", "pdf:eop"];
/// Specials that leave every page as it is.
const HARMLESS: [&str; 4] = ["src:", "header=l3backend", "papersize", "dvitripunknown"];
/// The bytes of a special that a report quotes.
const QUOTED: usize = 40;

/// A reason to skip a page if it looks wrong.
#[derive(Clone)]
pub struct Caveat {
    pub skip: Skip,
    /// Whether it holds even if the page looks right.
    pub is_certain: bool,
}

/// The caveats that specials raise, by the page's place in the file. 0 stands for every page.
fn of_specials(dvi: &[u8], driver: &Driver) -> BTreeMap<usize, Caveat> {
    let (mut caveats, mut page) = (BTreeMap::new(), 0);
    for (_, _, op) in File::open(dvi).into_iter().flat_map(|file| file.commands()).flatten() {
        page += usize::from(matches!(op, Op::Bop { .. }));
        let Op::Special(bytes) = op else { continue };
        let text = String::from_utf8_lossy(bytes.trim_ascii_start()).to_lowercase();
        let starts = |words: &[&str]| words.iter().any(|word| text.starts_with(word));
        if text.is_empty()
            || starts(&HARMLESS)
            || SpecialSet::of(bytes).is_some_and(|set| driver.claims(set))
        {
            continue;
        }
        let (place, effect) = match text.trim_end() {
            // What `geometry` writes for a landscape page.
            "! /landplus90 true store" if !driver.output.runs_postscript => continue,
            "landscape" => (0, Effect::TurnsPages),
            _ if starts(&DRAWING) => (page, Effect::Draws),
            _ => (if starts(&LASTING) { 0 } else { page }, Effect::Unknown),
        };
        let is_certain = effect != Effect::Unknown;
        if caveats.get(&place).is_none_or(|old: &Caveat| is_certain && !old.is_certain) {
            let text = bytes[..bytes.len().min(QUOTED)].to_vec();
            caveats.insert(place, Caveat { skip: Skip::Special(text, page, effect), is_certain });
        }
    }
    caveats
}

/// For each expected page of a trial, its caveat if it has one.
pub struct Caveats(pub Vec<Option<Caveat>>);

impl Caveats {
    pub fn new(document: &Document, driver: &Driver, trial: &Trial<'_>) -> Self {
        let specials = of_specials(&document.sample.dvi, driver);
        let of_picture = |page: &ExpectedPage| {
            let unknown =
                page.page.marks.iter().find(|mark| !mark.is_rule() && mark.bitmap().is_none());
            let is_dark = page.page.background.is_some_and(|color| {
                Raster::is_ink(color.map(|channel| channel.saturating_sub(DARK_BACKGROUND)))
                    || !trial.tolerances.colors
            });
            unknown
                .map(|mark| Skip::NoBitmap(trial.expected.item(mark)))
                .or(is_dark.then_some(Skip::DarkBackground))
        };
        let caveat = |page: &ExpectedPage| {
            let certain = page
                .lacks
                .clone()
                .or_else(|| if driver.output.lists_marks { None } else { of_picture(page) });
            let raised =
                [page.setup.number, 0].into_iter().filter_map(|place| specials.get(&place));
            certain
                .map(|skip| Caveat { skip, is_certain: true })
                .or(raised.min_by_key(|caveat| !caveat.is_certain).cloned())
        };
        Self(trial.expected.pages.iter().map(caveat).collect())
    }

    /// What excuses a failure of the run as a whole. Nothing excuses a crash or a hang.
    pub fn of_run(&self, trial: &Trial<'_>) -> Option<&Skip> {
        let certain = self.0.iter().flatten().find(|caveat| caveat.is_certain)?;
        (trial.verdict() == Verdict::Fail).then_some(&certain.skip)
    }

    /// The index of the first failure that nothing excuses.
    pub fn firm_failure(&self, trial: &Trial<'_>) -> Option<usize> {
        let is_firm = |failure: &Failure| {
            failure.page.map_or_else(|| self.of_run(trial).is_none(), |page| self.0[page].is_none())
        };
        trial.failures.iter().position(is_firm)
    }
}
