//! Driver files.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use dvitrip_corpus::FontFormat;
use dvitrip_driver::Rounding;
use regex::Regex;
use serde::{Deserialize, Deserializer, de};

use super::command::TEMPORARY;
use super::process::{self, Ending};
use super::{blame, ghostscript, presets, suggestion, template};
use crate::files::{self, Temporary};
use crate::read::Format;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FontKind {
    Tfm,
    Pk,
    Gf,
    Pxl,
    Vf,
    Type1,
}

impl From<FontKind> for FontFormat {
    fn from(kind: FontKind) -> Self {
        [Self::Tfm, Self::Pk, Self::Gf, Self::Pxl, Self::Vf, Self::Type1][kind as usize]
    }
}

/// A set of specials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Set {
    Tpic,
    TpicShade,
    Color,
    Hosek,
}

impl Set {
    pub fn name(self) -> &'static str {
        ["tpic", "tpic-shade", "color", "hosek"][self as usize]
    }
}

/// The number in the name of a PK or GF file (`level0.4.2`).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FontNames {
    #[default]
    Dpi,
    Magnification,
}

/// Limits of a driver's device. Lengths are in points.
#[derive(Clone, Debug, Default, Deserialize)]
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
    pub output: Format,
    #[serde(default = "usual_fonts")]
    pub fonts: Vec<FontKind>,
    #[serde(default)]
    pub font_names: FontNames,
    #[serde(default)]
    pub specials: Vec<Set>,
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
}

/// A driver's program, or something that it needs, is not installed.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Absent(String);

const KEYS: [&str; 13] = [
    "name",
    "run",
    "from_page",
    "output",
    "fonts",
    "font_names",
    "specials",
    "rounding",
    "dpi",
    "warning",
    "timeout",
    "version",
    "install",
];

fn usual_fonts() -> Vec<FontKind> {
    vec![FontKind::Tfm, FontKind::Pk]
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
    String::deserialize(input)?
        .parse()
        .map(Some)
        .map_err(|error: T::Err| de::Error::custom(error.to_string()))
}

/// A banner's name and number, without its credits.
fn version_in(line: &str) -> String {
    let line = [" Copyright", " by "]
        .iter()
        .fold(line, |line, word| line.split(word).next().unwrap_or(line));
    line.trim_start_matches("This is ").trim_end().chars().take(100).collect()
}

