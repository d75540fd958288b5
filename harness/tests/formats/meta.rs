//! The metafile reader, against Radiance's recorded output and the definitions in metafile(5).

use std::fs;

use dvitrip::format::Format;
use dvitrip::model::{Ink, Raster, Rect, point};
use dvitrip::read::Reading;
use dvitrip::read::meta::{self, View};
use dvitrip_driver::font::FontSearch;

use crate::support::{error_in, files, images, recorded_pages, shared, spellings};

fn converted(bytes: &[u8], as_text: bool) -> Vec<u8> {
    meta::convert(bytes, as_text, None).unwrap()
}

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn recorded_both_forms_convert_to_the_bytes_of_cv() {
    for printed in files(&shared("oracles/radiance"), ".printed.met") {
        let stem = printed.with_extension("");
        let (text, binary) =
            (fs::read(&printed).unwrap(), fs::read(stem.with_extension("mta")).unwrap());
        assert_eq!(
            converted(&binary, true).escape_ascii().to_string(),
            text.escape_ascii().to_string()
        );
        // Radiance's chart was made in binary, and has no source.
        let source = if stem.ends_with("bgraph.printed") {
            text
        } else {
            fs::read(stem.with_extension("met")).unwrap()
        };
        assert_eq!(
            converted(&source, false).escape_ascii().to_string(),
            binary.escape_ascii().to_string()
        );
    }
}

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn recorded_segments_expand_as_in_pexpand() {
    let read = |name: &str| fs::read(shared("oracles/radiance").join(name)).unwrap();
    let mut fonts = FontSearch::new([]);
    let text = meta::convert(&read("segments.mta"), true, Some(&mut Reading::new(300, &mut fonts)))
        .unwrap();
    assert_eq!(String::from_utf8(text), String::from_utf8(read("segments.expanded.met")));
}

/// The pixels of either image that have no ink of the other within `reach`.
fn strays(a: &Ink, b: &Ink, reach: i64) -> Ink {
    let (mut only_a, mut only_b) = (a.clone(), b.clone());
    only_a.remove(&b.smeared(2 * reach), [-reach; 2]);
    only_b.remove(&a.smeared(2 * reach), [-reach; 2]);
    only_a.add(&only_b, [0, 0]);
    only_a
}

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn recorded_pages_lie_within_a_pixel_of_meta2bmp() {
    let folder = shared("oracles/radiance");
    for name in ["fills", "lines", "segments", "strings", "bgraph"] {
        let path = folder.join(name).with_extension("mta");
        let ours: Vec<Raster> = images(Format::Meta, &fs::read(&path).unwrap(), |reading| {
            (reading.meta_view, reading.folders) = (View::Square(1024), vec![folder.clone()]);
        });
        let recorded = recorded_pages(&path);
        assert_eq!(ours.len(), recorded.len(), "the pages of {name}");
        for (ours, recorded) in ours.iter().zip(&recorded) {
            let mut far = strays(&ours.ink, &recorded.ink, 1);
            match name {
                // meta2bmp paints in bands of rows, and drops the two rows of the widest line that
                // reach into the next band. Its upright twin has all seven.
                "lines" => far.toggle(&Ink::solid([882, 1]), point(59, 270)),
                // At the edge of a hatched triangle, the nearest stripe may be further away.
                "segments" => {
                    far.fill(Rect { left: 562, top: 370, right: 938, bottom: 546 }, false)
                }
                _ => {}
            }
            assert_eq!(far.pixels(0).next(), None, "{name}");
            assert_eq!(strays(&ours.ink, &recorded.ink, 2).count(), 0, "{name}");
        }
    }
}

/// A page of 128 pixels a side, so that a pixel is 128 units.
fn page(text: &str) -> Raster {
    images(Format::Meta, text.as_bytes(), |reading| reading.meta_view = View::Square(128)).remove(0)
}

