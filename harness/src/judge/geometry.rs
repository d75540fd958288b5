//! Judges figures by what a case says must be seen. It asks only what the specials' texts fix.

use dvitrip_corpus::{Pattern, Point, Sight};

use super::color::hex;
use super::{ANY_COMMAND, ExpectedPage, Flaw, Kind};
use crate::page::{Easel, Ink, Raster, Rect};

/// How far a line or an edge may lie from its place, in inches and at the least in pixels.
const POSITION: (f64, f64) = (0.01, 3.0);
/// How far a pen's width may be off: pixels, and a share of the width.
const WIDTH: (f64, f64) = (2.0, 0.1);
/// The share by which a dash or the distance between dots may be off.
const PITCH: f64 = 0.25;

pub fn bounds(points: &[Point]) -> Rect {
    points
        .iter()
        .map(|point| Rect::at(point.map(|n| n.round() as i64), [1, 1]))
        .reduce(Rect::join)
        .unwrap_or_default()
}

fn closed(outline: &[Point]) -> Vec<Point> {
    outline.iter().chain(outline.first()).copied().collect()
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Points a pixel apart along a path, each with the direction across it.
fn stations(path: &[Point]) -> Vec<(Point, Point)> {
    let (mut stations, mut ahead) = (Vec::new(), 0.0);
    for leg in path.windows(2) {
        let length = distance(leg[0], leg[1]);
        let along = [0, 1].map(|i| (leg[1][i] - leg[0][i]) / length);
        while ahead < length {
            stations.push(([0, 1].map(|i| leg[0][i] + along[i] * ahead), [-along[1], along[0]]));
            ahead += 1.0;
        }
        ahead -= length;
    }
    stations
}

/// The ends and sharp corners of a path, where caps and mitres reach out.
fn corners(path: &[Point]) -> impl Iterator<Item = Point> + '_ {
    let heading = |a: Point, b: Point| (b[1] - a[1]).atan2(b[0] - a[0]);
    let sharp = path
        .windows(3)
        .filter(move |p| (heading(p[0], p[1]) - heading(p[1], p[2])).cos() < 0.9)
        .map(|p| p[1]);
    sharp.chain(path.first().copied()).chain(path.last().copied())
}

/// The start and the length of each run of `true`.
fn runs(series: impl IntoIterator<Item = bool>) -> Vec<(usize, usize)> {
    let mut runs: Vec<(usize, usize)> = Vec::new();
    for (index, _) in series.into_iter().enumerate().filter(|(_, on)| *on) {
        match runs.last_mut() {
            Some((start, length)) if *start + *length == index => *length += 1,
            _ => runs.push((index, 1)),
        }
    }
    runs
}

fn median(values: impl IntoIterator<Item = usize>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_unstable();
    values.get(values.len() / 2).map_or(0.0, |&value| value as f64)
}

pub struct Scene<'a> {
    raster: &'a Raster,
    page: &'a ExpectedPage,
    easel: Easel,
    tolerance: f64,
}

impl<'a> Scene<'a> {
    pub fn new(raster: &'a Raster, page: &'a ExpectedPage, origin: [i64; 2], dpi: u32) -> Self {
        let easel = Easel { size: raster.size(), origin, ..Easel::letter(dpi) };
        Self { raster, page, easel, tolerance: (POSITION.0 * f64::from(dpi)).max(POSITION.1) }
    }

    /// Clears a polygon, or a line drawn with `pen`, from ink whose top left pixel is at `corner`.
    fn clear(&self, ink: &mut Ink, corner: [i64; 2], points: &[Point], pen: Option<f64>) {
        if let Some((at, shape)) = self.easel.cover(points, pen) {
            ink.remove(&shape, [at[0] - corner[0], at[1] - corner[1]]);
        }
    }

    fn clear_line(&self, ink: &mut Ink, corner: [i64; 2], path: &[Point], width: f64) {
        let margin = 2.0 * self.tolerance + WIDTH.0;
        // Leg by leg: one wide stroke along many short legs would have holes.
        path.windows(2)
            .for_each(|leg| self.clear(ink, corner, leg, Some(width * (1.0 + WIDTH.1) + margin)));
        corners(path).for_each(|at| self.clear(ink, corner, &[at], Some(2.0 * width + margin)));
    }

    /// Removes the ink that the figures may have left.
    pub fn excuse(&self, rest: &mut Ink) {
        for sight in &self.page.sights {
            let (outline, width) = match sight {
                Sight::Line { path, width, .. } => {
                    self.clear_line(rest, [0; 2], path, *width);
                    continue;
                }
                Sight::Curve { hull, width, .. } => (hull, *width),
                Sight::Area { outline, .. } | Sight::Anything(outline) => (outline, 0.0),
                Sight::Ink(_) | Sight::Clear(_) | Sight::Color { .. } => continue,
            };
            self.clear(rest, [0; 2], outline, None);
            self.clear_line(rest, [0; 2], &closed(outline), width);
        }
        let leeway =
            self.page.sketches.iter().flat_map(|sketch| sketch.leeway(self, self.easel.origin));
        leeway.for_each(|area| rest.fill(area, false));
    }

