//! How like its bitmap a glyph in a picture must be.

use dvitrip_driver::Rounding;

use super::kit::*;

fn like(likeness: Likeness) -> Tolerances {
    Tolerances { likeness, ..plain() }
}

/// An `L` of this size at the origin, with each stroke thicker by `by`.
fn bolder(size: [i64; 2], by: i64) -> Mark {
    shape(BEARING, ell(size.map(|side| side + by), 8 + by))
}

/// Asserts how far the edges of an `L` may move.
#[track_caller]
fn edges(doc: Doc, tolerances: Tolerances, by: i64) {
    let case = doc.put(L).case(tolerances);
    allows(-by..=by, |by| case.picture(&[bolder([20, 24], by)]));
}

#[test]
fn every_pixel_of_a_bitmap_counts() {
    let case = Doc::new().put(L).case(plain());
    passes(case.picture(&[glyph(L, [0, 0])]));
    fails(case.picture(&[glyph(L, [0, 0]), tinted(WHITE, dot([5, -10]))]), "drawn wrongly");
    fails(case.picture(&[glyph(L, [0, 0]), dot([10, -10])]), "drawn wrongly");
}

#[test]
fn an_outline_may_move_each_edge_by_1_px() {
    edges(Doc::new(), like(Likeness::Resampled(1)), 1);
    let case = Doc::new().put(L).case(like(Likeness::Resampled(1)));
    let bold = |x, y| shape([BEARING[0] + x, BEARING[1] + y], ell([21, 25], 9));
    allows(-3..=3, |x| case.picture(&[bold(x, 0)]));
    allows(-3..=3, |y| case.picture(&[bold(0, y)]));
}

#[test]
fn an_outline_at_another_size_may_move_each_edge_by_2_px() {
    // These want bitmaps at 300.005, 300.015 and 360 dpi.
    for (size, by) in [(60_001, 1), (60_003, 2), (72_000, 2)] {
        edges(Doc::new().font_at("plain", size), like(Likeness::Resampled(1)), by);
    }
}

#[test]
fn vector_output_may_scale_a_bitmap_whose_resolution_is_rounded() {
    for (size, by) in [(60_000, 0), (60_001, 0), (60_003, 1), (72_000, 0)] {
        edges(Doc::new().font_at("plain", size), vector(), by);
    }
    edges(Doc::new().font_at("plain", 60_003), plain(), 0);
}

#[test]
fn vector_output_may_magnify_a_bitmap_and_its_rounding() {
    let doc = |mag, size| Doc::magnified("2in,2in", 300, mag).font_at("plain", size);
    for (mag, size, by) in
        [(2000, 60_000, 1), (1200, 72_000, 2), (3000, 72_000, 4), (6000, 72_000, 5)]
    {
        edges(doc(mag, size), vector(), by);
    }
    edges(doc(2000, 72_000), plain(), 0);
    // Half the size at twice the magnification is the size that was traced.
    edges(doc(2000, 30_000), like(Likeness::Resampled(1)), 1);
}

#[test]
fn vector_output_may_add_a_row_to_a_glyph_of_100_px() {
    for ((code, size), by) in LARGE.into_iter().zip([0, 1, 1]) {
        for (tolerances, by) in [(vector(), by), (plain(), 0)] {
            let case = Doc::new().put(code).case(tolerances);
            allows(-by..=by, |by| case.picture(&[bolder(size, by)]));
        }
    }
}

#[test]
fn another_rendering_has_ink_near_three_quarters_of_the_bitmap_and_none_2_px_beyond() {
    let case = Doc::new().put(DASH).case(like(Likeness::Loose));
    // 28 columns have 30 of the 40 within 1 px.
    allows(28..=44, |width| case.picture(&[block(BEARING, [width, 8])]));
    allows(4..=12, |height| case.picture(&[block(BEARING, [40, height])]));
}

#[test]
fn another_rendering_may_lie_2_px_further_off() {
    let case = Doc::new().put(DASH).case(like(Likeness::Loose));
    // It is as bold as it may be, so that it has only one place.
    allows(-4..=4, |x| case.picture(&[block([x, -23], [44, 12])]));
    allows(-4..=4, |y| case.picture(&[block([0, y - 23], [44, 12])]));
}

#[test]
fn rules_stay_exact_beside_another_rendering() {
    let case = Doc::new().rule([30, 10]).case(like(Likeness::Loose));
    allows(30..=30, |width| case.picture(&[rule([0, 0], [width, 10])]));
}

#[test]
fn a_blank_glyph_leaves_no_ink() {
    let case = Doc::new().put(SPACE).case(plain());
    passes(case.picture(&[]));
    fails(case.picture(&[dot(BEARING)]), "nothing belongs");
}

#[test]
fn a_glyph_with_no_bitmap_may_be_anything_within_twice_its_size() {
    let case = Doc::new().put(UNPICTURED).case(claiming(Rounding::Exact));
    passes(case.picture(&[]));
    allows(-120..=119, |x| case.picture(&[dot([x, 0])]));
    allows(-120..=119, |y| case.picture(&[dot([0, y])]));
}

#[test]
fn glyphs_that_overlap_may_each_take_any_allowed_place() {
    let case = Doc::new().put(L).right(1).put(L).right(1).put(L).case(plain());
    for places in [[0, 1, 2], [-2, 1, 4], [2, -1, 0], [2, 3, 4]] {
        passes(case.picture(&places.map(|x| glyph(L, [x, 0]))));
    }
    fails(case.picture(&[0, 1, 5].map(|x| glyph(L, [x, 0]))), "drawn wrongly");
}

#[test]
fn the_drift_of_one_glyph_does_not_widen_the_place_of_the_next() {
    let case = Doc::new().put(L).at([100, 0]).put(T).case(plain());
    allows(98..=102, |x| case.picture(&[glyph(L, [2, -2]), glyph(T, [x, 2])]));
}

#[test]
fn bitmaps_are_sought_only_if_they_matter() {
    let has_bitmap = |bitmaps| {
        Doc::new().put(L).case(Tolerances { bitmaps, ..plain() }).page().page.marks[0]
            .bitmap()
            .is_some()
    };
    assert_eq!([true, false].map(has_bitmap), [true, false]);
}

#[test]
fn a_character_of_unknown_width_is_noted() {
    let lacks =
        |code| Doc::new().set(code).case(plain()).page().lacks.as_ref().map(ToString::to_string);
    assert_eq!(lacks(99).as_deref(), Some("character 99 of the font plain was not found"));
    assert_eq!(lacks(UNPICTURED), None);
}
