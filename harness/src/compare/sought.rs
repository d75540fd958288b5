//! The ink that one mark must leave and may leave, and where.

use std::collections::HashMap;
use std::rc::Rc;

use crate::model::{Ink, Mark, PlacedInk, Point, Rect, Shape, point, stretch};
use crate::tolerance::{
    LOOSE_EDGE, LOOSE_PERCENT, Likeness, SMOOTHED_PERCENT, SUBSTITUTE_EMS, TURNED_PERCENT,
    Tolerances, ceiling, turned_edge,
};

/// The largest font whose unknown glyphs are given room, in pixels.
const LARGEST_EM: f64 = 1e5;

pub struct Stamp {
    pub must: Ink,
    /// Starts `margin` pixels left of and above `must`. `None` where it equals `must`.
    may: Option<Ink>,
    margin: Point,
    /// The pixels of `must` that are enough, if not all.
    enough: Option<u64>,
    /// Those of them that are needed all the same.
    core: Option<Ink>,
}

impl Stamp {
    fn new(shape: Ink, likeness: Likeness) -> Self {
        let exact =
            |must| Self { must, may: None, margin: Point::default(), enough: None, core: None };
        match likeness {
            Likeness::Exact => exact(shape),
            Likeness::Resampled(by) => Self {
                may: Some(shape.smeared(by)),
                ..exact((0..by).fold(shape, |shape, _| shape.eroded()))
            },
            Likeness::Loose => Self {
                may: Some(shape.smeared(2 * LOOSE_EDGE)),
                margin: Point::splat(LOOSE_EDGE),
                enough: Some(shape.count() * LOOSE_PERCENT / 100),
                ..exact(shape)
            },
            Likeness::Turned(by) => {
                let mut core = Ink::new(shape.size());
                core.add(&(0..2 * by).fold(shape.clone(), |shape, _| shape.eroded()), [-by; 2]);
                Self {
                    may: Some(shape.smeared(2 * by)),
                    margin: Point::splat(by),
                    enough: Some(shape.count() * TURNED_PERCENT / 100),
                    core: Some(core),
                    must: shape,
                }
            }
        }
    }

    /// The same for a glyph in a smoothed picture, where ink spreads into the next pixel.
    fn smoothed(self, likeness: Likeness) -> Self {
        if likeness == Likeness::Loose {
            return Self { enough: Some(self.must.count() * SMOOTHED_PERCENT / 100), ..self };
        }
        Self { may: Some(self.may().smeared(2)), margin: self.margin + Point::splat(1), ..self }
    }

    fn may(&self) -> &Ink {
        self.may.as_ref().unwrap_or(&self.must)
    }

    pub fn is_exact(&self) -> bool {
        self.may.is_none()
    }

    #[inline]
    pub fn lies_in(&self, page: &Ink, at: Point) -> bool {
        self.enough.map_or_else(
            || page.has(&self.must, at),
            |enough| {
                page.shared(&self.must, at) >= enough
                    && self.core.iter().all(|core| page.has(core, at))
            },
        )
    }

    /// How well it fits: the ink that it explains, and then the ink that it covers.
    pub fn fit(&self, page: &Ink, at: Point) -> u64 {
        page.shared(self.may(), at - self.margin) + page.shared(&self.must, at)
    }

    /// Adds all that it may ink.
    pub fn paint(&self, ink: &mut Ink, at: Point) {
        ink.add(self.may(), at - self.margin);
    }

    #[inline]
    pub fn erase(&self, rest: &mut Ink, at: Point) {
        rest.remove(self.may(), at - self.margin);
    }
}

/// A mark that is looked for in a picture.
pub struct Sought<'a> {
    pub mark: &'a Mark,
    /// Its place in the order of painting.
    pub layer: usize,
    /// `None` for a mark that may be left out or look like anything, or that need not be ink.
    pub stamp: Option<Rc<Stamp>>,
    /// Whether it must leave a pixel, unless something paints over it.
    pub visible: bool,
    /// The pixels that a rule covers wherever it lies, if there are any.
    pub core: Option<Rect>,
    /// The allowed places of its top left pixel, the best of them, and the one at which it was found.
    pub corners: Rect,
    pub home: Point,
    pub found: Option<Point>,
    /// All the pixels that it may ink.
    pub extent: Rect,
}

impl<'a> Sought<'a> {
    /// A mark of this size at the most, with no stamp yet.
    #[inline]
    fn new(mark: &'a Mark, home: Point, corners: Rect, size: Point) -> Self {
        let extent = Rect {
            right: corners.right - 1 + size.x,
            bottom: corners.bottom - 1 + size.y,
            ..corners
        };
        let (layer, stamp, visible, core, found) = Default::default();
        Self { mark, layer, stamp, visible, core, corners, home, found, extent }
    }

    /// A mark with exactly these pixels of the sheet, which may be moved by up to `slack`.
    pub fn exactly(mark: &'a Mark, PlacedInk { corner, ink }: PlacedInk, slack: i64) -> Self {
        let bare = Self::new(mark, corner, Rect::pixel(corner).grown(slack), ink.size());
        Self { stamp: Some(Rc::new(Stamp::new(ink, Likeness::Exact))), ..bare }
    }

