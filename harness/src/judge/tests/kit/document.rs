//! A document in which 1000 DVI units make a pixel, and the judge that holds a driver to it.

use dvitrip_corpus::{FigureCheck, Input, Sample};
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};

use super::{Fonts, SIZE, Verdict};
use crate::expect::{Expected, ExpectedPage};
use crate::judge::Judge;
use crate::model::{GlyphFinder, Mark, Page, Place, Point, Raster, Rgb, Sheet};
use crate::tolerance::Tolerances;

fn length(pixels: impl Into<f64>) -> Units {
    Units((pixels.into() * 1000.0).round() as i32)
}

#[derive(Clone)]
pub struct Doc {
    writer: Writer,
    sample: Sample,
    pages: usize,
    fonts: i32,
    has_font: bool,
}

impl Doc {
    /// At 300 dpi on a sheet of 2 by 2 in, which reaches 300 px each way from the origin.
    pub fn new() -> Self {
        Self::on("2in,2in", 300)
    }

    pub fn on(paper: &str, dpi: u32) -> Self {
        Self::magnified(paper, dpi, 1000)
    }

    pub fn magnified(paper: &str, dpi: u32, mag: i32) -> Self {
        let writer =
            Writer::new(Preamble { num: 254_000, den: dpi as i32 * mag, mag, ..Preamble::TEX });
        let sample = Sample { dpi, ..Sample::default() };
        let doc = Self { writer, sample, pages: 0, fonts: 0, has_font: false };
        doc.begin_page().special(&format!("papersize={paper}"))
    }

    pub fn op(mut self, op: Op<'_>) -> Self {
        self.writer.op(op);
        self
    }

    fn begin_page(mut self) -> Self {
        (self.pages, self.has_font) = (self.pages + 1, false);
        let mut counts = [0; 10];
        counts[0] = self.pages as i32;
        self.op(Op::Bop { counts, previous: 0 }).op(Op::Push)
    }

    fn end_page(self) -> Self {
        self.op(Op::Pop).op(Op::Eop)
    }

    pub fn page(self) -> Self {
        self.end_page().begin_page()
    }

    /// `size` is in DVI units.
    pub fn font_at(mut self, name: &str, size: i32) -> Self {
        (self.fonts, self.has_font) = (self.fonts + 1, true);
        let (number, name, size, design_size) =
            (self.fonts, name.as_bytes(), Units(size), Units(SIZE));
        let def = FontDef { number, checksum: 0, size, design_size, area: b"", name };
        self.op(Op::FontDef(def)).op(Op::Font(number))
    }

    pub fn font(self, name: &str) -> Self {
        self.font_at(name, SIZE)
    }

    fn with_font(self) -> Self {
        if self.has_font { self } else { self.font("plain") }
    }

    pub fn set(self, code: i32) -> Self {
        self.with_font().op(Op::Set(code))
    }

    pub fn put(self, code: i32) -> Self {
        self.with_font().op(Op::Put(code))
    }

    pub fn right(self, by: impl Into<f64>) -> Self {
        self.op(Op::Right(length(by)))
    }

    pub fn down(self, by: impl Into<f64>) -> Self {
        self.op(Op::Down(length(by)))
    }

    /// Goes to a place that is measured from the origin.
    pub fn at(self, [x, y]: [i64; 2]) -> Self {
        self.op(Op::Pop).op(Op::Push).right(x as f64).down(y as f64)
    }

    pub fn rule_of(self, width: f64, height: f64) -> Self {
        self.op(Op::PutRule { height: length(height), width: length(width) })
    }

    /// Puts a rule whose sides round up to these.
    pub fn rule(self, [width, height]: [i64; 2]) -> Self {
        self.rule_of(width as f64 - 0.5, height as f64 - 0.5)
    }

    /// Advances by a `set_rule` of no height.
    pub fn strut(self, width: f64) -> Self {
        self.op(Op::SetRule { height: Units(0), width: length(width) })
    }

    /// One special, or several with commas and spaces between them.
    pub fn special(self, texts: &str) -> Self {
        texts.split(", ").fold(self, |doc, text| doc.op(Op::Special(text.as_bytes())))
    }

