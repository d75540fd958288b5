//! Figures that a case describes: lines, curves, areas and single points.

use std::ops::RangeInclusive;

use dvitrip_corpus::{FigureCheck, Pattern, Point};

use super::kit::*;

/// At 100 dpi, where an edge may be 3 px off.
fn doc() -> Doc {
    Doc::on("4in,3in", 100)
}

fn sees(check: FigureCheck) -> Case {
    doc().sees(check).case(plain())
}

/// From (10, 50) to (210, 50).
fn line(width: f64, pattern: Pattern) -> FigureCheck {
    FigureCheck::Line { path: vec![[10.0, 50.0], [210.0, 50.0]], width, pattern }
}

/// That line as a driver draws it, with ink on `on` px of every `pitch`.
fn dashes(width: i64, on: i64, pitch: i64, phase: i64) -> Mark {
    shape([10, 50 - width / 2], Ink::from_fn([200, width], |x, _| (x + phase) % pitch < on))
}

fn solid(width: i64) -> Mark {
    dashes(width, 1, 1, 0)
}

fn square(from: f64, to: f64) -> Vec<Point> {
    vec![[from, from], [to, from], [to, to], [from, to]]
}

/// From (20, 20) to (120, 120). The 92 px in the middle of each side are measured.
fn area(coverage: RangeInclusive<f64>) -> FigureCheck {
    FigureCheck::Area { outline: square(20.0, 120.0), coverage }
}

fn gray(level: i64, mark: Mark) -> Mark {
    tinted([level as u8; 3], mark)
}

#[test]
fn a_line_may_lie_a_hundredth_of_an_inch_off_and_at_least_3_px() {
    // One pixel more is half of what the pen may gain.
    for (dpi, most) in [(100, 4), (300, 4), (600, 7)] {
        let case = Doc::on("4in,2in", dpi).sees(line(4.0, Pattern::Solid)).case(plain());
        allows(-most..=most, |y| case.picture(&[block([10, 48 + y], [200, 4])]));
    }
}

#[test]
fn a_line_is_sought_only_near_its_place_even_where_other_ink_is_allowed() {
    let case =
        doc().sees(line(4.0, Pattern::Solid)).sees(FigureCheck::Anything(square(0.0, 250.0)));
    let case = case.case(plain());
    // 1.6 of its 4 px must lie within 7 px: half the pen, the tolerance, and the pen's own 2 px.
    allows(-7..=7, |y| case.picture(&[block([10, 48 + y], [200, 4])]));
}

#[test]
fn a_pen_may_be_2_px_and_a_tenth_off() {
    for (width, allowed) in [(4.0, 2..=6), (20.0, 16..=24), (40.0, 34..=46)] {
        let case = sees(line(width, Pattern::Solid));
        allows(allowed, |width| case.picture(&[solid(width)]));
    }
    let text = "the line from (10, 50) px from the origin should be 20.0 px wide, but is 12.0 px";
    let flaw = fails(sees(line(20.0, Pattern::Solid)).picture(&[solid(12)]), text);
    assert_eq!(
        (flaw.fault.kind(), flaw.focus),
        (Kind::Figure, Some(Rect::at([110, 150], [201, 1])))
    );
}

#[test]
fn a_line_is_measured_across_each_of_its_legs() {
    let path = vec![[10.0, 20.0], [70.0, 100.0], [190.0, 10.0], [250.0, 90.0]];
    let case = sees(FigureCheck::Line { path: path.clone(), width: 20.0, pattern: Pattern::Solid });
    limit(17.0, 15.0, |pen| case.picture(&[stroke(&path, pen)]));
    limit(23.0, 25.0, |pen| case.picture(&[stroke(&path, pen)]));
    fails(case.picture(&[stroke(&path[..3], 20.0)]), "has no ink for");
    fails(case.picture(&[stroke(&path[1..], 20.0)]), "px from (10, 20) px");
}

#[test]
fn a_solid_line_may_have_a_gap_of_its_pen_and_the_tolerance() {
    // Legs that are no whole pixels must not change how it is measured.
    let path = (0..=80).map(|n| [10.0 + 2.5 * f64::from(n), 50.0]).collect();
    let case = sees(FigureCheck::Line { path, width: 4.0, pattern: Pattern::Solid });
    let broken = |gap| case.picture(&[solid(4), tinted(WHITE, block([100, 40], [gap, 20]))]);
    passes(broken(7));
    fails(broken(8), "has no ink for 8 px from (100, 50) px from the origin");
    fails(case.picture(&[]), "the line from (10, 50) px from the origin is missing");
}

#[test]
fn caps_may_reach_a_pen_and_4_px_from_an_end_and_other_ink_less() {
    let case = sees(line(20.0, Pattern::Solid));
    allows(10 - 24..=209 + 24, |x| case.picture(&[solid(20), dot([x, 50])]));
    // Half of the widest pen, and the tolerance.
    allows(50 - 15..=49 + 15, |y| case.picture(&[solid(20), dot([100, y])]));
}

