//! The PCL of one page: cursor moves, rectangles and raster rows.
//!
//! PCL measures from its "logical page", which is the sheet less a strip at either side. Callers
//! give pixels from the DVI origin.

use super::{Profile, include};
use crate::Paper;
use crate::device::{Job, Position, Short, Warnings, emit};
use crate::figure::{Mask, Window};
use crate::units::GridPoint;

/// Dots by which a paper may differ from its sheet: half a millimetre, for sizes that are rounded.
const SAME_SIZE: u32 = 6;

/// A page size that PCL can select, in dots at 300 dpi.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Sheet {
    code: i32,
    size: [u32; 2],
    /// The strip at either side that lies outside the logical page.
    margin: u32,
}

impl Sheet {
    pub const LETTER: Self = Self { code: 2, size: [2550, 3300], margin: 75 };
    const ALL: [Self; 5] = [
        Self::LETTER,
        Self { code: 26, size: [2480, 3507], margin: 71 },
        Self { code: 3, size: [2550, 4200], margin: 75 },
        Self { code: 1, size: [2175, 3150], margin: 75 },
        Self { code: 27, size: [3507, 4960], margin: 71 },
    ];

    pub fn inches_across(self) -> f64 {
        f64::from(self.size[0]) / 300.0
    }

    /// The sheet of this size, or else the first that holds it; and whether it does.
    pub fn holding(paper: Paper) -> (Self, bool) {
        let wanted = paper.pixels(300);
        let is_same =
            |sheet: &&Self| (0..2).all(|i| wanted[i].abs_diff(sheet.size[i]) <= SAME_SIZE);
        let same = Self::ALL.iter().find(is_same);
        let larger = Self::ALL.iter().find(|sheet| (0..2).all(|i| wanted[i] <= sheet.size[i]));
        same.or(larger).map_or((Self::ALL[4], false), |&sheet| (sheet, true))
    }
}

/// A cursor coordinate that is never right, so that the next move is absolute.
const UNKNOWN: i64 = -1 << 40;
const NOWHERE: GridPoint = GridPoint { x: UNKNOWN, y: UNKNOWN };

/// The LaserJet Plus's usual DVI origin, from its cursor's (0, 0), and the top margin above that.
const LJPLUS_ORIGIN: [i32; 2] = [210, 100];
const LJPLUS_TOP_MARGIN: i64 = 150;

/// The longest relative move of two digits.
const NUDGE: i64 = 99;

/// The command for each move along a row, from `-NUDGE` to `NUDGE`. That for 0 is empty.
static NUDGES: [Short; 2 * NUDGE as usize + 1] = {
    let mut all = [Short::new(b""); 2 * NUDGE as usize + 1];
    let mut index = 0;
    while index < all.len() {
        let by = index as i64 - NUDGE;
        let sign = if by < 0 { b'-' } else { b'+' };
        let (tens, ones) = (b'0' + (by.abs() / 10) as u8, b'0' + (by.abs() % 10) as u8);
        all[index] = match by.abs() {
            0 => Short::new(b""),
            1..10 => Short::new(&[0x1b, b'*', b'p', sign, ones, b'X']),
            _ => Short::new(&[0x1b, b'*', b'p', sign, tens, ones, b'X']),
        };
        index += 1;
    }
    all
};

#[derive(Default)]
pub(super) struct Stream {
    pub profile: Profile,
    pub bytes: Vec<u8>,
    /// The sheet.
    pub window: Window,
    /// The part of the sheet that the cursor can reach.
    logical: Window,
    /// The DVI origin in PCL's coordinates.
    origin: GridPoint,
    /// In PCL's coordinates.
    cursor: GridPoint,
    pub dpi: i64,
    /// Whether the page is the back of a sheet, on which the logical page moves the other way.
    pub on_back: bool,
    /// Whether an included file has set a raster height. From then on, the printer moves the cursor
    /// down by that height after each raster, and not by the rows that it was sent.
    rasters_have_height: bool,
}

impl Stream {
    pub fn new(profile: Profile) -> Self {
        Self { profile, cursor: NOWHERE, dpi: 300, ..Self::default() }
    }

    pub fn select(&mut self, sheet: Sheet) {
        emit!(self.bytes, "\x1b&l", sheet.code, "A");
        if self.profile == Profile::Level0 {
            emit!(self.bytes, "\x1b&l0l0E");
        }
    }

