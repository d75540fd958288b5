//! Lists of marks: their units, fonts, counts and order.

use dvitrip_corpus::FigureCheck;

use super::kit::*;

/// Inches in a DVI unit.
const UNIT: f64 = 1.0 / 300_000.0;

fn exactly(at: [f64; 2]) -> Mark {
    glyph_of(None, None, L, units(at))
}

/// A list that is rounded to tenths of a pixel.
fn in_tenths(mark: Mark) -> Page {
    Page { unit: Some(100.0 * UNIT), rounded: true, marks: vec![mark], ..Page::default() }
}

/// Asserts that a tolerance around `centre` ends between two distances, on both sides and axes.
#[track_caller]
fn around(centre: [f64; 2], inside: f64, outside: f64, judge: impl Fn([f64; 2]) -> Verdict) {
    for [x, y] in [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]] {
        limit(inside, outside, |by| judge([centre[0] + x * by, centre[1] + y * by]));
    }
}

#[test]
fn dvi_units_are_exact() {
    let case = Doc::new().right(30.4).down(70).put(L).case(plain());
    around([30_400.0, 70_000.0], 0.0009, 0.0011, |at| case.list(&[exactly(at)]));
    let text = "glyph 1 of plain is 1.25 units left of and 3 units below where it belongs: \
                expected (h, v) = (30400, 70000), seen (30398.75, 70003)";
    fails(case.list(&[exactly([30_398.75, 70_003.0])]), text);
}

#[test]
fn each_scaled_width_may_be_one_unit_off_up_to_a_quarter_of_a_pixel() {
    for (widths, slack) in [(1, 1.0), (3, 3.0), (249, 249.0), (300, 250.0)] {
        let case = Doc::new().times(widths, |doc, _| doc.set(EMPTY)).put(L).case(plain());
        around([0.0; 2], slack, slack + 0.01, |at| case.list(&[exactly(at)]));
    }
}

#[test]
fn a_virtual_font_scales_its_size_and_each_move() {
    let case = Doc::new().font("virtual").put(MOVED_L).case(plain());
    around([10_400.0, 0.0], 2.0, 3.0, |at| case.list(&[exactly(at)]));
}

#[test]
fn a_mark_with_units_and_pixels_must_have_both_right() {
    let case = Doc::new().put(L).case(plain());
    let both = |h, hh| Mark {
        at: Place { units: Some(point(h, 0.0)), ..pixels([hh, 0]) },
        ..exactly([0.0; 2])
    };
    allows(-2..=2, |hh| case.list(&[both(0.0, hh)]));
    allows(0..=0, |h| case.list(&[both(h as f64, 0)]));
}

#[test]
fn true_positions_owe_nothing_to_a_claimed_rule() {
    let doc = Doc::new().font("plain").times(25, |doc, _| doc.right(0.4)).put(L).at([99, 0]).put(L);
    let case = doc.case(claiming(dvitrip_driver::Rounding::Level0));
    passes(case.list(&[glyph(L, [99, 0]), exactly([10_000.0, 0.0])]));
}

#[test]
fn other_units_may_be_half_a_pixel_and_one_unit_beyond_the_allowed_pixels() {
    let case = Doc::new().at([30, 70]).put(L).case(plain());
    around([300.0, 700.0], 25.9, 26.1, |at| case.listing(in_tenths(exactly(at))));
}

#[test]
fn units_are_those_of_the_document_if_they_agree_to_a_millionth_and_are_not_rounded() {
    let case = Doc::new().put(L).case(plain());
    let page = |factor: f64| Page {
        unit: Some(UNIT * factor),
        marks: vec![exactly([5.0, 0.0])],
        ..Page::default()
    };
    limit(11e-7, 9e-7, |by| case.listing(page(1.0 + by)));
    limit(11e-7, 9e-7, |by| case.listing(page(1.0 - by)));
    passes(case.listing(Page { rounded: true, ..page(1.0) }));
}

#[test]
fn an_offset_in_inches_is_taken_off() {
    let offset = Offset { pixels: point(30, -60), inches: point(0.1, -0.2) };
    let case = Doc::new().put(L).case(Tolerances { offset, ..plain() });
    around([30_000.0, -60_000.0], 0.0, 1.0, |at| case.list(&[exactly(at)]));
    around([300.0, -600.0], 25.9, 26.1, |at| case.listing(in_tenths(exactly(at))));
}

#[test]
fn a_mark_at_the_end_of_the_numbers_is_only_misplaced() {
    let case = Doc::new().put(L).case(with_offset([1, -1], plain()));
    fails(case.list(&[glyph(L, [i64::MIN, i64::MAX])]), "where it belongs");
    fails(case.list(&[exactly([1e300, -1e300])]), "where it belongs");
}

