//! The outline fonts of an installed TeX.

use std::collections::BTreeSet;
use std::os::unix::fs::PermissionsExt;

use dvitrip::format::Format;
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op};
use dvitrip_driver::font::{FontSearch, FontSource, OutlineUse};

use super::{request, with_cache};
use crate::support::{Folder, Ran, document_in, inks};

fn typeset(preamble: &str, text: &str) -> Folder {
    let dir = Folder::named("plain");
    let start = r"\documentclass[12pt]{article}\pagestyle{empty}";
    dir.typeset("latex", &format!(r"{start}{preamble}\begin{{document}}{text}\end{{document}}"));
    dir
}

/// The names of the PK files that have been made, in the folder's cache or beside a font of its own.
fn cached(dir: &Folder) -> String {
    dir.run("find . -type f -name *pk -printf %f").ok().stdout()
}

/// Renders with no program at hand but `kpsewhich`. Returns the page, and how often that ran.
fn render_with_kpsewhich_alone(dir: &Folder) -> (Vec<u8>, usize) {
    let real = dir.run("which kpsewhich").ok().stdout();
    dir.write("bin/kpsewhich", format!("#!/bin/sh\necho >>runs\nexec {} \"$@\"\n", real.trim()));
    std::fs::set_permissions(dir.path("bin/kpsewhich"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = dir.line("dvitrip render doc.dvi --to png -o -");
    let ran =
        Ran::new(command.env("PATH", dir.path("bin")).env("TEXMFVAR", dir.path("var")), "").ok();
    assert!(!ran.err.contains("font"), "{}", ran.err);
    (ran.out, dir.read("runs").len())
}

#[test]
#[ignore = "needs LaTeX and Latin Modern"]
fn latin_modern_has_its_size_and_leaves_the_cache_alone() {
    let dir = typeset(r"\usepackage{lmodern}", "Hello world");
    let page = render_with_kpsewhich_alone(&dir).0;
    // By its AFM file, `l` reaches 0.694 em, and an em of 12 pt has 49.8 pixels.
    let ink = &inks(Format::Png, &page)[0];
    assert_eq!(ink.pixels(0).map(|pixel| pixel.y).collect::<BTreeSet<_>>().len(), 35);
    let render = || with_cache(&dir, "dvitrip render doc.dvi --to png -o -").ok();
    assert!(render().out == page && cached(&dir).is_empty());

    // What release ba7da49 left behind.
    let make = "env ps_to_pk=ps2pk mktexpk --mfmode cx --bdpi 300 --mag 1 --dpi 300 rm-lmr12";
    with_cache(&dir, make).ok();
    let ran = render().ends(0, "rm-lmr12.300pk: is passed over: it was made at 10.00 pt");
    assert!(ran.out == page);
}

#[test]
#[ignore = "needs LaTeX and Latin Modern"]
fn many_fonts_take_few_runs_of_kpsewhich() {
    let shapes = r"a \textit{b} \textsl{c} \textbf{d} \textsc{e} ";
    let text = ["ptm", "phv", "pcr", "ppl", "lmr"].map(|family| {
        format!(r"\fontfamily{{{family}}}\normalsize\selectfont {shapes} \small {shapes}")
    });
    let dir = typeset(r"\usepackage[T1]{fontenc}", &text.concat());
    let (page, runs) = render_with_kpsewhich_alone(&dir);
    assert!(runs <= 5 && inks(Format::Png, &page)[0].count() > 10_000, "{runs} runs");
}

#[test]
#[ignore = "needs TeX"]
fn metafont_makes_what_it_has_source_for_and_nothing_else() {
    // TeX has ecrm1000.mf, and mktexmf derives ecrm1300.mf from ecrm.mf. Times has no source.
    for (name, points, made) in
        [("ecrm1000", 10, true), ("ecrm1300", 13, true), ("ptmr8r", 10, false)]
    {
        let dir = Folder::named("plain");
        let font = FontDef::new(0, name.as_bytes(), Units(points << 16));
        dir.write("doc.dvi", document_in(font, &[&[Op::Set(65)]]));
        let metrics = dir.run("kpsewhich ecrm1200.tfm").ok().stdout();
        dir.write("fonts/ecrm1300.tfm", std::fs::read(metrics.trim()).unwrap());
        let ran = with_cache(&dir, "dvitrip render doc.dvi --to pbm -o -").ok();
        assert!(inks(Format::Pbm, &ran.out)[0].count() > 100 && ran.err.is_empty(), "{}", ran.err);
        assert_eq!(cached(&dir), if made { format!("{name}.300pk") } else { String::new() });
    }
}

#[test]
#[ignore = "needs TeX"]
fn a_font_of_tex_has_its_names_and_is_painted_rather_than_made() {
    let mut search = FontSearch::new([]).with_tex(true);
    let mut find = |font, dpi| search.find(&request(font, dpi, OutlineUse::Painted));
    let slanted = find("ptmro8r", None).outlines.unwrap();
    assert_eq!(slanted.names, ["NimbusRomNo9L-Regu", "Times-Roman"]);
    let code = r#""0.167 SlantFont TeXBase1Encoding ReEncodeFont""#;
    assert_eq!(slanted.line, format!("NimbusRomNo9L-Regu {code} <8r.enc <utmr8a.pfb"));
    assert!(find("ptmr8t", None).outlines.is_none());
    // Bitmaps in TeX's cache would come first, so this font is a rare one.
    let files = find("cmdunh10", Some(311.0));
    assert!(files.raster.unwrap().glyphs.len() == 128 && files.paths[0].ends_with("cmdunh10.pfb"));

    let dir = Folder::new();
    dir.write("own.map", "own Times-Roman \"2 ExtendFont\"");
    let mut search = FontSearch::new([dir.path("")]).with_tex(false);
    let own = search.find(&request("own", None, OutlineUse::Listed)).outlines.unwrap();
    assert_eq!(own.line, "NimbusRomNo9L-Regu \"2 ExtendFont\" <utmr8a.pfb");
}

#[test]
#[ignore = "needs TeX"]
fn each_map_encoding_and_program_that_tex_has_is_valid() {
    let dir = Folder::new();
    for (kind, pattern) in [("map", "*.map"), ("enc files", "*.enc"), ("type1 fonts", "*.pf[ab]")] {
        let path =
            Ran::new(dir.command("kpsewhich").arg(format!("-show-path={kind}")), "").stdout();
        let roots = path.trim().split(':').map(|root| root.trim_start_matches('!'));
        let roots = roots.filter(|root| root.starts_with('/'));
        let found = Ran::new(dir.command("find").args(roots).args(["-name", pattern]), "").stdout();
        assert!(found.lines().count() > 20, "{found}");
        Ran::new(dir.dvitrip("lint").args(found.lines()), "").ok();
    }
}
