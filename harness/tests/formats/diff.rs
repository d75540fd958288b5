//! `dvitrip diff`.

use std::fs;

use dvitrip::format::Format;
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{File, Op, Preamble, Writer};
use rayon::prelude::*;

use crate::support::{Folder, case, files, images, shared};

/// Each format, with the name of its output and the flags that `diff` needs for it.
const FORMATS: [(&str, &str, &str); 9] = [
    ("pcl", "out.pcl", ""),
    ("ljplus", "out.lj", "--ljplus"),
    ("ljplus", "out.lj", "--rounding dvitype --origin 285,250 --reverse"),
    ("troff", "out.troff", ""),
    ("meta", "out.mta", ""),
    ("meta-text", "out.met", ""),
    ("png", "out-%02d.png", ""),
    ("pbm", "out.pbm", ""),
    ("trace", "out.jsonl", ""),
];

/// Just under a pixel at 300 dpi.
const PIXEL: i32 = 15_787;

/// A folder with `doc.dvi`: two pages of `A`, `B`, `C` and a rule, 100 pixels apart. `other.dvi` has
/// `changed` in place of the second page's `B`.
fn dir(changed: &[Op<'_>]) -> Folder {
    let sample = case("basic/glyph");
    let dir = Folder::with(&sample);
    let defined = File::open(&sample.bytes)
        .unwrap()
        .commands()
        .flatten()
        .find_map(|(.., op)| if let Op::FontDef(def) = op { Some(def) } else { None });
    let rule = Op::PutRule { height: Units(5 * PIXEL), width: Units(40 * PIXEL) };
    for (name, last) in [("doc.dvi", &[Op::Put(66)][..]), ("other.dvi", changed)] {
        let mut writer = Writer::new(Preamble::TEX);
        writer.op(Op::FontDef(defined.unwrap()));
        for middle in [&[Op::Put(66)], last] {
            writer
                .op(Op::Bop { counts: [0; 10], previous: -1 })
                .op(Op::Font(defined.unwrap().number));
            for ops in [&[Op::Put(65)], middle, &[Op::Put(67)], &[rule]] {
                writer.op(Op::Right(Units(100 * PIXEL))).op(Op::Push);
                ops.iter().fold(&mut writer, |writer, op| writer.op(*op)).op(Op::Pop);
            }
            writer.op(Op::Eop);
        }
        dir.write(name, writer.finish());
    }
    dir
}

/// What `diff` says of `doc.dvi` and each rendering of `other.dvi`, and of the two DVI files.
fn for_each_format(changed: &[Op<'_>], check: impl Fn(&str, i32, &str) + Sync) {
    FORMATS.par_iter().for_each(|(format, out, flags)| {
        let dir = dir(changed);
        dir.ok(&format!("render other.dvi --to {format} -o {out}"));
        let (status, text) = dir.run(&format!("diff doc.dvi {out} {flags}"));
        check(format, status, &text);
    });
    let (status, text) = dir(changed).run("diff doc.dvi other.dvi");
    check("dvi", status, &text);
}

#[test]
fn a_document_equals_its_rendering_in_each_format() {
    for_each_format(&[Op::Put(66)], |format, status, text| {
        assert!(status == 0 && text.ends_with("print the same 2 page(s)\n"), "{format}: {text}")
    });
}

#[test]
fn a_glyph_that_has_moved_by_one_pixel_is_named_in_each_format() {
    for (step, words) in
        [(Op::Right(Units(PIXEL)), "px right\n"), (Op::Down(Units(-PIXEL)), "px up\n")]
    {
        for_each_format(&[step, Op::Put(66)], |format, status, text| {
            let place = if format == "ljplus" {
                "page 1: 1 difference(s)"
            } else {
                "page 2: 1 difference(s)"
            };
            let parts = [place, "moved: glyph 66 of ", words, "1 of 2 page(s) differ"];
            assert!(
                status == 1 && parts.iter().all(|part| text.contains(part)),
                "{format}: {text}"
            );
            assert!(format == "troff" || text.contains(", 1 px"), "{format}: {text}");
        });
    }
}

#[test]
fn missing_and_extra_marks_are_told_apart() {
    for_each_format(&[], |format, status, text| {
        assert!(
            status == 1 && text.contains("1 difference(s)\n  missing: glyph 66"),
            "{format}: {text}"
        )
    });
    for_each_format(
        &[Op::Put(66), Op::Down(Units(90 * PIXEL)), Op::Put(68)],
        |format, status, text| {
            assert!(status == 1 && text.contains("1 difference(s)\n  extra: "), "{format}: {text}");
        },
    );
}

#[test]
fn any_two_renderings_are_equal_until_a_glyph_moves() {
    let dir = dir(&[Op::Right(Units(9 * PIXEL)), Op::Put(66)]);
    let formats = ["pcl", "troff", "meta", "pbm", "trace"];
    for format in formats {
        dir.ok(&format!("render doc.dvi --to {format} -o doc.{format}"));
        dir.ok(&format!("render other.dvi --to {format} -o other.{format}"));
    }
    formats.par_iter().for_each(|a| {
        for b in formats {
            dir.ok(&format!("diff doc.{a} doc.{b}"));
            dir.fails(&format!("diff doc.{a} other.{b}"), 1, "1 difference(s)\n  moved: ");
            dir.ok(&format!("diff doc.{a} other.{b} --tolerance 10"));
        }
    });
}

#[test]
fn troff_is_compared_within_its_own_unit() {
    // A unit of troff is 82 of TeX's.
    let dir = dir(&[Op::Right(Units(250)), Op::Put(66)]);
    dir.ok("render other.dvi --to troff -o other.troff");
    dir.fails("diff doc.dvi other.troff", 1, "moved: glyph 66");
    dir.ok("diff doc.dvi other.dvi");
}

#[test]
fn two_encodings_of_one_page_are_equal() {
    let dir = dir(&[Op::Put(66), Op::Put(66)]);
    dir.ok("diff doc.dvi other.dvi");
    dir.write("a.pcl", "\x1bE\x1b*p10x10Y\x1b*c8a2b0P");
    dir.write("b.pcl", b"\x1b*t300R\x1b*p10x10Y\x1b*r1A\x1b*b1W\xff\x1b*b1W\xff\x0c");
    dir.ok("diff a.pcl b.pcl");
    let rule = |hh, width| {
        format!(
            "{{\"kind\":\"rule\",\"hh\":{hh},\"vv\":0,\"pixel_width\":{width},\"pixel_height\":2}}\n"
        )
    };
    dir.write("whole", format!("{{\"kind\":\"page\"}}\n{}", rule(0, 9)));
    dir.write("halves", format!("{{\"kind\":\"page\"}}\n{}{}", rule(4, 5), rule(0, 4)));
    dir.write("longer", format!("{{\"kind\":\"page\"}}\n{}", rule(0, 10)));
    dir.ok("diff whole halves");
    dir.fails(
        "diff whole longer",
        1,
        "changed: a rule of 9 by 2 px at (300, 300) became a rule of 10 by 2 px",
    );
}

#[test]
fn figures_colours_and_backgrounds_count() {
    let specials = |texts: &[&'static str]| {
        texts
            .iter()
            .map(|text| Op::Special(text.as_bytes()))
            .chain([Op::Put(66)])
            .collect::<Vec<_>>()
    };
    let is_different = |format: &str, status, text: &str| assert!(status == 1, "{format}: {text}");
    for_each_format(&specials(&["pn 8", "pa 0 100", "pa 300 400", "fp"]), is_different);
    for_each_format(&specials(&["color rgb 1 0 0"]), is_different);
    dir(&specials(&["background rgb 1 1 0"])).fails(
        "diff doc.dvi other.dvi",
        1,
        "the background at (0, 0) became #ffff00",
    );
}

#[test]
fn the_picture_shows_the_first_file_in_blue_and_the_second_in_red() {
    let dir = dir(&[Op::Down(Units(200 * PIXEL)), Op::Put(66)]);
    dir.fails("diff doc.dvi other.dvi -o page-%d.png", 1, "200 px down");
    assert!(!dir.path("page-1.png").exists());
    let picture = images(Format::Png, &dir.read("page-2.png"), |_| {}).remove(0);
    let rows_of = |color| {
        (0..3300).filter(|&y| (490..560).any(|x| picture.color(x, y) == color)).collect::<Vec<_>>()
    };
    let (blue, red) = (rows_of([0, 90, 220]), rows_of([220, 30, 30]));
    assert!(!blue.is_empty() && blue.iter().map(|y| y + 200).eq(red));
    dir.fails("diff doc.dvi page-2.png -o ./page-2.png", 2, "would replace the input");
}

#[test]
fn the_resolution_comes_from_the_file_and_a_missing_page_counts() {
    let dir = Folder::with(&dvitrip_corpus::cases()[0].build(600));
    dir.ok("render doc.dvi --to pcl --dpi 600 -o doc.pcl");
    dir.ok("render doc.dvi --to png --dpi 600 -o doc.png");
    dir.ok("diff doc.dvi doc.png");
    dir.ok("diff doc.pcl doc.dvi");
    dir.write("twice.pcl", dir.read("doc.pcl").repeat(2));
    dir.fails("diff doc.pcl twice.pcl", 1, "doc.pcl has 1 page(s), and twice.pcl has 2");
}

#[test]
fn a_picture_at_another_resolution_gets_a_hint() {
    let dir = Folder::with(&dvitrip_corpus::cases()[0].build(300));
    dir.write_fonts(".", &dvitrip_corpus::cases()[0].build(150));
    dir.ok("render doc.dvi --to png --dpi 150 -o stated.png");
    let mut bare = dir.read("stated.png");
    let chunk = bare.windows(4).position(|name| name == b"pHYs").unwrap();
    bare.drain(chunk - 4..chunk + 17);
    dir.write("bare.png", bare);
    for line in ["diff doc.dvi stated.png --dpi 300", "diff doc.dvi bare.png"] {
        dir.fails(line, 1, "looks drawn at 150 dpi, but was compared at 300: try --dpi 150");
    }
    dir.ok("diff doc.dvi bare.png --dpi 150");
    let (status, text) = dir.run("diff doc.dvi bare.png --dpi 150 --origin 9,9");
    assert!(status == 1 && !text.contains("looks drawn"), "{text}");
}

#[test]
fn what_cannot_be_read_is_no_verdict() {
    let dir = dir(&[Op::Put(67)]);
    dir.write("cut.dvi", &dir.read("doc.dvi")[..100]);
    dir.write("notes", "hello");
    dir.write("a.pdf", "%PDF-1.4");
    dir.fails("diff doc.dvi absent.pcl", 2, "cannot read absent.pcl");
    dir.fails("diff doc.dvi absent-%d.png", 2, "no file is named like");
    dir.fails("diff doc.dvi cut.dvi", 2, "cut.dvi: byte ");
    dir.fails("diff notes doc.dvi", 2, "notes is not DVI, PCL");
    dir.fails("diff a.pdf doc.dvi", 2, "a.pdf: byte 8: it is cut short");
    files(&dir.path(""), "tfm")
        .into_iter()
        .chain(files(&dir.path(""), "pk"))
        .for_each(|font| fs::remove_file(font).unwrap());
    dir.fails("diff doc.dvi other.dvi", 2, "both files lack a font");
    // An error in one file does not hide what is known of the other.
    dir.write("bad.troff", "x T ps\nx res 72000 1 1\nx init\np1\np2\np3\n?\n");
    dir.fails("diff doc.dvi bad.troff", 2, "bad.troff: ");
    dir.fails("diff doc.dvi bad.troff", 2, "was not found");
}

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn recorded_documents_equal_their_rendering_in_each_format() {
    let fonts = format!("--fonts '{}'", shared("oracles/dviplus/fonts").display());
    files(&shared("oracles/dviplus/cases"), ".dvi").par_iter().for_each(|path| {
        let dir = Folder::new();
        fs::copy(path, dir.path("doc.dvi")).unwrap();
        for (format, out, flags) in FORMATS.iter().filter(|(.., flags)| !flags.contains("--origin"))
        {
            dir.ok(&format!("render doc.dvi --to {format} -o {out} {fonts}"));
            dir.ok(&format!("diff doc.dvi {out} {flags} {fonts}"));
        }
    });
}

#[test]
#[ignore = "needs dvilj2p, dvilj4, TeX and DVITRIP_ORACLES"]
fn recorded_pages_are_what_dvilj_writes_today() {
    let dir = Folder::new();
    for (driver, name) in [
        ("dvilj2p", "text"),
        ("dvilj2p", "math"),
        ("dvilj2p", "bigchar"),
        ("dvilj4", "text"),
        ("dvilj4", "rules"),
    ] {
        let mut command = std::process::Command::new(driver);
        command
            .arg(format!("-e{}", dir.path("out.pcl").display()))
            .arg(shared(&format!("oracles/dviplus/cases/{name}.dvi")));
        command
            .env("PKFONTS", format!("{}:", shared("oracles/dviplus/fonts").display()))
            .current_dir(dir.path(""))
            .output()
            .unwrap();
        dir.ok("lint out.pcl");
        dir.ok(&format!(
            "diff out.pcl '{}'",
            shared(&format!("oracles/pcl/{driver}-{name}-1.png")).display()
        ));
    }
}

#[test]
fn a_huge_page_in_colour_is_refused_within_two_gibibytes() {
    let dir = Folder::new();
    for (name, color) in [("black.dvi", "gray 0"), ("red.dvi", "rgb 1 0 0")] {
        let (mut writer, push) = (Writer::new(Preamble::TEX), format!("color push {color}"));
        writer.op(Op::Bop { counts: [0; 10], previous: -1 });
        writer.op(Op::Special(b"papersize=66in,66in")).op(Op::Special(push.as_bytes()));
        writer.op(Op::PutRule { height: Units(1 << 20), width: Units(1 << 20) }).op(Op::Eop);
        dir.write(name, writer.finish());
    }
    dir.ok("render black.dvi --to png -o black.png");
    dir.write("red.ppm", "P6 19800 19800 255 ");
    let limit = "19800 by 19800 pixels in colour or grey is beyond the limit";
    let runs = [
        ("black.dvi black.png", 0, "the same"),
        ("red.dvi black.dvi", 1, "became #000000"),
        ("red.dvi black.png", 2, limit),
        ("black.png red.ppm", 2, limit),
        ("red.dvi black.dvi --paper 66in,66in -o picture.png", 2, limit),
    ];
    for (words, status, message) in runs {
        let script = format!("ulimit -v 2097152; exec \"$0\" diff {words} 2>&1");
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_dvitrip")])
            .current_dir(dir.path(""))
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.code() == Some(status) && text.contains(message), "{words}: {text}");
    }
}
