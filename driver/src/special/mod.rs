//! Specials: recognises each set, keeps its state, and turns it into marks for the device.
//!
//! `tpic`, `hosek` and `color` each parse one set. `include` reads the files that Hosek's names.

mod color;
mod color_stack;
mod hosek;
mod include;
mod named;
mod tpic;

use memchr::memmem::Finder;

use crate::device::{Job, Page, Position};
use crate::diagnostic::quoted;
use crate::figure::Drawing;
use crate::interp::Reporter;
use crate::{Color, Device, Diagnostic, Figure, Options, Paint, Paper, Severity, limits};
use color_stack::ColorStack;
pub(crate) use hosek::Angle;

/// Why a special is ignored.
#[derive(Clone, Debug, PartialEq)]
struct Complaint {
    clause: &'static str,
    /// Complaints of one kind get one warning.
    kind: String,
    message: String,
}

impl Complaint {
    /// `command` has `word` where `expected` belongs.
    fn malformed(clause: &'static str, command: &str, word: &str, expected: &str) -> Self {
        let found = if word.is_empty() { "nothing".to_owned() } else { quoted(word.as_bytes()) };
        Self::about(clause, command, &format!("expected {expected}, found {found}"))
    }

    fn about(clause: &'static str, command: &str, why: &str) -> Self {
        let kind = format!("{command}{}", why.split([',', '`']).next().unwrap_or(why));
        Self {
            clause,
            kind,
            message: format!("the special {} is ignored: {why}", quoted(command.as_bytes())),
        }
    }
}

enum Special {
    Tpic(tpic::Command),
    Color(color::Command),
    /// A `color push` of a colour that we do not know. Its `color pop` will still come.
    BlindPush(Complaint),
    Paper(Paper),
    Hosek(Vec<Result<hosek::Statement, Complaint>>),
}

/// `None` for a special of no set that we know.
fn parse(text: &[u8]) -> Option<Result<Special, Complaint>> {
    let text = String::from_utf8_lossy(text);
    let text = text.trim_ascii();
    let (word, rest) = text.split_at(
        text.find(|c: char| c.is_ascii_whitespace() || c == '=' || c == ';').unwrap_or(text.len()),
    );
    if word == "papersize" {
        let size = rest.trim_start().trim_start_matches('=').trim();
        return Some(
            size.parse()
                .map(Special::Paper)
                .map_err(|_| Complaint::malformed("level0.3", word, size, "a width and a height")),
        );
    }
    let known = tpic::parse(word, rest).map(|command| command.map(Special::Tpic));
    let known = known.or_else(|| {
        Some(match color::parse(word, rest)? {
            Err(complaint)
                if word == "color" && rest.split_ascii_whitespace().next() == Some("push") =>
            {
                Ok(Special::BlindPush(complaint))
            }
            command => command.map(Special::Color),
        })
    });
    known.or_else(|| hosek::parse(text).map(|list| Ok(Special::Hosek(list))))
}

/// The set that a well-formed special belongs to: `tpic`, `color`, `hosek` or `papersize`.
pub fn set_of(text: &[u8]) -> Option<&'static str> {
    match parse(text)?.ok()? {
        Special::Tpic(_) => Some("tpic"),
        Special::Color(_) => Some("color"),
        Special::BlindPush(_) => None,
        Special::Paper(_) => Some("papersize"),
        Special::Hosek(list) => list.iter().all(Result::is_ok).then_some("hosek"),
    }
}

/// Whether a special may paint a figure.
pub(crate) fn may_draw(text: &[u8]) -> bool {
    use tpic::Command::{Pen, Point, Shade, Texture};
    match parse(text) {
        Some(Ok(Special::Tpic(command))) => {
            !matches!(command, Pen(_) | Point(_) | Shade(_) | Texture)
        }
        other => matches!(other, Some(Ok(Special::Hosek(_)))),
    }
}

/// An offset from which no special bears on a page as a whole.
pub(crate) fn end_of_page_setup(bytes: &[u8], is_turned: bool) -> usize {
    // Each block is searched for every word while it is in the cache.
    const BLOCK: usize = 1 << 15;
    let words = ["papersize", "background", "rotate", "landscape", "newsheet"];
    // By itself, `portrait` matters only where the whole document is turned.
    let words: Vec<_> =
        words.into_iter().chain(is_turned.then_some("portrait")).map(Finder::new).collect();
    let last_in = |start: usize| {
        let block = &bytes[start..bytes.len().min(start + BLOCK + 16)];
        Some(start + words.iter().filter_map(|word| word.find_iter(block).last()).max()?)
    };
    (0..bytes.len()).step_by(BLOCK).rev().find_map(last_in).unwrap_or(0)
}

