//! Paints a metafile's plain primitives.

use dvitrip_driver::{Diagnostic, Paper};

use super::{Command, SIDE};
use crate::page::{BLACK, Ink, Raster, Rect, Rgb, Seen, WHITE};
use crate::read::{Reading, Sink, checked_size, excerpt};

const COLORS: [Rgb; 4] = [BLACK, [255, 0, 0], [0, 255, 0], [0, 0, 255]];
const LINE_WIDTHS: [i64; 4] = [0, 24, 48, 96];

/// How the square of 16384 units becomes pixels.
#[derive(Clone, Copy, Debug)]
pub enum View {
    /// A letter page hangs from its top left corner, with whole units to a pixel.
    Letter,
    /// All of it, at the scale that a letter page would have.
    Whole,
    /// All of it, at this many pixels a side, whatever the file says.
    Square(u32),
}

/// Sixteen columns, in each of which bit y is the pixel y rows from the bottom.
type Pattern = [u16; 16];
const SOLID: Pattern = [!0; 16];

fn standard_pattern(number: u8) -> Pattern {
    let inked = |x: usize, y: usize| {
        let diagonal = (y + if (4..7).contains(&number) { 15 - x } else { x }) % 16;
        match number {
            0 => true,
            1 | 4 => !(8..12).contains(&diagonal),
            2 | 5 => diagonal % 4 >= 2,
            3 | 6 => matches!(diagonal, 1..8 | 11..14),
            7 => x % 8 == y % 8 || x % 8 + y % 8 == 7,
            _ => x == 0 || y == 7 || x + y == 7 || x == y + 8 || x + 8 == y || x + y == 23,
        }
    };
    std::array::from_fn(|x| (0..16).map(|y| u16::from(inked(x, y)) << y).sum())
}

fn parse_pattern(text: &[u8]) -> Option<Pattern> {
    let text = str::from_utf8(text).ok()?.trim();
    if let Some(number) = text.strip_prefix(['P', 'p']) {
        return number.trim().parse().ok().filter(|&number| number < 9).map(standard_pattern);
    }
    let bytes = text
        .split_ascii_whitespace()
        .map(|word| u8::from_str_radix(word, 8).ok())
        .collect::<Option<Vec<_>>>()?;
    (bytes.len() >= 32)
        .then(|| std::array::from_fn(|x| u16::from_le_bytes([bytes[x], bytes[x + 16]])))
}

pub struct Plotter {
    view: View,
    size: [i64; 2],
    /// Pixels in a unit, as a fraction.
    scale: (i64, i64),
    page: Option<Raster>,
    /// The values that each pattern has been set to, each with the context of its setting.
    settings: [Vec<(usize, Pattern)>; 4],
    context: usize,
}

impl Plotter {
    pub fn new(view: View, dpi: u32) -> Self {
        let mut plotter = Self {
            view,
            size: [0; 2],
            scale: (1, 1),
            page: None,
            settings: Default::default(),
            context: 0,
        };
        plotter.fit(Paper::LETTER.pixels(dpi).map(i64::from));
        match view {
            View::Letter => {}
            View::Whole => plotter.size = [plotter.side(); 2],
            View::Square(side) => {
                (plotter.size, plotter.scale) = ([side.into(); 2], (side.into(), SIDE))
            }
        }
        plotter
    }

    fn fit(&mut self, size: [i64; 2]) {
        let longest = size[0].max(size[1]).max(1);
        (self.size, self.scale) =
            (size, if longest <= SIDE { (1, SIDE / longest) } else { (longest, SIDE) });
    }

    /// Pixels along the whole square.
    fn side(&self) -> i64 {
        SIDE * self.scale.0 / self.scale.1
    }

    fn pixel(&self, x: i64, y: i64) -> [i64; 2] {
        [x, SIDE - 1 - y].map(|units| units * self.scale.0 / self.scale.1)
    }

