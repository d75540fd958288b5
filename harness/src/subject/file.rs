//! What a driver file says.

use std::collections::BTreeMap;
use std::num::NonZero;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use dvitrip_corpus::troff::Device;
use dvitrip_corpus::{Dialect, FontFormat, Input, Refusal, SpecialSet};
use dvitrip_driver::font::FontRole;
use dvitrip_driver::{Area, Rounding};
use regex::Regex;
use serde::{Deserialize, Deserializer, de};

use super::{presets, template};
use crate::files;
use crate::format::Format;
use crate::outcome::DriverReport;
use crate::text::suggestion;
use crate::tolerance::{Claims, Crop};

/// The number in the name of a PK or GF file (`level0.4.2`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FontNames {
    #[default]
    Dpi,
    Magnification,
}

/// The order in which a driver may write pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PageOrder {
    /// That of the file, from either end.
    #[default]
    File,
    /// Any, and among blank ones.
    Any,
}

/// What a driver's manual says that the box of a cropped page encloses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Enclosed {
    Ink,
    /// The TFM boxes of glyphs, and rules.
    Metrics,
    Origin,
}

/// Limits of a driver's device. Lengths are in points.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub glyphs_per_page: Option<u32>,
    pub rules_per_page: Option<u32>,
    pub fonts_per_page: Option<u32>,
    pub glyph_width: Option<u32>,
    pub glyph_height: Option<u32>,
    pub rule_width: Option<u32>,
    pub rule_height: Option<u32>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Driver {
    #[serde(default)]
    pub name: String,
    pub run: Vec<String>,
    /// Arguments that follow the program's name only where a case starts at a later page.
    #[serde(default)]
    pub from_page: Vec<String>,
    /// What `{paper}` stands for where a document sets its paper in a way that the driver claims,
    /// and where it does not.
    #[serde(default)]
    pub with_paper: Vec<String>,
    #[serde(default)]
    pub without_paper: Vec<String>,
    #[serde(default)]
    pub input: Input,
    /// The troff device that it serves, and the settings of that on which it insists.
    pub device: Option<String>,
    pub res: Option<NonZero<u32>>,
    pub hor: Option<NonZero<u32>>,
    pub vert: Option<NonZero<u32>>,
    pub sizescale: Option<NonZero<u32>>,
    pub unitwidth: Option<NonZero<u32>>,
    pub output: Format,
    #[serde(default)]
    pub cropped: bool,
    #[serde(default)]
    pub crop_box: Vec<Enclosed>,
    /// In big points.
    #[serde(default)]
    pub crop_margin: f64,
    /// It smooths its pictures, and reads bitmaps at this many times `dpi`.
    pub oversample: Option<u32>,
    #[serde(default)]
    pub page_order: PageOrder,
    #[serde(default)]
    pub refuses: Vec<Refusal>,
    #[serde(default = "usual_fonts")]
    pub fonts: Vec<FontFormat>,
    #[serde(default)]
    pub font_names: FontNames,
    #[serde(default)]
    pub specials: Vec<SpecialSet>,
    #[serde(default)]
    pub dialects: Vec<Dialect>,
    #[serde(default, deserialize_with = "parsed")]
    pub rounding: Option<Rounding>,
    #[serde(default = "usual_dpi")]
    pub dpi: u32,
    #[serde(default, deserialize_with = "parsed")]
    pub warning: Option<Regex>,
    /// In seconds.
    #[serde(default = "usual_timeout", deserialize_with = "seconds")]
    pub timeout: f64,
    /// A command that prints its version, and fails unless all that it needs is installed.
    #[serde(default)]
    pub version: Vec<String>,
    pub install: Option<String>,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub env: BTreeMap<String, String>,
    /// Files for the folder of each run.
    #[serde(default)]
    pub files: BTreeMap<String, String>,
    /// Whether those are written with no placeholder filled in.
    #[serde(skip)]
    pub has_literal_files: bool,
    /// The folder of its driver file; `None` for a preset.
    #[serde(skip)]
    pub here: Option<PathBuf>,
    /// What its `version` command has printed.
    #[serde(skip)]
    pub program: Option<String>,
}

