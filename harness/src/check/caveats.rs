//! What keeps a page of a user's or a random document from being held against a driver.

use super::specials::Specials;
use super::{Document, Failure, Trial};
use crate::expect::ExpectedPage;
use crate::judge::is_dark;
use crate::outcome::{Skip, Verdict};
use crate::subject::Driver;

/// For each expected page of a trial, why it tells nothing, if it does not; and what else the driver
/// may refuse the document for.
pub struct Caveats(pub Vec<Option<Skip>>, Option<Skip>);

impl Caveats {
    pub fn new(document: &Document, driver: &Driver, trial: &Trial<'_>) -> Self {
        let (specials, Self(mut all, of_run)) = (
            Specials::of(&document.sample, driver, trial.tolerances.colors),
            Self::of_pages(driver, trial),
        );
        for (caveat, page) in all.iter_mut().zip(&trial.expected.pages) {
            if let Some(special) = specials.cause(page.setup.number) {
                *caveat = Some(Skip::Special(special.clone()));
            }
        }
        Self(all, of_run)
    }

    /// Without those that come from specials.
    pub(super) fn of_pages(driver: &Driver, trial: &Trial<'_>) -> Self {
        let goes_by_ink = !driver.output.lists_marks
            && !trial.tolerances.drawn
            && !trial.tolerances.has_exact_colors();
        // A driver may put another font in the place of one that it lacks, with other widths.
        let caveat = |page: &ExpectedPage| {
            let mut marks = page.page.marks.iter().filter(|_| !driver.output.lists_marks);
            let is_named = |mark| driver.output.has_cids && page.page.has_cid(mark);
            let shapeless =
                marks.find(|mark| !mark.is_rule() && mark.bitmap().is_none() && !is_named(mark));
            let shapeless = shapeless.map(|mark| Skip::NoBitmap(trial.expected.item(mark)));
            let dark = (goes_by_ink && is_dark(page)).then_some(Skip::DarkBackground);
            page.lacks.clone().or(shapeless).or(dark)
        };
        // A driver of outlines may turn to TeX's bitmaps for a font that has none, but need not.
        let has_only_outlines = trial.tolerances.real_fonts && driver.is_given_outlines();
        let mut fonts = trial.expected.pages.iter().flat_map(|page| &page.page.typefaces);
        let lacking = fonts.find(|font| has_only_outlines && font.outlines.is_none());
        let of_run = lacking.map(|font| Skip::NoOutlines(font.name.clone()));
        Self(trial.expected.pages.iter().map(caveat).collect(), of_run)
    }

    /// What excuses a failure of the run as a whole. Nothing excuses a crash, a hang, or what a filter loses.
    pub fn of_run(&self, trial: &Trial<'_>) -> Option<&Skip> {
        let first = self.0.iter().flatten().chain(&self.1).next()?;
        (trial.verdict() == Verdict::Fail && !trial.is_unfaithful()).then_some(first)
    }

    /// The index of the first failure that nothing excuses.
    pub fn firm_failure(&self, trial: &Trial<'_>) -> Option<usize> {
        let is_firm = |failure: &Failure| match failure.page {
            Some(page) => self.0[page].is_none(),
            None => self.of_run(trial).is_none(),
        };
        trial.failures.iter().position(is_firm)
    }
}
