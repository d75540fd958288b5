//! Makes lists of glyphs and rules out of pages of drawings, so that they can be compared as such.

use std::collections::HashMap;
use std::sync::Arc;

use super::Comparer;
use crate::compare::{Frame, is_same};
use crate::judge::take_background;
use crate::model::{Body, Drawing, Glyph, Mark, Page, Place, Point, Rect, Shape, WHITE, point};
use crate::tolerance::{Tolerances, USUAL_DRIFT, VECTOR_SIDE, outline_slack};

/// The pixels of a glyph that are taken for its em, where its font is not known.
const EM_PER_SIDE: f64 = 2.0;

/// Gives a rule the whole pixels of a device, in which two formats can agree.
fn round_rules(page: &mut Page) {
    for mark in &mut page.marks {
        if let Shape::Rule(size) = &mut mark.shape {
            let sides = size.units.unwrap_or_default().bounded();
            *size = Place::pixels(sides.map(|side| ((side - VECTOR_SIDE).ceil() as i64).max(1)));
        }
    }
}

/// The shapes on two pages of drawings, each with the pages that have it.
#[derive(Default)]
struct Classes {
    all: Vec<(Arc<Drawing>, [bool; 2])>,
    /// By the addresses of drawings.
    known: HashMap<usize, usize>,
    /// By whole widths.
    by_width: HashMap<i64, Vec<usize>>,
}

impl Classes {
    fn add(&mut self, drawing: &Arc<Drawing>, page: usize, dpi: u32) -> usize {
        let Self { all, known, by_width } = self;
        let class = *known.entry(Arc::as_ptr(drawing).addr()).or_insert_with(|| {
            let slack = outline_slack(EM_PER_SIDE * drawing.bounds.size().max_side(), dpi);
            let is_alike = |other: &Drawing| match drawing.body {
                Body::Named { .. } | Body::Samples { .. } => other.body == drawing.body,
                _ => is_same([other, drawing], slack),
            };
            let width = drawing.bounds.width() as i64;
            let mut near = [-1, 0, 1]
                .into_iter()
                .filter_map(|by| by_width.get(&width.saturating_add(by)))
                .flatten();
            near.find(|&&class| is_alike(&all[class].0)).copied().unwrap_or_else(|| {
                by_width.entry(width).or_default().push(all.len());
                all.push((drawing.clone(), [false; 2]));
                all.len() - 1
            })
        });
        all[class].1[page] = true;
        class
    }
}

impl Comparer<'_> {
    /// Neither page names its glyphs, so each shape that both have is given a number for a code.
    fn number_shapes(&self, pages: [&Page; 2]) -> [Page; 2] {
        let mut classes = Classes::default();
        let numbers = [0, 1].map(|page| {
            let mut number = |mark: &Mark| {
                let drawing = mark.drawing().filter(|one| one.is_plain() && !one.is_rectangle())?;
                Some(classes.add(drawing, page, self.sheet.dpi))
            };
            pages[page].marks.iter().map(&mut number).collect::<Vec<_>>()
        });
        // From the bottom left corner of its bounds.
        let bitmap = |(drawing, pages): &(Arc<Drawing>, [bool; 2])| {
            let at = -point(drawing.bounds.x0, drawing.bounds.y1);
            let near = Rect::pixel(Point::default()).grown(self.sheet.size.longer());
            pages.iter().all(|&has| has).then(|| drawing.cover(at, near).map(Arc::new))?
        };
        let bitmaps: Vec<_> = classes.all.iter().map(bitmap).collect();
        let listed = |(mark, number): (&Mark, &Option<usize>)| {
            let (Some(drawing), Some(area)) = (mark.drawing(), mark.drawn_bounds()) else {
                return mark.clone();
            };
            let size = Point::from([area.width(), area.height()]);
            let shape = match *number {
                Some(class) if classes.all[class].1 == [true; 2] => Shape::Glyph(Glyph {
                    code: class as i32,
                    bitmap: bitmaps[class].clone(),
                    ..Glyph::default()
                }),
                None if drawing.is_plain() => Shape::Rule(Place::units(size)),
                _ => return mark.clone(),
            };
            Mark::new(shape, Place::units(point(area.x0, area.y1)), mark.color)
        };
        [0, 1].map(|i| {
            let marks = pages[i].marks.iter().zip(&numbers[i]).map(listed).collect();
            Page { sheet: pages[i].sheet, ..pages[i].with_only(marks) }
        })
    }

    /// Both pages as lists, where at least one has drawings and neither is a picture.
    pub(super) fn as_lists(&mut self, pages: [&Page; 2]) -> [Page; 2] {
        let mut lists = match pages.iter().position(|page| !page.is_drawn) {
            None => self.number_shapes(pages),
            Some(known) => {
                let sheet = self.sheets(pages)[known];
                let named = self.glyphs.with_typefaces(pages[known], sheet.unit);
                let origin = sheet.origin.to_f64();
                let frame =
                    Frame { scale: sheet.scale(), exact_shift: origin, whole_shift: origin };
                let has_figures = named.figures().next().is_some();
                let mut lists =
                    [self.recogniser.list(&named, has_figures, frame, pages[1 - known]), named];
                lists.rotate_left(1 - known);
                lists
            }
        };
        for (list, _) in lists.iter_mut().zip(pages).filter(|(_, page)| page.is_drawn) {
            list.background = take_background(list, |_| false).filter(|&color| color != WHITE);
            round_rules(list);
        }
        // Along a line, dvips drifts further than other drivers do.
        let further = Tolerances::default().drift(self.sheet.dpi, false) - USUAL_DRIFT;
        for mark in lists.iter_mut().flat_map(|list| &mut list.marks) {
            mark.at.pixels = mark.at.pixels.filter(|_| mark.at.units.is_none());
            (mark.leeway.before.x, mark.leeway.after.x) = (further as i16, further as i16);
        }
        lists
    }
}
