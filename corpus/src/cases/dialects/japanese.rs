//! pTeX's fonts: JFM files, their virtual fonts, and the way from a code through CMaps to a glyph.

use dvitrip_driver::dvi::{Direction, Op};

use super::{Suite, em, shapes};
use crate::Demand;
use crate::doc::{Doc, pt};
use crate::probe::{
    CMap, CidEncoding, CidMapping, CodeForm, Flavor, Form, OpenType, Probe, hiragana,
    hiragana_cid as cid,
};

/// Three hiragana, and two ideographs beyond 16 bits. The last ends in the same two bytes as the first.
const A: i32 = 0x3042;
const I: i32 = 0x3044;
const U: i32 = 0x3046;
const YOSHI: i32 = 0x2_0bb7;
const LIKE_A: i32 = 0x2_3042;

fn kana(form: CodeForm) -> CMap {
    CMap::new(form, [(A, cid(1)), (I, cid(3)), (U, cid(5))])
}

fn with_ideographs(form: CodeForm) -> CMap {
    kana(form).range(YOSHI, YOSHI, cid(8)).range(LIKE_A, LIKE_A, cid(9))
}

fn through(cmap: CMap) -> CidMapping {
    CidMapping::new(CidEncoding::CMap(cmap), Some(hiragana(1)))
}

fn font(mapping: CidMapping) -> Probe {
    Probe::mapped(1, Form::Jfm, mapping)
}

fn plain() -> Probe {
    font(through(kana(CodeForm::TwoBytes)))
}

fn wide() -> Probe {
    font(through(with_ideographs(CodeForm::Utf16)))
}

fn set<'a>(d: &'a mut Doc, font: &Probe, codes: &[i32]) -> &'a mut Doc {
    d.needs("ptex/jfm").needs("ptex/jfm-advance").font(font).codes(codes.iter().copied())
}

pub(super) fn add(s: &mut Suite) {
    metrics(s.clause("ptex.jfm"));
    virtual_fonts(s);
    cmaps(s.clause("ptex.cmap"));
    vertical(s.clause("ptex.vertical"));
}

fn metrics(s: &mut Suite) {
    s.case("ptex/jfm", "In a JFM font, a code of two bytes is one character", |d| {
        d.font(&plain()).codes([A])
    });
    s.case(
        "ptex/jfm-advance",
        "A code that the JFM file does not list has the width of type 0",
        |d| set(d, &plain(), &[A, I, U]),
    );
    s.case("ptex/jfm-type", "A code that it lists has the width of its type", |d| {
        set(d, &plain().widths([(I, 1.5)]), &[A, I, U])
    });
    s.case("ptex/jfm-types", "Each type has its own width", |d| {
        set(
            d.needs("ptex/jfm-type"),
            &plain().widths([(A, 0.75), (I, 1.5), (U, 1.25)]),
            &[A, I, U, A],
        )
    });
    s.case("ptex/jfm-near-type", "A code between two listed ones still has type 0", |d| {
        set(d.needs("ptex/jfm-type"), &plain().widths([(A, 1.5), (U, 1.5)]), &[I, I])
    });
    s.case("ptex/jfm-wider", "That width holds where the glyph's own advance is another", |d| {
        set(d.needs("ptex/jfm-type"), &plain().stated_width(I, 1.5), &[A, I, U])
    });
    s.case("ptex/jfm-put2", "put2 sets such a character and stays", |d| {
        set(d, &plain(), &[A]).op(Op::Put(I)).down(pt(50)).codes([U])
    });
    s.case("ptex/jfm-set3-short", "set3 may have a code that two bytes would hold", |d| {
        set(d, &plain(), &[A]).wide(3, Op::Set(I)).codes([U])
    });
    s.case("ptex/jfm-set3", "upTeX's codes may have three bytes", |d| {
        set(d, &wide(), &[A, YOSHI, I])
    });
    s.case("ptex/jfm-put3", "put3 has such codes too", |d| {
        set(d.needs("ptex/jfm-set3"), &wide(), &[A]).op(Op::Put(YOSHI)).down(pt(50)).codes([U])
    });
    s.case(
        "ptex/jfm-high-byte",
        "A code of three bytes does not have the type of its lower two",
        |d| {
            set(
                d.needs("ptex/jfm-set3").needs("ptex/jfm-type"),
                &wide().widths([(A, 1.5)]),
                &[LIKE_A, I],
            )
        },
    );
    s.clause("ptex.jfm-wide").case(
        "ptex/jfm-high-type",
        "A code of three bytes may have a type of its own",
        |d| {
            set(
                d.needs("ptex/jfm-set3").needs("ptex/jfm-type"),
                &wide().widths([(LIKE_A, 1.5)]),
                &[LIKE_A, A, I],
            )
        },
    );
}

