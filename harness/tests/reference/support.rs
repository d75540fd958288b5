//! Small documents, and folders with fonts in which to run programs on them.

use std::path::Path;
use std::process::{Command, Stdio};

use dvitrip::format::Format;
use dvitrip::model::{Ink, Raster};
use dvitrip_driver::Units;
use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};
use serde_json::Value;

pub use crate::common::*;

/// A folder with the made-up font `noisea`.
pub const SYNTHETIC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../golden/dviplus");
/// Small documents, beside their sources, and the files that they need.
pub const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/reference/inputs");
pub const INCH: i32 = 4_736_287;

/// The whole number that follows the first `label`.
pub fn after(text: &str, label: &str) -> Option<i64> {
    let rest = text.split_once(label)?.1;
    rest[..rest.find(|c: char| !c.is_ascii_digit() && c != '-').unwrap_or(rest.len())].parse().ok()
}

impl Ran {
    /// Checks the exit status, and that standard error has these words.
    #[track_caller]
    pub fn ends(self, status: i32, words: &str) -> Self {
        assert!(self.status == status && self.err.contains(words), "{}: {}", self.status, self.err);
        self
    }

    /// The lines of a trace that are of this kind.
    pub fn marks(&self, kind: &str) -> Vec<Value> {
        let all = serde_json::Deserializer::from_slice(&self.out).into_iter::<Value>();
        all.map(Result::unwrap).filter(|mark| mark["kind"] == kind).collect()
    }
}

impl Folder {
    /// With a copy of the fonts that DVIplus's recorded output was made from.
    pub fn with_oracle_fonts() -> Self {
        let dir = Self::new();
        dir.link(&shared("oracles/dviplus/fonts"), "fonts");
        dir
    }

    /// With `doc.dvi`, and the made-up fonts.
    pub fn with(dvi: &[u8]) -> Self {
        let dir = Self::new();
        dir.link(Path::new(SYNTHETIC), "fonts");
        dir.write("doc.dvi", dvi);
        dir
    }

    /// With one of the [`INPUTS`] as `doc.dvi`. Its cmr10 is the made-up font under another name.
    pub fn with_input(name: &str) -> Self {
        let dir = Self::new();
        dir.take(&Path::new(INPUTS).join(name));
        dir.write_font("fonts/cmr10");
        dir
    }

    /// Copies the made-up font to this path, less its extension.
    pub fn write_font(&self, stem: &str) {
        for (file, extension) in [("noisea.tfm", "tfm"), ("Mag1500/noisea.PXL", "1500pxl")] {
            let bytes = std::fs::read(Path::new(SYNTHETIC).join(file)).unwrap();
            self.write(&format!("{stem}.{extension}"), bytes);
        }
    }

    pub fn link(&self, target: &Path, name: &str) {
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
    }

    /// A command, whose words `line` separates by spaces. TeX's programs search `fonts` first.
    pub fn line(&self, line: &str) -> Command {
        let mut words = line.split_whitespace();
        let program = words.next().unwrap();
        let mut command = self.command(if program == "dvitrip" { DVITRIP } else { program });
        command.args(words).stdin(Stdio::null());
        command.envs([("TFMFONTS", "fonts:"), ("PKFONTS", "fonts:")]);
        command
    }

    pub fn answer(&self, line: &str, input: &str) -> Ran {
        Ran::new(&mut self.line(line), input)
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
    images(format, bytes, |_| {})
}

pub fn inks(format: Format, bytes: &[u8]) -> Vec<Ink> {
    pages(format, bytes).into_iter().map(|page| page.ink).collect()
}

/// The pixels in which two images differ.
pub fn differing(a: &Ink, b: &Ink) -> u64 {
    a.count() + b.count() - 2 * a.shared(b, Default::default())
}

pub const FONT: FontDef<'static> = FontDef::new(0, b"noisea", Units(655_360));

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
