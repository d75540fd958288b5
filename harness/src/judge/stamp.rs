//! The ink that one mark must leave and may leave, and where.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Judge, Likeness, Span, Thing, Wanted};
use crate::page::{Ink, Rect};

/// Pixels by which another rendering of a design may reach beyond the bitmap.
const LOOSE_MARGIN: i64 = 2;
/// From this side on, the rounded scale in a PDF or SVG file can add a row to a bitmap.
const LARGE_GLYPH: u32 = 100;
/// Pixels that a rule's side may gain or lose by being written in decimal in vector output.
const VECTOR_SLACK: f64 = 0.02;

pub struct Stamp {
    pub must: Ink,
    /// Starts `margin` pixels left of and above `must`. `None` where it equals `must`.
    may: Option<Ink>,
    margin: i64,
    /// The pixels of `must` that are enough, if not all.
    enough: Option<u64>,
}

impl Stamp {
    fn of_glyph(shape: Ink, likeness: Likeness) -> Self {
        match likeness {
            Likeness::Exact => Self { must: shape, may: None, margin: 0, enough: None },
            Likeness::Resampled(by) => Self {
                may: Some(shape.smeared(by)),
                must: (0..by).fold(shape, |shape, _| shape.eroded()),
                margin: 0,
                enough: None,
            },
            Likeness::Loose => Self {
                may: Some(shape.smeared(2 * LOOSE_MARGIN)),
                margin: LOOSE_MARGIN,
                enough: Some(shape.count() * 3 / 4),
                must: shape,
            },
        }
    }

    fn may(&self) -> &Ink {
        self.may.as_ref().unwrap_or(&self.must)
    }

    pub fn is_exact(&self) -> bool {
        self.may.is_none()
    }

    #[inline]
    pub fn lies_in(&self, page: &Ink, at: [i64; 2]) -> bool {
        self.enough.map_or_else(
            || page.has(&self.must, at),
            |enough| page.shared(&self.must, at) >= enough,
        )
    }

    /// How well it fits: the ink that it explains, and then the ink that it covers.
    pub fn fit(&self, page: &Ink, at: [i64; 2]) -> u64 {
        page.shared(self.may(), at.map(|n| n - self.margin)) + page.shared(&self.must, at)
    }

    #[inline]
    pub fn erase(&self, rest: &mut Ink, at: [i64; 2]) {
        rest.remove(self.may(), at.map(|n| n - self.margin));
    }
}

pub type Stamps = HashMap<Thing, Rc<Stamp>>;

/// A mark, on the driver's sheet.
pub struct Item<'a> {
    pub wanted: &'a Wanted,
    /// `None` for a mark that may be left out or look like anything, or that need not be ink.
    pub stamp: Option<Rc<Stamp>>,
    /// Whether it must leave a pixel, unless something paints over it.
    pub visible: bool,
    /// The pixels that a rule covers wherever it lies, if there are any.
    pub core: Option<Rect>,
    /// The allowed places of its top left pixel, and the best of them.
    pub corners: Rect,
    pub home: [i64; 2],
    /// All the pixels that it may ink.
    pub extent: Rect,
}

impl Item<'_> {
    pub fn places(&self) -> impl Iterator<Item = [i64; 2]> + use<> {
        let Rect { left, top, right, bottom } = self.corners;
        (top..bottom).flat_map(move |y| (left..right).map(move |x| [x, y]))
    }
}

