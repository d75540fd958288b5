//! Judges a page image: every mark lies where it may, and no ink is left unexplained.

use dvitrip_corpus::Sight;

use super::geometry::{self, Scene};
use super::stamp::Item;
use super::{ExpectedPage, Flaw, Judge, Kind, Likeness, Thing, displacement};
use crate::page::{BLACK, Ink, Raster, Rect, Rgb};

/// A channel below this is dark in any driver's conversion of the colour.
const SURELY_DARK: u8 = 90;
/// The difference in a channel that no conversion between colour models explains.
const OTHER_HUE: u8 = 160;

/// A mark and the place of its top left pixel, if it was found.
pub(super) type Found<'a> = (Item<'a>, Option<[i64; 2]>);

impl Judge<'_> {
    fn shows_as_ink(&self, color: Rgb) -> bool {
        color == BLACK || self.terms.colors && color.iter().any(|&channel| channel < SURELY_DARK)
    }

    /// The parts of the sheet in which a mark may be hidden.
    fn covers(&mut self, page: &ExpectedPage) -> Vec<Rect> {
        let origin = self.origin();
        let erased = page.sights.iter().filter_map(|sight| match sight {
            Sight::Area { outline, coverage } if *coverage.start() <= 0.0 => {
                Some(geometry::bounds(outline).moved(origin))
            }
            _ => None,
        });
        let mut covers: Vec<_> = erased
            .chain(
                page.sketches
                    .iter()
                    .filter(|sketch| !sketch.inked)
                    .map(|sketch| sketch.area.moved(origin).grown(4)),
            )
            .collect();
        for wanted in &page.marks {
            if !self.shows_as_ink(wanted.color) {
                covers.extend(self.item(wanted, |_| true).map(|item| item.extent));
            }
        }
        covers
    }

    pub(super) fn image(&mut self, page: &ExpectedPage, raster: &Raster) -> Result<(), Flaw> {
        let covers = self.covers(page);
        // What is partly off the page may be clipped or left out (`level0.2.6.4`).
        let is_free = |extent: Rect| {
            !raster.reach.holds(extent) || covers.iter().any(|cover| cover.overlaps(extent))
        };
        let items: Vec<_> =
            page.marks.iter().filter_map(|wanted| self.item(wanted, is_free)).collect();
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
            .map(|item| (find(&item, ink(&item), &mut drift), item))
            .map(|(at, item)| (item, at))
            .collect();

        let scene = Scene::new(raster, page, self.origin(), self.expected.dpi);
        let unexplained = |found: &[Found<'_>]| {
            let mut rest = raster.ink.clone();
            for (item, at) in found {
                match (&item.stamp, at) {
                    (Some(stamp), Some(at)) => stamp.erase(&mut rest, *at),
                    (None, _) => rest.fill(item.extent, false),
                    (Some(_), None) => {}
                }
            }
            scene.excuse(&mut rest);
            rest
        };
        let mut rest = unexplained(&found);
        if !rest.is_blank() {
            // The first place that fits need not be the one that the driver chose.
            let crowded = self.refine(&mut found, ink, &raster.ink, &rest);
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
        let marks =
            found.iter().filter(|(item, _)| item.stamp.is_some()).map(|(item, _)| item.extent);
        if !lost {
            scene.check(marks)?;
        }
        if lost || !rest.is_blank() {
            return Err(self.diagnose(&found, &raster.ink, rest));
        }
        self.colors(&found, page, raster)?;
        self.alignment(&found)
    }

    /// Moves each mark near unexplained ink to its best place. Returns those that touch others,
    /// whose place the picture does not decide.
    fn refine<'i>(
        &self,
        found: &mut [Found<'_>],
        sought_in: impl Fn(&Item<'_>) -> &'i Ink,
        page: &Ink,
        rest: &Ink,
    ) -> Vec<usize> {
        let mut crowded = Vec::new();
        for index in 0..found.len() {
            let (item, at) = &found[index];
            let Some(stamp) =
                item.stamp.as_ref().filter(|_| at.is_some() && !rest.crop(item.extent).is_blank())
            else {
                continue;
            };
            let places: Vec<_> =
                item.places().filter(|&at| stamp.lies_in(sought_in(item), at)).collect();
            if places.len() > 1 {
                let touches = |(other, (neighbour, _)): (usize, &Found<'_>)| {
                    other != index && neighbour.extent.overlaps(item.extent)
                };
                crowded.extend(found.iter().enumerate().any(touches).then_some(index));
                found[index].1 = places.into_iter().rev().max_by_key(|&at| stamp.fit(page, at));
            }
        }
        crowded
    }

    /// Checks the colour of each mark that nothing else can have painted over.
    fn colors(
        &self,
        found: &[Found<'_>],
        page: &ExpectedPage,
        raster: &Raster,
    ) -> Result<(), Flaw> {
        if !self.terms.colors
            || !page.sights.is_empty()
            || raster.rgb.is_none() && page.marks.iter().all(|mark| mark.color == BLACK)
        {
            return Ok(());
        }
        for (item, at) in found {
            let Some((stamp, at)) = item.stamp.as_ref().zip(*at) else { continue };
            let mut colors = stamp
                .must
                .pixels(0)
                .map(|[x, y]| raster.color(at[0] + x, at[1] + y))
                .filter(|&color| Raster::is_ink(color))
                .take(64)
                .peekable();
            let Some(&seen) = colors.peek() else { continue };
            let wanted = item.wanted.color;
            let shared = || {
                found.iter().any(|(other, _)| {
                    other.wanted.color != wanted && other.extent.overlaps(item.extent)
                }) || page
                    .sketches
                    .iter()
                    .any(|sketch| sketch.area.moved(self.origin()).grown(4).overlaps(item.extent))
            };
            if colors.all(|color| (0..3).any(|i| color[i].abs_diff(wanted[i]) > OTHER_HUE))
                && !shared()
            {
                let text = format!(
                    "{} has the colour {}, not {}",
                    self.expected.name(item.wanted.thing),
                    geometry::hex(seen),
                    geometry::hex(wanted)
                );
                return Err(Flaw::new(Kind::Wrong, text).at(item.extent));
            }
        }
        Ok(())
    }

    /// Marks at one h share a column, and marks at one v a row, however a driver rounds.
    fn alignment(&self, found: &[Found<'_>]) -> Result<(), Flaw> {
        if !self.expected.aligned || self.terms.vector {
            return Ok(());
        }
        let placed = found
            .iter()
            .filter(|(item, _)| item.stamp.as_ref().is_some_and(|stamp| stamp.is_exact()));
        let placed: Vec<_> =
            placed.filter_map(|(item, at)| Some((item, self.position(item, (*at)?)))).collect();
        for (index, &(item, here)) in placed.iter().enumerate() {
            for &(other, there) in &placed[..index] {
                let apart = [0, 1].map(|i| {
                    if item.wanted.spot.units[i] == other.wanted.spot.units[i] {
                        (here[i] - there[i]) as f64
                    } else {
                        0.0
                    }
                });
                if apart != [0.0; 2] {
                    let [name, other_name] =
                        [item, other].map(|item| self.expected.name(item.wanted.thing));
                    let text = format!(
                        "{name} is placed {} {other_name}, though both have the same {}",
                        displacement(apart, "px"),
                        if apart[0] == 0.0 { "v" } else { "h" }
                    );
                    return Err(Flaw::new(Kind::Moved, text).at(item.extent.join(other.extent)));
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
