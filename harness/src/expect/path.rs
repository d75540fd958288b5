//! A line or a solid figure whose whole course a document fixes, as troff's commands do.

use kurbo::{Affine, BezPath};

use crate::model::{self, Ink, Mark, Outline, Path, PlacedInk, Rect, Rgb};
use crate::tolerance::{MITRE, PEN_SHARE, sharp_corners};

/// In pixels from the DVI origin.
type Point = model::Point<f64>;

/// A long leg is painted in pieces of this many pixels, or of its width, so that each has a small box.
const PIECE: f64 = 24.0;

#[derive(Clone, Debug)]
pub struct ExpectedPath {
    pub points: Vec<Point>,
    /// The least and the greatest width of its line, or `None` if it is filled.
    pub pens: Option<[f64; 2]>,
    /// Pixels by which it may lie beside that course.
    pub room: f64,
    pub color: Rgb,
}

/// The part of a leg that lies in an area, going by the box of each piece.
fn pieces([from, to]: [Point; 2], area: Rect, longest: f64) -> Vec<[Point; 2]> {
    let middle = (from + to) * 0.5;
    match Rect::around([from, to]).grown(1).overlaps(area) {
        false => Vec::new(),
        true if (to - from).length() <= longest => vec![[from, to]],
        true => [[from, middle], [middle, to]].map(|half| pieces(half, area, longest)).concat(),
    }
}

/// Adds the pixels whose centres lie within `radius` of a leg.
fn paint_leg(target: &mut PlacedInk, leg: [Point; 2], radius: f64) {
    let reach = radius.ceil() as i64 + 1;
    for [from, to] in pieces(leg, target.area().grown(reach), PIECE.max(2.0 * radius)) {
        let (area, along) = (Rect::around([from, to]).grown(reach).meet(target.area()), to - from);
        let square = (along.x * along.x + along.y * along.y).max(f64::MIN_POSITIVE);
        let is_near = |x, y| {
            let by = (area.corner() + model::point(x, y)).to_f64() + Point::splat(0.5) - from;
            let off = by - along * ((by.x * along.x + by.y * along.y) / square).clamp(0.0, 1.0);
            off.x * off.x + off.y * off.y <= radius * radius
        };
        if !area.is_empty() {
            target.ink.add(&Ink::from_fn(area.size(), is_near), area.corner() - target.corner);
        }
    }
}

impl ExpectedPath {
    /// One way to draw it.
    pub fn mark(&self) -> Mark {
        let pen = self.pens.map(|[least, most]| (least * most).sqrt());
        Mark::path(Path { lines: vec![self.points.clone()], pen, shade: None }, self.color)
    }

    fn legs(&self) -> impl Iterator<Item = [Point; 2]> {
        let closing = self.pens.is_none().then(|| self.points.last().zip(self.points.first()));
        let closing = closing.flatten().map(|(&last, &first)| [last, first]);
        self.points.windows(2).map(|leg| [leg[0], leg[1]]).chain(closing)
    }

    /// The ends and sharp corners of a line, each with the pens by which a cap or a mitre may reach out.
    fn corners(&self) -> Vec<(Point, f64)> {
        let mut points = self.points.clone();
        points.dedup();
        let is_closed = points.len() > 2 && (points[0] - points[points.len() - 1]).length() < 0.01;
        let ends = [points.first(), points.last()].into_iter().flatten().map(|&end| (end, 0.75));
        let mut corners: Vec<_> = ends.collect();
        points.extend(is_closed.then(|| points[1]));
        let mitre = |cosine: f64| (0.5 / ((1.0 + cosine) / 2.0).sqrt()).min(MITRE as f64);
        corners.extend(sharp_corners(&points).map(|(at, cosine)| (at, mitre(cosine))));
        corners
    }

    /// The most that its ink may lie from its course, away from corners.
    pub fn reach(&self) -> f64 {
        self.pens.map_or(0.0, |[_, most]| most * (1.0 + PEN_SHARE) / 2.0) + self.room
    }

    fn blank(&self, sheet: Rect) -> PlacedInk {
        let margin = self.pens.map_or(0.0, |[_, most]| most * MITRE as f64) + self.reach();
        let area = Rect::around(self.points.iter().copied()).grown(margin.min(1e6) as i64 + 2);
        let area = Some(area.meet(sheet)).filter(|area| !area.is_empty()).unwrap_or_default();
        PlacedInk { corner: area.corner(), ink: Ink::new(area.size()) }
    }

    fn band(&self, sheet: Rect, radius: f64) -> PlacedInk {
        let mut band = self.blank(sheet);
        self.legs().for_each(|leg| paint_leg(&mut band, leg, radius));
        band
    }

    fn inside(&self, area: Rect, even_odd: bool) -> Ink {
        let mut path = BezPath::new();
        for (index, at) in self.points.iter().enumerate() {
            if index == 0 { path.move_to((at.x, at.y)) } else { path.line_to((at.x, at.y)) }
        }
        Outline { path, even_odd }.cover(Affine::IDENTITY, area)
    }

    /// The pixels of a sheet that it may paint.
    pub fn halo(&self, sheet: Rect) -> PlacedInk {
        let mut halo = self.band(sheet, self.reach());
        match self.pens {
            None => halo.ink.add(&self.inside(halo.area(), false), [0, 0]),
            Some([_, most]) => {
                for (corner, pens) in self.corners() {
                    paint_leg(&mut halo, [corner; 2], pens * most * (1.0 + PEN_SHARE) + self.room);
                }
            }
        }
        halo
    }

    /// Those that it must paint. A thin line has none.
    pub fn core(&self, sheet: Rect) -> PlacedInk {
        let Some([least, _]) = self.pens else {
            // A polygon that crosses itself may be filled by either rule.
            let edges = self.band(sheet, self.room);
            let mut ink = self.inside(edges.area(), true);
            ink.remove(&edges.ink, [0, 0]);
            return PlacedInk { corner: edges.corner, ink };
        };
        let (radius, mut joins) = (least * (1.0 - PEN_SHARE) / 2.0 - self.room, self.blank(sheet));
        if radius <= 0.0 {
            return joins;
        }
        let mut core = self.band(sheet, radius);
        for (corner, _) in self.corners() {
            paint_leg(&mut joins, [corner; 2], least / 2.0 + self.room);
        }
        core.ink.remove(&joins.ink, [0, 0]);
        core
    }

    /// Points along a line, near each of which it must leave ink. One that is no longer than it may
    /// be off has none.
    pub fn stations(&self, sheet: Rect) -> Vec<Point> {
        let length: f64 = self.legs().map(|[from, to]| (to - from).length()).sum();
        let is_line = self.pens.is_some() && length > self.room;
        let pieces = self.legs().filter(|_| is_line).flat_map(|leg| pieces(leg, sheet, PIECE));
        pieces.flat_map(|[from, to]| [0.25, 0.75].map(|share| from + (to - from) * share)).collect()
    }
}
