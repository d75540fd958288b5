//! Native fonts: their definitions and effects, the kinds of OpenType file, and LuaTeX's names.

use dvitrip_driver::dvi::{NativeFontDef, Op};

use super::xdv::{plain, xdv};
use super::{Suite, shapes};
use crate::dialects::fixed;
use crate::doc::{Doc, pt};
use crate::probe::{Flavor, OpenType};
use crate::{Demand, SpecialSet};

const RED: Option<[u8; 4]> = Some([255, 0, 0, 255]);
/// In points. Half of it shows, but is within the drift limit: FreeType moves a glyph by that much.
const PEN: f64 = 0.8;

type Change = fn(&mut NativeFontDef<'_>);

pub(super) fn add(s: &mut Suite) {
    definitions(s.clause("xdv.font-def"));
    files(s.clause("xdv.opentype"));
    faces(s.clause("xdv.face"));
    colors(s.clause("xdv.color"));
    effects(s);
    vertical(s);
    luatex(s.clause("luatex.font"));
}

fn other() -> OpenType {
    OpenType::new(2, Flavor::Cff)
}

/// Two glyphs of a font, well apart.
fn pair<'a>(d: &'a mut Doc, font: &OpenType, change: Change) -> &'a mut Doc {
    d.native_with(font, change).right(pt(20)).glyphs(70, &[(1, 0.0, 0.0)]).glyph(2)
}

/// Those with an effect, and then the plain font of the same file.
fn then_plain(d: &mut Doc, change: Change) -> &mut Doc {
    pair(d, &plain(), change).gap().native(&plain()).glyph(1)
}

fn definitions(s: &mut Suite) {
    s.case("xdv/two-fonts", "Each native font has its own file", |d| {
        xdv(d).native(&plain()).glyph(1).native(&other()).glyph(1).select(0).glyph(2)
    });
    s.case("xdv/two-sizes", "One file may serve at two sizes", |d| {
        let size = d.measure(pt(24));
        xdv(d).native(&plain()).glyph(1).native_with(&plain(), |def| def.size = size).glyph(1)
    });
    s.case("xdv/font-number-large", "A native font's number takes four bytes", |d| {
        xdv(d)
            .needs("xdv/two-fonts")
            .native(&plain())
            .define_native(1 << 16, &other(), |_| {})
            .glyph(1)
            .select(1 << 16)
            .glyph(1)
    });
    s.case("xdv/def-does-not-select", "Defining a native font does not select it", |d| {
        xdv(d).native(&plain()).define_native(1, &other(), |_| {}).glyph(1)
    });
    s.case("xdv/def-between-pages", "A native font may be defined before the first page", |d| {
        xdv(d).define_native(0, &plain(), |_| {}).select(0).glyph(1)
    });
    s.case("xdv/def-lasts", "A native font stays defined on later pages", |d| {
        xdv(d).native(&plain()).glyph(1).page().select(0).glyph(2)
    });
    s.case("xdv/def-on-skipped-page", "A native font counts though its page is not printed", |d| {
        xdv(d).needs("xdv/def-lasts").with(|sample| sample.first_page = Some(2));
        d.native(&plain()).glyphs_of(Some("a"), 40.0, &[(1, 0.0, 0.0)]).page().select(0).glyph(2)
    });
    s.case("xdv/path", "A native font's name may be a path", |d| {
        xdv(d).native(&plain().at("./sub/own.otf")).glyph(1)
    });
    s.case("xdv/path-long", "That path may have more than 127 bytes", |d| {
        xdv(d)
            .needs("xdv/path")
            .native(&plain().at(format!("./{}/own.otf", "long".repeat(45))))
            .glyph(1)
    });
}

fn files(s: &mut Suite) {
    let truetype = || OpenType::new(1, Flavor::TrueType);
    let arch = |curves| format!("M0 0 H800 {curves} Z");
    // Its CIDs run against its indexes.
    let keyed = (1..=8).fold(OpenType::new(1, Flavor::CidKeyed), |font, index| {
        font.glyph(index, |glyph| glyph.cid = Some(9 - index))
    });
    for (name, says, font) in [
        ("truetype", "A native font may have TrueType outlines", truetype()),
        ("cid-keyed", "In a font that is keyed by CID, a glyph still goes by its index", keyed),
        (
            "em-2048",
            "An em has as many units as the table `head` says",
            OpenType::with_units(1, Flavor::TrueType, 2048),
        ),
        ("cubic", "CFF's curves are cubic", plain().drawn(2, &arch("C800 700 300 900 0 300"))),
        (
            "quadratic",
            "Between two of TrueType's control points lies a point of the curve",
            truetype().drawn(2, &arch("Q800 800 400 700 Q0 600 0 200")),
        ),
        (
            "composite",
            "A TrueType glyph may be made of others",
            truetype().composite(2, &[(3, [0, 0]), (4, [400, 750])]),
        ),
    ] {
        s.case(format!("xdv/{name}"), says, move |d| {
            let is_later = ["em-2048", "quadratic", "composite"].contains(&name);
            shapes(xdv(d))
                .times(is_later.into(), |d| d.needs("xdv/truetype"))
                .native(&font)
                .glyph(1)
                .glyph(2)
        });
    }
}

