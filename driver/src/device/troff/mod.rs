//! groff's intermediate output for the device `dvi` (groff_out(5)).
//!
//! troff holds true positions, in units of 1/57816 in, so pixel rounding plays no part here.
//! `text` selects and describes fonts, `words` sets their glyphs, and `drawing` has the `D` commands.

mod drawing;
mod text;
mod words;

use std::io::{self, Write};

use kurbo::Point;

use super::runs::{RunPrinter, Steps};
use super::{Device, Job, Page, Position, Rule, Warnings, emit};
use crate::dvi::scan::Run;
use crate::figure::Window;
use crate::units::GridPoint;
use crate::{Color, Diagnostic, Figure, Font, Paint, Paper, Pixels, Scale, Units, limits};

/// Units in an inch: 800 to the point.
const RES: i64 = 57_816;

/// What the postprocessor knows, on the page being written.
#[derive(Default)]
struct Sheet {
    bytes: Vec<u8>,
    /// `None` after a drawing command, since readers disagree on where one leaves the position.
    h: Option<i64>,
    v: Option<i64>,
    /// Whether a `t` or `u` command still lacks its newline.
    in_word: bool,
    color: Option<Color>,
    /// The last `Dt` and fill commands.
    thickness: Option<i64>,
    fill: String,
}

impl Sheet {
    /// The buffer, ready for a new command.
    #[inline(always)]
    fn line(&mut self) -> &mut Vec<u8> {
        if std::mem::take(&mut self.in_word) {
            self.bytes.push(b'\n');
        }
        &mut self.bytes
    }

    #[inline(always)]
    fn move_to(&mut self, h: i64, v: i64) {
        if self.v.replace(v) != Some(v) {
            emit!(*self.line(), "V", v, "\n");
        }
        match self.h.replace(h) {
            Some(from) if from == h => {}
            Some(from) if from < h => emit!(*self.line(), "h", h - from, "\n"),
            _ => emit!(*self.line(), "H", h, "\n"),
        }
    }

    #[inline(always)]
    fn set_color(&mut self, color: Color) {
        if self.color.replace(color).unwrap_or(Color::BLACK) != color {
            let command = if color == Color::BLACK { "d".to_owned() } else { rgb(color) };
            emit!(*self.line(), "m", command.as_str(), "\n");
        }
    }

    /// Turns the open word, which is `t` and one letter, into a `u` command.
    #[inline(never)]
    fn track(&mut self, gap: i64) {
        let [.., _, letter] = self.bytes[..] else { return };
        self.bytes.truncate(self.bytes.len() - 2);
        emit!(self.bytes, "u", gap, " ", &[letter][..]);
    }

    /// Sends a special on. A newline in it continues with `+`, so its text never becomes a command.
    fn control(&mut self, text: &[u8]) {
        emit!(*self.line(), "x X ");
        for (index, line) in text.split(|&byte| byte == b'\n').enumerate() {
            emit!(self.bytes, if index > 0 { "+" } else { "" }, line, "\n");
        }
    }
}

fn rgb(Color(parts): Color) -> String {
    let [r, g, b] = parts.map(|part| u32::from(part) * 257);
    format!("r {r} {g} {b}")
}

/// Writes groff intermediate output.
pub struct Troff<W> {
    out: W,
    sheet: Sheet,
    text: text::Text,
    /// The font's id, v and vv of the last glyph, and its row, if the colour is still the same.
    ready: Option<((usize, Units, Pixels), i64)>,
    color: Color,
    /// Troff units in a DVI unit, and in a pixel.
    per_unit: f64,
    per_pixel: f64,
    scale: Option<Scale>,
    origin: GridPoint,
    dpi: u32,
    paper: Paper,
    background: Color,
    /// Whether a page has begun and not ended.
    unfinished: bool,
    /// The least and the greatest vv of the page's glyphs and rules.
    inked: (i64, i64),
    warnings: Warnings,
}

impl<W: Write> Troff<W> {
    /// A device that writes to `out`.
    pub fn new(out: W) -> Self {
        Self {
            out,
            sheet: Sheet::default(),
            text: text::Text::default(),
            ready: None,
            color: Color::BLACK,
            per_unit: 0.0,
            per_pixel: 0.0,
            scale: None,
            origin: GridPoint::default(),
            dpi: 300,
            paper: Paper::LETTER,
            background: Color::WHITE,
            unfinished: false,
            inked: (0, 0),
            warnings: Warnings::default(),
        }
    }

    /// The name and text of each file that grodvi needs in `devdvi`, for the pages written so far.
    pub fn descriptions(&self) -> Vec<(String, String)> {
        let [width, length] = self.paper.pixels(RES as u32);
        let desc = format!(
            "res {RES}\nhor 1\nvert 1\nsizescale 100\nunitwidth {}\nsizes 1-10000000 0\nfonts 1 0\n\
             paperwidth {width}\npaperlength {length}\ntcommand\npostpro grodvi\n",
            text::UNIT_WIDTH
        );
        [("DESC".to_owned(), desc)].into_iter().chain(self.text.descriptions()).collect()
    }

    /// Makes ready for a glyph, and returns its row in troff units.
    #[inline(always)]
    fn row_for(&mut self, font: &Font, at: Position) -> i64 {
        match self.ready {
            Some((key, v)) if key == (font.id(), at.v, at.vv) => v,
            _ => self.prepare(font, at),
        }
    }

