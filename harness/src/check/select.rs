//! The choice of cases: by pattern, edition and shard.

use std::str::FromStr;

use anyhow::{Context, Result, bail};
use dvitrip_corpus::{Case, Input, cases};
use globset::Glob;

use crate::subject::Driver;
use crate::text::suggestion;

/// One of several equal parts of a job.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 1, count: 1 }
    }
}

impl Shard {
    pub fn holds(self, place: usize) -> bool {
        place % self.count + 1 == self.index
    }

    /// Its own items, and those of the other shards.
    pub fn split(self, items: Vec<usize>) -> (Vec<usize>, Vec<usize>) {
        let mut places = 0..;
        items.into_iter().partition(|_| places.next().is_some_and(|place| self.holds(place)))
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected K/N with K from 1 to N, such as 2/4")
    }
}

/// Says that a pattern matches nothing, and what may have been meant.
fn unmatched(pattern: &str) -> String {
    if let Some(why) = dvitrip_spec::clause(pattern).and_then(|clause| clause.untested.as_ref()) {
        return format!("no case tests {pattern}. {why}");
    }
    let ids = cases().iter().flat_map(|case| [case.id.as_str(), case.clause]);
    let is_start = ids.clone().any(|id| id.starts_with(pattern));
    let hint =
        if is_start { format!("; did you mean `{pattern}*`?") } else { suggestion(pattern, ids) };
    format!("`{pattern}` matches no case or clause that `dvitrip list` shows{hint}")
}

/// The places in the corpus of an edition's cases that any pattern matches; with no pattern, of all.
pub fn select(patterns: &[String], edition: u32) -> Result<Vec<usize>> {
    let mut chosen = vec![patterns.is_empty(); cases().len()];
    for pattern in patterns {
        let glob = Glob::new(pattern).with_context(|| format!("`{pattern}` is not a pattern"))?;
        let glob = glob.compile_matcher();
        let matches = |case: &Case| glob.is_match(&case.id) || glob.is_match(case.clause);
        let matching = cases().iter().filter(|case| matches(case));
        match matching.map(|case| case.edition).min() {
            None => bail!(unmatched(pattern)),
            Some(first) if first > edition => {
                let later = format!("its first came with edition {first}");
                bail!("`{pattern}` matches no case of edition {edition}; {later}")
            }
            Some(_) => chosen.iter_mut().zip(cases()).for_each(|(is, case)| *is |= matches(case)),
        }
    }
    Ok((0..chosen.len()).filter(|&at| chosen[at] && cases()[at].edition <= edition).collect())
}

/// Says so if none of these cases is for a driver's input.
pub fn no_cases(chosen: &[usize], driver: &Driver) -> Option<String> {
    let kind = if driver.input == Input::Dvi { "DVI" } else { "troff's output" };
    let why = format!("none of the chosen cases is for {}, which reads {kind}", driver.name);
    chosen.iter().all(|&at| cases()[at].input() != driver.input).then_some(why)
}
