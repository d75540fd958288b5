//! Points, ranges and rectangles. x runs across the sheet, and y down it.

use std::fmt;
use std::ops::{Index, IndexMut};

use derive_more::{Add, Mul, Neg, Sub};
use serde::Deserialize;

/// A place, a move or a size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Add, Sub, Neg, Mul, Deserialize)]
#[serde(from = "[T; 2]")]
pub struct Point<T = i64> {
    pub x: T,
    pub y: T,
}

pub const fn point<T>(x: T, y: T) -> Point<T> {
    Point { x, y }
}

impl<T: Copy> Point<T> {
    pub const fn splat(n: T) -> Self {
        point(n, n)
    }

    pub fn map<U>(self, f: impl Fn(T) -> U) -> Point<U> {
        point(f(self.x), f(self.y))
    }

    /// Combines two points axis by axis.
    pub fn zip<U, V>(self, other: Point<U>, f: impl Fn(T, U) -> V) -> Point<V> {
        point(f(self.x, other.x), f(self.y, other.y))
    }

    /// Whether something holds on both axes.
    pub fn all(self, holds: impl Fn(T) -> bool) -> bool {
        holds(self.x) && holds(self.y)
    }

    pub fn swapped(self) -> Self {
        point(self.y, self.x)
    }
}

impl Point {
    pub fn to_f64(self) -> Point<f64> {
        self.map(|n| n as f64)
    }

    pub fn area(self) -> i64 {
        self.x * self.y
    }

    pub fn longer(self) -> i64 {
        self.x.max(self.y)
    }

    /// The steps that this move takes along the two axes.
    pub fn steps(self) -> i64 {
        self.x.abs() + self.y.abs()
    }
}

impl Point<f64> {
    pub fn round(self) -> Point {
        self.map(|n| n.round() as i64)
    }

    /// No farther than is off any page, so that sums of its pixels cannot overflow.
    pub fn bounded(self) -> Self {
        self.map(|n| n.clamp(-1e12, 1e12))
    }

    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    pub fn y_if(is_vertical: bool) -> Self {
        if is_vertical { Self::Y } else { Self::X }
    }
}

impl<T> Index<Axis> for Point<T> {
    type Output = T;

    fn index(&self, axis: Axis) -> &T {
        if axis == Axis::X { &self.x } else { &self.y }
    }
}

impl<T> IndexMut<Axis> for Point<T> {
    fn index_mut(&mut self, axis: Axis) -> &mut T {
        if axis == Axis::X { &mut self.x } else { &mut self.y }
    }
}

impl<T> From<[T; 2]> for Point<T> {
    fn from([x, y]: [T; 2]) -> Self {
        point(x, y)
    }
}

impl From<kurbo::Point> for Point<f64> {
    fn from(at: kurbo::Point) -> Self {
        point(at.x, at.y)
    }
}

impl From<Point<f64>> for kurbo::Vec2 {
    fn from(by: Point<f64>) -> Self {
        Self::new(by.x, by.y)
    }
}

impl<T: fmt::Display> fmt::Display for Point<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, f.precision()) {
            (Self { x, y }, Some(digits)) => write!(f, "({x:.digits$}, {y:.digits$})"),
            (Self { x, y }, None) => write!(f, "({x}, {y})"),
        }
    }
}

/// The whole numbers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    pub fn only(n: i64) -> Self {
        Self { low: n, high: n }
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn grown(self, by: i64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { low, high } = self;
        if low == high { write!(f, "{low}") } else { write!(f, "{low} to {high}") }
    }
}

/// Columns `left..right` of rows `top..bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    pub left: i64,
    pub top: i64,
    pub right: i64,
    pub bottom: i64,
}

impl Rect {
    fn between(first: Point, beyond: Point) -> Self {
        Self { left: first.x, top: first.y, right: beyond.x, bottom: beyond.y }
    }

    pub fn at(corner: impl Into<Point>, size: impl Into<Point>) -> Self {
        let corner = corner.into();
        Self::between(corner, corner.zip(size.into(), i64::saturating_add))
    }

    pub fn pixel(at: Point) -> Self {
        Self::at(at, [1, 1])
    }

    /// A rule of this size, whose bottom left pixel is `at`.
    pub fn standing(at: Point, size: Point) -> Self {
        Self::at([at.x, at.y + 1 - size.y], size)
    }

    /// The pixels nearest to some points, and all between them.
    pub fn around(points: impl IntoIterator<Item = Point<f64>>) -> Self {
        points.into_iter().map(|at| Self::pixel(at.round())).reduce(Self::join).unwrap_or_default()
    }

    /// The pixels that a rectangle of true lengths touches.
    pub fn touched_by(area: kurbo::Rect) -> Self {
        let area = area.expand();
        let [first, beyond] = [point(area.x0, area.y0), point(area.x1, area.y1)];
        Self::between(first.bounded().round(), beyond.bounded().round())
    }

    pub fn to_f64(self) -> kurbo::Rect {
        kurbo::Rect::new(self.left as f64, self.top as f64, self.right as f64, self.bottom as f64)
    }

    pub fn corner(self) -> Point {
        point(self.left, self.top)
    }

    fn beyond(self) -> Point {
        point(self.right, self.bottom)
    }

    pub fn size(self) -> Point {
        self.beyond().zip(self.corner(), i64::saturating_sub)
    }

    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub fn grown(self, by: i64) -> Self {
        Self::between(self.corner() - Point::splat(by), self.beyond() + Point::splat(by))
    }

    pub fn moved(self, by: Point) -> Self {
        Self::between(self.corner() + by, self.beyond() + by)
    }

    pub fn meet(self, other: Self) -> Self {
        let first = self.corner().zip(other.corner(), i64::max);
        Self::between(first, self.beyond().zip(other.beyond(), i64::min))
    }

    pub fn join(self, other: Self) -> Self {
        let first = self.corner().zip(other.corner(), i64::min);
        Self::between(first, self.beyond().zip(other.beyond(), i64::max))
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.meet(other).is_empty()
    }

    pub fn holds(self, other: Self) -> bool {
        self.meet(other) == other
    }

    /// Each of its pixels, by rows.
    pub fn pixels(self) -> impl Iterator<Item = Point> + use<> {
        (self.top..self.bottom).flat_map(move |y| (self.left..self.right).map(move |x| point(x, y)))
    }
}

impl From<Point<Span>> for Rect {
    fn from(spans: Point<Span>) -> Self {
        Self::between(spans.map(|span| span.low), spans.map(|span| span.high + 1))
    }
}
