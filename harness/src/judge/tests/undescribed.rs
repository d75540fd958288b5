//! Figures that no case describes, and figures in lists.

use super::kit::*;

/// At 100 dpi, where ten of tpic's units make a pixel.
fn doc() -> Doc {
    Doc::on("4in,4in", 100).special("pn 20")
}

const LINE: &str = "pa 0 0, pa 1000 0, fp";

fn line() -> Mark {
    block([0, -1], [100, 2])
}

/// A square of 100 px, right of and below the special.
fn square(ending: &str) -> String {
    format!("pa 0 0, pa 1000 0, pa 1000 1000, pa 0 1000, pa 0 0, {ending}")
}

/// The pixels that the reference gives its first figure.
fn area(case: &Case) -> Rect {
    case.page().figures[0].area
}

#[test]
fn a_line_shorter_than_a_pixel_need_not_show() {
    let lost = |length| doc().special(&format!("pa 0 0, pa {length} 0, fp")).case(in_color());
    limit(9, 11, |length| lost(length).picture(&[]));
    passes(lost(0).picture(&[block([-1, -1], [2, 2])]));
}

#[test]
fn a_lost_figure_is_charged_to_its_command() {
    for (specials, clause) in [
        (LINE, "tpic.path"),
        ("pa 0 0, pa 1000 0, da 0.1", "tpic.dash"),
        ("pa 0 0, pa 1000 0, dt 0.1", "tpic.dot"),
        ("pa 0 0, pa 500 500, pa 1000 0, sp", "tpic.spline"),
        ("ar 0 0 500 500 0 3", "tpic.arc"),
        (&square("sh 1, ip"), "tpic.invisible"),
        ("sh 1, ia 0 0 500 500 0 6.3", "tpic.invisible"),
        ("circle 0.5in", "hosek.figures"),
        ("linewidth 2pt;pie 0.5in \"0 \"90", "hosek.pie"),
    ] {
        let case = doc().special(specials).case(in_color());
        for view in Case::VIEWS {
            let flaw = fails(view(&case, &[]), "px from the origin is missing");
            assert_eq!((flaw.fault.kind(), flaw.clause), (Kind::Figure, clause));
        }
    }
    let bar = doc().special("beginbar a:").down(100).special("endbar a:").case(in_color());
    assert_eq!(fails(bar.picture(&[]), "is missing").clause, "hosek.bar");
}

#[test]
fn the_reference_stands_in_for_a_description_only_when_asked() {
    let case = doc().special(LINE).case(plain());
    for view in Case::VIEWS {
        passes(view(&case, &[]));
        fails(view(&case, &[line()]), "nothing belongs");
    }
}

#[test]
fn ink_may_lie_three_tolerances_and_a_twentieth_of_its_size_beyond_a_figure() {
    for (dpi, room) in [(100, 9 + 5), (600, 18 + 30)] {
        let case = Doc::on("3in,3in", dpi).special(LINE).case(with_offset([7, -4], in_color()));
        let drawn = area(&case).moved(point(7, -4));
        let with_dot = |at| case.picture(&[block(drawn.corner(), drawn.size()), dot(at)]);
        allows(drawn.left - room..=drawn.right - 1 + room, |x| with_dot([x, -4]));
        allows(drawn.top - room..=drawn.bottom - 1 + room, |y| with_dot([50, y]));
    }
}

#[test]
fn stray_ink_at_the_edge_of_a_figure_is_charged_to_it() {
    for (specials, clause) in [(square("fp"), "tpic.path"), (square("sh 0.5, ip"), "tpic.shade")] {
        let case = doc().special(&specials).case(in_color());
        let drawn = area(&case);
        let charge = |gap| {
            let stray = dot([drawn.right + 14 + gap, 50]);
            let corners = [[0.0, 0.0], [100.0, 0.0], [100.0, 100.0], [0.0, 100.0], [0.0, 0.0]];
            fails(case.picture(&[stroke(&corners, 2.0), stray]), "nothing belongs").clause
        };
        assert_eq!([charge(0), charge(1)], [clause, "dvi.rule"]);
    }
}

#[test]
fn a_solid_line_needs_ink_near_half_of_its_patches() {
    // 20 patches of 16 px, and 33 of a thirty-second of the line.
    for (length, last_needed, room) in [(3100, 9 * 16, 9 + 15), (9500, 16 * 29, 9 + 47)] {
        let doc = Doc::on("12in,2in", 100).special(&format!("pn 20, pa 0 0, pa {length} 0, fp"));
        let case = doc.case(in_color());
        let reach = area(&case).left + last_needed - room;
        limit(reach + 1, reach, |drawn| case.picture(&[block([0, -1], [drawn, 2])]));
    }
}

