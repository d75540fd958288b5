//! The workloads that `cargo bench` times and `cargo gate` counts. None needs TeX.
//!
//! | File | Job |
//! |---|---|
//! | `src/text.rs` | The font and the documents |
//! | `src/outlines.rs` | A font of outlines, and pages of PDF and SVG |
//! | `benches/workloads.rs` | Times each workload with criterion |
//! | `src/bin/gate.rs` | Counts each workload's instructions, and compares them with `baseline.toml` |
//! | `src/bin/compare/` | Times `check` beside its drivers, and the reference beside its peers on `book.tex` |
//!
//! ```no_run
//! for mut workload in dvitrip_benches::workloads() {
//!     (workload.run)();
//! }
//! ```

mod outlines;
mod text;

use std::hint::black_box;
use std::io::{self, Write};

use dvitrip::expect::Expected;
use dvitrip::format::Format;
use dvitrip::judge::Judge;
use dvitrip::model;
use dvitrip::read::Reading;
use dvitrip::tolerance::Tolerances;
use dvitrip_corpus::{FontFormat, Sample};
use dvitrip_driver::device::{Images, Job, Metafile, Page, Pcl, Position, Rule, Trace, Troff};
use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::font::{FontSearch, FontSource, gf, pk, pxl, tfm};
use dvitrip_driver::{
    Color, Device, Figure, FixWord, Font, Options, Rounding, Units, lint, render,
};
use text::{Dice, Face, SIZE, Text};

pub struct Workload {
    pub name: &'static str,
    /// What it handles `count` of, such as `character`.
    pub unit: &'static str,
    pub count: u64,
    pub run: Box<dyn FnMut()>,
}

fn workload<T>(
    name: &'static str,
    count: u64,
    unit: &'static str,
    mut run: impl FnMut() -> T + 'static,
) -> Workload {
    Workload { name, unit, count, run: Box::new(move || drop(black_box(run()))) }
}

/// Hands each glyph to a function, and does nothing else.
struct Glyphs<F>(F);

impl<F: FnMut(&Font, i32, Position)> Device for Glyphs<F> {
    fn begin_page(&mut self, _: &Page) -> io::Result<()> {
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.0(font, code, at);
    }

    fn rule(&mut self, _: &Rule) {}

    fn figure(&mut self, _: &Figure) {}

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A character code and its position.
type Placed = (i32, Position);

/// Gives a device these glyphs in place of the page's only one, without interpreting anything.
struct Replay<'a, D>(D, &'a [Placed]);

impl<D: Device> Device for Replay<'_, D> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.0.begin(job)
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.0.begin_page(page)
    }

    fn glyph(&mut self, font: &Font, _: i32, _: Position) {
        self.1.iter().for_each(|&(code, at)| self.0.glyph(font, code, at));
    }

    fn rule(&mut self, _: &Rule) {}

    fn figure(&mut self, _: &Figure) {}

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> io::Result<()> {
        self.0.end_page()
    }
}

/// Renders a document, which must draw no remark: a missing font would flatter the figures.
fn interpret(dvi: &[u8], fonts: &mut dyn FontSource, options: &Options, mut device: impl Device) {
    let file = File::open(dvi).expect("the workload is valid");
    render(&file, options, fonts, &mut device, &mut |remark| panic!("{remark}"))
        .expect("it renders");
}

/// Writes a document in the output format of this name.
fn write(format: &str, dvi: &[u8], fonts: &mut dyn FontSource, out: &mut dyn Write) {
    let plain = &Options::default();
    match format {
        "pcl" => interpret(dvi, fonts, plain, Pcl::new(out)),
        "ljplus" => interpret(dvi, fonts, &Options::dviplus(), Pcl::ljplus(out)),
        "troff" => interpret(dvi, fonts, plain, Troff::new(out)),
        "meta" => interpret(dvi, fonts, plain, Metafile::binary(out)),
        "trace" => interpret(dvi, fonts, plain, Trace::new(out)),
        "pbm" => {
            interpret(dvi, fonts, plain, Images::monochrome(|_, page| page.write_pnm(&mut *out)))
        }
        _ => {
            interpret(dvi, fonts, plain, Images::colored(|_, page| page.write_png(&mut *out, 300)))
        }
    }
}

/// A workload on some pages of prose.
fn on_prose<T>(
    name: &'static str,
    pages: i32,
    run: impl Fn(&[u8], &mut Face) -> T + 'static,
) -> Workload {
    let (text, mut face) = (Text::prose(pages), Face::made_up());
    workload(name, text.characters, "character", move || run(black_box(&text.dvi), &mut face))
}