    /// The pixels by which another driver's splines and caps may leave a figure of this size.
    pub fn room(&self, area: Rect) -> i64 {
        let [width, height] = area.size();
        3 * self.tolerance as i64 + width.max(height) / 20
    }

    /// A figure's area on the sheet, with that room around it.
    pub fn near(&self, area: Rect) -> Rect {
        area.moved(self.easel.origin).grown(self.room(area))
    }

    /// `marks` are the extents of the glyphs and rules that must be visible.
    pub fn check(&self, marks: impl Iterator<Item = Rect> + Clone) -> Result<(), Flaw> {
        for sight in &self.page.sights {
            let (points, result): (&[Point], _) = match sight {
                Sight::Line { path, width, pattern } => (path, self.line(path, *width, *pattern)),
                Sight::Curve { hull, width, broken } => (hull, self.curve(hull, *width, *broken)),
                Sight::Area { outline, coverage } => {
                    let seen = self.coverage(outline, marks.clone());
                    let [low, high] =
                        [coverage.start().max(0.0), coverage.end().min(1.0)].map(|n| n * 100.0);
                    let text = format!(
                        "the area at {} should be {low:.0}% to {high:.0}% ink, but is {:.1}%",
                        self.place(outline[0]),
                        seen * 100.0
                    );
                    (outline, if coverage.contains(&seen) { Ok(()) } else { Err(text) })
                }
                Sight::Anything(_) => continue,
                Sight::Ink(at) | Sight::Clear(at) => {
                    let wanted = matches!(sight, Sight::Ink(_));
                    let text = format!(
                        "{} should be {}",
                        self.place(*at),
                        if wanted { "inked, but is blank" } else { "blank, but is inked" }
                    );
                    (
                        std::slice::from_ref(at),
                        if (self.darkness(*at) > 0.5) == wanted { Ok(()) } else { Err(text) },
                    )
                }
                Sight::Color { at, rgb, tolerance } => {
                    let [x, y] = self.pixel(*at);
                    let seen = self.raster.color(x, y);
                    let text = format!(
                        "the colour at {} should be {}, but is {}",
                        self.place(*at),
                        hex(*rgb),
                        hex(seen)
                    );
                    (
                        std::slice::from_ref(at),
                        if (0..3).all(|i| seen[i].abs_diff(rgb[i]) <= *tolerance) {
                            Ok(())
                        } else {
                            Err(text)
                        },
                    )
                }
            };
            result.map_err(|text| {
                Flaw::new(Kind::Figure, ANY_COMMAND, text)
                    .at(bounds(points).moved(self.easel.origin))
            })?;
        }
        Ok(())
    }

    fn pixel(&self, at: Point) -> [i64; 2] {
        [0, 1].map(|i| at[i].floor() as i64 + self.easel.origin[i])
    }

    fn place(&self, [x, y]: Point) -> String {
        format!("({x:.0}, {y:.0}) px from the origin")
    }

    fn darkness(&self, at: Point) -> f64 {
        let [x, y] = self.pixel(at);
        self.raster.darkness(x, y)
    }

    /// The mean darkness inside a polygon, away from its edge, from lines and from text.
    fn coverage(&self, outline: &[Point], marks: impl Iterator<Item = Rect>) -> f64 {
        let Some((corner, mut inside)) = self.easel.cover(outline, None) else { return f64::NAN };
        self.clear_line(&mut inside, corner, &closed(outline), 0.0);
        for sight in &self.page.sights {
            if let Sight::Line { path, width, .. } = sight {
                self.clear_line(&mut inside, corner, path, *width);
            }
        }
        marks.for_each(|extent| inside.fill(extent.moved(corner.map(|n| -n)), false));
        let ink = match self.raster.rgb {
            None => self.raster.ink.shared(&inside, corner) as f64,
            Some(_) => inside
                .pixels(0)
                .map(|[x, y]| self.raster.darkness(corner[0] + x, corner[1] + y))
                .sum(),
        };
        ink / inside.count() as f64
    }

