//! The report on the terminal: each new failure in full, and then a summary of one screen.

use std::fmt::{Display, Write};

use textwrap::{Options, WordSeparator, WordSplitter};

use super::Report;
use super::gate::Conclusion;
use crate::outcome::{CaseResult, DriverReport, Verdict};
use crate::text::counted;

const WIDTH: usize = 100;
/// The lines of a summary, unless there are more drivers than that.
const SCREEN: usize = 23;
/// The failures of one clause that are shown in full. The rest get a line each.
const IN_FULL: usize = 3;
pub(super) const NO_PAGE: &str =
    "no page was judged: only crashes, hangs and refusals of valid files count";

pub fn field(out: &mut String, label: &str, text: impl Display) {
    let (first, rest) = (format!("  {label:<10} "), " ".repeat(13));
    let options = Options::new(WIDTH).initial_indent(&first).subsequent_indent(&rest);
    let options = options.break_words(false).word_separator(WordSeparator::AsciiSpace);
    *out += &textwrap::fill(&text.to_string(), options.word_splitter(WordSplitter::NoHyphenation));
    out.push('\n');
}

/// The verdict of a case, and what it is about.
pub(super) fn heading(driver: &str, case: &CaseResult) -> String {
    format!("{} {driver} {}", case.verdict.to_string().to_uppercase(), case.id)
}

/// On one line, so that it can be pasted.
pub fn reproduce(command: &Option<String>) -> String {
    command.as_ref().map_or_else(String::new, |command| format!("  reproduce  {command}\n"))
}

/// One failure in full.
pub fn failure(driver: &str, case: &CaseResult) -> String {
    let later = if case.later { "  (new since the baseline's edition)" } else { "" };
    let mut out =
        format!("{}  [{}, {}]{later}\n", heading(driver, case), case.clause, case.level());
    field(&mut out, "requires", case.requirement());
    case.says().into_iter().for_each(|says| field(&mut out, "case", says));
    field(&mut out, "result", &case.message);
    let lines: Vec<_> = case.log.lines().collect();
    for (index, line) in lines[lines.len().saturating_sub(4)..].iter().enumerate() {
        let _ = writeln!(out, "  {:<10} | {line}", if index == 0 { "messages" } else { "" });
    }
    out + &reproduce(&case.reproduce)
}

pub fn failures(driver @ DriverReport { name, cases, notes, .. }: &DriverReport) -> String {
    let mut out = String::new();
    for group in driver.by_clause() {
        let mut new = group.into_iter().filter(|case| !case.known);
        out.extend(new.by_ref().take(IN_FULL).map(|case| failure(name, case) + "\n"));
        for case @ CaseResult { clause, message, .. } in new {
            let (heading, command) = (heading(name, case), reproduce(&case.reproduce));
            let _ = writeln!(out, "{heading}  [{clause}]: {message}\n{command}");
        }
    }
    let mut lines = |label: &str, is_listed: fn(&&CaseResult) -> bool, more: &str| {
        let cases: Vec<_> = cases.iter().filter(is_listed).collect();
        for CaseResult { id, clause, message, .. } in cases.iter().take(SCREEN) {
            let _ = writeln!(out, "{label} {name} {id}  [{clause}]: {message}{more}");
        }
        if let Some(rest @ 1..) = cases.len().checked_sub(SCREEN) {
            let _ = writeln!(out, "{label} {rest} more cases: --json lists them all");
        }
        out.extend((!cases.is_empty()).then_some('\n'));
    };
    lines("BLOCKED", |case| case.regressed, "; the baseline has it as passing");
    lines("NOT JUDGED", |case| case.unjudged && !case.known, "");
    out.extend(notes.iter().take(SCREEN).map(|note| format!("NOTE {name}: {note}\n\n")));
    out
}