/// The steps of the path that each character takes, one at a time.
fn stages() -> Vec<Workload> {
    let (text, face) = (Text::prose(20), Face::made_up());
    let mut glyphs = Vec::new();
    let keep = Glyphs(|_: &Font, code, at| glyphs.push((code, at)));
    interpret(&text.dvi, &mut face.clone(), &Options::default(), keep);
    let scale =
        File::open(&text.dvi).ok().and_then(|file| file.scale(300)).expect("it has a scale");
    // A font exists only while a document is rendered.
    let on_glyphs = |name, run: fn(&[u8], &mut Face, &[Placed])| {
        let (one, mut face, glyphs) =
            (Text::of(1, 1, |ops| ops.push(Op::Put(97))), face.clone(), glyphs.clone());
        workload(name, text.characters, "character", move || run(&one.dvi, &mut face, &glyphs))
    };
    let lengths: Vec<_> = glyphs.iter().map(|(_, at)| at.h).collect();
    vec![
        on_prose("stage/decode", 20, |dvi, _| {
            File::open(dvi).map(|file| file.commands().map(black_box).count())
        }),
        on_glyphs("stage/width", |dvi, face, glyphs| {
            let look_up = |font: &Font, _, _| {
                glyphs.iter().for_each(|&(code, _)| _ = black_box(font.width(code)))
            };
            interpret(dvi, face, &Options::default(), Glyphs(look_up));
        }),
        workload("stage/round", text.characters, "character", move || {
            lengths.iter().map(|&h| scale.round(h).0).sum::<i64>()
        }),
        on_glyphs("stage/emit", |dvi, face, glyphs| {
            interpret(dvi, face, &Options::default(), Replay(Pcl::new(io::sink()), glyphs));
        }),
    ]
}

/// Decoding, widths, rounding and drift together, with no output.
fn interpreter(name: &'static str, rounding: Rounding) -> Workload {
    on_prose(name, 20, move |dvi, face| {
        let mut options = Options::default();
        options.rounding = rounding;
        interpret(dvi, face, &options, Glyphs(|_: &Font, _, at: Position| _ = black_box(at.hh)));
    })
}

