//! Motions and pages.

use super::Suite;
use crate::Demand;

pub(super) fn add(s: &mut Suite) {
    s.clause("troff.move").rows(&[
        ("across", "H sets the horizontal position alone", "cA; H{300}; cB"),
        ("across-back", "H may lead to the left", "cA; H{90}; cB"),
        ("downward", "V sets the vertical position alone", "cA; V{600}; cB"),
        ("downward-back", "V may lead upward", "cA; V{90}; cB"),
        ("right", "h moves right", "cA; h{40}; cB"),
        ("down", "v moves down", "cA; v{40}; cB"),
        ("left", "A negative h moves left", "cA; h{-40}; cB"),
        ("up", "A negative v moves up", "cA; v{-40}; cB"),
        ("right-far", "h may cross the page", "cA; h{400}; cB"),
        ("right-twice", "Two h commands add up", "cA; h{30}; h{50}; cB"),
        ("down-twice", "Two v commands add up", "cA; v{30}; v{50}; cB"),
        ("right-then-down", "A v keeps the effect of an h", "cA; h{40}; v{30}; cB"),
        ("down-then-right", "An h keeps the effect of a v", "cA; v{30}; h{40}; cB"),
        ("across-then-right", "An h starts from where an H has led", "cA; H{250}; h{40}; cB"),
        ("right-then-across", "An H overrides an h", "cA; h{40}; H{250}; cB"),
        ("across-zero", "H0 is the left edge of the page", "cA; H0; h{250}; cB"),
        ("downward-zero", "V0 is the top edge of the page", "cA; V0; v{250}; cB"),
    ]);
    s.troff("right-small", "Moves of less than a pixel add up", |d| {
        d.lines("cA; h{30}").lines("h{0.1}; ".repeat(200) + "cB")
    });
    s.clause("troff.information").rows(&[
        ("line-break", "n does not move", "cA; n{24} 0; H{200}; cB"),
        ("line-break-keeps", "n keeps the horizontal position", "cA; h{40}; n{24} 0; cB"),
        ("line-break-first", "It does so before any glyph too", "h{40}; n{24} 0; cA"),
        ("word-space", "w does not move", "cA; w; h{40}; cB"),
    ]);
}

pub(super) fn add_pages(s: &mut Suite) {
    s.clause("troff.pages");
    for (name, says, numbers) in [
        ("pages", "p begins a page", &[2][..]),
        ("pages-same-number", "Two pages may have one number", &[1]),
        ("pages-unordered", "Pages come in the order of the file, whatever their numbers", &[9, 4]),
        ("page-zero", "A page may have the number 0", &[0]),
    ] {
        s.troff(name, says, move |d| {
            d.lines("cA");
            numbers
                .iter()
                .zip(["cB", "cC"])
                .fold(d, |d, (&number, glyph)| d.page(number).lines(glyph))
        });
    }
    s.troff("page-empty", "A page with no marks is still a page", |d| {
        d.lines("cA; p2; V{792}").page(3).lines("cB")
    });
    s.troff("page-starts-at-top", "p sets the vertical position to 0", |d| {
        d.lines("cA; p2; x font 1 TRIP0; f1; s<20>; H{144}; v{200}; cB")
    });
    s.troff("page-ends-word", "A word stays on its page", |d| d.lines("tAB").page(2).lines("tCD"));
    for (name, setting) in [("height", "x H <40>"), ("slant", "x S 30")] {
        let says = format!("A {name} holds on the next page, where troff does not repeat it");
        s.troff(&format!("{name}-next-page"), says, move |d| {
            d.demands(Demand::Distortion).lines(setting).lines("cA").page(2).lines("cB")
        });
    }
    s.clause("troff.prologue");
    s.troff("stop", "Nothing after the first x stop is read", |d| {
        d.lines("cA; x stop; H{250}; cB")
    });
    s.troff("no-trailer", "x trailer may be left out", |d| {
        d.lines("cA").edit_text(|text| text.replace("x trailer\n", ""))
    });
}
