//! The top of the page: what the run comes to, each driver's counts, and the legend.

use maud::{Markup, html};

use crate::outcome::Verdict;
use crate::report::gate::Conclusion;
use crate::report::{Report, text};
use crate::text::counted;

/// More remarks on the baseline than this start folded, or they would fill the first screen.
const OPEN_REMARKS: usize = 6;

/// A conclusion's headline, its class in the style sheet, and its exit status.
fn describe(conclusion: Conclusion) -> (&'static str, &'static str, u8) {
    match conclusion {
        Conclusion::Ok => ("Passed", "pass", 0),
        Conclusion::Failed(_) | Conclusion::Stale(_) => ("Failed", "fail", 1),
        Conclusion::Unjudged(_) | Conclusion::NothingJudged => ("No verdict", "unjudged", 2),
    }
}

pub fn headline(conclusion: Conclusion) -> &'static str {
    describe(conclusion).0
}

/// A sentence of ours, with what the terminal has between backticks as code.
fn with_code(sentence: &str) -> Markup {
    // A user's words in it may hold a backtick of their own.
    if sentence.matches('`').count() % 2 == 1 {
        return html! { (sentence) };
    }
    html! { @for (index, part) in sentence.split('`').enumerate() {
        @if index % 2 == 1 { code { (part) } } @else { (part) }
    } }
}

pub fn verdict(report: &Report, strict: bool, conclusion: Conclusion, remarks: &str) -> Markup {
    let ((headline, class, status), count) = (describe(conclusion), remarks.lines().count());
    html! {
        header #verdict .(class) {
            h1 { (headline) }
            @for line in text::last_line(report, strict, conclusion).lines() {
                p { (with_code(line.trim())) }
            }
            @if count > 0 {
                details open[count <= OPEN_REMARKS] {
                    summary { (counted(count, "remark", "remarks")) " on the baseline" }
                    ul { @for remark in remarks.lines() { li { (remark) } } }
                }
            }
            p.aside {
                "dvitrip report · exit status " (status)
                @if strict { " · with --strict" }
                @if let Some(edition) = report.edition { " · edition " (edition) }
                @if let Some([index, count]) = report.shard { " · shard " (index) " of " (count) }
            }
        }
    }
}

pub fn drivers(report: &Report) -> Markup {
    html! {
        table #drivers {
            thead { tr {
                th { "Driver" }
                @for verdict in Verdict::ALL { th.number { (verdict) } }
                th { "Exact rounding rule" }
            } }
            tbody { @for driver in &report.drivers { tr {
                th scope="row" {
                    strong { (driver.name) }
                    @if let Some(program) = &driver.program { " " span.aside { (program) } }
                    @if driver.no_pages {
                        div.aside { "Pages: " (text::NO_PAGE) }
                    } @else if let Some([whole, twin, none]) = driver.pages() {
                        div.aside {
                            "Pages: " (whole) " judged whole, " (twin) " by a twin, "
                            (none) " not at all"
                        }
                    }
                }
                @for verdict in Verdict::ALL {
                    @let count = driver.count(verdict);
                    td.number.zero[count == 0] data-label=(verdict) { (count) }
                }
                td.rounding { (text::rounding(driver)) }
            } } }
        }
    }
}

const LEGEND: [(&str, &str, &str); 8] = [
    ("pass", "pass", "The pages and messages meet the clause."),
    ("fail", "fail", "They do not, or the output is missing. Red fails the run."),
    ("fail", "crash, timeout", "The driver died of a signal, or had to be stopped."),
    ("tolerated", "fail", "Yellow does not fail the run: it is excused, or only a “should”."),
    ("blocked", "blocked", "A case that this one builds on has failed."),
    ("skip", "skip", "The driver does not claim the feature, or its output cannot show it."),
    ("unjudged", "not judged", "A limit of dvitrip's own was met. It counts among the skips."),
    ("level", "must, should", "How binding a clause is. A “should” counts only with --strict."),
];

pub fn legend() -> Markup {
    html! {
        details #legend open {
            summary { "Legend" }
            dl { @for (class, label, meaning) in LEGEND {
                div { dt { span.badge.(class) { (label) } } dd { (meaning) } }
            } }
        }
    }
}
