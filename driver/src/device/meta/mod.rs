//! Radiance's metafile format (metafile(5)), in binary and as text.
//!
//! The page hangs from the top left corner of the square of 16384 units.

mod text;

use std::io::{self, Write};

use self::text::Face;
use super::runs::{ByFont, RunPrinter, Steps};
use super::{
    Device, Graphic, GraphicUse, Job, Page, Point, Position, Rule, Transform, Warnings, emit,
};
use crate::dvi::scan::Run;
use crate::figure::{Drawing, Mask, Window, threshold};
use crate::{Color, Diagnostic, Figure, Font, Paint, limits};

/// The side of a metafile's square, in its units.
const SIDE: i64 = 1 << 14;
/// Radiance holds 2047 segments, of which its vector characters take 95.
const SEGMENTS: i32 = 1950;
/// Glyphs leave the last of them to changes of paper. A glyph with no segment is drawn in place.
const GLYPH_SEGMENTS: i32 = SEGMENTS - 50;
/// Rectangles in all segments, past which no more are defined: a reader must hold them all.
const STORED: usize = 500_000;
/// Pixels on a page. Only single marks are painted, never the page, so it may be larger than
/// others.
const PAGE_PIXELS: u64 = 4 * limits::PAGE_PIXELS;
/// The `arg0` of a global command that has no argument.
const NO_ARGUMENT: u8 = 0o200;
const COLORS: [Color; 4] =
    [Color::BLACK, Color([255, 0, 0]), Color([0, 255, 0]), Color([0, 0, 255])];

/// Commands, in binary or as text.
#[derive(Default)]
struct Commands {
    text: bool,
    bytes: Vec<u8>,
}

impl Commands {
    #[inline]
    fn put(&mut self, letter: u8, arg0: u8, extent: Option<[i64; 4]>, string: &str) {
        if self.text {
            // The columns of Radiance's `cv`.
            let _ = write!(self.bytes, "{} {arg0:3o} ", char::from(letter));
            extent.iter().flatten().for_each(|n| drop(write!(self.bytes, "{n:5} ")));
            emit!(self.bytes, if string.is_empty() { "" } else { "`" }, string, "\n");
        } else {
            self.bytes.push(letter | 0o200);
            self.bytes.extend((arg0 != NO_ARGUMENT).then_some(arg0));
            if let Some(extent) = extent {
                self.bytes.extend_from_slice(
                    extent.map(|n| [(n >> 7) as u8, n as u8 & 127]).as_flattened(),
                );
            }
            emit!(self.bytes, string);
        }
    }
}

/// Writes a metafile.
pub struct Metafile<W> {
    out: W,
    /// What must precede the page's primitives: segments and patterns.
    head: Commands,
    body: Commands,
    job: Option<Job>,
    window: Window,
    /// Units in a pixel, as a fraction.
    unit: (i64, i64),
    faces: ByFont<Face>,
    segments: i32,
    stored: usize,
    /// The shade of each of patterns 1 to 3 on this page.
    shades: Vec<f64>,
    color: Color,
    transform: Option<Transform>,
    warnings: Warnings,
}

impl<W: Write> Metafile<W> {
    /// The binary form, which Radiance's programs read.
    pub fn binary(out: W) -> Self {
        let (head, body, job, window, faces, segments, stored, shades, warnings) =
            Default::default();
        let (unit, color) = ((1, 1), Color::BLACK);
        Self {
            out,
            head,
            body,
            job,
            window,
            unit,
            faces,
            segments,
            stored,
            shades,
            color,
            transform: None,
            warnings,
        }
    }

    /// The text form, as Radiance's `cv` prints it.
    pub fn text(out: W) -> Self {
        let mut device = Self::binary(out);
        (device.head.text, device.body.text) = (true, true);
        device
    }

    /// The left, bottom, right and top of these pixels. The last two are the first units beyond
    /// them.
    #[inline]
    fn extent(&self, area: Window) -> [i64; 4] {
        let units = |pixels: i64| {
            if self.unit.1 == 1 { pixels * self.unit.0 } else { pixels * self.unit.0 / self.unit.1 }
        };
        let (x, y) = (area.x - self.window.x, area.y - self.window.y);
        let (right, bottom) = (x + i64::from(area.width), y + i64::from(area.height));
        [units(x), SIDE - units(bottom), units(right), SIDE - units(y)]
    }

    fn rectangle(&mut self, area: Window, arg0: u8) {
        let [left, bottom, right, top] = self.extent(area);
        let extent = [left, bottom, (right - 1).max(left), (top - 1).max(bottom)];
        self.body.put(b'r', arg0, Some(extent.map(|n| n.min(SIDE - 1))), "");
    }

    fn mask(&mut self, mask: Option<Mask>, arg0: u8) {
        mask.iter().flat_map(Mask::rectangles).for_each(|area| self.rectangle(area, arg0));
    }

