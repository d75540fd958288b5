//! `dvitrip lint`: lists every fault in DVI and font files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use dvitrip_driver::font::FontSearch;
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Diagnostic, Severity};

use super::render::flags::FontFlags;
use super::render::input::Input;
use super::{Outcome, convert};
use crate::files;

/// Validate DVI and font files, and PCL, troff output and metafiles
///
/// Lists each finding with its byte offset, page and clause. Warnings alone give exit status 0.
#[derive(clap::Args)]
pub struct Args {
    /// DVI, TFM, PK, GF, PXL, VF, PCL, troff or metafile files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    fonts: FontFlags,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut fonts = args.fonts.search();
    let (mut faulty, mut unreadable) = (false, 0);
    let mut out = io::BufWriter::new(io::stdout().lock());
    for path in &args.files {
        let findings = match Input::read(path) {
            Ok(bytes) => match convert::format_of(path, &bytes) {
                Some(format) => convert::lint(path, &bytes, format, &args.fonts, &mut fonts),
                None => findings(path, &bytes, &mut fonts),
            },
            Err(error) if args.files.len() == 1 => return Err(error),
            Err(error) => {
                eprintln!("error: {}", files::printable(format!("{error:#}").as_bytes()));
                unreadable += 1;
                continue;
            }
        };
        let errors = findings.iter().filter(|finding| finding.is_error()).count();
        let verdict = match (errors, findings.len() - errors) {
            (0, 0) => "valid".to_owned(),
            (0, warnings) => format!("valid, with {}", counted(warnings, "warning")),
            (_, 0) => counted(errors, "error"),
            (_, warnings) => {
                format!("{}, {}", counted(errors, "error"), counted(warnings, "warning"))
            }
        };
        for finding in findings {
            writeln!(out, "{}", describe(path, finding))?;
        }
        writeln!(out, "{}: {verdict}", files::printable(path.as_os_str().as_encoded_bytes()))?;
        out.flush()?;
        faulty |= errors > 0;
    }
    ensure!(unreadable == 0, "{} could not be read", counted(unreadable, "file"));
    Ok(Outcome::faulty_if(faulty))
}

fn findings(path: &Path, bytes: &[u8], fonts: &mut FontSearch) -> Vec<Diagnostic> {
    // The name comes first, so that a damaged file is still held to the format that it claims.
    let named = path.extension().and_then(|extension| Format::of_extension(extension.to_str()?));
    let format = named.or_else(|| Format::of_contents(bytes));
    // DVI's reader says what a file of no known format is.
    lint(bytes, format.unwrap_or(Format::Dvi), fonts)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A finding about `input`, as one line.
pub(super) fn describe(input: &Path, diagnostic: Diagnostic) -> String {
    let label = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    };
    files::printable(format!("{label}: {}", diagnostic.in_file(input)).as_bytes())
}