#[test]
fn a_broken_line_or_a_spline_needs_only_some_ink() {
    for (ending, is_enough) in [("da 0.1", true), ("sp", true), ("fp", false)] {
        let case = doc().special(&format!("pa 0 0, pa 2000 0, {ending}")).case(in_color());
        assert_eq!(case.picture(&[dot([3, 0])]).is_ok(), is_enough, "{ending}");
    }
    let arc = doc().special("ar 0 0 900 900 0 3").case(in_color());
    fails(arc.picture(&[dot([90, 0])]), "is missing");
}

#[test]
fn a_shade_or_a_pale_figure_need_not_leave_ink() {
    passes(doc().special(&square("sh 0.5, ip")).case(in_color()).picture(&[]));
    limit(90, 89, |level| doc().color([level; 3]).special(LINE).case(in_color()).picture(&[]));
}

#[test]
fn a_driver_that_claims_shading_must_show_a_shade_of_a_quarter() {
    let tolerances = Tolerances { shades: true, ..in_color() };
    let shaded = |level: f64| doc().special(&square(&format!("sh {level}, fp")));
    let corners = [[0.0, 0.0], [100.0, 0.0], [100.0, 100.0], [0.0, 100.0], [0.0, 0.0]];
    let outline = stroke(&corners, 2.0);
    for view in Case::VIEWS {
        limit(0.24, 0.25, |level| {
            view(&shaded(level).case(tolerances), std::slice::from_ref(&outline))
        });
        passes(view(
            &shaded(0.5).case(tolerances),
            &[outline.clone(), tinted([230; 3], dot([50, 50]))],
        ));
    }
    let bare = |doc: Doc| doc.special(&square("sh 0.5, ip"));
    assert_eq!(fails(bare(doc()).case(tolerances).picture(&[]), "is missing").clause, "tpic.shade");
    passes(bare(doc()).special(&square("sh 0, ip")).case(tolerances).picture(&[]));
    passes(bare(doc().at([250, 0])).case(tolerances).picture(&[]));
}

#[test]
fn a_thin_solid_frame_excuses_ink_only_along_its_course() {
    let frame = |pen, ending| {
        let path = "pa 0 0, pa 2400 0, pa 2400 2400, pa 0 2400, pa 0 0";
        doc().special(&format!("pn {pen}, {path}, {ending}")).case(in_color())
    };
    let corners = [[0.0, 0.0], [240.0, 0.0], [240.0, 240.0], [0.0, 240.0], [0.0, 0.0]];
    let with_dot = |case: &Case, x| case.picture(&[stroke(&corners, 2.0), dot([x, 120])]);
    // A patch of 16 px, the room of 21 px, and five pens. The fullest patch holds a corner, and
    // so gives a pen of 4 px.
    let thin = frame(20, "fp");
    let last = area(&thin).left + 16 + 21 + 5 * 4 - 1;
    limit(last, last + 1, |x| with_dot(&thin, x));
    assert_eq!(fails(with_dot(&thin, 120), "nothing belongs").clause, "dvi.rule");
    passes(with_dot(&frame(20, "da 0.1"), 120));
    limit(60, 30, |pen| with_dot(&frame(pen, "fp"), 120));
}

#[test]
fn a_figure_need_not_show_under_other_marks() {
    for ending in ["fp", "da 0.1"] {
        let line = format!("pa 100 500, pa 900 500, {ending}");
        let (eraser, drawn) = (square("sh 0, ip"), doc().special(&line));
        passes(drawn.clone().special(&eraser).case(in_color()).picture(&[]));
        fails(doc().special(&eraser).special(&line).case(in_color()).picture(&[]), "is missing");
        let covered = drawn.at([0, 60]).rule([100, 20]).case(in_color());
        passes(covered.picture(&[rule([0, 60], [100, 20])]));
    }
}

#[test]
fn a_figure_that_is_partly_off_the_sheet_may_be_left_out() {
    let lost = |at| doc().at(at).special(LINE).case(in_color()).picture(&[]);
    limit([201, 0], [197, 0], lost);
    limit([0, -100], [0, -97], lost);
}

#[test]
fn an_eraser_may_hide_earlier_marks_up_to_4_px_beyond_it() {
    let eraser = square("sh 0, ip");
    let right = area(&doc().special(&eraser).case(in_color())).right;
    let lost = |x| {
        let doc = doc().put(EMPTY).at([x, 50]).rule([9, 9]).at([0, 0]).special(&eraser);
        doc.case(with_offset([7, 0], in_color())).picture(&[])
    };
    // The rule itself may lie 2 px to the left.
    limit(right + 3 + 2, right + 4 + 2, lost);
    let later = doc().special(&eraser).special(&eraser).at([50, 50]).rule([9, 9]);
    fails(later.case(in_color()).picture(&[]), "is missing");
}

