//! tpic's specials. Lengths are thousandths of an inch.

use super::Suite;
use crate::doc::{Doc, pt};
use crate::figure::{arc, area, frame, line, points};
use crate::{Demand, FigureCheck, Pattern, Point, SpecialSet};

const PEN: f64 = 20.0;
const WHOLE: &str = "0 6.28319";

/// Draws with the usual pen, 50 pt right of and below the origin.
fn figure(d: &mut Doc, body: impl FnOnce(&mut Doc) -> &mut Doc) -> &mut Doc {
    d.uses(SpecialSet::Tpic).needs("tpic/line").at(50, 50, |d| body(d.special("pn 20")))
}

fn shaded(d: &mut Doc, body: impl FnOnce(&mut Doc) -> &mut Doc) -> &mut Doc {
    figure(d.uses(SpecialSet::TpicShade).needs("shade/half"), body)
}

fn path<'a>(d: &'a mut Doc, path: &[Point]) -> &'a mut Doc {
    d.each(path, |d, [x, y]| d.special(format!("pa {x} {y}")))
}

/// Draws a path with `fp`, and expects just that.
fn stroke(d: &mut Doc, corners: Vec<Point>, width: f64) -> &mut Doc {
    path(d, &corners).special("fp").sees(line(corners, width))
}

/// Draws a path with `da` or `dt`.
fn broken(d: &mut Doc, corners: Vec<Point>, pattern: Pattern) -> &mut Doc {
    let command = match pattern {
        Pattern::Dashed(length) => format!("da {}", length / 1000.0),
        Pattern::Dotted(length) => format!("dt {}", length / 1000.0),
        Pattern::Solid => "fp".to_owned(),
    };
    path(d, &corners).special(command).sees(FigureCheck::Line {
        path: corners,
        width: PEN,
        pattern,
    })
}

fn level(y: i32) -> Vec<Point> {
    points(&[(0, y), (3000, y)])
}

/// A square of one inch, this far right.
fn square(left: i32) -> Vec<Point> {
    frame(left, 0, left + 1000, 1000)
}

/// Draws the square after `shade`, and expects its outline and this grey level.
fn filled<'a>(d: &'a mut Doc, shade: &str, left: i32, grey: f64) -> &'a mut Doc {
    stroke(d.times(usize::from(!shade.is_empty()), |d| d.special(shade)), square(left), PEN)
        .sees(area(square(left), grey))
}

/// Sets a rule and two characters where the first square will lie.
fn beneath(d: &mut Doc) -> &mut Doc {
    d.at(20, 30, |d| d.block(20, 6)).at(20, 50, |d| d.text("AB"))
}

pub(super) fn add(s: &mut Suite) {
    lines(s);
    curves(s);
    shades(s);
}

