//! A last page in a dialect that the driver claims. It takes none of the input's bytes.
//!
//! The page has a few passages. Each starts far enough from the edges to run any way.

use dvitrip_driver::dvi::{Dialect, Direction, Op, Preamble};

use super::Generator;
use crate::dialects::fixed;
use crate::doc::{pt, side};
use crate::probe::{
    CMap, CidEncoding, CidMapping, CodeForm, Flavor, Form, OpenType, Probe, hiragana, hiragana_cid,
};

/// The id of the first OpenType font. dvipdfmx takes such a file for the TFM font of the same name.
const FIRST_FILE: u8 = 30;

/// In points. A passage has at most `STEPS` steps, and none is longer than `STRIDE`.
const SIZE: f64 = 20.0;
const STRIDE: u64 = 22;
const STEPS: u64 = 6;
/// The codes of a font with wide metrics. The last is beyond 16 bits.
const CODES: [i32; 5] = [0x3042, 0x3044, 0x4e00, 0x4e42, 0x2_0bb7];

/// A font of the page.
#[derive(Clone, Copy)]
enum Kind {
    Ordinary,
    /// XeTeX's.
    Native,
    Luatex,
    /// With the number of `CODES` that it has.
    Wide(usize),
}

impl Generator<'_, '_> {
    fn roll(&mut self, high: u64) -> i32 {
        self.passages.int(high) as i32
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.roll(choices.len() as u64 - 1) as usize]
    }

    fn speaks(&self, dialect: Dialect) -> bool {
        self.dialect.is_some_and(|own| own.implies(dialect))
    }

    /// Half of the documents have a dialect. This comes before any command.
    pub(super) fn choose_dialect(&mut self) {
        let basics = |dialect: &Dialect| -> &[&str] {
            match dialect {
                Dialect::Xdv => &["xdv/tfm-font", "xdv/glyph", "xdv/advance", "xdv/width-*"],
                Dialect::XdvReflect => &["xdv/glyph", "reflect/order", "reflect/afterwards"],
                Dialect::PtexDir => &["ptex/dir-0", "ptex/pop-*"],
                Dialect::Ptex => &["ptex/jfm", "ptex/jfm-advance", "ptex/dir-0", "ptex/pop-*"],
                Dialect::Luatex => &["luatex/glyph", "luatex/advance"],
                Dialect::Omega => &["omega/ofm", "omega/ovf", "omega/set2"],
            }
        };
        let is_open = |dialect: &Dialect| {
            let is_virtual = *dialect == Dialect::Omega;
            self.allows(basics(dialect))
                && (!is_virtual || self.menu.virtual_fonts && self.allows(&["vf/remap"]))
        };
        let choices: Vec<_> = self.menu.dialects.iter().copied().filter(is_open).collect();
        self.dialect = (!choices.is_empty() && self.roll(1) == 0).then(|| self.one_of(&choices));
        if self.speaks(Dialect::Xdv) {
            self.doc.xdv();
        }
    }

    pub(super) fn dialect_page(&mut self) {
        let is_plain = self.doc.measure(pt(1)).0 == Preamble::TEX.units_per_point().round() as i32
            && self.doc.magnification() == 1.0;
        let needs = [
            "pages/two",
            "bop/*",
            "op/push-pop",
            "font/two",
            "size/*",
            "op/put_rule",
            "op/set_rule",
        ];
        if self.dialect.is_none() || !is_plain || !self.allows(&needs) {
            return;
        }
        self.doc.page().block(5, 5);
        // The other fonts' numbers are 4 or 8, or leave different remainders by 4.
        let taken: Vec<_> = self.fonts.iter().map(|font| font.number).chain([4, 8]).collect();
        let numbers = (0..64).filter(|number| !taken.contains(number)).zip(0..3);
        let fonts: Vec<_> =
            numbers.map(|(number, place)| (number, self.dialect_font(number, place))).collect();
        for _ in 0..=self.roll(4) {
            let [right, down] = [120, 320].map(|room| f64::from(150 + self.roll(room)));
            self.doc.push().right(pt(right)).down(pt(down));
            self.passage(&fonts, &mut { STEPS }, false);
            self.doc.pop();
        }
    }

    /// The first font is an ordinary one, and the others are the dialect's own, if it has any.
    fn dialect_font(&mut self, number: i32, place: u8) -> Kind {
        let (size, flavor) =
            (self.doc.measure(pt(SIZE)), self.one_of(&[Flavor::Cff, Flavor::TrueType]));
        let flavor =
            if self.allows(&["xdv/truetype", "luatex/em-2048"]) { flavor } else { Flavor::Cff };
        let mut effect =
            |ids: &[&str], values: &[f64]| (self.uses(ids, 30)).then(|| fixed(self.one_of(values)));
        let extend = effect(&["xdv/extend", "xdv/condense", "luatex/extend"], &[0.75, 1.0]);
        let slant =
            effect(&["xdv/slant*", "xdv/extend-and-slant", "luatex/slant"], &[0.25, -0.125]);
        let (ordinary, native) =
            (Probe::new(20 + place), OpenType::new(FIRST_FILE + place, flavor));
        match self.dialect.filter(|_| place > 0) {
            Some(Dialect::Xdv | Dialect::XdvReflect) => {
                let is_vertical = self.uses(&["xdv/vertical*"], 20) && place == 2;
                let native = if is_vertical { native.with_vertical_metrics() } else { native };
                self.doc.define_native(number, &native, |def| {
                    def.style.extend = extend.unwrap_or(def.style.extend);
                    (def.size, def.style.slant, def.style.is_vertical) =
                        (size, slant.unwrap_or(0), is_vertical);
                });
                Kind::Native
            }
            Some(Dialect::Luatex) => {
                let options =
                    [extend.map(|n| format!("extend={n}")), slant.map(|n| format!("slant={n}"))];
                let options = Vec::from_iter(options.into_iter().flatten()).join(";");
                self.doc.define_luatex(number, &native, pt(SIZE), &format!(":{options}"));
                Kind::Luatex
            }
            Some(dialect @ (Dialect::Ptex | Dialect::Omega)) => {
                let is_long = self
                    .uses(&["ptex/jfm-set3", "ptex/jfm-high-*", "ptex/jfm-put3", "omega/set3"], 50);
                let codes = &CODES[..CODES.len() - usize::from(!is_long)];
                let font = if dialect == Dialect::Ptex {
                    self.japanese(place, codes)
                } else {
                    self.omega(ordinary, codes)
                };
                self.doc.define_at(0, number, &font, pt(font.design.min(SIZE)));
                Kind::Wide(codes.len())
            }
            _ => {
                self.doc.define(number, &ordinary);
                Kind::Ordinary
            }
        }
    }

    fn japanese(&mut self, place: u8, codes: &[i32]) -> Probe {
        let cmap = CMap::new(CodeForm::Utf16, codes.iter().copied().zip(hiragana_cid(1)..));
        let (form, cmap) = match place == 2 && self.uses(&["ptex/vertical*"], 70) {
            true => (Form::VerticalJfm, cmap.vertical()),
            false => (Form::Jfm, cmap),
        };
        let mapping = CidMapping::new(
            CidEncoding::CMap(cmap),
            Some(if form == Form::Jfm {
                hiragana(FIRST_FILE + place)
            } else {
                hiragana(FIRST_FILE + place).with_vertical_metrics()
            }),
        );
        let typed = codes
            .iter()
            .skip(1)
            .filter(|_| self.uses(&["ptex/jfm-type*", "ptex/jfm-near-type"], 70));
        let widths =
            Vec::from_iter(typed).into_iter().map(|&code| (code, self.one_of(&[0.75, 0.875, 1.0])));
        Probe::mapped(20 + place, form, mapping).widths(Vec::from_iter(widths))
    }

    fn omega(&mut self, local: Probe, codes: &[i32]) -> Probe {
        let form = if self.uses(&["omega/level-1", "omega/repeats*"], 70) {
            Form::OFM_1
        } else {
            Form::Ofm0
        };
        codes.iter().fold(Probe::wide_over(100 + local.id, form, local), |font, &code| {
            font.sets(code, self.one_of(&[1.0, 1.5, 2.0]), [Op::Set(65 + self.roll(25))])
        })
    }

    /// Takes some of the steps that are `left`.
    fn passage(&mut self, fonts: &[(i32, Kind)], left: &mut u64, is_reflected: bool) {
        let ways = [
            ("ptex/dir-0", Direction::Right),
            ("ptex/down-*", Direction::Down),
            ("ptex/up-*", Direction::Up),
        ];
        let ways = ways
            .into_iter()
            .filter(|(ids, _)| self.speaks(Dialect::PtexDir) && self.allows(&[ids]));
        let ways: Vec<_> = ways.map(|(_, way)| way).collect();
        while *left > 0 {
            *left -= 1;
            if !ways.is_empty() && self.roll(2) == 0 {
                let way = self.one_of(&ways);
                self.doc.dir(way);
            }
            let by = f64::from(self.roll(STRIDE - 2) + 2);
            match self.roll(9) {
                0 => _ = self.doc.right(pt(if self.passages.int(2) == 0 { -by } else { by })),
                1 => _ = self.doc.down(pt(if self.passages.int(1) == 0 { -by } else { by })),
                2 => _ = self.doc.set_rule(side(by), side(4)),
                3 => {
                    self.doc.push();
                    self.passage(fonts, left, is_reflected);
                    self.doc.pop();
                }
                4 | 5
                    if self.speaks(Dialect::XdvReflect)
                        && (!is_reflected || self.allows(&["reflect/nested*"])) =>
                {
                    self.doc.speaks(Dialect::XdvReflect).op(Op::BeginReflect);
                    self.passage(fonts, left, true);
                    self.doc.op(Op::EndReflect);
                }
                _ => {
                    let (number, kind) = self.one_of(fonts);
                    self.dialect_mark(number, kind, by);
                }
            }
            if self.roll(3) == 0 {
                return;
            }
        }
    }

    fn dialect_mark(&mut self, number: i32, kind: Kind, width: f64) {
        self.doc.select(number);
        let code = match kind {
            Kind::Ordinary => 65 + self.roll(25),
            Kind::Luatex => 1 + self.roll(7),
            Kind::Wide(count) => self.one_of(&CODES[..count]),
            Kind::Native => {
                let reach = if self.allows(&["xdv/offset-*"]) { 10 } else { 0 };
                let text = self.uses(&["xdv/text*"], 40).then_some("text");
                let count = 1 + self.roll(reach / 5);
                let mut glyph = |_| {
                    let [right, down] =
                        [(); 2].map(|()| f64::from(self.roll(2 * reach)) - reach as f64);
                    (1 + self.roll(7) as u16, right, down)
                };
                let glyphs: Vec<_> = (0..count).map(&mut glyph).collect();
                self.doc.glyphs_of(text, width, &glyphs);
                return;
            }
        };
        self.doc.op(Op::Set(code));
    }
}
