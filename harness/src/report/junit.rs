//! JUnit XML. A case is a failure there exactly if it fails the run.

use anyhow::Result;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use super::gate::Conclusion;
use super::{Report, text};
use crate::outcome::Verdict;

/// XML 1.0 has no way to write these two, even escaped.
fn legal(text: &str) -> String {
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub fn write(report: &Report, strict: bool, conclusion: Conclusion) -> Result<String> {
    let mut xml = quick_junit::Report::new("dvitrip");
    for driver in &report.drivers {
        let mut suite = TestSuite::new(legal(&driver.name));
        for case in &driver.cases {
            let (mut status, prefix) = match case.verdict {
                Verdict::Pass => (TestCaseStatus::success(), ""),
                Verdict::Fail if case.gates(strict) => {
                    (TestCaseStatus::non_success(NonSuccessKind::Failure), "")
                }
                _ if case.gates(strict) || case.unjudged && !case.is_excused() => {
                    (TestCaseStatus::non_success(NonSuccessKind::Error), "")
                }
                Verdict::Skip => (TestCaseStatus::skipped(), ""),
                Verdict::Blocked => (TestCaseStatus::skipped(), "blocked: "),
                _ if case.known => (TestCaseStatus::skipped(), "known failure: "),
                _ if case.later => {
                    (TestCaseStatus::skipped(), "of a later edition than the baseline: ")
                }
                _ => (TestCaseStatus::skipped(), "breaks a \"should\" clause: "),
            };
            status.set_message(legal(&format!("{prefix}{}", case.message)));
            if case.verdict.is_failure() {
                status
                    .set_type(case.verdict.to_string())
                    .set_description(legal(&text::failure(&driver.name, case)));
            }
            let mut test = TestCase::new(legal(&case.id), status);
            test.set_classname(legal(&format!("{}.{}", driver.name, case.clause)));
            if !case.log.is_empty() {
                test.set_system_err(legal(&case.log));
            }
            suite.add_test_case(test);
        }
        xml.add_test_suite(suite);
    }
    // No case stands for these, and a page of results must not be green while the run is red.
    if matches!(conclusion, Conclusion::Stale(_) | Conclusion::NothingJudged) {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status.set_message(legal(&text::last_line(report, strict, conclusion)));
        let mut suite = TestSuite::new("dvitrip");
        suite.add_test_case(TestCase::new("gate", status));
        xml.add_test_suite(suite);
    }
    Ok(xml.to_string()?)
}
