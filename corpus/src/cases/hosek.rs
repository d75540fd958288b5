//! Hosek's specials. Figures are in thousandths of an inch.

use super::Suite;
use super::color::{BLACK, BLUE, RED, SAME_HUE, corner, solid};
use crate::doc::{Doc, pt};
use crate::figure::{arc, area, frame, line, points};
use crate::{Demand, FigureCheck, Messages, Point, SpecialSet};

/// Hosek's default line width, 0.38889 pt.
const THIN: f64 = 5.381;

fn hosek(d: &mut Doc) -> &mut Doc {
    d.uses(SpecialSet::Hosek).needs("hosek/line")
}

/// Issues a special in the middle of the page, and expects a figure that passes these checks.
fn draws<'a>(
    d: &'a mut Doc,
    special: &str,
    checks: impl IntoIterator<Item = FigureCheck>,
) -> &'a mut Doc {
    let parts = [("\"-", "angle-negative"), ("disk ", "disk"), ("arc ", "arc")];
    for (_, case) in parts.iter().filter(|(part, _)| special.contains(part)) {
        d.needs(&format!("hosek/{case}"));
    }
    hosek(d).at(200, 250, |d| d.special(special).each(checks, Doc::sees))
}

fn advisory(d: &mut Doc) -> &mut Doc {
    d.with(|sample| sample.advisory = true)
}

/// The point at a distance, in degrees counterclockwise from straight up.
fn toward(degrees: f64, distance: f64) -> Point {
    [-degrees.to_radians().sin() * distance, -degrees.to_radians().cos() * distance]
}

fn ray(degrees: f64, length: f64) -> FigureCheck {
    line(vec![[0.0; 2], toward(degrees, length)], THIN)
}

/// An arc of radius 1 in, counterclockwise between two of Hosek's angles.
fn bow(from: f64, to: f64) -> Vec<Point> {
    arc((0, 0), (1000, 1000), -90.0 - from, -90.0 - to)
}

pub(super) fn add(s: &mut Suite) {
    grammar(s);
    figures(s);
    colors(s);
    pages(s);
    s.edition(2, details);
}

fn details(s: &mut Suite) {
    s.clause("hosek.units");
    s.case("hosek/big-points", "648bp is nine inches, which 648pt is not", |d| {
        hosek(d).needs("hosek/units").special("line 648bp \"180").sees(ray(180.0, 9000.0))
    });
    s.clause("hosek.color");
    s.case("hosek/white-leaves-black", "`white red` leaves a disk black", |d| {
        let black = FigureCheck::Color { at: [0.0; 2], rgb: BLACK, tolerance: SAME_HUE };
        d.demands(Demand::Primaries).needs("hosek/white-ignored");
        draws(
            d,
            "white red disk 1in",
            [FigureCheck::Anything(frame(-1020, -1020, 1020, 1020)), black],
        )
    });
    s.clause("hosek.textcolor");
    s.case("hosek/textcolor-waits", "textcolor leaves the text before the next push alone", |d| {
        solid(hosek(d).demands(Demand::Primaries).needs("hosek/textcolor")).at(0, 40, |d| {
            d.special("textcolor blue")
                .text("B")
                .sees(corner(BLACK, SAME_HUE))
                .push()
                .text("B")
                .pop()
        })
    });
}

/// Adds a case that is one special and the figure that it must draw.
fn simple(
    s: &mut Suite,
    name: &str,
    special: &'static str,
    outcome: &str,
    checks: Vec<FigureCheck>,
) {
    let guess = s.clause == "hosek.position";
    s.case(format!("hosek/{name}"), format!("`{special}` {outcome}"), move |d| {
        draws(if guess { advisory(d) } else { d }, special, checks.clone()).mark()
    });
}

