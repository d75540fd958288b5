//! troff's intermediate output: the classic commands, groff's extensions, and today's additions.
//!
//! `fonts` finds widths and codes, and `drawing` has the `D` commands.

mod drawing;
mod fonts;

use std::collections::HashMap;
use std::rc::Rc;

use dvitrip_driver::{Cause, Diagnostic};

use super::{Reading, Result, Sink, by_line, excerpt, limits, lines, uninterpreted};
use crate::model::{BLACK, Glyph, Mark, Page, Place, Point, Rgb, Shape};
use fonts::{Device, Face};

/// Why a line cannot be obeyed: a clause and a message.
type Fault = (&'static str, String);

fn syntax<T>(message: impl Into<String>) -> Result<T, Fault> {
    Err(("troff.syntax", message.into()))
}

/// What is left of a line.
struct Line<'a>(&'a [u8]);

impl<'a> Line<'a> {
    fn peek(&mut self) -> Option<u8> {
        self.0 = self.0.trim_ascii_start();
        self.0.first().copied()
    }

    fn letter(&mut self) -> Option<u8> {
        self.peek()?;
        self.0.split_off_first().copied()
    }

    fn lacks(&self, what: &str) -> Fault {
        let found = if self.0.is_empty() { "the end of the line".into() } else { excerpt(self.0) };
        ("troff.syntax", format!("expected {what}, found {found}"))
    }

    fn word(&mut self) -> Result<&'a [u8], Fault> {
        self.peek().ok_or_else(|| self.lacks("a word"))?;
        let length = self.0.iter().take_while(|byte| !matches!(byte, b' ' | b'\t')).count();
        Ok(self.0.split_off(..length).unwrap_or_default())
    }

    fn integer(&mut self) -> Result<i64, Fault> {
        let sign = usize::from(matches!(self.peek(), Some(b'-' | b'+')));
        let length = sign + self.0[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let value = String::from_utf8_lossy(&self.0[..length]).parse::<i32>();
        let value = value.map_err(|_| self.lacks("an integer of 32 bits"))?;
        self.0 = &self.0[length..];
        Ok(value.into())
    }

    /// The integers up to the end of the line or a comment.
    fn integers(&mut self) -> Result<Vec<i64>, Fault> {
        std::iter::from_fn(|| self.peek().filter(|&next| next != b'#').map(|_| self.integer()))
            .collect()
    }

    /// A colour scheme and its components; `None` for the default.
    fn color(&mut self) -> Result<Option<Rgb>, Fault> {
        let scheme = self.letter();
        let mut part = || self.integer().map(|n| n.clamp(0, 65_535) as f64 / 65_535.0);
        let light = match scheme {
            Some(b'd') => return Ok(None),
            Some(b'g') => [part()?; 3],
            Some(b'r') => [part()?, part()?, part()?],
            Some(scheme @ (b'c' | b'k')) => {
                let (inks, black) =
                    ([part()?, part()?, part()?], if scheme == b'k' { part()? } else { 0.0 });
                inks.map(|ink| (1.0 - ink) * (1.0 - black))
            }
            _ => return syntax("a colour's scheme is none of c, d, g, k and r"),
        };
        Ok(Some(light.map(|part| (part * 255.0).round() as u8)))
    }
}

struct Postprocessor<'a, 'r> {
    reading: &'a mut Reading<'r>,
    /// How many of `x T`, `x res` and `x init` have come.
    prologue: usize,
    device: Device,
    mounted: HashMap<i64, Rc<Face>>,
    font: Option<i64>,
    size: i64,
    position: Point,
    color: Rgb,
    /// `None` fills with the colour of lines.
    fill: Option<Rgb>,
    /// Negative for a thickness that follows the size of the font.
    thickness: i64,
    background: Option<Rgb>,
    page: Option<Page>,
    /// What the page counts against [`limits::PAGE_MARKS`].
    weight: usize,
    /// Whether the page has anything but black on white.
    has_color: bool,
    finished: Vec<Page>,
    stopped: bool,
    /// What the line that is being obeyed holds and we do not interpret.
    passed_over: Vec<Diagnostic>,
}

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let (device, mounted, finished, passed_over) = Default::default();
    let mut state = Postprocessor {
        reading,
        prologue: 0,
        device,
        mounted,
        font: None,
        size: 0,
        position: Point::default(),
        color: BLACK,
        fill: Some(BLACK),
        thickness: -1,
        background: None,
        page: None,
        weight: 0,
        has_color: false,
        finished,
        stopped: false,
        passed_over,
    };
    let before = state.reading.findings.len();
    let result = state.run(&crate::text::normalized(bytes), sink);
    let found = reading.findings.split_off(before);
    reading.findings.extend(found.into_iter().map(by_line));
    result.map_err(by_line)
}

