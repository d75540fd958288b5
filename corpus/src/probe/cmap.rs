//! A probe font as a line of dvipdfmx's map makes it: CMaps, and an OpenType font or just a name.

use std::collections::BTreeMap;
use std::fmt::Write;

use dvitrip_driver::font::{OutlineFont, WideMetrics};

use super::opentype::{Flavor, Glyph, OpenType};

/// One of the fonts that a PDF viewer is to have, and whose widths dvipdfmx knows.
const RESIDENT: &str = "Ryumin-Light";

/// The CMap from CIDs to Unicode, by which some drivers find a glyph.
const TO_UNICODE: &str = "Adobe-Japan1-UCS2";

/// A file with these blocks, each of which has a kind and its lines.
fn file(name: &str, entries: &str, blocks: &[(&str, Vec<String>)]) -> (String, Vec<u8>) {
    let mut text = format!(
        "%!PS-Adobe-3.0 Resource-CMap\n/CIDInit /ProcSet findresource begin\n12 dict begin\n\
         begincmap\n{entries}/CIDSystemInfo 3 dict dup begin\n  /Registry (Adobe) def\n  \
         /Ordering (Japan1) def\n  /Supplement 0 def\nend def\n/CMapName /{name} def\n"
    );
    for (kind, lines) in blocks.iter().filter(|(_, lines)| !lines.is_empty()) {
        let _ = writeln!(text, "{} begin{kind}\n{}\nend{kind}", lines.len(), lines.join("\n"));
    }
    text += "endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend\n";
    (name.to_owned(), text.into_bytes())
}

/// The strings of bytes that stand for codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CodeForm {
    TwoBytes,
    Utf16,
    Utf32,
}

#[derive(Clone, Debug)]
pub(crate) struct CMap {
    id: u8,
    form: CodeForm,
    is_vertical: bool,
    /// The first and last code of each range, and the CID of its first.
    ranges: Vec<(i32, i32, u16)>,
    parent: Option<Box<CMap>>,
}

impl CMap {
    /// For horizontal writing, with a CID for each of these codes.
    pub fn new(form: CodeForm, cids: impl IntoIterator<Item = (i32, u16)>) -> Self {
        let ranges = cids.into_iter().map(|(code, cid)| (code, code, cid)).collect();
        Self { id: 1, form, is_vertical: false, ranges, parent: None }
    }

    pub fn range(mut self, first: i32, last: i32, cid: u16) -> Self {
        self.ranges.push((first, last, cid));
        self
    }

    /// Another, which adds these codes to it with `usecmap`.
    pub fn used_by(self, cids: impl IntoIterator<Item = (i32, u16)>) -> Self {
        Self { id: self.id + 1, ..Self::new(self.form, cids) }.over(self)
    }

    fn over(self, parent: Self) -> Self {
        Self { parent: Some(parent.into()), ..self }
    }

    pub fn vertical(self) -> Self {
        Self { is_vertical: true, ..self }
    }

    fn name(&self) -> String {
        let form = ["", "-UTF16", "-UTF32"][self.form as usize];
        format!("Trip{}{form}-{}", self.id, if self.is_vertical { 'V' } else { 'H' })
    }

    fn cid(&self, code: i32) -> Option<u16> {
        let own = self.ranges.iter().find(|(first, last, _)| (*first..=*last).contains(&code));
        own.map(|&(first, _, cid)| cid + (code - first) as u16)
            .or_else(|| self.parent.as_ref()?.cid(code))
    }

    fn string(&self, code: i32) -> String {
        let (high, low) = ((code - 0x1_0000) >> 10, code & 0x3ff);
        match self.form {
            CodeForm::Utf32 => format!("<{code:08x}>"),
            CodeForm::Utf16 if code > 0xffff => {
                format!("<{:04x}{:04x}>", 0xd800 + high, 0xdc00 + low)
            }
            _ => format!("<{code:04x}>"),
        }
    }

    fn file(&self) -> (String, Vec<u8>) {
        let parent = self.parent.as_ref().map(|parent| format!("/{} usecmap\n", parent.name()));
        let entries = format!(
            "{}/CMapType 1 def\n/WMode {} def\n",
            parent.unwrap_or_default(),
            u8::from(self.is_vertical)
        );
        let spaces: &[&str] = match self.form {
            _ if self.parent.is_some() => &[],
            CodeForm::TwoBytes => &["<0000> <ffff>"],
            CodeForm::Utf16 => &["<0000> <d7ff>", "<d800dc00> <dbffdfff>", "<e000> <ffff>"],
            CodeForm::Utf32 => &["<00000000> <0010ffff>"],
        };
        let (mut singles, mut ranges) = (Vec::new(), Vec::new());
        for &(first, last, cid) in &self.ranges {
            match [first, last].map(|code| self.string(code)) {
                [code, _] if first == last => singles.push(format!("{code} {cid}")),
                [first, last] => ranges.push(format!("{first} {last} {cid}")),
            }
        }
        let spaces = spaces.iter().map(|&space| space.to_owned()).collect();
        file(
            &self.name(),
            &entries,
            &[("codespacerange", spaces), ("cidchar", singles), ("cidrange", ranges)],
        )
    }
}

