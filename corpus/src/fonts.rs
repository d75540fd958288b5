//! A sample's fonts: the files that a driver gets, and what the reference gets in their place.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use dvitrip_driver::dvi::{Dialect, NativeFont};
use dvitrip_driver::font::tfm::{self, Tfm};
use dvitrip_driver::font::vf::{self, VirtualFont};
use dvitrip_driver::font::{
    FontFiles, FontFormat, FontRequest, FontRole, FontSource, OutlineFont, OutlineUse, RasterFont,
    RasterStyles, Unwritable, WideMetrics,
};

use crate::probe::{CidMapping, OpenType, Probe, Supply, enlarged, outlines, type1_program};

/// The map among a driver's fonts, in dvips's syntax.
pub const MAP: &str = "dvitrip.map";
/// The one for fonts with CMaps, in dvipdfmx's. It takes only one syntax from each file.
pub const CID_MAP: &str = "dvitrip-cid.map";

#[derive(Clone, Debug)]
struct Installed {
    probe: Probe,
    metrics: Arc<Tfm>,
    /// What stands for those, if anything does.
    wide: Option<Arc<WideMetrics>>,
    packets: Option<Arc<VirtualFont>>,
    rasters: Vec<Arc<RasterFont>>,
}

impl Installed {
    fn cids(&self) -> Option<&CidMapping> {
        self.probe.wide.as_ref()?.mapping.as_ref()
    }
}

/// A sample's fonts. As a [`FontSource`] they never pass through a file format, so that what is
/// expected owes nothing to the font readers.
#[derive(Clone, Debug, Default)]
pub struct Fonts {
    dpi: u32,
    by_name: BTreeMap<String, Installed>,
    /// By the names of their files.
    native: BTreeMap<String, OpenType>,
}

impl Fonts {
    /// Adds a font, and those that it is made of, at a magnification.
    pub(crate) fn install(&mut self, probe: &Probe, dpi: u32, magnification: f64) {
        self.dpi = dpi;
        let entry = self.by_name.entry(probe.full_name()).or_insert_with(|| Installed {
            probe: probe.clone(),
            metrics: Arc::new(probe.metrics()),
            wide: probe.wide_metrics().map(Arc::new),
            packets: probe.is_virtual().then(|| Arc::new(probe.virtual_font())),
            rasters: Vec::new(),
        });
        let resolution = f64::from(dpi) * magnification;
        if probe.supply == Supply::All
            && entry.packets.is_none()
            && entry.cids().is_none()
            && entry.rasters.iter().all(|font| font.resolution.round() != resolution.round())
        {
            entry.rasters.push(Arc::new(probe.raster(dpi, resolution)));
        }
        for (_, local, scale) in &probe.locals {
            self.install(local, dpi, magnification * scale * probe.design / local.design);
        }
    }

    pub(crate) fn install_native(&mut self, font: &OpenType) {
        self.native.insert(font.file_name(), font.clone());
    }

    pub(crate) fn lacks_files(&self) -> bool {
        self.by_name.values().any(|font| font.probe.supply != Supply::All)
    }

    /// Whether any has codes beyond a byte.
    pub(crate) fn has_wide(&self) -> bool {
        !self.native.is_empty() || self.by_name.values().any(|font| font.wide.is_some())
    }

    /// Whether any comes as an OpenType file, whatever a driver's usual format is.
    pub fn has_opentype(&self) -> bool {
        !self.native.is_empty() || self.by_name.values().any(|font| font.cids().is_some())
    }

