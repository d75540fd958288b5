//! Compares two pictures. Each pixel that differs is either forgiven or part of a difference.

use std::collections::HashMap;

use super::Sought;
use super::near::offsets;
use crate::model::{Ink, PlacedInk, Point, Raster, Rect, WHITE};
use crate::outcome::{Change, Difference, Item};

/// How far a moved mark is sought pixel by pixel. Beyond that, it is sought at shapes' corners.
pub const NEAR: i64 = 4;
/// Shapes that are told apart on one page. A halftone has one for each dot.
const SHAPES: usize = 4000;

/// One of the two pictures.
pub struct Side<'a> {
    picture: &'a Raster,
    /// Its pixels that are not white.
    inked: Ink,
    /// Those of them that the other picture lacks, and that nothing has accounted for yet.
    pub only: Ink,
}

impl<'a> Side<'a> {
    pub fn new(picture: &'a Raster, other: &Raster) -> Self {
        let inked = match picture.rgb {
            None => picture.ink.clone(),
            Some(_) => Ink::from_fn(picture.size(), |x, y| picture.color(x, y) != WHITE),
        };
        let mut only = inked.clone();
        if picture.rgb.is_none() && other.rgb.is_none() {
            only.remove(&other.ink, [0, 0]);
        } else {
            only = Ink::from_fn(picture.size(), |x, y| {
                inked.get(x, y) && picture.color(x, y) != other.color(x, y)
            });
        }
        Self { picture, inked, only }
    }

    /// Passes over all that lies outside an area.
    pub fn confine(&mut self, area: Rect) {
        let inside = std::mem::replace(&mut self.only, Ink::new(self.inked.size())).crop(area);
        self.only.add(&inside, area.corner());
    }

    /// Whether it has ink under all of a shape that lies on the sheet.
    fn has(&self, shape: &Ink, at: Point) -> bool {
        let (whole, sheet) = (Rect::at(at, shape.size()), self.inked.bounds());
        if sheet.holds(whole) {
            return self.inked.has(shape, at);
        }
        let part = whole.meet(sheet);
        part.is_empty() || self.inked.has(&shape.crop(part.moved(-at)), part.corner())
    }

    /// The move from its first pixel to the other's: that of a page which has moved as a whole.
    fn shift_to(&self, other: &Self) -> Option<Point> {
        Some(other.inked.pixels(0).next()? - self.inked.pixels(0).next()?)
    }

    /// Looks for its marks in the `other` picture, and accounts for the pixels of both.
    pub fn seek<'m>(
        &mut self,
        marks: impl Iterator<Item = Sought<'m>>,
        other: &mut Self,
    ) -> Vec<(Sought<'m>, Change)> {
        let before = [[-1, 0], [-1, -1], [0, -1], [1, -1]];
        let is_corner =
            |at: &Point| before.iter().all(|[x, y]| !other.only.get(at.x + x, at.y + y));
        let corners: Vec<_> = other.only.pixels(0).filter(is_corner).take(SHAPES).collect();
        let (mut last, nearby) = (self.shift_to(other), offsets(NEAR));
        let (unexplained, mut found) = (self.only.clone(), Vec::new());
        for mark in marks {
            let Some(stamp) = mark.stamp.clone() else { continue };
            let (ink, home, may_move) = (&stamp.must, mark.home, mark.corners.size().x > 1);
            let differing = unexplained.shared(ink, home);
            if differing == 0 && !may_move {
                continue;
            }
            let Some(first) = ink.pixels(0).next() else { continue };
            // Inside a larger shape it fits in several places, and any of them may be the true one.
            let fits: Vec<_> = mark.corners.pixels().filter(|&at| other.has(ink, at)).collect();
            let is_recolored = |&at: &Point| {
                self.picture.color_at(home + first) != other.picture.color_at(at + first)
            };
            let change = if fits.is_empty() {
                if differing == 0 {
                    continue;
                }
                let is_there = |&by: &Point| {
                    stamp.lies_in(&other.inked, home + by) && other.only.shared(ink, home + by) > 0
                };
                let centres = last.into_iter().chain([Point::default()]);
                let mut around =
                    centres.flat_map(|centre| nearby.iter().map(move |&by| centre + by));
                let far = corners.iter().map(|&corner| corner - home - first).filter(is_there);
                let by = around.find(is_there).or_else(|| far.min_by_key(|by| by.steps()));
                by.into_iter().for_each(|by| stamp.erase(&mut other.only, home + by));
                last = by.or(last);
                Some(by.map_or(Change::Missing, |by| Change::Moved(by.to_f64())))
            } else if self.inked.bounds().holds(Rect::pixel(home + first))
                && fits.iter().all(is_recolored)
                && (self.picture.rgb.is_some() || other.picture.rgb.is_some())
            {
                if differing < ink.count() / 2 {
                    continue;
                }
                Some(Change::Color(None))
            } else if may_move {
                None
            } else {
                continue;
            };
            fits.into_iter().for_each(|at| stamp.erase(&mut other.only, at));
            stamp.erase(&mut self.only, home);
            found.extend(change.map(|change| (mark, change)));
        }
        found
    }

    /// Takes the connected shapes that hold the pixels which are still unaccounted for.
    fn shapes(&mut self) -> Vec<PlacedInk> {
        self.only.take_shapes(self.inked.clone()).take(SHAPES).collect()
    }
}

/// Tells of the ink that belongs to no known mark.
pub fn compare_shapes([a, b]: &mut [Side<'_>; 2]) -> Vec<Difference> {
    let about = |area: Rect, change| Difference {
        change,
        item: Item::Shape(area.size()),
        at: area.corner(),
    };
    let (others, mut unpaired) = (b.shapes(), HashMap::<_, Vec<_>>::new());
    others
        .iter()
        .zip(0..)
        .for_each(|(shape, index)| unpaired.entry(&shape.ink).or_default().push(index));
    let (mut found, mut altered, whole) =
        (Vec::new(), Vec::new(), a.shift_to(b).unwrap_or_default());
    let shapes = a.shapes();
    for shape in &shapes {
        let step = |other: usize| others[other].corner - shape.corner;
        let moved = unpaired.get_mut(&shape.ink).and_then(|twins| {
            let nearest = (0..twins.len()).min_by_key(|&at| (step(twins[at]) - whole).steps())?;
            Some(step(twins.swap_remove(nearest)))
        });
        let change = match moved {
            Some(Point { x: 0, y: 0 }) => Change::Color(None),
            Some(by) => Change::Moved(by.to_f64()),
            None if b.inked.shared(&shape.ink, shape.corner) == 0 => Change::Missing,
            None => {
                altered.push(shape.area());
                Change::Pixels
            }
        };
        found.push(about(shape.area(), change));
    }
    let mut unpaired: Vec<_> = unpaired.into_values().flatten().collect();
    unpaired.sort_unstable();
    for shape in unpaired.into_iter().map(|index| &others[index]) {
        if a.inked.shared(&shape.ink, shape.corner) == 0 {
            found.push(about(shape.area(), Change::Extra));
        } else if !altered.iter().any(|other| other.overlaps(shape.area())) {
            found.push(about(shape.area(), Change::Pixels));
        }
    }
    for (side, change) in [(a, Change::Missing), (b, Change::Extra)] {
        let item = Item::Pixels(side.only.count());
        found.extend(side.only.pixels(0).next().map(|at| Difference { change, item, at }));
    }
    found
}
