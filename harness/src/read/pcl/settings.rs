//! What a reset restores, and the logical page that follows from it.

use super::paper::{self, Defaults, Paper};
use super::{DOT, INCH};
use crate::model::{Axis, Point, point};

#[derive(Default)]
pub struct Settings {
    pub paper: Paper,
    pub custom_paper: Paper,
    pub quarter_turns: i64,
    /// How far the logical page is moved, across and down the upright sheet.
    pub registration: Point,
    /// In duplex, the axis whose registration is reversed on a back.
    pub mirrored_axis: Option<Axis>,
    pub on_back: bool,
    pub top_margin: i64,
    pub left_margin: i64,
    /// From the top margin to the last line, if the job has set it.
    pub text_length: Option<i64>,
    /// Whether a line feed past the last line ejects the page.
    pub skips_perforation: bool,
    /// Bit 0 adds a line feed to a carriage return; bit 1 adds a return to a line or form feed.
    pub line_termination: i64,
    /// The spacing of columns and of lines.
    pub spacing: Point,
    pub unit: i64,
    /// From the top left corner of the logical page.
    pub cursor: Point,
    /// Until the cursor has been moved, it follows the first line.
    pub cursor_moved: bool,
    pub saved: Vec<Point>,
    /// The ids of the primary and the secondary font; `None` for a resident one.
    pub selected: [Option<i64>; 2],
    /// Which of those two prints.
    pub shift: usize,
    pub font_id: i64,
    pub code: i64,
    pub rectangle: Point,
    pub shade: i64,
    pub in_hpgl: bool,
    pub in_macro: bool,
}

impl Settings {
    pub fn new(defaults: &Defaults) -> Self {
        Self {
            paper: defaults.paper(),
            custom_paper: paper::LETTER,
            quarter_turns: defaults.is_landscape.into(),
            top_margin: INCH / 2,
            skips_perforation: true,
            spacing: point(INCH / 10, INCH / 6),
            unit: DOT,
            cursor: point(0, INCH / 2 + INCH / 8),
            ..Self::default()
        }
    }

    pub fn font(&self) -> Option<i64> {
        self.selected[self.shift]
    }

    pub fn is_landscape(&self) -> bool {
        self.quarter_turns % 2 == 1
    }

    /// The sheet's size, as the logical page sees it.
    pub fn sheet(&self) -> Point {
        if self.is_landscape() { self.paper.size.swapped() } else { self.paper.size }
    }

    pub fn inset(&self) -> i64 {
        self.paper.insets[usize::from(self.is_landscape())]
    }

    /// The top left corner of the logical page, on the sheet as that page sees it.
    pub fn corner(&self) -> Point {
        let mut registration = self.registration;
        if let (Some(axis), true) = (self.mirrored_axis, self.on_back) {
            registration[axis] *= -1;
        }
        (0..self.quarter_turns).fold(registration, |by, _| point(-by.y, by.x))
            + point(self.inset(), 0)
    }

    pub fn logical(&self) -> Point {
        self.sheet() - point(2 * self.inset(), 0)
    }

    pub fn first_line(&self) -> i64 {
        self.top_margin + self.spacing.y * 3 / 4
    }

    /// The lowest place to which a line feed can go on this page.
    pub fn last_line(&self) -> i64 {
        match (self.skips_perforation, self.text_length) {
            (false, _) => self.logical().y,
            (true, Some(length)) => self.top_margin + length,
            (true, None) => self.logical().y - INCH / 2,
        }
    }

    pub fn go(&mut self, axis: Axis, to: i64) {
        (self.cursor[axis], self.cursor_moved) = (to.clamp(0, self.logical()[axis]), true);
    }

    pub fn go_home(&mut self) {
        (self.cursor, self.cursor_moved) = (point(self.left_margin, self.first_line()), false);
    }
}
