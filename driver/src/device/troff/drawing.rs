//! Rules and figures as `D` commands.

use std::f64::consts::FRAC_PI_2;

use kurbo::{Point, Vec2};

use super::{Sheet, nearest, rgb, whole};
use crate::device::emit;
use crate::figure::{Cap, Dash, Drawing, Path, Pen, Window};
use crate::units::GridPoint;
use crate::{Color, Figure, Paint};

impl Sheet {
    fn draw(&mut self, command: &str, from: GridPoint, arguments: &[i64]) {
        self.move_to(from.x, from.y);
        emit!(*self.line(), "D", command);
        arguments.iter().for_each(|&n| emit!(self.bytes, " ", n));
        self.bytes.push(b'\n');
        (self.h, self.v) = (None, None);
    }

    /// A command whose arguments lead from point to point.
    fn draw_through(&mut self, command: &str, points: &[GridPoint]) {
        if let Some(&first) = points.first() {
            let step = |leg: &[GridPoint]| [leg[1].x - leg[0].x, leg[1].y - leg[0].y];
            let steps: Vec<_> = points.windows(2).flat_map(step).collect();
            self.draw(command, first, if steps.is_empty() { &[0, 0] } else { &steps });
        }
    }

    fn set_fill(&mut self, paint: Paint) {
        // Today's grodvi wants a second argument to `Df`, which the old one ignores.
        let command = match paint {
            Paint::Solid(color @ Color([r, g, b])) if r != g || g != b => {
                format!("DF{}\n", rgb(color))
            }
            _ => format!("Df {} 0\n", (paint.darkness() * 1000.0).round()),
        };
        if self.fill != command {
            emit!(*self.line(), command.as_str());
            (self.fill, self.h, self.v) = (command, None, None);
        }
    }

    /// A rectangle, from its bottom left corner.
    pub(super) fn rectangle(&mut self, corner: GridPoint, width: i64, height: i64, paint: Paint) {
        self.set_fill(paint);
        self.draw("P", corner, &[width, 0, 0, -height, -width, 0]);
    }

    /// `anchor` is the figure's true place on the sheet, and `scale` the units in a pixel.
    pub fn figure(&mut self, figure: &Figure, anchor: Point, scale: f64, window: &Window) {
        let on_sheet = |p: Point| nearest(anchor + p.to_vec2() * scale);
        match (&figure.drawing, figure.paint) {
            // grodvi's lines have round ends, as tpic's do. A line with other ends is sent as
            // polygons, unless it is closed and so has none.
            (Drawing::Stroke(path, pen), Paint::Solid(color))
                if pen.cap == Cap::Round || path.is_closed() =>
            {
                self.set_color(color);
                let thickness = whole(pen.width * scale);
                if self.thickness.replace(thickness) != Some(thickness) {
                    emit!(*self.line(), "Dt ", thickness, " 0\n");
                    (self.h, self.v) = (None, None);
                }
                self.stroke(path, pen, &on_sheet);
            }
            (&Drawing::Fill(ref path @ Path::Arc { centre, radii, .. }), paint)
                if path.is_closed() =>
            {
                self.set_fill(paint);
                self.ellipse(["C", "E"], centre, radii, &on_sheet);
            }
            (Drawing::Picture(picture), paint) if picture.ink => {
                for area in figure.mask(window).iter().flat_map(|mask| mask.rectangles()) {
                    let left = (area.x - figure.at.hh.0) as f64;
                    let top = (area.y - figure.at.vv.0 - 1) as f64;
                    let a = on_sheet(Point::new(left, top + f64::from(area.height)));
                    let b = on_sheet(Point::new(left + f64::from(area.width), top));
                    self.rectangle(a, b.x - a.x, a.y - b.y, paint);
                }
            }
            (drawing, paint) => {
                self.set_fill(paint);
                for polygon in drawing.polygons() {
                    self.draw_through("P", &open(polygon.into_iter().map(on_sheet).collect()));
                }
            }
        }
    }

    fn ellipse(
        &mut self,
        [circle, ellipse]: [&str; 2],
        centre: Point,
        radii: Vec2,
        on_sheet: &impl Fn(Point) -> GridPoint,
    ) {
        let (low, high, left) = (
            on_sheet(centre - radii),
            on_sheet(centre + radii),
            on_sheet(centre - Vec2::new(radii.x, 0.0)),
        );
        if radii.x == radii.y {
            self.draw(circle, left, &[high.x - low.x]);
        } else {
            self.draw(ellipse, left, &[high.x - low.x, high.y - low.y]);
        }
    }

    fn stroke(&mut self, path: &Path, pen: &Pen, on_sheet: &impl Fn(Point) -> GridPoint) {
        let all_on_sheet =
            |points: &[Point]| points.iter().copied().map(on_sheet).collect::<Vec<_>>();
        match (path, pen.dash) {
            (Path::Lines(points), Dash::Solid) if path.is_closed() => {
                self.draw_through("p", &open(all_on_sheet(points)))
            }
            (Path::Spline(points), Dash::Solid) => self.draw_through("~", &all_on_sheet(points)),
            (&Path::Arc { centre, radii, .. }, Dash::Solid) if path.is_closed() => {
                self.ellipse(["c", "e"], centre, radii, on_sheet)
            }
            (&Path::Arc { centre, radii, start, sweep }, Dash::Solid)
                if radii.x == radii.y && radii.x * sweep >= 1.0 =>
            {
                // `Da` runs counterclockwise, and tpic's arcs clockwise. It is sent in quarters, so
                // that the ends of a nearly whole circle cannot round to the same point.
                let parts = (sweep / FRAC_PI_2).ceil();
                let angle = |part: u8| start + sweep * f64::from(part) / parts;
                let on_arc = |part| on_sheet(centre + Vec2::from_angle(angle(part)) * radii.x);
                (0..parts as u8).for_each(|part| {
                    self.draw_through("a", &[on_arc(part + 1), on_sheet(centre), on_arc(part)])
                });
            }
            _ => {
                for dash in pen.dashes(path).iter().map(|dash| all_on_sheet(dash)) {
                    dash.windows(dash.len().clamp(1, 2))
                        .for_each(|leg| self.draw_through("l", leg));
                }
            }
        }
    }
}

/// A polygon without the repeat of its first corner.
fn open(mut corners: Vec<GridPoint>) -> Vec<GridPoint> {
    if corners.len() > 2 && corners.first() == corners.last() {
        corners.pop();
    }
    corners
}