fn is_program(path: &Path) -> bool {
    path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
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

    /// `origin` names the text in messages.
    pub fn parse(text: &str, origin: &str, here: Option<PathBuf>) -> Result<Self> {
        let at = |offset: Option<usize>, message: &str| {
            let Some(offset) = offset else { return anyhow!("{origin}: {message}") };
            let number =
                text.as_bytes()[..offset.min(text.len())].split(|&byte| byte == b'\n').count();
            anyhow!(
                "{origin}: line {number}: {message}\n    {}",
                text.lines().nth(number - 1).unwrap_or_default().trim()
            )
        };
        let driver: Self = toml::from_str(text).map_err(|error| {
            let message = error.message().trim_end();
            let mut quoted = message.split('`').skip(1).step_by(2);
            let hint = match quoted.next() {
                Some(word) if message.starts_with("unknown") && !KEYS.contains(&word) => {
                    suggestion(word, quoted)
                }
                Some(word) if message.starts_with("unknown field") => {
                    format!("; move `{word}` above the first [table]")
                }
                _ if message.contains("expected a sequence") => {
                    "; write a list, such as [\"a\", \"b\"]".to_owned()
                }
                _ => String::new(),
            };
            at(
                error
                    .span()
                    .map(|span| span.start)
                    .filter(|_| !message.starts_with("missing field")),
                &format!("{message}{hint}"),
            )
        })?;
        let driver = Self { here, ..driver };
        match driver.fault() {
            None => Ok(driver),
            Some((word, message)) => {
                let mut lines = text
                    .split_inclusive('\n')
                    .scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line)));
                let line = lines
                    .find(|(_, line)| !line.trim_start().starts_with('#') && line.contains(&word));
                Err(at(line.map(|(offset, _)| offset), &message))
            }
        }
    }

    /// What is wrong beyond the types, and a word by which to find its line.
    fn fault(&self) -> Option<(String, String)> {
        let texts =
            || self.run.iter().chain(&self.from_page).chain(self.env.values()).chain(&self.version);
        let bad_name = |name: &&String| files::safe_name(name) != **name;
        let (word, message) = if self.run.first().is_none_or(String::is_empty) {
            ("run", "`run` must start with a program")
        } else if let Some(word) = texts().find_map(|text| template::unknown(text)) {
            let hint = suggestion(word, template::NAMES);
            let known = template::NAMES.map(|name| format!("{{{name}}}")).join(" ");
            return Some((
                format!("{{{word}}}"),
                format!(
                    "{{{word}}} is not one of {known}, and {{{{{word}}}}} stands for itself{hint}"
                ),
            ));
        } else if let Some(key) =
            self.env.keys().chain(self.files.keys()).find(|key| KEYS.contains(&key.as_str()))
        {
            return Some((key.clone(), format!("`{key}` belongs above the first [table]")));
        } else if let Some(key) =
            self.env.keys().find(|key| key.is_empty() || key.contains(['=', '\0']))
        {
            (key.as_str(), "that is no name for an environment variable")
        } else if let Some(name) = self.files.keys().find(bad_name) {
            (name.as_str(), "a name under [files] may hold only letters, digits and - _ . +")
        } else if texts().any(|text| text.contains('\0')) {
            ("\\u0000", "a command cannot hold the character U+0000")
        } else if self.name.contains(char::is_control) {
            ("name", "a name may not hold control characters")
        } else if !(72..=1200).contains(&self.dpi) {
            ("dpi =", "`dpi` must be from 72 to 1200")
        } else if !(self.timeout > 0.0 && self.timeout <= 86_400.0) {
            ("timeout", "`timeout` must be a number of seconds, up to 86400")
        } else if self.shapes().is_none()
            && !(self.output.lists_marks() && self.reads(FontFormat::Tfm))
        {
            (
                "fonts =",
                "`fonts` must list one of pk, gf, pxl and type1, or tfm if the output is a list of marks",
            )
        } else {
            return None;
        };
        Some((word.to_owned(), message.to_owned()))
    }

    pub fn reads(&self, format: FontFormat) -> bool {
        self.fonts.iter().any(|&kind| FontFormat::from(kind) == format)
    }

    /// The format in which it is given glyphs, unless a case is about another.
    pub fn shapes(&self) -> Option<FontFormat> {
        [FontFormat::Pk, FontFormat::Gf, FontFormat::Type1, FontFormat::Pxl]
            .into_iter()
            .find(|&format| self.reads(format))
    }

    pub fn font_factor(&self) -> f64 {
        if self.font_names == FontNames::Dpi { 1.0 } else { 5.0 }
    }

    pub fn claims(&self, set: &str) -> bool {
        self.specials
            .iter()
            .any(|claim| claim.name() == set || set == "tpic" && *claim == Set::TpicShade)
    }

    /// Whether its command or its environment holds a placeholder.
    pub fn takes(&self, placeholder: &str) -> bool {
        self.run
            .iter()
            .chain(&self.from_page)
            .chain(self.env.values())
            .any(|text| template::names(text).any(|name| name == placeholder))
    }

    /// An argument that names a file beside the driver file, as a path that holds in any folder.
    pub(super) fn anchored(&self, argument: &str, is_program: bool) -> Option<PathBuf> {
        let here = self
            .here
            .as_ref()
            .filter(|_| Path::new(argument).is_relative() && !self.files.contains_key(argument))?;
        let beside = Some(here.join(argument)).filter(|path| path.is_file());
        match is_program {
            false => beside.filter(|_| argument.contains(['.', '/'])),
            true if argument.contains('/') => beside.or_else(|| std::path::absolute(argument).ok()),
            true => beside.filter(|_| self.on_path(argument).is_none()),
        }
    }

    pub(super) fn on_path(&self, program: &str) -> Option<PathBuf> {
        let path = self
            .env
            .get("PATH")
            .map(|path| template::fill(path, &self.values(Path::new("."), self.dpi, 1)))
            .or_else(|| std::env::var_os("PATH"))?;
        std::env::split_paths(&path)
            .map(|folder| folder.join(program))
            .find(|path| is_program(path))
    }

    /// Makes sure that the driver can run, and returns its version if it has a way to tell.
    pub fn probe(&self) -> Result<Option<String>> {
        self.protect_files();
        let advice =
            self.install.as_deref().unwrap_or("install it, or correct `run` in the driver file");
        let program = PathBuf::from(
            &self.words(&self.run[..1], &self.values(Path::new("."), self.dpi, 1))[0],
        );
        let found = if self.run[0].contains('/') || program.is_absolute() {
            is_program(&program)
        } else {
            self.on_path(&self.run[0]).is_some()
        };
        let lack = if program.is_file() {
            "is not executable"
        } else if program.is_absolute() {
            "does not exist"
        } else {
            "is not on PATH"
        };
        ensure!(
            found,
            Absent(format!("{}: the program `{}` {lack}: {advice}", self.name, program.display()))
        );
        if matches!(self.output, Format::Ps | Format::Pdf) {
            let program = ghostscript::program();
            let found = is_program(Path::new(&program))
                || std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
                    .any(|folder| is_program(&folder.join(&program)));
            ensure!(
                found,
                Absent(format!(
                    "{}: reading {} needs Ghostscript, but `{}` is not on PATH: install it (Debian: ghostscript), or name it in DVITRIP_GS",
                    self.name,
                    self.output,
                    program.display()
                ))
            );
            ghostscript::test(self.output, Default::default(), self.dpi)?;
        }
        if self.version.is_empty() {
            return Ok(None);
        }
        let folder = Temporary::folder()?;
        files::make_folder(&folder.path().join(TEMPORARY))?;
        let log = folder.path().join("log");
        let command = self.command(&self.version, folder.path(), self.dpi, 1);
        let ending = process::run(&command, [&log; 2], Duration::from_secs(60), None)?;
        let printed = files::printable(&files::read(&log)?);
        let mut lines = printed.lines().map(str::trim).filter(|line| !line.is_empty());
        match ending {
            Ending::Exited(0) => {
                Ok(lines.find(|line| line.contains(|c: char| c.is_ascii_digit())).map(version_in))
            }
            _ => {
                blame::acquit_machine(folder.path(), ending, &printed)?;
                let (name, last) = (&self.name, lines.next_back().unwrap_or("no message"));
                bail!(Absent(format!("{name}: its version command {ending} ({last}): {advice}")))
            }
        }
    }
}
