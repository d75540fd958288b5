//! Vector output: which drawings are known as glyphs and rules, and where they may stand.

use kurbo::{Affine, BezPath, Shape};

use super::kit::*;

const HOME: [f64; 2] = [0.0; 2];
const RED: Rgb = [255, 0, 0];

fn one_ell(tolerances: Tolerances) -> Case {
    Doc::new().put(L).case(tolerances)
}

#[test]
fn a_glyph_is_known_by_its_outline_its_bitmap_or_its_name() {
    let case = one_ell(drawing());
    let in_place = filled(Affine::translate((-7.0, 90.0)) * ell_outline(), [7.0, -90.0]);
    let by_names =
        [named("Plain-Roman", 9, Some("L"), 60.0), named("ABCDEF+Plain-Roman", L, None, 60.0)];
    for mark in [drawn_ell(HOME), masked_ell(HOME), in_place].into_iter().chain(by_names) {
        passes(case.drawn(&[mark]));
    }
    fails(case.drawn(&[]), "glyph 1 of plain is missing");
    fails(case.drawn(&[character(tee_outline(), HOME)]), "is wrong: seen glyph 2 of plain");
    fails(case.drawn(&[named("Plain-Roman", L, Some("T"), 60.0)]), "seen glyph 2 of plain");
    fails(case.drawn(&[named("Other", L, None, 60.0)]), "seen glyph 1 of Other");
    limit(60.2, 60.3, |size| case.drawn(&[named("plain", L, None, size)]));
}

#[test]
fn an_outline_may_be_cut_up_in_another_way_but_not_change() {
    let case = one_ell(drawing());
    let bars = |stem: f64| {
        let bars =
            [kurbo::Rect::new(2.0, -22.0, 2.0 + stem, 2.0), kurbo::Rect::new(2.0, -6.0, 22.0, 2.0)];
        case.drawn(&[character(bars.iter().flat_map(|bar| bar.to_path(0.0)).collect(), HOME)])
    };
    limit(8.2, 8.5, bars);
    limit(7.8, 7.5, bars);
    for (by, words) in [
        (Affine::scale(1.2), "is drawn 1.2 times as large"),
        (Affine::scale_non_uniform(0.85, 1.0), "is drawn 0.85 times as wide"),
        (Affine::skew(-0.167, 0.0), "is drawn with its slant changed by 0.167"),
    ] {
        fails(case.drawn(&[character(by * ell_outline(), HOME)]), words);
    }
}

#[test]
fn a_bold_glyph_needs_the_stroke_of_its_pen() {
    let case = Doc::new().font("bold").put(L).case(drawing());
    let stroked = |pen, color, at| {
        let style = kurbo::Stroke::new(pen).with_join(kurbo::Join::Miter);
        let stroke = kurbo::stroke(ell_outline(), &style, &Default::default(), 0.01);
        case.drawn(&[drawn_ell(HOME), tinted(color, filled(stroke, at))])
    };
    // The area is held to 4.5 to 7.5 px of breadth, and counts twice where it overlaps in a corner.
    limit(6.6, 6.9, |pen| stroked(pen, BLACK, HOME));
    limit(4.3, 4.1, |pen| stroked(pen, BLACK, HOME));
    limit(1.5, 2.0, |x| stroked(6.0, BLACK, [x, 0.0]));
    fails(stroked(6.0, RED, HOME), "unknown shape");
    fails(case.drawn(&[drawn_ell(HOME)]), "glyph 1 of bold");
}

#[test]
fn a_bold_outline_may_grow_all_round_or_rightward_and_upward() {
    let case = Doc::new().font("bold").put(L).case(drawing());
    let bars = [kurbo::Rect::new(-1.0, -25.0, 13.0, 5.0), kurbo::Rect::new(-1.0, -9.0, 25.0, 5.0)];
    let grown =
        |at| case.drawn(&[character(bars.iter().flat_map(|bar| bar.to_path(0.0)).collect(), at)]);
    limit(-2.0, -3.0, |x| grown([x, 0.0]));
    limit(5.0, 6.0, |x| grown([x, -3.0]));
    fails(grown([3.0, 3.0]), "where it belongs");
}

