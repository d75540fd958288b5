//! What the readers of PDF and SVG share.
//!
//! Each draws on a [`Canvas`], which turns what it is told into [`Message`]s, and pages are put
//! together from those. The parsers behind these readers are not ours, and a file can make them
//! panic, recurse or take any time or memory. So the program has them run in a process `apart`.

mod apart;
mod canvas;

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use dvitrip_driver::{Cause, Diagnostic};
use serde::{Deserialize, Serialize};

pub use apart::{read_apart_from_now, serve};
pub use canvas::{Canvas, Paint, from_skia};

use super::{Reading, Result, Sink, limits, pdf, svg, uninterpreted, unreadable};
use crate::model::{Annotation, Drawing, Mark, Page, Point, Rgb};

/// A language of vector output.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub enum Language {
    Pdf,
    Svg,
}

/// What a reader has to say of a file, in a form that can pass between processes.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Remark {
    /// With the byte at which it is, if that is known.
    Invalid(Option<usize>, String),
    Limit(String),
    /// Something valid that is passed over.
    Uninterpreted(String),
    /// The same for text in a font that the file does not hold.
    AbsentFont(String),
    /// Something that the language does not define, and that is passed over.
    Undefined(String),
}

impl Remark {
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid(None, message.into())
    }

    fn into_diagnostic(self, page: Option<usize>) -> Diagnostic {
        let (mut finding, offset) = match self {
            Self::Invalid(offset, message) => (unreadable(0, message), offset),
            Self::Limit(message) => (limits::passed(0, message), None),
            Self::Uninterpreted(message) => (uninterpreted("", 0, message), None),
            Self::AbsentFont(message) => (uninterpreted(super::ABSENT_FONT, 0, message), None),
            Self::Undefined(message) => {
                (Diagnostic::warning("", message).caused_by(Cause::Undefined), None)
            }
        };
        (finding.offset, finding.page) = (offset, page);
        // A parser may quote the file.
        finding.message = finding.message.replace(char::is_control, " ");
        finding
    }
}

/// A drawing that many marks share, by its number, or one that only one mark has.
#[derive(Deserialize, Serialize)]
enum Source {
    Shared(u32),
    Own(Box<Drawing>),
}

#[derive(Deserialize, Serialize)]
struct Placed {
    source: Source,
    at: [f64; 2],
    color: Rgb,
}

#[derive(Deserialize, Serialize)]
enum Message {
    Page {
        /// In pixels.
        size: [f64; 2],
        /// The drawings that are shared from this page on.
        shared: Vec<Drawing>,
        marks: Vec<Placed>,
        annotations: Vec<Annotation>,
        remarks: Vec<Remark>,
    },
    /// With what ended the reading early, and the page on which that lies.
    End(Option<(Remark, Option<usize>)>),
}

/// How a file is to be read.
#[derive(Deserialize, Serialize)]
struct Order {
    language: Language,
    dpi: u32,
    /// Where the images that it names may lie.
    folders: Vec<OsString>,
}

/// Reads a file. `send` says whether more is wanted.
fn draw(order: &Order, bytes: &[u8], send: &mut dyn FnMut(Message) -> bool) {
    let mut canvas = Canvas::new(order.dpi, super::allowance(bytes, order.dpi), send);
    let folders: Vec<_> = order.folders.iter().map(PathBuf::from).collect();
    let read = AssertUnwindSafe(|| match order.language {
        Language::Pdf => pdf::draw(bytes, &mut canvas),
        Language::Svg => svg::draw(bytes, &folders, &mut canvas),
    });
    let result = catch_unwind(read).unwrap_or_else(|panic| {
        let words = panic.downcast_ref::<String>().map(String::as_str);
        let words = words.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Remark::invalid(format!("its parser broke down: {words}")))
    });
    canvas.finish(result.err());
}

/// Puts pages together.
struct Assembly<'r, 'f, 's> {
    reading: &'r mut Reading<'f>,
    sink: &'r mut Sink<'s>,
    shared: Vec<Arc<Drawing>>,
    pages: usize,
    /// `Some` once nothing more is to be read.
    result: Option<Result<()>>,
}

impl Assembly<'_, '_, '_> {
    /// Says whether more is wanted.
    fn take(&mut self, message: Message) -> bool {
        match message {
            _ if self.result.is_some() => {}
            Message::End(None) => self.result = Some(Ok(())),
            Message::End(Some((remark, page))) => {
                self.result = Some(Err(remark.into_diagnostic(page)));
            }
            Message::Page { size, shared, marks, annotations, remarks } => {
                self.pages += 1;
                self.shared.extend(shared.into_iter().map(Arc::new));
                let mark = |Placed { source, at, color }| {
                    let drawing = match source {
                        Source::Shared(number) => self.shared.get(number as usize)?.clone(),
                        Source::Own(drawing) => drawing.into(),
                    };
                    Some(Mark::drawn(drawing, at.into(), color))
                };
                let unit = f64::from(self.reading.dpi).recip();
                let page = Page {
                    sheet: Some(Point::from(size) * unit),
                    origin: Some(Point::default()),
                    unit: Some(unit),
                    marks: marks.into_iter().filter_map(mark).collect(),
                    annotations,
                    is_drawn: true,
                    is_partly_read: !remarks.is_empty(),
                    ..Page::default()
                };
                for remark in remarks {
                    self.reading.note(remark.into_diagnostic(Some(self.pages)));
                }
                self.result = (!(self.sink)(page)).then_some(Ok(()));
            }
        }
        self.result.is_none()
    }
}

pub(super) fn read(
    language: Language,
    bytes: &[u8],
    reading: &mut Reading<'_>,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let folders = reading.folders.iter().map(Into::into).collect();
    let order = Order { language, dpi: reading.dpi, folders };
    let mut assembly = Assembly { reading, sink, shared: Vec::new(), pages: 0, result: None };
    let mut take = |message| assembly.take(message);
    if apart::is_possible() {
        apart::draw(&order, bytes, &mut take);
    } else {
        draw(&order, bytes, &mut take);
    }
    assembly.result.unwrap_or(Ok(()))
}
