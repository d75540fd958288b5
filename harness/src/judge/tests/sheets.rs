//! The size of the page, marks at its edge, and pages that are turned.

use super::kit::*;

fn blank(case: &Case, size: [i64; 2]) -> Verdict {
    case.raster(Ink::new(size).into())
}

#[test]
fn a_picture_may_be_4_percent_smaller_than_the_paper() {
    let case = Doc::on("2in,3in", 300).case(plain());
    limit(576, 575, |width| blank(&case, [width, 900]));
    limit(864, 863, |height| blank(&case, [600, height]));
    passes(blank(&case, [900, 600]));
}

#[test]
fn letter_or_a4_will_do_for_any_paper() {
    let case = Doc::on("11in,17in", 100).case(plain());
    passes(blank(&case, [827, 1169]));
    limit(816, 815, |width| blank(&case, [width, 1100]));
    limit(1056, 1055, |height| blank(&case, [850, height]));
}

#[test]
fn only_a_case_holds_a_sheet_to_one_point() {
    for (undescribed, points) in [(false, 1.0), (true, 5.0)] {
        let tolerances = Tolerances { undescribed, sheets: Sheets::Own, ..drawing() };
        let case = Doc::on("8.5in,10.8in", 300).case(tolerances);
        limit(points - 0.1, points + 0.1, |by: f64| {
            let sheet = Some(point(8.5, 10.8 + by / 72.0));
            case.listing(Page { sheet, ..case.drawings(&[]) })
        });
    }
}

#[test]
fn what_a_known_paper_adds_may_lie_above_the_origin_to_within_a_pixel() {
    let tolerances = Tolerances { undescribed: true, sheets: Sheets::Own, ..vector() };
    let case = Doc::new().put(L).case(tolerances);
    let seen = |down| case.raster(case.paint_on([600, 615], &[glyph(L, [0, down])]));
    // The sheet is 15 px taller, and a glyph may be 2 px off.
    allows(12..=18, seen);
}

#[test]
fn a_small_picture_is_put_down_to_the_resolution_or_to_cropping() {
    let case = Doc::on("letter", 300).case(plain());
    let text = "the page is 1275 by 1650 px, but the paper at 300 dpi is 2550 by 3300";
    let flaw = fails(blank(&case, [1275, 1650]), text);
    assert_eq!((flaw.fault.kind(), flaw.clause), (Kind::Output, "level0.3"));
    // The paper's proportions, to within a tenth, at more than 50 dpi.
    for (size, advice) in [
        ([1275, 1810], "at about 150 dpi"),
        ([1275, 1820], "looks cropped"),
        ([1275, 1490], "at about 150 dpi"),
        ([1275, 1480], "looks cropped"),
        ([434, 561], "at about 51 dpi"),
        ([425, 550], "looks cropped"),
    ] {
        fails(blank(&case, size), advice);
    }
}

#[test]
fn a_picture_may_leave_out_a_mark_that_could_lie_partly_off_it() {
    let lost = |at| Doc::new().at(at).rule([10, 10]).case(plain()).picture(&[]);
    for (off, on) in
        [([289, 0], [288, 0]), ([-299, 0], [-298, 0]), ([0, 298], [0, 297]), ([0, -290], [0, -289])]
    {
        limit(off, on, lost);
    }
    let loose = Tolerances { likeness: Likeness::Loose, ..plain() };
    // Its place may be 4 px off, and its ink reach 2 px beyond that.
    limit(273, 272, |x| Doc::new().at([x, 0]).put(L).case(loose).picture(&[]));
}

#[test]
fn a_mark_that_is_partly_off_may_be_clipped_but_not_moved() {
    let case = Doc::new().at([295, 0]).rule([10, 10]).case(plain());
    limit(293, 292, |x| case.picture(&[rule([x, 0], [10, 10])]));
}

#[test]
fn a_printer_may_leave_out_what_it_cannot_reach() {
    let case = Doc::new().at([-200, 0]).rule([10, 10]).case(plain());
    let verdict = |left| {
        let reach = Rect { left, top: 0, right: 600, bottom: 600 };
        case.raster(Raster { reach, ..case.paint(&[]) })
    };
    limit(99, 98, verdict);
}