fn lines(s: &mut Suite) {
    s.clause("tpic.path");
    let shapes = [
        ("line", "fp draws a line to the right", level(0)),
        ("line-down", "y runs down the page", points(&[(500, 0), (500, 2000)])),
        ("line-slanted", "fp draws a slanted line", points(&[(2500, 100), (300, 1700)])),
        (
            "open-path",
            "An open path stays open",
            points(&[(0, 0), (1000, 1500), (2000, 0), (3000, 1500)]),
        ),
        ("closed-path", "A closed path is drawn, and not filled", square(0)),
        ("far", "A path reaches six inches down", points(&[(0, 0), (5000, 6000)])),
        (
            "many-points",
            "A path has 200 points",
            (0..200)
                .map(|n| {
                    [f64::from(n * 20), (f64::from(n) / 20.0).sin().mul_add(500.0, 600.0).round()]
                })
                .collect(),
        ),
    ];
    for (name, says, corners) in shapes {
        s.case(format!("tpic/{name}"), says, move |d| {
            figure(d, |d| stroke(d, corners.clone(), PEN))
        });
    }
    s.case("tpic/fp-empties", "fp empties the path", |d| {
        figure(d, |d| stroke(stroke(d, level(0), PEN), level(1000), PEN))
    });
    s.clause("tpic.pen");
    for width in [8, 50, 120] {
        s.case(
            format!("tpic/pen-{width}"),
            format!("pn {width} draws {width} thousandths of an inch wide"),
            move |d| {
                figure(d, |d| stroke(d.special(format!("pn {width}")), level(200), width.into()))
            },
        );
    }
    s.case("tpic/pen-changes", "A pen holds until the next pn", |d| {
        figure(d, |d| {
            d.special("pn 60")
                .each([0, 500], |d, y| stroke(d, level(y), 60.0))
                .special("pn 10")
                .each([1000], |d, y| stroke(d, level(y), 10.0))
        })
    });
    s.clause("tpic.invisible");
    s.case("tpic/ip", "ip draws no outline", |d| {
        figure(d, |d| path(d, &square(0)).special("ip")).mark()
    });
    s.case("tpic/ip-empties", "ip empties the path", |d| {
        figure(d.needs("tpic/ip"), |d| stroke(path(d, &square(0)).special("ip"), level(2000), PEN))
    });
    s.case("tpic/ia", "ia draws no outline", |d| {
        figure(d, |d| d.special(format!("ia 800 800 700 700 {WHOLE}"))).mark()
    });
    for (clause, name, pattern) in [
        ("tpic.dash", "dash", Pattern::Dashed as fn(f64) -> Pattern),
        ("tpic.dot", "dot", Pattern::Dotted),
    ] {
        s.clause(clause);
        for length in [100.0, 250.0] {
            s.case(
                format!("tpic/{name}-{length}"),
                format!("A line has the {name} length {} in", length / 1000.0),
                move |d| figure(d, |d| broken(d, level(0), pattern(length))),
            );
        }
        let basic = format!("tpic/{name}-100");
        let needs = basic.clone();
        s.case(
            format!("tpic/{name}-slanted"),
            format!("The {name} length is measured along a slanted line"),
            move |d| {
                figure(d.needs(&needs), |d| {
                    broken(d, points(&[(0, 0), (2400, 2400)]), pattern(120.0))
                })
            },
        );
        s.case(
            format!("tpic/{name}-then-solid"),
            format!("The {name} pattern and its path do not leak into the next figure"),
            move |d| {
                figure(d.needs(&basic), |d| {
                    stroke(broken(d, level(0), pattern(100.0)), level(1000), PEN)
                })
            },
        );
    }
    s.clause("tpic.text");
    s.case("tpic/text-unmoved", "A figure between two characters moves neither", |d| {
        figure(d, |d| stroke(d.at(-40, -20, Doc::mark), level(500), PEN).text("CD"))
    });
    s.case("tpic/two-places", "Each figure lies relative to its own special", |d| {
        figure(d, |d| d.grid(2, [150.0, 120.0], 0..4, |d, _| stroke(d, square(0), PEN)))
    });
    s.clause("tpic.magnification");
    s.case("tpic/magnified", "mag scales a figure and its pen", |d| {
        figure(d.mag(2000).with(|sample| sample.advisory = true), |d| stroke(d, square(0), PEN))
    });
    s.clause("tpic.text");
    s.case("tpic/other-units", "A figure keeps its size under other DVI units", |d| {
        figure(d.units(254_000, 57_816), |d| stroke(d, square(0), PEN))
    });
    s.case("tpic/next-page", "A figure stays on its page", |d| {
        figure(d, |d| stroke(d, level(0), PEN)).page().mark()
    });
}

fn curves(s: &mut Suite) {
    s.clause("tpic.arc");
    let circle = |from, to| arc((1000, 1000), (800, 800), from, to);
    s.case("tpic/circle", "A whole turn is a circle", move |d| {
        figure(d, |d| {
            d.special(format!("ar 1000 1000 800 800 {WHOLE}")).sees(line(circle(0.0, 360.0), PEN))
        })
    });
    s.case("tpic/ellipse", "Unequal radii give an ellipse, with an even pen", |d| {
        figure(d, |d| {
            d.special(format!("ar 1500 700 1400 500 {WHOLE}"))
                .sees(line(arc((1500, 700), (1400, 500), 0.0, 360.0), PEN))
        })
    });
    s.case("tpic/beyond-a-turn", "An end beyond a whole turn still gives a circle", move |d| {
        figure(d, |d| d.special("ar 1000 1000 800 800 0 7").sees(line(circle(0.0, 360.0), PEN)))
    });
    let arcs = [
        ("quarter", 0.0, 90.0),
        ("upper-half", 180.0, 360.0),
        ("three-quarters", 45.0, 315.0),
        ("short", 200.0, 230.0),
        ("across-zero", 300.0, 420.0_f64),
    ];
    for (name, from, to) in arcs {
        s.case(
            format!("tpic/arc-{name}"),
            format!("An arc runs clockwise, as seen, from {from} to {} degrees", to % 360.0),
            move |d| {
                let end = if to > 360.0 { to - 360.0 } else { to };
                figure(d, |d| {
                    d.special(format!(
                        "ar 1000 1000 800 800 {:.5} {:.5}",
                        f64::to_radians(from),
                        end.to_radians()
                    ))
                    .sees(line(circle(from, to), PEN))
                })
            },
        );
    }
    s.case(
        "tpic/arc-after-line",
        "No line joins an arc to the figure before or after it",
        move |d| {
            figure(d.needs("tpic/arc-quarter"), |d| {
                stroke(
                    stroke(d, level(0), PEN)
                        .special("ar 1000 1000 800 800 0 1.57080")
                        .sees(line(circle(0.0, 90.0), PEN)),
                    level(2500),
                    PEN,
                )
            })
        },
    );

    s.clause("tpic.spline");
    let bend = || points(&[(0, 2000), (500, 0), (2500, 0), (3000, 2000)]);
    let splines = [
        ("spline", "sp", false),
        ("spline-zero", "sp 0", false),
        ("spline-dashed", "sp 0.1", true),
        ("spline-dotted", "sp -0.1", true),
    ];
    for (name, command, broken) in splines {
        s.case(
            format!("tpic/{name}"),
            format!(
                "`{command}` draws a {} curve between the ends",
                if broken { "broken" } else { "solid" }
            ),
            move |d| {
                figure(d.needs("tpic/spline"), |d| {
                    path(d, &bend()).special(command).sees(FigureCheck::Curve {
                        hull: bend(),
                        width: PEN,
                        broken,
                    })
                })
            },
        );
    }
    s.case("tpic/spline-straight", "A spline through points in a row is a straight line", |d| {
        figure(d.needs("tpic/spline"), |d| {
            path(d, &points(&[(0, 0), (1000, 0), (3000, 0)]))
                .special("sp")
                .sees(line(level(0), PEN))
        })
    });
    s.case("tpic/spline-empties", "sp empties the path", move |d| {
        figure(d.needs("tpic/spline"), |d| {
            stroke(
                path(d, &bend()).special("sp").sees(FigureCheck::Curve {
                    hull: bend(),
                    width: PEN,
                    broken: false,
                }),
                level(3000),
                PEN,
            )
        })
    });
}