/// What specials say about a page as a whole.
#[derive(Default)]
pub(crate) struct PageSetup {
    pub paper: Option<Paper>,
    pub background: Option<Color>,
    pub rotation: Option<Angle>,
    pub new_sheet: bool,
}

impl PageSetup {
    /// Paper and background last until they are changed; Hosek's commands end with their page.
    pub fn next_page(&mut self) {
        (self.rotation, self.new_sheet) = Default::default();
    }
}

/// The state that outlasts a page.
#[derive(Clone)]
pub(crate) struct Carried {
    color: Color,
    saved: ColorStack,
    /// In thousandths of an inch.
    pen: f64,
}

impl Carried {
    fn push_again(&mut self) -> Result<(), Complaint> {
        self.apply(color::Command::Push(self.color))
    }

    fn apply(&mut self, command: color::Command) -> Result<(), Complaint> {
        match command {
            color::Command::Push(_) if self.saved.depth() == limits::COLOR_DEPTH => {
                let why = format!("{} colours have been pushed", limits::COLOR_DEPTH);
                return Err(Complaint::about(limits::CLAUSE, "color", &why));
            }
            color::Command::Push(color) => {
                self.saved.push(std::mem::replace(&mut self.color, color))
            }
            color::Command::Pop => {
                let empty =
                    || Complaint::about("color.stack", "color", "no colour has been pushed");
                self.color = self.saved.pop().ok_or_else(empty)?
            }
            color::Command::Set(color) => (self.color, self.saved) = (color, ColorStack::default()),
            color::Command::Background(_) => {}
        }
        Ok(())
    }
}

/// Where Hosek's `textcolor` stands: waiting for the next `push`, or in force down to a depth.
#[derive(Default)]
struct TextColor {
    waiting: Option<Color>,
    groups: Vec<(usize, Color)>,
}

pub(crate) struct Specials<'a> {
    options: &'a Options,
    lengths: Lengths,
    pub carried: Carried,
    tpic: tpic::State,
    bars: hosek::Bars,
    text: TextColor,
    count0: i32,
}

/// Pixels in an inch.
#[derive(Clone, Copy)]
struct Lengths {
    true_inch: f64,
    inch: f64,
}

impl<'a> Specials<'a> {
    pub fn new(job: &Job, options: &'a Options) -> Self {
        let true_inch = f64::from(job.dpi);
        let lengths = Lengths { true_inch, inch: true_inch * f64::from(job.preamble.mag) / 1000.0 };
        let carried =
            Carried { color: Color::BLACK, saved: ColorStack::default(), pen: tpic::DEFAULT_PEN };
        let (tpic, bars, text) = Default::default();
        Self { options, lengths, carried, tpic, bars, text, count0: 0 }
    }

    pub fn begin_page<D: Device + ?Sized>(
        &mut self,
        page: &Page,
        carried: &Carried,
        device: &mut D,
    ) {
        (self.tpic, self.bars, self.text) = Default::default();
        (self.carried, self.count0) = (carried.clone(), page.counts[0]);
        self.recolor(device);
    }

    fn recolor<D: Device + ?Sized>(&self, device: &mut D) {
        device.color(self.text.groups.last().map_or(self.carried.color, |&(_, color)| color));
    }

    #[inline(always)]
    pub fn pushed<D: Device + ?Sized>(&mut self, depth: usize, device: &mut D) {
        if let Some(color) = self.text.waiting {
            self.text.waiting = None;
            self.text.groups.push((depth, color));
            self.recolor(device);
        }
    }

    #[inline(always)]
    pub fn popped<D: Device + ?Sized>(&mut self, depth: usize, device: &mut D) {
        if self.text.groups.pop_if(|(group, _)| *group > depth).is_some() {
            self.recolor(device);
        }
    }

