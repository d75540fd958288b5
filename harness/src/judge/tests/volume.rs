//! Pages of so many marks that work on each pair of them would plainly hang.

use super::kit::*;

const MARKS: i64 = 30_000;

fn marks(mark: impl Fn(i64) -> Mark) -> Vec<Mark> {
    (0..MARKS).map(mark).collect()
}

/// Each number below `MARKS` once, out of order.
fn shuffled(n: i64) -> i64 {
    n * 7919 % MARKS
}

/// Places 8 px apart.
fn place(n: i64) -> [i64; 2] {
    [n % 200 * 8, n / 200 * 8]
}

fn grid() -> Case {
    Doc::on("letter", 300).times(MARKS, |doc, n| doc.at(place(n)).rule([2, 2])).case(plain())
}

#[test]
fn a_shuffled_list_passes() {
    passes(grid().list(&marks(|n| rule(place(shuffled(n)), [2, 2]))));
}

#[test]
fn every_wrong_mark_is_counted() {
    let (case, wrong) = (grid(), marks(|n| rule(place(n), [1, 2])));
    for view in Case::VIEWS {
        assert_eq!(fails(view(&case, &wrong), "wrong").marks, MARKS as usize);
    }
}

#[test]
fn a_pile_of_wrong_marks_is_counted() {
    let case = Doc::new().times(MARKS, |doc, _| doc.rule([2, 2])).case(plain());
    let pile = marks(|n| rule([0, 0], [3 + n, 2]));
    assert_eq!(fails(case.list(&pile), "is wrong").marks, MARKS as usize);
    let figures = marks(|_| stroke(&[[-99.0, 0.0], [99.0, 0.0]], 1.0));
    assert_eq!(fails(case.list(&figures), "is missing").marks, MARKS as usize);
}

#[test]
fn two_piles_may_be_listed_one_after_the_other() {
    let case = Doc::new().times(MARKS, |doc, n| doc.at([n % 2 * 50, 0]).put(L)).case(plain());
    passes(case.list(&marks(|n| glyph(L, [n / (MARKS / 2) * 50, 0]))));
}

#[test]
fn marks_a_unit_apart_may_be_shuffled() {
    let case = Doc::new().times(MARKS, |doc, _| doc.put(L).right(0.001)).case(plain());
    passes(case.list(&marks(|n| glyph_of(None, None, L, units([shuffled(n) as f64, 0.0])))));
    let case = Doc::new().times(MARKS, |doc, _| doc.put(L).right(-0.001)).case(plain());
    passes(case.list(&marks(|n| glyph(L, [-(shuffled(n) + 500) / 1000, 0]))));
}

#[test]
fn a_pile_in_color_passes() {
    let (cream, red) = ([255, 255, 204], [255, 0, 0]);
    let pile = |doc: Doc, color| doc.color(color).times(MARKS / 2, |doc, _| doc.rule([6, 6]));
    let case = pile(pile(Doc::new(), cream), red).case(in_color());
    passes(case.picture(&[tinted(red, rule([0, 0], [6, 6]))]));
}
