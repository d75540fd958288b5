//! What the HTML report says. `browser` tests how it behaves.

use dvitrip_driver::dvi::Op;
use regex::Regex;
use serde_json::{Value, json};

use crate::support::{Folder, NO_SET4, RENDER};
use crate::user_document::{CHECK, book};

/// The words of the element with this id, as far as its first closing tag.
fn part(page: &str, tag: &str, id: &str) -> String {
    let element = Regex::new(&format!(r#"(?s)<{tag} [^>]*id="{id}".*?</{tag}>"#)).unwrap();
    let found = element.find(page).unwrap_or_else(|| panic!("no {id} in {page}")).as_str();
    let inline = Regex::new("</?(code|span|a|strong)( [^>]*)?>").unwrap().replace_all(found, "");
    let text = Regex::new("<[^>]*>").unwrap().replace_all(&inline, " ").replace("&quot;", "\"");
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Runs a command, and holds the top of its page to its exit status and its last words.
#[track_caller]
fn agrees(dir: &Folder, words: &str, status: i32) -> String {
    let ran = dir.run(&format!("{words} --html r.html")).is(status, &[]);
    let (page, headline) =
        (dir.text("r.html"), ["Passed", "Failed", "No verdict"][status as usize]);
    assert!(page.contains("<body><header ") && page.contains(&format!("<title>{headline}")));
    let start =
        Regex::new("(?m)^(ok|FAILED|error: )").unwrap().find_iter(&ran.text).last().unwrap();
    let last = ran.text[start.start()..].trim_start_matches("error: ").replace('`', "");
    let last = last.split_whitespace().collect::<Vec<_>>().join(" ");
    let verdict = part(&page, "header", "verdict");
    assert!(verdict.starts_with(&format!("{headline} {last}")), "{verdict}\n{last}");
    assert!(verdict.contains(&format!("exit status {status}")), "{verdict}");
    page
}

/// Writes `r.json`, a report of drivers with these names and cases.
pub fn store(dir: &Folder, drivers: &[(&str, Vec<Value>)]) {
    let driver =
        |(name, cases): &(_, _)| json!({"name": name, "cases": cases, "notes": ["a <b>note"]});
    let drivers: Vec<_> = drivers.iter().map(driver).collect();
    dir.write("r.json", json!({"version": 1, "drivers": drivers}).to_string());
}

pub fn result(id: &str, clause: &str, verdict: &str, message: &str) -> Value {
    json!({"id": id, "clause": clause, "verdict": verdict, "message": message})
}

#[test]
fn the_verdict_follows_the_baseline() {
    let dir = Folder::with_faulty_driver();
    let check = "check d.toml --only 'op/set[14]'";
    let page = agrees(&dir, &format!("{check} --json r.json"), 1);
    assert!(
        part(&page, "section", "clauses")
            .contains("Every DVI command level0.2.1, must 1 fail, 1 pass")
    );
    assert!(part(&page, "details", "legend").contains("blocked A case that this one builds on"));
    agrees(&dir, "merge r.json", 1);
    dir.write("b.txt", "d op/set1\nd op/set4\n");
    for command in [check, "merge r.json"] {
        let page = agrees(&dir, &format!("{command} --baseline b.txt"), 0);
        assert!(part(&page, "section", "failures").contains("fail, in the baseline d op/set4"));
        let page = agrees(&dir, &format!("{command} --baseline b.txt --deny-stale"), 1);
        assert!(part(&page, "header", "verdict").contains("b.txt: line 1: d op/set1 now passes"));
    }
    agrees(&dir, &format!("{check} --baseline new.txt --update-baseline"), 0);
}

#[test]
fn a_should_is_red_only_with_strict() {
    let dir = Folder::new();
    // Two remarks, and so two lines: for the "should", and for the later edition.
    let mut later = result("op/set4", "level0.2.1", "fail", "wrong");
    later["later"] = true.into();
    store(&dir, &[("d", vec![later, result("drift", "dvi.drift", "fail", "far")])]);
    for (flag, status) in [("", 0), ("--strict", 1)] {
        let page = agrees(&dir, &format!("merge r.json {flag}"), status);
        assert_eq!(page.contains(r#"<td class="fail">"#), status == 1);
        let failures = part(&page, "section", "failures");
        assert!(failures.find("d drift") < failures.find("d op/set4"), "{failures}");
    }
}

#[test]
fn a_run_that_judged_too_little_has_no_verdict() {
    let dir = Folder::new();
    let on_set4 = NO_SET4.split_once("&&").unwrap().0;
    let script =
        format!(r#"{on_set4} && {{ echo 'P4 30000 30000' > "$3/1.pbm"; exit; }}; {RENDER}"#);
    dir.driver("d", &script, "");
    let page = agrees(&dir, "check d.toml --only 'op/set[14]'", 2);
    let unjudged = part(&page, "section", "unjudged");
    assert!(unjudged.contains("beyond the limit") && unjudged.contains("op/set4"), "{unjudged}");
    let page = agrees(&dir, "check d.toml --only 'hosek/*'", 2);
    assert!(part(&page, "section", "skipped").contains("does not claim the hosek specials"));
}

#[test]
fn a_documents_pages_are_listed_with_their_reasons() {
    let dir = Folder::new();
    book(&dir, &[(0, Op::Special(b"ps: <b> rotate"))]);
    dir.driver("d", RENDER, "");
    let page = agrees(&dir, CHECK, 0);
    assert!(part(&page, "table", "drivers").contains("2 judged whole, 1 by a twin"));
    assert!(part(&page, "section", "twins").contains("ps: &lt;b&gt; rotate"));
    agrees(&dir, &CHECK.replace("--fonts fonts", ""), 2);
    dir.driver("d", &format!("{RENDER} --max-pages 2"), "");
    book(&dir, &[]);
    let blocked = part(&agrees(&dir, CHECK, 1), "section", "blocked");
    assert!(blocked.contains("it builds on document") && blocked.contains("page/3"), "{blocked}");
}

#[test]
fn drivers_share_a_reason_and_its_cases() {
    let dir = Folder::new();
    let skip = |n: usize| {
        result(&format!("case/{n}"), "tpic.pen", "skip", ["no <b>pen\u{1b}", "no ink"][n % 2])
    };
    let cases: Vec<_> = (0..600).map(skip).chain([result("a", "dvi.set", "pass", "")]).collect();
    store(&dir, &[("one", cases.clone()), ("<b>two", cases)]);
    let page = agrees(&dir, "merge r.json", 0);
    let skipped = part(&page, "section", "skipped");
    assert!(skipped.contains("(1200)") && skipped.contains("300 cases no ink one &lt;b&gt;two"));
    assert_eq!(["no ink", "case/599 "].map(|words| page.matches(words).count()), [1, 1]);
    assert!(part(&page, "section", "notes").contains("one: a &lt;b&gt;note"));
    assert!(page.len() < 20_000 && !page.contains("<b>") && !page.contains('\u{1b}'));
}
