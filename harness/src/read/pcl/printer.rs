//! A LaserJet's state, and what each command does to it. Lengths are 1/7200 in.

use std::collections::HashMap;
use std::sync::Arc;

use dvitrip_driver::Diagnostic;

use super::fonts::{self, SoftFont};
use super::raster;
use super::syntax::{Command, Token};
use crate::page::{Ink, Raster, Rect, Seen, What};
use crate::read::{Reading, Sink, Stamp, checked_size, limits, uninterpreted};

const INCH: i64 = 7200;
const DOT: i64 = INCH / 300;

/// Each page size's code; its width and height; and the logical page's inset in portrait and in
/// landscape. All are dots at 300 dpi.
const PAPERS: [(i64, [i64; 4]); 6] = [
    (2, [2550, 3300, 75, 60]),
    (1, [2175, 3150, 75, 60]),
    (3, [2550, 4200, 75, 60]),
    (6, [3300, 5100, 75, 60]),
    (26, [2480, 3507, 71, 59]),
    (27, [3507, 4960, 71, 59]),
];

/// What a reset restores.
struct Settings {
    paper: [i64; 4],
    quarter_turns: i64,
    registration: [i64; 2],
    top_margin: i64,
    left_margin: i64,
    /// The spacing of columns and of lines.
    spacing: [i64; 2],
    unit: i64,
    /// From the top left corner of the logical page.
    cursor: [i64; 2],
    saved: Vec<[i64; 2]>,
    font: Option<i64>,
    font_id: i64,
    code: i64,
    rectangle: [i64; 2],
    shade: i64,
    raster_dpi: i64,
    compression: i64,
    /// The left edge of the raster being sent.
    raster_left: Option<i64>,
    seed_row: Vec<u8>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            paper: PAPERS[0].1,
            quarter_turns: 0,
            registration: [0; 2],
            top_margin: INCH / 2,
            left_margin: 0,
            spacing: [INCH / 10, INCH / 6],
            unit: DOT,
            cursor: [0, INCH / 2 + INCH / 8],
            saved: Vec::new(),
            font: None,
            font_id: 0,
            code: 0,
            rectangle: [0; 2],
            shade: 0,
            raster_dpi: 75,
            compression: 0,
            raster_left: None,
            seed_row: Vec::new(),
        }
    }
}

impl Settings {
    /// The sheet's size, as the logical page sees it.
    fn sheet(&self) -> [i64; 2] {
        if self.quarter_turns % 2 == 0 {
            [self.paper[0], self.paper[1]]
        } else {
            [self.paper[1], self.paper[0]]
        }
        .map(|dots| dots * DOT)
    }

    fn inset(&self) -> i64 {
        self.paper[2 + self.quarter_turns as usize % 2] * DOT
    }

    fn logical(&self) -> [i64; 2] {
        [self.sheet()[0] - 2 * self.inset(), self.sheet()[1]]
    }

    fn first_line(&self) -> i64 {
        self.top_margin + self.spacing[1] * 3 / 4
    }

    fn go(&mut self, axis: usize, to: i64) {
        self.cursor[axis] = to.clamp(0, self.logical()[axis]);
    }
}

pub struct Printer<'a, 'r, 's> {
    reading: &'a mut Reading<'r>,
    sink: &'a mut Sink<'s>,
    s: Settings,
    fonts: HashMap<i64, SoftFont>,
    /// A character that continuation blocks may still add to, and its offset.
    download: Option<(usize, Vec<u8>)>,
    /// Bytes of all the characters that have been downloaded, unpacked.
    downloaded: i64,
    page: Option<Ink>,
    /// The steps that turning pages has taken, and that are not counted yet.
    owed: i64,
    at: usize,
    pub pages: usize,
    pub stopped: bool,
}

