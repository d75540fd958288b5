//! A page of pixels, painted mark by mark.

use std::io;

use super::{Graphic, Image, Job, Page, Position, Rule, Transform};
use crate::figure::{Mask, Window};
use crate::units::GridPoint;
use crate::{Bitmap, Color, Figure, Font, Paint, limits};

pub(super) struct Canvas {
    /// The page in black and white, with colours as halftones. Stale once `rgb` exists.
    ink: Bitmap,
    /// The page in colour, from its first coloured mark.
    rgb: Option<Vec<u8>>,
    wants_color: bool,
    window: Window,
    rotation: i32,
    pub color: Color,
    pub transform: Option<Transform>,
}

impl Canvas {
    /// A blank page. `origin` is the pixel of the DVI origin.
    pub fn new(job: &Job, page: &Page, origin: GridPoint, wants_color: bool) -> io::Result<Self> {
        let [mut width, mut height] = page.paper.pixels(job.dpi);
        if u64::from(width) * u64::from(height) > limits::PAGE_PIXELS {
            let size = format!("page {} would be {width} by {height} pixels", page.number);
            let most = limits::PAGE_PIXELS;
            return Err(io::Error::other(format!("{size}, beyond the limit of {most} in all")));
        }
        if page.rotation % 180 != 0 {
            (width, height) = (height, width);
        }
        let (ink, window) = (Bitmap::new(width, height), Window::sheet(origin, [width, height]));
        let (rotation, color) = (page.rotation, Color::BLACK);
        let mut canvas =
            Self { ink, rgb: None, wants_color, window, rotation, color, transform: None };
        if page.background != Color::WHITE {
            canvas.paint(Some(window.filled()), Paint::Solid(page.background));
        }
        Ok(canvas)
    }

    #[inline]
    pub fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        let Some(glyph) = font.glyph(code) else { return };
        if let Some(transform) = &self.transform {
            self.paint(self.window.turned_glyph(glyph, at, transform), Paint::Solid(self.color));
        } else if self.color == Color::BLACK && self.rgb.is_none() {
            let x = at.hh.0 - i64::from(glyph.hoff) - self.window.x;
            self.ink.stamp(&glyph.bitmap, x, at.vv.0 - i64::from(glyph.voff) - self.window.y);
        } else {
            self.paint(self.window.glyph(glyph, at), Paint::Solid(self.color));
        }
    }

    pub fn rule(&mut self, rule: &Rule) {
        let mask = match &self.transform {
            Some(transform) => self.window.turned_rule(rule, transform),
            None => self.window.rule(rule).map(Window::filled),
        };
        self.paint(mask, Paint::Solid(self.color));
    }

    pub fn figure(&mut self, figure: &Figure) {
        self.paint(figure.mask(&self.window), figure.paint());
    }

    pub fn graphic(&mut self, graphic: &Graphic) {
        if !self.wants_color || !graphic.is_painted() {
            let Some([ground, ink]) = graphic.masks(&self.window) else { return };
            self.paint(Some(ground), Paint::Solid(Color::WHITE));
            return self.paint(Some(ink), Paint::Solid(Color::BLACK));
        }
        let Some((area, pixmap)) = graphic.painted(&self.window) else { return };
        let (left, top) = ((area.x - self.window.x) as usize, (area.y - self.window.y) as usize);
        let width = self.ink.width() as usize;
        let rows = self.colored().as_chunks_mut::<3>().0.chunks_mut(width).skip(top);
        for (row, samples) in rows.zip(pixmap.pixels.chunks(area.width as usize)) {
            for (pixel, sample) in row[left..].iter_mut().zip(samples) {
                let share = u32::from(sample[3]);
                let mix = |over: u8, under: u8| {
                    u32::from(over) * share + u32::from(under) * (255 - share)
                };
                *pixel = [0, 1, 2].map(|i| (mix(sample[i], pixel[i]) / 255) as u8);
            }
        }
    }

    /// The page in colour, which it is from now on.
    fn colored(&mut self) -> &mut Vec<u8> {
        self.rgb.get_or_insert_with(|| {
            let width = self.ink.width() as usize;
            let mut rgb = vec![255; width * self.ink.height() as usize * 3];
            paint_rgb(&mut rgb, width, &self.ink, GridPoint::default(), Color::BLACK);
            rgb
        })
    }

    fn paint(&mut self, mask: Option<Mask>, paint: Paint) {
        let Some(mask) = mask else { return };
        let at = GridPoint { x: mask.x - self.window.x, y: mask.y - self.window.y };
        let width = self.ink.width() as usize;
        if self.wants_color
            && matches!(paint, Paint::Solid(c) if c != Color::BLACK && c != Color::WHITE)
        {
            self.colored();
        }
        match (&mut self.rgb, paint) {
            (Some(rgb), Paint::Solid(color)) => paint_rgb(rgb, width, &mask.bitmap, at, color),
            (Some(rgb), Paint::Shade(level)) => {
                paint_rgb(rgb, width, &mask.halftone(level).bitmap, at, Color::BLACK)
            }
            (None, _) => {
                if paint.erases() {
                    let (x, y) = (at.x as u32, at.y as u32);
                    for row in 0..mask.bitmap.height() {
                        for run in mask.bitmap.runs(row) {
                            self.ink.paint_run(y + row, x + run.start..x + run.end, false);
                        }
                    }
                }
                self.ink.stamp(&mask.halftone(paint.darkness()).bitmap, at.x, at.y);
            }
        }
    }

    /// The page as it lies on the sheet.
    pub fn finish(self) -> Image {
        let (w, h) = (self.ink.width(), self.ink.height());
        let (width, height) = if self.rotation % 180 == 0 { (w, h) } else { (h, w) };
        let target = |x: u32, y: u32| match self.rotation {
            90 => (y, w - 1 - x),
            -90 => (h - 1 - y, x),
            _ => (w - 1 - x, h - 1 - y),
        };
        // Most of a page is white, and only the rest is moved.
        match self.rgb {
            None if self.rotation == 0 => Image::Ink(self.ink),
            None => {
                let mut turned = Bitmap::new(width, height);
                for y in 0..h {
                    for (x, y) in self.ink.runs(y).flatten().map(|x| target(x, y)) {
                        turned.paint_run(y, x..x + 1, true);
                    }
                }
                Image::Ink(turned)
            }
            Some(pixels) if self.rotation == 0 => Image::Rgb { width, height, pixels },
            Some(rgb) => {
                let mut pixels = vec![255; rgb.len()];
                let turned = pixels.as_chunks_mut::<3>().0;
                for (row, y) in rgb.as_chunks().0.chunks(w as usize).zip(0..) {
                    for (&pixel, x) in row.iter().zip(0..).filter(|(pixel, _)| **pixel != [255; 3])
                    {
                        let (x, y) = target(x, y);
                        turned[y as usize * width as usize + x as usize] = pixel;
                    }
                }
                Image::Rgb { width, height, pixels }
            }
        }
    }
}

fn paint_rgb(rgb: &mut [u8], width: usize, bitmap: &Bitmap, at: GridPoint, color: Color) {
    let pixels = rgb.as_chunks_mut::<3>().0;
    for row in 0..bitmap.height() {
        let start = (at.y as usize + row as usize) * width + at.x as usize;
        bitmap.runs(row).for_each(|run| {
            pixels[start + run.start as usize..start + run.end as usize].fill(color.0)
        });
    }
}