    /// What a driver must claim to read those that are not native.
    pub(crate) fn dialects(&self) -> BTreeSet<Dialect> {
        let of_font = |font: &Installed| {
            [
                font.wide.as_ref().map(|wide| wide.kind.dialect()),
                font.cids().and(Some(Dialect::Ptex)),
            ]
        };
        self.by_name.values().flat_map(of_font).flatten().collect()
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
        let is_named =
            |file: &str, name: &String| NativeFont::parse(name).is_ok_and(|font| font.file == file);
        reduced.native.retain(|file, _| keep.keys().any(|name| is_named(file, name)));
        for (name, font) in reduced
            .by_name
            .iter_mut()
            .filter(|(_, font)| font.packets.is_none() && font.wide.is_none())
        {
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
        let (mut map, mut cid_map, mut shared) = (BTreeSet::new(), String::new(), BTreeMap::new());
        let native = self.native.iter().filter(|(name, _)| !name.contains('/'));
        shared.extend(native.map(|(name, font)| (name.clone(), font.file())));
        let wants_outlines = shapes.is_some_and(|format| format.role() == FontRole::Outlines);
        for (full_name, font) in
            self.by_name.iter().filter(|(_, font)| font.probe.supply != Supply::Nothing)
        {
            let name = &font.probe.name;
            if let Some(mapping) = font.cids() {
                cid_map += &mapping.line(name);
                shared.extend(mapping.files());
            } else if wants_outlines && let Some(mapping) = &font.probe.mapping {
                map.insert(mapping.lines());
                shared.extend(mapping.files());
            } else if wants_outlines && !font.rasters.is_empty() {
                let program = type1_program(name, &font.probe.raster(self.dpi, self.dpi.into()));
                files.push((format!("{name}.pfb"), program.pfb()));
                // Outlines come through the map, with or without the font's area.
                map.extend([name, full_name].map(|key| format!("{key} {name} <{name}.pfb\n")));
            }
            if !font.probe.area.is_empty() {
                continue;
            }
            let wide = font.probe.wide.as_ref().zip(font.wide.as_ref());
            let [metrics_end, packets_end] = wide.map_or(["tfm", "vf"], |(wide, _)| wide.endings());
            if tfm {
                let bytes = wide
                    .map_or_else(|| tfm::write(&font.metrics), |(wide, own)| Ok(wide.file(own)));
                files.push((format!("{name}.{metrics_end}"), bytes?));
            }
            if let Some(packets) = &font.packets {
                files.push((format!("{name}.{packets_end}"), vf::write(packets, &font.probe.vf)));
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
        files.extend(shared);
        files.extend(wants_outlines.then(|| (MAP.to_owned(), String::from_iter(map).into_bytes())));
        files.extend((!cid_map.is_empty()).then(|| (CID_MAP.to_owned(), cid_map.into_bytes())));
        Ok(files)
    }
}

/// The files of a font whose glyphs come from OpenType. `draw` gets the codes that are wanted.
fn drawn(
    request: &FontRequest,
    metrics: Arc<WideMetrics>,
    draw: impl FnOnce(&BTreeSet<i32>, &WideMetrics) -> OutlineFont,
) -> FontFiles {
    let mut files = FontFiles::default();
    files.outlines = request.codes.as_ref().map(|codes| Arc::new(draw(codes, &metrics)));
    if let Some((font, resolution)) = files.outlines.as_ref().zip(request.resolution)
        && !font.glyphs.is_empty()
    {
        files.raster =
            font.raster(None, metrics.design_size, resolution.round()).ok().map(Arc::new);
    }
    files.wide = Some(metrics);
    files
}

impl Fonts {
    fn find_native(&self, request: &FontRequest) -> Option<FontFiles> {
        let NativeFont { file, style } = NativeFont::parse(&request.name).ok()?;
        let (face, [extension, slant, pen]) =
            (self.native.get(file)?.face(style.face)?, style.factors());
        Some(drawn(request, Arc::new(face.metrics(style)), |codes, metrics| {
            let (is_vertical, pen) = (style.is_vertical, pen / request.points());
            let mut font =
                OutlineFont { slant, extension, is_vertical, pen, ..OutlineFont::default() };
            let glyph =
                |&code: &i32| Some((code, code as u16, metrics.character(code)?.width.to_f64()));
            face.fill(&mut font, codes.iter().filter_map(glyph));
            font
        }))
    }
}

impl FontSource for &Fonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = self.find_native(request).unwrap_or_default();
        if let Some(font) =
            self.by_name.get(&request.name).filter(|font| font.probe.supply != Supply::Nothing)
        {
            if let Some((mapping, metrics)) = font.cids().zip(font.wide.clone()) {
                return drawn(request, metrics, |codes, own| {
                    mapping.outlines(codes.iter().copied(), own)
                });
            }
            let distance = |raster: &&Arc<RasterFont>| {
                ((raster.resolution - request.resolution.unwrap_or(0.0)).abs() * 100.0) as u64
            };
            let usable = font.rasters.iter().filter(|raster| request.accepts(raster.resolution));
            files.raster = usable.min_by_key(distance).cloned();
            files.metrics = font.wide.is_none().then(|| font.metrics.clone());
            (files.wide, files.packets) = (font.wide.clone(), font.packets.clone());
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