#[test]
fn a_frame_does_not_stand_in_for_a_figure_inside_it() {
    let frame = "pa 0 0, pa 2000 0, pa 2000 2000, pa 0 2000, pa 0 0, fp";
    let case = doc().special(frame).at([50, 100]).special(LINE).case(in_color());
    let corners = [[0.0, 0.0], [200.0, 0.0], [200.0, 200.0], [0.0, 200.0], [0.0, 0.0]];
    let (outer, inner) = (stroke(&corners, 2.0), block([50, 99], [100, 2]));
    for view in Case::VIEWS {
        passes(view(&case, &[outer.clone(), inner.clone()]));
        for alone in [&outer, &inner] {
            fails(view(&case, std::slice::from_ref(alone)), "is missing");
        }
    }
}

#[test]
fn a_rule_beside_a_figure_does_not_stand_in_for_it() {
    let case = doc().special(LINE).at([0, 9]).rule([100, 3]).case(in_color());
    for view in Case::VIEWS {
        passes(view(&case, &[line(), rule([0, 9], [100, 3])]));
        assert_eq!(fails(view(&case, &[rule([0, 9], [100, 3])]), "is missing").clause, "tpic.path");
        assert_eq!(fails(view(&case, &[line()]), "is missing").clause, "dvi.rule");
        // Where both are lost, the surer finding comes first.
        assert_eq!(fails(view(&case, &[]), "is missing").clause, "dvi.rule");
    }
}

#[test]
fn a_figure_does_not_hide_that_a_list_has_lost_a_mark_under_it() {
    let black = doc().special(&square("sh 1, ip")).at([40, 50]);
    let filled = [block([0, 0], [100, 100])];
    passes(black.clone().case(in_color()).list(&filled));
    fails(black.clone().rule([9, 9]).case(in_color()).list(&filled), "rule of 8.50 by 8.50 px");
    fails(black.put(L).case(in_color()).list(&filled), "glyph 1 of plain is missing");
}

#[test]
fn a_list_may_draw_a_rule_as_a_figure_but_not_a_glyph() {
    let case = doc().rule([30, 10]).case(with_offset([40, -30], in_color()));
    // Painting may move it by 2 px more, and it is as wide as vector output may make it.
    allows(36..=44, |x| case.list(&[block([x, -39], [31, 10])]));
    let outline = vec![[40.0, -39.0], [70.0, -39.0], [70.0, -29.0], [40.0, -29.0]];
    passes(case.list(&[polygon(&outline)]));
    fails(case.list(&[block([40, -39], [20, 10])]), "is drawn wrongly");
    fails(case.list(&[tinted([255, 0, 0], block([40, -39], [30, 10]))]), "has the colour #ff0000");
    fails(doc().put(L).case(plain()).list(&[shape(BEARING, ell([20, 24], 8))]), "is missing");
}

#[test]
fn a_figure_is_not_a_rule_if_it_reaches_more_than_12_px_beyond_it() {
    let case = doc().rule([30, 10]).case(plain());
    limit(12, 13, |margin| {
        let padded = Ink::solid([30, 10]).crop(Rect::at([0, 0], [30, 10]).grown(margin));
        case.list(&[shape([-margin, -9 - margin], padded)])
    });
}

#[test]
fn a_list_may_draw_a_figure_as_a_rule_in_any_units() {
    let case = doc().special(LINE).case(in_color());
    let bar = |per_pixel: f64| rule_of(units([0.0; 2]), units([100.0, 2.0].map(|n| n * per_pixel)));
    passes(case.list(&[bar(1000.0)]));
    passes(case.listing(Page { unit: Some(0.001), marks: vec![bar(10.0)], ..Default::default() }));
    fails(case.list(&[line(), rule([0, 200], [9, 9])]), "nothing belongs");
    fails(case.list(&[line(), glyph(L, [50, 0])]), "nothing belongs");
}

#[test]
fn figures_in_a_list_are_judged_on_any_background() {
    let case = doc().special("background rgb 0 0 1").special(LINE).case(in_color());
    let page = |marks| Page { background: Some([0, 0, 255]), marks, ..Page::default() };
    passes(case.listing(page(vec![line()])));
    fails(case.listing(page(vec![])), "is missing");
    fails(case.list(&[line()]), "the background is #ffffff");
}
