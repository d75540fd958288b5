//! Rounding and drift. A driver that claims a rule is held to its pixels here; any other only to
//! the drift limit. The probe font's quad is 10 pt, and its least word space 2 pt.

use super::Suite;
use super::commands::MOVES;
use crate::doc::{Doc, Length, pt, px, side, units};
use crate::probe::Probe;
use crate::{Demand, Sample};

type Step = fn(&mut Doc, Length) -> &mut Doc;
const AXES: [(&str, Step); 2] = [("right", Doc::right), ("down", Doc::down)];

/// A font whose A has an escapement `excess` pixels beyond its width.
fn fitted(excess: i32) -> Probe {
    Probe::new(0).char(b'A', |c| c.excess(excess))
}

/// A length near `points` that is 0.4 px more than whole pixels, away from zero.
fn ragged(d: &Doc, points: f64) -> Length {
    px((points * d.pixels_per_point()).trunc() + 0.4 * points.signum())
}

/// Five equal moves: small ones fall 2 px behind, and large ones do not.
fn five(d: &mut Doc, step: Step, points: f64) -> &mut Doc {
    d.ready().right(px(200)).down(px(200)).times(5, |d| step(d, ragged(d, points))).mark()
}

pub(super) fn add(s: &mut Suite) {
    for (axis, step) in AXES {
        for (way, by) in [("lag", 1.4), ("lead", 0.6), ("back", -1.4)] {
            s.clause("level0.2.6.2").case(
                format!("drift/{axis}-{way}"),
                format!("Sixty moves {axis} of {by} px do not add up their rounding"),
                move |d| d.at(100, 100, |d| d.ready().times(60, |d| step(d, px(by))).mark()),
            );
        }
        s.clause("dvi.drift").case(
            format!("drift/{axis}-limit"),
            format!("Small moves {axis} drift no further than the standard's limit"),
            move |d| {
                d.needs(&format!("drift/{axis}-lag"))
                    .with(|sample| sample.strict_drift = true)
                    .ready()
                    .times(60, |d| step(d, px(1.4)))
                    .mark()
            },
        );
    }
    let strict = |sample: &mut Sample| sample.strict_drift = true;
    s.case(
        "drift/no-font-limit",
        "Moves with no font selected stay within the standard's limit",
        move |d| d.with(strict).times(20, |d| d.right(px(1.4))).mark(),
    );
    s.case(
        "drift/invisible-rule",
        "After a set_rule that draws nothing, hh is within the standard's limit",
        move |d| {
            d.with(strict).needs("rule/set-zero-height").ready().set_rule(pt(30), pt(0)).mark()
        },
    );
    s.clause("level0.2.6.2");
    for (name, excess) in [("wide", 1), ("narrow", -1)] {
        s.case(
            format!("drift/{name}-escapement"),
            format!("Escapements that are each 1 px too {name} do not add up"),
            move |d| d.font(&fitted(excess)).text([b'A'; 30]),
        );
    }
    s.case("drift/widths", "The rounding of forty equal widths does not add up", |d| {
        let width = ((8.0 * d.pixels_per_point()).round() + 0.4) / (10.0 * d.pixels_per_point());
        d.font(&Probe::new(0).char(b'A', |c| c.width(width))).text([b'A'; 40])
    });
    s.case("drift/rules", "The rounding of forty rules in a row does not add up", |d| {
        d.needs("rule/set-size")
            .ready()
            .times(40, |d| d.set_rule(px(3.2), side(2)))
            .down(pt(20))
            .mark()
    });
    s.case("drift/tiny-moves", "Moves far below a pixel still add up", |d| {
        d.mark().times(200, |d| d.right(px(0.2)).down(px(0.2))).mark()
    });

    s.case(
        "round/escapement",
        "A character advances by the rule's own measure of its width",
        |d| d.font(&fitted(1)).text("AAB"),
    );
    s.case("round/put", "put adds no escapement", |d| {
        d.needs("put/then-set").font(&fitted(2)).times(3, |d| d.put(b'A').down(pt(20)))
    });
    s.case("round/space-ends-drift", "A word space rounds the true position afresh", |d| {
        d.font(&fitted(1)).text("AA").right(pt(3.3)).text("B")
    });
    s.case("round/pop-restores-drift", "pop restores hh and vv, drift and all", |d| {
        d.ready().times(4, |d| d.right(px(1.45)).down(px(1.45))).at(50, 50, Doc::mark).mark()
    });
    s.case("round/bop-ends-drift", "bop sets hh and vv to zero", |d| {
        d.at(0, 50, Doc::mark).times(4, |d| d.right(px(1.45)).down(px(1.45))).page().mark()
    });
    s.case("round/axes-apart", "A large move along one axis leaves the other's drift alone", |d| {
        d.ready()
            .at(0, 0, |d| d.times(4, |d| d.right(px(1.45))).down(pt(40)).mark())
            .times(4, |d| d.down(px(1.45)))
            .right(pt(40))
            .mark()
    });
    s.case(
        "round/nearest",
        "A large move lands on the nearest pixel, on either side of the origin",
        |d| {
            let places = [-120.7, -80.3, 80.3, 120.7];
            d.each(places, |d, x| {
                d.each(places, |d, y| d.push().right(px(x)).down(px(y)).mark().pop())
            })
        },
    );
    s.case(
        "round/near-ties",
        "A position just short of or just past half a pixel rounds to its own side",
        |d| {
            d.each([100.499, 200.501, 300.499, 400.501], |d, at| {
                d.push().right(px(at)).down(px(at)).mark().pop()
            })
        },
    );
    s.case("round/no-font", "With no font selected, every move is large", |d| {
        d.times(5, |d| d.right(px(1.4)).down(px(1.4))).mark()
    });
    let bounds = [
        ("kern", 0, 1.0, "is small under both rules"),
        ("thin-space", 0, 1.8, "is small under level0 and large under dvitype"),
        ("word-space", 0, 2.3, "is large under both rules"),
        ("back-kern", 0, -6.0, "is small under both rules"),
        ("accent", 0, -8.0, "is small under level0 and large under dvitype"),
        ("backspace", 0, -9.5, "is large under both rules"),
        ("subscript", 1, 7.5, "is small under both rules"),
        ("superscript", 1, -7.5, "is small under both rules"),
        ("nearly-a-line", 1, 8.1, "is large under level0 and small under dvitype"),
        ("line", 1, 8.7, "is large under both rules"),
        ("line-up", 1, -8.7, "is large under both rules"),
    ];
    for (name, axis, points, verdict) in bounds {
        let (way, step) = AXES[axis];
        s.case(
            format!("round/{name}"),
            format!("A move {way} of {points} pt in a 10 pt font {verdict}"),
            move |d| five(d, step, points),
        );
    }
    s.case("round/follows-font", "What is small depends on the current font's size", |d| {
        five(d.mark().font_at(&Probe::new(1), pt(20)), Doc::right, 3.0)
    });
    s.case("round/spacings", "w, x, y and z round as right and down do", |d| {
        d.ready().grid(4, [80.0, 0.0], &MOVES[2..], |d, m| {
            d.op((m.op)(Some(d.measure(px(1.45))))).times(3, |d| d.op((m.op)(None))).mark()
        })
    });
    s.clause("dviplus.rounding").case(
        "round/sixth",
        "Under the dvitype rule, a move of exactly a sixth of the size is large",
        |d| {
            d.demands(Demand::DvitypeRounding).ready();
            d.grid(1, [0.0, 20.0], [109_225, 109_226], |d, by| {
                d.times(30, |d| d.right(units(by))).mark()
            })
        },
    );
}