#[test]
fn a_mitre_may_stand_at_a_bend_of_26_degrees() {
    limit(26.0, 25.7, |degrees: f64| {
        let (sin, cos) = (40.0 + degrees).to_radians().sin_cos();
        let (from_sin, from_cos) = 40_f64.to_radians().sin_cos();
        let before = [120.0 - 80.0 * from_cos, 70.0 - 80.0 * from_sin];
        let path = vec![before, [120.0, 70.0], [120.0 + 80.0 * cos, 70.0 + 80.0 * sin]];
        let case =
            sees(FigureCheck::Line { path: path.clone(), width: 20.0, pattern: Pattern::Solid });
        case.picture(&[stroke(&path, 20.0), dot([136, 58])])
    });
}

#[test]
fn a_dash_may_be_a_quarter_off_and_gain_its_caps_in_any_phase() {
    let case = sees(line(4.0, Pattern::Dashed(20.0)));
    for phase in [0, 13, 33] {
        allows(15..=29, |on| case.picture(&[dashes(4, on, 40, phase)]));
    }
    fails(case.picture(&[dashes(4, 10, 40, 0)]), "should have dashes of 20 px, but they are 10 px");
    allows(2..=6, |width| case.picture(&[dashes(width, 20, 40, 0)]));
}

#[test]
fn a_gap_may_be_two_and_a_half_dashes() {
    let case = sees(line(4.0, Pattern::Dashed(20.0)));
    limit(50, 51, |gap| case.picture(&[dashes(4, 20, 20 + gap, 0)]));
}

#[test]
fn a_broken_line_has_at_least_three_parts() {
    for (pattern, on) in [(Pattern::Dashed(45.0), 45), (Pattern::Dotted(90.0), 4)] {
        let case = sees(line(4.0, pattern));
        fails(case.picture(&[solid(4)]), "should be broken, but is solid");
        limit(75, 100, |pitch| case.picture(&[dashes(4, on, pitch, 0)]));
    }
}

#[test]
fn the_pitch_of_dots_may_be_a_quarter_off() {
    let case = sees(line(4.0, Pattern::Dotted(20.0)));
    allows(15..=25, |pitch| case.picture(&[dashes(4, 4, pitch, 7)]));
    fails(case.picture(&[dashes(4, 4, 30, 0)]), "a dot every 20 px, but has one every 30 px");
}

#[test]
fn a_dot_may_be_two_pens_and_2_px_long_or_a_third_of_the_pitch() {
    for (pitch, most) in [(20, 10), (60, 20)] {
        let case = sees(line(4.0, Pattern::Dotted(pitch as f64)));
        passes(case.picture(&[dashes(4, most, pitch, 0)]));
        fails(case.picture(&[dashes(4, most + 1, pitch, 0)]), "should have dots, but has dashes");
    }
}

#[test]
fn a_line_is_darker_than_half_or_than_85_percent_beside_a_shade() {
    let beside = |coverage| {
        let area = FigureCheck::Area { outline: square(100.0, 150.0), coverage };
        doc().sees(line(4.0, Pattern::Solid)).sees(area).case(plain())
    };
    let (white, shade) = (beside(0.0..=0.1), beside(0.3..=0.7));
    limit(127, 128, |level| white.picture(&[gray(level, solid(4))]));
    let shaded = gray(128, block([100, 100], [50, 50]));
    limit(38, 39, |level| shade.picture(&[shaded.clone(), gray(level, solid(4))]));
    // A shade may run into it, so only ink beyond its room is wrong.
    allows(2..=12, |width| shade.picture(&[shaded.clone(), solid(width)]));
    allows(2..=6, |width| white.picture(&[solid(width)]));
}

/// From (20, 100) to (120, 100), in a hull that is 140 px round.
fn curve(width: f64, broken: bool) -> Case {
    let hull = vec![[20.0, 100.0], [50.0, 60.0], [90.0, 60.0], [120.0, 100.0]];
    sees(FigureCheck::Curve { hull, width, broken })
}

/// A part of that curve's chord, with a pen of 4 px.
fn chord(from: i64, to: i64) -> Mark {
    block([from, 98], [to - from, 4])
}

#[test]
fn a_curve_may_take_any_course_inside_its_hull() {
    let case = curve(4.0, false);
    let over = |top| case.picture(&[stroke(&[[20.0, 100.0], [70.0, top], [120.0, 100.0]], 4.0)]);
    // As a line may, it strays 4 px from the hull.
    limit(56.0, 54.0, over);
    limit(104.0, 106.0, over);
}

#[test]
fn a_solid_curve_ends_within_its_pen_and_the_tolerance() {
    let case = curve(4.0, false);
    limit(27, 28, |from| case.picture(&[chord(from, 120)]));
    limit(114, 113, |to| case.picture(&[chord(20, to)]));
    let text = "the curve should end at (120, 100) px from the origin, but has no ink there";
    fails(case.picture(&[chord(20, 90)]), text);
    fails(case.picture(&[chord(20, 60), chord(61, 120)]), "should be solid, but is broken");
}

