//! Random fonts and pages, and a device that keeps their marks.

use std::io;
use std::sync::Arc;

use dvitrip_driver::device::{Page, Position, Rule};
use dvitrip_driver::dvi::{File, FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::tfm::{Character, Tfm};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, Glyph, RasterFont};
use dvitrip_driver::{
    Bitmap, Color, Device, Diagnostic, Figure, FixWord, Font, Options, Rounding, Units, render,
};
use proptest::prelude::*;

/// The codes that every font has: ordinary ones, a printer's control codes, and a high one.
pub const CODES: [u8; 10] = [0, 12, 32, 33, 65, 66, 67, 68, 127, 200];

#[derive(Clone, Debug)]
pub struct Face {
    pub size: i32,
    /// For each of `CODES`, the TFM width, and how many pixels the escapement is from that.
    pub characters: [(i32, i32); CODES.len()],
    /// The word space, its shrink, and the quad.
    pub parameters: [i32; 3],
}

#[derive(Clone, Debug)]
pub struct Document {
    pub dpi: u32,
    pub rounding: Rounding,
    pub faces: [Face; 2],
    /// One page, with its stack in balance and a font selected before any character.
    pub ops: Vec<Op<'static>>,
}

fn face() -> impl Strategy<Value = Face> {
    let width = prop_oneof![8 => 200_000..900_000, 1 => -400_000..1];
    let off = prop_oneof![6 => Just(0), 1 => -1..=1, 1 => -4..=4];
    let parameters = (0..500_000, 0..150_000, 0..1_500_000).prop_map(<[i32; 3]>::from);
    (200_000..1_500_000, prop::array::uniform((width, off)), parameters)
        .prop_map(|(size, characters, parameters)| Face { size, characters, parameters })
}

fn op() -> impl Strategy<Value = Op<'static>> {
    let by = || {
        prop_oneof![-200..200, -40_000..40_000, -400_000..400_000, -3_000_000..3_000_000]
            .prop_map(Units)
    };
    let code = |codes: &'static [u8]| prop::sample::select(codes).prop_map(i32::from);
    let registers: &[fn(_) -> _] = &[Op::W, Op::X, Op::Y, Op::Z];
    prop_oneof![
        20 => code(&CODES[3..9]).prop_map(Op::Set),
        3 => code(&CODES).prop_map(Op::Set),
        1 => code(&CODES).prop_map(Op::Put),
        4 => by().prop_map(Op::Right),
        2 => by().prop_map(Op::Down),
        6 => (prop::sample::select(registers), prop::option::of(by())).prop_map(|(op, by)| op(by)),
        1 => (by(), by()).prop_map(|(height, width)| Op::SetRule { height, width }),
        1 => (by(), by()).prop_map(|(height, width)| Op::PutRule { height, width }),
        2 => (0..2).prop_map(Op::Font),
        3 => prop::sample::select(&[Op::Push, Op::Pop, Op::Nop][..]),
    ]
}

/// Commands that pop as much as they push.
pub fn ops(most: usize) -> impl Strategy<Value = Vec<Op<'static>>> {
    prop::collection::vec(op(), 0..most).prop_map(|mut ops| {
        let mut depth = 0;
        ops.retain(|op| {
            let fits = *op != Op::Pop || depth > 0;
            depth = depth + usize::from(*op == Op::Push) - usize::from(*op == Op::Pop && fits);
            fits
        });
        ops.extend(std::iter::repeat_n(Op::Pop, depth));
        ops
    })
}

pub fn document() -> impl Strategy<Value = Document> {
    let dpi = prop::sample::select(&[72, 99, 100, 199, 200, 300, 600, 2540][..]);
    let rules = &[Rounding::Level0, Rounding::Dvitype, Rounding::Exact][..];
    (dpi, prop::sample::select(rules), [face(), face()], -50_000..50_000, ops(150)).prop_map(
        |(dpi, rounding, faces, early, ops)| {
            let opening = [Op::Right(Units(early)), Op::Down(Units(early)), Op::Font(0)];
            Document { dpi, rounding, faces, ops: [&opening[..], &ops].concat() }
        },
    )
}