fn usual_fonts() -> Vec<FontFormat> {
    vec![FontFormat::Tfm, FontFormat::Pk]
}

fn usual_dpi() -> u32 {
    300
}

fn usual_timeout() -> f64 {
    20.0
}

/// A number, or a span with its unit.
fn seconds<'de, D: Deserializer<'de>>(input: D) -> Result<f64, D::Error> {
    let seconds = match toml::Value::deserialize(input)? {
        toml::Value::Integer(seconds) => Some(seconds as f64),
        toml::Value::Float(seconds) => Some(seconds),
        toml::Value::String(text) => crate::text::span(&text).map(|span| span.as_secs_f64()),
        _ => None,
    };
    seconds
        .ok_or_else(|| de::Error::custom("expected a number of seconds, or a time such as \"90s\""))
}

fn parsed<'de, D: Deserializer<'de>, T: std::str::FromStr<Err: ToString>>(
    input: D,
) -> Result<Option<T>, D::Error> {
    let value = String::deserialize(input)?.parse();
    value.map(Some).map_err(|error: T::Err| de::Error::custom(error.to_string()))
}

impl Driver {
    /// A preset by its name, or else a driver file by its path.
    pub fn load(argument: &str) -> Result<Self> {
        if let Some(text) = presets::text(argument) {
            return Self::parse(&text, argument, None);
        }
        let path = Path::new(argument);
        if !path.exists() && !argument.contains(['/', '.']) {
            let hint = suggestion(argument, presets::PEERS.iter().map(|&(name, _)| name));
            let presets = presets::PEERS.map(|(name, _)| name).join(", ");
            bail!(
                "`{argument}` is neither a preset nor a file{hint}\nThe presets are {presets}. `dvitrip init` writes a driver file for any other program."
            );
        }
        ensure!(
            path.exists(),
            "the driver file {argument} does not exist; `dvitrip init` writes one"
        );
        let here = std::path::absolute(path)?.parent().map(Path::to_owned);
        let mut driver = Self::parse(&files::read_text(path)?, argument, here)?;
        if driver.name.is_empty() {
            driver.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        }
        Ok(driver)
    }

    /// A report on it that has no cases yet.
    pub fn report(&self) -> DriverReport {
        let edition = if self.here.is_none() { presets::preset_edition(&self.name) } else { 1 };
        let (name, program, edition) =
            (self.name.clone(), self.program.clone(), (edition > 1).then_some(edition));
        let (dpi, no_pages) = (Some(self.dpi), !self.output.has_pages);
        DriverReport { name, program, dpi, edition, no_pages, ..DriverReport::default() }
    }

    /// The device for which troff's cases are made. Without `device`, its output tells.
    pub fn device(&self) -> Device {
        let usual = match self.output {
            Format::Pdf => "pdf",
            Format::Dvi => "dvi",
            _ => "ps",
        };
        let declared = [self.res, self.hor, self.vert, self.sizescale, self.unitwidth];
        let name = self.device.as_deref().unwrap_or(usual).to_owned();
        Device { name, declared: declared.map(|value| value.map(NonZero::get)) }
    }

    /// Whether it is one of the presets that run this program.
    pub fn is_reference(&self) -> bool {
        self.here.is_none() && self.takes("dvitrip")
    }

    /// Whether it turns DVI into DVI.
    pub fn is_filter(&self) -> bool {
        self.output.is_document && self.input == Input::Dvi
    }

    /// It reads a dialect's format if it claims that dialect, and a format with the same role.
    pub fn reads(&self, format: FontFormat) -> bool {
        format.dialect().map_or(self.fonts.contains(&format), |dialect| {
            self.speaks(dialect) && self.fonts.iter().any(|own| own.role() == format.role())
        })
    }

