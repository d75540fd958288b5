//! Reflected segments, whose marks come from right to left.

use dvitrip_driver::dvi::Op;

use super::xdv::native;
use super::{Suite, em, invalid};
use crate::doc::{Doc, pt, side};
use crate::probe::Probe;

/// An XDV file in which a segment is known to work, with a mark before it.
fn start(d: &mut Doc) -> &mut Doc {
    d.xdv().needs("xdv/tfm-font").needs("reflect/order").mark()
}

/// A segment with a mark on each side of `body`, and a mark after it.
fn around(d: &mut Doc, body: impl FnOnce(&mut Doc) -> &mut Doc) -> &mut Doc {
    start(d).reflected(|d| body(d.mark()).mark()).mark()
}

pub(super) fn add(s: &mut Suite) {
    s.clause("xdv.reflect");
    s.case(
        "reflect/order",
        "A segment's characters stand in the opposite order, on the same stretch",
        |d| start(d).reflected(|d| d.text("XYZ")),
    );
    s.case("reflect/afterwards", "What follows a segment starts at its right end", |d| {
        around(d, Doc::mark)
    });
    s.case("reflect/empty", "An empty segment changes nothing", |d| {
        start(d).reflected(|d| d).mark().mark()
    });
    s.case("reflect/right", "A move right leads left", |d| around(d, |d| d.right(pt(30))));
    s.case("reflect/left", "A move left leads right", |d| {
        around(d, |d| d.right(pt(60)).mark().right(pt(-30)))
    });
    s.case("reflect/down", "A move down still leads down", |d| around(d, |d| d.down(pt(30))));
    s.case("reflect/w", "w keeps its sign, and is turned round only as it is used", |d| {
        let by = d.measure(pt(20));
        around(d.xdv().op(Op::W(Some(by))), |d| d.op(Op::W(None)))
    });
    s.case(
        "reflect/w-changes",
        "w0 takes the value that w has there, and not at the segment's end",
        |d| {
            let [first, second] = [20, 50].map(|points| Op::W(Some(d.measure(pt(points)))));
            start(d)
                .needs("reflect/w")
                .op(first)
                .reflected(|d| d.mark().op(Op::W(None)).mark().op(second).mark())
                .mark()
        },
    );
    s.case("reflect/set-rule", "A rule takes its place in the order", |d| {
        around(d, |d| d.set_rule(side(30), side(4)))
    });
    s.case("reflect/put-rule", "put_rule reaches to the left, and does not move", |d| {
        around(d, |d| d.block(20, 4).right(pt(30)))
    });
    s.case("reflect/push", "What lies between push and pop adds nothing to the width", |d| {
        around(d, |d| d.at(0, 20, |d| d.text("XY")))
    });
    s.case("reflect/two-fonts", "Each character has the width of its own font", |d| {
        around(d, |d| d.font(&Probe::new(1).char(b'W', |c| c.width(3.0))).text("W").select(0))
    });
    s.case(
        "reflect/glyphs",
        "set_glyphs takes its place as a whole, and keeps its glyphs' order",
        |d| {
            native(d).needs("reflect/order").glyph(1);
            d.reflected(|d| d.glyphs(76, &[(1, 0.0, 0.0), (2, 36.0, 0.0)]).glyph(3)).glyph(4)
        },
    );
    s.case("reflect/virtual", "A virtual character takes its place as a whole", |d| {
        let font = Probe::over(100, [(0, Probe::new(1), 1.0)]);
        let font = font.packet(b'V', 4.0, [Op::Set(65), Op::Right(em(1.0)), Op::Set(66)]);
        around(d.needs("vf/remap"), |d| d.font(&font).text("V").select(0))
    });
    s.case("reflect/nested", "A segment inside a segment runs to the right again", |d| {
        around(d, |d| d.reflected(|d| d.text("XYZ")))
    });
    s.case("reflect/nested-3", "A third runs to the left", |d| {
        around(d.needs("reflect/nested"), |d| {
            d.reflected(|d| d.text("UV").reflected(|d| d.text("XYZ")).text("W"))
        })
    });
    s.case("reflect/two", "Each of two segments has its own width", |d| {
        around(d, Doc::mark).reflected(|d| d.text("XYZ").gap()).mark()
    });
    s.clause("dvi.invalid");
    for (name, says, op) in [
        ("unended", "A segment that never ends causes no crash", Op::BeginReflect),
        ("unbegun", "An end_reflect with no segment causes no crash", Op::EndReflect),
    ] {
        s.case(format!("reflect/{name}"), says, move |d| {
            start(d).reflected(Doc::mark).op(op).mark().with(invalid)
        });
    }
}
