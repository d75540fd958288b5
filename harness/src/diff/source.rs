//! The pages of a file, ready to be compared.

use std::cell::RefCell;
use std::io;

use dvitrip_driver::device::{self, Graphic, GraphicUse, Images, Job, Position, Rule, Transform};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Color, Device, Diagnostic, Error, Figure, Font, Options, Paint, render};

use super::COLOR_PIXELS;
use crate::format::Format;
use crate::model::{Collector, Page, Point, Raster, Sheet};
use crate::read::{Reading, Sink, check_color_size};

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
            _ if format.lists_marks || format.is_drawn => Self::Marks,
            _ if format.halftones => Self::Monochrome,
            _ => Self::Colored,
        }
    }
}

fn origin(options: &Options) -> Point {
    options.origin.map_or(Point::splat(options.dpi.into()), |origin| origin.map(i64::from).into())
}

/// Hands each page of a DVI file to `sink`, which says whether it wants more.
pub fn document(
    file: &File<'_>,
    options: &Options,
    fonts: &mut dyn FontSource,
    wanted: Wanted,
    report: &mut dyn FnMut(Diagnostic),
    sink: &mut Sink<'_>,
) -> Result<(), Error> {
    let painted = RefCell::new(None);
    let paint = |page: &device::Page, image: device::Image| {
        painted.replace(Some((Raster::from(image), page.rotation == 0)));
        Ok(())
    };
    let mut collector = Collector::new(wanted != Wanted::Marks, |mut page: Page| {
        page.origin = Some(origin(options));
        if let Some((picture, is_upright)) = painted.take() {
            // Marks do not turn with their page.
            page =
                if is_upright { Page { picture: Some(picture), ..page } } else { picture.into() };
        }
        if sink(page) { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    });
    let result = match wanted {
        Wanted::Marks => render(file, options, fonts, &mut collector as &mut dyn Device, report),
        _ => {
            let (mut images, most) = match wanted {
                Wanted::Colored => (Images::colored(paint), COLOR_PIXELS),
                _ => (Images::monochrome(paint), u64::MAX),
            };
            let (dpi, size, refusal) = (options.dpi, Point::default(), None);
            let mut both =
                Both { devices: [&mut images, &mut collector], dpi, most, size, refusal };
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
    sink: &mut Sink<'_>,
) -> Result<(), Diagnostic> {
    (reading.color_pixels, reading.lists_glyphs) = (COLOR_PIXELS, true);
    format.read(bytes, reading, &mut |page| {
        sink(Page { origin: page.origin.or(Some(origin(options))), ..page })
    })
}

/// Two devices as one, which rotates pages as the first does. It refuses a page of more than `most`
/// pixels before any colour makes them take three bytes each.
struct Both<'a> {
    devices: [&'a mut dyn Device; 2],
    dpi: u32,
    most: u64,
    size: Point,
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
        self.size = Sheet::of(page.paper, self.dpi).size;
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

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.each(|device| _ = device.transform(transform));
        true
    }

    fn graphic_use(&self) -> GraphicUse {
        self.devices[0].graphic_use()
    }

    fn graphic(&mut self, graphic: &Graphic) {
        // Any graphic is painted in colour.
        self.admit(Color([128; 3]));
        self.each(|device| device.graphic(graphic));
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.try_each(|device| device.end_page())
    }

    fn rotations(&self) -> &'static [i32] {
        self.devices[0].rotations()
    }
}
