//! Numbers by their places. Unlike `Index`, it gives up any one of a pile quickly.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{Point, Rect};

/// By row and column. No cell is empty.
#[derive(Default)]
pub struct Grid(BTreeMap<[i64; 2], BTreeSet<usize>>);

impl Grid {
    pub fn insert(&mut self, Point { x, y }: Point, number: usize) {
        self.0.entry([y, x]).or_default().insert(number);
    }

    pub fn remove(&mut self, Point { x, y }: Point, number: usize) {
        let cell = self.0.entry([y, x]).or_default();
        cell.remove(&number);
        if cell.is_empty() {
            self.0.remove(&[y, x]);
        }
    }

    /// The numbers in each cell of an area, which is not empty.
    pub fn within(&self, area: Rect) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        let row_from =
            move |y| Some(self.0.range([y, i64::MIN]..[area.bottom, i64::MIN]).next()?.0[0]);
        std::iter::successors(row_from(area.top), move |y| row_from(y + 1))
            .flat_map(move |y| self.0.range([y, area.left]..[y, area.right]))
            .map(|(_, numbers)| numbers.iter().copied())
    }
}
