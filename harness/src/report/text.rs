//! The report on the terminal: each new failure in full, and then a summary of one screen.

use std::fmt::Write;

use textwrap::{Options, WordSeparator, WordSplitter};

use super::{CaseResult, Conclusion, DriverReport, Report, Verdict};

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
        "{} {driver} {}  [{}, {}]{}\n",
        case.verdict.to_string().to_uppercase(),
        case.id,
        case.clause,
        case.level(),
        if case.later { "  (new since the baseline's edition)" } else { "" }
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
    let mut lines = |label: &str, cases: Vec<&CaseResult>, more: &str| {
        for case in cases.iter().take(SCREEN) {
            let _ = writeln!(
                out,
                "{label} {} {}  [{}]: {}{more}",
                driver.name, case.id, case.clause, case.message
            );
        }
        if cases.len() > SCREEN {
            let _ =
                writeln!(out, "{label} {} more cases: --json lists them all", cases.len() - SCREEN);
        }
        out.extend((!cases.is_empty()).then_some('\n'));
    };
    lines(
        "BLOCKED",
        driver.cases.iter().filter(|case| case.regressed).collect(),
        "; the baseline has it as passing",
    );
    lines(
        "NOT JUDGED",
        driver.cases.iter().filter(|case| case.unjudged && !case.known).collect(),
        "",
    );
    driver
        .notes
        .iter()
        .take(SCREEN)
        .for_each(|note| _ = writeln!(out, "NOTE {}: {note}\n", driver.name));
    out
}

fn tally(driver: &DriverReport) -> String {
    let counts = Verdict::ALL.map(|verdict| (driver.count(verdict), verdict));
    let mut parts: Vec<_> = counts
        .iter()
        .filter(|(count, verdict)| *count > 0 || *verdict == Verdict::Pass)
        .map(|(count, verdict)| format!("{count} {verdict}"))
        .collect();
    let extras = [
        (driver.failures().filter(|case| case.known).count(), "in the baseline"),
        (driver.failures().filter(|case| case.later).count(), "in a later edition"),
        (driver.cases.iter().filter(|case| case.regressed).count(), "newly blocked"),
    ];
    parts.extend(
        extras
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!("{count} {what}")),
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

/// Each driver's counts and broken clauses.
pub fn summary(report: &Report) -> String {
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
    out
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// The conclusion in words.
pub fn last_line(report: &Report, strict: bool, conclusion: Conclusion) -> String {
    let cases = |count| counted(count, "case breaks", "cases break");
    match conclusion {
        Conclusion::Ok => {
            let (should, later) = (
                report.gates(true),
                report.cases().filter(|case| case.later && case.verdict.is_failure()).count(),
            );
            let remarks = [
                (should > 0).then(|| {
                    format!(
                        "{} a \"should\" clause, which fails the run only with --strict",
                        cases(should)
                    )
                }),
                (later > 0).then(|| {
                    let cases = counted(later, "failure is", "failures are");
                    format!(
                        "{cases} of a later edition than the baseline; --update-baseline raises it"
                    )
                }),
                report
                    .cases()
                    .all(|case| case.verdict == Verdict::Skip)
                    .then(|| "this shard judged nothing".to_owned()),
            ];
            let remarks: Vec<_> = remarks.into_iter().flatten().collect();
            if remarks.is_empty() {
                "ok".to_owned()
            } else {
                format!("ok: {}", remarks.join("\n    "))
            }
        }
        Conclusion::Failed(count) => {
            match report.drivers.iter().find(|driver| !driver.is_calibrated()) {
                Some(driver) => format!(
                    "FAILED: {} fails calibration, on a page with one glyph; no baseline excuses that",
                    driver.name
                ),
                None => format!(
                    "FAILED: {} a {}clause; `dvitrip explain ID` describes a case or a clause",
                    cases(count),
                    if strict { "" } else { "\"must\" " }
                ),
            }
        }
        Conclusion::Stale(count) => {
            format!(
                "FAILED: {} stale, which --deny-stale forbids",
                counted(count, "entry of the baseline is", "entries of the baseline are")
            )
        }
        Conclusion::Unjudged(count) => {
            let first = report.cases().find(|case| case.unjudged && !case.is_excused());
            let cause = first.map_or("", |case| &case.message);
            format!(
                "{} not judged, for a limit of dvitrip's own: {cause}",
                counted(count, "case was", "cases were")
            )
        }
        Conclusion::NothingJudged => {
            let reason = report.cases().filter(|case| case.verdict == Verdict::Skip).last();
            let reason =
                reason.map_or_else(String::new, |case| format!(" ({}: {})", case.id, case.message));
            format!("nothing was judged: every case was skipped{reason}")
        }
    }
}

/// Why pages of a user's document were not judged, with each reason once.
pub fn skips(driver: &DriverReport) -> String {
    let skipped: Vec<_> = driver
        .cases
        .iter()
        .filter(|case| case.verdict == Verdict::Skip && !case.unjudged)
        .collect();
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
