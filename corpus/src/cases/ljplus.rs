//! What a LaserJet's soft fonts make hard, and DVIplus shows how to do.

use super::Suite;
use super::fonts::small;
use super::pk::shaped;
use crate::Demand;
use crate::doc::{Doc, pt};
use crate::probe::{Probe, Shape};

fn pcl(d: &mut Doc) -> &mut Doc {
    d.demands(Demand::Pcl)
}

pub(super) fn add(s: &mut Suite) {
    s.clause("dviplus.large-glyph").case(
        "ljplus/large-glyph",
        "Text goes on in its place after glyphs of 127 and 128 px",
        |d| {
            let font =
                [(b'B', 127), (b'D', 128)].into_iter().fold(Probe::new(0), |font, (code, side)| {
                    font.char(code, |c| c.shape(Shape::Sized(side, side)).width(4.0).shift(9, 0))
                });
            pcl(d).font(&font).down(pt(60)).text("ABCDAD")
        },
    );
    s.clause("dviplus.deep-glyph").case(
        "ljplus/deep-glyph",
        "Glyphs that reach 54 to 100 rows below the baseline land in their places",
        |d| {
            let font = [(b'B', 54), (b'D', 55), (b'E', 100)]
                .into_iter()
                .fold(shaped(Shape::Spelled), |font, (code, depth)| {
                    font.char(code, |c| c.shift(0, depth))
                });
            pcl(d).font(&font).text("ABCDAEA")
        },
    );
    s.clause("dviplus.codes").case(
        "ljplus/moved-codes",
        "Low codes do not meet the high ones that they are moved to",
        |d| {
            let codes = [0, 160, 12, 172, 32, 192, 128];
            pcl(d).needs("code/all").font(&Probe::new(0).codes(codes)).times(2, |d| d.text(codes))
        },
    );
    s.clause("dviplus.font-memory").case(
        "ljplus/font-memory",
        "A font is whole when it comes back after 24 others",
        |d| {
            pcl(d).needs("font/64-over-pages").each(0..5, |d, page| {
                d.page().each(0..5, |d, n| d.font(&small(page * 5 + n)).text("AB"))
            });
            d.page().each(0..5, |d, number| d.select(number).text("ABC"))
        },
    );
}
