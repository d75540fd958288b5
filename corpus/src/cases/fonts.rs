//! Font definitions, font numbers, many fonts and missing fonts.

use std::collections::BTreeMap;

use dvitrip_driver::dvi::Op;
use dvitrip_driver::font::FontRole;

use super::{Suite, slug};
use crate::doc::{Doc, pt};
use crate::figure::frame;
use crate::probe::{Probe, Supply};
use crate::{Demand, FigureCheck, FontFormat, Fonts, Messages, Refusal};

pub(super) fn small(id: u8) -> Probe {
    Probe::new(id).codes(b'A'..=b'C')
}

/// Two fonts that a careless table would confuse, used in turn.
fn pair(d: &mut Doc, first: i32, second: i32) -> &mut Doc {
    d.page()
        .define(first, &small(1))
        .define(second, &small(2))
        .times(2, |d| d.select(first).text("AB").select(second).text("AB"))
}

/// Text before and after a line in font 1, on which a driver may put what it likes.
pub(super) fn around(d: &mut Doc, define: impl Fn(&mut Doc) -> &mut Doc) -> &mut Doc {
    define(d.text("AB"))
        .at(0, 100, |d| {
            d.select(1).text("ABC").sees(FigureCheck::Anything(frame(-500, -700, 3000, 500)))
        })
        .select(0)
        .text("CD")
}

/// Defines font 1 in the area `./sub/`, and puts its files in these folders in every format.
fn define_in_area<'a>(d: &'a mut Doc, folders: &[&str]) -> &'a mut Doc {
    let (mut fonts, mut files) = (Fonts::default(), BTreeMap::new());
    fonts.install(&small(1), d.sample.dpi, 1.0);
    for format in FontFormat::with_role(FontRole::Bitmaps) {
        for factor in [1.0, FontFormat::MAGNIFICATION_PER_DPI] {
            files.extend(fonts.files(true, Some(format), factor).expect("the font is plain"));
        }
    }
    for folder in folders {
        let placed = files.iter().map(|(name, bytes)| (format!("{folder}/{name}"), bytes.clone()));
        d.sample.beside.extend(placed);
    }
    d.define(1, &small(1).with(|f| f.area = "./sub/"))
}

