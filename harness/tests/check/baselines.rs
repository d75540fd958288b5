//! What a baseline excuses: editions, blocked cases and stale entries.

use crate::support::{Folder, NO_SET4, RENDER};

/// A case of the second edition.
const NEW_CASE: &str = "pk/bitmap-42";

#[test]
fn a_failure_in_a_later_edition_is_shown_and_gates_only_once_the_edition_is_raised() {
    let dir = Folder::new();
    dir.failing_on("d", &[NEW_CASE]);
    let check =
        |flags: &str| dir.run(&format!("check d.toml --only '{{op/set1,{NEW_CASE}}}' {flags}"));
    check("").is(1, &["1 pass, 1 fail"]);
    check("--edition 1").is(0, &["d 1 pass ok"]);
    dir.write("known.txt", "# As the first release wrote it\n");
    check("--baseline known.txt --strict --fail-fast --junit j.xml")
        .is(0, &[&format!("FAIL d {NEW_CASE}"), "1 in a later edition"]);
    assert!(
        dir.text("j.xml").contains("of a later edition") && !dir.text("j.xml").contains("<failure")
    );
    check("--baseline known.txt --update-baseline").is(0, &["added 1"]);
    check("--baseline known.txt").is(0, &["1 in the baseline"]);
    dir.write("known.txt", dir.text("known.txt").replace(&format!("\nd {NEW_CASE}\n"), "\n"));
    check("--baseline known.txt").is(1, &[NEW_CASE]);
}

#[test]
fn an_update_raises_the_edition_only_for_what_it_ran() {
    let dir = Folder::new();
    for name in ["a", "b"] {
        dir.failing_on(name, &[NEW_CASE]);
    }
    dir.write("known.txt", "a op/set4\nb op/set4\n");
    let check = |words: &str| dir.run(&format!("check --baseline known.txt {words}"));
    for k in 1..=2 {
        check(&format!("a.toml --only 'basic/*' --shard {k}/2 --update-baseline")).is(0, &[]);
    }
    assert!(dir.text("known.txt").starts_with("edition = 2 for a basic/*\n"));
    check(&format!("a.toml b.toml --only {NEW_CASE}"))
        .is(0, &["2 failures are of a later edition"]);
}

#[test]
fn whole_reports_raise_the_edition_of_a_driver_and_then_of_the_file() {
    let dir = Folder::new();
    dir.write("known.txt", "a op/set4\nb op/set4\n");
    let update = |name: &str| {
        let case = |case: &dvitrip_corpus::Case| {
            let verdict = if case.id == "op/set4" { "fail" } else { "pass" };
            serde_json::json!({"id": case.id, "clause": case.clause, "verdict": verdict})
        };
        let cases: Vec<_> =
            dvitrip_corpus::cases_for(dvitrip_corpus::Input::Dvi).iter().map(case).collect();
        let report = serde_json::json!({"version": 1, "edition": 2, "drivers": [{"name": name, "cases": cases}]});
        dir.write("r.json", report.to_string());
        dir.run("merge r.json --baseline known.txt --update-baseline").is(0, &[]);
        dir.text("known.txt")
    };
    assert_eq!(update("a"), "edition = 2 for a\n\na op/set4\n\nb op/set4\n");
    assert_eq!(update("b"), "edition = 2\n\na op/set4\n\nb op/set4\n");
}

#[test]
fn an_edition_is_pinned_in_list_and_export_and_an_unknown_one_is_refused() {
    let dir = Folder::new();
    assert_eq!(dir.run("list --cases --edition 1").is(0, &[]).text.lines().count(), 646);
    dir.run("list --cases").is(0, &[NEW_CASE]);
    dir.run("export out --only 'pk/bitmap*' --edition 1");
    assert!(!dir.path(&format!("out/{NEW_CASE}")).exists());
    dir.run(&format!("check --only {NEW_CASE} --edition 1")).is(2, &["came with edition 2"]);
    for edition in [0, dvitrip_corpus::EDITION + 1] {
        dir.run(&format!("list --edition {edition}")).is(2, &["the editions 1 to"]);
    }
    dir.write("known.txt", "\nedition = 99\n");
    dir.run("check --baseline known.txt").is(2, &["known.txt: line 2", "later release"]);
    dir.write("known.txt", "edition = two\n");
    dir.run("check --baseline known.txt").is(2, &["line 1: expected `edition = "]);
}

#[test]
fn a_case_that_passed_and_is_now_blocked_is_a_regression() {
    let dir = Folder::new();
    let check = |flags: &str| dir.run(&format!("check d.toml --only '{{op,sign}}/set4' {flags}"));
    dir.failing_on("d", &["op/set4"]);
    check("--baseline new.txt --update-baseline").is(0, &["1 pass, 1 fail"]);
    dir.write("old.txt", "d op/set4\n");
    dir.driver("d", &format!("{NO_SET4} {RENDER}"), "");
    check("--baseline new.txt --junit j.xml --json r.json")
        .is(1, &["BLOCKED d sign/set4", "1 newly blocked"]);
    assert!(dir.text("j.xml").contains("<error"));
    dir.run("merge r.json").is(1, &["sign/set4"]);
    // The first release recorded no blocked cases, so its silence says nothing.
    check("--baseline old.txt").is(0, &["1 blocked"]);
    check("--baseline new.txt --update-baseline").is(0, &["added 1"]);
    assert!(dir.text("new.txt").ends_with("d op/set4\nd sign/set4 blocked\n"));
    check("--baseline new.txt --deny-stale").is(0, &["1 blocked"]);
}

#[test]
fn deny_stale_fails_on_an_entry_that_no_longer_fails() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "");
    dir.write("known.txt", "d op/set1\nd op/set2 blocked\nd op/set4\nother op/set1\n");
    let check = |flags: &str| dir.run(&format!("check d.toml --only 'op/set[12]' {flags}"));
    check("--baseline known.txt --json r.json").is(0, &["op/set1 now passes"]);
    check("--baseline known.txt --deny-stale --junit j.xml")
        .is(1, &["2 entries of the baseline are stale"]);
    assert!(dir.text("j.xml").contains("<error"));
    dir.run("merge r.json --baseline known.txt --deny-stale").is(1, &["stale"]);
    check("--deny-stale").is(2, &["--baseline"]);
    check("--baseline known.txt --deny-stale --update-baseline").is(0, &["removed 2"]);
    check("--baseline known.txt --deny-stale").is(0, &[]);
}

#[test]
fn a_later_preset_that_cannot_be_calibrated_fails_only_a_run_that_has_no_other() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "");
    dir.write("old.txt", "d op/set4\n");
    // It has a version, and writes nothing.
    dir.program("dvipdfmx", "echo 1.0");
    let check = "dvitrip check --only op/set1 --baseline old.txt";
    let check = |drivers: &str| dir.shell(&format!(r#"PATH="$PWD:$PATH" {check} {drivers}"#));
    check("d.toml dvipdfmx-type1")
        .is(0, &["FAIL dvipdfmx-type1 basic/glyph", "of a later edition"]);
    check("dvipdfmx-type1").is(1, &["fails calibration"]);
    check("d.toml dvipdfmx").is(1, &["fails calibration"]);
}
