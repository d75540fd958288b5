//! An OpenType font that a case describes. `sfnt` writes its file, with the outlines of `cff` or `glyf`.

mod cff;
mod glyf;
mod sfnt;

use std::collections::BTreeMap;

use dvitrip_driver::FixWord;
use dvitrip_driver::dvi::{NativeFont, NativeStyle};
use dvitrip_driver::font::tfm::Character;
use dvitrip_driver::font::{Outline, OutlineFont, WideKind, WideMetrics};
use kurbo::{Affine, BezPath};

use super::face::spelled;

/// In thousandths of an em: the line's height and depth, and a glyph's advance down a column.
const ASCENT: i32 = 880;
const DESCENT: i32 = 120;
const HEIGHT: i32 = ASCENT + DESCENT;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flavor {
    /// CFF with named glyphs.
    Cff,
    /// CFF whose glyphs have CIDs of Adobe-Japan1.
    CidKeyed,
    TrueType,
}

/// In the font's units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Glyph {
    pub path: BezPath,
    pub width: i32,
    /// The height of its vertical origin.
    pub origin: i32,
    /// Its advance down a column.
    pub height: i32,
    /// For a TrueType glyph that is made of others: each one's index and offset.
    pub parts: Vec<(u16, [i16; 2])>,
    /// If not its index.
    pub cid: Option<u16>,
    pub character: Option<char>,
}

#[derive(Clone, Debug)]
pub(crate) struct OpenType {
    /// What its glyphs spell, beside their places among those that it has. It is below 8.
    id: u8,
    flavor: Flavor,
    units_per_em: i32,
    /// By index. The others up to the last are blank.
    glyphs: BTreeMap<u16, Glyph>,
    has_vertical_metrics: bool,
    /// What its file is called, if not after its id.
    file: Option<String>,
    /// The later faces of its collection.
    others: Vec<OpenType>,
}

impl OpenType {
    /// `.notdef`, eight glyphs, and a spare one.
    pub fn new(id: u8, flavor: Flavor) -> Self {
        Self::with_units(id, flavor, 1000)
    }

    pub fn with_units(id: u8, flavor: Flavor, units_per_em: i32) -> Self {
        let (glyphs, file, others) = Default::default();
        (0..10).fold(
            Self { id, flavor, units_per_em, glyphs, has_vertical_metrics: false, file, others },
            |font, index| font.glyph(index, |_| {}),
        )
    }

    /// Thousandths of an em, in its units.
    fn units(&self, thousandths: i32) -> i32 {
        (f64::from(thousandths * self.units_per_em) / 1000.0).round() as i32
    }

    fn blank(&self) -> Glyph {
        let [width, origin, height] = [1000, ASCENT, HEIGHT].map(|n| self.units(n));
        Glyph { width, origin, height, ..Glyph::default() }
    }

    pub fn with_vertical_metrics(self) -> Self {
        Self { has_vertical_metrics: true, ..self }
    }

    /// Changes a glyph, or adds one.
    pub fn glyph(mut self, index: u16, change: impl FnOnce(&mut Glyph)) -> Self {
        let (mut path, width) = spelled(self.glyphs.len() + 512 * usize::from(self.id));
        for element in path.elements_mut() {
            if let kurbo::PathEl::MoveTo(at) | kurbo::PathEl::LineTo(at) = element {
                [at.x, at.y] = [at.x, at.y].map(|n| f64::from(self.units(n as i32)));
            }
        }
        let plain = Glyph { path, width: self.units(width), ..self.blank() };
        change(self.glyphs.entry(index).or_insert(plain));
        self
    }

    /// Gives a glyph this outline, in SVG's syntax.
    pub fn drawn(self, index: u16, path: &str) -> Self {
        self.glyph(index, |glyph| glyph.path = BezPath::from_svg(path).expect("the path is valid"))
    }

    /// Makes a glyph of others, each with its offset.
    pub fn composite(self, index: u16, parts: &[(u16, [i16; 2])]) -> Self {
        let moved = |&(part, [x, y]): &(u16, [i16; 2])| {
            Affine::translate((f64::from(x), f64::from(y))) * &self.glyphs[&part].path
        };
        let path = parts.iter().flat_map(moved).collect();
        self.glyph(index, |glyph| (glyph.path, glyph.parts) = (path, parts.to_vec()))
    }

