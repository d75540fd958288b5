//! Valid random documents, within Level 0's limits.
//!
//! Each document uses only some of the features on offer, so that one fault does not mask the
//! rest. A feature goes by the id of the case that tests it alone.

mod dialects;
mod episodes;
pub mod troff;

use std::collections::BTreeSet;

use arbitrary::Unstructured;
use dvitrip_driver::dvi::{Dialect, Op};
use dvitrip_driver::font::pk::{Form, Packing, Repeats};
use dvitrip_driver::{FixWord, SpecialSet, Units};

use crate::Sample;
use crate::cases::{MOVES, Move};
use crate::doc::{Doc, pt, px, side, units};
use crate::probe::{Probe, Shape};

/// What the documents may use.
#[derive(Clone, Debug, Default)]
pub struct Menu {
    pub dpi: u32,
    pub virtual_fonts: bool,
    /// Whether fonts may have codes above 127.
    pub high_codes: bool,
    /// Whether glyphs come from bitmaps, which may have any shape at any size.
    pub bitmaps: bool,
    /// The sets of specials to draw from.
    pub specials: Vec<SpecialSet>,
    pub dialects: Vec<Dialect>,
    /// The ids of cases whose features are left out.
    pub without: BTreeSet<String>,
}

/// The box, in points on the paper from the DVI origin, that the position stays in.
const ROOM: [[f64; 2]; 2] = [[-20.0, 400.0], [0.0, 640.0]];

/// The deepest that colours nest. The suite tests the stack's capacity.
const COLOR_DEPTH: usize = 6;
/// One channel of each colour is at most this many tenths, so that its marks show as ink.
const DARK_TENTHS: u64 = 3;

struct Font {
    number: i32,
    size: Units,
    probe: Probe,
}

/// Numbers that take none of the input's bytes, so that a seed which release 0.1 reported still
/// gives the same marks.
struct Stream(u64);

impl Stream {
    /// From 0 to `high`.
    fn int(&mut self, high: u64) -> u64 {
        // Knuth's MMIX generator, whose high bits are the random ones.
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) % (high + 1)
    }
}

struct Generator<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    menu: &'a Menu,
    doc: Doc,
    /// Decides which features this document uses.
    salt: u64,
    fonts: Vec<Font>,
    current: Option<usize>,
    /// h, v, w, x, y and z.
    registers: [i32; 6],
    stack: Vec<[i32; 6]>,
    /// The depth of the colour stack.
    colors: usize,
    shades: Stream,
    episodes: Stream,
    has_episode_font: bool,
    /// The one that this document is in, and what decides its passages.
    dialect: Option<Dialect>,
    passages: Stream,
}

/// A document made from these bytes. Any bytes will do, and the same ones give the same document.
pub fn generate(input: &mut Unstructured<'_>, menu: &Menu) -> Sample {
    let salt = input.arbitrary().unwrap_or_default();
    let mut generator = Generator {
        input,
        menu,
        doc: Doc::new(menu.dpi),
        salt,
        fonts: Vec::new(),
        current: None,
        registers: [0; 6],
        stack: Vec::new(),
        colors: 0,
        shades: Stream(salt),
        episodes: Stream(!salt),
        has_episode_font: false,
        dialect: None,
        passages: Stream(salt.rotate_left(32)),
    };
    generator.document();
    generator.doc.finish()
}

