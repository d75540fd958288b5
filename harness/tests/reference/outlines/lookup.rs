//! Which line holds for a font, where its files are, and when it is painted.

use std::sync::{Arc, Mutex};

use dvitrip::format::Format;
use dvitrip_corpus::type1::Program;
use dvitrip_driver::dvi::{FontDef, Op};
use dvitrip_driver::font::vf::{self, LocalFont, VirtualFont};
use dvitrip_driver::font::{FontSearch, FontSource, Making, OutlineUse, pk};
use dvitrip_driver::{FixWord, Units};

use super::{FLAT, bounds, listed, mapped, problems, request, sound};
use crate::support::{FONT, Folder, document_in, inks};

#[test]
fn the_first_line_that_leads_to_a_program_holds() {
    let dir = mapped("bare\nlost <lost.pfb\nown none boxes -s 1\nown none boxes -s 2\n");
    dir.write("fonts/second.map", "own none boxes -s 3\nlost <boxes.pfb\nbare <boxes.pfb");
    dir.write("fonts/texfonts.map", "boxes other\n");
    assert_eq!((sound(&dir, "own").slant, sound(&dir, "area/own").slant), (1.0, 1.0));
    assert_eq!(sound(&dir, "bare").glyphs.len(), 2);
    let files = listed(&dir, "lost");
    let cause = "font `lost` needs `lost.pfb`, which was not found [map.lookup]";
    assert_eq!(problems(&dir, &files), [format!("Warning own.map: line 2: {cause}")]);
    assert!(files.outlines.is_some());
    let unmapped = listed(&dir, "boxes");
    assert!(unmapped.outlines.is_none() && unmapped.problems.is_empty());
}

#[test]
fn a_resident_font_is_drawn_from_the_program_that_another_line_names() {
    let dir = mapped("own Times \"1 SlantFont\" <swapped.enc\nnarrow Narrow\nlost Optima\n");
    dir.write("fonts/printer.map", "ptmr Times\nphvn Narrow\n");
    dir.write("fonts/urw.map", "ptmr Boxes <boxes.pfb\nphvn \".5 ExtendFont\" <boxes.pfb\n");
    let font = sound(&dir, "own");
    assert_eq!(
        (bounds(&font, 0), font.names.join(" ")),
        ([100, 0, 1000, 700], "Times Boxes".into())
    );
    assert_eq!(sound(&dir, "phvn").extension, 0.5);
    // The program of `phvn` is not the font Narrow until it is narrowed.
    for (font, line, name) in [("narrow", 2, "Narrow"), ("lost", 3, "Optima")] {
        let cause =
            format!("font `{font}` is the resident font `{name}`, for which no map has a file");
        let expected = format!("Warning own.map: line {line}: {cause} [map.lookup]");
        assert_eq!(problems(&dir, &listed(&dir, font)), [expected]);
    }
}

#[test]
fn a_map_leads_below_a_folder_and_never_out_of_it() {
    let dir = Folder::named("plain");
    let outside = dir.path("flat.pfb").display().to_string();
    dir.write("fonts/own.map", format!("below <sub/flat.pfb\nup <../flat.pfb\nfar <{outside}\n"));
    for path in ["fonts/sub/flat.pfb", "flat.pfb"] {
        dir.write(path, Program::new("Flat").glyph("A", FLAT).pfb());
    }
    assert_eq!(sound(&dir, "below").line, "Flat <flat.pfb");
    for font in ["up", "far"] {
        let files = listed(&dir, font);
        assert!(files.outlines.is_none() && files.problems[0].message.ends_with("was not found"));
    }
}

#[test]
fn outlines_are_handed_on_when_asked_for_and_never_replace_bitmaps() {
    let line = " <swapped.enc <boxes.pfb\n";
    let dir = mapped(["own", "bitmaps", "virtual"].map(|font| font.to_owned() + line).concat());
    dir.write_font("fonts/bitmaps");
    dir.write("fonts/virtual.vf", vf::write(&VirtualFont::default(), &Default::default()));
    let mut search = FontSearch::new([dir.path("fonts")]);
    let bitmaps = search.find(&request("bitmaps", Some(300.0), OutlineUse::LastResort));
    let own_files = ["fonts/boxes.pfb", "fonts/swapped.enc"].map(|name| dir.path(name));
    for outlines in [OutlineUse::LastResort, OutlineUse::Listed, OutlineUse::Painted] {
        let is_listed = outlines != OutlineUse::LastResort;
        let mut find = |font, resolution| search.find(&request(font, resolution, outlines));
        let painted = find("own", Some(300.0));
        assert_eq!((painted.outlines.is_some(), &painted.paths[..]), (is_listed, &own_files[..]));
        assert!(Arc::ptr_eq(&painted.raster.unwrap(), &find("own", Some(300.2)).raster.unwrap()));
        let bare = find("own", None);
        assert_eq!((bare.outlines.is_some(), bare.raster), (is_listed, None));
        let both = find("bitmaps", Some(300.0));
        assert_eq!((both.outlines.is_some(), &both.raster), (is_listed, &bitmaps.raster));
        assert_eq!(own_files.iter().all(|path| both.paths.contains(path)), is_listed);
        assert!(find("virtual", Some(300.0)).outlines.is_none());
    }
}