    fn sheet(&mut self, reading: &Reading<'_>, at: usize) -> Result<&mut Raster, Diagnostic> {
        let size = if reading.paints {
            checked_size(self.size[0] as u64, self.size[1] as u64, at)?
        } else {
            [0; 2]
        };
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
            b'O' if !matches!(self.view, View::Square(_)) && self.page.is_none() => {
                let sides = str::from_utf8(command.text())
                    .ok()
                    .and_then(|name| name.strip_prefix("page ")?.split_once(' '));
                if let Some((Ok(width), Ok(height))) =
                    sides.map(|(width, height)| (width.parse::<u32>(), height.parse::<u32>()))
                {
                    self.fit([width.into(), height.into()]);
                }
            }
            b'S' | b'U' | b'R' => self.set(command).unwrap_or_else(|why| {
                reading.note(Diagnostic::error("meta.patterns", command.at, why))
            }),
            b'l' | b'r' | b't' | b'p' => self.primitive(command, reading)?,
            _ => {}
        }
        Ok(true)
    }

    fn set(&mut self, command: &Command) -> Result<(), String> {
        match (command.letter, command.arg0) {
            (b'S', 0) => self.context += 1,
            (b'U', 0) if self.context > 0 => {
                self.context -= 1;
                self.settings.iter_mut().for_each(|values| {
                    values.truncate(values.partition_point(|(context, _)| *context <= self.context))
                });
            }
            (_, 0) => (self.settings, self.context) = Default::default(),
            (letter, which @ 4..=7) => {
                let values = &mut self.settings[usize::from(which) - 4];
                match letter {
                    b'S' => values.push((
                        self.context,
                        parse_pattern(command.text()).ok_or_else(|| {
                            format!(
                                "{} is neither P0 to P8 nor 32 octal bytes",
                                excerpt(command.text())
                            )
                        })?,
                    )),
                    b'U' => drop(values.pop()),
                    _ => values.clear(),
                }
            }
            (_, other) => return Err(format!("there is no setting with the arg0 {other:o}")),
        }
        Ok(())
    }

    fn primitive(
        &mut self,
        command: &Command,
        reading: &mut Reading<'_>,
    ) -> Result<(), Diagnostic> {
        let [xmin, ymin, xmax, ymax] = command.extent;
        let ([left, top], [right, bottom]) = (self.pixel(xmin, ymax), self.pixel(xmax, ymin));
        let area = Rect { left, top, right: right + 1, bottom: bottom + 1 };
        let (color, flag, choice) = (
            COLORS[usize::from(command.field(0o3))],
            command.field(0o100) == 1,
            command.field(0o14),
        );
        let pattern = self.settings[usize::from(choice)].last().map_or_else(
            || if choice == 0 { SOLID } else { standard_pattern(choice) },
            |&(_, pattern)| pattern,
        );
        let corners = match command.letter {
            b'l' => {
                let (style, radius) = (
                    command.field(0o60),
                    LINE_WIDTHS[usize::from(choice)] / 2 * self.scale.0 / self.scale.1,
                );
                // A line is dashed by a pattern whose stripes cross it.
                let pattern = if style == 0 {
                    SOLID
                } else {
                    standard_pattern(style + if flag { 3 } else { 0 })
                };
                let ends = if flag {
                    [[left, top], [right, bottom]]
                } else {
                    [[left, bottom], [right, top]]
                };
                return self.line(ends, radius, pattern, color, reading, command.at);
            }
            b'r' => return self.fill(area, None, (pattern, color, flag), reading, command.at),
            b't' => vec![[0, 0], [SIDE - 1, 0], [SIDE - 1, SIDE - 1]],
            _ => match vertices(command.text()) {
                Some(corners) => corners,
                None => {
                    reading.note(Diagnostic::error(
                        "meta.syntax",
                        command.at,
                        "a polygon needs pairs of integers from 0 to 16383",
                    ));
                    return Ok(());
                }
            },
        };
        let fitted = |corner: &[i64; 2]| {
            let [x, y] = (0..command.field(0o60)).fold(*corner, |[x, y], _| [SIDE - 1 - y, x]);
            self.pixel(xmin + x * (xmax - xmin) / (SIDE - 1), ymin + y * (ymax - ymin) / (SIDE - 1))
        };
        let corners: Vec<_> = corners.iter().map(fitted).collect();
        let is_polygon = command.letter == b'p';
        self.fill(area, Some(&corners), (pattern, color, flag || is_polygon), reading, command.at)?;
        let edges =
            corners.iter().zip(corners.iter().cycle().skip(1)).filter(|_| is_polygon && flag);
        edges
            .into_iter()
            .try_for_each(|(&a, &b)| self.line([a, b], 0, SOLID, BLACK, reading, command.at))
    }

    fn line(
        &mut self,
        [a, b]: [[i64; 2]; 2],
        radius: i64,
        pattern: Pattern,
        color: Rgb,
        reading: &mut Reading<'_>,
        at: usize,
    ) -> Result<(), Diagnostic> {
        let steps = (a[0] - b[0]).abs().max((a[1] - b[1]).abs()).max(1);
        (0..=steps).try_for_each(|step| {
            let centre =
                [0, 1].map(|i| a[i] + (2 * (b[i] - a[i]) * step + steps).div_euclid(2 * steps));
            self.fill(
                Rect::at(centre, [1, 1]).grown(radius),
                None,
                (pattern, color, false),
                reading,
                at,
            )
        })
    }

    /// Fills a rectangle, or the polygon inside it, with a pattern in a colour; or toggles that.
    fn fill(
        &mut self,
        area: Rect,
        polygon: Option<&[[i64; 2]]>,
        (pattern, color, toggle): (Pattern, Rgb, bool),
        reading: &mut Reading<'_>,
        at: usize,
    ) -> Result<(), Diagnostic> {
        let side = self.side();
        let page = self.sheet(reading, at)?;
        let area = area.meet(page.reach);
        if area.is_empty() {
            return Ok(());
        }
        let plain = polygon.is_none() && pattern == SOLID && !toggle;
        let pixels = area.size()[0] * area.size()[1];
        reading.spend(
            64 + if plain && color == BLACK && page.rgb.is_none() {
                pixels / 16
            } else {
                pixels * 16
            } + area.size()[1] * 16 * polygon.map_or(0, <[_]>::len) as i64,
            at,
        )?;
        if plain {
            page.fill(area, color);
            return Ok(());
        }
        let inside =
            polygon.map_or_else(|| Ink::solid(area.size()), |corners| interior(corners, area));
        let patterned = |x: i64, y: i64| {
            pattern[(area.left + x) as usize % 16] >> (side - 1 - area.top - y).rem_euclid(16) & 1
                == 1
        };
        let shape = Ink::from_fn(area.size(), |x, y| inside.get(x, y) && patterned(x, y));
        let cleared = toggle.then(|| {
            Ink::from_fn(area.size(), |x, y| {
                shape.get(x, y) && page.color(area.left + x, area.top + y) == color
            })
        });
        page.paint(&shape, area.corner(), color);
        cleared.into_iter().for_each(|cleared| page.paint(&cleared, area.corner(), WHITE));
        Ok(())
    }
}

