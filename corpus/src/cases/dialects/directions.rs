//! pTeX's `dir`, with ordinary fonts.

use dvitrip_driver::dvi::Direction::{self, Down, Right, Up};
use dvitrip_driver::dvi::Op;

use super::{Suite, em};
use crate::cases::{MOVES, Move};
use crate::doc::{Doc, pt, side};
use crate::probe::Probe;

/// A mark, a move to where there is room on all sides, and then this direction.
fn turn(d: &mut Doc, direction: Direction) -> &mut Doc {
    d.mark().right(pt(150)).down(pt(150)).dir(direction)
}

pub(super) fn add(s: &mut Suite) {
    s.clause("ptex.dir").case(
        "ptex/dir-0",
        "dir 0 is DVI's own direction, in a file that ends with the id 3",
        |d| turn(d, Right).mark().mark(),
    );
    for (name, direction, [along, across, turned]) in [
        ("down", Down, ["down", "left", "clockwise"]),
        ("up", Up, ["up", "right", "counterclockwise"]),
    ] {
        let (id, dir) = (move |rest: &str| format!("ptex/{name}-{rest}"), direction as u8);
        let start =
            move |d: &mut Doc| _ = turn(d.needs("ptex/dir-0").needs(&id("right")), direction);
        s.clause("ptex.dir");
        for Move { name: command, op, vertical } in MOVES {
            let way = if vertical { across } else { along };
            s.case(id(command), format!("Under dir {dir}, {command} moves {way}"), move |d| {
                start(d.needs(&id(if vertical { "down" } else { "right" })));
                // The marks are upright, so that they show the moves alone.
                let [on, back] = [60, -90].map(|points| op(Some(d.measure(pt(points)))));
                d.op(on).dir(Right).mark().dir(direction).op(back).dir(Right).mark()
            });
        }
        s.clause("ptex.rule").case(
            id("rule"),
            format!("Under dir {dir}, a rule is turned {turned} about its reference point"),
            move |d| {
                start(d);
                d.block(30, 10)
            },
        );
        let with_rules = move |d: &mut Doc| start(d.needs(&id("rule")));
        s.case(id("set-rule"), format!("Under dir {dir}, set_rule moves {along}"), move |d| {
            with_rules(d);
            d.set_rule(side(30), side(4)).block(10, 20)
        });
        s.case(
            id("no-rule"),
            format!("Under dir {dir}, a rule with a negative side is not drawn"),
            move |d| {
                with_rules(d);
                d.block(10, 4).put_rule(pt(-30), pt(20)).put_rule(pt(30), pt(-20))
            },
        );
        s.clause("ptex.glyph").case(
            id("glyph"),
            format!("Under dir {dir}, a glyph is turned {turned} about its reference point"),
            move |d| {
                start(d);
                d.mark()
            },
        );
        s.clause("ptex.dir").case(
            id("advance"),
            format!("Under dir {dir}, a character moves {along}"),
            move |d| {
                start(d.needs(&id("glyph")));
                d.text("WXYZ")
            },
        );
        s.clause("ptex.vf").case(
            id("virtual"),
            format!("Under dir {dir}, a virtual character is turned as a whole"),
            move |d| {
                start(d.needs("vf/remap").needs(&id("advance")).needs(&id("down")));
                let commands = [Op::Set(65), Op::Right(em(1.0)), Op::Down(em(2.0)), Op::Set(66)];
                d.font(&over_plain().packet(b'V', 4.0, commands)).text("VV")
            },
        );
    }
    changes(s);
    packets(s.clause("ptex.vf-dir"));
}

fn over_plain() -> Probe {
    Probe::over(100, [(0, Probe::new(1), 1.0)])
}

/// A file in which lines that run down are known to work.
fn down(d: &mut Doc) -> &mut Doc {
    turn(d.needs("ptex/down-advance").needs("ptex/down-right"), Down)
}

fn changes(s: &mut Suite) {
    s.clause("ptex.dir");
    s.case("ptex/put", "In a line that runs down, put does not move", |d| {
        down(d).needs("ptex/down-down").put(b'X').down(pt(20)).text("Y")
    });
    s.case(
        "ptex/back-to-0",
        "dir 0 ends another direction, and leaves the position where it is",
        |d| down(d).text("XY").gap().dir(Right).text("XY"),
    );
    s.case("ptex/down-then-up", "dir 3 may follow dir 1", |d| {
        down(d).needs("ptex/up-right").right(pt(60)).dir(Up).right(pt(30)).dir(Right).mark()
    });
    s.case("ptex/registers-stay", "w and y keep their values when the direction changes", |d| {
        let [w, y] = [40, 25].map(|points| Some(d.measure(pt(points))));
        d.needs("ptex/down-w").needs("ptex/down-y").op(Op::W(w)).op(Op::Y(y));
        down(d).mark().op(Op::W(None)).op(Op::Y(None)).mark()
    });
    s.clause("ptex.stack");
    s.case("ptex/push-keeps", "push leaves the direction as it is", |d| {
        down(d).push().text("XY").pop()
    });
    s.case("ptex/pop-to-0", "pop brings back dir 0", |d| {
        d.needs("ptex/down-advance").mark().at(100, 20, |d| d.dir(Down).text("XY")).gap().text("XY")
    });
    s.case("ptex/pop-to-1", "pop brings back dir 1", |d| {
        down(d).needs("ptex/back-to-0").push().dir(Right).text("XY").pop().right(pt(40)).text("XY")
    });
    s.case("ptex/pop-twice", "Each level of the stack has its own direction", |d| {
        d.needs("ptex/pop-to-0").needs("ptex/pop-to-1").mark();
        d.at(100, 50, |d| d.dir(Down).push().dir(Right).text("UV").pop().gap().text("WX"))
            .gap()
            .text("YZ")
    });
    s.case("ptex/next-page", "Each page starts with dir 0", |d| {
        down(d).text("XY").page().text("XY")
    });
    s.case(
        "ptex/skipped-page",
        "A page that is not printed may have dir, and leaves no trace of it",
        |d| {
            down(d)
                .needs("ptex/next-page")
                .with(|sample| sample.first_page = Some(2))
                .text("XY")
                .page()
                .text("XY")
        },
    );
}

fn packets(s: &mut Suite) {
    let font = |direction| {
        over_plain().packet(b'V', 4.0, [Op::Direction(direction), Op::Set(65), Op::Set(66)])
    };
    s.case("ptex/dir-in-packet", "A packet may change the direction", move |d| {
        turn(d.needs("ptex/down-virtual"), Right).font(&font(Down)).text("V")
    });
    s.case("ptex/dir-ends-with-packet", "That change ends with the packet", move |d| {
        down(d).needs("ptex/dir-in-packet").font(&font(Right)).text("V").select(0).text("XY")
    });
}
