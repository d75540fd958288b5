//! Runs that must not be green, and failures that are not the driver's.

use crate::support::{DVITRIP, Folder, NO_SET4, RENDER};

#[test]
fn nothing_excuses_a_failed_calibration() {
    let dir = Folder::with_inputs("gate");
    for _ in 0..2 {
        dir.run("check broken.toml --baseline b.txt --update-baseline")
            .is(1, &["fails calibration"]);
        assert!(!dir.text("b.txt").contains("broken"));
        dir.run("check broken.toml --baseline b.txt").is(1, &["FAIL broken basic/glyph"]);
    }
    let old = "broken basic/glyph\nbroken op/set4  # mine\n";
    dir.write("old.txt", old);
    for flags in ["", "--update-baseline", "--only 'hosek/*'", "--file story.dvi --no-tex"] {
        dir.run(&format!("check broken.toml --baseline old.txt {flags}"))
            .is(1, &["fails calibration"]);
    }
    assert_eq!(dir.text("old.txt"), old);
    for k in 1..=3 {
        dir.run(&format!("check broken.toml --shard {k}/3 --json {k}.json"))
            .is(1, &["basic/glyph"]);
    }
    dir.run("merge 1.json 2.json 3.json --baseline old.txt").is(1, &["1 fail"]);
    let known = r#"{"id": "basic/glyph", "clause": "dvi.set", "verdict": "fail", "known": true}"#;
    dir.write(
        "r.json",
        format!(r#"{{"version": 1, "drivers": [{{"name": "d", "cases": [{known}]}}]}}"#),
    );
    dir.run("merge r.json").is(1, &["fails calibration"]);
}

#[test]
fn a_run_that_judged_nothing_is_an_error_though_one_shard_may() {
    let dir = Folder::with_inputs("gate");
    let check = |flags: &str| dir.run(&format!("check good.toml --only 'hosek/*' {flags}"));
    check("--junit j.xml --baseline b.txt --update-baseline")
        .is(2, &["nothing was judged", "does not claim"]);
    assert!(dir.text("j.xml").contains("<error") && !dir.path("b.txt").exists());
    check("--shard 1/1").is(2, &["nothing was judged"]);
    for k in 1..=2 {
        check(&format!("--shard {k}/2 --json {k}.json")).is(0, &["this shard judged nothing"]);
    }
    dir.run("merge 1.json 2.json").is(2, &["nothing was judged"]);
    dir.run("check good.toml reference-trace --only hosek/line").is(0, &["1 skip", "1 pass"]);
    dir.run("check good.toml --file story.dvi --no-tex --json r.json")
        .is(2, &["nothing was judged"]);
    assert_eq!(dir.verdicts("r.json"), ["document skip", "page/1 skip", "page/2 skip"]);
}

#[test]
fn fuzz_and_bench_are_not_green_on_nothing() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "[limits]\nglyphs_per_page = 1\nrules_per_page = 0");
    dir.run("fuzz d.toml --seed 1 --cases 2")
        .is(2, &["2 more could not be judged", "nothing was judged"]);
    dir.run("bench d.toml --workload text --pages 1 --runs 1").is(2, &["nothing was timed"]);
}

