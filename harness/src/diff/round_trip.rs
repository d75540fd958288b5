//! A document through one of the reference's writers and back, for goldens and fuzz targets.

use dvitrip_driver::device::{Images, Metafile, Pcl, Trace, Troff};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Device, Diagnostic, Error, Options, render};

use super::{Comparer, Page, Wanted, document, output};
use crate::read::{Format, Reading, pcl};

/// What the reference can write as one stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Pcl,
    Ljplus,
    Troff,
    Meta,
    MetaText,
    Pbm,
    Trace,
}

impl Language {
    pub const ALL: [Self; 7] =
        [Self::Pcl, Self::Ljplus, Self::Troff, Self::Meta, Self::MetaText, Self::Pbm, Self::Trace];

    pub fn format(self) -> Format {
        match self {
            Self::Pcl | Self::Ljplus => Format::Pcl,
            Self::Troff => Format::Troff,
            Self::Meta | Self::MetaText => Format::Meta,
            Self::Pbm => Format::Pbm,
            Self::Trace => Format::Trace,
        }
    }

    /// What `dvitrip render` uses without flags.
    pub fn options(self) -> Options {
        if self == Self::Ljplus { Options::dviplus() } else { Options::default() }
    }

    /// The options with which a document's pages lie as they do in this language.
    pub fn on_sheet(self, mut options: Options) -> Options {
        if self == Self::Ljplus {
            // Its origin is a position of the cursor, from a corner inside the margins.
            let [x, y] = options.origin.unwrap_or([210, 100]);
            options.origin = Some([x.saturating_add(75), y.saturating_add(150)]);
        }
        options
    }

    /// The output for a document, and what the reference had to say.
    pub fn write(
        self,
        file: &File<'_>,
        options: &Options,
        fonts: &mut dyn FontSource,
    ) -> Result<(Vec<u8>, Vec<Diagnostic>), Error> {
        let (mut out, mut findings) = (Vec::new(), Vec::new());
        let mut run = |device: &mut dyn Device| {
            render(file, options, fonts, device, &mut |finding| findings.push(finding))
        };
        match self {
            Self::Pcl => run(&mut Pcl::new(&mut out)),
            Self::Ljplus => run(&mut Pcl::ljplus(&mut out)),
            Self::Troff => run(&mut Troff::new(&mut out)),
            Self::Meta => run(&mut Metafile::binary(&mut out)),
            Self::MetaText => run(&mut Metafile::text(&mut out)),
            Self::Pbm => run(&mut Images::monochrome(|_, image| image.write_pnm(&mut out))),
            Self::Trace => run(&mut Trace::new(&mut out)),
        }?;
        Ok((out, findings))
    }

    /// The pages of some output in this language, or its first error.
    pub fn read(
        self,
        bytes: &[u8],
        options: &Options,
        fonts: &mut dyn FontSource,
    ) -> Result<Vec<Page>, Diagnostic> {
        let dpi = if self.format() == Format::Pcl { pcl::resolution(bytes) } else { options.dpi };
        let (mut reading, mut pages) = (Reading::new(dpi, fonts), Vec::new());
        output(self.format(), bytes, options, &mut reading, &mut |page| {
            pages.push(page);
            true
        })?;
        reading.findings.into_iter().find(Diagnostic::is_error).map_or(Ok(pages), Err)
    }

    /// Each way in which some output, read back, is not what the interpreter makes of a document.
    pub fn mismatches(
        self,
        file: &File<'_>,
        bytes: &[u8],
        options: &Options,
        fonts: &mut dyn FontSource,
    ) -> Vec<String> {
        let (options, mut expected) = (self.on_sheet(options.clone()), Vec::new());
        let mut keep = |page| {
            expected.push(page);
            true
        };
        match document(
            file,
            &options,
            fonts,
            Wanted::against(self.format()),
            &mut |_| {},
            &mut keep,
        ) {
            Ok(()) => match self.read(bytes, &options, fonts) {
                Ok(seen) => self.differences([&expected, &seen], &options, fonts),
                Err(fault) => vec![format!("the output is malformed: {fault}")],
            },
            Err(error) => vec![format!("the document cannot be interpreted: {error}")],
        }
    }

    /// What sets the second run of pages apart from the first.
    pub fn differences(
        self,
        [a, b]: [&[Page]; 2],
        options: &Options,
        fonts: &mut dyn FontSource,
    ) -> Vec<String> {
        let mut comparer = Comparer::new(options, fonts);
        comparer.within_reach = self == Self::Ljplus;
        let mut lines = Vec::new();
        for (number, (a, b)) in (1..).zip(a.iter().zip(b)) {
            lines.extend(
                comparer
                    .compare(a, b)
                    .iter()
                    .map(|difference| format!("page {number}: {difference}")),
            );
        }
        lines.extend(
            (a.len() != b.len()).then(|| format!("{} page(s) became {}", a.len(), b.len())),
        );
        lines
    }
}
