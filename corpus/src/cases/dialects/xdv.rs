//! XDV's ids, and its commands for glyphs.

use dvitrip_driver::dvi::{Direction, Op};

use super::{Suite, invalid, shapes};
use crate::doc::{Doc, pt, side};
use crate::probe::{Flavor, OpenType, Probe};

pub(super) fn plain() -> OpenType {
    OpenType::new(1, Flavor::Cff)
}

/// An XDV file in which glyphs are known to work.
pub(super) fn xdv(d: &mut Doc) -> &mut Doc {
    d.xdv().needs("xdv/glyph").needs("xdv/advance")
}

/// The same with the plain font selected.
pub(super) fn native(d: &mut Doc) -> &mut Doc {
    xdv(d).native(&plain())
}

pub(super) fn add(s: &mut Suite) {
    s.clause("xdv.id").case(
        "xdv/tfm-font",
        "A file of id 7 may hold only DVI's own commands",
        |d| d.xdv().text("AB").block(10, 5),
    );
    s.clause("xdv.glyphs").case(
        "xdv/glyph",
        "set_glyphs puts the glyph with an index at h and v",
        |d| d.xdv().native(&plain()).glyph(1),
    );
    s.case("xdv/advance", "set_glyphs moves right by its width", |d| {
        d.xdv()
            .needs("xdv/glyph")
            .native(&plain())
            .glyphs(36, &[(1, 0.0, 0.0)])
            .glyphs(40, &[(2, 0.0, 0.0)])
    });
    s.clause("xdv.id").case(
        "xdv/id-6",
        "A file of id 6 has the same native fonts and set_glyphs",
        |d| xdv(d).preamble(|preamble| preamble.id = 6).native(&plain()).glyph(1).glyph(2),
    );
    s.clause("xdv.glyphs");
    widths(s);
    offsets(s);
    indexes(s);
    s.case("xdv/then-tfm", "A TFM font's characters follow glyphs on their line", |d| {
        native(d).needs("xdv/tfm-font").glyph(1).font(&Probe::new(2)).text("AB").select(0).glyph(2)
    });
    s.case("xdv/then-rule", "A rule follows glyphs on their line", |d| {
        native(d).glyph(1).set_rule(side(20), side(10)).glyph(2)
    });
    s.case("xdv/in-push", "pop takes back the move of set_glyphs", |d| {
        native(d).push().glyph(1).pop().down(pt(50)).glyph(2)
    });
    s.case("xdv/magnified", "mag scales a native font, the offsets and the width", |d| {
        xdv(d)
            .needs("xdv/offset-both")
            .mag(1500)
            .native(&plain())
            .glyphs(90, &[(1, 0.0, 0.0), (2, 45.0, 20.0)])
            .glyph(3)
    });
    texts(s.clause("xdv.text"));
    s.clause("dvi.invalid");
    s.case("xdv/index-past-font", "A glyph index past the font causes no crash", |d| {
        native(d).glyph(1).glyph(60_000).with(invalid)
    });
    s.case("xdv/glyphs-in-tfm-font", "set_glyphs in a TFM font causes no crash", |d| {
        xdv(d).ready().glyph(65).with(invalid)
    });
    s.case("xdv/foreign-command", "pTeX's dir in an XDV file causes no crash", |d| {
        native(d).op(Op::Direction(Direction::Down)).glyph(1).with(invalid)
    });
}

fn widths(s: &mut Suite) {
    for (name, says, width) in [
        ("wide", "The width of set_glyphs may exceed that of its glyphs", 90),
        ("zero", "set_glyphs may have no width", 0),
        ("negative", "set_glyphs may move left", -50),
    ] {
        s.case(format!("xdv/width-{name}"), says, move |d| {
            native(d).right(pt(60)).glyphs(width, &[(1, 0.0, 0.0)]).down(pt(40)).glyph(2)
        });
    }
    s.case("xdv/no-glyphs", "set_glyphs with no glyphs still moves", |d| {
        native(d).glyph(1).glyphs(50, &[]).glyph(2)
    });
}

