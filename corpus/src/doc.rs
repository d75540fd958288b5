//! The builder in which cases are written. It opens a page and selects the plain font when a
//! command first needs them, so that a case holds only what it is about.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};

use crate::probe::Probe;
use crate::{Demand, FigureCheck, FontFormat, Messages, Point, Sample, SpecialSet};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Length {
    /// Before magnification.
    Points(f64),
    /// On the device, after magnification.
    Pixels(f64),
    Units(i32),
    /// About this many points, and just short of whole pixels: a rule's side on which rounding up
    /// and rounding to the nearest agree.
    Side(f64),
}

pub(crate) fn pt(n: impl Into<f64>) -> Length {
    Length::Points(n.into())
}

pub(crate) fn px(n: impl Into<f64>) -> Length {
    Length::Pixels(n.into())
}

pub(crate) fn units(n: i32) -> Length {
    Length::Units(n)
}

pub(crate) fn side(points: impl Into<f64>) -> Length {
    Length::Side(points.into())
}

pub(crate) struct Doc {
    pub sample: Sample,
    preamble: Preamble<'static>,
    writer: Writer,
    pages: usize,
    in_page: bool,
    /// The font last selected, and whether that was on this page.
    font: Option<(i32, bool)>,
    pub defined: i32,
    marks: u8,
    /// Where `at` has led, in pixels.
    anchor: Point,
    /// How many `nop`s stand around each of the postamble's fonts, and how many bytes 223 end the
    /// file, if not as TeX has it.
    pub ending: Option<(usize, usize)>,
}

impl Doc {
    pub fn new(dpi: u32) -> Self {
        let (sample, preamble) = (Sample { dpi, ..Sample::default() }, Preamble::TEX);
        Self {
            sample,
            preamble,
            writer: Writer::new(preamble),
            pages: 0,
            in_page: false,
            font: None,
            defined: 0,
            marks: 0,
            anchor: [0.0; 2],
            ending: None,
        }
    }

