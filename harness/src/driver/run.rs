//! One run of a driver, in a fresh folder, and the pages that it leaves there.

use std::ffi::OsString;
use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;

use super::Driver;
use super::process::{self, Ending};
use super::template::{self, Values};
use crate::files;
use crate::read::{Format, Reading, Sink};

/// The end of a driver's messages that is kept, in bytes.
const LOG_BYTES: u64 = 1 << 16;
const MEMORY: &str = "/dev/shm";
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
}

impl Inputs {
    /// A long document gets more time: the driver's limit, and 1% of it for each page.
    pub fn time(&self, seconds: f64) -> Duration {
        Duration::from_secs_f64(seconds * (1.0 + (self.pages.min(10_000) / 10) as f64 / 10.0))
    }

    /// Room for each page in 32-bit colour, several times over for a short document.
    fn quota(&self) -> u64 {
        (256 << 20) + self.pages.min(2000) as u64 * 400 * u64::from(self.dpi).pow(2)
    }
}

pub(super) fn ghostscript() -> OsString {
    std::env::var_os("DVITRIP_GS").unwrap_or_else(|| "gs".into())
}

/// Where a run's folder is made. The reference is so quick that files on a disk cost a seventh of
/// its suite's time, so it works in memory where there is room. Another driver may be confined to
/// the usual folder.
fn scratch(driver: &Driver, inputs: &Inputs) -> PathBuf {
    static FREE: LazyLock<u64> = LazyLock::new(|| {
        let usable = std::env::var_os("TMPDIR").is_none() && tempfile::tempdir_in(MEMORY).is_ok();
        rustix::fs::statvfs(MEMORY)
            .ok()
            .filter(|_| usable)
            .map_or(0, |room| room.f_bavail.saturating_mul(room.f_frsize))
    });
    let is_reference = driver.here.is_none() && driver.takes("dvitrip");
    if is_reference && *FREE > 8 * inputs.quota() { MEMORY.into() } else { std::env::temp_dir() }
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
    fn out_name(&self) -> String {
        format!("out.{}", self.output.extension())
    }

    pub(super) fn values(&self, folder: &Path, dpi: u32, first_page: usize) -> Values {
        let inside = |name: &str| folder.join(name).into_os_string();
        let here = self.here.clone().unwrap_or_else(|| folder.to_owned());
        let program = std::env::current_exe().unwrap_or_else(|_| "dvitrip".into());
        [
            inside("doc.dvi"),
            inside("fonts"),
            inside(&self.out_name()),
            inside("out"),
            dpi.to_string().into(),
            first_page.to_string().into(),
            here.into(),
            program.into(),
        ]
    }

    pub(super) fn words(&self, line: &[String], values: &Values) -> Vec<OsString> {
        let word = |(index, text): (usize, &String)| {
            let anchored =
                self.anchored(text, index == 0).filter(|_| template::names(text).next().is_none());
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
        command.envs(self.env.iter().map(|(key, value)| (key, template::fill(value, &values))));
        command
    }

    /// The command that writes a document from this page on.
    fn line(&self, first_page: usize) -> Vec<String> {
        let extra = if first_page > 1 { &self.from_page[..] } else { &[] };
        [&self.run[..1], extra, &self.run[1..]].concat()
    }

    pub fn writes_to_stdout(&self) -> bool {
        !self.takes("out") && !self.takes("outdir")
    }

    /// Writes all that a run starts from.
    pub fn lay_out(&self, inputs: &Inputs, folder: &Path) -> Result<()> {
        files::write_all(&folder.join("fonts"), &inputs.fonts)?;
        let own: Vec<_> = self
            .files
            .iter()
            .map(|(name, text)| (name.clone(), text.as_bytes()))
            .chain([("doc.dvi".to_owned(), &inputs.dvi[..])])
            .collect();
        files::write_all(folder, &inputs.beside)?;
        files::write_all(folder, &own)?;
        if self.takes("outdir") {
            fs::create_dir_all(folder.join("out"))?;
        }
        Ok(())
    }

    /// A shell command that runs the driver alone on what [`lay_out`](Self::lay_out) wrote.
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
        let folder = if folder.to_string_lossy().starts_with('-') {
            Path::new(".").join(folder)
        } else {
            folder.to_owned()
        };
        format!("(cd {} && {})", quoted(&folder.into()), words.join(" "))
    }
}

pub struct Run<'a> {
    driver: &'a Driver,
    folder: TempDir,
    pub ending: Ending,
    /// What it printed, apart from its output.
    pub log: String,
    /// Its output, or what Ghostscript made of that.
    pages: Result<(Format, Vec<PathBuf>), String>,
}

fn tail(path: &Path) -> String {
    let mut bytes = Vec::new();
    // A driver may have removed the file, and then there is nothing to show.
    let _ = fs::File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LOG_BYTES)))?;
        file.take(LOG_BYTES).read_to_end(&mut bytes)
    });
    files::printable(
        &bytes.iter().map(|&byte| if byte == b'\r' { b'\n' } else { byte }).collect::<Vec<_>>(),
    )
}

/// The files in a folder, in the order of the numbers in their names.
fn numbered(folder: &Path, format: Format) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
        .collect();
    let is_page = |path: &PathBuf| {
        path.extension().is_some_and(|end| {
            end == format.extension()
                || format == Format::Pbm && ["pgm", "ppm", "pnm"].iter().any(|other| end == *other)
        })
    };
    // A log may lie among the pages.
    if paths.iter().any(is_page) {
        paths.retain(is_page);
    }
    paths.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        (
            name.split(|c: char| !c.is_ascii_digit())
                .filter_map(|digits| digits.parse().ok())
                .collect::<Vec<u128>>(),
            name,
        )
    });
    paths
}

