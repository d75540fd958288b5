//! The colours of marks and of the background, on pages that no case describes.

use dvitrip_corpus::FigureCheck;

use super::kit::*;

const RED: Rgb = [255, 0, 0];
const BLUE: Rgb = [0, 0, 255];
const CREAM: Rgb = [255, 255, 204];

/// At 100 dpi, which keeps colour pictures small. It reaches 100 px each way from the origin.
fn doc() -> Doc {
    Doc::on("2in,2in", 100)
}

/// A driver whose pictures are not judged colour by colour, as those of `tints` are.
fn by_ink() -> Tolerances {
    Tolerances { undescribed: false, ..in_color() }
}

fn ell_in(color: Rgb) -> Mark {
    tinted(color, glyph(L, [0, 0]))
}

/// Paints the whole sheet.
fn ground(color: Rgb) -> Mark {
    tinted(color, block([-100, -100], [200, 200]))
}

/// Asserts how far each channel of a red glyph may be off.
#[track_caller]
fn red_within(doc: Doc, most: u8) {
    let case = doc.put(L).case(in_color());
    for view in Case::VIEWS {
        limit(most, most + 1, |by| view(&case, &[ell_in([255 - by, 0, 0])]));
        limit(most, most + 1, |by| view(&case, &[ell_in([255, by, 0])]));
        limit(most, most + 1, |by| view(&case, &[ell_in([255, 0, by])]));
    }
}

#[test]
fn a_color_in_rgb_gray_or_hsb_may_be_8_off() {
    red_within(doc().special("color push rgb 1 0 0"), 8);
    red_within(doc().special("color hsb 0 1 1"), 8);
    for (doc, level) in [(doc().special("color push gray 0.2"), 51), (doc(), 0)] {
        let case = doc.put(L).case(in_color());
        for view in Case::VIEWS {
            limit(8, 9, |by| view(&case, &[ell_in([level + by; 3])]));
        }
    }
}

#[test]
fn a_color_in_cmyk_or_by_name_needs_only_its_hue() {
    red_within(doc().special("color push cmyk 0 1 1 0"), 127);
    red_within(doc().special("color push Red"), 127);
    red_within(doc().special("color Red, color rgb 1 0 0"), 127);
}

#[test]
fn a_converted_color_keeps_an_eighth_of_its_chroma_if_it_has_64() {
    let judge =
        |special: &str, seen| doc().special(special).put(L).case(in_color()).list(&[ell_in(seen)]);
    // Brown is #660000 in PostScript.
    limit(12, 11, |red| judge("color Brown", [40 + red, 40, 40]));
    limit(31, 30, |by| judge("color cmyk 1 0 0 0", [100, 130, 100 + by]));
    limit(0.753, 0.749, |black| judge(&format!("color cmyk 0 1 1 {black}"), BLACK));
}

#[test]
fn a_gray_in_black_ink_may_be_56_off_and_16_from_neutral() {
    for (special, level) in [
        ("color push  Black", 0),
        ("color cmyk 0 0.0 0 0.8", 51),
        ("color Gray", 128),
        ("color push rgb 1 0 0, color pop", 0),
    ] {
        let case = doc().special(special).put(L).case(in_color());
        limit(56, 57, |by| case.list(&[ell_in([level + by; 3])]));
        limit(16, 17, |by| case.list(&[ell_in([level + 9, level + 9 + by, level + 12])]));
    }
    let rich = doc().special("color cmyk 0 0 0.1 1").put(L).case(in_color());
    limit(127, 128, |level| rich.list(&[ell_in([level; 3])]));
}

#[test]
fn a_color_keeps_its_tolerance_after_a_pop_or_on_a_later_page() {
    red_within(doc().special("color push rgb 1 0 0, color push Blue, color pop"), 8);
    red_within(doc().special("color push rgb 1 0 0").page(), 8);
}

#[test]
fn a_color_from_a_page_that_is_left_out_needs_only_its_hue() {
    let doc = doc().special("color push rgb 1 0 0").page();
    red_within(doc.with(|sample| sample.first_page = Some(2)), 127);
}

#[test]
fn a_lost_color_is_named() {
    let case = doc().color(RED).put(L).case(in_color());
    for view in Case::VIEWS {
        let text = "glyph 1 of plain has the colour #000000, not #ff0000";
        fails(view(&case, &[ell_in(BLACK)]), text);
    }
}

