//! `list`, `explain`, `export`, `init`, and the shell's helpers.

use crate::support::Folder;

#[test]
fn clauses_cases_and_errata_are_explained() {
    let dir = Folder::new();
    dir.run("list").is(0, &["level0.2.5 must", "stack/depth-100"]);
    assert_eq!(dir.run("list --cases").text.lines().count(), dvitrip_corpus::cases().len());
    dir.run("explain level0.2.5").is(0, &["A stack 100 deep", "section 2.5", "stack/depth-100"]);
    dir.run("explain op/set4").is(0, &["level0.2.1 (must): Every DVI command", "set4 66"]);
    dir.run("explain dviplus.erratum-e").is(0, &["1958"]);
    dir.run("explain level0.2.55").is(2, &["did you mean `level0.2.5`?"]);
    dir.run("completions bash").is(0, &["--update-baseline"]);
    dir.run("man pages").is(0, &[]);
    assert!(dir.text("pages/dvitrip-check.1").contains("baseline"));
}

#[test]
fn an_exported_case_renders_to_its_expected_trace() {
    let dir = Folder::new();
    dir.run("export cases --only 'vf/nested*' --only gf/plain --only pxl/plain --only invalid/pop")
        .is(0, &["6 cases"]);
    for case in dir.json("cases/cases.json")["cases"].as_array().unwrap() {
        let folder = format!("cases/{}", case["id"].as_str().unwrap());
        assert_eq!(dir.path(&folder).join("expected.jsonl").exists(), case["valid"] == true);
        if case["valid"] == true {
            let trace = dir
                .run(&format!(
                    "render {folder}/doc.dvi --no-tex --fonts {folder}/fonts --to trace -o -"
                ))
                .is(0, &["glyph"]);
            assert_eq!(trace.text, dir.text(&format!("{folder}/expected.jsonl")));
        }
    }
}

#[test]
fn init_writes_a_file_that_loads_and_overwrites_none() {
    let dir = Folder::new();
    dir.run("init").is(0, &["dvitrip check dvitrip.toml"]);
    dir.run("check dvitrip.toml").is(2, &["`mydriver` is not on PATH"]);
    dir.run("init --from dvips").is(2, &["exists already"]);
    assert!(dir.text("dvitrip.toml").contains("mydriver"));
    for (name, _) in dvitrip::subject::PEERS {
        let text = dir.run(&format!("init - --from {name}")).is(0, &[]).text;
        assert_eq!(dvitrip::subject::Driver::parse(&text, name, None).unwrap().name, name);
    }
}
