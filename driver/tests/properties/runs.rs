//! The fast paths through text, against the plain ones.
//!
//! A device takes `set_char` commands several at a time, and wider ones singly.

use dvitrip_driver::Units;
use dvitrip_driver::device::{Metafile, Pcl, Trace, Troff};
use dvitrip_driver::dvi::Op;
use proptest::prelude::*;

use crate::documents::{Document, document};

/// Specials after which a device must not go on as it did.
const SPECIALS: [&[&str]; 6] = [
    &["color push rgb 1 0 0"],
    &["color push gray 0"],
    &["pdf:btrans rotate 90"],
    &["html:<a href=\"#x\">"],
    &["pa 0 0", "pa 100 50", "fp"],
    &["unknown"],
];

/// A page that has its text three times, so that each glyph has been seen before. The text starts in
/// the middle of the sheet, or near one of its edges.
fn page() -> impl Strategy<Value = Document> {
    let place = |far: f64| prop_oneof![2 => Just(2.0), 1 => -1.5..0.5, 1 => far - 1.5..far];
    let special = (any::<prop::sample::Index>(), prop::sample::select(&SPECIALS[..]));
    // Letter spacing, which troff has a command for.
    let spaced = (any::<prop::sample::Index>(), -40_000..40_000, 0..12_usize);
    (document(), place(7.5), place(10.0), prop::collection::vec(special, 0..3), spaced).prop_map(
        |(mut document, left, top, specials, (place, gap, letters))| {
            let at = 3 + place.index(document.ops.len() - 2);
            let word = [Op::Set(65), Op::Right(Units(gap))].repeat(letters);
            document.ops.splice(at..at, word.into_iter().chain([Op::Set(66); 9]));
            let [left, top] = [left, top].map(|inches| Units((inches * 4_736_286.0) as i32));
            let start = [Op::Push, Op::Right(left), Op::Down(top)];
            let mut ops = [&start[..], &document.ops, &[Op::Pop]].concat().repeat(3);
            for (place, texts) in specials {
                let at = place.index(ops.len());
                ops.splice(at..at, texts.iter().map(|text| Op::Special(text.as_bytes())));
            }
            Document { ops, ..document }
        },
    )
}

/// What `write` makes of a page with runs, and of the same without.
fn both_ways(document: &Document, write: impl Fn(&[u8], &mut Vec<u8>)) -> [String; 2] {
    [0, 1].map(|width| {
        let mut out = Vec::new();
        write(&document.write(&document.ops, |_| width), &mut out);
        out.escape_ascii().to_string()
    })
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn runs_change_no_byte_of_pcl(page in page(), dpi in prop::sample::select(&[300, 600][..])) {
        let page = Document { dpi, ..page };
        let [runs, singly] = both_ways(&page, |dvi, out| _ = page.render(dvi, &mut Pcl::new(out)));
        prop_assert_eq!(runs, singly);
    }

    #[test]
    fn runs_change_no_byte_of_troff(page in page()) {
        let [runs, singly] = both_ways(&page, |dvi, out| _ = page.render(dvi, &mut Troff::new(out)));
        prop_assert_eq!(runs, singly);
    }

    #[test]
    fn runs_change_no_byte_of_a_metafile(page in page()) {
        let page = Document { dpi: page.dpi.min(1200), ..page };
        let [runs, singly] = both_ways(&page, |dvi, out| _ = page.render(dvi, &mut Metafile::binary(out)));
        prop_assert_eq!(runs, singly);
    }

    #[test]
    fn runs_change_no_byte_of_a_trace(page in page()) {
        let [runs, singly] = both_ways(&page, |dvi, out| _ = page.render(dvi, &mut Trace::new(out)));
        prop_assert_eq!(runs, singly);
    }
}
