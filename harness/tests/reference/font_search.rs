//! Where a font is found: by its area, under an alias, and in the right Metafont mode.

use std::path::Path;

use dvitrip_driver::dvi::{FontDef, Op};
use dvitrip_driver::font::{pk, pxl};
use dvitrip_driver::{Units, limits};

use crate::support::{FONT, Folder, INPUTS, Ran, document, document_in};

const TEXT: &[Op<'static>] = &[Op::Set(65), Op::Set(66)];

/// A folder whose document asks for this font, and which has no fonts yet.
fn asking_for(area: &str, name: &str) -> Folder {
    let dir = Folder::new();
    let font = FontDef { area: area.as_bytes(), name: name.as_bytes(), ..FONT };
    dir.write("doc.dvi", document_in(font, &[TEXT]));
    dir.write("fonts/README", "");
    dir
}

/// Checks that the page is the one that the made-up font gives under its own name.
#[track_caller]
fn assert_found(ran: Ran) -> String {
    let expected = Folder::with(&document(&[TEXT])).render("--to pbm").ok().out;
    assert!(ran.status == 0 && ran.out == expected, "{}", ran.err);
    ran.err
}

/// Renders with TeX, whose cache of fonts is the folder's `var`.
fn render_with_tex(dir: &Folder, flags: &str) -> Ran {
    let mut command = dir.line(&format!("dvitrip render doc.dvi -o - {flags}"));
    Ran::new(command.env("TEXMFVAR", dir.path("var")), "")
}

/// Writes the made-up font as TFM and PK, which is what TeX finds.
fn write_tex_font(dir: &Folder, stem: &str) {
    dir.write_font(stem);
    let font = pxl::parse(&dir.read(&format!("{stem}.1500pxl"))).unwrap();
    dir.write(&format!("{stem}.300pk"), pk::write(&font, &pk::Style::default()).unwrap());
}

#[test]
fn an_area_leads_below_a_folder_and_never_out_of_it() {
    for (area, name) in [("./sub/", "own"), ("sub/", "own"), ("", "./sub/./own")] {
        let dir = asking_for(area, name);
        dir.write_font("fonts/sub/own");
        dir.write("fonts/own.tfm", "the font in the area comes first");
        assert_eq!(assert_found(dir.render("--to pbm")), "");
    }
    let dir = asking_for("../sub/", "own");
    dir.write_font("sub/own");
    dir.render("--to pbm").ends(0, "was not found");
}

#[test]
#[ignore = "needs TeX"]
fn tex_finds_a_font_by_its_area() {
    let elsewhere = Folder::new();
    write_tex_font(&elsewhere, "own");
    let absolute = elsewhere.path("").display().to_string();
    for area in ["./sub/", "sub/", "fonts/../sub/", "below/", &absolute] {
        let dir = asking_for(area, "own");
        ["sub/own", "fonts/below/own"].iter().for_each(|stem| write_tex_font(&dir, stem));
        assert_eq!(assert_found(render_with_tex(&dir, "--to pbm")), "", "{area}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn text_after_a_font_with_an_area_is_where_dvitype_has_it() {
    let dir = Folder::new();
    dir.take(&Path::new(INPUTS).join("font-area.dvi"));
    let metrics = dir.run("kpsewhich cmr10.tfm").ok().stdout();
    dir.write("sub/own10.tfm", std::fs::read(metrics.trim()).unwrap());
    let ran = render_with_tex(&dir, "--to trace --rounding dvitype").ok();
    assert_eq!((&ran.marks("glyph")[4]["h"], &*ran.err), (&1_110_473.into(), ""));
}

fn with_aliases(map: impl AsRef<[u8]>) -> Folder {
    let dir = asking_for("", "roman");
    dir.write_font("fonts/real");
    dir.write("fonts/more.map", "include texfonts.map\nreal roman");
    dir.write("fonts/texfonts.map", map);
    dir
}

#[test]
fn an_alias_is_read_as_kpathsea_reads_it() {
    let wide: Vec<_> = "\u{feff}real roman\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let maps: [&[u8]; 7] = [
        b"real roman",
        b"% absent roman\n\n  real\troman and further words\n",
        b"@c a comment\rreal roman% another\r",
        b"absent roman\nreal roman\n",
        b"include more.map\n",
        b"\xef\xbb\xbfreal roman\r\n",
        &wide,
    ];
    for map in maps {
        assert_eq!(
            assert_found(with_aliases(map).render("--to pbm")),
            "",
            "{}",
            map.escape_ascii()
        );
    }
    for map in ["roman real", "% real roman", "real other\nother roman", "real Roman"] {
        with_aliases(map).render("--to pbm").ends(0, "`roman` was not found;");
    }
    // With its extension, a name stands for the metrics alone.
    with_aliases("real.tfm roman.tfm").render("--to pbm").ends(0, "not found at 300 dpi");
}

#[test]
fn a_font_of_the_name_itself_comes_before_an_alias() {
    let dir = with_aliases("broken roman");
    dir.write_font("fonts/roman");
    dir.write("fonts/broken.tfm", "");
    assert_eq!(assert_found(dir.render("--to pbm")), "");
}

#[test]
fn a_fault_or_a_limit_in_a_file_of_aliases_is_named() {
    for (start, words) in [
        ("\nreal\n".to_owned(), "texfonts.map: line 2: `real` needs a second word"),
        ("include none.map\n".to_owned(), "texfonts.map: line 1: `none.map` was not found"),
        ("include more.map\n".repeat(limits::ALIAS_INCLUDES), "other includes [dvi.limits]"),
    ] {
        let warnings = assert_found(with_aliases(start + "real roman").render("--to pbm"));
        assert!(warnings.contains(words) && warnings.lines().count() == 1, "{warnings}");
    }
    let large = " ".repeat(limits::ALIAS_BYTES) + "real roman";
    with_aliases(large).render("--to pbm").ends(0, "1 MiB in all [dvi.limits]");
}

#[test]
#[ignore = "needs TeX"]
fn tex_finds_and_makes_a_font_by_its_alias() {
    let dir = Folder::new();
    dir.take(&Path::new(INPUTS).join("alias.dvi"));
    dir.write("texfonts.map", "cmr10 myroman\n");
    let aliased = render_with_tex(&dir, "--to pbm").ok();
    dir.typeset("tex", r"Hello\bye");
    assert!(aliased.out == render_with_tex(&dir, "--to pbm").ok().out && aliased.err.is_empty());
}

#[test]
#[ignore = "needs TeX"]
fn a_font_is_in_the_mode_of_the_resolution() {
    // TeX Live comes with cmr10 at 600 dpi in the mode ljfour, which is not a 300 dpi printer's.
    let dir = Folder::new();
    let font = FontDef { name: b"cmr10", size: Units(20 << 16), ..FONT };
    dir.write("doc.dvi", document_in(font, &[TEXT]));
    let painted = render_with_tex(&dir, "--to pbm --no-mktexpk").ok().out;
    let other_mode = dir.run("kpsewhich -mode=ljfour cmr10.600pk").ok().stdout();
    dir.write("other/cmr10.600pk", std::fs::read(other_mode.trim()).unwrap());
    assert!(painted != render_with_tex(&dir, "--to pbm --fonts other").ok().out);
    dir.run(r"mf \mode=cx;mag=2;batchmode;input cmr10").ok();
    let expected = dir.run("dvitrip render doc.dvi --fonts . --no-tex --to pbm -o -").ok().out;
    for flags in ["--to pbm", "--to pbm --no-mktexpk"] {
        let ran = render_with_tex(&dir, flags).ok();
        assert!(ran.out == expected && ran.err.is_empty(), "{flags}: {}", ran.err);
    }
}

#[test]
fn a_virtual_font_may_name_an_absent_font_that_no_character_in_use_needs() {
    let dir = Folder::with_input("vf-unused-missing.dvi");
    for name in ["vfmiss.vf", "vfmiss.tfm"] {
        dir.link(&Path::new(INPUTS).join(name), &format!("fonts/{name}"));
    }
    let ran = dir.render("--to trace").ok();
    let glyphs = ran.marks("glyph");
    assert!(glyphs.len() == 2 && glyphs.iter().all(|glyph| glyph["font"] == "cmr10"));
    // Each is 0.75 of 10 pt wide, from an indentation of 20 pt.
    assert_eq!([&glyphs[0]["h"], &glyphs[1]["h"]], [20 << 16, 55 << 15]);
    assert_eq!(ran.err, "");
}