#[test]
fn a_broken_ghostscript_is_named_and_no_driver_is_blamed() {
    let dir = Folder::new();
    dir.write("d.toml", "run = ['echo', '%!PS showpage']\noutput = 'ps'");
    let wrong_page = "printf 'P1 1 1 0' > ghostscript/1.pbm";
    for script in ["echo 'cannot find gs_init.ps'; exit 1", "exit 0", "kill -SEGV $$", wrong_page] {
        dir.program("gs", script);
        for command in ["check d.toml", "fuzz d.toml", "bench d.toml"] {
            let ran = dir
                .shell(&format!("DVITRIP_GS=./gs dvitrip {command}"))
                .is(2, &["Ghostscript", "does not work"]);
            assert!(!ran.text.contains("FAIL"), "{}", ran.text);
        }
    }
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn ghostscript_is_tried_again_before_its_error_is_charged() {
    let dir = Folder::new();
    let check = |driver: &str| {
        dir.shell(&format!("HERE=$PWD DVITRIP_GS=./gs dvitrip check {driver} --only 'op/set?' -j1"))
    };
    // It works for the two test pages and for calibration.
    dir.program("gs", r#"echo >> "$HERE/runs"; [ $(wc -l < "$HERE/runs") -gt 3 ] && { echo Error; exit 1; }; exec gs "$@""#);
    check("dvips").is(2, &["dvips was not judged on", "Ghostscript", "does not work"]);
    dir.program("gs", r#"exec gs "$@""#);
    dir.write("d.toml", "run = ['echo', 'nonsense']\noutput = 'ps'");
    check("d.toml").is(1, &["undefined in nonsense"]);
}

#[test]
fn a_write_that_the_machine_refuses_is_no_verdict() {
    let dir = Folder::new();
    let on_set4 = NO_SET4.split_once("&&").unwrap().0;
    let causes = [
        ("echo 'write error: No space left on device' >&2; exit 1", "No space left"),
        ("kill -XFSZ $$", "ulimit -f"),
    ];
    for (mishap, cause) in causes {
        dir.driver("d", &format!("{on_set4} && {{ {mishap}; }}; {RENDER}"), "");
        dir.run("check d.toml --only 'op/set?' --baseline b.txt --update-baseline")
            .is(2, &["d was not judged on op/set4", cause]);
        assert!(!dir.path("b.txt").exists());
    }
}

#[test]
fn our_own_limit_is_an_error_and_the_other_cases_are_still_judged() {
    let dir = Folder::new();
    let on_set4 = NO_SET4.split_once("&&").unwrap().0;
    dir.driver(
        "d",
        &format!(r#"{on_set4} && {{ echo 'P4 30000 30000' > "$3/1.pbm"; exit; }}; {RENDER}"#),
        "",
    );
    let check = |flags: &str| dir.run(&format!("check d.toml --only 'op/set?' {flags}"));
    check("--json r.json")
        .is(2, &["NOT JUDGED d op/set4", "beyond the limit of 400000000", "3 pass"]);
    dir.run("merge r.json").is(2, &["a limit of dvitrip's own"]);
    // The first release recorded this as a failure, and its gate stays green.
    dir.write("old.txt", "d op/set4\n");
    check("--baseline old.txt --deny-stale").is(0, &[]);
}

#[test]
fn a_case_is_blocked_by_a_hang_however_the_runs_are_timed() {
    let dir = Folder::new();
    dir.failing_on("d", &["op/set4"]);
    dir.write("d.toml", dir.text("d.toml").replace("exit 1", "sleep 600") + "timeout = 1.5");
    for (jobs, only) in [(1, "{op,sign}/set4"), (8, "{op,sign}/set4"), (1, "sign/set4")] {
        dir.run(&format!("check d.toml --only '{only}' -j{jobs} --json r.json")).is(1, &[]);
        assert_eq!(dir.verdicts("r.json"), ["op/set4 timeout", "sign/set4 blocked"]);
    }
}

#[test]
fn a_line_of_an_unknown_kind_is_named() {
    let dir = Folder::with_inputs("gate");
    let words = ["unknown kind `char`", "did you mean `glyph`?"];
    dir.run("diff char.jsonl char2.jsonl").is(2, &words);
    dir.filter("d", r#"sed 's/"glyph"/"char"/'"#, "");
    dir.run("check d.toml").is(1, &words);
    dir.filter("d", r#"cat; echo '{"kind": "link", "font": [1]}'"#, "");
    dir.run("check d.toml --only op/set1 --json r.json")
        .is(0, &["NOTE d: ", "kind `link` that are not read"]);
    assert!(dir.text("r.json").contains("not read"));
    dir.filter("d", r#"sed 's/"kind"/"name":5,"sheet":"a4",&/'"#, "");
    dir.run("check d.toml --only op/set1").ok();
}

#[test]
fn a_trace_may_write_whole_numbers_as_reals_and_absent_keys_as_null() {
    let dir = Folder::new();
    let nulls = r#""pen":null,"paths":null,"polygons":null,"left":null,"top":null,"rows":null,"color":null"#;
    let script = format!(
        r#"sed -E 's/([,:[]-?[0-9]+)([],}}])/\1.0\2/g; s/"font":"[^"]*"/"font":null/; s/^\{{/{{{nulls},/'"#
    );
    dir.filter("d", &script, "");
    dir.run("check d.toml --only 'op/{set?,put_rule}' --only 'bop/*'").is(0, &[]);
    dir.filter("d", r#"sed -E 's/("code":[0-9]+)/\1.5/'"#, "");
    dir.run("check d.toml").is(1, &["line 2 of the trace", ".5 is not a whole number"]);
}

#[test]
fn a_closed_pipe_is_no_panic_and_costs_no_file() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "");
    let commands = [
        ("export out --only op/set1", "out/cases.json"),
        ("init new.toml", "new.toml"),
        ("bench d.toml --workload text,figures --pages 1 --runs 1 --history h.jsonl", "h.jsonl"),
        ("check d.toml --only op/set1 --json - --junit j.xml", "j.xml"),
    ];
    for (words, file) in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = dir.command(DVITRIP);
        command.args(words.split(' ')).stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(0), "{words}");
        assert!(!dir.text(file).is_empty());
    }
}
