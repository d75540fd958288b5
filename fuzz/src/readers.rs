//! Any bytes as a driver's output, a baseline or a driver file.

use std::path::Path;

use dvitrip::expect::Expected;
use dvitrip::format::Format;
use dvitrip::model::{GlyphFinder, Sheet};
use dvitrip::read::{self, Reading};
use dvitrip::report::baseline::Baseline;
use dvitrip::subject::{Driver, Framing};
use dvitrip::tolerance::Tolerances;
use dvitrip_corpus::{Input, Sample};
use dvitrip_driver::Diagnostic;

use crate::fixtures::AnyFont;

/// Reads and paints the first pages, and returns the findings. Each must be fit to show.
fn paint(format: Format, bytes: &[u8], dpi: u32) -> Vec<Diagnostic> {
    let (mut for_widths, mut for_glyphs, mut pages) = (AnyFont::default(), AnyFont::default(), 0);
    let (mut reading, mut glyphs) =
        (Reading::new(dpi, &mut for_widths), GlyphFinder::new(&mut for_glyphs, dpi));
    let result = format.read(bytes, &mut reading, &mut |page| {
        if page.picture.is_none() {
            Sheet::letter(dpi).paint(&page, &mut glyphs);
        }
        pages += 1;
        pages < 4
    });
    reading.findings.extend(result.err());
    for finding in &reading.findings {
        assert!(!finding.to_string().contains(char::is_control), "{finding:?}");
    }
    reading.findings
}

pub fn pcl(bytes: &[u8]) {
    assert!(matches!(read::pcl::resolution(bytes), 300 | 600));
    assert!(
        read::pcl::listing(bytes)
            .bytes()
            .all(|byte| byte == b'\n' || byte.is_ascii() && !byte.is_ascii_control())
    );
    for finding in paint(Format::Pcl, bytes, 75) {
        assert!(finding.offset.is_some_and(|offset| offset <= bytes.len()), "{finding}");
    }
}

/// After zero bytes may come a `DESC` file and a font's description, as for a postprocessor.
pub fn troff(bytes: &[u8]) {
    if let [document, device, font] = bytes.splitn(3, |&byte| byte == 0).collect::<Vec<_>>()[..] {
        let files = [("devps/DESC", device), ("devps/TRIP0", font)];
        let descriptions = files.map(|(name, text)| (name.to_owned(), text.to_vec())).to_vec();
        let (input, bytes) = (Input::Troff, document.to_vec());
        let sample = Sample { input, bytes, dpi: 20, descriptions, ..Sample::default() };
        let _ = Expected::new(&sample, &mut AnyFont::default(), &Tolerances::default());
    }
    for finding in paint(Format::Troff, bytes, 20) {
        assert!(finding.message.starts_with("line "), "{finding}");
    }
}

/// What converts to one form must convert to the other and back without loss.
pub fn meta(bytes: &[u8]) {
    for finding in paint(Format::Meta, bytes, 20) {
        assert!(finding.offset.is_some() || finding.message.starts_with("line "), "{finding}");
    }
    if let Ok(binary) = read::meta::convert(bytes, false, None) {
        let text = read::meta::convert(&binary, true, None).expect("our binary form parses");
        assert_eq!(read::meta::convert(&text, false, None), Ok(binary));
    }
}

/// Bytes that are no whole file are the objects of one, so that few inputs end at its frame.
pub fn pdf(bytes: &[u8]) {
    const END: &[u8] = b"\ntrailer << /Root 1 0 R >>\nstartxref\n9\n%%EOF\n";
    let framed = (!bytes.starts_with(b"%PDF")).then(|| [b"%PDF-1.4\n", bytes, END].concat());
    paint(Format::Pdf, framed.as_deref().unwrap_or(bytes), 20);
}

pub fn svg(bytes: &[u8]) {
    paint(Format::Svg, bytes, 20);
}

/// The trace, PNG and the PBM family.
pub fn trace_image(bytes: &[u8]) {
    read::image::header(bytes);
    match Format::of(Path::new("unnamed"), bytes) {
        Some(format @ (Format::Trace | Format::Png | Format::Pbm)) => _ = paint(format, bytes, 20),
        Some(Format::Ps) => {
            let is_on_page = |own: Framing| {
                own.frame.x0 >= 0.0 && own.frame.y0 >= 0.0 && own.frame.area() >= 0.0
            };
            assert!(Framing::of(bytes).is_none_or(is_on_page));
        }
        _ => _ = paint(Format::Dvitype, bytes, 20),
    }
}

/// What is written must be read back, and then be written the same.
pub fn baseline(bytes: &[u8]) {
    let parse = |text: &str| Baseline::from_text(Path::new("baseline"), text);
    if let Ok(first) = parse(&String::from_utf8_lossy(bytes)) {
        let second = parse(&first.to_text()).expect("our own text parses").to_text();
        assert_eq!(parse(&second).expect("our own text parses").to_text(), second);
    }
}

/// A refusal names the file, and what is accepted has a program to run.
pub fn driver_file(bytes: &[u8]) {
    match Driver::parse(&String::from_utf8_lossy(bytes), "driver.toml", None) {
        Ok(driver) => assert!(driver.run.first().is_some_and(|program| !program.is_empty())),
        Err(refusal) => assert!(refusal.to_string().starts_with("driver.toml: "), "{refusal}"),
    }
}
