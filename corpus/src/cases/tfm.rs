//! Metrics, and the exact scaling of widths.

use dvitrip_driver::dvi::Op;
use dvitrip_driver::font::tfm::{Tag, Tfm};
use dvitrip_driver::{FixWord, Units};

use super::Suite;
use crate::FontFormat;
use crate::doc::{Doc, pt, units};
use crate::probe::{Probe, Shape};

fn adjusted(d: &mut Doc, adjust: fn(&mut Tfm)) -> &mut Doc {
    d.reads(FontFormat::Tfm)
        .font(&Probe::new(0).with(|f| f.adjust = adjust))
        .text("ABACD")
        .gap()
        .text("E")
}

fn tag(tfm: &mut Tfm, code: u8, tag: Tag) {
    tfm.characters.entry(code).or_default().tag = tag;
}

/// Sets a blank glyph of the width `word` many times, each time moving back by `exact`, which is
/// what TeX makes of it at `size`. Any other result adds up until it shows.
fn accumulate(
    d: &mut Doc,
    per_pixel: i32,
    size: i32,
    word: i32,
    exact: i32,
    count: usize,
) -> &mut Doc {
    d.units_per_pixel(per_pixel).needs("glyph/blank").needs("pk/long");
    let points =
        |units: i32| f64::from(units) / f64::from(per_pixel) * 72.27 / f64::from(d.sample.dpi);
    // The design size of a font stays below 2048 pt; the rest is magnification.
    let scale = (points(size) / 2000.0).ceil();
    let blank = Probe::new(1)
        .codes([])
        .char(b'B', |c| c.shape(Shape::Blank).width(FixWord(word).to_f64()))
        .with(|f| f.design = points(size) / scale);
    let plain = Probe::new(0).with(|f| f.design = points(42 * per_pixel));
    d.font(&plain).right(pt(100)).mark().font_at(&blank, units(size));
    d.times(count, |d| {
        if word < 0 {
            d.op(Op::Right(Units(-exact))).text("B")
        } else {
            d.text("B").op(Op::Right(Units(-exact)))
        }
    });
    d.select(0).right(pt(100)).mark()
}

