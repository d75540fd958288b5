//! The keys with which programs plug in that are no ordinary drivers.

use dvitrip_driver::dvi::{File, Op, Writer};

use crate::support::{Folder, RENDER, Ran, case};

fn count(dir: &Folder, verdict: &str) -> usize {
    dir.verdicts("r.json").iter().filter(|line| line.ends_with(verdict)).count()
}

#[test]
fn cp_is_a_faithful_filter() {
    let dir = Folder::new();
    dir.write("cp.toml", "run = ['cp', '{dvi}', '{out}']\noutput = 'dvi'\nfonts = []");
    dir.run("check cp.toml --strict --json r.json").ok();
    assert!(count(&dir, " pass") >= 300);
    assert!(dir.verdicts("r.json").contains(&"missing/warns skip".to_owned()));
}

#[test]
fn a_filter_must_keep_the_specials_of_a_users_document() {
    let dir = Folder::new();
    let sample = case("filter/special");
    dir.document("doc", &sample);
    let file = File::open(&sample.bytes).unwrap();
    let ops: Vec<_> = file.commands().flatten().map(|(.., op)| op).collect();
    let at = ops.iter().position(|op| matches!(op, Op::Special(_))).unwrap();
    let (mut lost, mut moved) = (ops.clone(), ops);
    lost[at] = Op::Nop;
    moved.swap(at, at + 1);
    for (ops, words) in [(lost, "is lost"), (moved, "no longer at its h and v")] {
        let mut writer = Writer::new(file.preamble());
        ops.into_iter()
            .take_while(|op| !matches!(op, Op::Post(_)))
            .for_each(|op| _ = writer.op(op));
        dir.write("bad.dvi", writer.finish());
        let script = r#"cmp -s "$0" "$2/doc.dvi" && cp "$2/bad.dvi" "$1" || cp "$0" "$1""#;
        let run = format!("run = ['sh', '-c', '{script}', '{{dvi}}', '{{out}}', '{{here}}']");
        dir.write("f.toml", run + "\noutput = 'dvi'\nfonts = []");
        dir.run("check f.toml --file doc.dvi --fonts fonts --no-tex")
            .is(1, &["filter.specials", words]);
    }
}

#[test]
fn with_no_output_only_crashes_and_refusals_count() {
    let dir = Folder::new();
    let program = |script: &str| {
        dir.write(
            "d.toml",
            format!("run = ['sh', '-c', '''{script} ''', '{{dvi}}']\noutput = 'none'\nfonts = []"),
        );
        dir.run(
            "check d.toml --only 'op/set?' --only 'invalid/pop' --only special/warns --json r.json \
             --markdown r.md --html r.html",
        )
    };
    program("echo text").is(0, &["5 pass, 1 skip", "ok: for d, no page was judged"]);
    assert_eq!(dir.json("r.json")["drivers"][0]["no_pages"], true);
    // To refuse an invalid file is no fault.
    let is_one = r#"od -An -v -tx1 "$0" | tr -d '\n' | grep -q ' 83 00 00 00\| 8e 8e 8e'"#;
    program(&format!("{is_one} && echo no && exit 3; true"))
        .is(1, &["a valid file is refused", "status 3 after: no", "4 pass, 1 fail"]);
    assert!(["r.md", "r.html"].iter().all(|name| dir.text(name).contains("no page was judged")));
    program(&format!("{is_one} && kill -SEGV $$; true")).is(1, &["3 pass, 2 crash"]);
    program("exit 1").is(1, &["fails calibration"]);

    program("true");
    dir.document("doc", &case("pages/two"));
    dir.run("check d.toml --file doc.dvi --fonts fonts --no-tex").is(0, &["no page was judged"]);
}

#[test]
fn a_declared_refusal_is_skipped_and_listed_but_a_crash_is_not() {
    let dir = Folder::new();
    let only = "--only mag/2000 --only units/groff --only missing/goes-on --only 'font/checksum-*' --json r.json";
    let refused = ["mag/2000", "units/groff", "missing/goes-on", "font/checksum-wrong"];
    dir.failing_on("d", &refused);
    let plain = dir.text("d.toml");
    dir.run(&format!("check d.toml {only}")).is(1, &["2 pass, 4 fail"]);
    let declared = plain + "refuses = ['units', 'magnification', 'missing-font', 'wrong-checksum']";
    dir.write("d.toml", &declared);
    dir.run(&format!("check d.toml {only} --strict"))
        .is(0, &["2 pass, 4 skip, 4 as declared", "skipped as declared mag/2000 units/groff"]);
    assert_eq!(dir.json("r.json")["drivers"][0]["cases"][0]["declared"], true);
    dir.write("d.toml", declared.replace("exit 1", "kill -SEGV $$"));
    dir.run(&format!("check d.toml {only}")).is(1, &["2 pass, 4 crash"]);
}

#[test]
fn pages_may_come_in_any_order_among_blank_ones_but_none_may_be_lost() {
    let dir = Folder::new();
    let shuffled = |more: &str| {
        let blank = r#"{ echo P4 2550 3300; head -c 1052700 /dev/zero; } > 0.pbm"#;
        let script =
            format!("{RENDER}; cd \"$3\"; [ -f 3.pbm ] && mv 2.pbm 999.pbm {more}; {blank}");
        dir.driver("d", &script, "page_order = 'any'");
        dir.run("check d.toml --only 'pages/numbers-*' --only 'pages/blank-*' --json r.json")
    };
    shuffled("").is(0, &["8 pass"]);
    shuffled("&& cp 1.pbm 3.pbm").is(1, &["page 3: glyph 67", "pages/numbers-negative"]);
    shuffled("&& rm 3.pbm").is(1, &["page 3: glyph 67 of trip0 is missing"]);
    shuffled("&& cp 1.pbm 1000.pbm").is(1, &["expected 3 pages, seen 4"]);
}

