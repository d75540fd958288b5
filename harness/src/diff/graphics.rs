//! Compares included graphics, of which a list has only the corners.

use super::Comparer;
use crate::model::{Annotation, Page, Point, Rect};
use crate::outcome::{Change, Difference, Item};
use crate::tolerance::DRIFT;

impl Comparer<'_> {
    /// Two lists must have their graphics at the same corners. Against any other page, a graphic
    /// stands for whatever that page alone has in its place.
    pub(super) fn compare_graphics(&self, pages: [&Page; 2], found: &mut Vec<Difference>) {
        let sheets = self.sheets(pages);
        let graphics = [0, 1].map(|i| {
            let place = |at| Point::from(at) * sheets[i].scale() + sheets[i].origin.to_f64();
            let corners = |annotation: &Annotation| match annotation {
                Annotation::Graphic(_, corners) => Some(corners.map(|at| place(at).bounded())),
                _ => None,
            };
            pages[i].annotations.iter().filter_map(corners).collect::<Vec<_>>()
        });
        let slack = i64::from(self.tolerance) + DRIFT;
        let mut explained = Vec::new();
        for (i, own, other) in
            [(0, Change::Missing, Change::Extra), (1, Change::Extra, Change::Missing)]
        {
            for corners in &graphics[i] {
                let area = Rect::around(*corners).grown(slack);
                let is_near = |its: &[Point<f64>; 4]| {
                    (0..4).all(|n| (its[n] - corners[n]).length() <= slack as f64)
                };
                let is_inside =
                    |one: &Difference| one.change == other && area.holds(Rect::pixel(one.at));
                let is_there = if pages[1 - i].is_listed() {
                    graphics[1 - i].iter().any(is_near)
                } else {
                    explained.push((area, other.clone()));
                    found.iter().any(is_inside)
                };
                if !is_there {
                    found.push(Difference {
                        change: own.clone(),
                        item: Item::Figure,
                        at: corners[0].round(),
                    });
                }
            }
        }
        found.retain(|one| {
            !explained
                .iter()
                .any(|(area, change)| one.change == *change && area.holds(Rect::pixel(one.at)))
        });
    }
}
