//! Makes a failing document smaller and plainer, as long as it fails in the same way.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Context, Result};
use dvitrip_corpus::Input;
use indicatif::ProgressBar;

use super::script::Script;
use super::specimen::Specimen;
use super::traits::{self, Trait};
use super::troff_edits::Lines;
use crate::check::{Document, Examiner};
use crate::interrupt::Interrupted;
use crate::outcome::NoVerdict;

/// A document as a list of commands, from which any selection gives another.
pub trait Editable: Sized {
    fn bytes(&self) -> Vec<u8>;

    /// The same without the commands that `drops` picks by their places.
    fn without_places(&self, drops: impl Fn(usize) -> bool) -> Self;

    /// Whether a driver may be judged on an edited document.
    fn is_valid(document: &Document) -> bool;
}

pub struct Shrunk<'a> {
    pub best: Specimen<'a>,
    /// What the failure needs.
    pub traits: BTreeSet<Trait>,
    pub interrupted: bool,
}

/// Takes each document that is smaller than the last.
pub type Save<'a> = &'a dyn Fn(&Specimen<'_>) -> Result<()>;

pub struct Shrinker<'a, 'e, S> {
    examiner: &'e Examiner<'a>,
    bar: &'e ProgressBar,
    save: Save<'e>,
    pub best: Specimen<'a>,
    pub script: S,
    refused: HashSet<Vec<u8>>,
    pub runs: usize,
}

pub fn with_script(document: &Document, script: &impl Editable) -> Document {
    let mut document = document.clone();
    document.sample.bytes = script.bytes();
    document
}

impl<'a, S: Editable> Shrinker<'a, '_, S> {
    /// The candidate's failure, if it is valid and fails in the same way.
    pub fn test(&mut self, document: Document) -> Result<Option<Specimen<'a>>> {
        if !S::is_valid(&document) {
            return Ok(None);
        }
        self.runs += 1;
        let (size, runs) = (self.best.size(), self.runs);
        self.bar.set_message(format!("shrinking: {size} bytes after {runs} runs"));
        let found = match Specimen::of(self.examiner, document) {
            // What we cannot judge does not fail in the same way.
            Err(NoVerdict::Limit(_)) => None,
            found => found?,
        };
        Ok(found.filter(|found| {
            found.symptom == self.best.symptom && (!found.strays() || self.best.strays())
        }))
    }

    /// Takes the script if it fails in the same way.
    pub fn attempt(&mut self, script: S) -> Result<bool> {
        let document = with_script(&self.best.document, &script);
        let bytes = document.sample.bytes.clone();
        if bytes == self.best.document.sample.bytes || !self.refused.insert(bytes) {
            return Ok(false);
        }
        let Some(found) = self.test(document)? else { return Ok(false) };
        (self.best, self.script) = (found, script);
        (self.save)(&self.best).map(|()| true)
    }

    /// Removes runs of items, from long to short. `items` gives the first and last command of each.
    pub fn remove(&mut self, items: impl Fn(&S) -> Vec<[usize; 2]>) -> Result<()> {
        let mut length = items(&self.script).len().div_ceil(2);
        while length > 0 {
            // From the end, since what follows a failure seldom bears on it.
            let mut end = items(&self.script).len();
            while end > 0 {
                let all = items(&self.script);
                let start = end.min(all.len()).saturating_sub(length);
                let doomed = &all[start..end.min(all.len())];
                let holds = |index: usize| {
                    doomed
                        .get(doomed.partition_point(|item| item[1] < index))
                        .is_some_and(|item| item[0] <= index)
                };
                self.attempt(self.script.without_places(holds))?;
                end = start;
            }
            let most = if length == 1 { 0 } else { items(&self.script).len().max(1) };
            length = length.div_ceil(2).min(most);
        }
        Ok(())
    }

    /// Of the items that stand for its pages, that of the one which fails.
    pub fn failing(&self, pages: &[[usize; 2]]) -> Option<[usize; 2]> {
        let number = self.best.trial.expected.pages[self.best.failure().page?].setup.number;
        pages.get(number.checked_sub(1)?).copied()
    }

    /// After Ctrl-C, the best result so far is still returned.
    fn finish(
        mut self,
        run: impl FnOnce(&mut Self) -> Result<BTreeSet<Trait>>,
    ) -> Result<Shrunk<'a>> {
        let (traits, interrupted) = match run(&mut self) {
            Err(error) if error.is::<Interrupted>() => (BTreeSet::new(), true),
            result => (result?, false),
        };
        Ok(Shrunk { best: self.best, traits, interrupted })
    }
}

pub fn shrink<'a>(
    examiner: &Examiner<'a>,
    best: Specimen<'a>,
    bar: &ProgressBar,
    save: Save<'_>,
) -> Result<Shrunk<'a>> {
    let (bytes, refused, runs) = (best.document.sample.bytes.clone(), HashSet::new(), 0);
    match best.document.sample.input {
        Input::Dvi => {
            let script = Script::parse(&bytes).context("the document has no postamble")?;
            Shrinker { examiner, bar, save, best, script, refused, runs }.finish(|own| own.run())
        }
        Input::Troff => {
            let script = Lines::parse(&bytes);
            Shrinker { examiner, bar, save, best, script, refused, runs }.finish(|own| own.run())
        }
    }
}

/// A document without the most telling of these traits, if it has them all and can do without it.
pub fn stripped(document: &Document, traits: &BTreeSet<Trait>) -> Option<Document> {
    let bytes = &document.sample.bytes;
    Some(match document.sample.input {
        Input::Dvi => {
            with_script(document, &traits::without(&Script::parse(bytes)?, traits, document)?)
        }
        Input::Troff => with_script(document, &Lines::parse(bytes).without_trait(traits)?),
    })
}
