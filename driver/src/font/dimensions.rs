//! What TFM, JFM and OFM files share: arrays of words, and boxes whose sides are indexes into four.

use super::tfm::Character;
use crate::bytes::Cursor;
use crate::diagnostic::Findings;
use crate::{Diagnostic, FixWord};

/// An array of words, and its offset in the file.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub at: usize,
    pub words: &'a [[u8; 4]],
}

impl<'a> Table<'a> {
    /// Tables of these lengths, one after the other.
    pub fn all<const N: usize>(
        input: &mut Cursor<'a>,
        lengths: [usize; N],
    ) -> Result<[Self; N], Diagnostic> {
        let mut tables = [Self { at: 0, words: &[] }; N];
        for (table, length) in tables.iter_mut().zip(lengths) {
            *table =
                Self { at: input.at, words: input.take(length.saturating_mul(4))?.as_chunks().0 };
        }
        Ok(tables)
    }

    /// The words as dimensions, of which the first `free` may have any value.
    pub fn dimensions(&self, name: &str, free: usize, findings: &mut Findings) -> Vec<FixWord> {
        let words: Vec<_> =
            self.words.iter().map(|&word| FixWord(i32::from_be_bytes(word))).collect();
        for (index, word) in words.iter().enumerate().skip(free).filter(|(_, w)| !w.is_dimension())
        {
            let message = format!("{name} {index} is {}, outside -16 to 16", word.to_f64());
            findings.error("tfm.fix-word", self.at + 4 * index, message);
        }
        words
    }

    /// The checksum and the design size, from a header of at least two words.
    pub fn header(&self, findings: &mut Findings) -> (u32, FixWord) {
        let design_size = FixWord(i32::from_be_bytes(self.words[1]));
        if design_size.0 < 1 << 20 {
            let message = format!("the design size is {} pt, below 1 pt", design_size.to_f64());
            findings.error("tfm.header", self.at + 4, message);
        }
        (u32::from_be_bytes(self.words[0]), design_size)
    }
}

/// What the lengths at the start of a file say.
pub(super) struct Lengths {
    pub clause: &'static str,
    /// The offset of `file`, and the bytes of each length. The others follow in their order here,
    /// with the first and last code before `dimensions`.
    pub at: usize,
    pub width: usize,
    pub file: usize,
    pub header: usize,
    pub dimensions: [usize; 4],
    /// The words of all the parts together.
    pub sum: usize,
}

impl Lengths {
    /// `bytes` is the length of the file.
    pub fn check(&self, bytes: usize, findings: &mut Findings) -> Result<(), Diagnostic> {
        let Self { clause, file, header, sum, .. } = *self;
        let fault = |place: usize, message: String| {
            Err(Diagnostic::error(clause, self.at + place * self.width, message))
        };
        if header < 2 {
            return fault(1, format!("the header has {header} word(s), but needs 2"));
        }
        if let Some(index) = self.dimensions.iter().position(|&n| n == 0) {
            return fault(4 + index, "a table of dimensions is empty".into());
        }
        if sum != file {
            return fault(
                0,
                format!("the file claims {file} words, but its parts add up to {sum}"),
            );
        }
        if bytes > file.saturating_mul(4) {
            findings.warn(clause, 4 * file, "bytes follow the end of the metrics");
        }
        Ok(())
    }
}

const SIDES: [&str; 4] = ["width", "height", "depth", "italic correction"];

/// The widths, heights, depths and italic corrections of a font.
pub(super) struct Sides([Vec<FixWord>; 4]);

impl Sides {
    /// None of the tables is empty.
    pub fn new(tables: [Table<'_>; 4], findings: &mut Findings) -> Self {
        Self(std::array::from_fn(|i| {
            let values = tables[i].dimensions(SIDES[i], 0, findings);
            if values[0].0 != 0 {
                let message = format!("the first {} is not zero", SIDES[i]);
                findings.error("tfm.dimensions", tables[i].at, message);
            }
            values
        }))
    }

    /// The indexes in a `char_info` word of TFM or JFM.
    pub fn indexes([width, height_and_depth, italic, _]: [u8; 4]) -> [usize; 4] {
        [width, height_and_depth >> 4, height_and_depth & 15, italic >> 2].map(usize::from)
    }

    /// The box with these indexes, which stand at `at`. `owner` names it, as in "character 65".
    pub fn character(
        &self,
        indexes: [usize; 4],
        (owner, at): (std::fmt::Arguments<'_>, usize),
        findings: &mut Findings,
    ) -> Character {
        let [width, height, depth, italic] = std::array::from_fn(|i| {
            self.0[i].get(indexes[i]).copied().unwrap_or_else(|| {
                let (name, count) = (SIDES[i], self.0[i].len());
                let message = format!("{owner} uses {name} {} of {count}", indexes[i]);
                findings.error("tfm.char-info", at, message);
                FixWord(0)
            })
        });
        Character { width, height, depth, italic, ..Character::default() }
    }
}
