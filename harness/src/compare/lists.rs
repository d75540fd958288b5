//! Whether a mark of one list agrees with a mark of another, and how it differs if not.

use crate::model::{Glyph, Mark, Place, Point, Rect, Rgb, Shape, Span};
use crate::tolerance::{Margins, Slack, TRANSFORM_FACTOR, nearest};

/// Comparisons that one call of [`Pairing::pair_off`] may take.
const PAIRINGS: usize = 20_000_000;
/// Pixels by which the moves of two marks may differ, if the marks have moved as one.
const SAME_MOVE: f64 = 0.1;

/// A position or a size in pixels: the true one, and the whole pixels that a device made of it.
#[derive(Clone, Copy, Default)]
pub struct Measure {
    pub exact: Option<Point<f64>>,
    pub whole: Option<Point<f64>>,
}

impl Measure {
    pub fn best(self) -> Point<f64> {
        self.whole.or(self.exact).unwrap_or_default()
    }

    pub fn pixel(self) -> Point {
        self.best().bounded().round()
    }

    /// From here to `other`, in the terms that both have.
    fn step_to(self, other: Self) -> Point<f64> {
        let wholes = self.whole.zip(other.whole).filter(|(a, b)| a != b);
        let (a, b) = wholes.or(self.exact.zip(other.exact)).unwrap_or((self.best(), other.best()));
        b - a
    }
}

/// How the numbers of one list become pixels.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// Pixels in a unit.
    pub scale: f64,
    /// What is added to true positions, and to whole ones.
    pub exact_shift: Point<f64>,
    pub whole_shift: Point<f64>,
}

impl Frame {
    #[inline]
    pub fn size(&self, size: Place) -> Measure {
        Measure {
            exact: size.units.map(|units| units * self.scale),
            whole: size.pixels.map(Point::to_f64),
        }
    }

    #[inline]
    pub fn place(&self, mark: &Mark) -> Measure {
        let Measure { exact, whole } = self.size(mark.at);
        let exact = exact.map(|at| at + self.exact_shift);
        Measure { exact, whole: whole.map(|at| at + self.whole_shift) }
    }
}

/// In which terms two measures disagree.
#[derive(Clone, Copy)]
pub enum Off {
    /// With the pixels from one to the other, on each axis where those are too many.
    Exact(Point<f64>),
    Pixels,
}

/// How two marks differ, wherever they are.
#[derive(Clone, Copy)]
pub enum Unlike {
    /// Another character, or another kind of mark.
    Shape,
    Transform,
    Font,
    FontSize,
    RuleSize(Off),
    Color,
}

#[inline]
fn has_same_transform(a: &Mark, b: &Mark) -> bool {
    a.transform == b.transform || {
        let [a, b] = [a, b].map(|mark| mark.shape_transform().as_coeffs());
        (0..4).all(|i| (a[i] - b[i]).abs() <= TRANSFORM_FACTOR)
    }
}

/// Holds marks of a first list, which may have leeway, against those of a second.
#[derive(Clone, Copy)]
pub struct Pairing<'a> {
    pub first: Frame,
    pub second: Frame,
    pub margins: Margins,
    /// Whether the second colour will do for the first.
    pub colors: &'a dyn Fn(Rgb, Rgb) -> bool,
    /// Whether all marks have true positions in one unit, by which they can be told apart. One
    /// pixel may hold thousands.
    pub is_fine: bool,
}

