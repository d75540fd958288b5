//! Driver files, and what calibration says of a driver that is set up wrongly.

use crate::support::{DVITRIP, Folder, RENDER, Ran};

/// Writes a blank sheet of letter paper at 300 dpi.
const BLANK: &str = r#"{ echo P4 2550 3300; head -c 1052700 /dev/zero; } > "$3/1.pbm""#;

#[test]
fn a_mistake_is_refused_with_its_line_and_a_suggestion() {
    let dir = Folder::new();
    let mistakes = [
        ("roundng = 'level0'", "line 3: unknown field `roundng`", "did you mean `rounding`?"),
        ("specials = ['colour']", "line 3:", "did you mean `color`?"),
        ("fonts = 'pk'", "line 3:", "write a list"),
        ("fonts.a = 1", "line 3:", "write a list"),
        ("[fonts]", "line 3:", "write a list"),
        ("rounding = 'nearest'", "line 3:", "expected level0, dvitype or exact"),
        ("warning = '('", "line 3:", "unclosed group"),
        ("dpi=0", "line 3:", "from 72 to 1200"),
        ("crop = true", "line 3: unknown field `crop`", "the nearest is `cropped`"),
        ("page_order = 'all'", "line 3:", "the nearest is `any`"),
        ("refuses = ['mag']", "line 3:", "the nearest is `magnification`"),
        ("crop_box = ['ink']", "line 3:", "needs `cropped = true`"),
        ("fonts = []", "line 3:", "contradicts `output = \"pbm\"`, which needs pk, gf"),
        ("oversample = 0", "line 3:", "from 1 to 16"),
        ("timeout = 'soon'", "line 3:", "such as \"90s\""),
        ("timeout = nan", "line 3:", "number of seconds"),
        ("[limits]\nglyph_per_page = 5", "line 4:", "did you mean `glyphs_per_page`?"),
        ("[limits]\ndpi = 600", "line 4:", "above the first [table]"),
        ("[env]\nrounding = 'level0'", "line 4:", "above the first [table]"),
        ("[env]\nPKFONTS = '{font}'", "line 4:", "did you mean `fonts`?"),
        ("[files]\n'../x' = ''", "line 4:", "only letters"),
    ];
    for (lines, place, advice) in mistakes {
        dir.driver("d", RENDER, lines);
        dir.run("check d.toml").is(2, &["d.toml", place, advice]);
    }
    for (output, line) in
        [("none", "cropped = true"), ("dvi", "cropped = true"), ("svg", "oversample = 4")]
    {
        dir.write("d.toml", format!("run = ['true']\noutput = '{output}'\n{line}"));
        dir.run("check d.toml")
            .is(2, &["line 3:", &format!("contradicts `output = \"{output}\"`")]);
    }
    dir.write("empty.toml", "");
    dir.run("check empty.toml").is(2, &["missing field `run`"]);
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let dir = Folder::new();
    dir.driver("d", RENDER, "name = 'mine'");
    dir.write("d.toml", format!("\u{feff}{}", dir.text("d.toml").replace('\n', "\r\n")));
    dir.run("check d.toml --only 'basic/*'").is(0, &["mine 3 pass"]);
}

#[test]
fn what_is_missing_gives_one_error() {
    let dir = Folder::new();
    dir.write("d.toml", "run = ['no-such-driver']\noutput = 'pbm'");
    dir.write("ps.toml", "run = ['true']\noutput = 'ps'");
    assert_eq!(
        dir.run("check d.toml").is(2, &["`no-such-driver` is not on PATH"]).text.lines().count(),
        1
    );
    dir.run("check other.toml").is(2, &["other.toml does not exist"]);
    dir.run("check dvisp").is(2, &["did you mean `dvips`?"]);
    Ran::new(dir.command(DVITRIP).args(["check", "dvipng"]).env("PATH", ""), "")
        .is(2, &["install dvipng"]);
    Ran::new(dir.command(DVITRIP).args(["check", "--installed"]).env("PATH", ""), "")
        .is(2, &["no preset's program is installed"]);
    Ran::new(dir.command(DVITRIP).args(["check", "ps.toml"]).env("DVITRIP_GS", "no-such-gs"), "")
        .is(2, &["needs Ghostscript"]);
}

