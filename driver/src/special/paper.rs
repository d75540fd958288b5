//! Specials that set the paper: dvips's `papersize` and `landscape`, and dvipdfmx's `pdf:pagesize`.

use super::dimensions::Dimensions;
use super::scan::{Length, Scanner};
use super::{Angle, Area, Carried, Ignored, PageSetup, Parsed, Row, Special, SpecialSet, Text};
use crate::Paper;

pub(super) const PAPERSIZE: Row = Row::new(Area::Paper, parse_papersize).setting_up(&["papersize"]);
pub(super) const PAGESIZE: Row = Row::new(Area::Paper, parse_pagesize).setting_up(&["pdf:"]);
pub(super) const LANDSCAPE: Row = Row::new(Area::Paper, parse_landscape).setting_up(&["landscape"]);

fn parse_papersize(Text { word, rest, .. }: Text<'_>) -> Option<Parsed> {
    let size = rest.trim_start().trim_start_matches('=').trim();
    (word == "papersize").then(|| match size.parse::<Paper>() {
        Ok(paper) => Ok(Box::new(paper) as _),
        Err(_) => Err(Ignored::malformed("paper.size", word, size, "a positive width and height")),
    })
}

/// Magnification leaves it alone, with `true` or without.
impl Special for Paper {
    fn set(&self) -> Option<SpecialSet> {
        Some(SpecialSet::PaperSize)
    }

    fn skim(&self, _: &mut Carried, setup: &mut PageSetup) {
        setup.paper = Some(*self);
    }
}

/// A width and a height, which are magnified unless they are `true`.
struct PageSize([Length; 2]);

fn parse_pagesize(text: Text<'_>) -> Option<Parsed> {
    let (word, mut input) = Scanner::after("pdf:", text.bytes, "paper.pagesize")?;
    // XeTeX writes this one where a document sets no size.
    (word == "pagesize" && !input.clone().eat("default")).then(|| {
        let start = input.clone();
        let Dimensions { width, height, .. } = Dimensions::read(&mut input)?;
        input.end()?;
        let size = width.zip(height).map(|sides| PageSize(sides.into()));
        let size = size.filter(|size| size.paper(1.0).is_some());
        Ok(Box::new(size.ok_or_else(|| start.lacks("a width and a height"))?) as _)
    })
}

impl PageSize {
    fn paper(&self, magnification: f64) -> Option<Paper> {
        Paper::of_inches(self.0.map(|side| side.unmagnified(magnification) * magnification / 72.0))
    }
}

impl Special for PageSize {
    fn set(&self) -> Option<SpecialSet> {
        Some(SpecialSet::PdfPageSize)
    }

    fn skim(&self, _: &mut Carried, setup: &mut PageSetup) {
        setup.paper = self.paper(setup.magnification).or(setup.paper);
    }
}

/// The word alone. To Hosek it turns its own page, and to dvips the paper of the whole document.
struct Landscape;

fn parse_landscape(text: Text<'_>) -> Option<Parsed> {
    (text.whole == "landscape").then(|| Ok(Box::new(Landscape) as _))
}

impl Special for Landscape {
    fn set(&self) -> Option<SpecialSet> {
        Some(SpecialSet::Hosek)
    }

    fn skim(&self, _: &mut Carried, setup: &mut PageSetup) {
        if setup.has_dvips_landscape {
            setup.is_landscape = true;
        } else {
            setup.rotation = Some(Angle::from_degrees(90.0));
        }
    }
}

/// What one special says of the sheet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SheetSpecial {
    /// The set that a driver must claim to follow it.
    pub set: SpecialSet,
    /// For `landscape`, it is US letter on its side.
    pub paper: Paper,
}

impl SheetSpecial {
    /// `mag` is the document's.
    pub fn of(text: &[u8], mag: i32) -> Option<Self> {
        let is_such = [&b"pa"[..], b"pdf:", b"l"]
            .iter()
            .any(|start| text.trim_ascii_start().starts_with(start));
        let special = is_such.then(|| super::set::parse(text))??.1.ok()?;
        let mut setup = PageSetup::new(mag, true);
        special.skim(&mut Carried::default(), &mut setup);
        if setup.is_landscape {
            return Some(Self { set: SpecialSet::Landscape, paper: Paper::LETTER.turned() });
        }
        Some(Self { set: special.set()?, paper: setup.paper? })
    }
}
