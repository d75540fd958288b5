//! Type 1 programs, by Adobe's book.

use std::sync::Arc;

use dvitrip_corpus::type1::{Program, STANDARD_SUBROUTINES, charstring, eexec};
use dvitrip_driver::font::OutlineFont;
use dvitrip_driver::limits;
use dvitrip_driver::lint::Format;
use kurbo::{Affine, BezPath};

use super::{FLAT, TALL, bounds, boxes, linted, listed, mapped, problems, sound};

#[track_caller]
fn read(file: Vec<u8>) -> Arc<OutlineFont> {
    assert_eq!(linted(&file, Format::Type1), [""; 0]);
    let dir = mapped("own <boxes.pfb");
    dir.write("fonts/boxes.pfb", file);
    sound(&dir, "own")
}

/// A glyph's path in SVG's syntax, in thousandths of an em.
fn path(font: &OutlineFont, code: u8) -> String {
    let scaled = Affine::scale(1000.0) * &font.glyphs[&code.into()].path;
    let round = |word: &str| word.parse().map_or(word.to_owned(), |n: f64| format!("{}", n as f32));
    let spaced = BezPath::to_svg(&scaled).replace(',', " ");
    let spaced = ["M", "L", "C"].iter().fold(spaced, |text, c| text.replace(c, &format!("{c} ")));
    spaced.split(' ').map(round).collect::<Vec<_>>().join(" ")
}

/// The font as text and binary data, without segments, after a change to its text.
fn edited(program: &Program, from: &str, to: &str) -> Vec<u8> {
    let pattern = regex::bytes::Regex::new(&regex::escape(from)).unwrap();
    let private = pattern.replace_all(&program.private_text(), to.as_bytes()).into_owned();
    [program.clear_text().replace(from, to).into_bytes(), eexec(&private)].concat()
}

#[test]
fn each_form_of_the_file_gives_the_same_font() {
    let (program, expected) = (boxes(), read(boxes().pfb()));
    assert_eq!(path(&expected, b'A'), "M 100 0 L 300 0 L 300 700 L 100 700 Z");
    assert_eq!((expected.glyphs.len(), &expected.names[..]), (2, &["Boxes".to_owned()][..]));
    let segment = |kind, bytes: &[u8]| {
        [&[128, kind], &(bytes.len() as u32).to_le_bytes()[..], bytes].concat()
    };
    let pieces = eexec(&program.private_text()).chunks(50).flat_map(|b| segment(2, b)).collect();
    for file in [
        program.pfa(),
        String::from_utf8(program.pfa()).unwrap().replace('\n', "\r\n").into_bytes(),
        String::from_utf8(program.pfa()).unwrap().replace('\n', "\r").into_bytes(),
        [segment(1, program.clear_text().as_bytes()), pieces].concat(),
        Program { encrypts: false, ..boxes() }.pfb(),
        edited(&program, "RD", "-|"),
        edited(&program, "RD", "ReadIt"),
        edited(&program, "PS-AdobeFont-1.0", ""),
        edited(&program, "11 dict", "/Notice (eexec \\) (/FontName /Other)) def % eexec\n11 dict"),
        edited(&program, "[0.001 0 0 0.001 0 0]", "{1e-3 0 0 .001 0 0}"),
        edited(&program, "StandardEncoding", "256 array dup 8#101 /A put dup 66/B put readonly"),
        edited(&program, "StandardEncoding", &format!("[{}/A/B]", "/.notdef".repeat(65))),
    ] {
        assert_eq!(read(file).glyphs, expected.glyphs);
    }
}

#[test]
fn the_matrix_and_the_built_in_encoding_apply() {
    let encoding = Some(vec![(0, "A".into()), (173, "B".into()), (65, "absent".into())]);
    let font = read(Program { encoding, ..boxes() }.pfb());
    assert_eq!(Vec::from_iter(font.glyphs.keys().copied()), [0, 173]);
    for (matrix, expected) in [
        ([1.0 / 2048.0, 0.0, 0.0, 1.0 / 2048.0, 0.0, 0.0], [49, 0, 146, 342]),
        ([0.0015, 0.0, 0.001, 0.003, 0.01, -0.1], [160, -100, 1160, 2000]),
        ([0.0, 0.001, -0.001, 0.0, 0.0, 0.0], [-700, 100, 0, 300]),
    ] {
        assert_eq!(bounds(&read(Program { matrix, ..boxes() }.pfb()), b'A'), expected);
    }
}

