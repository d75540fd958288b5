//! The size of a rule in pixels, and the corner by which it is placed.

use std::ops::RangeInclusive;

use dvitrip_driver::Rounding;

use super::kit::*;

/// Asserts the allowed pixels along a side of this length, as a width and as a height.
#[track_caller]
fn side(doc: Doc, tolerances: Tolerances, length: f64, allowed: RangeInclusive<i64>) {
    let wide = doc.clone().rule_of(length, 20.5).case(tolerances);
    let high = doc.rule_of(20.5, length).case(tolerances);
    for view in Case::VIEWS {
        allows(allowed.clone(), |width| view(&wide, &[rule([0, 0], [width, 21])]));
        allows(allowed.clone(), |height| view(&high, &[rule([0, 0], [21, height])]));
    }
}

#[test]
fn a_side_is_rounded_up() {
    for (length, allowed) in [(9.999, 10..=10), (10.0, 10..=11), (10.001, 11..=11), (0.001, 1..=1)]
    {
        side(Doc::new(), plain(), length, allowed);
    }
}

#[test]
fn after_a_scaled_width_a_side_may_be_one_unit_off() {
    for (length, allowed) in
        [(9.998, 10..=10), (9.999, 10..=11), (10.001, 10..=11), (10.002, 11..=11), (0.001, 1..=1)]
    {
        side(Doc::new().set(EMPTY), plain(), length, allowed);
    }
}

#[test]
fn in_vector_output_a_side_may_be_about_1_px_off() {
    for (length, allowed) in [(9.979, 9..=11), (9.981, 9..=12), (10.019, 9..=12), (10.021, 10..=12)]
    {
        side(Doc::new(), vector(), length, allowed);
    }
}

#[test]
fn in_vector_output_a_rule_of_1_px_may_vanish() {
    let lost =
        |tolerances, height| Doc::new().color([255, 0, 0]).rule_of(30.0, height).case(tolerances);
    let tolerances = Tolerances { vector: true, ..in_color() };
    limit(1.019, 1.021, |height| lost(tolerances, height).picture(&[]));
    passes(lost(tolerances, 0.001).picture(&[]));
    fails(lost(in_color(), 0.001).picture(&[]), "is missing");
}

#[test]
fn a_rule_stands_on_its_lower_left_corner() {
    let case = Doc::new().at([40, 70]).rule([9, 5]).case(claiming(Rounding::Level0));
    for view in Case::VIEWS {
        allows(40..=40, |x| view(&case, &[rule([x, 70], [9, 5])]));
        allows(70..=70, |y| view(&case, &[rule([40, y], [9, 5])]));
    }
}

#[test]
fn a_rule_of_any_allowed_height_may_stand_2_px_off() {
    let case = Doc::new().rule([9, 6]).case(vector());
    limit(-2, -3, |y| case.picture(&[rule([0, y], [9, 7])]));
    limit(2, 3, |y| case.picture(&[rule([0, y], [9, 5])]));
}

#[test]
fn a_rule_with_a_side_of_zero_or_less_is_no_mark() {
    let case = Doc::new().rule_of(0.0, 5.0).rule_of(5.0, -5.0).case(plain());
    for view in Case::VIEWS {
        passes(view(&case, &[]));
        fails(view(&case, &[rule([0, 0], [1, 5])]), "nothing belongs");
    }
    passes(case.list(&[rule_of(units([0.0; 2]), units([0.0, 5000.0]))]));
}

#[test]
fn rules_that_touch_may_each_take_any_allowed_place() {
    let case = Doc::new().right(10).rule([10, 10]).right(-10).rule([10, 10]).case(plain());
    allows(-2..=2, |x| case.picture(&[rule([x, 0], [20, 10])]));
}
