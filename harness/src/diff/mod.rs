//! Compares two pages, whatever their formats, by their marks.
//!
//! `marks` compares two lists of marks. `pixels` compares two images, and names the marks behind
//! the difference where it can; `near` has its tolerances. `source` turns a file into pages, and
//! `round_trip` holds a writer's output to the document that it came from.

mod marks;
mod near;
mod pixels;
mod round_trip;
mod source;

use std::borrow::Cow;
use std::fmt;

use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Diagnostic, Options};
pub use round_trip::Language;
pub use source::{Wanted, document, output};

use crate::page::{BLACK, Easel, Glyphs, Mark, MarkPage, Raster};
use crate::read::{Stamp, check_color_size};

/// The pixels of the largest page that is compared in colour: A4 at 1200 dpi. Two such pages and the
/// picture of their difference fit in 2 GiB.
pub const COLOR_PIXELS: u64 = 140_000_000;

/// A page, as marks, as an image, or as both.
#[derive(Clone, Default)]
pub struct Page {
    marks: Option<MarkPage>,
    image: Option<Raster>,
    /// The characters that make up the image, where there are no marks.
    stamps: Vec<Stamp>,
    /// The pixel of the sheet from which marks are measured.
    origin: [i64; 2],
    /// Pixels by which its format may displace the edge of a figure.
    blur: i64,
}

impl Page {
    /// Whether its image takes so much memory that the next page should wait for it to go.
    pub fn is_large(&self) -> bool {
        let pixels = self.image.as_ref().and_then(|image| image.rgb.as_ref()).map_or(0, Vec::len);
        pixels as u64 > COLOR_PIXELS / 4
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Only the first page has it.
    Missing,
    /// Only the second page has it.
    Extra,
    /// The second page has it this many pixels right and down.
    Moved([f64; 2]),
    /// How the second page has it.
    Changed(String),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    pub kind: Kind,
    pub what: String,
    /// A pixel of the sheet.
    pub at: [i64; 2],
}

/// A move in words, such as `1 px right and 0.25 px up`.
pub fn direction(by: [f64; 2]) -> String {
    let parts =
        by.into_iter().zip([["left", "right"], ["up", "down"]]).filter(|(n, _)| n.abs() >= 0.0005);
    let part = |(n, names): (f64, [&str; 2])| {
        format!("{} px {}", (n.abs() * 1000.0).round() / 1000.0, names[usize::from(n > 0.0)])
    };
    let words = parts.map(part).collect::<Vec<_>>().join(" and ");
    if words.is_empty() { "less than 0.001 px".to_owned() } else { words }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, what, at: [x, y] } = self;
        match kind {
            Kind::Missing => write!(f, "missing: {what} at ({x}, {y})"),
            Kind::Extra => write!(f, "extra: {what} at ({x}, {y})"),
            Kind::Moved(by) => write!(f, "moved: {what} at ({x}, {y}), {}", direction(*by)),
            Kind::Changed(how) => write!(f, "changed: {what} at ({x}, {y}) {how}"),
        }
    }
}

pub struct Comparer<'a> {
    easel: Easel,
    glyphs: Glyphs<'a>,
    /// Pixels by which anything may move without being a difference.
    pub tolerance: u32,
    /// Whether to pass over the margins that a printer cannot reach.
    pub within_reach: bool,
}

impl<'a> Comparer<'a> {
    /// `fonts` has the glyphs for a list of marks that is held against an image.
    pub fn new(options: &Options, fonts: &'a mut dyn FontSource) -> Self {
        let mut easel = Easel::letter(options.dpi);
        easel.size =
            options.paper.map_or(easel.size, |paper| paper.pixels(options.dpi).map(i64::from));
        Self { easel, glyphs: Glyphs::new(fonts, options.dpi), tolerance: 0, within_reach: false }
    }

    /// Fails if a list of marks would have to be painted in colour on too large a sheet. `pictured`
    /// says whether a [`picture`](Self::picture) is wanted.
    pub fn check_size(&self, a: &Page, b: &Page, pictured: bool) -> Result<(), Diagnostic> {
        let marks = || [a, b].into_iter().flat_map(|page| &page.marks).flat_map(|page| &page.marks);
        let is_painted =
            pictured || a.marks.is_none() || b.marks.is_none() || marks().any(Mark::is_figure);
        let has_color = marks().any(|mark| mark.color != BLACK)
            || [a, b]
                .into_iter()
                .flat_map(|page| &page.marks)
                .any(|page| page.background.is_some());
        let unpainted = [(a, b), (b, a)]
            .into_iter()
            .filter(|(page, _)| page.image.is_none() && is_painted && has_color);
        { unpainted }.try_for_each(|(page, other)| {
            check_color_size(self.easel(page, other).size, COLOR_PIXELS)
        })
    }

    /// What sets `b` apart from `a`, from the top of the page down.
    pub fn compare(&mut self, a: &Page, b: &Page) -> Vec<Difference> {
        let mut found = match (&a.marks, &b.marks) {
            (Some(first), Some(second)) => self.compare_marks([(a, first), (b, second)]),
            _ => self.compare_pixels([a, b]),
        };
        found.sort_by_key(|difference| [difference.at[1], difference.at[0]]);
        found
    }

    /// Shows what only `a` has in blue, what only `b` has in red, and the rest in grey.
    pub fn picture(&mut self, a: &Page, b: &Page) -> Raster {
        self.image(a, b).difference(&self.image(b, a))
    }

    /// The fonts whose glyphs were needed and not found.
    pub fn missing_fonts(&self) -> impl Iterator<Item = &String> {
        self.glyphs.missing.iter()
    }

    /// The sheet for a page. What the page does not say, it takes from the `other`.
    fn easel(&self, page: &Page, other: &Page) -> Easel {
        let unit = other.marks.as_ref().filter(|marks| !marks.rounded).and_then(|marks| marks.unit);
        let size =
            page.image.as_ref().or(other.image.as_ref()).map_or(self.easel.size, Raster::size);
        Easel { origin: page.origin, unit: unit.unwrap_or(self.easel.unit), size, ..self.easel }
    }

    fn image<'p>(&mut self, page: &'p Page, other: &Page) -> Cow<'p, Raster> {
        match &page.image {
            Some(image) => Cow::Borrowed(image),
            None => Cow::Owned(
                self.easel(page, other)
                    .paint(page.marks.as_ref().unwrap_or(&MarkPage::default()), &mut self.glyphs),
            ),
        }
    }
}
