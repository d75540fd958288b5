//! Gives a page something to measure from, for a driver that crops.
//!
//! Many cases move and then set one mark. Cropped, that page looks the same wherever the mark went.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{File, Op, Writer};

use crate::{Demand, Sample};

/// The landmark's distance left of and above the origin, and its side, in inches. No case has a
/// mark there.
const DISTANCE: f64 = 0.3;
const SIDE: f64 = 0.04;

/// For each page, whether it is neither empty nor starts with a mark at the origin.
fn lacking(file: &File<'_>) -> Vec<bool> {
    let (mut pages, mut is_settled) = (Vec::new(), true);
    for (.., op) in file.commands().flatten() {
        match op {
            Op::Bop { .. } => {
                pages.push(false);
                is_settled = false;
            }
            _ if is_settled => {}
            // Its first glyph may have an offset, and a reflected mark starts at the far end.
            Op::Glyphs(_) | Op::BeginReflect => {
                pages.last_mut().into_iter().for_each(|lacks| *lacks = true)
            }
            Op::Set(_) | Op::Put(_) | Op::SetRule { .. } | Op::PutRule { .. } => is_settled = true,
            Op::Right(_) | Op::Down(_) | Op::W(_) | Op::X(_) | Op::Y(_) | Op::Z(_) => {
                pages.last_mut().into_iter().for_each(|lacks| *lacks = true);
            }
            // It may draw, or move what follows.
            Op::Special(text) if !text.starts_with(b"dvitripunknown") => {
                pages.last_mut().into_iter().for_each(|lacks| *lacks = true);
            }
            _ => {}
        }
    }
    pages
}

impl Sample {
    /// The same with a small rule at a fixed place, first on each page that has no mark at the origin.
    pub fn with_landmarks(mut self) -> Self {
        let Ok(file) = File::open(&self.bytes) else { return self };
        let (lacking, scale) = (lacking(&file), file.scale(self.dpi));
        let is_about_box = self.demands.contains(&Demand::Cropped);
        let Some(scale) = scale.filter(|_| !self.invalid && !is_about_box) else { return self };
        if !lacking.contains(&true) {
            return self;
        }
        // Whole pixels, so that every way to round agrees. A side is just short of them.
        let pixels = |inches: f64| (inches * f64::from(self.dpi)).round();
        let back = Units(-(pixels(DISTANCE) / scale.to_f64()).round() as i32);
        let side = Units(((pixels(SIDE) - 0.05) / scale.to_f64()) as i32);
        let (mut writer, mut lacking) = (Writer::new(file.preamble()), lacking.into_iter());
        for (_, opcode, op) in file.commands().flatten() {
            if matches!(op, Op::Post(_)) {
                break;
            }
            writer.wide(Op::width_of(opcode), op);
            if matches!(op, Op::Bop { .. }) && lacking.next() == Some(true) {
                writer.op(Op::Push).wide(3, Op::Right(back)).wide(3, Op::Down(back));
                writer.op(Op::PutRule { height: side, width: side }).op(Op::Pop);
            }
        }
        self.bytes = writer.finish();
        self
    }
}