fn collection(flavor: Flavor) -> OpenType {
    OpenType::new(1, flavor).followed_by(OpenType::new(2, flavor))
}

fn faces(s: &mut Suite) {
    for (name, says, flavor, face) in [
        ("face-0", "Face 0 is the first of a collection", Flavor::TrueType, 0),
        ("face-1", "Face 1 is the second", Flavor::TrueType, 1),
        ("face-cff", "A collection may have CFF outlines", Flavor::CidKeyed, 1),
    ] {
        s.case(format!("xdv/{name}"), says, move |d| {
            xdv(d)
                .needs("xdv/truetype")
                .needs("xdv/face-0")
                .native_with(&collection(flavor), |def| def.style.face = face)
                .glyph(1)
        });
    }
    s.case("xdv/two-faces", "Two faces of one file are two fonts", |d| {
        let font = collection(Flavor::TrueType);
        xdv(d)
            .needs("xdv/face-1")
            .native(&font)
            .glyph(1)
            .native_with(&font, |def| def.style.face = 1)
            .glyph(1)
    });
}

fn colors(s: &mut Suite) {
    fn colored(d: &mut Doc) -> &mut Doc {
        xdv(d).demands(Demand::Colors).needs("xdv/color")
    }
    s.case("xdv/color", "A native font's colour has red, green and blue, in that order", |d| {
        pair(colored(d), &plain(), |def| def.color = Some([200, 100, 0, 255]))
    });
    s.case("xdv/color-ends", "It is not the colour of another font from the same file", |d| {
        then_plain(colored(d), |def| def.color = RED)
    });
    s.case("xdv/color-spares-rules", "It is not the colour of a rule", |d| {
        pair(colored(d), &plain(), |def| def.color = RED).block(20, 10)
    });
    s.case(
        "xdv/color-over-special",
        "It comes before the colour of a special, which then holds again",
        |d| {
            colored(d)
                .needs("xdv/color-ends")
                .uses(SpecialSet::Color)
                .special("color push rgb 0 0 1");
            then_plain(d, |def| def.color = RED).special("color pop")
        },
    );
}

fn effects(s: &mut Suite) {
    let effects: [(_, _, _, &[&str], Change); 7] = [
        (
            "xdv.extend",
            "extend",
            "extend widens each glyph, and leaves its place alone",
            &[],
            |def| def.style.extend = fixed(1.5),
        ),
        ("xdv.extend", "condense", "It may narrow them", &[], |def| def.style.extend = fixed(0.5)),
        ("xdv.extend", "slant", "slant leans each glyph to the right", &[], |def| {
            def.style.slant = fixed(0.25)
        }),
        ("xdv.extend", "slant-back", "It may lean them to the left", &["slant"], |def| {
            def.style.slant = fixed(-0.25)
        }),
        (
            "xdv.extend",
            "extend-and-slant",
            "extend does not widen the slant",
            &["extend", "slant"],
            |def| {
                (def.style.extend, def.style.slant) = (fixed(1.5), fixed(0.25));
            },
        ),
        (
            "xdv.embolden",
            "embolden",
            "embolden follows each outline with a pen of that many points",
            &[],
            |def| {
                def.style.embolden = fixed(PEN);
            },
        ),
        (
            "xdv.embolden",
            "all-flags",
            "The operands are the colour, extend, slant and embolden, in that order",
            &["color", "extend-and-slant", "embolden"],
            |def| {
                def.color = RED;
                (def.style.extend, def.style.slant, def.style.embolden) =
                    (fixed(1.1), fixed(0.1), fixed(PEN));
            },
        ),
    ];
    for (clause, name, says, needs, change) in effects {
        s.clause(clause).case(format!("xdv/{name}"), says, move |d| {
            shapes(xdv(d)).each(needs, |d, name| d.needs(&format!("xdv/{name}")));
            pair(
                d.times((name == "all-flags").into(), |d| d.demands(Demand::Colors)),
                &plain(),
                change,
            )
        });
    }
    s.case("xdv/embolden-ends", "A font after a bolder one is not bold", |d| {
        then_plain(shapes(xdv(d)).needs("xdv/embolden"), |def| def.style.embolden = fixed(PEN))
    });
    s.clause("xdv.extend").case(
        "xdv/slant-ends",
        "A font after a slanted one of the same file is upright",
        |d| then_plain(shapes(xdv(d)).needs("xdv/slant"), |def| def.style.slant = fixed(0.25)),
    );
}

