//! Judges a page image: every mark lies where it may, and no ink is left unexplained.

use std::cell::LazyCell;
use std::collections::HashMap;

use dvitrip_corpus::Sight;

use super::flaw::displacement;
use super::geometry::{self, Scene};
use super::index::Index;
use super::stamp::Item;
use super::{ExpectedPage, Flaw, Judge, Likeness, Passed, Thing};
use crate::page::{BLACK, Ink, Raster, Rect, Rgb};

/// A channel below this is dark in any driver's conversion of the colour.
const SURELY_DARK: u8 = 90;

/// The extents of a page's marks, by their places among those found. Most pages never need it.
type Extents = LazyCell<Index, Box<dyn FnOnce() -> Index>>;

/// A mark and the place of its top left pixel, if it was found.
pub(super) type Found<'a> = (Item<'a>, Option<[i64; 2]>);

impl Judge<'_> {
    pub(super) fn shows_as_ink(&self, color: Rgb) -> bool {
        color == BLACK || self.terms.colors && color.iter().any(|&channel| channel < SURELY_DARK)
    }

    /// The parts of the sheet in which earlier marks may be hidden, each with its layer.
    fn covers(&self, page: &ExpectedPage, items: &[Item<'_>]) -> Index {
        let erased = page.sights.iter().filter_map(|sight| match sight {
            Sight::Area { outline, coverage } if *coverage.start() <= 0.0 => {
                Some((geometry::bounds(outline).moved(self.origin()), usize::MAX))
            }
            _ => None,
        });
        let pale = items.iter().filter(|item| !self.shows_as_ink(item.wanted.color));
        let pale = pale.map(|item| (item.extent, item.wanted.layer));
        let covers = erased.chain(pale).chain(self.pale_zones(page));
        Index::of_topmost(covers.map(|(area, layer)| (area, (), layer)))
    }

    pub(super) fn image(&mut self, page: &ExpectedPage, raster: &Raster) -> Result<Passed, Flaw> {
        let mut items: Vec<_> =
            page.marks.iter().filter_map(|wanted| self.item(wanted, raster.reach)).collect();
        let covers = self.covers(page, &items);
        // A pale mark is among the covers, so it counts as covered itself.
        let is_covered = |area, layer| covers.overlapping(area).any(|cover| cover >= layer);
        for item in items.iter_mut().filter(|item| is_covered(item.extent, item.wanted.layer)) {
            item.stamp = None;
        }
        let sheet = page.sheet(self.expected.dpi);
        let is_unseen = |extent| sheet.holds(extent) && !raster.ink.bounds().holds(extent);
        let figures = page.sketches.iter().map(|sketch| sketch.area.moved(self.origin()));
        let extents = items.iter().map(|item| item.extent).chain(figures);
        let unseen = extents.filter(|&extent| is_unseen(extent)).count();
        // Another rendering's thin strokes may lie beside the bitmap's, and not on them.
        let widened = (self.terms.likeness == Likeness::Loose)
            .then(|| raster.ink.smeared(2).crop(raster.ink.bounds().moved([1, 1])));
        let ink = |item: &Item<'_>| {
            widened
                .as_ref()
                .filter(|_| matches!(item.wanted.thing, Thing::Glyph { .. }))
                .unwrap_or(&raster.ink)
        };
        let mut drift = [0; 2];
        let mut found: Vec<Found<'_>> = items
            .into_iter()
            .map(|item| {
                let at = find(&item, ink(&item), &mut drift);
                (item, at)
            })
            .collect();

        let scene = Scene::new(raster, page, self.origin(), self.expected.dpi);
        let unexplained = |found: &[Found<'_>]| {
            let mut rest = beyond_marks(found, &raster.ink);
            scene.excuse(&mut rest);
            rest
        };
        let extents: Vec<_> = found.iter().map(|(item, _)| item.extent).collect();
        let marks: Extents = LazyCell::new(Box::new(|| Index::new(extents.into_iter().zip(0..))));
        let mut rest = unexplained(&found);
        if !rest.is_blank() {
            // The first place that fits need not be the one that the driver chose.
            let crowded = refine(&mut found, &marks, ink, &raster.ink, &rest);
            rest = unexplained(&found);
            for (item, stamp) in
                crowded.iter().filter_map(|&i| Some((&found[i].0, found[i].0.stamp.as_ref()?)))
            {
                item.places()
                    .filter(|&at| stamp.lies_in(ink(item), at))
                    .for_each(|at| stamp.erase(&mut rest, at));
            }
        }
        let lost = found.iter().any(|(item, at)| item.stamp.is_some() && at.is_none());
        if !lost {
            let shown = found.iter().filter(|(item, _)| item.stamp.is_some());
            scene.check(shown.map(|(item, _)| item.extent))?;
        }
        if !lost && !page.sketches.is_empty() {
            let is_hidden = |area, layer| marks.overlaps(area) || is_covered(area, layer);
            let ink = beyond_marks(&found, &raster.ink);
            self.sketches(page, &scene, &ink, raster.reach, is_hidden)?;
            self.shades(page, &scene, raster, is_hidden)?;
        }
        if lost || !rest.is_blank() {
            let figure_at = |area: Rect| {
                let touches = |zone: &Rect| zone.overlaps(area.grown(1));
                let mut figures = page.sketches.iter();
                Some(
                    figures
                        .find(|one| one.leeway(&scene, self.origin()).iter().any(touches))?
                        .clause,
                )
            };
            return Err(self.diagnose(&found, &raster.ink, rest, figure_at));
        }
        self.alignment(&found)?;
        self.colors(&found, page, raster)?;
        Ok(Passed { unseen })
    }

    /// Marks at one h share a column, and marks at one v a row, however a driver rounds.
    fn alignment(&self, found: &[Found<'_>]) -> Result<(), Flaw> {
        if !self.expected.aligned || self.terms.vector {
            return Ok(());
        }
        let placed = found
            .iter()
            .filter(|(item, _)| item.stamp.as_ref().is_some_and(|stamp| stamp.is_exact()));
        // By axis and true position, the first mark there and its pixel.
        let mut first = HashMap::new();
        for (item, here) in
            placed.filter_map(|(item, at)| Some((item, self.position(item, (*at)?))))
        {
            for (axis, name) in ["h", "v"].into_iter().enumerate() {
                let key = (axis, item.wanted.spot.units[axis]);
                let &mut (other, there) = first.entry(key).or_insert((item, here[axis]));
                if here[axis] != there {
                    let mut apart = [0.0; 2];
                    apart[axis] = (here[axis] - there) as f64;
                    let [this, that] =
                        [item, other].map(|item| self.expected.name(item.wanted.thing));
                    let by = displacement(apart, "px");
                    let text =
                        format!("{this} is placed {by} {that}, though both have the same {name}");
                    let flaw = Flaw::moved(apart, self.expected.dpi, text);
                    return Err(flaw.at(item.extent.join(other.extent)));
                }
            }
        }
        Ok(())
    }

    /// The hh and vv of a mark whose top left pixel is at `corner`.
    pub(super) fn position(&self, item: &Item<'_>, corner: [i64; 2]) -> [i64; 2] {
        let home = self.expected.home(&item.wanted.spot);
        [0, 1].map(|i| home[i] + corner[i] - item.home[i])
    }
}

