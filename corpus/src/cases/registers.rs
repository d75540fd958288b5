//! The six registers, across push, pop and bop.

use super::Suite;
use super::commands::{MOVES, Move};
use crate::Demand;
use crate::doc::{Doc, pt, side};
use crate::probe::Probe;

/// Moves by this many points, which a spacing register also stores.
fn load(d: &mut Doc, m: Move, points: impl Into<f64>) -> &mut Doc {
    d.op((m.op)(Some(d.measure(pt(points)))))
}

fn reuse(d: &mut Doc, m: Move) -> &mut Doc {
    d.op((m.op)(None))
}

pub(super) fn add(s: &mut Suite) {
    for (name, m) in [("h", MOVES[0]), ("v", MOVES[1])] {
        s.clause("dvi.stack");
        s.case(format!("stack/keeps-{name}"), format!("push leaves {name} as it is"), move |d| {
            m.plain(d, 60).push().mark().pop()
        });
        s.case(format!("stack/restores-{name}"), format!("pop restores {name}"), move |d| {
            m.plain(m.plain(d, 60).push(), 50).mark().pop().mark()
        });
        s.clause("dvi.bop").case(
            format!("bop/clears-{name}"),
            format!("bop sets {name} to zero"),
            move |d| m.plain(d.demands(Demand::Sheet), 60).put(b'A').page().mark(),
        );
    }
    for m in MOVES.into_iter().skip(2) {
        let name = m.name;
        s.clause("dvi.stack");
        s.case(format!("stack/keeps-{name}"), format!("push leaves {name} as it is"), move |d| {
            reuse(load(d, m, 40).push(), m).mark().pop()
        });
        s.case(format!("stack/restores-{name}"), format!("pop restores {name}"), move |d| {
            reuse(load(load(d, m, 30).push(), m, 100).mark().pop(), m).mark()
        });
        s.clause("dvi.bop");
        s.case(
            format!("bop/starts-{name}"),
            format!("{name} is zero on the first page"),
            move |d| reuse(d.mark(), m).mark(),
        );
        s.case(format!("bop/clears-{name}"), format!("bop sets {name} to zero"), move |d| {
            reuse(load(d.at(0, 0, Doc::mark), m, 40).page(), m).mark()
        });
        s.clause("dvi.registers");
        s.case(
            format!("register/{name}-alone"),
            format!("No other move changes {name}"),
            move |d| {
                let others = MOVES.into_iter().filter(|other| other.name != name);
                reuse(load(d, m, 70).each(others, |d, other| load(d, other, 25)).mark(), m).mark()
            },
        );
        s.case(
            format!("register/{name}-replaced"),
            format!("A new operand of any size replaces {name}"),
            move |d| {
                d.each([(1, 0.001), (2, 0.4), (3, 30.0), (4, 20.0)], |d, (size, points)| {
                    let by = d.measure(pt(points));
                    m.plain(reuse(load(d, m, 12).wide(size, (m.op)(Some(by))), m), 12).mark()
                })
            },
        );
        s.case(
            format!("register/{name}-negative"),
            format!("{name}0 repeats a negative move"),
            move |d| reuse(load(m.plain(d, 120).mark(), m, -45).mark(), m).mark(),
        );
        s.case(
            format!("register/{name}-large"),
            format!("{name} holds more than three bytes"),
            move |d| reuse(load(d, m, 150).push(), m).mark().pop().mark(),
        );
        s.case(
            format!("register/{name}-survives"),
            format!("Characters, rules, fonts and specials leave {name} alone"),
            move |d| {
                load(d.needs("rule/then-text"), m, 50)
                    .mark()
                    .set_rule(side(10), side(5))
                    .font(&Probe::new(1))
                    .special("dvitripunknown");
                reuse(d, m).mark()
            },
        );
    }
    s.clause("dvi.stack");
    s.case("stack/font-stays", "pop does not restore the font", |d| {
        d.mark().at(0, 30, |d| d.font(&Probe::new(1)).mark()).mark()
    });
    s.case("stack/order", "pop restores the last push first", |d| {
        d.at(40, 40, |d| d.at(40, 40, |d| d.at(40, 40, Doc::mark).mark()).mark()).mark()
    });
    s.case("stack/reused", "A level of the stack serves again after it is popped", |d| {
        d.each(1..=300, |d, n| d.at(n % 20 * 20, n / 20 * 20, Doc::mark))
    });
    for depth in [20, 100] {
        s.clause("level0.2.5").case(
            format!("stack/depth-{depth}"),
            format!("Each of {depth} levels keeps all six registers"),
            move |d| {
                d.needs("stack/order")
                    .each(&MOVES[2..], |d, m| d.needs(&format!("stack/restores-{}", m.name)))
                    .ready();
                // At each level the four spacings differ, and add up to one step along a diagonal.
                d.each(0..depth, |d, level| {
                    let swing = 20.0 + f64::from(level % 7) * 5.0;
                    d.each(
                        MOVES[2..].iter().zip([swing, 4.0 - swing, swing + 10.0, -4.0 - swing]),
                        |d, (&m, by)| load(d, m, by),
                    )
                    .push()
                });
                d.times(depth as usize, |d| {
                    d.pop().each(&MOVES[2..], |d, &m| reuse(d, m)).put(b'A')
                })
            },
        );
    }
}
