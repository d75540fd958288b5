//! dvips's `papersize` special.

use super::{Carried, Ignored, PageSetup, Parsed, Row, Special, SpecialSet, Text};
use crate::Paper;

pub(super) const ROW: Row = Row::Whole { parse, page_words: &["papersize"] };

fn parse(Text { word, rest, .. }: Text<'_>) -> Option<Parsed> {
    let size = rest.trim_start().trim_start_matches('=').trim();
    (word == "papersize").then(|| match size.parse::<Paper>() {
        Ok(paper) => Ok(Box::new(paper) as _),
        Err(_) => Err(Ignored::malformed("level0.3", word, size, "a width and a height")),
    })
}

impl Special for Paper {
    fn set(&self) -> Option<SpecialSet> {
        Some(SpecialSet::PaperSize)
    }

    fn skim(&self, _: &mut Carried, setup: &mut PageSetup) {
        setup.paper = Some(*self);
    }
}
