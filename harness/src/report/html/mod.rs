//! One self-contained page, with a file for each of its parts.
//!
//! It opens with the `overview`. Then come the `clauses` by drivers, the `failures` with their
//! pictures, and the cases that have no verdict of their own, in `groups` by reason.

mod clauses;
mod failures;
mod groups;
mod overview;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Report;
use super::gate::Conclusion;
use crate::text::printable;
use groups::Groups;

/// A part of the page that lists results.
struct Section {
    id: &'static str,
    title: &'static str,
    count: usize,
    body: Markup,
}

fn notes(report: &Report) -> Section {
    let body = html! {
        p.aside { "What dvitrip passed over in reading a driver's output." }
        ul { @for driver in &report.drivers { @for note in &driver.notes {
            li.note { strong { (driver.name) } ": " (note) }
        } } }
    };
    let count = report.drivers.iter().map(|driver| driver.notes.len()).sum();
    Section { id: "notes", title: "Notes", count, body }
}

/// `remarks` are the lines that the gate has on its baseline.
pub fn write(report: &Report, strict: bool, conclusion: Conclusion, remarks: &str) -> String {
    let groups = Groups::of(report);
    let mut sections = vec![clauses::section(report, strict, &groups)];
    sections.push(failures::section(report, strict));
    sections.extend(groups.sections(strict));
    sections.push(notes(report));
    sections.retain(|section| section.count > 0);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (overview::headline(conclusion)) ": dvitrip report" }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                (overview::verdict(report, strict, conclusion, remarks))
                (overview::drivers(report))
                nav { @for Section { id, title, count, .. } in &sections {
                    a href={ "#" (id) } { (title) " (" (count) ")" }
                } }
                (overview::legend())
                div #controls {
                    input #filter type="search" aria-label="Filter"
                        placeholder="Filter by driver, clause, case or reason";
                }
                @for Section { id, title, count, body } in &sections {
                    section #(id) {
                        h2 { (title) " " span.count data-all=(count) { "(" (count) ")" } }
                        (body)
                    }
                }
                footer { "dvitrip " (report.dvitrip) }
                script { (PreEscaped(include_str!("report.js"))) }
            }
        }
    };
    // A stored report may hold any character, and HTML allows no control characters.
    printable(page.into_string().as_bytes())
}
