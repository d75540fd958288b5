//! What the judge says is on a wrong page, and the part of the sheet that it points to.

use dvitrip_driver::Rounding;

use super::kit::*;

fn one_glyph() -> Case {
    Doc::new().at([30, 70]).put(L).case(with_offset([5, -3], plain()))
}

/// Where the driver of `one_glyph` means by (hh, vv).
fn seen([hh, vv]: [i64; 2]) -> [i64; 2] {
    [hh + 5, vv - 3]
}

/// The pixels on the sheet that the glyph of `one_glyph` may ink.
const EXTENT: Rect = Rect { left: 335, top: 344, right: 359, bottom: 372 };

#[test]
fn a_moved_mark_is_named_with_its_nearest_like() {
    let marks = [[30, -40], [-70, 70], [130, 170], [-20, 110], [30, 180]];
    let text = "glyph 1 of plain is 50 px left of and 40 px below where it belongs: \
                expected (hh, vv) = (28 to 32, 68 to 72), seen (-20, 110)";
    let [list, picture] = Case::VIEWS
        .map(|view| fails(view(&one_glyph(), &marks.map(|at| glyph(L, seen(at)))), text).focus);
    assert_eq!(picture, Some(Rect { left: 285, bottom: 412, ..EXTENT }));
    // A list is shown a tenth of an inch around both places.
    assert_eq!(list, Some(Rect { left: 255, top: 337, right: 366, bottom: 438 }));
}

#[test]
fn a_moved_rule_is_named_with_its_size() {
    let case = Doc::new().rule_of(8.25, 4.5).case(claiming(Rounding::Level0));
    let text = "the rule of 8.25 by 4.50 px is 90 px right of where it belongs: \
                expected (hh, vv) = (0, 0), seen (90, 0)";
    for view in Case::VIEWS {
        fails(view(&case, &[rule([0, 40], [12, 5]), rule([90, 0], [9, 5])]), text);
        fails(view(&case, &[rule([0, -20], [9, 5])]), "is 20 px above where");
        // It would fit inside a larger one.
        fails(view(&case, &[rule([0, 20], [10, 5])]), "is missing");
    }
}

#[test]
fn a_moved_rule_of_either_height_is_measured_at_the_lesser() {
    let case = Doc::new().rule_of(8.5, 5.0).case(plain());
    fails(case.picture(&[rule([0, -20], [9, 5])]), "is 20 px above where");
}

#[test]
fn a_moved_mark_is_measured_from_the_allowed_pixel_nearest_its_true_place() {
    let doc = Doc::new().font("plain").times(25, |doc, _| doc.right(0.4)).put(L);
    let case = doc.case(claiming(Rounding::Level0));
    for view in Case::VIEWS {
        fails(view(&case, &[glyph(L, [11, 0])]), "is 3 px right of where");
    }
}

#[test]
fn a_moved_outline_is_known_by_a_size_within_2_px() {
    let case = Doc::new().put(L).case(Tolerances { likeness: Likeness::Resampled(1), ..plain() });
    let far = |by: i64| case.picture(&[shape([100, 100], ell([20 + by, 24 + by], 8 + by))]);
    for (by, words) in [(-1, "where it belongs"), (2, "where it belongs"), (3, "is missing")] {
        fails(far(by), words);
    }
}

/// A glyph that belongs at the origin is drawn at `at`, where a rule overlaps it.
fn moved_under(code: i32, at: [i64; 2], corner: [i64; 2], size: [i64; 2]) -> Verdict {
    let corner = [at[0] + corner[0], at[1] + corner[1]];
    let case = Doc::new().put(code).at(corner).rule(size).case(claiming(Rounding::Exact));
    case.picture(&[glyph(code, at), rule(corner, size)])
}

#[test]
fn a_glyph_that_touches_other_marks_is_sought_within_40_px() {
    let moved = |at| moved_under(L, at, [0, 0], [5, 5]);
    fails(moved([40, -40]), "is 40 px right of and 40 px above where");
    fails(moved([-40, 40]), "is 40 px left of and 40 px below where");
    fails(moved([41, 0]), "is missing");
    fails(moved([0, -41]), "is missing");
}

#[test]
fn a_glyph_among_others_must_explain_a_third_of_its_ink_and_lie_in_no_solid_patch() {
    // The stem is two thirds of the glyph.
    fails(moved_under(L, [30, 0], [2, 1], [8, 23]), "is 30 px right of where");
    fails(moved_under(L, [30, 0], [2, 2], [8, 24]), "is missing");
    // These bring the ink in its box to 431 and 432 px of 480.
    fails(moved_under(L, [30, 0], [9, -9], [12, 13]), "is 30 px right of where");
    fails(moved_under(L, [30, 0], [9, -10], [13, 12]), "is missing");
}

#[test]
fn a_glyph_of_40_000_px_is_not_sought_among_others() {
    let [.., (smaller, _), (larger, _)] = LARGE;
    fails(moved_under(smaller, [30, 0], [0, 0], [5, 5]), "is 30 px right of where");
    fails(moved_under(larger, [30, 0], [0, 0], [5, 5]), "is drawn wrongly");
    fails(moved_under(larger, [1, 0], [0, 0], [5, 5]), "is drawn wrongly");
}