fn format_of(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

fn device(name: &'static str, pages: i32) -> Workload {
    on_prose(name, pages, |dvi, face| write(format_of(name), dvi, face, &mut io::sink()))
}

fn fonts() -> Vec<Workload> {
    let mut face = Face::made_up();
    let mut dice = Dice(1);
    let words: Vec<_> = (0..10_000).map(|_| FixWord(dice.below(1 << 25) - (1 << 24))).collect();
    let load = |name, file: Result<Vec<u8>, _>, parse: fn(&[u8]) -> bool| {
        let bytes = file.expect("the format holds the font");
        workload(name, 128, "glyph", move || assert!(parse(black_box(&bytes))))
    };
    let every_glyph = Text::of(16, 1, |ops| {
        (0..16)
            .for_each(|font| ops.extend([Op::Font(font)].into_iter().chain((0..128).map(Op::Put))));
    });
    vec![
        workload("font/scale", 10_000, "fix_word", move || {
            words.iter().map(|word| i64::from(word.at(black_box(SIZE)).0)).sum::<i64>()
        }),
        load("font/load-tfm", tfm::write(&face.metrics), |bytes| tfm::parse(bytes).is_ok()),
        load("font/load-pk", pk::write(&face.raster, &Default::default()), |bytes| {
            pk::parse(bytes).is_ok()
        }),
        load("font/load-gf", gf::write(&face.raster, &Default::default()), |bytes| {
            gf::parse(bytes).is_ok()
        }),
        load("font/load-pxl", pxl::write(&face.raster), |bytes| pxl::parse(bytes).is_ok()),
        workload("font/download", every_glyph.characters, "glyph", move || {
            write("pcl", &every_glyph.dvi, &mut face, &mut io::sink());
        }),
    ]
}

fn case(id: &str) -> Sample {
    let case = dvitrip_corpus::cases().iter().find(|case| case.id == id);
    case.expect("case ids are stable").build(300)
}

fn outline_fonts() -> Vec<Workload> {
    // `lint` draws every glyph of a font program.
    let load = |name, count, unit, format, bytes: Vec<u8>| {
        workload(name, count, unit, move || {
            assert_eq!(lint::lint(black_box(&bytes), format, &mut FontSearch::new([])), [])
        })
    };
    let opentype = |name, id, ending| {
        let files = case(id).fonts.files(false, Some(FontFormat::Type1), 1.0).unwrap_or_default();
        let file = files.into_iter().find(|(name, _)| name.ends_with(ending));
        load(name, 1, "font", lint::Format::OpenType, file.expect("the case has such a font").1)
    };
    let font = outlines::font();
    vec![
        load("font/load-type1", outlines::GLYPHS, "glyph", lint::Format::Type1, outlines::type1()),
        opentype("font/load-cff", "xdv/glyph", ".otf"),
        opentype("font/load-truetype", "xdv/truetype", ".ttf"),
        workload("font/paint", outlines::GLYPHS, "glyph", move || {
            font.raster(None, FixWord::from_f64(10.0), 600.0).expect("the glyphs are small")
        }),
    ]
}

fn figures() -> Workload {
    let specials = ["sh 0.3", "ar 0 0 300 200 0 7", "pa 0 0", "pa 900 100", "pa 0 400", "sp 0.05"];
    let text = Text::of(1, 1, |ops| {
        let pair = specials
            .iter()
            .map(|text| Op::Special(text.as_bytes()))
            .chain([Op::Down(Units(1 << 20))]);
        (0..25).for_each(|_| ops.extend(pair.clone()));
    });
    let mut face = Face::made_up();
    workload("special/tpic", 50, "figure", move || {
        write("pbm", &text.dvi, &mut face, &mut io::sink())
    })
}

fn read(format: Format, bytes: &[u8], fonts: &mut dyn FontSource) -> model::Page {
    let mut seen = None;
    let read =
        format.read(bytes, &mut Reading::new(300, fonts), &mut |page| seen.replace(page).is_none());
    read.ok().and(seen).expect("the reference's page reads back")
}

fn reader(name: &'static str, format: Format) -> Workload {
    let (text, mut face, mut bytes) = (Text::prose(1), Face::made_up(), Vec::new());
    write(format_of(name), &text.dvi, &mut face, &mut bytes);
    workload(name, text.characters, "character", move || read(format, &bytes, &mut face))
}

fn vector_reader(name: &'static str, format: Format, bytes: Vec<u8>) -> Workload {
    workload(name, outlines::CHARACTERS, "character", move || {
        let page = read(format, &bytes, &mut FontSearch::new([]));
        assert!(page.marks.len() as u64 == outlines::CHARACTERS && !page.is_partly_read);
    })
}

/// Reads a PBM page, and finds each expected glyph on it.
fn judge<S: FontSource + 'static>(name: &'static str, sample: &Sample, mut fonts: S) -> Workload {
    let tolerances = Tolerances { bitmaps: true, escapements: true, ..Tolerances::default() };
    let expected = Expected::new(sample, &mut fonts, &tolerances).expect("the workload is valid");
    let mut bytes = Vec::new();
    write("pbm", &sample.bytes, &mut fonts, &mut bytes);
    workload(name, expected.pages[0].page.marks.len() as u64, "character", move || {
        let seen = read(Format::Pbm, &bytes, &mut fonts);
        Judge::new(&expected, tolerances)
            .page(&expected.pages[0], &seen, &mut fonts)
            .expect("the page is right");
    })
}

/// Reading and judging a full page of prose, and the fullest page of probe glyphs.
fn judges() -> [Workload; 2] {
    let prose = Sample { bytes: Text::prose(1).dvi, dpi: 300, ..Sample::default() };
    let probes: &Sample = Box::leak(Box::new(case("page/20000-characters")));
    [judge("judge/prose", &prose, Face::made_up()), judge("judge/probes", probes, &probes.fonts)]
}

pub fn workloads() -> Vec<Workload> {
    let mut all = stages();
    all.extend([
        interpreter("interpret/level0", Rounding::Level0),
        interpreter("interpret/dvitype", Rounding::Dvitype),
        interpreter("interpret/exact", Rounding::Exact),
        on_prose("lint", 20, |dvi, face| lint::lint(dvi, lint::Format::Dvi, face)),
        device("render/pcl", 20),
        device("render/ljplus", 20),
        device("render/troff", 20),
        device("render/meta", 4),
        device("render/trace", 20),
        device("render/pbm", 4),
        device("render/png", 4),
        figures(),
    ]);
    all.extend(fonts());
    all.extend(outline_fonts());
    all.extend([
        reader("read/pcl", Format::Pcl),
        reader("read/troff", Format::Troff),
        reader("read/meta", Format::Meta),
        reader("read/trace", Format::Trace),
        reader("read/pbm", Format::Pbm),
        reader("read/png", Format::Png),
        vector_reader("read/pdf", Format::Pdf, outlines::pdf()),
        vector_reader("read/svg", Format::Svg, outlines::svg()),
    ]);
    all.extend(judges());
    all
}
