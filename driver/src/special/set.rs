//! The table of sets of specials. Each set's own module holds its [`Row`].

use super::{Carried, Context, Ignored, PageSetup, color, hosek, papersize, tpic};
use crate::table::table;

table! {
    /// A set of specials. A special belongs to the first set that takes it for its own.
    SpecialSet: Row;
    /// tpic's lines, splines and arcs.
    Tpic, "tpic" => tpic::ROW;
    /// tpic's shading, which a driver may leave out.
    TpicShade, "tpic-shade" => Row::PartOf(SpecialSet::Tpic);
    /// dvips's `color` and `background`.
    Color, "color" => color::ROW;
    /// Hosek's proposal.
    Hosek, "hosek" => hosek::ROW;
    /// dvips's `papersize`, which no driver file can claim.
    #[cfg_attr(feature = "serde", serde(skip))]
    PaperSize, "papersize" => papersize::ROW;
}

pub(super) enum Row {
    Whole {
        /// `None` for a special that is not of this set.
        parse: fn(Text<'_>) -> Option<Parsed>,
        /// Each special of the set that bears on a page as a whole holds one of these.
        page_words: &'static [&'static str],
    },
    /// An optional part of another set, which parses it.
    PartOf(SpecialSet),
}

/// A special, without white space at either end.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub whole: &'a str,
    /// What comes before the first space, `=` or `;`.
    pub word: &'a str,
    pub rest: &'a str,
}

pub(super) type Parsed = Result<Box<dyn Special>, Ignored>;

/// A parsed special.
pub(super) trait Special {
    /// Its set; `None` if a part of it is malformed.
    fn set(&self) -> Option<SpecialSet>;

    fn may_draw(&self) -> bool {
        false
    }

    /// Does only what outlasts its page, or bears on the whole of it.
    fn skim(&self, carried: &mut Carried, setup: &mut PageSetup);

    /// Takes effect at its place on a page that is printed.
    fn run(&self, _: &mut Context<'_, '_>) -> Result<(), Ignored> {
        Ok(())
    }
}

impl SpecialSet {
    /// The set that a driver must claim for a well-formed special.
    pub fn of(text: &[u8]) -> Option<Self> {
        parse(text)?.ok()?.set()
    }

    /// The set of which this is an optional part, or else the set itself.
    pub fn whole(self) -> Self {
        if let Row::PartOf(whole) = *self.row() { whole } else { self }
    }

    /// Whether a claim to this set is also one to `other`.
    pub fn implies(self, other: Self) -> bool {
        other == self || other == self.whole()
    }

    pub(super) fn page_words(self) -> &'static [&'static str] {
        if let Row::Whole { page_words, .. } = self.row() { page_words } else { &[] }
    }
}

/// `None` for a special of no set that we know.
pub(super) fn parse(text: &[u8]) -> Option<Parsed> {
    let text = String::from_utf8_lossy(text);
    let whole = text.trim_ascii();
    let end = whole.find(|c: char| c.is_ascii_whitespace() || c == '=' || c == ';');
    let (word, rest) = whole.split_at(end.unwrap_or(whole.len()));
    SpecialSet::ALL.iter().find_map(|set| match set.row() {
        Row::Whole { parse, .. } => parse(Text { whole, word, rest }),
        Row::PartOf(_) => None,
    })
}

/// The set that a well-formed special belongs to: `tpic`, `color`, `hosek` or `papersize`.
///
/// ```
/// use dvitrip_driver::special_set;
///
/// assert_eq!(special_set(b"sh 0.5"), Some("tpic"));
/// assert_eq!(special_set(b"color push rgb 1 0 0"), Some("color"));
/// assert_eq!(special_set(b"color push rgb 1 0"), None);
/// ```
pub fn special_set(text: &[u8]) -> Option<&'static str> {
    Some(SpecialSet::of(text)?.whole().name())
}

/// Whether a special may paint a figure.
pub(crate) fn may_draw(text: &[u8]) -> bool {
    matches!(parse(text), Some(Ok(special)) if special.may_draw())
}