    /// Changes the preamble. This comes before any command.
    pub fn preamble(&mut self, change: impl FnOnce(&mut Preamble<'static>)) -> &mut Self {
        change(&mut self.preamble);
        self.writer = Writer::new(self.preamble);
        self
    }

    pub fn units(&mut self, num: i32, den: i32) -> &mut Self {
        self.preamble(|preamble| (preamble.num, preamble.den) = (num, den))
    }

    /// Units of which `count` make one pixel.
    pub fn units_per_pixel(&mut self, count: i32) -> &mut Self {
        self.units(254_000, self.sample.dpi as i32 * count)
    }

    pub fn mag(&mut self, mag: i32) -> &mut Self {
        self.preamble(|preamble| preamble.mag = mag)
    }

    pub fn magnification(&self) -> f64 {
        f64::from(self.preamble.mag) / 1000.0
    }

    /// Pixels in a point, after magnification.
    pub fn pixels_per_point(&self) -> f64 {
        f64::from(self.sample.dpi) / 72.27 * self.magnification()
    }

    pub fn measure(&self, length: Length) -> Units {
        match length {
            Length::Points(n) => Units((n * self.preamble.units_per_point()).round() as i32),
            Length::Pixels(n) => self.measure(pt(n / self.pixels_per_point())),
            Length::Units(n) => Units(n),
            Length::Side(n) => {
                self.measure(px((n * self.pixels_per_point()).round().max(1.0) - 0.05))
            }
        }
    }

    pub fn writer(&mut self) -> &mut Writer {
        &mut self.writer
    }

    /// Ends any open page, and starts one with these counts.
    pub fn page_with(&mut self, counts: [i32; 10]) -> &mut Self {
        self.end_page().writer.op(Op::Bop { counts, previous: 0 });
        (self.pages, self.in_page) = (self.pages + 1, true);
        self.font = self.font.map(|(number, _)| (number, false));
        self
    }

    pub fn page_numbered(&mut self, count0: i32) -> &mut Self {
        self.page_with(std::array::from_fn(|i| if i == 0 { count0 } else { 0 }))
    }

    pub fn page(&mut self) -> &mut Self {
        self.page_numbered(self.pages as i32 + 1)
    }

    pub fn end_page(&mut self) -> &mut Self {
        if std::mem::take(&mut self.in_page) {
            self.writer.op(Op::Eop);
        }
        self
    }

    pub fn open(&mut self) -> &mut Self {
        if self.in_page { self } else { self.page() }
    }

    /// Appends a command whose operand has at least `width` bytes.
    pub fn wide(&mut self, width: u8, op: Op<'_>) -> &mut Self {
        self.open();
        match op {
            Op::Set(_) | Op::Put(_) => _ = self.ready(),
            Op::Font(number) => self.font = Some((number, true)),
            _ => {}
        }
        self.writer.wide(width, op);
        self
    }

    pub fn op(&mut self, op: Op<'_>) -> &mut Self {
        self.wide(0, op)
    }

    /// Makes sure that a font is selected: the last one, or else the plain one.
    pub fn ready(&mut self) -> &mut Self {
        match self.font {
            Some((_, true)) => self,
            Some((number, false)) => self.select(number),
            None => self.font(&Probe::new(0)),
        }
    }

    /// Writes a definition just here, even between pages, without supplying any glyphs for it.
    pub fn declare(&mut self, width: u8, number: i32, probe: &Probe, size: Length) -> &mut Self {
        let (size, design_size) = (self.measure(size), self.measure(pt(probe.design)));
        let (area, name) = (probe.area.as_bytes(), probe.name.as_bytes());
        let def = FontDef { number, checksum: probe.checksum, size, design_size, area, name };
        self.writer.wide(width, Op::FontDef(def));
        self.defined += 1;
        self
    }

    /// Supplies a font's files at `scale` times its design size.
    pub fn supply(&mut self, probe: &Probe, scale: f64) -> &mut Self {
        // A driver may also magnify a page as a whole, and so its bitmaps.
        for magnification in [self.magnification(), 1.0] {
            self.sample.fonts.install(probe, self.sample.dpi, scale * magnification);
        }
        self
    }

    /// Defines and supplies a font, just here.
    pub fn define_at(&mut self, width: u8, number: i32, probe: &Probe, size: Length) -> &mut Self {
        let scale = f64::from(self.measure(size).0) / f64::from(self.measure(pt(probe.design)).0);
        self.supply(probe, scale).declare(width, number, probe, size)
    }

    pub fn define(&mut self, number: i32, probe: &Probe) -> &mut Self {
        self.define_at(0, number, probe, pt(probe.design))
    }

    pub fn select(&mut self, number: i32) -> &mut Self {
        self.op(Op::Font(number))
    }

    /// Defines a font under the next number, and selects it.
    pub fn font_at(&mut self, probe: &Probe, size: Length) -> &mut Self {
        let number = self.defined;
        self.open().define_at(0, number, probe, size).select(number)
    }

    pub fn font(&mut self, probe: &Probe) -> &mut Self {
        self.font_at(probe, pt(probe.design))
    }

    pub fn set(&mut self, code: u8) -> &mut Self {
        self.op(Op::Set(code.into()))
    }

    pub fn put(&mut self, code: u8) -> &mut Self {
        self.op(Op::Put(code.into()))
    }

    pub fn text(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        text.as_ref().iter().fold(self, |doc, &code| doc.set(code))
    }

    /// Sets the next letter of the alphabet, to show where the position is.
    pub fn mark(&mut self) -> &mut Self {
        self.marks = self.marks % 26 + 1;
        self.set(b'A' + self.marks - 1)
    }

    pub fn right(&mut self, by: Length) -> &mut Self {
        self.op(Op::Right(self.measure(by)))
    }

    pub fn down(&mut self, by: Length) -> &mut Self {
        self.op(Op::Down(self.measure(by)))
    }

    /// A move right that is large under every rounding rule.
    pub fn gap(&mut self) -> &mut Self {
        self.right(pt(20))
    }

    pub fn push(&mut self) -> &mut Self {
        self.op(Op::Push)
    }

    pub fn pop(&mut self) -> &mut Self {
        self.op(Op::Pop)
    }

    pub fn set_rule(&mut self, width: Length, height: Length) -> &mut Self {
        self.op(Op::SetRule { height: self.measure(height), width: self.measure(width) })
    }

    pub fn put_rule(&mut self, width: Length, height: Length) -> &mut Self {
        self.op(Op::PutRule { height: self.measure(height), width: self.measure(width) })
    }

    /// Puts a rule of about this many points.
    pub fn block(&mut self, width: impl Into<f64>, height: impl Into<f64>) -> &mut Self {
        self.put_rule(side(width), side(height))
    }

    pub fn special(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        self.op(Op::Special(text.as_ref()))
    }

    pub fn times(&mut self, count: usize, body: impl Fn(&mut Self) -> &mut Self) -> &mut Self {
        (0..count).fold(self, |doc, _| body(doc))
    }

    pub fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        body: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items.into_iter().fold(self, body)
    }

