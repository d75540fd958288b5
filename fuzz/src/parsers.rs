//! Any bytes as a DVI file, a font, its aliases or specials.
//!
//! A parser and `lint` must agree on whether a file is valid. What parses must parse to the same
//! thing once it is written again, and must be safe on every device.

use std::fmt::Debug;
use std::sync::Arc;

use dvitrip_driver::dvi::{File, Op};
use dvitrip_driver::font::alias::{self, Line};
use dvitrip_driver::font::{self, FontFiles, RasterFont};
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Diagnostic, Units};

use crate::fixtures::{self, AnyFont, choice};

/// Glyphs beyond this many bytes are parsed, but take too long to write and to draw.
const PRACTICAL_BYTES: usize = 20_000;

pub fn is_practical(font: &RasterFont) -> bool {
    font.glyphs.values().map(|glyph| glyph.bitmap.bytes().len()).sum::<usize>() <= PRACTICAL_BYTES
}

/// The first error that `lint` finds. Each finding must be fit to show, with a place in the file.
pub fn first_error(bytes: &[u8], format: Format) -> Option<Diagnostic> {
    Format::of_contents(bytes);
    let findings = lint(bytes, format, &mut AnyFont::default());
    for finding in &findings {
        assert!(finding.offset.is_none_or(|offset| offset <= bytes.len()), "{finding}");
        assert!(!finding.to_string().contains(char::is_control), "{finding:?}");
    }
    findings.into_iter().find(Diagnostic::is_error)
}

pub fn dvi(bytes: &[u8]) {
    let error = first_error(bytes, Format::Dvi);
    let Ok(file) = File::open(bytes) else {
        return assert!(error.is_some(), "lint passes a file that cannot be opened");
    };
    assert!(file.scale(300).is_some());
    let ops: Vec<_> = file.commands().flatten().map(|(.., op)| op).collect();
    let mut again = Vec::new();
    Op::Pre(file.preamble()).write(0, &mut again);
    ops.iter().for_each(|op| op.write((choice(bytes) % 5) as u8, &mut again));
    let reopened = File::open(&again).into_iter().flat_map(|file| file.commands().flatten());
    // Only a file's end says whether 255 is pTeX's `dir`, and this one is cut short at the first damage.
    if !again.ends_with(&[223]) && !ops.contains(&Op::Undefined(255)) {
        assert_eq!(reopened.map(|(.., op)| op).collect::<Vec<_>>(), ops);
    }
    assert!(ops.iter().all(|op| !op.to_string().contains(char::is_control)));

    let findings = fixtures::render(&file, choice(bytes), &mut AnyFont::default());
    if error.is_none() {
        let is_fault = |found: &&Diagnostic| found.is_error() && found.clause.starts_with("dvi.");
        assert_eq!(findings.iter().find(is_fault), None, "lint passes it");
    }
}

/// Parses a font, and holds it to `lint`.
fn parsed<T>(bytes: &[u8], format: Format, parse: fn(&[u8]) -> Result<T, Diagnostic>) -> Option<T> {
    let font = parse(bytes);
    assert_eq!(font.as_ref().err(), first_error(bytes, format).as_ref());
    font.ok()
}

fn assert_same<T: Debug + PartialEq, E>(
    font: &T,
    written: Result<Vec<u8>, E>,
    parse: fn(&[u8]) -> Result<T, Diagnostic>,
) {
    if let Ok(bytes) = written {
        assert_eq!(parse(&bytes).as_ref(), Ok(font));
    }
}

/// Sets a font's characters on one of the devices.
fn typeset(bytes: &[u8], codes: impl Iterator<Item = i32>, install: impl FnOnce(&mut FontFiles)) {
    let dvi = fixtures::document(
        codes.take(16).flat_map(|code| [Op::Set(code), Op::Right(Units(1 << 16))]),
    );
    let mut fonts = AnyFont::default();
    install(&mut fonts.subject);
    fixtures::render(&File::open(&dvi).expect("it is DVI"), choice(bytes), &mut fonts);
}

fn raster<E>(
    bytes: &[u8],
    format: Format,
    parse: fn(&[u8]) -> Result<RasterFont, Diagnostic>,
    write: impl Fn(&RasterFont) -> Result<Vec<u8>, E>,
) {
    if let Some(font) = parsed(bytes, format, parse).filter(is_practical).map(Arc::new) {
        assert_same(&*font, write(&font), parse);
        typeset(bytes, font.glyphs.keys().copied(), |files| files.raster = Some(font.clone()));
    }
}

pub fn pxl(bytes: &[u8]) {
    raster(bytes, Format::Pxl, font::pxl::parse, font::pxl::write);
}

pub fn pk(bytes: &[u8]) {
    raster(bytes, Format::Pk, font::pk::parse, |font| font::pk::write(font, &Default::default()));
}

pub fn gf(bytes: &[u8]) {
    raster(bytes, Format::Gf, font::gf::parse, |font| font::gf::write(font, &Default::default()));
}

pub fn tfm(bytes: &[u8]) {
    if let Some(font) = parsed(bytes, Format::Tfm, font::tfm::parse).map(Arc::new) {
        assert_same(&*font, font::tfm::write(&font), font::tfm::parse);
        typeset(bytes, font.characters.keys().map(|&code| code.into()), |files| {
            files.metrics = Some(font.clone())
        });
    }
}

pub fn vf(bytes: &[u8]) {
    if let Some(font) = parsed(bytes, Format::Vf, font::vf::parse).map(Arc::new) {
        // Bytes of a name that are not UTF-8 are lost in parsing, and their stand-ins are longer.
        let is_whole =
            font.fonts.iter().all(|local| !local.name.contains(char::REPLACEMENT_CHARACTER));
        let written = is_whole.then(|| font::vf::write(&font, &Default::default()));
        assert_same(&*font, written.ok_or(()), font::vf::parse);
        typeset(bytes, font.packets.keys().copied(), |files| files.packets = Some(font.clone()));
    }
}

pub fn aliases(bytes: &[u8]) {
    let lines = alias::parse(bytes);
    // A first line would lose a byte-order mark that its first word starts with.
    let mut again = "%".to_owned();
    let mut last = 0;
    for (number, line) in &lines {
        again += &"\n".repeat(number - std::mem::replace(&mut last, *number));
        again += &match line {
            Line::Alias { font, alias } => format!("{font} {alias}"),
            Line::Include(file) => format!("include {file}"),
            Line::Incomplete(word) => word.clone(),
            other => panic!("{other:?} cannot be written"),
        };
    }
    let moved_up = alias::parse(again.as_bytes()).into_iter().map(|(at, line)| (at - 1, line));
    assert_eq!(moved_up.collect::<Vec<_>>(), lines);
}

/// Each part between zero bytes is a special, or else a brace or a letter of the text around them.
pub fn specials(bytes: &[u8]) {
    fn op(part: &[u8]) -> Op<'_> {
        match *part {
            [b'{'] => Op::Push,
            [b'}'] => Op::Pop,
            [letter] => Op::Set(letter.into()),
            _ => Op::Special(part),
        }
    }
    let dvi = fixtures::document(bytes.split(|&byte| byte == 0).map(op));
    fixtures::render(&File::open(&dvi).expect("it is DVI"), choice(bytes), &mut AnyFont::default());
}
