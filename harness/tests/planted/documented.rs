//! Holds `docs/power.md` to what the tests measure.

use std::fs;

use libtest_mimic::Failed;

/// Succeeds if a table of the page has just this row.
pub fn row(cells: &[&str]) -> Result<(), Failed> {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/power.md"))?;
    let row = format!("| {} |", cells.join(" | "));
    if page.lines().any(|line| line == row) {
        Ok(())
    } else {
        Err(format!("docs/power.md lacks the row {row}").into())
    }
}
