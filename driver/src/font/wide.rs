//! The metrics of a font whose codes go beyond a byte: a JFM, OFM or OpenType file's.

use std::ops::RangeInclusive;

use super::tfm::Character;
use crate::FixWord;
use crate::dvi::Dialect;

/// The kind of file that metrics come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideKind {
    /// pTeX's, for horizontal writing.
    Jfm,
    /// The same for vertical writing.
    VerticalJfm,
    /// Omega's.
    Ofm,
    /// A native font, whose codes are glyph indexes.
    OpenType,
}

impl WideKind {
    /// The format's name.
    pub fn name(self) -> &'static str {
        ["JFM", "JFM", "OFM", "OpenType"][self as usize]
    }

    /// The dialect that has such fonts in a file of DVI's own id.
    pub fn dialect(self) -> Dialect {
        [Dialect::Ptex, Dialect::Ptex, Dialect::Omega, Dialect::Luatex][self as usize]
    }
}

/// As in a TFM file, each dimension is a multiple of the font's size.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WideMetrics {
    /// Where they come from.
    pub kind: WideKind,
    /// Zero matches any.
    pub checksum: u32,
    /// In points.
    pub design_size: FixWord,
    /// Codes that share a box. They ascend, and do not overlap.
    pub ranges: Vec<(RangeInclusive<i32>, Character)>,
    /// The box of every other code: JFM's type 0.
    pub others: Option<Character>,
}

impl WideMetrics {
    /// The box of a code, if the font has it.
    pub fn character(&self, code: i32) -> Option<Character> {
        let place = self.ranges.partition_point(|(codes, _)| *codes.end() < code);
        let own = self.ranges.get(place).filter(|(codes, _)| codes.contains(&code));
        own.map(|&(_, character)| character).or(self.others.filter(|_| code >= 0))
    }

    /// Whether it is pTeX's.
    pub fn is_jfm(&self) -> bool {
        self.kind.dialect() == Dialect::Ptex
    }
}