fn virtual_fonts(s: &mut Suite) {
    let over = |local| Probe::wide_over(100, Form::Jfm, local);
    s.clause("ptex.vf").case(
        "ptex/vf-remap",
        "A virtual font with a JFM file has codes of two bytes",
        move |d| {
            set(
                d.needs("vf/remap"),
                &over(plain()).sets(A, 1.0, [Op::Set(U)]).sets(I, 1.0, [Op::Set(A)]),
                &[A, I],
            )
        },
    );
    s.case(
        "ptex/vf-punctuation",
        "Its packet may move a glyph back into a narrower box",
        move |d| {
            let font = over(plain()).sets(A, 1.0, [Op::Set(A)]).sets(
                I,
                0.75,
                [Op::Right(em(-0.25)), Op::Set(I)],
            );
            set(d.needs("ptex/vf-remap").needs("ptex/jfm-type"), &font, &[A, I, A])
        },
    );
    s.case("ptex/vf-three-bytes", "It may have a packet for a code of three bytes", move |d| {
        let font = over(wide()).sets(A, 1.0, [Op::Set(YOSHI)]).sets(LIKE_A, 1.0, [Op::Set(I)]);
        set(d.needs("ptex/vf-remap").needs("ptex/jfm-set3"), &font, &[A, LIKE_A])
    });
    s.clause("ptex.vf-fallback");
    s.case(
        "ptex/vf-fallback",
        "A code that has no packet goes to the first local font",
        move |d| {
            set(d.needs("ptex/vf-remap"), &over(plain()).sets(I, 1.0, [Op::Set(U)]), &[A, I, U])
        },
    );
}

fn cmaps(s: &mut Suite) {
    let two = CodeForm::TwoBytes;
    let base = || kana(two);
    let reversed = (1..=9).zip(('\u{3042}'..='\u{304a}').rev()).fold(
        OpenType::new(1, Flavor::CidKeyed),
        |font, (index, character)| {
            font.glyph(index, |glyph| {
                (glyph.cid, glyph.character, glyph.width) =
                    (Some(cid(10 - index)), Some(character), 1000)
            })
        },
    );
    let characters = [(1, A), (2, I), (3, U)].into_iter().fold(
        OpenType::new(1, Flavor::TrueType),
        |font, (index, code)| {
            font.glyph(4 - index, |glyph| {
                (glyph.character, glyph.width) = (char::from_u32(code as u32), 1000)
            })
        },
    );
    let in_font = |encoding, font| CidMapping::new(encoding, Some(font));
    let cases: [(_, _, &[&str], _, &[i32]); 11] = [
        (
            "range",
            "A range gives each code from its first to its last the next CID",
            &[],
            through(CMap::new(two, []).range(A, U, cid(1))),
            &[A, I, U],
        ),
        (
            "usecmap",
            "A CMap has the codes of the one that it uses",
            &[],
            through(base().used_by([(0x4e00, cid(6))])),
            &[A, 0x4e00],
        ),
        (
            "usecmap-overrides",
            "Its own codes come first",
            &["usecmap"],
            through(base().used_by([(I, cid(6))])),
            &[A, I],
        ),
        (
            "usecmap-twice",
            "The one that it uses may use another",
            &["usecmap"],
            through(base().used_by([(0x4e00, cid(6))]).used_by([(0x4e01, cid(7))])),
            &[A, 0x4e00, 0x4e01],
        ),
        (
            "low-code",
            "A code below 256 still has the two bytes that the CMap asks for",
            &[],
            through(base().range(0xb0, 0xb0, cid(6))),
            &[A, 0xb0, I],
        ),
        (
            "utf-32",
            "A CMap may ask for four bytes",
            &[],
            through(with_ideographs(CodeForm::Utf32)),
            &[A, YOSHI],
        ),
        (
            "identity",
            "Under Identity-H, each code is its CID",
            &[],
            in_font(CidEncoding::Identity, hiragana(1)),
            &[845, 843],
        ),
        (
            "charset",
            "The font's charset leads from a CID to its glyph",
            &[],
            in_font(CidEncoding::CMap(base()), reversed),
            &[A, I],
        ),
        (
            "unicode",
            "With `unicode` for a CMap, each code is a character of the font's own",
            &[],
            in_font(CidEncoding::Unicode, characters),
            &[A, I, U],
        ),
        (
            "face",
            "A number between colons chooses a face of a collection",
            &[],
            CidMapping {
                face: 1,
                ..in_font(CidEncoding::CMap(base()), hiragana(2).followed_by(hiragana(1)))
            },
            &[A, I],
        ),
        (
            "slant",
            "The option -s slants the glyphs",
            &[],
            CidMapping { slant: 0.25, ..through(base()) },
            &[A, I],
        ),
    ];
    for (name, says, needs, mapping, codes) in cases {
        s.case(format!("cmap/{name}"), says, move |d| {
            set(
                shapes(d).each(needs, |d, name| d.needs(&format!("cmap/{name}"))),
                &font(mapping.clone()),
                codes,
            )
        });
    }
    s.case(
        "cmap/unembedded",
        "A font that is not installed is asked for by its name and its CIDs",
        |d| {
            // The second CID is of a glyph that is half an em wide.
            let cmap = CMap::new(CodeForm::TwoBytes, [(A, cid(1)), (I, 300)]);
            set(
                d.demands(Demand::Cids),
                &font(CidMapping::new(CidEncoding::CMap(cmap), None)).widths([(I, 0.5)]),
                &[A, I, A],
            )
        },
    );
}

