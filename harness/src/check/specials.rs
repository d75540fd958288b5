//! Sorts a document's specials by what the judge can make of them, and makes its twin: the same
//! document without those whose effect is not known.

use std::collections::BTreeMap;
use std::ops::Range;

use dvitrip_corpus::{Input, Sample, SpecialSet};
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::{Area, GraphicFormat, Inert, Nesting, Pair, included_file};

use super::{included, troff};
use crate::expect::{PaperPlan, is_background};
use crate::outcome::Special;
use crate::read::troff::Escape;
use crate::subject::{Driver, has_ghostscript};
use crate::tolerance::{Claims, Sheets};

/// What starts the specials that hold on the pages after their own.
const LASTING: [&str; 8] = [
    "background",
    "color",
    "pdf:bgc",
    "pdf:bb",
    "pdf:sc",
    "pdf:setcolor",
    "pdf:pagesize",
    "pdf:put",
];
/// The same for those that hold on every page.
const GLOBAL: [&str; 8] =
    ["!", "header", "landscape", "pdf:bop", "pdf:eop", "pdf:map", "x:fontmap", "pdf:docview"];
/// Random documents have it, to see a driver pass over it.
const MEANINGLESS: &str = "dvitripunknown";
/// The header that every LaTeX document asks for, and every TeX has.
const USUAL_HEADER: &str = "header=l3backend";
const NOP: u8 = 138;

#[derive(Default)]
pub struct Specials {
    pub pages: usize,
    /// By a page's place in the file, the first special that keeps it from being judged as it is.
    causes: BTreeMap<usize, Special>,
    /// One that does so for all pages from this one on.
    lasting: Option<(usize, Special)>,
    /// The first graphic that is judged on each page. A twin has none.
    graphics: BTreeMap<usize, Special>,
    /// The commands that a twin lacks.
    dropped: Vec<Range<usize>>,
    /// A header that the driver may fail to find, or PostScript that was written for another.
    header: Option<Special>,
}

fn holds(code: &[u8], word: &str) -> bool {
    code.windows(word.len()).any(|part| part == word.as_bytes())
}

/// Whether PostScript names one of the procedures that dvips runs on each page.
fn has_hook(code: &[u8]) -> bool {
    holds(code, "-hook")
}

/// One special in its place.
#[derive(Clone)]
struct Entry<'a> {
    text: &'a [u8],
    command: Range<usize>,
    page: usize,
}

impl Entry<'_> {
    fn special(&self) -> Special {
        Special::new(self.text, self.page)
    }

    fn starts(&self, list: &[&str]) -> bool {
        let words = String::from_utf8_lossy(&self.special().start).to_lowercase().replace(' ', "");
        list.iter().any(|start| words.starts_with(start))
    }
}

struct Sorter<'a> {
    sample: &'a Sample,
    claims: Claims,
    /// Whether the driver's reading of `landscape` is known for this document.
    knows_landscape: bool,
    shows_backgrounds: bool,
    /// Whether it may copy hyperref's PostScript into its own, which lacks dvips's definitions.
    copies_code: bool,
    /// The specials that opened each group, and whether the twin keeps them.
    open: BTreeMap<Pair, Vec<(Entry<'a>, bool)>>,
    all: Specials,
}

