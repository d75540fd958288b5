//! XeTeX's commands: native fonts, glyphs with places of their own, and reflection.

use super::{NativeStyle, Op};
use crate::bytes::{Cursor, put, put_short_string, put_words};
use crate::{Diagnostic, Units};

const VERTICAL: i32 = 0x0100;
/// The flags for a colour, an extension, a slant and a boldness. Each adds a word, in this order.
const WITH_OPERANDS: [i32; 4] = [0x0200, 0x1000, 0x2000, 0x4000];

/// The parameters of `define_native_font`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NativeFontDef<'a> {
    /// The number by which the document selects it, as for `fnt_def`.
    pub number: i32,
    /// The size at which it is used.
    pub size: Units,
    /// The path or the name of its file.
    pub file: &'a [u8],
    /// Red, green, blue and opacity.
    pub color: Option<[u8; 4]>,
    /// What it makes of that file.
    pub style: NativeStyle,
}

impl<'a> NativeFontDef<'a> {
    fn read(input: &mut Cursor<'a>) -> Result<Self, Diagnostic> {
        let (number, size) = (input.word()?, Units(input.word()?));
        let (at, flags) = (input.at, input.unsigned(2)?);
        let unknown = WITH_OPERANDS.iter().fold(flags & !VERTICAL, |rest, flag| rest & !flag);
        if unknown != 0 {
            // Such a flag may have an operand, so nothing after it can be trusted.
            let message = format!("native font {number} has the unknown flags {unknown:#06x}");
            return Err(Diagnostic::error("xdv.font-def", at, message));
        }
        let (file, face) = (input.string(1)?, input.word()? as u32);
        let mut operands = [None; 4];
        for (operand, flag) in operands.iter_mut().zip(WITH_OPERANDS) {
            *operand = (flags & flag != 0).then(|| input.word()).transpose()?;
        }
        let [color, extend, slant, embolden] = operands;
        let style = NativeStyle {
            face,
            is_vertical: flags & VERTICAL != 0,
            extend: extend.unwrap_or(NativeStyle::ONE),
            slant: slant.unwrap_or(0),
            embolden: embolden.unwrap_or(0),
        };
        Ok(Self { number, size, file, color: color.map(i32::to_be_bytes), style })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        let NativeStyle { face, is_vertical, extend, slant, embolden } = self.style;
        let operands = [
            self.color.map(i32::from_be_bytes),
            (extend != NativeStyle::ONE).then_some(extend),
            (slant != 0).then_some(slant),
            (embolden != 0).then_some(embolden),
        ];
        let flags =
            operands.iter().zip(WITH_OPERANDS).filter_map(|(one, flag)| one.and(Some(flag)));
        out.push(252);
        put_words(out, &[self.number, self.size.0]);
        put(out, flags.chain(is_vertical.then_some(VERTICAL)).sum(), 2);
        put_short_string(out, self.file);
        put(out, face as i32, 4);
        operands.into_iter().flatten().for_each(|operand| put(out, operand, 4));
    }
}

/// One glyph of a [`Glyphs`], from the point at which that command starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlacedGlyph {
    /// Its index in the font.
    pub index: u16,
    /// Rightward.
    pub right: Units,
    /// Downward.
    pub down: Units,
}

/// The parameters of `set_glyphs`, or with a text, of `set_text_and_glyphs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyphs<'a> {
    /// What the glyphs say, in UTF-16 with the high byte first.
    pub text: Option<&'a [u8]>,
    /// How far the command moves.
    pub width: Units,
    /// As [`pack`](Self::pack) makes it.
    pub packed: &'a [u8],
}

impl<'a> Glyphs<'a> {
    /// Two offsets of four bytes, and an index of two.
    const BYTES_EACH: usize = 10;

    /// All the offsets, and then all the indexes.
    pub fn pack(glyphs: &[PlacedGlyph]) -> Vec<u8> {
        let mut packed = Vec::new();
        glyphs.iter().for_each(|one| put_words(&mut packed, &[one.right.0, one.down.0]));
        glyphs.iter().for_each(|one| put(&mut packed, one.index.into(), 2));
        packed
    }

    /// The glyphs, in their order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = PlacedGlyph> + use<'a> {
        let (offsets, indexes) = self.packed.split_at(self.packed.len() / Self::BYTES_EACH * 8);
        let pairs = offsets.as_chunks().0.as_chunks().0.iter().zip(indexes.as_chunks().0);
        pairs.map(|(&[right, down], &index)| PlacedGlyph {
            index: u16::from_be_bytes(index),
            right: Units(i32::from_be_bytes(right)),
            down: Units(i32::from_be_bytes(down)),
        })
    }

    fn read(has_text: bool, input: &mut Cursor<'a>) -> Result<Self, Diagnostic> {
        let counted = |input: &mut Cursor<'a>, bytes_each: usize| {
            let count = input.unsigned(2)?;
            input.take(count as usize * bytes_each)
        };
        let text = has_text.then(|| counted(input, 2)).transpose()?;
        Ok(Self { text, width: Units(input.word()?), packed: counted(input, Self::BYTES_EACH)? })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.push(if self.text.is_some() { 254 } else { 253 });
        if let Some(text) = self.text {
            put(out, text.len() as i32 / 2, 2);
            out.extend(text);
        }
        put(out, self.width.0, 4);
        put(out, self.iter().len() as i32, 2);
        out.extend(self.packed);
    }
}

pub(super) fn read<'a>(opcode: u8, input: &mut Cursor<'a>) -> Result<Op<'a>, Diagnostic> {
    Ok(match opcode {
        250 => Op::BeginReflect,
        251 => Op::EndReflect,
        252 => Op::NativeFontDef(NativeFontDef::read(input)?),
        _ => Op::Glyphs(Glyphs::read(opcode == 254, input)?),
    })
}
