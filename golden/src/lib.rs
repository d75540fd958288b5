//! The exact output of the reference's writers, and the rules for changing it.
//!
//! | Place | Job |
//! |---|---|
//! | `catalogue` | Which document is kept in which languages |
//! | `listing` | Output as text for people, and the commands that it uses |
//! | `expected/` | The goldens, which `cargo bless` writes |
//! | `dviplus/` | Documents, fonts and DVIplus's own output for them, which nothing writes |
//!
//! ```
//! let golden = &dvitrip_golden::goldens()[0];
//! assert_eq!(golden.check(&dvitrip_golden::home().join("expected")), Ok(()));
//! ```

mod catalogue;
mod listing;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

pub use catalogue::{Source, goldens};
use dvitrip::format::Target;
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::{FontSearch, FontSource};
use dvitrip_driver::{Diagnostic, Options};
pub use listing::unused_commands;

/// Lines of a difference that are shown.
const SHOWN: usize = 60;

/// The folder of this crate.
pub fn home() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// One document in one language.
#[derive(Clone)]
pub struct Golden {
    /// The name of its file, and of its test.
    pub name: String,
    pub source: Source,
    pub language: Target,
    pub options: Options,
}

/// The first lines of a long text.
fn abridged<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let lines: Vec<_> = lines.into_iter().collect();
    let more = if lines.len() > SHOWN {
        format!("\n... and {} more lines", lines.len() - SHOWN)
    } else {
        String::new()
    };
    lines[..lines.len().min(SHOWN)].join("\n") + &more
}