    /// Draws a glyph or rule under a transform.
    #[cold]
    fn turned(&mut self, mask: Option<Mask>) {
        if let Some(arg0) = self.attributes(Paint::Solid(self.color)) {
            self.mask(mask, arg0);
        }
    }

    /// The pattern and colour bits for a paint; `None` for white.
    #[inline]
    fn attributes(&mut self, paint: Paint) -> Option<u8> {
        match paint {
            Paint::Solid(Color::BLACK) => Some(0),
            Paint::Solid(Color::WHITE) => {
                self.warnings
                    .once("meta.colors", "a metafile has no white, so white marks erase nothing");
                None
            }
            Paint::Solid(color) => {
                if !COLORS.contains(&color) {
                    let message = "a metafile has only four colours; the nearest stands in";
                    self.warnings.once("meta.colors", message);
                }
                let distance = |other: Color| {
                    (0..3).map(|i| u32::from(color.0[i].abs_diff(other.0[i])).pow(2)).sum::<u32>()
                };
                (0..4).min_by_key(|&i| distance(COLORS[usize::from(i)]))
            }
            Paint::Shade(level) => Some(self.pattern(level) << 2),
        }
    }

    /// Sets a pattern to a shade. Radiance takes settings only between pages, so a page has three.
    fn pattern(&mut self, level: f64) -> u8 {
        if !self.shades.contains(&level) && self.shades.len() < 3 {
            self.shades.push(level);
            // Two bands of 16 columns, each byte holding 8 rows from the bottom.
            let bottom = self.window.y + SIDE * self.unit.1 / self.unit.0 - 1;
            let column = |x: i64| {
                (0..8).fold(0_u8, |byte, y| {
                    byte | u8::from(level > threshold(self.window.x + x, bottom - y)) << y
                })
            };
            let values: Vec<_> = (0..32).map(|x| format!("{:o}", column(x))).collect();
            self.head.put(b'S', 4 + self.shades.len() as u8, None, &values.join(" "));
        } else if !self.shades.contains(&level) {
            let message = "a metafile page has three shades; the nearest stands in for others";
            self.warnings.once("meta.patterns", message);
        }
        let distances = self.shades.iter().map(|shade| (shade - level).abs());
        let nearest = distances.zip(1..).min_by(|a, b| a.0.total_cmp(&b.0));
        nearest.map_or(0, |(_, pattern)| pattern)
    }

    /// Defines a segment that gives back these very pixels when it is placed on `extent`.
    /// Returns its number, which is its name too.
    #[cold]
    fn define(&mut self, mask: &Mask, extent: [i64; 4]) -> i32 {
        self.segments += 1;
        self.head.put(b'O', 0, None, &self.segments.to_string());
        for area in mask.rectangles() {
            self.stored += 1;
            let part = self.extent(area);
            let inner = std::array::from_fn(|i| {
                let (min, span) = (extent[i % 2], extent[i % 2 + 2] - extent[i % 2]);
                ((part[i] - i as i64 / 2 - min) * SIDE + span - 1) / span
            });
            self.head.put(b'r', 0, Some(inner), "");
        }
        self.head.put(b'C', NO_ARGUMENT, None, "");
        self.segments
    }

    /// Draws a stroke of one pixel's width as lines, if it lies wholly on the page.
    fn hairline(&mut self, figure: &Figure, arg0: u8) -> bool {
        let ends = |&Point { x, y }: &Point| {
            let pixel =
                self.window.cut((x - 0.5).round() as i64, (y - 0.5).round() as i64, 1, 1)?;
            Some(self.extent(pixel).map(|n| n.min(SIDE - 1)))
        };
        let lines: Option<Vec<Vec<_>>> =
            figure.centre_lines().iter().map(|line| line.iter().map(ends).collect()).collect();
        for leg in lines.iter().flatten().flat_map(|line| line.windows(line.len().clamp(1, 2))) {
            let (a, b) = (leg[0], leg[leg.len() - 1]);
            let falling = (b[0] - a[0]) * (b[1] - a[1]) < 0;
            let extent = [a[0].min(b[0]), a[1].min(b[1]), a[0].max(b[0]), a[1].max(b[1])];
            self.body.put(b'l', arg0 | u8::from(falling) << 6, Some(extent), "");
        }
        lines.is_some()
    }
}

impl<W> RunPrinter for Metafile<W> {
    #[inline(always)]
    fn steps(&self, font: usize) -> Option<&Steps> {
        Some(&self.faces.get(font)?.steps)
    }

    #[inline(always)]
    fn print(&mut self, font: &Font, run: Run, at: Position, end: Position) -> bool {
        let is_plain = !self.body.text && self.color == Color::BLACK && self.transform.is_none();
        let face = self.faces.get(font.id()).filter(|_| is_plain);
        face.is_some_and(|face| face.print(run, at, end, &mut self.body.bytes))
    }
}