#[test]
fn no_map_is_read_for_a_font_that_has_bitmaps() {
    let dir = mapped("own Boxes <\n");
    dir.write_font("fonts/own");
    let mut search = FontSearch::new([dir.path("fonts")]);
    assert_eq!(search.find(&request("own", Some(300.0), OutlineUse::LastResort)).problems, []);
    assert_eq!(search.find(&request("own", Some(600.0), OutlineUse::LastResort)).problems.len(), 1);
}

/// The document has two `A`s of a font with no TFM file, at 24 pt. Each is 20 by 70 pixels.
fn two_boxes(dir: &Folder, name: &str) {
    let (size, design_size) = (Units(24 << 16), Units(12 << 16));
    let font = FontDef { name: name.as_bytes(), size, design_size, ..FONT };
    dir.write("doc.dvi", document_in(font, &[&[Op::Set(65), Op::Set(65)]]));
}

#[test]
fn each_bitmap_device_paints_outlines_at_the_documents_size() {
    let dir = mapped("own <boxes.pfb");
    dir.write("fonts/texfonts.map", "own other");
    for name in ["own", "other"] {
        two_boxes(&dir, name);
        for (device, format) in [("pbm", Format::Pbm), ("png", Format::Png), ("pcl", Format::Pcl)] {
            let ran = dir.render(&format!("--to {device}")).ok();
            let ink = &inks(format, &ran.out)[0];
            assert_eq!((ink.count(), &*ran.err), (2 * 20 * 70, ""), "{device}");
            // They stand on the row of the origin, 50 pixels apart.
            let corners = [(310, 300), (329, 231), (360, 300), (379, 231)];
            assert!(corners.iter().all(|&(x, y)| ink.get(x, y)), "{device}");
        }
    }
    dir.render("--to meta -o doc.met").ok();
    dir.run("dvitrip diff doc.dvi doc.met --fonts fonts --no-tex").ok();
    dir.render("--to pbm --mag 900000")
        .ends(1, "font `other` is not painted at 540000 dpi: a glyph");
}

#[test]
fn bitmaps_that_ps2pk_made_at_the_wrong_size_are_passed_over() {
    let dir = mapped("own <boxes.pfb");
    dir.write_font("real");
    dir.write("fonts/own.tfm", dir.read("real.tfm"));
    let outlines = sound(&dir, "own");
    for (points, folder, is_used) in
        [(10.0, "modeless", true), (8.0, "modeless", false), (8.0, "cx", true)]
    {
        let raster = outlines.raster(None, FixWord::from_f64(points), 300.0).unwrap();
        dir.write(
            &format!("{folder}/own.300pk"),
            pk::write(&raster, &pk::Style::default()).unwrap(),
        );
        let mut search = FontSearch::new([dir.path(folder), dir.path("fonts")]);
        let files = search.find(&request("own", Some(300.0), OutlineUse::LastResort));
        assert_eq!(files.raster.unwrap().design_size.to_f64(), if is_used { points } else { 10.0 });
        let words = "is passed over: it was made at 8.00 pt for a font of 10.00 pt";
        assert_eq!(files.problems.iter().any(|p| p.message.starts_with(words)), !is_used);
    }
}

#[test]
fn a_watcher_hears_of_each_font_that_is_made_and_of_how_many_there_are() {
    static HEARD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    fn watcher(Making { name, resolution, done, total }: Making<'_>, work: &mut dyn FnMut()) {
        HEARD.lock().unwrap().push(format!("{name} {resolution} {done}/{total}"));
        work();
    }
    let dir = mapped("own <boxes.pfb\ninner <boxes.pfb");
    dir.write_font("fonts/bitmaps");
    let (scale, design_size) = (FixWord::from_f64(2.0), FixWord::from_f64(10.0));
    let mut outer = VirtualFont::default();
    outer.design_size = design_size;
    outer.fonts.push(LocalFont {
        name: "inner".into(),
        scale,
        design_size,
        ..LocalFont::default()
    });
    dir.write("fonts/outer.vf", vf::write(&outer, &Default::default()));
    let mut search = FontSearch::new([dir.path("fonts")]).with_watcher(watcher);
    let at = |font, dpi| request(font, Some(dpi), OutlineUse::LastResort);
    search.expect(&[at("own", 300.0), at("bitmaps", 300.0), at("outer", 300.0)]);
    for (font, dpi) in [("own", 300.0), ("bitmaps", 300.0), ("own", 300.0), ("inner", 600.0)] {
        assert!(search.find(&at(font, dpi)).raster.is_some());
    }
    assert_eq!(*HEARD.lock().unwrap(), ["own 300 0/2", "inner 600 1/2"]);
}
