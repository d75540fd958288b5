//! The table of what the reference writes.

use std::io::{self, Write};

use clap::ValueEnum;
use dvitrip_driver::device::{Image, Images, Metafile, Page, Pcl, Trace, Troff};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Device, Diagnostic, Error, Options, Summary, render};

use super::{Format, table};

table! {
    /// A value of `render --to`. The comments on the variants are its help.
    #[derive(ValueEnum)]
    Target: Row;
    /// PCL 5, at 300 or 600 dpi
    Pcl => Row::stream(Format::Pcl, |job, out| job.run(&mut Pcl::new(out))),
    /// PCL for the LaserJet Plus, with DVIplus's defaults
    Ljplus => Row {
        is_dviplus: true,
        ..Row::stream(Format::Pcl, |job, out| job.run(&mut Pcl::ljplus(out)))
    },
    /// groff's intermediate output, for grodvi
    Troff => Row {
        describes_fonts: true,
        ..Row::stream(Format::Troff, |job, out| {
            let mut troff = Troff::new(out);
            job.run(&mut troff).inspect(|_| job.descriptions = troff.descriptions())
        })
    },
    /// A Radiance metafile
    Meta => Row::stream(Format::Meta, |job, out| job.run(&mut Metafile::binary(out))),
    /// A Radiance metafile, as text
    MetaText => Row {
        is_text_form: true,
        ..Row::stream(Format::Meta, |job, out| job.run(&mut Metafile::text(out)))
    },
    /// An image of each page, in colour if the page is
    Png => Row::new(Format::Png, Writer::Images(Encoding {
        write: |image, out, dpi| image.write_png(out, dpi),
        pages_in_file: 1,
    })),
    /// An image of each page, in black and white
    Pbm => Row::new(Format::Pbm, Writer::Images(Encoding {
        write: |image, out, _| image.write_pnm(out),
        pages_in_file: usize::MAX,
    })),
    /// A line of JSON for each page and mark
    Trace => Row::stream(Format::Trace, |job, out| job.run(&mut Trace::new(out))),
}

/// DVIplus's origin: a position of the cursor, from a corner inside the printer's margins.
pub const DVIPLUS_ORIGIN: [i32; 2] = [210, 100];
/// Those margins, in dots.
pub const DVIPLUS_MARGINS: [i32; 2] = [75, 150];

pub struct Row {
    pub format: Format,
    pub writer: Writer,
    /// Whether it has DVIplus's defaults, and its printer's margins.
    pub is_dviplus: bool,
    /// Whether it is the text form of a format that has two.
    pub is_text_form: bool,
    /// Whether it leaves [`Job::descriptions`].
    pub describes_fonts: bool,
}

type Stream = fn(&mut Job<'_>, &mut dyn Write) -> Result<Summary, Error>;

#[derive(Clone, Copy)]
pub enum Writer {
    Stream(Stream),
    Images(Encoding),
}

#[derive(Clone, Copy)]
pub struct Encoding {
    /// The number is the resolution.
    pub write: fn(&Image, &mut dyn Write, u32) -> io::Result<()>,
    pub pages_in_file: usize,
}

impl Encoding {
    /// Writes images one after another, as far as one file can hold them.
    pub fn in_one_file(
        mut self,
        out: &mut dyn Write,
        dpi: u32,
    ) -> impl FnMut(Image) -> io::Result<()> {
        move |image| {
            let full = "a PNG file holds one page; put %d in its name, or choose one with --pages";
            self.pages_in_file =
                self.pages_in_file.checked_sub(1).ok_or_else(|| io::Error::other(full))?;
            (self.write)(&image, out, dpi)
        }
    }
}

impl Row {
    const fn new(format: Format, writer: Writer) -> Self {
        Self { format, writer, is_dviplus: false, is_text_form: false, describes_fonts: false }
    }

    const fn stream(format: Format, write: Stream) -> Self {
        Self::new(format, Writer::Stream(write))
    }
}

/// A document that is to be written.
pub struct Job<'a> {
    file: &'a File<'a>,
    options: &'a Options,
    fonts: &'a mut dyn FontSource,
    report: &'a mut dyn FnMut(Diagnostic),
    /// The names and texts of the font descriptions that the output needs.
    pub descriptions: Vec<(String, String)>,
}

impl<'a> Job<'a> {
    pub fn new(
        file: &'a File<'a>,
        options: &'a Options,
        fonts: &'a mut dyn FontSource,
        report: &'a mut dyn FnMut(Diagnostic),
    ) -> Self {
        Self { file, options, fonts, report, descriptions: Vec::new() }
    }

    fn run(&mut self, device: &mut impl Device) -> Result<Summary, Error> {
        render(self.file, self.options, self.fonts, device, self.report)
    }

    /// Hands the image of each page to `sink`.
    pub fn images(
        &mut self,
        target: Target,
        sink: &mut dyn FnMut(&Page, Image) -> io::Result<()>,
    ) -> Result<Summary, Error> {
        let device = if target.format.halftones { Images::monochrome } else { Images::colored };
        self.run(&mut device(sink))
    }

    pub fn write(&mut self, target: Target, out: &mut dyn Write) -> Result<Summary, Error> {
        match target.writer {
            Writer::Stream(write) => write(self, out),
            Writer::Images(encoding) => {
                let mut write = encoding.in_one_file(out, self.options.dpi);
                self.images(target, &mut |_, image| write(image))
            }
        }
    }
}

impl Target {
    pub fn named(name: &str) -> Option<Self> {
        Self::from_str(name, false).ok()
    }

    pub fn name(self) -> String {
        self.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned())
    }

    pub fn encoding(self) -> Option<Encoding> {
        if let Writer::Images(encoding) = self.writer { Some(encoding) } else { None }
    }

    /// What `dvitrip render` uses without flags.
    pub fn options(self) -> Options {
        if self.is_dviplus { Options::dviplus() } else { Options::default() }
    }

    /// The origin that these options come to, as `--origin` would give it.
    pub fn origin(self, options: &Options) -> [i32; 2] {
        let usual = if self.is_dviplus { DVIPLUS_ORIGIN } else { [options.dpi as i32; 2] };
        options.origin.unwrap_or(usual)
    }

    /// The options with which a document's pages lie on the sheet as they do in this output.
    pub fn on_sheet(self, mut options: Options) -> Options {
        if self.is_dviplus {
            let origin = self.origin(&options);
            options.origin = Some([0, 1].map(|i| origin[i].saturating_add(DVIPLUS_MARGINS[i])));
        }
        options
    }
}
