//! What a reset restores, and the logical page that follows from it.

use super::paper::{self, Defaults, Paper};
use super::{DOT, INCH};

pub struct Settings {
    pub paper: Paper,
    pub custom_paper: Paper,
    pub quarter_turns: i64,
    /// How far the logical page is moved, across and down the upright sheet.
    pub registration: [i64; 2],
    /// In duplex, the axis whose registration is reversed on a back.
    pub mirrored_axis: Option<usize>,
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
    pub spacing: [i64; 2],
    pub unit: i64,
    /// From the top left corner of the logical page.
    pub cursor: [i64; 2],
    /// Until the cursor has been moved, it follows the first line.
    pub cursor_moved: bool,
    pub saved: Vec<[i64; 2]>,
    /// The ids of the primary and the secondary font; `None` for a resident one.
    pub selected: [Option<i64>; 2],
    /// Which of those two prints.
    pub shift: usize,
    pub font_id: i64,
    pub code: i64,
    pub rectangle: [i64; 2],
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
            registration: [0; 2],
            mirrored_axis: None,
            on_back: false,
            top_margin: INCH / 2,
            left_margin: 0,
            text_length: None,
            skips_perforation: true,
            line_termination: 0,
            spacing: [INCH / 10, INCH / 6],
            unit: DOT,
            cursor: [0, INCH / 2 + INCH / 8],
            cursor_moved: false,
            saved: Vec::new(),
            selected: [None; 2],
            shift: 0,
            font_id: 0,
            code: 0,
            rectangle: [0; 2],
            shade: 0,
            in_hpgl: false,
            in_macro: false,
        }
    }

    pub fn font(&self) -> Option<i64> {
        self.selected[self.shift]
    }

    pub fn is_landscape(&self) -> bool {
        self.quarter_turns % 2 == 1
    }

    /// The sheet's size, as the logical page sees it.
    pub fn sheet(&self) -> [i64; 2] {
        let [width, height] = self.paper.size;
        if self.is_landscape() { [height, width] } else { [width, height] }
    }

    pub fn inset(&self) -> i64 {
        self.paper.insets[usize::from(self.is_landscape())]
    }

    /// The top left corner of the logical page, on the sheet as that page sees it.
    pub fn corner(&self) -> [i64; 2] {
        let mut registration = self.registration;
        if let (Some(axis), true) = (self.mirrored_axis, self.on_back) {
            registration[axis] *= -1;
        }
        let [x, y] = (0..self.quarter_turns).fold(registration, |[x, y], _| [-y, x]);
        [x + self.inset(), y]
    }

    pub fn logical(&self) -> [i64; 2] {
        [self.sheet()[0] - 2 * self.inset(), self.sheet()[1]]
    }

    pub fn first_line(&self) -> i64 {
        self.top_margin + self.spacing[1] * 3 / 4
    }

    /// The lowest place to which a line feed can go on this page.
    pub fn last_line(&self) -> i64 {
        match (self.skips_perforation, self.text_length) {
            (false, _) => self.logical()[1],
            (true, Some(length)) => self.top_margin + length,
            (true, None) => self.logical()[1] - INCH / 2,
        }
    }

    pub fn go(&mut self, axis: usize, to: i64) {
        (self.cursor[axis], self.cursor_moved) = (to.clamp(0, self.logical()[axis]), true);
    }

    pub fn go_home(&mut self) {
        (self.cursor, self.cursor_moved) = ([self.left_margin, self.first_line()], false);
    }
}
