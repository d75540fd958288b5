//! Omega's metrics and virtual fonts.

use dvitrip_driver::dvi::Op;

use super::{Suite, em, shapes};
use crate::doc::{Doc, pt};
use crate::probe::{CidEncoding, CidMapping, Form, Probe, hiragana};

const A: Op = Op::Set(65);
const B: Op = Op::Set(66);
/// Greek alpha, and a code that ends in the same byte.
const ALPHA: i32 = 0x3b1;
const LIKE_ALPHA: i32 = 0x4b1;

fn over_plain(form: Form) -> Probe {
    Probe::wide_over(100, form, Probe::new(1))
}

/// A virtual font whose alpha is an A, and twice as wide.
fn greek(form: Form) -> Probe {
    over_plain(form).sets(ALPHA, 2.0, [A])
}

/// Sets these codes, and then a character of an ordinary font to show where that leaves the position.
fn set<'a>(d: &'a mut Doc, font: &Probe, codes: &[i32]) -> &'a mut Doc {
    d.font(font).codes(codes.iter().copied()).font(&Probe::new(0)).text("Z")
}

fn virtual_font(d: &mut Doc) -> &mut Doc {
    d.needs("omega/ofm").needs("omega/ovf").needs("omega/set2")
}

pub(super) fn add(s: &mut Suite) {
    s.clause("omega.ofm").case(
        "omega/ofm",
        "An OFM file of level 0 gives the widths of a font that has no TFM file",
        |d| set(d, &Probe::new(1).wide(Form::Ofm0), &[65, 66, 67]),
    );
    s.case("omega/level-1", "One of level 1 does so too", |d| {
        set(d.needs("omega/ofm"), &Probe::new(1).wide(Form::OFM_1), &[65, 66, 67])
    });
    s.clause("omega.ovf").case("omega/ovf", "An OVF file is a virtual font", |d| {
        set(
            d.needs("omega/ofm").needs("vf/remap"),
            &over_plain(Form::Ofm0).sets(86, 2.0, [A]),
            &[86, 86],
        )
    });
    codes(s.clause("omega.codes"));
    entries(s.clause("omega.ofm"));
    packets(s.clause("omega.ovf"));
}

fn codes(s: &mut Suite) {
    s.case("omega/set2", "A code of two bytes is a character of its own", |d| {
        set(virtual_font(d), &greek(Form::Ofm0), &[ALPHA, ALPHA])
    });
    s.case("omega/put2", "put2 sets it and stays", |d| {
        virtual_font(d).font(&greek(Form::Ofm0)).op(Op::Put(ALPHA)).down(pt(20)).codes([ALPHA])
    });
    s.case(
        "omega/same-low-byte",
        "Two codes that end in one byte have their own widths and packets",
        |d| {
            set(
                virtual_font(d),
                &greek(Form::Ofm0).sets(LIKE_ALPHA, 3.5, [B]),
                &[LIKE_ALPHA, ALPHA],
            )
        },
    );
    s.case("omega/short-and-long", "A font may have codes of one byte beside longer ones", |d| {
        set(
            virtual_font(d),
            &greek(Form::Ofm0).sets(ALPHA & 0xff, 3.5, [B]),
            &[ALPHA & 0xff, ALPHA],
        )
    });
    for code in [0x8000, 0xffff] {
        s.case(format!("omega/code-{code}"), format!("A code may be {code}"), move |d| {
            set(
                virtual_font(d),
                &over_plain(Form::Ofm0).sets(code - 1, 1.0, [B]).sets(code, 2.0, [A]),
                &[code],
            )
        });
    }
    s.clause("omega.long-codes").case("omega/set3", "A code may have three bytes", |d| {
        let font = over_plain(Form::Ofm0).sets(0x1_d44e, 2.0, [A]).sets(0x1_d44f, 3.5, [B]);
        set(virtual_font(d), &font, &[0x1_d44f, 0x1_d44e])
    });
}

