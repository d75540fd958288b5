//! The metafile reader, against Radiance's recorded output and the definitions in metafile(5).

use std::fs;

use dvitrip::page::{Ink, Raster, Rect};
use dvitrip::read::meta::{self, View};
use dvitrip::read::{Format, Reading};
use dvitrip_driver::font::FontSearch;

use crate::support::{files, images, recorded_pages, shared};

fn converted(bytes: &[u8], as_text: bool) -> Vec<u8> {
    meta::convert(bytes, as_text, None).unwrap()
}

#[test]
#[ignore = "needs DVITRIP_ORACLES"]
fn both_forms_convert_to_the_bytes_of_cv() {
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
fn segments_expand_as_in_pexpand() {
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
fn pages_lie_within_a_pixel_of_meta2bmp() {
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
                "lines" => far.toggle(&Ink::solid([882, 1]), [59, 270]),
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