impl<W: Write> Device for Metafile<W> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.job = Some(*job);
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        let Some(job) = self.job else {
            return Err(io::Error::other("a page came before the start of the job"));
        };
        let size @ [width, height] = page.paper.pixels(job.dpi);
        if u64::from(width) * u64::from(height) > PAGE_PIXELS {
            let size = format!("page {} would be {width} by {height} pixels", page.number);
            return Err(io::Error::other(format!("{size}, beyond the limit")));
        }
        // `head` stays, even after a dropped page: later pages use its segments.
        self.body.bytes.clear();
        self.shades.clear();
        (self.color, self.transform) = (Color::BLACK, None);
        let window = Window::sheet(job.origin_pixel(), size);
        if std::mem::replace(&mut self.window, window) != window {
            let longest = i64::from(width.max(height));
            self.unit = if longest <= SIDE { (SIDE / longest, 1) } else { (SIDE, longest) };
            self.faces = ByFont::default();
            if self.segments < SEGMENTS {
                // The format has no page size, so an empty segment's name carries it to our reader.
                self.segments += 1;
                self.head.put(b'O', 0, None, &format!("page {width} {height}"));
                self.head.put(b'C', NO_ARGUMENT, None, "");
            }
        }
        if self.unit.1 != 1 {
            let message = "the page has more pixels than a metafile has units, so detail is lost";
            self.warnings.once("meta.extent", message);
        }
        if page.background != Color::WHITE {
            self.warnings.once("meta.colors", "a metafile has no background colour");
        }
        Ok(())
    }

    #[inline(never)]
    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        let Some(glyph) = font.glyph(code) else { return };
        if let Some(transform) = &self.transform {
            return self.turned(self.window.turned_glyph(glyph, at, transform));
        }
        let (width, height) = (glyph.bitmap.width(), glyph.bitmap.height());
        let (x, y) = (at.hh.0 - i64::from(glyph.hoff), at.vv.0 - i64::from(glyph.voff));
        let Some(area) = self.window.cut(x, y, width.into(), height.into()) else { return };
        let Some(arg0) = self.attributes(Paint::Solid(self.color)) else { return };
        let extent = self.extent(area);
        let placeable = area == Window { x, y, width, height }
            && extent[2] < SIDE
            && extent[3] < SIDE
            && self.unit.1 == 1;
        if placeable && let Ok(code) = u8::try_from(code) {
            let mut segment = self.faces.get(font.id()).and_then(|face| face.segment(code));
            if segment.is_none()
                && self.segments < GLYPH_SEGMENTS
                && self.stored < STORED
                && let Some(Job { scale, .. }) = self.job
            {
                let number = self.define(&Mask { x, y, bitmap: glyph.bitmap.clone() }, extent);
                let face = self.faces.get_or(font, || Face::new(self.window, self.unit.0));
                face.add(code, number, glyph, font.characters[usize::from(code)], &scale);
                segment = Some(number);
            }
            if let Some(number) = segment {
                return self.body.put(b's', arg0, Some(extent), itoa::Buffer::new().format(number));
            }
        }
        self.mask(self.window.glyph(glyph, at), arg0);
    }

    #[inline(always)]
    fn run_printer(&mut self) -> Option<&mut dyn RunPrinter> {
        Some(self)
    }

    fn rule(&mut self, rule: &Rule) {
        if let Some(transform) = &self.transform {
            self.turned(self.window.turned_rule(rule, transform));
        } else if let Some((area, arg0)) =
            self.window.rule(rule).zip(self.attributes(Paint::Solid(self.color)))
        {
            self.rectangle(area, arg0);
        }
    }

    fn figure(&mut self, figure: &Figure) {
        let Some(arg0) = self.attributes(figure.paint) else { return };
        // Radiance draws wider lines with a square pen of only three sizes, and garbles polygons,
        // so every other figure is sent as rectangles.
        let is_thin = matches!(&figure.drawing, Drawing::Stroke(_, pen) if pen.width <= 1.0);
        if !(is_thin && self.hairline(figure, arg0)) {
            self.mask(figure.mask(&self.window), arg0);
        }
    }

    fn color(&mut self, color: Color) {
        self.color = color;
    }

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.transform = transform;
        true
    }

    fn graphic_use(&self) -> GraphicUse {
        GraphicUse::Painted
    }

    fn graphic(&mut self, graphic: &Graphic) {
        self.mask(graphic.masks(&self.window).map(|[_, ink]| ink), 0);
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.body.put(b'E', NO_ARGUMENT, None, "");
        self.out.write_all(&std::mem::take(&mut self.head.bytes))?;
        self.out.write_all(&self.body.bytes)
    }

    fn finish(&mut self) -> io::Result<()> {
        // As with Radiance's `cv`, only the binary form marks its end.
        if !self.body.text {
            self.out.write_all(&[b'F' | 0o200])?;
        }
        self.out.flush()
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.warnings.take()
    }
}
