//! Probe fonts. A glyph is one connected shape that spells its font and its code, so that a page
//! image tells which glyphs are where.

mod cmap;
mod enlarge;
mod face;
mod mapping;
mod opentype;
pub(crate) mod picture;
mod shape;
mod type1;
mod wide;

use std::collections::BTreeMap;

use dvitrip_driver::FixWord;
use dvitrip_driver::dvi::Op;
use dvitrip_driver::font::tfm::{self, Tfm};
use dvitrip_driver::font::vf::{self, LocalFont, Packet, VirtualFont};
use dvitrip_driver::font::{Glyph, RasterFont, gf, pk};

pub(crate) use cmap::{CMap, CidEncoding, CidMapping, CodeForm, hiragana, hiragana_cid};
pub use enlarge::enlarged;
pub(crate) use face::Face;
pub(crate) use mapping::{Encoding, Mapping, Part};
pub(crate) use opentype::{Flavor, OpenType};
pub(crate) use shape::Shape;
pub(crate) use type1::{glyph_name, outlines, program as type1_program};
pub(crate) use wide::Form;

/// The share by which a size in TeX's whole thousandths differs from its magstep, at the most.
const MAGSTEP_ROUNDING: f64 = 0.0005;

/// The resolution of the whole or half magstep that is nearest to `resolution`.
pub fn nearest_magstep(dpi: u32, resolution: f64) -> f64 {
    let halves = ((resolution / f64::from(dpi)).ln() / 1.2_f64.ln() * 2.0).round();
    f64::from(dpi) * 1.2_f64.powf(halves / 2.0)
}

/// One character of a probe font.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Char {
    pub width: FixWord,
    pub depth: FixWord,
    pub shape: Shape,
    /// Pixels right of its usual place, which is on the baseline at the reference point.
    pub right: i32,
    /// Pixels below that place.
    pub down: i32,
    /// Pixels by which its escapement exceeds its rounded width.
    pub excess: i32,
}

impl Char {
    /// The plain character with this code. Widths differ, so that a wrong one shows.
    pub fn plain(code: u8) -> Self {
        let width = FixWord::from_f64(0.7 + 0.13 * f64::from(code % 4));
        Self { width, depth: FixWord(0), shape: Shape::Spelled, right: 0, down: 0, excess: 0 }
    }

    pub fn width(&mut self, ems: f64) -> &mut Self {
        self.width = FixWord::from_f64(ems);
        self
    }

    pub fn depth(&mut self, ems: f64) -> &mut Self {
        self.depth = FixWord::from_f64(ems);
        self
    }

    pub fn shape(&mut self, shape: Shape) -> &mut Self {
        self.shape = shape;
        self
    }

    pub fn excess(&mut self, pixels: i32) -> &mut Self {
        self.excess = pixels;
        self
    }

    pub fn shift(&mut self, right: i32, down: i32) -> &mut Self {
        (self.right, self.down) = (right, down);
        self
    }
}

/// Which of a font's files the driver gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Supply {
    All,
    MetricsOnly,
    Nothing,
}

#[derive(Clone, Debug)]
pub(crate) struct Probe {
    pub name: String,
    /// The folder that its definition names. A font that has one is not among the driver's fonts.
    pub area: &'static str,
    /// What its glyphs spell.
    pub id: u8,
    /// In points.
    pub design: f64,
    pub checksum: u32,
    pub chars: BTreeMap<u8, Char>,
    /// Whether it has one more character below its lowest, and one above its highest.
    pub spares: [bool; 2],
    pub supply: Supply,
    /// Whether a bitmap at a magstep has only the name that METAFONT gives it.
    pub has_metafont_name_only: bool,
    /// Changes its metrics, in ways that leave the widths alone.
    pub adjust: fn(&mut Tfm),
    pub pk: pk::Style,
    pub gf: gf::Style,
    pub vf: vf::Style,
    /// For a virtual font: each local font's number and scale, and each character's commands.
    pub locals: Vec<(i32, Probe, f64)>,
    pub packets: BTreeMap<u8, Vec<u8>>,
    /// For a font that is drawn as outlines, and whose bitmaps are painted from those.
    pub mapping: Option<Mapping>,
    /// For a font with a JFM or OFM file.
    pub wide: Option<wide::Wide>,
}

