//! Real drivers on everyday LaTeX documents, whole and damaged.

use dvitrip::subject::preset;

use crate::support::Folder;

const DRIVERS: [&str; 5] = ["dvips", "dvips-type1", "dvipdfmx", "dvisvgm", "dvipng"];

const LATIN_MODERN: &str = r"[11pt]{article}\usepackage[T1]{fontenc}\usepackage{lmodern}";
const TIMES: &str =
    r"{article}\usepackage[T1]{fontenc}\usepackage{mathptmx,courier}\usepackage[scaled]{helvet}";

/// dvips takes letter for it, and measures from the bottom.
const NEARLY_LETTER: &str =
    r"{article}\usepackage{hyperref}\usepackage[papersize={21.6cm,28cm},margin=2cm]{geometry}";

/// Each with what follows `\documentclass`, and its body.
const DOCUMENTS: [(&str, &str, &str); 11] = [
    ("modern", "{article}", r"\tableofcontents\prose\maths\rules"),
    ("columns", "[12pt,a4paper,twocolumn]{article}", r"\prose\maths"),
    ("latin", LATIN_MODERN, r"\prose\maths\texteuro\guillemotleft\k{a}\DH"),
    ("times", TIMES, r"\prose\maths\rules"),
    ("palatino", r"{report}\usepackage{mathpazo,pifont}", r"\chapter{One}\prose\maths\ding{51}"),
    ("ams", r"{amsart}\usepackage{amssymb}", r"\prose\maths\amsmaths"),
    ("tables", r"{article}\usepackage{booktabs}\usepackage[table]{xcolor}", r"\rules\cells"),
    ("colour", r"{article}\usepackage[dvipsnames]{xcolor}", r"\colours\maths"),
    ("pdfmark", NEARLY_LETTER, r"\links"),
    ("pdf", r"[dvipdfmx,a4paper]{article}\usepackage[colorlinks]{hyperref}", r"\links"),
    ("hypertex", r"{article}\usepackage[hypertex]{hyperref}", r"\links"),
];

/// Makes `NAME.dvi`, with LaTeX run twice for its references.
fn typeset(dir: &Folder, name: &str, class: &str, body: &str) {
    let is_bad = name.ends_with("-bad");
    let start = format!(r"\documentclass{class}\newif\ifbad\bad{is_bad}\input{{parts}}");
    dir.write(&format!("{name}.tex"), format!(r"{start}\begin{{document}}{body}\end{{document}}"));
    let latex = format!("latex -interaction=batchmode {name}");
    dir.shell(&format!("{latex}; {latex}")).ok();
}

/// Writes `bad-DRIVER.toml`, which runs the driver on `X-bad.dvi` when it is given `X-ok.dvi`.
fn write_swapping_drivers(dir: &Folder) -> String {
    for name in DRIVERS {
        let swap = r#"run = ["sh", "{here}/swap.sh", "{dvi}", "#;
        dir.write(&format!("bad-{name}.toml"), preset(name).unwrap().replace("run = [", swap));
    }
    DRIVERS.map(|name| format!("bad-{name}.toml")).join(" ")
}

/// Asserts that each driver fails just the first `failing` pages, passes the rest, and needs no twin.
#[track_caller]
fn check(dir: &Folder, drivers: &str, file: &str, failing: usize) {
    let ran = dir.run(&format!("check {drivers} --file {file}.dvi --json r.json"));
    let report = dir.json("r.json");
    assert_eq!(report["drivers"].as_array().unwrap().len(), DRIVERS.len());
    for driver in report["drivers"].as_array().unwrap() {
        let cases = driver["cases"].as_array().unwrap();
        assert!(cases.len() > failing.max(1), "{file}: {}", ran.text);
        for (page, case) in cases.iter().enumerate() {
            let verdict = if (1..=failing).contains(&page) { "fail" } else { "pass" };
            let (name, id, message) = (&driver["name"], &case["id"], &case["message"]);
            assert!(
                case["verdict"] == verdict && case["twin"].is_null(),
                "{file} {name} {id}: {message}"
            );
        }
    }
    ran.is((failing > 0).into(), &["0 by a twin, 0 not at all"]);
}

#[test]
#[ignore = "needs LaTeX, dvips, dvipdfmx, dvisvgm, dvipng and Ghostscript"]
fn every_page_of_everyday_documents_is_judged_and_passes() {
    let dir = Folder::with_inputs("latex");
    for (name, class, body) in DOCUMENTS {
        typeset(&dir, name, class, body);
        check(&dir, &DRIVERS.join(" "), name, 0);
    }
}

#[test]
#[ignore = "needs LaTeX, dvips, dvipdfmx, dvisvgm, dvipng and Ghostscript"]
fn each_kind_of_damage_is_caught_in_each_family_of_fonts() {
    let dir = Folder::with_inputs("latex");
    dir.write("swap.sh", include_str!("inputs/documents/swap.sh"));
    let swapping = write_swapping_drivers(&dir);
    for (name, class) in
        [("cm", r"{article}\usepackage{hyperref}"), ("lm", LATIN_MODERN), ("times", TIMES)]
    {
        for kind in ["ok", "bad"] {
            typeset(
                &dir,
                &format!("{name}-{kind}"),
                &format!(r"{class}\usepackage{{xcolor}}"),
                r"\damage",
            );
        }
        check(&dir, &DRIVERS.join(" "), &format!("{name}-ok"), 0);
        check(&dir, &swapping, &format!("{name}-ok"), 12);
    }
}

