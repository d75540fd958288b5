//! Two Markdown tables: the counts for each driver, and each clause that one breaks.

use std::fmt::Write;

use super::{Report, Verdict};

/// Text that stays text in a table's cell.
fn cell(text: &str) -> String {
    text.chars()
        .flat_map(|c| {
            ["\\`*_[]<>|&~".contains(c).then_some('\\'), Some(if c.is_control() { ' ' } else { c })]
        })
        .flatten()
        .collect()
}

pub fn write(report: &Report) -> String {
    let mut out = "| Driver | Version | Pass | Fail | Crash | Timeout | Blocked | Skip | Exact rounding rule |\n|---|---|--:|--:|--:|--:|--:|--:|---|\n".to_owned();
    for driver in &report.drivers {
        let counts = Verdict::ALL.map(|verdict| driver.count(verdict).to_string()).join(" | ");
        let _ = writeln!(
            out,
            "| {} | {} | {counts} | {} |",
            cell(&driver.name),
            cell(driver.program.as_deref().unwrap_or_default()),
            cell(&driver.rounding())
        );
    }
    if report.drivers.iter().any(|driver| driver.failures().next().is_some()) {
        out += "\n| Driver | Clause | Level | Failing cases |\n|---|---|---|---|\n";
    }
    for driver in &report.drivers {
        for group in driver.by_clause() {
            let ids: Vec<_> = group
                .iter()
                .map(|case| {
                    cell(&case.id)
                        + &if case.verdict == Verdict::Fail {
                            String::new()
                        } else {
                            format!(" ({})", case.verdict)
                        }
                })
                .collect();
            let _ = writeln!(
                out,
                "| {} | {} | {} | {} |",
                cell(&driver.name),
                cell(&group[0].clause),
                group[0].level(),
                ids.join(", ")
            );
        }
    }
    out
}