    #[inline(never)]
    fn prepare(&mut self, font: &Font, at: Position) -> i64 {
        self.inked = (self.inked.0.min(at.vv.0), self.inked.1.max(at.vv.0));
        self.sheet.set_color(self.color);
        if font.turning().is_some() {
            self.warnings.once("troff.text", "troff cannot turn a glyph, so each stays upright");
        }
        if let Some(scale) = &self.scale {
            self.text.select(font, self.per_unit, scale, &mut self.sheet);
        }
        self.ready.insert(((font.id(), at.v, at.vv), whole(self.place(at).y))).1
    }

    /// A true position on the sheet, in troff units.
    #[inline]
    fn place(&self, at: Position) -> Point {
        let place = |units, pixel| f64::from(units) * self.per_unit + pixel as f64 * self.per_pixel;
        Point::new(place(at.h.0, self.origin.x), place(at.v.0, self.origin.y))
    }
}

fn nearest(point: Point) -> GridPoint {
    GridPoint { x: whole(point.x), y: whole(point.y) }
}

/// The nearest whole unit, kept so far inside 32 bits that readers can add two of them.
#[inline]
fn whole(units: f64) -> i64 {
    let units = units.clamp(-1e9, 1e9);
    (units + 0.5_f64.copysign(units)) as i64
}

impl<W: Write> RunPrinter for Troff<W> {
    /// Those below cannot stand in a word.
    #[inline(always)]
    fn least_code(&self) -> u8 {
        33
    }

    #[inline(always)]
    fn steps(&self, font: usize) -> Option<&Steps> {
        self.text.steps(font)
    }

    #[inline(never)]
    fn print(&mut self, font: &Font, run: Run, at: Position, _: Position) -> bool {
        let v = self.row_for(font, at);
        let (per_unit, origin) = (self.per_unit, self.origin.x as f64 * self.per_pixel);
        let across = |h: Units| f64::from(h.0) * per_unit + origin;
        self.text.run(font, run, (at.h, v), across, &mut self.sheet);
        true
    }
}

impl<W: Write> Device for Troff<W> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        (self.dpi, self.origin, self.scale) = (job.dpi, job.origin_pixel(), Some(job.scale));
        self.per_pixel = RES as f64 / f64::from(job.dpi);
        self.per_unit = job.scale.to_f64() * self.per_pixel;
        write!(self.out, "x T dvi\nx res {RES} 1 1\nx init\n")
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        // Colour outlasts a page in troff, and `end_page` has made it black.
        let mut bytes = std::mem::take(&mut self.sheet.bytes);
        bytes.clear();
        (self.sheet, self.color) = (Sheet { bytes, ..Sheet::default() }, Color::BLACK);
        (self.inked, self.ready) = ((i64::MAX, i64::MIN), None);
        self.text.begin_page(std::mem::replace(&mut self.unfinished, true));
        emit!(self.sheet.bytes, "p", page.counts[0], "\n");
        if std::mem::replace(&mut self.paper, page.paper) != page.paper {
            let [width, height] = page.paper.inches();
            self.sheet.control(format!("papersize={width:.4}in,{height:.4}in").as_bytes());
        }
        if std::mem::replace(&mut self.background, page.background) != page.background {
            let [r, g, b] = page.background.0.map(|part| f64::from(part) / 255.0);
            self.sheet.control(format!("background rgb {r:.3} {g:.3} {b:.3}").as_bytes());
        }
        Ok(())
    }

    #[inline(never)]
    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        let v = self.row_for(font, at);
        self.text.glyph(font, code, self.place(at).x, v, &mut self.sheet);
    }

    #[inline(always)]
    fn run_printer(&mut self) -> Option<&mut dyn RunPrinter> {
        Some(self)
    }

    fn rule(&mut self, rule: &Rule) {
        self.ready = None;
        self.inked = (self.inked.0.min(rule.at.vv.0), self.inked.1.max(rule.at.vv.0));
        let [width, height] =
            [rule.width, rule.height].map(|side| whole(f64::from(side.0) * self.per_unit).max(1));
        self.sheet.rectangle(nearest(self.place(rule.at)), width, height, Paint::Solid(self.color));
    }

    fn figure(&mut self, figure: &Figure) {
        self.ready = None;
        // Only an included image becomes pixels, and paper may be too large to hold those.
        let most = (limits::PAGE_PIXELS as f64).sqrt() as u32;
        let window =
            Window::sheet(self.origin, self.paper.pixels(self.dpi).map(|side| side.min(most)));
        if let Paint::Shade(_) = figure.paint
            && let polygons = figure.polygons()
            && polygons.iter().flatten().any(|p| p.y <= self.inked.1 as f64)
            && polygons.iter().flatten().any(|p| p.y > self.inked.0 as f64)
        {
            let message = "grey is opaque in troff, so a shade hides any text beneath it";
            self.warnings.once("troff.drawing", message);
        }
        self.sheet.figure(figure, self.place(figure.at), self.per_pixel, &window);
    }

    fn color(&mut self, color: Color) {
        (self.color, self.ready) = (color, None);
    }

    fn special(&mut self, text: &[u8], at: Position) -> bool {
        // `x X` must have an argument on its first line.
        let text = text.trim_ascii_start();
        if text.is_empty() {
            return false;
        }
        let GridPoint { x, y } = nearest(self.place(at));
        self.sheet.move_to(x, y);
        self.sheet.control(text);
        true
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.sheet.set_color(Color::BLACK);
        self.unfinished = false;
        self.out.write_all(self.sheet.line())
    }

    fn finish(&mut self) -> io::Result<()> {
        write!(self.out, "x trailer\nV{}\nx stop\n", self.paper.pixels(RES as u32)[1])?;
        self.out.flush()
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.warnings.take()
    }

    fn needs_bitmaps(&self) -> bool {
        false
    }
}
