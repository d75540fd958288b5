//! The `D` commands.

use std::f64::consts::TAU;

use dvitrip_driver::{Cause, Diagnostic};

use super::{Fault, Line, Paint, Postprocessor, Source};
use crate::model::{self, Axis, BLACK, Mark, Path, Place, Raster, Rect, Shape, point};
use crate::tolerance::{DEFAULT_PEN_EMS, SPLINE_SHARE};

type Point = model::Point<f64>;

/// The thickness of a line that follows the size, in the ems that groff's own programs take.
const USUAL_PEN: f64 = 0.04;
const FOREIGN: &str = "a `D` command is one device's own";

/// Part of an ellipse, in radians clockwise as seen.
fn arc(centre: Point, radii: Point, start: f64, sweep: f64) -> Vec<Point> {
    let at = |step: u8| start + sweep * f64::from(step) / 200.0;
    (0..=200)
        .map(|step| centre + point(radii.x * at(step).cos(), radii.y * at(step).sin()))
        .collect()
}

/// Straight to the middle of the first leg, a parabola about each corner, and straight to the end.
fn spline(points: &[Point]) -> Vec<Point> {
    let bends = points.windows(3).flat_map(|p| {
        (0..=32).map(|step| f64::from(step) / 32.0).map(move |t| {
            p[1] + (p[0] - p[1]) * ((1.0 - t).powi(2) / 2.0) + (p[2] - p[1]) * (t * t / 2.0)
        })
    });
    points.first().copied().into_iter().chain(bends).chain(points.last().copied()).collect()
}

impl Postprocessor<'_, '_> {
    pub(super) fn draw(&mut self, line: &mut Line<'_>) -> Result<(), Fault> {
        let command = line.letter().ok_or_else(|| line.lacks("a drawing command"))?;
        if command == b'F' {
            self.fill = line.color()?;
            return Ok(());
        } else if !b"lcCeEa~pPftR".contains(&command) {
            let name = command.escape_ascii();
            let message = format!("`D{name}` is for some other device, and draws nothing");
            let warning = Diagnostic::warning("troff.drawing", message);
            self.passed_over.push(warning.caused_by(Cause::Unsupported));
            self.unsettle(Some(FOREIGN));
            return Ok(());
        }
        if command == b'l' {
            // Classic troff adds the character to draw with.
            line.0 = line.0.trim_ascii_end().strip_suffix(b" .").unwrap_or(line.0);
        }
        let arguments = line.integers()?;
        // The arguments lead from point to point; an odd one out leads across.
        let step = |at: &mut model::Point, pair: &[i64]| {
            *at = *at + point(pair[0], *pair.get(1).unwrap_or(&0));
            Some(*at)
        };
        let mut corners = vec![self.position];
        corners.extend(arguments.chunks(2).scan(self.position, step));
        let points: Vec<Point> = corners.iter().map(|corner| corner.to_f64()).collect();
        let mut end = corners[corners.len() - 1];
        let pairs = !arguments.is_empty() && arguments.len() % 2 == 0;
        match (command, &arguments[..]) {
            (b't', &[n] | &[n, _]) => {
                (self.thickness, self.doubts.has_old_pen, end.y) = (n, false, self.position.y);
            }
            (b'f', &[n] | &[n, _]) => {
                let grey =
                    || Paint { rgb: [(255 - (n * 255 + 500) / 1000) as u8; 3], has_inks: false };
                self.fill = if (0..=1000).contains(&n) { grey() } else { self.color };
                (self.doubts.across, end.y) = (Some("`Df` may move"), self.position.y);
            }
            (b'l', [_, _]) => self.stroke(points, 0.0)?,
            (b'~', _) if pairs => {
                let side = Rect::around(points.iter().copied()).size().longer();
                self.stroke(spline(&points), SPLINE_SHARE * side as f64)?;
            }
            (b'p', _) if pairs => self.stroke([&points[..], &points[..1]].concat(), 0.0)?,
            (b'P', &[w, 0, 0, h, back, 0] | &[0, h, w, 0, 0, back])
                if Raster::is_ink(self.fill.rgb)
                    && back == -(arguments[0] + arguments[1])
                    && !self.is_grey() =>
            {
                self.rule(point(w, h), self.fill)?;
            }
            (b'P', _) if pairs => self.solid(points)?,
            (b'R', &[w, h]) => {
                self.unsettle((!self.device.is_dvi).then_some(FOREIGN));
                self.rule(point(w, h), self.color)?;
            }
            (b'c' | b'C', &[width] | &[width, _]) | (b'e' | b'E', &[width, _]) => {
                let radii = point(width, if command | 32 == b'c' { width } else { arguments[1] })
                    .map(|n| n as f64 / 2.0);
                let outline = arc(points[0] + point(radii.x, 0.0), radii, 0.0, TAU);
                match command.is_ascii_uppercase() {
                    true => self.solid(outline)?,
                    false => self.stroke(outline, 0.0)?,
                }
                if command == b'E' {
                    self.doubts.down = Some("`DE` may move down");
                }
                end.y = self.position.y;
            }
            (b'a', &[a, b, c, d]) => {
                let (start, stop) = ((-b as f64).atan2(-a as f64), (d as f64).atan2(c as f64));
                let [first, last] = [point(a, b), point(c, d)].map(|leg| leg.to_f64().length());
                self.unsettle((end == self.position).then_some("an arc ends where it starts"));
                let sweep = -(start - stop).rem_euclid(TAU);
                // A postprocessor moves the centre until both ends lie on the circle.
                let room = 2.0 * (first - last).abs();
                self.stroke(arc(points[1], Point::splat(first), start, sweep), room)?;
            }
            _ => {
                let (name, count) = (char::from(command), arguments.len());
                return Err((
                    "troff.drawing",
                    format!("`D{name}` cannot have {count} argument(s)"),
                ));
            }
        }
        self.position = end;
        Ok(())
    }

