//! The D commands: their shapes, their effect on the position, and the thickness of lines.

use super::Suite;

/// Each figure's name, its command, and where that leaves the position.
const FIGURES: [(&str, &str, &str, &str); 9] = [
    ("line", "Dl {120} {50}", "Dl draws a line to an offset", "the end of a line"),
    ("circle", "Dc {100}", "Dc draws a circle from its leftmost point", "a circle's right"),
    (
        "ellipse",
        "De {140} {60}",
        "De draws an ellipse of a width and a height",
        "an ellipse's right",
    ),
    ("arc", "Da {60} 0 0 {60}", "Da draws an arc counterclockwise about a centre", "an arc's end"),
    ("spline", "D~ {80} {90} {80} {-60} {60} {70}", "D~ draws a B-spline", "a spline's end"),
    (
        "polygon",
        "Dp {120} {20} {-40} {90}",
        "Dp draws a polygon, and closes it",
        "a polygon's last corner",
    ),
    ("disc", "DC {100} 0", "DC fills a circle", "a solid circle's right"),
    ("solid-ellipse", "DE {140} {60}", "DE fills an ellipse", "a solid ellipse's right"),
    (
        "solid-polygon",
        "DP {120} {20} {-40} {90}",
        "DP fills a polygon",
        "a solid polygon's last corner",
    ),
];
/// How many of those are outlines.
const STROKED: usize = 6;

fn shapes(s: &mut Suite) {
    s.clause("troff.figure");
    for (name, command, says, _) in FIGURES {
        s.troff(name, says, move |d| d.lines(command));
    }
    s.rows(&[
        ("line-across", "A line may be horizontal", "Dl {200} 0"),
        ("line-down", "It may be vertical", "Dl 0 {200}"),
        ("line-left", "It may lead to the left", "Dl {-60} 0"),
        ("line-up", "It may lead upward", "Dl 0 {-60}"),
        ("line-back", "It may lead both ways at once", "Dl {-60} {-40}"),
        ("line-after-move", "A figure starts where a move has led", "cA; h{40}; Dl {60} {40}"),
        ("line-after-word", "It starts at the end of a word", "tABC; Dl {60} {40}"),
        ("ellipse-tall", "An ellipse may be taller than it is wide", "De {40} {120}"),
        ("arc-half", "An arc may be half a circle", "Da {60} 0 {60} 0"),
        ("arc-most", "It may be more than half", "Da {60} 0 0 {-60}"),
        ("arc-from-right", "It may start on the right of its centre", "Da {-36} {48} {-48} {-36}"),
        (
            "arc-across-zero",
            "It may pass the point right of its centre",
            "Da {-48} {-36} {48} {-36}",
        ),
        ("spline-one-leg", "A spline of one leg is a line", "D~ {120} {50}"),
        ("spline-two-legs", "One of two legs bends once", "D~ {100} {120} {100} {-120}"),
        ("polygon-rectangle", "A polygon may be a rectangle", "Dp {120} 0 0 {70} {-120} 0"),
        ("disc-one-argument", "DC needs no second argument", "DC {100}"),
        ("solid-rectangle", "A solid polygon may be a rectangle", "DP {120} 0 0 {70} {-120} 0"),
        ("solid-concave", "It may be concave", "DP {120} 0 {-80} {50} {80} {50} {-120} 0"),
    ]);
    s.troff("polygon-many-corners", "A polygon may have a hundred corners", |d| {
        d.lines(format!("Dp{} 0 {{80}}", " {3} {12} {3} {-12}".repeat(50)))
    });
    s.troff("figure-unknown", "An unknown D command draws nothing", |d| {
        d.lines("cA; Dz some 10 words; V{200}; H{144}; cB")
    });
}

fn positions(s: &mut Suite) {
    s.clause("troff.drawing");
    for (name, command, _, place) in FIGURES {
        // The two texts differ on whether DE moves down.
        let then = if name == "solid-ellipse" { "V{230}" } else { "v{30}" };
        s.troff(&format!("{name}-moves"), format!("The position moves to {place}"), move |d| {
            d.lines(format!("{command}; {then}; cA"))
        });
    }
    s.rows(&[(
        "lines-joined",
        "A line starts where the last has ended",
        "Dl {80} {20}; Dl {-20} {70}",
    )]);
}

fn pens(s: &mut Suite) {
    s.clause("troff.thickness");
    for (name, command, ..) in &FIGURES[..STROKED] {
        let id = if *name == "line" { "pen".to_owned() } else { format!("pen-{name}") };
        s.troff(&id, format!("Dt sets the thickness of the {name}"), move |d| {
            // It is thicker than a spline's course is free.
            d.lines(format!("Dt {{24}} 0; H{{144}}; {command}"))
        });
    }
    s.rows(&[
        (
            "pen-across",
            "A horizontal line is as thick above as below",
            "Dt {10} 0; H{144}; Dl {200} 0",
        ),
        ("pen-one-argument", "Dt needs no second argument", "Dt {10}; H{144}; Dl {120} {50}"),
        (
            "pen-changes",
            "Each line has the thickness of its time",
            "Dt {10} 0; H{144}; Dl {120} {20}; Dt {4} 0; V{240}; H{144}; Dl {120} {20}",
        ),
        (
            "pen-zero",
            "Dt 0 selects the thinnest line",
            "Dt {10} 0; Dt 0 0; s<300>; H{144}; Dl {120} {50}",
        ),
        (
            "pen-over-size",
            "A given thickness outlasts a change of size",
            "Dt {10} 0; s<6>; H{144}; Dl {120} {50}",
        ),
        (
            "pen-spares-solids",
            "A solid figure has no outline",
            "Dt {20} 0; H{144}; DP {120} {20} {-40} {90}",
        ),
        ("pen-default", "With no Dt, the thickness follows the size", "s<400>; Dl {120} {50}"),
        (
            "pen-negative",
            "A negative Dt ends a given thickness",
            "Dt {10} 0; Dt -1 0; H{144}; Dl {120} {50}",
        ),
    ]);
    s.troff("pen-negative-follows", "The thickness then follows the size again", |d| {
        d.needs("pen-default").lines("Dt 0 0; Dt -1 0; s<400>; H{144}; Dl {120} {50}")
    });
    s.clause("troff.drawing").rows(&[
        ("pen-moves", "Dt moves right by its argument", "Dt {30} 0; cA"),
        ("pen-negative-moves", "A negative Dt moves left", "Dt {-30} 0; cA"),
    ]);
}

pub(super) fn add(s: &mut Suite) {
    shapes(s);
    positions(s);
    pens(s);
}
