//! Pages as images, and their PBM and PNG encodings.

use std::io::{self, Write};

use png::{BitDepth, ColorType, DeflateCompression, PixelDimensions, Unit};

use super::canvas::Canvas;
use super::{Device, Graphic, GraphicUse, Job, Page, Position, QUARTER_TURNS, Rule, Transform};
use crate::{Bitmap, Color, Figure, Font};

/// One finished page.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Image {
    /// A page in black and white.
    Ink(Bitmap),
    /// Three bytes for each pixel, by rows from the top.
    Rgb {
        /// Pixels in a row.
        width: u32,
        /// Rows.
        height: u32,
        /// Red, green and blue for each pixel.
        pixels: Vec<u8>,
    },
}

impl Image {
    /// Writes raw PBM, or raw PPM for a page in colour.
    pub fn write_pnm(&self, mut out: impl Write) -> io::Result<()> {
        let (header, data) = match self {
            Self::Ink(ink) => (format!("P4\n{} {}\n", ink.width(), ink.height()), ink.bytes()),
            Self::Rgb { width, height, pixels } => {
                (format!("P6\n{width} {height}\n255\n"), &pixels[..])
            }
        };
        out.write_all(header.as_bytes())?;
        out.write_all(data)
    }

    /// Writes PNG, at one bit a pixel unless the page is in colour.
    pub fn write_png(&self, out: impl Write, dpi: u32) -> io::Result<()> {
        let inverted: Vec<u8>;
        let (width, height, color, depth, data) = match self {
            Self::Ink(ink) => {
                inverted = ink.bytes().iter().map(|byte| !byte).collect();
                (ink.width(), ink.height(), ColorType::Grayscale, BitDepth::One, &inverted)
            }
            Self::Rgb { width, height, pixels } => {
                (*width, *height, ColorType::Rgb, BitDepth::Eight, pixels)
            }
        };
        let mut encoder = png::Encoder::new(out, width, height);
        encoder.set_color(color);
        encoder.set_depth(depth);
        let per_metre = (f64::from(dpi) / 0.0254).round() as u32;
        let dimensions = PixelDimensions { xppu: per_metre, yppu: per_metre, unit: Unit::Meter };
        encoder.set_pixel_dims(Some(dimensions));
        // At one bit a pixel, a search for repeats takes four times as long and saves a seventh.
        encoder.set_deflate_compression(match self {
            Self::Ink(_) => DeflateCompression::FdeflateUltraFast,
            Self::Rgb { .. } => DeflateCompression::Level(2),
        });
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(data)?;
        Ok(writer.finish()?)
    }
}

/// Paints each page, and hands it to a function.
pub struct Images<F> {
    sink: F,
    wants_color: bool,
    job: Option<Job>,
    page: Option<(Page, Canvas)>,
}

impl<F: FnMut(&Page, Image) -> io::Result<()>> Images<F> {
    /// Pages in black and white, with colours as halftones.
    pub fn monochrome(sink: F) -> Self {
        Self { sink, wants_color: false, job: None, page: None }
    }

    /// Pages in colour where they have any, and otherwise in black and white.
    pub fn colored(sink: F) -> Self {
        Self { wants_color: true, ..Self::monochrome(sink) }
    }

    #[inline]
    fn draw(&mut self, draw: impl FnOnce(&mut Canvas)) {
        if let Some((_, canvas)) = &mut self.page {
            draw(canvas);
        }
    }
}

impl<F: FnMut(&Page, Image) -> io::Result<()>> Device for Images<F> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.job = Some(*job);
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        if let Some(job) = &self.job {
            self.page =
                Some((*page, Canvas::new(job, page, job.origin_pixel(), self.wants_color)?));
        }
        Ok(())
    }

    #[inline]
    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.draw(|canvas| canvas.glyph(font, code, at));
    }

    fn rule(&mut self, rule: &Rule) {
        self.draw(|canvas| canvas.rule(rule));
    }

    fn figure(&mut self, figure: &Figure) {
        self.draw(|canvas| canvas.figure(figure));
    }

    fn color(&mut self, color: Color) {
        self.draw(|canvas| canvas.color = color);
    }

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.draw(|canvas| canvas.transform = transform);
        true
    }

    fn graphic_use(&self) -> GraphicUse {
        GraphicUse::Painted
    }

    fn graphic(&mut self, graphic: &Graphic) {
        self.draw(|canvas| canvas.graphic(graphic));
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.page.take().map_or(Ok(()), |(page, canvas)| (self.sink)(&page, canvas.finish()))
    }

    fn rotations(&self) -> &'static [i32] {
        QUARTER_TURNS
    }
}
