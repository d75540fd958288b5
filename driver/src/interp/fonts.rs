//! The fonts of one document, loaded when first selected and scaled to their sizes.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use super::{Options, Reporter, Rounding, codes, supply};
use crate::diagnostic::{quoted, quoted_end};
use crate::dvi::{Definition, FONT_SIZES, Fault, File, Op};
use crate::font::vf::LocalFont;
use crate::font::{FontFormat, FontRequest, FontSource, RasterFont};
use crate::mark::{Character, Font, Job};
use crate::{Cause, Diagnostic, FixWord, Units, limits};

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

/// Who calls a font by a number: the document, or else a virtual font.
type Caller<'f> = (Option<&'f Font>, i32);

pub(super) struct Table<'a> {
    file: File<'a>,
    source: &'a mut dyn FontSource,
    job: Job,
    rounding: Rounding,
    dviplus: bool,
    needs_bitmaps: bool,
    defined: HashMap<i32, Definition>,
    in_postamble: HashMap<i32, Definition>,
    /// The loaded fonts numbered 0 to 255, as TeX's are. They are selected too often to hash.
    low: Vec<Option<Rc<Font>>>,
    high: HashMap<i32, Rc<Font>>,
    local: HashMap<Definition, Rc<Font>>,
    /// By a virtual font's id and its own number for the font.
    by_parent: HashMap<(usize, i32), Rc<Font>>,
    /// By the id of the upright font, and the quarter turns of its line.
    turned: HashMap<(usize, u8), Rc<Font>>,
    /// By the address of the upright pictures, which many fonts may share, and their quarter turns.
    turned_rasters: HashMap<(usize, u8), Arc<RasterFont>>,
    /// The document's codes, once a font with wide metrics has needed them.
    codes: Option<HashMap<i32, BTreeSet<i32>>>,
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
        let mut table = Self {
            file: *file,
            source,
            job: *job,
            rounding: options.rounding,
            dviplus: options.dviplus_fonts,
            needs_bitmaps,
            defined: HashMap::new(),
            in_postamble: HashMap::new(),
            low: vec![None; 256],
            high: HashMap::new(),
            local: HashMap::new(),
            by_parent: HashMap::new(),
            turned: HashMap::new(),
            turned_rasters: HashMap::new(),
            codes: None,
            count: 0,
        };
        let sound =
            listed.iter().filter(|(number, def)| def.check(*number, 0).is_ok()).take(limits::FONTS);
        let requests: Vec<_> = sound.map(|(_, def)| table.request(def)).collect();
        table.source.expect(&requests);
        table.in_postamble.extend(listed);
        table
    }

    pub fn define(&mut self, op: &Op<'_>, at: usize, reporter: &mut Reporter<'_>) {
        if let Some((number, def)) = Definition::of(op, &self.job.preamble)
            && *self.defined.entry(number).or_insert_with(|| def.clone()) != def
        {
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
        def.check(number, at)?;
        let font = self.load(def.clone(), (None, number), at, reporter)?;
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
        let def =
            Definition { name: name.clone(), checksum: *checksum, size, design_size, color: None };
        if !FONT_SIZES.contains(&size.0) {
            return Err(fault("gives an impossible size to its"));
        }
        // A font with wide metrics has only the glyphs that its own caller needs.
        let font = match self.local.get(&def).filter(|font| font.codes.is_none()) {
            Some(font) => font.clone(),
            None => self.load(def.clone(), (Some(parent), number), at, reporter)?,
        };
        self.local.insert(def, font.clone());
        self.by_parent.insert((parent.id, number), font.clone());
        Ok(font)
    }

    /// Dots per inch times magnification (`level0.4.2`).
    fn resolution(&self, font: &Definition) -> f64 {
        let magnified =
            f64::from(self.job.dpi) * f64::from(self.job.preamble.mag) * f64::from(font.size.0);
        magnified / (1000.0 * f64::from(font.design_size.0))
    }

    fn resolution_in_use(&self, font: &Definition) -> f64 {
        let resolution = self.resolution(font);
        let wanted = (resolution * FontFormat::MAGNIFICATION_PER_DPI + 0.5).round();
        let snapped = DVIPLUS_SIZES.iter().find(|(below, _)| self.dviplus && wanted < *below);
        snapped.map_or(resolution, |(_, size)| size / FontFormat::MAGNIFICATION_PER_DPI)
    }

    fn request(&self, font: &Definition) -> FontRequest {
        // Level 0 takes escapements from the raster font, whatever the device draws.
        let needs_raster = self.needs_bitmaps || self.rounding == Rounding::Level0;
        let resolution = needs_raster.then(|| self.resolution_in_use(font));
        let request = FontRequest::new(&font.name, self.job.dpi, resolution);
        let points = |size: Units| f64::from(size.0) / self.job.preamble.units_per_point();
        let design_size = Some(FixWord::from_f64(points(font.design_size)));
        FontRequest {
            prefer_pxl: self.dviplus,
            design_size,
            size: Some(points(font.size)),
            ..request
        }
    }

    fn codes(&mut self, (parent, number): Caller<'_>) -> BTreeSet<i32> {
        if let Some(parent) = parent {
            return codes::in_packets(parent, number);
        }
        let all = self.codes.get_or_insert_with(|| codes::in_document(&self.file));
        all.remove(&number).unwrap_or_default()
    }

    fn load(
        &mut self,
        def: Definition,
        caller: Caller<'_>,
        at: usize,
        reporter: &mut Reporter<'_>,
    ) -> Result<Rc<Font>, Diagnostic> {
        if self.count >= limits::FONTS {
            let message = format!("more than {} fonts are in use", limits::FONTS);
            return Err(Diagnostic::error(limits::CLAUSE, at, message));
        }
        let mut request = self.request(&def);
        let mut files = self.source.find(&request);
        if files.wide.is_some() {
            files.problems.drain(..).for_each(|problem| reporter.once(problem));
            request.codes = Some(Arc::new(self.codes(caller)));
            files = self.source.find(&request);
        } else if request.resolution.is_none() && files.metrics.is_none() && files.packets.is_none()
        {
            // Without a TFM file, the widths come from the raster font.
            let resolution = Some(self.resolution_in_use(&def));
            files = self.source.find(&FontRequest { resolution, ..request.clone() });
        }
        files.problems.drain(..).for_each(|problem| reporter.once(problem));
        if files.packets.is_some() {
            files.raster = None;
        }
        let supply = supply::remark(&request, self.resolution(&def), &files, self.needs_bitmaps);
        for warning in supply.into_iter().chain(files.wrong_checksum(&def.name, def.checksum)) {
            reporter.once(warning.at(at));
        }
        let Definition { name, size, design_size, color, .. } = def;
        let (id, number, codes) =
            (self.count, caller.0.is_none().then_some(caller.1), request.codes);
        let mut font =
            Font { id, number, name, size, design_size, files, color, codes, ..Font::none() };
        if font.is_translucent() {
            let message =
                format!("font {} is translucent, but is painted opaque", quoted_end(&font.name));
            reporter.once(
                Diagnostic::warning("xdv.color", message).at(at).caused_by(Cause::Unsupported),
            );
        }
        font.characters = std::array::from_fn(|code| self.measure(&font, code as i32));
        self.set_thresholds(&mut font);
        self.count += 1;
        Ok(Rc::new(font))
    }

    /// The font as a device gets it in a line with this many quarter turns clockwise.
    pub fn turned(&mut self, font: &Rc<Font>, line_turns: u8) -> Rc<Font> {
        // A vertical font is upright where its line runs down.
        let turns = (line_turns + if font.files.is_vertical() { 3 } else { 0 }) % 4;
        if (line_turns, turns) == (0, 0) {
            return font.clone();
        }
        let turn = || {
            let (id, upright) = (self.count, font.files.raster.clone());
            let mut turned = Font { id, line_turns, turns, upright, ..Font::clone(font) };
            if let Some(raster) = turned.files.raster.as_mut().filter(|_| turns != 0) {
                let shared = self.turned_rasters.entry((Arc::as_ptr(raster).addr(), turns));
                *raster = shared.or_insert_with(|| Arc::new(raster.turned(turns))).clone();
            }
            // No device may take its characters in runs, which go to the right.
            turned.characters.iter_mut().for_each(|character| character.plain = false);
            self.count += 1;
            Rc::new(turned)
        };
        self.turned.entry((font.id, line_turns)).or_insert_with(turn).clone()
    }

    /// What setting a code adds to the position.
    pub fn character(&self, font: &Font, code: i32) -> Character {
        if font.files.wide.is_some() {
            self.measure(font, code)
        } else {
            font.characters[usize::from(code as u8)]
        }
    }

    fn measure(&self, font: &Font, code: i32) -> Character {
        let glyph = font.glyph(code);
        let packet = font.files.packets.as_ref().and_then(|vf| vf.packets.get(&code));
        let metric = font.files.character(code);
        let width: Option<FixWord> = match font.files.wide {
            Some(_) => metric.map(|c| c.width),
            None => {
                metric.map(|c| c.width).or(packet.map(|p| p.width)).or(glyph.map(|g| g.tfm_width))
            }
        };
        let Some(width) = width.map(|width| width.at(font.size)) else {
            return Character::default();
        };
        let advance = match (self.rounding, glyph.and_then(|glyph| glyph.escapement)) {
            (Rounding::Level0, Some(escapement)) => escapement.into(),
            _ => self.job.scale.round(width).0,
        };
        let plain = font.files.packets.is_none()
            && font.files.wide.is_none()
            && (glyph.is_some() || font.raster().is_none());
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
