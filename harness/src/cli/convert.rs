//! `render` and `lint` for PCL, troff output and metafiles.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use dvitrip_driver::device::Image;
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::{Diagnostic, Options, Paper, limits};

use super::Outcome;
use super::render::flags::FontFlags;
use super::render::numbered::Pattern;
use super::render::{Args, ONE_PAGE, Target, commit, tell};
use crate::files::Output;
use crate::page::{Easel, Glyphs, Seen};
use crate::read::{Format, Reading, meta, pcl};

/// The format of a file, if it is one of the three.
pub(super) fn format_of(path: &Path, bytes: &[u8]) -> Option<Format> {
    // The name of a DVI or font file comes first: a TFM file may start like anything.
    let named = path
        .extension()
        .and_then(|extension| dvitrip_driver::lint::Format::of_extension(extension.to_str()?));
    let known = named.or_else(|| dvitrip_driver::lint::Format::of_contents(bytes));
    // The reader of DVI says that a file is empty.
    Format::of(path, bytes).filter(|_| !bytes.is_empty()).filter(|format| {
        known.is_none() && matches!(format, Format::Pcl | Format::Troff | Format::Meta)
    })
}

/// A reading that finds a metafile's includes beside it, and troff's font descriptions there or
/// among the fonts.
pub(super) fn reading<'a>(
    path: &Path,
    format: Format,
    dpi: u32,
    flags: &FontFlags,
    fonts: &'a mut FontSearch,
) -> Reading<'a> {
    let mut reading = Reading::new(dpi, fonts);
    if format == Format::Troff {
        reading.folders.clone_from(&flags.fonts);
    }
    reading.folders.extend(
        std::path::absolute(path).ok().as_deref().and_then(Path::parent).map(Path::to_owned),
    );
    reading
}

/// Refuses a sheet that is too large to paint.
pub(super) fn check_sheet(options: &Options) -> Result<()> {
    let [width, height] = options.paper.unwrap_or(Paper::LETTER).pixels(options.dpi);
    let most = limits::PAGE_PIXELS;
    ensure!(
        u64::from(width) * u64::from(height) <= most,
        "a page would be {width} by {height} pixels, beyond the limit of {most} in all"
    );
    Ok(())
}

/// Every fault that one pass finds.
pub(super) fn lint(
    path: &Path,
    bytes: &[u8],
    format: Format,
    flags: &FontFlags,
    fonts: &mut FontSearch,
) -> Vec<Diagnostic> {
    let dpi = if format == Format::Pcl { pcl::resolution(bytes) } else { 300 };
    let mut reading = reading(path, format, dpi, flags, fonts);
    reading.paints = false;
    let result = reading.pages(format, bytes, &mut |_| true);
    reading.findings.extend(result.err());
    reading.findings
}

pub(super) fn render(args: &Args, bytes: &[u8], format: Format) -> Result<Outcome> {
    let mut options = args.options()?;
    if format == Format::Pcl {
        options.dpi = args.layout.dpi.unwrap_or_else(|| pcl::resolution(bytes));
    }
    let dvi_only = [
        ("--start", options.start.is_some()),
        ("--reverse", options.reverse),
        ("--copies", options.copies > 1),
        ("--duplex", options.duplex),
        ("--mag", options.magnification.is_some()),
        ("--origin", options.origin.is_some()),
        ("--rotate", options.rotation != 0),
        ("--rounding", args.layout.rounding.is_some()),
    ];
    let is_image = matches!(args.to, Target::Png | Target::Pbm);
    if !(is_image || format == Format::Meta && matches!(args.to, Target::Meta | Target::MetaText)) {
        let targets =
            if format == Format::Meta { "png, pbm, meta or meta-text" } else { "png or pbm" };
        bail!("{} is {format}, which goes only to {targets}", args.file.display());
    } else if let Some((flag, _)) = dvi_only.iter().find(|(_, given)| *given) {
        bail!("{flag} is for DVI, and {} is {format}", args.file.display());
    }
    let mut fonts = args.fonts.search();
    let mut reading = reading(&args.file, format, options.dpi, &args.fonts, &mut fonts);
    reading.meta_view = meta::View::Whole;
    let result = if is_image {
        images(args, &options, &mut reading, bytes, format)
    } else {
        other_form(args, &options, &mut reading, bytes)
    };
    let faulty = reading.findings.iter().any(Diagnostic::is_error);
    reading.findings.into_iter().for_each(|finding| tell(&args.file, finding));
    result.map(|()| Outcome::faulty_if(faulty))
}

