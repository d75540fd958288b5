//! The segments of a font's glyphs, and runs of them in black and in binary.

use std::ops::Range;

use super::SIDE;
use crate::Scale;
use crate::device::runs::Steps;
use crate::device::{Position, Short};
use crate::dvi::scan::Run;
use crate::figure::Window;
use crate::font::Glyph;
use crate::mark::Character;

/// The letter and the attributes of the command that places a segment.
const PLACE: u128 = (b's' | 0o200) as u128;
/// The bytes of that command before the segment's name.
const PLACE_BYTES: usize = 10;

/// An extent in one word, with 16 bits for each side. Such words add up side by side.
#[inline(always)]
fn packed(extent: [i64; 4]) -> u64 {
    extent.iter().rev().fold(0, |word: u64, &side| (word << 16).wrapping_add(side as u64))
}

#[derive(Clone, Copy, Default)]
struct Stamp {
    name: Short,
    /// Its extent, if it stood at the DVI origin.
    extent: u64,
    /// What it adds to the extent of the next.
    advance: u64,
}

pub(super) struct Face {
    segments: [Option<i32>; 256],
    pub steps: Steps,
    stamps: [Stamp; 128],
    page: Window,
    /// The units in a pixel.
    unit: i64,
    /// The hh and the vv at which each of the stamps lies inside the page and its square.
    columns: Range<i64>,
    rows: Range<i64>,
}

impl Face {
    pub fn new(page: Window, unit: i64) -> Box<Self> {
        let (segments, stamps) = ([None; 256], [Stamp::default(); 128]);
        let (columns, rows) = (i64::MIN..i64::MAX, i64::MIN..i64::MAX);
        Box::new(Self { segments, steps: Steps::new(), stamps, page, unit, columns, rows })
    }

    pub fn segment(&self, code: u8) -> Option<i32> {
        self.segments[usize::from(code)]
    }

    pub fn add(&mut self, code: u8, segment: i32, glyph: &Glyph, own: Character, scale: &Scale) {
        self.segments[usize::from(code)] = Some(segment);
        let Some(stamp) = self.stamps.get_mut(usize::from(code)) else { return };
        let (left, top) =
            (-self.page.x - i64::from(glyph.hoff), -self.page.y - i64::from(glyph.voff));
        let right = left + i64::from(glyph.bitmap.width());
        let bottom = top + i64::from(glyph.bitmap.height());
        let [x0, y0, x1, y1, by] =
            [left, bottom, right, top, own.advance].map(|n| n.wrapping_mul(self.unit));
        *stamp = Stamp {
            name: Short::new(segment.to_string().as_bytes()),
            extent: packed([x0, SIDE - y0, x1, SIDE - y1]),
            advance: packed([by, 0, by, 0]),
        };
        // No extent may reach the top or the right of the square, so a pixel is kept free there.
        let narrow = |range: &mut Range<i64>, start: i64, end: i64| {
            *range = range.start.max(start)..range.end.min(end);
        };
        narrow(&mut self.columns, -left, i64::from(self.page.width) - right);
        narrow(&mut self.rows, 1 - top, 1 + i64::from(self.page.height) - bottom);
        self.steps.admit(code, own, scale);
    }

    /// Appends the commands for a run, unless it comes near an edge.
    #[inline(always)]
    pub fn print(&self, mut run: Run, at: Position, end: Position, out: &mut Vec<u8>) -> bool {
        const SEVEN_BITS: u64 = 0x007f_007f_007f_007f;
        let (x, y) = (at.hh.0, at.vv.0);
        if x < self.columns.start || end.hh.0 >= self.columns.end || !self.rows.contains(&y) {
            return false;
        }
        let mut point = packed([x, -y, x, -y]).wrapping_mul(self.unit as u64);
        while let Some(code) = run.pop() {
            let Stamp { name, extent, advance } = self.stamps[code];
            let extent = extent.wrapping_add(point);
            let extent = extent >> 7 & SEVEN_BITS | (extent & SEVEN_BITS) << 8;
            let command = PLACE | u128::from(extent) << 16 | u128::from(name.bytes) << 80;
            let end = out.len() + PLACE_BYTES + name.len;
            out.extend_from_slice(&command.to_le_bytes());
            out.truncate(end);
            point = point.wrapping_add(advance);
        }
        true
    }
}
