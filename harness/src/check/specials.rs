//! Sorts a document's specials by what the judge can make of them, and makes its twin: the same
//! document without those whose effect is not known.

use std::collections::BTreeMap;
use std::ops::Range;

use dvitrip_corpus::SpecialSet;
use dvitrip_driver::Inert;
use dvitrip_driver::dvi::{File, Op};

use crate::outcome::Special;
use crate::subject::Driver;

/// What starts the specials that hold on the pages after their own.
const LASTING: [&str; 9] = [
    "background",
    "color",
    "pdf:bgc",
    "pdf:bbc",
    "pdf:sc",
    "pdf:setcolor",
    "pdf:pagesize",
    "pdf:put",
    "dvisvgm:bboxlock",
];
/// The same for those that hold on every page.
const GLOBAL: [&str; 8] =
    ["!", "header", "landscape", "pdf:bop", "pdf:eop", "pdf:map", "x:fontmap", "pdf:docview"];
/// Random documents have it, to see a driver pass over it.
const MEANINGLESS: &str = "dvitripunknown";
/// The header that every LaTeX document asks for, and every TeX has.
const USUAL_HEADER: &str = "header=l3backend";
/// The bytes of a special that a report quotes.
const QUOTED: usize = 40;
const NOP: u8 = 138;

#[derive(Default)]
pub struct Specials {
    pub pages: usize,
    /// By a page's place in the file, the first special that keeps it from being judged as it is.
    causes: BTreeMap<usize, Special>,
    /// One that does so for all pages from this one on.
    lasting: Option<(usize, Special)>,
    /// The commands that a twin lacks.
    dropped: Vec<Range<usize>>,
    /// A header that the driver may fail to find.
    header: Option<Special>,
}

/// Whether PostScript names one of the procedures that dvips runs on each page.
pub fn has_hook(code: &[u8]) -> bool {
    code.windows(5).any(|part| part == b"-hook")
}

/// Whether a special opens a colour, closes one, or does neither.
fn nesting(words: &str) -> Option<bool> {
    let starts = |all: &[&str]| all.iter().any(|start| words.starts_with(start));
    let opens = starts(&["colorpush", "pdf:bc", "pdf:begincolor", "pdf:begingray"]);
    (opens || starts(&["colorpop", "pdf:ec", "pdf:endcolor", "pdf:eg", "pdf:endgray"]))
        .then_some(opens)
}

impl Specials {
    /// `shows_backgrounds` says whether the driver's output can show a background, and `has_hooks`
    /// whether a special names a header that draws on each page.
    pub fn of(
        dvi: &[u8],
        driver: &Driver,
        shows_backgrounds: bool,
        has_hooks: impl Fn(&[u8]) -> bool,
    ) -> Self {
        let (mut all, mut page) = (Self::default(), 0);
        // For each open colour, its special unless the twin keeps that.
        let mut colors: Vec<Option<Special>> = Vec::new();
        let commands = File::open(dvi).into_iter().flat_map(|file| file.commands()).flatten();
        for (at, _, op) in commands {
            if let Op::Bop { .. } = op {
                page += 1;
                all.causes.extend(colors.iter().flatten().next().map(|open| (page, open.clone())));
            }
            let Op::Special(bytes) = op else { continue };
            let text = bytes.trim_ascii();
            let start = &text[..text.len().min(QUOTED)];
            let special = || Special { start: start.to_vec(), page };
            let words = String::from_utf8_lossy(start).to_lowercase().replace(' ', "");
            let is_claimed = |set| set == SpecialSet::PaperSize || driver.claims(set);
            let mut is_kept = SpecialSet::of(bytes).is_some_and(is_claimed)
                && (shows_backgrounds || !words.starts_with("background"));
            let nesting = nesting(&words);
            match nesting {
                Some(true) => colors.push((!is_kept).then(special)),
                // A closing special stays only if its opener does.
                Some(false) => is_kept &= colors.pop().is_none_or(|opener| opener.is_none()),
                None => {}
            }
            if is_kept || text.is_empty() || words.starts_with(MEANINGLESS) {
                continue;
            }
            let end = bytes.as_ptr_range().end.addr() - dvi.as_ptr().addr();
            all.dropped.push(at..end);
            match Inert::of(bytes) {
                Some(Inert::Header) if words.starts_with(USUAL_HEADER) => continue,
                Some(Inert::Header) if !has_hooks(bytes) => {
                    _ = all.header.get_or_insert_with(special)
                }
                Some(Inert::Header) | None => {
                    let starts = |list: &[&str]| {
                        nesting.is_none() && list.iter().any(|one| words.starts_with(one))
                    };
                    let from = if starts(&GLOBAL) || has_hook(bytes) {
                        Some(1)
                    } else {
                        starts(&LASTING).then_some(page)
                    };
                    if let Some(from) =
                        from.filter(|from| all.lasting.as_ref().is_none_or(|old| *from < old.0))
                    {
                        all.lasting = Some((from, special()));
                    }
                    all.causes.entry(page).or_insert_with(special);
                }
                Some(_) => {}
            }
        }
        Self { pages: page, ..all }
    }

    /// The special for which the page at this place in the file needs a twin, if it does.
    pub fn cause(&self, page: usize) -> Option<&Special> {
        let lasting = self.lasting.as_ref().filter(|(from, _)| *from <= page);
        self.causes.get(&page).or(lasting.map(|(_, special)| special))
    }

    /// A special for which the driver may refuse the whole document.
    pub fn any_cause(&self) -> Option<&Special> {
        self.causes.values().next().or(self.header.as_ref())
    }

    /// Each special gives way to as many `nop`s, so that every pointer in the file still holds.
    pub fn twin(&self, dvi: &[u8]) -> Vec<u8> {
        let mut twin = dvi.to_vec();
        self.dropped.iter().for_each(|command| twin[command.clone()].fill(NOP));
        twin
    }
}