/// Writes a metafile again, unless it is faulty.
fn other_form(
    args: &Args,
    options: &Options,
    reading: &mut Reading<'_>,
    bytes: &[u8],
) -> Result<()> {
    ensure!(
        options.pages.is_empty() && options.max_pages.is_none(),
        "a metafile is converted whole; pages can be chosen only for png and pbm"
    );
    match meta::convert(bytes, args.to == Target::MetaText, args.expand.then_some(&mut *reading)) {
        Err(fault) => reading.findings.push(fault),
        Ok(_) if reading.findings.iter().any(Diagnostic::is_error) => {}
        Ok(converted) => crate::files::write(&args.output, converted)?,
    }
    Ok(())
}

fn images(
    args: &Args,
    options: &Options,
    reading: &mut Reading<'_>,
    bytes: &[u8],
    format: Format,
) -> Result<()> {
    check_sheet(options)?;
    let is_png = args.to == Target::Png;
    let encode = |image: &Image, out: &mut dyn Write| {
        if is_png { image.write_png(out, options.dpi) } else { image.write_pnm(out) }
    };
    let (mut fonts, mut easel) = (args.fonts.search(), Easel::letter(options.dpi));
    easel.size = options.paper.unwrap_or(Paper::LETTER).pixels(options.dpi).map(i64::from);
    let mut glyphs = Glyphs::new(&mut fonts, options.dpi);

    // Saves the chosen pages, and returns their number and whether damage cut them short.
    let mut produce = |save: &mut dyn FnMut(usize, Image) -> io::Result<()>| {
        let (mut number, mut taken, mut saved) = (0, 0, Ok(()));
        let result = reading.pages(format, bytes, &mut |seen| {
            number += 1;
            if options.pages.is_empty() || options.pages.iter().any(|range| range.contains(&number))
            {
                let page = match seen {
                    Seen::Pixels(page) => page,
                    Seen::Marks(marks) => easel.paint(&marks, &mut glyphs),
                };
                (taken, saved) = (taken + 1, save(number, page.to_image(is_png)));
            }
            saved.is_ok() && options.max_pages != Some(taken)
        });
        let cut_short = result.map_err(|fault| reading.findings.push(fault)).is_err();
        saved.map(|()| (taken, cut_short))
    };
    let (pages, cut_short) = match Pattern::of(&args.output) {
        Some(pattern) => pattern.write(|image, out| encode(image, out), produce)??,
        None => {
            let (mut output, mut room) =
                (Output::create(&args.output)?, if is_png { 1 } else { usize::MAX });
            let (pages, cut_short) = produce(&mut |_, image| {
                room = room.checked_sub(1).ok_or_else(|| io::Error::other(ONE_PAGE))?;
                encode(&image, &mut output)
            })
            .with_context(|| format!("cannot write {}", args.output.display()))?;
            commit(output, &args.output, pages, cut_short || pages == 0)?;
            (pages, cut_short)
        }
    };
    for font in &glyphs.missing {
        reading.findings.push(Diagnostic::warning(
            "level0.4.4",
            format!("font {font} was not found; its characters are left blank"),
        ));
    }
    let is_faulty = cut_short || reading.findings.iter().any(Diagnostic::is_error);
    ensure!(
        pages > 0 || is_faulty,
        "{} has no page{}",
        args.file.display(),
        if options.pages.is_empty() { "s" } else { " among those chosen" }
    );
    Ok(())
}
