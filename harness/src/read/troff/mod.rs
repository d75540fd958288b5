//! troff's intermediate output: the classic commands, groff's extensions, and today's additions.
//!
//! `line` reads arguments, `fonts` finds widths and codes, and `drawing` has the `D` commands. To
//! judge a postprocessor, each mark comes with its `source`.

mod drawing;
mod fonts;
mod line;
mod source;

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use dvitrip_driver::{Cause, Diagnostic};
use kurbo::Affine;

use super::{Reading, Result, Sink, by_line, excerpt, limits, lines};
use crate::model::{BLACK, Glyph, Mark, Page, Place, Point, Rgb, Shape};
use fonts::Device;
pub use fonts::{Face, device_folders};
use line::{Line, Paint};
use source::Doubts;
pub use source::{Escape, Resources, Source, SourcedPage};

/// A slant of more degrees is taken for this, where the tangent is still of a useful size.
const STEEPEST: i64 = 85;

/// Why a line cannot be obeyed: a clause and a message.
type Fault = (&'static str, String);

fn syntax<T>(message: impl Into<String>) -> Result<T, Fault> {
    Err(("troff.syntax", message.into()))
}

struct Postprocessor<'a, 'r> {
    reading: &'a mut Reading<'r>,
    /// How many of `x T`, `x res` and `x init` have come.
    prologue: usize,
    device: Device,
    mounted: BTreeMap<i64, Rc<Face>>,
    font: Option<i64>,
    size: i64,
    /// In scaled points, or 0 to follow the size.
    height: i64,
    /// In degrees.
    slant: i64,
    position: Point,
    color: Paint,
    fill: Paint,
    /// Negative for a thickness that follows the size of the font.
    thickness: i64,
    background: Option<Rgb>,
    page: Option<SourcedPage>,
    doubts: Doubts,
    escapes: Vec<Escape>,
    /// The number of the line that is being obeyed.
    number: usize,
    /// What the page counts against [`limits::PAGE_MARKS`].
    weight: usize,
    /// Whether the page has anything but black on white.
    has_color: bool,
    finished: Vec<SourcedPage>,
    stopped: bool,
    /// What the line that is being obeyed holds and we do not interpret.
    passed_over: Vec<Diagnostic>,
}

type SourcedSink<'a> = dyn FnMut(SourcedPage) -> bool + 'a;

/// The name of a document's device, if it starts as it should.
pub fn device_name(bytes: &[u8]) -> Option<String> {
    // A DVI file starts with `pre`, and need not be copied to be told apart.
    let text = crate::text::normalized(if bytes.starts_with(&[247]) { &[] } else { bytes });
    let mut lines = lines(&text).map(|(.., line)| Line(line));
    let mut line = lines.find(|line| Line(line.0).peek().is_some_and(|first| first != b'#'))?;
    let is_first = line.letter() == Some(b'x') && line.word().ok()?[0] == b'T';
    is_first.then_some(String::from_utf8_lossy(line.word().ok()?).into_owned())
}

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    read_sourced(bytes, reading, &mut |sourced| sink(sourced.page)).map(drop)
}

pub fn read_sourced(
    bytes: &[u8],
    reading: &mut Reading<'_>,
    sink: &mut SourcedSink<'_>,
) -> Result<Resources> {
    let (device, mounted, finished, passed_over, color, fill, doubts) = Default::default();
    let mut state = Postprocessor {
        reading,
        prologue: 0,
        device,
        mounted,
        font: None,
        size: 0,
        height: 0,
        slant: 0,
        position: Point::default(),
        color,
        fill,
        thickness: -1,
        background: None,
        page: None,
        doubts,
        escapes: Vec::new(),
        number: 0,
        weight: 0,
        has_color: false,
        finished,
        stopped: false,
        passed_over,
    };
    let before = state.reading.findings.len();
    let result = state.run(&crate::text::normalized(bytes), sink);
    let resources = Resources { faces: state.device.into_faces(), escapes: state.escapes };
    let found = reading.findings.split_off(before);
    reading.findings.extend(found.into_iter().map(by_line));
    result.map(|()| resources).map_err(by_line)
}

