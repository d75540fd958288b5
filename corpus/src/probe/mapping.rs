//! A probe font as a line of a map makes it: a Type 1 program, an encoding, a slant and an extension.

use std::collections::BTreeMap;

use dvitrip_driver::FixWord;
use dvitrip_driver::font::{Outline, OutlineFont};
use kurbo::Affine;

use super::{Char, Face, Probe, Supply};

/// In points. A fortieth of its em is 4 px at 300 dpi, so that a small fault shows in a picture.
const DESIGN_SIZE: f64 = 40.0;

#[derive(Clone, Debug)]
pub(crate) struct Encoding {
    id: u8,
    codes: BTreeMap<u8, String>,
    respell: fn(String) -> String,
}

impl Encoding {
    /// Any other code has `.notdef`.
    pub fn new(id: u8, codes: impl IntoIterator<Item = (u8, impl ToString)>) -> Self {
        let codes = codes.into_iter().map(|(code, name)| (code, name.to_string())).collect();
        Self { id, codes, respell: |text| text }
    }

    /// Changes its file, which has a name on each line.
    pub fn respelled(self, respell: fn(String) -> String) -> Self {
        Self { respell, ..self }
    }

    fn name(&self) -> String {
        format!("Trip{}Encoding", self.id)
    }

    fn file_name(&self) -> String {
        format!("codes{}.enc", self.id)
    }

    fn file(&self) -> Vec<u8> {
        let name = |code| self.codes.get(&code).map_or(".notdef", String::as_str);
        let names: String = (0..=u8::MAX).map(|code| format!("/{}\n", name(code))).collect();
        (self.respell)(format!("/{} [\n{names}] def\n", self.name())).into_bytes()
    }
}

/// What a font needs beside its metrics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// With it go the files, which a driver might find by the font's name.
    Line,
    Program,
    Encoding,
}

#[derive(Clone, Debug)]
pub(crate) struct Mapping {
    /// The number in the TeX font's name.
    id: u8,
    face: Face,
    encoding: Option<Encoding>,
    slant: f64,
    extension: f64,
    /// What the map holds for it, if not the plainest line.
    text: Option<String>,
    lacks: Option<Part>,
}

impl From<Face> for Mapping {
    fn from(face: Face) -> Self {
        let (encoding, text, lacks) = Default::default();
        Self { id: face.id, face, encoding, slant: 0.0, extension: 1.0, text, lacks }
    }
}

impl Mapping {
    /// The font `trip{id}`, from the plain program of that number.
    pub fn plain(id: u8) -> Self {
        Face::new(id).into()
    }

    /// Calls the TeX font `trip{id}`, whatever its program's number is.
    pub fn id(self, id: u8) -> Self {
        Self { id, ..self }
    }

    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding: Some(encoding), ..self }
    }

    pub fn slant(self, slant: f64) -> Self {
        Self { slant, ..self }
    }

    pub fn extend(self, extension: f64) -> Self {
        Self { extension, ..self }
    }

    /// Has the map say the same in these words, line ends included.
    pub fn spelled(self, text: impl Into<String>) -> Self {
        Self { text: Some(text.into()), ..self }
    }

    pub fn without(self, lacks: Option<Part>) -> Self {
        Self { lacks, ..self }
    }

    fn codes(&self) -> &BTreeMap<u8, String> {
        self.encoding.as_ref().map_or(&self.face.codes, |encoding| &encoding.codes)
    }

    /// Its part of the map, in dvips's syntax.
    pub fn lines(&self) -> String {
        if self.lacks == Some(Part::Line) {
            return String::new();
        }
        let code = [
            (self.slant != 0.0).then(|| format!("{} SlantFont", self.slant)),
            (self.extension != 1.0).then(|| format!("{} ExtendFont", self.extension)),
            self.encoding.as_ref().map(|encoding| format!("{} ReEncodeFont", encoding.name())),
        ];
        let code = Vec::from_iter(code.into_iter().flatten()).join(" ");
        let words = [
            Some(format!("trip{} {}", self.id, self.face.name())),
            (!code.is_empty()).then(|| format!("\"{code}\"")),
            self.encoding.as_ref().map(|encoding| format!("<{}", encoding.file_name())),
            Some(format!("<{}\n", self.face.file_name())),
        ];
        self.text.clone().unwrap_or_else(|| Vec::from_iter(words.into_iter().flatten()).join(" "))
    }

    /// Its program and its encoding, by their names.
    pub fn files(&self) -> impl Iterator<Item = (String, Vec<u8>)> {
        let program = (Part::Program, self.face.file_name(), self.face.file());
        let encoding =
            self.encoding.as_ref().map(|one| (Part::Encoding, one.file_name(), one.file()));
        let is_present = move |part| ![Some(part), Some(Part::Line)].contains(&self.lacks);
        let present = encoding.into_iter().chain([program]).filter(move |one| is_present(one.0));
        present.map(|(_, name, bytes)| (name, bytes))
    }

    pub fn outlines(&self) -> OutlineFont {
        let Self { slant, extension, .. } = *self;
        let outline = |(&code, name): (&u8, &String)| {
            let Outline { name, path, width } = self.face.outline(name)?;
            let path = Affine::new([extension, 0.0, slant, 1.0, 0.0, 0.0]) * path;
            Some((code.into(), Outline { name, path, width: width * extension }))
        };
        let glyphs = self.codes().iter().filter_map(outline).collect();
        let names = vec![self.face.name().to_owned()];
        OutlineFont { names, slant, extension, glyphs, ..OutlineFont::default() }
    }
}

impl From<Mapping> for Probe {
    /// Its metrics have each code of the encoding, with the width of its glyph if there is one.
    fn from(mapping: Mapping) -> Self {
        let character = |(&code, name): (&u8, &String)| {
            let ems = mapping.face.outline(name).map_or(1.0, |glyph| glyph.width);
            let width = FixWord::from_f64(ems * mapping.extension.abs());
            (code, Char { width, ..Char::plain(code) })
        };
        let chars = mapping.codes().iter().map(character).collect();
        let supply = if mapping.lacks.is_some() { Supply::MetricsOnly } else { Supply::All };
        let plain = Self::new(mapping.id);
        Self { design: DESIGN_SIZE, chars, supply, mapping: Some(mapping), ..plain }
    }
}

impl From<Face> for Probe {
    fn from(face: Face) -> Self {
        Mapping::from(face).into()
    }
}
