//! Compares two lists of marks. Their order does not count, nor does a mark's repeat in its place.

use std::collections::HashSet;

use super::Comparer;
use crate::compare::{Frame, Pairing, Pool};
use crate::model::{Glyph, Mark, Page, Point, Rect, Shape, WHITE};
use crate::outcome::{Change, Difference, Item};
use crate::tolerance::{Margins, Slack};

/// The glyphs and rules of the first page that the second lacks.
fn unmatched<'p>(pairing: Pairing<'_>, first: &'p Page, second: &Page) -> Vec<&'p Mark> {
    let mut pool = Pool::new(&pairing, second.marks.iter());
    first.marks.iter().filter(|mark| !mark.is_figure() && !pool.has(mark)).collect()
}

fn item(frame: &Frame, mark: &Mark) -> Item {
    if let Some(Glyph { font: None, bitmap: Some(bitmap), .. }) = mark.glyph() {
        return Item::Shape(bitmap.ink.size());
    }
    let Shape::Rule(size) = mark.shape else { return Item::of(mark) };
    Item::ListedRule(frame.size(size).best().map(|side| (side * 100.0).round() / 100.0))
}

fn difference(frame: &Frame, mark: &Mark, change: Change) -> Difference {
    Difference { change, item: item(frame, mark), at: frame.place(mark).pixel() }
}

impl Comparer<'_> {
    /// How `b` is not `a`, which is in its place.
    fn change(&self, [first, second]: &[Frame; 2], [a, b]: [&Mark; 2]) -> Change {
        match b.glyph().and_then(|glyph| glyph.size) {
            _ if item(first, a) != item(second, b)
                || Item::of(a) != Item::of(b) && !a.is_rule() =>
            {
                Change::Became(item(second, b))
            }
            _ if a.color != b.color => Change::Color(Some(b.color)),
            Some(size) => Change::FontSize(size * second.scale * 72.27 / f64::from(self.sheet.dpi)),
            None => Change::Size,
        }
    }

    /// `is_drawn` says that one was made of drawings, whose true positions a driver may have rounded.
    pub(super) fn compare_lists(
        &mut self,
        pages @ [a, b]: [&Page; 2],
        is_drawn: bool,
    ) -> Vec<Difference> {
        let sheets = self.sheets(pages);
        let frames @ [first, second] = sheets.map(|sheet| {
            let origin = sheet.origin.to_f64();
            Frame { scale: sheet.scale(), exact_shift: origin, whole_shift: origin }
        });
        let mut margins =
            Margins::for_diff(self.tolerance.into(), first.scale.max(second.scale), self.sheet.dpi);
        if is_drawn {
            margins.position = Slack::for_drawings(self.tolerance.into());
        }
        let pairing = Pairing { first, second, margins, colors: &|a, b| a == b, is_fine: false };
        let mut left = [unmatched(pairing, a, b), unmatched(pairing.reversed(), b, a)];

        let bounds = self.sheet.bounds();
        let is_rule = |i: usize, mark: &Mark| {
            mark.is_rule() && bounds.holds(Rect::pixel(frames[i].place(mark).pixel()))
        };
        let rules = |i: usize, left: &[&Mark]| -> HashSet<_> {
            left.iter()
                .filter(|mark| is_rule(i, mark))
                .map(|&mark| std::ptr::from_ref(mark))
                .collect()
        };
        let drop_rules = |left: &mut [Vec<&Mark>; 2]| {
            (0..2).for_each(|i| left[i].retain(|mark| !is_rule(i, mark)))
        };
        // Of each page, the rules that it alone has on the sheet, and perhaps its figures.
        let drawings = |left: &[Vec<&Mark>; 2], figures: bool| {
            [0, 1].map(|i| {
                let rules = rules(i, &left[i]);
                let is_drawn = |mark: &&Mark| {
                    figures && mark.is_figure() || rules.contains(&std::ptr::from_ref(*mark))
                };
                let marks = pages[i].marks.iter().filter(is_drawn).cloned().collect();
                Page { unit: Some(sheets[i].unit), ..pages[i].with_only(marks) }
            })
        };

        // The same area may be cut into rules in more than one way.
        if rules(0, &left[0]).len() != rules(1, &left[1]).len()
            && left.iter().flatten().all(|mark| mark.at.pixels.is_some())
        {
            let drawings = drawings(&left, false);
            let [a, b] = self.pictures(drawings.each_ref());
            if a == b {
                drop_rules(&mut left);
            }
        }

        let changed = pairing.pair_off(&mut left, |a, b| {
            pairing.misplaced(a, b).is_none() && a.is_rule() == b.is_rule()
        });
        let mut found: Vec<_> = changed
            .into_iter()
            .map(|pair| difference(&first, pair[0], self.change(&frames, pair)))
            .collect();
        let moved = pairing.pair_off(&mut left, |a, b| pairing.unlike(a, b).is_none());
        found.extend(
            moved
                .into_iter()
                .map(|[a, b]| difference(&first, a, Change::Moved(pairing.step(a, b)))),
        );

        // What is a rule in one format may be a figure in another, so they are painted together.
        if sheets[0].origin != sheets[1].origin && a.figures().next().is_some()
            || !a.figures().eq(b.figures())
        {
            found.extend(self.compare_pictures(drawings(&left, true).each_ref(), false));
            drop_rules(&mut left);
        }
        found.extend(left[0].iter().map(|mark| difference(&first, mark, Change::Missing)));
        found.extend(left[1].iter().map(|mark| difference(&second, mark, Change::Extra)));

        let [before, after] = pages.map(|page| page.background.unwrap_or(WHITE));
        if before != after {
            found.push(Difference {
                change: Change::Color(Some(after)),
                item: Item::Background,
                at: Point::default(),
            });
        }
        found
    }
}
