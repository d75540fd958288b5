//! The `D` commands.

use std::f64::consts::TAU;

use dvitrip_driver::{Cause, Diagnostic};

use super::{Fault, Line, Postprocessor};
use crate::page::{BLACK, Drawn, Mark, Place, Raster, Rgb, What};

type Point = [f64; 2];

/// Part of an ellipse, in radians clockwise as seen.
fn arc(centre: Point, radii: Point, start: f64, sweep: f64) -> Vec<Point> {
    let at = |step: u8| start + sweep * f64::from(step) / 200.0;
    (0..=200)
        .map(|step| [centre[0] + radii[0] * at(step).cos(), centre[1] + radii[1] * at(step).sin()])
        .collect()
}

/// Straight to the middle of the first leg, a parabola about each corner, and straight to the end.
fn spline(points: &[Point]) -> Vec<Point> {
    let bends = points.windows(3).flat_map(|p| {
        (0..=32).map(|step| f64::from(step) / 32.0).map(move |t| {
            [0, 1].map(|i| {
                p[1][i]
                    + (p[0][i] - p[1][i]) * (1.0 - t).powi(2) / 2.0
                    + (p[2][i] - p[1][i]) * t * t / 2.0
            })
        })
    });
    points.first().copied().into_iter().chain(bends).chain(points.last().copied()).collect()
}

impl Postprocessor<'_, '_> {
    pub(super) fn draw(&mut self, line: &mut Line<'_>) -> Result<(), Fault> {
        let command = line.letter().ok_or_else(|| line.lacks("a drawing command"))?;
        if command == b'F' {
            self.fill = Some(line.color()?.unwrap_or(BLACK));
            return Ok(());
        } else if !b"lcCeEa~pPftR".contains(&command) {
            let name = command.escape_ascii();
            let message = format!("`D{name}` is for some other device, and draws nothing");
            let warning = Diagnostic::warning("troff.drawing", message);
            self.passed_over.push(warning.caused_by(Cause::Unsupported));
            return Ok(());
        }
        if command == b'l' {
            // Classic troff adds the character to draw with.
            line.0 = line.0.trim_ascii_end().strip_suffix(b" .").unwrap_or(line.0);
        }
        let arguments = line.integers()?;
        // The arguments lead from point to point; an odd one out leads across.
        let step = |point: &mut [i64; 2], pair: &[i64]| {
            *point = [point[0] + pair[0], point[1] + pair.get(1).unwrap_or(&0)];
            Some(*point)
        };
        let corners: Vec<_> = [self.position]
            .into_iter()
            .chain(arguments.chunks(2).scan(self.position, step))
            .collect();
        let points: Vec<Point> = corners.iter().map(|corner| corner.map(|n| n as f64)).collect();
        let mut end = corners[corners.len() - 1];
        let pairs = !arguments.is_empty() && arguments.len() % 2 == 0;
        match (command, &arguments[..]) {
            (b't', &[n] | &[n, _]) => (self.thickness, end[1]) = (n, self.position[1]),
            (b'f', &[n] | &[n, _]) => {
                (self.fill, end[1]) = (
                    (0..=1000).contains(&n).then(|| [(255 - (n * 255 + 500) / 1000) as u8; 3]),
                    self.position[1],
                )
            }
            (b'l', [_, _]) => self.stroke(points)?,
            (b'~', _) if pairs => self.stroke(spline(&points))?,
            (b'p', _) if pairs => self.stroke([&points[..], &points[..1]].concat())?,
            (b'P', &[w, 0, 0, h, back, 0] | &[0, h, w, 0, 0, back])
                if Raster::is_ink(self.paint())
                    && back == -(arguments[0] + arguments[1])
                    && !self.is_grey() =>
            {
                self.rule([w, h], self.paint())?;
            }
            (b'P', _) if pairs => self.solid(points)?,
            (b'R', &[w, h]) => self.rule([w, h], self.color)?,
            (b'c' | b'C', &[width] | &[width, _]) | (b'e' | b'E', &[width, _]) => {
                let radii = [width, if command | 32 == b'c' { width } else { arguments[1] }]
                    .map(|n| n as f64 / 2.0);
                let outline = arc([points[0][0] + radii[0], points[0][1]], radii, 0.0, TAU);
                if command.is_ascii_uppercase() {
                    self.solid(outline)?
                } else {
                    self.stroke(outline)?
                }
                end[1] = self.position[1];
            }
            (b'a', &[a, b, c, d]) => {
                let (start, stop) = ((-b as f64).atan2(-a as f64), (d as f64).atan2(c as f64));
                self.stroke(arc(
                    points[1],
                    [(a as f64).hypot(b as f64); 2],
                    start,
                    -(start - stop).rem_euclid(TAU),
                ))?;
            }
            _ => {
                return Err((
                    "troff.drawing",
                    format!(
                        "`D{}` cannot have {} argument(s)",
                        char::from(command),
                        arguments.len()
                    ),
                ));
            }
        }
        self.position = end;
        Ok(())
    }