fn tally(driver: &DriverReport) -> String {
    let counts = Verdict::ALL.map(|verdict| (driver.count(verdict), verdict.to_string()));
    let extras = [
        (driver.cases.iter().filter(|case| case.declared).count(), "as declared".into()),
        (driver.failures().filter(|case| case.known).count(), "in the baseline".into()),
        (driver.failures().filter(|case| case.later).count(), "in a later edition".into()),
        (driver.cases.iter().filter(|case| case.regressed).count(), "newly blocked".into()),
    ];
    // Passes come first, and are given even if there are none.
    let shown = counts.iter().chain(&extras).enumerate().filter(|(at, (n, _))| *at == 0 || *n > 0);
    shown.map(|(_, (count, what))| format!("{count} {what}")).collect::<Vec<_>>().join(", ")
}

/// Such as ` and 2 more`, or nothing.
fn and_more(count: usize) -> String {
    if count > 0 { format!(" and {count} more") } else { String::new() }
}

/// `head`, and as many of the items as fit on its line.
fn one_line(head: String, items: &[&str]) -> String {
    let line = |n: usize| format!("{head}{}{}", items[..n].join(" "), and_more(items.len() - n));
    let fitting = (2..=items.len().min(20)).rev().map(line).find(|line| line.len() <= WIDTH);
    fitting.unwrap_or_else(|| line(1)) + "\n"
}

/// The lines that say what a driver was not judged on.
fn scope(driver: &DriverReport) -> String {
    let pages = match driver.pages() {
        _ if driver.no_pages => format!("  pages  {NO_PAGE}\n"),
        Some([whole, twin, none]) => {
            format!("  pages  {whole} judged whole, {twin} by a twin, {none} not at all\n")
        }
        None => String::new(),
    };
    let declared = driver.cases.iter().filter(|case| case.declared);
    match Vec::from_iter(declared.map(|case| case.id.as_str())) {
        ids if ids.is_empty() => pages,
        ids => pages + &one_line(format!("  {:<27} ", "skipped as declared"), &ids),
    }
}

/// Each driver's counts and broken clauses.
pub fn summary(report: &Report) -> String {
    let mut broken: Vec<_> = report.drivers.iter().map(DriverReport::by_clause).collect();
    broken.iter_mut().flatten().for_each(|group| group.retain(|case| !case.known));
    broken.iter_mut().for_each(|groups| groups.retain(|group| !group.is_empty()));
    let heads: usize = report.drivers.iter().map(|driver| 1 + scope(driver).lines().count()).sum();
    let room = SCREEN.saturating_sub(heads + 1);
    let lines = |share| broken.iter().map(|groups| groups.len().min(share)).sum::<usize>();
    let share = (1..=room).rev().find(|&share| lines(share) <= room).unwrap_or(1);
    let width = report.drivers.iter().map(|driver| driver.name.chars().count()).max().unwrap_or(0);
    let mut out = String::new();
    for (driver, groups) in report.drivers.iter().zip(&broken) {
        let _ = writeln!(out, "{:width$}  {}", driver.name, tally(driver));
        out += &scope(driver);
        let shown = if groups.len() > share { share - 1 } else { groups.len() };
        for group in &groups[..shown] {
            let ids: Vec<_> = group.iter().map(|case| case.id.as_str()).collect();
            out += &one_line(format!("  {:<6} {:<20} ", group[0].level(), group[0].clause), &ids);
        }
        let rest: Vec<_> = groups[shown..].iter().map(|group| group[0].clause.as_str()).collect();
        if !rest.is_empty() {
            out += &one_line(format!("  {:<6} ", if shown > 0 { "also" } else { "breaks" }), &rest);
        }
    }
    out
}