/// The 16 words that follow the design size in a file from METAFONT: the coding scheme, the family,
/// and the face.
fn full_header() -> Vec<[u8; 4]> {
    let mut bytes = [0; 64];
    for (at, text) in [(0, &b"TeX text"[..]), (40, b"TRIP")] {
        bytes[at] = text.len() as u8;
        bytes[at + 1..][..text.len()].copy_from_slice(text);
    }
    bytes.as_chunks().0.to_vec()
}

impl Probe {
    /// A 10 pt font of the letters A to Z, in the plainest form of each format.
    pub fn new(id: u8) -> Self {
        let mut pk = pk::Style::default();
        (pk.packing, pk.repeats) = (pk::Packing::Runs(8), pk::Repeats::Never);
        let (gf, vf, locals, packets, chars) = Default::default();
        let checksum = 0x1234_5600 + u32::from(id);
        let probe = Self {
            name: format!("trip{id}"),
            area: "",
            id,
            design: 10.0,
            checksum,
            chars,
            spares: [true; 2],
            supply: Supply::All,
            has_metafont_name_only: false,
            adjust: |_| {},
            pk,
            gf,
            vf,
            locals,
            packets,
            mapping: None,
            wide: None,
        };
        probe.codes(b'A'..=b'Z')
    }

    /// The font with these plain characters and no others.
    pub fn codes(mut self, codes: impl IntoIterator<Item = u8>) -> Self {
        self.chars = codes.into_iter().map(|code| (code, Char::plain(code))).collect();
        self
    }

    pub fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    /// The font with one character changed, or added.
    pub fn char(mut self, code: u8, change: impl FnOnce(&mut Char) -> &mut Char) -> Self {
        change(self.chars.entry(code).or_insert_with(|| Char::plain(code)));
        self
    }

    /// A virtual font with no characters yet.
    pub fn over(id: u8, locals: impl IntoIterator<Item = (i32, Probe, f64)>) -> Self {
        Self { locals: locals.into_iter().collect(), ..Self::new(id).codes([]) }
    }

    /// Adds a virtual character, given each command with the least width of its operand.
    pub fn wide_packet<'a>(
        mut self,
        code: u8,
        width: f64,
        commands: impl IntoIterator<Item = (u8, Op<'a>)>,
    ) -> Self {
        let packet = self.packets.entry(code).or_default();
        commands.into_iter().for_each(|(width, op)| op.write(width, packet));
        self.char(code, |c| c.width(width))
    }