fn entries(s: &mut Suite) {
    // Five alike, and then a wider one.
    let alike = |form| {
        (0..5).fold(over_plain(form), |font, n| font.sets(ALPHA + n, 2.0, [A])).sets(
            ALPHA + 5,
            3.5,
            [B],
        )
    };
    let later = [ALPHA + 4, ALPHA + 5, ALPHA];
    s.case("omega/widths-300", "A font may have more than 255 widths", move |d| {
        let font = (0..300).fold(over_plain(Form::Ofm0), |font, n| {
            font.sets(ALPHA + n, 1.0 + f64::from(n) / 100.0, [A])
        });
        set(virtual_font(d), &font, &[ALPHA + 290, ALPHA])
    });
    s.case("omega/repeats", "At level 1, one entry may stand for several codes", move |d| {
        set(virtual_font(d).needs("omega/level-1"), &alike(Form::OFM_1), &later)
    });
    s.case("omega/repeats-absent", "Those codes may be ones that the font lacks", |d| {
        set(
            virtual_font(d).needs("omega/repeats"),
            &greek(Form::OFM_1).sets(0x9000, 3.5, [B]),
            &[0x9000, ALPHA],
        )
    });
    for (name, says, parameters, integers) in [
        ("parameter", "One parameter of each character fills its entry's last word", 1, 0),
        ("parameters", "Two parameters add a word to each entry", 2, 0),
        ("tables", "Tables of values may lie between the header and the entries", 0, 3),
    ] {
        s.case(format!("omega/{name}"), says, move |d| {
            set(
                virtual_font(d).needs("omega/repeats"),
                &alike(Form::Ofm1 { parameters, integers }),
                &later,
            )
        });
    }
    s.case("omega/scaled", "An OFM file's widths grow with the font's size", |d| {
        virtual_font(d).font_at(&greek(Form::Ofm0), pt(14.4)).codes([ALPHA, ALPHA])
    });
    s.clause("ptex.cmap").case(
        "omega/cmap",
        "A font with an OFM file may have its glyphs through a CMap",
        |d| {
            let font = Probe::mapped(
                1,
                Form::OFM_1,
                CidMapping::new(CidEncoding::Identity, Some(hiragana(1))),
            );
            set(
                shapes(d).needs("omega/level-1").needs("cmap/identity"),
                &font.widths([(843, 1.5), (844, 1.0), (845, 1.25)]),
                &[845, 843],
            )
        },
    );
}

fn packets(s: &mut Suite) {
    s.case("omega/packet", "Its packets have moves and rules", |d| {
        let commands = [
            A,
            Op::Right(em(1.0)),
            Op::Down(em(1.0)),
            B,
            Op::PutRule { height: em(0.5), width: em(1.0) },
        ];
        set(
            virtual_font(d).needs("vf/rules"),
            &over_plain(Form::Ofm0).sets(ALPHA, 5.0, commands),
            &[ALPHA, ALPHA],
        )
    });
    s.case("omega/two-locals", "They may choose among several fonts", |d| {
        let font =
            Probe::over(100, [(0, Probe::new(1), 1.0), (1, Probe::new(2), 1.0)]).wide(Form::Ofm0);
        set(
            virtual_font(d),
            &font.sets(ALPHA, 2.0, [A]).sets(ALPHA + 1, 2.0, [Op::Font(1), A]),
            &[ALPHA + 1, ALPHA],
        )
    });
    s.case("omega/nested", "They may set a code of two bytes in another OVF font", |d| {
        let outer = Probe::wide_over(101, Form::Ofm0, greek(Form::Ofm0));
        set(virtual_font(d), &outer.sets(LIKE_ALPHA, 5.0, [Op::Set(ALPHA); 2]), &[LIKE_ALPHA])
    });
    s.case("omega/from-vf", "So may the packets of an ordinary virtual font", |d| {
        let outer =
            Probe::over(101, [(0, greek(Form::Ofm0), 1.0)]).packet(b'V', 5.0, [Op::Set(ALPHA); 2]);
        set(virtual_font(d), &outer, &[86])
    });
}
