//! The PCL reader, against GhostPCL's pages and the definitions in the PCL 5 manual.

use std::fs;

use dvitrip::page::{Raster, Rect};
use dvitrip::read::{Format, pcl};

use crate::support::{error_in, files, images, read_with, recorded_pages, shared};

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn every_recorded_page_is_reproduced_to_the_pixel() {
    let (folder, mut compared) = (shared("oracles/pcl"), 0);
    for path in files(&folder, ".pcl") {
        let job = fs::read(&path).unwrap();
        let ours = images(Format::Pcl, &job, |reading| reading.dpi = pcl::resolution(&job));
        let recorded = recorded_pages(&path);
        assert_eq!(ours.len(), recorded.len(), "the pages of {}", path.display());
        for (number, (ours, recorded)) in (1..).zip(ours.iter().zip(&recorded)) {
            let mut wrong = recorded.ink.clone();
            wrong.toggle(&ours.ink, [0, 0]);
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

/// A job, in which `^` stands for ESC.
fn job(text: &[u8]) -> Vec<u8> {
    text.iter().map(|&byte| if byte == b'^' { 27 } else { byte }).collect()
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
    assert_eq!(inked(b"^E^&l0E^*p0x0Y^*c4a5b0P").0.corner(), [75, 0]);
    assert_eq!(inked(b"^E^&l26A^*p0x0Y^*c4a5b0P").0.corner(), [71, 150]);
    assert_eq!(inked(b"^E^&l-180u36Z^*p0x0Y^*c4a5b0P").0.corner(), [0, 165]);
}

#[test]
fn positions_are_relative_if_signed_and_stay_on_the_logical_page() {
    assert_eq!(inked(b"^*p100x100Y^*p-10x+10Y^*c1a1b0P").0.corner(), [165, 260]);
    assert_eq!(inked(b"^*p5x0Y^*p-50X^*p+7X^*c1a1b0P").0.corner(), [82, 150]);
    assert_eq!(inked(b"^&a720h720V^*c1a1b0P").0.corner(), [375, 450]);
    assert_eq!(inked(b"^&u600D^*p200x200Y^*c2a2b0P"), (Rect::at([175, 250], [1, 1]), 1));
    assert_eq!(inked(b"^*p9x9Y^&f0S^*p90x90Y^&f1S^*c1a1b0P").0.corner(), [84, 159]);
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
        (
            b"^*b9M^*b0W",
            "byte 5, page 1: the reader takes the compression modes 0 to 3, not 9 [pcl.raster]",
        ),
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
