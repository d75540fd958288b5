//! Each failure in full, with its pictures.

use maud::{Markup, html};

use super::{Section, clauses};
use crate::outcome::{CaseResult, Pictures};
use crate::report::Report;

pub fn anchor(driver: usize, case: &CaseResult) -> String {
    format!("d{driver}-{}", case.id)
}

fn badge(case: &CaseResult, strict: bool) -> Markup {
    html! {
        @if case.gates(strict) {
            span.badge.fail { (case.verdict) }
        } @else {
            span.badge.tolerated {
                (case.verdict) ", "
                @if case.later { "in a later edition" }
                @else if case.known { "in the baseline" }
                @else { "only a “should”" }
            }
        }
    }
}

fn pictures(pictures: &Pictures) -> Markup {
    // "No page" is said once: without a page there is no difference either.
    let shown = pictures.named().into_iter();
    let shown = shown.filter(|(name, data)| data.is_some() || *name != "difference");
    html! {
        div.pictures { @for (name, data) in shown {
            figure {
                figcaption {
                    (name)
                    @if name == "difference" { ": " span.blue { "missing" } ", " span.red { "extra" } }
                }
                @if let Some(data) = data {
                    img alt=(name) src={ "data:image/png;base64," (data) };
                } @else {
                    p.aside { "no page" }
                }
            }
        } }
    }
}

fn failure(driver: usize, name: &str, case: &CaseResult, strict: bool) -> Markup {
    html! {
        article #(anchor(driver, case)) {
            h3.searched { (badge(case, strict)) " " (name) " " code { (case.id) } }
            dl {
                dt { "Clause" } dd.searched { (clauses::name(&case.clause)) }
                @if !case.requirement().is_empty() { dt { "Requires" } dd { (case.requirement()) } }
                @if let Some(says) = case.says() { dt { "Case" } dd { (says) } }
                dt { "Result" } dd.searched { strong { (case.message) } }
            }
            @if let Some(shown) = &case.pictures { (pictures(shown)) }
            @if !case.log.is_empty() { h4 { "The driver's messages" } pre { (case.log) } }
            @if let Some(command) = &case.reproduce { h4 { "Reproduce" } pre.command { (command) } }
        }
    }
}

pub fn section(report: &Report, strict: bool) -> Section {
    let mut all = Vec::new();
    for (index, driver) in report.drivers.iter().enumerate() {
        all.extend(driver.by_clause().concat().into_iter().map(|case| (index, &driver.name, case)));
    }
    // One new failure must not hide among a hundred known ones.
    all.sort_by_key(|(.., case)| (!case.gates(strict), case.is_excused()));
    let body = html! { @for (index, name, case) in &all { (failure(*index, name, case, strict)) } };
    Section { id: "failures", title: "Failures", count: all.len(), body }
}
