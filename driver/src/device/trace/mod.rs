//! The trace: one line of JSON for each page and mark.

mod text;

use std::io::{self, Write};

use kurbo::Affine;
use serde_json::json;

use self::text::{Face, Lines};
use super::runs::{ByFont, RunPrinter, Steps};
use super::{
    Device, Graphic, GraphicUse, Job, Link, Linking, Links, Page, Point, Position, Rule, Shape,
    Target, Transform, emit,
};
use crate::dvi::Preamble;
use crate::dvi::scan::Run;
use crate::figure::Window;
use crate::{Color, Figure, Font, Paint, Paper};

/// Bytes as a string of JSON. Those that are not UTF-8 are written as in an address: `%E9`.
fn string(bytes: &[u8]) -> serde_json::Value {
    let chunks = bytes.utf8_chunks().map(|chunk| {
        let escaped = chunk.invalid().iter().map(|byte| format!("%{byte:02X}"));
        chunk.valid().to_owned() + &escaped.collect::<String>()
    });
    chunks.collect::<String>().into()
}

/// To six places, and with no sign on zero.
fn rounded(n: f64) -> f64 {
    (n * 1e6).round() / 1e6 + 0.0
}

/// Writes the trace.
pub struct Trace<W> {
    out: W,
    /// The page up to its last run of glyphs, and what follows that.
    lines: Lines,
    page: Vec<u8>,
    faces: ByFont<Face>,
    /// The end of a glyph's or rule's line.
    closing: String,
    color: Color,
    /// It holds the transform too.
    links: Links,
    window: Window,
    job: Option<Job>,
}

impl<W: Write> Trace<W> {
    /// A device that writes to `out`.
    pub fn new(out: W) -> Self {
        let (lines, page, faces, closing, links, window, job) = Default::default();
        Self { out, lines, page, faces, closing, color: Color::BLACK, links, window, job }
    }

    #[inline]
    fn on_sheet(&self, at: Position) -> Position {
        self.links.transform.as_ref().map_or(at, |transform| transform.position(at))
    }

