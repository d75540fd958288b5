//! Cropped pages: where the origin is found, and what the box must and may hold.

use super::kit::*;
use crate::tolerance::Crop;

const INK: Crop = Crop {
    has_ink: true,
    has_metrics: false,
    has_origin: false,
    holds_ink: true,
    margin: 0.0,
    is_judged: false,
};
/// The ink of [`three_marks`].
const HULL: Rect = Rect { left: 102, top: 29, right: 230, bottom: 151 };

fn cropping(crop: Crop, tolerances: Tolerances) -> Tolerances {
    Tolerances { crop: Some(crop), ..tolerances }
}

fn three_marks() -> Doc {
    Doc::new().at([100, 50]).put(L).at([160, 50]).put(T).at([200, 150]).rule([30, 6])
}

/// Those marks, with the rule this far right of its place.
fn seen(by: i64) -> [Mark; 3] {
    [glyph(L, [100, 50]), glyph(T, [160, 50]), rule([200 + by, 150], [30, 6])]
}

/// A picture of this area, which is measured from the origin.
fn cut(case: &Case, marks: &[Mark], area: Rect) -> Verdict {
    case.raster(case.paint(marks).crop(area.moved(point(300, 300))))
}

/// The same marks as vector output, on a page that is this area.
fn framed(case: &Case, area: Rect) -> Verdict {
    let at = |x: i64, y: i64| [x - area.left - 300, y - area.top - 300].map(|n| n as f64);
    let marks = [
        drawn_ell(at(100, 50)),
        character(tee_outline(), at(160, 50)),
        rectangle(at(200, 150), [30.0, 6.0]),
    ];
    let sheet = Some(area.size().to_f64() * 300_f64.recip());
    case.listing(Page { sheet, ..case.drawings(&marks) })
}

#[test]
fn the_whole_page_may_lie_anywhere() {
    let case = three_marks().case(cropping(INK, plain()));
    for area in [HULL, HULL.grown(40), Rect { left: -200, ..HULL }, Rect { bottom: 290, ..HULL }] {
        passes(cut(&case, &seen(0), area));
    }
    passes(case.list(&seen(0).map(|mark| Mark { at: pixels_moved(mark.at, [-777, 91]), ..mark })));
    passes(framed(&three_marks().case(cropping(INK, drawing())), HULL.grown(3)));
}

fn pixels_moved(at: Place, by: [i64; 2]) -> Place {
    Place::pixels(at.pixels.unwrap() + by.into())
}

#[test]
fn a_mark_keeps_its_place_among_the_others() {
    let case = three_marks().case(cropping(INK, plain()));
    for view in [Case::list, |case: &Case, marks: &[Mark]| cut(case, marks, HULL.grown(30))] {
        passes(view(&case, &seen(0)));
        fails(view(&case, &seen(8)), "right of where it belongs");
        fails(view(&case, &seen(-8)), "left of where it belongs");
        fails(view(&case, &seen(0)[1..]), "glyph 1 of plain is missing");
    }
}

#[test]
fn marks_that_touch_are_found_by_their_outline() {
    let case = Doc::new().at([50, 50]).rule([40, 9]).rule([9, 40]).case(cropping(INK, plain()));
    let corner = |width| [rule([50, 50], [width, 9]), rule([50, 50], [9, 40])];
    passes(cut(&case, &corner(40), Rect::at([30, 0], [90, 70])));
    fails(cut(&case, &corner(30), Rect::at([30, 0], [90, 70])), "rule");
}

#[test]
fn a_box_may_be_a_pixel_and_a_half_too_small() {
    let case = three_marks().case(cropping(Crop { is_judged: true, ..INK }, drawing()));
    limit(1, 2, |by| framed(&case, Rect { right: HULL.right - by, ..HULL }));
    limit(1, 2, |by| framed(&case, Rect { top: HULL.top + by, ..HULL }));
    assert_eq!(fails(framed(&case, Rect { left: 110, ..HULL }), "glyph 1").clause, "paper.crop");
}

#[test]
fn in_a_users_document_it_may_be_four_and_a_half_and_in_other_cases_any() {
    let own = Tolerances { undescribed: true, ..drawing() };
    let case = three_marks().case(cropping(INK, own));
    limit(4, 5, |by| framed(&case, Rect { right: HULL.right - by, ..HULL }));
    passes(framed(&case, HULL.grown(50)));
    passes(framed(&three_marks().case(cropping(INK, drawing())), Rect { right: 205, ..HULL }));
}

#[test]
fn a_box_may_hold_what_is_declared_and_a_little_more() {
    let judged = Crop { is_judged: true, ..INK };
    // 1.5 px and 1.5 bp come to 7.75 px, and 6 bp to 25 px more.
    for (margin, most) in [(0.0, 7), (6.0, 32)] {
        let case = three_marks().case(cropping(Crop { margin, ..judged }, plain()));
        limit(most, most + 1, |by| cut(&case, &seen(0), HULL.grown(by)));
    }
    let with_origin = Rect { left: 0, top: 0, ..HULL };
    limit(true, false, |has_origin| {
        let case = three_marks().case(cropping(Crop { has_origin, ..judged }, plain()));
        cut(&case, &seen(0), with_origin)
    });
}

#[test]
fn a_box_of_metrics_may_cut_the_ink_beyond_them() {
    // The dash is twice as wide as its TFM box.
    let doc = Doc::new().rule([9, 40]).right(30).put(DASH);
    let marks = [rule([0, 0], [9, 40]), glyph(DASH, [30, 0])];
    limit(false, true, |holds_ink| {
        let case =
            doc.clone().case(cropping(Crop { has_metrics: true, holds_ink, ..INK }, plain()));
        cut(&case, &marks, Rect { left: 0, top: -39, right: 51, bottom: 1 })
    });
}

#[test]
fn a_background_need_only_fill_the_box() {
    let case = three_marks().special("background rgb 1 1 0").case(cropping(INK, in_color()));
    let on = |color| {
        let ground = tinted(color, rule([90, 160], [150, 140]));
        cut(&case, &[&[ground], &seen(0)[..]].concat(), HULL.grown(5))
    };
    passes(on([255, 255, 0]));
    fails(on([200, 255, 255]), "background");
}
