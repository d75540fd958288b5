//! The fonts of one document, loaded when first selected and scaled to their sizes.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Options, Reporter, Rounding};
use crate::diagnostic::quoted;
use crate::dvi::{FONT_SIZES, Fault, File, FontDef, check_font_sizes};
use crate::font::vf::LocalFont;
use crate::font::{FontFiles, FontFormat, FontRequest, FontSource, RESOLUTION_TOLERANCE};
use crate::mark::{Character, Font, Job};
use crate::{Diagnostic, FixWord, Units, limits};

/// DVIplus's magnifications, in which 1500 is 300 dpi. A font that is wanted below the first
/// number of a pair is printed at the second.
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
        let FontDef { checksum, size, design_size, .. } = *def;
        Self { name: def.full_name(), checksum, size, design_size }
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
    /// The loaded fonts numbered 0 to 255, as TeX's are. They are selected too often to hash.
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
            let number = def.number;
            let message =
                format!("font {number} is defined again, differently; the first definition holds");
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
            reporter.once(Fault::UndefinedFont(number).at(at));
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
            let name = quoted(parent.name.as_bytes());
            Diagnostic::error(
                "vf.font-def",
                at,
                format!("virtual font {name} {what} font {number}"),
            )
        };
        let mut locals = parent.files.packets.iter().flat_map(|vf| &vf.fonts);
        let local = locals.find(|local| local.number == number);
        let LocalFont { name, checksum, scale, design_size, .. } =
            local.ok_or_else(|| fault("does not define its"))?;
        let design_size = (design_size.to_f64() * self.job.preamble.units_per_point()).round();
        let (size, design_size) = (scale.at(parent.size), Units((design_size as i32).max(1)));
        let identity = Identity { name: name.clone(), checksum: *checksum, size, design_size };
        if !FONT_SIZES.contains(&size.0) {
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
        let wanted = (resolution * FontFormat::MAGNIFICATION_PER_DPI + 0.5).round();
        let snapped = DVIPLUS_SIZES.iter().find(|(below, _)| self.dviplus && wanted < *below);
        snapped.map_or(resolution, |(_, size)| size / FontFormat::MAGNIFICATION_PER_DPI)
    }

    fn request(&self, font: &Identity) -> FontRequest {
        // Level 0 takes escapements from the raster font, whatever the device draws.
        let needs_raster = self.needs_bitmaps || self.rounding == Rounding::Level0;
        let resolution = needs_raster.then(|| self.resolution_in_use(font));
        let request = FontRequest::new(&font.name, self.job.dpi, resolution);
        let points = f64::from(font.design_size.0) / self.job.preamble.units_per_point();
        let design_size = Some(FixWord::from_f64(points));
        FontRequest { prefer_pxl: self.dviplus, design_size, ..request }
    }

    fn load(
        &mut self,
        identity: Identity,
        number: Option<i32>,
        at: usize,
        reporter: &mut Reporter<'_>,
    ) -> Result<Rc<Font>, Diagnostic> {
        if self.count == limits::FONTS {
            let message = format!("more than {} fonts are in use", limits::FONTS);
            return Err(Diagnostic::error(limits::CLAUSE, at, message));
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
        let supply = self.remark_on_supply(&identity, request.resolution, &files);
        for warning in
            supply.into_iter().chain(files.wrong_checksum(&identity.name, identity.checksum))
        {
            reporter.once(warning.at(at));
        }
        let Identity { name, size, design_size, .. } = identity;
        let mut font =
            Font { id: self.count, number, name, size, design_size, files, ..Font::none() };
        font.characters = std::array::from_fn(|code| self.character(&font, code as u8));
        self.set_thresholds(&mut font);
        self.count += 1;
        Ok(Rc::new(font))
    }

    /// Remarks on a font that is missing in whole or in part, or that comes at another size.
    fn remark_on_supply(
        &self,
        font: &Identity,
        dpi: Option<f64>,
        files: &FontFiles,
    ) -> Option<Diagnostic> {
        let name = quoted(font.name.as_bytes());
        let has_shapes = files.raster.is_some() || files.packets.is_some();
        if !has_shapes && files.metrics.is_none() {
            let message = format!("font {name} was not found; its characters are left out");
            return Some(Diagnostic {
                loses_text: true,
                ..Diagnostic::warning("level0.4.4", message)
            });
        }
        let (dpi, wanted) = (dpi?, self.resolution(font));
        if !has_shapes {
            let effect = if self.needs_bitmaps {
                "its characters are left blank"
            } else {
                "its TFM widths stand in for escapements"
            };
            let message = format!("font {name} was not found at {dpi:.0} dpi; {effect}");
            return Some(Diagnostic::warning("level0.4.4", message));
        }
        (files.raster.is_some() && (wanted - dpi).abs() > dpi * RESOLUTION_TOLERANCE).then(|| {
            let sizes = format!("is wanted at {wanted:.1} dpi, but is printed at {dpi:.1} dpi");
            Diagnostic::warning("dviplus.magnification", format!("font {name} {sizes}"))
        })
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
        let advance = match (self.rounding, glyph.and_then(|glyph| glyph.escapement)) {
            (Rounding::Level0, Some(escapement)) => escapement.into(),
            _ => self.job.scale.round(width).0,
        };
        let plain = font.files.packets.is_none() && (glyph.is_some() || font.raster().is_none());
        Character { width, advance, plain, known: true }
    }

    /// Sets the bounds between small moves and large ones (`level0.2.6.2`, `dviplus.rounding`).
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