impl<'a, 'r, 's> Printer<'a, 'r, 's> {
    pub fn new(reading: &'a mut Reading<'r>, sink: &'a mut Sink<'s>) -> Result<Self, Diagnostic> {
        checked_size(u64::from(reading.dpi) * 12, u64::from(reading.dpi) * 17, 0)?;
        Ok(Self {
            reading,
            sink,
            s: Settings::default(),
            fonts: HashMap::new(),
            download: None,
            downloaded: 0,
            page: None,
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
    fn pixel(&self, [x, y]: [i64; 2]) -> [i64; 2] {
        [x + self.s.inset() + self.s.registration[0], y + self.s.registration[1]]
            .map(|length| self.pixels(length))
    }

    fn sheet(&mut self) -> &mut Ink {
        let size =
            if self.reading.paints { self.s.sheet().map(|side| self.pixels(side)) } else { [0; 2] };
        self.page.get_or_insert_with(|| Ink::new(size))
    }

    /// Ejects the page; a blank one only if `always`.
    fn eject(&mut self, always: bool) {
        if always || self.page.is_some() {
            let mut page = Raster::from(std::mem::take(self.sheet()));
            self.owed += if self.s.quarter_turns == 0 { 0 } else { 8 * page.ink.count() as i64 };
            let inset = self.pixels(self.s.inset());
            page.reach = Rect { left: inset, right: page.reach.right - inset, ..page.reach };
            self.stopped |=
                !(self.sink)(Seen::Pixels(page.turned(90 * self.s.quarter_turns as i32)));
            (self.page, self.pages, self.s.raster_left) = (None, self.pages + 1, None);
        }
    }

    pub fn obey(&mut self, at: usize, token: &Token<'_>) -> Result<(), Diagnostic> {
        if !matches!(
            token,
            Token::Command(Command { name: [b'(', b's', b'W'], data: [_, 1..=255, ..], .. })
        ) {
            self.finish_download()?;
        }
        self.at = at;
        match token {
            Token::Text(text) => text.iter().try_for_each(|&byte| self.byte(byte, false))?,
            Token::Escape(b'E') | Token::Command(Command { name: [b'%', b' ', b'X'], .. }) => {
                self.eject(false);
                self.s = Settings::default();
                self.fonts.retain(|_, font| font.permanent);
            }
            Token::Escape(b'9') => self.s.left_margin = 0,
            Token::Escape(_) | Token::Pjl(_) => {}
            Token::Command(command) => self.command(command)?,
        }
        self.reading.spend(std::mem::take(&mut self.owed), at)
    }

    fn command(&mut self, command: &Command<'_>) -> Result<(), Diagnostic> {
        let (top, first_line, unit, spacing) =
            (self.s.top_margin, self.s.first_line(), self.s.unit, self.s.spacing);
        let (n, s) = (command.value as i64, &mut self.s);
        let times = |unit: i64| (command.value * unit as f64).round() as i64;
        let mut position = |axis: usize, zero: i64, unit: i64| {
            s.go(axis, times(unit) + if command.signed { s.cursor[axis] } else { zero })
        };
        match &command.name {
            b"*pX" => position(0, 0, unit),
            b"*pY" => position(1, top, unit),
            b"&aH" => position(0, 0, 10),
            b"&aV" => position(1, top, 10),
            b"&aC" => position(0, 0, spacing[0]),
            b"&aR" => position(1, first_line, spacing[1]),
            b"&fS" if n == 0 && s.saved.len() < 20 => s.saved.push(s.cursor),
            b"&fS" if n == 1 => s.cursor = s.saved.pop().unwrap_or(s.cursor),
            b"&uD" => s.unit = INCH / n.clamp(96, INCH),
            b"&kH" => s.spacing[0] = times(INCH / 120).clamp(0, 20 * INCH),
            b"&lC" => s.spacing[1] = times(INCH / 48).clamp(0, 20 * INCH),
            b"&lD" => s.spacing[1] = INCH / if n > 0 { n } else { 12 },
            b"&lE" if (0..=s.logical()[1]).contains(&times(spacing[1])) => {
                s.top_margin = times(spacing[1])
            }
            b"&aL" => {
                s.left_margin = times(spacing[0]).clamp(0, s.logical()[0]);
                s.cursor[0] = s.cursor[0].max(s.left_margin);
            }
            b"&lU" => s.registration[0] = times(10),
            b"&lZ" => s.registration[1] = times(10),
            b"&lA" | b"&lO" => self.lay_out(command.name[2], n),
            b"&lH" | b"&lS" | b"&aG" => self.eject(false),
            b"*cA" | b"*cB" => {
                s.rectangle[usize::from(command.name[2] == b'B')] = times(unit).max(0)
            }
            b"*cH" | b"*cV" => s.rectangle[usize::from(command.name[2] == b'V')] = times(10).max(0),
            b"*cG" => s.shade = n,
            b"*cP" => self.rectangle(n)?,
            b"*cD" => s.font_id = n,
            b"*cE" => s.code = n,
            b"*cF" | b")sW" | b"(sW" | b"( X" => self.manage_fonts(command),
            b"&pX" => command.data.iter().try_for_each(|&byte| self.byte(byte, true))?,
            b"*tR" if s.raster_left.is_none() => {
                s.raster_dpi =
                    [75, 100, 150, 200, 300].into_iter().find(|&dpi| n <= dpi).unwrap_or(600)
            }
            b"*rA" if s.raster_left.is_none() => {
                (s.raster_left, s.seed_row) =
                    (Some(if n % 2 == 1 { s.cursor[0] } else { 0 }), Vec::new())
            }
            b"*rB" => s.raster_left = None,
            b"*rC" => (s.raster_left, s.compression) = (None, 0),
            b"*bM" => s.compression = n,
            b"*bY" => {
                s.seed_row.clear();
                s.go(1, s.cursor[1] + n.max(0) * INCH / s.raster_dpi);
            }
            b"*bW" => self.raster_row(command.data)?,
            b"&fX" | b"% B" => {
                self.pass_over("pcl.syntax", "the reader does not obey macros or HP-GL/2")
            }
            b"&aP" | b"*vT" | b"*vO" | b"*vN" if n != 0 => self.pass_over(
                "pcl.syntax",
                "the reader does not obey print directions, patterns or opaque modes",
            ),
            // A printer ignores what it does not know, and the rest does not touch the page.
            _ => {}
        }
        Ok(())
    }

    /// Takes a new page size (`A`) or orientation.
    fn lay_out(&mut self, letter: u8, n: i64) {
        match PAPERS.iter().find(|(code, _)| *code == n) {
            Some(&(_, paper)) if letter == b'A' => {
                self.eject(false);
                self.s.paper = paper;
            }
            _ if letter == b'O' && (0..4).contains(&n) && n != self.s.quarter_turns => {
                self.eject(false);
                self.s.quarter_turns = n;
            }
            _ => return,
        }
        (self.s.top_margin, self.s.left_margin) = (INCH / 2, 0);
        self.s.cursor = [0, self.s.first_line()];
    }

    fn rectangle(&mut self, pattern: i64) -> Result<(), Diagnostic> {
        let size = self
            .s
            .rectangle
            .map(|side| (side.min(100 * INCH) * i64::from(self.reading.dpi) + INCH - 1) / INCH);
        let logical = Rect::at(self.pixel([0, 0]), self.s.logical().map(|side| self.pixels(side)));
        let area =
            Rect::at(self.pixel(self.s.cursor), size).meet(logical).meet(self.sheet().bounds());
        match pattern {
            _ if area.is_empty() => {}
            0 | 1 | 5 => {
                self.reading.spend(area.size()[0] * area.size()[1] / 32, self.at)?;
                self.sheet().fill(area, pattern != 1);
            }
            2 => {
                self.reading.spend(3 * area.size()[0] * area.size()[1], self.at)?;
                let level = self.s.shade as f64 / 100.0;
                self.sheet().add(
                    &Ink::from_fn(area.size(), |x, y| {
                        level > Raster::screen(area.left + x, area.top + y)
                    }),
                    area.corner(),
                );
            }
            _ => self.pass_over(
                "pcl.rules",
                "the reader does not draw hatched or user-defined patterns",
            ),
        }
        Ok(())
    }

    fn raster_row(&mut self, data: &[u8]) -> Result<(), Diagnostic> {
        let left = *self.s.raster_left.get_or_insert(0);
        if let Err(message) = raster::decode(self.s.compression, data, &mut self.s.seed_row) {
            self.error("pcl.raster", message);
        }
        let row = Ink::from_bytes([8 * self.s.seed_row.len() as i64, 1], &self.s.seed_row, false);
        let dpi = i64::from(self.reading.dpi);
        if dpi != self.s.raster_dpi {
            self.reading
                .spend(4 * row.size()[0] * (dpi / self.s.raster_dpi + 1).pow(2), self.at)?;
        }
        let (row, corner) =
            (row.resampled(self.s.raster_dpi, dpi), self.pixel([left, self.s.cursor[1]]));
        self.sheet().add(&row, corner);
        self.s.go(1, self.s.cursor[1] + INCH / self.s.raster_dpi);
        Ok(())
    }

    fn manage_fonts(&mut self, command: &Command<'_>) {
        let (n, id) = (command.value as i64, self.s.font_id);
        match (&command.name, command.data) {
            (b")sW", header) => match SoftFont::new(header) {
                Ok(font) => drop(self.fonts.insert(id, font)),
                Err(message) => self.error("pcl.fonts", message),
            },
            (b"(sW", [_, 1..=255, more @ ..]) => match &mut self.download {
                Some((_, block)) => block.extend(more),
                None => self.error("pcl.fonts", "a continuation block follows no character".into()),
            },
            (b"(sW", block) => self.download = Some((self.at, block.to_vec())),
            (b"( X", _) => match self.fonts.get(&n) {
                Some(font) => {
                    (self.s.font, self.s.spacing[0]) =
                        (Some(n), font.pitch * INCH / 4 / font.resolution)
                }
                // A printer keeps its font. dvilj does this for a font that it sends as rasters.
                None => self.warn("pcl.fonts", &format!("font {n} is selected, but is not loaded")),
            },
            _ => match (n, self.fonts.get_mut(&id)) {
                (0 | 1, _) => self.fonts.retain(|_, font| n == 1 && font.permanent),
                (2, Some(_)) => drop(self.fonts.remove(&id)),
                (2, None) => self.warn("pcl.fonts", "a font is deleted that is not loaded"),
                (3, Some(font)) => drop(font.characters.remove(&self.s.code)),
                (4 | 5, Some(font)) => font.permanent = n == 5,
                _ => {}
            },
        }
    }

    fn finish_download(&mut self) -> Result<(), Diagnostic> {
        let Some((at, block)) = self.download.take() else { return Ok(()) };
        self.at = at;
        let to = i64::from(self.reading.dpi);
        let from = self.fonts.get(&self.s.font_id).map_or(to, |font| font.resolution);
        let bytes = fonts::unpacked_bytes(&block, (to + from - 1) / from);
        self.downloaded += bytes;
        if self.downloaded > limits::SOFT_FONT_BYTES {
            let most = limits::SOFT_FONT_BYTES >> 20;
            return Err(limits::passed(
                at,
                format!("the characters unpack to more than {most} MiB"),
            ));
        }
        self.reading.spend(bytes * if from == to { 1 } else { 32 }, at)?;
        match (fonts::character(&block), self.fonts.get_mut(&self.s.font_id)) {
            (Ok(mut character), Some(font)) => {
                character.ink = Arc::new(Arc::unwrap_or_clone(character.ink).resampled(from, to));
                character.offset = character.offset.map(|dots| dots * to / from);
                font.characters.insert(self.s.code, character);
            }
            (Ok(_), None) => self.error(
                "pcl.fonts",
                format!("a character is sent for font {}, which has no header", self.s.font_id),
            ),
            (Err(message), _) => self.error("pcl.fonts", message),
        }
        Ok(())
    }

    fn print(&mut self, byte: u8, ink: Arc<Ink>, offset: [i64; 2]) -> Result<(), Diagnostic> {
        let at = self.pixel(self.s.cursor);
        let corner = [at[0] + offset[0], at[1] + offset[1]];
        let rows = ink.size()[1].min(self.sheet().size()[1]);
        self.reading.spend((ink.size()[0] / 16 + 4) * rows, self.at)?;
        self.sheet().add(&ink, corner);
        if let Some(stamps) = self.reading.stamps.as_ref().filter(|_| self.s.quarter_turns == 0) {
            let font = self.s.font.map(|id| format!("soft font {id}").into());
            stamps.borrow_mut().push(Stamp {
                what: What::Glyph { font, size: None, code: byte.into() },
                at,
                corner,
                ink,
            });
        }
        Ok(())
    }

    fn byte(&mut self, byte: u8, transparent: bool) -> Result<(), Diagnostic> {
        let s = &mut self.s;
        let font = s.font.and_then(|id| self.fonts.get(&id));
        if !transparent && !font.map_or(byte >= 32, |font| font.prints(byte)) {
            match byte {
                8 => s.go(0, s.cursor[0] - s.spacing[0]),
                9 => s.go(0, (s.cursor[0] / (8 * s.spacing[0]).max(1) + 1) * 8 * s.spacing[0]),
                10 => s.go(1, s.cursor[1] + s.spacing[1]),
                13 => s.cursor[0] = s.left_margin,
                12 if !self.stopped => {
                    s.cursor[1] = s.first_line();
                    self.eject(true);
                }
                _ => {}
            }
            return Ok(());
        }
        let (mut advance, known) = (s.spacing[0], font.is_some());
        if s.cursor[0] >= s.logical()[0] {
            self.warn(
                "pcl.page",
                "a character at the right edge of the logical page is not printed",
            );
        } else if let Some((font, character)) =
            font.and_then(|font| Some((font, font.characters.get(&byte.into())?)))
        {
            if font.proportional {
                advance = character.advance * INCH / 4 / font.resolution;
            }
            self.print(byte, character.ink.clone(), character.offset)?;
        } else if byte != b' ' && known {
            self.error(
                "pcl.fonts",
                format!("character {byte} is printed, but the current font does not have it"),
            );
        } else if byte != b' ' {
            self.pass_over(
                "pcl.fonts",
                "text is printed with no soft font selected; the reader has no resident fonts",
            );
        }
        self.s.go(0, self.s.cursor[0] + advance);
        Ok(())
    }
}