fn offsets(s: &mut Suite) {
    for (name, says, right, down) in [
        (
            "right",
            "A glyph stands at its own x, whatever the glyph before it advances by",
            60.0,
            0.0,
        ),
        ("left", "A glyph's x may be negative", -50.0, 0.0),
        ("down", "A glyph's y leads down", 0.0, 45.0),
        ("up", "A glyph's y may be negative", 0.0, -45.0),
        ("both", "A glyph may have both an x and a y", 45.0, 15.0),
    ] {
        s.case(format!("xdv/offset-{name}"), says, move |d| {
            native(d).at(60, 60, |d| d.glyphs(0, &[(1, 0.0, 0.0), (2, right, down)]))
        });
    }
    s.case("xdv/offset-first", "The first glyph has offsets too", |d| {
        native(d).glyph(1).glyphs(0, &[(2, 20.0, 10.0)])
    });
    s.case(
        "xdv/offset-from-start",
        "Each glyph's offsets count from where its command starts",
        |d| {
            native(d)
                .needs("xdv/offset-both")
                .glyphs(0, &[(1, 0.0, 0.0), (2, 40.0, 20.0), (3, 80.0, 20.0), (4, 120.0, 0.0)])
        },
    );
    s.case("xdv/offset-ends", "A glyph's y does not change v", |d| {
        native(d).needs("xdv/offset-both").glyphs(80, &[(1, 0.0, 0.0), (2, 40.0, 20.0)]).glyph(3)
    });
    s.case("xdv/offset-backward", "Glyphs may come from right to left", |d| {
        native(d).glyphs(120, &[(1, 80.0, 0.0), (2, 40.0, 0.0), (3, 0.0, 0.0)]).glyph(4)
    });
    s.case(
        "xdv/offset-accent",
        "A mark may stand a few points above the place of its letter",
        |d| {
            let font = plain().drawn(2, "M100 800 H500 V900 H200 V1000 H100 Z");
            xdv(d).native(&font).glyphs(36, &[(1, 0.0, 0.0), (2, 4.0, -3.0)]).glyph(3)
        },
    );
    s.case("xdv/glyphs-300", "One command may have more than 255 glyphs", |d| {
        let glyph = |n: u16| (1 + n % 8, f64::from(n % 20) * 20.0, f64::from(n / 20) * 20.0);
        let size = d.measure(pt(20));
        xdv(d).needs("xdv/offset-from-start").native_with(&plain(), |def| def.size = size);
        d.glyphs(0, &Vec::from_iter((0..300).map(glyph)))
    });
}

fn indexes(s: &mut Suite) {
    s.case("xdv/index-0", "Glyph 0 is drawn as any other", |d| {
        native(d).glyph(1).glyph(0).glyph(2)
    });
    for index in [255, 256, 32_768, 65_533] {
        s.case(
            format!("xdv/index-{index}"),
            format!("A glyph may have the index {index}"),
            move |d| {
                let font = OpenType::new(1, Flavor::CidKeyed)
                    .glyph(index, |_| {})
                    .glyph(index + 1, |_| {});
                xdv(d).native(&font).glyph(1).glyph(index)
            },
        );
    }
    s.case("xdv/blank-glyph", "A glyph with no outline leaves the others alone", |d| {
        let font = plain().drawn(2, "");
        shapes(xdv(d)).native(&font).glyphs(0, &[(1, 0.0, 0.0), (2, 36.0, 0.0), (3, 76.0, 0.0)])
    });
}

fn texts(s: &mut Suite) {
    for (name, says, text) in [
        ("text", "set_text_and_glyphs sets glyphs as set_glyphs does", "fi".to_owned()),
        ("text-empty", "Its text may be empty", String::new()),
        (
            "text-surrogates",
            "The length of its text counts units of UTF-16",
            "\u{1d44e}\u{1d44f}".to_owned(),
        ),
        ("text-300", "Its text may have more than 255 units", "\u{8c8c}".repeat(300)),
    ] {
        s.case(format!("xdv/{name}"), says, move |d| {
            native(d)
                .needs("xdv/text")
                .glyphs_of(Some(&text), 76.0, &[(1, 0.0, 0.0), (2, 36.0, 0.0)])
                .glyph(3)
        });
    }
    s.case("xdv/text-offsets", "Its glyphs have offsets along both axes", |d| {
        native(d)
            .needs("xdv/text")
            .glyphs_of(Some("ab"), 100.0, &[(1, 0.0, 0.0), (2, 50.0, 20.0)])
            .glyph(3)
    });
}