impl Postprocessor<'_, '_> {
    /// Obeys the whole text. A finding has its line in the place of its offset.
    fn run(&mut self, text: &[u8], sink: &mut Sink<'_>) -> Result<()> {
        let (mut continued, mut pages, mut last) = (false, 0, 1);
        for (_, number, line) in lines(text).filter(|(.., line)| !line.is_empty()) {
            last = number;
            if continued && line.starts_with(b"+") {
                continue;
            }
            let result = self.line(&mut Line(line));
            continued = result == Ok(true);
            let page = self.page.is_some().then_some(pages + self.finished.len() + 1);
            let placed = |finding: Diagnostic| {
                page.into_iter().fold(finding.at(number), Diagnostic::on_page)
            };
            for finding in self.passed_over.drain(..) {
                self.reading.note(placed(finding));
            }
            if let Err((clause, message)) = result {
                let error = placed(Diagnostic::error(clause, 0, message));
                if matches!(clause, "troff.prologue" | limits::CLAUSE) {
                    return Err(error);
                }
                self.reading.note(error);
            }
            pages += self.finished.len();
            if !self.finished.drain(..).all(&mut *sink) || self.stopped {
                return Ok(());
            }
        }
        Err(Diagnostic::error("troff.prologue", last, "the output ends here, without `x stop`"))
    }

    /// Obeys a line, and says whether a `+` may continue it.
    fn line(&mut self, line: &mut Line<'_>) -> Result<bool, Fault> {
        while let Some(command) = line.letter() {
            match command {
                b'#' => break,
                b'x' => return self.control(line),
                _ if self.prologue < 3 => {
                    let why = "a command comes before `x T`, `x res` and `x init`";
                    return Err(("troff.prologue", why.to_owned()));
                }
                b'D' => return self.draw(line).map(|()| false),
                b'F' => break,
                b'H' => self.position.x = line.integer()?,
                b'V' => self.position.y = line.integer()?,
                b'h' => self.position.x += line.integer()?,
                b'v' => self.position.y += line.integer()?,
                b'f' => self.font = Some(line.integer()?),
                b's' => self.size = line.integer()?,
                b'm' => self.color = line.color()?.unwrap_or(BLACK),
                b'n' => _ = (line.integer()?, line.integer()?),
                b'w' => {}
                b'p' => {
                    let counts = Some(vec![line.integer()?]);
                    let page = Page {
                        counts,
                        unit: Some(1.0 / self.device.res as f64),
                        rounded: true,
                        background: self.background,
                        // troff measures from the corner of the sheet, which fixes the DVI origin.
                        origin: Some(Point::splat(self.reading.dpi.into())),
                        ..Page::default()
                    };
                    self.finished.extend(self.page.replace(page));
                    (self.position.y, self.weight, self.has_color) = (0, 0, false);
                }
                b'C' => _ = self.named(line.word()?)?,
                b'c' => {
                    _ = self.named(&[line.letter().ok_or_else(|| line.lacks("a character"))?])?
                }
                b'N' => {
                    let (face, code) = (self.face()?, line.integer()?);
                    self.glyph(&face, code as i32)?;
                }
                b'0'..=b'9' => {
                    let (Some(second @ b'0'..=b'9'), Some(name)) = (line.letter(), line.letter())
                    else {
                        return syntax(
                            "a move of two digits lacks its second digit or its character",
                        );
                    };
                    self.position.x += i64::from((command - b'0') * 10 + second - b'0');
                    self.named(&[name])?;
                }
                b't' | b'u' => {
                    let tracking = if command == b'u' { line.integer()? } else { 0 };
                    for &name in line.word()? {
                        self.position.x = (self.position.x + self.named(&[name])? + tracking)
                            .clamp(-1 << 50, 1 << 50);
                    }
                    // groff_out(5) allows a number after the word, which means nothing.
                    if line.0.trim_ascii().iter().all(u8::is_ascii_digit) {
                        break;
                    }
                }
                _ => return syntax(format!("{} is no command", excerpt(&[command]))),
            }
        }
        Ok(false)
    }

