//! The pixels at which a mark may stand, under each rounding rule and under none.

use std::ops::RangeInclusive;

use dvitrip_driver::Rounding::{Dvitype, Exact, Level0};
use dvitrip_driver::dvi::Op;

use super::kit::*;
use crate::model::Span;
use crate::tolerance::{ceiling, nearest};

/// Asserts the allowed hh and vv of the document's one `L`.
#[track_caller]
fn window(case: &Case, hh: RangeInclusive<i64>, vv: RangeInclusive<i64>) {
    for view in Case::VIEWS {
        allows(hh.clone(), |hh| view(case, &[glyph(L, [hh, *vv.start()])]));
        allows(vv.clone(), |vv| view(case, &[glyph(L, [*hh.start(), vv])]));
    }
}

/// Asserts the allowed hh of a glyph at the end of a document that never moves down.
#[track_caller]
fn across(doc: Doc, tolerances: Tolerances, hh: RangeInclusive<i64>) {
    let case = doc.font("plain").put(L).case(tolerances);
    allows(hh, |hh| case.list(&[glyph(L, [hh, 0])]));
}

#[track_caller]
fn downward(doc: Doc, tolerances: Tolerances, vv: RangeInclusive<i64>) {
    let case = doc.font("plain").put(L).case(tolerances);
    allows(vv, |vv| case.list(&[glyph(L, [0, vv])]));
}

/// Goes 10 px right in moves that each round to nothing, so that hh lags by the drift limit.
fn creep(doc: Doc) -> Doc {
    doc.times(25, |doc, _| doc.right(0.4))
}

fn lagging(font: &str) -> Doc {
    creep(Doc::new().font(font))
}

fn lagging_down(font: &str) -> Doc {
    Doc::new().font(font).times(25, |doc, _| doc.down(0.4))
}

#[test]
fn with_no_rule_a_mark_is_within_2_px_of_the_nearest_pixel() {
    window(&Doc::new().right(100.499).down(-70.6).put(L).case(plain()), 98..=102, -73..=-69);
}

#[test]
fn with_a_rule_a_large_move_ends_on_the_nearest_pixel() {
    for rule in [Level0, Dvitype, Exact] {
        let doc = Doc::new().font("plain").right(100.499).down(70.501).put(L);
        window(&doc.case(claiming(rule)), 100..=100, 71..=71);
    }
}

#[test]
fn a_tie_allows_both_pixels() {
    let doc = Doc::new().right(100.5).down(-70.5).put(L);
    window(&doc.clone().case(claiming(Level0)), 100..=101, -71..=-70);
    window(&doc.case(plain()), 98..=103, -73..=-68);
}

#[test]
fn a_tie_reaches_a_millionth_of_a_pixel() {
    let both = Span { low: 7, high: 8 };
    for (by, span) in [(-11e-7, Span::only(7)), (-9e-7, both), (9e-7, both), (11e-7, Span::only(8))]
    {
        assert_eq!([nearest(7.5 + by), ceiling(7.0 + by)], [span; 2], "{by}");
    }
}

#[test]
fn level_0_limits_drift_by_the_resolution() {
    for (dpi, hh) in [(99, 10), (100, 9), (199, 9), (200, 8), (600, 8)] {
        across(creep(Doc::on("4in,4in", dpi).font("plain")), claiming(Level0), hh..=hh);
    }
    let ahead = Doc::new().font("plain").times(25, |doc, _| doc.right(0.6));
    across(ahead, claiming(Level0), 17..=17);
}

#[test]
fn dvitype_drifts_2_px_at_any_resolution_and_exact_rounding_none() {
    for dpi in [99, 600] {
        let doc = creep(Doc::on("4in,4in", dpi).font("plain"));
        across(doc.clone(), claiming(Dvitype), 8..=8);
        across(doc, claiming(Exact), 10..=10);
    }
}

#[test]
fn with_no_rule_drift_may_reach_a_hundredth_of_an_inch() {
    for (dpi, least) in [(100, 8), (299, 8), (300, 7), (600, 4)] {
        let doc = creep(Doc::on("4in,4in", dpi).font("plain"));
        across(doc.clone(), plain(), least..=12);
        across(doc.with(|sample| sample.strict_drift = true), plain(), 8..=12);
    }
    across(Doc::new().font("plain").times(25, |doc, _| doc.right(0.6)), plain(), 13..=18);
}

#[test]
fn with_no_rule_a_move_of_a_quad_ends_the_drift() {
    across(lagging("plain").right(59), plain(), 66..=71);
    across(lagging("plain").right(60), plain(), 68..=72);
    across(lagging("plain").right(-59), plain(), -52..=-47);
    across(lagging("plain").right(-60), plain(), -52..=-48);
    across(lagging("wide").right(-67), plain(), -60..=-55);
    across(lagging("wide").right(-68), plain(), -60..=-56);
    downward(lagging_down("plain").down(59), plain(), 66..=71);
    downward(lagging_down("plain").down(60), plain(), 68..=72);
}

#[test]
fn level_0_has_small_moves_up_to_a_word_space_and_most_of_a_quad() {
    let tolerances = claiming(Level0);
    // Within two units of a bound, a driver's own arithmetic decides.
    for font in ["plain", "bare"] {
        for (by, hh) in [
            (11.997, 20..=20),
            (11.999, 20..=22),
            (12.001, 20..=22),
            (12.003, 22..=22),
            (-53.997, -46..=-46),
            (-54.0, -46..=-44),
            (-54.003, -44..=-44),
        ] {
            across(lagging(font).right(by), tolerances, hh);
        }
        for (by, vv) in
            [(47.997, 56..=56), (48.003, 58..=58), (-47.997, -40..=-40), (-48.003, -38..=-38)]
        {
            downward(lagging_down(font).down(by), tolerances, vv);
        }
    }
}