#[test]
fn a_bitmap_may_be_stored_turned_or_upside_down() {
    let case = one_ell(drawing());
    let stored = |ink: Ink, by: [f64; 6]| case.drawn(&[placed_mask(ink, Affine::new(by), HOME)]);
    let own = ell([20, 24], 8);
    let flipped = Ink::from_fn([20, 24], |x, y| own.get(x, 23 - y));
    let by_columns = Ink::from_fn([24, 20], |x, y| own.get(y, x));
    passes(stored(flipped, [1.0, 0.0, 0.0, -1.0, 0.0, 24.0]));
    passes(stored(by_columns, [0.0, 1.0, 1.0, 0.0, 0.0, 0.0]));
    fails(stored(own.clone(), [1.0, 0.0, 0.0, -1.0, 0.0, 24.0]), "glyph 1 of plain");
    fails(stored(own, [-1.0, 0.0, 0.0, 1.0, 20.0, 0.0]), "glyph 1 of plain");
}

#[test]
fn a_bitmap_that_the_driver_was_given_must_keep_every_pixel() {
    let mut chipped = ell([20, 24], 8);
    chipped.fill(Rect::at([3, 3], [1, 1]), false);
    let seen = [masked(chipped, 1.0, HOME), masked_ell([50.0, 0.0])];
    for real_fonts in [false, true] {
        let case = Doc::new().put(L).right(50).put(L).case(Tolerances { real_fonts, ..drawing() });
        fails(case.drawn(&seen), "seen an unknown shape of 20 by 24 px");
    }
}

#[test]
fn a_real_font_may_come_in_another_rendering() {
    let finer = masked(ell([41, 47], 15), 0.5, HOME);
    let traced = character(Affine::scale(1.03) * ell_outline(), HOME);
    let real = Tolerances { real_fonts: true, outlines: false, ..drawing() };
    passes(one_ell(real).drawn(std::slice::from_ref(&finer)));
    passes(one_ell(real).drawn(&[traced]));
    fails(one_ell(real).drawn(&[character(tee_outline(), HOME)]), "seen glyph 2");
    fails(one_ell(drawing()).drawn(&[finer]), "drawn wrongly");
}

#[test]
fn a_mark_may_stand_two_and_a_half_pixels_off() {
    let case = one_ell(drawing());
    for sense in [-1.0, 1.0] {
        limit(2.5, 2.6, |by| case.drawn(&[drawn_ell([sense * by, 0.0])]));
        limit(2.5, 2.6, |by| case.drawn(&[drawn_ell([0.0, sense * by])]));
    }
    let case = Doc::new().rule([10, 10]).case(drawing());
    limit(3.5, 3.6, |y| case.drawn(&[rectangle([0.0, y], [10.0; 2])]));
    limit(-2.5, -2.6, |y| case.drawn(&[rectangle([0.0, y], [10.0; 2])]));
}

#[test]
fn errors_may_add_up_along_a_line_but_a_word_may_not_jump() {
    let doc = Doc::on("9in,2in", 300).times(60, |doc, _| doc.put(L).right(30));
    let case = doc.case(drawing());
    let line = |error: &dyn Fn(f64) -> f64| {
        let marks = (0..60).map(f64::from).map(|n| drawn_ell([30.0 * n + error(n), 0.0]));
        case.drawn(&marks.collect::<Vec<_>>())
    };
    // Two thousandths of an em are 0.12 px.
    limit(0.12, 0.14, |step| line(&|n| step * n));
    passes(line(&|n| if n < 50.0 { -0.1 * n } else { 0.0 }));
    fails(line(&|n| if n == 55.0 { 5.0 } else { 0.0 }), "5 px right of where it belongs");
    // This one lands within the drift limit, from 4 px on the other side.
    fails(
        line(&|n| -0.08 * n + if n == 50.0 { 6.2 } else { 0.0 }),
        "2 px right of where it belongs",
    );
}