    fn line(&self, path: &[Point], width: f64, pattern: Pattern) -> Result<(), String> {
        let shaded =
            self.page.sights.iter().any(
                |sight| matches!(sight, Sight::Area { coverage, .. } if *coverage.start() > 0.0),
            );
        let (reach, dark) = (
            (width / 2.0 + self.tolerance + WIDTH.0).ceil() as i32,
            if shaded { 0.85 } else { 0.5 },
        );
        let stations = stations(path);
        // The longest stretch of ink across the path at each station, in half pixels.
        let across = |&(at, normal): &(Point, Point)| {
            let inked = (-2 * reach..=2 * reach).map(|step| {
                self.darkness([0, 1].map(|i| at[i] + normal[i] * f64::from(step) / 2.0)) > dark
            });
            runs(inked).into_iter().map(|(_, length)| length).max().unwrap_or(0)
        };
        let widths: Vec<_> = stations.iter().map(across).collect();
        let (name, inked) = (
            format!("the line from {}", self.place(path[0])),
            runs(widths.iter().map(|&width| width > 0)),
        );
        let gap = match pattern {
            Pattern::Solid => width + self.tolerance,
            Pattern::Dashed(length) | Pattern::Dotted(length) => 2.5 * length,
        };
        if let Some(&(start, length)) = runs(widths.iter().map(|&width| width == 0))
            .iter()
            .find(|(_, length)| *length as f64 > gap)
        {
            return Err(if inked.is_empty() {
                format!("{name} is missing")
            } else {
                format!("{name} has no ink for {length} px from {}", self.place(stations[start].0))
            });
        }
        let stroke = median(inked.iter().map(|&(_, length)| length));
        match pattern {
            Pattern::Dashed(_) | Pattern::Dotted(_) if inked.len() < 3 => {
                return Err(format!("{name} should be broken, but is solid"));
            }
            // Caps add up to the pen's width to each dash.
            Pattern::Dashed(length)
                if !(length * (1.0 - PITCH)..=length * (1.0 + PITCH) + width).contains(&stroke) =>
            {
                return Err(format!(
                    "{name} should have dashes of {length:.0} px, but they are {stroke:.0} px"
                ));
            }
            Pattern::Dotted(length) => {
                let pitch = median(inked.windows(2).map(|pair| pair[1].0 - pair[0].0));
                return match (
                    (pitch / length - 1.0).abs() <= PITCH,
                    stroke <= (2.0 * width + WIDTH.0).max(length / 3.0),
                ) {
                    (true, true) => Ok(()),
                    (false, _) => Err(format!(
                        "{name} should have a dot every {length:.0} px, but has one every {pitch:.0} px"
                    )),
                    (true, false) => {
                        Err(format!("{name} should have dots, but has dashes of {stroke:.0} px"))
                    }
                };
            }
            Pattern::Solid | Pattern::Dashed(_) => {}
        }
        let seen = median(widths.into_iter().filter(|&width| width > 0)) / 2.0;
        let slack = WIDTH.0 + WIDTH.1 * width;
        // Beside a shade, only the outer edge shows, and ink beyond that is stray.
        if seen < width - slack || !shaded && seen > width + slack {
            return Err(format!("{name} should be {width:.1} px wide, but is {seen:.1} px"));
        }
        Ok(())
    }

    fn curve(&self, hull: &[Point], width: f64, broken: bool) -> Result<(), String> {
        let area = self.near(bounds(hull));
        let ink = self.raster.ink.crop(area);
        let reach = if broken { f64::from(self.easel.dpi) / 4.0 } else { width + self.tolerance };
        let mut ends = Vec::new();
        for end in [hull[0], hull[hull.len() - 1]] {
            let zone = Rect::at(self.pixel(end), [1, 1])
                .grown(reach.ceil() as i64)
                .moved(area.corner().map(|n| -n));
            let seed = ink.crop(zone).pixels(0).next().ok_or_else(|| {
                format!("the curve should end at {}, but has no ink there", self.place(end))
            })?;
            ends.push([zone.left + seed[0], zone.top + seed[1]]);
        }
        let mut rest = ink.clone();
        let (_, first) = rest.take_shape(ends[0]);
        // No curve inside a hull is longer than the way round it, or shorter than its chord.
        let (chord, way) = (
            distance(hull[0], hull[hull.len() - 1]),
            hull.windows(2).map(|leg| distance(leg[0], leg[1])).sum::<f64>(),
        );
        let (slack, pixels) = (WIDTH.0 + WIDTH.1 * width, first.count() as f64);
        match (broken, rest.get(ends[1][0], ends[1][1])) {
            (true, false) => Err("the curve should be broken, but is solid".into()),
            (false, true) => Err("the curve should be solid, but is broken".into()),
            (false, false)
                if !(chord * (width - slack)..=way * (width + slack)).contains(&pixels) =>
            {
                Err(format!(
                    "the curve has {pixels} px of ink, which no curve with a pen of {width:.1} px has"
                ))
            }
            _ => Ok(()),
        }
    }
}
