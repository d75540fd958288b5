//! Paints a metafile's plain primitives.

use dvitrip_driver::{Diagnostic, Paper};

use super::pattern::{Pattern, SOLID, STANDARD, Settings};
use super::{Command, SIDE};
use crate::page::{BLACK, Ink, Raster, Rect, Rgb, Seen, WHITE};
use crate::read::{Reading, Sink, checked_size, limits};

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
    Polygon(&'a [[f64; 2]]),
    /// Its two ends, and the pixels that its square pen reaches to each side.
    Line([[i64; 2]; 2], i64),
}

#[derive(Clone, Copy, PartialEq)]
struct Brush {
    pattern: Pattern,
    color: Rgb,
    toggles: bool,
}

const PLAIN: Brush = Brush { pattern: SOLID, color: BLACK, toggles: false };

pub struct Plotter {
    size: [i64; 2],
    /// Pixels in a unit, as a fraction.
    scale: (i64, i64),
    page: Option<Raster>,
    settings: Settings,
}

impl Plotter {
    pub fn new(view: View, dpi: u32) -> Self {
        let mut plotter =
            Self { size: [0; 2], scale: (1, 1), page: None, settings: Settings::default() };
        plotter.fit(Paper::LETTER.pixels(dpi));
        match view {
            View::Letter => {}
            View::Whole => plotter.size = [plotter.pixels(SIDE); 2],
            View::Square(side) => {
                (plotter.size, plotter.scale) = ([side.into(); 2], (side.into(), SIDE))
            }
        }
        plotter
    }

    fn fit(&mut self, size: [u32; 2]) {
        let longest = i64::from(size[0].max(size[1]).max(1));
        self.size = size.map(i64::from);
        self.scale = if longest <= SIDE { (1, SIDE / longest) } else { (longest, SIDE) };
    }

    fn pixels(&self, units: i64) -> i64 {
        units * self.scale.0 / self.scale.1
    }

    fn pixel(&self, [x, y]: [i64; 2]) -> [i64; 2] {
        [self.pixels(x), self.pixels(SIDE - 1 - y)]
    }

    fn sheet(&mut self, reading: &mut Reading<'_>, at: usize) -> Result<&mut Raster, Diagnostic> {
        let mut size = [0; 2];
        if reading.paints && self.page.is_none() {
            size = checked_size(self.size[0] as u64, self.size[1] as u64, at)?;
            reading.spend(size[0] * size[1] / 128, at)?;
        }
        Ok(self.page.get_or_insert_with(|| Ink::new(size).into()))
    }

    pub fn finish(&mut self, sink: &mut Sink<'_>) -> bool {
        self.page.take().is_none_or(|page| sink(Seen::Pixels(page)))
    }

