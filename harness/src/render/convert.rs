//! Turns a driver's output into images, or into the other form of its own format.

use std::collections::BTreeSet;
use std::io;

use anyhow::{Context, Result, bail, ensure};
use dvitrip_driver::device::Image;
use dvitrip_driver::{Diagnostic, Options};

use super::{Rendered, Request, commit};
use crate::files::{self, Output, Pattern};
use crate::format::{Encoding, Format, Target};
use crate::model::{Body, GlyphFinder, Mark, Sheet, check_sheet};
use crate::read::{Reading, checked_size, meta};
use crate::subject::readable;
use crate::text::listed;

fn has_errors(reading: &Reading<'_>) -> bool {
    reading.findings.iter().any(Diagnostic::is_error)
}

/// The font of a glyph that vector output only names.
fn named_font(mark: &Mark) -> Option<String> {
    if let Body::Named { font, .. } = &mark.drawing()?.body { Some(font.clone()) } else { None }
}

impl Request<'_> {
    /// Fails unless a file of this format can be turned into the target.
    pub fn check_target(&self, format: Format) -> Result<()> {
        let is_form = |target: &Target| format.rewrite.is_some() && target.format == format;
        let all = || Target::ALL.iter().copied();
        let targets: Vec<_> = all()
            .filter(|target| target.encoding().is_some())
            .chain(all().filter(is_form))
            .map(Target::name)
            .collect();
        if !targets.contains(&self.target.name()) {
            let (name, targets) = (self.input.display(), listed(targets, "or"));
            bail!("{name} is {format}, which goes only to {targets}");
        }
        Ok(())
    }

    /// `expands` says whether a file that is written again has its includes and the like replaced.
    pub fn convert(&self, format: Format, options: &Options, expands: bool) -> Result<Rendered> {
        let mut fonts = self.fonts.search();
        let mut reading =
            Reading::of_file(self.input, &self.fonts.folders, options.dpi, &mut fonts);
        reading.meta_view = meta::View::Whole;
        let result = match self.target.encoding() {
            Some(encoding) => self.images(format, encoding, options, &mut reading),
            None => {
                self.rewrite(format, options, expands, &mut reading).map(|()| Rendered::default())
            }
        };
        let is_faulty = has_errors(&reading);
        reading.findings.into_iter().for_each(self.report);
        Ok(Rendered { is_faulty, ..result? })
    }

    /// Writes the file again, unless it is faulty.
    fn rewrite(
        &self,
        format: Format,
        options: &Options,
        expands: bool,
        reading: &mut Reading<'_>,
    ) -> Result<()> {
        let is_whole = options.pages.is_empty() && options.max_pages.is_none();
        let images = Target::ALL.iter().filter(|target| target.encoding().is_some());
        let images = listed(images.map(|target| target.name()), "and");
        ensure!(is_whole, "{format} is converted whole; pages can be chosen only for {images}");
        let rewrite = format.rewrite.with_context(|| format!("{format} has only one form"))?;
        match rewrite(self.bytes, self.target.is_text_form, expands.then_some(&mut *reading)) {
            Err(fault) => reading.findings.push(fault),
            Ok(_) if has_errors(reading) => {}
            Ok(converted) => files::write(self.output, converted)?,
        }
        Ok(())
    }

    fn images(
        &self,
        format: Format,
        encoding: Encoding,
        options: &Options,
        reading: &mut Reading<'_>,
    ) -> Result<Rendered> {
        check_sheet(options)?;
        let (format, bytes) = match readable(format, self.bytes, options.dpi, true)? {
            Ok(readable) => readable,
            Err(fault) => {
                reading.findings.push(fault);
                return Ok(Rendered::default());
            }
        };
        let mut unheld = BTreeSet::new();
        let (mut fonts, sheet) = (self.fonts.search(), Sheet::chosen(options));
        let (mut glyphs, mut pages, mut cut_short) =
            (GlyphFinder::new(&mut fonts, options.dpi), 0, false);
        let mut produce = |save: &mut dyn FnMut(usize, Image) -> io::Result<()>| {
            let (mut number, mut saved) = (0, Ok(()));
            let result = format.read(&bytes, reading, &mut |mut page| {
                number += 1;
                if options.pages.is_empty()
                    || options.pages.iter().any(|range| range.contains(&number))
                {
                    unheld.extend(page.marks.iter().filter_map(named_font));
                    let size = if page.is_drawn { page.drawn_pixels() } else { sheet.size };
                    let size = match checked_size(size.x as u64, size.y as u64, 0) {
                        Ok(size) => size,
                        Err(fault) => {
                            saved =
                                Err(io::Error::other(format!("page {number}: {}", fault.message)));
                            return false;
                        }
                    };
                    let picture = page.picture.take();
                    let picture = picture
                        .unwrap_or_else(|| Sheet { size, ..sheet }.paint(&page, &mut glyphs));
                    (pages, saved) =
                        (pages + 1, save(number, picture.to_image(!self.target.format.halftones)));
                }
                saved.is_ok() && options.max_pages != Some(pages)
            });
            cut_short = result.map_err(|fault| reading.findings.push(fault)).is_err();
            saved
        };
        let beside = if let Some(pattern) = Pattern::of(self.output) {
            pattern.write(
                |image, out| (encoding.write)(image, out, options.dpi),
                |save| Ok(produce(save)?),
            )?;
            None
        } else {
            let mut output = Output::create(self.output)?;
            let mut write = encoding.in_one_file(&mut output, options.dpi);
            produce(&mut move |_, image| write(image))
                .with_context(|| format!("cannot write {}", self.output.display()))?;
            commit(output, pages, !cut_short && pages > 0)?
        };
        for (name, dpi) in &glyphs.missing {
            let message = format!(
                "font {} at {dpi} dpi was not found; its characters are left blank",
                name.escape_debug()
            );
            reading.findings.push(Diagnostic::warning("level0.4.4", message));
        }
        for name in unheld {
            let name = name.escape_debug();
            let message =
                format!("the file does not hold the font {name}; its characters are left blank");
            reading.findings.push(Diagnostic::warning("level0.4.4", message));
        }
        let which = if options.pages.is_empty() { "s" } else { " among those chosen" };
        ensure!(
            pages > 0 || cut_short || has_errors(reading),
            "{} has no page{which}",
            self.input.display()
        );
        Ok(Rendered { pages, beside, ..Rendered::default() })
    }
}
