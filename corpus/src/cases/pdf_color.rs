//! dvipdfmx's colour specials.

use super::Suite;
use super::color::{BLACK, BLUE, CLOSE, CREAM, RED, SAME_HUE, background, corner, solid, swatch};
use crate::doc::Doc;
use crate::{Demand, SpecialSet};

fn colored(d: &mut Doc) -> &mut Doc {
    d.uses(SpecialSet::PdfColor).demands(Demand::Primaries).needs("bcolor/rgb")
}

pub(super) fn add(s: &mut Suite) {
    s.clause("color.pdf");
    for (name, special, rgb, tolerance) in [
        ("rgb", "pdf:bcolor [1 0 0]", RED, CLOSE),
        ("gray", "pdf:bcolor [0.25]", [64; 3], CLOSE),
        ("cmyk", "pdf:bcolor [0 1 1 0]", RED, SAME_HUE),
        ("fill-and-stroke", "pdf:bcolor [0 0 1] [0 0 1]", BLUE, CLOSE),
        ("short-name", "pdf: bc [0 0 1]", BLUE, CLOSE),
    ] {
        s.case(format!("bcolor/{name}"), format!("`{special}` colours a rule"), move |d| {
            colored(d).times((name == "gray").into(), |d| d.demands(Demand::Colors));
            swatch(d.special(special), 0, rgb, tolerance).special("pdf:ecolor")
        });
    }
    s.case("bcolor/text", "A colour applies to characters, and moves none", |d| {
        solid(colored(d)).put(b'A').special("pdf:bcolor [0 0 1]");
        d.at(40, 40, |d| d.text("B").sees(corner(BLUE, CLOSE))).special("pdf:ecolor").text("C")
    });
    s.case("bcolor/thin-rule", "A colour applies to a thin rule too", |d| {
        colored(d).special("pdf:bcolor [0 0 1]");
        d.at(40, 40, |d| d.block(60, 4.5).sees(corner(BLUE, CLOSE))).special("pdf:ecolor")
    });
    s.case("bcolor/nested", "Each pdf:ecolor brings back the colour before", |d| {
        colored(d).special("pdf:bcolor [1 0 0]").special("pdf:bcolor [0 0 1]");
        d.each([(0, BLUE), (1, RED)], |d, (place, rgb)| {
            swatch(d, place, rgb, CLOSE).special("pdf:ecolor")
        });
        swatch(d, 2, BLACK, CLOSE)
    });
    s.case("bcolor/replaced", "pdf:scolor replaces the colour, and saves none", |d| {
        colored(d)
            .needs("bcolor/nested")
            .special("pdf:bcolor [1 0 0]")
            .special("pdf:scolor [0 0 1]");
        swatch(swatch(d, 0, BLUE, CLOSE).special("pdf:ecolor"), 1, BLACK, CLOSE)
    });
    s.case("bcolor/in-color-push", "It nests inside dvips's color push", |d| {
        colored(d).uses(SpecialSet::Color).needs("color/nested").special("color push rgb 1 0 0");
        swatch(d.special("pdf:bcolor [0 0 1]"), 0, BLUE, CLOSE).special("pdf:ecolor");
        swatch(d, 1, RED, CLOSE).special("color pop")
    });
    s.case("bcolor/next-page", "A colour carries to the next page, and ends there", |d| {
        swatch(colored(d).needs("bcolor/nested").special("pdf:bcolor [1 0 0]"), 0, RED, CLOSE)
            .page();
        swatch(swatch(d, 1, RED, CLOSE).special("pdf:ecolor"), 2, BLACK, CLOSE)
    });
    s.case("bcolor/background", "pdf:bgcolor colours the whole page, beneath earlier text", |d| {
        background(
            colored(d).demands(Demand::Colors).text("AB").special("pdf:bgcolor [1 1 0.8]"),
            CREAM,
        )
    });
}