    pub fn packet<'a>(
        self,
        code: u8,
        width: f64,
        commands: impl IntoIterator<Item = Op<'a>>,
    ) -> Self {
        self.wide_packet(code, width, commands.into_iter().map(|op| (0, op)))
    }

    /// Its area and then its name, as a document asks for it.
    pub fn full_name(&self) -> String {
        format!("{}{}", self.area, self.name)
    }

    pub fn is_virtual(&self) -> bool {
        !self.locals.is_empty()
    }

    /// The codes that it has beyond its own, each with the one that it is modelled on. Most of a real
    /// font goes unused, so readers that lose its first or last character go unnoticed, and only the
    /// cases on that should meet them. A font of seven bits stays one.
    fn spare_codes(&self) -> impl Iterator<Item = (u8, u8)> {
        let below = |&code: &u8| Some((code.checked_sub(1)?, code));
        let above = |&code: &u8| Some((code.checked_add(1).filter(|&next| next != 128)?, code));
        let ends =
            [self.chars.keys().next().and_then(below), self.chars.keys().last().and_then(above)];
        ends.into_iter().zip(self.spares).filter_map(|(end, is_wanted)| end.filter(|_| is_wanted))
    }

    /// Its own characters, and the spare ones.
    fn all_chars(&self) -> impl Iterator<Item = (u8, Char)> {
        // A width of its own might overfill the table of widths. A font that is blank is so for
        // being of a size at which no glyph would fit a page.
        let spare = |(code, like)| {
            let Char { width, shape, .. } = self.chars[&like];
            let shape = if shape == Shape::Blank { shape } else { Shape::Spelled };
            (code, Char { width, shape, ..Char::plain(code) })
        };
        let own = self.chars.iter().map(|(&code, c)| (code, c.clone()));
        own.chain(self.spare_codes().map(spare))
    }

    /// The resolutions after which the file of one of its bitmaps is named. TeX rounds a magstep to
    /// thousandths and METAFONT does not, so at 300 dpi, magstep half is 328 to one and 329 to the other.
    pub fn file_resolutions(&self, dpi: u32, resolution: f64) -> Vec<f64> {
        let metafont = nearest_magstep(dpi, resolution);
        match (resolution / metafont - 1.0).abs() < MAGSTEP_ROUNDING {
            true if self.has_metafont_name_only => vec![metafont],
            true => vec![resolution, metafont],
            false => vec![resolution],
        }
    }

    pub fn metrics(&self) -> Tfm {
        let mut font = Tfm::default();
        font.header = full_header();
        (font.checksum, font.design_size) = (self.checksum, FixWord::from_f64(self.design));
        // The least word space is 0.2 quad, so that Level 0's two ways of sorting moves agree.
        font.parameters = [0.0, 0.3, 0.15, 0.1, 0.4, 1.0, 0.1].map(FixWord::from_f64).to_vec();
        for (code, c) in self.all_chars() {
            let mut character = tfm::Character::default();
            character.depth = c.depth;
            (character.width, character.height) = (c.width, FixWord::from_f64(0.375));
            font.characters.insert(code, character);
        }
        (self.adjust)(&mut font);
        font
    }

    /// The glyphs at `resolution`, for a device of `dpi`.
    pub fn raster(&self, dpi: u32, resolution: f64) -> RasterFont {
        if let Some(mapping) = &self.mapping {
            let design = FixWord::from_f64(self.design);
            let font = mapping.outlines().raster(Some(&self.metrics()), design, resolution);
            return font.expect("a probe's glyphs are small");
        }
        let mut font = RasterFont::default();
        (font.checksum, font.design_size, font.resolution) =
            (self.checksum, FixWord::from_f64(self.design), resolution);
        // A shape's cells are whole pixels at the design size, so that its outline paints the same
        // pixels there.
        let cell = (self.design * f64::from(dpi) / 72.27 / 14.0).round().max(1.0) * resolution
            / f64::from(dpi);
        for (code, c) in self.all_chars() {
            let mut glyph = Glyph::default();
            glyph.bitmap = c.shape.draw(self.id, code, cell);
            if !glyph.bitmap.is_empty() {
                (glyph.hoff, glyph.voff) = (-c.right, glyph.bitmap.height() as i32 - 1 - c.down);
            }
            glyph.tfm_width = c.width;
            let pixels = c.width.to_f64() * self.design * resolution / 72.27;
            glyph.escapement = Some(pixels.round() as i32 + c.excess);
            font.glyphs.insert(code.into(), glyph);
        }
        font
    }

    pub fn virtual_font(&self) -> VirtualFont {
        let mut font = VirtualFont::default();
        (font.checksum, font.design_size) = (self.checksum, FixWord::from_f64(self.design));
        for (number, probe, scale) in &self.locals {
            let (scale, design_size) = (FixWord::from_f64(*scale), FixWord::from_f64(probe.design));
            let (number, checksum, name) = (*number, probe.checksum, probe.name.clone());
            font.fonts.push(LocalFont { number, checksum, scale, design_size, name });
        }
        for (&code, c) in &self.chars {
            let commands = self.packets.get(&code).cloned().unwrap_or_default();
            font.packets.insert(code.into(), Packet { width: c.width, commands });
        }
        for (code, like) in self.spare_codes() {
            font.packets.insert(code.into(), font.packets[&like.into()].clone());
        }
        if let Some((wide, metrics)) = self.wide.as_ref().zip(self.wide_metrics()) {
            for (&code, commands) in &wide.packets {
                let width = metrics.character(code).unwrap_or_default().width;
                font.packets.insert(code, Packet { width, commands: commands.clone() });
            }
        }
        font
    }
}