    pub fn begin_page(&mut self, job: &Job, sheet: Sheet) {
        let factor = job.dpi / 300;
        let margin = sheet.margin * factor;
        let (origin, top_margin) = match self.profile {
            Profile::Level0 => (job.origin_pixel(), 0),
            Profile::Ljplus => {
                let [x, y] = job.origin.unwrap_or(LJPLUS_ORIGIN).map(i64::from);
                let origin = GridPoint { x: x + i64::from(margin), y: y + LJPLUS_TOP_MARGIN };
                (origin, LJPLUS_TOP_MARGIN)
            }
        };
        self.window = Window::sheet(origin, sheet.size.map(|dots| dots * factor));
        let (x, width) = (self.window.x + i64::from(margin), self.window.width - 2 * margin);
        self.logical = Window { x, width, ..self.window };
        self.origin = GridPoint { x: -x, y: origin.y - top_margin };
        (self.cursor, self.dpi) = (NOWHERE, job.dpi.into());
    }

    /// Whether the cursor can rest on this pixel.
    #[inline(always)]
    pub fn reaches(&self, x: i64, y: i64) -> bool {
        ((x - self.logical.x) as u64) < self.logical.width.into()
            && ((y - self.logical.y) as u64) < self.logical.height.into()
    }

    #[inline(always)]
    pub fn move_to(&mut self, x: i64, y: i64) {
        let to = GridPoint { x: x + self.origin.x, y: y + self.origin.y };
        let by = to.x - self.cursor.x;
        match NUDGES.get((by + NUDGE) as usize) {
            Some(&nudge) if self.is_on_row(y) && (by == 0 || self.profile == Profile::Level0) => {
                emit!(self.bytes, nudge);
                self.cursor.x = to.x;
            }
            _ => self.move_far(to.x, to.y),
        }
    }

    #[inline(always)]
    pub fn is_on_row(&self, y: i64) -> bool {
        y + self.origin.y == self.cursor.y
    }

    /// Moves to this pixel if it lies in another row.
    #[inline(always)]
    pub fn move_to_row(&mut self, x: i64, y: i64) {
        if !self.is_on_row(y) {
            self.move_far(x + self.origin.x, y + self.origin.y);
        }
    }

    /// Moves along the row to `x` and prints `text`. Does nothing, and returns false, if the text
    /// would start or end off the logical page.
    #[inline(always)]
    pub fn text(&mut self, text: Short, x: i64, advance: i64) -> bool {
        let x = x + self.origin.x;
        if x < 0 || x + advance >= self.logical.width.into() {
            return false;
        }
        let nudge = match NUDGES.get((x - self.cursor.x + NUDGE) as usize) {
            Some(&nudge) => nudge,
            None => {
                self.move_far(x, self.cursor.y);
                Short::default()
            }
        };
        let (start, split) = (self.bytes.len(), nudge.len % 8);
        self.bytes.extend_from_slice(&u128::from(nudge.bytes).to_le_bytes());
        self.bytes[start..][split..split + 8].copy_from_slice(&text.bytes.to_le_bytes());
        self.bytes.truncate(start + split + text.len);
        self.cursor.x = x + advance;
        true
    }

    /// Moves to a point in PCL's coordinates.
    #[inline(never)]
    fn move_far(&mut self, x: i64, y: i64) {
        emit!(self.bytes, "\x1b*p");
        let from = std::mem::replace(&mut self.cursor, GridPoint { x, y });
        if y == from.y {
            self.coordinate(from.x, x);
            return self.bytes.push(b'X');
        }
        if x != from.x {
            self.coordinate(from.x, x);
            self.bytes.push(b'x');
        }
        if y < 0 {
            // PCL takes a signed number as a relative move, so go to row 0 and then up from there.
            emit!(self.bytes, "0y", y);
        } else {
            self.coordinate(from.y, y);
        }
        self.bytes.push(b'Y');
    }

    /// Writes one coordinate: relative if the move is short, else absolute.
    #[inline(always)]
    fn coordinate(&mut self, from: i64, to: i64) {
        let by = to - from;
        if by.abs() <= if self.profile == Profile::Ljplus { to / 10 } else { NUDGE } {
            self.bytes.push(if by < 0 { b'-' } else { b'+' });
            emit!(self.bytes, by.abs());
        } else {
            emit!(self.bytes, to);
        }
    }

