//! Compares two pages, whatever their formats, and names the marks that differ where it can.

use std::borrow::Cow;

use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Diagnostic, Options};

use super::COLOR_PIXELS;
use crate::compare::near::{Figures, forgive};
use crate::compare::pictures::{NEAR, Side, compare_shapes};
use crate::compare::{Recogniser, Sought};
use crate::model::{BLACK, GlyphFinder, Ink, Mark, Page, PlacedInk, Raster, Shape, Sheet};
use crate::outcome::{Difference, Item};
use crate::read::check_color_size;
use crate::tolerance::DRIFT;

pub struct Comparer<'a> {
    pub(super) sheet: Sheet,
    pub glyphs: GlyphFinder<'a>,
    pub(super) recogniser: Recogniser,
    /// Pixels by which anything may move without being a difference.
    pub tolerance: u32,
    /// Further pixels by which the edge of a figure may.
    pub figure_edge: i64,
    /// Whether to pass over the margins that a printer cannot reach.
    pub within_reach: bool,
}

impl<'a> Comparer<'a> {
    /// `fonts` has the glyphs for a list of marks that is held against a picture.
    pub fn new(options: &Options, fonts: &'a mut dyn FontSource) -> Self {
        let (sheet, glyphs) = (Sheet::chosen(options), GlyphFinder::new(fonts, options.dpi));
        let recogniser = Recogniser::new(options.dpi, true);
        Self { sheet, glyphs, recogniser, tolerance: 0, figure_edge: 0, within_reach: false }
    }

    /// Fails if a list of marks would have to be painted in colour on too large a sheet. `pictured`
    /// says whether a [`picture`](Self::picture) is wanted.
    pub fn check_size(&self, pages: [&Page; 2], pictured: bool) -> Result<(), Diagnostic> {
        let either = |holds: fn(&Page) -> bool| pages.into_iter().any(holds);
        let is_painted =
            pictured || either(|page| page.partly_listed || page.figures().next().is_some());
        let has_color = either(|page| {
            page.background.is_some() || page.marks.iter().any(|mark| mark.color != BLACK)
        });
        if is_painted && has_color && either(|page| page.picture.is_none()) {
            check_color_size(self.sheets(pages)[0].size, COLOR_PIXELS)?;
        }
        Ok(())
    }

    /// What sets `b` apart from `a`, from the top of the page down.
    pub fn compare(&mut self, a: &Page, b: &Page) -> Vec<Difference> {
        let mut found = if a.partly_listed || b.partly_listed {
            self.compare_pictures([a, b], true)
        } else if a.is_drawn || b.is_drawn {
            self.compare_drawings([a, b])
        } else {
            self.compare_lists([a, b], false)
        };
        self.compare_graphics([a, b], &mut found);
        found.sort_by_key(|difference| [difference.at.y, difference.at.x]);
        found
    }

    fn compare_drawings(&mut self, pages: [&Page; 2]) -> Vec<Difference> {
        let mut compare = |pages| {
            let lists = self.as_lists(pages);
            self.compare_lists(lists.each_ref(), true)
        };
        // A printer takes a sheet that is wider than tall sideways.
        let is_wide = |page: &Page| page.sheet.map(|sheet| sheet.x > sheet.y);
        let is_sideways = |i: usize| {
            pages[i].is_drawn && [i, 1 - i].map(|i| is_wide(pages[i])) == [Some(false), Some(true)]
        };
        let sideways = (0..2).find(|&i| is_sideways(i));
        let turned: Vec<_> = sideways
            .into_iter()
            .flat_map(|i| [-90, 90].map(|by| (i, pages[i].turned(by))))
            .collect();
        let others = turned
            .iter()
            .map(|(i, page)| if *i == 0 { [page, pages[1]] } else { [pages[0], page] });
        [pages].into_iter().chain(others).map(&mut compare).min_by_key(Vec::len).unwrap_or_default()
    }

    /// Shows what only `a` has in blue, what only `b` has in red, and the rest in grey.
    pub fn picture(&mut self, a: &Page, b: &Page) -> Raster {
        let [a, b] = self.pictures([a, b]);
        a.difference(&b)
    }

