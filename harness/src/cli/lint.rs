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
/// Lists each finding with its byte offset, page and clause. Warnings and notes give exit status 0.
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
                crate::console::warn(format_args!("error: {error:#}"));
                unreadable += 1;
                continue;
            }
        };
        faulty |= findings.iter().any(Diagnostic::is_error);
        let verdict = verdict(&findings);
        for finding in findings {
            writeln!(out, "{}", describe(path, finding))?;
        }
        writeln!(out, "{}: {verdict}", files::printable(path.as_os_str().as_encoded_bytes()))?;
        out.flush()?;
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

/// Such as `valid, with 1 warning, 2 notes`.
fn verdict(findings: &[Diagnostic]) -> String {
    let mut counts = Vec::new();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let count = findings.iter().filter(|finding| finding.severity == severity).count();
        if count > 0 {
            counts.push(counted(count, label(severity)));
        }
    }
    if findings.is_empty() {
        "valid".to_owned()
    } else if findings.iter().any(Diagnostic::is_error) {
        counts.join(", ")
    } else {
        format!("valid, with {}", counts.join(", "))
    }
}

fn label(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A finding about `input`, as one line.
pub(super) fn describe(input: &Path, diagnostic: Diagnostic) -> String {
    let label = label(diagnostic.severity);
    files::printable(format!("{label}: {}", diagnostic.in_file(input)).as_bytes())
}
