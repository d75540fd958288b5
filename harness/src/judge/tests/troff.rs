//! troff's figures, whose whole course is fixed. At 100 dpi a line may be 3 px off.

use super::kit::*;

const SQUARE: &str = "DP 600 0 0 600 -600 0";

fn colored() -> Tolerances {
    Tolerances { colors: true, ..plain() }
}

#[test]
fn a_line_keeps_to_its_whole_course() {
    let case = Case::troff("Dt 10, H1000, Dl 2000 0", plain());
    let line = |from: f64, to: f64, y: f64| case.picture(&[stroke(&[[from, y], [to, y]], 1.0)]);
    for y in [-2.0, 1.0, 4.0] {
        passes(line(0.0, 200.0, y));
    }
    fails(line(0.0, 200.0, 7.0), "ink");
    fails(line(0.0, 200.0, -5.0), "ink");
    limit(202.0, 206.0, |to| line(0.0, to, 1.0));
    assert_eq!(fails(line(0.0, 180.0, 1.0), "ink").clause, "troff.figure");
    let halves = [[0.0, 80.0], [120.0, 200.0]].map(|ends| stroke(&ends.map(|x| [x, 1.0]), 1.0));
    fails(case.picture(&halves), "ink");
}

#[test]
fn a_thick_line_may_be_a_tenth_and_three_pixels_off_on_each_side() {
    let case = Case::troff("Dt 400, H1000, Dl 2000 0", plain());
    let bar = |half: i64| case.picture(&[block([0, 1 - half], [200, 2 * half])]);
    limit(25, 26, bar);
    limit(15, 14, bar);
}

#[test]
fn a_corner_may_have_a_mitre_and_a_straight_stretch_may_not() {
    let case = Case::troff("Dt 200, H1000, Dp 1000 0 0 1000 -1000 0", plain());
    let frame = |more: Option<Mark>| {
        let sides = [block([-10, -9], [120, 120]), tinted(WHITE, block([10, 11], [80, 80]))];
        case.picture(&Vec::from_iter(sides.into_iter().chain(more)))
    };
    passes(frame(None));
    passes(frame(Some(dot([115, 0]))));
    fails(frame(Some(dot([116, 50]))), "ink");
    fails(frame(Some(dot([50, 50]))), "ink");
}

#[test]
fn a_solid_is_filled_to_within_three_pixels_of_its_edge() {
    let case = Case::troff(SQUARE, plain());
    allows(-3..=3, |by| case.picture(&[block([0, 1], [60 + by, 60])]));
    allows(-3..=3, |by| case.picture(&[block([0, 1 + by], [60, 60 - by])]));
    fails(case.picture(&[block([0, 1], [60, 60]), tinted(WHITE, dot([30, 30]))]), "ink");
}

#[test]
fn a_solid_has_its_color_and_the_last_one_is_on_top() {
    let commands = format!("DFr 65535 0 0, H1000, {SQUARE}, DFr 0 0 65535, H1300, V1000, {SQUARE}");
    let case = Case::troff(&commands, colored());
    let [red, blue] = [([255, 0, 0], 0), ([0, 0, 255], 30)]
        .map(|(color, x)| tinted(color, block([x, 1], [60, 60])));
    passes(case.picture(&[red.clone(), blue.clone()]));
    let flaw = fails(case.picture(&[blue.clone(), red.clone()]), "#0000ff, but is #ff0000");
    assert_eq!(flaw.clause, "troff.figure-color");
    limit(8, 9, |off| case.picture(&[tinted([255, off, 0], red.clone()), blue.clone()]));
}

#[test]
fn a_grey_solid_may_be_a_halftone_of_its_darkness() {
    let case = Case::troff(&format!("DFg 32768, H1000, {SQUARE}"), plain());
    let halftone = |sixths| {
        case.picture(&[shape([0, 1], Ink::from_fn([60, 60], |x, y| (x + y) % 6 < sixths))])
    };
    allows(3..=3, halftone);
}
