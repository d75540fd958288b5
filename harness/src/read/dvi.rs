//! DVI that a filter has written.

use std::io;

use dvitrip_driver::dvi::File;
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Device, Diagnostic, Options, Rounding, render};

use super::{Reading, Result, Sink};
use crate::model::{Collector, Page};

pub fn read(bytes: &[u8], reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let mut options = Options::default();
    (options.dpi, options.rounding, options.special_warnings) =
        (reading.dpi, Rounding::Exact, false);
    let mut device = Collector::new(false, |mut page: Page| {
        // DVI has no pixels; those are the reference's.
        page.marks.iter_mut().for_each(|mark| mark.at.pixels = None);
        if sink(page) { Ok(()) } else { Err(io::ErrorKind::Interrupted.into()) }
    });
    // The only error left is the sink's own wish to stop.
    let (file, device): (_, &mut dyn Device) = (File::open(bytes)?, &mut device);
    let _ = render(&file, &options, reading.fonts, device, &mut |_| {});
    lint(bytes, Format::Dvi, reading.fonts)
        .into_iter()
        .find(Diagnostic::is_error)
        .map_or(Ok(()), Err)
}
