//! XeTeX's and LuaTeX's glyphs, against their places in dvipdfmx's PDF.

use dvitrip::format::Format;

use super::source;
use crate::support::{Folder, read_with, shared};

const BP_PER_UNIT: f64 = 72.0 / 72.27 / 65536.0;
/// In big points, what dvipdfmx is off by with plain DVI: down, from one glyph of a line to the
/// next, and along a whole line.
const BOUNDS: [f64; 3] = [0.001, 0.03, 0.61];

/// Compares the glyphs of `doc.dvi` in their order, and returns their number.
fn agreeing_glyphs(dir: &Folder) -> usize {
    dir.run("xdvipdfmx -p letter -o doc.pdf doc.dvi").ok();
    let (pages, findings) = read_with(Format::Pdf, &dir.read("doc.pdf"), |_| {});
    assert_eq!(findings, []);
    let theirs = pages.iter().flat_map(|page| {
        let texts = page.marks.iter().filter(|mark| mark.drawing().is_some_and(|one| one.is_text));
        texts.map(|mark| mark.at.units.unwrap() * (page.unit.unwrap() * 72.0))
    });
    let ours = dir.run("dvitrip render doc.dvi --to trace -o -").ok().marks("glyph");
    let ours =
        ours.iter().map(|mark| ["h", "v"].map(|key| mark[key].as_f64().unwrap() * BP_PER_UNIT));
    assert_eq!(theirs.clone().count(), ours.len());
    // DVI's origin is an inch from the corner.
    let errors: Vec<_> =
        ours.zip(theirs).map(|([h, v], at)| [at.x - 72.0 - h, at.y - 72.0 - v, v]).collect();
    let worst = |all: &mut dyn Iterator<Item = f64>| all.map(f64::abs).fold(0.0, f64::max);
    let steps = errors.windows(2).filter(|pair| pair[0][2] == pair[1][2]);
    // The error starts afresh with each string of the PDF.
    let growth = steps.map(|pair| (pair[1][0].abs() - pair[0][0].abs()).max(0.0));
    let worst = [
        worst(&mut errors.iter().map(|error| error[1])),
        worst(&mut growth.into_iter()),
        worst(&mut errors.iter().map(|error| error[0])),
    ];
    println!("{} glyphs: {worst:?}", errors.len());
    assert!(worst.iter().zip(BOUNDS).all(|(&error, bound)| error <= bound), "{worst:?}");
    errors.len()
}

#[test]
#[ignore = "needs XeLaTeX, LuaLaTeX and xdvipdfmx"]
fn xetex_and_luatex_agree_with_dvipdfmx() {
    let dir = Folder::new();
    dir.typeset("dvilualatex", &source("opentype.tex"));
    assert!(agreeing_glyphs(&dir) > 800);
    dir.typeset("xelatex -no-pdf", &source("opentype.tex"));
    dir.take(&dir.path("doc.xdv"));
    assert!(agreeing_glyphs(&dir) > 800);
}

#[test]
#[ignore = "needs xdvipdfmx and the shared folder"]
fn recorded_reflected_text_agrees_with_dvipdfmx() {
    let dir = Folder::new();
    dir.take(&shared("samples/texlive/dvipdfm-x--reverse.dvi"));
    assert!(agreeing_glyphs(&dir) > 0);
}
