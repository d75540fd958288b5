//! `dvitrip lint`: lists every fault in DVI and font files.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use dvitrip_driver::Diagnostic;

use super::Outcome;
use super::flags::FontFlags;
use crate::files::{Input, find_document};
use crate::lint;
use crate::report::findings::{describe, validity};
use crate::text::{counted, shown};

/// Validate DVI files, fonts, font maps and encodings, and drivers' output
///
/// Lists each finding with its byte offset or line, page and clause. Warnings and notes give exit
/// status 0.
#[derive(clap::Args)]
#[command(after_help = "Example:
  dvitrip lint story.dvi cmr10.tfm cmr10.300pk")]
pub struct Args {
    /// DVI, TFM, PK, GF, PXL, VF, PFB, PFA, .map, .enc, PDF, SVG, PS, PCL, troff or metafile files;
    /// .dvi may be left out
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    fonts: FontFlags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut fonts = args.fonts.fonts().search();
    let (mut faulty, mut unreadable) = (false, 0);
    let mut out = io::BufWriter::new(io::stdout().lock());
    for name in &args.files {
        let read = find_document(name).and_then(|path| Ok((Input::read(&path)?, path)));
        let (bytes, path) = match read {
            Ok(read) => read,
            Err(error) if args.files.len() == 1 => return Err(error),
            Err(error) => {
                crate::console::warn(format_args!("error: {error:#}"));
                unreadable += 1;
                continue;
            }
        };
        let findings = lint::findings(&path, &bytes, &args.fonts.fonts, &mut fonts)
            .with_context(|| shown(&path))?;
        faulty |= findings.iter().any(Diagnostic::is_error);
        let verdict = validity(&findings);
        for finding in findings {
            writeln!(out, "{}", describe(&path, finding))?;
        }
        writeln!(out, "{}: {verdict}", shown(&path))?;
        out.flush()?;
    }
    ensure!(unreadable == 0, "{} could not be read", counted(unreadable, "file", "files"));
    Ok(Outcome::faulty_if(faulty))
}
