//! Says what a page image shows in place of what belongs there.

use super::flaw::displacement;
use super::pixels::Found;
use super::stamp::Item;
use super::{ANY_COMMAND, Flaw, Judge, Kind, Thing};
use crate::page::{Ink, Rect};

/// The unexplained shapes that are looked at.
const SHAPES: usize = 2000;
/// How far to search for a mark that touches others, in pixels.
const NEARBY: i64 = 40;

/// A connected shape and its place.
type Shape = (Rect, Ink);

fn shapes(mut rest: Ink) -> Vec<Shape> {
    let (mut shapes, mut row) = (Vec::new(), 0);
    while shapes.len() < SHAPES {
        let Some(seed) = rest.pixels(row).next() else { break };
        row = seed[1];
        shapes.push(rest.take_shape(seed));
    }
    shapes
}

impl Judge<'_> {
    /// `rest` is the ink that no mark explains. `figure_at` gives the clause of a figure that
    /// touches an area.
    pub(super) fn diagnose(
        &self,
        found: &[Found<'_>],
        page: &Ink,
        rest: Ink,
        figure_at: impl Fn(Rect) -> Option<&'static str>,
    ) -> Flaw {
        let mut lost = found.iter().filter(|(item, at)| item.stamp.is_some() && at.is_none());
        let strays = shapes(rest.clone());
        if let Some((item, _)) = lost.next() {
            return self.lost(item, page, &rest, &strays).and_others(lost.count());
        }
        let Some((area, shape)) = strays.first() else {
            return Flaw::new(Kind::Stray, ANY_COMMAND, "the page has stray ink");
        };
        let whole = whole_shape(page, *area, shape);
        let owner = found.iter().find(|(item, _)| {
            item.stamp.is_some() && whole.0 != *area && item.extent.overlaps(area.grown(1))
        });
        if let Some((item, _)) = owner {
            return self.wrong(item, &whole);
        }
        let (origin, (what, clause)) = (self.origin(), self.identify(shape));
        let more = match strays.len() - 1 {
            0 => String::new(),
            1 => ", and 1 more stray shape".to_owned(),
            more => format!(", and {more} more stray shapes"),
        };
        let text = format!(
            "nothing belongs at (hh, vv) = ({}, {}), but the page has {what} there{more}",
            area.left - origin[0],
            area.bottom - 1 - origin[1],
        );
        let clause = figure_at(*area).unwrap_or(clause);
        Flaw { marks: strays.len(), ..Flaw::new(Kind::Stray, clause, text).at(*area) }
    }

    fn lost(&self, item: &Item<'_>, page: &Ink, rest: &Ink, strays: &[Shape]) -> Flaw {
        let (name, [x, y]) = (self.expected.name(item.wanted.thing), item.wanted.spot.window);
        if let Some(corner) = self.elsewhere(item, page, rest, strays) {
            let (by, [hh, vv]) =
                ([0, 1].map(|i| (corner[i] - item.home[i]) as f64), self.position(item, corner));
            let text = format!(
                "{name} is {} where it belongs: expected (hh, vv) = ({x}, {y}), seen ({hh}, {vv})",
                displacement(by, "px")
            );
            return Flaw::moved(by, self.expected.dpi, text)
                .at(item.extent.join(item.extent.moved(by.map(|n| n as i64))));
        }
        match strays.iter().find(|(area, _)| area.overlaps(item.extent)) {
            Some((area, shape)) => self.wrong(item, &whole_shape(page, *area, shape)),
            None => Flaw::missing(
                item.wanted.thing,
                format!("{name} is missing from (hh, vv) = ({x}, {y})"),
            )
            .at(item.extent),
        }
    }

    /// The nearest place outside its window at which a mark explains stray ink.
    fn elsewhere(
        &self,
        item: &Item<'_>,
        page: &Ink,
        rest: &Ink,
        strays: &[Shape],
    ) -> Option<[i64; 2]> {
        let stamp = item.stamp.as_ref()?;
        let (size, ink) = (stamp.must.size(), stamp.must.count());
        let distance = |at: &[i64; 2]| (at[0] - item.home[0]).abs() + (at[1] - item.home[1]).abs();
        let square = |centre: [i64; 2], reach: i64| {
            (-reach..=reach)
                .flat_map(move |y| (-reach..=reach).map(move |x| [centre[0] + x, centre[1] + y]))
        };
        let slack = if stamp.is_exact() { 0 } else { 2 };
        let alike = strays.iter().filter(|(area, shape)| {
            (0..2).all(|i| (area.size()[i] - size[i]).abs() <= slack)
                && (slack > 0 || shape.count() == ink)
        });
        let alone = alike
            .flat_map(|(area, _)| square(area.corner(), slack))
            .filter(|&at| stamp.lies_in(page, at))
            .min_by_key(distance);
        // A solid shape fits anywhere inside a larger one, so only a glyph is sought among others.
        alone.or_else(|| {
            let is_small_glyph =
                matches!(item.wanted.thing, Thing::Glyph { .. }) && size[0] * size[1] < 40_000;
            let fits = |at: &[i64; 2]| {
                stamp.lies_in(page, *at)
                    && 3 * rest.shared(&stamp.must, *at) > ink
                    && 10 * page.crop(Rect::at(*at, size)).count() < 9 * (size[0] * size[1]) as u64
            };
            square(item.home, if is_small_glyph { NEARBY } else { -1 })
                .filter(fits)
                .min_by_key(distance)
        })
    }

    fn wrong(&self, item: &Item<'_>, (area, shape): &Shape) -> Flaw {
        let expected = match item.wanted.thing {
            Thing::Rule(sides) => {
                let [width, height] = sides.map(|side| self.side(side, false));
                format!("{width} by {height} px")
            }
            Thing::Glyph { face, code } => {
                self.expected.glyph(face, code).map_or_else(String::new, |glyph| {
                    format!(
                        "its own shape of {} by {} px",
                        glyph.bitmap.width(),
                        glyph.bitmap.height()
                    )
                })
            }
        };
        let [hh, vv] = self.expected.home(&item.wanted.spot);
        let text = format!(
            "{} at (hh, vv) = ({hh}, {vv}) is drawn wrongly: expected {expected}, seen {}",
            self.expected.name(item.wanted.thing),
            self.identify(shape).0
        );
        Flaw::misdrawn(item.wanted.thing, text).at(item.extent.join(*area))
    }

    /// Names a shape, as one of the document's glyphs if it is one, with the clause on such marks.
    fn identify(&self, shape: &Ink) -> (String, &'static str) {
        let [width, height] = shape.size();
        if shape.count() == (width * height) as u64 {
            return (format!("a rectangle of {width} by {height} px"), "dvi.rule");
        }
        let faces = self
            .expected
            .faces
            .iter()
            .enumerate()
            .filter_map(|(index, face)| Some((index, face.as_ref()?.raster.as_ref()?)));
        let mut glyphs = faces.flat_map(|(face, raster)| {
            raster
                .glyphs
                .iter()
                .map(move |(&code, glyph)| (Thing::Glyph { face, code }, &glyph.bitmap))
        });
        let same = glyphs.find(|(_, bitmap)| {
            [bitmap.width(), bitmap.height()].map(i64::from) == shape.size()
                && Ink::from_bitmap(bitmap) == *shape
        });
        same.map_or_else(
            || (format!("an unknown shape of {width} by {height} px"), ANY_COMMAND),
            |(thing, _)| (self.expected.name(thing), "dvi.set"),
        )
    }
}

/// The shape on the page of which `part` is a part.
fn whole_shape(page: &Ink, area: Rect, part: &Ink) -> Shape {
    let [x, y] = part.pixels(0).next().unwrap_or_default();
    page.clone().take_shape([area.left + x, area.top + y])
}
