//! Tells which page of the document each page of the output is, for a driver that may reorder its
//! pages and add blank ones.
//!
//! A page is the first free one as which it passes. Only the few that look most like it are tried.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Included, Unbounded};

use crate::expect::{Expected, ExpectedPage};
use crate::model::{Mark, Page, Point, Rect, Shape};

/// The cells along each side of the grid over which two pages are compared.
const CELLS: usize = 8;
/// A page is tried as this many at the least, and as more until they have this many marks in all.
const LEAST_TRIES: usize = 8;
const TRIED_MARKS: usize = 20_000;

/// What a page of the output is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The one at this place among the expected ones.
    Page(usize),
    /// A blank one, which is allowed.
    Padding,
    Extra,
}

/// The share of a page's ink or marks that lies in each cell of a grid over them.
struct Profile([f32; CELLS * CELLS]);

impl Profile {
    fn new(weights: &[(Point<f64>, f64)]) -> Self {
        let hull = Rect::around(weights.iter().map(|&(at, _)| at.bounded()));
        let (total, mut shares) = (weights.iter().map(|(_, n)| n).sum::<f64>(), [0.0; _]);
        for &(at, weight) in weights {
            let along = (at - hull.corner().to_f64()).zip(hull.size(), |n, side| n / side as f64);
            let cell = along.map(|share| ((share * CELLS as f64) as usize).min(CELLS - 1));
            shares[cell.y * CELLS + cell.x] += (weight / total.max(1.0)) as f32;
        }
        Self(shares)
    }

    fn of_output(seen: &Page) -> Self {
        let place = |mark: &Mark| mark.at.pixels.map(Point::to_f64).or(mark.at.units);
        Self::new(&match &seen.picture {
            Some(raster) => Vec::from_iter(raster.ink.pixels(0).map(|at| (at.to_f64(), 1.0))),
            None => Vec::from_iter(seen.marks.iter().filter_map(|mark| Some((place(mark)?, 1.0)))),
        })
    }

    fn of_document(page: &ExpectedPage, by_ink: bool) -> Self {
        let weigh = |mark: &Mark| {
            let (area, ink) = match (&mark.shape, mark.bitmap()) {
                _ if !by_ink => return (mark.home().to_f64(), 1.0),
                (_, Some(bitmap)) => (bitmap.area().moved(mark.home()), bitmap.ink.count() as f64),
                (Shape::Rule(size), _) => {
                    let sides = size.pixels.unwrap_or_default();
                    (Rect::standing(mark.home(), sides), sides.x as f64 * sides.y as f64)
                }
                _ => (Rect::pixel(mark.home()), 0.0),
            };
            (area.to_f64().center().into(), ink)
        };
        Self::new(&Vec::from_iter(page.page.marks.iter().map(weigh)))
    }

    fn distance(&self, other: &Self) -> f32 {
        self.0.iter().zip(other.0).map(|(a, b)| (a - b).abs()).sum()
    }
}

/// What is kept of a page of the output that is none of the document's, so far.
struct Unknown {
    place: usize,
    counts: Option<Vec<i64>>,
    profile: Profile,
}

pub(super) struct Sorter<'a> {
    expected: &'a Expected,
    roles: Vec<Role>,
    /// The pages that no output has passed as: those with marks, and the blank ones by their counts.
    free: BTreeSet<usize>,
    blank: BTreeMap<&'a [i64], Vec<usize>>,
    profiles: BTreeMap<usize, Profile>,
    failed: Vec<Unknown>,
}

pub(super) fn is_blank(seen: &Page) -> bool {
    seen.marks.is_empty() && seen.picture.iter().all(|own| own.rgb.is_none() && own.ink.is_blank())
}

impl<'a> Sorter<'a> {
    pub fn new(expected: &'a Expected) -> Self {
        let (mut free, mut blank) = (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
        for (index, ExpectedPage { page, checks, figures, .. }) in expected.pages.iter().enumerate()
        {
            if is_blank(page)
                && page.background.is_none()
                && checks.is_empty()
                && figures.is_empty()
            {
                blank.entry(page.counts.as_deref().unwrap_or_default()).or_default().push(index);
            } else {
                free.insert(index);
            }
        }
        let (roles, profiles, failed) = Default::default();
        Self { expected, roles, free, blank, profiles, failed }
    }

    /// The free pages, from the one that is most like this page of the output.
    fn likeliest(&self, page: &Unknown) -> Vec<usize> {
        let rank = |&index: &usize| {
            let own = self.expected.pages[index].page.counts.as_deref().unwrap_or_default();
            let is_renumbered = page.counts.as_ref().is_some_and(|counts| !own.starts_with(counts));
            let distance = self.profiles.get(&index).map(|own| own.distance(&page.profile));
            // The bits of a positive number have its order.
            (is_renumbered, distance.map(f32::to_bits), index)
        };
        let mut ranks: Vec<_> = self.free.iter().map(rank).collect();
        ranks.sort_unstable();
        ranks.into_iter().map(|(.., index)| index).collect()
    }

    /// A blank page of the document that has these counts, as far as they are given.
    fn take_blank(&mut self, counts: &[i64]) -> Option<usize> {
        let (&own, pages) =
            self.blank.range_mut::<[i64], _>((Included(counts), Unbounded)).next()?;
        let index = own.starts_with(counts).then(|| pages.pop())?;
        if pages.is_empty() {
            self.blank.remove(own);
        }
        index
    }

    /// Takes the next page of the output. `passes` says whether it is right as the expected page at
    /// a place.
    pub fn add(&mut self, seen: &Page, mut passes: impl FnMut(usize) -> bool) {
        if is_blank(seen) {
            let counts = seen.counts.as_deref().filter(|_| !seen.rounded).unwrap_or_default();
            let role = self.take_blank(counts).map_or(Role::Padding, Role::Page);
            return self.roles.push(role);
        }
        let pages = &self.expected.pages;
        if self.profiles.is_empty() {
            let profile =
                |&at: &usize| (at, Profile::of_document(&pages[at], seen.picture.is_some()));
            self.profiles = self.free.iter().map(profile).collect();
        }
        let (place, counts) = (self.roles.len(), seen.counts.clone());
        let (page, mut marks) = (Unknown { place, counts, profile: Profile::of_output(seen) }, 0);
        let tried = self.likeliest(&page).into_iter().enumerate().take_while(|&(tries, index)| {
            marks += pages[index].page.marks.len() + 1;
            tries < LEAST_TRIES || marks < TRIED_MARKS
        });
        let found = tried.map(|(_, index)| index).find(|&index| passes(index));
        match found {
            Some(index) => _ = self.free.remove(&index),
            None => self.failed.push(page),
        }
        self.roles.push(found.map_or(Role::Extra, Role::Page));
    }

    /// The role of each page. One that passes as none is the free page that is most like it, and a
    /// page of the document that is still free may have come out blank.
    pub fn finish(mut self) -> Vec<Role> {
        for page in std::mem::take(&mut self.failed) {
            let index = self.likeliest(&page).first().copied().or_else(|| self.take_blank(&[]));
            if let Some(index) = index {
                self.free.remove(&index);
                self.roles[page.place] = Role::Page(index);
            }
        }
        let left = self.free.into_iter().chain(self.blank.into_values().flatten());
        let padding = self.roles.iter_mut().filter(|role| **role == Role::Padding);
        padding.zip(left).for_each(|(role, index)| *role = Role::Page(index));
        self.roles
    }
}