/// A font that uses each way of the book to share or hint a path. `acute` has the flex of its
/// section 8.3, from (100, -10) to (300, -10), and `C` is `A` with that accent.
pub fn intricate() -> Program {
    let flex = "100 500 hsbw -10 vmoveto 1 callsubr 100 hmoveto 2 callsubr -70 0 rmoveto 2 callsubr \
                20 10 rmoveto 2 callsubr 50 hmoveto 2 callsubr 50 0 rmoveto 2 callsubr \
                20 -10 rmoveto 2 callsubr 30 0 rmoveto 2 callsubr 50 300 -10 0 callsubr \
                100 vlineto -200 hlineto closepath endchar";
    let hinted = "100 500 hsbw 0 20 hstem 0 hmoveto 200 hlineto 4 1 3 callothersubr pop callsubr \
                  dotsection 700 5 callsubr dotsection -200 6 callsubr";
    let divided = "100 40 500 0 sbw 0 hmoveto 401 2 div hlineto 700000 1000 div vlineto \
                   -100 -100 -100 -100 vhcurveto closepath endchar";
    let own = ["680 20 hstem return", "vlineto return", "hlineto closepath endchar"];
    let program = boxes().subroutines(&STANDARD_SUBROUTINES).subroutines(&own).glyph("acute", flex);
    program.glyph("C", "100 500 hsbw 100 30 800 65 194 seac").glyph("D", hinted).glyph("E", divided)
}

#[test]
fn flex_hints_subroutines_and_accents_are_drawn() {
    let font = read(intricate().pfb());
    let flex = "M 100 -10 C 130 -10 150 0 200 0 C 250 0 270 -10 300 -10 L 300 90 L 100 90 Z";
    assert_eq!(path(&font, 194), flex);
    // The accent's sidebearing point lies at (30, 800) from that of the base.
    let accent =
        "M 130 790 C 160 790 180 800 230 800 C 280 800 300 790 330 790 L 330 890 L 130 890 Z";
    assert_eq!(path(&font, b'C'), format!("{} {accent}", path(&font, b'A')));
    assert_eq!(path(&font, b'D'), path(&font, b'A'));
    assert_eq!(
        path(&font, b'E'),
        "M 100 40 L 300.5 40 L 300.5 740 C 300.5 640 200.5 540 100.5 540 Z"
    );
}

#[test]
fn a_multiple_master_font_is_drawn_by_its_weights() {
    let blended = TALL.replace("200 hlineto 700", "200 400 2 14 callothersubr pop hlineto 700");
    let program = Program::new("Blend").glyph("A", &blended);
    let font = read(edited(&program, "/PaintType", "/WeightVector [.75 .25] def /PaintType"));
    assert_eq!(bounds(&font, b'A'), [100, 0, 400, 700]);
}

#[test]
fn a_bad_charstring_is_named_and_spoils_its_own_glyph_alone() {
    let text = |text| charstring(&format!("0 500 hsbw {text}"));
    let far = "0 hmoveto 30000 hlineto 30000 hlineto endchar";
    for (bytes, cause) in [
        ([text(""), vec![12, 26, 14]].concat(), "has the undefined command 12 26"),
        (text("1 rlineto endchar"), "has `rlineto` with the wrong number of operands: 1 for 2"),
        (text("1 div endchar"), "has `div` with the wrong number of operands: 1 for 2"),
        (text("40000 hmoveto endchar"), "has the number 40000, which only `div` may take"),
        (text("0 hmoveto"), "ends without `endchar`, `seac` or `return`"),
        ([text(""), vec![255, 0]].concat(), "ends without `endchar`, `seac` or `return`"),
        (charstring("endchar"), "has neither `hsbw` nor `sbw`"),
        (text("9 callsubr endchar"), "calls subroutine 9, which the font lacks"),
        (text("1 callsubr endchar"), "calls subroutine 1, which ends without"),
        (text("0 callsubr endchar"), "nests subroutines more than 10 deep, or `seac` in `seac`"),
        (text("0 0 0 65 66 seac"), "nests subroutines more than 10 deep, or `seac` in `seac`"),
        (text("0 0 0 66 300 seac"), "is made of standard code 300, which the font lacks"),
        (text("1 2 div callsubr endchar"), "gives a command operands that it cannot take"),
        (text(far), "reaches more than 32,767 units from its origin"),
    ] {
        let mut program =
            Program::new("Bad").subroutines(&["0 callsubr return", "1"]).glyph("B", FLAT);
        program.glyphs.push(("A".into(), bytes));
        let within = program.private_text().windows(3).position(|w| w == b"/A ").unwrap();
        // Two headers of segments, and the padding, come before it.
        let at = 6 + program.clear_text().len() + 6 + 4 + within;
        let dir = mapped("own <boxes.pfb");
        dir.write("fonts/boxes.pfb", program.pfb());
        let (files, findings) = (listed(&dir, "own"), linted(program.pfb(), Format::Type1));
        let expected = format!("Error byte {at}: glyph `A` {cause}");
        assert!(findings.len() == 1 && findings[0].starts_with(&expected), "{findings:?}");
        assert_eq!(problems(&dir, &files), [findings[0].replacen(' ', " boxes.pfb: ", 1)]);
        assert_eq!(Vec::from_iter(files.outlines.unwrap().glyphs.keys().copied()), [66]);
    }
}

