//! The pages of a file, ready to be compared.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use dvitrip_driver::device::{self, Images, Job, Position, Rule};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Color, Device, Diagnostic, Error, Figure, Font, Options, render};

use super::Page;
use crate::page::{Collector, Seen};
use crate::read::{Format, Reading};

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
            render(
                file,
                options,
                fonts,
                &mut Both([&mut images, &mut collector]) as &mut dyn Device,
                report,
            )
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

/// Two devices as one, which rotates pages as the first does.
struct Both<'a>([&'a mut dyn Device; 2]);

impl Device for Both<'_> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|device| device.begin(job))
    }

    fn begin_page(&mut self, page: &device::Page) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|device| device.begin_page(page))
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.0.iter_mut().for_each(|device| device.glyph(font, code, at));
    }

    fn rule(&mut self, rule: &Rule) {
        self.0.iter_mut().for_each(|device| device.rule(rule));
    }

    fn figure(&mut self, figure: &Figure) {
        self.0.iter_mut().for_each(|device| device.figure(figure));
    }

    fn color(&mut self, color: Color) {
        self.0.iter_mut().for_each(|device| device.color(color));
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.0.iter_mut().try_for_each(|device| device.end_page())
    }

    fn rotations(&self) -> &'static [i32] {
        self.0[0].rotations()
    }
}
