//! What the test programs share: a folder to run commands in, and readers of output.
#![allow(dead_code, reason = "each test program uses a part")]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use dvitrip::format::Format;
use dvitrip::model::{Page, Raster};
use dvitrip::read::Reading;
use dvitrip_corpus::{FontFormat, Sample, cases};
use dvitrip_driver::Diagnostic;
use dvitrip_driver::font::FontSearch;
use tempfile::TempDir;

pub const DVITRIP: &str = env!("CARGO_BIN_EXE_dvitrip");

/// A path below the folder of recorded output.
pub fn shared(path: &str) -> PathBuf {
    let root =
        std::env::var_os("DVITRIP_ORACLES").expect("DVITRIP_ORACLES names the shared folder");
    std::path::absolute(root).unwrap().join(path)
}

/// The files of a folder whose names end in `ending`, in order. There must be some.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.to_string_lossy().ends_with(ending));
    paths.sort();
    assert!(!paths.is_empty(), "{} has no {ending} file", folder.display());
    paths
}

pub fn case(id: &str) -> Sample {
    cases().iter().find(|case| case.id == id).unwrap_or_else(|| panic!("no case {id}")).build(300)
}

/// A PCL job, in which `^` stands for ESC.
pub fn job(text: &[u8]) -> Vec<u8> {
    text.iter().map(|&byte| if byte == b'^' { 27 } else { byte }).collect()
}

/// The pages of a file and all that is wrong with it.
pub fn read_all(
    format: Format,
    bytes: &[u8],
    mut reading: Reading<'_>,
) -> (Vec<Page>, Vec<Diagnostic>) {
    let mut pages = Vec::new();
    let result = format.read(bytes, &mut reading, &mut |page| {
        pages.push(page);
        true
    });
    reading.findings.extend(result.err());
    (pages, reading.findings)
}

/// The same with no fonts, at 300 dpi unless `set_up` says otherwise.
pub fn read_with(
    format: Format,
    bytes: &[u8],
    set_up: impl FnOnce(&mut Reading<'_>),
) -> (Vec<Page>, Vec<Diagnostic>) {
    let mut fonts = FontSearch::new([]);
    let mut reading = Reading::new(300, &mut fonts);
    set_up(&mut reading);
    read_all(format, bytes, reading)
}

/// The page images of a file that must have no error.
pub fn images(format: Format, bytes: &[u8], set_up: impl FnOnce(&mut Reading<'_>)) -> Vec<Raster> {
    let (pages, findings) = read_with(format, bytes, set_up);
    assert!(!findings.iter().any(Diagnostic::is_error), "{findings:#?}");
    pages.into_iter().map(|page| page.picture.expect("the format has pictures")).collect()
}

/// A command that has ended.
pub struct Ran {
    /// -1 after a signal.
    pub status: i32,
    pub out: Vec<u8>,
    pub err: String,
    /// Standard output, and then standard error.
    pub text: String,
}

impl Ran {
    pub fn new(command: &mut Command, input: &str) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let err = String::from_utf8_lossy(&output.stderr).into_owned();
        let text = String::from_utf8_lossy(&output.stdout).into_owned() + &err;
        Self { status: output.status.code().unwrap_or(-1), out: output.stdout, err, text }
    }

    /// Checks the exit status, and that it has printed these words, however its lines are broken.
    #[track_caller]
    pub fn is(self, status: i32, words: &[&str]) -> Self {
        let flat = self.text.split_whitespace().collect::<Vec<_>>().join(" ");
        let has_words = words.iter().all(|word| flat.contains(word) || self.text.contains(word));
        assert!(
            self.status == status && has_words,
            "expected {status} and {words:?}, got {}:\n{}",
            self.status,
            self.text
        );
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.is(0, &[])
    }

    pub fn stdout(&self) -> String {
        String::from_utf8_lossy(&self.out).into_owned()
    }
}

/// A fresh folder to work in.
pub struct Folder(TempDir);

impl Folder {
    /// Its path has a space, a quote and a letter beyond ASCII.
    pub fn new() -> Self {
        Self::named("Zoë's work ")
    }

    pub fn named(prefix: &str) -> Self {
        Self(tempfile::Builder::new().prefix(prefix).tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Writes a sample's fonts, as TFM and PK files, into a folder of this one.
    pub fn write_fonts(&self, folder: &str, sample: &Sample) {
        for (name, bytes) in sample.fonts.files(true, Some(FontFormat::Pk), 1.0).unwrap() {
            self.write(&format!("{folder}/{name}"), bytes);
        }
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// A program that is to run here.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command
    }

    /// dvitrip with these words, split as a shell would.
    pub fn dvitrip(&self, words: &str) -> Command {
        let mut command = self.command(DVITRIP);
        command.args(shlex::split(words).unwrap());
        command
    }
}
