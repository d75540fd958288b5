//! What each command does to a LaserJet and to its page. `rasters` and `text` hold those two parts.

mod rasters;
mod text;

use std::collections::HashMap;

use dvitrip_driver::Diagnostic;

use super::fonts::SoftFont;
use super::graphics::Graphics;
use super::paper::{self, Defaults};
use super::settings::Settings;
use super::syntax::{Command, Token, pjl_words};
use super::{INCH, uninterpreted::feature};
use crate::model::{Axis, Ink, Mark, Page, Point, Raster, Rect, point};
use crate::read::{Reading, Result, Sink, checked_size, excerpt, uninterpreted};
use rasters::is_for_rasters;

pub struct Printer<'a, 'r, 's> {
    reading: &'a mut Reading<'r>,
    sink: &'a mut Sink<'s>,
    defaults: Defaults,
    s: Settings,
    graphics: Graphics,
    fonts: HashMap<i64, SoftFont>,
    /// A character that continuation blocks may still add to, and its offset.
    download: Option<(usize, Vec<u8>)>,
    /// Bytes of all the characters that have been downloaded, unpacked.
    downloaded: i64,
    page: Option<Ink>,
    /// The characters on that page, if they are wanted, from the corner of the sheet.
    glyphs: Vec<Mark>,
    /// The steps that ejecting pages has taken, and that are not counted yet.
    owed: i64,
    at: usize,
    pub pages: usize,
    pub stopped: bool,
}

impl<'a, 'r, 's> Printer<'a, 'r, 's> {
    pub fn new(reading: &'a mut Reading<'r>, sink: &'a mut Sink<'s>) -> Result<Self> {
        checked_size(u64::from(reading.dpi) * 12, u64::from(reading.dpi) * 17, 0)?;
        Ok(Self {
            reading,
            sink,
            defaults: Defaults::default(),
            s: Settings::new(&Defaults::default()),
            graphics: Graphics::default(),
            fonts: HashMap::new(),
            download: None,
            downloaded: 0,
            page: None,
            glyphs: Vec::new(),
            owed: 0,
            at: 0,
            pages: 0,
            stopped: false,
        })
    }

    fn error(&mut self, clause: &'static str, message: String) {
        self.reading.note(Diagnostic::error(clause, self.at, message).on_page(self.pages + 1));
    }

    fn warn(&mut self, clause: &'static str, message: &str) {
        self.reading.note(Diagnostic::warning(clause, message).at(self.at).on_page(self.pages + 1));
    }

    fn pass_over(&mut self, clause: &'static str, message: &str) {
        self.reading.note(uninterpreted(clause, self.at, message).on_page(self.pages + 1));
    }

    fn pixels(&self, length: i64) -> i64 {
        (length * i64::from(self.reading.dpi) + INCH / 2).div_euclid(INCH)
    }

    /// The sheet's pixel under a point of the logical page.
    fn pixel(&self, at: Point) -> Point {
        let Point { x, y } = self.s.corner() + at;
        // The first line lies midway between two rows, and takes the upper one.
        point(self.pixels(x), -self.pixels(-y))
    }

    fn sheet(&mut self) -> &mut Ink {
        let is_needed = self.page.is_none() && self.reading.paints;
        let size =
            if is_needed { self.s.sheet().map(|side| self.pixels(side)) } else { Point::default() };
        self.page.get_or_insert_with(|| Ink::new(size))
    }

    /// Ejects the page; a blank one only if `always`.
    fn eject(&mut self, always: bool) {
        if always || self.page.is_some() {
            let mut page = Raster::from(std::mem::take(self.sheet()));
            self.owed += if self.s.quarter_turns == 0 { 0 } else { 8 * page.ink.count() as i64 };
            self.owed += page.size().area() / 1024;
            let inset = self.pixels(self.s.inset());
            page.reach = Rect { left: inset, right: page.reach.right - inset, ..page.reach };
            let (page, marks) =
                (page.turned(90 * self.s.quarter_turns as i32), std::mem::take(&mut self.glyphs));
            self.stopped |=
                !(self.sink)(Page { marks, origin: Some(Point::default()), ..page.into() });
            (self.page, self.pages) = (None, self.pages + 1);
            self.s.on_back = self.s.mirrored_axis.is_some() && !self.s.on_back;
        }
    }

