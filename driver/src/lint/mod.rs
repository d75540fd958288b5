//! Lists every fault that one pass finds in a DVI or font file.

mod dvi;

use crate::Diagnostic;
use crate::bytes::without_length_word;
use crate::diagnostic::Findings;
use crate::font::{FontSource, gf, pk, pxl, tfm, vf};

/// A format that [`lint`] knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    Dvi,
    Tfm,
    Pk,
    Gf,
    Pxl,
    Vf,
}

impl Format {
    /// The format that a file's first bytes show. TFM has no mark, and is known by its length.
    pub fn of_contents(bytes: &[u8]) -> Option<Self> {
        match without_length_word(without_length_word(bytes, &[247, 2]), &[0, 0, 3, 233]) {
            [247, 89, ..] => Some(Self::Pk),
            [247, 131, ..] => Some(Self::Gf),
            [247, 202, ..] => Some(Self::Vf),
            [247, 2..=7, ..] => Some(Self::Dvi),
            [0, 0, 3, 233, ..] => Some(Self::Pxl),
            &[high, low, 0, ..]
                if usize::from(u16::from_be_bytes([high, low])) * 4 == bytes.len() =>
            {
                Some(Self::Tfm)
            }
            _ => None,
        }
    }

    /// The format that an extension, such as `dvi` or `300pk`, stands for.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension
            .trim_start_matches(|c: char| c.is_ascii_digit())
            .to_ascii_lowercase()
            .as_str()
        {
            "dvi" | "xdv" => Some(Self::Dvi),
            "tfm" => Some(Self::Tfm),
            "pk" => Some(Self::Pk),
            "gf" => Some(Self::Gf),
            "pxl" => Some(Self::Pxl),
            "vf" => Some(Self::Vf),
            _ => None,
        }
    }
}

/// The findings about a file. `fonts` gives a DVI file's character widths.
pub fn lint(bytes: &[u8], format: Format, fonts: &mut dyn FontSource) -> Vec<Diagnostic> {
    match format {
        Format::Dvi => dvi::lint(bytes, fonts),
        Format::Tfm => Findings::all(tfm::read, bytes),
        Format::Pk => Findings::all(pk::read, bytes),
        Format::Gf => Findings::all(gf::read, bytes),
        Format::Pxl => Findings::all(pxl::read, bytes),
        Format::Vf => Findings::all(vf::read, bytes),
    }
}
