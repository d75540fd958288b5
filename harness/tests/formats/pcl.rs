//! The PCL reader, against GhostPCL's pages and the definitions in the PCL 5 manual.

use std::fs;

use dvitrip::format::Format;
use dvitrip::model::{Raster, Rect, point};
use dvitrip::read::pcl;
use dvitrip_driver::{Cause, Severity};

use crate::support::{Folder, error_in, files, images, job, read_with, recorded_pages, shared};

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn recorded_pages_of_dvi_drivers_are_reproduced_to_the_pixel() {
    assert_as_recorded("oracles/pcl");
}

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn recorded_pages_on_other_sheets_are_reproduced_to_the_pixel() {
    assert_as_recorded("oracles/pcl-sheets");
}

fn assert_as_recorded(folder: &str) {
    let (folder, mut compared) = (shared(folder), 0);
    for path in files(&folder, ".pcl") {
        let job = fs::read(&path).unwrap();
        let ours = images(Format::Pcl, &job, |reading| reading.dpi = pcl::resolution(&job));
        let recorded = recorded_pages(&path);
        assert_eq!(ours.len(), recorded.len(), "the pages of {}", path.display());
        for (number, (ours, recorded)) in (1..).zip(ours.iter().zip(&recorded)) {
            let mut wrong = recorded.ink.clone();
            wrong.toggle(&ours.ink, point(0, 0));
            assert_eq!(
                (ours.size(), wrong.count(), wrong.pixels(0).next()),
                (recorded.size(), 0, None),
                "page {number} of {}",
                path.display()
            );
            compared += 1;
        }
    }
    assert_eq!(compared, files(&folder, ".png").len());
}

fn page(text: &[u8]) -> Raster {
    let mut pages = images(Format::Pcl, &job(text), |_| {});
    assert_eq!(pages.len(), 1);
    pages.remove(0)
}

/// The box around all the ink, and the number of its pixels.
fn inked(text: &[u8]) -> (Rect, u64) {
    let ink = page(text).ink;
    let pixels = ink.pixels(0).map(|pixel| Rect::at(pixel, [1, 1]));
    (pixels.reduce(Rect::join).unwrap_or_default(), ink.count())
}

/// Selects a font whose `A` is `descriptor` and its data.
fn with_font(character: &[u8], rest: &[u8]) -> Vec<u8> {
    let mut header = [0; 64];
    (header[1], header[3], header[13]) = (64, 2, 1);
    let length = format!("^*c65E^(s{}W", character.len());
    [b"^E^*c1D^)s64W", &header[..], length.as_bytes(), character, b"^(1X", rest].concat()
}

/// A solid character of 8 by 2 dots that starts 1 dot right of the cursor and 3 above, 10 wide.
const BAR: &[u8] = &[4, 0, 14, 1, 0, 0, 0, 1, 0, 3, 0, 8, 0, 2, 0, 40, 255, 255];

#[test]
fn the_origin_is_a_quarter_inch_in_and_below_the_top_margin() {
    assert_eq!(inked(b"^E^*p0x0Y^*c4a5b0P"), (Rect::at([75, 150], [4, 5]), 20));
    assert_eq!(inked(b"^E^&l0E^*p0x0Y^*c4a5b0P").0.corner(), point(75, 0));
    assert_eq!(inked(b"^E^&l26A^*p0x0Y^*c4a5b0P").0.corner(), point(71, 150));
    assert_eq!(inked(b"^E^&l-180u36Z^*p0x0Y^*c4a5b0P").0.corner(), point(0, 165));
}

#[test]
fn positions_are_relative_if_signed_and_stay_on_the_logical_page() {
    assert_eq!(inked(b"^*p100x100Y^*p-10x+10Y^*c1a1b0P").0.corner(), point(165, 260));
    assert_eq!(inked(b"^*p5x0Y^*p-50X^*p+7X^*c1a1b0P").0.corner(), point(82, 150));
    assert_eq!(inked(b"^&a720h720V^*c1a1b0P").0.corner(), point(375, 450));
    assert_eq!(inked(b"^&u600D^*p200x200Y^*c2a2b0P"), (Rect::at([175, 250], [1, 1]), 1));
    assert_eq!(inked(b"^*p9x9Y^&f0S^*p90x90Y^&f1S^*c1a1b0P").0.corner(), point(84, 159));
}

