//! The suite as a gate: selection, baselines, shards and reports.

use std::fs;

use crate::support::{Folder, NO_SET4, RENDER, repository};

#[test]
fn the_reference_passes_on_every_format() {
    let dir = Folder::new();
    dir.run("check --strict --json r.json").is(0, &[]);
    let report = dir.json("r.json");
    let drivers = report["drivers"].as_array().unwrap();
    assert_eq!((drivers.len(), &report["version"]), (6, &1.into()));
    for (index, case) in dvitrip_corpus::cases_for(dvitrip_corpus::Input::Dvi).iter().enumerate() {
        let results = || drivers.iter().map(|driver| &driver["cases"][index]);
        // These are about the readings of DVItype, dvips and dvipdfmx, where the reference has
        // another.
        let is_foreign =
            ["round/sixth", "paper/last-for-all", "psfile/cropped"].contains(&&*case.id);
        // The reference does not crop, and writes neither DVI nor PDF.
        let is_foreign = is_foreign
            || case.clause == "paper.crop"
            || case.clause.starts_with("filter.")
            || case.id.ends_with("unembedded");
        let lacks_means = |result: &serde_json::Value| {
            result["message"].as_str().unwrap().contains("Ghostscript")
        };
        assert!(
            is_foreign
                || results().any(|result| result["verdict"] == "pass" || lacks_means(result)),
            "{}",
            case.id
        );
        assert!(
            results().all(|result| !result["message"].as_str().unwrap().contains("another way")),
            "{}",
            case.id
        );
    }
    assert!(!dir.path("dvitrip-failures").exists());
}

#[test]
fn the_reference_passes_in_its_other_forms() {
    let dir = Folder::new();
    let forms = [
        (
            "--to pbm --rounding dvitype -o {outdir}/%d.pbm",
            "output = 'pbm'\nrounding = 'dvitype'",
            "--only '{round,drift}/*'",
        ),
        (
            "--to pcl -o {out}",
            "output = 'pcl'\nrounding = 'level0'\ndpi = 600",
            "--only 'level0.*' --only 'ljplus/*'",
        ),
        ("--to meta-text -o {out}", "output = 'meta'", "--only 'level0.2.[23].*'"),
        (
            "--to pbm -o {outdir}/%d.pbm",
            "output = 'pbm'\nfonts = ['pxl']",
            "--only 'level0.[24].[24]*' --only 'pxl/*'",
        ),
    ];
    for (flags, lines, only) in forms {
        let run: Vec<_> = "{dvitrip} render {dvi} --no-tex --fonts {fonts} --dpi {dpi}"
            .split(' ')
            .chain(flags.split(' '))
            .collect();
        dir.write("d.toml", format!("run = {run:?}\n{lines}"));
        dir.run(&format!("check d.toml --strict {only}")).is(0, &[]);
    }
}

#[test]
fn a_failure_names_its_clause_and_can_be_repeated_without_dvitrip() {
    let dir = Folder::with_faulty_driver();
    let ran = dir
        .run("check d.toml --only op/set4")
        .is(1, &["FAIL d op/set4 [level0.2.1, must]", "expected 1 page, seen 0"]);
    assert!(!ran.text.contains(['\u{1b}', '\u{1}']));
    let command = ran.text.lines().find_map(|line| line.strip_prefix("  reproduce  ")).unwrap();
    dir.shell(command).is(1, &["no set4 <b>here</b>"]);
    dir.shell("sh dvitrip-failures/d/op_set4/reproduce.sh").is(1, &["no set4"]);
    dir.driver("d", RENDER, "");
    dir.run("check d.toml --only op/set4").is(0, &[]);
    assert!(!dir.path("dvitrip-failures/d/op_set4").exists());
}

#[test]
fn selection_and_strictness_decide_the_exit_status() {
    let dir = Folder::with_faulty_driver();
    dir.run("check d.toml --only 'op/set9*'").is(2, &["matches no case"]);
    dir.run("check d.toml --only stack/").is(2, &["did you mean `stack/*`?"]);
    dir.run("check d.toml --only sign/set4").is(1, &["1 fail, 1 blocked", "op/set4"]);
    dir.run("check d.toml --only 'op/*' --fail-fast --jobs 1 --json r.json").is(1, &[]);
    assert_eq!(dir.verdicts("r.json").last().unwrap(), "op/set4 fail");
    dir.driver("d", &format!("{RENDER} || kill -ABRT $$"), "");
    dir.run("check d.toml --only invalid/opcode").is(0, &["only with --strict"]);
}

