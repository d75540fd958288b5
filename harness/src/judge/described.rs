//! Judges figures by what a case says must be seen. It asks only what the specials' texts fix.

use dvitrip_corpus::{FigureCheck, Pattern};

use crate::expect::ExpectedPage;
use crate::model::{self, Ink, PlacedInk, Raster, Rect, Sheet, point};
use crate::outcome::{ANY_COMMAND, Fault, FigureFault, Flaw, LineFault};
use crate::tolerance::{
    CURVE_END_INCHES, DOT_PARTS, INK, INK_BESIDE_SHADE, LONGEST_GAP, PEN_PIXELS, PEN_SHARE, PITCH,
    figure_room, line_slack, link_border, pen_slack, sharp_corners,
};

/// In pixels from the DVI origin.
type Point = model::Point<f64>;

fn points(points: &[dvitrip_corpus::Point]) -> Vec<Point> {
    points.iter().map(|&at| at.into()).collect()
}

pub fn bounds(outline: &[dvitrip_corpus::Point]) -> Rect {
    Rect::around(points(outline))
}

/// Whether a case says what a page's figures must look like.
pub fn is_described(page: &ExpectedPage) -> bool {
    page.checks.iter().any(|check| !matches!(check, FigureCheck::Anything(_)))
}

/// The parts of a page in which a case allows anything.
pub fn free_zones(page: &ExpectedPage) -> Vec<Rect> {
    let zones = page.checks.iter().filter_map(|check| match check {
        FigureCheck::Anything(outline) => Some(bounds(outline)),
        _ => None,
    });
    zones.collect()
}

fn closed(outline: &[Point]) -> Vec<Point> {
    outline.iter().chain(outline.first()).copied().collect()
}

/// Points a pixel apart along a path, each with the direction across it.
fn stations(path: &[Point]) -> Vec<(Point, Point)> {
    let (mut stations, mut ahead) = (Vec::new(), 0.0);
    for leg in path.windows(2) {
        let length = (leg[1] - leg[0]).length();
        let along = (leg[1] - leg[0]).map(|n| n / length);
        while ahead < length {
            stations.push((leg[0] + along * ahead, point(-along.y, along.x)));
            ahead += 1.0;
        }
        ahead -= length;
    }
    stations
}

/// The ends and sharp corners of a path, where caps and mitres reach out.
fn corners(path: &[Point]) -> impl Iterator<Item = Point> + '_ {
    sharp_corners(path).map(|(at, _)| at).chain(path.first().copied()).chain(path.last().copied())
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

/// A page and its picture, in which figures are judged.
pub struct Scene<'a> {
    pub raster: &'a Raster,
    pub page: &'a ExpectedPage,
    pub sheet: Sheet,
    /// Pixels by which a line or an edge may be off.
    tolerance: f64,
}

impl<'a> Scene<'a> {
    pub fn new(raster: &'a Raster, page: &'a ExpectedPage, origin: model::Point, dpi: u32) -> Self {
        let sheet = Sheet { size: raster.size(), origin, ..Sheet::letter(dpi) };
        Self { raster, page, sheet, tolerance: line_slack(dpi) }
    }

    /// Clears a polygon, or a line drawn with `pen`, from ink whose top left pixel is at `corner`.
    fn clear(&self, ink: &mut Ink, corner: model::Point, points: &[Point], pen: Option<f64>) {
        if let Some(cover) = self.sheet.cover(points, pen) {
            ink.remove(&cover.ink, cover.corner - corner);
        }
    }

    fn clear_line(&self, ink: &mut Ink, corner: model::Point, path: &[Point], width: f64) {
        let margin = 2.0 * self.tolerance + PEN_PIXELS;
        // Leg by leg: one wide stroke along many short legs would have holes.
        path.windows(2)
            .for_each(|leg| self.clear(ink, corner, leg, Some(width * (1.0 + PEN_SHARE) + margin)));
        corners(path).for_each(|at| self.clear(ink, corner, &[at], Some(2.0 * width + margin)));
    }