    /// Whether it should have been found, and was not.
    pub fn is_lost(&self) -> bool {
        self.stamp.is_some() && self.found.is_none()
    }

    /// Its hh and vv, if its top left pixel is at `corner`.
    pub fn position(&self, corner: Point) -> Point {
        self.mark.home() + corner - self.home
    }
}

/// Makes the marks of one document ready to be sought, with one stamp for each glyph.
pub struct Stamps {
    tolerances: Tolerances,
    /// Pixels in a unit.
    scale: f64,
    origin: Point,
    /// By the address of a glyph's bitmap, which the document keeps.
    glyphs: HashMap<usize, Rc<Stamp>>,
}

impl Stamps {
    pub fn new(tolerances: Tolerances, scale: f64, origin: Point) -> Self {
        Self { tolerances, scale, origin, glyphs: HashMap::new() }
    }

    /// `None` for a blank glyph. A mark that is partly beyond `reach` may be clipped or left out
    /// (`level0.2.6.4`).
    #[inline]
    pub fn sought<'a>(&mut self, mark: &'a Mark, reach: Rect) -> Option<Sought<'a>> {
        let (home, window) =
            (mark.home() + self.origin, Rect::from(mark.window()).moved(self.origin));
        let place = |shift: Point, corners: Rect, size, margin| {
            let bare = Sought::new(mark, home + shift, corners.moved(shift), size);
            Sought { extent: bare.extent.grown(margin), ..bare }
        };
        let turned = mark.transform.as_ref().map(|by| (**by, turned_edge(stretch(**by))));
        match &mark.shape {
            Shape::Glyph(glyph) => {
                let Some(bitmap @ PlacedInk { corner, ink }) = mark.bitmap() else {
                    let em = (glyph.size? * self.scale).min(LARGEST_EM) as i64;
                    return Some(place(
                        Point::default(),
                        window,
                        Point::default(),
                        SUBSTITUTE_EMS * em,
                    ));
                };
                if ink.bounds().is_empty() {
                    return None;
                }
                let plain = || self.tolerances.likeness_of(ink.size(), mark.leeway);
                let likeness = turned.map_or_else(plain, |(_, edge)| Likeness::Turned(edge));
                let is_smoothed = self.tolerances.smoothing.is_some();
                let edge = match likeness {
                    Likeness::Exact => 0,
                    Likeness::Resampled(by) | Likeness::Turned(by) => by,
                    Likeness::Loose => LOOSE_EDGE,
                };
                // A shape whose edges may move has no exact corner either.
                let (shift, margin) = match likeness {
                    // It is sought in faint ink that is widened too, which is room enough.
                    Likeness::Loose if is_smoothed => (0, edge),
                    _ => (edge, edge + i64::from(is_smoothed)),
                };
                let mut sought = place(*corner, window.grown(shift), ink.size(), margin);
                sought.visible = reach.holds(sought.extent);
                if sought.visible {
                    let stamp = self.glyphs.entry(std::ptr::from_ref(bitmap).addr());
                    let new = || {
                        let stamp = Stamp::new(ink.clone(), likeness);
                        Rc::new(if is_smoothed { stamp.smoothed(likeness) } else { stamp })
                    };
                    sought.stamp = Some(stamp.or_insert_with(new).clone());
                }
                Some(sought)
            }
            Shape::Rule(size) if turned.is_some() => {
                let (by, edge) = turned?;
                let PlacedInk { corner, ink } =
                    PlacedInk::of_turned_rule(size.units? * self.scale, by)?;
                let mut sought = place(corner, window, ink.size(), edge);
                sought.visible = reach.holds(sought.extent);
                sought.stamp =
                    sought.visible.then(|| Stamp::new(ink, Likeness::Turned(edge)).into());
                Some(sought)
            }
            Shape::Rule(size) => {
                let sides = mark.sides(size.pixels?);
                let (least, most) = (sides.map(|side| side.low), sides.map(|side| side.high));
                let rows = ceiling(size.units?.y * self.scale).low.clamp(least.y, most.y);
                let corners = Rect {
                    top: window.top + rows - most.y,
                    bottom: window.bottom + rows - least.y,
                    ..window
                };
                let mut sought = place(point(0, 1 - rows), corners, most, 0);
                if least.all(|side| side != 0) {
                    let Rect { left, top, right, bottom } = sought.corners;
                    let core =
                        Rect::at([left, top], least).meet(Rect::at([right - 1, bottom - 1], least));
                    (sought.core, sought.visible) =
                        ((!core.is_empty()).then_some(core), reach.holds(sought.extent));
                }
                if sought.visible {
                    let is_smoothed = self.tolerances.smoothing.is_some();
                    let may = (least != most || is_smoothed).then(|| Ink::solid(most));
                    // Its four corners may be too faint to see.
                    let enough = is_smoothed.then(|| (least.area() - 4).max(1) as u64);
                    sought.stamp = Some(Rc::new(Stamp {
                        may,
                        enough,
                        ..Stamp::new(Ink::solid(least), Likeness::Exact)
                    }));
                }
                Some(sought)
            }
            _ => None,
        }
    }
}
