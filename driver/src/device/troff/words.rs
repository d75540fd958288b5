//! Glyphs as `t`, `u` and `N` commands, with the moves that they need.

use super::{Sheet, whole};
use crate::Units;
use crate::device::{Short, emit};
use crate::dvi::scan::Run;

/// grodvi lets its own position lag by up to a unit for each glyph that follows another with no
/// move. After this many, a move keeps the lag below 0.01 pt.
const LONGEST_RUN: usize = 6;

/// What decides whether a glyph needs a move.
#[derive(Default)]
pub(super) struct Words {
    /// Where the last glyph's width ends, and how many glyphs in a row have come with no move.
    end: i64,
    run: usize,
    /// Of the `t` or `u` command being written: what it adds to each width, and whether it has one
    /// letter.
    tracking: i64,
    is_single: bool,
    /// The last gap that ended a word of one letter.
    last_gap: i64,
}

/// Any unit next to the true position will do.
#[inline(always)]
fn is_near(h: i64, x: f64) -> bool {
    (h as f64 - x).abs() < 1.0
}

impl Words {
    /// Where a glyph at the true position `x` goes, and the gap before it.
    #[inline(always)]
    fn place(&mut self, width: i64, x: f64, sheet: &Sheet) -> (i64, i64) {
        let mut h = sheet.h.filter(|&h| is_near(h, x)).unwrap_or_else(|| whole(x));
        if h != self.end {
            self.run = 0;
        } else if self.run < LONGEST_RUN {
            self.run += 1;
        } else {
            (h, self.run) = (h + if x < h as f64 { -1 } else { 1 }, 0);
        }
        (h, h - std::mem::replace(&mut self.end, h + width))
    }

    /// Sets a glyph that cannot stand in a word.
    pub fn numbered(&mut self, code: i32, width: i64, x: f64, v: i64, sheet: &mut Sheet) {
        let (h, _) = self.place(width, x, sheet);
        sheet.move_to(h, v);
        emit!(*sheet.line(), "N", code, "\n");
    }

    #[inline(always)]
    pub fn letter(&mut self, letter: u8, width: i64, x: f64, v: i64, sheet: &mut Sheet) {
        let (h, gap) = self.place(width, x, sheet);
        let ends_single = sheet.in_word && self.is_single && gap != 0 && sheet.v == Some(v);
        if ends_single && std::mem::replace(&mut self.last_gap, gap) == gap {
            // The same gap twice running is letter spacing.
            sheet.track(gap);
            (self.tracking, sheet.h) = (gap, Some(h));
        }
        sheet.move_to(h, v);
        self.is_single = !std::mem::replace(&mut sheet.in_word, true);
        if self.is_single {
            self.tracking = 0;
            sheet.bytes.push(b't');
        }
        sheet.bytes.push(letter);
        sheet.h = Some(self.end + self.tracking);
    }

    /// Sets the letters of a run that starts at `h`, in the row `v`. `widths` gives that of a code in
    /// DVI's units and in troff's, and `across` a true position.
    #[inline(always)]
    pub fn run(
        &mut self,
        mut run: Run,
        (mut h, v): (Units, i64),
        widths: impl Fn(usize) -> (Units, i64),
        across: impl Fn(Units) -> f64,
        sheet: &mut Sheet,
    ) {
        while let Some(code) = run.pop() {
            let (by, width) = widths(code);
            self.letter(code as u8, width, across(h), v, sheet);
            h.0 += by.0;
            // `letter` would write no more than the codes of those that need no move after it.
            let most = if self.tracking == 0 { LONGEST_RUN - self.run } else { 0 };
            let (mut letters, mut end) = (Short { bytes: run.codes, len: 0 }, self.end);
            while letters.len < most
                && run.len > 0
                && is_near(end, across(h))
                && let Some((by, width)) = run.pop().map(&widths)
            {
                (h.0, end, letters.len) = (h.0 + by.0, end + width, letters.len + 1);
            }
            emit!(sheet.bytes, letters);
            self.is_single &= letters.len == 0;
            (self.end, self.run) = (end, self.run + letters.len);
            sheet.h = Some(end + self.tracking);
        }
    }
}
