//! A folder in which to run programs, and small documents to run them on.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use dvitrip::page::{Ink, Raster, Seen};
use dvitrip::read::{Format, Reading};
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::FontSearch;
use serde_json::Value;

/// A folder with the made-up font `noisea`.
pub const SYNTHETIC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../golden/dviplus");
/// Small documents, beside their sources, and the files that they need.
pub const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference/inputs");
pub const INCH: i32 = 4_736_287;

pub fn shared(path: &str) -> PathBuf {
    let root =
        std::env::var_os("DVITRIP_ORACLES").expect("DVITRIP_ORACLES names the shared folder");
    std::path::absolute(root).unwrap().join(path)
}

/// The files in a folder with this ending, of which there must be some.
pub fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.to_string_lossy().ends_with(ending));
    paths.sort();
    assert!(!paths.is_empty(), "{} has no {ending}", folder.display());
    paths
}

/// The whole number that follows the first `label`.
pub fn after(text: &str, label: &str) -> Option<i64> {
    let rest = text.split_once(label)?.1;
    rest[..rest.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(rest.len())].parse().ok()
}

pub struct Ran {
    pub status: i32,
    pub out: Vec<u8>,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, 0, "{}{}", self.err, self.text());
        self
    }

    /// Checks the exit status, and that standard error has these words.
    #[track_caller]
    pub fn ends(self, status: i32, words: &str) -> Self {
        assert!(self.status == status && self.err.contains(words), "{}: {}", self.status, self.err);
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.out).into_owned()
    }

    /// The lines of a trace that are of this kind.
    pub fn marks(&self, kind: &str) -> Vec<Value> {
        let all = serde_json::Deserializer::from_slice(&self.out).into_iter::<Value>();
        all.map(Result::unwrap).filter(|mark| mark["kind"] == kind).collect()
    }
}

/// A fresh folder, whose `fonts` folder TeX's programs search first.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of the fonts that DVIplus's recorded output was made from.
    pub fn with_oracle_fonts() -> Self {
        let desk = Self::new();
        desk.link(&shared("oracles/dviplus/fonts"), "fonts");
        desk
    }

    /// With `doc.dvi`, and the made-up fonts.
    pub fn with(dvi: &[u8]) -> Self {
        let desk = Self::new();
        desk.link(Path::new(SYNTHETIC), "fonts");
        desk.write("doc.dvi", dvi);
        desk
    }

    /// With one of the [`INPUTS`] as `doc.dvi`. Its cmr10 is the made-up font under another name.
    pub fn with_input(name: &str) -> Self {
        let desk = Self::new();
        desk.take(&Path::new(INPUTS).join(name));
        desk.write_font("fonts/cmr10");
        desk
    }

    /// Copies the made-up font to this path, less its extension.
    pub fn write_font(&self, stem: &str) {
        for (file, extension) in [("noisea.tfm", "tfm"), ("Mag1500/noisea.PXL", "1500pxl")] {
            let bytes = std::fs::read(Path::new(SYNTHETIC).join(file)).unwrap();
            self.write(&format!("{stem}.{extension}"), bytes);
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn link(&self, target: &Path, name: &str) {
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// A command, whose words `line` separates by spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let mut command = Command::new(match words.next().unwrap() {
            "dvitrip" => env!("CARGO_BIN_EXE_dvitrip"),
            other => other,
        });
        command.args(words).current_dir(self.0.path()).stdin(Stdio::null());
        command.envs([("TFMFONTS", "fonts:"), ("PKFONTS", "fonts:")]);
        command
    }

    pub fn answer(&self, line: &str, input: &str) -> Ran {
        let mut command = self.command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap_or_else(|error| panic!("{line}: {error}"));
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let err = String::from_utf8_lossy(&output.stderr).into_owned();
        Ran { status: output.status.code().expect("no signal"), out: output.stdout, err }
    }

    pub fn run(&self, line: &str) -> Ran {
        self.answer(line, "")
    }

    /// Renders `doc.dvi` with the fonts here alone, to standard output unless `flags` has `-o`.
    pub fn render(&self, flags: &str) -> Ran {
        let output = if flags.contains("-o ") { "" } else { "-o -" };
        self.run(&format!("dvitrip render doc.dvi --fonts fonts --no-tex {output} {flags}"))
    }

    /// Makes `doc.dvi` a copy of this file.
    pub fn take(&self, dvi: &Path) {
        self.write("doc.dvi", std::fs::read(dvi).unwrap());
    }

    /// Typesets `doc.dvi` with `tex` or `latex`.
    pub fn typeset(&self, program: &str, source: &str) {
        self.write("doc.tex", source);
        self.run(&format!("{program} -interaction=batchmode doc")).ok();
    }
}

pub fn pages(format: Format, bytes: &[u8]) -> Vec<Raster> {
    let mut pages = Vec::new();
    let mut keep = |page| {
        let Seen::Pixels(raster) = page else { panic!("{format} is not a picture") };
        pages.push(raster);
        true
    };
    Reading::new(300, &mut FontSearch::new([])).pages(format, bytes, &mut keep).unwrap();
    pages
}

pub fn inks(format: Format, bytes: &[u8]) -> Vec<Ink> {
    pages(format, bytes).into_iter().map(|page| page.ink).collect()
}

/// The pixels in which two images differ.
pub fn differing(a: &Ink, b: &Ink) -> u64 {
    a.count() + b.count() - 2 * a.shared(b, [0, 0])
}

pub const FONT: FontDef<'static> = FontDef {
    number: 0,
    checksum: 0,
    size: Units(655_360),
    design_size: Units(655_360),
    area: b"",
    name: b"noisea",
};

/// A document in which each page has `font` selected, and its place in the file as `\count0`.
pub fn document_in(font: FontDef<'_>, pages: &[&[Op<'_>]]) -> Vec<u8> {
    let mut writer = Writer::new(Preamble::TEX);
    writer.op(Op::FontDef(font));
    for (number, ops) in (1..).zip(pages) {
        let counts = [number, 0, -number % 2, 0, 0, 0, 0, 0, 0, 0];
        writer.op(Op::Bop { counts, previous: 0 }).op(Op::Font(font.number));
        ops.iter().fold(&mut writer, |writer, &op| writer.op(op)).op(Op::Eop);
    }
    writer.finish()
}

pub fn document(pages: &[&[Op<'_>]]) -> Vec<u8> {
    document_in(FONT, pages)
}

pub fn special(text: &str) -> Op<'_> {
    Op::Special(text.as_bytes())
}
