//! Writes a DVI file, and keeps its pointers and its postamble right.

use std::collections::BTreeMap;

use super::{FontDef, NativeFontDef, Op, Postamble, Preamble, Repertoire, SIGNATURE};
use crate::Units;

/// A DVI file in the making.
#[derive(Clone, Debug)]
pub struct Writer {
    bytes: Vec<u8>,
    postamble: Postamble,
    depth: u16,
    repertoire: Repertoire,
    /// Each font's definition, as the postamble repeats it.
    fonts: BTreeMap<i32, Vec<u8>>,
}

impl Writer {
    /// Starts a file whose pages are declared to be 6.5 in by 9 in.
    pub fn new(preamble: Preamble<'_>) -> Self {
        let mut bytes = Vec::new();
        Op::Pre(preamble).write(0, &mut bytes);
        let inches = |n: f64| Units((n * 72.27 * preamble.units_per_point()) as i32);
        let Preamble { num, den, mag, .. } = preamble;
        let (max_h, max_v) = (inches(6.5), inches(9.0));
        let postamble =
            Postamble { last_page: -1, num, den, mag, max_v, max_h, max_stack: 0, pages: 0 };
        let repertoire = Repertoire::of(preamble.id, Some(2));
        Self { bytes, postamble, repertoire, depth: 0, fonts: BTreeMap::new() }
    }

    /// Appends a command in its shortest form. A `bop` gets the right back pointer.
    pub fn op(&mut self, op: Op<'_>) -> &mut Self {
        self.wide(0, op)
    }

    /// Appends a command whose operand has at least `width` bytes.
    pub fn wide(&mut self, width: u8, mut op: Op<'_>) -> &mut Self {
        let post = &mut self.postamble;
        match &mut op {
            Op::Bop { previous, .. } => {
                *previous = std::mem::replace(&mut post.last_page, self.bytes.len() as i32);
                post.pages = post.pages.wrapping_add(1);
            }
            Op::Push => {
                self.depth = self.depth.saturating_add(1);
                post.max_stack = post.max_stack.max(self.depth);
            }
            Op::Pop => self.depth = self.depth.saturating_sub(1),
            Op::Direction(_) if self.repertoire == Repertoire::Plain => {
                self.repertoire = Repertoire::Ptex
            }
            &mut (Op::FontDef(FontDef { number, .. })
            | Op::NativeFontDef(NativeFontDef { number, .. })) => {
                let mut bytes = Vec::new();
                op.write(width, &mut bytes);
                self.fonts.entry(number).or_insert(bytes);
            }
            _ => {}
        }
        op.write(width, &mut self.bytes);
        self
    }

    /// Declares the width of the widest page and the height of the tallest.
    pub fn extent(&mut self, width: Units, height: Units) -> &mut Self {
        (self.postamble.max_h, self.postamble.max_v) = (width, height);
        self
    }

    /// Ends the file as TeX does, at a multiple of four bytes.
    pub fn finish(self) -> Vec<u8> {
        let mut bytes = self.finish_with(0, 4);
        bytes.resize(bytes.len().next_multiple_of(4), SIGNATURE);
        bytes
    }

    /// Ends the file with `nops` around each of the postamble's fonts, and `signature` bytes 223.
    pub fn finish_with(mut self, nops: usize, signature: usize) -> Vec<u8> {
        let postamble = self.bytes.len() as i32;
        Op::Post(self.postamble).write(0, &mut self.bytes);
        for def in self.fonts.values().chain([&Vec::new()]) {
            (0..nops).for_each(|_| Op::Nop.write(0, &mut self.bytes));
            self.bytes.extend(def);
        }
        Op::PostPost { postamble, id: self.repertoire.last_id() }.write(0, &mut self.bytes);
        self.bytes.extend(std::iter::repeat_n(SIGNATURE, signature));
        self.bytes
    }
}