    /// Removes the ink that figures and the borders of links may have left.
    pub fn excuse(&self, rest: &mut Ink) {
        let corner = point(0, 0);
        for check in &self.page.checks {
            let (outline, width) = match check {
                FigureCheck::Line { path, width, .. } => {
                    self.clear_line(rest, corner, &points(path), *width);
                    continue;
                }
                FigureCheck::Curve { hull, width, .. } => (points(hull), *width),
                FigureCheck::Area { outline, .. } | FigureCheck::Anything(outline) => {
                    (points(outline), 0.0)
                }
                FigureCheck::Ink(_) | FigureCheck::Clear(_) | FigureCheck::Color { .. } => continue,
            };
            self.clear(rest, corner, &outline, None);
            self.clear_line(rest, corner, &closed(&outline), width);
        }
        self.page
            .figures
            .iter()
            .flat_map(|figure| self.leeway(figure))
            .for_each(|area| rest.fill(area, false));
        for area in self.page.framed() {
            let zone = area.moved(self.sheet.origin).grown(link_border(self.sheet.dpi));
            // Only a border reaches along all of a link.
            let ink = rest.crop(zone);
            if ink.extent().size().x >= area.size().x && ink.count() >= area.size().x as u64 {
                rest.fill(zone, false);
            }
        }
    }

    /// A figure's area on the sheet, with the room that another driver may need around it.
    pub fn near(&self, area: Rect) -> Rect {
        area.moved(self.sheet.origin).grown(figure_room(area, self.sheet.dpi))
    }

    /// `marks` are the extents of the glyphs and rules that must be visible.
    pub fn check(&self, marks: impl Iterator<Item = Rect> + Clone) -> Result<(), Flaw> {
        for check in &self.page.checks {
            let course = match check {
                FigureCheck::Line { path: course, .. }
                | FigureCheck::Curve { hull: course, .. }
                | FigureCheck::Area { outline: course, .. } => points(course),
                FigureCheck::Ink(at) | FigureCheck::Clear(at) | FigureCheck::Color { at, .. } => {
                    points(&[*at])
                }
                FigureCheck::Anything(_) => continue,
            };
            let mut at = course[0];
            let fault = match *check {
                FigureCheck::Line { width, pattern, .. } => {
                    self.line(&course, width, pattern).map(FigureFault::Line)
                }
                FigureCheck::Curve { width, broken, .. } => {
                    self.curve(&course, width, broken, &mut at)
                }
                FigureCheck::Area { ref coverage, .. } => {
                    let seen = self.coverage(&course, marks.clone());
                    (!coverage.contains(&seen))
                        .then(|| FigureFault::Coverage(coverage.clone(), seen))
                }
                FigureCheck::Ink(_) => (self.darkness(at) <= INK).then_some(FigureFault::Blank),
                FigureCheck::Clear(_) => (self.darkness(at) > INK).then_some(FigureFault::Inked),
                FigureCheck::Color { rgb: expected, tolerance, .. } => {
                    let seen = self.raster.color_at(self.pixel(at));
                    (0..3)
                        .any(|i| seen[i].abs_diff(expected[i]) > tolerance)
                        .then_some(FigureFault::Color(expected, seen))
                }
                FigureCheck::Anything(_) => None,
            };
            if let Some(fault) = fault {
                return Err(Fault::Figure(at, fault)
                    .breaks(ANY_COMMAND)
                    .at(Rect::around(course).moved(self.sheet.origin)));
            }
        }
        Ok(())
    }

    fn pixel(&self, at: Point) -> model::Point {
        at.map(|n| n.floor() as i64) + self.sheet.origin
    }

    fn darkness(&self, at: Point) -> f64 {
        self.raster.darkness(self.pixel(at))
    }

    /// The mean darkness inside a polygon, away from its edge, from lines and from text.
    fn coverage(&self, outline: &[Point], marks: impl Iterator<Item = Rect>) -> f64 {
        let Some(PlacedInk { corner, ink: mut inside }) = self.sheet.cover(outline, None) else {
            return f64::NAN;
        };
        self.clear_line(&mut inside, corner, &closed(outline), 0.0);
        for check in &self.page.checks {
            if let FigureCheck::Line { path, width, .. } = check {
                self.clear_line(&mut inside, corner, &points(path), *width);
            }
        }
        marks.for_each(|extent| inside.fill(extent.moved(-corner), false));
        let ink = match self.raster.rgb {
            None => self.raster.ink.shared(&inside, corner) as f64,
            Some(_) => inside.pixels(0).map(|at| self.raster.darkness(corner + at)).sum(),
        };
        ink / inside.count() as f64
    }

