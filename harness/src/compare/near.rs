//! Ink that is not quite in its place, and why it need not be.

use std::collections::HashMap;

use crate::model::{BLACK, Ink, Page, Point, Raster, Rect, Sheet};
use crate::tolerance::{DIFF_CHANNEL, HALFTONE};

/// The side of the squares over which a halftone is averaged: a multiple of every screen's period.
const CELL: i64 = 16;

/// The pixels that figures cover, on either page.
pub struct Figures {
    all: Ink,
    /// Those of shaded and coloured figures, which a format may have made halftones of.
    tinted: Ink,
    /// Pixels by which their edges may be displaced.
    edge: i64,
}

impl Figures {
    /// `None` if there are none, or if their edges must be exact.
    pub fn new(pages: [&Page; 2], sheets: [Sheet; 2], edge: i64) -> Option<Self> {
        if edge == 0 || pages.iter().all(|page| page.figures().next().is_none()) {
            return None;
        }
        let mut planes = [(); 2].map(|()| Raster::from(Ink::new(sheets[0].size)));
        for (page, sheet) in pages.into_iter().zip(sheets) {
            for mark in page.figures() {
                let is_tinted = mark.shade().is_some() || mark.color != BLACK;
                sheet.figure(mark, BLACK, None, &mut planes[usize::from(is_tinted)]);
            }
        }
        let [mut all, tinted] = planes.map(|plane| plane.ink.grown(edge));
        all.add(&tinted, [0, 0]);
        Some(Self { all, tinted, edge })
    }

    fn same_darkness(&self, corner: Point, [a, b]: [&Raster; 2]) -> bool {
        let cell = Rect::at(corner, [CELL; 2]);
        let gaps = cell.pixels().map(|at| a.darkness(at) - b.darkness(at));
        let gap = gaps.sum::<f64>() / (CELL * CELL) as f64;
        // At an edge, a displaced figure covers more or less of the cell.
        let around = cell.grown(2 * self.edge);
        let is_inside = self.tinted.has(&Ink::solid(around.size()), around.corner());
        gap.abs() <= HALFTONE + if is_inside { 0.0 } else { (2 * self.edge) as f64 / CELL as f64 }
    }
}

/// The offsets of up to `reach` pixels along each axis, the nearest first.
pub(super) fn offsets(reach: i64) -> Vec<Point> {
    let mut all: Vec<_> = Rect::pixel(Point::default()).grown(reach).pixels().collect();
    all.sort_by_key(|Point { x, y }| x * x + y * y);
    all
}

/// Clears those of `pixels`, which only the first picture has, that the second has near enough.
pub fn forgive(
    pixels: &mut Ink,
    [first, second]: [&Raster; 2],
    tolerance: i64,
    figures: Option<&Figures>,
) {
    if tolerance == 0 && figures.is_none() {
        return;
    }
    let (plain, blurred) =
        (offsets(tolerance), offsets(tolerance + figures.map_or(0, |figures| figures.edge)));
    let mut cells = HashMap::new();
    for at in pixels.clone().pixels(0) {
        let (color, figures) =
            (first.color_at(at), figures.filter(|figures| figures.all.get(at.x, at.y)));
        let is_same = |&by: &Point| {
            second.color_at(at + by).iter().zip(color).all(|(a, b)| a.abs_diff(b) <= DIFF_CHANNEL)
        };
        // Two colours are not the same for being equally dark.
        let has_grey = || [color, second.color_at(at)].iter().any(|[r, g, b]| r == g && g == b);
        let is_same_tint = |figures: &Figures| {
            let corner = at.map(|n| n - n % CELL);
            figures.tinted.get(at.x, at.y)
                && has_grey()
                && *cells
                    .entry(corner)
                    .or_insert_with(|| figures.same_darkness(corner, [first, second]))
        };
        let near = if figures.is_some() { &blurred } else { &plain };
        if figures.is_some_and(is_same_tint) || near.iter().any(is_same) {
            pixels.fill(Rect::pixel(at), false);
        }
    }
}