fn vertical(s: &mut Suite) {
    let upright = || plain().with_vertical_metrics();
    s.clause("xdv.opentype").case(
        "xdv/has-vmtx",
        "Without the flag, a font's vertical metrics play no part",
        move |d| xdv(d).native(&upright()).glyph(1),
    );
    s.clause("xdv.vertical");
    let lowered = |flavor| {
        OpenType::new(1, flavor).with_vertical_metrics().glyph(2, |glyph| glyph.origin = 1200)
    };
    for (name, says, font) in [
        (
            "vertical",
            "A vertical font's glyph lies on its left side, and hangs from its vertical origin",
            upright(),
        ),
        (
            "vertical-vorg",
            "With CFF outlines, the table VORG gives that origin",
            lowered(Flavor::Cff),
        ),
        (
            "vertical-vmtx",
            "With TrueType outlines, the table vmtx gives it",
            lowered(Flavor::TrueType),
        ),
    ] {
        s.case(format!("xdv/{name}"), says, move |d| {
            pair(shapes(xdv(d)).needs("xdv/vertical"), &font, |def| def.style.is_vertical = true)
        });
    }
    s.case(
        "xdv/vertical-ends",
        "A font after a vertical one of the same file is upright",
        move |d| {
            pair(shapes(xdv(d)).needs("xdv/vertical").needs("xdv/has-vmtx"), &upright(), |def| {
                def.style.is_vertical = true
            })
            .gap()
            .native(&upright())
            .glyph(1)
        },
    );
}

fn luatex(s: &mut Suite) {
    fn start<'a>(d: &'a mut Doc, font: &OpenType, options: &str) -> &'a mut Doc {
        d.needs("luatex/glyph").needs("luatex/advance").luatex(font, options)
    }
    s.case(
        "luatex/glyph",
        "A name in brackets is that of an OpenType file, and a code is a glyph's index",
        |d| d.luatex(&plain(), "").set(1),
    );
    s.case("luatex/advance", "A glyph moves by its advance in that file", |d| {
        start(d, &plain(), "").codes([1, 2, 3, 4])
    });
    s.case("luatex/put", "put does not move", |d| {
        start(d, &plain(), "").op(Op::Put(1)).down(pt(40)).set(2)
    });
    s.case("luatex/index-300", "An index above 255 has an advance of its own", |d| {
        let font = plain().glyph(300, |glyph| glyph.width = 1500).glyph(301, |_| {});
        start(d, &font, "").codes([300, 1])
    });
    s.case("luatex/em-2048", "An advance is in the font's own units", |d| {
        start(d, &OpenType::with_units(1, Flavor::TrueType, 2048), "").codes([1, 2, 3])
    });
    s.case("luatex/path", "The name may be a path", |d| {
        start(d, &plain().at("./sub/own.otf"), "").set(1)
    });
    s.case("luatex/face", "index chooses a face of a collection", |d| {
        start(d, &collection(Flavor::TrueType), ":index=1").codes([1, 2])
    });
    for (name, says, options) in [
        ("extend", "extend widens each glyph, and its advance", format!("extend={}", fixed(1.5))),
        ("slant", "slant leans each glyph", format!("slant={}", fixed(0.25))),
        (
            "embolden",
            "embolden follows each outline with a pen",
            format!("embolden={}", fixed(PEN)),
        ),
        (
            "two-options",
            "A semicolon parts the options",
            format!("extend={};slant={}", fixed(1.5), fixed(-0.25)),
        ),
    ] {
        s.case(format!("luatex/{name}"), says, move |d| {
            let needs =
                ["luatex/extend", "luatex/slant"].into_iter().filter(|_| name == "two-options");
            start(shapes(d).each(needs, Doc::needs), &plain(), &format!(":{options}"))
                .set(1)
                .gap()
                .set(2)
        });
    }
}
