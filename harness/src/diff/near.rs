//! Ink that is not quite in its place, and why it need not be.

use std::collections::HashMap;

use crate::page::{BLACK, Easel, Ink, Mark, MarkPage, Raster, Rect, What};

/// Pixels between a true position and a device's: Level 0's drift limit, and one for rounding.
pub const DRIFT: i64 = 3;

/// The side of the squares over which a halftone is averaged: a multiple of every screen's period.
const CELL: i64 = 16;
/// The difference in darkness that two ways of making the same grey may show.
const GREY_MARGIN: f64 = 0.08;

/// The pixels that figures cover, on either page.
pub struct Figures {
    all: Ink,
    /// Those of shaded and coloured figures, which a format may have made halftones of.
    tinted: Ink,
    /// Pixels by which their edges may be displaced.
    blur: i64,
}

impl Figures {
    pub fn new<'a>(
        pages: impl Iterator<Item = (&'a MarkPage, Easel)>,
        size: [i64; 2],
        blur: i64,
    ) -> Option<Self> {
        let mut planes: Option<[Raster; 2]> = None;
        for (page, easel) in pages.filter(|_| blur > 0) {
            for mark in &page.marks {
                let What::Figure(drawn, shade) = &mark.what else { continue };
                let planes = planes.get_or_insert_with(|| [(); 2].map(|()| Ink::new(size).into()));
                let is_tinted = shade.is_some() || mark.color != BLACK;
                easel.figure(
                    &Mark::figure((**drawn).clone(), BLACK, None),
                    &mut planes[usize::from(is_tinted)],
                );
            }
        }
        let [mut all, tinted] = planes?.map(|plane| grown(&plane.ink, blur));
        all.add(&tinted, [0, 0]);
        Some(Self { all, tinted, blur })
    }
}

fn grown(ink: &Ink, by: i64) -> Ink {
    ink.smeared(2 * by).crop(Rect::at([by, by], ink.size()))
}

/// The offsets of up to `reach` pixels along each axis, the nearest first.
pub fn offsets(reach: i64) -> Vec<[i64; 2]> {
    let mut all: Vec<_> =
        (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| [x, y])).collect();
    all.sort_by_key(|[x, y]| x * x + y * y);
    all
}

/// Clears those of `pixels`, which only `own` has, that `other` has near enough.
pub fn forgive(
    pixels: &mut Ink,
    [own, other]: [&Raster; 2],
    tolerance: i64,
    figures: Option<&Figures>,
) {
    if tolerance == 0 && figures.is_none() {
        return;
    }
    let (plain, blurred) =
        (offsets(tolerance), offsets(tolerance + figures.map_or(0, |figures| figures.blur)));
    let mut cells = HashMap::new();
    for [x, y] in pixels.clone().pixels(0) {
        let (color, figures) = (own.color(x, y), figures.filter(|figures| figures.all.get(x, y)));
        let is_same = |[dx, dy]: &[i64; 2]| {
            other.color(x + dx, y + dy).iter().zip(color).all(|(a, b)| a.abs_diff(b) <= 1)
        };
        // Two colours are not the same for being equally dark.
        let has_grey = || [color, other.color(x, y)].iter().any(|[r, g, b]| r == g && g == b);
        let mut is_same_tint = |figures: &Figures| {
            let corner = [x, y].map(|n| n - n % CELL);
            *cells.entry(corner).or_insert_with(|| same_darkness(corner, [own, other], figures))
        };
        if figures
            .is_some_and(|figures| figures.tinted.get(x, y) && has_grey() && is_same_tint(figures))
            || if figures.is_some() { &blurred } else { &plain }.iter().any(is_same)
        {
            pixels.fill(Rect::at([x, y], [1, 1]), false);
        }
    }
}

fn same_darkness([left, top]: [i64; 2], [a, b]: [&Raster; 2], figures: &Figures) -> bool {
    let cell = (0..CELL * CELL).map(|index| (left + index % CELL, top + index / CELL));
    let gap =
        cell.map(|(x, y)| a.darkness(x, y) - b.darkness(x, y)).sum::<f64>() / (CELL * CELL) as f64;
    // At an edge, a displaced figure covers more or less of the cell.
    let around = Rect::at([left, top], [CELL; 2]).grown(2 * figures.blur);
    let is_inside = figures.tinted.has(&Ink::solid(around.size()), around.corner());
    gap.abs() <= GREY_MARGIN + if is_inside { 0.0 } else { (2 * figures.blur) as f64 / CELL as f64 }
}