    pub fn followed_by(mut self, face: Self) -> Self {
        self.others.push(face);
        self
    }

    /// Its file lies at this path from the document.
    pub fn at(self, path: impl Into<String>) -> Self {
        Self { file: Some(path.into()), ..self }
    }

    pub fn file_name(&self) -> String {
        let ending = match self.flavor {
            _ if !self.others.is_empty() => "ttc",
            Flavor::TrueType => "ttf",
            _ => "otf",
        };
        self.file.clone().unwrap_or_else(|| format!("trip{}.{ending}", self.id))
    }

    /// Its PostScript name.
    fn name(&self) -> String {
        format!("Trip{}", self.id)
    }

    fn faces(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(&self.others)
    }

    pub fn face(&self, index: u32) -> Option<&Self> {
        self.faces().nth(index as usize)
    }

    pub fn file(&self) -> Vec<u8> {
        sfnt::write(&Vec::from_iter(self.faces()))
    }

    /// Each glyph from 0 on.
    fn all_glyphs(&self) -> impl ExactSizeIterator<Item = Glyph> {
        let blank = self.blank();
        let last = self.glyphs.keys().last().copied().unwrap_or(0);
        (0..=last).map(move |index| self.glyphs.get(&index).unwrap_or(&blank).clone())
    }

    fn ems(&self, units: i32) -> f64 {
        f64::from(units) / f64::from(self.units_per_em)
    }

    /// The index of the glyph that has this CID, or else this character.
    pub fn index_of(&self, cid: Option<u16>, character: i32) -> Option<u16> {
        let is_it = |&(&index, glyph): &(&u16, &Glyph)| match cid {
            Some(cid) => glyph.cid.unwrap_or(index) == cid,
            None => glyph.character.is_some_and(|own| own as i32 == character),
        };
        Some(*self.glyphs.iter().find(is_it)?.0)
    }

    /// The CID of each glyph that has a character.
    pub fn characters(&self) -> impl Iterator<Item = (u16, char)> {
        self.glyphs
            .iter()
            .filter_map(|(&index, glyph)| Some((glyph.cid.unwrap_or(index), glyph.character?)))
    }

    /// Its metrics as a native font.
    pub fn metrics(&self, style: NativeStyle) -> WideMetrics {
        let range = |(glyph, index): (Glyph, i32)| {
            let (ems, [height, depth]) = if style.is_vertical {
                (self.ems(glyph.height), [500; 2])
            } else {
                (self.ems(glyph.width), [ASCENT, DESCENT])
            };
            let mut character = Character::default();
            character.width = FixWord::from_f64(ems * style.factors()[0]);
            [character.height, character.depth] =
                [height, depth].map(|n| FixWord::from_f64(f64::from(n) / 1000.0));
            (index..=index, character)
        };
        let (design_size, ranges) = (
            FixWord::from_f64(NativeFont::DESIGN_POINTS),
            self.all_glyphs().zip(0..).map(range).collect(),
        );
        WideMetrics { kind: WideKind::OpenType, checksum: 0, design_size, ranges, others: None }
    }

    /// Gives `font` its name and its glyphs: for each code, the one with an index, and its width.
    pub fn fill(&self, font: &mut OutlineFont, glyphs: impl Iterator<Item = (i32, u16, f64)>) {
        let OutlineFont { slant, extension, .. } = *font;
        font.names.push(self.name());
        for (code, index, width) in glyphs {
            let Glyph { path, width: across, origin, .. } =
                self.glyphs.get(&index).cloned().unwrap_or_default();
            let by = if font.is_vertical {
                // Down a column, a slant lowers the right side, and an extension lengthens.
                Affine::new([1.0, -slant, 0.0, extension, 0.0, 0.0])
                    .pre_translate((-self.ems(across) / 2.0, -self.ems(origin)).into())
            } else {
                Affine::new([extension, 0.0, slant, 1.0, 0.0, 0.0])
            };
            font.glyphs.insert(
                code,
                Outline { name: String::new(), path: by.pre_scale(self.ems(1)) * path, width },
            );
        }
    }
}
