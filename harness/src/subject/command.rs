//! What a driver is given, and the command that gives it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::Result;
use dvitrip_driver::Paper;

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
    /// The document.
    pub bytes: Vec<u8>,
    pub fonts: Vec<(String, Vec<u8>)>,
    pub beside: Vec<(String, Vec<u8>)>,
    pub dpi: u32,
    pub first_page: usize,
    /// The pages that are to come out.
    pub pages: usize,
    /// The square inches of the largest sheet.
    pub sheet: u64,
    /// A sheet that holds each page, if not US letter.
    pub paper: Option<Paper>,
    /// Whether the document sets its paper, in a way that the driver claims.
    pub sets_paper: bool,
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

    pub(super) fn values(&self, folder: &Path, inputs: &Inputs) -> Values {
        let inside = |name: &str| folder.join(name).into_os_string();
        let here = self.here.clone().unwrap_or_else(|| folder.to_owned());
        let program = std::env::current_exe().unwrap_or_else(|_| "dvitrip".into());
        let (document, out) = (self.input.file_name(), self.out_name());
        let [dvi, input, fonts, out, outdir] =
            [document, document, "fonts", &out, "out"].map(inside);
        let [dpi, first_page] =
            [inputs.dpi.to_string(), inputs.first_page.max(1).to_string()].map(Into::into);
        let inches = |side: f64| ((side * 1e4).round() / 1e4).to_string().into();
        let [width, height] = inputs.paper.unwrap_or(Paper::LETTER).inches().map(inches);
        [
            dvi,
            input,
            fonts,
            out,
            outdir,
            dpi,
            first_page,
            here.into(),
            program.into(),
            width,
            height,
        ]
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
    pub fn command(&self, line: &[String], folder: &Path, inputs: &Inputs) -> Command {
        let values = self.values(folder, inputs);
        let words = self.words(line, &values);
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(folder).env("PWD", folder);
        // A program that we kill cannot remove its temporary files, so they go with its folder.
        command.env("TMPDIR", folder.join(TEMPORARY));
        command.envs(self.env.iter().map(|(key, value)| (key, template::fill(value, &values))));
        command
    }

    /// The command that writes a document.
    pub fn line(&self, inputs: &Inputs) -> Vec<String> {
        let extra = if inputs.first_page > 1 { &self.from_page[..] } else { &[] };
        let paper = if inputs.sets_paper { &self.with_paper } else { &self.without_paper };
        let words = self.run[..1].iter().chain(extra).chain(&self.run[1..]);
        let expanded =
            |word| if word == template::PAPER { &paper[..] } else { std::slice::from_ref(word) };
        words.flat_map(expanded).cloned().collect()
    }

    pub fn writes_to_stdout(&self) -> bool {
        !self.takes("out") && !self.takes("outdir")
    }

    /// All that a run in `folder` starts from.
    pub fn contents(&self, inputs: &Inputs, folder: &Path) -> Contents {
        let values = self.values(folder, inputs);
        let filled = |text: &String| match self.has_literal_files {
            true => text.clone().into_bytes(),
            false => template::fill_file(text, &values).into_encoded_bytes(),
        };
        let fonts =
            inputs.fonts.iter().map(|(name, bytes)| (format!("fonts/{name}"), bytes.clone()));
        let own = self.files.iter().map(|(name, text)| (name.clone(), filled(text)));
        let document = (self.input.file_name().to_owned(), inputs.bytes.clone());
        let folders = ["fonts"].into_iter().chain(self.takes("outdir").then_some("out"));
        let files = fonts.chain(inputs.beside.iter().cloned()).chain(own).chain([document]);
        Contents { files: files.collect(), folders: folders.map(str::to_owned).collect() }
    }

    /// Writes that into a run's own folder.
    pub fn lay_out(&self, inputs: &Inputs, folder: &Path) -> Result<()> {
        let Contents { files, folders } = self.contents(inputs, folder);
        let mut folders = folders.iter().map(String::as_str).chain([TEMPORARY]);
        folders.try_for_each(|name| files::make_folder(&folder.join(name)))?;
        files::write_all(folder, &files)
    }

    /// Notes the program, and the scripts and other files that its command names, as inputs.
    pub(super) fn protect_files(&self) {
        let values = self.values(Path::new(FOLDER), &Inputs::default());
        let lines =
            [&self.run, &self.from_page, &self.with_paper, &self.without_paper, &self.version];
        let mut words = lines.map(|line| self.words(line, &values)).concat();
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
        let values = self.values(Path::new(FOLDER), inputs);
        let is_variable = |key: &String| {
            key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
                && !key.starts_with(|c: char| c.is_ascii_digit())
        };
        let mut words: Vec<_> =
            (!self.env.keys().all(is_variable)).then(|| "env".to_owned()).into_iter().collect();
        words.extend(self.env.iter().map(|(key, value)| {
            format!("{}={}", quoted(&key.into()), quoted(&template::fill(value, &values)))
        }));
        words.extend(self.words(&self.line(inputs), &values).iter().map(quoted));
        if self.writes_to_stdout() {
            words.push(format!(">{}", self.out_name()));
        }
        let is_like_flag = folder.to_string_lossy().starts_with('-');
        let folder = Path::new(if is_like_flag { "." } else { "" }).join(folder);
        format!("(cd {} && {})", quoted(&folder.into()), words.join(" "))
    }
}
