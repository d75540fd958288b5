//! What a driver is given, and the command that gives it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;

use super::Driver;
use super::template::{self, Values};
use crate::files::{self, Contents};

/// The folder for a program's own temporary files, inside that of its run.
pub(super) const TEMPORARY: &str = ".tmp";
/// Stands for the run's folder while a command is quoted. No argument can hold it.
const FOLDER: &str = "\0";

/// What a driver is given.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    pub dvi: Vec<u8>,
    pub fonts: Vec<(String, Vec<u8>)>,
    pub beside: Vec<(String, Vec<u8>)>,
    pub dpi: u32,
    pub first_page: usize,
    /// The pages that are to come out.
    pub pages: usize,
    /// The square inches of the largest sheet.
    pub sheet: u64,
}

impl Inputs {
    /// A long document gets more time: the driver's limit, and 1% of it for each page.
    pub fn time(&self, seconds: f64) -> Duration {
        Duration::from_secs_f64(seconds * (1.0 + (self.pages.min(10_000) / 10) as f64 / 10.0))
    }

    /// Room for each page in 32-bit colour, several times over for a short document.
    pub(super) fn quota(&self) -> u64 {
        let page = 4 * self.sheet.clamp(100, 10_000) * u64::from(self.dpi).pow(2);
        (256 << 20) + self.pages.min(2000) as u64 * page
    }
}

fn quoted(word: &OsString) -> String {
    let word = word.to_string_lossy();
    let plain =
        |part: &str| part.chars().all(|c| c.is_ascii_alphanumeric() || "%+,-./:=@_".contains(c));
    let quote = |part: &str| {
        if plain(part) && !word.is_empty() {
            part.to_owned()
        } else {
            format!("'{}'", part.replace('\'', r"'\''"))
        }
    };
    word.split(FOLDER).map(quote).collect::<Vec<_>>().join("\"$PWD\"")
}

impl Driver {
    pub(super) fn out_name(&self) -> String {
        format!("out.{}", self.output.extensions[0])
    }

    pub(super) fn values(&self, folder: &Path, dpi: u32, first_page: usize) -> Values {
        let inside = |name: &str| folder.join(name).into_os_string();
        let here = self.here.clone().unwrap_or_else(|| folder.to_owned());
        let program = std::env::current_exe().unwrap_or_else(|_| "dvitrip".into());
        let [dvi, fonts, out, outdir] = ["doc.dvi", "fonts", &self.out_name(), "out"].map(inside);
        let [dpi, first_page] = [dpi.to_string(), first_page.to_string()].map(Into::into);
        [dvi, fonts, out, outdir, dpi, first_page, here.into(), program.into()]
    }

    pub(super) fn words(&self, line: &[String], values: &Values) -> Vec<OsString> {
        let word = |(index, text): (usize, &String)| {
            let is_plain = template::names(text).next().is_none();
            let anchored = if is_plain { self.anchored(text, index == 0) } else { None };
            anchored.map_or_else(|| template::fill(text, values), PathBuf::into_os_string)
        };
        line.iter().enumerate().map(word).collect()
    }

    /// One of its command lines, for a run in `folder`.
    pub fn command(&self, line: &[String], folder: &Path, dpi: u32, first_page: usize) -> Command {
        let values = self.values(folder, dpi, first_page);
        let words = self.words(line, &values);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(folder).env("PWD", folder);
        // A program that we kill cannot remove its temporary files, so they go with its folder.
        command.env("TMPDIR", folder.join(TEMPORARY));
        command.envs(self.env.iter().map(|(key, value)| (key, template::fill(value, &values))));
        command
    }

    /// The command that writes a document from this page on.
    pub(super) fn line(&self, first_page: usize) -> Vec<String> {
        let extra = if first_page > 1 { &self.from_page[..] } else { &[] };
        [&self.run[..1], extra, &self.run[1..]].concat()
    }

    pub fn writes_to_stdout(&self) -> bool {
        !self.takes("out") && !self.takes("outdir")
    }

    /// All that a run starts from.
    pub fn contents(&self, inputs: &Inputs) -> Contents {
        let fonts =
            inputs.fonts.iter().map(|(name, bytes)| (format!("fonts/{name}"), bytes.clone()));
        let own = self.files.iter().map(|(name, text)| (name.clone(), text.clone().into_bytes()));
        let document = ("doc.dvi".to_owned(), inputs.dvi.clone());
        let folders = ["fonts"].into_iter().chain(self.takes("outdir").then_some("out"));
        let files = fonts.chain(inputs.beside.iter().cloned()).chain(own).chain([document]);
        Contents { files: files.collect(), folders: folders.map(str::to_owned).collect() }
    }

    /// Writes that into a run's own folder.
    pub fn lay_out(&self, inputs: &Inputs, folder: &Path) -> Result<()> {
        let Contents { files, folders } = self.contents(inputs);
        let mut folders = folders.iter().map(String::as_str).chain([TEMPORARY]);
        folders.try_for_each(|name| files::make_folder(&folder.join(name)))?;
        files::write_all(folder, &files)
    }

    /// Notes the program, and the scripts and other files that its command names, as inputs.
    pub(super) fn protect_files(&self) {
        let values = self.values(Path::new(FOLDER), self.dpi, 1);
        let mut words =
            [self.words(&self.line(2), &values), self.words(&self.version, &values)].concat();
        words.extend(self.env.values().map(|value| template::fill(value, &values)));
        words.extend(self.on_path(&self.run[0]).map(PathBuf::into_os_string));
        for word in &words {
            // A shell's script holds several names in one word.
            let text = word.to_string_lossy();
            let parts =
                text.split(|c: char| c.is_whitespace() || "\"'=:;<>|".contains(c)).map(Path::new);
            let paths = parts.chain([Path::new(word)]);
            paths.filter(|path| path.is_absolute()).for_each(files::protect);
        }
    }

    /// A shell command that runs the driver alone on its [`contents`](Self::contents).
    pub fn reproduction(&self, inputs: &Inputs, folder: &Path) -> String {
        let values = self.values(Path::new(FOLDER), inputs.dpi, inputs.first_page);
        let is_variable = |key: &String| {
            key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                && !key.starts_with(|c: char| c.is_ascii_digit())
        };
        let mut words: Vec<_> =
            (!self.env.keys().all(is_variable)).then(|| "env".to_owned()).into_iter().collect();
        words.extend(self.env.iter().map(|(key, value)| {
            format!("{}={}", quoted(&key.into()), quoted(&template::fill(value, &values)))
        }));
        words.extend(self.words(&self.line(inputs.first_page), &values).iter().map(quoted));
        if self.writes_to_stdout() {
            words.push(format!(">{}", self.out_name()));
        }
        let is_like_flag = folder.to_string_lossy().starts_with('-');
        let folder = Path::new(if is_like_flag { "." } else { "" }).join(folder);
        format!("(cd {} && {})", quoted(&folder.into()), words.join(" "))
    }
}
