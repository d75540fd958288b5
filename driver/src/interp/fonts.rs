//! The fonts of one document, loaded when first selected and scaled to their sizes.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use super::{Options, Reporter, Rounding};
use crate::device::Job;
use crate::diagnostic::quoted;
use crate::dvi::{File, FontDef, check_font_sizes};
use crate::font::tfm::Tfm;
use crate::font::vf::LocalFont;
use crate::font::{FontFiles, FontRequest, FontSource, Glyph, RasterFont};
use crate::{Diagnostic, FixWord, Units, limits};

/// DVIplus's magnifications, each after the least wish that it no longer serves.
const DVIPLUS_SIZES: [(f64, f64); 8] = [
    (1569.0, 1500.0),
    (1720.0, 1643.0),
    (1971.0, 1800.0),
    (2366.0, 2160.0),
    (2839.0, 2592.0),
    (3407.0, 3110.0),
    (4089.0, 3732.0),
    (f64::INFINITY, 4479.0),
];

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Character {
    pub width: Units,
    /// What it adds to hh.
    pub advance: i64,
    /// Whether it goes straight to the device: it is real, and nothing about it is missing.
    pub plain: bool,
    pub known: bool,
}

/// A font at one size.
#[derive(Debug)]
pub struct Font {
    id: usize,
    number: Option<i32>,
    name: String,
    size: Units,
    design_size: Units,
    pub(super) files: FontFiles,
    pub(super) characters: [Character; 256],
    /// A horizontal move strictly between these is small.
    small_right: (i32, i32),
    /// A vertical move of less than this is small.
    pub(super) small_down: u32,
}

impl Font {
    /// What is selected at the start of a page: no characters, and every move is large.
    pub(super) fn none() -> Self {
        Self {
            id: usize::MAX,
            number: None,
            name: String::new(),
            size: Units(0),
            design_size: Units(0),
            files: FontFiles::default(),
            characters: [Character::default(); 256],
            small_right: (0, 0),
            small_down: 0,
        }
    }

    /// A small number that no other font of this rendering has.
    #[inline]
    pub fn id(&self) -> usize {
        self.id
    }

    /// Its number in the document; `None` for a font inside a virtual font.
    pub fn number(&self) -> Option<i32> {
        self.number
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn size(&self) -> Units {
        self.size
    }

    pub fn design_size(&self) -> Units {
        self.design_size
    }

    pub fn metrics(&self) -> Option<&Tfm> {
        self.files.metrics.as_deref()
    }

    pub fn raster(&self) -> Option<&Arc<RasterFont>> {
        self.files.raster.as_ref()
    }

    #[inline]
    pub fn glyph(&self, code: i32) -> Option<&Glyph> {
        self.raster()?.glyphs.get(&code)
    }

    /// What a character adds to hh, before the drift limit.
    pub(crate) fn advance(&self, code: u8) -> i64 {
        self.characters[usize::from(code)].advance
    }

    #[inline(always)]
    pub(super) fn is_small_across(&self, by: Units) -> bool {
        (self.small_right.0 < by.0) & (by.0 < self.small_right.1)
    }

    /// A character's width, which its code modulo 256 decides (`dvi.set`).
    #[inline]
    pub fn width(&self, code: i32) -> Option<Units> {
        Some(self.characters[usize::from(code as u8)]).filter(|c| c.known).map(|c| c.width)
    }
}

/// What tells two fonts apart.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Identity {
    name: String,
    checksum: u32,
    size: Units,
    design_size: Units,
}

impl From<&FontDef<'_>> for Identity {
    fn from(def: &FontDef<'_>) -> Self {
        Self {
            name: def.full_name(),
            checksum: def.checksum,
            size: def.size,
            design_size: def.design_size,
        }
    }
}

pub(super) struct Table<'a> {
    source: &'a mut dyn FontSource,
    job: Job,
    rounding: Rounding,
    dviplus: bool,
    needs_bitmaps: bool,
    defined: HashMap<i32, FontDef<'a>>,
    in_postamble: HashMap<i32, FontDef<'a>>,
    /// The loaded fonts with TeX's own numbers, which are selected too often to hash.
    low: Vec<Option<Rc<Font>>>,
    high: HashMap<i32, Rc<Font>>,
    local: HashMap<Identity, Rc<Font>>,
    /// By a virtual font's id and its own number for the font.
    by_parent: HashMap<(usize, i32), Rc<Font>>,
    count: usize,
}

impl<'a> Table<'a> {
    pub fn new(
        file: &File<'a>,
        job: &Job,
        options: &Options,
        needs_bitmaps: bool,
        source: &'a mut dyn FontSource,
    ) -> Self {
        let listed = file.postamble().map(|(_, fonts)| fonts).unwrap_or_default();
        let table = Self {
            source,
            job: *job,
            rounding: options.rounding,
            dviplus: options.dviplus_fonts,
            needs_bitmaps,
            defined: HashMap::new(),
            in_postamble: listed.iter().map(|def| (def.number, *def)).collect(),
            low: vec![None; 256],
            high: HashMap::new(),
            local: HashMap::new(),
            by_parent: HashMap::new(),
            count: 0,
        };
        let sound =
            listed.iter().filter(|def| check_font_sizes(def, 0).is_ok()).take(limits::FONTS);
        let requests: Vec<_> = sound.map(|def| table.request(&def.into())).collect();
        table.source.expect(&requests);
        table
    }