    pub fn color(self, color: Rgb) -> Self {
        let [r, g, b] = color.map(|channel| f64::from(channel) / 255.0);
        self.special(&format!("color rgb {r} {g} {b}"))
    }

    pub fn times(self, count: i64, body: impl Fn(Self, i64) -> Self) -> Self {
        (0..count).fold(self, body)
    }

    pub fn sees(mut self, check: FigureCheck) -> Self {
        self.sample.figures.push((self.pages, check));
        self
    }

    pub fn with(mut self, change: impl FnOnce(&mut Sample)) -> Self {
        change(&mut self.sample);
        self
    }

    pub fn case(self, tolerances: Tolerances) -> Case {
        let Self { writer, sample, .. } = self.end_page();
        Case::of(&Sample { bytes: writer.finish(), ..sample }, tolerances)
    }
}

/// Judges the last page of a document.
pub struct Case {
    pub expected: Expected,
    tolerances: Tolerances,
}

impl Case {
    /// The two ways in which a driver can show the same marks.
    pub const VIEWS: [fn(&Self, &[Mark]) -> Verdict; 2] = [Self::list, Self::picture];

    /// A page of troff's commands at 100 dpi, with ten units to the pixel. It starts at the origin.
    pub fn troff(commands: &str, tolerances: Tolerances) -> Self {
        let start = "x T t\nx res 1000 1 1\nx init\np1\ns10\nV1000\nH1000";
        let device = "res 1000\nhor 1\nvert 1\nunitwidth 10\nsizes 1-999 0\nfonts 0\n";
        let sample = Sample {
            input: Input::Troff,
            bytes: format!("{start}\n{}\nx stop\n", commands.replace(", ", "\n")).into(),
            descriptions: vec![("devt/DESC".to_owned(), device.into())],
            dpi: 100,
            ..Sample::default()
        };
        Self::of(&sample, tolerances)
    }

    fn of(sample: &Sample, tolerances: Tolerances) -> Self {
        Self { expected: Expected::new(sample, &mut Fonts, &tolerances).unwrap(), tolerances }
    }

    pub fn page(&self) -> &ExpectedPage {
        self.expected.pages.last().unwrap()
    }

    fn judge(&self, seen: &Page) -> Verdict {
        let mut judge = Judge::new(&self.expected, self.tolerances);
        if judge.is_for_cropped() {
            return judge.cropped_page(self.page(), seen.clone(), &mut Fonts).1;
        }
        judge.page(self.page(), seen, &mut Fonts)
    }

    pub fn listing(&self, page: Page) -> Verdict {
        self.judge(&page)
    }

    pub fn list(&self, marks: &[Mark]) -> Verdict {
        self.listing(Page { marks: marks.to_vec(), ..Page::default() })
    }

    /// Vector output with these drawings, on the document's own paper.
    pub fn drawn(&self, marks: &[Mark]) -> Verdict {
        self.listing(self.drawings(marks))
    }

    pub fn drawings(&self, marks: &[Mark]) -> Page {
        let dpi = f64::from(self.expected.dpi);
        let on_sheet = |mark: &Mark| {
            let at = Place::units(mark.at.units.unwrap() + Point::splat(dpi));
            Mark { at, ..mark.clone() }
        };
        Page {
            sheet: self.page().page.sheet,
            origin: Some(Point::default()),
            unit: Some(dpi.recip()),
            is_drawn: true,
            marks: marks.iter().map(on_sheet).collect(),
            ..Page::default()
        }
    }

    pub fn paint_on(&self, size: [i64; 2], marks: &[Mark]) -> Raster {
        let page = Page { marks: marks.to_vec(), ..Page::default() };
        let dpi = self.expected.dpi;
        Sheet { size: size.into(), ..Sheet::letter(dpi) }
            .paint(&page, &mut GlyphFinder::new(&mut Fonts, dpi))
    }

    pub fn paint(&self, marks: &[Mark]) -> Raster {
        self.paint_on(self.page().setup.paper.pixels(self.expected.dpi).map(i64::from), marks)
    }

    pub fn raster(&self, raster: Raster) -> Verdict {
        self.judge(&raster.into())
    }

    pub fn picture(&self, marks: &[Mark]) -> Verdict {
        self.raster(self.paint(marks))
    }
}
