//! Every form of PK packet.

use dvitrip_driver::font::pk::{Form, Packing, Repeats, Style};

use super::Suite;
use crate::FontFormat;
use crate::doc::Doc;
use crate::probe::{Probe, Shape};

/// A font in which B has this shape.
pub(super) fn shaped(shape: Shape) -> Probe {
    Probe::new(0).codes(*b"ABC").char(b'B', |c| c.shape(shape))
}

/// Shows B by itself, with room all round, between the packets before and after it.
pub(super) fn show<'a>(d: &'a mut Doc, probe: &Probe) -> &'a mut Doc {
    d.font(probe).text("A").at(150, 300, |d| d.text("B")).text("C")
}

fn pk(d: &mut Doc, probe: Probe, style: impl FnOnce(&mut Style)) -> &mut Doc {
    show(d.reads(FontFormat::Pk).needs("glyph/overhang"), &probe.with(|f| style(&mut f.pk)))
}

pub(super) fn add(s: &mut Suite) {
    let plain = || shaped(Shape::Spelled);
    s.clause("pk.run-counts");
    s.case("pk/white-first", "A glyph's first run may be white", |d| {
        pk(d, shaped(Shape::Turned), |_| {})
    });
    s.case("pk/one-pixel", "A glyph may be a single pixel", |d| {
        pk(d, shaped(Shape::Solid(1, 1)), |_| {})
    });
    s.case("pk/all-black", "One run may fill many rows", |d| {
        pk(d, shaped(Shape::Solid(9, 7)), |_| {})
    });
    s.case("pk/white-rows", "A white run may span whole rows", |d| {
        pk(d, shaped(Shape::Parted(3)), |_| {})
    });
    for (nybbles, side) in [(3, 16), (5, 50), (7, 100)] {
        s.case(
            format!("pk/count-of-{nybbles}-nybbles"),
            format!("A run of {} pixels takes {nybbles} nybbles", side * side),
            move |d| pk(d, shaped(Shape::Solid(side, side)), |_| {}),
        );
    }
    s.case("pk/widths", "Glyphs of every width from 1 to 34 pixels are unpacked", |d| {
        let font = (1..=34).fold(Probe::new(0), |font, width| {
            font.char(64 + width, |c| c.shape(Shape::Speckled(width.into(), 9)))
        });
        d.reads(FontFormat::Pk).font(&font).grid(8, [50.0, 30.0], 65..=98, Doc::set)
    });

    s.clause("pk.bitmap");
    for (name, width) in [("bytes", 24), ("odd", 13)] {
        s.case(
            format!("pk/bitmap-{name}"),
            format!("A glyph {width} pixels wide is stored bit by bit"),
            move |d| {
                pk(d.needs("pk/bitmap-bytes"), shaped(Shape::Speckled(width, 11)), |style| {
                    style.packing = Packing::Bitmap
                })
            },
        );
    }
    s.edition(2, |s| {
        // A decoder may keep a row in one machine word, or pad it to whole words.
        let rows: [(_, _, &[u8]); 3] = [
            ("around-32", "Glyphs 31 to 33 pixels wide are", &[31, 32, 33]),
            ("42", "A glyph 42 pixels wide is", &[42]),
            ("around-64", "Glyphs 63 to 65 pixels wide are", &[63, 64, 65]),
        ];
        for (name, glyphs, widths) in rows {
            s.case(format!("pk/bitmap-{name}"), format!("{glyphs} stored bit by bit"), move |d| {
                let letters = || (b'A'..).zip(widths);
                let font = letters().fold(Probe::new(0).codes([]), |font, (code, &width)| {
                    font.char(code, |c| c.shape(Shape::Speckled(width.into(), 11)))
                });
                d.reads(FontFormat::Pk).needs("glyph/overhang").needs("pk/bitmap-odd");
                d.font(&font.with(|f| f.pk.packing = Packing::Bitmap)).grid(
                    3,
                    [100.0, 0.0],
                    letters(),
                    |d, (code, _)| d.set(code),
                )
            });
        }
    });
    s.clause("pk.packet-length");
    for high in 1..=3 {
        s.case(
            format!("pk/length-above-{}", 256 * high),
            format!("A short packet's length has {high} in the flag byte"),
            move |d| pk(d, shaped(Shape::Speckled(40, 26 * high + 12)), |_| {}),
        );
    }
    s.clause("pk.repeat-counts");
    let repeats = [
        ("once", "The nybble 15 repeats a row once", 10, Repeats::Short),
        (
            "spelled-once",
            "The nybble 14 with the number 1 repeats a row once",
            10,
            Repeats::Spelled,
        ),
        ("several", "The nybble 14 repeats a row several times", 25, Repeats::Short),
        ("two-nybbles", "A repeat count takes two nybbles", 100, Repeats::Short),
    ];
    for (name, says, height, repeats) in repeats {
        s.case(format!("pk/repeat-{name}"), says, move |d| {
            pk(d, shaped(Shape::Sized(21, height)), |style| style.repeats = repeats)
        });
    }
    s.case(
        "pk/repeat-white-first",
        "A repeat count stands before a first run that is white",
        |d| {
            pk(
                d.needs("pk/repeat-several").needs("pk/white-first"),
                shaped(Shape::Turned),
                |style| style.repeats = Repeats::Short,
            )
        },
    );

    s.clause("pk.offsets");
    let shifts = [
        ("right", 20, 0),
        ("left", -30, 0),
        ("raised", 0, -25),
        ("hanging", 0, 9),
        ("below", 0, 40),
        ("extremes", 128, 100),
    ];
    for (name, right, down) in shifts {
        s.case(
            format!("pk/offset-{name}"),
            format!("A glyph lies {right} px right of and {down} px below its usual place"),
            move |d| pk(d, plain().char(b'B', |c| c.shift(right, down)), |_| {}),
        );
    }

    s.clause("pk.forms");
    s.case("pk/extended", "A packet has the extended short form", move |d| {
        pk(d, plain(), |style| style.form = Form::Extended)
    });
    s.case("pk/long", "A packet has the long form", move |d| {
        pk(d, plain(), |style| style.form = Form::Long)
    });
    s.case("pk/short-large", "The short form's width, height and escapement may exceed 127", |d| {
        let size = d.pixels_per_point() * 10.0;
        let font = shaped(Shape::Sized(255, 200))
            .char(b'B', |c| c.shift(0, 100).width((200.0 / size).min(15.0)));
        d.reads(FontFormat::Pk)
            .font(&font.with(|f| f.pk.repeats = Repeats::Short))
            .needs("pk/repeat-two-nybbles")
            .needs("pk/offset-below")
            .at(0, 200, |d| d.text("ABC"))
    });
    s.case("pk/extended-large", "The extended form holds a glyph of 300 by 280 pixels", |d| {
        pk(d.needs("pk/extended"), shaped(Shape::Sized(300, 280)), |_| {})
    });
    s.case("pk/long-bitmap", "The long form holds a glyph bit by bit", move |d| {
        pk(d.needs("pk/long").needs("pk/bitmap-odd"), plain(), |style| {
            (style.form, style.packing) = (Form::Long, Packing::Bitmap)
        })
    });
    s.clause("pk.repeat-counts").case("pk/repeat-many", "A row is repeated 299 times", |d| {
        pk(
            d.needs("pk/repeat-several").needs("pk/extended-large"),
            shaped(Shape::Sized(21, 1500)),
            |style| style.repeats = Repeats::Short,
        )
    });
    s.clause("pk.packet-length").case(
        "pk/length-above-65536",
        "An extended packet's length has 1 in the flag byte",
        |d| pk(d.needs("pk/extended-large"), shaped(Shape::Speckled(600, 500)), |_| {}),
    );

    s.clause("pk.offsets");
    for (name, form) in [("extended", Form::Extended), ("long", Form::Long)] {
        s.case(
            format!("pk/offset-{name}"),
            format!("Offsets in the {name} form have either sign"),
            move |d| {
                let font =
                    plain().char(b'B', |c| c.shift(140, 160)).char(b'D', |c| c.shift(-140, -160));
                pk(d.needs(&format!("pk/{name}")), font, |style| style.form = form).at(
                    300,
                    300,
                    |d| d.text("D"),
                )
            },
        );
    }

    s.clause("pk.run-counts");
    for dyn_f in 0..=13 {
        s.case(
            format!("pk/dyn-f-{dyn_f}"),
            format!("Runs of every length to 220 are packed with dyn_f {dyn_f}"),
            move |d| {
                d.needs("pk/short-large")
                    .needs("pk/offset-below")
                    .needs("pk/length-above-256")
                    .needs("pk/length-above-512")
                    .needs("pk/count-of-3-nybbles");
                pk(d, shaped(Shape::Stairs(220)).char(b'B', |c| c.shift(0, 100)), |style| {
                    style.packing = Packing::Runs(dyn_f)
                })
            },
        );
    }

    s.clause("pk.commands");
    for (name, command) in
        [("xxx1", 240), ("xxx2", 241), ("xxx3", 242), ("xxx4", 243), ("yyy", 244), ("no-op", 246)]
    {
        s.case(
            format!("pk/{name}"),
            format!("pk_{} stands between packets", name.replace('-', "_")),
            move |d| pk(d, plain(), |style| style.between = vec![command]),
        );
    }
    s.clause("pk.preamble").case(
        "pk/comment",
        "The preamble has a comment of 255 bytes",
        move |d| pk(d, plain(), |style| style.comment = vec![b'x'; 255]),
    );
    s.clause("pk.structure").case("pk/descending", "Packets come in descending order", move |d| {
        pk(d, plain(), |style| style.descending = true)
    });
}
