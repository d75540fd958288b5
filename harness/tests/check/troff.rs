//! Postprocessors: drivers that read troff's intermediate output.

use dvitrip::expect::Expected;
use dvitrip::expect::troff::AnySize;
use dvitrip::model::Rect;
use dvitrip::tolerance::Tolerances;
use dvitrip_corpus::troff::Device;
use dvitrip_corpus::{Input, WORKLOADS, cases_for, troff_workload};

use crate::support::{Folder, case};

/// Writes `NAME.toml`: the reference as a postprocessor, on a document that `sed` has edited.
fn renderer(dir: &Folder, name: &str, script: &str, lines: &str) {
    let command = r#"sed "$0" "$1" >own.troff && exec "$2" render own.troff --to pbm -o "$3/%d.pbm" --fonts "$4" --no-tex"#;
    let run = format!(
        "['sh', '-c', '{command}', '{script}', '{{input}}', '{{dvitrip}}', '{{outdir}}', '{{fonts}}']"
    );
    dir.write(
        &format!("{name}.toml"),
        format!("run = {run}\ninput = 'troff'\noutput = 'pbm'\n{lines}"),
    );
}

/// The judge excuses a mark that is off the page, and a page on which postprocessors may differ.
#[test]
fn each_case_and_workload_is_valid_settled_and_on_the_page() {
    for name in ["ps", "dvi"] {
        let device = Device { name: name.to_owned(), ..Device::default() };
        let cases =
            cases_for(Input::Troff).iter().map(|one| (&*one.id, one.build_for(300, &device)));
        let workloads = WORKLOADS.map(|one| (one, troff_workload(one, 300, 2, &device).unwrap()));
        for (id, sample) in cases.chain(workloads) {
            let tolerances = Tolerances { bitmaps: true, ..Tolerances::default() };
            let expected =
                Expected::new(&sample, &mut AnySize(&sample.fonts), &tolerances).unwrap();
            assert_eq!(expected.errors, [], "{id}");
            let room = Rect::at([-250, -250], [2450, 3200]);
            let mut areas = Vec::new();
            for page in &expected.pages {
                assert!(page.lacks.is_none() || id == "troff/figure-unknown", "{id}");
                let glyphs = page.page.marks.iter();
                areas.extend(glyphs.map(|mark| mark.bitmap().expect(id).area().moved(mark.home())));
                let courses = page.paths.iter().map(|path| path.points.iter().copied());
                areas.extend(courses.map(Rect::around));
            }
            assert!(!areas.is_empty() && areas.iter().all(|&area| room.holds(area)), "{id}");
        }
    }
}

#[test]
fn a_document_of_the_wrong_kind_or_device_is_refused() {
    let dir = Folder::new();
    dir.document("doc", &case("basic/glyph"));
    dir.write("doc.troff", case("troff/glyph").bytes);
    dir.write("doc.roff", ".TH SOURCE 1\n");
    renderer(&dir, "ps", "", "");
    renderer(&dir, "pdf", "", "device = 'pdf'");
    for (arguments, words) in [
        ("ps.toml --file doc.dvi", "doc.dvi is DVI, and ps reads troff's output"),
        ("reference --file doc.troff", "doc.troff is troff's output, and reference reads DVI"),
        ("pdf.toml --file doc.troff", "is for the device ps, and pdf serves pdf"),
        ("ps.toml --file doc.roff", "make that with `groff -Z -Tps`"),
        ("ps.toml --file doc.troff", "has no"),
        ("ps.toml --only stack/*", "none of the chosen cases is for ps"),
        ("ps.toml --edition 1", "none of the chosen cases is for ps"),
        ("reference --only troff/*", "none of the chosen cases is for reference"),
    ] {
        dir.run(&format!("check {arguments}")).is(2, &[words]);
    }
    dir.run("shrink ps.toml doc.dvi -o small").is(2, &["is DVI"]);
    dir.run("bench ps.toml --file doc.dvi").is(2, &["is DVI"]);
}