#[test]
fn a_list_may_leave_out_a_mark_that_is_partly_off_the_paper() {
    let lost = |doc: Doc| doc.case(plain()).list(&[]);
    for (off, on) in
        [([291, 0], [290, 0]), ([-301, 0], [-300, 0]), ([0, 300], [0, 299]), ([0, -296], [0, -295])]
    {
        limit(off, on, |at| lost(Doc::new().at(at).rule([10, 6])));
    }
    for (off, on) in
        [([279, 0], [278, 0]), ([-303, 0], [-302, 0]), ([0, 298], [0, 297]), ([0, -280], [0, -279])]
    {
        limit(off, on, |at| lost(Doc::new().at(at).put(L)));
    }
    limit(300, 299, |x| lost(Doc::new().at([x, 0]).put(UNPICTURED)));
}

#[test]
fn a_mark_beyond_letter_paper_counts_on_a_larger_sheet() {
    let doc = |paper| Doc::on(paper, 100).at([900, 1400]).put(L).case(plain());
    for view in Case::VIEWS {
        passes(view(&doc("11in,17in"), &[glyph(L, [900, 1400])]));
        fails(view(&doc("11in,17in"), &[]), "is missing");
        passes(view(&doc("letter"), &[]));
    }
}

#[test]
fn marks_on_the_sheet_but_beyond_the_picture_are_counted_as_unseen() {
    let doc = Doc::on("11in,17in", 100).put(L);
    let places = [[900, 0], [0, 1400], [1200, 0]];
    let case = places.into_iter().fold(doc, |doc, at| doc.at(at).put(L)).case(plain());
    let unseen = |size, marks| passes(case.raster(case.paint_on(size, marks))).unseen;
    let marks = [[0, 0], [900, 0], [0, 1400]].map(|at| glyph(L, at));
    assert_eq!([unseen([850, 1100], &marks), unseen([1100, 1700], &marks)], [2, 0]);
}

#[test]
fn a_figure_on_the_sheet_but_beyond_the_picture_is_counted_as_unseen() {
    let case = Doc::on("11in,17in", 100).at([700, 0]).special("pa 0 0, pa 999 0, fp");
    let case = case.case(in_color());
    assert_eq!(passes(case.raster(case.paint_on([850, 1100], &[]))).unseen, 1);
    fails(case.picture(&[]), "is missing");
}

#[test]
fn figures_in_a_list_are_judged_up_to_10_000_px_from_the_edge() {
    let doc = |x| Doc::on("120in,2in", 100).at([x, 0]).special("pa 0 0, pa 100 0, fp");
    limit(9895, 9885, |x| doc(x).case(in_color()).list(&[]));
    passes(doc(9885).case(in_color()).list(&[block([9885, 0], [10, 1])]));
}

#[test]
fn a_page_is_turned_only_by_a_driver_that_claims_to() {
    for (special, degrees, size) in [
        ("landscape", 90, [900, 600]),
        ("rotate \"-90", -90, [900, 600]),
        ("rotate \"180", 180, [600, 900]),
    ] {
        let doc = Doc::on("2in,3in", 300).special(special).put(L);
        let case = doc.clone().case(Tolerances { rotates: true, ..plain() });
        let upright = case.paint_on(size, &[glyph(L, [0, 0])]);
        passes(case.raster(upright.clone().turned(degrees)));
        assert!(case.raster(upright.clone()).is_err());
        passes(doc.case(plain()).raster(upright));
    }
}

#[test]
fn the_sheet_turns_with_its_page() {
    let lost = |special, at| {
        let doc = Doc::on("2in,3in", 300).special(special).at(at).put(L);
        doc.case(Tolerances { rotates: true, ..plain() }).list(&[])
    };
    limit([0, 400], [400, 0], |at| lost("landscape", at));
    limit([400, 0], [0, 400], |at| lost("rotate \"180", at));
}