impl Golden {
    fn with_document<T>(
        &self,
        work: impl FnOnce(&File<'_>, &mut dyn FontSource) -> Result<T, String>,
    ) -> Result<T, String> {
        let open = |dvi| File::open(dvi).map_err(|fault| fault.to_string());
        match self.source {
            Source::Case(id) => {
                let case = dvitrip_corpus::cases().iter().find(|case| case.id == id);
                let sample = case.ok_or(format!("there is no case {id}"))?.build(self.options.dpi);
                work(&open(&sample.bytes)?, &mut &sample.fonts)
            }
            Source::Document(dvi) => {
                work(&open(&dvi())?, &mut FontSearch::new([home().join("dviplus")]))
            }
        }
    }

    /// What the writer gives today. It must read back as the interpreter's own marks.
    pub fn output(&self) -> Result<Vec<u8>, String> {
        let bytes = self.written()?;
        self.verify(&bytes).map(|()| bytes)
    }

    fn written(&self) -> Result<Vec<u8>, String> {
        self.with_document(|file, fonts| {
            let (bytes, findings) = self
                .language
                .write(file, &self.options, fonts)
                .map_err(|error| error.to_string())?;
            // Without a font, output and marks would agree on a blank page.
            let is_serious =
                |finding: &Diagnostic| finding.is_error() || finding.clause == "level0.4.4";
            let serious = findings.into_iter().find(is_serious);
            serious.map_or(Ok(bytes), |finding| Err(finding.to_string()))
        })
    }

    /// Holds some output to the interpreter's marks.
    pub fn verify(&self, bytes: &[u8]) -> Result<(), String> {
        self.with_document(|file, fonts| {
            match &self.language.mismatches(file, bytes, &self.options, fonts)[..] {
                [] => Ok(()),
                lines => Err(format!(
                    "read back, it is not what the interpreter says:\n{}",
                    abridged(lines.iter().map(String::as_str))
                )),
            }
        })
    }

    /// Compares today's output with the golden of this name in `folder`.
    pub fn check(&self, folder: &Path) -> Result<(), String> {
        let expected = fs::read(folder.join(&self.name)).map_err(|error| match error.kind() {
            ErrorKind::NotFound => {
                format!("the golden {} is missing; `cargo bless` makes it", self.name)
            }
            _ => format!("cannot read {}: {error}", self.name),
        })?;
        let actual = self.written()?;
        if actual == expected {
            self.verify(&actual)
        } else {
            Err(self.explain(&expected, &actual)?)
        }
    }

    /// Says whether the page or only its encoding has changed, and shows how.
    fn explain(&self, expected: &[u8], actual: &[u8]) -> Result<String, String> {
        let verdict = self.with_document(|_, fonts| {
            let options = self.language.on_sheet(self.options.clone());
            Ok(match [expected, actual].map(|bytes| self.language.read(bytes, &options, fonts)) {
                [Err(fault), _] => format!("The golden is malformed: {fault}"),
                [_, Err(fault)] => format!("The output is malformed: {fault}"),
                [Ok(old), Ok(new)] => {
                    match &self.language.differences([&old, &new], &options, fonts)[..] {
                        [] => "Only the encoding changed: both print the same pages.".to_owned(),
                        lines => format!(
                            "The page changed:\n{}",
                            abridged(lines.iter().map(String::as_str))
                        ),
                    }
                }
            })
        })?;
        let [old, new] = [expected, actual].map(|bytes| listing::of(self.language, bytes));
        let lines = similar::TextDiff::configure()
            .timeout(std::time::Duration::from_secs(2))
            .diff_lines(&old, &new);
        let lines = lines.unified_diff().header("golden", "output").to_string();
        let first = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
        Ok(format!(
            "{} differs from byte {first} on.\n{verdict}\n{}\nIf that is intended, run `cargo bless`.",
            self.name,
            abridged(lines.lines())
        ))
    }

    /// Makes today's output the golden, unless it is wrong.
    pub fn bless(&self, folder: &Path) -> Result<(), String> {
        let bytes = self.output().map_err(|why| format!("{} is not blessed: {why}", self.name))?;
        fs::write(folder.join(&self.name), bytes)
            .map_err(|error| format!("cannot write {}: {error}", self.name))
    }
}

/// The files in `folder` that belong to none of `goldens`.
pub fn orphans(folder: &Path, goldens: &[Golden]) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| goldens.iter().all(|golden| folder.join(&golden.name) != *path));
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What `check` says of a golden in which `old` has become `new`.
    fn after_edit(name: &str, old: &[u8], new: &[u8]) -> String {
        let golden = goldens().into_iter().find(|golden| golden.name == name).unwrap();
        let (folder, mut bytes) = (tempfile::tempdir().unwrap(), golden.output().unwrap());
        let at = bytes.windows(old.len()).rposition(|part| part == old).unwrap();
        bytes.splice(at..at + old.len(), new.iter().copied());
        fs::write(folder.path().join(name), &bytes).unwrap();
        let message = golden.check(folder.path()).unwrap_err();
        assert_eq!(golden.verify(&bytes).is_ok(), message.contains("Only the encoding changed"));
        message
    }

    #[test]
    fn a_change_of_encoding_is_told_from_a_change_of_the_page() {
        let encoding = after_edit("pages-two.pcl", b"\x0c", b"\x1b*p7X\x0c");
        assert!(
            encoding.contains("Only the encoding changed")
                && encoding.contains("\n-ESC *p 7 X  cursor x\n"),
            "{encoding}"
        );
        let page = after_edit("pages-two.troff", b"\nt", b"\nh193\nt");
        assert!(
            page.contains("The page changed:\npage 2: moved: glyph") && page.contains("\n-h193\n"),
            "{page}"
        );
        let binary = after_edit("pages-two.mta", b"\xc5", b"\xf2\0\0\0\x7f\0\0\x09\x7f\x09\xc5");
        assert!(
            binary.contains("page 2: missing: ")
                && binary.contains("\n-r   0     0 16256     9 16265"),
            "{binary}"
        );
    }

    #[test]
    fn a_missing_golden_fails_until_it_is_blessed_and_an_orphan_is_found() {
        let (folder, all) = (tempfile::tempdir().unwrap(), goldens());
        assert!(all[0].check(folder.path()).unwrap_err().contains("is missing"));
        all[0].bless(folder.path()).unwrap();
        assert_eq!(all[0].check(folder.path()), Ok(()));
        assert!(orphans(folder.path(), &all).unwrap().is_empty());
        assert_eq!(orphans(folder.path(), &all[1..]).unwrap(), [folder.path().join(&all[0].name)]);
    }

    #[test]
    fn output_that_does_not_read_back_is_not_blessed() {
        // A metafile has no background colour.
        let wrong = Golden {
            name: "wrong".into(),
            source: Source::Case("color/background"),
            language: Target::Meta,
            options: Options::default(),
        };
        let folder = tempfile::tempdir().unwrap();
        assert!(wrong.bless(folder.path()).unwrap_err().contains("not what the interpreter says"));
        assert!(!folder.path().join("wrong").exists());
    }
}