#[test]
fn level_0_may_take_its_bounds_from_the_tfm_file_or_from_the_size() {
    let tolerances = claiming(Level0);
    for (font, by, hh) in [
        ("wide", 11.997, 20..=20),
        ("wide", 17.997, 26..=28),
        ("wide", 18.003, 28..=28),
        ("wide", -53.997, -46..=-46),
        ("wide", -67.497, -59..=-57),
        ("wide", -67.503, -58..=-58),
        ("narrow", 5.997, 14..=14),
        ("narrow", 6.003, 14..=16),
        ("narrow", 12.003, 22..=22),
    ] {
        across(lagging(font).right(by), tolerances, hh);
    }
    downward(lagging_down("wide").down(59.997), tolerances, 68..=70);
    downward(lagging_down("wide").down(60.003), tolerances, 70..=70);
}

#[test]
fn dvitype_has_small_moves_up_to_sixths_of_the_size() {
    for (by, hh) in [(9.999, 18), (10.0, 20), (-39.999, -32), (-40.0, -30)] {
        across(lagging("wide").right(by), claiming(Dvitype), hh..=hh);
    }
    for (by, vv) in [(49.999, 58), (50.0, 60), (-49.999, -42), (-50.0, -40)] {
        downward(lagging_down("wide").down(by), claiming(Dvitype), vv..=vv);
    }
}

#[test]
fn only_the_two_rules_make_every_move_large_before_a_font_is_selected() {
    across(creep(Doc::new()), claiming(Level0), 10..=10);
    across(creep(Doc::new()), claiming(Dvitype), 10..=10);
    across(creep(Doc::new()), plain(), 7..=12);
}

#[test]
fn a_character_advances_by_its_escapement_or_its_rounded_width() {
    let two = |code| Doc::new().set(code).set(code);
    across(two(SPACE), claiming(Level0), 42..=42);
    across(two(SPACE), claiming(Dvitype), 40..=40);
    across(two(SPACE), claiming(Exact), 41..=41);
    let without = Tolerances { escapements: false, ..claiming(Level0) };
    across(two(SPACE), without, 40..=42);
    across(lagging("plain").set(SPACE), without, 28..=29);
    across(two(PXL_SPACE), claiming(Level0), 40..=41);
    across(Doc::new().times(5, |doc, _| doc.set(SPACE)), plain(), 100..=105);
    across(Doc::new().times(10, |doc, _| doc.set(PXL_SPACE)), plain(), 201..=206);
}

#[test]
fn set_rule_advances_as_a_move_or_by_the_pixels_of_the_rule() {
    let tolerances = claiming(Level0);
    across(lagging("plain").strut(5.2), tolerances, 13..=14);
    across(lagging("plain").strut(100.2), tolerances, 109..=110);
    across(lagging("wide").strut(15.2), tolerances, 23..=25);
    across(Doc::new().font("wide").strut(15.2), tolerances, 15..=16);
    across(Doc::new().strut(100.2), plain(), 97..=103);
}

#[test]
fn no_rule_holds_inside_a_virtual_character_but_exact_rounding() {
    let moved = Doc::new().font("virtual").put(MOVED_L);
    window(&moved.clone().case(claiming(Level0)), 8..=12, -2..=2);
    window(&moved.clone().case(claiming(Exact)), 10..=10, 0..=0);
    window(&moved.case(plain()), 7..=13, -2..=2);
    window(&Doc::new().font("virtual").put(SPACED_L).case(plain()), 17..=23, -2..=2);
}

#[test]
fn a_virtual_character_advances_by_anything_within_the_drift_limit() {
    let doc = Doc::new().font("virtual").set(SPACE);
    across(doc.clone(), plain(), 17..=23);
    window(&doc.clone().font("plain").put(L).case(claiming(Level0)), 18..=22, 0..=0);
    across(doc.right(100).font("plain").set(SPACE), claiming(Level0), 141..=141);
}

#[test]
fn pop_brings_back_the_drift_and_a_new_page_forgets_it() {
    across(lagging("plain").op(Op::Push).right(100).op(Op::Pop), claiming(Level0), 8..=8);
    across(creep(lagging("plain").page()), claiming(Level0), 10..=10);
}

#[test]
fn the_offset_is_taken_off() {
    window(&Doc::new().put(L).case(with_offset([30, -7], plain())), 28..=32, -9..=-5);
}

#[test]
fn marks_at_one_h_or_v_share_their_pixel_where_a_case_asks() {
    let doc = Doc::new().at([10, 20]).put(L).at([10, 120]).put(T).at([110, 120]).rule([9, 5]);
    let marks = |x, y| [glyph(L, [11, 20]), glyph(T, [x, 119]), rule([110, y], [9, 5])];
    passes(doc.clone().case(plain()).picture(&marks(9, 121)));
    let doc = doc.with(|sample| sample.aligned = true);
    passes(doc.clone().case(vector()).picture(&marks(9, 121)));
    let case = doc.case(plain());
    allows(11..=11, |x| case.picture(&marks(x, 119)));
    allows(119..=119, |y| case.picture(&marks(11, y)));
    let text =
        "glyph 2 of plain is placed 2 px left of glyph 1 of plain, though both have the same h";
    assert_eq!(fails(case.picture(&marks(9, 119)), text).clause, "level0.2.6.2");
    fails(
        case.picture(&marks(11, 121)),
        "2 px below glyph 2 of plain, though both have the same v",
    );
}
