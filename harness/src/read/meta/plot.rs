//! Paints a metafile's plain primitives.

use dvitrip_driver::{Diagnostic, Paper};

use super::pattern::{Pattern, SOLID, STANDARD, Settings};
use super::{Command, SIDE};
use crate::model::{BLACK, Ink, Point, Raster, Rect, Rgb, WHITE, point};
use crate::read::{Reading, Result, Sink, checked_size, limits};

const COLORS: [Rgb; 4] = [BLACK, [255, 0, 0], [0, 255, 0], [0, 0, 255]];
const LINE_WIDTHS: [i64; 4] = [0, 24, 48, 96];

/// How the square of 16384 units becomes pixels, where the file gives no page size.
#[derive(Clone, Copy, Debug)]
pub enum View {
    /// A letter page hangs from its top left corner, with whole units to a pixel.
    Letter,
    /// All of it, at the scale that a letter page would have.
    Whole,
    /// All of it, at this many pixels a side.
    Square(u32),
}

/// What a primitive covers, in pixels.
enum Shape<'a> {
    Whole,
    Polygon(&'a [Point<f64>]),
    /// Its two ends, and the pixels that its square pen reaches to each side.
    Line([Point; 2], i64),
}

#[derive(Clone, Copy, PartialEq)]
struct Brush {
    pattern: Pattern,
    color: Rgb,
    toggles: bool,
}

const PLAIN: Brush = Brush { pattern: SOLID, color: BLACK, toggles: false };

pub struct Plotter {
    size: Point,
    /// Pixels in a unit, as a fraction.
    scale: (i64, i64),
    page: Option<Raster>,
    settings: Settings,
}

impl Plotter {
    pub fn new(view: View, dpi: u32) -> Self {
        let mut plotter = Self {
            size: Point::default(),
            scale: (1, 1),
            page: None,
            settings: Settings::default(),
        };
        plotter.fit(Paper::LETTER.pixels(dpi).into());
        match view {
            View::Letter => {}
            View::Whole => plotter.size = Point::splat(plotter.pixels(SIDE)),
            View::Square(side) => {
                (plotter.size, plotter.scale) = (Point::splat(side.into()), (side.into(), SIDE))
            }
        }
        plotter
    }

    fn fit(&mut self, size: Point<u32>) {
        let longest = i64::from(size.x.max(size.y).max(1));
        self.size = size.map(i64::from);
        self.scale = if longest <= SIDE { (1, SIDE / longest) } else { (longest, SIDE) };
    }

    fn pixels(&self, units: i64) -> i64 {
        units * self.scale.0 / self.scale.1
    }

    fn pixel(&self, x: i64, y: i64) -> Point {
        point(self.pixels(x), self.pixels(SIDE - 1 - y))
    }

    fn sheet(&mut self, reading: &mut Reading<'_>, at: usize) -> Result<&mut Raster> {
        let mut size = Point::default();
        if reading.paints && self.page.is_none() {
            size = checked_size(self.size.x as u64, self.size.y as u64, at)?;
            reading.spend(size.area() / 128, at)?;
        }
        Ok(self.page.get_or_insert_with(|| Ink::new(size).into()))
    }

    pub fn finish(&mut self, sink: &mut Sink<'_>) -> bool {
        self.page.take().is_none_or(|page| sink(page.into()))
    }