impl<'a> Sorter<'a> {
    fn file(&self, name: &str) -> Option<&'a [u8]> {
        let name = included::inside(name)?;
        Some(&self.sample.beside.iter().find(|(own, _)| *own == name)?.1)
    }

    /// Whether the file of a graphic is there, and is what its name says.
    fn has_graphic(&self, text: &[u8]) -> bool {
        let name = included_file(text).unwrap_or_default();
        let format = self.file(&name).and_then(GraphicFormat::of);
        format == Some(GraphicFormat::named(&name))
            && (format != Some(GraphicFormat::Pdf) || has_ghostscript())
    }

    /// Whether its effect in the driver is known, as far as its own text tells.
    fn is_known(&self, entry: &Entry<'_>, set: SpecialSet) -> bool {
        let is_in_unknown = |pair| {
            self.open.get(&pair).and_then(|open| open.last()).is_some_and(|(_, is_kept)| !is_kept)
        };
        match set.area() {
            _ if entry.text == b"landscape" => self.knows_landscape,
            Area::Paper => true,
            Area::Color if is_background(entry.text) && !self.shows_backgrounds => false,
            Area::Image if !self.has_graphic(entry.text) => false,
            // It would outlast a group that the twin lacks.
            _ if set == SpecialSet::XTransform
                && Nesting::of(entry.text).is_none()
                && is_in_unknown(Pair::PdfState) =>
            {
                false
            }
            _ => self.claims.has(set),
        }
    }

    /// Returns whether the twin can keep it: either end of a group stays only if the other does.
    fn nest(&mut self, entry: &Entry<'a>, nesting: Nesting, mut is_kept: bool) -> bool {
        let open = self.open.entry(nesting.pair).or_default();
        let closed = open.split_off(open.len().saturating_sub(nesting.closes));
        is_kept &= closed.iter().all(|&(_, is_kept)| is_kept)
            && (closed.len() == nesting.closes || nesting.pair == Pair::Color);
        open.extend(std::iter::repeat_n((entry.clone(), is_kept), nesting.opens));
        for (opener, _) in closed.into_iter().filter(|&(_, was_kept)| was_kept && !is_kept) {
            self.give_up(opener);
        }
        is_kept
    }

    /// Leaves a special out of the twin, which its page then needs.
    fn give_up(&mut self, entry: Entry<'_>) {
        self.all.causes.entry(entry.page).or_insert_with(|| entry.special());
        self.all.dropped.push(entry.command);
    }

    fn begin_page(&mut self) {
        self.all.pages += 1;
        let mut colors = self.open.get(&Pair::Color).into_iter().flatten();
        let unknown = colors.find(|(_, is_kept)| !is_kept).map(|(entry, _)| entry.special());
        self.all.causes.extend(unknown.map(|special| (self.all.pages, special)));
    }

    /// Only dvipdfmx says what becomes of a transform that is left open.
    fn end_page(&mut self) {
        self.open.retain(|pair, _| ![Pair::PdfState, Pair::PsScale].contains(pair));
        for pair in [Pair::PsState, Pair::SvgGroup] {
            let open = self.open.remove(&pair).unwrap_or_default();
            open.into_iter()
                .filter(|(_, is_kept)| *is_kept)
                .for_each(|(entry, _)| self.give_up(entry));
        }
    }

    fn sort(&mut self, entry: Entry<'a>) {
        let (text, set) = (entry.text, SpecialSet::of(entry.text));
        let mut is_kept = set.is_some_and(|set| self.is_known(&entry, set));
        let nesting = Nesting::of(text).filter(|nesting| nesting.pair != Pair::Link);
        if let Some(nesting) = nesting {
            is_kept = self.nest(&entry, nesting, is_kept);
        }
        let has_hooks = || included::names(text).filter_map(|name| self.file(name)).any(has_hook);
        // hyperref's links need its definitions.
        let is_needed = || {
            self.claims.has(SpecialSet::Pdfmark) && (holds(text, "/H.S") || holds(text, "/pdfmark"))
        };
        match (set.map(SpecialSet::area), Inert::of(text)) {
            (Some(Area::Image), _) if is_kept => {
                self.all.graphics.entry(entry.page).or_insert_with(|| entry.special());
            }
            _ if is_kept || text.is_empty() || entry.starts(&[MEANINGLESS]) => return,
            (_, Some(Inert::Other)) if text.starts_with(b"!") && is_needed() => return,
            (Some(Area::Link), _) | (_, Some(Inert::Other)) => {
                if self.copies_code && entry.starts(&["ps:", "!"]) {
                    self.all.header.get_or_insert_with(|| entry.special());
                }
            }
            (_, Some(Inert::Header)) if entry.starts(&[USUAL_HEADER]) => {}
            (_, Some(Inert::Header)) if !has_hooks() => {
                _ = self.all.header.get_or_insert_with(|| entry.special())
            }
            _ => {
                let starts = |list: &[&str]| nesting.is_none() && entry.starts(list);
                let from = if starts(&GLOBAL) || has_hook(text) {
                    Some(1)
                } else {
                    starts(&LASTING).then_some(entry.page)
                };
                if let Some(from) =
                    from.filter(|from| self.all.lasting.as_ref().is_none_or(|old| *from < old.0))
                {
                    self.all.lasting = Some((from, entry.special()));
                }
                return self.give_up(entry);
            }
        }
        self.all.dropped.push(entry.command);
    }
}