#[test]
fn a_baseline_passes_known_failures_and_no_others() {
    let dir = Folder::with_faulty_driver();
    let check = |flags: &str| {
        dir.run(&format!("check d.toml --only 'op/set?' --baseline known.txt {flags}"))
    };
    check("").is(2, &["--update-baseline writes it"]);
    dir.write("known.txt", "\u{feff}d op/set1 # fixed since\r\nd op/gone\r\nother op/set2\r\n");
    check("").is(1, &["line 1: d op/set1 now passes", "line 2: d op/gone no longer exists"]);
    check("--update-baseline").is(0, &["added 1 and removed 2", "# fixed since"]);
    assert_eq!(
        dir.text("known.txt"),
        "edition = 2 for d op/set1 op/set2 op/set3 op/set4\n\nd op/set4\n\nother op/set2\n"
    );
    check("--fail-fast --junit j.xml").is(0, &["3 pass, 1 fail, 1 in the baseline"]);
    assert!(dir.text("j.xml").contains("known failure") && !dir.text("j.xml").contains("<failure"));
    dir.write("known.txt", "d op/set4 is broken\n");
    check("--update-baseline").is(2, &["known.txt: line 1", "a note starts with #"]);
    assert_eq!(dir.text("known.txt"), "d op/set4 is broken\n");
}

#[test]
fn merged_shards_equal_the_whole() {
    let dir = Folder::with_faulty_driver();
    let check =
        |flags: &str| dir.run(&format!("check d.toml --only '{{op,sign}}/{{set,put}}?' {flags}"));
    check("--json whole.json").is(1, &[]);
    let statuses = [1, 2, 3].map(|k| check(&format!("--shard {k}/3 --json {k}.json")).status);
    assert_eq!(statuses.iter().sum::<i32>(), 1);
    dir.run("merge 3.json 1.json 2.json --json merged.json").is(1, &["op/set4"]);
    assert_eq!(dir.json("merged.json"), dir.json("whole.json"));
    dir.run("merge 1.json 3.json").is(2, &["shard 2/3 of d is missing"]);
    check("--shard 4/3").is(2, &["K from 1 to N"]);
}

#[test]
fn the_worse_of_two_results_stays_in_any_order() {
    let dir = Folder::new();
    for (id, worse) in [("page/1", "fail"), ("op/set1", "blocked"), ("op/set1", "crash")] {
        for (name, verdict) in [("a", "pass"), ("b", worse)] {
            let case = format!(r#"{{"id": "{id}", "clause": "dvi.set", "verdict": "{verdict}"}}"#);
            dir.write(
                name,
                format!(r#"{{"version": 1, "drivers": [{{"name": "d", "cases": [{case}]}}]}}"#),
            );
        }
        for reports in ["a b", "b a"] {
            dir.run(&format!("merge {reports} --json r.json"));
            assert_eq!(dir.verdicts("r.json"), [format!("{id} {worse}")]);
        }
    }
}

#[test]
fn a_drivers_words_stay_text_in_every_report() {
    let dir = Folder::new();
    dir.driver("d", &format!("{NO_SET4} {RENDER}"), "name = '<i>d</i> | &'");
    dir.run("check d.toml --only 'op/set[34]' --html r.html --junit r.xml --markdown r.md")
        .is(1, &[]);
    for report in ["r.html", "r.xml", "r.md"].map(|name| dir.text(name)) {
        assert!(
            !report.contains("<b>")
                && !report.contains("<i>")
                && !report.contains(['\u{1b}', '\u{1}']),
            "{report}"
        );
    }
    let xml = dir.text("r.xml");
    let tree = usvg::roxmltree::Document::parse(&xml).unwrap();
    let failures: Vec<_> = tree.descendants().filter(|node| node.has_tag_name("failure")).collect();
    assert!(failures.len() == 1 && failures[0].text().unwrap().contains("<b>here</b> ]]> &"));
}

#[test]
fn the_commands_in_the_manual_gate() {
    let manual = fs::read_to_string(repository().join("docs/ci.md")).unwrap();
    let commands: Vec<_> = manual.lines().filter(|line| line.starts_with("dvitrip ")).collect();
    let [update, gate, shard, merge] = commands[..] else {
        panic!("the manual has other commands: {commands:?}")
    };
    let dir = Folder::new();
    let small = |command: &str| dir.shell(&format!("{command} --only 'op/set?'"));
    dir.driver("dvitrip", RENDER, "");
    small(update).is(0, &["added 0"]);
    small(gate).is(0, &[]);
    dir.driver("dvitrip", &format!("{NO_SET4} {RENDER}"), "");
    small(gate).is(1, &["op/set4"]);
    assert!(dir.text("dvitrip.html").contains("op/set4"));
    (1..=4).for_each(|k| _ = small(&format!("K={k}; {shard}")));
    dir.shell(merge).is(1, &["3 pass, 1 fail"]);
}

/// The `name: value` lines that are nested under the first of `headings`, then the second, and so on.
fn yaml_block<'a>(text: &'a str, headings: &[&str]) -> Vec<(&'a str, &'a str)> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut lines: Vec<_> = text.lines().collect();
    for heading in headings {
        let at = lines.iter().position(|line| line.trim() == *heading).expect(heading);
        let nested = lines[at + 1..].iter().take_while(|line| indent(line) > indent(lines[at]));
        lines = nested.copied().collect();
    }
    lines.iter().filter_map(|line| line.trim().split_once(": ")).collect()
}

