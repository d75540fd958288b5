//! The `ljplus` profile: DVIplus's bytes where it is right, and the right page where it is not.

use std::collections::BTreeSet;
use std::path::Path;

use dvitrip::format::Format;
use dvitrip::model::{Ink, Rect};
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::{pxl, tfm};
use regex::bytes::Regex;

use crate::dvitype::{Mark, listed};
use crate::support::{FONT, Folder, differing, files, inks, shared};

fn assert_recorded(dir: &Folder, recorded: &Path) {
    let name = recorded.file_name().unwrap().to_str().unwrap();
    dir.take(&recorded.with_file_name(format!("{}.dvi", name.split('.').next().unwrap())));
    let (ours, theirs) = (dir.render("--to ljplus").ok().out, std::fs::read(recorded).unwrap());
    let same = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    assert!(ours == theirs, "{name} differs from byte {same}");
}

#[test]
#[ignore = "needs the shared folder"]
fn recorded_real_documents_come_out_as_recorded() {
    let (dir, cases) = (Folder::with_oracle_fonts(), shared("oracles/dviplus/cases"));
    let whole =
        ["text.pcl", "pages.pcl", "deepchar.pcl", "fontsonpage.pcl"].map(|name| cases.join(name));
    for recorded in files(&cases, ".repaired.pcl").iter().chain(&whole) {
        assert_recorded(&dir, recorded);
    }
}

/// The pages of `doc.dvi`, last first: PXL glyphs and rules at DVItype's pixels, wherever a
/// LaserJet Plus can reach.
fn right_pages(dir: &Folder) -> Vec<Ink> {
    const ORIGIN: [i64; 2] = [75 + 210, 150 + 100];
    let mut fonts = dir.render("--to trace --rounding dvitype").marks("glyph").into_iter();
    let mut pages = Vec::new();
    for mark in listed(dir, 300) {
        let place = |[_, _, hh, vv]: [i64; 4]| [hh + ORIGIN[0], vv + ORIGIN[1]];
        match (mark, pages.first_mut()) {
            (Mark::Page, _) | (_, None) => pages.insert(0, Ink::new([2550, 3300])),
            (Mark::Rule(size, at), Some(page)) => {
                page.fill(Rect::at([place(at)[0], place(at)[1] - size[1] + 1], size), true);
            }
            (Mark::Glyph(code, at), Some(page)) => {
                let font = fonts.next().unwrap();
                let name = font["font"].as_str().unwrap();
                let design =
                    tfm::parse(&dir.read(&format!("fonts/{name}.tfm"))).unwrap().design_size;
                let wish = 1500.0 * font["size"].as_f64().unwrap() / 65536.0 / design.to_f64();
                let sizes = [1500, 1643, 1800, 2160, 2592, 3110, 3732, 4479].into_iter();
                let size =
                    sizes.min_by_key(|&size| ((f64::from(size) / wish).ln().abs() * 1e6) as u64);
                let file = dir.read(&format!("fonts/Mag{}/{name}.PXL", size.unwrap()));
                let glyph = &pxl::parse(&file).unwrap().glyphs[&(code as i32)];
                let corner =
                    [place(at)[0] - i64::from(glyph.hoff), place(at)[1] - i64::from(glyph.voff)];
                page.add(&Ink::from_bitmap(&glyph.bitmap), corner);
            }
        }
    }
    pages
}

fn looks_right(pcl: &[u8], right: &[Ink]) -> bool {
    let (reach, pages) = (Rect::at([75, 0], [2400, 3300]), inks(Format::Pcl, pcl));
    pages.len() == right.len()
        && pages.iter().zip(right).all(|(a, b)| differing(&a.crop(reach), &b.crop(reach)) == 0)
}

