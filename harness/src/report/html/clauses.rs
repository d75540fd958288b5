//! The table of clauses by drivers.

use maud::{Markup, html};

use super::groups::Groups;
use super::{Section, failures};
use crate::outcome::{CaseResult, Verdict};
use crate::report::Report;

/// A clause's place in the catalogue. A later release's report may name one that we lack.
pub fn place(id: &str) -> usize {
    dvitrip_spec::clauses().iter().position(|clause| clause.id == id).unwrap_or(usize::MAX)
}

/// A clause's title, id and level.
pub fn name(id: &str) -> Markup {
    let clause = dvitrip_spec::clause(id);
    html! {
        @if let Some(clause) = clause { span.title { (clause.title) } " " }
        span.aside { code { (id) } @if let Some(clause) = clause { ", " (clause.level) } }
    }
}

fn needs_attention(case: &CaseResult) -> bool {
    case.verdict.is_failure() || case.regressed || case.unjudged
}

/// The results of one driver on one clause. Each count leads to its first case.
fn cell(driver: usize, cases: &[&CaseResult], strict: bool, groups: &Groups<'_>) -> Markup {
    let those = |is_one: fn(&CaseResult) -> bool| -> Vec<&CaseResult> {
        cases.iter().copied().filter(|case| is_one(case)).collect()
    };
    let kinds = [
        ("tolerated", "fail", those(|case| case.verdict.is_failure())),
        ("unjudged", "not judged", those(|case| case.unjudged)),
        ("blocked", "blocked", those(|case| case.verdict == Verdict::Blocked)),
        ("pass", "pass", those(|case| case.verdict == Verdict::Pass)),
        ("skip", "skip", those(|case| case.verdict == Verdict::Skip && !case.unjudged)),
    ];
    let kinds: Vec<_> = kinds.iter().filter(|(.., cases)| !cases.is_empty()).collect();
    let gates = cases.iter().any(|case| case.gates(strict));
    let class = if gates { Some("fail") } else { kinds.first().map(|(class, ..)| *class) };
    html! {
        td class=[class] { @for (index, (_, label, cases)) in kinds.iter().enumerate() {
            @let first = cases.iter().find(|case| case.gates(strict)).unwrap_or(&cases[0]);
            @let anchor = match first.verdict {
                Verdict::Pass => None,
                Verdict::Blocked | Verdict::Skip => groups.anchor(driver, first),
                _ => Some(failures::anchor(driver, first)),
            };
            @if index > 0 { ", " }
            @if let Some(anchor) = anchor {
                a href={ "#" (anchor) } { (cases.len()) " " (label) }
            } @else {
                span { (cases.len()) " " (label) }
            }
        } }
    }
}

fn row(report: &Report, id: &str, strict: bool, groups: &Groups<'_>) -> Markup {
    let (mut cells, mut words) = (Vec::new(), Vec::new());
    for (index, driver) in report.drivers.iter().enumerate() {
        let cases: Vec<_> = driver.cases.iter().filter(|case| case.clause == id).collect();
        cells.push(cell(index, &cases, strict, groups));
        let wrong = cases.iter().filter(|case| needs_attention(case));
        words.extend(wrong.map(|case| format!("{} {} {}", driver.name, case.id, case.message)));
    }
    html! {
        tr data-failing=[(!words.is_empty()).then(|| words.join(" "))] {
            th scope="row" title=[dvitrip_spec::clause(id).map(|clause| &clause.text)] { (name(id)) }
            @for cell in cells { (cell) }
        }
    }
}

pub fn section(report: &Report, strict: bool, groups: &Groups<'_>) -> Section {
    let mut ids: Vec<_> = report.cases().map(|case| case.clause.as_str()).collect();
    ids.sort_by_cached_key(|id| (place(id), *id));
    ids.dedup();
    let body = html! {
        @if report.cases().any(needs_attention) {
            label { input #failing type="checkbox" checked; " Only those that need attention" }
        }
        div.scroll { table {
            thead { tr { th { "Clause" } @for driver in &report.drivers { th { (driver.name) } } } }
            tbody { @for id in &ids { (row(report, id, strict, groups)) } }
        } }
    };
    Section { id: "clauses", title: "Clauses", count: ids.len(), body }
}