#[test]
#[ignore = "needs TeX's fonts, dvips, dvipdfmx, dvisvgm, dvipng and Ghostscript"]
fn just_the_damaged_pages_fail() {
    let dir = Folder::with_inputs("documents");
    let swapping = write_swapping_drivers(&dir);
    for (name, failing) in [("dmg", 13), ("dmg2", 8), ("dmg3", 8), ("dmgh", 13), ("hy", 1)] {
        // This makes the damaged copy's bitmaps. Without them dvipng takes cmr10, which undoes the damage.
        dir.run(&format!("render {name}-bad.dvi --to pcl -o /dev/null")).ok();
        check(&dir, &swapping, &format!("{name}-ok"), failing);
    }
    check(&dir, &DRIVERS.join(" "), "dmg2-ok", 0);
}

#[test]
#[ignore = "needs TeX's fonts, dvips, dvipdfmx, dvisvgm and Ghostscript"]
fn outline_fonts_and_a_huge_sheet_are_not_accused() {
    let dir = Folder::with_inputs("documents");
    for (name, cases) in [("equiv", 2), ("lmodern-superscript", 2), ("glyph-sweep", 641)] {
        let passes = ["dvisvgm", "dvipdfmx"].map(|driver| format!("{driver} {cases} pass pages"));
        dir.run(&format!("check dvisvgm dvipdfmx --file {name}.dvi"))
            .is(0, &[&passes[0], &passes[1]]);
    }
    dir.run("check dvips --file matplotlib-72in.dvi").is(0, &["1 judged whole"]);
}