    pub fn obey(&mut self, at: usize, token: &Token<'_>) -> Result<()> {
        let continues =
            |one: &Command<'_>| matches!((&one.name, one.data), (b"(sW", [_, 1..=255, ..]));
        if !matches!(token, Token::Command(command) if continues(command)) {
            self.finish_download()?;
        }
        self.at = at;
        if !matches!(token, Token::Command(command) if is_for_rasters(command)) {
            self.graphics.end(&mut self.s);
        }
        match token {
            Token::Escape(b'E') => self.reset()?,
            Token::Command(Command { name: [b'%', b' ', b'X'], .. }) => {
                if !self.defaults.in_job {
                    self.defaults = Defaults::default();
                }
                self.reset()?;
            }
            Token::Pjl(line) => {
                if !self.defaults.obey(&pjl_words(line)) {
                    let line = excerpt(line.trim_ascii());
                    self.pass_over("pcl.page", &format!("the reader does not obey {line}"));
                }
                self.reset()?;
            }
            Token::Foreign(_) => {
                self.pass_over("pcl.syntax", "the job goes on in a language other than PCL")
            }
            Token::Command(Command { name: [b'&', b'f', b'X'], value: 1.0, .. }) => {
                self.s.in_macro = false
            }
            _ if self.s.in_macro => {}
            Token::Command(Command { name: [b'%', b' ', b'A'], .. }) => self.s.in_hpgl = false,
            _ if self.s.in_hpgl => {}
            Token::Text(text) => text.iter().try_for_each(|&byte| self.byte(byte, false))?,
            Token::Escape(b'9') => self.s.left_margin = 0,
            Token::Escape(b'=') => self.feed(self.s.spacing.y / 2),
            Token::Escape(b'Y') => {
                self.pass_over("pcl.syntax", "the reader does not print commands as text")
            }
            Token::Escape(_) => {}
            Token::Command(command) => self.command(command)?,
        }
        self.reading.spend(std::mem::take(&mut self.owed), at)
    }

    fn reset(&mut self) -> Result<()> {
        self.eject(false);
        (self.s, self.graphics) = (Settings::new(&self.defaults), Graphics::default());
        self.fonts.retain(|_, font| font.permanent);
        self.check_paper()
    }

    fn check_paper(&self) -> Result<()> {
        let Point { x: width, y: height } =
            self.s.paper.size.map(|side| self.pixels(side).max(1) as u64);
        if self.reading.paints { checked_size(width, height, self.at).map(drop) } else { Ok(()) }
    }

    fn command(&mut self, command: &Command<'_>) -> Result<()> {
        if let Some(feature) = feature(command) {
            self.pass_over("pcl.syntax", &format!("the reader does not obey {feature}"));
        }
        let (top, first_line, unit, spacing) =
            (self.s.top_margin, self.s.first_line(), self.s.unit, self.s.spacing);
        let (n, s) = (command.value as i64, &mut self.s);
        let times = |unit: i64| (command.value * unit as f64).round() as i64;
        let mut position = |axis: Axis, zero: i64, unit: i64| {
            s.go(axis, times(unit) + if command.signed { s.cursor[axis] } else { zero })
        };
        match &command.name {
            b"*pX" => position(Axis::X, 0, unit),
            b"*pY" => position(Axis::Y, top, unit),
            b"&aH" => position(Axis::X, 0, 10),
            b"&aV" => position(Axis::Y, top, 10),
            b"&aC" => position(Axis::X, 0, spacing.x),
            b"&aR" => position(Axis::Y, first_line, spacing.y),
            b"&fS" if n == 0 && s.saved.len() < 20 => s.saved.push(s.cursor),
            b"&fS" if n == 1 => s.cursor = s.saved.pop().unwrap_or(s.cursor),
            b"&uD" => s.unit = INCH / n.clamp(96, INCH),
            b"&kH" => s.spacing.x = times(INCH / 120).clamp(0, 20 * INCH),
            b"&kG" if (0..4).contains(&n) => s.line_termination = n,
            b"&lC" => s.spacing.y = times(INCH / 48).clamp(0, 20 * INCH),
            b"&lD" => s.spacing.y = INCH / if n > 0 { n } else { 12 },
            b"&lE" if (0..=s.logical().y).contains(&times(spacing.y)) => {
                (s.top_margin, s.text_length) = (times(spacing.y), None)
            }
            b"&lF" if (0..=s.logical().y - top).contains(&times(spacing.y)) => {
                s.text_length = (n > 0).then(|| times(spacing.y))
            }
            b"&lL" if n == 0 || n == 1 => s.skips_perforation = n == 1,
            b"&aL" => {
                s.left_margin = times(spacing.x).clamp(0, s.logical().x);
                s.cursor.x = s.cursor.x.max(s.left_margin);
            }
            b"&lU" => s.registration.x = times(10),
            b"&lZ" => s.registration.y = times(10),
            b"&fI" => s.custom_paper.size.x = paper::custom_side(n),
            b"&fJ" => s.custom_paper.size.y = paper::custom_side(n),
            b"&lA" | b"&lO" | b"&lH" | b"&lS" | b"&aG" => self.lay_out(command.name[2], n)?,
            b"*cA" | b"*cB" => {
                s.rectangle[Axis::y_if(command.name[2] == b'B')] = times(unit).max(0)
            }
            b"*cH" | b"*cV" => s.rectangle[Axis::y_if(command.name[2] == b'V')] = times(10).max(0),
            b"*cG" => s.shade = n,
            b"*cP" => self.rectangle(n)?,
            b"*cD" => s.font_id = n,
            b"*cE" => s.code = n,
            b"*cF" | b")sW" | b"(sW" | b"( X" | b") X" => self.manage_fonts(command),
            // A symbol set or a font's traits, by which a printer chooses among all its fonts.
            [which @ (b'(' | b')'), b' ' | b's', _] => {
                s.selected[usize::from(*which == b')')] = None
            }
            b"&pX" => command.data.iter().try_for_each(|&byte| self.byte(byte, true))?,
            b"&fX" => s.in_macro = n == 0,
            b"% B" => s.in_hpgl = true,
            _ if is_for_rasters(command) => self.raster_command(command)?,
            // A printer ignores what it does not know, and the rest does not touch the page.
            _ => {}
        }
        if matches!(&command.name, b"&lC" | b"&lD" | b"&lE")
            && !self.s.cursor_moved
            && self.page.is_none()
        {
            self.s.cursor.y = self.s.first_line();
        }
        Ok(())
    }

