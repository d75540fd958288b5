//! Far moves, and marks off the page.

use super::Suite;
use crate::doc::{Doc, pt, px, units};

/// Points from the origin that lie well beyond each edge of letter and A4 paper.
const BEYOND: [(&str, i32, i32); 4] =
    [("left", -200, 100), ("right", 700, 100), ("above", 100, -200), ("below", 100, 900)];

pub(super) fn add(s: &mut Suite) {
    s.clause("level0.2.6.3");
    for (name, vertical, by) in [
        ("right", false, i32::MAX),
        ("left", false, -i32::MAX),
        ("down", true, i32::MAX),
        ("up", true, -i32::MAX),
    ] {
        s.case(
            format!("range/{name}"),
            format!("The position goes 2^31 - 1 units {name} and comes back"),
            move |d| {
                let step = if vertical { Doc::down } else { Doc::right };
                step(step(d.ready(), units(by)), units(-by)).text("AB")
            },
        );
    }
    s.case("range/stacked", "A far position survives push and pop", |d| {
        let far = 2_000_000_000;
        d.needs("range/right")
            .needs("range/up")
            .ready()
            .right(units(far))
            .down(units(-far))
            .push()
            .pop()
            .right(units(-far))
            .down(units(far))
            .text("AB")
    });

    s.clause("level0.2.6.4");
    for (name, x, y) in BEYOND {
        s.case(
            format!("offpage/glyph-{name}"),
            format!("Glyphs beyond the page ({name}) leave no mark on it"),
            move |d| d.text("A").at(x, y, |d| d.text("BC")).text("D"),
        );
        s.case(
            format!("offpage/rule-{name}"),
            format!("A rule beyond the page ({name}) leaves no mark on it"),
            move |d| d.text("A").at(x, y, |d| d.block(30, 20)).text("B"),
        );
    }
    s.case("offpage/comes-back", "Characters off the page still move the position", |d| {
        d.needs("offpage/glyph-left").right(pt(-200)).text("ABCD").right(pt(200)).text("E")
    });
    s.case("offpage/wraps", "A glyph 65,536 px away does not wrap round onto the page", |d| {
        let far = d.measure(px(65_536.0_f64.min(30_000.0 * d.pixels_per_point())));
        d.needs("offpage/glyph-right").needs("offpage/glyph-below").text("A");
        d.at(50, 50, |d| d.right(units(far.0)).text("B"))
            .at(50, 50, |d| d.down(units(far.0)).text("C"))
            .text("D")
    });
    s.case(
        "offpage/line-runs-off",
        "A line of text runs off the right edge, and the next is whole",
        |d| {
            d.needs("offpage/glyph-right")
                .at(450, 0, |d| d.times(25, Doc::mark))
                .at(0, 30, |d| d.text("AB"))
        },
    );
    for (name, x, y) in
        [("left", -100, 100), ("right", 490, 100), ("above", 100, -40), ("below", 100, 790)]
    {
        s.case(
            format!("offpage/rule-partly-{name}"),
            format!("A rule across an edge ({name}) is clipped or left out"),
            move |d| {
                d.needs(&format!("offpage/rule-{name}"))
                    .text("A")
                    .at(x, y, |d| d.block(80, 100))
                    .text("B")
            },
        );
    }
    s.case(
        "offpage/glyph-partly",
        "A glyph across the left or top edge is clipped or left out",
        |d| {
            d.needs("offpage/glyph-left")
                .needs("offpage/glyph-above")
                .text("A")
                .at(-74.5, 100, |d| d.text("B"))
                .at(100, -70.5, |d| d.text("C"))
                .text("D")
        },
    );
}
