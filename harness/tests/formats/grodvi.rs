//! The troff writer and reader, against groff and grodvi.

use std::fs;
use std::path::Path;
use std::process::Command;

use dvitrip::format::Format;
use dvitrip::model::Page;
use dvitrip::outcome::Item;
use dvitrip_corpus::Dialect;
use dvitrip_driver::font::{FontSearch, FontSource};
use rayon::prelude::*;

use crate::support::{Folder, files, marks, shared};
use crate::writers::samples;

/// What a program prints, which must be no warning.
fn quietly(command: &mut Command) -> Result<Vec<u8>, String> {
    let output = command.output().unwrap();
    let is_quiet = output.status.success() && output.stderr.is_empty();
    if is_quiet { Ok(output.stdout) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
}

fn grodvi(dir: &Folder, file: &Path) -> Result<Vec<u8>, String> {
    quietly(Command::new("grodvi").arg("-F").arg(dir.path("")).arg(file))
}

/// Each page's glyphs: font and code, and then size, h and v in true points.
fn glyphs(pages: Vec<Page>) -> Vec<(usize, String, [f64; 3])> {
    let on_page = |(number, page): (usize, Page)| {
        page.marks.into_iter().filter_map(move |mark| {
            let (size, at) = (mark.glyph()?.size?, mark.at.units?);
            Some((
                number,
                Item::of(&mark).to_string(),
                [size, at.x, at.y].map(|n| n * page.unit.unwrap() * 72.27),
            ))
        })
    };
    pages.into_iter().enumerate().flat_map(on_page).collect()
}

/// The number of glyphs, and the furthest that one lies from its twin, in points.
fn furthest(ours: (Format, &[u8]), dvi: &[u8], fonts: &mut dyn FontSource) -> (usize, f64) {
    let [ours, theirs] =
        [ours, (Format::Dvi, dvi)].map(|(format, bytes)| glyphs(marks(format, bytes, fonts)));
    assert_eq!(ours.len(), theirs.len());
    let distances = ours.iter().zip(&theirs).flat_map(|(a, b)| {
        assert_eq!((a.0, &a.1), (b.0, &b.1));
        [0, 1, 2].map(|i| (a.2[i] - b.2[i]).abs())
    });
    (ours.len(), distances.fold(0.0, f64::max))
}

#[test]
#[ignore = "needs groff, TeX and DVITRIP_ORACLES"]
fn recorded_glyphs_return_from_grodvi_to_within_a_hundredth_of_a_point() {
    let folder = shared("oracles/dviplus/fonts");
    let mut fonts = FontSearch::new([folder.clone()]);
    for path in files(&shared("oracles/dviplus/cases"), ".dvi")
        .into_iter()
        .chain([shared("samples/pic/figure.dvi")])
    {
        let dir = Folder::new();
        fs::copy(&path, dir.path("doc.dvi")).unwrap();
        dir.ok(&format!(
            "render doc.dvi --to troff -o doc.troff --troff-fonts . --fonts '{}'",
            folder.display()
        ));
        let again = grodvi(&dir, &dir.path("doc.troff")).unwrap();
        let (count, distance) = furthest((Format::Dvi, &dir.read("doc.dvi")), &again, &mut fonts);
        println!("{}: {count} glyphs, within {distance:.4} pt", path.display());
        assert!(count > 0 && distance <= 0.01);
    }
}

#[test]
#[ignore = "needs groff"]
fn grodvi_returns_every_case_without_a_warning() {
    // grodvi writes TeX's own DVI, which has no way to name a native font.
    let is_native = |one: Dialect| one.implies(Dialect::Xdv) || one == Dialect::Luatex;
    let samples = samples().filter(|(_, sample)| !sample.dialects().any(is_native));
    let complaints = samples.filter_map(|(id, sample)| {
        let dir = Folder::with(&sample);
        dir.ok("render doc.dvi --to troff -o doc.troff --troff-fonts .");
        let again = match grodvi(&dir, &dir.path("doc.troff")) {
            Ok(again) => again,
            Err(complaint) => return Some(format!("{id}: {complaint}")),
        };
        let (_, distance) = furthest((Format::Dvi, &sample.bytes), &again, &mut &sample.fonts);
        (distance > 0.01).then(|| format!("{id}: a glyph is {distance} pt away\n"))
    });
    let complaints: String = complaints.collect();
    assert!(complaints.is_empty(), "{complaints}");
}

fn assert_placed_as_by_grodvi(troff: &[u8], at_least: usize) {
    let dir = Folder::new();
    dir.write("page.troff", troff);
    let dvi = grodvi(&dir, &dir.path("page.troff")).unwrap();
    let (count, distance) =
        furthest((Format::Troff, troff), &dvi, &mut FontSearch::new([]).with_tex(false));
    println!("{count} glyphs, within {distance:.4} pt");
    assert!(count >= at_least && distance <= 0.02);
}

#[test]
#[ignore = "needs groff, TeX and DVITRIP_ORACLES"]
fn recorded_glyphs_of_a_pic_page_are_placed_as_grodvi_does() {
    assert_placed_as_by_grodvi(&fs::read(shared("samples/pic/page.troff")).unwrap(), 50);
}

#[test]
#[ignore = "needs groff, TeX and DVITRIP_ORACLES"]
fn recorded_glyphs_of_a_manual_page_are_placed_as_grodvi_does() {
    // The copy of Radiance's metafile(5) has two lines of a table around each of its own.
    let copy = fs::read_to_string(shared("sources/metafile.txt")).unwrap();
    let dir = Folder::new();
    dir.write(
        "metafile.5",
        copy.lines()
            .filter(|line| !line.starts_with('|'))
            .map(|line| line.trim_end_matches('|').to_owned() + "\n")
            .collect::<String>(),
    );
    let typeset = |device: &str| {
        quietly(
            Command::new("groff").args(["-man", "-Z", "-T", device]).arg(dir.path("metafile.5")),
        )
        .unwrap()
    };
    assert_placed_as_by_grodvi(&typeset("dvi"), 7000);
    for device in ["ps", "ascii", "utf8"] {
        dir.write("other.troff", typeset(device));
        assert_eq!(dir.ok("lint other.troff"), "other.troff: valid\n", "{device}");
    }
}