    pub fn speaks(&self, dialect: Dialect) -> bool {
        self.dialects.iter().any(|claim| claim.implies(dialect))
    }

    pub fn reads_virtual_fonts(&self) -> bool {
        self.fonts.iter().any(|format| format.role() == FontRole::Packets)
    }

    pub fn reads_outlines(&self) -> bool {
        self.fonts.iter().any(|format| format.role() == FontRole::Outlines)
    }

    /// The format in which it is given glyphs, unless a case is about another.
    pub fn shapes(&self) -> Option<FontFormat> {
        FontFormat::best_for_glyphs(self.fonts.iter().copied())
    }

    /// Whether that format is one of outlines.
    pub fn is_given_outlines(&self) -> bool {
        self.shapes().is_some_and(|format| format.role() == FontRole::Outlines)
    }

    /// What a resolution is multiplied by in the name of a font file.
    pub fn font_factor(&self) -> f64 {
        if self.font_names == FontNames::Dpi { 1.0 } else { FontFormat::MAGNIFICATION_PER_DPI }
    }

    pub fn claims(&self, set: SpecialSet) -> bool {
        self.specials.iter().any(|claim| claim.implies(set))
    }

    pub fn claims_color(&self) -> bool {
        self.input == Input::Troff || self.specials.iter().any(|set| set.area() == Area::Color)
    }

    /// Its claims, as far as its output can show them.
    pub fn shown_claims(&self) -> Claims {
        let is_shown = |area| self.output.shows(area) && !(self.cropped && area == Area::Paper);
        self.specials.iter().copied().filter(|set| is_shown(set.area())).collect()
    }

    /// What its box encloses, if it crops. Without `crop_box`, that may be anything that any does.
    pub fn crop(&self) -> Option<Crop> {
        let has = |part| self.crop_box.contains(&part);
        let is_open = !has(Enclosed::Ink) && !has(Enclosed::Metrics);
        self.cropped.then(|| Crop {
            has_ink: is_open || has(Enclosed::Ink),
            has_metrics: is_open || has(Enclosed::Metrics),
            has_origin: self.crop_box.is_empty() || has(Enclosed::Origin),
            holds_ink: has(Enclosed::Ink),
            margin: self.crop_margin,
            is_judged: false,
        })
    }

    /// The factor by which the bitmaps that it gets as `shapes` are enlarged, if they are.
    pub fn enlargement(&self, shapes: Option<FontFormat>) -> Option<u32> {
        let has_bitmaps = shapes.is_some_and(|format| format.role() == FontRole::Bitmaps);
        self.oversample.filter(|&factor| factor > 1 && has_bitmaps)
    }

    /// Whether any of its files holds what a placeholder would replace.
    pub fn fills_files(&self) -> bool {
        !self.has_literal_files && self.files.values().any(|text| template::is_filled_in_file(text))
    }

    /// Whether its command, its environment or its files hold a placeholder.
    pub fn takes(&self, placeholder: &str) -> bool {
        let lists = [&self.run, &self.from_page, &self.with_paper, &self.without_paper];
        let files = self.files.values().filter(|_| !self.has_literal_files);
        let texts = lists.into_iter().flatten().chain(self.env.values()).chain(files);
        let texts = texts.filter(|text| text.contains(placeholder));
        texts.flat_map(|text| template::names(text)).any(|name| name == placeholder)
    }

    /// An argument that names a file beside the driver file, as a path that holds in any folder.
    pub(super) fn anchored(&self, argument: &str, is_program: bool) -> Option<PathBuf> {
        if Path::new(argument).is_absolute() || self.files.contains_key(argument) {
            return None;
        }
        let beside = Some(self.here.as_ref()?.join(argument)).filter(|path| path.is_file());
        match is_program {
            true if argument.contains('/') => beside.or_else(|| std::path::absolute(argument).ok()),
            true if beside.is_some() && self.on_path(argument).is_none() => beside,
            false if argument.contains(['.', '/']) => beside,
            _ => None,
        }
    }
}