#[test]
fn placeholders_are_filled_in_files_and_a_failure_can_still_be_repeated() {
    let dir = Folder::new();
    let script = "echo '{{dpi}} {x}' {dpi} >&2; {dvitrip} render {dvi} --to trace --no-tex --fonts {fonts} -o - | grep -v 66 > {out}";
    let file = format!(
        "run = ['sh', 'go.sh']\noutput = 'trace'\ntimeout = '1m 30s'\n[files]\n'go.sh' = \"{script}\""
    );
    dir.write("d.toml", file);
    dir.run("check d.toml --only 'basic/*'").is(1, &["2 pass, 1 fail", "{dpi} {x} 300"]);
    let kept = "dvitrip-failures/d/basic_advance";
    dir.shell(&format!(
        "rm {kept}/out.jsonl; ln -s {kept}/reproduce.sh again; ./again; grep 67 {kept}/out.jsonl"
    ))
    .ok();
}

/// Release 0.1 wrote such a script as it is.
#[test]
fn a_script_with_a_variable_like_a_placeholder_keeps_working() {
    let dir = Folder::new();
    let script = r#"[ $(printf %s '{out}' | wc -c) = 5 ] && "$1" render "$2" --to trace --no-tex --fonts "$3" -o -"#;
    let run = "run = ['sh', 'go.sh', '{dvitrip}', '{dvi}', '{fonts}']";
    dir.write("d.toml", format!("{run}\noutput = 'trace'\n[files]\n'go.sh' = '''{script}'''"));
    dir.run("check d.toml --only 'basic/*'").is(0, &["3 pass", "used as they are written"]);
}

#[test]
fn a_program_is_not_told_to_declare_what_it_has_declared() {
    let dir = Folder::new();
    for (output, is_suggested) in [("none", false), ("pbm", true)] {
        dir.write("d.toml", format!("run = ['false', '{{dvi}}']\noutput = '{output}'"));
        let said = dir.run("check d.toml --only basic/glyph").is(1, &["Check `run`"]).stdout();
        assert_eq!(said.contains("\"none\""), is_suggested, "{said}");
    }
}

#[test]
fn a_trace_may_be_cropped() {
    let dir = Folder::new();
    // It measures each page from its first mark.
    let shift = r#"awk -F'"h":' '/"page"/ { n = 0 } NF > 1 { h = $2 + 0; if (!n++) first = h;
        sub(/^-?[0-9]+/, int((h - first) * FACTOR), $2); sub(/,"hh":-?[0-9]+,"vv":-?[0-9]+/, "", $2);
        print $1 "\"h\":" $2; next } 1'"#;
    let only = "--only 'stack/keeps-*' --only 'op/right3'";
    dir.filter("d", &shift.replace("FACTOR", "1"), "");
    dir.run(&format!("check d.toml {only}")).is(1, &["stack/keeps-w"]);
    dir.filter("d", &shift.replace("FACTOR", "1"), "cropped = true");
    dir.run(&format!("check d.toml {only}")).is(0, &["7 pass"]);
    dir.filter("d", &shift.replace("FACTOR", "1.001"), "cropped = true");
    dir.run(&format!("check d.toml {only}")).is(1, &["units right of where it belongs"]);
}

#[test]
fn a_listed_rule_with_a_negative_side_is_explained() {
    let dir = Folder::new();
    let rule = r#"{"kind":"rule","h":0,"v":0,"width":-5,"height":9}"#;
    dir.filter("d", &format!("cat; echo '{rule}'"), "");
    dir.run("check d.toml --only basic/glyph").is(1, &["a side of 0 or less draws nothing"]);
}

#[test]
fn a_font_at_magstep_half_has_both_of_its_names() {
    let dir = Folder::new();
    dir.run("export out --only size/magstep-half --only size/metafont-name").ok();
    let has =
        |case: &str, number| dir.path(&format!("out/size/{case}/fonts/trip0.{number}pk")).exists();
    assert_eq!([328, 329].map(|number| has("magstep-half", number)), [true, true]);
    assert_eq!([328, 329].map(|number| has("metafont-name", number)), [false, true]);
}

#[test]
fn a_case_whose_twin_needs_an_absent_ghostscript_is_skipped() {
    let dir = Folder::new();
    let mut check = dir.dvitrip("check reference-trace --only 'pdf*/*'");
    Ran::new(check.env("PATH", dir.path("")), "").is(0, &["pass", "skip"]);
}

#[test]
#[ignore = "needs dvi2ps, Ghostscript and TeX's fonts"]
fn a_driver_that_copies_hyperrefs_code_is_judged_on_a_twin() {
    let dir = Folder::with_inputs("documents");
    dir.run("check dvi2ps --file hy-ok.dvi").is(0, &["1 by a twin"]);
    // It rounds the sides of a rule to the nearest pixel.
    dir.run("check dvi2ps --file dmg-ok.dvi").is(1, &["0 by a twin", "a rule of 236 by 4 px"]);
}