/// The shell command that GitHub would run for the gate in action.yml, given these inputs.
fn action_gate(with: &[(&str, &str)]) -> String {
    let action = fs::read_to_string(repository().join("action.yml")).unwrap();
    let value = |block: &[(&str, &str)], name: &str| {
        block.iter().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned())
    };
    let default = |name: &str| {
        let input = yaml_block(&action, &["inputs:", &format!("{name}:")]);
        value(&input, "default").unwrap().trim_matches('\'').to_owned()
    };
    // This fails on an input that the action lacks.
    with.iter().for_each(|(name, _)| _ = default(name));
    let path = shlex::try_quote(repository().to_str().unwrap()).unwrap();
    let mut script = format!(
        "export GITHUB_ACTION_PATH={path} GITHUB_OUTPUT=outputs GITHUB_STEP_SUMMARY=summary"
    );
    for (variable, expression) in yaml_block(&action, &["- id: check", "env:"]) {
        let name = expression.strip_prefix("${{ inputs.").unwrap().strip_suffix(" }}").unwrap();
        let input = value(with, name).unwrap_or_else(|| default(name));
        script += &format!(" {variable}={}", shlex::try_quote(&input).unwrap());
    }
    let run = value(&yaml_block(&action, &["- id: check"]), "run").unwrap();
    format!("{script}; {}", run.trim_matches('\''))
}

#[test]
fn the_job_in_the_manual_gates() {
    let manual = fs::read_to_string(repository().join("docs/ci.md")).unwrap();
    let update = manual.lines().find(|line| line.ends_with("--update-baseline")).unwrap();
    let mut with = yaml_block(&manual, &["- uses: OWNER/dvitrip@COMMIT", "with:"]);
    with.push(("args", "--only 'op/set?'"));
    let (dir, gate) = (Folder::new(), action_gate(&with));
    let record = || dir.shell(&format!("{update} --only 'op/set?'")).ok();

    dir.driver("dvitrip", RENDER, "");
    record();
    dir.shell(&gate).is(0, &["4 pass"]);

    dir.driver("dvitrip", &format!("{NO_SET4} {RENDER}"), "");
    dir.shell(&gate).is(1, &["op/set4"]);
    assert!(dir.text("outputs").ends_with("/dvitrip-report\nstatus=1\n"));
    assert!(dir.text("summary").contains("op/set4"));
    for format in ["html", "json", "md", "xml"] {
        assert!(dir.text(&format!("dvitrip-report/report.{format}")).contains("op/set4"));
    }
    assert!(dir.path("dvitrip-report/failures/dvitrip/op_set4/reproduce.sh").exists());

    record();
    dir.shell(&gate).is(0, &["1 in the baseline"]);

    dir.write("dvitrip.toml", "not a driver file");
    dir.shell(&gate).is(2, &["dvitrip.toml"]);
    assert!(!dir.path("dvitrip-report/report.html").exists());
}

#[test]
fn the_action_splits_its_inputs_and_expands_nothing() {
    let dir = Folder::new();
    dir.driver("my $(driver) *", RENDER, "");
    let gate = |drivers, args| dir.shell(&action_gate(&[("drivers", drivers), ("args", args)]));
    gate("'my $(driver) *.toml'", "--only op/set1\n--only \"op/set2\"\n").is(0, &["2 pass"]);
    gate("dvips", "--only 'op/*").is(2, &["cannot split the input args"]);
    gate(" ", "--only op/set1").is(2, &["the input drivers is empty"]);
}
