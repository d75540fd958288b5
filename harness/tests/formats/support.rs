//! What the tests of every format share.

use std::fs;
use std::path::Path;

use dvitrip::format::Format;
use dvitrip::model::{Page, Raster};
use dvitrip::read::Reading;
use dvitrip_corpus::Sample;
use dvitrip_driver::Diagnostic;
use dvitrip_driver::font::FontSource;

pub use crate::common::*;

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
pub fn marks(format: Format, bytes: &[u8], fonts: &mut dyn FontSource) -> Vec<Page> {
    let (pages, findings) = read_all(format, bytes, Reading::new(300, fonts));
    assert!(
        findings.is_empty() && pages.iter().all(|page| page.picture.is_none()),
        "{findings:#?}"
    );
    pages
}

impl Folder {
    /// With a case as `doc.dvi`, and its fonts beside it.
    pub fn with(sample: &Sample) -> Self {
        let folder = Self::new();
        folder.write("doc.dvi", &sample.bytes);
        folder.write_fonts(".", sample);
        sample.beside.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    /// Runs dvitrip with this folder for fonts and its `standard` as MDIR. Returns the exit status
    /// and what it prints.
    pub fn run(&self, line: &str) -> (i32, String) {
        let Ran { status, text, .. } = self.start(line);
        (status, text)
    }

    fn start(&self, line: &str) -> Ran {
        Ran::new(
            self.dvitrip(line)
                .args(["--fonts", ".", "--no-tex"])
                .env("MDIR", self.path("standard")),
            "",
        )
    }

    /// Runs a command that must succeed, and returns what it prints.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.start(line).ok().text
    }

    /// Runs a command that must end with this status and print these words.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, words: &str) {
        self.start(line).is(status, &[words]);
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
