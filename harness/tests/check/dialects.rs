//! `check --file` and `fuzz` on XeTeX's, LuaTeX's and pTeX's files.

use dvitrip::subject::preset;

use crate::support::{Folder, RENDER, case};

const CHECK: &str = "check d.toml --file doc.dvi --fonts fonts --no-tex";

#[test]
fn a_document_is_judged_only_on_a_driver_that_claims_its_dialect() {
    for (id, dialect, words) in [
        ("xdv/slant", "xdv", "XeTeX's XDV"),
        ("luatex/advance", "luatex", "LuaTeX's OpenType fonts"),
        ("ptex/vertical", "ptex", "pTeX's"),
        ("omega/set2", "omega", "Omega's fonts"),
    ] {
        let dir = Folder::new();
        dir.document("doc", &case(id));
        dir.driver("d", RENDER, "fonts = ['tfm', 'pk', 'vf']");
        dir.run(CHECK).is(2, &["nothing was judged", words]);
        dir.driver("d", RENDER, &format!("fonts = ['tfm', 'pk', 'vf']\ndialects = ['{dialect}']"));
        dir.run(CHECK).is(0, &["1 judged whole"]);
    }
}

#[test]
fn no_driver_is_blamed_for_a_native_font_that_is_absent() {
    let dir = Folder::new();
    dir.document("doc", &case("xdv/two-fonts"));
    dir.driver("d", RENDER, "dialects = ['xdv']");
    std::fs::remove_file(dir.path("fonts/trip2.otf")).unwrap();
    dir.run(CHECK).is(2, &["nothing was judged", "trip2.otf", "is not there"]);
}

#[test]
fn fuzz_finds_a_fault_in_a_dialect_only_if_that_is_claimed() {
    let dir = Folder::new();
    // Of the reference's glyphs, only those of a turned font have a transform.
    let upright = r#"sed 's/,"transform":[^]]*]//'"#;
    for (lines, status) in [("", 0), ("dialects = ['ptex-dir']", 1)] {
        dir.filter("d", upright, lines);
        dir.run("fuzz d.toml --seed 1 --cases 30 --fail-fast").is(status, &[]);
    }
    for driver in ["reference-trace", "reference-pbm"] {
        dir.run(&format!("fuzz {driver} --seed 1 --cases 60")).is(0, &["0 failed"]);
    }
}

/// Typesets `NAME-ok.dvi` and `NAME-bad.dvi`. The driver passes the first. Given the second in its
/// place, it fails each page after page 1.
fn tells_damage(dir: &Folder, engine: &str, name: &str, driver: &str, flags: &str) {
    for (kind, start) in [("ok", ""), ("bad", r"\def\bad{}")] {
        let job = format!("{name}-{kind}");
        dir.write(&format!("{job}.tex"), format!(r"{start}\input{{{name}}}"));
        dir.shell(&format!(
            "{engine} -interaction=batchmode {job}; ! [ -e {job}.xdv ] || mv {job}.xdv {job}.dvi"
        ))
        .ok();
    }
    dir.write("swap.sh", include_str!("inputs/documents/swap.sh"));
    let swap = r#"run = ["sh", "{here}/swap.sh", "{dvi}", "#;
    dir.write("bad.toml", preset(driver).unwrap().replace("run = [", swap));
    for (driver, later) in [(driver, "pass"), ("bad.toml", "fail")] {
        let ran = dir.run(&format!("check {driver} --file {name}-ok.dvi --json r.json {flags}"));
        let verdicts = dir.verdicts("r.json");
        assert_eq!(verdicts[..2], ["document pass", "page/1 pass"], "{}", ran.text);
        assert!(
            verdicts.len() > 5 && verdicts[2..].iter().all(|one| one.ends_with(later)),
            "{}",
            ran.text
        );
    }
}

#[test]
#[ignore = "needs XeLaTeX, LuaLaTeX, dvipdfmx and dvisvgm"]
fn documents_with_opentype_fonts_pass_until_they_are_damaged() {
    for (engine, driver) in [
        ("xelatex -no-pdf", "xdvipdfmx"),
        ("xelatex -no-pdf", "dvisvgm"),
        ("dvilualatex", "dvipdfmx"),
    ] {
        tells_damage(&Folder::with_inputs("dialects"), engine, "opentype", driver, "");
    }
}

#[test]
#[ignore = "needs XeTeX, dvipdfmx and dvisvgm"]
fn no_driver_is_accused_for_its_way_of_emboldening() {
    let dir = Folder::new();
    let pages = [("lmroman10", 10, 4), ("lmsans10", 12, 2), ("lmmonolt10", 24, 8)].map(
        |(font, points, pen)| {
            format!(r#"\font\f="[{font}-regular.otf]:embolden={pen}" at {points}pt \f Hamburg, il.\eject"#)
        },
    );
    dir.write("bold.tex", format!(r"{}\bye", pages.concat()));
    dir.shell("xetex -no-pdf -interaction=batchmode bold").ok();
    dir.run("check xdvipdfmx dvisvgm --file bold").is(0, &["xdvipdfmx 4 pass", "dvisvgm 4 pass"]);
}

#[test]
#[ignore = "needs upLaTeX and dvipdfmx"]
fn a_vertical_document_passes_until_it_is_damaged() {
    tells_damage(&Folder::with_inputs("dialects"), "uplatex", "japanese", "dvipdfmx", "");
}

#[test]
#[ignore = "needs upLaTeX, dvipdfmx and the font IPAex Mincho"]
fn so_does_one_whose_glyphs_are_embedded() {
    let dir = Folder::with_inputs("dialects");
    let line = |font: &str, way: &str| {
        format!("{font}-{} UniJIS-UTF16-{way} ipaexm.ttf\n", way.to_lowercase())
    };
    let lines = ["uprml", "upgbm"].map(|font| line(font, "H") + &line(font, "V"));
    dir.write("fonts/own.map", lines.concat());
    tells_damage(&dir, "uplatex", "japanese", "dvipdfmx", "--fonts fonts");
    let ran = dir.run("render japanese-ok.dvi --fonts fonts --to pbm -o /dev/null").ok();
    assert!(!ran.err.contains("has no glyphs"), "{}", ran.err);
}