    /// Runs `body` this many points right and down, then comes back.
    pub fn at(
        &mut self,
        x: impl Into<f64>,
        y: impl Into<f64>,
        body: impl FnOnce(&mut Self) -> &mut Self,
    ) -> &mut Self {
        let (x, y, before) = (x.into(), y.into(), self.anchor);
        self.anchor =
            [before[0] + x * self.pixels_per_point(), before[1] + y * self.pixels_per_point()];
        self.push();
        if x != 0.0 {
            self.right(pt(x));
        }
        if y != 0.0 {
            self.down(pt(y));
        }
        body(self).pop().anchor = before;
        self
    }

    /// Runs `body` for each item, in rows of `columns` places that are `step` points apart.
    pub fn grid<T>(
        &mut self,
        columns: u32,
        step: [f64; 2],
        items: impl IntoIterator<Item = T>,
        body: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.each(items.into_iter().zip(0..), |doc, (item, i)| {
            doc.at(f64::from(i % columns) * step[0], f64::from(i / columns) * step[1], |doc| {
                body(doc, item)
            })
        })
    }

    /// States what must be seen, in thousandths of an inch from where `at` has led.
    pub fn sees(&mut self, check: FigureCheck) -> &mut Self {
        self.sample.figures.push(self.placed(check));
        self
    }

    /// The same for a part of an included graphic.
    pub fn pictures(&mut self, check: FigureCheck) -> &mut Self {
        self.sample.pictured.push(self.placed(check));
        self
    }

    fn placed(&self, check: FigureCheck) -> (usize, FigureCheck) {
        (self.pages, check.placed(self.anchor, self.pixels_per_point() * 72.27 / 1000.0))
    }

    pub fn demands(&mut self, demand: Demand) -> &mut Self {
        self.sample.demands.push(demand);
        self
    }

    pub fn reads(&mut self, format: FontFormat) -> &mut Self {
        self.demands(Demand::Font(format))
    }

    pub fn uses(&mut self, set: SpecialSet) -> &mut Self {
        self.demands(Demand::Specials(set))
    }

    pub fn needs(&mut self, id: &str) -> &mut Self {
        self.sample.needs.push(id.to_owned());
        self
    }

    pub fn with(&mut self, change: impl FnOnce(&mut Sample)) -> &mut Self {
        change(&mut self.sample);
        self
    }

    /// Calls `build` with true for the document, and with false for a twin that lacks the cause of
    /// a warning. `messages` says how what the driver prints on the two must compare.
    pub fn contrast(
        &mut self,
        messages: fn(Box<Sample>) -> Messages,
        build: impl Fn(&mut Self, bool) -> &mut Self,
    ) -> &mut Self {
        let mut twin = Self::new(self.sample.dpi);
        build(&mut twin, false);
        build(self, true).sample.messages = messages(Box::new(twin.finish()));
        self
    }

    pub fn finish(mut self) -> Sample {
        self.end_page();
        if self.sample.fonts.has_virtual() {
            self.reads(FontFormat::Vf);
        }
        if self.sample.fonts.has_mapped() {
            self.reads(FontFormat::Type1).demands(Demand::GlyphShapes);
        }
        for dialect in self.sample.fonts.dialects() {
            self.speaks(dialect);
        }
        let bytes = match self.ending {
            Some((nops, signature)) => self.writer.finish_with(nops, signature),
            None => self.writer.finish(),
        };
        Sample { bytes, ..self.sample }
    }
}
