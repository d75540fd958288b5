//! `list`, `explain`, `export`, `init`, and the shell's helpers.

use crate::support::Desk;

#[test]
fn clauses_cases_and_errata_are_explained() {
    let desk = Desk::new();
    desk.run("list").is(0, &["level0.2.5 must", "stack/depth-100"]);
    assert_eq!(desk.run("list --cases").text.lines().count(), dvitrip_corpus::cases().len());
    desk.run("explain level0.2.5").is(0, &["section 2.5", "100", "stack/depth-100"]);
    desk.run("explain op/set4").is(0, &["level0.2.1 (must)", "set4 66"]);
    desk.run("explain dviplus.erratum-e").is(0, &["1958"]);
    desk.run("explain level0.2.55").is(2, &["did you mean `level0.2.5`?"]);
    desk.run("completions bash").is(0, &["--update-baseline"]);
    desk.run("man pages").is(0, &[]);
    assert!(desk.read("pages/dvitrip-check.1").contains("baseline"));
}

#[test]
fn an_exported_case_renders_to_its_expected_trace() {
    let desk = Desk::new();
    desk.run(
        "export cases --only 'vf/nested*' --only gf/plain --only pxl/plain --only invalid/pop",
    )
    .is(0, &["6 cases"]);
    for case in desk.json("cases/cases.json")["cases"].as_array().unwrap() {
        let folder = format!("cases/{}", case["id"].as_str().unwrap());
        assert_eq!(desk.path(&folder).join("expected.jsonl").exists(), case["valid"] == true);
        if case["valid"] == true {
            let trace = desk
                .run(&format!(
                    "render {folder}/doc.dvi --no-tex --fonts {folder}/fonts --to trace -o -"
                ))
                .is(0, &["glyph"]);
            assert_eq!(trace.text, desk.read(&format!("{folder}/expected.jsonl")));
        }
    }
}

#[test]
fn init_writes_a_file_that_loads_and_overwrites_none() {
    let desk = Desk::new();
    desk.run("init").is(0, &["dvitrip check dvitrip.toml"]);
    desk.run("check dvitrip.toml").is(2, &["`mydriver` is not on PATH"]);
    desk.run("init --from dvips").is(2, &["exists already"]);
    assert!(desk.read("dvitrip.toml").contains("mydriver"));
    for (name, _) in dvitrip::driver::PEERS {
        let text = desk.run(&format!("init - --from {name}")).is(0, &[]).text;
        assert_eq!(dvitrip::driver::Driver::parse(&text, name, None).unwrap().name, name);
    }
}
