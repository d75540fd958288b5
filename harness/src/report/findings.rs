//! What `lint` has found in a file, and `fuzz` and `shrink` in a driver, in words.

use std::fmt::Write;
use std::path::Path;

use dvitrip_driver::{Diagnostic, Severity};

use super::text::{field, heading, reproduce};
use crate::campaign::{Campaign, Finding};
use crate::outcome::Flaw;
use crate::text::{counted, printable};

fn label(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "note",
    }
}

/// A finding about `input`, as one line.
pub fn describe(input: &Path, diagnostic: Diagnostic) -> String {
    let label = label(diagnostic.severity);
    printable(format!("{label}: {}", diagnostic.in_file(input)).as_bytes())
}

/// Such as `valid, with 1 warning, 2 notes`.
pub fn validity(findings: &[Diagnostic]) -> String {
    let count = |severity| {
        let (count, noun) = (
            findings.iter().filter(|finding| finding.severity == severity).count(),
            label(severity),
        );
        (count > 0).then(|| counted(count, noun, &format!("{noun}s")))
    };
    let counts: Vec<_> = [Severity::Error, Severity::Warning, Severity::Note]
        .into_iter()
        .filter_map(count)
        .collect();
    match findings.iter().any(Diagnostic::is_error) {
        true => counts.join(", "),
        false if findings.is_empty() => "valid".to_owned(),
        false => format!("valid, with {}", counts.join(", ")),
    }
}

pub fn uncalibrated(driver: &str, flaw: &Flaw) -> String {
    format!("{driver} fails on a page with one glyph, so nothing can be judged: {flaw}")
}

/// One finding of a campaign.
pub fn finding(driver: &str, Finding { result, size, folder, .. }: &Finding) -> String {
    let mut out = heading(driver, result) + "\n";
    field(&mut out, "result", &result.message);
    let files = format!("a listing, fonts and pictures in {}", folder.display());
    field(&mut out, "shrunk to", format!("{size} bytes, with {files}"));
    out + &reproduce(&result.reproduce) + "\n"
}

pub fn campaign(Campaign { examiner, findings, judged, skipped, .. }: &Campaign<'_>) -> String {
    let failed: usize = findings.iter().map(|finding| finding.documents.len()).sum();
    let (name, distinct) = (&examiner.driver.name, findings.len());
    let mut out = format!("{name}: {judged} documents, {failed} failed, {distinct} distinct\n");
    if let (Some(reason), count) = (skipped.first(), skipped.len()) {
        let _ = writeln!(out, "  {count} more could not be judged, the first since {reason}");
    }
    out.extend(examiner.notes().iter().map(|note| format!("  note: {note}\n")));
    for Finding { documents, size, folder, .. } in findings {
        let _ = writeln!(out, "  {:>5} x {size:>4} bytes  {}", documents.len(), folder.display());
    }
    out
}