fn grammar(s: &mut Suite) {
    simple(
        s.clause("hosek.figures"),
        "line",
        "line 1in \"0",
        "runs straight up",
        vec![ray(0.0, 1000.0)],
    );
    s.clause("hosek.angle");
    simple(s, "angle-90", "line 1in \"90", "runs left", vec![ray(90.0, 1000.0)]);
    simple(
        s,
        "angle-real",
        "line 2in \"157.5",
        "runs down and to the left",
        vec![ray(157.5, 2000.0)],
    );
    simple(s, "angle-period", "line 1in \"390", "runs at 30 degrees", vec![ray(30.0, 1000.0)]);
    simple(
        s.clause("hosek.angle-sign"),
        "angle-negative",
        "line 1in \"-60",
        "runs up and to the right",
        vec![ray(-60.0, 1000.0)],
    );
    s.clause("hosek.angle");
    simple(s, "slope-first", "line 1in /1,2", "runs at arctan 1/2", vec![ray(26.565, 1000.0)]);
    simple(
        s,
        "slope-second",
        "line 1in /-1,2",
        "runs at 180 - arctan 1/2",
        vec![ray(153.435, 1000.0)],
    );
    simple(
        s,
        "slope-third",
        "line 1in /1,-2",
        "runs at -180 + arctan 1/2",
        vec![ray(-153.435, 1000.0)],
    );
    simple(s, "slope-fourth", "line 1in /-1,-2", "runs at -arctan 1/2", vec![ray(-26.565, 1000.0)]);
    simple(s, "slope-axis", "line 1in /-1,0", "runs straight down", vec![ray(180.0, 1000.0)]);
    simple(s, "slope-none", "line 1in /0,0", "draws nothing", vec![]);
    s.clause("hosek.syntax");
    simple(
        s,
        "option-order",
        "line \"90 1in",
        "takes its options in either order",
        vec![ray(90.0, 1000.0)],
    );
    simple(
        s,
        "list",
        "line 1in \"0; line 2in \"90;",
        "draws both lines",
        vec![ray(0.0, 1000.0), ray(90.0, 2000.0)],
    );
    round_figures(s);
    s.clause("hosek.units");
    s.case("hosek/units", "Two inches are the same in each of the nine units", |d| {
        let lengths = [
            "144.54pt",
            "12.045pc",
            "2in",
            "144bp",
            "5.08cm",
            "50.8mm",
            "135.083dd",
            "11.2569cc",
            "9472573sp",
        ];
        hosek(d).grid(9, [40.0, 0.0], lengths, |d, length| {
            d.special(format!("line {length} \"180")).sees(ray(180.0, 2000.0))
        })
    });
    s.clause("hosek.true-units");
    s.case("hosek/true-units", "mag doubles 1in, and leaves 1truein alone", |d| {
        hosek(d.mag(2000)).at(100, 100, |d| {
            d.special("line 1in \"0; line 1truein \"90")
                .sees(ray(0.0, 1000.0))
                .sees(ray(90.0, 500.0))
        })
    });
    simple(
        s.clause("hosek.linewidth"),
        "linewidth",
        "linewidth 0.1in line 2in \"90",
        "is 0.1 in wide",
        vec![line(vec![[0.0; 2], toward(90.0, 2000.0)], 100.0)],
    );
    s.clause("hosek.environment");
    let apart = || [line(vec![[0.0; 2], toward(0.0, 2000.0)], 100.0), line(bow(60.0, 120.0), THIN)];
    simple(
        s,
        "binds-next",
        "linewidth 0.1in line 2in \"0; arc 1in \"60 \"120",
        "widens the line alone",
        apart().to_vec(),
    );
    s.case("hosek/binds-own-special", "A setting does not reach the next special", move |d| {
        draws(
            draws(d.needs("hosek/linewidth"), "linewidth 0.1in line 2in \"0", []),
            "arc 1in \"60 \"120",
            apart(),
        )
    });
    s.clause("hosek.turn");
    simple(s, "turn", "turn \"30 line 1in \"60", "runs at 90 degrees", vec![ray(90.0, 1000.0)]);
    simple(
        s,
        "turn-arc",
        "turn \"90 arc 1in \"0 \"45",
        "turns about the current point",
        vec![line(bow(90.0, 135.0), THIN)],
    );
    s.clause("hosek.position");
    simple(
        s,
        "offset-relative",
        "offset +(1in,0.5in) line 1in \"0",
        "starts right of and below the current point",
        vec![line(points(&[(1000, 500), (1000, -500)]), THIN)],
    );
    simple(
        s,
        "offset-absolute",
        "offset (200pt,322.27pt) line 0.5in \"0",
        "starts at that place on the page",
        vec![line(points(&[(0, 1000), (0, 500)]), THIN)],
    );
    simple(
        s,
        "scale-factors",
        "scale <2,> disk 0.5in",
        "is twice as wide",
        vec![area(arc((0, 0), (1000, 500), 0.0, 360.0), 1.0)],
    );
    simple(
        s,
        "scale-size",
        "scale [1in,3in] disk 1in",
        "has that final size",
        vec![area(arc((0, 0), (500, 1500), 0.0, 360.0), 1.0)],
    );
    let cubic = (0..=60)
        .map(|n| f64::from(n) / 60.0)
        .map(|t| [2000.0 * t * t * (3.0 - 2.0 * t), 3000.0 * t * (1.0 - t)]);
    simple(
        s,
        "spline",
        "spline +(0in,1in) +(2in,1in) +(2in,0in)",
        "is a cubic",
        vec![line(cubic.collect(), THIN)],
    );
}

