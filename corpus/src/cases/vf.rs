//! Virtual fonts. In each, the character V is virtual, over plain fonts.

use dvitrip_driver::dvi::Op;
use dvitrip_driver::{FixWord, Units};

use super::Suite;
use super::commands::MOVES;
use super::specials::invalid;
use crate::doc::{Doc, pt, side};
use crate::probe::{Probe, Supply};

const A: Op = Op::Set(65);
const B: Op = Op::Set(66);

/// A length in a packet: a multiple of the virtual font's size.
fn em(n: f64) -> Units {
    Units(FixWord::from_f64(n).0)
}

fn over_plain() -> Probe {
    Probe::over(100, [(0, Probe::new(1), 1.0)])
}

/// Sets V twice, then a real character to show where that leaves the position. Only in `vf/remap` is
/// V as wide as what its packet sets.
fn twice<'a>(d: &'a mut Doc, font: &Probe, size: f64) -> &'a mut Doc {
    d.needs("vf/remap")
        .needs("vf/own-width")
        .text("A")
        .right(pt(60))
        .down(pt(60))
        .font_at(font, pt(size))
        .text("VV")
        .select(0)
        .text("B")
}

fn packet<'a>(d: &'a mut Doc, commands: &[Op<'_>]) -> &'a mut Doc {
    twice(d, &over_plain().packet(b'V', 8.0, commands.iter().copied()), 10.0)
}

pub(super) fn add(s: &mut Suite) {
    s.clause("vf.expansion");
    s.case("vf/remap", "A virtual character stands for a real one", |d| {
        twice(d, &over_plain().packet(b'V', 0.83, [A]), 10.0).with(|sample| sample.needs.clear())
    });
    s.case(
        "vf/own-width",
        "A virtual character advances by its own width, after its packet has run",
        // As after `put`, what follows does not stand at the end of the last glyph.
        |d| packet(d.needs("put/then-set"), &[A, B]),
    );
    s.case("vf/put", "put runs a packet and stays", |d| {
        d.needs("vf/own-width")
            .font(&over_plain().packet(b'V', 8.0, [A, B]))
            .put(b'V')
            .down(pt(20))
            .text("V")
    });
    s.case("vf/empty", "An empty packet still has its width", |d| packet(d, &[]));
    s.case("vf/position-restored", "A packet's moves end with it", |d| {
        packet(d, &[Op::Right(em(1.5)), Op::Down(em(2.0)), A])
    });
    for m in MOVES.into_iter().skip(2) {
        s.case(
            format!("vf/{}-starts-at-zero", m.name),
            format!("{} is zero when a packet starts", m.name),
            move |d| packet(d.op((m.op)(Some(d.measure(pt(30))))), &[(m.op)(None), A]),
        );
        s.case(
            format!("vf/{}-restored", m.name),
            format!("A packet leaves the page's {} alone", m.name),
            move |d| {
                packet(d.op((m.op)(Some(d.measure(pt(30))))), &[(m.op)(Some(em(1.0))), A])
                    .op((m.op)(None))
                    .text("C")
            },
        );
    }
    s.clause("vf.packet");
    for m in MOVES {
        s.case(
            format!("vf/{}", m.name),
            format!("{0}1 to {0}4 in a packet move by fix_words of either sign", m.name),
            move |d| {
                // A register repeats each move once more.
                let moves = [(1, -100, 30), (2, 30_000, 10), (3, -500_000, 1), (4, 1_500_000, 1)]
                    .into_iter()
                    .flat_map(|(size, by, count)| {
                        std::iter::repeat_n((size, (m.op)(Some(Units(by)))), count)
                            .chain([(0, (m.op)(None))])
                    });
                twice(d, &over_plain().wide_packet(b'V', 8.0, moves.chain([(0, A)])), 10.0)
            },
        );
    }
    let rule = |d: &Doc, points: f64| em(f64::from(d.measure(side(points)).0) / 655_360.0);
    s.case("vf/rules", "A packet holds both kinds of rule", move |d| {
        let (height, width) = (rule(d, 4.0), rule(d, 15.0));
        packet(
            d,
            &[
                Op::SetRule { height, width },
                Op::Right(em(1.0)),
                Op::PutRule { height, width },
                Op::Down(em(2.0)),
                A,
            ],
        )
    });
    s.case("vf/invisible-rule", "A set_rule that draws nothing still moves by a fix_word", |d| {
        packet(
            d.needs("vf/rules").needs("rule/set-zero-height"),
            &[Op::SetRule { height: Units(0), width: em(4.0) }, A],
        )
    });
    s.case("vf/push-pop", "A packet pushes and pops", |d| {
        packet(d, &[A, Op::Push, Op::Down(em(2.0)), B, Op::Pop, B])
    });
    s.case("vf/put-inside", "A packet puts a character", |d| {
        packet(d.needs("put/then-set"), &[Op::Put(65), Op::Down(em(2.0)), B])
    });
    s.case("vf/special", "A packet holds a special and a nop", |d| {
        packet(d.needs("op/nop"), &[A, Op::Special(b"dvitripunknown"), Op::Nop, B])
    });
    s.clause("vf.structure");
    s.case("vf/long-form", "A short packet may have the long form", |d| {
        twice(d, &over_plain().packet(b'V', 3.0, [A]).with(|f| f.vf.long_packets = true), 10.0)
    });
    s.case("vf/241-bytes", "A short packet has 241 bytes", |d| {
        packet(d.needs("op/nop"), &[&[Op::Nop; 240][..], &[A]].concat())
    });
    s.case("vf/1000-bytes", "A packet has 1000 bytes", |d| {
        packet(d.needs("op/nop").needs("vf/long-form"), &[&[Op::Nop; 999][..], &[A]].concat())
    });
    s.case("vf/high-codes", "Virtual and real codes run to 255", |d| {
        let font = Probe::over(100, [(0, Probe::new(1).codes([0, 255]), 1.0)])
            .packet(255, 2.0, [Op::Set(0)])
            .packet(0, 2.0, [Op::Set(255)]);
        d.needs("vf/own-width").needs("code/0").font(&font).text([255, 0])
    });

    s.clause("vf.expansion");
    s.case("vf/negative-width", "A virtual character may move left", |d| {
        twice(
            d.needs("glyph/negative-width").needs("vf/long-form"),
            &over_plain().packet(b'V', -1.5, [A]),
            10.0,
        )
    });

    s.clause("vf.font-def");
    let two = |first, second| {
        Probe::over(100, [(first, Probe::new(1), 1.0), (second, Probe::new(2), 1.0)])
    };
    s.case(
        "vf/two-fonts",
        "A packet switches fonts, and the next starts with the first again",
        move |d| twice(d, &two(0, 1).packet(b'V', 4.0, [A, Op::Font(1), A]), 10.0),
    );
    s.case(
        "vf/first-font",
        "A packet starts with the font defined first, whatever its number",
        move |d| twice(d, &two(9, 0).packet(b'V', 4.0, [A, Op::Font(0), A]), 10.0),
    );
    s.case("vf/high-number", "A local font has the number 200", move |d| {
        twice(d, &two(0, 200).packet(b'V', 4.0, [Op::Font(200), A]), 10.0)
    });
    s.case("vf/own-numbers", "Two virtual fonts each have their own font 0", |d| {
        let fonts = [1, 2]
            .map(|id| Probe::over(100 + id, [(0, Probe::new(id), 1.0)]).packet(b'V', 2.0, [A]));
        d.needs("vf/own-width").each(&fonts, |d, font| d.font(font).text("V")).select(0).text("V")
    });
    let spaced = [A, Op::Right(em(1.0)), Op::Down(em(1.0)), B];
    s.case("vf/scaled", "A virtual font's size scales its fonts and its moves", move |d| {
        twice(d, &over_plain().packet(b'V', 4.0, spaced), 14.4)
    });
    let enlarged = move || Probe::over(100, [(0, Probe::new(1), 1.5)]).packet(b'V', 5.0, spaced);
    s.case(
        "vf/local-scaled",
        "A local font has its own scale, which leaves moves alone",
        move |d| twice(d, &enlarged(), 10.0),
    );
    s.case("vf/both-scaled", "The two scales and mag multiply", move |d| {
        twice(d.needs("vf/scaled").needs("vf/local-scaled").mag(1200), &enlarged(), 12.5)
    });
    s.case("vf/two-sizes", "One virtual font is used at two sizes", move |d| {
        let font = over_plain().packet(b'V', 4.0, spaced);
        twice(d.needs("vf/scaled"), &font, 10.0).font_at(&font, pt(20)).text("V")
    });
    s.case(
        "vf/design-sizes",
        "A local font's design size differs from the virtual font's",
        move |d| {
            twice(
                d,
                &Probe::over(100, [(0, Probe::new(1).with(|f| f.design = 20.0), 1.0)])
                    .packet(b'V', 4.0, spaced),
                10.0,
            )
        },
    );

    s.clause("vf.nesting");
    let wrap = |inner: Probe, scale| {
        Probe::over(inner.id + 1, [(0, inner, scale)]).packet(
            b'V',
            6.0,
            [Op::Down(em(1.0)), Op::Set(86)],
        )
    };
    s.case("vf/nested", "A virtual character is made of another", move |d| {
        twice(d, &wrap(over_plain().packet(b'V', 4.0, spaced), 1.0), 10.0)
    });
    s.case(
        "vf/nested-then-more",
        "A packet goes on in its own font and scale after a nested one",
        move |d| {
            let font = Probe::over(
                101,
                [(0, over_plain().packet(b'V', 2.0, [A]), 1.5), (1, Probe::new(2), 1.0)],
            );
            twice(
                d.needs("vf/nested"),
                &font.packet(
                    b'V',
                    12.0,
                    [Op::Set(86), Op::Set(86), Op::Right(em(2.0)), Op::Font(1), B],
                ),
                10.0,
            )
        },
    );
    s.case("vf/nested-deep", "Virtual fonts lie four deep, each with a scale", move |d| {
        twice(
            d.needs("vf/nested"),
            &[1.25, 1.2, 1.0].into_iter().fold(over_plain().packet(b'V', 4.0, spaced), wrap),
            10.0,
        )
    });
    s.clause("level0.2.6.2").case(
        "vf/drift",
        "The rounding of forty virtual widths does not add up",
        |d| {
            let width =
                ((8.0 * d.pixels_per_point()).round() + 0.4) / (10.0 * d.pixels_per_point());
            let font = over_plain().packet(b'V', width, []);
            d.needs("vf/empty").font(&font).text([b'V'; 40]).font(&Probe::new(0)).text("A")
        },
    );
    s.edition(2, |s| {
        s.clause("level0.4.4").case(
            "missing/unused-in-vf",
            "A virtual font names an absent font, which only an unused character needs",
            |d| {
                let absent = Probe::new(2).with(|f| f.supply = Supply::Nothing);
                let font = Probe::over(100, [(0, Probe::new(1), 1.0), (1, absent, 1.0)])
                    .packet(b'V', 0.83, [A])
                    .packet(b'W', 0.83, [Op::Font(1), A]);
                twice(d.needs("vf/two-fonts"), &font, 10.0)
            },
        );
    });
    s.clause("vf.cycle").case("vf/cycle", "A virtual character is made of itself", |d| {
        // The local font has the virtual font's own name, and so its file.
        twice(
            invalid(d),
            &Probe::over(100, [(0, Probe::new(100), 1.0)]).packet(b'V', 1.0, [Op::Set(86)]),
            10.0,
        )
        // No position is judged.
        .with(|sample| sample.needs.retain(|id| id != "vf/own-width"))
    });
}
