//! Each writer, read back by its reader and held to the interpreter's marks.

use dvitrip::format::Format;
use dvitrip::format::Target;
use dvitrip::model::{Glyph, Shape};
use dvitrip_corpus::{Demand, Input, Sample, cases_for};
use dvitrip_driver::dvi::{File, FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource};
use dvitrip_driver::{Area, Diagnostic, Options};
use rayon::prelude::*;

use crate::support::{case, marks};

pub fn write(language: Target, sample: &Sample) -> (Vec<u8>, Vec<Diagnostic>) {
    language
        .write(&File::open(&sample.bytes).unwrap(), &language.options(), &mut &sample.fonts)
        .unwrap()
}

/// Every valid case of a moderate size, with its id.
pub fn samples() -> impl ParallelIterator<Item = (&'static str, Sample)> {
    let built = cases_for(Input::Dvi).par_iter().map(|case| (case.id.as_str(), case.build(300)));
    // A round trip holds every page, and one case has more than 65,535.
    let is_moderate = |sample: &Sample| {
        !sample.demands.contains(&Demand::MarkList) && sample.first_page.is_none_or(|n| n < 1000)
    };
    built.filter(move |(_, sample)| !sample.invalid && is_moderate(sample))
}

#[test]
fn every_case_comes_back_from_every_language_unless_the_writer_warns() {
    let problems = samples().flat_map_iter(|(id, sample)| {
        Target::streams().into_iter().filter_map(move |language| {
            // A printer has sheets of its own, which `check` allows for.
            let is_shown = |area| {
                language.format.shows(area) && (area, language.format) != (Area::Paper, Format::Pcl)
            };
            sample
                .sets()
                .all(|set| set.area() == Area::Link || is_shown(set.area()))
                .then_some(())?;
            let (output, findings) = write(language, &sample);
            let cannot = |finding: &Diagnostic| {
                ["pcl.", "meta.", "troff.", "hosek.rotate"]
                    .iter()
                    .any(|start| finding.clause.starts_with(start))
            };
            let file = File::open(&sample.bytes).unwrap();
            let mismatches =
                language.mismatches(&file, &output, &language.options(), &mut &sample.fonts);
            let is_malformed = mismatches.first()?.contains("malformed");
            (is_malformed || !findings.iter().any(cannot))
                .then(|| format!("{id} as {language:?}: {}", mismatches[0]))
        })
    });
    let problems: Vec<_> = problems.collect();
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

#[test]
fn a_metafile_of_3000_distinct_glyphs_leaves_radiance_room_for_its_own_characters() {
    let (text, _) = write(Target::MetaText, &case("page/3000-distinct"));
    let count = |letter| {
        text.split(|&byte| byte == b'\n').filter(|line| line.first() == Some(&letter)).count()
    };
    assert!((1900..=2047 - 95).contains(&count(b'O')), "{} segments", count(b'O'));
    assert!(count(b's') < 3000);
}

/// Gives one font under any name.
struct Alias(FontFiles);

impl FontSource for Alias {
    fn find(&mut self, _: &FontRequest) -> FontFiles {
        self.0.clone()
    }
}

#[test]
fn no_font_name_or_special_breaks_out_of_its_command() {
    let sample = case("basic/glyph");
    let defined = File::open(&sample.bytes)
        .unwrap()
        .commands()
        .flatten()
        .find_map(|(.., op)| if let Op::FontDef(def) = op { Some(def) } else { None });
    let def = defined.unwrap();
    let mut fonts =
        Alias((&sample.fonts).find(&FontRequest::new(&def.full_name(), 300, Some(300.0))));
    for text in [
        "a b",
        "a\nx stop\n",
        "a\r\np2",
        "\n+\nE 200\n",
        "\x1bE\x0c",
        "../DESC",
        "DESC",
        "#",
        "%41",
        "caf\u{e9}\u{c5}",
        "",
        &"n".repeat(255),
    ] {
        let mut writer = Writer::new(Preamble::TEX);
        writer
            .op(Op::FontDef(FontDef { name: text.as_bytes(), ..def }))
            .op(Op::Bop { counts: [1; 10], previous: -1 })
            .op(Op::Font(def.number));
        writer.op(Op::Set(65)).op(Op::Special(text.as_bytes())).op(Op::Set(66)).op(Op::Eop);
        let dvi = writer.finish();
        let (file, options) = (File::open(&dvi).unwrap(), Options::default());
        for language in Target::streams() {
            let (output, _) = language.write(&file, &options, &mut fonts).unwrap();
            assert_eq!(
                language.mismatches(&file, &output, &options, &mut fonts),
                [""; 0],
                "{text:?} as {language:?}"
            );
            if language == Target::Troff {
                let page = marks(Format::Troff, &output, &mut fonts).remove(0);
                assert!(
                    matches!(&page.marks[1].shape, Shape::Glyph(Glyph { font: Some(name), code: 66, .. }) if **name == *text)
                );
            }
        }
    }
}