impl Judge<'_> {
    /// The allowed pixels along a rule's side (`level0.2.3.2`).
    pub(super) fn side(&self, units: i32, scaled: bool) -> Span {
        let pixels = f64::from(units) * self.expected.scale;
        if self.terms.vector {
            return Span {
                low: ((pixels - VECTOR_SLACK).floor() as i64).max(0),
                high: (pixels + VECTOR_SLACK).ceil() as i64 + 1,
            };
        }
        let slack = if scaled { self.expected.scale } else { 0.0 };
        let span = Span::ceiling(pixels - slack).hull(Span::ceiling(pixels + slack));
        Span { low: span.low.max(1), high: span.high.max(1) }
    }

    fn likeness(&self, face: usize, size: [u32; 2]) -> Likeness {
        let blur = self
            .expected
            .face(face)
            .map_or(0, |face| face.blur)
            .max((size[0].max(size[1]) >= LARGE_GLYPH).into());
        match self.terms.likeness {
            Likeness::Exact if self.terms.vector && blur > 0 => Likeness::Resampled(blur),
            // The bitmap has its own rounding then, beside that of the rasteriser.
            Likeness::Resampled(by) if self.expected.face(face).is_some_and(|face| face.scaled) => {
                Likeness::Resampled(by + 1)
            }
            likeness => likeness,
        }
    }

    /// `None` for a blank glyph. A mark that is partly beyond `reach` may be clipped or left out
    /// (`level0.2.6.4`).
    pub(super) fn item<'w>(&mut self, wanted: &'w Wanted, reach: Rect) -> Option<Item<'w>> {
        let (origin, [x, y]) = (self.origin(), wanted.spot.window);
        let window = Rect {
            left: origin[0] + x.low,
            top: origin[1] + y.low,
            right: origin[0] + x.high + 1,
            bottom: origin[1] + y.high + 1,
        };
        let home = self.expected.home(&wanted.spot);
        let place = |shift: [i64; 2], corners: Rect, size: [i64; 2], margin: i64| {
            let corners = corners.moved(shift);
            let extent = Rect {
                right: corners.right - 1 + size[0],
                bottom: corners.bottom - 1 + size[1],
                ..corners
            }
            .grown(margin);
            Item {
                wanted,
                stamp: None,
                visible: false,
                core: None,
                corners,
                home: [0, 1].map(|i| origin[i] + home[i] + shift[i]),
                extent,
            }
        };
        let (mut item, stamp): (_, &dyn Fn() -> Stamp);
        let (of_glyph, of_rule);
        match wanted.thing {
            Thing::Glyph { face, code } => {
                let Some(glyph) = self.expected.glyph(face, code) else {
                    // With metrics alone, a driver may draw a box or another font's glyph.
                    let size = (f64::from(self.expected.face(face)?.size) * self.expected.scale)
                        .min(1e5) as i64;
                    return Some(place([0; 2], window, [0; 2], 2 * size));
                };
                let size = [glyph.bitmap.width(), glyph.bitmap.height()];
                if glyph.bitmap.is_empty() {
                    return None;
                }
                let likeness = self.likeness(face, size);
                let (spare, margin) = match likeness {
                    Likeness::Exact => (0, 0),
                    Likeness::Resampled(by) => (by, by),
                    Likeness::Loose => (2, LOOSE_MARGIN),
                };
                // A shape whose edges may move has no exact corner either.
                item = place(
                    [-glyph.hoff, -glyph.voff].map(i64::from),
                    window.grown(spare),
                    size.map(i64::from),
                    margin,
                );
                of_glyph = move || Stamp::of_glyph(Ink::from_bitmap(&glyph.bitmap), likeness);
                stamp = &of_glyph;
            }
            Thing::Rule(units) => {
                let [width, height] = units.map(|side| self.side(side, wanted.spot.scalings > 0));
                let (least, most) = ([width.low, height.low], [width.high, height.high]);
                let rows = Span::ceiling(f64::from(units[1]) * self.expected.scale)
                    .low
                    .clamp(height.low, height.high);
                let corners = Rect {
                    top: window.top + rows - height.high,
                    bottom: window.bottom + rows - height.low,
                    ..window
                };
                item = place([0, 1 - rows], corners, most, 0);
                if least.contains(&0) {
                    return Some(item);
                }
                let Rect { left, top, right, bottom } = item.corners;
                let core =
                    Rect::at([left, top], least).meet(Rect::at([right - 1, bottom - 1], least));
                item.core = (!core.is_empty()).then_some(core);
                of_rule = move || Stamp {
                    must: Ink::solid(least),
                    may: (least != most).then(|| Ink::solid(most)),
                    margin: 0,
                    enough: None,
                };
                stamp = &of_rule;
            }
        }
        if reach.holds(item.extent) {
            item.visible = true;
            item.stamp = Some(match wanted.thing {
                Thing::Glyph { .. } => {
                    self.stamps.entry(wanted.thing).or_insert_with(|| Rc::new(stamp())).clone()
                }
                Thing::Rule(_) => Rc::new(stamp()),
            });
        }
        Some(item)
    }
}
