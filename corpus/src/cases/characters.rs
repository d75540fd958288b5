//! Character codes, unusual glyphs, large glyphs and crowded pages.

use super::Suite;
use super::pk::{shaped, show};
use crate::Demand;
use crate::doc::{Doc, pt};
use crate::probe::{Probe, Shape};

/// A glyph of this many points, in a font large enough for an outline to hold it.
fn large(d: &mut Doc, [width, height]: [f64; 2], x: i32, y: i32) -> &mut Doc {
    let [width, height] = [width, height].map(|side| (side * d.pixels_per_point()) as u32);
    let font = Probe::new(1)
        .codes([])
        .char(b'B', |c| c.shape(Shape::Sized(width, height)))
        .with(|f| f.design = 40.0);
    d.needs("pk/extended-large").at(0, 0, |d| d.text("A")).font(&font).at(x, y, |d| d.text("B"))
}

/// These come early, since many cases have a glyph that is wider than its escapement.
pub(super) fn add_overlaps(s: &mut Suite) {
    s.clause("level0.2.2.4");
    s.case("glyph/overhang", "A glyph wider than its escapement is drawn whole", |d| {
        d.font(&shaped(Shape::Sized(100, 10))).text("AB").down(pt(20)).text("C")
    });
    s.case("glyph/overprinted", "Glyphs add ink where they overlap", |d| {
        d.put(b'A').right(pt(1)).down(pt(1)).put(b'B').right(pt(-2)).down(pt(-2)).put(b'C')
    });
}

pub(super) fn add(s: &mut Suite) {
    s.clause("level0.2.2.1");
    let groups: [(_, _, Vec<u8>); 7] = [
        ("0", "Code 0 is a character", vec![0]),
        ("controls", "Codes 1 to 31 are characters, not controls", (1..32).collect()),
        ("32", "Code 32 is a character, not a space", vec![32]),
        (
            "punctuation",
            "Codes that PostScript and XML reserve are characters",
            b"()\\%<>&\"'#".to_vec(),
        ),
        ("127", "Code 127 is a character", vec![127]),
        ("high-controls", "Codes 128 to 160 are characters, not controls", (128..=160).collect()),
        ("173", "Code 173 is a character, not a soft hyphen", vec![173]),
    ];
    for (name, says, codes) in groups.clone() {
        s.case(format!("code/{name}"), says, move |d| {
            d.font(&Probe::new(0).codes(codes.iter().copied().chain(*b"AB"))).grid(
                8,
                [50.0, 20.0],
                codes.clone(),
                |d, code| d.text([b'A', code, b'B']),
            )
        });
    }
    s.case("code/all", "A font has all 256 characters", move |d| {
        d.each(&groups, |d, (name, ..)| d.needs(&format!("code/{name}")))
            .font(&Probe::new(0).codes(0..=255))
            .grid(16, [20.0, 20.0], 0..=255, Doc::set)
    });
    s.case("code/high-only", "A font's only characters are 254 and 255", |d| {
        d.font(&Probe::new(0).codes([254, 255])).text([255, 254, 255])
    });
    s.case("code/sparse", "A font has wide gaps between its codes", |d| {
        d.font(&Probe::new(0).codes([33, 100, 250])).text([250, 33, 100])
    });

    s.clause("level0.2.2.4");
    let unusual = |shape, width| shaped(shape).char(b'B', |c| c.width(width));
    s.case("glyph/blank", "A blank glyph still has its width", move |d| {
        d.font(&unusual(Shape::Blank, 2.5)).text("ABC")
    });
    s.case("glyph/blank-first", "A blank glyph may be the first that a font prints", move |d| {
        d.needs("glyph/blank").font(&unusual(Shape::Blank, 2.5)).text("BBA")
    });
    s.case("glyph/blank-no-width", "A blank glyph may have no width", move |d| {
        d.needs("glyph/blank").font(&unusual(Shape::Blank, 0.0)).text("ABBC")
    });
    s.case("glyph/no-width", "A glyph of no width is drawn, and moves nothing", move |d| {
        d.font(&unusual(Shape::Spelled, 0.0)).text("AB").down(pt(20)).text("C")
    });
    s.case("glyph/negative-width", "A negative escapement moves left", move |d| {
        d.needs("pk/long").font(&unusual(Shape::Spelled, -3.0)).right(pt(100)).text("ABBC")
    });

    s.clause("level0.2.2.2");
    s.case("glyph/outside-box", "A glyph lies wholly outside its TFM box", |d| {
        show(d, &shaped(Shape::Spelled).char(b'B', |c| c.shift(-100, 110)))
    });
    s.case(
        "glyph/100pt-then-text",
        "Text after a glyph of 100 pt stands at that glyph's width",
        |d| {
            let side = (100.0 * d.pixels_per_point()) as u32;
            let font = shaped(Shape::Sized(side, side)).char(b'B', |c| c.width(11.0).shift(5, 0));
            d.needs("pk/extended-large").font(&font).down(pt(120)).text("ABCBA")
        },
    );
    s.case("glyph/560pt-wide", "A glyph is 560 pt wide", |d| large(d, [560.0, 20.0], -47, 100));
    s.case("glyph/600pt-wide", "A glyph is 600 pt wide", |d| {
        large(d.needs("glyph/560pt-wide").demands(Demand::FullWidth), [600.0, 20.0], -65, 100)
    });
    s.case("glyph/750pt-high", "A glyph is 750 pt high", |d| large(d, [20.0, 750.0], 100, 700));
    s.case("glyph/large-area", "A glyph is 300 pt wide and 400 pt high", |d| {
        large(d, [300.0, 400.0], 50, 500)
    });

    s.clause("level0.2.2.3");
    let crowded = |id, codes: std::ops::RangeInclusive<u8>| {
        Probe::new(id).codes(codes).with(|f| {
            f.design = 6.0;
            f.chars.values_mut().for_each(|c| _ = c.width(0.7227));
        })
    };
    s.case("page/20000-characters", "A page has 20,000 characters", move |d| {
        d.font(&crowded(0, 65..=90)).right(pt(-30)).grid(1, [0.0, 4.0], 0..175_usize, |d, row| {
            d.times(115.min(20_000 - (115 * row).min(20_000)), Doc::mark)
        })
    });
    s.case(
        "page/3000-distinct",
        "A page has 3072 distinct characters, from twelve fonts",
        move |d| {
            d.needs("code/all").grid(1, [0.0, 30.0], 0..12, |d, id| {
                d.font(&crowded(id, 0..=255))
                    .grid(1, [0.0, 7.0], 0..4, |d, row| d.each(0..64, |d, n| d.set(row * 64 + n)))
            })
        },
    );
}