/// The ink that the marks do not explain.
fn beyond_marks(found: &[Found<'_>], page: &Ink) -> Ink {
    let mut rest = page.clone();
    for (item, at) in found {
        match (&item.stamp, at) {
            (Some(stamp), Some(at)) => stamp.erase(&mut rest, *at),
            (None, _) => rest.fill(item.extent, false),
            (Some(_), None) => {}
        }
    }
    rest
}

/// Moves each mark near unexplained ink to its best place. Returns those that touch others, whose
/// place the picture does not decide.
fn refine<'i>(
    found: &mut [Found<'_>],
    marks: &Extents,
    sought_in: impl Fn(&Item<'_>) -> &'i Ink,
    page: &Ink,
    rest: &Ink,
) -> Vec<usize> {
    let mut crowded = Vec::new();
    for (index, (item, at)) in found.iter_mut().enumerate() {
        let Some(stamp) = &item.stamp else { continue };
        if at.is_none() || rest.crop(item.extent).is_blank() {
            continue;
        }
        let places: Vec<_> =
            item.places().filter(|&at| stamp.lies_in(sought_in(item), at)).collect();
        if places.len() > 1 {
            crowded.extend(
                marks.overlapping(item.extent).any(|other| other != index).then_some(index),
            );
            *at = places.into_iter().rev().max_by_key(|&at| stamp.fit(page, at));
        }
    }
    crowded
}

/// The first allowed place that holds the mark. `drift` is where the last one lay, from its home.
fn find(item: &Item<'_>, page: &Ink, drift: &mut [i64; 2]) -> Option<[i64; 2]> {
    let stamp = item.stamp.as_ref()?;
    let likely = [item.home[0] + drift[0], item.home[1] + drift[1]];
    let row = (item.corners.left..item.corners.right).map(|x| [x, likely[1]]);
    let guesses =
        [likely].into_iter().chain(row).filter(|&at| item.corners.holds(Rect::at(at, [1, 1])));
    let at = guesses.chain(item.places()).find(|&at| stamp.lies_in(page, at))?;
    *drift = [at[0] - item.home[0], at[1] - item.home[1]];
    Some(at)
}
