//! Units, magnification, resolution and the sizes of fonts.

use super::Suite;
use super::commands::MOVES;
use crate::doc::{Doc, pt, px};
use crate::probe::Probe;
use crate::{Demand, Messages};

/// Text, moves both ways and a rule, far enough out for an error of 0.5% to show.
fn spread(d: &mut Doc, reach: i32) -> &mut Doc {
    d.text("AB")
        .at(reach, 30, |d| d.text("CD"))
        .at(20, reach, |d| d.text("EF"))
        .at(40, 60, |d| d.block(reach / 2, 6))
}

pub(super) fn add(s: &mut Suite) {
    s.clause("level0.4.3.1");
    let steps = [
        ("1", 1200),
        ("0", 1000),
        ("half", 1095),
        ("2", 1440),
        ("3", 1728),
        ("4", 2074),
        ("5", 2488),
        ("6", 2986),
        ("7", 3583),
        ("8", 4300),
        ("9", 5160),
    ];
    for (name, scale) in steps {
        s.case(
            format!("size/magstep-{name}"),
            format!("A font is used scaled {scale}"),
            move |d| d.font_at(&Probe::new(0), pt(f64::from(scale) / 100.0)).text("ABCD"),
        );
    }
    s.clause("dvi.font-def");
    s.case("size/between-steps", "A font is used at 13 pt, between the magsteps", |d| {
        d.font_at(&Probe::new(0), pt(13)).text("ABCD")
    });
    s.case("size/reduced", "A 20 pt font is used at 14 pt", |d| {
        d.font_at(&Probe::new(0).with(|f| f.design = 20.0), pt(14)).text("ABCD")
    });
    s.case("size/two-at-once", "One font is used at two sizes", |d| {
        d.text("AB").font_at(&Probe::new(0), pt(20)).text("AB").select(0).text("AB")
    });
    for design in [7.0, 17.28, 100.0] {
        s.case(
            format!("size/design-{design}"),
            format!("A font has the design size {design} pt"),
            move |d| {
                d.needs("pk/extended-large")
                    .down(pt(40))
                    .font(&Probe::new(0).with(|f| f.design = design))
                    .text("ABC")
            },
        );
    }
    s.clause("level0.4.2").case(
        "size/name-rounds",
        "Of two files one dot apart, the nearer is taken",
        |d| {
            let near = 1.5 + 0.8 / f64::from(d.sample.dpi);
            // The farther file holds other glyphs, so that it shows.
            let decoy = Probe::new(9).with(|f| f.name = Probe::new(0).name);
            d.demands(Demand::Bitmaps)
                .demands(Demand::Unshrunk)
                .font_at(&Probe::new(0), pt(10.0 * near))
                .supply(&decoy, 1.5)
                .text("ABCD")
        },
    );
    s.clause("level0.4.3.2");
    for (name, scale, error) in [
        ("above", 1.2, 1.0018),
        ("below", 1.2, 0.9982),
        ("large-above", 4.0, 1.0018),
        ("large-below", 4.0, 0.9982),
    ] {
        s.case(
            format!("size/margin-{name}"),
            format!("A font scaled by {scale} serves, in silence, for {error} times that size"),
            move |d| {
                d.demands(Demand::Bitmaps).contrast(Messages::Silence, |d, off| {
                    let (probe, size) =
                        (Probe::new(0), pt(10.0 * scale * if off { error } else { 1.0 }));
                    d.page().supply(&probe, scale).declare(0, 0, &probe, size).select(0).text("AB")
                })
            },
        );
    }

    s.edition(2, |s| {
        let says = "A font scaled 1095 has only METAFONT's name, which is 329pk at 300 dpi";
        s.case("size/metafont-name", says, |d| {
            let font = Probe::new(0).with(|f| f.has_metafont_name_only = true);
            d.demands(Demand::Bitmaps)
                .needs("size/magstep-half")
                .font_at(&font, pt(10.95))
                .text("AB")
        });
    });

    s.clause("dvi.magnification");
    for (mag, reach) in [(2000, 200), (1095, 350), (1440, 250), (700, 550)] {
        s.case(
            format!("mag/{mag}"),
            format!("mag {mag} scales fonts, moves and rules, but not the origin"),
            move |d| spread(d.mag(mag), reach),
        );
    }
    s.case("mag/with-scaled-font", "mag multiplies a font's own scale", |d| {
        d.mag(1200).font_at(&Probe::new(0), pt(12)).text("ABCD")
    });
    s.case("mag/spacings", "mag scales w, x, y and z", |d| {
        d.mag(2000)
            .each(MOVES, |d, m| d.op((m.op)(Some(d.measure(pt(30))))).op((m.op)(None)).mark())
    });

    s.clause("dvi.units");
    let units = [
        ("groff", "1/57816 in, as grodvi writes", 254_000, 57_816),
        ("micrometre", "a micrometre", 10, 1),
        ("tenth-micrometre", "10^-7 m", 1, 1),
        ("milli-bp", "a thousandth of a big point", 254_000, 72_000),
        ("two-sp", "two scaled points", 50_800_000, 473_628_672),
        ("half-sp", "half a scaled point", 25_400_000, 947_257_344),
        ("large-terms", "a fraction with terms near 2^31", 2_000_000_011, 2_147_483_647),
    ];
    for (name, unit, num, den) in units {
        s.case(format!("units/{name}"), format!("The unit is {unit}"), move |d| {
            spread(d.units(num, den), 400)
        });
    }
    s.case("units/with-mag", "Other units and mag combine", |d| {
        spread(d.units(254_000, 57_816).mag(1440), 250)
    });
    s.case("units/pixel", "The unit is one pixel, so that each move of every size is exact", |d| {
        d.needs("put/then-set")
            .units_per_pixel(1)
            .font(&Probe::new(0).with(|f| f.design = 42.0 * 72.27 / 300.0));
        d.grid(3, [150.0, 150.0], MOVES, |d, m| {
            d.each(1..=4, |d, size| d.wide(size, (m.op)(Some(d.measure(px(45))))).put(b'A'))
        })
    });
    s.case("units/other-resolution", "The same page comes out at another resolution", |d| {
        spread(d.with(|sample| sample.dpi = if sample.dpi == 600 { 300 } else { 600 }), 400)
    });
}
