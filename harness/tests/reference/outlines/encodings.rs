//! Encoding files, by section 6.3.1.5 of dvips's manual.

use dvitrip_driver::limits;
use dvitrip_driver::lint::Format;

use super::{linted, listed, mapped, problems, sound, swapped};

const MAP: &str = "own <swapped.enc <boxes.pfb";

#[test]
fn an_encoding_that_was_edited_by_hand_reads_as_a_clean_one() {
    let (dir, clean) = (mapped(MAP), swapped());
    let expected = sound(&dir, "own");
    for text in [
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', "\t% /comment ] (\n"),
        clean.replace("\n/", "/").replace("Ours", "Ours\n").replace("] def\n", "]"),
        format!("\u{feff}{clean}"),
    ] {
        dir.write("fonts/swapped.enc", &text);
        assert_eq!(sound(&dir, "own"), expected, "{text}");
    }
}

#[test]
fn a_fault_has_its_line_and_cause() {
    let clean = swapped();
    for (text, expected) in [
        (String::new(), "line 1: the end of the file stands where the encoding's name"),
        (
            clean.replace("/Swapped", "Swapped"),
            "line 2: `Swapped` stands where the encoding's name",
        ),
        (clean.replace('[', ""), "line 3: `/A` stands where `[` belongs"),
        (clean.replace("/B", "B"), "line 68: `B` stands where the name for code 65"),
        (clean.replace("/B", "(B"), "line 68: a string or procedure that is never closed stands"),
        (clean.replace("/B", "/B /C"), "line 258: `/A` stands where `]`, after 256 names, belongs"),
        (clean.replace("] def", ""), "line 258: the end of the file stands where `]`"),
        (" ".repeat(limits::ENCODING_BYTES + 1), "byte 1048576: an encoding file may hold 1 MiB"),
    ] {
        let dir = mapped(MAP);
        dir.write("fonts/swapped.enc", &text);
        let (files, findings) = (listed(&dir, "own"), linted(&text, Format::Encoding));
        assert!(findings[0].starts_with(&format!("Error {expected}")), "{findings:?}");
        assert_eq!(problems(&dir, &files), [findings[0].replacen(' ', " swapped.enc: ", 1)]);
        assert!(files.outlines.is_none());
    }
}

#[test]
fn a_short_encoding_warns_and_serves() {
    let dir = mapped(MAP);
    dir.write("fonts/swapped.enc", "/Short [/B /A]");
    let files = listed(&dir, "own");
    let cause = "the encoding has 2 names, not 256 [map.encoding-file]";
    assert_eq!(problems(&dir, &files), [format!("Warning swapped.enc: line 1: {cause}")]);
    assert_eq!(files.outlines.unwrap().glyphs[&1].name, "A");
}
