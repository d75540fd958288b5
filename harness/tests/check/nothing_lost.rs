//! No command replaces or removes a file of the user's.

use std::fs;
use std::process::Stdio;

use dvitrip_driver::dvi::Op;

use crate::support::{DVITRIP, Folder, NO_SET4, RENDER};
use crate::user_document::book;

const FILE: &str = "doc.dvi --fonts fonts --no-tex";

/// `d.toml` fails on `doc.dvi`.
fn failing() -> Folder {
    let dir = Folder::new();
    dir.driver("d", &format!("{NO_SET4} {RENDER}"), "");
    book(&dir, &[(4, Op::Set(70))]);
    dir
}

#[test]
fn no_output_replaces_an_input_by_any_spelling_or_link() {
    let dir = failing();
    dir.program("wrapper.sh", r#"touch "$(dirname "$0")/ran""#);
    dir.write("w.toml", "run = ['./wrapper.sh']\noutput = 'pbm'");
    dir.write("known.txt", "d op/set4\n");
    dir.write("r.json", include_str!("stored/report-1.json"));
    dir.write("h.jsonl", include_str!("stored/history-1.jsonl"));
    let commands = [
        ("check w.toml --json", "w.toml"),
        ("check w.toml --html", "wrapper.sh"),
        ("check w.toml --baseline known.txt --junit", "known.txt"),
        ("check w.toml --baseline known.txt --update-baseline --markdown", "known.txt"),
        ("check w.toml --update-baseline --baseline", "wrapper.sh"),
        (&format!("check w.toml --file {FILE} --json"), "doc.dvi"),
        (&format!("check w.toml --file {FILE} --json"), "fonts/trip1.tfm"),
        ("merge r.json --json", "r.json"),
        ("merge r.json --baseline known.txt --html", "known.txt"),
        ("bench --history h.jsonl --chart", "h.jsonl"),
        ("bench w.toml --history h.jsonl --json", "h.jsonl"),
        ("bench w.toml --history", "w.toml"),
        (&format!("bench w.toml --file {FILE} --chart"), "doc.dvi"),
        (&format!("shrink w.toml {FILE} -o"), "w.toml"),
        (&format!("shrink w.toml {FILE} -o"), "doc.dvi"),
        (&format!("render {FILE} --to pcl -o"), "doc.dvi"),
        (&format!("render {FILE} --to pcl -o"), "fonts/trip1.tfm"),
        (&format!("diff doc.dvi {FILE} -o"), "doc.dvi"),
    ];
    for (command, input) in commands {
        let before = fs::read(dir.path(input)).unwrap();
        dir.shell(&format!("rm -f soft up; ln -s {input} soft; ln -s . up")).is(0, &[]);
        for spelling in [input, "soft", &format!("up/{input}"), &format!("new/../{input}")] {
            let ran = dir.run(&format!("{command} {spelling}")).is(2, &[]);
            assert!(
                ran.text.contains("would replace the input") || ran.text.contains("both name"),
                "{}",
                ran.text
            );
            assert_eq!(fs::read(dir.path(input)).unwrap(), before, "{command} {spelling}");
        }
    }
    dir.shell("ln w.toml hard; dvitrip check w.toml --json hard")
        .is(2, &["would replace the input w.toml"]);
    assert!(!dir.path("ran").exists());
}

#[test]
fn two_outputs_never_share_a_file() {
    let dir = failing();
    dir.shell("ln -s new.txt dangling").is(0, &[]);
    dir.shell("touch b.txt; ln b.txt hard; dvitrip check d.toml --baseline b.txt --update-baseline --json hard").is(2, &["both name"]);
    dir.run("check d.toml --json r --junit ./r").is(2, &["--json and --junit both name"]);
    dir.run("check d.toml --baseline new.txt --update-baseline --json dangling")
        .is(2, &["both name"]);
    dir.shell("echo mine > log; dvitrip check d.toml --only op/set1 --json /dev/null --html /dev/null --junit /dev/stdout >> log").is(0, &[]);
    assert!(dir.text("log").starts_with("mine\n<?xml"));
}

#[test]
fn a_numbered_page_does_not_replace_its_document() {
    let dir = failing();
    dir.shell("mv doc.dvi 2.pbm; cp 2.pbm copy").is(0, &[]);
    dir.run("render 2.pbm --fonts fonts --no-tex --to pbm -o %d.pbm")
        .is(2, &["would replace the input"]);
    dir.shell("cmp 2.pbm copy").is(0, &[]);
}

#[test]
fn an_included_file_is_an_input() {
    let dir = Folder::new();
    book(&dir, &[(0, Op::Special(b"include PCL: box"))]);
    dir.write("box.PCL", "\x1b*c9a9b0P");
    dir.run(&format!("render {FILE} --to pcl -o box.PCL")).is(2, &["would replace the input"]);
    assert_eq!(dir.text("box.PCL"), "\x1b*c9a9b0P");
}

#[test]
fn a_users_files_in_a_failures_folder_stay() {
    let dir = failing();
    let check = || dir.run(&format!("check d.toml --file {FILE}"));
    let folder = |name: &str| format!("dvitrip-failures/d/{name}");
    check().is(1, &[]);
    let mine =
        ["document/notes.txt", "document/fonts/mine.tfm", "document/out/mine.txt"].map(folder);
    mine.iter().for_each(|name| dir.write(name, "mine"));
    dir.shell("sh dvitrip-failures/d/document/reproduce.sh").is(1, &[]);
    check().is(1, &["cd dvitrip-failures/d/document &&"]);
    // A file of ours that the user has changed is the user's.
    dir.write(&folder("document/listing.txt"), "annotated");
    check().is(1, &["cd dvitrip-failures/d/document.2 &&"]);
    assert_eq!(dir.text(&folder("document/listing.txt")), "annotated");
    fs::remove_file(dir.path(&folder("document/listing.txt"))).unwrap();
    dir.driver("d", RENDER, "");
    check().is(0, &[]);
    let left = dir.shell("find dvitrip-failures -type f | sort").text;
    assert_eq!(left.lines().collect::<Vec<_>>(), [&mine[1], &mine[0], &mine[2]]);
}

#[test]
fn a_folder_that_we_did_not_list_is_not_ours() {
    let dir = failing();
    dir.write("dvitrip-failures/d/op_set4/reproduce.sh", "mine");
    dir.write("dvitrip-failures/d/op_set1/reproduce.sh", "mine");
    dir.run("check d.toml --only 'op/set[14]'").is(1, &["op_set4.2"]);
    for case in ["op_set1", "op_set4"] {
        assert_eq!(dir.text(&format!("dvitrip-failures/d/{case}/reproduce.sh")), "mine");
    }
}

#[test]
fn what_shrink_reads_and_writes_in_its_own_folder_stays() {
    let dir = failing();
    let folder = "dvitrip-failures/d/shrunk";
    dir.run(&format!("shrink d.toml {FILE} -o {folder}/small.dvi")).is(0, &[]);
    let before = fs::read(dir.path(&format!("{folder}/doc.dvi"))).unwrap();
    dir.run(&format!(
        "shrink d.toml {folder}/doc.dvi --fonts {folder}/fonts --no-tex -o {folder}/less.dvi"
    ))
    .is(0, &["shrunk.2"]);
    assert_eq!(fs::read(dir.path(&format!("{folder}/doc.dvi"))).unwrap(), before);
    dir.run(&format!("shrink d.toml {FILE} -o again.dvi")).is(0, &[]);
    // It is the user's now, though it is just what we had put there.
    dir.run(&format!("shrink d.toml {FILE} -o {folder}/doc.dvi")).is(0, &["shrunk.2"]);
    dir.run(&format!("shrink d.toml {FILE} -o again.dvi")).is(0, &["shrunk.2"]);
    dir.run(&format!("lint {folder}/small.dvi {folder}/less.dvi --fonts fonts --no-tex"))
        .is(0, &[]);
}

#[test]
fn two_drivers_or_cases_never_share_a_folder() {
    let dir = Folder::new();
    for (file, name) in [("a", "my driver"), ("b", "my_driver"), ("c", "my/driver")] {
        dir.driver(file, &format!("{NO_SET4} {RENDER}"), &format!("name = '{name}'"));
    }
    dir.run("check a.toml b.toml c.toml --only op/set4").is(1, &[]);
    assert_eq!(dir.shell("ls dvitrip-failures/*/op_set4/doc.dvi").text.lines().count(), 3);
    for file in ["a", "b"] {
        dir.run(&format!("fuzz {file}.toml --seed 5 --cases 40 --fail-fast -o found")).is(1, &[]);
    }
    assert_eq!(dir.shell("ls found/*/finding.json").text.lines().count(), 2);
    let cases = dvitrip_corpus::cases();
    let names: std::collections::HashSet<_> =
        cases.iter().map(|case| case.id.replace('/', "_").to_lowercase()).collect();
    assert_eq!(names.len(), cases.len());
}

#[test]
fn export_replaces_only_an_export() {
    let dir = Folder::new();
    for (name, text) in [
        ("cases.json", r#"{"version": 1, "cases": []}"#),
        ("cases.json", "["),
        ("op/set1/doc.dvi", "mine"),
    ] {
        let _ = fs::remove_dir_all(dir.path("out"));
        dir.write(&format!("out/{name}"), text);
        dir.run("export out --only op/set1").is(2, &[name, "did not write it"]);
        assert_eq!(dir.text(&format!("out/{name}")), text);
    }
    for flags in ["--only op/set1", "--only op/set3", "--only op/set1 --dpi 600"] {
        dir.run(&format!("export ours {flags}")).is(0, &[]);
    }
    dir.write("ours/op/set2/doc.dvi", "mine");
    dir.shell("ln -sf ../set2/doc.dvi ours/op/set1/doc.dvi").is(0, &[]);
    for case in ["op/set1", "op/set2", "op/set2"] {
        dir.run(&format!("export ours --only {case}")).is(2, &[case, "did not write it"]);
    }
    assert_eq!(dir.text("ours/op/set2/doc.dvi"), "mine");
}

#[test]
fn runs_that_update_one_file_at_once_keep_each_others_entries() {
    let dir = failing();
    let names = ["a", "b", "c", "e"];
    // Each waits for all to have read the file.
    let wait = r#"touch "$HERE/$NAME.started"; until [ $(ls "$HERE"/*.started | wc -l) = 4 ]; do sleep 0.05; done;"#;
    let at_once = |words: &str| {
        dir.shell("rm -f *.started").is(0, &[]);
        let start = |name| {
            dir.driver(
                name,
                &format!("{wait} {NO_SET4} {RENDER}"),
                &format!("[env]\nHERE = '{{here}}'\nNAME = '{name}'"),
            );
            let words = words.replace("NAME", name);
            dir.command(DVITRIP).args(words.split(' ')).stdout(Stdio::null()).spawn().unwrap()
        };
        names.map(start).into_iter().for_each(|mut run| assert!(run.wait().unwrap().success()));
    };
    at_once(&format!("check NAME.toml --file {FILE} --baseline b.txt --update-baseline"));
    at_once("bench NAME.toml --workload text --pages 1 --runs 1 --history h.jsonl");
    for name in names {
        assert!(dir.text("b.txt").contains(&format!("\n{name} document\n")));
        assert!(dir.text("h.jsonl").contains(&format!(r#""driver":"{name}""#)));
    }
}