    /// Takes from a special only what outlasts its page or bears on the whole of it.
    pub fn skim(&mut self, text: &[u8], setup: &mut PageSetup) {
        match parse(text).and_then(Result::ok) {
            Some(Special::Tpic(tpic::Command::Pen(width))) => self.carried.pen = width,
            Some(Special::Color(color::Command::Background(color))) => {
                setup.background = Some(color)
            }
            // The page reports its own faults when it is printed.
            Some(Special::Color(command)) => drop(self.carried.apply(command)),
            Some(Special::BlindPush(_)) => drop(self.carried.push_again()),
            Some(Special::Paper(paper)) => setup.paper = Some(paper),
            Some(Special::Hosek(list)) => {
                for statement in list.iter().flatten() {
                    match statement.command {
                        hosek::Command::Rotate(angle) => setup.rotation = Some(angle),
                        hosek::Command::NewSheet => setup.new_sheet = true,
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }

    #[inline(never)]
    pub fn run<D: Device + ?Sized>(
        &mut self,
        text: &[u8],
        at: Position,
        offset: usize,
        device: &mut D,
        reporter: &mut Reporter<'_>,
    ) {
        device.before_special(text);
        let mut notes = Vec::new();
        let results = match parse(text) {
            None if device.special(text, at) => Vec::new(),
            None => vec![Err(unknown(text))],
            Some(Err(complaint)) => vec![Err(complaint)],
            Some(Ok(Special::BlindPush(complaint))) => {
                vec![Err(complaint), self.carried.push_again()]
            }
            Some(Ok(Special::Paper(_))) => Vec::new(),
            Some(Ok(Special::Color(command))) => {
                let result = self.carried.apply(command);
                self.recolor(device);
                vec![result]
            }
            Some(Ok(Special::Tpic(command))) => {
                let drawn = self.tpic.apply(command, &mut self.carried, self.lengths);
                vec![drawn.and_then(|drawings| draw("tpic", drawings, at, device))]
            }
            Some(Ok(Special::Hosek(list))) => list
                .into_iter()
                .map(|statement| self.hosek(&statement?, at, device, &mut notes))
                .collect(),
        };
        for note in notes {
            reporter.report(Diagnostic {
                severity: Severity::Note,
                ..Diagnostic::warning("hosek.message", note)
            });
        }
        // A limit of ours spoils a sound document, so it is always named.
        let is_wanted = |complaint: &Complaint| {
            self.options.special_warnings || complaint.clause == limits::CLAUSE
        };
        for complaint in results.into_iter().filter_map(Result::err).filter(is_wanted) {
            reporter.once_per(
                complaint.kind,
                Diagnostic::warning(complaint.clause, complaint.message).at(offset),
            );
        }
    }

    fn hosek<D: Device + ?Sized>(
        &mut self,
        statement: &hosek::Statement,
        at: Position,
        device: &mut D,
        notes: &mut Vec<String>,
    ) -> Result<(), Complaint> {
        let place = hosek::Place { at, lengths: self.lengths, color: self.carried.color };
        match &statement.command {
            hosek::Command::TextColor(color) => self.text.waiting = Some(color.mixed()),
            hosek::Command::Message(text) => notes.push(
                format!("[{}] {}", self.count0, text.escape_debug())
                    .replace("\\\"", "\"")
                    .replace("\\'", "'"),
            ),
            hosek::Command::BeginBar(tag) => self.bars.begin(tag, statement, place),
            hosek::Command::EndBar(tag) => {
                let (at, drawings) = self.bars.end(tag, at)?;
                draw("endbar", drawings, at, device)?;
            }
            hosek::Command::Include { tag, file } => {
                match include::read(tag, file, &self.options.include_folders)? {
                    include::Contents::Image(samples, dpi) => {
                        draw("include", place.picture(statement, samples, dpi), at, device)?
                    }
                    include::Contents::Pcl(code)
                        if device.include_pcl(&code, place.moved(statement)) =>
                    {
                        if place.distorts(statement) {
                            return Err(Complaint::about(
                                "hosek.include",
                                "turn or scale",
                                "included PCL keeps its own size and direction",
                            ));
                        }
                    }
                    include::Contents::Pcl(_) => {
                        return Err(Complaint::about(
                            "hosek.include",
                            "include",
                            "only an upright PCL page takes the tag PCL:",
                        ));
                    }
                }
            }
            _ => draw("figure", place.drawings(statement), at, device)?,
        }
        Ok(())
    }
}

fn unknown(text: &[u8]) -> Complaint {
    let text = text.trim_ascii();
    let word =
        &text[..text.iter().position(|byte| b" \t\n:=".contains(byte)).unwrap_or(text.len())];
    // dvips's `"` and `!` run straight on into their PostScript.
    let kind = if word.first().is_some_and(u8::is_ascii_punctuation) { &word[..1] } else { word };
    Complaint {
        clause: "level0.2.8",
        kind: quoted(kind),
        message: format!("the unknown special {} is ignored", quoted(text)),
    }
}

fn draw<D: Device + ?Sized>(
    command: &str,
    drawings: Vec<(Drawing, Paint)>,
    at: Position,
    device: &mut D,
) -> Result<(), Complaint> {
    let cost: f64 = drawings.iter().map(|(drawing, _)| drawing.cost()).sum();
    if cost.is_nan() || cost > limits::FIGURE_ROWS {
        return Err(Complaint::about(
            limits::CLAUSE,
            command,
            "the figure is too large or too finely dashed to draw",
        ));
    }
    drawings.into_iter().for_each(|(drawing, paint)| device.figure(&Figure { at, paint, drawing }));
    Ok(())
}