#[test]
fn without_colors_a_colored_mark_may_be_black_or_vanish_from_a_picture() {
    let case = doc().special("background gray 0.9").color(BLUE).put(L).case(plain());
    passes(case.list(&[ell_in(BLACK)]));
    passes(case.picture(&[ell_in(BLACK)]));
    passes(case.picture(&[]));
    fails(case.list(&[]), "is missing");
    fails(doc().put(L).case(plain()).picture(&[]), "is missing");
}

#[test]
fn a_case_that_describes_its_page_names_the_colors_that_matter() {
    let case = doc().color(RED).put(L).sees(FigureCheck::Clear([-50.0; 2])).case(in_color());
    for view in Case::VIEWS {
        passes(view(&case, &[ell_in(BLUE)]));
    }
}

#[test]
fn a_mark_keeps_its_shape_only_if_a_channel_is_below_90() {
    limit(90, 89, |blue| {
        let color = [255, 255, blue];
        doc().color(color).put(L).case(by_ink()).picture(&[tinted(color, glyph(T, [0, 0]))])
    });
}

#[test]
fn a_pale_mark_must_leave_a_pixel_of_its_color() {
    let case = doc().color(CREAM).put(L).case(by_ink());
    passes(case.picture(&[ell_in(CREAM)]));
    let text = "glyph 1 of plain, in #ffffcc, is missing from (hh, vv) = (-2 to 2, -2 to 2)";
    assert_eq!(fails(case.picture(&[]), text).clause, "dvi.set");
    fails(case.picture(&[ell_in(BLACK)]), "has the colour #000000, not #ffffcc");
    allows(0..=23, |x| case.picture(&[tinted(CREAM, dot([x, 0]))]));
    passes(doc().color(WHITE).put(L).case(by_ink()).picture(&[]));
    passes(doc().color(CREAM).at([90, 0]).put(L).case(by_ink()).picture(&[]));
}

#[test]
fn a_rule_has_its_color_however_thin_and_wherever_it_lies() {
    for (color, size) in [(RED, [30, 1]), (RED, [30, 20]), (CREAM, [30, 1]), (CREAM, [5, 5])] {
        let case = doc().color(color).rule(size).case(in_color());
        for at in [[-2, -2], [2, 2]] {
            passes(case.picture(&[tinted(color, rule(at, size))]));
            fails(case.picture(&[tinted(BLUE, rule(at, size))]), "has the colour #0000ff");
        }
    }
}

#[test]
fn a_pale_rule_is_sought_where_it_must_lie() {
    let case = doc().color(CREAM).rule([12, 12]).case(by_ink());
    // It covers columns 2 to 9 and rows -9 to -2 from any allowed place.
    allows(2..=9, |x| case.picture(&[tinted(CREAM, dot([x, -5]))]));
    allows(-9..=-2, |y| case.picture(&[tinted(CREAM, dot([5, y]))]));
}

#[test]
fn one_pixel_of_its_color_is_enough_for_a_glyph() {
    let case = doc().color(RED).put(L).case(by_ink());
    passes(case.picture(&[ell_in(BLACK), tinted(RED, dot([15, 0]))]));
}

#[test]
fn a_neighbour_does_not_lend_a_glyph_its_color() {
    for vector in [false, true] {
        let case =
            doc().color(RED).put(L).right(21).put(L).case(Tolerances { vector, ..in_color() });
        let marks = |color| [ell_in(color), tinted(RED, glyph(L, [21, 0]))];
        passes(case.picture(&marks(RED)));
        fails(case.picture(&marks(BLACK)), "has the colour #000000");
    }
}

#[test]
fn an_outline_has_its_color_even_if_its_strokes_are_too_thin_to_place() {
    let tolerances = Tolerances { likeness: Likeness::Resampled(8), ..in_color() };
    let case = doc().color(RED).put(DASH).case(tolerances);
    limit(RED, BLUE, |color| case.picture(&[tinted(color, glyph(DASH, [0, 0]))]));
}

/// A box of 60 by 50 px around an `L` at the origin.
fn panel(color: Rgb) -> Mark {
    tinted(color, rule([-20, 15], [60, 50]))
}

