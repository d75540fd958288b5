//! Any bytes as a font map, an encoding or a Type 1 font.
//!
//! Each goes into a folder beside sound files of the other two kinds, where a search finds it. The
//! search must report no error that `lint` misses, and what it draws must be fit for a PK file.

use std::path::Path;

use dvitrip_corpus::type1::{Program, STANDARD_SUBROUTINES, eexec};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSearch, FontSource, OutlineUse, pk};
use dvitrip_driver::lint::Format;
use dvitrip_driver::{Cause, Diagnostic, FixWord};

use crate::parsers::{first_error, is_practical};

pub const MAP: &str = "a A \".2 SlantFont 2 ExtendFont E ReEncodeFont\" <e.enc <p.pfb\nb <<p.pfb\n";
/// An em of 10 pt has 14 pixels.
const RESOLUTION: f64 = 100.0;

/// A font that uses every command, with charstrings that are not encrypted.
pub fn program() -> Program {
    let flex =
        "1 callsubr ".to_owned() + &"9 1 rmoveto 2 callsubr ".repeat(7) + "50 0 0 0 callsubr";
    let curves =
        "9 9 9 9 vhcurveto 9 9 9 9 hvcurveto 1 2 3 4 5 6 rrcurveto 4 1 3 callothersubr pop";
    Program { encrypts: false, ..Program::new("P") }
        .subroutines(&STANDARD_SUBROUTINES)
        .subroutines(&["0 9 hstem 0 9 vstem return"])
        .glyph("A", &format!("0 500 hsbw 9 hmoveto {flex} 90 vlineto closepath endchar"))
        .glyph(
            "B",
            &format!("0 0 9 0 sbw 9 vmoveto {curves} callsubr 90000 300 div hlineto endchar"),
        )
        .glyph("C", "0 500 hsbw 0 9 9 65 66 seac")
}

/// What a search makes of the fonts `a` and `b`, when one of their files holds these bytes.
fn found(name: &str, bytes: &[u8]) -> [FontFiles; 2] {
    // Making a folder for each input would take most of the time.
    thread_local!(static FOLDER: tempfile::TempDir = tempfile::tempdir().expect("a folder"));
    let folder = FOLDER.with(|folder| folder.path().join(name));
    let write =
        |name: &str, bytes: &[u8]| std::fs::write(folder.join(name), bytes).expect("a file");
    if std::fs::create_dir(&folder).is_ok() {
        write("m.map", MAP.as_bytes());
        write("e.enc", format!("/E[/B/A/C{}]", "/.notdef".repeat(253)).as_bytes());
        write("p.pfb", &program().pfb());
    }
    write(name, bytes);
    let mut search = FontSearch::new([folder]);
    ["a", "b"].map(|font| {
        let mut request = FontRequest::new(font, 300, None);
        request.outlines = OutlineUse::Listed;
        search.find(&request)
    })
}

fn check(name: &str, bytes: &[u8], format: Format) -> [FontFiles; 2] {
    let (error, fonts) = (first_error(bytes, format), found(name, bytes));
    for files in &fonts {
        for problem in &files.problems {
            assert!(!problem.to_string().contains(char::is_control), "{problem:?}");
            assert!(problem.file.as_deref().is_some_and(Path::is_file), "{problem:?}");
        }
        // `lint` takes a faulty line that is indented for a comment, and draws each glyph once.
        let is_sure =
            |p: &Diagnostic| p.is_error() && p.cause != Cause::Limit && format != Format::Map;
        assert!(error.is_some() || !files.problems.iter().any(is_sure), "lint passes it");
    }
    fonts
}

fn paint(files: &FontFiles) {
    let Some(outlines) = &files.outlines else { return };
    match outlines.raster(None, FixWord::from_f64(10.0), RESOLUTION) {
        Ok(font) if is_practical(&font) => {
            let file = pk::write(&font, &pk::Style::default()).expect("PK holds it");
            assert_eq!(pk::parse(&file).map(|read| read.glyphs), Ok(font.glyphs));
        }
        Ok(_) => {}
        Err(error) => assert_eq!(error.cause, Cause::Limit),
    }
}

pub fn font_map(bytes: &[u8]) {
    for outlines in check("m.map", bytes, Format::Map).into_iter().filter_map(|font| font.outlines)
    {
        let [again, _] = found("m.map", format!("a {}", outlines.line).as_bytes());
        assert_eq!(again.outlines.map(|font| font.glyphs.clone()), Some(outlines.glyphs.clone()));
    }
}

pub fn encoding(bytes: &[u8]) {
    let [font, _] = check("e.enc", bytes, Format::Encoding);
    assert!(font.outlines.is_some() || !font.problems.is_empty(), "a font is lost in silence");
}

/// A change to encrypted bytes spoils all that follow. So what comes after `eexec` and a zero byte
/// is encrypted here.
pub fn type1(bytes: &[u8]) {
    let start = bytes.windows(6).position(|window| window == b"eexec\0");
    let file = start.map(|at| [&bytes[..at], b"eexec ", &eexec(&bytes[at + 6..])].concat());
    check("p.pfb", file.as_deref().unwrap_or(bytes), Format::Type1).iter().for_each(paint);
}