/// What a run that passes has let pass.
fn remarks(report: &Report) -> Vec<String> {
    let mut remarks = Vec::new();
    if let count @ 1.. = report.gates(true) {
        let cases = counted(count, "case breaks", "cases break");
        remarks
            .push(format!("{cases} a \"should\" clause, which fails the run only with --strict"));
    }
    if let count @ 1.. = report.cases().filter(|one| one.later && one.verdict.is_failure()).count()
    {
        let cases = counted(count, "failure is", "failures are");
        remarks.push(cases + " of a later edition than the baseline; --update-baseline raises it");
    }
    for driver in report.drivers.iter().filter(|driver| driver.no_pages) {
        remarks.push(format!("for {}, no page was judged", driver.name));
    }
    if report.cases().all(|case| case.verdict == Verdict::Skip) {
        remarks.push("this shard judged nothing".to_owned());
    }
    remarks
}

/// The conclusion in words.
pub fn last_line(report: &Report, strict: bool, conclusion: Conclusion) -> String {
    match conclusion {
        Conclusion::Ok => match remarks(report).join("\n    ").as_str() {
            "" => "ok".to_owned(),
            remarks => format!("ok: {remarks}"),
        },
        Conclusion::Failed(count) => {
            if let Some(driver) = report.drivers.iter().find(|driver| !driver.is_calibrated()) {
                let why = "on a page with one glyph; no baseline excuses that";
                return format!("FAILED: {} fails calibration, {why}", driver.name);
            }
            let (cases, must) = (counted(count, "case breaks", "cases break"), "\"must\" ");
            let advice = "`dvitrip explain ID` describes a case or a clause";
            format!("FAILED: {cases} a {}clause; {advice}", if strict { "" } else { must })
        }
        Conclusion::Stale(count) => {
            let entries = counted(count, "entry of the baseline is", "entries of the baseline are");
            format!("FAILED: {entries} stale, which --deny-stale forbids")
        }
        Conclusion::Unjudged(count) => {
            let first = report.cases().find(|case| case.unjudged && !case.is_excused());
            let cause = first.map_or_else(String::new, |case| case.message.to_string());
            let cases = counted(count, "case was", "cases were");
            format!("{cases} not judged, for a limit of dvitrip's own: {cause}")
        }
        Conclusion::NothingJudged => {
            let idle = report.idle_driver().filter(|_| !report.is_empty());
            let cases = idle.map_or(report.cases().collect(), |idle| Vec::from_iter(&idle.cases));
            let reason = cases.into_iter().rfind(|case| case.verdict == Verdict::Skip);
            let whose = idle.map_or_else(String::new, |idle| format!(" of {}", idle.name));
            let reason =
                reason.map_or_else(String::new, |case| format!(" ({}: {})", case.id, case.message));
            format!("nothing{whose} was judged: every case was skipped{reason}")
        }
    }
}

/// Why pages of a user's document were not judged, or only on a twin, with each reason once.
pub fn skips(driver: &DriverReport) -> String {
    let is_skipped = |case: &&CaseResult| match case.verdict {
        Verdict::Skip => !case.unjudged,
        verdict => case.twin && verdict == Verdict::Pass,
    };
    let skipped: Vec<_> = driver.cases.iter().filter(is_skipped).collect();
    let groups: Vec<_> =
        skipped.chunk_by(|a, b| a.message.to_string() == b.message.to_string()).collect();
    let mut out = String::new();
    for group in groups.iter().take(SCREEN) {
        let (more, label) =
            (and_more(group.len() - 1), if group[0].twin { "TWIN" } else { "SKIP" });
        let _ =
            writeln!(out, "{label} {} {}{more}: {}", driver.name, group[0].id, group[0].message);
    }
    if groups.len() > SCREEN {
        out += "More pages are like these: --json lists them all\n";
    }
    if groups.is_empty() { out } else { out + "\n" }
}

/// The rounding rules that a driver was seen to follow.
pub(super) fn rounding(driver: &DriverReport) -> String {
    match &driver.follows {
        None => "not measured".into(),
        Some(rules) if rules.is_empty() => "none".into(),
        Some(rules) => rules.join(", "),
    }
}