    /// The sheet of each page. What a page does not say, it takes from the other.
    pub(super) fn sheets(&self, [a, b]: [&Page; 2]) -> [Sheet; 2] {
        [(a, b), (b, a)].map(|(page, other)| {
            let unit = if other.rounded || other.is_drawn { None } else { other.unit };
            let size = page
                .picture
                .as_ref()
                .or(other.picture.as_ref())
                .map_or(self.sheet.size, Raster::size);
            Sheet { unit: unit.unwrap_or(self.sheet.unit), size, ..self.sheet }.under(page)
        })
    }

    pub(super) fn pictures<'p>(&mut self, pages: [&'p Page; 2]) -> [Cow<'p, Raster>; 2] {
        let sheets = self.sheets(pages);
        [0, 1].map(|i| match &pages[i].picture {
            Some(picture) => Cow::Borrowed(picture),
            None => Cow::Owned(sheets[i].paint(pages[i], &mut self.glyphs)),
        })
    }

    /// The pixels of a glyph or rule, if it has any near the sheet.
    fn pixels(&mut self, page: &Page, sheet: &Sheet, mark: &Mark) -> Option<PlacedInk> {
        if let (Shape::Rule(size), None) = (&mark.shape, &mark.transform) {
            let area = sheet.rule(page, mark, *size).meet(sheet.bounds().grown(NEAR));
            return (!area.is_empty())
                .then(|| PlacedInk { corner: area.corner(), ink: Ink::solid(area.size()) });
        }
        let PlacedInk { corner, ink } = sheet.bitmap(mark, &mut self.glyphs)?.into_owned();
        Some(PlacedInk { corner: sheet.position(mark) + corner, ink })
    }

    /// The marks of a page that its picture has and the other has not, or has elsewhere.
    fn seek<'s>(
        &mut self,
        page: &Page,
        sheet: &Sheet,
        first: &mut Side<'s>,
        second: &mut Side<'s>,
    ) -> Vec<Difference> {
        let has_pixels = page.marks.iter().all(|mark| mark.is_figure() || mark.at.pixels.is_some());
        let slack = i64::from(self.tolerance) + if has_pixels { 0 } else { DRIFT };
        let marks = page
            .marks
            .iter()
            .filter_map(|mark| Some(Sought::exactly(mark, self.pixels(page, sheet, mark)?, slack)));
        let difference = |(Sought { mark, .. }, change)| {
            let item = match mark.shape {
                Shape::Rule(size) => Item::ListedRule(sheet.rule(page, mark, size).size().to_f64()),
                _ => Item::of(mark),
            };
            Difference { change, item, at: sheet.position(mark) }
        };
        first.seek(marks, second).into_iter().map(difference).collect()
    }

    /// Without `names_marks`, only shapes are told of.
    pub(super) fn compare_pictures(
        &mut self,
        pages: [&Page; 2],
        names_marks: bool,
    ) -> Vec<Difference> {
        let (sheets, [a, b]) = (self.sheets(pages), self.pictures(pages));
        if a.ink == b.ink && a.rgb == b.rgb {
            return Vec::new();
        }
        let (mut sides, mut found) = ([Side::new(&a, &b), Side::new(&b, &a)], Vec::new());
        if self.within_reach {
            sides.iter_mut().for_each(|side| side.confine(a.reach.meet(b.reach)));
        }
        let [first, second] = &mut sides;
        if names_marks {
            // A whole list knows more of the marks than a printer does.
            if !pages[0].partly_listed || pages[1].partly_listed {
                found = self.seek(pages[0], &sheets[0], first, second);
            }
            found.extend(
                self.seek(pages[1], &sheets[1], second, first)
                    .into_iter()
                    .map(Difference::reversed),
            );
        }
        let figures = Figures::new(pages, sheets, self.figure_edge);
        forgive(&mut first.only, [&a, &b], self.tolerance.into(), figures.as_ref());
        forgive(&mut second.only, [&b, &a], self.tolerance.into(), figures.as_ref());
        found.extend(compare_shapes(&mut sides));
        found
    }
}