#[test]
#[ignore = "needs TeX and the shared folder"]
fn recorded_each_erratum_comes_out_right() {
    let font_height = Regex::new(r"(?s-u)\)s26W.{18}(..)").unwrap();
    // In DVIplus's own output, these show on no page, or only on some printers.
    let unseen = ["b_lru", "f_65536", "f_negid", "j_hdrovf", "k_magsnap", "l_missing", "m_nofont"];
    let cases = ["manyfonts", "bigchar", "offpage"]
        .map(|name| shared(&format!("oracles/dviplus/cases/{name}.dvi")));
    let dir = Folder::with_oracle_fonts();
    for path in files(&shared("oracles/dviplus/errata"), ".dvi").iter().chain(&cases) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        dir.take(path);
        let (right, ran) = (right_pages(&dir), dir.render("--to ljplus"));
        assert!(looks_right(&ran.out, &right), "{name}");
        if !unseen.contains(&name) && !cases.contains(path) {
            let faulty = std::fs::read(path.with_extension("pcl")).unwrap();
            assert!(!looks_right(&faulty, &right), "{name} shows no fault");
        }
        let ran = match name {
            "k_magsnap" => ran.ends(0, "wanted at 150.0 dpi, but is printed at 300.0 dpi"),
            "l_missing" => ran.ends(0, "has no character 90"),
            "m_nofont" => ran.ends(1, "before any font is selected"),
            _ => {
                assert_eq!((ran.status, &*ran.err), (0, ""), "{name}");
                ran
            }
        };
        let evicted = evictions(&ran.out);
        assert_eq!(evicted.is_empty(), !["b_lru", "manyfonts"].contains(&name), "{name}");
        assert!(name != "l_missing" || !ran.stdout().contains("d90E"), "the glyph is downloaded");
        if name == "j_hdrovf" {
            // 4 round(10 pt times 3732/1000 at 300 dpi), which overflows on the way in 32 bits.
            let header = font_height.captures(&ran.out).unwrap();
            assert_eq!(header[1], 620_u16.to_be_bytes());
        }
    }
}

/// The ids of the fonts that a job deletes. Each must be in the printer, which holds at most 20.
fn evictions(pcl: &[u8]) -> Vec<u32> {
    let (mut loaded, mut evicted) = (BTreeSet::new(), Vec::new());
    for command in Regex::new(r"\x1b\*c(\d+)(D\x1b\)s|d2F)").unwrap().captures_iter(pcl) {
        let id = std::str::from_utf8(&command[1]).unwrap().parse().unwrap();
        if command[2] == *b"d2F" {
            assert!(loaded.remove(&id), "font {id} is not in the printer");
            evicted.push(id);
        } else {
            assert!(
                id <= 32_767 && loaded.insert(id) && loaded.len() <= 20,
                "font {id} does not fit"
            );
        }
    }
    evicted
}

/// A document with one character from each of these fonts on each page.
fn in_fonts(pages: &[Vec<i32>]) -> Folder {
    let mut writer = Writer::new(Preamble::TEX);
    for number in 0..30 {
        writer.op(Op::FontDef(FontDef { number, ..FONT }));
    }
    for fonts in pages {
        writer.op(Op::Bop { counts: [0; 10], previous: 0 });
        for &number in fonts {
            writer.op(Op::Font(number)).op(Op::Down(Units(1_000_000))).op(Op::Put(65));
        }
        writer.op(Op::Eop);
    }
    Folder::with(&writer.finish())
}

#[test]
fn the_least_recently_used_font_makes_room() {
    let dir = in_fonts(&[(0..10).collect(), (10..20).collect(), vec![0, 2], vec![20, 21, 1]]);
    let ran = dir.render("--to ljplus --forward").ok();
    assert_eq!((evictions(&ran.out), &*ran.err), (vec![1, 3, 4], ""));
}

#[test]
fn more_than_16_fonts_on_a_page_warn_once_and_all_print() {
    assert_eq!(in_fonts(&[(0..16).collect()]).render("--to ljplus").ok().err, "");
    let dir = in_fonts(&[(0..17).collect(), (0..30).collect()]);
    let ran = dir.render("--to ljplus --forward").ok();
    assert_eq!(ran.err.matches("more than 16 fonts").count(), 1);
    let images = dir.render("--to pbm --rounding dvitype --origin 285,250").out;
    assert!(looks_right(&ran.out, &inks(Format::Pbm, &images)));
}

#[test]
fn each_erratum_names_cases_that_exist() {
    let id = regex::Regex::new(r"[a-z0-9]+/[a-z0-9-]+").unwrap();
    for erratum in dvitrip_spec::errata() {
        let known = |id: &str| dvitrip_corpus::cases().iter().any(|case| case.id == id);
        let named: Vec<_> = id.find_iter(&erratum.input).map(|id| id.as_str()).collect();
        assert!(!named.is_empty() && named.iter().all(|id| known(id)), "{}: {named:?}", erratum.id);
    }
}
