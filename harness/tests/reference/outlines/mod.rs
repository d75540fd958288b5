//! Outline fonts: maps, encodings and Type 1 programs, the search for them, and their painting.

mod encodings;
mod in_tex;
mod lookup;
mod maps;
mod paint;
mod peers;
mod programs;

use std::sync::Arc;

use dvitrip_corpus::type1::Program;
use dvitrip_driver::font::{
    FontFiles, FontRequest, FontSearch, FontSource, OutlineFont, OutlineUse,
};
use dvitrip_driver::lint::{Format, lint};
use kurbo::Shape;

use crate::support::{Folder, Ran};

/// A box from (100, 0) to (300, 700), in a glyph that is 500 wide.
const TALL: &str = "100 500 hsbw 0 hmoveto 200 hlineto 700 vlineto -200 hlineto closepath endchar";
/// A box from (50, 200) to (450, 300), in a glyph that is 600 wide.
const FLAT: &str = "50 600 hsbw 200 vmoveto 400 hlineto 100 vlineto -400 hlineto closepath endchar";

fn boxes() -> Program {
    Program::new("Boxes").glyph(".notdef", TALL).glyph("A", TALL).glyph("B", FLAT)
}

/// An encoding in which codes 0 and 255 are `A`, 65 is `B`, and 66 is a glyph that no font has.
fn swapped() -> String {
    let name = |code| match code {
        0 | 255 => "/A\n",
        65 => "/B\n",
        66 => "/absent\n",
        _ => "/.notdef\n",
    };
    format!("% Ours\n/Swapped [\n{}] def\n", (0..256).map(name).collect::<String>())
}

/// A folder whose `fonts` has this map, `boxes.pfb` and `swapped.enc`.
fn mapped(map: impl AsRef<[u8]>) -> Folder {
    let dir = Folder::new();
    dir.write("fonts/own.map", map);
    dir.write("fonts/boxes.pfb", boxes().pfb());
    dir.write("fonts/swapped.enc", swapped());
    dir
}

fn request(font: &str, resolution: Option<f64>, outlines: OutlineUse) -> FontRequest {
    let mut request = FontRequest::new(font, 300, resolution);
    request.outlines = outlines;
    request
}

/// What `fonts` has of a font, with its outlines.
fn listed(dir: &Folder, font: &str) -> FontFiles {
    FontSearch::new([dir.path("fonts")]).find(&request(font, None, OutlineUse::Listed))
}

/// The outlines of a font with which nothing is wrong.
#[track_caller]
fn sound(dir: &Folder, font: &str) -> Arc<OutlineFont> {
    let files = listed(dir, font);
    assert_eq!(files.problems, []);
    files.outlines.expect("the font has outlines")
}

/// The problems of a font, with file names that start at `fonts`.
fn problems(dir: &Folder, files: &FontFiles) -> Vec<String> {
    let folder = dir.path("fonts/").display().to_string();
    let brief =
        |p: &dvitrip_driver::Diagnostic| format!("{:?} {p}", p.severity).replace(&folder, "");
    files.problems.iter().map(brief).collect()
}

fn linted(bytes: impl AsRef<[u8]>, format: Format) -> Vec<String> {
    let findings = lint(bytes.as_ref(), format, &mut FontSearch::new([]));
    findings.iter().map(|finding| format!("{:?} {finding}", finding.severity)).collect()
}

/// A glyph's left, bottom, right and top, in thousandths of an em.
fn bounds(font: &OutlineFont, code: u8) -> [i32; 4] {
    let frame = font.glyphs[&code.into()].path.bounding_box();
    [frame.x0, frame.y0, frame.x1, frame.y1].map(|edge| (edge * 1000.0).round() as i32)
}

/// Runs a command for which TeX's cache of fonts is the folder's `var`.
fn with_cache(dir: &Folder, line: &str) -> Ran {
    Ran::new(dir.line(line).env("TEXMFVAR", dir.path("var")), "")
}