fn vertical(s: &mut Suite) {
    fn column<'a>(
        d: &'a mut Doc,
        direction: Direction,
        font: &Probe,
        codes: &[i32],
    ) -> &'a mut Doc {
        set(d.needs("ptex/down-advance").right(pt(100)).down(pt(150)).dir(direction), font, codes)
    }
    let upright = |font: OpenType| {
        let cmap = CidEncoding::CMap(kana(CodeForm::TwoBytes).used_by([(I, cid(6))]).vertical());
        Probe::mapped(
            1,
            Form::VerticalJfm,
            CidMapping::new(cmap, Some(font.with_vertical_metrics())),
        )
    };
    let tate = move || upright(hiragana(1));
    s.case("ptex/vertical", "In a line that runs down, a vertical font's glyph is upright, and hangs from its vertical origin", move |d| {
        column(d.needs("cmap/usecmap"), Direction::Down, &tate(), &[A, U])
    });
    s.case(
        "ptex/vertical-forms",
        "A vertical CMap has forms of its own for some codes",
        move |d| {
            column(
                shapes(d).needs("ptex/vertical").needs("cmap/usecmap-overrides"),
                Direction::Down,
                &tate(),
                &[A, I],
            )
        },
    );
    s.case("ptex/vertical-type", "A vertical JFM file's width leads down the line", move |d| {
        column(
            d.needs("ptex/vertical").needs("ptex/jfm-type"),
            Direction::Down,
            &tate().widths([(A, 1.5)]),
            &[A, U],
        )
    });
    s.case("ptex/vertical-origin", "Each glyph has its own vertical origin", move |d| {
        let font =
            upright(hiragana(1).glyph(cid(5), |glyph| (glyph.origin, glyph.width) = (1100, 1400)));
        column(shapes(d).needs("ptex/vertical"), Direction::Down, &font, &[A, U])
    });
    s.case(
        "ptex/vertical-unembedded",
        "A vertical font that is not installed is asked for at its vertical origins",
        move |d| {
            let cmap = CMap::new(CodeForm::TwoBytes, [(A, cid(1)), (I, 300)]).vertical();
            let font =
                Probe::mapped(1, Form::VerticalJfm, CidMapping::new(CidEncoding::CMap(cmap), None));
            column(
                d.demands(Demand::Cids).needs("cmap/unembedded"),
                Direction::Down,
                &font,
                &[A, I, A],
            )
        },
    );
    s.case(
        "ptex/vertical-in-row",
        "In a line that runs right, a vertical font's glyph lies on its left side",
        move |d| column(d.needs("ptex/vertical"), Direction::Right, &tate(), &[A, U]),
    );
    s.case("ptex/vertical-going-up", "In a line that runs up, it is upside down", move |d| {
        column(d.needs("ptex/vertical").needs("ptex/up-advance"), Direction::Up, &tate(), &[A, U])
    });
    s.clause("ptex.glyph").case(
        "ptex/horizontal-in-column",
        "A horizontal JFM font is turned as any other font is",
        |d| column(d, Direction::Down, &plain(), &[A, I]),
    );
}
