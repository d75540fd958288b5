//! One run of a driver, in a fresh folder, and the pages that it leaves there.

use std::fs;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use dvitrip_driver::{Cause, Diagnostic, limits};

use super::eps::Framing;
use super::siblings::Siblings;
use super::{Driver, Inputs, blame, ghostscript, process, reference};
use crate::files::{Contents, Temporary};
use crate::format::Format;
use crate::outcome::{Ending, Exit, Judged, Limit, Unreadable};
use crate::read::{Reading, Sink};

/// The end of a driver's messages that is kept, in bytes.
const LOG_BYTES: u64 = 1 << 16;
/// The files of output that a failure keeps, and the size of each.
const KEPT_FILES: usize = 20;
const KEPT_BYTES: u64 = 32 << 20;
const SIGNATURE_BYTES: u64 = 16;
const MEMORY: &str = "/dev/shm";

/// Where a run's folder is made. The reference is so quick that files on a disk cost a seventh of
/// its suite's time, so it works in memory where there is room. Another driver may be confined to
/// the usual folder.
fn scratch(driver: &Driver, inputs: &Inputs) -> PathBuf {
    static FREE: LazyLock<u64> = LazyLock::new(|| {
        let usable =
            std::env::var_os("TMPDIR").is_none() && Temporary::folder_in(Path::new(MEMORY)).is_ok();
        let free = rustix::fs::statvfs(MEMORY)
            .map_or(0, |room| room.f_bavail.saturating_mul(room.f_frsize));
        if usable { free } else { 0 }
    });
    if driver.is_reference() && *FREE > 8 * inputs.quota() {
        MEMORY.into()
    } else {
        std::env::temp_dir()
    }
}

/// A driver's output, or what Ghostscript has made of that.
pub(super) enum Pages {
    Files(Format, Vec<PathBuf>),
    Unreadable(Unreadable),
}

impl Pages {
    /// Whether both are files with the same bytes.
    fn is_same(&self, other: &Self) -> bool {
        let (Self::Files(_, own), Self::Files(_, others)) = (self, other) else { return false };
        let is_same = |(a, b)| fs::read(a).is_ok_and(|a| fs::read(b).is_ok_and(|b| a == b));
        own.len() == others.len() && own.iter().zip(others).all(is_same)
    }
}

/// What Ghostscript is to make of PostScript.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Painting {
    /// Nothing, since no page will be looked at.
    None,
    Monochrome,
    Color,
    /// PDF, which is read as drawings.
    Marks,
    /// The same with the outlines of a printer's own fonts, where Ghostscript's are the ones expected.
    EmbeddedMarks,
}

/// Whether a run may use a [`resident`](super::resident) program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// Then anything but a pass must be judged again, after [`Run::isolate`].
    Allowed,
    Forbidden,
}

/// What a resident has done of a run.
enum Shared {
    /// All of it.
    Reference,
    /// It has made the pages of these files.
    Ghostscript(Vec<PathBuf>, Painting),
}

pub struct Run<'a> {
    driver: &'a Driver,
    folder: Temporary,
    pub ending: Ending,
    /// What it printed, apart from its output.
    pub log: String,
    pages: Pages,
    /// For each page, if it is EPS from a driver that crops.
    boxes: Vec<Framing>,
    shared: Option<Shared>,
}

pub(super) fn tail(path: &Path) -> String {
    let mut bytes = Vec::new();
    // A driver may have removed the file, and then there is nothing to show.
    let _ = fs::File::open(path).and_then(|mut file| {
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(LOG_BYTES)))?;
        file.take(LOG_BYTES).read_to_end(&mut bytes)
    });
    messages(&bytes)
}

fn messages(bytes: &[u8]) -> String {
    crate::text::printable(String::from_utf8_lossy(bytes).replace('\r', "\n").as_bytes())
}