#[test]
#[ignore = "needs TeX, dvips, dvipdfmx, dvisvgm and Ghostscript"]
fn the_dots_of_pic_are_not_accused_and_shrink_goes_by_the_same_marks() {
    let dir = Folder::new();
    let dot = r"\special{pn 1}\special{pa 0 0}\special{pa 0 0}\special{fp}";
    // Ghostscript's picture loses this line, which lies between two columns of pixels.
    let hairline = r"\special{pa 0 0}\special{pa 0 -49}\special{fp}";
    let page =
        format!(r"\shipout\hbox{{{hairline}\kern1in{dot}\kern1in\vrule width9pt height9pt}}");
    dir.write("doc.tex", format!(r"{page}\end"));
    dir.shell("tex -interaction=batchmode doc").ok();
    dir.run("check dvips dvipdfmx dvisvgm --file doc").is(0, &["1 judged whole"]);
    let run =
        r#"run = ["sh", "-c", 'dvips "$@" && sed -i "s/ v\b/ pop pop pop pop/" out.ps', "sh", "#;
    dir.write("bad.toml", preset("dvips").unwrap().replace(r#"run = ["dvips", "#, run));
    dir.run("shrink bad.toml doc -o small.dvi").is(0, &["the rule of"]);
}

#[test]
#[ignore = "needs TeX, Metafont, dvips, dvipdfmx, dvipng and Ghostscript"]
fn sizes_beside_a_magstep_are_not_accused_whatever_the_font_cache_holds() {
    let dir = Folder::new();
    let line = |size| format!(r"\font\f=cmr10 at {size}pt \f The quick brown fox jumps 0123\par");
    dir.write("one.tex", line("10.95") + r"\bye");
    dir.write("all.tex", ["10.95", "11", "11.97", "12.03", "10.27"].map(line).concat() + r"\bye");
    dir.shell("tex -interaction=batchmode one && tex -interaction=batchmode all").ok();
    let in_own_cache = |script: &str| dir.shell(&format!(r#"TEXMFVAR="$PWD/var" {script}"#));
    let check = |file| in_own_cache(&format!("dvitrip check dvips dvipdfmx dvipng --file {file}"));
    check("all").is(0, &["1 judged whole"]);
    // kpathsea answers 327 for the 328 that 10.95 pt comes to, but dvips asks for 329.
    for dpi in [327, 329] {
        in_own_cache(&format!("mktexpk --mfmode cx --bdpi 300 --mag {dpi}/300 --dpi {dpi} cmr10"))
            .is(0, &["/var/fonts/pk/"]);
    }
    check("one").is(0, &["1 judged whole"]);
    check("all").is(0, &["1 judged whole"]);
}

#[test]
#[ignore = "needs LaTeX, dvipdfmx and dvisvgm"]
fn a_turned_rule_with_the_shape_of_an_accent_is_not_accused() {
    let dir = Folder::with_inputs("latex");
    for driver in ["dvipdfmx", "dvisvgm"] {
        // The bar of this root is as long and as thick as the macron of cmr10.
        let body = r"\rotatebox{30}{a $\frac b{\sqrt c}$} \rotatebox{7}{$\bar a^{\sqrt c}$}";
        typeset(&dir, "turned", &format!(r"[{driver}]{{article}}\usepackage{{graphicx}}"), body);
        dir.run(&format!("check {driver} --file turned")).is(0, &["1 judged whole"]);
    }
}

#[test]
#[ignore = "needs TeX's fonts, dvipdfmx and Ghostscript"]
fn pages_with_graphics_are_judged_whole_and_the_driver_gets_their_files() {
    let dir = Folder::with_inputs("documents");
    // Without `fig.eps` it would stop, and no page could be judged whole.
    let words = ["5 pass", "4 judged whole, 0 by a twin, 0 not at all"];
    dir.run("check dvipdfmx --file graphicx.dvi").is(0, &words);
}

#[test]
#[ignore = "needs LaTeX and dvisvgm"]
fn text_in_svg_is_read_in_each_kind_of_font() {
    let dir = Folder::with_inputs("latex");
    typeset(&dir, "doc", "{article}", r"\para\maths");
    for format in ["svg", "ttf", "woff", "woff2"] {
        let flag = format!("--font-format={format}");
        dir.write(
            "d.toml",
            preset("dvisvgm").unwrap().replace("\"--no-fonts\"", &format!("\"{flag}\"")),
        );
        dir.run("check d.toml --file doc.dvi").is(0, &["2 pass"]);
    }
}

#[test]
#[ignore = "needs TeX's fonts and dvisvgm"]
fn a_page_that_something_unread_may_hide_is_not_judged() {
    let dir = Folder::with_inputs("documents");
    let cover = r#""$@"; grep -q cmmi doc.dvi && sed -i 's|</svg>|<image/>&|' out/1.svg"#;
    dir.write("cover.sh", cover);
    let driver =
        preset("dvisvgm").unwrap().replace("run = [", r#"run = ["sh", "{here}/cover.sh", "#);
    dir.write("d.toml", driver);
    dir.run("check d.toml --file equiv.dvi").is(2, &["SVG's <image>, which may hide marks"]);
}

#[test]
#[ignore = "needs LaTeX, dvips, dvipdfmx and Ghostscript"]
fn fonts_that_are_only_named_are_known_by_name_and_code() {
    let dir = Folder::with_inputs("latex");
    let body =
        |word| format!(r"\fontfamily{{ptm}}\selectfont caf\'e \textsl{{slanted}} \rlap{{{word}}}");
    typeset(&dir, "doc-ok", "{article}", &body("leaps"));
    typeset(&dir, "doc-bad", "{article}", &body("lcaps"));
    dir.write("swap.sh", include_str!("inputs/documents/swap.sh"));
    let driver =
        preset("dvips-type1").unwrap().replace(r#""-M","#, r#""-u", "+builtin35.map", "-M","#);
    dir.write("d.toml", &driver);
    dir.run("check d.toml --file doc-ok.dvi").is(0, &["2 pass"]);
    dir.write("d.toml", driver.replace("run = [", r#"run = ["sh", "{here}/swap.sh", "{dvi}", "#));
    dir.run("check d.toml --file doc-ok.dvi")
        .is(1, &["glyph 101 of ptmr8r", "seen glyph 99 of ptmr8r"]);
    let postscript = dir.text("dvitrip-failures/dvips-type1/document/out.ps");
    assert!(postscript.contains("/Times-Roman") && !postscript.contains("NimbusRom"));
}

#[test]
#[ignore = "needs TeX's fonts, dvips, dvipdfmx, dvisvgm and Ghostscript"]
fn diff_and_render_take_vector_output() {
    let dir = Folder::with_inputs("documents");
    let convert =
        "for f in dmg-ok dmg-bad; do dvipdfmx -q -p letter $f; dvips -q -t letter -D 300 $f
        dvisvgm -v0 --no-fonts --bbox=letter -p1- -o $f-%1p.svg $f; done";
    dir.shell(convert).ok();
    for end in [".pdf", ".ps", "-%d.svg"] {
        dir.run(&format!("diff dmg-ok.dvi dmg-ok{end}")).is(0, &["the same 14 page(s)"]);
        let words = ["glyph 101 of cmr10", "glyph 99 of cmr10", "13 of 14 page(s) differ"];
        dir.run(&format!("diff dmg-ok.dvi dmg-bad{end}")).is(1, &words);
        dir.run(&format!("diff dmg-ok.pdf dmg-ok{end}")).is(0, &[]);
        dir.run(&format!("diff dmg-bad{end} dmg-ok.pdf")).is(1, &["13 of 14 page(s) differ"]);
    }
    dir.shell("gs -q -sDEVICE=png16m -r300 -dLastPage=1 -o gs.png dmg-ok.pdf").ok();
    for file in ["dmg-ok.pdf", "dmg-ok.ps", "dmg-ok-1.svg"] {
        dir.run(&format!("render {file} --to png --pages 1 -o ours.png")).ok();
        dir.run("diff ours.png gs.png --tolerance 4").ok();
    }
}
