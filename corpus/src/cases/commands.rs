//! Every command, at every operand size.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::Op;

use super::Suite;
use crate::Demand;
use crate::Input;
use crate::doc::{Doc, pt, side};
use crate::probe::Probe;

/// A family of moves.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub name: &'static str,
    pub op: fn(Option<Units>) -> Op<'static>,
    pub vertical: bool,
}

pub(crate) const MOVES: [Move; 6] = [
    Move { name: "right", op: |by| Op::Right(by.unwrap_or_default()), vertical: false },
    Move { name: "down", op: |by| Op::Down(by.unwrap_or_default()), vertical: true },
    Move { name: "w", op: Op::W, vertical: false },
    Move { name: "x", op: Op::X, vertical: false },
    Move { name: "y", op: Op::Y, vertical: true },
    Move { name: "z", op: Op::Z, vertical: true },
];

impl Move {
    /// The plain move along the same axis.
    pub fn plain(self, d: &mut Doc, points: i32) -> &mut Doc {
        if self.vertical { d.down(pt(points)) } else { d.right(pt(points)) }
    }

    /// Moves by the greatest or least operand of a size, often enough to see.
    fn extreme(self, d: &mut Doc, size: u8, negative: bool) -> &mut Doc {
        let (value, count) =
            [(0x7f, 4000), (0x7fff, 40), (0x7f_ffff, 1), (0x0123_4567, 1)][usize::from(size) - 1];
        d.times(count, |d| {
            d.wide(size, (self.op)(Some(Units(if negative { !value } else { value }))))
        });
        // Many small moves may drift, and a large one ends that.
        if count > 1 { self.plain(d, 20) } else { d }
    }
}

pub(super) fn add(s: &mut Suite) {
    s.clause("dvi.set")
        .case(Input::Dvi.calibration(), "One character appears on one page", |d| d.set(b'A'));
    s.clause("level0.2.6.1").case(
        Input::Dvi.origin(),
        "A character at the origin is one inch from the top and the left",
        |d| d.demands(Demand::Sheet).set(b'A'),
    );
    s.clause("dvi.set")
        .case("basic/advance", "Each character moves h by its own width", |d| d.text("ADBC"));

    // The other cases lay themselves out with these, so they come first.
    moves(s, &MOVES[..2], [3, 4]);
    s.clause("level0.2.1").case("op/push-pop", "pop returns to where push was", |d| {
        d.mark().at(50, 50, Doc::mark).mark()
    });
    moves(s, &MOVES[..2], [1, 2]);
    moves(s, &MOVES[2..], [3, 4]);
    moves(s, &MOVES[2..], [1, 2]);
    for m in MOVES.into_iter().skip(2) {
        s.clause("level0.2.1").case(
            format!("op/{}0", m.name),
            format!("{0}0 moves by the last operand of {0}", m.name),
            move |d| {
                let by = d.measure(pt(30));
                d.mark().op((m.op)(Some(by))).mark().times(2, |d| d.op((m.op)(None)).mark())
            },
        );
    }

    let high = || Probe::new(0).codes([65, 127, 128, 200, 255]);
    for size in 1..=4 {
        s.clause("level0.2.1");
        s.case(
            format!("op/set{size}"),
            format!("set{size} places character 66 and moves right"),
            move |d| d.text("A").wide(size, Op::Set(66)).text("C"),
        );
        s.case(
            format!("op/put{size}"),
            format!("put{size} places character 66 and stays"),
            move |d| d.text("A").wide(size, Op::Put(66)).gap().text("C"),
        );
        s.clause("dvi.operands");
        s.case(
            format!("sign/set{size}"),
            format!("set{size} takes codes from 128 to 255"),
            move |d| {
                d.font(&high())
                    .each([127, 128, 200, 255], |d, code| d.wide(size, Op::Set(code)))
                    .text("A")
            },
        );
        s.case(
            format!("sign/put{size}"),
            format!("put{size} takes codes from 128 to 255"),
            move |d| {
                d.font(&high())
                    .each([127, 128, 200, 255], |d, code| d.wide(size, Op::Put(code)).gap())
            },
        );
    }
    s.clause("dvi.put").case(
        "put/then-set",
        "After put, the next character stands at the same h",
        |d| d.times(3, |d| d.put(b'D').down(pt(20))).text("AB"),
    );

    s.clause("level0.2.1");
    s.case("op/put_rule", "put_rule draws a rule and stays", |d| {
        d.mark().block(40, 8).down(pt(30)).mark()
    });
    s.case("op/set_rule", "set_rule draws a rule, then moves by its width", |d| {
        d.mark().set_rule(side(40), side(8)).gap().mark()
    });
    s.case("op/nop", "nop does nothing", |d| {
        d.mark().op(Op::Nop).mark().times(300, |d| d.op(Op::Nop)).mark()
    });
    s.clause("dvi.font-select").case("font/two", "fnt_num switches between two fonts", |d| {
        d.text("AB").font(&Probe::new(1)).text("AB").select(0).text("C")
    });
    for size in 1..=4 {
        s.clause("level0.2.1");
        s.case(format!("op/fnt{size}"), format!("fnt{size} selects font 1"), move |d| {
            d.mark().define(1, &Probe::new(1)).wide(size, Op::Font(1)).mark()
        });
        s.case(format!("op/fnt_def{size}"), format!("fnt_def{size} defines font 1"), move |d| {
            d.mark().define_at(size, 1, &Probe::new(1), pt(10)).select(1).mark()
        });
        s.case(
            format!("op/xxx{size}"),
            format!("xxx{size} passes over an unknown special"),
            move |d| d.mark().wide(size, Op::Special(b"dvitripunknown")).mark(),
        );
    }
    s.clause("dvi.pages");
    s.case("pages/two", "Each page has its own marks", |d| {
        d.at(0, 0, |d| d.text("AB")).page().text("C")
    });
    s.clause("dvi.move").case(
        "move/margin",
        "h and v may be negative, and lead into the margins",
        |d| d.at(-40, 0, Doc::mark).at(0, -40, Doc::mark).at(-40, -40, Doc::mark).mark(),
    );
    s.case("move/wide-forms", "A short move means the same in four bytes", |d| {
        d.each(MOVES, |d, m| {
            d.each([30, -12], |d, by| d.wide(4, (m.op)(Some(d.measure(pt(by)))))).mark()
        })
    });
    s.case("move/zero", "A move of zero leads nowhere", |d| {
        d.each(MOVES, |d, m| d.mark().op((m.op)(Some(Units(0))))).mark()
    });
}

fn moves(s: &mut Suite, families: &[Move], sizes: [u8; 2]) {
    for (size, &m) in sizes.into_iter().flat_map(|size| families.iter().map(move |m| (size, m))) {
        let name = format!("{}{size}", m.name);
        s.clause("level0.2.1").case(
            format!("op/{name}"),
            format!("{name} moves by its operand"),
            move |d| m.extreme(d.mark(), size, false).mark(),
        );
        s.clause("dvi.operands").case(
            format!("sign/{name}"),
            format!("{name} moves back by a negative operand"),
            move |d| m.extreme(d.mark().times(3, |d| m.plain(d, 110)), size, true).mark(),
        );
    }
}
