//! What the tests of every format share.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use dvitrip::page::{MarkPage, Raster, Seen};
use dvitrip::read::{Format, Reading};
use dvitrip_corpus::{FontFormat, Sample, cases};
use dvitrip_driver::Diagnostic;
use dvitrip_driver::font::{FontSearch, FontSource};
use tempfile::TempDir;

/// A path below the folder of recorded output.
pub fn shared(path: &str) -> PathBuf {
    let root =
        std::env::var_os("DVITRIP_ORACLES").expect("DVITRIP_ORACLES names the shared folder");
    Path::new(&root).join(path)
}

/// The files of a folder whose names end in `ending`, in order. There must be some.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> =
        entries.filter(|path| path.to_str().unwrap().ends_with(ending)).collect();
    assert!(!paths.is_empty(), "{} has no {ending} file", folder.display());
    paths.sort();
    paths
}

/// The pages of a file and all that is wrong with it, read as `set_up` says.
pub fn read_with(
    format: Format,
    bytes: &[u8],
    set_up: impl FnOnce(&mut Reading<'_>),
) -> (Vec<Seen>, Vec<Diagnostic>) {
    let (mut fonts, mut pages) = (FontSearch::new([]), Vec::new());
    let mut reading = Reading::new(300, &mut fonts);
    set_up(&mut reading);
    let result = reading.pages(format, bytes, &mut |page| {
        pages.push(page);
        true
    });
    reading.findings.extend(result.err());
    (pages, reading.findings)
}

/// The page images of a file that must have no error.
pub fn images(format: Format, bytes: &[u8], set_up: impl FnOnce(&mut Reading<'_>)) -> Vec<Raster> {
    let (pages, findings) = read_with(format, bytes, set_up);
    assert!(!findings.iter().any(Diagnostic::is_error), "{findings:#?}");
    let image = |page| match page {
        Seen::Pixels(image) => image,
        Seen::Marks(_) => panic!("{format} holds marks"),
    };
    pages.into_iter().map(image).collect()
}

/// The recorded pages `NAME-1.png`, `NAME-2.png` and so on, beside a file.
pub fn recorded_pages(file: &Path) -> Vec<Raster> {
    let stem = file.with_extension("");
    let page = |number| fs::read(format!("{}-{number}.png", stem.display())).ok();
    (1..).map_while(page).flat_map(|png| images(Format::Png, &png, |_| {})).collect()
}

/// The one error in a file, as a user sees it.
pub fn error_in(format: Format, bytes: &[u8]) -> String {
    let mut errors = read_with(format, bytes, |reading| reading.dpi = 75).1;
    errors.retain(Diagnostic::is_error);
    assert_eq!(errors.len(), 1, "{}: {errors:#?}", bytes.escape_ascii());
    errors[0].to_string()
}

/// The pages of a file that lists marks and must have no finding.
pub fn marks(format: Format, bytes: &[u8], fonts: &mut dyn FontSource) -> Vec<MarkPage> {
    let (mut reading, mut pages) = (Reading::new(300, fonts), Vec::new());
    let mut keep = |page| {
        let Seen::Marks(page) = page else { panic!("{format} is a picture") };
        pages.push(page);
        true
    };
    reading.pages(format, bytes, &mut keep).unwrap();
    assert_eq!(reading.findings, []);
    pages
}

pub fn case(id: &str) -> Sample {
    cases().iter().find(|case| case.id == id).unwrap_or_else(|| panic!("no case {id}")).build(300)
}

/// A folder in which `dvitrip` runs.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With a case as `doc.dvi`, and its fonts beside it.
    pub fn with(sample: &Sample) -> Self {
        let desk = Self::new();
        desk.write("doc.dvi", &sample.dvi);
        for (name, bytes) in sample
            .fonts
            .files(true, Some(FontFormat::Pk), 1.0)
            .unwrap()
            .iter()
            .chain(&sample.beside)
        {
            desk.write(name, bytes);
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Runs the words of `line`, with this folder for fonts and its `standard` as MDIR. Returns the
    /// exit status, and standard output followed by standard error.
    pub fn run(&self, line: &str) -> (i32, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dvitrip"));
        command.args(shlex::split(line).unwrap()).args(["--fonts", ".", "--no-tex"]);
        let output =
            command.current_dir(&self.0).env("MDIR", self.path("standard")).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
        )
    }

    /// Runs a command that must succeed, and returns what it prints.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let (status, text) = self.run(line);
        assert_eq!(status, 0, "{line}: {text}");
        text
    }

    /// Runs a command that must end with this status and print these words.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, words: &str) {
        let result = self.run(line);
        assert!(
            result.0 == status && result.1.contains(words),
            "{line}: {}\n{}",
            result.0,
            result.1
        );
    }
}

/// A text as other systems and editors would save it.
pub fn spellings(text: &str) -> Vec<Vec<u8>> {
    let wide = [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        format!("\u{feff}{}", text.replace('\n', "\r\n").trim_end()),
        text.replace(' ', "\t"),
        format!("\n{}", text.replace('\n', "\n\n \n")),
        text.trim_end().to_owned(),
    ];
    texts.into_iter().map(String::into_bytes).chain([wide]).collect()
}