impl Generator<'_, '_> {
    fn int(&mut self, low: i32, high: i32) -> i32 {
        self.input.int_in_range(low..=high.max(low)).unwrap_or(low)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.int(0, choices.len() as i32 - 1) as usize]
    }

    fn claims(&self, set: SpecialSet) -> bool {
        self.menu.specials.iter().any(|claim| claim.implies(set))
    }

    /// Whether no case whose id starts with one of these is left out.
    fn allows(&self, ids: &[&str]) -> bool {
        !self.menu.without.iter().any(|left_out| {
            ids.iter().any(|id| {
                id.strip_suffix('*').map_or(left_out == id, |start| left_out.starts_with(start))
            })
        })
    }

    /// Whether this document is among the `percent` that use a feature. An id may end in `*`.
    fn uses(&self, ids: &[&str], percent: u64) -> bool {
        let hash = ids[0].bytes().fold(self.salt, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        });
        hash % 100 < percent && self.allows(ids)
    }

    fn is_colored(&self) -> bool {
        self.claims(SpecialSet::Color) && self.uses(&["color/pop", "color/text"], 30)
    }

    fn document(&mut self) {
        self.choose_dialect();
        if self.uses(&["units/*"], 15) {
            let (num, den) = self.pick(&[
                (254_000, 57_816),
                (10, 1),
                (1, 1),
                (50_800_000, 473_628_672),
                (254_000, 72_000),
            ]);
            self.doc.units(num, den);
        } else if self.uses(&["units/pixel", "units/*", "tfm/scale-*"], 30) {
            // Only in coarse units can an operand of one or two bytes move anything far.
            let per_pixel = self.pick(&[4, 16, 50]);
            self.doc.units_per_pixel(per_pixel);
        }
        if self.uses(&["mag/*", "paper/crop-magnified"], 15) {
            let mag = self.pick(&[2000, 1200, 1440]);
            self.doc.mag(mag);
        }
        for index in 0..if self.uses(&["pages/two", "bop/*"], 50) { self.int(2, 3) } else { 1 } {
            if self.uses(&["frame/def-*"], 20) && self.fonts.len() < 3 {
                self.doc.end_page();
                self.define();
            }
            if self.uses(&["frame/nop-between-pages", "op/nop"], 20) {
                self.doc.end_page().writer().op(Op::Nop);
            }
            self.page(index == 0);
        }
        self.pop_colors();
        self.image_page();
        self.dialect_page();
    }

    fn page(&mut self, is_first: bool) {
        if self.uses(&["pages/numbers-*"], 25) {
            let number = self.int(-3, 3);
            self.doc.page_numbered(number);
        } else {
            self.doc.page();
        }
        (self.registers, self.current) = ([0; 6], None);
        if is_first {
            self.paper();
        }
        if self.uses(&["pages/blank-*"], 15) && self.int(0, 2) == 0 {
            return;
        }
        let colored = self.is_colored() && self.allows(&["color/rgb", "color/outlasts-pop"]);
        for _ in 0..self.int(5, 90) {
            if colored && self.shades.int(5) == 0 {
                self.push_or_pop_color();
            }
            self.episode();
            match self.int(0, 19) {
                0..=5 => self.character(),
                6..=12 => self.movement(),
                13 | 14 => self.rule(),
                15 | 16
                    if self.uses(
                        &["op/push-pop", "stack/keeps-*", "stack/restores-*", "stack/font-stays"],
                        75,
                    ) =>
                {
                    self.push_or_pop()
                }
                17 => self.switch_font(),
                18 => self.special(),
                19 if self.uses(&["op/nop"], 30) => _ = self.doc.op(Op::Nop),
                _ => {}
            }
        }
        self.character();
        self.doc.times(std::mem::take(&mut self.stack).len(), Doc::pop);
        if !self.uses(&["color/next-page"], 70) {
            self.pop_colors();
        }
    }

    /// Writes a command at some operand size that the document uses; returns whether there is one.
    fn emit(&mut self, op: Op<'_>) -> bool {
        let wish = if self.int(0, 2) == 0 { self.int(1, 4) as u8 } else { 0 };
        let width = [wish, 0].into_iter().find(|&width| {
            let mut bytes = Vec::new();
            op.write(width, &mut bytes);
            let name = Op::name_of(bytes[0]);
            let signed = matches!(op, Op::Set(128..) | Op::Put(128..))
                || Op::width_of(bytes[0]) > 0 && bytes[1] >= 128;
            self.uses(&[&format!("op/{name}")], if width == 0 { 100 } else { 60 })
                && (!signed || self.allows(&[&format!("sign/{name}")]))
        });
        width.map(|width| self.doc.wide(width, op)).is_some()
    }

    /// The units that a coordinate may move by, either way.
    fn room(&self, axis: usize) -> [i32; 2] {
        ROOM[axis].map(|points| {
            self.doc.measure(px(points * f64::from(self.menu.dpi) / 72.27)).0 - self.registers[axis]
        })
    }

    fn fits(&self, axis: usize, by: i32) -> bool {
        let [back, on] = self.room(axis);
        (back..=on).contains(&by)
    }

    fn movement(&mut self) {
        let index = self.int(0, 5) as usize;
        let Move { name, op, vertical } = MOVES[index];
        if index >= 2 && !self.uses(&[&format!("register/{name}-*")], 60) {
            return;
        }
        let axis = usize::from(vertical);
        let [back, on] = self.room(axis);
        let (reach, count) = match self.int(0, 9) {
            0 => (127, 1),
            1 => (32_767, 12),
            2 | 3 if self.uses(&["drift/*", "round/*"], 60) => (self.doc.measure(pt(2)).0, 6),
            4 => (i32::MAX, 1),
            _ => (self.doc.measure(pt(50)).0, 1),
        };
        let operand = (index < 2 || self.int(0, 2) > 0)
            .then(|| self.int(back.max(-reach - 1), on.min(reach)));
        let by = operand.unwrap_or(self.registers[index]);
        for _ in 0..self.int(1, count) {
            if self.fits(axis, by) && self.emit(op(operand.map(Units))) {
                self.registers[axis] += by;
                if index >= 2 {
                    self.registers[index] = by;
                }
            }
        }
    }

    fn push_or_pop(&mut self) {
        if self.stack.len() < 12 && (self.stack.is_empty() || self.int(0, 1) == 0) {
            self.stack.push(self.registers);
            self.doc.push();
        } else if let Some(saved) = self.stack.pop() {
            self.registers = saved;
            self.doc.pop();
        }
    }

    fn push_or_pop_color(&mut self) {
        let deepest = if self.uses(&["color/nested"], 70) { COLOR_DEPTH } else { 1 };
        if self.colors == deepest || self.colors > 0 && self.shades.int(4) < 2 {
            self.colors -= 1;
            self.doc.special(self.color_pop());
            return;
        }
        let step = if self.uses(&["color/rgb-mixed"], 70) { 1 } else { 10 };
        let mut tenths = [(); 3].map(|()| step * self.shades.int(10 / step));
        tenths[self.shades.int(2) as usize] = step * self.shades.int(DARK_TENTHS / step);
        let [red, green, blue] = tenths.map(|n| n as f64 / 10.0);
        self.colors += 1;
        self.doc.special(match self.has_pdf_colors() {
            true => format!("pdf:bcolor [{red} {green} {blue}]"),
            false => format!("color push rgb {red} {green} {blue}"),
        });
    }

    fn has_pdf_colors(&self) -> bool {
        self.claims(SpecialSet::PdfColor) && self.uses(&["bcolor/*"], 50)
    }

    fn color_pop(&self) -> &'static str {
        if self.has_pdf_colors() { "pdf:ecolor" } else { "color pop" }
    }

    fn pop_colors(&mut self) {
        let pop = self.color_pop();
        self.doc.times(std::mem::take(&mut self.colors), |d| d.special(pop));
    }

    fn rule(&mut self) {
        if !self.uses(&["op/put_rule", "op/set_rule"], 60) {
            return;
        }
        let ragged = self.uses(&["rule/width-*", "rule/height-*", "rule/set-size"], 60);
        let least = if self.uses(&["rule/put-*", "rule/set-*"], 40) { -8 } else { 1 };
        let [width, height] = [(); 2].map(|()| {
            let (points, fraction) = (self.int(least, 20), f64::from(self.int(1, 9)) / 10.0);
            self.doc.measure(match points {
                ..=0 => pt(points),
                _ if ragged => {
                    px((f64::from(points) * self.doc.pixels_per_point()).floor() + fraction)
                }
                _ => side(points),
            })
        });
        if self.int(0, 1) == 0 {
            self.doc.op(Op::PutRule { height, width });
        } else if self.fits(0, width.0) {
            self.doc.op(Op::SetRule { height, width });
            self.registers[0] += width.0;
        }
    }

    fn character(&mut self) {
        if self.current.is_none() {
            self.switch_font();
        }
        let Some(index) = self.current else { return };
        let widths: Vec<_> = self.fonts[index]
            .probe
            .chars
            .iter()
            .map(|(&code, c)| (i32::from(code), c.width.at(self.fonts[index].size).0))
            .collect();
        let (code, width) = self.pick(&widths);
        if self.uses(&["put/*"], 50) && self.int(0, 3) == 0 {
            self.emit(Op::Put(code));
        } else if self.fits(0, width) && self.emit(Op::Set(code)) {
            self.registers[0] += width;
        }
    }

    fn switch_font(&mut self) {
        if self.fonts.is_empty()
            || self.fonts.len() < 4
                && self.uses(&["font/two", "font/def-does-not-select"], 60)
                && self.int(0, 1) == 0
        {
            self.define();
            if self.current.is_some() && self.int(0, 1) == 0 {
                return;
            }
        }
        let index = self.int(0, self.fonts.len() as i32 - 1) as usize;
        if self.emit(Op::Font(self.fonts[index].number)) {
            self.current = Some(index);
        }
    }

    fn define(&mut self) {
        let id = self.fonts.len() as u8;
        let high =
            self.uses(&["font/number-64", "font/number-128", "font/number-255", "op/fnt1"], 40);
        let number = i32::from(id) + if high { 4 * self.int(0, 63) } else { 0 };
        let mut probe = self.probe(id);
        if self.menu.virtual_fonts && self.uses(&["vf/*"], 25) {
            probe = self.virtual_over(probe);
        }
        let scale =
            if self.uses(&["size/*"], 35) { self.pick(&[1.0, 1.2, 1.44, 2.0]) } else { 1.0 };
        let size = self.doc.measure(pt(probe.design * scale));
        let width = self.int(1, 4) as u8;
        let width = if self.uses(&[&format!("op/fnt_def{width}")], 40) { width } else { 0 };
        self.doc.define_at(width, number, &probe, units(size.0));
        self.fonts.push(Font { number, size, probe });
    }

    fn probe(&mut self, id: u8) -> Probe {
        let any_code = self.uses(&["code/*"], 50);
        let top =
            if self.menu.high_codes && self.allows(&["op/set1", "sign/set1"]) { 255 } else { 127 };
        // These sizes are in pixels, and would not grow for a driver that magnifies bitmaps.
        let in_pixels = self.menu.bitmaps && self.doc.magnification() == 1.0;
        let mut probe = Probe::new(id).codes([b'A']);
        for _ in 0..self.int(1, 6) {
            let code = match self.int(0, 3) {
                _ if !any_code => self.int(66, 90),
                0 => self.pick(&[0, 10, 27, 32, 127, 128, 173, 255]).min(top),
                _ => self.int(0, top),
            };
            let (mut width, mut shape, mut shift, mut excess) =
                (f64::from(self.int(600, 1500)) / 1000.0, Shape::Spelled, [0; 2], 0);
            match self.int(0, 7) {
                0 if self.uses(&["glyph/blank*"], 50) => shape = Shape::Blank,
                1 if self.uses(&["glyph/negative-width", "glyph/no-width", "pk/long"], 50) => {
                    width = -f64::from(self.int(0, 2))
                }
                2 if in_pixels && self.uses(&["pk/offset-*"], 50) => {
                    shift = [self.int(-20, 20), self.int(-20, 40)]
                }
                3 if in_pixels && self.uses(&["pk/*"], 50) => {
                    shape = Shape::Sized(self.int(21, 70) as u32, self.int(15, 60) as u32)
                }
                4 if self.menu.bitmaps && self.uses(&["drift/*", "round/*"], 50) => {
                    excess = self.int(-1, 1)
                }
                _ => {}
            }
            probe = probe.char(code as u8, |c| {
                c.width(width).shape(shape).shift(shift[0], shift[1]).excess(excess)
            });
        }
        if self.uses(&["pk/*"], 50) {
            let dyn_f = self.int(0, 13) as u8;
            probe.pk.form = self.pick(&[Form::Short, Form::Extended, Form::Long]);
            probe.pk.packing =
                self.pick(&[Packing::Runs(dyn_f), Packing::BestRuns, Packing::Bitmap]);
            probe.pk.repeats = self.pick(&[Repeats::Never, Repeats::Short, Repeats::Spelled]);
        }
        probe
    }

    fn virtual_over(&mut self, base: Probe) -> Probe {
        let codes: Vec<i32> = base.chars.keys().map(|&code| code.into()).collect();
        let mut font = Probe::over(base.id + 100, [(self.int(0, 9), base, self.pick(&[1.0, 1.5]))]);
        for code in *b"ABC" {
            let mut commands = Vec::new();
            for _ in 0..self.int(0, 2) {
                let by = Units(FixWord::from_f64(f64::from(self.int(-400, 600)) / 1000.0).0);
                commands.extend([(self.pick(&MOVES).op)(Some(by)), Op::Set(self.pick(&codes))]);
            }
            font = font.packet(code, f64::from(self.int(5, 25)) / 10.0, commands);
        }
        font
    }

    fn special(&mut self) {
        let tpic = self.claims(SpecialSet::Tpic) && self.uses(&["tpic/line*", "tpic/text-*"], 30);
        let texts = match self.int(0, 2) {
            0 if tpic => vec![
                "pn 10".into(),
                "pa 0 100".into(),
                format!("pa {} {}", self.int(100, 500), self.int(100, 500)),
                "fp".into(),
            ],
            // `page` writes the colours. They still take this turn, as they did in release 0.1.
            1 if self.is_colored() => Vec::new(),
            _ if self.uses(&["special/25*", "op/xxx1"], 40) => {
                vec![format!("dvitripunknown{}", " x".repeat(self.pick(&[0, 0, 60, 130])))]
            }
            _ => Vec::new(),
        };
        // `emit` may leave a special out, and a figure needs all of its own, so they bypass it.
        match &texts[..] {
            [text] => _ = self.emit(Op::Special(text.as_bytes())),
            // tpic's specification does not say whether mag scales a figure.
            _ if self.doc.magnification() != 1.0 => {}
            _ => _ = self.doc.each(&texts, Doc::special),
        }
    }
}