    /// Obeys a command, and says whether more are wanted.
    pub fn obey(
        &mut self,
        command: &Command,
        reading: &mut Reading<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<bool, Diagnostic> {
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

    fn primitive(
        &mut self,
        command: &Command,
        reading: &mut Reading<'_>,
    ) -> Result<(), Diagnostic> {
        let ([xmin, ymin, xmax, ymax], at) = (command.extent, command.at);
        let ([left, top], [right, bottom]) = (self.pixel([xmin, ymax]), self.pixel([xmax, ymin]));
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
                let ends = if flag {
                    [[left, top], [right, bottom]]
                } else {
                    [[left, bottom], [right, top]]
                };
                let reach = self.pixels(LINE_WIDTHS[choice] / 2);
                self.paint(
                    area.grown(reach),
                    Shape::Line(ends, reach),
                    Brush { pattern, toggles: false, ..brush },
                    reading,
                    at,
                )
            }
            b'r' => self.paint(area, Shape::Whole, brush, reading, at),
            b't' => {
                // As in Radiance, a triangle stops short of the pixels that hold its maxima.
                let frame =
                    [[left, bottom + 1], [right, bottom + 1], [right, top + 1], [left, top + 1]];
                let corners = [0, 1, 2].map(|corner| frame[(corner + style) % 4].map(|n| n as f64));
                self.paint(area, Shape::Polygon(&corners), brush, reading, at)
            }
            _ => {
                let Some(corners) = vertices(command.text()) else {
                    reading.note(Diagnostic::error(
                        "meta.syntax",
                        at,
                        "a polygon needs pairs of integers from 0 to 16383",
                    ));
                    return Ok(());
                };
                let fitted = |corner| {
                    let [x, y] = (0..style).fold(corner, |[x, y]: [i64; 2], _| [SIDE - 1 - y, x]);
                    let along = |share: i64, side: i64| (share * side) as f64 / (SIDE - 1) as f64;
                    [
                        left as f64 + along(x, area.size()[0]),
                        area.bottom as f64 - along(y, area.size()[1]),
                    ]
                };
                let corners: Vec<_> = corners.into_iter().map(fitted).collect();
                self.paint(
                    area,
                    Shape::Polygon(&corners),
                    Brush { toggles: true, ..brush },
                    reading,
                    at,
                )?;
                edges(&corners).filter(|_| flag).try_for_each(|ends| {
                    let ends = ends.map(|[x, y]| [(x as i64).min(right), (y as i64).min(bottom)]);
                    let [a, b] = ends.map(|end| Rect::at(end, [1, 1]));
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
    ) -> Result<(), Diagnostic> {
        let last_row = self.pixels(SIDE) - 1;
        let page = self.sheet(reading, at)?;
        let area = area.meet(page.reach);
        let [width, height] = area.size();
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
                reading.spend(
                    (16 + 4 * reach) * (0..2).map(|i| (ends[0][i] - ends[1][i]).abs()).sum::<i64>(),
                    at,
                )?;
                line(ends, reach, area)
            }
        };
        if brush.pattern != SOLID {
            reading.spend(32 * width, at)?;
            let is_gap = |x: i64, y: i64| {
                brush.pattern[(area.left + x) as usize % 16]
                    >> (last_row - area.top - y).rem_euclid(16)
                    & 1
                    == 0
            };
            let gaps = Ink::from_fn([width, height.min(16)], is_gap);
            (0..height).step_by(16).for_each(|y| ink.remove(&gaps, [0, y]));
        }
        if in_color {
            let first = if page.rgb.is_none() { page.size()[0] * page.size()[1] } else { 0 };
            if first > limits::COLOR_PIXELS {
                return Err(limits::passed(
                    at,
                    format!("a page in colour has more than {} pixels", limits::COLOR_PIXELS),
                ));
            }
            reading.spend(
                first + 2 * ink.count() as i64 + if brush.toggles { 4 * width * height } else { 0 },
                at,
            )?;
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
pub fn page_size(name: &[u8]) -> Option<[u32; 2]> {
    let (width, height) = str::from_utf8(name).ok()?.strip_prefix("page ")?.split_once(' ')?;
    Some([width.parse().ok()?, height.trim_end().parse().ok()?])
}

fn vertices(text: &[u8]) -> Option<Vec<[i64; 2]>> {
    let number = |word: &str| word.parse().ok().filter(|n| (0..SIDE).contains(n));
    let numbers: Vec<i64> =
        str::from_utf8(text).ok()?.split_ascii_whitespace().map(number).collect::<Option<_>>()?;
    let (pairs, rest) = numbers.as_chunks();
    (!pairs.is_empty() && rest.is_empty()).then(|| pairs.to_vec())
}

fn edges(corners: &[[f64; 2]]) -> impl Iterator<Item = [[f64; 2]; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// The pixels of `area` whose centres lie in a polygon, by the even-odd rule.
fn interior(corners: &[[f64; 2]], area: Rect) -> Ink {
    let mut inside = Ink::new(area.size());
    for row in area.top..area.bottom {
        let y = row as f64 + 0.5;
        let crossing = |[a, b]: [[f64; 2]; 2]| {
            ((y < a[1]) != (y < b[1]))
                .then(|| (a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])).round() as i64)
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
fn line([a, b]: [[i64; 2]; 2], reach: i64, area: Rect) -> Ink {
    let mut ink = Ink::new(area.size());
    let steps = (a[0] - b[0]).abs().max((a[1] - b[1]).abs()).max(1);
    for step in 0..=steps {
        let centre = [0, 1].map(|i| {
            a[i] - area.corner()[i] + (2 * (b[i] - a[i]) * step + steps).div_euclid(2 * steps)
        });
        ink.fill(Rect::at(centre, [1, 1]).grown(reach), true);
    }
    ink
}
