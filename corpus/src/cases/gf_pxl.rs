//! The two older raster formats.

use dvitrip_driver::font::gf::Style;

use super::Suite;
use super::pk::{shaped, show};
use crate::FontFormat;
use crate::doc::{Doc, pt};
use crate::probe::{Probe, Shape};

fn gf(d: &mut Doc, probe: Probe, style: impl FnOnce(&mut Style)) -> &mut Doc {
    show(d.reads(FontFormat::Gf).needs("gf/plain"), &probe.with(|f| style(&mut f.gf)))
}

fn pxl(d: &mut Doc) -> &mut Doc {
    d.reads(FontFormat::Pxl).needs("pxl/plain")
}

pub(super) fn add(s: &mut Suite) {
    let plain = || shaped(Shape::Spelled);
    let shifted =
        || shaped(Shape::Spelled).char(b'B', |c| c.shift(-30, 40)).char(b'C', |c| c.shift(9, -25));
    s.clause("gf.structure");
    s.case("gf/plain", "A GF font is read", move |d| gf(d, plain(), |_| {}));
    s.case("gf/specials", "Specials and no_op stand before and inside characters", move |d| {
        gf(d, plain(), |style| style.specials = true)
    });
    s.clause("gf.boc");
    s.case("gf/long-forms", "boc and char_loc stand for their short forms", move |d| {
        gf(d, plain(), |style| style.long_forms = true)
    });
    s.clause("gf.paint");
    for width in 1..=3 {
        s.case(
            format!("gf/paint{width}"),
            format!("paint{width} and skip{width} are read"),
            move |d| gf(d, shaped(Shape::Parted(5)), |style| style.width = width),
        );
    }
    s.case("gf/white-first", "new_row starts a row after some white pixels", |d| {
        gf(d, shaped(Shape::Turned), |_| {})
    });
    s.case("gf/long-runs", "Runs of every length to 300 are painted", |d| {
        gf(d.needs("gf/long-forms"), shaped(Shape::Stairs(300)), |_| {})
    });
    s.case("gf/blank-rows", "skip passes over 280 blank rows", |d| {
        gf(d.needs("gf/long-forms"), shaped(Shape::Parted(280)), |_| {})
    });
    s.clause("gf.boc");
    s.case("gf/loose-bounds", "A character's bounds are wider than its ink", move |d| {
        gf(d, plain(), |style| style.margin = 12)
    });
    s.case("gf/offsets", "Bounds may be negative", move |d| gf(d, shifted(), |_| {}));
    s.clause("gf.char-loc");
    s.case("gf/widths", "Blank glyphs and negative escapements keep their widths", |d| {
        let font = shaped(Shape::Blank).char(b'C', |c| c.width(-5.0));
        d.reads(FontFormat::Gf).needs("gf/plain").font(&font).right(pt(100)).text("ABCA")
    });
    s.case("gf/high-codes", "Locators name codes up to 255", |d| {
        d.reads(FontFormat::Gf)
            .needs("gf/plain")
            .font(&Probe::new(0).codes([0, 128, 255]))
            .text([255, 0, 128])
    });

    s.clause("pxl.structure").case("pxl/plain", "A PXL font is read", |d| pxl(d).text("ABCD"));
    s.clause("pxl.raster").case(
        "pxl/row-padding",
        "Rows of 31 to 65 pixels are padded to whole words",
        |d| {
            let widths = [31, 32, 33, 63, 64, 65];
            let font = widths.iter().fold(Probe::new(0), |font, &width| {
                font.char(width, |c| c.shape(Shape::Speckled(width.into(), 9)))
            });
            pxl(d).font(&font).grid(3, [100.0, 30.0], widths, Doc::set)
        },
    );
    s.clause("pxl.directory");
    s.case("pxl/offsets", "Offsets have either sign", move |d| show(pxl(d), &shifted()));
    s.case("pxl/first-and-last", "The directory runs from code 0 to code 127", |d| {
        pxl(d).font(&Probe::new(0).codes([0, 127])).text([127, 0, 127])
    });
    s.case("pxl/blank", "A blank glyph at address 0 keeps its width", |d| {
        pxl(d).font(&shaped(Shape::Blank)).text("ABBC")
    });
    s.case("pxl/negative-width", "A width may be negative", move |d| {
        pxl(d).font(&plain().char(b'B', |c| c.width(-3.0))).right(pt(100)).text("ABC")
    });
    s.clause("pxl.magnification").case(
        "pxl/magnified",
        "A font at magstep 2 is found under five times its resolution",
        |d| pxl(d).font_at(&Probe::new(0), pt(14.4)).text("ABCD"),
    );
}