    /// Obeys a command, and says whether more are wanted.
    pub fn obey(
        &mut self,
        command: &Command,
        reading: &mut Reading<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<bool> {
        match command.letter {
            b'E' => {
                self.sheet(reading, command.at)?;
                return Ok(self.finish(sink));
            }
            b'O' if self.page.is_none() => {
                page_size(command.text()).into_iter().for_each(|size| self.fit(size))
            }
            b'S' | b'U' | b'R' => {
                if let Err(why) = self.settings.obey(command) {
                    reading.note(Diagnostic::error("meta.patterns", command.at, why));
                }
            }
            b'l' | b'r' | b't' | b'p' => self.primitive(command, reading)?,
            _ => {}
        }
        Ok(true)
    }

    fn primitive(&mut self, command: &Command, reading: &mut Reading<'_>) -> Result<()> {
        let ([xmin, ymin, xmax, ymax], at) = (command.extent, command.at);
        let Point { x: left, y: top } = self.pixel(xmin, ymax);
        let Point { x: right, y: bottom } = self.pixel(xmax, ymin);
        let area = Rect { left, top, right: right + 1, bottom: bottom + 1 };
        // The same fields of arg0 mean something else to each primitive.
        let flag = command.field(0o100) == 1;
        let [style, choice, color] = [0o60, 0o14, 0o3].map(|mask| usize::from(command.field(mask)));
        let brush =
            Brush { pattern: self.settings.pattern(choice), color: COLORS[color], toggles: flag };
        match command.letter {
            b'l' => {
                // A line is dashed by a pattern whose stripes cross it.
                let pattern = STANDARD[if flag && style > 0 { style + 3 } else { style }];
                let (from, to) = if flag { (top, bottom) } else { (bottom, top) };
                let ends = [point(left, from), point(right, to)];
                let reach = self.pixels(LINE_WIDTHS[choice] / 2);
                let brush = Brush { pattern, toggles: false, ..brush };
                self.paint(area.grown(reach), Shape::Line(ends, reach), brush, reading, at)
            }
            b'r' => self.paint(area, Shape::Whole, brush, reading, at),
            b't' => {
                // As in Radiance, a triangle stops short of the pixels that hold its maxima.
                let frame =
                    [[left, bottom + 1], [right, bottom + 1], [right, top + 1], [left, top + 1]];
                let corners =
                    [0, 1, 2].map(|corner| Point::from(frame[(corner + style) % 4]).to_f64());
                self.paint(area, Shape::Polygon(&corners), brush, reading, at)
            }
            _ => {
                let Some(corners) = vertices(command.text()) else {
                    let why = "a polygon needs pairs of integers from 0 to 16383";
                    reading.note(Diagnostic::error("meta.syntax", at, why));
                    return Ok(());
                };
                let fitted = |corner| {
                    let Point { x, y } =
                        (0..style).fold(corner, |at: Point, _| point(SIDE - 1 - at.y, at.x));
                    let along = |share: i64, side: i64| (share * side) as f64 / (SIDE - 1) as f64;
                    point(
                        left as f64 + along(x, area.size().x),
                        area.bottom as f64 - along(y, area.size().y),
                    )
                };
                let corners: Vec<_> = corners.into_iter().map(fitted).collect();
                let brush = Brush { toggles: true, ..brush };
                self.paint(area, Shape::Polygon(&corners), brush, reading, at)?;
                let outline = if flag { &corners[..] } else { &[] };
                edges(outline).try_for_each(|ends| {
                    let ends = ends
                        .map(|end| point((end.x as i64).min(right), (end.y as i64).min(bottom)));
                    let [a, b] = ends.map(Rect::pixel);
                    self.paint(a.join(b), Shape::Line(ends, 0), PLAIN, reading, at)
                })
            }
        }
    }

    /// Paints a shape that lies in `area`.
    fn paint(
        &mut self,
        area: Rect,
        shape: Shape<'_>,
        brush: Brush,
        reading: &mut Reading<'_>,
        at: usize,
    ) -> Result<()> {
        let last_row = self.pixels(SIDE) - 1;
        let page = self.sheet(reading, at)?;
        let area = area.meet(page.reach);
        let Point { x: width, y: height } = area.size();
        if area.is_empty() {
            return Ok(());
        }
        reading.spend((width / 16 + 4) * height, at)?;
        let in_color = page.rgb.is_some() || brush.color != BLACK;
        let mut ink = match shape {
            Shape::Whole if brush == PLAIN && !in_color => {
                page.ink.fill(area, true);
                return Ok(());
            }
            Shape::Whole => Ink::solid(area.size()),
            Shape::Polygon(corners) => {
                reading.spend(8 * height * corners.len() as i64, at)?;
                interior(corners, area)
            }
            Shape::Line(ends, reach) => {
                reading.spend((16 + 4 * reach) * (ends[0] - ends[1]).steps(), at)?;
                line(ends, reach, area)
            }
        };
        if brush.pattern != SOLID {
            reading.spend(32 * width, at)?;
            let is_gap = |x: i64, y: i64| {
                let column = brush.pattern[(area.left + x) as usize % 16];
                column >> (last_row - area.top - y).rem_euclid(16) & 1 == 0
            };
            let gaps = Ink::from_fn([width, height.min(16)], is_gap);
            (0..height).step_by(16).for_each(|y| ink.remove(&gaps, [0, y]));
        }
        if in_color {
            let first = if page.rgb.is_none() { page.size().area() } else { 0 };
            if first > limits::COLOR_PIXELS {
                let most = limits::COLOR_PIXELS;
                return Err(limits::passed(
                    at,
                    format!("a page in colour has more than {most} pixels"),
                ));
            }
            let toggled = if brush.toggles { 4 * width * height } else { 0 };
            reading.spend(first + 2 * ink.count() as i64 + toggled, at)?;
        }
        if !brush.toggles {
            page.paint(&ink, area.corner(), brush.color);
        } else if !in_color {
            page.ink.toggle(&ink, area.corner());
        } else {
            let undone = Ink::from_fn(area.size(), |x, y| {
                ink.get(x, y) && page.color(area.left + x, area.top + y) == brush.color
            });
            page.paint(&ink, area.corner(), brush.color);
            page.paint(&undone, area.corner(), WHITE);
        }
        Ok(())
    }
}

/// The pixels of a page, from the name of a segment such as `page 2550 3300`.
pub fn page_size(name: &[u8]) -> Option<Point<u32>> {
    let (width, height) = str::from_utf8(name).ok()?.strip_prefix("page ")?.split_once(' ')?;
    Some(point(width.parse().ok()?, height.trim_end().parse().ok()?))
}

fn vertices(text: &[u8]) -> Option<Vec<Point>> {
    let number = |word: &str| word.parse().ok().filter(|n| (0..SIDE).contains(n));
    let numbers: Vec<i64> =
        str::from_utf8(text).ok()?.split_ascii_whitespace().map(number).collect::<Option<_>>()?;
    let (pairs, rest) = numbers.as_chunks();
    (!pairs.is_empty() && rest.is_empty()).then(|| pairs.iter().map(|&pair| pair.into()).collect())
}

fn edges(corners: &[Point<f64>]) -> impl Iterator<Item = [Point<f64>; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// The pixels of `area` whose centres lie in a polygon, by the even-odd rule.
fn interior(corners: &[Point<f64>], area: Rect) -> Ink {
    let mut inside = Ink::new(area.size());
    for row in area.top..area.bottom {
        let y = row as f64 + 0.5;
        let crossing = |[a, b]: [Point<f64>; 2]| {
            ((y < a.y) != (y < b.y))
                .then(|| (a.x + (y - a.y) * (b.x - a.x) / (b.y - a.y)).round() as i64)
        };
        let mut crossings: Vec<_> = edges(corners).filter_map(crossing).collect();
        crossings.sort_unstable();
        for &[from, to] in crossings.as_chunks().0 {
            inside.fill(Rect::at([from - area.left, row - area.top], [to - from, 1]), true);
        }
    }
    inside
}

/// The pixels of `area` that a square pen covers on its way from `a` to `b`.
fn line([a, b]: [Point; 2], reach: i64, area: Rect) -> Ink {
    let mut ink = Ink::new(area.size());
    let steps = (b - a).map(i64::abs).longer().max(1);
    for step in 0..=steps {
        let centre =
            a - area.corner() + (b - a).map(|n| (2 * n * step + steps).div_euclid(2 * steps));
        ink.fill(Rect::pixel(centre).grown(reach), true);
    }
    ink
}