impl Face {
    /// The width and the escapement of a character.
    pub fn character(&self, code: i32, dpi: u32) -> (FixWord, i32) {
        let (width, off) =
            self.characters[CODES.iter().position(|&c| code == i32::from(c)).unwrap()];
        let points = FixWord(width).to_f64() * f64::from(self.size) / 65536.0;
        (FixWord(width), (points / 72.27 * f64::from(dpi)).round() as i32 + off)
    }
}

impl FontSource for &Document {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let face = &self.faces[usize::from(request.name == "1")];
        let (mut tfm, mut raster) = (Tfm::default(), RasterFont::default());
        let [space, shrink, quad] = face.parameters;
        tfm.parameters = [0, space, 0, shrink, 0, quad].map(FixWord).to_vec();
        for code in CODES {
            let (mut metrics, mut glyph) = (Character::default(), Glyph::default());
            let (width, escapement) = face.character(code.into(), self.dpi);
            (metrics.width, glyph.escapement) = (width, Some(escapement));
            glyph.bitmap = Bitmap::from_fn(8, 1, |x, _| code >> x & 1 == 0);
            tfm.characters.insert(code, metrics);
            raster.glyphs.insert(code.into(), glyph);
        }
        let mut files = FontFiles::default();
        (files.metrics, files.raster) = (Some(Arc::new(tfm)), Some(Arc::new(raster)));
        files
    }
}

impl Document {
    /// The file, in which the command at each index has an operand at least `width(index)` wide.
    pub fn write(&self, ops: &[Op<'_>], width: impl Fn(usize) -> u8) -> Vec<u8> {
        let mut writer = Writer::new(Preamble::TEX);
        for ((number, name), face) in (0..).zip([b"0", b"1"]).zip(&self.faces) {
            let (size, design_size) = (Units(face.size), Units(face.size));
            writer.op(Op::FontDef(FontDef {
                number,
                checksum: 0,
                size,
                design_size,
                area: b"",
                name,
            }));
        }
        writer.op(Op::Bop { counts: [0; 10], previous: -1 });
        for (index, &op) in ops.iter().enumerate() {
            writer.wide(width(index), op);
        }
        writer.op(Op::Eop);
        writer.finish()
    }

    /// Renders a file in this document's fonts; returns the diagnostics.
    pub fn render(mut self: &Self, dvi: &[u8], device: &mut dyn Device) -> Vec<Diagnostic> {
        let mut options = Options::default();
        (options.dpi, options.rounding) = (self.dpi, self.rounding);
        let mut said = Vec::new();
        let file = File::open(dvi).unwrap();
        render(&file, &options, &mut self, device, &mut |finding| said.push(finding)).unwrap();
        said
    }

    /// The marks of a page of these commands.
    pub fn marks(&self, ops: &[Op<'_>], width: impl Fn(usize) -> u8) -> Vec<Mark> {
        let mut marks = Marks(Vec::new());
        let said = self.render(&self.write(ops, width), &mut marks);
        assert!(!said.iter().any(Diagnostic::is_error), "{said:?}");
        marks.0
    }
}

/// Each with its h, v, hh and vv.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Glyph { font: i32, code: i32, at: [i64; 4] },
    Rule { pixels: [i64; 2], at: [i64; 4] },
}

struct Marks(Vec<Mark>);

fn place(at: Position) -> [i64; 4] {
    [at.h.0.into(), at.v.0.into(), at.hh.0, at.vv.0]
}

impl Device for Marks {
    fn begin_page(&mut self, _: &Page) -> io::Result<()> {
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.0.push(Mark::Glyph { font: font.number().unwrap(), code, at: place(at) });
    }

    fn rule(&mut self, rule: &Rule) {
        let pixels = [rule.pixel_width.0, rule.pixel_height.0];
        self.0.push(Mark::Rule { pixels, at: place(rule.at) });
    }

    fn figure(&mut self, figure: &Figure) {
        figure.pixels([-100, -100], [400, 400]);
    }

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> io::Result<()> {
        Ok(())
    }
}
