//! What a driver file says.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use dvitrip_corpus::{FontFormat, SpecialSet};
use dvitrip_driver::font::FontRole;
use dvitrip_driver::{Area, Rounding};
use regex::Regex;
use serde::{Deserialize, Deserializer, de};

use super::{presets, template};
use crate::files;
use crate::format::Format;
use crate::outcome::DriverReport;
use crate::text::suggestion;
use crate::tolerance::Claims;

/// The number in the name of a PK or GF file (`level0.4.2`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FontNames {
    #[default]
    Dpi,
    Magnification,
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
    pub output: Format,
    #[serde(default = "usual_fonts")]
    pub fonts: Vec<FontFormat>,
    #[serde(default)]
    pub font_names: FontNames,
    #[serde(default)]
    pub specials: Vec<SpecialSet>,
    #[serde(default, deserialize_with = "parsed")]
    pub rounding: Option<Rounding>,
    #[serde(default = "usual_dpi")]
    pub dpi: u32,
    #[serde(default, deserialize_with = "parsed")]
    pub warning: Option<Regex>,
    /// In seconds.
    #[serde(default = "usual_timeout")]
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
        DriverReport { name, program, dpi: Some(self.dpi), edition, ..DriverReport::default() }
    }

    pub fn reads(&self, format: FontFormat) -> bool {
        self.fonts.contains(&format)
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
        self.specials.iter().any(|set| set.area() == Area::Color)
    }

    /// Its claims, as far as its output can show them.
    pub fn shown_claims(&self) -> Claims {
        self.specials.iter().copied().filter(|set| self.output.shows(set.area())).collect()
    }

    /// Whether its command or its environment holds a placeholder.
    pub fn takes(&self, placeholder: &str) -> bool {
        let lists = [&self.run, &self.from_page, &self.with_paper, &self.without_paper];
        let texts = lists.into_iter().flatten().chain(self.env.values());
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