    /// The end of a mark's line. `turning` is what its font does to it, before any transform.
    #[cold]
    fn closing_for(&self, turning: Option<Affine>) -> String {
        let mut closing = String::new();
        if self.color != Color::BLACK {
            closing += &format!(r#","color":"{}""#, self.color);
        }
        let outer = self.links.transform.map(|transform| transform.matrix);
        if let Some(matrix) = outer.into_iter().chain(turning).reduce(|a, b| a * b) {
            closing += &format!(r#","transform":{}"#, json!(matrix.as_coeffs().map(rounded)[..4]));
        }
        closing + "}\n"
    }

    fn write_link(&mut self, Link { target, lines, .. }: Link) {
        let target = match target {
            Target::Address(address) => format!(r#","address":{}"#, string(&address)),
            Target::Anchor(name) => format!(r#","anchor":{}"#, string(&name)),
            Target::Other => String::new(),
        };
        for line in lines {
            let [h, v, width, height] =
                [line.x0, line.y1, line.width(), line.height()].map(|n| n.round() as i64);
            emit!(self.page, r#"{"kind":"link""#, target.as_str(), r#","h":"#, h, r#","v":"#, v);
            emit!(self.page, r#","width":"#, width, r#","height":"#, height, "}\n");
        }
    }
}

impl<W> RunPrinter for Trace<W> {
    #[inline(always)]
    fn steps(&self, font: usize) -> Option<&Steps> {
        Some(&self.faces.get(font)?.steps)
    }

    #[inline(always)]
    fn print(&mut self, font: &Font, run: Run, at: Position, _: Position) -> bool {
        let Some(face) = self.faces.get(font.id()).filter(|_| self.links.is_idle()) else {
            return false;
        };
        self.lines.prepare(&mut self.page, at, &self.closing);
        self.lines.run(face, font, run, at).is_some()
    }
}

impl<W: Write> Device for Trace<W> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.job = Some(*job);
        self.faces = ByFont::default();
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.lines.take();
        self.page.clear();
        self.links = Links::default();
        self.color(Color::BLACK);
        if let Some(job) = &self.job {
            self.window = Window::sheet(job.origin_pixel(), page.paper.pixels(job.dpi));
        }
        write!(self.page, r#"{{"kind":"page","counts":{}"#, json!(page.counts))?;
        if let Some(Job { preamble, scale, dpi, .. }) = self.job
            && preamble != Preamble::TEX
        {
            write!(self.page, r#","inches_per_unit":{:e}"#, scale.to_f64() / f64::from(dpi))?;
        }
        if page.paper != Paper::LETTER {
            write!(self.page, r#","sheet":{}"#, json!(page.paper.inches().map(rounded)))?;
        }
        if page.background != Color::WHITE {
            write!(self.page, r#","background":"{}""#, page.background)?;
        }
        writeln!(self.page, "}}")
    }

    #[inline(never)]
    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.links.glyph(font, code, at);
        let at = self.on_sheet(at);
        let face = self.faces.get_or(font, || Face::new(font));
        if let Some((job, code)) = self.job.as_ref().zip(u8::try_from(code).ok()) {
            face.steps.admit(code, font.characters[usize::from(code)], &job.scale);
        }
        emit!(self.page, face.opening.as_str(), code, r#","h":"#, at.h.0, r#","v":"#, at.v.0);
        emit!(self.page, r#","hh":"#, at.hh.0, r#","vv":"#, at.vv.0);
        match font.turning() {
            None => emit!(self.page, self.closing.as_str()),
            turning => {
                let closing = self.closing_for(turning);
                emit!(self.page, closing.as_str());
            }
        }
    }

    #[inline(always)]
    fn run_printer(&mut self) -> Option<&mut dyn RunPrinter> {
        Some(self)
    }

    fn rule(&mut self, rule: &Rule) {
        self.links.rule(rule);
        let rule = Rule { at: self.on_sheet(rule.at), ..*rule };
        emit!(self.page, r#"{"kind":"rule","h":"#, rule.at.h.0, r#","v":"#, rule.at.v.0);
        emit!(self.page, r#","width":"#, rule.width.0, r#","height":"#, rule.height.0);
        emit!(self.page, r#","hh":"#, rule.at.hh.0, r#","vv":"#, rule.at.vv.0);
        emit!(self.page, r#","pixel_width":"#, rule.pixel_width.0);
        emit!(self.page, r#","pixel_height":"#, rule.pixel_height.0, self.closing.as_str());
    }

    fn figure(&mut self, figure: &Figure) {
        let short = |n: f64| (n * 100.0).round() / 100.0;
        let listed = |paths: Vec<Vec<Point>>| {
            let pairs = |path: &Vec<Point>| path.iter().map(|p| [p.x, p.y].map(short)).collect();
            json!(paths.iter().map(pairs).collect::<Vec<Vec<_>>>())
        };
        let (kind, body) = match figure.shape() {
            Shape::Stroke { width, paths } => {
                ("stroke", format!(r#""pen":{},"paths":{}"#, short(width), listed(paths)))
            }
            Shape::Fill { polygons } => ("fill", format!(r#""polygons":{}"#, listed(polygons))),
            Shape::Image => {
                let Some(mask) = figure.mask(&self.window) else { return };
                let hex = |y| {
                    mask.bitmap.row(y).iter().map(|byte| format!("{byte:02x}")).collect::<String>()
                };
                let rows: Vec<_> = (0..mask.bitmap.height()).map(hex).collect();
                ("image", format!(r#""left":{},"top":{},"rows":{}"#, mask.x, mask.y, json!(rows)))
            }
        };
        let paint = match figure.paint() {
            Paint::Solid(color) => format!(r#""color":"{color}""#),
            Paint::Shade(level) => format!(r#""shade":{level}"#),
        };
        emit!(self.page, r#"{"kind":""#, kind, "\",", paint.as_str(), ",", body.as_str(), "}\n");
    }

    fn color(&mut self, color: Color) {
        self.color = color;
        self.closing = self.closing_for(None);
        self.lines.forget_row();
    }

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.links.transform = transform;
        self.color(self.color);
        true
    }

    fn graphic_use(&self) -> GraphicUse {
        GraphicUse::Placed
    }

    fn graphic(&mut self, graphic: &Graphic) {
        let scale = self.job.map_or(1.0, |job| job.scale.to_f64());
        self.links.graphic(graphic, scale);
        let corners = graphic.corners().map(|at| [at.x, at.y].map(|n| (n / scale).round() as i64));
        let (file, corners) = (json!(graphic.file).to_string(), json!(corners).to_string());
        emit!(self.page, r#"{"kind":"graphic","file":"#, file.as_str());
        emit!(self.page, r#","corners":"#, corners.as_str(), "}\n");
    }

    fn link(&mut self, step: Linking<'_>) {
        if let Linking::Anchor(name, at) = step {
            emit!(self.page, r#"{"kind":"anchor","name":"#, string(name).to_string().as_str());
            if let Some(at) = at.map(|at| self.on_sheet(at)) {
                emit!(self.page, r#","h":"#, at.h.0, r#","v":"#, at.v.0);
            }
            emit!(self.page, "}\n");
        }
        self.links.follow(step).into_iter().for_each(|link| self.write_link(link));
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.links.end_page().into_iter().for_each(|link| self.write_link(link));
        self.out.write_all(self.lines.take())?;
        self.out.write_all(&self.page)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn needs_bitmaps(&self) -> bool {
        false
    }
}
