//! Painted outlines, against Ghostscript's, and as PK files in other drivers.

use dvitrip::format::Format;
use dvitrip::model::Ink;
use dvitrip_corpus::type1::Program;
use dvitrip_driver::font::{FontSearch, FontSource, OutlineUse, pk, tfm};

use super::programs::intricate;
use super::{mapped, request, with_cache};
use crate::support::{Folder, differing, inks};

/// Typesets each code that these fonts have, well apart.
fn typeset_glyphs(dir: &Folder, fonts: &[&str]) {
    let table = r"\nopagenumbers \raggedright \parindent=0pt \lineskiplimit=4pt \lineskip=4pt
        \def\table#1{\font\f=#1 \f \count1=0 \leavevmode
            \loop \char\count1 \hskip 6pt \advance\count1 1 \ifnum\count1<256 \repeat\par}";
    let tables: String = fonts.iter().map(|font| format!("\\table{{{font}}}\n")).collect();
    dir.typeset("tex", &format!("{table}\n{tables}\\bye"));
}

fn ghostscript(dir: &Folder, file: &str) -> Vec<Ink> {
    let line = format!("gs -q -sDEVICE=pbmraw -sPAPERSIZE=letter -r300 -o gs.pbm {file}");
    dir.run(&line).ok();
    inks(Format::Pbm, &dir.read("gs.pbm"))
}

/// Holds our pages to those of dvips and Ghostscript, which hints the glyphs: the two have much
/// the same amount of ink, and all but one pixel in 10,000 of either touch the other's.
fn assert_as_ghostscript_paints(dir: &Folder, our_flags: &str, dvips_flags: &str) {
    let line =
        format!("dvitrip render doc.dvi --to pbm -o - --no-mktexpk --origin 300,299 {our_flags}");
    let ours = with_cache(dir, &line).ok();
    dir.run(&format!("dvips -q -D300 -t letter {dvips_flags} -o doc.ps doc.dvi")).ok();
    let (ours, theirs) = (inks(Format::Pbm, &ours.out), ghostscript(dir, "doc.ps"));
    assert_eq!(ours.len(), theirs.len());
    for (ours, theirs) in ours.iter().zip(&theirs) {
        for (a, b) in [(ours, theirs), (theirs, ours)] {
            let beyond = |pixels| a.count() - b.grown(pixels).shared(a, Default::default());
            assert!(beyond(2) == 0 && beyond(1) <= a.count() / 10_000, "{}", beyond(1));
        }
        let ratio = ours.count() as f64 / theirs.count() as f64;
        assert!((0.93..1.07).contains(&ratio), "{ratio}");
    }
}

#[test]
#[ignore = "needs dvips, Ghostscript and Latin Modern"]
fn the_fonts_of_tex_are_as_ghostscript_paints_them() {
    let dir = Folder::new();
    let fonts =
        ["cmr10 at 10.1pt", "cmex10 at 9pt", "ec-lmri12", "ptmro8r", "pcrr8rn", "pplrc8t", "psyr"];
    typeset_glyphs(&dir, &fonts);
    assert_as_ghostscript_paints(&dir, "", "");
}

#[test]
#[ignore = "needs dvips and Ghostscript"]
fn accents_flex_a_matrix_a_slant_and_an_extension_are_as_ghostscript_paints_them() {
    let dir = mapped("own Boxes \"-.3 SlantFont 1.5 ExtendFont\" <<./fonts/boxes.pfb\n");
    let program = Program { matrix: [0.0008, 0.0, 0.0001, 0.0012, 0.0, 0.0], ..intricate() };
    dir.write("fonts/boxes.pfb", program.pfb());
    let metrics = dir.run("kpsewhich cmtt10.tfm").ok().stdout();
    dir.write("fonts/own.tfm", std::fs::read(metrics.trim()).unwrap());
    dir.typeset("tex", r"\nopagenumbers \font\f=own at 70pt \f A B C D E\bye");
    assert_as_ghostscript_paints(&dir, "--fonts fonts", "-u fonts/own.map");
}

/// The pieces of a glyph: sets of pixels that touch, if only at a corner.
fn pieces(bitmap: &dvitrip_driver::Bitmap) -> usize {
    let ink = Ink::from_bitmap(bitmap);
    ink.clone().take_shapes(ink).count()
}

#[test]
#[ignore = "needs TeX"]
fn no_hairline_of_computer_modern_breaks() {
    let mut search = FontSearch::new([]).with_tex(false);
    for name in ["cmr5", "cmr7", "cmr10", "cmr17", "cmti10", "cmmi7", "cmmi10", "cmsy10"] {
        let files = search.find(&request(name, None, OutlineUse::Listed));
        let (metrics, outlines) = (files.metrics.unwrap(), files.outlines.unwrap());
        let at = |dpi| outlines.raster(Some(&metrics), metrics.design_size, dpi).unwrap().glyphs;
        let (coarse, fine) = (at(300.0), at(2400.0));
        for (code, glyph) in &coarse {
            let (few, many) = (pieces(&glyph.bitmap), pieces(&fine[code].bitmap));
            assert!(few <= many && (few > 0) == (many > 0), "{name} {code}");
        }
        for [a, b] in [b"ce", b".,"].map(|pair| pair.map(|code| &coarse[&code.into()].bitmap)) {
            assert_ne!(a, b, "{name}");
        }
    }
}

#[test]
#[ignore = "needs dvips, dvipng, dvipdfmx and Ghostscript"]
fn other_drivers_take_a_painted_font_as_a_pk_file() {
    let dir = Folder::named("plain");
    let wanted = request("ptmro8r", Some(300.0), OutlineUse::Painted);
    let files = FontSearch::new([]).with_tex(false).find(&wanted);
    dir.write("fonts/own.tfm", tfm::write(&files.metrics.unwrap()).unwrap());
    dir.write("fonts/own.300pk", pk::write(&files.raster.unwrap(), &pk::Style::default()).unwrap());
    typeset_glyphs(&dir, &["own"]);
    let ours = inks(Format::Pbm, &dir.render("--to pbm --origin 300,299").ok().out).remove(0);

    assert_eq!(dir.run("dvips -q -D300 -M -t letter -o doc.ps doc.dvi").ok().err, "");
    assert_eq!(differing(&ours, &ghostscript(&dir, "doc.ps")[0]), 0);
    let ran =
        dir.run("dvipng -q -D 300 -T 8.5in,11in -O 1in,1in -Q 1 --freetype0 -o doc.png doc.dvi");
    assert_eq!((inks(Format::Png, &dir.read("doc.png"))[0].count(), &*ran.err), (ours.count(), ""));
    assert_eq!(dir.run("dvipdfmx -q -r 300 -p letter doc.dvi").ok().err, "");
    let ratio = ghostscript(&dir, "doc.pdf")[0].count() as f64 / ours.count() as f64;
    assert!((0.98..1.02).contains(&ratio), "{ratio}");
}
