//! One run of a driver, in a fresh folder, and the pages that it leaves there.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Result, anyhow};
use dvitrip_driver::{Cause, Diagnostic, limits};

use super::eps::Framing;
use super::ghostscript::{Conversion, Painting};
use super::output::{Pages, messages, numbered, tail};
use super::siblings::Siblings;
use super::{Driver, Inputs, blame, process, reference};
use crate::files::{Contents, Temporary};
use crate::format::Format;
use crate::outcome::{Ending, Exit, Judged, Limit, Unreadable};
use crate::read::{Reading, Sink};

/// The files of output that a failure keeps, and the size of each.
const KEPT_FILES: usize = 20;
const KEPT_BYTES: u64 = 32 << 20;
const SIGNATURE_BYTES: u64 = 16;
const MEMORY: &str = "/dev/shm";
const LOG: &str = "messages.log";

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
    Ghostscript(Conversion),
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

/// A fresh folder with a driver's inputs, and the command to run there.
fn lay_out(driver: &Driver, inputs: &Inputs) -> Judged<(Temporary, Command)> {
    let folder = Temporary::folder_in(&scratch(driver, inputs))?;
    driver.lay_out(inputs, folder.path())?;
    let command = driver.command(&driver.line(inputs), folder.path(), inputs);
    Ok((folder, command))
}

impl<'a> Run<'a> {
    pub fn new(
        driver: &'a Driver,
        inputs: &Inputs,
        painting: Painting,
        sharing: Sharing,
    ) -> Judged<Self> {
        let may_share = sharing == Sharing::Allowed;
        let served = if may_share { Self::by_resident(driver, inputs)? } else { None };
        let mut run = served.map_or_else(|| Self::alone(driver, inputs), Ok)?;
        let written = run.collect();
        if !driver.output.needs_ghostscript() {
            run.pages = Pages::Files(driver.output, written);
        } else if matches!(run.ending, Ending::Exited(_))
            && let Some(conversion) = Conversion::new(written, &run.boxes, inputs, painting)
        {
            match may_share.then(|| conversion.by_resident(run.folder(), inputs.dpi)).flatten() {
                Some(pages) => {
                    (run.pages, run.shared) = (pages, Some(Shared::Ghostscript(conversion)));
                }
                None => run.pages = conversion.alone(run.folder(), inputs)?,
            }
        }
        Ok(run)
    }

    /// A run whose output has not been looked at yet.
    fn ended(driver: &'a Driver, folder: Temporary, ending: Ending, log: String) -> Self {
        let pages = Pages::Files(driver.output, Vec::new());
        Self { driver, folder, ending, log, pages, boxes: Vec::new(), shared: None }
    }

    fn alone(driver: &'a Driver, inputs: &Inputs) -> Judged<Self> {
        let (folder, command) = lay_out(driver, inputs)?;
        let (out, log) = (folder.path().join(driver.out_name()), folder.path().join(LOG));
        let stdout = if driver.writes_to_stdout() { &out } else { &log };
        let (time, quota) = (inputs.time(driver.timeout), Some((folder.path(), inputs.quota())));
        let ending = process::run(&command, [stdout, &log], time, quota)?;
        Ok(Self::ended(driver, folder, ending, tail(&log)))
    }

    /// `None` unless a resident reference does it. What one leaves half done goes with its folder.
    fn by_resident(driver: &'a Driver, inputs: &Inputs) -> Judged<Option<Self>> {
        if !reference::can_serve(driver) {
            return Ok(None);
        }
        let (folder, command) = lay_out(driver, inputs)?;
        Ok(reference::run(&command, inputs.time(driver.timeout)).map(|(ending, words)| Self {
            shared: Some(Shared::Reference),
            ..Self::ended(driver, folder, ending, messages(&words))
        }))
    }

    /// Finds the files of its output, and notes the messages and the boxes in them.
    fn collect(&mut self) -> Vec<PathBuf> {
        let (driver, out) = (self.driver, self.folder().join(self.driver.out_name()));
        let written = if out.metadata().is_ok_and(|file| file.is_file() && file.len() > 0) {
            vec![out]
        } else {
            numbered(&self.folder().join("out"), driver.output)
        };
        if let (Some(is_complaint), [listing]) = (driver.output.complaint, &written[..]) {
            self.log.extend(tail(listing).split_inclusive('\n').filter(|line| is_complaint(line)));
        }
        // What it prints is all that there is to explain a refusal.
        if !driver.output.has_pages && self.log.trim().is_empty() && driver.writes_to_stdout() {
            self.log = written.iter().map(|path| tail(path)).collect();
        }
        if driver.cropped && driver.output.needs_ghostscript() {
            let framing = |path: &PathBuf| Framing::of(&dvitrip_driver::read_input(path).ok()?);
            self.boxes = written.iter().map(framing).collect::<Option<_>>().unwrap_or_default();
        }
        written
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
            Some(Shared::Ghostscript(conversion)) => {
                let own = conversion.alone(self.folder(), inputs)?;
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
        contents.files.push((LOG.to_owned(), self.log.clone().into_bytes()));
        Ok(())
    }
}
