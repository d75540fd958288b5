//! One run of a driver, in a fresh folder, and the pages that it leaves there.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use dvitrip_driver::{Cause, Diagnostic, limits};

use super::process::{self, Ending};
use super::{Driver, Inputs, Limit, blame, ghostscript};
use crate::files::{self, Contents, Temporary};
use crate::read::{Format, Reading, Sink};

/// The end of a driver's messages that is kept, in bytes.
const LOG_BYTES: u64 = 1 << 16;
/// The files of output that a failure keeps, and the size of each.
const KEPT_FILES: usize = 20;
const KEPT_BYTES: u64 = 32 << 20;
const MEMORY: &str = "/dev/shm";

/// Where a run's folder is made. The reference is so quick that files on a disk cost a seventh of
/// its suite's time, so it works in memory where there is room. Another driver may be confined to
/// the usual folder.
fn scratch(driver: &Driver, inputs: &Inputs) -> PathBuf {
    static FREE: LazyLock<u64> = LazyLock::new(|| {
        let usable =
            std::env::var_os("TMPDIR").is_none() && Temporary::folder_in(Path::new(MEMORY)).is_ok();
        rustix::fs::statvfs(MEMORY)
            .ok()
            .filter(|_| usable)
            .map_or(0, |room| room.f_bavail.saturating_mul(room.f_frsize))
    });
    let is_reference = driver.here.is_none() && driver.takes("dvitrip");
    if is_reference && *FREE > 8 * inputs.quota() { MEMORY.into() } else { std::env::temp_dir() }
}

/// Why a driver's output cannot be read, where that is its own fault.
pub struct Unreadable(pub String);

/// What Ghostscript is to make of PostScript or PDF.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Painting {
    /// Nothing, since no page will be looked at.
    None,
    Monochrome,
    Color,
}

pub struct Run<'a> {
    driver: &'a Driver,
    folder: Temporary,
    pub ending: Ending,
    /// What it printed, apart from its output.
    pub log: String,
    /// Its output, or what Ghostscript made of that.
    pages: Result<(Format, Vec<PathBuf>), Unreadable>,
}

pub(super) fn tail(path: &Path) -> String {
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
pub(super) fn numbered(folder: &Path, format: Format) -> Vec<PathBuf> {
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
    pub fn new(driver: &'a Driver, inputs: &Inputs, painting: Painting) -> Result<Self> {
        let folder = Temporary::folder_in(&scratch(driver, inputs))?;
        let path = folder.path();
        driver.lay_out(inputs, path)?;
        let (out, log) = (path.join(driver.out_name()), path.join("messages.log"));
        let command =
            driver.command(&driver.line(inputs.first_page), path, inputs.dpi, inputs.first_page);
        let stdout = if driver.writes_to_stdout() { &out } else { &log };
        let quota = Some((path, inputs.quota()));
        let ending = process::run(&command, [stdout, &log], inputs.time(driver.timeout), quota)?;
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
            (Format::Ps | Format::Pdf, _) if painting == Painting::None => {
                Ok((driver.output, Vec::new()))
            }
            (Format::Ps | Format::Pdf, Ending::Exited(_)) if !written.is_empty() => {
                ghostscript::paint(
                    driver.output,
                    &written,
                    path,
                    inputs,
                    painting == Painting::Color,
                )?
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

    /// Fails if the machine may have spoilt this run. It is asked before any failure is charged.
    pub fn acquit_machine(&self) -> Result<()> {
        blame::acquit_machine(self.folder(), self.ending, &self.log)
    }

    /// Hands each page to `sink`. Returns why the rest cannot be read, if the driver is at fault.
    pub fn read(
        &self,
        reading: &mut Reading<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Option<Unreadable>> {
        let (format, paths) = match &self.pages {
            Ok(pages) => pages,
            Err(Unreadable(why)) => return Ok(Some(Unreadable(why.clone()))),
        };
        reading.folders = vec![self.folder().join("fonts"), self.folder().to_owned()];
        let mut wanted = true;
        for path in paths {
            let name = path.file_name().unwrap_or_default().display();
            if path.metadata().is_ok_and(|file| file.len() > limits::FILE_BYTES) {
                let most = limits::FILE_BYTES >> 20;
                return Err(Limit(format!("{name} is beyond our limit of {most} MiB")).into());
            }
            let bytes = match dvitrip_driver::read_input(path) {
                Ok(bytes) => bytes,
                Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                    return Ok(Some(Unreadable(format!("{name} cannot be read: {error}"))));
                }
                Err(error) => return Err(anyhow!("cannot read {}: {error}", path.display())),
            };
            let result = reading.pages(*format, &bytes, &mut |page| {
                wanted = sink(page);
                wanted
            });
            if let Err(fault) = result {
                return self.refusal(*format, &name.to_string(), &bytes, &fault).map(Some);
            } else if !wanted {
                break;
            }
        }
        Ok(None)
    }

    /// Says whose fault it is that a file cannot be read.
    fn refusal(
        &self,
        format: Format,
        name: &str,
        bytes: &[u8],
        fault: &Diagnostic,
    ) -> Result<Unreadable> {
        match Format::of(Path::new(""), bytes).filter(|&other| other != format) {
            _ if fault.cause != Cause::Input => {
                Err(Limit(format!("dvitrip cannot read all of {name}: {fault}")).into())
            }
            _ if format != self.driver.output => {
                Err(anyhow!("Ghostscript wrote a page that is not {format}: {fault}"))
            }
            Some(other) => {
                Ok(Unreadable(format!("the output is {other}, but the driver file says {format}")))
            }
            None => Ok(Unreadable(format!("the output is not {format}: {name}: {fault}"))),
        }
    }

    /// Adds the driver's output and messages to what a failure keeps.
    pub fn keep(&self, contents: &mut Contents) -> Result<()> {
        let pages = numbered(&self.folder().join("out"), self.driver.output);
        for path in
            pages.into_iter().take(KEPT_FILES).chain([self.folder().join(self.driver.out_name())])
        {
            if path.metadata().is_ok_and(|file| file.is_file() && file.len() < KEPT_BYTES)
                && let Ok(bytes) = fs::read(&path)
            {
                let name = path.strip_prefix(self.folder())?.to_string_lossy().into_owned();
                contents.files.push((name, bytes));
            }
        }
        contents.files.push(("messages.log".to_owned(), self.log.clone().into_bytes()));
        Ok(())
    }
}
