//! Rules.

use super::Suite;
use crate::Demand;
use crate::doc::{Doc, pt, px, side, units};
use crate::probe::Probe;

fn aligned(d: &mut Doc) -> &mut Doc {
    d.with(|sample| sample.aligned = true)
}

pub(super) fn add(s: &mut Suite) {
    s.clause("level0.2.3.2");
    s.case("rule/baseline", "A rule and a character at the same v end on the same row", |d| {
        aligned(d).grid(1, [0.0, 30.06], 0..4, |d, n| {
            d.mark().gap().block(20, 1 + 2 * n).right(pt(40)).mark()
        })
    });
    s.case(
        "rule/left-edge",
        "A rule and a character at the same h start in the same column",
        |d| {
            aligned(d)
                .grid(4, [50.06, 0.0], 0..4, |d, n| d.put(b'A').down(pt(30)).block(3 + 5 * n, 5))
        },
    );
    s.case(
        "rule/after-drift",
        "A rule is placed at hh and vv, as a character is, even when they have drifted",
        |d| {
            aligned(d).needs("rule/baseline").needs("rule/left-edge").ready();
            d.at(20, 20, |d| d.times(4, |d| d.right(px(1.45))).put(b'A').down(pt(30)).block(10, 5));
            d.at(100, 100, |d| d.times(4, |d| d.down(px(1.45))).put(b'B').gap().block(10, 5))
        },
    );
    for (name, extra) in [("tiny", 0.05), ("half", 0.45), ("most", 0.7)] {
        s.case(
            format!("rule/width-{name}"),
            format!("A width of n + {extra} px becomes n + 1"),
            move |d| {
                d.grid(4, [50.06, 0.0], [1.0, 2.0, 9.0, 30.0], |d, n| {
                    d.put_rule(px(n + extra), side(5))
                })
            },
        );
        s.case(
            format!("rule/height-{name}"),
            format!("A height of n + {extra} px becomes n + 1"),
            move |d| {
                d.grid(1, [0.0, 50.06], [1.0, 2.0, 9.0, 30.0], |d, n| {
                    d.put_rule(side(5), px(n + extra))
                })
            },
        );
    }
    s.case("rule/set-size", "set_rule rounds its sides up as put_rule does", |d| {
        d.needs("rule/width-tiny")
            .needs("rule/height-tiny")
            .times(4, |d| d.set_rule(px(9.2), px(5.2)).gap())
    });
    s.case("rule/hairline", "A side of one unit is one pixel", |d| {
        d.needs("rule/width-tiny")
            .needs("rule/height-tiny")
            .mark()
            .gap()
            .put_rule(units(1), side(20))
            .gap()
            .put_rule(side(20), units(1))
    });
    for (name, width, height) in [
        ("zero-width", 0, 20),
        ("zero-height", 30, 0),
        ("negative-width", -30, 20),
        ("negative-height", 30, -20),
        ("both-negative", -30, -20),
    ] {
        let says = format!("of {width} pt by {height} pt");
        s.clause("level0.2.3.2").case(
            format!("rule/put-{name}"),
            format!("put_rule {says} draws nothing"),
            move |d| d.mark().right(pt(80)).put_rule(pt(width), pt(height)).right(pt(50)).mark(),
        );
        s.clause("dvi.rule").case(
            format!("rule/set-{name}"),
            format!("set_rule {says} draws nothing, but moves by its width"),
            move |d| {
                d.needs(&format!("rule/put-{name}"))
                    .mark()
                    .right(pt(80))
                    .set_rule(pt(width), pt(height))
                    .gap()
                    .mark()
            },
        );
    }
    s.clause("dvi.rule");
    s.case("rule/then-text", "A character straight after set_rule stands at its end", |d| {
        d.needs("pk/offset-right")
            .font(&Probe::new(0).char(b'B', |c| c.shift(8, 0)))
            .text("A")
            .set_rule(side(30), side(15))
            .text("BC")
    });
    s.case(
        "rule/text-around",
        "put_rule between two characters does not disturb the second",
        |d| d.text("A").at(0, 40, |d| d.block(30, 15)).text("B"),
    );
    s.case("rule/in-a-row", "Each set_rule starts where the last one ended", |d| {
        d.each(1..=5, |d, n| d.set_rule(side(20), side(4 * n))).gap().mark()
    });
    s.case("rule/same-size", "Rules that share one side or both are each drawn", |d| {
        d.grid(
            6,
            [40.0, 0.0],
            [(20, 5), (20, 5), (20, 9), (9, 9), (9, 20), (20, 5)],
            |d, (width, height)| d.block(width, height),
        )
    });
    s.case("rule/overlap", "Rules and characters add ink where they overlap", |d| {
        d.needs("glyph/overprinted").text("A").block(30, 10).text("B").down(pt(5)).block(8, 30)
    });

    s.clause("level0.2.3.1");
    s.case("rule/560pt-wide", "A rule is 560 pt wide", |d| {
        d.at(-50, 100, |d| d.block(560, 3)).mark()
    });
    s.case("rule/600pt-wide", "A rule is 600 pt wide", |d| {
        d.needs("rule/560pt-wide")
            .demands(Demand::FullWidth)
            .at(-65, 100, |d| d.block(600, 3))
            .mark()
    });
    s.case("rule/750pt-high", "A rule is 750 pt high", |d| {
        d.at(100, 700, |d| d.block(3, 750)).mark()
    });
    s.case("rule/large-area", "A rule is 450 pt wide and 600 pt high", |d| {
        d.at(20, 620, |d| d.block(450, 600)).mark()
    });
    s.clause("level0.2.4").case("rule/thousand", "A page has 1000 rules", |d| {
        d.grid(25, [18.0, 15.0], 0..1000, |d, n| d.block(2 + n % 9, 1 + n % 7))
    });
}
