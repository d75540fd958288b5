//! Specials that turn and scale marks. Each scene is a case in each dialect.

use dvitrip_driver::dvi::Op;

use super::Suite;
use super::color::{BLUE, CLOSE, RED, corner};
use crate::doc::{Doc, pt};
use crate::phrases::Change::{self, Scale, Turn};
use crate::phrases::TRANSFORMS;
use crate::probe::Probe;
use crate::{Demand, SpecialSet};

/// Marks the origin, then runs `body` where there is room on every side.
fn in_the_open(d: &mut Doc, body: impl FnOnce(&mut Doc) -> &mut Doc) -> &mut Doc {
    d.at(0, 0, Doc::mark).at(200, 200, body)
}

/// A word, and a letter apart from it and below.
fn words(d: &mut Doc) -> &mut Doc {
    d.text("FGJ").gap().down(pt(15)).text("R")
}

type Scene = fn(&mut Doc, SpecialSet) -> &mut Doc;

const CHANGES: [(&str, &str, Change); 7] = [
    ("turn", "turns by 30 degrees, counterclockwise", Turn(30.0)),
    ("scale", "is scaled by 2 across and 1.5 up", Scale(2.0, 1.5)),
    ("quarter-turn", "turns by 90 degrees", Turn(90.0)),
    ("turn-back", "turns by -135 degrees", Turn(-135.0)),
    ("shrink", "is scaled by 0.75", Scale(0.75, 0.75)),
    ("reflect", "is reflected from left to right", Scale(-1.0, 1.0)),
    ("flip", "is reflected from top to bottom", Scale(1.0, -1.0)),
];

const MARKS: [(&str, &str, Scene); 4] = [
    ("turned-rules", "Rules turn", |d, set| {
        d.changed(set, Turn(30.0), |d| d.block(40, 12).down(pt(30)).block(60, 1.5))
    }),
    ("scaled-rules", "Rules are scaled, thin ones too", |d, set| {
        d.changed(set, Scale(2.0, 3.0), |d| d.block(40, 12).down(pt(30)).block(60, 1.5))
    }),
    ("virtual", "What a virtual character holds turns with it", |d, set| {
        let packet = [Op::Set(b'F'.into()), Op::Set(b'G'.into())];
        let font = Probe::over(100, [(0, Probe::new(1), 1.0)]).packet(b'V', 3.0, packet);
        d.needs("vf/own-width").font(&font).changed(set, Turn(30.0), |d| d.text("VV"))
    }),
    ("color", "Colours hold inside a transform, and after it", |d, set| {
        d.uses(SpecialSet::Color).demands(Demand::Primaries).needs("color/nested");
        d.special("color push rgb 1 0 0").changed(set, Turn(180.0), |d| {
            d.block(20, 20)
                .right(pt(40))
                .special("color push rgb 0 0 1")
                .block(20, 20)
                .special("color pop")
        });
        d.each([(-20, RED), (-60, BLUE)], |d, (right, rgb)| {
            d.at(right, 20, |d| d.sees(corner(rgb, CLOSE)))
        });
        d.at(40, 0, |d| d.block(20, 20).sees(corner(RED, CLOSE))).special("color pop")
    }),
];

const NESTS: [(&str, &str, Scene); 7] = [
    ("afterwards", "Marks after a transform are upright, and where DVI puts them", |d, set| {
        d.text("K").changed(set, Turn(60.0), words).right(pt(50)).text("LP").gap().block(20, 5)
    }),
    ("after-scaling", "Marks after a scaling have their own size", |d, set| {
        d.text("K").changed(set, Scale(2.0, 3.0), words).down(pt(-60)).text("LP").gap().block(20, 5)
    }),
    ("in-turn", "Each of two transforms acts about its own point", |d, set| {
        d.changed(set, Turn(30.0), words).down(pt(100)).changed(set, Turn(-45.0), words)
    }),
    ("scale-in-turn", "A scaling inside a turn acts first", |d, set| {
        d.changed(set, Turn(30.0), |d| d.text("K").gap().changed(set, Scale(2.0, 1.0), words))
    }),
    ("turn-in-scale", "A turn inside a scaling acts first, and so is sheared", |d, set| {
        d.changed(set, Scale(2.0, 1.0), |d| d.text("K").gap().changed(set, Turn(45.0), words))
    }),
    ("inner-ends", "The outer transform holds again when the inner one ends", |d, set| {
        d.changed(set, Turn(30.0), |d| d.changed(set, Turn(90.0), words).gap().text("LP"))
    }),
    ("deep", "Transforms nest 12 deep", |d, set| nest(d, set, 12)),
];

fn nest(d: &mut Doc, set: SpecialSet, depth: u8) -> &mut Doc {
    d.times((depth > 0).into(), |d| {
        d.changed(set, Turn(20.0), |d| nest(d.mark().gap(), set, depth - 1))
    })
}

pub(super) fn add(s: &mut Suite) {
    for (set, prefix) in TRANSFORMS {
        let first = move |d: &mut Doc| _ = d.needs(&format!("{prefix}/turn"));
        s.clause(match set {
            SpecialSet::PdfTransform => "transform.pdf",
            SpecialSet::XTransform => "transform.x",
            _ => "transform.graphicx",
        });
        for (name, says, change) in CHANGES {
            s.case(format!("{prefix}/{name}"), format!("Text {says}"), move |d| {
                let before = if matches!(change, Turn(_)) { "turn" } else { "scale" };
                in_the_open(d.needs(&format!("{prefix}/{before}")), |d| {
                    d.changed(set, change, words)
                })
            });
        }
        s.case(format!("{prefix}/magnified"), "A transform holds under magnification", move |d| {
            first(d);
            d.mag(2000).mark().at(100, 100, |d| d.changed(set, Turn(30.0), words))
        });
        for (clause, scenes) in [("transform.marks", &MARKS[..]), ("transform.nesting", &NESTS)] {
            for &(name, says, scene) in scenes {
                s.clause(clause).case(format!("{prefix}/{name}"), says, move |d| {
                    first(d);
                    in_the_open(d, |d| scene(d, set))
                });
            }
        }
    }

    s.clause("transform.pdf");
    for (name, says, before, after) in [
        ("scale-key", "scale enlarges both ways", "pdf:btrans scale 2", "pdf:etrans"),
        (
            "scale-and-rotate",
            "It scales first, and then turns",
            "pdf:btrans rotate 30 xscale 2",
            "pdf:etrans",
        ),
        ("matrix", "matrix may shear", "pdf:btrans matrix 1 0.2 0.5 1.5 0 0", "pdf:etrans"),
        (
            "matrix-moves",
            "matrix moves by big points",
            "pdf:btrans matrix 1 0 0 1 36 72",
            "pdf:etrans",
        ),
        (
            "short-names",
            "bt and et are short for btrans and etrans",
            "pdf: bt rotate 30",
            "pdf: et",
        ),
    ] {
        s.case(format!("btrans/{name}"), says, move |d| {
            d.uses(SpecialSet::PdfTransform).needs("btrans/turn");
            in_the_open(d, |d| d.special(before).at(0, 0, words).special(after))
        });
    }
    s.clause("transform.x");
    s.case("x-transform/in-btrans", "pdf:etrans ends an x:scale, as graphicx has it", |d| {
        d.uses(SpecialSet::PdfTransform).uses(SpecialSet::XTransform).needs("x-transform/scale");
        in_the_open(d, |d| {
            d.special("pdf:btrans").special("x:scale 2 1.5").at(0, 0, words).special("pdf:etrans");
            d.down(pt(-60)).text("LP")
        })
    });
}
