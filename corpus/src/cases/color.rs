//! dvips's colour specials.

use super::Suite;
use crate::doc::Doc;
use crate::figure::{area, frame};
use crate::probe::{Probe, Shape};
use crate::{Demand, FigureCheck, SpecialSet};

pub(super) const BLACK: [u8; 3] = [0; 3];
pub(super) const RED: [u8; 3] = [255, 0, 0];
pub(super) const BLUE: [u8; 3] = [0, 0, 255];
const GREEN: [u8; 3] = [0, 255, 0];
pub(super) const CREAM: [u8; 3] = [255, 255, 204];
/// How far a channel may be off: in a colour given in RGB, and in one that a driver may convert in
/// its own way.
pub(super) const CLOSE: u8 = 8;
pub(super) const SAME_HUE: u8 = 127;

fn colored(d: &mut Doc) -> &mut Doc {
    d.uses(SpecialSet::Color).demands(Demand::Primaries).needs("color/rgb")
}

/// The colour just inside the bottom left corner of a mark.
pub(super) fn corner(rgb: [u8; 3], tolerance: u8) -> FigureCheck {
    FigureCheck::Color { at: [40.0, -40.0], rgb, tolerance }
}

/// Puts a square in the `place`th position of a row, and expects its colour.
pub(super) fn swatch(d: &mut Doc, place: i32, rgb: [u8; 3], tolerance: u8) -> &mut Doc {
    d.at(40 * place, 40, |d| d.block(20, 20).sees(corner(rgb, tolerance)))
}

/// Selects a font whose B is a solid square of 12 pt.
pub(super) fn solid(d: &mut Doc) -> &mut Doc {
    let side = (12.0 * d.pixels_per_point()) as u32;
    d.font(&Probe::new(0).char(b'B', |c| c.shape(Shape::Solid(side, side)).width(2.0)))
}

pub(super) fn background(d: &mut Doc, rgb: [u8; 3]) -> &mut Doc {
    d.each([[-700.0, -800.0], [6500.0, 9000.0]], |d, at| {
        d.sees(FigureCheck::Color { at, rgb, tolerance: CLOSE })
    })
}

/// Sets two characters, and expects this background between them. That much holds even where a
/// driver paints only the box around the text, as `color/background` forbids.
fn between_marks(d: &mut Doc, rgb: [u8; 3]) -> &mut Doc {
    colored(d).demands(Demand::Colors).mark().at(144, 144, Doc::mark).sees(FigureCheck::Color {
        at: [1000.0, 1000.0],
        rgb,
        tolerance: CLOSE,
    })
}