#[test]
fn the_sides_of_a_rule_are_exact_or_one_unit_off_after_any_scaling() {
    let listed = |sides| rule_of(units([0.0; 2]), units(sides));
    for (widths, inside, outside) in [(0, 0.0009, 0.0011), (5, 1.0009, 1.0011)] {
        let doc = Doc::new().times(widths, |doc, _| doc.set(EMPTY));
        let case = doc.rule_of(10.2, 5.0).case(plain());
        around([10_200.0, 5000.0], inside, outside, |sides| case.list(&[listed(sides)]));
    }
    let case = Doc::new().rule_of(10.2, 5.0).case(plain());
    // One of its units, and one pixel.
    around([102.0, 50.0], 10.9, 11.1, |sides| case.listing(in_tenths(listed(sides))));
}

#[test]
fn the_size_of_a_font_may_be_a_fifth_of_a_percent_off() {
    let case = Doc::new().put(L).case(plain());
    let sized = |size| glyph_of(None, Some(size), L, units([0.0; 2]));
    for sign in [1.0, -1.0] {
        // Beyond those 120 DVI units, one more, or ten of a format that rounds.
        limit(121.0, 121.1, |by| case.list(&[sized(60_000.0 + sign * by)]));
        limit(11.1, 11.3, |by| case.listing(in_tenths(sized(600.0 + sign * by))));
    }
}

#[test]
fn a_font_is_known_by_its_name_without_its_area() {
    let case = Doc::new().font("area/plain").put(L).case(plain());
    let named = |font| case.list(&[glyph_of(font, None, L, pixels([0, 0]))]);
    for font in [None, Some("area/plain"), Some("plain"), Some("/fonts/plain")] {
        passes(named(font));
    }
    fails(named(Some("area/wide")), "is wrong: seen glyph 1 of area/wide");
}

#[test]
fn counts_must_be_those_of_the_page_as_far_as_they_go() {
    let case = Doc::new().page().put(L).put(T).case(plain());
    let page = |counts: &[i64]| Page {
        counts: Some(counts.to_vec()),
        marks: vec![glyph(L, [0, 0]), glyph(T, [0, 0])],
        ..Page::default()
    };
    passes(case.listing(page(&[2])));
    passes(case.listing(page(&[2, 0, 0, 0, 0, 0, 0, 0, 0, 0])));
    assert_eq!(fails(case.listing(page(&[2, 1])), "seen [2, 1]").marks, 2);
    // troff numbers its own pages.
    passes(case.listing(Page { rounded: true, ..page(&[7]) }));
}

#[test]
fn a_blank_glyph_may_be_listed_or_not() {
    let case = Doc::new().put(SPACE).case(plain());
    passes(case.list(&[]));
    allows(-2..=2, |x| case.list(&[glyph(SPACE, [x, 0])]));
}

#[test]
fn each_listed_mark_stands_for_one_of_the_document() {
    let case = Doc::new().put(L).put(L).case(plain());
    allows(2..=2, |count| case.list(&vec![glyph(L, [0, 0]); count as usize]));
}

#[test]
fn every_tolerance_holds_for_marks_out_of_order() {
    let doc = Doc::new().times(3, |doc, _| doc.set(EMPTY)).put(L).at([100, 100]).put(L);
    let case = doc.case(plain());
    let last = exactly([100_000.0; 2]);
    around([0.0; 2], 3.0, 4.0, |at| case.list(&[last.clone(), exactly(at)]));
    around([0.0; 2], 3.0, 4.0, |at| case.list(&[glyph(L, [100, 100]), exactly(at)]));
    around([0.0; 2], 2.0, 3.0, |at| case.list(&[last.clone(), glyph(L, at.map(|n| n as i64))]));
    // In units of 5 px, a mark may be 7.5 px off.
    around([0.0; 2], 1.49, 1.51, |at| {
        let marks = vec![exactly([20.0; 2]), exactly(at)];
        case.listing(Page { unit: Some(5000.0 * UNIT), marks, ..Page::default() })
    });
}

#[test]
fn marks_within_reach_of_one_another_may_come_in_any_order() {
    let case = Doc::new().times(4, |doc, n| doc.at([2 * n, 0]).put(L)).case(plain());
    let listed = |places: [i64; 4]| case.list(&places.map(|x| glyph(L, [x, 0])));
    // Against 0, 2, 4 and 6, a list is right if it is so once it is sorted.
    for number in 0..6_i64.pow(4) {
        let places = [1, 6, 36, 216].map(|digit| number / digit % 6 * 2 - 2);
        let mut sorted = places;
        sorted.sort_unstable();
        let is_right = sorted.iter().zip([0, 2, 4, 6]).all(|(x, home)| (x - home).abs() <= 2);
        assert_eq!(listed(places).is_ok(), is_right, "{places:?}");
    }
}

#[test]
fn marks_may_come_and_go_where_a_case_allows_anything() {
    let zone = FigureCheck::Anything(vec![[10.0, 10.0], [50.0, 10.0], [50.0, 50.0]]);
    let stray = Doc::new().sees(zone.clone()).case(plain());
    allows(10..=50, |x| stray.list(&[glyph(L, [x, 20])]));
    limit(50, 51, |y| Doc::new().sees(zone.clone()).at([20, y]).put(L).case(plain()).list(&[]));
}