    /// Follows the printer's own advance after a character.
    #[inline(always)]
    pub fn advance(&mut self, by: i64) {
        self.cursor.x += by;
        if self.cursor.x as u64 > self.logical.width.into() {
            self.cursor.x = UNKNOWN;
        }
    }

    /// Calls `paint` for the part of `area` on the logical page, and for the parts in the strips at
    /// its sides. To reach a strip, the logical page is moved a quarter of an inch, and then back.
    fn in_parts(&mut self, area: Window, mut paint: impl FnMut(&mut Self, Window)) {
        let within =
            |strip: Window| strip.cut(area.x, area.y, area.width.into(), area.height.into());
        if let Some(part) = within(self.logical) {
            paint(self, part);
        }
        // The LaserJet Plus cannot move its logical page.
        if self.profile == Profile::Ljplus {
            return;
        }
        let width = (self.window.width - self.logical.width) / 2;
        for (side, x) in [(-1, self.window.x), (1, self.logical.x + i64::from(self.logical.width))]
        {
            if let Some(part) = within(Window { x, width, ..self.window }) {
                let shift = side * self.dpi / 4;
                emit!(self.bytes, "\x1b&l", side * if self.on_back { -180 } else { 180 }, "U");
                (self.origin.x, self.cursor) = (self.origin.x - shift, NOWHERE);
                paint(self, part);
                emit!(self.bytes, "\x1b&l0U");
                (self.origin.x, self.cursor) = (self.origin.x + shift, NOWHERE);
            }
        }
    }

    pub fn rectangle(&mut self, area: Window, black: bool) {
        self.in_parts(area, |stream, part| {
            stream.move_to(part.x, part.y);
            emit!(stream.bytes, "\x1b*c", i64::from(part.width), "a", i64::from(part.height));
            emit!(stream.bytes, if black { "b0P" } else { "b1P" });
        });
    }

    /// Sends pixels as raster rows.
    pub fn raster(&mut self, mask: &Mask) {
        let (width, height) = (mask.bitmap.width(), mask.bitmap.height());
        let area = Window { x: mask.x, y: mask.y, width, height };
        self.in_parts(area, |stream, part| {
            let Some(Mask { x, y, bitmap }) = part.part(&mask.bitmap, mask.x, mask.y) else {
                return;
            };
            stream.move_to(x, y);
            emit!(stream.bytes, "\x1b*r1A");
            for row in (0..bitmap.height()).map(|y| bitmap.row(y)) {
                let used = match stream.profile {
                    Profile::Level0 => {
                        row.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)
                    }
                    Profile::Ljplus => row.len(),
                };
                emit!(stream.bytes, "\x1b*b", used as i64, "W", &row[..used]);
            }
            emit!(stream.bytes, "\x1b*rB");
            let below = y + i64::from(bitmap.height());
            let is_known = stream.reaches(stream.logical.x, below) && !stream.rasters_have_height;
            stream.cursor.y = if is_known { below + stream.origin.y } else { UNKNOWN };
        });
    }

    /// Sends pixels as rectangles or as raster rows, whichever is shorter.
    pub fn mask(&mut self, mask: &Mask) {
        const BYTES_PER_RECTANGLE: usize = 20;
        let affordable =
            mask.bitmap.bytes().len() / BYTES_PER_RECTANGLE + mask.bitmap.height() as usize / 3;
        let mut runs = (0..mask.bitmap.height()).flat_map(|y| mask.bitmap.runs(y));
        if runs.nth(affordable).is_some() {
            self.raster(mask);
        } else {
            mask.rectangles().into_iter().for_each(|area| self.rectangle(area, true));
        }
    }

    /// Prints a file as a figure. `has_font` says which font ids it may not use.
    pub fn include(
        &mut self,
        code: &[u8],
        at: Position,
        has_font: &dyn Fn(i32) -> bool,
        warnings: &mut Warnings,
    ) {
        if self.reaches(at.hh.0, at.vv.0) {
            self.move_to(at.hh.0, at.vv.0);
            let place = include::Place { origin: self.cursor, dpi: self.dpi, has_font };
            self.rasters_have_height |= include::copy(code, &place, &mut self.bytes, warnings);
            self.cursor = NOWHERE;
        }
    }
}