fn with_panel(doc: Doc, color: Rgb) -> Doc {
    doc.at([-20, 15]).color(color).rule([60, 50]).at([0, 0])
}

#[test]
fn text_on_a_box_and_the_box_both_have_their_colors() {
    for (under, text) in [(CREAM, BLACK), (BLUE, WHITE), (BLUE, BLACK), (BLACK, CREAM)] {
        let case = with_panel(doc(), under).color(text).put(L).case(in_color());
        for view in Case::VIEWS {
            for at in [[0, 0], [2, -2]] {
                passes(view(&case, &[panel(under), tinted(text, glyph(L, at))]));
            }
            assert_eq!(fails(view(&case, &[panel(under)]), "is missing").clause, "dvi.set");
            assert_eq!(fails(view(&case, &[ell_in(text)]), "is missing").clause, "dvi.rule");
            fails(view(&case, &[panel(RED), ell_in(text)]), "px has the colour #ff0000");
            fails(view(&case, &[panel(under), ell_in(RED)]), "plain has the colour #ff0000");
        }
        fails(case.picture(&[ell_in(text), panel(under)]), "is missing");
    }
}

#[test]
fn a_later_box_hides_text() {
    for over in [CREAM, WHITE, BLUE] {
        let case = with_panel(doc().color(RED).put(L), over).case(in_color());
        passes(case.picture(&[ell_in(RED), panel(over)]));
    }
}

#[test]
fn of_marks_in_one_place_the_last_shows() {
    let case = [RED, BLUE, RED].into_iter().fold(doc(), with_panel).case(in_color());
    limit(RED, BLUE, |color| case.picture(&[panel(color)]));
    let case = with_panel(with_panel(doc(), CREAM).color(BLACK).put(L), CREAM).case(in_color());
    passes(case.picture(&[panel(CREAM)]));
}

#[test]
fn a_background_has_the_tolerance_of_its_model() {
    for (special, level, most) in
        [("background gray 0.8", 204, 8), ("background White", 255, 56), ("color Black", 255, 8)]
    {
        let case = doc().special(special).case(in_color());
        let page = |by| Page { background: Some([level - by; 3]), ..Page::default() };
        limit(most, most + 1, |by| case.listing(page(by)));
        limit(most, most + 1, |by| case.picture(&[ground([level - by; 3])]));
    }
}

#[test]
fn a_lost_background_is_named_and_a_mark_lost_on_one_is_missing() {
    let case = doc().special("background rgb 1 1 0.8").case(in_color());
    for view in Case::VIEWS {
        fails(view(&case, &[]), "the background is #ffffff, not #ffffcc");
    }
    let case = doc().special("background rgb 1 1 0.8").color([200; 3]).put(L).case(in_color());
    passes(case.picture(&[ground(CREAM), ell_in([200; 3])]));
    fails(case.picture(&[ground(CREAM)]), "is missing");
}

#[test]
fn half_of_the_bare_sheet_must_have_the_background() {
    let case = doc().special("background rgb 1 1 0.8").case(by_ink());
    // The fourth of eight probes lies seven sixteenths of the way along.
    limit(88, 87, |width| case.picture(&[tinted(CREAM, block([-100, -100], [width, 200]))]));
    limit(88, 87, |height| case.picture(&[tinted(CREAM, block([-100, -100], [200, height]))]));
}

#[test]
fn a_mark_or_a_figure_that_fills_the_sheet_is_not_its_background() {
    let filled = [tinted(CREAM, block([-90, -90], [180, 180]))];
    let doc = doc().color(CREAM).at([-90, 89]);
    passes(doc.clone().rule([180, 180]).case(in_color()).picture(&filled));
    let square = "pa 0 0, pa 1800 0, pa 1800 -1800, pa 0 -1800, pa 0 0, sh 1, ip";
    passes(doc.special(square).case(in_color()).picture(&filled));
}

#[test]
fn a_figure_may_paint_over_a_mark() {
    let square = "pa -200 200, pa 400 200, pa 400 -400, pa -200 -400, pa -200 200, sh 1, ip";
    let case = doc().color(RED).put(L).color(BLUE).special(square).case(in_color());
    passes(case.picture(&[tinted(BLUE, block([-20, -40], [60, 60]))]));
}