    pub fn define(&mut self, def: FontDef<'a>, at: usize, reporter: &mut Reporter<'_>) {
        if *self.defined.entry(def.number).or_insert(def) != def {
            let message = format!(
                "font {} is defined again, differently; the first definition holds",
                def.number
            );
            reporter.once(Diagnostic::error("dvi.font-def", at, message));
        }
    }

    #[inline]
    pub fn select(
        &mut self,
        number: i32,
        at: usize,
        reporter: &mut Reporter<'_>,
    ) -> Result<Rc<Font>, Diagnostic> {
        match self.low.get(number as usize) {
            Some(Some(font)) => Ok(font.clone()),
            _ => self.select_slowly(number, at, reporter),
        }
    }

    #[cold]
    fn select_slowly(
        &mut self,
        number: i32,
        at: usize,
        reporter: &mut Reporter<'_>,
    ) -> Result<Rc<Font>, Diagnostic> {
        if let Some(font) = self.high.get(&number) {
            return Ok(font.clone());
        }
        if !self.defined.contains_key(&number) {
            reporter.once(Diagnostic::error(
                "dvi.font-def",
                at,
                format!("font {number} is selected before it is defined"),
            ));
        }
        let Some(def) = self.defined.get(&number).or(self.in_postamble.get(&number)) else {
            return Ok(Rc::new(Font::none()));
        };
        check_font_sizes(def, at)?;
        let font = self.load(def.into(), Some(number), at, reporter)?;
        match self.low.get_mut(number as usize) {
            Some(slot) => *slot = Some(font.clone()),
            None => drop(self.high.insert(number, font.clone())),
        }
        Ok(font)
    }

    /// The font that the packets of `parent` call `number`.
    pub fn select_local(
        &mut self,
        parent: &Font,
        number: i32,
        at: usize,
        reporter: &mut Reporter<'_>,
    ) -> Result<Rc<Font>, Diagnostic> {
        if let Some(font) = self.by_parent.get(&(parent.id, number)) {
            return Ok(font.clone());
        }
        let fault = |what| {
            Diagnostic::error(
                "vf.font-def",
                at,
                format!("virtual font {} {what} font {number}", quoted(parent.name.as_bytes())),
            )
        };
        let local = parent
            .files
            .packets
            .iter()
            .flat_map(|vf| &vf.fonts)
            .find(|local| local.number == number);
        let LocalFont { name, checksum, scale, design_size, .. } =
            local.ok_or_else(|| fault("does not define its"))?;
        let design_size = Units(
            ((design_size.to_f64() * self.job.preamble.units_per_point()).round() as i32).max(1),
        );
        let identity = Identity {
            name: name.clone(),
            checksum: *checksum,
            size: scale.at(parent.size),
            design_size,
        };
        if !(1..1 << 27).contains(&identity.size.0) {
            return Err(fault("gives an impossible size to its"));
        }
        let font = match self.local.get(&identity) {
            Some(font) => font.clone(),
            None => self.load(identity.clone(), None, at, reporter)?,
        };
        self.local.insert(identity, font.clone());
        self.by_parent.insert((parent.id, number), font.clone());
        Ok(font)
    }

    /// Dots per inch times magnification (`level0.4.2`).
    fn resolution(&self, font: &Identity) -> f64 {
        let magnified =
            f64::from(self.job.dpi) * f64::from(self.job.preamble.mag) * f64::from(font.size.0);
        magnified / (1000.0 * f64::from(font.design_size.0))
    }

    fn resolution_in_use(&self, font: &Identity) -> f64 {
        let resolution = self.resolution(font);
        let wish = (resolution * 5.0 + 0.5).round();
        let snapped = DVIPLUS_SIZES.iter().find(|(below, _)| self.dviplus && wish < *below);
        snapped.map_or(resolution, |(_, size)| size / 5.0)
    }

    fn request(&self, font: &Identity) -> FontRequest {
        let resolution = self.resolution_in_use(font);
        // Level 0 takes escapements from the raster font, whatever the device draws.
        let resolution =
            Some(resolution).filter(|_| self.needs_bitmaps || self.rounding == Rounding::Level0);
        FontRequest {
            name: font.name.clone(),
            resolution,
            dpi: self.job.dpi,
            prefer_pxl: self.dviplus,
        }
    }