#[test]
fn a_key_for_the_other_input_is_named() {
    let dir = Folder::new();
    for (lines, words) in [
        ("input = 'trof'", "did you mean `troff`"),
        ("res = 720", "line 3: `res` needs `input = \"troff\"`"),
        ("input = 'troff'\nfonts = ['pk']", "line 4: `fonts` is for drivers of DVI"),
        ("input = 'troff'\nenv = { A = '{dvi}' }", "the document is {input}"),
        ("input = 'troff'\ndevice = '../ps'", "a device's name may hold only"),
        ("input = 'troff'\nres = 0", "line 4"),
        ("input = 'troff'\nhor = 9000", "at least 72 times"),
        ("input = 'troff'\nunitwidth = 1", "an em at `unitwidth`"),
    ] {
        dir.write("d.toml", format!("run = ['cat', '{{input}}']\noutput = 'ps'\n{lines}"));
        dir.run("check d.toml").is(2, &[words]);
    }
}

#[test]
fn cases_are_made_for_the_declared_device_or_skipped() {
    let dir = Folder::new();
    renderer(&dir, "d", "", "device = 'own'\nres = 2400\nsizescale = 4\nunitwidth = 400");
    let only = "--only troff/{word,size-fraction,arc,res,hor}";
    dir.run(&format!("check d.toml {only} --json r.json")).is(0, &["3 pass, 2 skip"]);
    let skipped = &dir.json("r.json")["drivers"][0]["cases"][3];
    assert_eq!(skipped["message"], "it needs res 144000, and the driver declares another");
    assert_eq!(skipped["declared"], true);
    dir.run("export cases --driver d.toml --only troff/right").is(0, &["1 cases"]);
    assert!(dir.text("cases/troff/right/doc.troff").starts_with("x T own\nx res 2400 1 1\n"));
    assert!(dir.text("cases/troff/right/fonts/devown/DESC").contains("unitwidth 400\n"));
    // Two inches, and 40 points more.
    assert!(dir.text("cases/troff/right/expected.jsonl").contains(r#""h":6133,"#));
}

#[test]
fn an_export_has_only_dvi_unless_it_is_asked_for_troff() {
    let dir = Folder::new();
    dir.run("export both --only */glyph").is(0, &[]);
    assert!(dir.path("both/basic/glyph/doc.dvi").exists() && !dir.path("both/troff").exists());
    dir.run("export own --only troff/glyph").is(0, &[]);
    assert_eq!(dir.json("own/cases.json")["cases"][0]["document"], "doc.troff");
}

#[test]
fn shards_and_baselines_hold_a_postprocessors_failures() {
    let dir = Folder::new();
    renderer(&dir, "d", "s/^h-/h/", "");
    let check = "check d.toml --only troff.move";
    for shard in 1..=2 {
        dir.run(&format!("{check} --shard {shard}/2 --json {shard}.json"));
    }
    dir.run("merge 1.json 2.json --html r.html").is(1, &["troff/left", "18 pass, 1 fail"]);
    assert!(dir.path("dvitrip-failures/d/troff_left/expected.png").exists());
    dir.run("merge 1.json 2.json --baseline known.txt --update-baseline").is(0, &[]);
    dir.run(&format!("{check} --baseline known.txt --deny-stale")).is(0, &["1 in the baseline"]);
    renderer(&dir, "d", "/^c/d", "");
    dir.run(&format!("{check} --baseline known.txt")).is(1, &["fails calibration"]);
}

#[test]
fn fuzz_finds_a_fault_and_shrinks_it() {
    let dir = Folder::new();
    renderer(&dir, "d", "", "");
    dir.run("fuzz d.toml --seed 1 --cases 20").is(0, &["0 failed"]);
    renderer(&dir, "d", "s/^v-/v/", "");
    dir.run("fuzz d.toml --seed 1 --cases 60 --fail-fast -o found").is(1, &["FAIL d v."]);
    let shrunk = dir.shell("cat found/*/doc.troff").text;
    assert!(shrunk.contains("\nv-") && shrunk.lines().count() <= 14, "{shrunk}");
    dir.write("known.txt", "d troff/up\n");
    dir.run("fuzz d.toml --seed 1 --cases 30 --baseline known.txt").is(0, &["0 failed"]);
}

#[test]
fn a_postprocessor_is_timed_only_where_it_is_right() {
    let dir = Folder::new();
    renderer(&dir, "d", "/^Dl/d", "");
    let bench = "bench d.toml --pages 1 --runs 1 --workload";
    dir.run(&format!("{bench} text")).is(0, &["reference-lint@ps"]);
    dir.run(&format!("{bench} rules")).is(1, &["its output is wrong"]);
}

/// Writes `bad.toml`: a preset behind `sed`.
fn spoilt(dir: &Folder, preset: &str, script: &str) {
    let text = dvitrip::subject::preset(preset).unwrap();
    let command = format!(r#"sed "$0" "$2" | {preset} -F "$1""#);
    let run = format!("run = ['sh', '-c', '{command}', '{script}', '{{fonts}}', '{{input}}']");
    let lines = text.lines().map(|line| if line.starts_with("run") { &run } else { line });
    dir.write("bad.toml", lines.collect::<Vec<_>>().join("\n"));
}

#[test]
#[ignore = "needs groff, Ghostscript and TeX's fonts"]
fn real_documents_pass_until_they_are_damaged() {
    let dir = Folder::with_inputs("troff");
    for (preset, device) in [("grops", "ps"), ("gropdf", "pdf"), ("grodvi", "dvi")] {
        dir.shell(&format!("groff -Z -T{device} -man manual.man >manual.troff")).ok();
        dir.shell(&format!("groff -Z -T{device} -pte -ms mixed.ms >mixed.troff")).ok();
        dir.run(&format!("check {preset} --strict --file manual.troff")).is(0, &["3 pass"]);
        dir.run(&format!("check {preset} --strict --file mixed.troff")).is(0, &["2 pass"]);
        spoilt(&dir, preset, "s/^t(1)$/t(l)/");
        dir.run("check bad.toml --file manual.troff").is(1, &["FAIL", "page/2", "2 pass, 1 fail"]);
        for script in ["s/^talpha/talpka/", "/^Dc/d", "s/^D~.*/Dl 9 9/", "s/^DP/Dp/"] {
            spoilt(&dir, preset, script);
            dir.run("check bad.toml --file mixed.troff").is(1, &["page/1"]);
        }
    }
    let ran = dir.run("check --installed --file mixed.troff --json r.json").ok();
    assert_eq!(dir.json("r.json")["drivers"].as_array().unwrap().len(), 1, "{}", ran.text);
    spoilt(&dir, "grodvi", "/^Dc/d");
    dir.run("shrink bad.toml mixed.troff -o small.troff").is(0, &["Shrunk"]);
    assert!(dir.text("small.troff").lines().count() <= 10, "{}", dir.text("small.troff"));
}

#[test]
#[ignore = "needs groff and Ghostscript"]
fn a_bar_like_an_underscore_and_a_hairline_are_not_accused() {
    let dir = Folder::new();
    let bars = ".EQ\nsum from 0 to inf x bar ~ c bar ~ n bar ~ e bar ~ z bar\n.EN";
    let hairlines = "for i = 1 to 9 do { line thickness 0.1 from 0,i/7 to 1,i/7 }";
    dir.write("doc.me", format!(".pp\nx_\n{bars}\n.PS\n{hairlines}\n.PE\n"));
    for (preset, device) in [("grops", "ps"), ("gropdf", "pdf")] {
        dir.shell(&format!("groff -Z -T{device} -pe -me doc.me >doc.troff")).ok();
        dir.run(&format!("check {preset} --strict --file doc.troff")).is(0, &["1 judged whole"]);
    }
}

#[test]
#[ignore = "needs groff and Ghostscript"]
fn a_page_with_an_escape_is_judged_without_it_and_an_unsettled_one_not_at_all() {
    let dir = Folder::new();
    let page =
        |number, lines| format!("p{number}\nx font 5 TR\nf5\ns10000\nV99000\nH72000\n{lines}\n");
    let pages = [
        page(1, "x X devtag:.NH 1\ntPlain"),
        page(2, "Df 500 0\ntMoved"),
        page(3, "wx X ps: exec\n+0 0 99 99 rectfill\ntDrawn"),
    ];
    dir.write(
        "doc.troff",
        format!("x T ps\nx res 72000 1 1\nx init\n{}x stop\np4\n", pages.concat()),
    );
    let words =
        ["line 19: `Df` may move", "`ps: exec`", "1 judged whole, 1 by a twin, 1 not at all"];
    dir.run("check grops --file doc.troff").is(0, &words);
    dir.write("doc.troff", dir.text("doc.troff").replace('\n', "\r\n"));
    dir.run("check grops --file doc.troff").is(0, &words);
}

#[test]
#[ignore = "needs groff and Ghostscript"]
fn fuzz_accuses_grops_of_nothing() {
    Folder::new().run("fuzz grops --seed 1 --cases 40").is(0, &["40 documents, 0 failed"]);
}
