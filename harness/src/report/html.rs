//! One self-contained page: clauses by drivers, and each failure with its pictures.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Report, text};
use crate::outcome::{CaseResult, DriverReport, Verdict};

fn anchor(driver: usize, case: &CaseResult) -> String {
    format!("d{driver}-{}", case.id)
}

/// The clauses that any case names, in the catalogue's order.
fn clauses(report: &Report) -> Vec<&str> {
    let mut ids: Vec<_> = report
        .drivers
        .iter()
        .flat_map(|driver| &driver.cases)
        .map(|case| case.clause.as_str())
        .collect();
    ids.sort_by_cached_key(|id| {
        (dvitrip_spec::clauses().iter().position(|clause| clause.id == *id), *id)
    });
    ids.dedup();
    ids
}

fn cell(index: usize, driver: &DriverReport, clause: &str) -> Markup {
    let cases: Vec<_> = driver.cases.iter().filter(|case| case.clause == clause).collect();
    let count = |verdict| cases.iter().filter(|case| case.verdict == verdict).count();
    let failed: Vec<_> = cases.iter().filter(|case| case.verdict.is_failure()).collect();
    let (passed, blocked, skipped) = (
        count(Verdict::Pass),
        count(Verdict::Blocked),
        cases.iter().find(|case| case.verdict == Verdict::Skip),
    );
    html! {
        @if let Some(first) = failed.first() {
            td .fail[failed.iter().any(|case| !case.is_excused())] .known[failed.iter().all(|case| case.is_excused())] {
                a href={ "#" (anchor(index, first)) } { (failed.len()) " of " (failed.len() + passed + blocked) " fail" }
            }
        } @else if blocked > 0 {
            td .blocked[cases.iter().all(|case| !case.regressed)] .fail[cases.iter().any(|case| case.regressed)] title=[cases.iter().find(|case| case.verdict == Verdict::Blocked).map(|case| &case.message)] { (blocked) " of " (passed + blocked) " blocked" }
        } @else if passed > 0 {
            td.pass { (passed) " pass" }
        } @else {
            td.skip title=[skipped.map(|case| &case.message)] { @if skipped.is_some() { "skip" } }
        }
    }
}

fn failure(index: usize, driver: &DriverReport, case: &CaseResult) -> Markup {
    html! {
        article #(anchor(index, case)) data-words={ (driver.name) " " (case.id) " " (case.clause) " " (case.message) } {
            h3 {
                span .badge .fail[!case.is_excused()] .known[case.is_excused()] { (case.verdict) @if case.known { ", known" } @if case.later { ", in a later edition" } }
                " " (driver.name) " " code { (case.id) }
            }
            dl {
                dt { "Requires" } dd { code { (case.clause) } " (" (case.level()) ") " (case.requirement()) }
                @if let Some(says) = case.says() { dt { "Case" } dd { (says) } }
                dt { "Result" } dd { strong { (case.message) } }
            }
            @if let Some(pictures) = &case.pictures {
                div.pictures {
                    @for (name, data) in pictures.named() {
                        figure {
                            figcaption { (name) @if name == "difference" { ": " span.blue { "missing" } ", " span.red { "extra" } } }
                            @if let Some(data) = data { img alt=(name) src={ "data:image/png;base64," (data) }; } @else { p.none { "no page" } }
                        }
                    }
                }
            }
            @if !case.log.is_empty() { h4 { "The driver's messages" } pre { (case.log) } }
            @if let Some(command) = &case.reproduce { h4 { "Reproduce" } pre.command { (command) } }
        }
    }
}

pub fn write(report: &Report) -> String {
    let drivers = || report.drivers.iter().enumerate();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "dvitrip report" }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { "dvitrip report" }
                div.scroll { table {
                    thead { tr { th { "Driver" } th { "Version" } @for verdict in Verdict::ALL { th.number { (verdict) } } th { "Exact rounding rule" } } }
                    tbody { @for driver in &report.drivers { tr {
                        th scope="row" { (driver.name) }
                        td { (driver.program.as_deref().unwrap_or_default()) }
                        @for verdict in Verdict::ALL { td.number { (driver.count(verdict)) } }
                        td { (text::rounding(driver)) }
                    } } }
                } }
                div #controls {
                    input #filter type="search" aria-label="Filter" placeholder="Filter by driver, clause, case or message";
                    label { input #failing type="checkbox" checked[report.drivers.iter().any(|driver| driver.failures().next().is_some())]; " only clauses with failures" }
                }
                h2 { "Clauses" }
                div.scroll { table #clauses {
                    thead { tr { th { "Clause" } th { "Level" } @for driver in &report.drivers { th { (driver.name) } } } }
                    tbody { @for id in clauses(report) {
                        @let clause = dvitrip_spec::clause(id);
                        @let failed: Vec<_> = report.drivers.iter().flat_map(|driver| driver.failures().filter(|case| case.clause == id).map(|case| format!("{} {} {}", driver.name, case.id, case.message))).collect();
                        tr data-words={ (id) " " (failed.join(" ")) } data-failing[!failed.is_empty()] {
                            th scope="row" title=[clause.map(|clause| &clause.text)] { code { (id) } }
                            td { @if let Some(clause) = clause { (clause.level) } }
                            @for (index, driver) in drivers() { (cell(index, driver, id)) }
                        }
                    } }
                } }
                h2 { "Failures " span #count {} }
                @for (index, driver) in drivers() { @for case in driver.by_clause().concat() { (failure(index, driver, case)) } }
                footer { "dvitrip " (report.dvitrip) }
                script { (PreEscaped(include_str!("report.js"))) }
            }
        }
    };
    page.into_string()
}
