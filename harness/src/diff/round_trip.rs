//! A document through one of the reference's writers and back, for goldens and fuzz targets.

use dvitrip_driver::dvi::File;
use dvitrip_driver::font::FontSource;
use dvitrip_driver::{Diagnostic, Error, Options};

use super::{Comparer, Wanted, document, output};
use crate::format::{Job, Target};
use crate::model::Page;
use crate::read::Reading;

impl Target {
    /// Those that can write any document as one stream.
    pub fn streams() -> Vec<Self> {
        let is_stream =
            |target: &Self| target.encoding().is_none_or(|image| image.pages_in_file > 1);
        Self::ALL.iter().copied().filter(is_stream).collect()
    }

    /// The output for a document, and what the reference had to say.
    pub fn write(
        self,
        file: &File<'_>,
        options: &Options,
        fonts: &mut dyn FontSource,
    ) -> Result<(Vec<u8>, Vec<Diagnostic>), Error> {
        let (mut out, mut findings) = (Vec::new(), Vec::new());
        Job::new(file, options, fonts, &mut |finding| findings.push(finding))
            .write(self, &mut out)?;
        Ok((out, findings))
    }

    /// The pages of some such output, or its first error.
    pub fn read(
        self,
        bytes: &[u8],
        options: &Options,
        fonts: &mut dyn FontSource,
    ) -> Result<Vec<Page>, Diagnostic> {
        let dpi = (self.format.dpi)(bytes).unwrap_or(options.dpi);
        let (mut reading, mut pages) = (Reading::new(dpi, fonts), Vec::new());
        output(self.format, bytes, options, &mut reading, &mut |page| {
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
        match document(file, &options, fonts, Wanted::against(self.format), &mut |_| {}, &mut keep)
        {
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
        (comparer.within_reach, comparer.figure_edge) = (self.is_dviplus, self.format.figure_edge);
        let mut lines = Vec::new();
        for (number, (a, b)) in (1..).zip(a.iter().zip(b)) {
            lines.extend(comparer.compare(a, b).iter().map(|one| format!("page {number}: {one}")));
        }
        if a.len() != b.len() {
            lines.push(format!("{} page(s) became {}", a.len(), b.len()));
        }
        lines
    }
}