impl<'a> Run<'a> {
    /// `colors` says whether Ghostscript is to keep greys and colours.
    pub fn new(driver: &'a Driver, inputs: &Inputs, colors: bool) -> Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix("dvitrip")
            .tempdir_in(scratch(driver, inputs))
            .context("cannot make a temporary folder")?;
        let path = &std::path::absolute(folder.path())?;
        driver.lay_out(inputs, path)?;
        let (out, log) = (path.join(driver.out_name()), path.join("messages.log"));
        let mut command =
            driver.command(&driver.line(inputs.first_page), path, inputs.dpi, inputs.first_page);
        let stdout = if driver.writes_to_stdout() { &out } else { &log };
        let ending = process::run(
            &mut command,
            stdout,
            &log,
            inputs.time(driver.timeout),
            Some((path, inputs.quota())),
        )?;
        let written = if out.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            vec![out]
        } else {
            numbered(&path.join("out"), driver.output)
        };
        let mut log = tail(&log);
        if let (Format::Dvitype, [listing]) = (driver.output, &written[..]) {
            // DVItype's complaints stand in its listing, and end with this sign.
            log.extend(
                tail(listing).split_inclusive('\n').filter(|line| line.trim_end().ends_with('!')),
            );
        }
        let pages = match (driver.output, ending) {
            (Format::Ps | Format::Pdf, Ending::Exited(_)) if !written.is_empty() => {
                rasterize(&written, path, inputs, colors)?
            }
            _ => Ok((driver.output, written)),
        };
        Ok(Self { driver, ending, log, pages, folder })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Whether its pages are PPM, which is PBM's form for colour.
    pub fn is_ppm(&self) -> bool {
        let mut magic = [0; 2];
        let first = self.pages.as_ref().ok().and_then(|(_, paths)| paths.first());
        first.is_some_and(|path| {
            fs::File::open(path).and_then(|mut file| file.read_exact(&mut magic)).is_ok()
        }) && matches!(&magic, b"P3" | b"P6")
    }

    /// Hands each page to `sink`, or says why the output cannot be read.
    pub fn read(&self, reading: &mut Reading<'_>, sink: &mut Sink<'_>) -> Result<(), String> {
        let (format, paths) = self.pages.as_ref()?;
        let mut wanted = true;
        for path in paths {
            let name = path.file_name().unwrap_or_default().display();
            let bytes = dvitrip_driver::read_input(path)
                .map_err(|error| format!("{name} cannot be read: {error}"))?;
            reading.folders = vec![self.folder().join("fonts"), self.folder().to_owned()];
            let result = reading.pages(*format, &bytes, &mut |page| {
                wanted = sink(page);
                wanted
            });
            result.map_err(|fault| {
                match Format::of(Path::new(""), &bytes).filter(|other| other != format) {
                    Some(other) => format!(
                        "the output is {other}, but the driver file says {}",
                        self.driver.output
                    ),
                    None => format!("the output is not {format}: {name}: {fault}"),
                }
            })?;
            if !wanted {
                break;
            }
        }
        Ok(())
    }

    /// Copies the driver's output and messages into a folder.
    pub fn keep(&self, folder: &Path) -> Result<()> {
        let made = numbered(&self.folder().join("out"), self.driver.output)
            .into_iter()
            .take(20)
            .chain([self.folder().join(self.driver.out_name())]);
        for path in made.filter(|path| {
            path.metadata().is_ok_and(|file| file.is_file() && file.len() < 32 << 20)
        }) {
            let target = folder.join(path.strip_prefix(self.folder())?);
            fs::copy(&path, &target)
                .with_context(|| format!("cannot write {}", target.display()))?;
        }
        files::write(&folder.join("messages.log"), &self.log)
    }
}

/// Has Ghostscript turn PostScript or PDF into page images.
fn rasterize(
    written: &[PathBuf],
    folder: &Path,
    inputs: &Inputs,
    colors: bool,
) -> Result<Result<(Format, Vec<PathBuf>), String>> {
    let (pages, log) = (folder.join("ghostscript"), folder.join("ghostscript.log"));
    fs::create_dir_all(&pages)?;
    let (device, format) = match (colors, inputs.pages) {
        (false, _) => ("pbmraw", Format::Pbm),
        (true, ..=8) => ("ppmraw", Format::Pbm),
        (true, _) => ("png16m", Format::Png),
    };
    let mut command = Command::new(ghostscript());
    command.current_dir(folder).args([
        "-q",
        "-dSAFER",
        "-dBATCH",
        "-dNOPAUSE",
        "-dPDFSTOPONERROR",
        "-sPAPERSIZE=letter",
        "-dUseFastColor",
    ]);
    command.args([
        format!("-r{}", inputs.dpi),
        format!("-sDEVICE={device}"),
        format!("-sOutputFile=ghostscript/%d.{}", format.extension()),
    ]);
    // Otherwise it fattens every rule by a pixel.
    command.args(["-c", "0 0 .setfilladjust2", "-f"]).args(written);
    Ok(
        match process::run(
            &mut command,
            &log,
            &log,
            inputs.time(120.0),
            Some((folder, 2 * inputs.quota())),
        )? {
            Ending::Exited(0) => Ok((format, numbered(&pages, format))),
            ending => Err(format!(
                "Ghostscript {ending} on the output: {}",
                tail(&log)
                    .lines()
                    .find(|line| !line.trim().is_empty())
                    .unwrap_or("no message")
                    .trim()
            )),
        },
    )
}