fn vertices(text: &[u8]) -> Option<Vec<[i64; 2]>> {
    let numbers = str::from_utf8(text)
        .ok()?
        .split_ascii_whitespace()
        .map(|word| word.parse().ok().filter(|n| (0..SIDE).contains(n)))
        .collect::<Option<Vec<i64>>>()?;
    (!numbers.is_empty() && numbers.len() % 2 == 0).then(|| numbers.as_chunks().0.to_vec())
}

/// The pixels of `area` that lie in a polygon, by the even-odd rule.
fn interior(corners: &[[i64; 2]], area: Rect) -> Ink {
    let mut inside = Ink::new(area.size());
    let lowest = corners.iter().map(|corner| corner[1]).max().unwrap_or(0);
    for row in area.top..area.bottom {
        // Just off the row, towards the inside, so that no corner lies on the line.
        let y = row as f64 + if row < lowest { 0.01 } else { -0.01 };
        let edges = corners
            .iter()
            .zip(corners.iter().cycle().skip(1))
            .filter(|(a, b)| (y < a[1] as f64) != (y < b[1] as f64));
        let mut crossings: Vec<_> = edges
            .map(|(a, b)| {
                a[0] + ((y - a[1] as f64) * (b[0] - a[0]) as f64 / (b[1] - a[1]) as f64).round()
                    as i64
            })
            .collect();
        crossings.sort_unstable();
        for &[from, to] in crossings.as_chunks().0 {
            inside.fill(Rect::at([from - area.left, row - area.top], [to - from + 1, 1]), true);
        }
    }
    inside
}
