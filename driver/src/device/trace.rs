//! The trace: one line of JSON for each page and mark.

use std::io::{self, Write};

use serde_json::json;

use super::{Device, Job, Page, Point, Position, Rule, Shape, emit};
use crate::dvi::Preamble;
use crate::figure::Window;
use crate::{Color, Figure, Font, Paint};

/// Writes the trace.
pub struct Trace<W> {
    out: W,
    page: Vec<u8>,
    /// The start of a glyph's line, by font id.
    openings: Vec<String>,
    /// The end of a glyph's or rule's line.
    closing: String,
    window: Window,
    job: Option<Job>,
}

impl<W: Write> Trace<W> {
    /// A device that writes to `out`.
    pub fn new(out: W) -> Self {
        let (page, openings, closing, window, job) = Default::default();
        Self { out, page, openings, closing, window, job }
    }
}

impl<W: Write> Device for Trace<W> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.job = Some(*job);
        self.openings.clear();
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.page.clear();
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
        if page.background != Color::WHITE {
            write!(self.page, r#","background":"{}""#, page.background)?;
        }
        writeln!(self.page, "}}")
    }

    #[inline]
    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        if self.openings.len() <= font.id() {
            self.openings.resize(font.id() + 1, String::new());
        }
        let opening = &mut self.openings[font.id()];
        if opening.is_empty() {
            let (name, size) = (json!(font.name()), font.size());
            *opening = format!(r#"{{"kind":"glyph","font":{name},"size":{size},"code":"#);
        }
        emit!(self.page, opening.as_str(), code, r#","h":"#, at.h.0, r#","v":"#, at.v.0);
        emit!(self.page, r#","hh":"#, at.hh.0, r#","vv":"#, at.vv.0, self.closing.as_str());
    }

    fn rule(&mut self, rule: &Rule) {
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
        self.closing = if color == Color::BLACK {
            "}\n".into()
        } else {
            format!(",\"color\":\"{color}\"}}\n")
        };
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.out.write_all(&self.page)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    fn needs_bitmaps(&self) -> bool {
        false
    }
}
