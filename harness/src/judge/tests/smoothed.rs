//! Smoothed pictures: the greys that a mark must have, and those that need none.

use super::kit::*;

fn smoothing(tolerances: Tolerances) -> Tolerances {
    Tolerances { smoothing: Some(4), ..tolerances }
}

fn grey(percent: u32, mark: Mark) -> Mark {
    tinted([(255 - 255 * percent / 100) as u8; 3], mark)
}

#[test]
fn each_pixel_of_a_glyph_is_a_tenth_dark() {
    let case = Doc::new().put(L).case(smoothing(plain()));
    limit(11, 9, |percent| case.picture(&[glyph(L, [0, 0]), grey(percent, dot([2, -21]))]));
}

#[test]
fn strong_ink_lies_within_a_pixel_of_a_glyph() {
    let case = Doc::new().put(L).case(smoothing(claiming(dvitrip_driver::Rounding::Exact)));
    let beside = |mark| case.picture(&[glyph(L, [0, 0]), mark]);
    limit(1, 2, |by| beside(dot([2 - by, -10])));
    limit(1, 2, |by| beside(dot([9 + by, -15])));
    limit(59, 61, |percent| beside(grey(percent, block([50, 50], [9, 9]))));
}

#[test]
fn a_rule_may_lose_a_fifth_of_a_pixel() {
    let seen = |width, pixels| {
        let case = Doc::new().rule_of(width, 9.5).case(smoothing(plain()));
        case.picture(&[rule([0, 0], [pixels, 10])])
    };
    limit(20.19, 20.21, |width| seen(width, 20));
    limit(21, 22, |pixels| seen(20.1, pixels));
}

#[test]
fn only_a_mark_under_three_pixels_thick_may_be_a_blend() {
    let seen = |height, color| {
        let case = Doc::new().color([0, 0, 255]).rule([40, height]).case(smoothing(in_color()));
        case.picture(&[tinted(color, rule([0, 0], [40, height]))])
    };
    limit(2, 3, |height| seen(height, [80, 80, 255]));
    fails(seen(2, [80, 255, 80]), "colour");
    limit(88, 104, |green| seen(2, [80, green, 255]));
}
