//! Rules and figures as `D` commands.

use std::f64::consts::FRAC_PI_2;

use kurbo::{Point, Vec2};

use super::{Sheet, rgb, whole};
use crate::device::emit;
use crate::figure::{Cap, Dash, Drawing, Path, Pen, Window};
use crate::{Color, Figure, Paint};

type Spot = [i64; 2];

impl Sheet {
    fn draw(&mut self, command: &str, [h, v]: Spot, arguments: &[i64]) {
        self.move_to(h, v);
        emit!(*self.line(), "D", command);
        arguments.iter().for_each(|&n| emit!(self.bytes, " ", n));
        self.bytes.push(b'\n');
        (self.h, self.v) = (None, None);
    }

    /// A command whose arguments lead from point to point.
    fn draw_through(&mut self, command: &str, points: &[Spot]) {
        if let Some(&first) = points.first() {
            let steps: Vec<_> = points
                .windows(2)
                .flat_map(|leg| [leg[1][0] - leg[0][0], leg[1][1] - leg[0][1]])
                .collect();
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
    pub(super) fn rectangle(&mut self, corner: Spot, [width, height]: [i64; 2], paint: Paint) {
        self.set_fill(paint);
        self.draw("P", corner, &[width, 0, 0, -height, -width, 0]);
    }

    /// `anchor` is the figure's true place on the sheet, and `scale` the units in a pixel.
    pub(super) fn figure(
        &mut self,
        figure: &Figure,
        anchor: [f64; 2],
        scale: f64,
        window: &Window,
    ) {
        let spot = |p: Point| [whole(anchor[0] + p.x * scale), whole(anchor[1] + p.y * scale)];
        match (&figure.drawing, figure.paint) {
            // grodvi's lines end round, as tpic's do. Other caps need polygons, unless there is no
            // end.
            (Drawing::Stroke(path, pen), Paint::Solid(color))
                if pen.cap == Cap::Round || path.is_closed() =>
            {
                self.set_color(color);
                let thickness = whole(pen.width * scale);
                if self.thickness.replace(thickness) != Some(thickness) {
                    emit!(*self.line(), "Dt ", thickness, " 0\n");
                    (self.h, self.v) = (None, None);
                }
                self.stroke(path, pen, &spot);
            }
            (&Drawing::Fill(ref path @ Path::Arc { centre, radii, .. }), paint)
                if path.is_closed() =>
            {
                self.set_fill(paint);
                self.ellipse(["C", "E"], centre, radii, &spot);
            }
            (Drawing::Picture(picture), paint) if picture.ink => {
                for area in figure.mask(window).iter().flat_map(|mask| mask.rectangles()) {
                    let (left, top) =
                        ((area.x - figure.at.hh.0) as f64, (area.y - figure.at.vv.0 - 1) as f64);
                    let [a, b] =
                        [(left, top + f64::from(area.height)), (left + f64::from(area.width), top)]
                            .map(|p| spot(p.into()));
                    self.rectangle(a, [b[0] - a[0], a[1] - b[1]], paint);
                }
            }
            (drawing, paint) => {
                self.set_fill(paint);
                for polygon in drawing.polygons() {
                    self.draw_through("P", &open(polygon.into_iter().map(spot).collect()));
                }
            }
        }
    }

    fn ellipse(
        &mut self,
        [circle, ellipse]: [&str; 2],
        centre: Point,
        radii: Vec2,
        spot: &impl Fn(Point) -> Spot,
    ) {
        let (low, high, left) =
            (spot(centre - radii), spot(centre + radii), spot(centre - Vec2::new(radii.x, 0.0)));
        if radii.x == radii.y {
            self.draw(circle, left, &[high[0] - low[0]]);
        } else {
            self.draw(ellipse, left, &[high[0] - low[0], high[1] - low[1]]);
        }
    }

    fn stroke(&mut self, path: &Path, pen: &Pen, spot: &impl Fn(Point) -> Spot) {
        let spots = |points: &[Point]| points.iter().copied().map(spot).collect::<Vec<_>>();
        match (path, pen.dash) {
            (Path::Lines(points), Dash::Solid) if path.is_closed() => {
                self.draw_through("p", &open(spots(points)))
            }
            (Path::Spline(points), Dash::Solid) => self.draw_through("~", &spots(points)),
            (&Path::Arc { centre, radii, .. }, Dash::Solid) if path.is_closed() => {
                self.ellipse(["c", "e"], centre, radii, spot)
            }
            (&Path::Arc { centre, radii, start, sweep }, Dash::Solid)
                if radii.x == radii.y && radii.x * sweep >= 1.0 =>
            {
                // `Da` runs counterclockwise as seen, against tpic. Quarters keep its two ends
                // apart.
                let parts = (sweep / FRAC_PI_2).ceil();
                let on_arc = |part: u8| {
                    spot(
                        centre
                            + Vec2::from_angle(start + sweep * f64::from(part) / parts) * radii.x,
                    )
                };
                (0..parts as u8).for_each(|part| {
                    self.draw_through("a", &[on_arc(part + 1), spot(centre), on_arc(part)])
                });
            }
            _ => {
                for dash in pen.dashes(path) {
                    spots(&dash)
                        .windows(dash.len().clamp(1, 2))
                        .for_each(|leg| self.draw_through("l", leg));
                }
            }
        }
    }
}

/// A polygon without the repeat of its first corner.
fn open(mut corners: Vec<Spot>) -> Vec<Spot> {
    if corners.len() > 2 && corners.first() == corners.last() {
        corners.pop();
    }
    corners
}
