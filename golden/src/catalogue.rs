//! Which document is kept in which languages.

use dvitrip::format::Target::{self, Ljplus, Meta, MetaText, Pcl, Troff};
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};

use crate::Golden;

#[derive(Clone, Copy)]
pub enum Source {
    /// A case of the corpus, by its id.
    Case(&'static str),
    /// A document in the fonts of `dviplus/`.
    Document(fn() -> Vec<u8>),
}

const ALL: &[Target] = &[Pcl, Ljplus, Troff, Meta, MetaText];
const ONE_OF_EACH: &[Target] = &[Pcl, Troff, Meta];

const CASES: &[(&str, &[Target])] = &[
    ("pages/two", ALL),
    ("pages/blank-middle", ALL),
    ("font/two", ALL),
    ("rule/text-around", ALL),
    ("code/0", ALL),
    ("code/high-only", &[Pcl, Ljplus, Troff]),
    ("glyph/negative-width", ONE_OF_EACH),
    ("glyph/blank", ONE_OF_EACH),
    ("offpage/glyph-partly", ONE_OF_EACH),
    ("vf/nested", ONE_OF_EACH),
    ("mag/2000", ONE_OF_EACH),
    ("ljplus/large-glyph", &[Pcl, Ljplus]),
    ("ljplus/deep-glyph", &[Ljplus]),
    ("ljplus/font-memory", &[Ljplus]),
    ("special/syntax", &[Troff]),
    ("tpic/line", ALL),
    ("tpic/circle", ONE_OF_EACH),
    ("tpic/spline", ONE_OF_EACH),
    ("color/text", ONE_OF_EACH),
    ("color/white-hides", &[Pcl, Troff]),
    ("color/background", &[Troff]),
];

fn golden(stem: &str, source: Source, language: Target) -> Golden {
    let ending = match language {
        Ljplus => "ljplus.pcl",
        MetaText => "met",
        _ => language.format.extensions[0],
    };
    let name = format!("{}.{ending}", stem.replace('/', "-"));
    Golden { name, source, language, options: language.options() }
}

pub fn goldens() -> Vec<Golden> {
    let in_each = |stem: &str, source, languages: &[Target]| {
        languages.iter().map(|&language| golden(stem, source, language)).collect::<Vec<_>>()
    };
    let mut all: Vec<_> = CASES
        .iter()
        .flat_map(|&(id, languages)| in_each(id, Source::Case(id), languages))
        .collect();
    all.extend(in_each("sampler", Source::Document(sampler), &[Pcl, Troff, Meta, MetaText]));
    all.extend(in_each(
        "glyphs",
        Source::Document(|| include_bytes!("../dviplus/glyphs.dvi").to_vec()),
        &[Pcl, Troff],
    ));
    all.extend(in_each(
        "rules",
        Source::Document(|| include_bytes!("../dviplus/rules.dvi").to_vec()),
        ONE_OF_EACH,
    ));
    for language in [Pcl, Meta] {
        let mut fine = golden("font-two-600dpi", Source::Case("font/two"), language);
        fine.options.dpi = 600;
        all.push(fine);
    }
    let mut duplex = golden("pages-two-duplex", Source::Case("pages/two"), Pcl);
    duplex.options.duplex = true;
    all.push(duplex);
    all
}

/// What no case needs: letter spacing, every shape of tpic, a rule in the margin, and A4 paper.
fn sampler() -> Vec<u8> {
    let points = |n: i32| Units(n << 16);
    let mut writer = Writer::new(Preamble::TEX);
    writer.op(Op::FontDef(FontDef::new(0, b"noisea", points(10))));
    writer
        .op(Op::Bop { counts: [1; 10], previous: -1 })
        .op(Op::Special(b"papersize=210mm,297mm"))
        .op(Op::Font(0))
        .op(Op::Push);
    for &letter in b"abbaab" {
        writer.op(Op::Set(letter.into())).op(Op::Right(points(3)));
    }
    writer.op(Op::Pop).op(Op::Special(b"unknown\nin two lines"));
    let figures = [
        "pn 1, pa 0 0, pa 90 40, pa 150 0, fp",
        "pn 8, pa 0 0, pa 90 40, pa 150 0, pa 0 0, fp",
        "pa 0 0, pa 200 0, da 0.03",
        "ar 0 0 60 30 0 6.2832",
        "ar 0 0 50 50 0 2",
        "sh 0.25, ia 0 0 40 40 0 6.2832",
        "sh 0.5, ia 0 0 60 30 0 6.2832",
        "sh 0.75, pa 0 0, pa 90 40, pa 150 0, pa 0 0, ip",
    ];
    for figure in figures {
        writer.op(Op::Down(points(30)));
        figure.split(", ").for_each(|special| _ = writer.op(Op::Special(special.as_bytes())));
    }
    writer
        .op(Op::Down(points(30)))
        .op(Op::Right(points(-70)))
        .op(Op::PutRule { height: points(2), width: points(40) });
    writer
        .op(Op::Right(points(90)))
        .op(Op::Special(b"color rgb 0 0 1"))
        .op(Op::PutRule { height: points(4), width: points(4) })
        .op(Op::Eop);
    writer.finish()
}