fn shades(s: &mut Suite) {
    s.clause("tpic.shade");
    for (name, shade, grey) in [
        ("half", "sh 0.5", 0.5),
        ("default", "sh", 0.5),
        ("light", "sh 0.25", 0.25),
        ("dark", "sh 0.75", 0.75),
        ("black", "sh 1", 1.0),
        ("white", "sh 0", 0.0),
    ] {
        s.case(
            format!("shade/{name}"),
            format!("`{shade}` covers {grey} of a square, and keeps its outline"),
            move |d| shaded(d, |d| filled(d, shade, 0, grey)),
        );
    }
    s.case("shade/ip", "ip shades without an outline", |d| {
        shaded(d.needs("tpic/ip"), |d| {
            path(d.special("pn 120").special("sh 0.5"), &square(0))
                .special("ip")
                .sees(area(square(0), 0.5))
        })
    });
    s.case("shade/triangle", "A triangle is shaded", |d| {
        let corners = points(&[(0, 0), (2000, 500), (500, 2000), (0, 0)]);
        shaded(d, |d| stroke(d.special("sh 1"), corners.clone(), PEN).sees(area(corners, 1.0)))
    });
    let oval = || arc((1000, 600), (900, 500), 0.0, 360.0);
    s.case("shade/ar", "ar is shaded and outlined", move |d| {
        shaded(d.needs("tpic/ellipse"), |d| {
            d.special("sh 0.5")
                .special(format!("ar 1000 600 900 500 {WHOLE}"))
                .sees(area(oval(), 0.5))
                .sees(line(oval(), PEN))
        })
    });
    s.case("shade/ia", "ia shades without an outline", move |d| {
        shaded(d.needs("tpic/ia"), |d| {
            d.special("pn 120")
                .special("sh 0.5")
                .special(format!("ia 1000 600 900 500 {WHOLE}"))
                .sees(area(oval(), 0.5))
        })
    });
    s.case("shade/next-only", "A shade does not leak into the figure after its own", |d| {
        shaded(d, |d| filled(filled(d, "sh 0.5", 0, 0.5), "", 1500, 0.0))
    });
    s.case("shade/next-only-after-arc", "An arc uses up a shade too", move |d| {
        shaded(d.needs("shade/ia"), |d| {
            filled(
                d.special("sh 0.5")
                    .special(format!("ia 1000 600 900 500 {WHOLE}"))
                    .sees(area(oval(), 0.5)),
                "",
                2500,
                0.0,
            )
        })
    });
    s.case("shade/text-stays-black", "A shade does not colour the text after it", |d| {
        shaded(d, |d| filled(d, "sh 0.25", 0, 0.25)).text("AB").gap().block(20, 10)
    });
    s.case("shade/text-on-top", "Text set after a shade lies on it", |d| {
        shaded(d, |d| beneath(filled(d, "sh 0.25", 0, 0.25)))
    });
    s.clause("tpic.shade-erases").case(
        "shade/erases",
        "sh 0 erases the text and rule beneath",
        |d| shaded(d.demands(Demand::Erasing), |d| filled(beneath(d), "sh 0", 0, 0.0)),
    );
    s.clause("tpic.shade-adds").case(
        "shade/adds",
        "Text and a rule stay visible beneath sh 0.25",
        |d| shaded(d.demands(Demand::Translucence), |d| filled(beneath(d), "sh 0.25", 0, 0.25)),
    );
    s.clause("tpic.obsolete");
    s.case("shade/bk", "bk is sh 1", |d| shaded(d, |d| filled(d, "bk", 0, 1.0)));
    s.case("shade/wh", "wh is sh 0", |d| {
        shaded(d.demands(Demand::Erasing).needs("shade/erases"), |d| {
            filled(beneath(d), "wh", 0, 0.0)
        })
    });
    s.case("tpic/tx", "tx draws nothing, and spoils no line", |d| {
        figure(d, |d| stroke(d.special("tx ffff0000 ffff0000"), level(0), PEN)).right(pt(5)).mark()
    });
}
