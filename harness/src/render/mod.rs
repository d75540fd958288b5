//! The work of `render`: writes a document through the reference, or other output through `convert`.

mod convert;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dvitrip_driver::dvi::File;
use dvitrip_driver::{Diagnostic, Error, Options, Summary};

use crate::files::{self, Fonts, Output, Pattern};
use crate::format::{Job, Target};
use crate::machine::cores;

const BUFFER_BYTES: usize = 1 << 16;
/// A document of so many bytes has an output whose writing counts.
const LONG_BYTES: usize = 1 << 20;

/// What to write, and where.
pub struct Request<'a> {
    pub input: &'a Path,
    pub bytes: &'a [u8],
    pub target: Target,
    pub output: &'a Path,
    pub fonts: &'a Fonts,
    /// Takes each finding about the input.
    pub report: &'a dyn Fn(Diagnostic),
}

#[derive(Default)]
pub struct Rendered {
    /// Whether the input has an error.
    pub is_faulty: bool,
    pub pages: usize,
    /// Where the pages of a damaged input went, so as not to replace an earlier whole output.
    pub beside: Option<PathBuf>,
}

/// Puts output in its place, but never a part of a document in place of a whole one. Returns where
/// it went instead.
fn commit(output: Output, pages: usize, is_whole: bool) -> Result<Option<PathBuf>> {
    match (is_whole, pages) {
        (true, _) => output.commit().map(|()| None),
        (false, 0) => Ok(None),
        (false, _) => output.commit_partial(),
    }
}

impl Request<'_> {
    fn stream(&self, job: &mut Job<'_>, output: &mut Output) -> Result<Summary, Error> {
        if self.bytes.len() >= LONG_BYTES && matches!(output, Output::Pending(..)) {
            return files::write_in_blocks(output, cores() > 1, |out| job.write(self.target, out))?;
        }
        let mut buffer = BufWriter::with_capacity(BUFFER_BYTES, output);
        let (written, flushed) = (job.write(self.target, &mut buffer), buffer.flush());
        written.and_then(|summary| Ok(flushed.map(|()| summary)?))
    }

    /// `descriptions` is the folder for troff's font descriptions.
    pub fn document(
        &self,
        file: &File<'_>,
        options: &Options,
        descriptions: Option<&Path>,
    ) -> Result<Rendered> {
        let (mut fonts, mut report) = (self.fonts.search(), self.report);
        let mut job = Job::new(file, options, &mut fonts, &mut report);
        if let Some((encoding, pattern)) = self.target.encoding().zip(Pattern::of(self.output)) {
            ensure!(options.copies == 1, "with a file for each page, there can be no copies");
            let summary = pattern.write(
                |image, bytes| (encoding.write)(image, bytes, options.dpi),
                // A blank side has no place in the file, and so no name.
                |save| {
                    Ok(job.images(self.target, &mut |page, image| {
                        if page.number == 0 { Ok(()) } else { save(page.number, image) }
                    })?)
                },
            )?;
            return Ok(Rendered { is_faulty: summary.faulty, pages: summary.pages, beside: None });
        }
        let mut output = Output::create(self.output)?;
        let summary = match self.stream(&mut job, &mut output) {
            Ok(summary) => summary,
            Err(Error::Output(error)) => {
                return Err(error).context(format!("cannot write {}", self.output.display()));
            }
            Err(error) => bail!("{}: {error}", self.input.display()),
        };
        if let (Some(folder), 1..) = (descriptions, summary.pages) {
            files::write_all(&folder.join("devdvi"), &job.descriptions)?;
        }
        let beside = commit(output, summary.pages, !summary.cut_short)?;
        Ok(Rendered { is_faulty: summary.faulty, pages: summary.pages, beside })
    }
}