pub(super) fn add(s: &mut Suite) {
    s.clause("tfm.fix-word");
    s.case("tfm/widest", "A width may be nearly 16 times the font's size", |d| {
        d.needs("pk/extended")
            .font(&Probe::new(0).char(b'B', |c| c.width(15.9)))
            .text("AB")
            .gap()
            .text("C")
    });
    s.case("tfm/most-negative", "A width may be nearly -16 times the font's size", |d| {
        d.needs("glyph/negative-width")
            .font(&Probe::new(0).char(b'B', |c| c.width(-15.9)))
            .right(pt(250))
            .text("AB")
            .gap()
            .text("C")
    });
    s.clause("tfm.char-info").case("tfm/255-widths", "A font has 255 distinct widths", |d| {
        let font = (0..255).fold(Probe::new(0).codes([]), |font, code| {
            font.char(code, |c| c.width(0.7 + f64::from(u32::from(code) * 37 % 255) / 200.0))
        });
        d.needs("code/all")
            .font(&font)
            .grid(8, [55.0, 18.0], 0..255, |d, code| d.set(code).gap().text("A"))
    });
    s.clause("tfm.header");
    s.case("tfm/header-18", "A header has the usual 18 words", |d| {
        adjusted(d, |tfm| tfm.header = vec![[0; 4]; 16])
    });
    s.case("tfm/header-300", "A header has 300 words", |d| {
        adjusted(d, |tfm| tfm.header = vec![[0; 4]; 298])
    });
    s.edition(2, |s| {
        s.case("tfm/header-2", "A header has only the checksum and the design size", |d| {
            adjusted(d, |tfm| tfm.header.clear())
        });
        s.clause("tfm.lengths");
        for (end, spares, text) in [("first", [false, true], "AB"), ("last", [true, false], "ZB")] {
            let says = format!("A font's {end} character is used");
            s.case(format!("tfm/{end}-character"), says, move |d| {
                d.font(&Probe::new(0).with(|f| f.spares = spares)).text(text)
            });
        }
    });
    s.clause("tfm.lengths").case("tfm/large-file", "A file has 20,000 words", |d| {
        adjusted(d, |tfm| tfm.kerns = vec![FixWord(1 << 20); 20_000])
    });
    s.case("tfm/one-character", "A font's first character is also its last", |d| {
        let font = Probe::new(0).codes(*b"A").with(|f| f.spares = [false; 2]);
        d.reads(FontFormat::Tfm).font(&font).text("AAA")
    });
    s.clause("tfm.dimensions").case(
        "tfm/other-dimensions",
        "Height, depth and italic correction move nothing",
        |d| {
            adjusted(d, |tfm| {
                for (c, n) in tfm.characters.values_mut().zip((1..=13).cycle()) {
                    (c.height, c.depth, c.italic) =
                        (FixWord(n << 18), FixWord(n << 17), FixWord(n << 19));
                }
            })
        },
    );
    s.clause("tfm.lig-kern").case(
        "tfm/ligatures",
        "The ligature of A and B, and the kern between A and C, are not applied",
        |d| {
            adjusted(d, |tfm| {
                (tfm.lig_kern, tfm.kerns) =
                    (vec![[0, b'B', 0, b'Z'], [128, b'C', 128, 0]], vec![FixWord(2 << 20)]);
                tag(tfm, b'A', Tag::LigKern(0));
            })
        },
    );
    s.clause("tfm.char-list").case(
        "tfm/larger",
        "A character with a larger form is set as itself",
        |d| adjusted(d, |tfm| tag(tfm, b'A', Tag::Larger(b'Z'))),
    );
    s.clause("tfm.extensible").case(
        "tfm/extensible",
        "An extensible character is set as itself",
        |d| {
            adjusted(d, |tfm| {
                tfm.extensible = vec![*b"WXYZ"];
                tag(tfm, b'A', Tag::Extensible(0));
            })
        },
    );
    s.clause("tfm.parameters");
    s.case("tfm/no-parameters", "A font has no parameters", |d| {
        adjusted(d, |tfm| tfm.parameters.clear())
    });
    s.case("tfm/22-parameters", "A font has 22 parameters, as mathematical symbols do", |d| {
        adjusted(d, |tfm| tfm.parameters.resize(22, FixWord(1 << 19)))
    });

    // Each exact value is worked by hand from section 571 of TeX: The Program.
    s.clause("tfm.scaling");
    // 42 * 0.7375 = 30.975
    s.case("tfm/scale-down", "A width of 30.98 units is 30, where one unit is a pixel", |d| {
        accumulate(d, 1, 42, 773_325, 30, 20)
    });
    s.case(
        "tfm/scale-negative",
        "A width of -30.02 units is -31, where one unit is a pixel",
        |d| accumulate(d.needs("glyph/negative-width"), 1, 42, -749_482, -31, 20),
    );
    // 8,000,000 * 65,791 / 2^20 = 501,945.5, of which the last byte gives 1945.5.
    s.case("tfm/scale-low-byte", "Every byte of a width counts", |d| {
        accumulate(d.needs("tfm/scale-down"), 1000, 8_000_000, 0x1_00ff, 501_945, 40)
    });
    // 2^25 + 7 is halved three times, which loses the 7. Without that, a quarter would be 2^23 + 1.
    s.case(
        "tfm/scale-large",
        "From 2^23 units, a size loses its low bits before it is multiplied",
        |d| accumulate(d.needs("tfm/scale-down"), 2000, (1 << 25) + 7, 1 << 18, 1 << 23, 16_000),
    );
    s.case(
        "tfm/scale-large-negative",
        "A negative width at such a size loses the same bits",
        |d| {
            accumulate(
                d.needs("tfm/scale-large").needs("tfm/scale-negative"),
                2000,
                (1 << 25) + 7,
                -1 << 18,
                -1 << 23,
                8000,
            )
        },
    );
}