impl Pairing<'_> {
    pub fn reversed(self) -> Self {
        Self { first: self.second, second: self.first, ..self }
    }

    /// The pixels that the scaling of fix_words may have added to a length of this mark.
    fn scaling(&self, mark: &Mark, slack: &Slack) -> f64 {
        f64::from(mark.leeway.scalings).min(slack.scalings) * self.first.scale
    }

    /// `room` gives the pixels by which `b` may be less, and more, than `a`.
    #[inline]
    fn off(
        &self,
        mark: &Mark,
        [a, b]: [Measure; 2],
        room: [Point<f64>; 2],
        slack: &Slack,
    ) -> Option<Off> {
        let are_whole = a.whole.is_some() && b.whole.is_some();
        if let (Some(most), Some(a), Some(b)) = (slack.exact, a.exact, b.exact) {
            let most = if are_whole { most.max(slack.exact_beside_pixels) } else { most };
            let most = most + self.scaling(mark, slack);
            if !(b - a).all(|n| n.abs() <= most) {
                return Some(Off::Exact((b - a).map(|n| if n.abs() > most { n } else { 0.0 })));
            } else if !are_whole {
                return None;
            }
        }
        let (most, by) =
            (if are_whole { slack.pixels } else { slack.unrounded }, b.best() - a.best());
        let is_near = (by + room[0]).all(|n| n >= -most) && (by - room[1]).all(|n| n <= most);
        (!is_near).then_some(Off::Pixels)
    }

    #[inline]
    pub fn misplaced(&self, a: &Mark, b: &Mark) -> Option<Off> {
        let room = [a.leeway.before, a.leeway.after].map(|room| room.map(f64::from));
        self.off(a, [self.first.place(a), self.second.place(b)], room, &self.margins.position)
    }

    #[inline]
    pub fn unlike(&self, a: &Mark, b: &Mark) -> Option<Unlike> {
        let shape = match (&a.shape, &b.shape) {
            (Shape::Glyph(a), Shape::Glyph(b)) if a.code == b.code => self.other_font(a, b),
            (&Shape::Rule(first), &Shape::Rule(second)) => {
                let sizes = [self.first.size(first), self.second.size(second)];
                let unrounded = sizes[0].exact.filter(|_| self.margins.true_rules);
                let smaller =
                    unrounded.map_or_else(Point::default, |true_size| sizes[0].best() - true_size);
                let room = [smaller, a.leeway.larger.map(f64::from)];
                self.off(a, sizes, room, &self.margins.rule_size).map(Unlike::RuleSize)
            }
            _ => Some(Unlike::Shape),
        };
        let shape = shape.or_else(|| (!has_same_transform(a, b)).then_some(Unlike::Transform));
        shape.or_else(|| (!(self.colors)(a.color, b.color)).then_some(Unlike::Color))
    }

    fn other_font(&self, a: &Glyph, b: &Glyph) -> Option<Unlike> {
        if let (Some(a), Some(b)) = (&a.font, &b.font)
            && a != b
            && (self.margins.font_areas || a.rsplit('/').next() != b.rsplit('/').next())
        {
            return Some(Unlike::Font);
        }
        let (unit, Margins { font_share, font_size, .. }) = (self.first.scale, self.margins);
        let (a, b) = (a.size?, b.size? * (self.second.scale / unit));
        ((b - a).abs() > a * font_share + font_size / unit).then_some(Unlike::FontSize)
    }

    pub fn matches(&self, a: &Mark, b: &Mark) -> bool {
        self.misplaced(a, b).is_none() && self.unlike(a, b).is_none()
    }

    /// Pixels that hold every place at which a partner is not [`misplaced`](Self::misplaced).
    pub fn range(&self, a: &Mark) -> Rect {
        let place = self.first.place(a);
        let shift = place.pixel() - a.home();
        let window =
            a.window().zip(shift, |span, by| Span { low: span.low + by, high: span.high + by });
        let exact = place.exact.unwrap_or(place.best()).bounded().map(nearest);
        Rect::from(window.zip(exact, Span::hull)).grown(self.margins.reach)
    }

    /// Where a mark at this place is filed.
    pub(super) fn cell(&self, place: Measure) -> Point {
        match place.exact {
            Some(exact) if self.is_fine => (exact * self.first.scale.recip()).bounded().round(),
            _ => place.pixel(),
        }
    }

    /// The cell in which a mark's partner belongs, and all in which it may be.
    pub(super) fn cells(&self, a: &Mark) -> (Point, Rect) {
        let home = self.cell(self.first.place(a));
        let units = self.margins.position.scalings.min(a.leeway.scalings.into());
        (home, if self.is_fine { Rect::pixel(home).grown(units as i64) } else { self.range(a) })
    }

    /// The pixels from a mark to its partner.
    pub fn step(&self, a: &Mark, b: &Mark) -> Point<f64> {
        self.first.place(a).step_to(self.second.place(b))
    }

    /// Takes out each mark of the first list that `fits` one of the second, and that partner.
    ///
    /// Where text has moved as a whole, the partner is the one that lies as the last did. Otherwise it
    /// is the nearest.
    pub fn pair_off<'m>(
        &self,
        [first, second]: &mut [Vec<&'m Mark>; 2],
        fits: impl Fn(&Mark, &Mark) -> bool,
    ) -> Vec<[&'m Mark; 2]> {
        let leaders = first.first().zip(second.first()).filter(|(a, b)| fits(a, b));
        let mut last = leaders.map_or_else(Point::default, |(a, b)| self.step(a, b));
        let (mut pairs, mut budget) = (Vec::new(), PAIRINGS);
        first.retain(|a| {
            let Some(left) = budget.checked_sub(second.len()) else { return true };
            budget = left;
            let distance = |b: &Mark| {
                let step = self.step(a, b);
                if (step - last).length() < SAME_MOVE { 0.0 } else { step.length() }
            };
            let candidates = second.iter().enumerate().filter(|(_, b)| fits(a, b));
            let nearest = candidates.min_by(|x, y| distance(x.1).total_cmp(&distance(y.1)));
            let Some((index, _)) = nearest else { return true };
            last = self.step(a, second[index]);
            pairs.push([*a, second.swap_remove(index)]);
            false
        });
        pairs
    }
}