    fn paint(&self) -> Rgb {
        self.fill.unwrap_or(self.color)
    }

    fn is_grey(&self) -> bool {
        matches!(self.paint(), [r, g, b] if r == g && g == b && r != 0)
    }

    fn pixels(&self, units: f64) -> f64 {
        units * f64::from(self.reading.dpi) / self.device.res as f64
    }

    /// In pixels from the DVI origin, whose own row lies above its baseline.
    fn on_page(&self, points: Vec<Point>) -> Vec<Vec<Point>> {
        let inch = self.device.res as f64;
        vec![
            points
                .into_iter()
                .map(|[x, y]| [self.pixels(x - inch), self.pixels(y - inch) + 1.0])
                .collect(),
        ]
    }

    /// Counts a figure against the limits, by its points and by the box that it is painted in.
    fn weigh(&mut self, points: &[Point], pen: f64) -> Result<(), Fault> {
        self.weight += points.len() / 8;
        let [width, height] = [0, 1].map(|i| {
            let along = || points.iter().map(|point| point[i]);
            let span = along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min);
            (self.pixels(span) + pen).clamp(0.0, 11.0 * f64::from(self.reading.dpi))
        });
        let steps =
            if self.reading.paints { 2.0 * (width + points.len() as f64) * height } else { 0.0 };
        self.reading.spend(steps as i64, 0).map_err(|passed| (passed.clause, passed.message))
    }

    fn stroke(&mut self, points: Vec<Point>) -> Result<(), Fault> {
        let pen = self.pixels(if self.thickness < 0 {
            self.device.em(self.size) * 0.04
        } else {
            self.thickness as f64
        });
        self.weigh(&points, pen)?;
        self.push(Mark::figure(
            Drawn::Stroke { paths: self.on_page(points), pen },
            self.color,
            None,
        ))
    }

    fn solid(&mut self, points: Vec<Point>) -> Result<(), Fault> {
        self.weigh(&points, 0.0)?;
        self.push(Mark::figure(Drawn::Fill(self.on_page(points)), self.paint(), None))
    }

    /// An upright rectangle from the current position, whose sides may be negative.
    fn rule(&mut self, [width, height]: [i64; 2], color: Rgb) -> Result<(), Fault> {
        // Black on white is painted many pixels at a time, and is not worth counting.
        self.has_color |= color != BLACK;
        if self.has_color {
            self.weigh(&[[0.0; 2], [width as f64, height as f64]], 0.0)?;
        }
        let size = Place { units: Some([width.abs() as f64, height.abs() as f64]), pixels: None };
        self.push(Mark {
            what: What::Rule(size),
            at: self.place([self.position[0] + width.min(0), self.position[1] + height.max(0)]),
            color,
        })
    }
}
