//! The table of sets of specials. Each set's own module holds its [`Row`].

use super::{Carried, Context, Ignored, PageSetup};
use super::{color, graphic, hosek, link, paper, tpic, transform};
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
    /// dvipdfmx's `pdf:bcolor`, `pdf:ecolor`, `pdf:scolor` and `pdf:bgcolor`.
    PdfColor, "pdf-color" => color::PDF;
    /// dvips's `landscape`.
    Landscape, "landscape" => paper::LANDSCAPE;
    /// Hosek's proposal.
    Hosek, "hosek" => hosek::ROW;
    /// dvips's `papersize`, on the first page.
    PaperSize, "papersize" => paper::PAPERSIZE;
    /// A later one holds from its page on.
    PaperSizePages, "papersize-pages" => Row::PartOf(SpecialSet::PaperSize);
    /// The last one in the file holds for every page.
    PaperSizeLast, "papersize-last" => Row::PartOf(SpecialSet::PaperSize);
    /// dvipdfmx's `pdf:pagesize`, on the first page.
    PdfPageSize, "pdf-pagesize" => paper::PAGESIZE;
    /// A later one holds from its page on.
    PdfPageSizePages, "pdf-pagesize-pages" => Row::PartOf(SpecialSet::PdfPageSize);
    /// dvipdfmx's `pdf:btrans` and `pdf:etrans`.
    PdfTransform, "pdf-transform" => transform::PDF;
    /// Its `x:scale`, `x:rotate`, `x:gsave` and `x:grestore`.
    XTransform, "x-transform" => transform::XETEX;
    /// The PostScript by which `graphicx` turns and scales.
    PsTransform, "ps-transform" => transform::POSTSCRIPT;
    /// The same in SVG.
    SvgTransform, "svg-transform" => transform::SVG;
    /// HyperTeX's links.
    Html, "html" => link::HTML;
    /// dvipdfmx's `pdf:bann`, `pdf:eann` and `pdf:dest`.
    PdfLink, "pdf-link" => link::PDF;
    /// hyperref's links for dvips.
    Pdfmark, "pdfmark" => link::PDFMARK;
    /// `PSfile` with an EPS file, as `graphicx` writes it.
    PsFile, "psfile" => graphic::PSFILE;
    /// The same with any of dvips's keys, and without any.
    PsFileKeys, "psfile-keys" => Row::PartOf(SpecialSet::PsFile);
    /// The same with a PNG or JPEG file.
    PsFileBitmap, "psfile-bitmap" => Row::PartOf(SpecialSet::PsFile);
    /// Its keys measure from the corner of the file's `%%BoundingBox`.
    PsFileCropped, "psfile-cropped" => Row::PartOf(SpecialSet::PsFile);
    /// dvipdfmx's `pdf:image` and `pdf:epdf`.
    PdfImage, "pdf-image" => graphic::PDF;
    /// dvisvgm's `pdffile`.
    PdfFile, "pdffile" => graphic::PDFFILE;
    /// The SVG by which `graphicx` includes a PNG or JPEG file.
    SvgImage, "svg-image" => graphic::SVG;
}

/// What a set of specials is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Area {
    Figure,
    Color,
    Paper,
    Transform,
    Link,
    Image,
}

/// `None` for a special that is not of its set.
type Parser = fn(Text<'_>) -> Option<Parsed>;

pub(super) enum Row {
    Whole {
        area: Area,
        parse: Parser,
        /// Each special of the set that bears on a page as a whole holds one of these.
        page_words: &'static [&'static str],
    },
    /// An optional part of another set, which parses it.
    PartOf(SpecialSet),
}

impl Row {
    pub const fn new(area: Area, parse: Parser) -> Self {
        Self::Whole { area, parse, page_words: &[] }
    }

    pub const fn setting_up(self, page_words: &'static [&'static str]) -> Self {
        match self {
            Self::Whole { area, parse, .. } => Self::Whole { area, parse, page_words },
            part => part,
        }
    }
}

/// A special, without white space at either end.
#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub bytes: &'a [u8],
    pub whole: &'a str,
    /// What comes before the first space, `=` or `;`.
    pub word: &'a str,
    pub rest: &'a str,
}

pub(super) type Parsed = Result<Box<dyn Special>, Ignored>;

/// A parsed special.
pub(super) trait Special {
    /// Its set; `None` if a part of it is malformed, or only one driver obeys it.
    fn set(&self) -> Option<SpecialSet>;

    fn may_draw(&self) -> bool {
        false
    }

    /// The graphic that it includes.
    fn file(&self) -> Option<&str> {
        None
    }

    /// Whether it opens a link or an anchor, closes one, or does neither.
    fn opens_link(&self) -> Option<bool> {
        None
    }

    /// Does only what outlasts its page, or bears on the whole of it.
    fn skim(&self, _: &mut Carried, _: &mut PageSetup) {}

    /// Takes effect at its place on a page that is printed.
    fn run(&self, _: &mut Context<'_, '_>) -> Result<(), Ignored> {
        Ok(())
    }
}

impl SpecialSet {
    /// The set that a driver must claim for a well-formed special.
    pub fn of(text: &[u8]) -> Option<Self> {
        parse(text)?.1.ok()?.set()
    }

    /// The set of which this is an optional part, or else the set itself.
    pub fn whole(self) -> Self {
        if let Row::PartOf(whole) = *self.row() { whole } else { self }
    }

    /// What it is about.
    pub fn area(self) -> Area {
        match *self.row() {
            Row::Whole { area, .. } => area,
            Row::PartOf(whole) => whole.area(),
        }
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
pub(super) fn parse(text: &[u8]) -> Option<(Area, Parsed)> {
    let bytes = text.trim_ascii();
    let whole = &*String::from_utf8_lossy(bytes);
    let end = whole.find(|c: char| c.is_ascii_whitespace() || c == '=' || c == ';');
    let (word, rest) = whole.split_at(end.unwrap_or(whole.len()));
    SpecialSet::ALL.iter().find_map(|set| match set.row() {
        Row::Whole { area, parse, .. } => Some((*area, parse(Text { bytes, whole, word, rest })?)),
        Row::PartOf(_) => None,
    })
}

/// The set that a well-formed special belongs to, such as `tpic`, `color`, `hosek` or `papersize`.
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
    matches!(parse(text), Some((_, Ok(special))) if special.may_draw())
}