#[test]
fn a_script_beside_the_driver_file_is_found_from_anywhere() {
    let dir = Folder::new();
    dir.write("ci/wrap.sh", r#"exec "$1" render "$2" --to trace --no-tex --fonts "$3" -o -"#);
    dir.write(
        "ci/d.toml",
        "run = ['sh', 'wrap.sh', '{dvitrip}', '{dvi}', '{fonts}']\noutput = 'trace'",
    );
    dir.run("check ci/d.toml --only 'basic/*'").is(0, &["3 pass"]);
}

#[test]
fn failed_calibration_says_what_to_try_and_blocks_the_rest() {
    let dir = Folder::new();
    let setups = [
        ("true".to_owned(), "no page appeared in {outdir}"),
        (r#"echo garbage > "$3/1.pbm""#.to_owned(), "set `output = \"none\"`"),
        (RENDER.replace("$3/%d", "page-%d"), "It wrote `page-1.pbm`"),
        (
            RENDER.replace("--to pbm", "--to pcl").replace("%d", "1"),
            "the output is PCL, but the driver file says PBM. Set `output = \"pcl\"`",
        ),
        (RENDER.replace(r#"--fonts "$2""#, ""), "did not find the fonts"),
        (format!("{RENDER} --dpi 150"), "about 150 dpi"),
        (format!("{RENDER} --paper 2in,1.5in"), "looks cropped: set `cropped = true`"),
        (format!("{RENDER} --dpi 600"), "about 600 dpi"),
        (format!("{RENDER}; cp $3/1.pbm $3/2.pbm"), "set `page_order = \"any\"`"),
        (format!("echo 'no font trip0.1500pk' >&2; {BLANK}"), "font_names = \"magnification\""),
        (format!("echo 'cannot open trip0.300gf' >&2; {BLANK}"), "Add \"gf\" to `fonts`"),
    ];
    for (script, advice) in setups {
        dir.driver("d", &script, "");
        dir.run("check d.toml --only 'op/set?'").is(1, &[advice, "0 pass, 1 fail, 4 blocked"]);
    }
}

#[test]
fn fonts_are_called_not_found_only_if_the_driver_says_so() {
    let dir = Folder::new();
    dir.driver("d", &format!("echo 'loading trip0' >&2; {BLANK}"), "");
    let ran =
        dir.run("check d.toml --only basic/glyph").is(1, &["the page is blank", "name no cause"]);
    assert!(!ran.text.contains("not find"), "{}", ran.text);
}

#[test]
#[ignore = "needs Ghostscript"]
fn a_crash_after_some_postscript_is_a_crash() {
    let dir = Folder::new();
    dir.write("d.toml", "run = ['sh', '-c', 'echo %!PS; kill -SEGV $$']\noutput = 'ps'\n");
    dir.run("check d.toml --only op/set1").is(1, &["CRASH", "SIGSEGV"]);
}

#[test]
fn a_constant_offset_is_charged_once_and_only_beyond_one_pixel() {
    let dir = Folder::new();
    dir.driver("near", &format!("{RENDER} --origin 301,299"), "rounding = 'level0'");
    dir.driver("far", &format!("{RENDER} --origin 290,302"), "rounding = 'level0'");
    dir.run("check near.toml --only 'basic/*' --only 'round/*'").is(0, &[]);
    dir.run("check far.toml --only 'basic/*' --only 'round/*'")
        .is(1, &["10 px left of and 2 px below", " 1 fail, "]);
}

#[test]
fn claims_and_limits_decide_what_applies() {
    let dir = Folder::new();
    dir.driver("d", &format!("{RENDER} --rounding exact"), "[limits]\nglyphs_per_page = 19999");
    dir.run("check d.toml --only page/20000-characters --only tpic/line --only gf/plain")
        .is(2, &["3 skip", "nothing was judged"]);
    dir.run("check d.toml --only 'level0.2.6.2' --only dviplus.rounding --markdown -")
        .is(0, &["| exact |"]);
    dir.run("check d.toml --only 'round/*' --rounding level0").is(1, &["round/escapement"]);
}

#[test]
fn a_warning_is_told_from_chatter() {
    let dir = Folder::new();
    dir.driver(
        "chatty",
        &format!("echo reading $1 at $(date +%N); {RENDER} --no-special-warnings"),
        "",
    );
    dir.driver("pattern", RENDER, "warning = 'never printed'");
    dir.run("check chatty.toml --only special/warns --only 'size/margin-*'")
        .is(1, &["4 pass, 1 fail", "expected a warning"]);
    dir.run("check pattern.toml --only special/warns").is(1, &["no new match"]);
}