    fn is_grey(&self) -> bool {
        matches!(self.fill.rgb, [r, g, b] if r == g && g == b && r != 0)
    }

    fn pixels(&self, units: f64) -> f64 {
        units * f64::from(self.reading.dpi) / self.device.res as f64
    }

    /// In pixels from the DVI origin, whose own row lies above its baseline.
    fn on_page(&self, points: Vec<Point>) -> Vec<Vec<Point>> {
        let inch = self.device.res as f64;
        let pixels = |at: Point| at.map(|n| self.pixels(n - inch)) + point(0.0, 1.0);
        vec![points.into_iter().map(pixels).collect()]
    }

    /// Counts a figure against the limits, by its points and by the box that it is painted in.
    fn weigh(&mut self, points: &[Point], pen: f64) -> Result<(), Fault> {
        self.weight += points.len() / 8;
        let [width, height] = Axis::BOTH.map(|axis| {
            let along = || points.iter().map(|point| point[axis]);
            let span = along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min);
            (self.pixels(span) + pen).clamp(0.0, 11.0 * f64::from(self.reading.dpi))
        });
        let steps =
            if self.reading.paints { 2.0 * (width + points.len() as f64) * height } else { 0.0 };
        self.reading.spend(steps as i64, 0).map_err(|passed| (passed.clause, passed.message))
    }

    /// `room` is the units by which another course may lie beside these points.
    fn stroke(&mut self, points: Vec<Point>, room: f64) -> Result<(), Fault> {
        let (em, given) =
            (self.pixels(self.device.em(self.size)), self.pixels(self.thickness as f64));
        let [least, most] = DEFAULT_PEN_EMS.map(|ems| ems * em);
        let (pen, pens) = match self.thickness {
            ..0 => (USUAL_PEN * em, [least, most]),
            _ if self.doubts.has_old_pen => (given, [least.min(given), most.max(given)]),
            _ => (given, [given; 2]),
        };
        self.weigh(&points, pen)?;
        let path = Path { lines: self.on_page(points), pen: Some(pen), shade: None };
        let (inch, room) = (f64::from(self.reading.dpi), self.pixels(room));
        // That also bounds the work of judging it.
        let is_wide = pens[1].max(room) > inch;
        self.unsettle(is_wide.then_some("a line is thicker than an inch, or its course as vague"));
        let (pens, room) = (Some(pens.map(|pen| pen.clamp(0.0, inch))), room.min(inch));
        let source = Source { pens, room, ..Source::of(self.color) };
        self.push(Mark::path(path, self.color.rgb), source)
    }

    fn solid(&mut self, points: Vec<Point>) -> Result<(), Fault> {
        self.weigh(&points, 0.0)?;
        let path = Path { lines: self.on_page(points), pen: None, shade: None };
        self.push(Mark::path(path, self.fill.rgb), Source::of(self.fill))
    }

    /// An upright rectangle from the current position, whose sides may be negative.
    fn rule(&mut self, size: model::Point, paint: Paint) -> Result<(), Fault> {
        // Black on white is painted many pixels at a time, and is not worth counting.
        self.has_color |= paint.rgb != BLACK;
        if self.has_color {
            self.weigh(&[Point::default(), size.to_f64()], 0.0)?;
        }
        let at = self.place(self.position + point(size.x.min(0), size.y.max(0)));
        let shape = Shape::Rule(Place::units(size.map(i64::abs).to_f64()));
        self.push(Mark::new(shape, at, paint.rgb), Source::of(paint))
    }
}