#[test]
fn rectangles_are_cut_to_the_logical_page_and_may_erase() {
    assert_eq!(inked(b"^*p2390x0Y^*c100a1b0P").0, Rect::at([2465, 150], [10, 1]));
    assert_eq!(inked(b"^*p0x0Y^*c10a10b0P^*c10a4b1P").0, Rect::at([75, 154], [10, 6]));
    assert_eq!(inked(b"^*p0x0Y^*c40a40b50g2P").1, 800);
}

#[test]
fn characters_hang_from_their_offsets_and_advance() {
    assert_eq!(inked(&with_font(BAR, b"^*p0x0YAA")), (Rect::at([76, 147], [18, 2]), 32));
    assert_eq!(inked(&with_font(BAR, b"^*p2399x0YA")).1, 16);
    assert_eq!(inked(&with_font(BAR, b"^*p2400x0YA\x0c")).1, 0);
}

#[test]
fn compressed_and_continued_characters_equal_plain_ones() {
    let plain = page(&with_font(BAR, b"^*p0x0YA"));
    let runs = [&BAR[..3], &[2], &BAR[4..16], &[1, 0, 8]].concat();
    assert!(page(&with_font(&runs, b"^*p0x0YA")) == plain);
    let mut continued = with_font(&BAR[..17], b"^*p0x0YA");
    let end = continued.windows(4).position(|part| part == b"^(1X").unwrap();
    continued.splice(end..end, *b"^(s3W\x04\x01\xff");
    assert!(page(&continued) == plain);
}

#[test]
fn each_compression_mode_gives_the_manuals_row() {
    let raster = |rows: &[u8]| page(&[b"^*t300R^*p0x0Y^*r1A", rows, b"^*rB"].concat());
    let plain = raster(b"^*b0m7WUUUUATT");
    assert_eq!(plain.ink.count(), 4 * 4 + 2 + 2 * 3);
    assert!(raster(b"^*b1m6W\x03U\x00A\x01T") == plain);
    assert!(raster(b"^*b2m6W\xfdU\x00A\xffT") == plain);
    assert!(raster(b"^*b3m8W\xc0UUUUATT") == plain);
    let adaptive = raster(b"^*b5m15W\0\0\x02AB\x05\0\x02\x04\0\x01\0\0\x01C");
    assert!(adaptive == raster(b"^*b2WAB^*b2WAB^*b2WAB^*b1Y^*b1WC"));
    assert!(raster(b"^*b0m3WABC^*b3m2W\x01Z^*b0W") == raster(b"^*b3WABC^*b3WAZC^*b3WAZC"));
}

#[test]
fn coarse_rasters_are_enlarged() {
    assert_eq!(inked(b"^*t75R^*p0x0Y^*r1A^*b1W\x80"), (Rect::at([75, 150], [4, 4]), 16));
}

#[test]
fn a_form_feed_ejects_a_blank_page_and_a_reset_does_not() {
    assert_eq!(read_with(Format::Pcl, &job(b"^E\x0c\x0c^E^E"), |_| {}).0.len(), 2);
}

#[test]
fn a_pjl_header_is_not_printed_and_gives_the_resolution() {
    let fine = job(b"^%-12345X@PJL SET RESOLUTION = 600\r\n@PJL ENTER LANGUAGE=PCL\n^E^%-12345X");
    assert_eq!(pcl::resolution(&fine), 600);
    assert!(images(Format::Pcl, &fine, |_| {}).is_empty());
    assert_eq!(pcl::resolution(&job(b"^E^*t300R")), 300);
}

#[test]
fn faults_have_their_byte_and_cause() {
    let faults: [(&[u8], &str); 5] = [
        (b"^E^*p12", "byte 7, page 1: the file ends inside a command [pcl.syntax]"),
        (
            b"^*b9W1",
            "byte 5, page 1: a command announces 9 bytes of data, but the file ends after 1 [pcl.syntax]",
        ),
        (b"^E^*b77M^*b0W", "byte 2, page 1: PCL has no compression mode 77 [pcl.raster]"),
        (
            &with_font(BAR, b"B"),
            "byte 111, page 1: character 66 is printed, but the current font does not have it [pcl.fonts]",
        ),
        (
            &with_font(&BAR[..17], b""),
            "byte 83, page 1: a character of 8 by 2 dots has too little data [pcl.fonts]",
        ),
    ];
    for (text, message) in faults {
        assert_eq!(error_in(Format::Pcl, &job(text)), message);
    }
}