impl Specials {
    /// `shows_backgrounds` says whether the driver's output can show a background.
    pub fn of(sample: &Sample, driver: &Driver, shows_backgrounds: bool) -> Self {
        if sample.input == Input::Troff {
            return Self::of_troff(sample);
        }
        let claims = driver.shown_claims();
        let knows_landscape = match claims.has(SpecialSet::Landscape) {
            true => PaperPlan::new(sample, claims).sheets == Sheets::Landscape,
            false => claims.has(SpecialSet::Hosek),
        };
        let copies_code = driver.output.needs_ghostscript() && !claims.has(SpecialSet::Pdfmark);
        let (open, all) = Default::default();
        let mut sorter =
            Sorter { sample, claims, knows_landscape, shows_backgrounds, copies_code, open, all };
        for (at, _, op) in
            File::open(&sample.bytes).into_iter().flat_map(|file| file.commands()).flatten()
        {
            match op {
                Op::Bop { .. } => sorter.begin_page(),
                Op::Eop => sorter.end_page(),
                Op::Special(bytes) => {
                    let end = bytes.as_ptr_range().end.addr() - sample.bytes.as_ptr().addr();
                    sorter.sort(Entry {
                        text: bytes.trim_ascii(),
                        command: at..end,
                        page: sorter.all.pages,
                    });
                }
                _ => {}
            }
        }
        sorter.all
    }

    /// An `x X` may define what later pages use, so it counts for those too.
    fn of_troff(sample: &Sample) -> Self {
        let (pages, escapes) = troff::escapes(sample);
        let mut all = Self { pages, ..Self::default() };
        for Escape { page, text, places } in escapes {
            let special = || Special::new(&text, page.max(1));
            all.causes.entry(page.max(1)).or_insert_with(special);
            all.lasting.get_or_insert_with(|| (page, special()));
            all.dropped.extend(places);
        }
        all
    }

    /// The special for which the page at this place in the file needs a twin, if it does.
    pub fn cause(&self, page: usize) -> Option<&Special> {
        let lasting = self.lasting.as_ref().filter(|(from, _)| *from <= page);
        self.causes.get(&page).or(lasting.map(|(_, special)| special))
    }

    /// For a page of which a part could not be read: if it has a graphic, it needs a twin after all.
    pub fn doubt_graphics(&mut self, page: usize) {
        if let Some(special) = self.graphics.get(&page) {
            self.causes.entry(page).or_insert_with(|| special.clone());
        }
    }

    /// A special for which the driver may refuse the whole document.
    pub fn any_cause(&self) -> Option<&Special> {
        self.causes.values().chain(self.graphics.values()).chain(&self.header).next()
    }

    /// Each special gives way to as many `nop`s or spaces, so that every place in the file still holds.
    pub fn twin(&self, sample: &Sample) -> Vec<u8> {
        let (mut twin, filler) =
            (sample.bytes.clone(), if sample.input == Input::Dvi { NOP } else { b' ' });
        self.dropped.iter().for_each(|command| twin[command.clone()].fill(filler));
        twin
    }
}
