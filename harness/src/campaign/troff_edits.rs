//! The edits that make troff's output smaller and plainer.

use std::borrow::Cow;
use std::collections::BTreeSet;

use anyhow::Result;
use dvitrip_corpus::troff::command;

use super::shrink::{Editable, Shrinker};
use super::traits::Trait;
use crate::check::Document;
use crate::expect::Expected;
use crate::expect::troff::TroffPages;

/// Commands without which there is no document, and the plainest ways to print.
const PLAIN: [&str; 12] = ["xT", "xr", "xi", "xf", "xs", "xt", "p", "f", "s", "H", "V", "c"];

/// Each line of a document, with the lines that continue it.
#[derive(Clone, PartialEq)]
pub struct Lines<'s>(Vec<Cow<'s, [u8]>>);

impl<'s> Lines<'s> {
    pub fn parse(mut text: &'s [u8]) -> Self {
        let mut lines = Vec::new();
        while !text.is_empty() {
            let end = text.windows(2).position(|pair| pair[0] == b'\n' && pair[1] != b'+');
            lines.extend(text.split_off(..end.map_or(text.len(), |at| at + 1)).map(Cow::from));
        }
        Self(lines)
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|line| command(line).unwrap_or_default())
    }

    /// The first and the last line of each page.
    fn pages(&self) -> Vec<[usize; 2]> {
        let is_bound = |(name, _): &(String, _)| ["p", "xt", "xs"].contains(&name.as_str());
        let bounds: Vec<_> = self.names().zip(0..).filter(is_bound).collect();
        let pages = bounds.windows(2).filter(|pair| pair[0].0 == "p");
        pages.map(|pair| [pair[0].1, pair[1].1 - 1]).collect()
    }

    fn traits(&self) -> BTreeSet<Trait> {
        let names = self.names().filter(|name| !name.is_empty() && !PLAIN.contains(&name.as_str()));
        let pages = (self.pages().len() > 1).then_some(Trait::Other("pages"));
        names.map(Trait::Command).chain(pages).collect()
    }

    /// The document without the most telling of these traits, if it has them all.
    pub fn without_trait(&self, traits: &BTreeSet<Trait>) -> Option<Self> {
        traits.is_subset(&self.traits()).then_some(())?;
        let names = traits.iter().filter(|one| matches!(one, Trait::Command(_)));
        let rarest = names.map(Trait::to_string).max_by_key(String::len)?;
        let names: Vec<_> = self.names().collect();
        Some(self.without_places(|index| names[index] == rarest))
    }
}

impl Editable for Lines<'_> {
    fn bytes(&self) -> Vec<u8> {
        self.0.concat()
    }

    fn without_places(&self, drops: impl Fn(usize) -> bool) -> Self {
        Self(
            self.0
                .iter()
                .zip(0..)
                .filter(|(_, index)| !drops(*index))
                .map(|(line, _)| line.clone())
                .collect(),
        )
    }

    fn is_valid(document: &Document) -> bool {
        let read = TroffPages::read(&document.sample, &mut *document.fonts());
        read.is_ok_and(|read| read.errors.is_empty() && !read.pages.is_empty())
    }
}

impl Shrinker<'_, '_, Lines<'_>> {
    /// Tries one command for all that print glyphs, one for all lines and one for all solids, so that
    /// the failures of one fault look alike.
    fn simplify(&mut self) -> Result<()> {
        let Expected { dpi, scale, .. } = self.best.trial.expected;
        let length = (f64::from(dpi) / scale / 4.0).round();
        for (index, name) in self.script.names().enumerate().collect::<Vec<_>>() {
            let plain = match name.as_str() {
                "C" | "N" | "t" | "u" => "cA\n".to_owned(),
                "Dc" | "De" | "Da" | "D~" | "Dp" => format!("Dl {length} {length}\n"),
                "DE" | "DP" => format!("DC {length} 0\n"),
                _ => continue,
            };
            let mut script = self.script.clone();
            script.0[index] = plain.into_bytes().into();
            self.attempt(script)?;
        }
        Ok(())
    }

    pub fn run(&mut self) -> Result<BTreeSet<Trait>> {
        let pages = self.script.pages();
        if let Some(kept) = self.failing(&pages) {
            let holds = |[first, last]: [usize; 2], index| (first..=last).contains(&index);
            let all = [pages[0][0], pages[pages.len() - 1][1]];
            self.attempt(self.script.without_places(|at| holds(all, at) && !holds(kept, at)))?;
        }
        loop {
            let before = self.script.clone();
            self.remove(Lines::pages)?;
            self.remove(|lines| {
                let end = lines.pages().last().map_or(0, |[_, last]| last + 1);
                (0..end).map(|index| [index; 2]).collect()
            })?;
            self.simplify()?;
            if self.script == before {
                return Ok(self.script.traits());
            }
        }
    }
}