fn round_figures(s: &mut Suite) {
    s.clause("hosek.figures");
    simple(
        s,
        "circle",
        "circle 1in",
        "is centred on the current point",
        vec![line(bow(0.0, 360.0), THIN)],
    );
    simple(s, "disk", "disk 1in", "is filled", vec![area(bow(0.0, 360.0), 1.0)]);
    simple(
        s,
        "arc",
        "arc 1in \"0 \"90",
        "is the top left quarter",
        vec![line(bow(0.0, 90.0), THIN)],
    );
    simple(
        s,
        "arc-long",
        "arc 1in \"90 \"0",
        "is the other three quarters",
        vec![line(bow(90.0, 360.0), THIN)],
    );
    simple(
        s,
        "arc-example",
        "arc \"-10 \"10 1in",
        "spans the top",
        vec![line(bow(-10.0, 10.0), THIN)],
    );
}

fn figures(s: &mut Suite) {
    // A line 0.4 in wide runs up from the current point, so its cap lies below that.
    s.clause("hosek.linecap");
    let capped = |tip: bool, corner: bool| {
        let probe = |inked, at| if inked { FigureCheck::Ink(at) } else { FigureCheck::Clear(at) };
        vec![
            FigureCheck::Anything(frame(-220, -1220, 220, 220)),
            FigureCheck::Ink([170.0, -30.0]),
            probe(tip, [0.0, 170.0]),
            probe(corner, [175.0, 175.0]),
        ]
    };
    simple(
        s,
        "cap-default",
        "linewidth 0.4in line 1in \"0",
        "ends at its end point",
        capped(false, false),
    );
    simple(
        s,
        "cap-butt",
        "linecap butt linewidth 0.4in line 1in \"0",
        "ends at its end point",
        capped(false, false),
    );
    simple(
        s,
        "cap-round",
        "linecap round linewidth 0.4in line 1in \"0",
        "ends in a half circle",
        capped(true, false),
    );
    simple(
        s,
        "cap-square",
        "linecap square linewidth 0.4in line 1in \"0",
        "runs on by half its width",
        capped(true, true),
    );
    simple(
        s,
        "cap-bar-upright",
        "linecap bar linewidth 0.4in line 1in \"0",
        "ends butt, being vertical",
        capped(false, false),
    );
    let beam = points(&[(0, -283), (-1414, -1697), (-1414, -1131), (0, 283)]);
    simple(
        s,
        "cap-bar",
        "linecap bar linewidth 0.4in line 2in \"45",
        "is cut along the vertical",
        vec![area(beam, 1.0)],
    );

    s.clause("hosek.pie");
    let sector = |from, to| [vec![[0.0; 2]], bow(from, to)].concat();
    simple(
        s,
        "pie",
        "pie 1in \"0 \"90",
        "fills the top left quarter",
        vec![area(sector(0.0, 90.0), 1.0)],
    );
    simple(
        s,
        "pie-reflex",
        "pie 1in \"90 \"0",
        "fills the other three quarters",
        vec![area(sector(90.0, 360.0), 1.0)],
    );
    // A mitre of 20 degrees on lines 0.1 in wide reaches 0.29 in below the centre.
    let near = || FigureCheck::Anything(frame(-300, -1100, 300, 800));
    simple(
        s,
        "pie-mitre",
        "linecap round linewidth 0.1in pie 1in \"-10 \"10",
        "has a mitred point",
        vec![near(), FigureCheck::Ink([0.0, 180.0]), FigureCheck::Clear([0.0, 330.0])],
    );
    simple(
        s,
        "pie-narrow",
        "linewidth 0.1in pie 1in \"-4 \"4",
        "has a round point",
        vec![near(), FigureCheck::Ink([0.0, 25.0]), FigureCheck::Clear([0.0, 90.0])],
    );

    s.clause("hosek.bar");
    let bar = |x: i32, top: i32, bottom: i32| line(points(&[(x, top), (x, bottom)]), THIN);
    s.case("hosek/bar", "A bar runs down at the h of its beginning", move |d| {
        draws(d, "beginbar a:", [bar(0, 0, 2000)]).at(300, 394.54, |d| d.special("endbar a:"))
    });
    s.case("hosek/bar-tags", "Bars end by their tags, not by nesting", move |d| {
        draws(d.needs("hosek/bar"), "beginbar a:", [bar(0, 0, 1000), bar(1000, 0, 2000)]).at(
            272.27,
            250,
            |d| d.special("beginbar b:"),
        );
        d.at(0, 322.27, |d| d.special("endbar a:")).at(0, 394.54, |d| d.special("endbar b:"))
    });
    s.case("hosek/bar-unended", "A bar with no end on its page is not drawn", |d| {
        draws(d, "beginbar a:", []).mark().page().mark().at(0, 400, |d| d.special("endbar a:"))
    });
}

