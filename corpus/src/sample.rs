//! A built document, its fonts, and what is expected of a driver that runs it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dvitrip_driver::dvi::{File, Op, Preamble};
use dvitrip_driver::font::tfm::{self, Tfm};
use dvitrip_driver::font::vf::{self, VirtualFont};
use dvitrip_driver::font::{
    FontFiles, FontFormat, FontRequest, FontRole, FontSource, OutlineUse, RasterFont, RasterStyles,
    Unwritable,
};

use crate::probe::{Probe, Supply, enlarged, outlines, write_type1};
use crate::{FigureCheck, SpecialSet};

/// What a driver or its output must offer for a case to apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    Font(FontFormat),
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
    pub dvi: Vec<u8>,
    pub dpi: u32,
    pub fonts: Fonts,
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
        let mut dvi = self.dvi.clone();
        let commands = File::open(&self.dvi).into_iter().flat_map(|file| file.commands());
        for (at, _, op) in commands.flatten() {
            if matches!(op, Op::Post(post) if post.max_stack == 0) && !self.is_about_depth {
                dvi[at + LOW_BYTE_OF_DEPTH] = 1;
            }
        }
        dvi
    }

    /// What it has that a program may refuse.
    pub fn refusals(&self) -> impl Iterator<Item = Refusal> {
        let own = File::open(&self.dvi).map_or(Preamble::TEX, |file| file.preamble());
        let has_units = (own.num, own.den) != (Preamble::TEX.num, Preamble::TEX.den);
        let lacks_files = self.fonts.by_name.values().any(|font| font.probe.supply != Supply::All);
        let all = [
            (has_units, Refusal::Units),
            (own.mag != Preamble::TEX.mag, Refusal::Magnification),
            (lacks_files, Refusal::MissingFont),
        ];
        all.into_iter().filter_map(|(has, refusal)| has.then_some(refusal)).chain(self.defect)
    }

    /// The sets of specials that it needs.
    pub fn sets(&self) -> impl Iterator<Item = SpecialSet> {
        self.demands
            .iter()
            .filter_map(|demand| if let Demand::Specials(set) = *demand { Some(set) } else { None })
    }
}

#[derive(Clone, Debug)]
struct Installed {
    probe: Probe,
    metrics: Arc<Tfm>,
    packets: Option<Arc<VirtualFont>>,
    rasters: Vec<Arc<RasterFont>>,
}

/// A sample's fonts. As a [`FontSource`] they never pass through a file format, so that what is
/// expected owes nothing to the font readers.
#[derive(Clone, Debug, Default)]
pub struct Fonts {
    dpi: u32,
    by_name: BTreeMap<String, Installed>,
}

impl Fonts {
    /// Adds a font, and those that it is made of, at a magnification.
    pub(crate) fn install(&mut self, probe: &Probe, dpi: u32, magnification: f64) {
        self.dpi = dpi;
        let entry = self.by_name.entry(probe.full_name()).or_insert_with(|| Installed {
            probe: probe.clone(),
            metrics: Arc::new(probe.metrics()),
            packets: probe.is_virtual().then(|| Arc::new(probe.virtual_font())),
            rasters: Vec::new(),
        });
        let resolution = f64::from(dpi) * magnification;
        if probe.supply == Supply::All
            && entry.packets.is_none()
            && entry.rasters.iter().all(|font| font.resolution.round() != resolution.round())
        {
            entry.rasters.push(Arc::new(probe.raster(dpi, resolution)));
        }
        for (_, local, scale) in &probe.locals {
            self.install(local, dpi, magnification * scale * probe.design / local.design);
        }
    }

    pub fn has_virtual(&self) -> bool {
        self.by_name.values().any(|font| font.packets.is_some())
    }

    pub(crate) fn has_mapped(&self) -> bool {
        self.by_name.values().any(|font| font.probe.mapping.is_some())
    }

