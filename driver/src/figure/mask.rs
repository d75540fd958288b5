//! The pixels that a mark covers, cut to a window, and their halftones.

use std::ops::Range;

use super::shape::Point;
use crate::Bitmap;
use crate::bitmap::clip;
use crate::font::Glyph;
use crate::mark::{Position, Rule};
use crate::units::GridPoint;

/// A rectangle of pixels, whose top left one is (x, y) from the DVI origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Window {
    pub x: i64,
    pub y: i64,
    pub width: u32,
    pub height: u32,
}

/// Pixels whose top left one is (x, y) from the DVI origin.
pub(crate) struct Mask {
    pub x: i64,
    pub y: i64,
    pub bitmap: Bitmap,
}

/// The darkness above which a pixel is black: an ordered dither of 64 levels, fixed to the page.
pub(crate) fn threshold(x: i64, y: i64) -> f64 {
    let rank = (0..3).fold(0, |rank, bit| rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1));
    (rank as f64 + 0.5) / 64.0
}

impl Window {
    /// A whole sheet, on which the DVI origin is the pixel `origin`.
    pub fn sheet(origin: GridPoint, [width, height]: [u32; 2]) -> Self {
        Self { x: -origin.x, y: -origin.y, width, height }
    }

    /// The part of a rectangle that lies in the window.
    #[inline]
    pub fn cut(&self, x: i64, y: i64, width: i64, height: i64) -> Option<Self> {
        let columns = clip(x.saturating_sub(self.x), width, self.width);
        let rows = clip(y.saturating_sub(self.y), height, self.height);
        let (x, y) = (self.x + i64::from(columns.start), self.y + i64::from(rows.start));
        let (width, height) = (columns.len() as u32, rows.len() as u32);
        (width > 0 && height > 0).then_some(Self { x, y, width, height })
    }

    pub fn rule(&self, rule: &Rule) -> Option<Self> {
        let (width, height) = (rule.pixel_width.0, rule.pixel_height.0);
        self.cut(rule.at.hh.0, rule.at.vv.0 - height + 1, width, height)
    }

    pub fn glyph(&self, glyph: &Glyph, at: Position) -> Option<Mask> {
        self.part(&glyph.bitmap, at.hh.0 - i64::from(glyph.hoff), at.vv.0 - i64::from(glyph.voff))
    }

    /// What the window shows of a bitmap whose top left pixel is (x, y).
    pub fn part(&self, bitmap: &Bitmap, x: i64, y: i64) -> Option<Mask> {
        let part = self.cut(x, y, bitmap.width().into(), bitmap.height().into())?;
        let (left, top) = ((part.x - x) as u32, (part.y - y) as u32);
        let bitmap = bitmap.crop(left..left + part.width, top..top + part.height);
        Some(Mask { x: part.x, y: part.y, bitmap })
    }

    pub fn filled(self) -> Mask {
        let mut bitmap = Bitmap::new(self.width, self.height);
        (0..self.height).for_each(|y| bitmap.paint_run(y, 0..self.width, true));
        Mask { x: self.x, y: self.y, bitmap }
    }

    /// The pixels whose centres lie in any of the polygons, each by the non-zero winding rule.
    pub fn fill(&self, polygons: &[Vec<Point>]) -> Option<Mask> {
        // The first pixel whose centre is not before `at`.
        let pixel = |at: f64| ((at - 0.5).ceil() as i64).clamp(-1 << 60, 1 << 60);
        let span = |axis: fn(&Point) -> f64| {
            let pixels = polygons.iter().flatten().map(axis).map(pixel);
            let first = pixels.clone().min()?;
            Some((first, pixels.max()? - first))
        };
        let ((x, width), (y, height)) = (span(|p| p.x)?, span(|p| p.y)?);
        let area = self.cut(x, y, width, height)?;
        let mut bitmap = Bitmap::new(area.width, area.height);
        let mut crossings = Vec::new();
        for polygon in polygons {
            for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
                let (top, bottom) = (pixel(a.y.min(b.y)), pixel(a.y.max(b.y)));
                for row in clip(top - area.y, bottom - top, area.height) {
                    let t = ((area.y + i64::from(row)) as f64 + 0.5 - a.y) / (b.y - a.y);
                    let column =
                        (pixel(a.x + t * (b.x - a.x)) - area.x).clamp(0, area.width.into());
                    crossings.push((row, column as u32, if a.y < b.y { 1_i8 } else { -1 }));
                }
            }
            crossings.sort_unstable();
            let mut winding = 0;
            for pair in crossings.windows(2) {
                winding += i32::from(pair[0].2);
                if winding != 0 && pair[0].0 == pair[1].0 {
                    bitmap.paint_run(pair[0].0, pair[0].1..pair[1].1, true);
                }
            }
            crossings.clear();
        }
        Some(Mask { x: area.x, y: area.y, bitmap })
    }
}

impl Mask {
    /// Keeps this share of the pixels.
    pub fn halftone(mut self, darkness: f64) -> Self {
        if darkness < 1.0 {
            let byte = |y| {
                (0..8).fold(0, |byte, x| {
                    byte << 1 | u8::from(darkness > threshold(self.x + x, self.y + y))
                })
            };
            self.bitmap.screen(std::array::from_fn(|y| byte(y as i64)));
        }
        self
    }

    /// Rectangles that tile the pixels: each run, joined with equal runs in the rows below.
    pub fn rectangles(&self) -> Vec<Window> {
        let mut all: Vec<Window> = Vec::new();
        let mut above: Vec<(Range<u32>, usize)> = Vec::new();
        for y in 0..self.bitmap.height() {
            let mut candidates = std::mem::take(&mut above).into_iter().peekable();
            for run in self.bitmap.runs(y) {
                while candidates.next_if(|(other, _)| other.start < run.start).is_some() {}
                let same = candidates.next_if(|(other, _)| *other == run);
                let index = same.map_or(all.len(), |(_, index)| index);
                if index == all.len() {
                    let (x, y) = (self.x + i64::from(run.start), self.y + i64::from(y));
                    all.push(Window { x, y, width: run.len() as u32, height: 0 });
                }
                all[index].height += 1;
                above.push((run, index));
            }
        }
        all
    }
}