/// A font of nine hiragana, whose indexes are their CIDs in Adobe-Japan1.
pub(crate) fn hiragana(id: u8) -> OpenType {
    (1..=9).zip('\u{3042}'..).fold(
        OpenType::new(id, Flavor::CidKeyed),
        |font, (place, character)| {
            font.glyph(hiragana_cid(place), |glyph| {
                (glyph.width, glyph.character) = (1000, Some(character))
            })
        },
    )
}

/// The CID of the one at this place, from 1.
pub(crate) const fn hiragana_cid(place: u16) -> u16 {
    842 + place
}

/// What stands in a line for the encoding.
#[derive(Clone, Debug)]
pub(crate) enum CidEncoding {
    CMap(CMap),
    /// Each code is its CID.
    Identity,
    /// Each code is a character of the font's own.
    Unicode,
}

#[derive(Clone, Debug)]
pub(crate) struct CidMapping {
    pub encoding: CidEncoding,
    /// Without one, the line names a font that is not installed.
    pub font: Option<OpenType>,
    pub face: u32,
    pub slant: f64,
}

impl CidMapping {
    pub fn new(encoding: CidEncoding, font: Option<OpenType>) -> Self {
        Self { encoding, font, face: 0, slant: 0.0 }
    }

    pub fn line(&self, font: &str) -> String {
        let encoding = match &self.encoding {
            CidEncoding::CMap(cmap) => cmap.name(),
            CidEncoding::Identity => "Identity-H".into(),
            CidEncoding::Unicode => "unicode".into(),
        };
        let file = self.font.as_ref().map_or(format!("!{RESIDENT}"), OpenType::file_name);
        let face = if self.face == 0 { String::new() } else { format!(":{}:", self.face) };
        let slant = if self.slant == 0.0 { String::new() } else { format!(" -s {}", self.slant) };
        format!("{font} {encoding} {face}{file}{slant}\n")
    }

    fn cmap(&self) -> Option<&CMap> {
        if let CidEncoding::CMap(cmap) = &self.encoding { Some(cmap) } else { None }
    }

    /// Its CMaps and its font, by their names.
    pub fn files(&self) -> impl Iterator<Item = (String, Vec<u8>)> {
        let cmaps = std::iter::successors(self.cmap(), |cmap| cmap.parent.as_deref());
        let font = self.font.iter().map(|font| (font.file_name(), font.file()));
        // A driver's verdict must not rest on whether Adobe's own file is installed.
        let back = self.face().filter(|_| self.cmap().is_some()).map(|font| {
            let line =
                |(cid, character): (u16, char)| format!("<{cid:04x}> <{:04x}>", character as u32);
            let blocks = [
                ("codespacerange", vec!["<0000> <ffff>".into()]),
                ("bfchar", font.characters().map(line).collect()),
            ];
            file(TO_UNICODE, "/CMapType 2 def\n", &blocks)
        });
        cmaps.map(CMap::file).chain(back).chain(font)
    }

    fn face(&self) -> Option<&OpenType> {
        self.font.as_ref()?.face(self.face)
    }

    fn cid(&self, code: i32) -> Option<u16> {
        match &self.encoding {
            CidEncoding::CMap(cmap) => cmap.cid(code),
            CidEncoding::Identity => Some(code as u16),
            CidEncoding::Unicode => None,
        }
    }

    fn is_vertical(&self) -> bool {
        self.cmap().is_some_and(|cmap| cmap.is_vertical)
    }

    /// Has a code's glyph advance by so many ems, as in a font that fits its metrics.
    pub fn fit(&mut self, code: i32, ems: f64) {
        let (index, is_vertical) =
            (self.face().and_then(|font| font.index_of(self.cid(code), code)), self.is_vertical());
        if let Some(index) = index {
            let fit = |glyph: &mut Glyph| {
                *(if is_vertical { &mut glyph.height } else { &mut glyph.width }) =
                    (ems * 1000.0) as i32
            };
            self.font = self.font.take().map(|font| font.glyph(index, fit));
        }
    }

    pub fn outlines(
        &self,
        codes: impl Iterator<Item = i32> + Clone,
        metrics: &WideMetrics,
    ) -> OutlineFont {
        let cid = |code| self.cid(code);
        let cids: BTreeMap<_, _> =
            codes.clone().filter_map(|code| Some((code, cid(code)?.into()))).collect();
        let (is_vertical, slant) = (self.is_vertical(), self.slant);
        let mut font = OutlineFont {
            has_cmap: true,
            cids,
            is_vertical,
            slant,
            extension: 1.0,
            ..OutlineFont::default()
        };
        match self.face() {
            Some(face) => {
                let glyph = |code| {
                    Some((
                        code,
                        face.index_of(cid(code), code)?,
                        metrics.character(code)?.width.to_f64(),
                    ))
                };
                face.fill(&mut font, codes.filter_map(glyph));
            }
            None => font.names.push(RESIDENT.into()),
        }
        font
    }
}
