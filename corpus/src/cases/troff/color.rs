//! The colours of text and lines, and those of solid figures.

use super::Suite;
use crate::Demand;
use crate::troff::Roff;

/// Each scheme's name, and a colour in it.
const SCHEMES: [(&str, &str); 4] = [
    ("rgb", "r 52428 13107 0"),
    ("gray", "g 19661"),
    ("cmy", "c 65535 0 65535"),
    ("cmyk", "k 65535 65535 0 0"),
];
const TRIANGLE: &str = "DP {120} {20} {-40} {90}";

fn colored(d: &mut Roff) -> &mut Roff {
    d.demands(Demand::Colors)
}

fn strokes(s: &mut Suite) {
    s.clause("troff.color");
    for (name, color) in SCHEMES {
        s.troff(
            &format!("color-{name}"),
            format!("m sets the colour of text in {name}"),
            move |d| colored(d).lines(format!("m{color}; cA")),
        );
    }
    s.rows_with(
        colored,
        &[
            ("color-default", "md restores the default colour", "mr 65535 0 0; cA; md; H{200}; cB"),
            ("color-later", "A colour leaves earlier text alone", "tAB; mr 65535 0 0; tCD"),
            ("color-keeps-move", "It keeps a move", "cA; h{40}; mr 65535 0 0; cB"),
            ("color-65536", "A component may be 65536", "mr 0 0 65536; cA"),
            (
                "color-black-ink",
                "The last component of cmyk is black",
                "mr 65535 0 0; mk 0 0 0 65535; cA",
            ),
        ],
    );
    s.troff(
        "color-next-page",
        "A colour holds on the next page, where troff does not repeat it",
        |d| colored(d).lines("mr 65535 0 0; cA").page(2).lines("cB"),
    );
    s.clause("troff.figure-color");
    s.troff("color-line", "m sets the colour of lines", |d| {
        colored(d).lines("mr 65535 0 0; Dl {120} {50}")
    });
    s.troff("color-outline", "It sets that of outlines", |d| {
        colored(d).needs("color-line").lines("mr 65535 0 0; Dc {100}")
    });
}

fn fills(s: &mut Suite) {
    s.clause("troff.fill").rows(&[
        ("fill-gray", "DFg sets the grey of solids", "DFg 19661; DP {120} {20} {-40} {90}"),
        ("fill-disc", "It sets that of a solid circle", "DFg 32768; DC {100} 0"),
        ("fill-ellipse", "It sets that of a solid ellipse", "DFg 32768; DE {140} {60}"),
        ("fill-default", "DFd restores the default", "DFg 49152; DFd; DP {120} {20} {-40} {90}"),
        (
            "fill-spares-text",
            "It leaves the colour of text alone",
            "DFg 49152; DC {60} 0; h{20}; cA",
        ),
        (
            "fill-spares-lines",
            "It leaves that of lines alone",
            "DFg 49152; DC {60} 0; h{20}; Dl {60} {40}",
        ),
        ("fill-does-not-move", "It does not move", "DFg 30000; Dl {60} {40}"),
        (
            "fill-obscures",
            "A white solid hides what lies beneath",
            "DC {120} 0; DFg 65535; H{174}; DC {60} 0",
        ),
        // Today's grops and grodvi stop at the form with one argument, and move by the first.
        (
            "shade",
            "Df sets a grey from 0 for white to 1000 for black",
            "Df 250 0; H{144}; DP {120} {20} {-40} {90}",
        ),
        ("shade-white", "Df 0 is white", "DC {120} 0; Df 0 0; H{174}; DC {60} 0"),
        ("shade-black", "Df 1000 is black", "Df 250 0; Df 1000 0; H{144}; DC {100} 0"),
        ("shade-one-argument", "Df has one argument", "Df 250; H{144}; DP {120} {20} {-40} {90}"),
    ]);
    s.troff(
        "fill-next-page",
        "A fill holds on the next page, where troff does not repeat it",
        |d| d.lines("DFg 32768; DC {60} 0").page(2).lines("DC {100} 0"),
    );
    s.clause("troff.figure-color");
    for (name, color) in SCHEMES.into_iter().filter(|(name, _)| *name != "gray") {
        s.troff(
            &format!("fill-{name}"),
            format!("DF sets the colour of solids in {name}"),
            move |d| colored(d).needs("fill-rgb").lines(format!("DF{color}; {TRIANGLE}")),
        );
    }
    s.rows_with(
        colored,
        &[(
            "color-spares-solids",
            "m leaves the colour of solids alone",
            "DFg 0; mr 65535 0 0; DP {120} {20} {-40} {90}",
        )],
    );
    for (name, level) in [("negative", -1), ("beyond", 1001)] {
        let says = format!("Df {level} fills with the colour of text");
        s.troff(&format!("shade-{name}"), says, move |d| {
            colored(d)
                .needs("fill-rgb")
                .lines(format!("mr 0 0 65535; Df {level} 0; H{{144}}; {TRIANGLE}"))
        });
    }
}

pub(super) fn add(s: &mut Suite) {
    strokes(s);
    fills(s);
}