pub(super) fn add(s: &mut Suite) {
    s.clause("level0.2.7.1");
    for (first, second) in [(31, 63), (0, 64), (0, 128), (127, 255)] {
        s.case(
            format!("font/number-{second}"),
            format!("Font {second} is not font {first}"),
            move |d| pair(d, first, second),
        );
    }
    s.case("font/number-in-wide-forms", "Font 200 is the same font at every operand size", |d| {
        d.needs("font/number-128")
            .text("A")
            .define(200, &small(1))
            .each(1..=4, |d, size| d.wide(size, Op::Font(200)).text("A").select(0).text("B"))
    });
    s.clause("dvi.font-number");
    for (first, second) in [
        (0, 256),
        (255, 65_535),
        (0, 65_536),
        (4464, 70_000),
        (65_535, 16_777_215),
        (0, 16_777_216),
        (0, i32::MAX),
        (5, -5),
        (255, -1),
    ] {
        s.case(
            format!("font/number-{}", slug(second)),
            format!("Font {second} is not font {first}"),
            move |d| pair(d, first, second),
        );
    }

    s.clause("dvi.font-select");
    s.case("font/def-does-not-select", "Defining a font leaves the current one selected", |d| {
        d.mark().define(1, &small(1)).mark()
    });
    s.case("font/selected-again", "Selecting the current font again changes nothing", |d| {
        d.mark().select(0).mark().select(0).select(0).mark()
    });
    s.case("font/per-page", "Each page selects its own font", |d| {
        d.text("A").font(&small(1)).text("A").page().select(0).text("A").page().select(1).text("A")
    });
    s.case("font/own-widths", "Each font has its own widths", |d| {
        d.text("AA").font(&small(1).char(b'A', |c| c.width(3.0))).text("AA").select(0).text("AA")
    });
    s.clause("dvi.font-def");
    s.case("font/one-file-two-numbers", "Two numbers may name the same font", |d| {
        d.text("AB").font(&Probe::new(0)).text("BC").select(0).text("D")
    });
    s.case("font/used-later", "A font defined on one page is first used on the next", |d| {
        d.text("A").define(1, &small(1)).page().select(1).text("AB")
    });
    s.case("font/long-name", "A font's name has 40 characters", |d| {
        d.font(&small(1).with(|f| f.name = "trip".repeat(10))).text("AB")
    });
    s.case("font/similar-names", "Fonts whose names start alike stay apart", |d| {
        d.each([(1, "tripprefix"), (2, "tripprefix1"), (3, "tripprefix-10")], |d, (id, name)| {
            d.font(&small(id).with(|f| f.name = name.into())).text("AB")
        })
    });
    s.clause("dvi.checksum");
    s.case("font/checksum-high", "A checksum may have its top bit set", |d| {
        d.font(&small(0).with(|f| f.checksum = 0xfedc_ba98)).text("AB")
    });
    for (name, stated, says) in [
        ("zero", 0, "A checksum of zero matches any font"),
        ("wrong", 99, "A font with another checksum is still used"),
    ] {
        s.case(format!("font/checksum-{name}"), says, move |d| {
            d.with(|sample| sample.defect = (stated != 0).then_some(Refusal::WrongChecksum))
                .page()
                .supply(&small(0), 1.0)
                .declare(0, 0, &small(0).with(|f| f.checksum = stated), pt(10))
                .select(0)
                .text("AB")
        });
    }
    s.clause("level0.4.1").case(
        "font/pk-from-folder",
        "The glyphs of a PK font come from the folder given at run time",
        |d| d.reads(FontFormat::Pk).font(&Probe::new(77)).text("ABCDEFGH"),
    );

    s.clause("level0.2.7.2");
    s.case(
        "font/64-over-pages",
        "64 fonts are used, eight to a page, and then the first again",
        |d| {
            d.each(0..8, |d, page| {
                d.page().grid(1, [0.0, 20.0], 0..8, |d, n| d.font(&small(page * 8 + n)).text("AB"))
            })
            .page()
            .select(0)
            .text("ABC")
        },
    );
    s.case("font/64-on-a-page", "64 fonts are used on one page", |d| {
        d.needs("font/64-over-pages")
            .grid(8, [50.0, 20.0], 0..64, |d, id| d.font(&small(id)).text("AB"))
    });

    s.clause("level0.4.4");
    let lacking = |supply, cause: bool| {
        small(1).with(|f| f.supply = if cause { supply } else { Supply::All })
    };
    s.case("missing/goes-on", "Text after a font that does not exist is still printed", move |d| {
        around(d, |d| d.define(1, &lacking(Supply::Nothing, true)))
    });
    s.case("missing/warns", "A font that does not exist draws a warning", move |d| {
        d.demands(Demand::OpenFonts)
            .needs("missing/goes-on")
            .contrast(Messages::Warning, |d, cause| {
                around(d, |d| d.define(1, &lacking(Supply::Nothing, cause)))
            })
    });
    s.case("missing/next-page", "The pages after a missing font are still printed", move |d| {
        around(d.needs("missing/goes-on"), |d| d.define(1, &lacking(Supply::Nothing, true)))
            .page()
            .text("EF")
    });
    s.case(
        "missing/never-used",
        "A missing font that is defined but never selected does no harm",
        move |d| {
            d.needs("missing/goes-on")
                .text("A")
                .define(1, &lacking(Supply::Nothing, true))
                .text("B")
        },
    );
    s.case(
        "missing/glyphs",
        "A font with metrics but no glyphs draws a warning, and the rest is printed",
        move |d| {
            d.demands(Demand::Bitmaps)
                .demands(Demand::OpenFonts)
                .contrast(Messages::Warning, |d, cause| {
                    around(d, |d| d.define(1, &lacking(Supply::MetricsOnly, cause)))
                })
        },
    );
    s.case(
        "missing/size",
        "A font that exists only at another size draws a warning, and the rest is printed",
        |d| {
            d.demands(Demand::OpenFonts).with(|sample| sample.defect = Some(Refusal::MissingFont));
            d.demands(Demand::Bitmaps).needs("missing/glyphs").contrast(
                Messages::Warning,
                |d, cause| {
                    around(d, |d| {
                        d.supply(&small(1), if cause { 1.0 } else { 1.7 }).declare(
                            0,
                            1,
                            &small(1),
                            pt(17),
                        )
                    })
                },
            )
        },
    );

    s.edition(2, |s| {
        s.clause("dvi.font-def");
        s.case("font/area-bytes", "The bytes of a font's area are not taken for commands", |d| {
            // The first font has a glyph for each of those bytes. The second is also where a driver
            // that ignores areas would look.
            d.needs("missing/never-used").font(&Probe::new(0).codes(b'.'..=b'z')).text("A");
            define_in_area(d.supply(&small(1), 1.0), &["sub"]).text("B")
        });
        s.clause("dvi.font-area").case(
            "font/area",
            "A font is found in the area that it names",
            |d| {
                d.demands(Demand::Unshrunk).needs("font/area-bytes");
                define_in_area(d.page(), &["sub", "fonts/sub"]).select(1).text("AB")
            },
        );
    });
}