fn colors(s: &mut Suite) {
    s.clause("hosek.color");
    let disk = || FigureCheck::Anything(frame(-1020, -1020, 1020, 1020));
    let hue = |x: f64, rgb| FigureCheck::Color { at: [x, 0.0], rgb, tolerance: SAME_HUE };
    s.case("hosek/black", "`black red` colours a disk", move |d| {
        draws(d.demands(Demand::Primaries), "black red disk 1in", [disk(), hue(0.0, RED)])
    });
    s.case("hosek/mixed", "red&white is pink", move |d| {
        draws(
            d.demands(Demand::Colors),
            "black red&white disk 1in",
            [disk(), FigureCheck::Color { at: [0.0; 2], rgb: [255, 150, 150], tolerance: 70 }],
        )
    });
    s.clause("hosek.overlap");
    s.case("hosek/later-on-top", "The later of two colours lies on top", move |d| {
        draws(
            d.demands(Demand::Primaries),
            "black red disk 1in; black blue disk 0.5in",
            [disk(), hue(0.0, BLUE), hue(750.0, RED)],
        )
    });
    s.clause("hosek.color");
    s.case("hosek/white-ignored", "A figure ignores `white`", |d| {
        draws(d, "white red circle 1in", [line(bow(0.0, 360.0), THIN)])
    });
    s.clause("hosek.textcolor").case(
        "hosek/textcolor",
        "textcolor colours the next group, and nothing before or after it",
        |d| {
            let letter = |d: &mut Doc, x: i32, rgb| {
                d.at(x, 40, |d| d.text("B").sees(corner(rgb, SAME_HUE)));
            };
            letter(solid(hosek(d).demands(Demand::Primaries)), 0, BLACK);
            d.special("textcolor blue").push();
            [40, 80].into_iter().for_each(|x| letter(d, x, BLUE));
            letter(d.pop(), 120, BLACK);
            d
        },
    );
}

fn pages(s: &mut Suite) {
    s.clause("hosek.text").case(
        "hosek/text-unmoved",
        "A figure between two characters moves neither",
        |d| {
            hosek(d).at(100, 100, |d| {
                d.at(-30, 0, Doc::mark)
                    .special("circle 1in")
                    .sees(line(bow(0.0, 360.0), THIN))
                    .text("CD")
            })
        },
    );
    s.clause("hosek.message").case("hosek/message", "message shows its text", |d| {
        hosek(d)
            .with(|sample| sample.messages = Messages::Text("marmalade"))
            .mark()
            .special("message marmalade")
            .mark()
    });
    s.clause("hosek.newsheet").case(
        "hosek/newsheet",
        "Without duplex, newsheet adds no page",
        |d| hosek(d).mark().page().special("newsheet").mark(),
    );
    s.clause("hosek.rotate");
    fn turning(d: &mut Doc) -> &mut Doc {
        hosek(d).demands(Demand::Rotation).needs("hosek/rotate").text("AB")
    }
    s.case("hosek/rotate", "`rotate \"180` turns the page upside down", |d| {
        turning(d).special("rotate \"180")
    });
    s.case("hosek/rotate-one-page", "A rotation ends with its page", |d| {
        turning(d).special("rotate \"180").page().text("CD")
    });
    s.case("hosek/rotate-last", "The last rotation on a page holds", |d| {
        turning(d).special("rotate \"180").special("portrait")
    });
    s.case("hosek/landscape", "landscape turns the page a quarter", |d| {
        turning(advisory(d)).special("landscape")
    });

    s.clause("hosek.include");
    fn picture(d: &mut Doc) -> &mut Doc {
        // 64 by 32 pixels at 64 dpi, of which the left half is black.
        let words = [64, 32, 64].into_iter().chain([u32::MAX, 0].repeat(32));
        d.with(|sample| {
            sample.beside.push(("half.BITMAP".into(), words.flat_map(u32::to_be_bytes).collect()))
        })
    }
    s.case("hosek/include-text", "An included bitmap moves no text", |d| {
        hosek(picture(d)).at(100, 100, |d| {
            d.special("include BITMAP: half.BITMAP")
                .sees(FigureCheck::Anything(frame(-1100, -600, 1100, 600)))
                .right(pt(120))
                .text("AB")
        })
    });
    s.case("hosek/include-bitmap", "A bitmap is drawn at its own resolution", |d| {
        draws(advisory(picture(d)), "include BITMAP: half", [area(frame(0, 0, 500, 500), 1.0)])
    });
}