pub(super) fn add(s: &mut Suite) {
    s.clause("color.models");
    let models = [
        ("rgb", "rgb 1 0 0", RED, CLOSE),
        ("rgb-mixed", "rgb 0.2 0.4 .8", [51, 102, 204], CLOSE),
        ("gray", "gray 0.25", [64; 3], CLOSE),
        ("hsb", "hsb 0.5 1 0.8", [0, 204, 204], CLOSE),
        ("cmyk", "cmyk 0 1 1 0", RED, SAME_HUE),
        ("cmyk-black", "cmyk 0 0 0 1", BLACK, SAME_HUE),
        ("named", "Blue", BLUE, SAME_HUE),
        ("named-mixed", "BurntOrange", [255, 125, 0], 60),
        ("latex-black", " Black", BLACK, SAME_HUE),
    ];
    for (name, spec, rgb, tolerance) in models {
        s.case(format!("color/{name}"), format!("`color push {spec}` colours a rule"), move |d| {
            colored(d).times(usize::from(![BLACK, RED, BLUE].contains(&rgb)), |d| {
                d.demands(Demand::Colors)
            });
            swatch(d.special(format!("color push {spec}")), 0, rgb, tolerance).special("color pop")
        });
    }
    s.case("color/text", "A colour applies to characters, and moves none", |d| {
        solid(colored(d))
            .put(b'A')
            .special("color push rgb 0 0 1")
            .at(40, 40, |d| d.text("B").sees(corner(BLUE, CLOSE)))
            .special("color pop")
            .text("C")
    });
    s.case("color/white-hides", "A white rule hides a black one", |d| {
        colored(d).demands(Demand::Erasing).at(50, 50, |d| {
            d.at(10, -10, |d| d.block(20, 20))
                .special("color push gray 1")
                .block(40, 40)
                .special("color pop")
                .sees(area(frame(0, -550, 550, 0), 0.0))
        });
        d.mark()
    });

    s.clause("color.stack");
    s.case("color/pop", "color pop brings back black", |d| {
        swatch(
            swatch(colored(d).special("color push rgb 1 0 0"), 0, RED, CLOSE).special("color pop"),
            1,
            BLACK,
            CLOSE,
        )
    });
    s.case("color/nested", "Each color pop brings back the colour before", |d| {
        colored(d)
            .needs("color/pop")
            .each(["1 0 0", "0 1 0", "0 0 1"], |d, rgb| d.special(format!("color push rgb {rgb}")));
        d.each([(0, BLUE), (1, GREEN), (2, RED)], |d, (place, rgb)| {
            swatch(d, place, rgb, CLOSE).special("color pop")
        })
    });
    s.case("color/deep", "The colour stack holds 40 levels", |d| {
        colored(d)
            .needs("color/nested")
            .special("color push rgb 1 0 0")
            .times(39, |d| d.special("color push rgb 0 0 1"))
            .times(39, |d| d.special("color pop"));
        swatch(d, 0, RED, CLOSE).special("color pop")
    });
    s.case("color/set", "color without push holds until the next", |d| {
        swatch(
            swatch(colored(d).special("color rgb 0 0 1"), 0, BLUE, CLOSE)
                .special("color rgb 1 0 0"),
            1,
            RED,
            CLOSE,
        )
    });
    s.case("color/outlasts-pop", "DVI's pop leaves the colour alone", |d| {
        swatch(colored(d).push().special("color push rgb 1 0 0").pop(), 0, RED, CLOSE)
            .special("color pop")
    });

    s.clause("color.pages");
    s.case("color/next-page", "A colour carries to the next page, and is popped there", |d| {
        swatch(colored(d).needs("color/pop").special("color push rgb 1 0 0"), 0, RED, CLOSE).page();
        swatch(swatch(d, 1, RED, CLOSE).special("color pop"), 2, BLACK, CLOSE)
    });
    s.clause("color.skipped-pages");
    s.case("color/skipped-page", "A colour pushed on a skipped page holds on the next", |d| {
        colored(d)
            .needs("color/next-page")
            .needs("skip/font")
            .with(|sample| sample.first_page = Some(2));
        swatch(d.special("color push rgb 1 0 0").block(5, 5).page(), 0, RED, CLOSE)
            .special("color pop")
    });

    s.clause("color.background");
    s.case("color/background", "background colours the whole page, beneath earlier text", |d| {
        background(
            colored(d).demands(Demand::Colors).text("AB").special("background rgb 1 1 0.8"),
            CREAM,
        )
    });
    s.case("color/background-last", "The last background on a page holds", |d| {
        background(
            colored(d)
                .demands(Demand::Colors)
                .needs("color/background")
                .special("background rgb 0.8 1 1")
                .text("AB")
                .special("background rgb 1 1 0.8"),
            CREAM,
        )
    });
    s.clause("color.background-stays").case(
        "color/background-stays",
        "A background holds for later pages, and not for earlier ones",
        |d| {
            background(
                colored(d).demands(Demand::Colors).needs("color/background").mark(),
                [255; 3],
            );
            background(d.page().special("background rgb 1 1 0.8").mark().page().mark(), CREAM)
        },
    );
    s.edition(2, depths);
    s.edition(2, backgrounds);
}

fn depths(s: &mut Suite) {
    s.clause("color.stack");
    // Tables of 100 and of 128 are common, and LaTeX's \color goes thousands deep.
    for (depth, before) in [(200, "color/deep"), (3000, "color/depth-200")] {
        s.case(
            format!("color/depth-{depth}"),
            format!("The colour stack holds {depth} levels"),
            move |d| {
                colored(d)
                    .needs(before)
                    .special("color push rgb 1 0 0")
                    .times(depth - 2, |d| d.special("color push rgb 0 0 1"))
                    .special("color push rgb 0 1 0");
                d.each(
                    [(0, GREEN, 1), (1, BLUE, depth - 2), (2, RED, 1)],
                    |d, (place, rgb, pops)| {
                        swatch(d, place, rgb, CLOSE).times(pops, |d| d.special("color pop"))
                    },
                )
            },
        );
    }
}

fn backgrounds(s: &mut Suite) {
    s.clause("color.background");
    s.case("background/between-marks", "background colours the space between two marks", |d| {
        between_marks(d.special("background rgb 1 1 0.8"), CREAM)
    });
    s.case("background/last", "The last background on a page shows between its marks", |d| {
        d.needs("background/between-marks").special("background rgb 0.8 1 1");
        between_marks(d, CREAM).special("background rgb 1 1 0.8")
    });
    s.case("background/earlier-page", "A background does not reach back to the page before", |d| {
        between_marks(d.needs("background/between-marks"), [255; 3]);
        between_marks(d.page().special("background rgb 1 1 0.8"), CREAM)
    });
    s.clause("color.background-stays");
    s.case("background/next-page", "A background shows between the next page's marks", |d| {
        between_marks(d.needs("background/between-marks").special("background rgb 1 1 0.8"), CREAM);
        between_marks(d.page(), CREAM)
    });
    s.clause("color.skipped-pages");
    s.case(
        "background/skipped-page",
        "A background set on a skipped page holds on the next",
        |d| {
            d.needs("background/next-page")
                .needs("skip/font")
                .with(|sample| sample.first_page = Some(2));
            between_marks(d.special("background rgb 1 1 0.8").block(5, 5).page(), CREAM)
        },
    );
}
