//! The flags of `render`, the search for fonts, and bad input.

use dvitrip::format::Format;
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op};
use dvitrip_driver::font::{gf, pk, pxl, vf};

use crate::support::{FONT, Folder, INCH, Ran, differing, document, document_in, inks, special};

const TEXT: &[Op<'static>] = &[Op::Down(Units(INCH)), Op::Set(65), Op::Set(66)];

fn five_pages() -> Folder {
    Folder::with(&document(&[TEXT; 5]))
}

fn page_numbers(trace: &Ran) -> Vec<i64> {
    trace.marks("page").iter().map(|page| page["counts"][0].as_i64().unwrap()).collect()
}

#[test]
fn flags_choose_and_order_pages() {
    let dir = five_pages();
    for (flags, expected) in [
        ("", &[1, 2, 3, 4, 5][..]),
        ("--pages 2-", &[2, 3, 4, 5]),
        ("--pages -2,4", &[1, 2, 4]),
        ("--pages 3-4,1 --pages 3", &[1, 3, 4]),
        ("--start *.*.0", &[2, 3, 4, 5]),
        ("--start 3.*.-1 --max-pages 2", &[3, 4]),
        ("--start 2 --max-pages 3 --reverse", &[4, 3, 2]),
        ("--reverse --forward --max-pages 2", &[1, 2]),
        ("--pages 4- --copies 2", &[4, 4, 5, 5]),
    ] {
        assert_eq!(
            page_numbers(&dir.render(&format!("--to trace {flags}")).ok()),
            expected,
            "{flags}"
        );
    }
}

#[test]
fn flags_that_make_no_sense_give_status_2_and_no_file() {
    let dir = five_pages();
    for (flags, words) in [
        ("--to pcl --pages 6-", "no page of the document matches"),
        ("--to pcl --start 9", "no page of the document matches"),
        ("--to pcl --pages 0", "from 1"),
        ("--to pcl --pages 3-1", "--reverse"),
        ("--to pcl --start 1..2", "1.*.-5"),
        ("--to pcl --copies 0", "from 1 to 32767"),
        ("--to pcl --dpi 400", "300 or 600 dpi"),
        ("--to ljplus --dpi 600", "prints at 300 dpi"),
        ("--to pbm --dpi 100000", "beyond the limit"),
        ("--to pcl --paper b9", "210mm,297mm"),
        ("--to pcl --fonts nowhere", "nowhere"),
        ("--to pcl --troff-fonts here", "--to troff"),
        ("--to png", "%d"),
    ] {
        dir.render(&format!("{flags} -o out")).ends(2, words);
        assert_eq!(dir.path("").read_dir().unwrap().count(), 2, "{flags}");
    }
    dir.render("--to pcl -o ./doc.dvi").ends(2, "would replace the input");
    dir.render("--to pcl -o nowhere/out").ends(2, "cannot write nowhere/out");
    dir.render("--to png -o nowhere/%d.png").ends(2, "cannot write nowhere/");
    dir.run("dvitrip render none.dvi --to pcl -o out").ends(2, "cannot read none.dvi");
}

#[test]
fn an_image_is_named_by_its_place_in_the_file() {
    let dir = five_pages();
    dir.render("--to png --pages 2,5 --reverse -o p%d-%03d.png").ok();
    let whole = inks(Format::Pbm, &dir.render("--to pbm").ok().out);
    assert!(whole.len() == 5 && whole[0].count() > 0);
    for name in ["p2-002.png", "p5-005.png"] {
        assert!(inks(Format::Png, &dir.read(name)) == whole[..1]);
    }
    assert_eq!(dir.path("").read_dir().unwrap().count(), 4);
}

/// A rule of 0.1 in by 0.2 in, one inch right of the origin.
const BLOCK: [Op<'static>; 2] = [
    Op::Right(Units(INCH)),
    Op::PutRule { height: Units(INCH / 5 - 9), width: Units(INCH / 10 - 9) },
];

/// The size of the only page, its first black pixel, and the number of them.
fn block(dir: &Folder, format: Format, flags: &str) -> ([i64; 2], [i64; 2], u64) {
    let page =
        inks(format, &dir.render(&format!("--to {} {flags}", format.extensions[0])).ok().out)
            .remove(0);
    let [size, first] = [page.size(), page.pixels(0).next().unwrap()].map(|at| [at.x, at.y]);
    (size, first, page.count())
}

#[test]
fn paper_origin_and_magnification_hold_on_paper_and_in_images() {
    let dir = Folder::with(&document(&[&BLOCK]));
    for format in [Format::Pbm, Format::Png, Format::Pcl] {
        assert_eq!(block(&dir, format, ""), ([2550, 3300], [600, 241], 1800));
        assert_eq!(block(&dir, format, "--origin -200,100").1, [100, 41]);
        assert_eq!(block(&dir, format, "--mag 2000"), ([2550, 3300], [900, 181], 7200));
        assert_eq!(block(&dir, format, "--paper legal").0, [2550, 4200]);
    }
    assert_eq!(block(&dir, Format::Pbm, "--dpi 50"), ([425, 550], [100, 41], 50));
}

#[test]
fn the_papersize_special_holds_unless_a_flag_replaces_it() {
    let dir = Folder::with(&document(&[&[BLOCK[0], BLOCK[1], special("papersize=11in,612bp")]]));
    assert_eq!(block(&dir, Format::Pbm, ""), ([3300, 2550], [600, 241], 1800));
    assert_eq!(block(&dir, Format::Pbm, "--paper 5in,127mm").0, [1500, 1500]);
    // On a printer's upright sheet, the page's top left corner is at the bottom left.
    assert_eq!(block(&dir, Format::Pcl, ""), ([2550, 3300], [241, 3300 - 630], 1800));
}

#[test]
fn the_four_questions_do_what_their_flags_do() {
    let dir = five_pages();
    let command = "dvitrip render doc.dvi --fonts fonts --no-tex --to ljplus --interactive -o -";
    let asked = dir.answer(command, "two\n2.*\r\n0\n3\n4\n10, -20\n").ends(0, "(default=210,100)");
    assert_eq!(asked.err.matches("Starting page").count(), 2);
    assert!(asked.out.starts_with(b"\x1bE\x1b&l4X"));
    assert!(
        asked.out
            == dir.render("--to ljplus --start 2 --max-pages 3 --copies 4 --offset 10,-20").out
    );
    assert!(dir.answer(command, "\n").ok().out == dir.render("--to ljplus").out);
}

#[test]
fn other_kinds_of_file_are_named() {
    let good = document(&[TEXT]);
    let with_id = |id| [&[247, id], &good[2..]].concat();
    for (bytes, words) in [
        (Vec::new(), "the file is empty"),
        (b"%PDF-1.5\n".to_vec(), "a PDF file"),
        (with_id(5), "XDV"),
        (good[..9].to_vec(), "byte 9: the data ends here"),
    ] {
        let dir = Folder::with(&bytes);
        dir.render("--to pcl -o out").ends(1, words);
        assert!(!dir.path("out").exists());
        let lint = dir.run("dvitrip lint --no-tex doc.dvi");
        assert!(lint.status == 1 && lint.stdout().contains(words), "{}", lint.stdout());
    }
}

#[test]
fn pages_before_a_cut_are_rendered_but_replace_nothing() {
    let whole = document(&[TEXT; 5]);
    let fourth_eop = whole.iter().enumerate().filter(|(_, byte)| **byte == 140).nth(3).unwrap().0;
    let dir = Folder::with(&whole[..fourth_eop]);
    let words = format!("doc.dvi: byte {fourth_eop}, page 4: the data ends here");
    assert_eq!(page_numbers(&dir.render("--to trace").ends(1, &words)), [1, 2, 3]);
    assert_eq!(page_numbers(&dir.render("--to trace --reverse").ends(1, &words)), [3, 2, 1]);
    dir.render("--to pcl -o new").ends(1, &words);
    assert_eq!(inks(Format::Pcl, &dir.read("new")).len(), 3);
    dir.write("old", "whole");
    dir.render("--to pcl -o old").ends(1, "old.partial");
    assert_eq!((dir.read("old"), dir.read("old.partial")), (b"whole".to_vec(), dir.read("new")));
}

/// A folder whose only font files are these.
fn with_fonts(dvi: &[u8], files: &[(&str, &[u8])]) -> Folder {
    let dir = Folder::new();
    dir.write("doc.dvi", dvi);
    files.iter().for_each(|(name, bytes)| dir.write(&format!("fonts/{name}"), bytes));
    dir
}

const METRICS: (&str, &[u8]) = ("noisea.tfm", include_bytes!("../../../golden/dviplus/noisea.tfm"));
const PXL: &[u8] = include_bytes!("../../../golden/dviplus/Mag1500/noisea.PXL");

#[test]
fn each_form_and_name_of_a_font_gives_the_same_page() {
    let (dvi, font) = (document(&[TEXT]), pxl::parse(PXL).unwrap());
    let packed = pk::write(&font, &pk::Style::default()).unwrap();
    let generic = gf::write(&font, &gf::Style::default()).unwrap();
    let from_rte =
        |bytes: &[u8]| [&(bytes.len() as u32 / 4).to_be_bytes(), bytes, &[0; 8]].concat();
    let expected = Folder::with(&dvi).render("--to pbm").ok().out;
    for (dvi, file) in [
        (&dvi, ("noisea.300pk", &packed[..])),
        (&dvi, ("dpi300/noisea.pk", &packed)),
        (&dvi, ("noisea.300gf", &generic)),
        (&dvi, ("noisea.1500pxl", PXL)),
        (&from_rte(&dvi), ("Mag1500/noisea.PXL", &from_rte(PXL))),
    ] {
        let dir = with_fonts(dvi, &[file]);
        let ran = dir.render("--to pbm").ok();
        assert!(ran.out == expected && ran.err.is_empty(), "{}: {}", file.0, ran.err);
        // There is no TFM file, so the widths come from this one.
        assert_eq!(dir.render("--to trace --rounding dvitype").ok().marks("glyph").len(), 2);
    }
}

#[test]
fn a_font_serves_within_a_fifth_of_a_percent() {
    for (size, serves) in [(656_660, true), (654_060, true), (659_000, false), (652_000, false)] {
        let dir = Folder::with(&document_in(FontDef { size: Units(size), ..FONT }, &[TEXT]));
        let ran = dir.render("--to pbm").ok();
        assert_eq!(
            (ran.err.is_empty(), inks(Format::Pbm, &ran.out)[0].count() > 0),
            (serves, serves)
        );
    }
}

#[test]
fn a_missing_font_or_glyph_warns_once_and_keeps_its_width() {
    let dvi = document(&[&[Op::Set(66), Op::Set(66), Op::Set(65)][..]; 2]);
    let last = |dir: &Folder| dir.render("--to trace --rounding exact").ok().marks("glyph").pop();
    let mut font = pxl::parse(PXL).unwrap();
    font.glyphs.remove(&66);
    let lacking = pxl::write(&font).unwrap();
    for (files, words) in [
        (&[METRICS][..], "font `noisea` was not found at 300 dpi"),
        (&[METRICS, ("noisea.1500pxl", &lacking)], "font `noisea` has no character 66"),
    ] {
        let dir = with_fonts(&dvi, files);
        assert_eq!(dir.render("--to pcl").ends(0, words).err.lines().count(), 1);
        assert_eq!(last(&dir), last(&Folder::with(&dvi)));
    }
}

#[test]
fn a_wrong_checksum_warns_and_a_broken_font_is_an_error() {
    let mut font = pxl::parse(PXL).unwrap();
    font.checksum = 7;
    let (dvi, file) =
        (document_in(FontDef { checksum: 8, ..FONT }, &[TEXT]), pxl::write(&font).unwrap());
    let ran = with_fonts(&dvi, &[("noisea.1500pxl", &file)]).render("--to pbm").ends(0, "checksum");
    let expected = inks(Format::Pbm, &Folder::with(&dvi).render("--to pbm").out);
    assert_eq!(differing(&inks(Format::Pbm, &ran.out)[0], &expected[0]), 0);
    let broken = with_fonts(&dvi, &[METRICS, ("noisea.300pk", &[247, 89, 0, 1])]);
    broken.render("--to pbm").ends(1, "noisea.300pk: byte 4: the data ends here");
}

#[test]
fn a_virtual_font_that_is_made_of_itself_is_an_error() {
    let made_of = |name: &str| {
        let (mut font, one) = (vf::VirtualFont::default(), dvitrip_driver::FixWord(1 << 20));
        font.fonts.push(vf::LocalFont {
            name: name.into(),
            scale: one,
            design_size: one,
            ..Default::default()
        });
        font.packets.insert(65, vf::Packet { width: one, commands: vec![65] });
        vf::write(&font, &vf::Style::default())
    };
    let files = [("noisea.vf", &made_of("other")[..]), ("other.vf", &made_of("noisea"))];
    with_fonts(&document(&[TEXT]), &files)
        .render("--to trace")
        .ends(1, "is made of itself [vf.cycle]");
}

#[test]
fn a_small_file_cannot_ask_for_endless_painting() {
    let one = dvitrip_driver::FixWord(1 << 20);
    let mut font = vf::VirtualFont::default();
    let mut commands = Vec::new();
    (0..100).for_each(|_| {
        Op::PutRule { height: Units(15 << 20), width: Units(15 << 20) }.write(0, &mut commands)
    });
    font.packets.insert(65, vf::Packet { width: one, commands });
    let dvi = document_in(FontDef { size: Units(INCH), ..FONT }, &[&[Op::Put(65); 100]]);
    let dir = with_fonts(&dvi, &[("noisea.vf", &vf::write(&font, &vf::Style::default()))]);
    dir.render("--to trace").ends(1, "past its limit on expansion [dvi.limits]");

    let dir = Folder::with(&document(&[&[special("include PCL: mebibyte"); 300]]));
    dir.write("mebibyte", vec![b' '; 1 << 20]);
    dir.render("--to pcl").ends(2, "beyond the limit of 256 MiB");
}

#[test]
#[ignore = "needs TeX"]
fn mktexpk_makes_a_font_at_any_resolution_unless_told_not_to() {
    let dir = Folder::new();
    dir.write("doc.dvi", document_in(FontDef { name: b"cmr10", ..FONT }, &[TEXT]));
    let render = |flags: &str| {
        let mut command =
            dir.line(&format!("dvitrip render doc.dvi --to pbm --dpi 137 -o - {flags}"));
        let output = command
            .env("TEXMFVAR", dir.path("var"))
            .env("VARTEXFONTS", dir.path("var"))
            .output()
            .unwrap();
        (inks(Format::Pbm, &output.stdout)[0].count() > 0, output.stderr.is_empty())
    };
    let is_made = || dir.path("var/fonts/pk/ljfour/public/cm/cmr10.137pk").exists();
    assert_eq!((render("--no-mktexpk"), is_made()), ((true, true), false));
    assert_eq!((render(""), is_made()), ((true, true), true));
    assert_eq!(render("--no-mktexpk"), (true, true));
    assert_eq!(render("--no-tex"), (false, false));
    // kpsewhich would take hours to look for this one.
    assert_eq!(render("--mag 2147483647"), (false, false));
}
