//! Lists every fault that one pass finds in a DVI file, a font, a font map or an encoding.
//!
//! ```
//! use dvitrip_driver::dvi::{Op, Preamble, Writer};
//! use dvitrip_driver::font::FontSearch;
//! use dvitrip_driver::lint::{Format, lint};
//!
//! let mut writer = Writer::new(Preamble::TEX);
//! writer.op(Op::Bop { counts: [0; 10], previous: -1 }).op(Op::Pop).op(Op::Eop);
//! let bytes = writer.finish();
//!
//! assert_eq!(Format::of_contents(&bytes), Some(Format::Dvi));
//! let findings = lint(&bytes, Format::Dvi, &mut FontSearch::new([]));
//! assert_eq!(findings[0].to_string(), "byte 60, page 1: pop finds the stack empty [dvi.stack]");
//! ```

mod dvi;

use crate::bytes::without_length_word;
use crate::diagnostic::Findings;
use crate::font::{FontFormat, FontSource, alias, cmap, encoding, map, opentype, pxl, type1};
use crate::{Cause, Diagnostic, Severity};

/// A format that [`lint`] knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A document.
    Dvi,
    /// TeX font metrics.
    Tfm,
    /// A packed font.
    Pk,
    /// A generic font, as Metafont writes it.
    Gf,
    /// A pixel file.
    Pxl,
    /// A virtual font.
    Vf,
    /// A Type 1 font, as PFB or PFA. It is checked only with the feature `type1`.
    Type1,
    /// A font map, in the syntax of dvips, pdfTeX or dvipdfmx.
    Map,
    /// An encoding file, which a font map may name.
    Encoding,
    /// A `texfonts.map`. Only its whole name tells it from a font map.
    Aliases,
    /// Omega's font metrics. Its virtual fonts are [`Vf`](Self::Vf), and pTeX's metrics [`Tfm`](Self::Tfm).
    Ofm,
    /// An OpenType or TrueType font or collection. It is checked only with the feature `opentype`.
    OpenType,
    /// One of Adobe's CMap files.
    CMap,
}

/// The font format that each stands for. TFM comes last, since another file may pass for one.
const FONTS: [(Format, FontFormat); 7] = [
    (Format::Pk, FontFormat::Pk),
    (Format::Gf, FontFormat::Gf),
    (Format::Pxl, FontFormat::Pxl),
    (Format::Vf, FontFormat::Vf),
    (Format::Vf, FontFormat::Ovf),
    (Format::Ofm, FontFormat::Ofm),
    (Format::Tfm, FontFormat::Tfm),
];

/// How a PFA file starts that says what it is. Any PostScript program starts with `%!`.
const TYPE1_STARTS: [&[u8]; 2] = [b"%!PS-AdobeFont-", b"%!FontType1"];

impl Format {
    /// The format that a file's first bytes show. TFM has no mark, and is known by its length.
    pub fn of_contents(bytes: &[u8]) -> Option<Self> {
        match without_length_word(without_length_word(bytes, &[247, 2]), &pxl::MAGIC) {
            [247, 2..=7, ..] => Some(Self::Dvi),
            [128, 1, _, _, _, _, b'%', b'!', ..] => Some(Self::Type1),
            _ if TYPE1_STARTS.iter().any(|start| bytes.starts_with(start)) => Some(Self::Type1),
            [b'O', b'T', b'T', b'O', 0, ..]
            | [b't', b't', b'c', b'f', 0, ..]
            | [0, 1, 0, 0, 0, ..] => Some(Self::OpenType),
            _ if cmap::is_one(bytes) => Some(Self::CMap),
            bytes => Some(FONTS.iter().find(|(_, font)| font.recognises(bytes))?.0),
        }
    }

    /// The format that an extension, such as `dvi` or `300pk`, stands for.
    pub fn of_extension(extension: &str) -> Option<Self> {
        let ending = extension.trim_start_matches(|c: char| c.is_ascii_digit());
        match ending.to_ascii_lowercase().as_str() {
            "dvi" | "xdv" => Some(Self::Dvi),
            "pfb" | "pfa" => Some(Self::Type1),
            "otf" | "ttf" | "ttc" | "otc" => Some(Self::OpenType),
            "map" => Some(Self::Map),
            "enc" => Some(Self::Encoding),
            ending => Some(FONTS.iter().find(|(_, font)| font.name() == ending)?.0),
        }
    }
}

/// The findings about a file. `fonts` gives a DVI file's character widths.
pub fn lint(bytes: &[u8], format: Format, fonts: &mut dyn FontSource) -> Vec<Diagnostic> {
    let font = FONTS.iter().find(|(other, _)| *other == format).and_then(|(_, font)| font.reader());
    let mut findings = match (format, font) {
        (Format::Type1, _) => Findings::all(type1::lint, bytes),
        (Format::OpenType, _) => Findings::all(opentype::lint, bytes),
        (Format::CMap, _) => Findings::all(cmap::lint, bytes),
        (Format::Map, _) => Findings::all(map::lint, bytes),
        (Format::Encoding, _) => Findings::all(encoding::read, bytes),
        (Format::Aliases, _) => Findings::all(alias::lint, bytes),
        (_, Some(read)) => return Findings::all(read, bytes),
        (_, None) => return dvi::lint(bytes, fonts),
    };
    // What the reference passes over warns in a rendering, but says nothing against the file.
    for gap in findings.iter_mut().filter(|finding| finding.cause == Cause::Unsupported) {
        gap.severity = Severity::Note;
    }
    findings
}