#[test]
fn a_broken_curve_ends_within_a_quarter_of_an_inch() {
    let case = curve(4.0, true);
    limit(45, 46, |from| case.picture(&[chord(from, 60), chord(80, 120)]));
    limit(96, 95, |to| case.picture(&[chord(20, 60), chord(80, to)]));
    fails(case.picture(&[chord(20, 120)]), "should be broken, but is solid");
}

#[test]
fn a_curve_has_the_ink_of_a_line_between_its_chord_and_its_hull() {
    let case = curve(20.0, false);
    let (least, most) = (block([20, 92], [100, 16]), block([18, 80], [105, 32]));
    passes(case.picture(std::slice::from_ref(&least)));
    fails(case.picture(&[least, tinted(WHITE, dot([70, 92]))]), "has 1599 px of ink");
    passes(case.picture(std::slice::from_ref(&most)));
    fails(case.picture(&[most, dot([70, 79])]), "has 3361 px of ink");
    limit(25, 24, |rows| curve(30.0, false).picture(&[block([20, 88], [100, rows])]));
}

#[test]
fn an_area_has_its_share_of_ink_as_a_halftone_or_as_gray() {
    let case = sees(area(0.3..=0.7));
    allows(28..=64, |rows| case.picture(&[block([20, 24], [100, rows])]));
    allows(77..=178, |level| case.picture(&[gray(level, block([20, 20], [100, 100]))]));
    let text = "the area at (20, 20) px from the origin should be 30% to 70% ink, but is 25.0%";
    fails(case.picture(&[block([24, 20], [23, 100])]), text);
    fails(sees(area(0.995..=1.005)).picture(&[]), "should be 100% to 100% ink, but is 0.0%");
}

#[test]
fn each_edge_of_an_area_may_be_4_px_off() {
    let case = sees(area(0.995..=1.005));
    allows(-4..=4, |by| case.picture(&[block([20 - by, 20], [100 + by, 100])]));
    allows(-4..=4, |by| case.picture(&[block([20, 20], [100, 100 + by])]));
}

#[test]
fn rules_and_lines_do_not_count_towards_a_shade() {
    let shade = gray(128, block([20, 20], [100, 100]));
    let doc = doc().sees(area(0.49..=0.51));
    let ruled = doc.clone().at([70, 100]).rule([30, 30]).case(plain());
    passes(ruled.picture(&[shade.clone(), rule([70, 100], [30, 30])]));
    fails(ruled.picture(std::slice::from_ref(&shade)), "is missing");
    let lined = doc.sees(line(8.0, Pattern::Solid)).case(plain());
    passes(lined.picture(&[shade, solid(8)]));
}

#[test]
fn a_white_area_erases_what_lies_under_it() {
    let case = doc().at([50, 70]).put(L).sees(area(-0.005..=0.005)).case(plain());
    passes(case.picture(&[]));
    fails(case.picture(&[glyph(L, [50, 70])]), "should be 0% to 0% ink, but is 3.4%");
    let eraser = tinted(WHITE, block([20, 20], [100, 100]));
    passes(case.list(&[glyph(L, [50, 70]), eraser.clone()]));
    fails(case.list(&[eraser, glyph(L, [50, 70])]), "but is 3.4%");
}

#[test]
fn a_point_is_inked_if_it_is_darker_than_half() {
    let at = |check| {
        let doc = doc().sees(FigureCheck::Anything(square(0.0, 50.0))).sees(check);
        doc.case(with_offset([7, -4], plain()))
    };
    let (inked, clear) = (at(FigureCheck::Ink([20.9, 30.0])), at(FigureCheck::Clear([20.9, 30.0])));
    limit(127, 128, |level| inked.picture(&[gray(level, dot([27, 26]))]));
    limit(128, 127, |level| clear.picture(&[gray(level, dot([27, 26]))]));
    fails(inked.picture(&[dot([28, 26])]), "(21, 30) px from the origin should be inked, but is");
    fails(clear.picture(&[dot([27, 26])]), "should be blank, but is inked");
}

#[test]
fn a_point_has_its_color_within_the_tolerance_of_its_case() {
    let case = sees(FigureCheck::Color { at: [20.0, 30.0], rgb: [255, 200, 200], tolerance: 10 });
    allows(190..=210, |blue| case.picture(&[tinted([255, 200, blue as u8], dot([20, 30]))]));
    fails(case.picture(&[]), "at (20, 30) px from the origin should be #ffc8c8, but is #ffffff");
}

#[test]
fn a_description_holds_for_its_own_page_only() {
    passes(doc().sees(line(4.0, Pattern::Solid)).page().case(plain()).picture(&[]));
}

#[test]
fn a_list_is_painted_with_its_text_to_judge_a_described_figure() {
    let case = doc().sees(line(4.0, Pattern::Solid)).at([50, 150]).put(L).case(plain());
    for font in [Some("plain"), None] {
        let text = || glyph_of(font, None, L, units([50_000.0, 150_000.0]));
        allows(2..=6, |width| case.list(&[text(), solid(width)]));
        passes(case.list(&[text(), rule([10, 51], [200, 4])]));
        fails(case.list(&[text()]), "the line from (10, 50) px from the origin is missing");
    }
    fails(case.list(&[solid(4)]), "glyph 1 of plain is missing");
}