/// The files in a folder, in the order of the numbers in their names.
pub(super) fn numbered(folder: &Path, format: Format) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = all.filter(|path| path.is_file()).collect();
    let is_page = |path: &PathBuf| {
        path.extension().is_some_and(|end| format.extensions.iter().any(|known| end == *known))
    };
    // A log may lie among the pages.
    if paths.iter().any(is_page) {
        paths.retain(is_page);
    }
    paths.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let runs = name.split(|c: char| !c.is_ascii_digit());
        (runs.filter_map(|digits| digits.parse().ok()).collect::<Vec<u128>>(), name)
    });
    paths
}

impl<'a> Run<'a> {
    pub fn new(
        driver: &'a Driver,
        inputs: &Inputs,
        painting: Painting,
        sharing: Sharing,
    ) -> Judged<Self> {
        let folder = Temporary::folder_in(&scratch(driver, inputs))?;
        let path = folder.path();
        driver.lay_out(inputs, path)?;
        let (out, log) = (path.join(driver.out_name()), path.join("messages.log"));
        let command = driver.command(&driver.line(inputs), path, inputs);
        let stdout = if driver.writes_to_stdout() { &out } else { &log };
        let quota = Some((path, inputs.quota()));
        let (time, may_share) = (inputs.time(driver.timeout), sharing == Sharing::Allowed);
        let (ending, mut log, mut shared) = if may_share && driver.is_reference() && stdout == &log
        {
            let Some((ending, words)) = reference::run(&command, time) else {
                return Self::new(driver, inputs, painting, Sharing::Forbidden);
            };
            (ending, messages(&words), Some(Shared::Reference))
        } else {
            (process::run(&command, [stdout, &log], time, quota)?, tail(&log), None)
        };
        let written = if out.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            vec![out]
        } else {
            numbered(&path.join("out"), driver.output)
        };
        if let (Some(is_complaint), [listing]) = (driver.output.complaint, &written[..]) {
            log.extend(tail(listing).split_inclusive('\n').filter(|line| is_complaint(line)));
        }
        // What it prints is all that there is to explain a refusal.
        if !driver.output.has_pages && log.trim().is_empty() && driver.writes_to_stdout() {
            log = written.iter().map(|path| tail(path)).collect();
        }
        let is_eps = driver.cropped && driver.output.needs_ghostscript();
        let framing = |path: &PathBuf| Framing::of(&dvitrip_driver::read_input(path).ok()?);
        let boxes: Option<Vec<_>> = written.iter().filter(|_| is_eps).map(framing).collect();
        let boxes = boxes.unwrap_or_default();
        let pages = match ending {
            _ if !driver.output.needs_ghostscript() => Pages::Files(driver.output, written),
            Ending::Exited(_) if painting != Painting::None && !written.is_empty() => {
                let quickly =
                    || ghostscript::convert_quickly(&written, &boxes, path, inputs, painting);
                match may_share.then(quickly).flatten() {
                    Some(pages) => {
                        shared = Some(Shared::Ghostscript(written, painting));
                        pages
                    }
                    None => ghostscript::convert(&written, &boxes, path, inputs, painting)?,
                }
            }
            _ => Pages::Files(driver.output, Vec::new()),
        };
        Ok(Self { driver, ending, log, pages, folder, boxes, shared })
    }

    /// Does again, in a process of its own, whatever a resident has done. Returns whether the run
    /// may now differ. Another program than ours is not run again, since it may fail only at times.
    pub fn isolate(&mut self, inputs: &Inputs) -> Judged<bool> {
        match self.shared.take() {
            None => Ok(false),
            Some(Shared::Reference) => {
                *self = Self::new(self.driver, inputs, Painting::None, Sharing::Forbidden)?;
                Ok(true)
            }
            Some(Shared::Ghostscript(written, painting)) => {
                let own =
                    ghostscript::convert(&written, &self.boxes, self.folder(), inputs, painting)?;
                Ok(!std::mem::replace(&mut self.pages, own).is_same(&self.pages))
            }
        }
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Whether each of its pages has a box of its own, if it crops.
    pub fn has_boxes(&self) -> bool {
        !self.boxes.is_empty() || !self.driver.output.needs_ghostscript()
    }

    /// The contents of each file that is read for pages.
    pub fn written(&self) -> impl Iterator<Item = Vec<u8>> {
        let paths = if let Pages::Files(_, paths) = &self.pages { &paths[..] } else { &[] };
        paths.iter().filter_map(|path| dvitrip_driver::read_input(path).ok())
    }

    /// The resolution that its picture says it has, if it says so.
    pub fn stated_dpi(&self) -> Option<u32> {
        (self.driver.output.dpi)(&self.written().next()?)
    }

    pub fn wrote_unknown_format(&self) -> bool {
        self.written().next().is_some_and(|bytes| Format::of(Path::new(""), &bytes).is_none())
    }

    /// The name of a file that it has left beside its document, and that we could read.
    pub fn stray_file(&self) -> Option<String> {
        let paths = fs::read_dir(self.folder()).ok()?.flatten().map(|entry| entry.path());
        let names = paths.filter_map(|path| {
            let name = path.file_name()?.to_string_lossy().into_owned();
            let is_ours =
                name == self.driver.input.file_name() || self.driver.files.contains_key(&name);
            Format::of(&path, &dvitrip_driver::read_input(&path).ok()?).filter(|_| !is_ours)?;
            Some(crate::text::printable(name.as_bytes()))
        });
        names.min()
    }

    /// The first bytes of its output.
    pub fn signature(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        if let Pages::Files(_, paths) = &self.pages
            && let Some(Ok(file)) = paths.first().map(fs::File::open)
        {
            // What cannot be read has no signature.
            let _ = file.take(SIGNATURE_BYTES).read_to_end(&mut bytes);
        }
        bytes
    }

    /// Its messages, without the name of its folder.
    pub fn plain_log(&self) -> String {
        self.log.replace(&*self.folder().to_string_lossy(), ".")
    }

    /// Its ending, with a line near the end of its messages that sounds grave, or else the last.
    pub fn exit(&self) -> Exit {
        let log = self.plain_log();
        let mut lines =
            log.lines().map(str::trim).filter(|line| line.contains(char::is_alphabetic)).rev();
        let is_grave = |line: &&str| {
            ["error", "fatal", "!"].iter().any(|word| line.to_lowercase().contains(word))
        };
        let line = lines.clone().take(8).find(is_grave).or(lines.next());
        Exit { ending: self.ending, line: line.map(|line| line.chars().take(200).collect()) }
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
    ) -> Judged<Option<Unreadable>> {
        let (format, paths) = match &self.pages {
            Pages::Files(format, paths) => (*format, paths),
            Pages::Unreadable(why) => return Ok(Some(why.clone())),
        };
        reading.folders = vec![self.folder().join("fonts"), self.folder().to_owned()];
        let (mut wanted, mut siblings) = (true, Siblings::new(format, paths, reading.dpi));
        let mut boxes = self.boxes.iter();
        for (index, path) in paths.iter().enumerate() {
            let name = path.file_name().unwrap_or_default().display().to_string();
            if path.metadata().is_ok_and(|file| file.len() > limits::FILE_BYTES) {
                return Err(Limit::FileSize(name).into());
            }
            let bytes = match dvitrip_driver::read_input(path) {
                Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                    return Ok(Some(Unreadable::Denied(name)));
                }
                read => read.map_err(|error| anyhow!("cannot read {}: {error}", path.display()))?,
            };
            let result = format.read(&bytes, reading, &mut |mut page| {
                siblings.resolve(&mut page, index);
                page.frame = boxes.next().map(|own| own.frame);
                wanted = sink(page);
                wanted
            });
            if let Err(fault) = result {
                return self.refusal(format, name, &bytes, fault).map(Some);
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
        name: String,
        bytes: &[u8],
        fault: Diagnostic,
    ) -> Judged<Unreadable> {
        match Format::of(Path::new(""), bytes) {
            _ if fault.cause != Cause::Input => Err(Limit::Unread(name, Box::new(fault)).into()),
            _ if format != self.driver.output => {
                Err(anyhow!("Ghostscript wrote a page that is not {format}: {fault}").into())
            }
            Some(seen) if seen != format => Ok(Unreadable::OtherFormat(format, seen)),
            _ => Ok(Unreadable::Invalid(format, name, fault)),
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
