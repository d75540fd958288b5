//! Two Markdown tables: the counts for each driver, and each clause that one breaks.

use std::fmt::Write;

use super::{Report, text};
use crate::outcome::Verdict;

/// Text that stays text in a table's cell.
fn cell(text: &str) -> String {
    let escape = |c| "\\`*_[]<>|&~".contains(c).then_some('\\');
    let plain = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    plain.flat_map(|c| escape(c).into_iter().chain([c])).collect()
}

pub fn write(report: &Report) -> String {
    let mut out = "| Driver | Version | Pass | Fail | Crash | Timeout | Blocked | Skip | Exact rounding rule |\n|---|---|--:|--:|--:|--:|--:|--:|---|\n".to_owned();
    for driver in &report.drivers {
        let counts = Verdict::ALL.map(|verdict| driver.count(verdict).to_string()).join(" | ");
        let program = driver.program.as_deref().unwrap_or_default();
        let [name, program, rule] = [&driver.name, program, &text::rounding(driver)].map(cell);
        let _ = writeln!(out, "| {name} | {program} | {counts} | {rule} |");
    }
    for driver in report.drivers.iter().filter(|driver| driver.no_pages) {
        let _ = writeln!(out, "\nFor {}, {}.", cell(&driver.name), text::NO_PAGE);
    }
    if report.drivers.iter().any(|driver| driver.failures().next().is_some()) {
        out += "\n| Driver | Clause | Level | Failing cases |\n|---|---|---|---|\n";
    }
    for driver in &report.drivers {
        for group in driver.by_clause() {
            let ids = group.iter().map(|case| match case.verdict {
                Verdict::Fail => cell(&case.id),
                verdict => format!("{} ({verdict})", cell(&case.id)),
            });
            let (name, clause, level) =
                (cell(&driver.name), cell(&group[0].clause), group[0].level());
            let _ = writeln!(
                out,
                "| {name} | {clause} | {level} | {} |",
                Vec::from_iter(ids).join(", ")
            );
        }
    }
    out
}
