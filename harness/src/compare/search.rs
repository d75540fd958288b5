//! Finds marks in a picture, and the ink that they do not explain.

use std::cell::OnceCell;

use super::{Index, Sought};
use crate::model::{Ink, PlacedInk, Point, Rect};
use crate::tolerance::INEXACT;

/// How far to search for a mark that touches others, in pixels.
const NEARBY: i64 = 40;
/// The pixels of the largest glyph that is sought among others.
const SMALL_GLYPH: i64 = 40_000;

/// The marks of one page, in one picture.
pub struct Search<'a> {
    pub marks: Vec<Sought<'a>>,
    pub picture: &'a Ink,
    /// What glyphs are sought in, and rules.
    for_glyphs: &'a Ink,
    for_rules: &'a Ink,
    /// Most pages never need it.
    extents: OnceCell<Index>,
}

impl<'a> Search<'a> {
    /// Takes each mark at the first allowed place that holds it.
    pub fn new(
        mut marks: Vec<Sought<'a>>,
        picture: &'a Ink,
        [for_glyphs, for_rules]: [&'a Ink; 2],
    ) -> Self {
        // A mark has most likely drifted as the last one did.
        let mut drift = Point::default();
        for mark in &mut marks {
            let Some(stamp) = &mark.stamp else { continue };
            let (ink, likely) =
                (if mark.mark.is_rule() { for_rules } else { for_glyphs }, mark.home + drift);
            let row = (mark.corners.left..mark.corners.right).map(|x| Point { x, ..likely });
            let guesses =
                [likely].into_iter().chain(row).filter(|&at| mark.corners.holds(Rect::pixel(at)));
            mark.found = guesses.chain(mark.corners.pixels()).find(|&at| stamp.lies_in(ink, at));
            drift = mark.found.map_or(drift, |at| at - mark.home);
        }
        Self { marks, picture, for_glyphs, for_rules, extents: OnceCell::new() }
    }

    /// The extents of the marks, by their places among them.
    pub fn extents(&self) -> &Index {
        self.extents.get_or_init(|| Index::new(self.marks.iter().map(|mark| mark.extent).zip(0..)))
    }

    /// The allowed places that hold a mark.
    fn fits(&self, mark: &Sought<'_>) -> Vec<Point> {
        let ink = if mark.mark.is_rule() { self.for_rules } else { self.for_glyphs };
        let holds = |at: &Point| mark.stamp.as_ref().is_some_and(|stamp| stamp.lies_in(ink, *at));
        mark.corners.pixels().filter(holds).collect()
    }

    /// The ink that the marks do not explain, at the places where they were found.
    pub fn beyond_marks(&self) -> Ink {
        let mut rest = self.picture.clone();
        for mark in &self.marks {
            match (&mark.stamp, mark.found) {
                (Some(stamp), Some(at)) => stamp.erase(&mut rest, at),
                (None, _) => rest.fill(mark.extent, false),
                (Some(_), None) => {}
            }
        }
        rest
    }

    /// The ink that neither `excuse` removes nor any choice of places explains.
    pub fn unexplained(&mut self, excuse: impl Fn(&mut Ink)) -> Ink {
        let mut rest = self.beyond_marks();
        excuse(&mut rest);
        if rest.is_blank() {
            return rest;
        }
        // The first place that fits need not be the one that the driver chose. Where a mark
        // touches others, the picture does not even decide it.
        let mut undecided = Vec::new();
        for index in 0..self.marks.len() {
            let mark = &self.marks[index];
            let (Some(stamp), Some(_)) = (mark.stamp.clone(), mark.found) else { continue };
            let places =
                if rest.crop(mark.extent).is_blank() { Vec::new() } else { self.fits(mark) };
            if places.len() > 1 {
                let is_crowded =
                    self.extents().overlapping(mark.extent).any(|other| other != index);
                self.marks[index].found =
                    places.iter().copied().rev().max_by_key(|&at| stamp.fit(self.picture, at));
                undecided.extend(is_crowded.then_some((stamp, places)));
            }
        }
        rest = self.beyond_marks();
        excuse(&mut rest);
        for (stamp, places) in undecided {
            places.into_iter().for_each(|at| stamp.erase(&mut rest, at));
        }
        rest
    }

    /// The nearest place outside its window at which a mark explains some of the `rest`, whose
    /// shapes are `strays`.
    pub fn elsewhere(&self, mark: &Sought<'_>, rest: &Ink, strays: &[PlacedInk]) -> Option<Point> {
        let (stamp, page) = (mark.stamp.as_ref()?, self.for_rules);
        let (size, ink) = (stamp.must.size(), stamp.must.count());
        let distance = |at: &Point| (*at - mark.home).steps();
        let slack = if stamp.is_exact() { 0 } else { INEXACT };
        let alike = strays.iter().filter(|shape| {
            (shape.ink.size() - size).all(|n| n.abs() <= slack)
                && (slack > 0 || shape.ink.count() == ink)
        });
        let places = alike.flat_map(|shape| Rect::pixel(shape.corner).grown(slack).pixels());
        let alone = places.filter(|&at| stamp.lies_in(page, at)).min_by_key(distance);
        // A solid shape fits anywhere inside a larger one, so only a glyph is sought among others.
        if alone.is_some() || mark.mark.is_rule() || size.area() >= SMALL_GLYPH {
            return alone;
        }
        // A third of it must be stray ink, and it must not lie in a box that is nearly all ink.
        let fits = |at: &Point| {
            stamp.lies_in(page, *at)
                && 3 * rest.shared(&stamp.must, *at) > ink
                && 10 * page.crop(Rect::at(*at, size)).count() < 9 * size.area() as u64
        };
        Rect::pixel(mark.home).grown(NEARBY).pixels().filter(fits).min_by_key(distance)
    }
}