#[test]
fn a_missing_mark_is_named_with_its_place() {
    let case = one_glyph();
    let text = "glyph 1 of plain is missing from (hh, vv) = (28 to 32, 68 to 72)";
    assert_eq!(fails(case.picture(&[glyph(T, [0, -99])]), text).focus, Some(EXTENT));
    let text = "glyph 1 of plain is missing from (h, v) = (30000, 70000)";
    let focus = fails(case.list(&[glyph(T, [0, -99])]), text).focus;
    assert_eq!(focus, Some(Rect::at([305, 337], [61, 61])));
}

#[test]
fn what_stands_in_place_of_a_glyph_is_named() {
    let (case, at) = (one_glyph(), seen([30, 70]));
    let wrongly = "glyph 1 of plain at (hh, vv) = (30, 70) is drawn wrongly: \
                   expected its own shape of 20 by 24 px, seen";
    for (mark, name) in [
        (glyph(T, at), "glyph 2 of plain"),
        (rule(at, [7, 9]), "a rectangle of 7 by 9 px"),
        (shape([37, 46], ell([20, 24], 7)), "an unknown shape of 20 by 24 px"),
        (shape([37, 46], Ink::from_fn([9, 9], |x, y| x + y >= 8)), "an unknown shape of 9 by 9 px"),
        // The whole shape, and not only the part beyond the glyph.
        (shape([37, 46], ell([25, 24], 8)), "an unknown shape of 25 by 24 px"),
    ] {
        fails(case.picture(&[mark]), &format!("{wrongly} {name}"));
    }
    let long = fails(case.picture(&[rule(at, [70, 3])]), wrongly);
    assert_eq!(long.focus, Some(Rect { right: 405, ..EXTENT }));
    let wrong = "glyph 1 of plain at (hh, vv) = (30, 70) is wrong:";
    for (mark, how) in [
        (glyph(T, at), "seen glyph 2 of plain"),
        (rule(at, [7, 9]), "seen a rule of 7 by 9 px"),
        (glyph_of(None, Some(72_000.0), L, pixels(at)), "expected the size 60000, seen 72000"),
    ] {
        fails(case.list(&[glyph(L, [0, 0]), mark]), &format!("{wrong} {how}"));
    }
}

#[test]
fn a_rule_of_the_wrong_size_is_named_with_both_sizes() {
    let case = Doc::new().rule_of(9.0, 4.5).case(claiming(Rounding::Level0));
    let wide = [rule([0, 0], [12, 5])];
    fails(case.picture(&wide), "expected 9 to 10 by 5 px, seen a rectangle of 12 by 5 px");
    fails(case.list(&wide), "expected 9 to 10 by 5 px, seen 12 by 5");
    let listed = rule_of(units([0.0; 2]), units([9000.0, 4501.0]));
    fails(case.list(&[listed]), "expected 9000 by 4500 units, seen 9000 by 4501");
}

#[test]
fn a_stray_mark_is_named_with_its_place() {
    let marks = [glyph(L, seen([30, 70])), rule(seen([-40, 20]), [7, 9])];
    let text = "nothing belongs at (hh, vv) = (-40, 20), but the";
    let picture = fails(one_glyph().picture(&marks), text);
    assert!(picture.to_string().ends_with("page has a rectangle of 7 by 9 px there"), "{picture}");
    assert_eq!(picture.focus, Some(Rect::at([265, 309], [7, 9])));
    let list = fails(one_glyph().list(&marks), text);
    assert!(list.to_string().ends_with("list has a rule of 7 by 9 px there"), "{list}");
}

#[test]
fn ink_is_part_of_a_mark_only_if_it_touches_that_mark() {
    let case = Doc::new().put(T).at([100, 0]).put(L).case(plain());
    let with_dot = |x| case.picture(&[glyph(T, [0, 0]), glyph(L, [100, 0]), dot([x, -15])]);
    fails(with_dot(110), "glyph 1 of plain at (hh, vv) = (100, 0) is drawn wrongly");
    fails(with_dot(111), "nothing belongs");
}

#[test]
fn the_other_wrong_marks_are_counted() {
    let case = Doc::new().times(3, |doc, n| doc.at([50 * n, 0]).put(L)).case(plain());
    let row = |count| (0..count).map(|n| glyph(L, [50 * n, 0])).collect::<Vec<_>>();
    let ends = |verdict: Verdict, marks, ending: &str| {
        let flaw = fails(verdict, ending);
        assert!(flaw.to_string().ends_with(ending) && flaw.marks == marks, "{flaw:?}");
    };
    for view in Case::VIEWS {
        ends(view(&case, &row(2)), 1, ")");
        ends(view(&case, &row(1)), 2, "; 1 more mark is wrong");
        ends(view(&case, &row(0)), 3, "; 2 more marks are wrong");
        ends(view(&case, &row(4)), 1, "there");
    }
    ends(case.list(&row(6)), 3, "there; 2 more marks are wrong");
    ends(case.picture(&row(5)), 2, "there, and 1 more stray shape");
    ends(case.picture(&row(6)), 3, "there, and 2 more stray shapes");
}

#[test]
fn at_most_2000_stray_shapes_are_counted() {
    let specks = shape([0, 0], Ink::from_fn([100, 100], |x, y| x % 2 == 0 && y % 2 == 0));
    assert_eq!(fails(Doc::new().case(plain()).picture(&[specks]), "nothing belongs").marks, 2000);
}