/// In dots: GhostPCL's sizes, or the standard's where it lacks the paper.
#[test]
fn each_paper_has_its_size_and_its_logical_page() {
    for (code, name, size, inset) in [
        (1, "executive", [2175, 3150], 75),
        (3, "legal", [2550, 4200], 75),
        (6, "ledger", [3300, 5100], 75),
        (25, "a5", [1748, 2480], 71),
        (26, "a4", [2480, 3507], 71),
        (27, "a3", [3507, 4960], 71),
        (46, "jisb4", [3035, 4299], 71),
        (71, "jpost", [1181, 1748], 71),
        (78, "index_3x5", [900, 1500], 75),
        (80, "monarch", [1162, 2250], 75),
        (-81, "com10", [1237, 2850], 75),
        (90, "dl", [1299, 2598], 71),
        (91, "c5", [1913, 2704], 71),
        (100, "b5", [2078, 2952], 71),
    ] {
        for choice in [format!("^&l{code}A"), format!("^%-12345X@PJL SET PAPER = {name}\r\n^E")] {
            let job = format!("{choice}^*p0x0Y^*c1a1b0P");
            assert_eq!(page(job.as_bytes()).size(), size.into(), "{choice}");
            assert_eq!(inked(job.as_bytes()).0.corner(), point(inset, 150), "{choice}");
        }
    }
    assert_eq!(page(b"^&f2880i3600J^&l101A\x0c").size(), point(1200, 1500));
    let custom = b"^%-12345X@PJL SET PAPERWIDTH=2880\n@PJL SET PAPERLENGTH=3600\n^E\x0c";
    assert_eq!(page(custom).size(), point(1200, 1500));
    assert_eq!(page(b"^%-12345X@PJL SET PAPER=A4\n^%-12345X\x0c").size(), point(2550, 3300));
    let poster = read_with(Format::Pcl, &job(b"^&l30A\x0c"), |reading| reading.dpi = 600).1;
    assert_eq!(poster[0].cause, Cause::Limit);
}

/// Each job's last page as GhostPCL prints it: the corner and size of its ink, and the pixels.
#[test]
fn rasters_and_registration_follow_the_sheet() {
    let rows = "^*b2W\x7f\x7f^*b1W\x70";
    for (setup, after, corner, size, count) in [
        ("^&l1O^*p300x200Y^*r1A", "", [351, 2939], [15, 2], 17),
        ("^&l3O^*p300x200Y^*r1A", "", [2184, 359], [15, 2], 17),
        ("^&l1O^*p300x200Y^*r0A", "", [51, 2939], [15, 2], 17),
        ("^&l1O^*r0F^*p300x200Y^*r1A", "", [350, 2924], [2, 15], 17),
        ("^&l1O^*t100R^*p300x200Y^*r1A", "^*c5a7b0P", [350, 2939], [48, 7], 172),
        ("^&l1o48u-24Z^*r0F^*p300x200Y^*r1A", "", [370, 2914], [2, 15], 17),
        ("^&l2o48u-24Z^*p300x200Y^*r1A", "", [2179, 2938], [15, 2], 17),
        ("^&l3o48u-24Z^*r0F^*p300x200Y^*r1A", "", [2218, 351], [2, 15], 17),
        ("^&l1s48u-24Z\x0c^*p300x200Y^*r1A", "", [356, 340], [15, 2], 17),
        ("^&l2s48u-24Z\x0c^*p300x200Y^*r1A", "", [396, 360], [15, 2], 17),
        ("^*r3S^*p300x200Y^*r1A", "", [376, 350], [2, 2], 4),
        ("^*r1T^*p300x200Y^*r1A", "", [376, 350], [15, 1], 14),
        ("^*r9T^*p300x200Y^*r1A", "^*c1a1b0P", [375, 350], [16, 10], 18),
        ("^*p300x200Y", "^*c1a1b0P", [75, 350], [16, 3], 18),
        ("^&l3E^*r1A", "", [76, 187], [15, 2], 17),
        (
            "^%-12345X@PJL SET ORIENTATION=LANDSCAPE\n@PJL ENTER LANGUAGE=PCL\n^E^*p300x200Y^*r1A",
            "",
            [354, 2939],
            [60, 8],
            272,
        ),
    ] {
        let text = format!("^E^*t300R{setup}{rows}{after}\x0c");
        let ink = images(Format::Pcl, &job(text.as_bytes()), |_| {}).pop().unwrap().ink;
        let bounds = ink.pixels(0).map(|pixel| Rect::at(pixel, [1, 1])).reduce(Rect::join);
        assert_eq!((bounds, ink.count()), (Some(Rect::at(corner, size)), count), "{text:?}");
    }
}

