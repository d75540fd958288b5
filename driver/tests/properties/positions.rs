//! The interpreter, against the rounding rules worked out in fractions.

use dvitrip_driver::dvi::Op;
use dvitrip_driver::{Rounding, Units};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use proptest::prelude::*;

use crate::arithmetic::{ratio, tex_scaled};
use crate::documents::{Document, Face, Mark, document, ops};

struct Model<'a> {
    document: &'a Document,
    k: BigRational,
    font: Option<i32>,
    /// h, v, hh, vv, w, x, y and z.
    registers: [i64; 8],
}

impl<'a> Model<'a> {
    fn new(document: &'a Document) -> Self {
        let k = ratio([25_400_000, 473_628_672, 1000, document.dpi as i32]);
        Self { document, k, font: None, registers: [0; 8] }
    }

    fn round(&self, n: i64) -> i64 {
        (&self.k * BigInt::from(n)).round().to_i64().unwrap()
    }

    fn ceil(&self, n: Units) -> i64 {
        (&self.k * BigInt::from(n.0)).ceil().to_i64().unwrap()
    }

    fn max_drift(&self) -> i64 {
        match self.document.rounding {
            Rounding::Exact => 0,
            Rounding::Dvitype => 2,
            _ => (i64::from(self.document.dpi) / 100).min(2),
        }
    }

    fn face(&self) -> Option<&'a Face> {
        self.font.map(|number| &self.document.faces[number as usize])
    }

    fn is_small(&self, axis: usize, by: i64) -> bool {
        let Some(face) = self.face() else { return false };
        let [space, shrink, quad] = face.parameters.map(|word| tex_scaled(word, face.size));
        let s = i64::from(face.size) / 6;
        match (self.document.rounding, axis) {
            (Rounding::Dvitype, 0) => -4 * s < by && by < s,
            (Rounding::Dvitype, _) => by.abs() < 5 * s,
            (_, 0) => -9 * quad < 10 * by && by < space - shrink,
            _ => 10 * by.abs() < 8 * quad,
        }
    }

    fn step(&mut self, axis: usize, by: i64, pixels: i64) {
        self.registers[axis] += by;
        let (nearest, limit) = (self.round(self.registers[axis]), self.max_drift());
        self.registers[axis + 2] =
            (self.registers[axis + 2] + pixels).clamp(nearest - limit, nearest + limit);
    }

    fn travel(&mut self, axis: usize, by: i64) {
        let afresh = self.round(self.registers[axis] + by) - self.registers[axis + 2];
        self.step(axis, by, if self.is_small(axis, by) { self.round(by) } else { afresh });
    }

    fn space(&mut self, axis: usize, register: usize, by: Option<Units>) {
        if let Some(by) = by {
            self.registers[register] = by.0.into();
        }
        self.travel(axis, self.registers[register]);
    }

    fn marks(mut self) -> Vec<Mark> {
        let (mut marks, mut stack) = (Vec::new(), Vec::new());
        let dvitype = self.document.rounding == Rounding::Dvitype;
        for &op in &self.document.ops {
            let at = *self.registers.first_chunk().unwrap();
            match op {
                Op::Set(code) | Op::Put(code) => {
                    marks.push(Mark::Glyph { font: self.font.unwrap(), code, at });
                }
                Op::SetRule { height, width } | Op::PutRule { height, width }
                    if height.0 > 0 && width.0 > 0 =>
                {
                    marks.push(Mark::Rule { pixels: [self.ceil(width), self.ceil(height)], at });
                }
                _ => {}
            }
            match op {
                Op::Set(code) => {
                    let face = self.face().unwrap();
                    let (word, escapement) = face.character(code, self.document.dpi);
                    let width = tex_scaled(word.0, face.size);
                    self.step(
                        0,
                        width,
                        if dvitype { self.round(width) } else { escapement.into() },
                    );
                }
                Op::SetRule { width, .. } if dvitype => {
                    self.step(0, width.0.into(), self.ceil(width))
                }
                Op::SetRule { width: by, .. } | Op::Right(by) => self.travel(0, by.0.into()),
                Op::Down(by) => self.travel(1, by.0.into()),
                Op::W(by) => self.space(0, 4, by),
                Op::X(by) => self.space(0, 5, by),
                Op::Y(by) => self.space(1, 6, by),
                Op::Z(by) => self.space(1, 7, by),
                Op::Push => stack.push(self.registers),
                Op::Pop => self.registers = stack.pop().unwrap(),
                Op::Font(number) => self.font = Some(number),
                _ => {}
            }
        }
        marks
    }
}

/// Shows the position, the font and all four spacing registers.
const PROBE: [Op<'static>; 9] = {
    let mark = Op::Put(65);
    [mark, Op::W(None), mark, Op::X(None), mark, Op::Y(None), mark, Op::Z(None), mark]
};

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn marks_lie_where_each_rule_puts_them(document in document()) {
        prop_assert_eq!(document.marks(&document.ops, |_| 0), Model::new(&document).marks());
    }

    #[test]
    fn drift_stays_within_its_limit(document in document()) {
        let model = Model::new(&document);
        for mark in document.marks(&document.ops, |_| 0) {
            let (Mark::Glyph { at: [h, v, hh, vv], .. } | Mark::Rule { at: [h, v, hh, vv], .. }) = mark;
            let drift = (hh - model.round(h)).abs().max((vv - model.round(v)).abs());
            prop_assert!(drift <= model.max_drift(), "{:?}", mark);
        }
    }

    #[test]
    fn pop_restores_all_but_the_font(document in document(), inner in ops(40)) {
        let last_font = inner.iter().rfind(|op| matches!(op, Op::Font(_))).unwrap_or(&Op::Nop);
        let grouped = [&document.ops[..], &[Op::Push], &inner, &[Op::Pop], &PROBE].concat();
        let bare = [&document.ops[..], &[*last_font], &PROBE].concat();
        let [grouped, bare] = [grouped, bare].map(|ops| document.marks(&ops, |_| 0));
        prop_assert_eq!(grouped.last_chunk::<5>(), bare.last_chunk::<5>());
    }

    #[test]
    fn a_wider_encoding_changes_no_mark(document in document(), widths in prop::array::uniform32(0..=4_u8)) {
        let wide = document.marks(&document.ops, |index| widths[index % 32]);
        prop_assert_eq!(wide, document.marks(&document.ops, |_| 0));
    }
}
