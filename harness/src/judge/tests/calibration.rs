//! The offset that one glyph shows, and the advice where it shows none.

use super::kit::*;
use crate::judge::{calibrate, origin_flaw};

fn one_glyph() -> Case {
    Doc::new().put(L).case(plain())
}

fn from_picture(marks: &[Mark]) -> Result<Offset, Flaw> {
    let case = one_glyph();
    calibrate(&case.expected, &Page::from(case.paint(marks)), None)
}

fn from_list(unit: Option<f64>, marks: &[Mark]) -> Result<Offset, Flaw> {
    let page = Page { unit, marks: marks.to_vec(), ..Page::default() };
    calibrate(&one_glyph().expected, &page, None)
}

#[test]
fn the_offset_is_the_place_of_the_glyph() {
    let (marks, inches) = ([rule([-50, -50], [5, 5]), glyph(L, [30, -7])], point(0.0, 0.0));
    assert_eq!(passes(from_picture(&marks)), Offset { pixels: point(30, -7), inches });
    assert_eq!(passes(from_list(None, &marks)), Offset { pixels: point(30, -7), inches });
}

#[test]
fn an_offset_in_units_is_kept_in_inches() {
    for (unit, at) in [(None, [150_000.0, -75_000.0]), (Some(0.125), [4.0, -2.0])] {
        let offset = passes(from_list(unit, &[glyph_of(None, None, L, units(at))]));
        assert_eq!(offset.pixels, point(150, -75));
        assert_eq!(offset.inches.map(|n| (n * 1e9).round()), point(5e8, -2.5e8));
    }
}

#[test]
fn an_absurd_offset_is_bounded_so_that_sums_cannot_overflow() {
    let offset = passes(from_list(None, &[glyph(L, [i64::MIN, i64::MAX])]));
    assert_eq!(offset.pixels, point(-1 << 40, 1 << 40));
}

#[test]
fn the_origin_may_be_1_px_off() {
    let judged = |pixels: [i64; 2], inches: [f64; 2]| {
        origin_flaw(Offset { pixels: pixels.into(), inches: inches.into() }, 300)
            .map_or(Ok(()), Err)
    };
    allows(-1..=1, |x| judged([x, 0], [0.0; 2]));
    allows(-1..=1, |y| judged([0, y], [0.0; 2]));
    limit(-1.4, -1.6, |x| judged([0, 0], [x / 300.0, 0.0]));
    let flaw = fails(judged([-3, 2], [0.0; 2]), "origin is 3 px left of and 2 px below where");
    assert_eq!((flaw.fault.kind(), flaw.clause), (Kind::Moved, "level0.2.6.1"));
    assert_eq!(flaw.focus, Some(Rect::at([297, 300], [4, 3])));
}

#[test]
fn the_glyph_may_be_1_px_larger_or_smaller() {
    allows(19..=21, |width| from_picture(&[shape(BEARING, ell([width, 24], 8))]));
    allows(23..=25, |height| from_picture(&[shape(BEARING, ell([20, height], 8))]));
}

#[test]
fn the_glyph_is_sought_among_the_first_100_shapes() {
    limit(99, 100, |specks| {
        let specks = (0..specks).map(|n| dot([2 * n, -100]));
        from_picture(&specks.chain([glyph(L, [0, 0])]).collect::<Vec<_>>())
    });
}

#[test]
fn a_page_without_the_glyph_says_what_it_has() {
    fails(from_picture(&[]), "the page is blank");
    fails(from_list(None, &[rule([0, 0], [20, 24])]), "the page lists no glyph");
    let others = [block([0, -50], [30, 1]), block([0, 0], [10, 11]), dot([0, 50])];
    let text = "of 20 by 24 px, seen a shape of 10 by 11 px";
    assert_eq!(fails(from_picture(&others), text).focus, Some(Rect::at([300, 300], [10, 11])));
}

#[test]
fn a_page_that_is_more_than_half_ink_is_taken_for_a_negative() {
    let half = block([-300, -300], [600, 300]);
    fails(from_picture(&[half.clone(), dot([0, 9])]), "mostly black");
    fails(from_picture(&[half]), "seen a shape of 600 by 300 px");
}

#[test]
fn a_larger_sheet_of_the_same_shape_points_to_the_resolution() {
    let case = Doc::on("letter", 100).put(L).case(plain());
    for (size, likely) in [
        ([1700, 2200], Some(200)),
        ([1654, 2339], Some(195)),
        ([944, 1221], Some(111)),
        ([926, 1199], None),
        ([1700, 1900], None),
        ([1700, 2500], None),
    ] {
        for marks in [&[block([0, 0], [40, 48])][..], &[]] {
            let raster = case.paint_on(size, marks);
            let words =
                calibrate(&case.expected, &Page::from(raster), None).unwrap_err().to_string();
            let hint =
                words.split_once("drawn at about ").and_then(|(_, rest)| rest[..3].parse().ok());
            assert_eq!(hint, likely, "{words}");
        }
    }
}

#[test]
fn a_cropped_page_or_a_document_without_a_glyph_gives_no_offset() {
    let cropped = Page::from(Raster::from(ell([20, 24], 8)));
    fails(calibrate(&one_glyph().expected, &cropped, None), "looks cropped");
    fails(
        calibrate(&Doc::new().rule([5, 5]).case(plain()).expected, &cropped, None),
        "has no glyph",
    );
}