    fn line(&self, path: &[Point], width: f64, pattern: Pattern) -> Option<LineFault> {
        let is_shade = |check: &_| matches!(check, FigureCheck::Area { coverage, .. } if *coverage.start() > 0.0);
        let shaded = self.page.checks.iter().any(is_shade);
        let reach = (width / 2.0 + self.tolerance + PEN_PIXELS).ceil() as i32;
        let (dark, stations) = (if shaded { INK_BESIDE_SHADE } else { INK }, stations(path));
        // The longest stretch of ink across the path at each station, in half pixels.
        let across = |&(at, normal): &(Point, Point)| {
            let inked = (-2 * reach..=2 * reach)
                .map(|step| self.darkness(at + normal * (f64::from(step) / 2.0)) > dark);
            let lengths = inked.scan(0, |length, is_inked| {
                *length = if is_inked { *length + 1 } else { 0 };
                Some(*length)
            });
            lengths.max().unwrap_or(0)
        };
        let widths: Vec<_> = stations.iter().map(across).collect();
        let [inked, gaps] =
            [true, false].map(|is_inked| runs(widths.iter().map(|&width| (width > 0) == is_inked)));
        let longest = match pattern {
            Pattern::Solid => width + self.tolerance,
            Pattern::Dashed(length) | Pattern::Dotted(length) => LONGEST_GAP * length,
        };
        if let Some(&(start, length)) = gaps.iter().find(|(_, length)| *length as f64 > longest) {
            let gap = LineFault::Gap(stations[start].0, length);
            return Some(if inked.is_empty() { LineFault::Missing } else { gap });
        }
        let stroke = median(inked.iter().map(|&(_, length)| length));
        let pitch = median(inked.windows(2).map(|pair| pair[1].0 - pair[0].0));
        let seen = median(widths.into_iter().filter(|&width| width > 0)) / 2.0;
        Some(match pattern {
            Pattern::Dashed(_) | Pattern::Dotted(_) if inked.len() < 3 => LineFault::Solid,
            // Caps add up to the pen's width to each dash.
            Pattern::Dashed(length)
                if !(length * (1.0 - PITCH)..=length * (1.0 + PITCH) + width).contains(&stroke) =>
            {
                LineFault::DashLength(length, stroke)
            }
            Pattern::Dotted(length) if (pitch / length - 1.0).abs() > PITCH => {
                LineFault::Pitch(length, pitch)
            }
            Pattern::Dotted(length)
                if stroke > (2.0 * width + PEN_PIXELS).max(length / DOT_PARTS) =>
            {
                LineFault::LongDots(stroke)
            }
            Pattern::Dotted(_) => return None,
            // Beside a shade, only the outer edge shows, and ink beyond that is stray.
            _ if seen < width - pen_slack(width) || !shaded && seen > width + pen_slack(width) => {
                LineFault::Width(width, seen)
            }
            _ => return None,
        })
    }

    /// Sets `place` to the end that lacks ink, if one does.
    fn curve(
        &self,
        hull: &[Point],
        width: f64,
        broken: bool,
        place: &mut Point,
    ) -> Option<FigureFault> {
        let area = self.near(Rect::around(hull.iter().copied()));
        let mut ink = self.raster.ink.crop(area);
        let reach = if broken {
            f64::from(self.sheet.dpi) * CURVE_END_INCHES
        } else {
            width + self.tolerance
        };
        let ends = [hull[0], hull[hull.len() - 1]];
        let seeds = ends.map(|end| {
            let zone =
                Rect::pixel(self.pixel(end)).grown(reach.ceil() as i64).moved(-area.corner());
            Some(zone.corner() + ink.crop(zone).pixels(0).next()?)
        });
        let [Some(first), Some(last)] = seeds else {
            *place = ends[usize::from(seeds[0].is_some())];
            return Some(FigureFault::NoCurveEnd);
        };
        let pixels = ink.take_shape(first).ink.count() as f64;
        // No curve inside a hull is longer than the way round it, or shorter than its chord.
        let way: f64 = hull.windows(2).map(|leg| (leg[1] - leg[0]).length()).sum();
        let possible = (ends[1] - ends[0]).length() * (width - pen_slack(width))
            ..=way * (width + pen_slack(width));
        match (broken, ink.get(last.x, last.y)) {
            (true, false) => Some(FigureFault::SolidCurve),
            (false, true) => Some(FigureFault::BrokenCurve),
            (false, false) if !possible.contains(&pixels) => {
                Some(FigureFault::CurveInk(width, pixels))
            }
            _ => None,
        }
    }
}