fn expanded(text: &str) -> String {
    let mut fonts = FontSearch::new([]);
    let text =
        meta::convert(text.as_bytes(), true, Some(&mut Reading::new(300, &mut fonts))).unwrap();
    String::from_utf8(text).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

const ALL: &str = "0 0 16383 16383";

#[test]
fn the_binary_form_packs_a_coordinate_into_two_bytes() {
    let text = "S   5 `P4\nr   1     1   128   300 16383 \nE 200 \n";
    let binary = b"\xd3\x05P4\xf2\x01\x00\x01\x01\x00\x02\x2c\x7f\x7f\xc5\xc6";
    assert_eq!(converted(text.as_bytes(), false), binary);
    assert_eq!(converted(&[binary, &b"\xc5"[..]].concat(), true), text.as_bytes());
}

#[test]
fn y_runs_upward_and_triangles_turn_counterclockwise() {
    assert_eq!(page("r 0 0 0 127 127").ink.pixels(0).collect::<Vec<_>>(), [point(0, 127)]);
    let corners = [[120, 124], [124, 8], [8, 4], [4, 120]];
    for (turns, [x, y]) in corners.into_iter().enumerate() {
        let ink = page(&format!("t {}0 {ALL}", 2 * turns)).ink;
        assert!(ink.get(x, y) && !ink.get(127 - x, 127 - y), "{turns}");
    }
}

#[test]
fn toggled_fills_and_polygons_reverse_what_lies_beneath() {
    assert_eq!(page(&format!("r 0 {ALL}\nr 100 0 0 8191 16383")).ink.count(), 64 * 128);
    assert_eq!(page(&format!("r 101 {ALL}\nr 101 0 0 8191 16383")).color(9, 9), [255; 3]);
    let square = "`0 0 16383 0 16383 16383 0 16383";
    assert_eq!(
        page(&format!("p 0 {ALL} {square}\np 0 1280 1280 2559 2559 {square}")).ink.count(),
        128 * 128 - 100
    );
    // Turned once, the lower half becomes the right half.
    assert!(
        page(&format!("p 20 {ALL} `0 0 16383 0 16383 8192 0 8192"))
            == page("r 0 8192 0 16383 16383")
    );
    let border = page(&format!("S 4 `{}\np 100 {ALL} {square}", "0 ".repeat(32)));
    assert_eq!(border.ink.count(), 4 * 127);
}

#[test]
fn patterns_are_set_unset_and_reset() {
    let filled =
        |settings: &str| page(&format!("{settings}\nr 4 {ALL}")).ink.count() * 16 / (128 * 128);
    // In sixteenths: P0 is solid, P1 three quarters, P2 half and P7 a quarter.
    assert_eq!(
        [filled(""), filled("S 5 `P0"), filled("S 5 `P2"), filled("S 5 `P7")],
        [12, 16, 8, 4]
    );
    assert_eq!(filled("S 5 `P2\nS 5 `P7\nU 5"), 8);
    assert_eq!(filled("S 5 `P2\nS 5 `P7\nR 5"), 12);
    assert_eq!(filled("S 5 `P2\nS 0\nS 5 `P7\nS 5 `P0\nU 0"), 8);
    assert_eq!([filled("S 5 `P2\nU 0"), filled("S 0\nS 5 `P2\nR 0")], [12, 12]);
    assert_eq!(filled(&format!("S 5 `{}", "1 ".repeat(32))), 2);
}

#[test]
fn segments_nest_turn_and_override() {
    let bar = "O 0 `bar\nl 1 0 0 8192 0\nC 200\n";
    assert_eq!(expanded(&format!("{bar}s 0 100 100 300 300 `bar")), "l 1 100 100 200 100");
    assert_eq!(expanded(&format!("{bar}s 26 100 100 300 300 `bar")), "l 106 299 100 299 200");
    let shadow = format!("{bar}O 0 `outer\nO 0 `bar\nr 0 0 0 0 0\nC 200\ns 0 {ALL} `bar\nC 200\n");
    assert_eq!(
        expanded(&format!("{shadow}s 0 0 0 2 2 `outer\ns 0 0 0 2 2 `bar")),
        "r 0 0 0 0 0 l 1 0 0 1 0"
    );
}

#[test]
fn strings_are_drawn_with_the_segments_of_their_letters() {
    let font = "O 0 `A'\nl 0 0 0 0 8192\nC 200\n";
    assert_eq!(
        expanded(&format!("{font}v 0 100 0 300 50 `AA")),
        "l 0 100 0 100 25 l 0 200 0 200 25"
    );
    assert_eq!(
        expanded(&format!("{font}m 1 100 900 100 900 `AA")),
        "l 1 100 725 100 900 l 1 310 725 310 900"
    );
}

#[test]
fn only_the_end_of_a_page_ejects_it() {
    let text = format!("r 0 {ALL}\nP 0 `wait\nD 200\nE 200\nE 200\nF 200\nr 0 {ALL}\nE 200");
    let pages =
        images(Format::Meta, text.as_bytes(), |reading| reading.meta_view = View::Square(2));
    assert_eq!(pages.iter().map(|page| page.ink.count()).collect::<Vec<_>>(), [4, 0]);
}

#[test]
fn text_from_other_systems_reads_like_clean_text() {
    let text = format!("# A comment.\nO 0 `a\nt 0 {ALL}\nC 200\ns 0 0 0 9000 9000 `a\n");
    for bytes in spellings(&text) {
        assert_eq!(Format::of("unnamed".as_ref(), &bytes), Some(Format::Meta));
        assert_eq!(
            converted(&bytes, false),
            converted(text.as_bytes(), false),
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn faults_have_their_place_and_cause() {
    let faults: [(&[u8], &str); 10] = [
        (b"E 200\nq 0", "line 2: `q 0` starts with no command [meta.syntax]"),
        (b"\r\nr 9 1 1 1 1", "line 2: expected arg0 in octal, found `9` [meta.syntax]"),
        (
            b"O 0 name",
            "line 1: `name` follows the numbers; a string starts with a backquote [meta.syntax]",
        ),
        (b"r 0 0 0 16384 1", "line 1: the extent [0, 0, 16384, 1] leaves 0 to 16383 [meta.extent]"),
        (
            b"r 0 9 0 1 1",
            "line 1: in the extent [9, 0, 1, 1], a minimum exceeds its maximum [meta.extent]",
        ),
        (b"S 5 `P9", "line 1: `P9` is neither P0 to P8 nor 32 octal bytes [meta.patterns]"),
        (b"O 0 `a\ns 0 0 0 1 1 `a\nC 200", "line 2: segment `a` refers to itself [meta.segments]"),
        (b"E 200\nO 0 `a", "line 2: segment `a` is never closed [meta.segments]"),
        (b"\xc5\xf2\x00\x01", "byte 1: `r` ends before its extent does [meta.syntax]"),
        (b"\xc5\xc5\xc3", "byte 2: `C` closes no segment [meta.segments]"),
    ];
    for (bytes, message) in faults {
        assert_eq!(error_in(Format::Meta, bytes), message);
    }
}

#[test]
fn expansion_past_the_limits_is_refused() {
    let doubling = |levels| {
        let level = |n: usize| format!("O 0 `{}\ns 0 {ALL} `{n}\ns 0 {ALL} `{n}\nC 200\n", n + 1);
        format!(
            "O 0 `0\nr 0 {ALL}\nC 200\n{}s 0 {ALL} `{levels}\n",
            (0..levels).map(level).collect::<String>()
        )
    };
    assert!(
        error_in(Format::Meta, doubling(60).as_bytes())
            .ends_with("the segments hold more than 2000000 commands [dvi.limits]")
    );
    assert!(
        error_in(Format::Meta, doubling(17).as_bytes())
            .ends_with("expands to far more than its size warrants [dvi.limits]")
    );
    assert_eq!(
        error_in(Format::Meta, "O 0 `a\n".repeat(40).as_bytes()),
        "line 33: segments lie more than 32 deep [dvi.limits]"
    );
}
