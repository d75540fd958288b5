//! What keeps a page of a user's or a random document from being held against a driver.

use super::specials::Specials;
use super::{Document, Failure, Trial, included};
use crate::expect::ExpectedPage;
use crate::outcome::{Skip, Verdict};
use crate::subject::Driver;

/// A reason to doubt what was seen of a page.
#[derive(Clone)]
pub struct Caveat {
    pub skip: Skip,
    /// Whether a failure on the page still counts.
    pub lets_fail: bool,
}

/// For each expected page of a trial, its caveat if it has one.
pub struct Caveats(pub Vec<Option<Caveat>>);

impl Document {
    /// `shows_colors` says whether the driver's output can show a background.
    pub(super) fn specials(&self, driver: &Driver, shows_colors: bool) -> Specials {
        let has_hooks = |header: &[u8]| {
            let names: Vec<_> = included::names(header).filter_map(included::inside).collect();
            let mut files = self.sample.beside.iter().filter(|(name, _)| names.contains(name));
            files.any(|(_, bytes)| bytes.windows(5).any(|part| part == b"-hook"))
        };
        Specials::of(&self.sample.dvi, driver, shows_colors, has_hooks)
    }
}

impl Caveats {
    pub fn new(document: &Document, driver: &Driver, trial: &Trial<'_>) -> Self {
        let (specials, Self(mut all)) =
            (document.specials(driver, trial.tolerances.colors), Self::of_fonts(driver, trial));
        for (caveat, page) in all.iter_mut().zip(&trial.expected.pages) {
            if let Some(special) = specials.cause(page.setup.number) {
                *caveat = Some(Caveat { skip: Skip::Special(special.clone()), lets_fail: false });
            }
        }
        Self(all)
    }

    /// Only those that come from fonts which cannot be found.
    pub(super) fn of_fonts(driver: &Driver, trial: &Trial<'_>) -> Self {
        let caveat = |page: &ExpectedPage| {
            if let Some(skip) = page.lacks.clone() {
                // Without its width, there is no telling where the rest of its line belongs.
                return Some(Caveat { skip, lets_fail: false });
            }
            let mut marks = page.page.marks.iter().filter(|_| !driver.output.lists_marks);
            let shapeless = marks.find(|mark| !mark.is_rule() && mark.bitmap().is_none())?;
            Some(Caveat { skip: Skip::NoBitmap(trial.expected.item(shapeless)), lets_fail: true })
        };
        Self(trial.expected.pages.iter().map(caveat).collect())
    }

    /// What excuses a failure of the run as a whole. Nothing excuses a crash or a hang.
    pub fn of_run(&self, trial: &Trial<'_>) -> Option<&Skip> {
        let first = self.0.iter().flatten().next()?;
        (trial.verdict() == Verdict::Fail).then_some(&first.skip)
    }

    /// The index of the first failure that nothing excuses.
    pub fn firm_failure(&self, trial: &Trial<'_>) -> Option<usize> {
        let is_firm = |failure: &Failure| match failure.page {
            Some(page) => self.0[page].as_ref().is_none_or(|caveat| caveat.lets_fail),
            None => self.of_run(trial).is_none(),
        };
        trial.failures.iter().position(is_firm)
    }
}