    /// The `x` commands, of which only the first letter counts.
    fn control(&mut self, line: &mut Line<'_>) -> Result<bool, Fault> {
        let command = line.word().unwrap_or(b" ")[0];
        if let Some(&due) = b"Tri".get(self.prologue) {
            let mut step = || {
                match command {
                    _ if command != due => {
                        return syntax("the output must open with `x T`, `x res` and `x init`");
                    }
                    b'T' => {
                        let folders =
                            [&self.reading.font_folders[..], &self.reading.folders].concat();
                        self.device = Device::find(line.word()?, &folders);
                    }
                    b'r' => {
                        (self.device.res, self.device.hor) =
                            (line.integer()?, line.integer()?.max(1))
                    }
                    _ if self.device.res <= 0 => return syntax("the resolution must be positive"),
                    _ => {}
                }
                Ok(())
            };
            step().map_err(|(_, message)| ("troff.prologue", message))?;
            self.prologue += 1;
            return Ok(false);
        }
        match command {
            b'f' => {
                let (position, name) = (line.integer()?, line.word()?);
                self.mounted.insert(position, self.device.face(name, self.reading)?);
            }
            b's' => {
                self.finished.extend(self.page.take());
                self.stopped = true;
            }
            b'X' => self.special(line.0.trim_ascii()),
            b'H' | b'S' => {
                // A height equal to the size, like a height or slant of zero, changes nothing.
                let value = line.integer().unwrap_or(0);
                if value != 0 && (command, value) != (b'H', self.size) {
                    let message =
                        "the reader neither stretches glyphs (`x H`) nor slants them (`x S`)";
                    self.passed_over.push(uninterpreted("troff.text", 0, message));
                }
            }
            b'F' | b'p' | b't' | b'u' | b'i' => {}
            _ => {
                let word = excerpt(&[command]);
                return syntax(format!("`x` is followed by {word}, which is no device control"));
            }
        }
        Ok(command == b'X')
    }

    /// grodvi passes specials on, and of those the page's colour can be shown.
    fn special(&mut self, text: &[u8]) {
        let Some(parts) =
            str::from_utf8(text).ok().and_then(|text| text.strip_prefix("background rgb "))
        else {
            return;
        };
        let parts = parts.split(' ').filter_map(|part| part.parse::<f64>().ok());
        let parts: Vec<_> = parts.map(|part| (part * 255.0).round() as u8).collect();
        self.background = parts.try_into().ok().filter(|color| *color != crate::model::WHITE);
        if let Some(page) = &mut self.page {
            page.background = self.background;
        }
    }

    fn face(&self) -> Result<Rc<Face>, Fault> {
        let unselected = || ("troff.text", "a glyph comes before any font is selected".to_owned());
        let position = self.font.ok_or_else(unselected)?;
        let unmounted = || ("troff.text", format!("no font is mounted at position {position}"));
        self.mounted.get(&position).cloned().ok_or_else(unmounted)
    }

    /// Sets the glyph with this name, and returns its width.
    fn named(&mut self, name: &[u8]) -> Result<i64, Fault> {
        let face = self.face()?;
        let Some((code, width)) = face.find(name) else {
            let message =
                format!("font {} has no glyph {}", excerpt(face.name.as_bytes()), excerpt(name));
            if face.is_known() {
                return Err(("troff.text", message));
            }
            let font = excerpt(face.name.as_bytes());
            let message = format!(
                "font {font} has no description and no TFM file, so its words are left out"
            );
            if self.passed_over.last().is_none_or(|last| last.message != message) {
                let mut warning = Diagnostic::warning("level0.4.4", message);
                warning.loses_text = true;
                self.passed_over.push(warning.caused_by(Cause::Unsupported));
            }
            return Ok(0);
        };
        self.glyph(&face, code)?;
        Ok(self.device.width(width, self.size))
    }

    fn glyph(&mut self, face: &Face, code: i32) -> Result<(), Fault> {
        if self.size <= 0 {
            return Err(("troff.text", "a glyph comes before any positive size is set".to_owned()));
        }
        let (font, size) = (Some(face.name.clone()), Some(self.device.em(self.size)));
        let glyph = Glyph { font, size, code, bitmap: None };
        self.push(Mark::new(Shape::Glyph(glyph), self.place(self.position), self.color))
    }

    /// A point of the sheet, from the DVI origin.
    fn place(&self, point: Point) -> Place {
        Place::units(point.map(|n| (n - self.device.res) as f64))
    }

    fn push(&mut self, mark: Mark) -> Result<(), Fault> {
        self.weight += 1;
        self.has_color |= mark.color != BLACK || self.background.is_some();
        if self.weight > limits::PAGE_MARKS {
            let most = limits::PAGE_MARKS;
            return Err((limits::CLAUSE, format!("a page has more than {most} marks")));
        }
        let early = || ("troff.text", "a mark comes before the first `p`".to_owned());
        self.page.as_mut().map(|page| page.marks.push(mark)).ok_or_else(early)
    }
}
