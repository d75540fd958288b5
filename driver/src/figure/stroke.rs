//! Turns a path and a pen into convex polygons, which every device can fill.

use kurbo::{Affine, Point, Vec2};

use super::path::{Path, length};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cap {
    Butt,
    Round,
    Square,
    /// Cut along a vertical line, as the beams of music are (`hosek.linecap`).
    Bar,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dash {
    Solid,
    /// Dashes of this length, with gaps of about as much.
    Dashed(f64),
    /// Dots about this far apart.
    Dotted(f64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub width: f64,
    pub cap: Cap,
    pub dash: Dash,
}

pub(crate) fn disc(centre: Point, radius: f64) -> Vec<Point> {
    Path::circle(radius).similar(Affine::translate(centre.to_vec2())).flatten()
}

impl Pen {
    /// Half the width. No line is thinner than a pixel, or it would break up.
    fn radius(&self) -> f64 {
        self.width.max(1.0) / 2.0
    }

    pub(super) fn cost(&self, path: &Path) -> f64 {
        let points = path.flatten();
        let marks = match self.dash {
            Dash::Solid => 0.0,
            Dash::Dashed(pitch) | Dash::Dotted(pitch) => length(&points) / pitch,
        };
        length(&points) + (points.len() as f64 + marks) * (2.0 * self.width + 16.0)
    }

    /// The inked stretches of the path. A dot is a stretch of one point.
    pub fn dashes(&self, path: &Path) -> Vec<Vec<Point>> {
        match path {
            _ if self.dash == Dash::Solid => vec![path.flatten()],
            // The pattern starts afresh on each leg, so that corners are inked.
            Path::Lines(points) => points.windows(2).flat_map(|leg| self.cut(leg)).collect(),
            _ => self.cut(&path.flatten()),
        }
    }

    /// Stretches the gaps a little, so that both ends are inked.
    fn cut(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let total = length(points);
        let (on, period) = match self.dash {
            Dash::Dashed(dash) if total > 2.0 * dash => (dash, 2.0 * dash),
            Dash::Dotted(pitch) if total > 0.0 => (0.0, pitch),
            _ => return vec![points.to_vec()],
        };
        let gaps = ((total - on) / period).round().max(1.0);
        let (mut leg, mut passed) = (0, 0.0);
        // Walks on to a distance along the path, and lists the corners on the way.
        let mut walk = |to: f64, corners: &mut Vec<Point>| loop {
            let (a, b) = (points[leg], points[leg + 1]);
            if passed + a.distance(b) >= to || leg + 2 == points.len() {
                return a.lerp(b, ((to - passed) / a.distance(b).max(1e-12)).clamp(0.0, 1.0));
            }
            (leg, passed) = (leg + 1, passed + a.distance(b));
            corners.push(b);
        };
        let stretch = |index: usize| {
            let start = (total - on) * index as f64 / gaps;
            let mut stretch = vec![walk(start, &mut Vec::new())];
            if on > 0.0 {
                let end = walk(start + on, &mut stretch);
                stretch.push(end);
            }
            stretch
        };
        (0..=gaps as usize).map(stretch).collect()
    }

    pub fn polygons(&self, path: &Path) -> Vec<Vec<Point>> {
        let mut polygons = Vec::new();
        for mut line in self.dashes(path) {
            line.dedup_by(|a, b| a.distance(*b) < 1e-9);
            self.outline(&line, path.is_closed() && self.dash == Dash::Solid, &mut polygons);
        }
        polygons
    }

    fn outline(&self, line: &[Point], closed: bool, polygons: &mut Vec<Vec<Point>>) {
        let r = self.radius();
        let along = |leg: &[Point]| (leg[1] - leg[0]).normalize() * r;
        if self.cap == Cap::Round {
            // A disc of one pixel's width can miss every pixel's centre.
            let r = if line.len() == 1 { r.max(0.75) } else { r };
            polygons.extend(line.iter().map(|&p| disc(p, r)));
        } else {
            let wrap = (closed && line.len() > 2).then(|| [line[line.len() - 2], line[0], line[1]]);
            for corner in line.windows(3).chain(wrap.as_ref().map(|corner| &corner[..])) {
                let (p, before, after) =
                    (corner[1], along(corner).turn_90(), along(&corner[1..]).turn_90());
                polygons.push(vec![p + before, p + after, p - before, p - after]);
            }
        }
        for (index, leg) in line.windows(2).enumerate() {
            let (d, n) = (along(leg), along(leg).turn_90());
            // The two corners at an end; `out` points away from the line.
            let end = |p: Point, out: Vec2, capped: bool| match self.cap {
                Cap::Square if capped => [p + out + n, p + out - n],
                Cap::Bar if capped && d.x.abs() > r * 1e-3 => {
                    let rise = Vec2::new(0.0, r * r / d.x);
                    [p + rise, p - rise]
                }
                _ => [p + n, p - n],
            };
            let [a, b] = end(leg[0], -d, index == 0 && !closed);
            let [c, e] = end(leg[1], d, index + 2 == line.len() && !closed);
            polygons.push(vec![a, c, e, b]);
        }
    }
}