    fn load(
        &mut self,
        identity: Identity,
        number: Option<i32>,
        at: usize,
        reporter: &mut Reporter<'_>,
    ) -> Result<Rc<Font>, Diagnostic> {
        if self.count == limits::FONTS {
            return Err(Diagnostic::error(
                limits::CLAUSE,
                at,
                format!("more than {} fonts are in use", limits::FONTS),
            ));
        }
        let request = self.request(&identity);
        let mut files = self.source.find(&request);
        if request.resolution.is_none() && files.metrics.is_none() && files.packets.is_none() {
            // Without a TFM file, the widths come from the raster font.
            let resolution = Some(self.resolution_in_use(&identity));
            files = self.source.find(&FontRequest { resolution, ..request.clone() });
        }
        files.problems.drain(..).for_each(|problem| reporter.once(problem));
        if files.packets.is_some() {
            files.raster = None;
        }
        self.remark(&identity, &request, &files)
            .into_iter()
            .for_each(|warning| reporter.once(warning.at(at)));
        let Identity { name, size, design_size, .. } = identity;
        let mut font =
            Font { id: self.count, number, name, size, design_size, files, ..Font::none() };
        font.characters = std::array::from_fn(|code| self.character(&font, code as u8));
        self.set_thresholds(&mut font);
        self.count += 1;
        Ok(Rc::new(font))
    }

    fn remark(&self, font: &Identity, request: &FontRequest, files: &FontFiles) -> Vec<Diagnostic> {
        let name = quoted(font.name.as_bytes());
        let mut remarks = Vec::new();
        let mut warn = |clause, message| remarks.push(Diagnostic::warning(clause, message));
        let wanted = self.resolution(font);
        match (
            request.resolution,
            &files.metrics,
            files.raster.is_some() || files.packets.is_some(),
        ) {
            (_, None, false) => warn(
                "level0.4.4",
                format!("font {name} was not found; its characters are left out"),
            ),
            (Some(dpi), Some(_), false) => {
                let effect = if self.needs_bitmaps {
                    "its characters are left blank"
                } else {
                    "its TFM widths stand in for escapements"
                };
                warn("level0.4.4", format!("font {name} was not found at {dpi:.0} dpi; {effect}"));
            }
            (Some(dpi), ..) if files.raster.is_some() && (wanted - dpi).abs() > dpi * 0.002 => {
                warn(
                    "dviplus.magnification",
                    format!(
                        "font {name} is wanted at {wanted:.1} dpi, but is printed at {dpi:.1} dpi"
                    ),
                );
            }
            _ => {}
        }
        let checksums = [
            ("TFM", files.metrics.as_ref().map(|file| file.checksum)),
            ("raster", files.raster.as_ref().map(|file| file.checksum)),
            ("VF", files.packets.as_ref().map(|file| file.checksum)),
        ];
        let differing = |&(kind, sum): &(&'static str, Option<u32>)| {
            Some((kind, sum.filter(|&sum| sum != 0 && font.checksum != 0 && sum != font.checksum)?))
        };
        if let Some((kind, sum)) = checksums.iter().find_map(differing) {
            warn(
                "dvi.checksum",
                format!(
                    "font {name} should have the checksum {:#010x}, but its {kind} file has {sum:#010x}",
                    font.checksum
                ),
            );
        }
        remarks
    }

    fn character(&self, font: &Font, code: u8) -> Character {
        let glyph = font.glyph(code.into());
        let packet = font.files.packets.as_ref().and_then(|vf| vf.packets.get(&code.into()));
        let metric = font.metrics().and_then(|tfm| tfm.characters.get(&code));
        let width: Option<FixWord> =
            metric.map(|c| c.width).or(packet.map(|p| p.width)).or(glyph.map(|g| g.tfm_width));
        let Some(width) = width.map(|width| width.at(font.size)) else {
            return Character::default();
        };
        let escapement =
            glyph.and_then(|glyph| glyph.escapement).filter(|_| self.rounding == Rounding::Level0);
        let advance = escapement.map_or(self.job.scale.round(width).0, i64::from);
        let plain = font.files.packets.is_none() && (glyph.is_some() || font.raster().is_none());
        Character { width, advance, plain, known: true }
    }

    /// Where small moves end (`level0.2.6.2`, `dviplus.rounding`).
    fn set_thresholds(&self, font: &mut Font) {
        let size = i64::from(font.size.0);
        // Each bound in tenths of a unit.
        let (left, right, down) = match (self.rounding, font.metrics()) {
            (Rounding::Level0, Some(tfm)) => {
                let [space, shrink, quad] =
                    [2, 4, 6].map(|n| i64::from(tfm.parameter(n).at(font.size).0));
                (9 * quad, 10 * (space - shrink), 8 * quad)
            }
            (Rounding::Level0, None) => (9 * size, 2 * size, 8 * size),
            _ => (size / 6 * 40, size / 6 * 10, size / 6 * 50),
        };
        let most = i64::from(i32::MAX);
        let whole = |tenths: i64| (tenths + 9).div_euclid(10).clamp(-most, most) as i32;
        (font.small_right, font.small_down) =
            ((-whole(left), whole(right)), whole(down).max(0) as u32);
    }
}