#[test]
fn a_rule_has_any_size_from_its_true_one_to_its_whole_pixels() {
    let case = Doc::new().rule_of(100.0, 1.66).case(drawing());
    let thick = |height| case.drawn(&[rectangle(HOME, [100.0, height])]);
    limit(1.61, 1.59, thick);
    limit(2.05, 2.07, thick);
    fails(thick(0.83), "up to 101 by 2 px, seen a rule of 100 by 0.83 px");
    passes(case.drawn(&[rectangle(HOME, [50.0, 2.0]), rectangle([50.0, 0.0], [50.0, 2.0])]));
    fails(case.drawn(&[rectangle(HOME, [30.0, 2.0]), rectangle([70.0, 0.0], [30.0, 2.0])]), "rule");
    let two = Doc::new().rule([50, 4]).right(50).rule([50, 4]).case(drawing());
    passes(two.drawn(&[rectangle(HOME, [100.0, 4.0])]));
}

#[test]
fn a_rectangle_is_a_glyph_or_a_rule_by_what_belongs_there() {
    let case = Doc::new().put(DASH).down(40).rule_of(40.0, 8.0).case(drawing());
    let [dash, rule] = [[2.0, -14.0], [0.0, 40.0]].map(|at| rectangle(at, [40.0, 8.0]));
    passes(case.drawn(&[rule.clone(), dash.clone()]));
    fails(case.drawn(&[rule]), "glyph 3 of plain is missing");
    fails(case.drawn(&[dash]), "the rule of 40.00 by 8.00 px is missing");
}

#[test]
fn a_figure_may_have_the_shape_of_a_glyph() {
    let corners = "pa 0 0, pa 27 0, pa 27 53, pa 67 53, pa 67 80, pa 0 80, pa 0 0, bk, ip";
    let doc = Doc::new().put(L).at([102, 78]).special(corners);
    let case = doc.case(Tolerances { undescribed: true, shades: true, ..drawing() });
    let figure = filled(ell_outline(), [100.0; 2]);
    passes(case.drawn(&[drawn_ell(HOME), figure.clone()]));
    passes(case.drawn(&[filled(ell_outline(), HOME), figure.clone()]));
    fails(case.drawn(&[figure]), "glyph 1 of plain is missing");
}

#[test]
fn one_path_may_hold_many_marks() {
    let case = Doc::new().put(L).right(30).put(T).right(30).rule_of(9.0, 9.0).case(drawing());
    let joined = |second: BezPath| {
        let rule = kurbo::Rect::new(60.0, -9.0, 69.0, 0.0).to_path(0.0);
        let parts = [ell_outline(), Affine::translate((30.0, 0.0)) * second, rule];
        case.drawn(&[filled(parts.into_iter().flatten().collect(), HOME)])
    };
    passes(joined(tee_outline()));
    fails(joined(ell_outline()), "glyph 2 of plain");
}

#[test]
fn only_what_can_be_seen_is_stray() {
    let case = one_ell(drawing());
    let beside = |mark: Mark| case.drawn(&[drawn_ell(HOME), mark]);
    passes(beside(drawn_ell(HOME)));
    passes(beside(drawn_ell([400.0, 0.0])));
    passes(beside(tinted(WHITE, rectangle([50.0, 0.0], [9.0; 2]))));
    fails(
        beside(tinted(WHITE, rectangle(HOME, [9.0; 2]))),
        "the page has a rule of 9 by 9 px there",
    );
    fails(beside(drawn_ell([1.0, 0.0])), "the page has glyph 1 of plain there");
    fails(
        beside(filled(kurbo::Circle::new((0.0, 0.0), 3.0).to_path(0.1), [80.0; 2])),
        "unknown shape",
    );
    passes(Doc::new().put(L).put(L).case(drawing()).drawn(&[drawn_ell(HOME)]));
}