    /// Starts a page with a new size (`A`), orientation (`O`), binding (`S`), side (`G`) or tray.
    fn lay_out(&mut self, letter: u8, n: i64) -> Result<()> {
        if letter == b'O' && (n == self.s.quarter_turns || !(0..4).contains(&n)) {
            return Ok(());
        }
        self.eject(false);
        let s = &mut self.s;
        match (letter, n.abs()) {
            (b'A', 0) => s.paper = self.defaults.paper(),
            (b'A', paper::CUSTOM) => s.paper = s.custom_paper,
            (b'A', code) => match paper::by_code(code) {
                Some(paper) => s.paper = paper,
                None => self.pass_over("pcl.page", &format!("the reader knows no paper {code}")),
            },
            (b'O', _) => s.quarter_turns = n,
            (b'S', binding @ 0..=2) => {
                (s.mirrored_axis, s.on_back) =
                    ((binding > 0).then(|| Axis::y_if(binding == 2)), false)
            }
            (b'G', side @ (1 | 2)) => s.on_back = side == 2,
            _ => {}
        }
        let s = &mut self.s;
        if matches!(letter, b'A' | b'O') {
            (s.top_margin, s.left_margin, s.text_length) = (INCH / 2, 0, None);
        }
        s.go_home();
        self.check_paper()
    }

    /// Moves down, and on to the next page if that passes the last line.
    fn feed(&mut self, by: i64) {
        let to = self.s.cursor.y + by;
        if to > self.s.last_line() {
            self.form_feed();
        } else {
            self.s.go(Axis::Y, to);
        }
    }

    fn form_feed(&mut self) {
        if !self.stopped {
            self.s.cursor.y = self.s.first_line();
            self.eject(true);
        }
    }

    fn rectangle(&mut self, pattern: i64) -> Result<()> {
        let dpi = i64::from(self.reading.dpi);
        let size = self.s.rectangle.map(|side| (side.min(100 * INCH) * dpi + INCH - 1) / INCH);
        let logical =
            Rect::at(self.pixel(Point::default()), self.s.logical().map(|side| self.pixels(side)));
        let area =
            Rect::at(self.pixel(self.s.cursor), size).meet(logical).meet(self.sheet().bounds());
        match pattern {
            _ if area.is_empty() => {}
            0 | 1 | 5 => {
                self.reading.spend(area.size().area() / 32, self.at)?;
                self.sheet().fill(area, pattern != 1);
            }
            2 => {
                self.reading.spend(3 * area.size().area(), self.at)?;
                let level = self.s.shade as f64 / 100.0;
                let is_dot = |x, y| level > Raster::screen(area.left + x, area.top + y);
                self.sheet().add(&Ink::from_fn(area.size(), is_dot), area.corner());
            }
            _ => self.pass_over(
                "pcl.rules",
                "the reader does not draw hatched or user-defined patterns",
            ),
        }
        Ok(())
    }
}
