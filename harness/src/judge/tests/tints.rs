//! The shapes of coloured marks, in a picture that has the very bitmaps.

use super::kit::*;

const BLUE: Rgb = [0, 0, 255];
const PALE: Rgb = [200; 3];

fn doc() -> Doc {
    Doc::on("2in,2in", 100)
}

/// An `L` of this colour on a ground, and what a driver may draw for that ground.
fn grounds(color: Rgb) -> [(Case, Vec<Mark>); 4] {
    let on = |doc: Doc| doc.at([0, 0]).color(color).put(L).case(in_color());
    let boxed = |fill| on(doc().color(fill).at([-20, 20]).rule([60, 60]));
    let sheet = tinted(BLUE, block([-100, -100], [200, 200]));
    [
        (boxed(BLUE), vec![tinted(BLUE, rule([-20, 20], [60, 60]))]),
        (boxed([90; 3]), vec![tinted([90; 3], rule([-20, 20], [60, 60]))]),
        (on(doc().special("background rgb 0 0 1")), vec![sheet]),
        (on(doc()), vec![]),
    ]
}

#[test]
fn every_pixel_counts_on_any_ground() {
    for color in [BLACK, PALE, WHITE] {
        for (case, ground) in grounds(color).into_iter().take(if color == WHITE { 3 } else { 4 }) {
            let seen = |marks: &[Mark]| {
                let marks = marks.iter().map(|mark| tinted(color, mark.clone()));
                case.picture(&ground.iter().cloned().chain(marks).collect::<Vec<_>>())
            };
            allows(-2..=2, |x| seen(&[glyph(L, [x, 0])]));
            fails(seen(&[]), "glyph 1 of plain");
            fails(seen(&[glyph(T, [0, 0])]), "glyph 1 of plain");
            fails(seen(&[glyph(L, [6, 0])]), "glyph 1 of plain");
            fails(seen(&[glyph(L, [0, 0]), dot([18, -18])]), "");
        }
    }
}

#[test]
fn what_a_later_mark_covers_is_not_missed() {
    let case = doc().color(PALE).put(L).color(BLUE).rule([12, 12]).case(in_color());
    let (text, cover) = (tinted(PALE, glyph(L, [0, 0])), tinted(BLUE, rule([0, 0], [12, 12])));
    passes(case.picture(&[text.clone(), cover.clone()]));
    fails(case.picture(&[cover, text]), "the rule");
}

#[test]
fn a_dark_background_must_be_there() {
    let case = doc().special("background gray 0").color(PALE).put(L).case(in_color());
    fails(
        case.picture(&[tinted(PALE, glyph(L, [0, 0]))]),
        "the background is #ffffff, not #000000",
    );
}
