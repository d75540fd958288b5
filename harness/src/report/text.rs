//! The report on the terminal: each new failure in full, and then a summary of one screen.

use std::fmt::Write;

use textwrap::{Options, WordSeparator, WordSplitter};

use super::{CaseResult, DriverReport, Report, Verdict};

const WIDTH: usize = 100;
/// The lines of a summary, unless there are more drivers than that.
const SCREEN: usize = 23;
/// The failures of one clause that are shown in full. The rest get a line each.
const IN_FULL: usize = 3;

pub fn field(out: &mut String, label: &str, text: &str) {
    let (first, rest) = (format!("  {label:<10} "), " ".repeat(13));
    let options =
        Options::new(WIDTH).initial_indent(&first).subsequent_indent(&rest).break_words(false);
    let _ = writeln!(
        out,
        "{}",
        textwrap::fill(
            text,
            options
                .word_separator(WordSeparator::AsciiSpace)
                .word_splitter(WordSplitter::NoHyphenation)
        )
    );
}

/// One failure in full.
pub fn failure(driver: &str, case: &CaseResult) -> String {
    let mut out = format!(
        "{} {driver} {}  [{}, {}]\n",
        case.verdict.to_string().to_uppercase(),
        case.id,
        case.clause,
        case.level()
    );
    field(&mut out, "requires", case.requirement());
    case.says().into_iter().for_each(|says| field(&mut out, "case", says));
    field(&mut out, "result", &case.message);
    let lines: Vec<_> = case.log.lines().collect();
    for (index, line) in lines[lines.len().saturating_sub(4)..].iter().enumerate() {
        let _ = writeln!(out, "  {:<10} | {line}", if index == 0 { "messages" } else { "" });
    }
    // On one line, so that it can be pasted.
    case.reproduce.iter().for_each(|command| _ = writeln!(out, "  reproduce  {command}"));
    out
}

pub fn failures(driver: &DriverReport) -> String {
    let mut out = String::new();
    for group in driver.by_clause() {
        for (index, case) in group.into_iter().filter(|case| !case.known).enumerate() {
            if index < IN_FULL {
                out += &failure(&driver.name, case);
            } else {
                let _ = writeln!(
                    out,
                    "{} {} {}  [{}]: {}",
                    case.verdict.to_string().to_uppercase(),
                    driver.name,
                    case.id,
                    case.clause,
                    case.message
                );
                case.reproduce
                    .iter()
                    .for_each(|command| _ = writeln!(out, "  reproduce  {command}"));
            }
            out.push('\n');
        }
    }
    out
}

fn tally(driver: &DriverReport) -> String {
    let counts = Verdict::ALL.map(|verdict| (driver.count(verdict), verdict));
    let mut parts: Vec<_> = counts
        .iter()
        .filter(|(count, verdict)| *count > 0 || *verdict == Verdict::Pass)
        .map(|(count, verdict)| format!("{count} {verdict}"))
        .collect();
    parts.extend(
        Some(driver.failures().filter(|case| case.known).count())
            .filter(|&known| known > 0)
            .map(|known| format!("{known} in the baseline")),
    );
    parts.join(", ")
}

/// `head`, and as many of the items as fit on its line.
fn one_line(head: String, items: &[&str]) -> String {
    let line = |shown: usize| {
        format!(
            "{head}{}{}",
            items[..shown].join(" "),
            if shown < items.len() {
                format!(" and {} more", items.len() - shown)
            } else {
                String::new()
            }
        )
    };
    (2..=items.len().min(20))
        .rev()
        .map(line)
        .find(|line| line.len() <= WIDTH)
        .unwrap_or_else(|| line(1))
}

pub fn summary(report: &Report, strict: bool) -> String {
    let broken: Vec<Vec<Vec<&CaseResult>>> = report
        .drivers
        .iter()
        .map(|driver| {
            let groups = driver
                .by_clause()
                .into_iter()
                .map(|group| group.into_iter().filter(|case| !case.known).collect::<Vec<_>>());
            groups.filter(|group| !group.is_empty()).collect()
        })
        .collect();
    let room = SCREEN.saturating_sub(report.drivers.len() + 1);
    let share = (1..=room)
        .rev()
        .find(|&share| broken.iter().map(|groups| groups.len().min(share)).sum::<usize>() <= room)
        .unwrap_or(1);
    let width = report.drivers.iter().map(|driver| driver.name.chars().count()).max().unwrap_or(0);
    let mut out = String::new();
    for (driver, groups) in report.drivers.iter().zip(&broken) {
        let _ = writeln!(out, "{:width$}  {}", driver.name, tally(driver));
        let shown = if groups.len() > share { share - 1 } else { groups.len() };
        for group in &groups[..shown] {
            let ids: Vec<_> = group.iter().map(|case| case.id.as_str()).collect();
            let _ = writeln!(
                out,
                "{}",
                one_line(format!("  {:<6} {:<20} ", group[0].level(), group[0].clause), &ids)
            );
        }
        let rest: Vec<_> = groups[shown..].iter().map(|group| group[0].clause.as_str()).collect();
        if !rest.is_empty() {
            let _ = writeln!(
                out,
                "{}",
                one_line(format!("  {:<6} ", if shown > 0 { "also" } else { "breaks" }), &rest)
            );
        }
    }
    let cases = |count: usize| {
        format!("{count} {}", if count == 1 { "case breaks" } else { "cases break" })
    };
    let (gating, all) = (report.gates(strict), report.gates(true));
    let judged = report
        .drivers
        .iter()
        .flat_map(|driver| &driver.cases)
        .any(|case| case.verdict != Verdict::Skip);
    out + &match (gating, all) {
        (0, 0) if !judged => "ok, but nothing was judged: every case was skipped\n".to_owned(),
        (0, 0) => "ok\n".to_owned(),
        (0, _) => format!(
            "ok: {} a \"should\" clause, which fails the run only with --strict\n",
            cases(all)
        ),
        _ => format!(
            "FAILED: {} a {}clause; `dvitrip explain ID` describes a case or a clause\n",
            cases(gating),
            if strict { "" } else { "\"must\" " }
        ),
    }
}

/// Why pages of a user's document were not judged, with each reason once.
pub fn skips(driver: &DriverReport) -> String {
    let skipped: Vec<_> =
        driver.cases.iter().filter(|case| case.verdict == Verdict::Skip).collect();
    let groups: Vec<_> = skipped.chunk_by(|a, b| a.message == b.message).collect();
    let mut out = String::new();
    for group in groups.iter().take(SCREEN) {
        let more =
            if group.len() > 1 { format!(" and {} more", group.len() - 1) } else { String::new() };
        let _ = writeln!(out, "SKIP {} {}{more}: {}", driver.name, group[0].id, group[0].message);
    }
    if groups.len() > SCREEN {
        out += "SKIP more pages: --json lists them all\n";
    }
    if groups.is_empty() { out } else { out + "\n" }
}