    /// The same fonts with only what `keep` names: a font's name, and its codes.
    pub fn reduced(&self, keep: &BTreeMap<String, BTreeSet<i32>>) -> Self {
        let mut reduced = self.clone();
        reduced.by_name.retain(|name, _| keep.contains_key(name) || self.has_virtual());
        for (name, font) in reduced.by_name.iter_mut().filter(|(_, font)| font.packets.is_none()) {
            let Some(codes) = keep.get(name).filter(|codes| !codes.is_empty()) else { continue };
            // Its first and last characters keep it from becoming a font of an unusual form.
            let characters = &mut Arc::make_mut(&mut font.metrics).characters;
            let ends = [characters.keys().next(), characters.keys().last()];
            let ends = ends.map(|code| code.copied().map(i32::from));
            let is_kept = |code: i32| codes.contains(&code) || ends.contains(&Some(code));
            characters.retain(|&code, _| is_kept(code.into()));
            for raster in &mut font.rasters {
                Arc::make_mut(raster).glyphs.retain(|&code, _| is_kept(code));
            }
        }
        reduced
    }

    /// The same fonts for a driver that reads bitmaps at `factor` times its resolution.
    pub fn enlarged(&self, factor: u32) -> Self {
        let mut fonts = Self { dpi: self.dpi * factor, ..self.clone() };
        for raster in fonts.by_name.values_mut().flat_map(|font| &mut font.rasters) {
            *raster = Arc::new(enlarged(raster, factor));
        }
        fonts
    }

    /// The files for a driver: metrics if `tfm`, virtual fonts, and glyphs in the format `shapes`.
    /// `factor` is 5 where PK and GF files are named by magnification, and otherwise 1.
    pub fn files(
        &self,
        tfm: bool,
        shapes: Option<FontFormat>,
        factor: f64,
    ) -> Result<Vec<(String, Vec<u8>)>, Unwritable> {
        let mut files = Vec::new();
        // Several fonts may share a program or an encoding.
        let (mut map, mut shared) = (BTreeSet::new(), BTreeMap::new());
        let wants_outlines = shapes.is_some_and(|format| format.role() == FontRole::Outlines);
        for (full_name, font) in
            self.by_name.iter().filter(|(_, font)| font.probe.supply != Supply::Nothing)
        {
            let name = &font.probe.name;
            if wants_outlines && let Some(mapping) = &font.probe.mapping {
                map.insert(mapping.lines());
                shared.extend(mapping.files());
            } else if wants_outlines && !font.rasters.is_empty() {
                let outlines = write_type1(name, &font.probe.raster(self.dpi, self.dpi.into()));
                files.push((format!("{name}.pfb"), outlines));
                // Outlines come through the map, with or without the font's area.
                map.extend([name, full_name].map(|key| format!("{key} {name} <{name}.pfb\n")));
            }
            if !font.probe.area.is_empty() {
                continue;
            }
            if tfm {
                files.push((format!("{name}.tfm"), tfm::write(&font.metrics)?));
            }
            if let Some(packets) = &font.packets {
                files.push((format!("{name}.vf"), vf::write(packets, &font.probe.vf)));
            }
            let Some(format) = shapes else { continue };
            let styles = RasterStyles { pk: font.probe.pk.clone(), gf: font.probe.gf.clone() };
            for raster in &font.rasters {
                let Some(bytes) = format.write(raster, &styles) else { break };
                let (bytes, factor) = (bytes?, format.name_factor(factor));
                let mut numbers = font.probe.file_resolutions(self.dpi, raster.resolution);
                numbers.iter_mut().for_each(|number| *number = (*number * factor).round());
                numbers.dedup();
                let named = |number| (format!("{name}.{number}{}", format.name()), bytes.clone());
                files.extend(numbers.into_iter().map(named));
            }
        }
        if wants_outlines {
            files.extend(shared);
            files.push(("dvitrip.map".to_owned(), String::from_iter(map).into_bytes()));
        }
        Ok(files)
    }
}

impl FontSource for &Fonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = FontFiles::default();
        if let Some(font) =
            self.by_name.get(&request.name).filter(|font| font.probe.supply != Supply::Nothing)
        {
            let distance = |raster: &&Arc<RasterFont>| {
                ((raster.resolution - request.resolution.unwrap_or(0.0)).abs() * 100.0) as u64
            };
            let usable = font.rasters.iter().filter(|raster| request.accepts(raster.resolution));
            files.raster = usable.min_by_key(distance).cloned();
            (files.metrics, files.packets) = (Some(font.metrics.clone()), font.packets.clone());
            if request.outlines != OutlineUse::LastResort && !font.rasters.is_empty() {
                files.outlines = Some(Arc::new(match &font.probe.mapping {
                    Some(mapping) => mapping.outlines(),
                    None => {
                        outlines(&font.probe.name, &font.probe.raster(self.dpi, self.dpi.into()))
                    }
                }));
            }
        }
        files
    }
}