#[test]
fn a_line_feed_past_the_last_line_ejects_the_page() {
    let pages = |start: &str, lines: usize| {
        let text = format!("^E{start}{}^*c1a1b0P", "\n".repeat(lines));
        images(Format::Pcl, &job(text.as_bytes()), |_| {}).len()
    };
    assert_eq!([pages("", 59), pages("", 60)], [1, 2]);
    assert_eq!([pages("^&l0L", 62), pages("^&l0L", 63)], [1, 2]);
    assert_eq!([pages("^&l5F", 4), pages("^&l5F", 5)], [1, 2]);
}

#[test]
fn the_secondary_font_prints_between_its_shifts() {
    let shifted = page(&with_font(BAR, b"^)1X^(3@^*p0x0Y\x0eAA\x0f"));
    assert!(shifted == page(&with_font(BAR, b"^*p0x0YAA")));
}

#[test]
fn what_is_not_interpreted_is_a_note_and_leaves_no_ink() {
    let mut scalable = with_font(b"\x0f\0", b"A");
    scalable[15] = 15;
    let jobs: [(&[u8], &str); 12] = [
        (b"^EHello", "no resident fonts"),
        (&with_font(BAR, b"^(s1p10v4101TA"), "no resident fonts"),
        (&scalable, "scalable"),
        (&with_font(BAR, b"^%1BPA1,1;\x0c^%0A"), "HP-GL/2"),
        (b"^&f0X^*c9a9b0P^&f1X^&f2X", "macros"),
        (b"^*b9m2W\x80\xff", "compression mode 9"),
        (b"^&l444A", "no paper 444"),
        (b"^%-12345X@PJL SET PAPER=PAPYRUS\n", "PAPYRUS"),
        (b"^%-12345X@PJL ENTER LANGUAGE = PCLXL\n^\x01\x02^%-12345X", "other than PCL"),
        (b"^&d0D", "underlining"),
        (b"^*r-3U", "colour"),
        (b"^&a90P", "print directions"),
    ];
    for (text, words) in jobs {
        let findings = read_with(Format::Pcl, &job(text), |_| {}).1;
        let [note] = &findings[..] else { panic!("{words}: {findings:#?}") };
        assert_eq!((note.severity, note.cause), (Severity::Note, Cause::Unsupported), "{note}");
        assert!(note.message.contains(words), "{note}");
        assert!(images(Format::Pcl, &job(text), |_| {}).iter().all(|page| page.ink.is_blank()));
    }
    assert_eq!(read_with(Format::Pcl, &job(b"^&a0P^*v0n0o0T^*l252O^*r1U^&d@^&z7Q"), |_| {}).1, []);
}

#[test]
fn lint_passes_valid_jobs_that_it_cannot_print() {
    let dir = Folder::new();
    dir.write("hello.pcl", job(b"^EHello\r\n\x0c^E"));
    dir.write("gl.pcl", job(b"^E^%1BIN;SP1;PA100,100;PD2000,2000;^%0A\x0c^E"));
    dir.write("grolj4.pcl", include_bytes!("../reference/inputs/grolj4.pcl"));
    let text = dir.ok("lint hello.pcl gl.pcl grolj4.pcl");
    for verdict in
        ["hello.pcl: valid, with 1 note", "gl.pcl: valid, with 1", "lj4.pcl: valid, with 2"]
    {
        assert!(text.contains(verdict), "{text}");
    }
    dir.write("cut.pcl", job(b"^EHello^*p12"));
    dir.fails("lint cut.pcl", 1, "cut.pcl: 1 error, 1 note");
}
