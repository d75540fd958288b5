//! The pages of a file, ready to be compared.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use dvitrip_driver::device::{self, Images, Job, Position, Rule};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Color, Device, Diagnostic, Error, Figure, Font, Options, Paint, render};

use super::{COLOR_PIXELS, Page};
use crate::page::{Collector, Seen};
use crate::read::{Format, Reading, check_color_size};

/// What the other side of a comparison needs of a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    Marks,
    /// Marks, and an image with halftones for colours.
    Monochrome,
    Colored,
}

impl Wanted {
    pub fn against(format: Format) -> Self {
        match format {
            _ if format.lists_marks() => Self::Marks,
            Format::Pcl | Format::Pbm => Self::Monochrome,
            _ => Self::Colored,
        }
    }
}

fn origin(options: &Options) -> [i64; 2] {
    options.origin.map_or([options.dpi.into(); 2], |origin| origin.map(i64::from))
}

/// Hands each page of a DVI file to `sink`, which says whether it wants more.
pub fn document(
    file: &File<'_>,
    options: &Options,
    fonts: &mut dyn FontSource,
    wanted: Wanted,
    report: &mut dyn FnMut(Diagnostic),
    sink: &mut dyn FnMut(Page) -> bool,
) -> Result<(), Error> {
    let painted = RefCell::new(None);
    let paint = |page: &device::Page, image: device::Image| {
        painted.replace(Some((image.into(), page.rotation == 0)));
        Ok(())
    };
    let mut collector = Collector::new(wanted != Wanted::Marks, |marks| {
        let (image, upright) = painted.take().unzip();
        // Marks do not turn with their page.
        let marks = upright.unwrap_or(true).then_some(marks);
        let page = Page { marks, image, origin: origin(options), ..Page::default() };
        if sink(page) { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    });
    let result = match wanted {
        Wanted::Marks => render(file, options, fonts, &mut collector as &mut dyn Device, report),
        _ => {
            let mut images = if wanted == Wanted::Colored {
                Images::colored(paint)
            } else {
                Images::monochrome(paint)
            };
            let most = if wanted == Wanted::Colored { COLOR_PIXELS } else { u64::MAX };
            let mut both = Both {
                devices: [&mut images, &mut collector],
                dpi: options.dpi,
                most,
                size: [0; 2],
                refusal: None,
            };
            render(file, options, fonts, &mut both as &mut dyn Device, report)
        }
    };
    match result {
        Err(Error::Output(error)) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
        other => other.map(drop),
    }
}

/// Hands each page of a driver's output to `sink`. `options` are those that it was made with.
pub fn output(
    format: Format,
    bytes: &[u8],
    options: &Options,
    reading: &mut Reading<'_>,
    sink: &mut dyn FnMut(Page) -> bool,
) -> Result<(), Diagnostic> {
    reading.color_pixels = COLOR_PIXELS;
    let stamps = Rc::clone(reading.stamps.insert(Rc::default()));
    let (origin, blur) = match format {
        // troff measures from the corner of the sheet, and anchors a figure at its true position.
        Format::Troff => ([options.dpi.into(); 2], super::near::DRIFT),
        Format::Trace | Format::Meta => (origin(options), 1),
        _ => (origin(options), 0),
    };
    reading.pages(format, bytes, &mut |seen| {
        let page = Page { stamps: stamps.take(), origin, blur, ..Page::default() };
        sink(match seen {
            Seen::Marks(marks) => Page { marks: Some(marks), ..page },
            Seen::Pixels(image) => Page { image: Some(image), ..page },
        })
    })
}

/// Two devices as one, which rotates pages as the first does. It refuses a page of more than `most`
/// pixels before any colour makes them take three bytes each.
struct Both<'a> {
    devices: [&'a mut dyn Device; 2],
    dpi: u32,
    most: u64,
    size: [i64; 2],
    refusal: Option<io::Error>,
}

impl Both<'_> {
    fn admit(&mut self, color: Color) {
        if color != Color::BLACK
            && color != Color::WHITE
            && let Err(refusal) = check_color_size(self.size, self.most)
        {
            self.refusal = Some(io::Error::other(refusal.message));
        }
    }

    fn each(&mut self, act: impl Fn(&mut dyn Device)) {
        if self.refusal.is_none() {
            self.devices.iter_mut().for_each(|device| act(*device));
        }
    }

    fn try_each(&mut self, act: impl Fn(&mut dyn Device) -> io::Result<()>) -> io::Result<()> {
        self.refusal.take().map_or(Ok(()), Err)?;
        self.devices.iter_mut().try_for_each(|device| act(*device))
    }
}

impl Device for Both<'_> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.try_each(|device| device.begin(job))
    }

    fn begin_page(&mut self, page: &device::Page) -> io::Result<()> {
        self.size = page.paper.pixels(self.dpi).map(i64::from);
        self.admit(page.background);
        self.try_each(|device| device.begin_page(page))
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.each(|device| device.glyph(font, code, at));
    }

    fn rule(&mut self, rule: &Rule) {
        self.each(|device| device.rule(rule));
    }

    fn figure(&mut self, figure: &Figure) {
        if let Paint::Solid(color) = figure.paint() {
            self.admit(color);
        }
        self.each(|device| device.figure(figure));
    }

    fn color(&mut self, color: Color) {
        self.admit(color);
        self.each(|device| device.color(color));
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.try_each(|device| device.end_page())
    }

    fn rotations(&self) -> &'static [i32] {
        self.devices[0].rotations()
    }
}
