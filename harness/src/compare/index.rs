//! Finds the rectangles that overlap another, so that judging stays near-linear on a full page.

use std::collections::HashMap;
use std::hash::Hash;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::model::Rect;

/// Rectangles of pixels, each with a number.
pub struct Index(RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>);

/// The first and the last pixel.
fn corners(area: Rect) -> ([f64; 2], [f64; 2]) {
    ([area.left, area.top].map(|n| n as f64), [area.right, area.bottom].map(|n| n as f64 - 1.0))
}

impl Index {
    pub fn new(areas: impl IntoIterator<Item = (Rect, usize)>) -> Self {
        let entry = |(area, number)| {
            let (first, last) = corners(area);
            GeomWithData::new(Rectangle::from_corners(first, last), number)
        };
        let areas = areas.into_iter().filter(|(area, _)| !area.is_empty());
        Self(RTree::bulk_load(areas.map(entry).collect()))
    }

    /// Keeps only the greatest number of each pile of equal rectangles with equal keys, so
    /// that no search has to go through the pile.
    pub fn of_topmost<K: Eq + Hash>(areas: impl IntoIterator<Item = (Rect, K, usize)>) -> Self {
        let mut topmost = HashMap::new();
        for (area, key, number) in areas {
            let top = topmost.entry((area, key)).or_insert(number);
            *top = number.max(*top);
        }
        Self::new(topmost.into_iter().map(|((area, _), top)| (area, top)))
    }

    /// The numbers of the rectangles that share a pixel with `area`, which is not empty.
    pub fn overlapping(&self, area: Rect) -> impl Iterator<Item = usize> {
        let (first, last) = corners(area);
        self.0.locate_in_envelope_intersecting(AABB::from_corners(first, last)).map(|at| at.data)
    }

    pub fn is_empty(&self) -> bool {
        self.0.size() == 0
    }

    pub fn overlaps(&self, area: Rect) -> bool {
        self.overlapping(area).next().is_some()
    }
}