#[test]
fn a_mark_at_the_edge_or_of_no_known_shape_may_be_anything() {
    let case = Doc::new().at([290, 0]).rule([50, 4]).case(drawing());
    passes(case.drawn(&[]));
    passes(case.drawn(&[rectangle([290.0, 0.0], [10.0, 4.0])]));
    let case = Doc::new().put(UNPICTURED).case(drawing());
    passes(case.drawn(&[]));
    limit(100.0, 140.0, |x| case.drawn(&[rectangle([x, 0.0], [9.0; 2])]));
}

#[test]
fn a_links_border_is_allowed_ink() {
    let linked = |open| Doc::new().special(open).put(L).special("html:</a>").case(drawing());
    let seen = |y| [drawn_ell(HOME), rectangle([0.0, y], [22.0, 2.0])];
    limit(25.0, 30.0, |y| linked("html:<a href=\"x\">").drawn(&seen(y)));
    let bar = [drawn_ell(HOME), rectangle(HOME, [22.0, 20.0])];
    fails(linked("html:<a href=\"x\">").drawn(&bar), "a rule of 22 by 20 px");
    let doc = || Doc::new().special("pdf:bann").put(L).down(90).put(L).special("pdf:eann");
    let frame = kurbo::Rect::new(0.0, -22.0, 22.0, 95.0);
    let inside = frame.inflate(-2.0, -2.0).to_path(0.0).reverse_subpaths();
    let frame = filled(frame.to_path(0.0).into_iter().chain(inside).collect(), HOME);
    let framed = [drawn_ell(HOME), drawn_ell([0.0, 90.0]), frame];
    passes(doc().case(drawing()).drawn(&framed));
    // Where a mark is left out, paths are searched for it. A frame is not made of rules.
    passes(doc().down(9000).rule_of(25.0, 120.0).case(drawing()).drawn(&framed));
    fails(linked("html:<a name=\"x\">").drawn(&seen(8.0)), "nothing belongs");
}

#[test]
fn a_short_figure_beside_a_link_is_not_taken_for_its_border() {
    let doc = Doc::new().special("html:<a href=\"x\">").put(L).special("html:</a>");
    let case =
        doc.special("pa 0 50, pa 100 50, fp").case(Tolerances { undescribed: true, ..drawing() });
    passes(case.drawn(&[drawn_ell(HOME), rectangle([0.0, 16.0], [30.0, 2.0])]));
    fails(case.drawn(&[drawn_ell(HOME)]), "the figure at");
}

#[test]
fn colors_the_background_and_the_order_of_painting_count() {
    let tolerances = Tolerances { colors: true, ..drawing() };
    let case = Doc::new().color(RED).rule_of(40.0, 40.0).color(BLACK).put(L).case(tolerances);
    let (box_, text) = (tinted(RED, rectangle(HOME, [40.0; 2])), drawn_ell(HOME));
    passes(case.drawn(&[box_.clone(), text.clone()]));
    fails(case.drawn(&[text.clone(), box_.clone()]), "glyph 1 of plain lies under the rule");
    fails(case.drawn(&[box_, tinted(RED, text.clone())]), "has the colour #ff0000, not #000000");
    let case = Doc::new().color(RED).put(L).color(BLACK).put(L).case(tolerances);
    fails(case.drawn(&[text.clone(), tinted(RED, text.clone())]), "lies under glyph 1");
    let case = Doc::new().special("background rgb 1 0 0").put(L).case(tolerances);
    let ground = |side: f64| tinted(RED, rectangle([-300.0, side - 300.0], [side; 2]));
    passes(case.drawn(&[ground(600.0), text.clone()]));
    fails(case.drawn(&[ground(500.0), text]), "the background is #ffffff, not #ff0000");
}
