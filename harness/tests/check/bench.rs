//! `dvitrip bench`. No test rests on a time: the gate's limits are beyond any machine's reach.

use crate::support::{Folder, RENDER};

const BENCH: &str = "bench d.toml --pages 1 --runs 2";

#[test]
fn results_go_into_a_history_that_can_be_drawn() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "name = '<d>'");
    dir.run(&format!("{BENCH} --history h.jsonl --max-ratio 1e9"))
        .is(0, &["ns a character", "math <d>", "math reference-pbm", "not timed on figures"]);
    let first = dir.text("h.jsonl");
    dir.run(&format!(
        "{BENCH} --workload text --history h.jsonl --label v2 --json r.json --max-ratio 1e-9"
    ))
    .is(1, &["more than --max-ratio"]);
    assert!(dir.text("h.jsonl").starts_with(&first) && dir.text("h.jsonl").lines().count() == 2);
    let results = dir.json("r.json")["results"].clone();
    assert!(
        results[0]["marks"].as_u64() > Some(3000)
            && results[0]["peak_bytes"]["min"].as_f64() > Some(1e6)
    );
    assert_eq!(results[1]["ratio"]["median"], 1.0);
    dir.run("bench --history h.jsonl --chart c.svg").is(0, &[]);
    let chart = dir.text("c.svg");
    let tree = usvg::roxmltree::Document::parse(&chart).unwrap();
    assert!(
        ["<d>", "v2"].iter().all(|word| tree.descendants().any(|node| node.text() == Some(word)))
    );
}

#[test]
fn wrong_output_is_not_timed() {
    let dir = Folder::new();
    dir.driver("d", &format!("{RENDER} --max-pages 1"), "");
    dir.run("bench d.toml --pages 2 --runs 1 --workload text --json r.json")
        .is(1, &["its output is wrong: expected 2 pages"]);
    assert_eq!(dir.json("r.json")["results"][0]["driver"], "reference-pbm");
}

#[test]
fn a_users_document_is_timed_and_a_damaged_history_is_left_alone() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "");
    crate::user_document::book(&dir, &[]);
    dir.run("bench d.toml --file doc.dvi --fonts fonts --no-tex --runs 1").is(0, &["doc.dvi d "]);
    dir.write("h.jsonl", "\n{\"version\":1,");
    dir.run(&format!("{BENCH} --history h.jsonl")).is(2, &["h.jsonl: line 2"]);
    assert_eq!(dir.text("h.jsonl"), "\n{\"version\":1,");
}