impl Postprocessor<'_, '_> {
    /// Obeys the whole text. A finding has its line in the place of its offset.
    fn run(&mut self, text: &[u8], sink: &mut SourcedSink<'_>) -> Result<()> {
        let (mut continued, mut pages) = (false, 0);
        for (start, number, line) in lines(text).filter(|(.., line)| !line.is_empty()) {
            self.number = number;
            let end = start + line.len();
            if continued && line.starts_with(b"+") {
                self.escapes.iter_mut().rev().take(1).for_each(|last| last.places.push(start..end));
                continue;
            }
            let result = self.line(&mut Line(line));
            continued = matches!(result, Ok(Some(_)));
            let page = self.page.is_some().then_some(pages + self.finished.len() + 1);
            if let Ok(Some([command, argument])) = result {
                let places = Vec::from_iter(Some(end - command.len() - 1..end));
                let (page, text) = (page.unwrap_or(0), argument.to_vec());
                self.escapes.push(Escape { page, text, places });
            }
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
        let last = self.number.max(1);
        Err(Diagnostic::error("troff.prologue", last, "the output ends here, without `x stop`"))
    }

    /// Obeys a line. If that ends in an `x X`, it gives all after the `x`, and the argument.
    fn line<'l>(&mut self, line: &mut Line<'l>) -> Result<Option<[&'l [u8]; 2]>, Fault> {
        while let Some(command) = line.letter() {
            match command {
                b'#' => break,
                b'x' => {
                    let rest = line.0;
                    return Ok(self.control(line)?.then_some([rest, line.0.trim_ascii()]));
                }
                _ if self.prologue < 3 => {
                    let why = "a command comes before `x T`, `x res` and `x init`";
                    return Err(("troff.prologue", why.to_owned()));
                }
                b'D' => return self.draw(line).map(|()| None),
                b'F' => break,
                b'H' => (self.position.x, self.doubts.across) = (line.integer()?, None),
                b'V' => (self.position.y, self.doubts.down) = (line.integer()?, None),
                b'h' => self.position.x += line.integer()?,
                b'v' => self.position.y += line.integer()?,
                b'f' => (self.font, self.doubts.font) = (Some(line.integer()?), None),
                b's' => {
                    (self.size, self.doubts.size) = (line.integer()?, None);
                    self.set_height(self.height);
                }
                b'm' => self.color = line.color()?,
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
                    self.doubts = Doubts::on_new_page(self.page.is_some());
                    let page = SourcedPage { page, ..SourcedPage::default() };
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
        Ok(None)
    }

    /// The `x` commands, of which only the first letter counts. Says whether it is `x X`.
    fn control(&mut self, line: &mut Line<'_>) -> Result<bool, Fault> {
        let command = line.word().unwrap_or(b" ")[0];
        if let Some(&due) = b"Tri".get(self.prologue) {
            let mut step = || {
                match command {
                    _ if command != due => {
                        return syntax("the output must open with `x T`, `x res` and `x init`");
                    }
                    b'T' => {
                        self.device = Device::find(line.word()?, self.reading);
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
            b'H' => self.set_height(line.integer()?),
            b'S' => self.slant = line.integer()?.clamp(-STEEPEST, STEEPEST),
            b'F' | b'p' | b't' | b'u' | b'i' => {}
            _ => {
                let word = excerpt(&[command]);
                return syntax(format!("`x` is followed by {word}, which is no device control"));
            }
        }
        Ok(command == b'X')
    }

    /// troff takes a height to have ended once it equals the size.
    fn set_height(&mut self, height: i64) {
        self.height = if height == self.size { 0 } else { height };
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
        if let Some(SourcedPage { page, .. }) = &mut self.page {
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
        let mut mark = Mark::new(Shape::Glyph(glyph), self.place(self.position), self.color.rgb);
        if self.height > 0 || self.slant != 0 {
            let stretch = if self.height > 0 { self.height as f64 / self.size as f64 } else { 1.0 };
            let lean = -stretch * (self.slant as f64).to_radians().tan();
            mark.transform = Some(Arc::new(Affine::new([1.0, 0.0, lean, stretch, 0.0, 0.0])));
        }
        self.unsettle(self.doubts.font.or(self.doubts.size));
        self.push(mark, Source::of(self.color))
    }

    /// Notes why postprocessors may differ on this page, if they may.
    fn unsettle(&mut self, why: Option<&'static str>) {
        if let Some((page, why)) = self.page.as_mut().zip(why) {
            page.unsettled.get_or_insert((self.number, why));
        }
    }

    /// A point of the sheet, from the DVI origin.
    fn place(&self, point: Point) -> Place {
        Place::units(point.map(|n| (n - self.device.res) as f64))
    }

    fn push(&mut self, mark: Mark, source: Source) -> Result<(), Fault> {
        self.weight += 1;
        self.has_color |= mark.color != BLACK || self.background.is_some();
        if self.weight > limits::PAGE_MARKS {
            let most = limits::PAGE_MARKS;
            return Err((limits::CLAUSE, format!("a page has more than {most} marks")));
        }
        self.unsettle(self.doubts.across.or(self.doubts.down));
        let early = || ("troff.text", "a mark comes before the first `p`".to_owned());
        let SourcedPage { page, sources, .. } = self.page.as_mut().ok_or_else(early)?;
        page.marks.push(mark);
        sources.push(source);
        Ok(())
    }
}
