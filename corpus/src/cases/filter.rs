//! What a program that writes DVI must keep, beside the marks. The judge compares the two files.

use dvitrip_driver::dvi::Op;

use super::Suite;
use super::fonts::small;
use crate::doc::{Doc, pt};
use crate::{Demand, Kept};

fn keeps(d: &mut Doc, kept: Kept) -> &mut Doc {
    d.demands(Demand::Filter).with(|sample| sample.kept = Some(kept))
}

pub(super) fn add(s: &mut Suite) {
    // Any output is held to the format. These give its postamble something to get wrong.
    s.clause("filter.valid");
    s.case("filter/postamble", "The postamble has the pages, fonts and depth of the output", |d| {
        d.demands(Demand::Filter).each(0..3, |d, id| {
            d.page().font(&small(id)).text("A").at(30, 30, |d| d.at(30, 30, |d| d.text("B")))
        })
    });
    s.case("filter/fonts-first", "Each font is defined once, before it is first selected", |d| {
        d.demands(Demand::Filter).text("A").define(1, &small(1)).page().select(1).text("B");
        d.page().select(0).text("C").page().select(1).text("A")
    });

    s.clause("filter.specials");
    s.case("filter/special", "A special is kept, at its place", |d| {
        keeps(d, Kept::Specials).mark().gap().down(pt(20)).special("dvitripunknown").gap().mark()
    });
    s.case("filter/special-order", "Specials keep their order, and their pages", |d| {
        keeps(d, Kept::Specials).needs("filter/special").each(["a b b c", "c a"], |d, words| {
            let special = |word| format!("dvitripunknown {word}");
            d.page().mark().each(words.split(' '), |d, word| d.special(special(word))).mark()
        })
    });
    s.case("filter/special-bytes", "A special keeps each of its bytes", |d| {
        let text = b"dvitripunknown  ".iter().copied().chain(0..=200).chain(*b"\"'\\ ");
        keeps(d, Kept::Specials).needs("filter/special").needs("special/binary");
        d.mark().special(Vec::from_iter(text)).mark()
    });
    s.case("filter/special-long", "A special of 3000 bytes is kept whole", |d| {
        keeps(d, Kept::Specials).needs("filter/special").needs("special/256-bytes");
        d.mark().wide(4, Op::Special("dvitripunknown ".repeat(200).as_bytes())).mark()
    });
    s.case("filter/special-known", "The specials that LaTeX writes are kept", |d| {
        let all = ["papersize=8.5in,11in", "color push rgb 0 0 0.5", "src:12 a.tex", "color pop"];
        keeps(d, Kept::Specials).needs("filter/special").each(all, |d, one| d.special(one).mark())
    });

    s.clause("filter.checksums").case("filter/checksum", "Each font keeps its checksum", |d| {
        let high = small(1).with(|f| f.checksum = 0xfedc_ba98);
        keeps(d, Kept::Checksums).needs("font/checksum-high").text("AB").font(&high).text("AB")
    });
    s.clause("filter.counts").case("filter/counts", "A page keeps all ten of its counts", |d| {
        d.demands(Demand::Filter).page_with([7, -2, 3, 4, 5, 6, 70_000, 8, 9, -10]).mark()
    });
    s.clause("filter.units").case("filter/units", "num and den stay as they are", |d| {
        keeps(d.units(254_000, 57_816), Kept::Units).text("AB").at(100, 50, Doc::mark)
    });
    s.clause("filter.magnification").case("filter/magnification", "mag stays as it is", |d| {
        keeps(d.mag(1440), Kept::Magnification).text("AB").at(100, 50, Doc::mark)
    });
}