#[test]
fn a_broken_file_has_its_place_and_cause() {
    let (program, pfb) = (boxes(), boxes().pfb());
    let second = 6 + program.clear_text().len();
    let with_byte = |at: usize, byte| [&pfb[..at], &[byte], &pfb[at + 1..]].concat();
    let place = |key| program.clear_text().find(key).unwrap();
    for (file, at, cause) in [
        (Vec::new(), Some(0), "it does not start with `%!`"),
        (pfb[..second + 3].to_vec(), Some(second), "the file ends inside the header of a segment"),
        (pfb[..second + 9].to_vec(), Some(second), "bytes, but the file ends after 3"),
        (with_byte(second, 7), Some(second), "a segment starts with 7, not 128"),
        (with_byte(second + 1, 9), Some(second), "a segment is of kind 9, not 1 to 3"),
        (pfb[..second].to_vec(), Some(second - 1), "nothing is encrypted after `eexec`"),
        (program.pfa()[..second + 99].to_vec(), None, "it is cut short or damaged"),
        (program.clear_text().replace("eexec", "").into(), None, "ends without `eexec`"),
        (
            program.clear_text().replace("11 dict", "(").into(),
            Some(place("11 dict")),
            "never closed",
        ),
        (edited(&program, "0.001 0 0]", "]"), Some(place("/FontMatrix")), "needs six numbers"),
        (edited(&program, "0.001", "0"), Some(place("/FontMatrix")), "leaves the glyphs no area"),
        (edited(&program, "0.001", "1e99"), Some(place("/FontMatrix")), "1000 [dvi.limits]"),
        (edited(&program, "/Encoding", "/Other"), None, "no `/Encoding` comes before `eexec`"),
        (edited(&program, "StandardEncoding", "9 array dup 256 /A put"), None, "has no code 256"),
        (edited(&program, "/B ", "/B 9999999999"), None, "glyph `B` has 9999999999"),
        (Program::new("Empty").pfb(), None, "the font has no charstrings"),
        (vec![b'%'; limits::TYPE1_BYTES + 1], None, "may hold 16 MiB [dvi.limits]"),
    ] {
        let findings = linted(file, Format::Type1);
        let start = at.map_or("Error byte ".to_owned(), |at| format!("Error byte {at}:"));
        let is_right = |finding: &String| finding.starts_with(&start) && finding.contains(cause);
        assert!(findings.len() == 1 && is_right(&findings[0]), "{cause}: {findings:?}");
    }
}

#[test]
fn what_the_reference_does_not_draw_is_a_note() {
    for (from, to, words) in [
        ("/FontType 1", "/FontType 3", "does not draw fonts of Type 3"),
        ("/PaintType 0", "/PaintType 2", "are to be stroked, but are filled"),
    ] {
        let findings = linted(edited(&boxes(), from, to), Format::Type1);
        assert!(findings.len() == 1 && findings[0].starts_with("Note"), "{findings:?}");
        assert!(findings[0].contains(words), "{findings:?}");
    }
}

#[test]
fn subroutines_that_multiply_their_calls_meet_a_limit() {
    // Each glyph runs 8 to the power of `levels` calls. Six levels are just within one glyph's limit.
    for (levels, most_faults) in [(6, 1), (9, 10)] {
        let call = |level| format!("{} callsubr ", level + 1).repeat(8) + "return";
        let calls: Vec<_> = (0..levels).map(call).chain(["return".into()]).collect();
        let program = Program::new("Slow").subroutines(&Vec::from_iter(calls.iter().map(|c| &**c)));
        let glyph = |font: Program, n| font.glyph(&format!("g{n}"), "0 0 hsbw 0 callsubr endchar");
        let findings = linted((0..20_000).fold(program, glyph).pfb(), Format::Type1);
        assert!((1..=most_faults).contains(&findings.len()), "{findings:?}");
        assert!(findings.iter().all(|finding| finding.ends_with("[dvi.limits]")), "{findings:?}");
    }
}

#[test]
fn extreme_operands_give_an_outline_or_a_fault() {
    let numbers = [i32::MIN, -32_000, -1, 0, 1, 3, 22, 23, 27, 32_000, i32::MAX];
    let commands = ["div", "div 1 0 div div", "callothersubr", "2 23 callothersubr", "callsubr"];
    let mut program = Program::new("Extreme").subroutines(&STANDARD_SUBROUTINES);
    for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
        for command in commands {
            let text = format!("0 0 hsbw 0 hmoveto {a} {b} {command} hlineto endchar");
            let name = format!("g{}", program.glyphs.len());
            program = program.glyph(&name, &text);
        }
    }
    let findings = linted(program.pfb(), Format::Type1);
    assert!((1..program.glyphs.len()).contains(&findings.len()));
    assert!(findings.iter().all(|finding| finding.ends_with("[type1.charstring]")), "{findings:?}");
}
