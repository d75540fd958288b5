//! A built document, and what is expected of a driver that runs it.

use dvitrip_driver::dvi::{File, Op, Preamble};

use crate::troff::Setting;
use crate::{Dialect, FigureCheck, FontFormat, Fonts, SpecialSet};

/// The kind of file that a driver reads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Input {
    #[default]
    Dvi,
    /// troff's intermediate output.
    Troff,
}

impl Input {
    pub const ALL: [Self; 2] = [Self::Dvi, Self::Troff];

    /// The case on which every other builds: one glyph, wherever on the page it lands.
    pub fn calibration(self) -> &'static str {
        ["basic/glyph", "troff/glyph"][self as usize]
    }

    /// The case to which a constant offset is charged.
    pub fn origin(self) -> &'static str {
        ["basic/origin", "troff/origin"][self as usize]
    }

    /// What a document is called in a driver's folder.
    pub fn file_name(self) -> &'static str {
        ["doc.dvi", "doc.troff"][self as usize]
    }
}

/// What a driver or its output must offer for a case to apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    Font(FontFormat),
    Dialect(Dialect),
    /// Any format of bitmaps.
    Bitmaps,
    Specials(SpecialSet),
    /// No claim to this set whose effect the output can show.
    Unclaimed(SpecialSet),
    /// Red, green and blue.
    Primaries,
    /// Any colour.
    Colors,
    /// White that hides what lies beneath.
    Erasing,
    /// Grey that lets what lies beneath show through.
    Translucence,
    /// Pages that can be turned.
    Rotation,
    /// A list of marks, which stays small where page images would not.
    MarkList,
    Pcl,
    /// Output that reaches the whole width of the sheet.
    FullWidth,
    /// A claim to the `dvitype` rounding rule.
    DvitypeRounding,
    /// Output that holds the shapes of glyphs, and not only their fonts and codes.
    GlyphShapes,
    /// Output that can give a glyph by its CID, without its shape.
    Cids,
    /// Output that drops the specials which the driver does not know.
    Rendering,
    /// Pages that are not cropped, so that they have edges and an origin.
    Sheet,
    /// Pages that are cropped.
    Cropped,
    /// The same, to a box that is declared to hold all the ink.
    CroppedToInk,
    /// Bitmaps that are read at the driver's own resolution.
    Unshrunk,
    /// Output that is DVI.
    Filter,
    /// Any other output. A filter need not open a font.
    OpenFonts,
    /// A troff device that may have this value.
    Setting(Setting, u32),
    /// Output that can stretch and slant glyphs, as a list of fonts and codes cannot.
    Distortion,
}

/// What a filter must keep, beside the marks and the counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    Specials,
    Checksums,
    Units,
    Magnification,
}

/// Something in a valid document for which a program may say that it refuses the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Refusal {
    /// Any but TeX's.
    Units,
    Magnification,
    /// A font that lacks any of its files, or its line in the map.
    MissingFont,
    WrongChecksum,
}

/// What the driver's messages must hold.
#[derive(Clone, Debug, Default)]
pub enum Messages {
    #[default]
    Any,
    /// A warning that a run on this twin, which lacks the cause, does not give.
    Warning(Box<Sample>),
    /// No warning that a run on this twin does not give.
    Silence(Box<Sample>),
    Text(&'static str),
}

/// A document, with all that is needed to run a driver on it and to judge the result.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub input: Input,
    pub bytes: Vec<u8>,
    pub dpi: u32,
    pub fonts: Fonts,
    /// For troff: the files of its device, by names such as `devps/DESC`.
    pub descriptions: Vec<(String, Vec<u8>)>,
    /// Files that lie beside the document.
    pub beside: Vec<(String, Vec<u8>)>,
    pub demands: Vec<Demand>,
    /// Cases that must pass first, beyond those that its commands imply.
    pub needs: Vec<String>,
    pub messages: Messages,
    /// What figures must look like, each with its page's place in the file, from 1.
    pub figures: Vec<(usize, FigureCheck)>,
    /// The same for included graphics, which a list of marks only names.
    pub pictured: Vec<(usize, FigureCheck)>,
    /// The page at which the driver is told to start, if not the first.
    pub first_page: Option<usize>,
    /// Whether marks with the same h, or the same v, must share their column or row.
    pub aligned: bool,
    /// Whether the drift limit is the standard's own value, for every driver.
    pub strict_drift: bool,
    /// Whether the document is invalid, so that only a crash, a hang or its `messages` count.
    pub invalid: bool,
    /// Whether it rests on a guess at the source, so that no driver may fail it.
    pub advisory: bool,
    /// Whether it is about a postamble that declares no stack.
    pub is_about_depth: bool,
    /// What is wrong with its fonts, on purpose.
    pub defect: Option<Refusal>,
    pub kept: Option<Kept>,
}

impl Sample {
    /// The document, with a postamble that declares a stack at least one deep, as those of all but the
    /// barest TeX files do.
    pub fn with_stack(&self) -> Vec<u8> {
        const LOW_BYTE_OF_DEPTH: usize = 26;
        let mut dvi = self.bytes.clone();
        let commands = File::open(&self.bytes).into_iter().flat_map(|file| file.commands());
        for (at, _, op) in commands.flatten() {
            if matches!(op, Op::Post(post) if post.max_stack == 0) && !self.is_about_depth {
                dvi[at + LOW_BYTE_OF_DEPTH] = 1;
            }
        }
        dvi
    }

    /// What it has that a program may refuse.
    pub fn refusals(&self) -> impl Iterator<Item = Refusal> {
        let own = File::open(&self.bytes).map_or(Preamble::TEX, |file| file.preamble());
        let has_units = (own.num, own.den) != (Preamble::TEX.num, Preamble::TEX.den);
        let all = [
            (has_units, Refusal::Units),
            (own.mag != Preamble::TEX.mag, Refusal::Magnification),
            (self.fonts.lacks_files(), Refusal::MissingFont),
        ];
        all.into_iter().filter_map(|(has, refusal)| has.then_some(refusal)).chain(self.defect)
    }

    /// The dialects that it needs.
    pub fn dialects(&self) -> impl Iterator<Item = Dialect> {
        self.demands
            .iter()
            .filter_map(|demand| if let Demand::Dialect(one) = *demand { Some(one) } else { None })
    }

    /// The sets of specials that it needs.
    pub fn sets(&self) -> impl Iterator<Item = SpecialSet> {
        self.demands
            .iter()
            .filter_map(|demand| if let Demand::Specials(set) = *demand { Some(set) } else { None })
    }
}
