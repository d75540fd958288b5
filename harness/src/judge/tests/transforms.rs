//! Marks that a special has turned or scaled.

use dvitrip_driver::SpecialSet;
use kurbo::{Affine, Shape};

use super::kit::*;

/// A turn of 30 degrees counterclockwise.
fn turn() -> Affine {
    Affine::rotate(-30_f64.to_radians())
}

fn under(transform: &str, body: impl Fn(Doc) -> Doc, tolerances: Tolerances) -> Case {
    let doc = body(Doc::new().special(&format!("pdf:btrans {transform}")));
    doc.special("pdf:etrans").case(with_specials(SpecialSet::PdfTransform, tolerances))
}

fn turned_rule(by: Affine, [width, height]: [f64; 2], at: [f64; 2]) -> Mark {
    filled(by * kurbo::Rect::new(0.0, -height, width, 0.0).to_path(0.0), at)
}

#[test]
fn a_turned_rule_has_its_sides_to_four_tenths_of_a_pixel() {
    let case = under("rotate 30", |doc| doc.rule_of(80.5, 10.5), drawing());
    let sized = |sides| case.drawn(&[turned_rule(turn(), sides, [0.0; 2])]);
    limit(80.15, 80.05, |width| sized([width, 10.5]));
    limit(81.35, 81.45, |width| sized([width, 10.5]));
    limit(10.15, 10.05, |height| sized([80.5, height]));
    limit(11.35, 11.45, |height| sized([80.5, height]));
}

#[test]
fn a_thin_turned_rule_may_come_in_parts_but_not_be_short() {
    let case = under("rotate 30", |doc| doc.rule_of(80.0, 1.66), drawing());
    let part = |from: f64, to: f64| {
        let start = turn() * kurbo::Point::new(from, 0.0);
        turned_rule(turn(), [to - from, 1.66], [start.x, start.y])
    };
    passes(case.drawn(&[part(0.0, 50.0), part(50.0, 80.0)]));
    fails(case.drawn(&[part(0.0, 60.0)]), "rule");
}

#[test]
fn a_turned_rule_has_its_angle_its_shape_and_its_place() {
    let case = under("rotate 30", |doc| doc.rule_of(80.0, 10.0), drawing());
    let seen = |by, x| case.drawn(&[turned_rule(by, [80.0, 10.0], [x, 0.0])]);
    for wrong in [Affine::IDENTITY, turn().inverse(), turn() * Affine::skew(0.2, 0.0)] {
        fails(seen(wrong, 0.0), "rule");
    }
    limit(2.0, 4.0, |x| seen(turn(), x));
}

#[test]
fn a_turned_rule_is_not_taken_for_a_glyph_of_its_shape() {
    let rule = turned_rule(turn(), [40.0, 8.0], [0.0; 2]);
    let dash = Affine::translate((2.0, -22.0)) * kurbo::Rect::new(0.0, 0.0, 40.0, 8.0).to_path(0.0);
    let below = turn() * kurbo::Point::new(0.0, 40.0);
    for (code, outline) in [(L, ell_outline()), (DASH, dash)] {
        let case = under("rotate 30", |doc| doc.rule_of(40.0, 8.0).down(40).put(code), drawing());
        let glyph = character(turn() * outline, [below.x, below.y]);
        passes(case.drawn(&[rule.clone(), glyph.clone()]));
        fails(case.drawn(&[glyph]), "the rule of 40.00 by 8.00 px is missing");
    }
}

#[test]
fn the_leeway_of_a_place_is_stretched_too() {
    let case = under("xscale 6 yscale 1", |doc| doc.put(L), drawing());
    let seen =
        |at| case.drawn(&[character(Affine::scale_non_uniform(6.0, 1.0) * ell_outline(), at)]);
    limit(6.0, 20.0, |x| seen([x, 0.0]));
    limit(2.0, 4.0, |y| seen([0.0, y]));
    fails(case.drawn(&[drawn_ell([0.0; 2])]), "glyph 1 of plain");
}

#[test]
fn a_list_gives_each_factor_to_two_thousandths() {
    let case = under("scale 2", |doc| doc.put(L), plain());
    for factor in 0..4 {
        limit(0.0019, 0.0021, |error| {
            let mut factors = Affine::scale(2.0).as_coeffs();
            factors[factor] += error;
            case.list(&[Mark { transform: Some(Affine::new(factors).into()), ..glyph(L, [0, 0]) }])
        });
    }
    fails(case.list(&[glyph(L, [0, 0])]), "glyph 1 of plain");
}
