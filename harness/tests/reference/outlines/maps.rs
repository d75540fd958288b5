//! The syntax of font maps, by the manuals of dvips and pdfTeX and the notes in `cid-x.map`.

use dvitrip_driver::limits;
use dvitrip_driver::lint::Format;

use super::{bounds, linted, listed, mapped, problems, sound};

const SHAPED: &str =
    r#"Boxes "-0.2 SlantFont 1.5 ExtendFont Swapped ReEncodeFont" <swapped.enc <boxes.pfb"#;

#[test]
fn each_spelling_of_a_line_gives_the_same_font() {
    let plain = [
        "own Boxes <boxes.pfb",
        "own Boxes <<boxes.pfb",
        "own Boxes < boxes.pfb",
        "own Boxes << boxes.pfb",
        "own <boxes.pfb",
        "own Boxes 4 <boxes.pfb",
        "own 4 <boxes.pfb",
        "own Boxes \"\" <boxes",
        "own default boxes",
        "own none boxes.pfb -r",
        "own none !boxes -v 80 -u text -m <00>",
    ];
    for map in plain {
        let font = sound(&mapped(map), "own");
        assert_eq!((&*font.line, bounds(&font, b'A')), ("Boxes <boxes.pfb", [100, 0, 300, 700]));
    }
    let shaped = [
        r#"own Boxes " -.2 SlantFont 1.5 ExtendFont Swapped ReEncodeFont " <swapped.enc <boxes.pfb"#,
        r#"own Boxes <boxes.pfb "1.5 ExtendFont" <[swapped.enc "-2e-1 SlantFont""#,
        r#"own Boxes "-.1 SlantFont 3 ExtendFont -.1 SlantFont .5 ExtendFont" <[ swapped <boxes.pfb"#,
        r#"own 32 "-.2SlantFont +1.5ExtendFont"<swapped.enc<boxes.pfb"#,
        r#"own Boxes swapped.enc "-.2 SlantFont 1.5 ExtendFont" <boxes.pfb"#,
        "own swapped boxes -s -.2 -e 1.5",
        "own swapped.enc boxes.pfb -e1.5 -r -s-0.2",
        &format!("own {SHAPED}"),
    ];
    for map in shaped {
        let font = sound(&mapped(map), "own");
        assert_eq!((&*font.line, font.slant, font.extension), (SHAPED, -0.2, 1.5), "{map}");
        // The top of the box moves left by 0.2 of its height, whatever the extension.
        assert_eq!(bounds(&font, 0), [150 - 140, 0, 450, 700], "{map}");
        assert_eq!(Vec::from_iter(font.glyphs.keys().copied()), [0, 65, 255]);
        assert_eq!((&*font.glyphs[&65].name, (font.glyphs[&65].width * 1e3).round()), ("B", 900.0));
    }
    let font = sound(&mapped(r#"own "-45 ObliqueSlant SlantFont" <boxes.pfb"#), "own");
    assert_eq!(bounds(&font, b'A'), [100, 0, 1000, 700]);
}

#[test]
fn a_short_line_is_in_the_syntax_of_its_file() {
    let dir = mapped("boxes swapped\nother default boxes\n");
    assert_eq!(sound(&dir, "boxes").glyphs[&65].name, "B");
    let dir = mapped("own Boxes\nother Boxes <boxes.pfb\n");
    assert_eq!(sound(&dir, "own").glyphs[&65].name, "A");
}

#[test]
fn a_map_that_was_edited_by_hand_reads_as_a_clean_one() {
    let clean = format!("own {SHAPED}");
    let wide = |text: String| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let maps: [Vec<u8>; 9] = [
        clean.replace(' ', " \t ").into(),
        format!("% a\r\nother <b.pfb\r\n{clean}\r\n").into(),
        format!("% a\r{clean}\rother <b.pfb\r").into(),
        format!("%own <a.pfb\n*own <a.pfb\n;own <a.pfb\n#own <a.pfb\n\n \n{clean}\x1a").into(),
        format!("\u{feff}{clean}").into(),
        format!("\t {clean}  % a \"comment\" <other.pfb\n").into(),
        clean.replace(' ', "\u{a0}").into(),
        [b"% Zo\xeb\n", clean.as_bytes()].concat(),
        wide(format!("\u{feff}{clean}\r\n")),
    ];
    for map in maps {
        assert_eq!(sound(&mapped(&map), "own").line, SHAPED, "{}", map.escape_ascii());
        assert!(linted(&map, Format::Map).iter().all(|finding| !finding.starts_with("Error")));
    }
}

#[test]
fn a_broken_line_spoils_its_own_font_alone() {
    let faults = [
        (r#"Boxes ".2 SlantFont <boxes.pfb"#, "a quotation mark is never closed"),
        ("Boxes <", "`<` is not followed by a file's name"),
        ("Boxes Bold <boxes.pfb", "`Bold` is one name too many; a file's name follows `<`"),
        (r#""0,2 SlantFont" <boxes.pfb"#, "`SlantFont` needs a number, which `0,2` is not"),
        (r#""nan SlantFont" <boxes.pfb"#, "`SlantFont` needs a number, which `nan` is not"),
        (r#""ExtendFont" <boxes.pfb"#, "`ExtendFont` needs a number"),
        (r#""ReEncodeFont" <boxes.pfb"#, "`ReEncodeFont` needs a value"),
        (r#""0 ExtendFont" <boxes.pfb"#, "an extension of 0 leaves the glyphs no width"),
        ("default boxes -x", "`-x` is no option of dvipdfmx"),
        ("default boxes -s", "`-s` needs a number"),
        ("default boxes -u", "`-u` needs a value"),
    ];
    for (rest, cause) in faults {
        let map = format!("% Ours\r\nown {rest}\r\nother <boxes.pfb\r\n");
        let dir = mapped(&map);
        // A later map does not stand in for the line.
        dir.write("fonts/second.map", "own <boxes.pfb");
        let files = listed(&dir, "own");
        assert_eq!(
            problems(&dir, &files),
            [format!("Error own.map: line 2: {cause} [map.syntax]")]
        );
        assert!(files.outlines.is_none() && sound(&dir, "other").glyphs.len() == 2);
        assert_eq!(linted(map, Format::Map), [format!("Error line 2: {cause} [map.syntax]")]);
    }
}

#[test]
fn a_line_for_another_kind_of_font_is_valid_and_warns_when_it_is_used() {
    for (map, font, kind) in [
        ("own Verdana <swapped.enc <verdana.ttf", "own", "a TrueType font"),
        ("own <<Minion.OTF", "own", "an OpenType font"),
        ("own default :1:mincho", "own", "a TrueType font"),
        (
            "own UniJIS-UCS2-H !Ryumin-Light/AJ16,Bold -w 0",
            "own",
            "a font with a CMap but no JFM or OFM file",
        ),
        ("own V GothicBBB-Medium", "own", "a font with a CMap but no JFM or OFM file"),
        ("own@Unicode@ unicode cyberbit", "own4e", "a font that is split into subfonts"),
        ("own@Big5@x <bsmi.ttf PidEid=3,1", "own01x", "a font that is split into subfonts"),
    ] {
        let dir = mapped(map);
        let cause = format!("font `{font}` is {kind}, which the reference does not draw");
        let expected = format!("Warning own.map: line 1: {cause} [map.lookup]");
        assert_eq!(problems(&dir, &listed(&dir, font)), [expected]);
        assert_eq!(listed(&dir, "owner").problems, []);
        // Whether a CMap serves depends on the font's metrics, which the map alone does not show.
        let notes = linted(map, Format::Map);
        assert_eq!(notes.len(), usize::from(!kind.contains("CMap")), "{map}");
        assert!(notes.iter().all(|note| note.starts_with("Note line 1")));
    }
}

#[test]
fn what_a_line_asks_for_in_vain_is_named() {
    for (rest, what) in [
        ("default boxes -b .1", "the boldness 0.1"),
        (r#""/PaintType 2 store" <boxes.pfb"#, "the PostScript code `/PaintType 2 store`"),
        ("<fix.pro <boxes.pfb", "the header `fix.pro`"),
        (r#""Latin ReEncodeFont" <boxes.pfb"#, "the encoding `Latin`, whose file is not named,"),
    ] {
        let dir = mapped(format!("own {rest}"));
        let files = listed(&dir, "own");
        let expected = format!("Warning own.map: line 1: {what} is passed over [map.syntax]");
        assert_eq!(problems(&dir, &files), [expected]);
        assert_eq!(bounds(&files.outlines.unwrap(), b'A'), [100, 0, 300, 700]);
    }
}

#[test]
fn lint_warns_of_what_some_driver_would_misread() {
    let map = "a <a.pfb\n b <b.pfb\nc <c.pfb % ours\na <other.pfb\na <a.pfb\nd D \"1 SlantFont\n\
               e E 4 e.pfb\n  these are some words\n<f.pfb";
    let expected = [
        "Warning line 2: dvips ignores a line that is indented [map.syntax]",
        "Warning line 3: dvips and pdfTeX take a comment after a font for more names [map.syntax]",
        "Warning line 4: font `a` is mapped otherwise by line 1, which holds [map.duplicate]",
        "Warning line 6: a quotation mark is never closed, so pdfTeX drops the line [map.syntax]",
        "Warning line 7: `e.pfb` does not follow `<`, so it is not used [map.syntax]",
        "Warning line 8: `words` is no option of dvipdfmx [map.syntax]",
        "Error line 9: the line does not start with a font's name [map.syntax]",
    ];
    assert_eq!(linted(map, Format::Map), expected);
}

#[test]
fn the_command_knows_each_file_by_its_name() {
    let dir = mapped("own Boxes <\n");
    dir.write("texfonts.map", "cmr10 roman and more words\ncmr10 serif\nlone\n");
    dir.write("digits.map", "LHSName \"Digits\"\npass(Unicode)\nU+0030 <> U+0660 ;\n");
    dir.write("unnamed", dir.read("fonts/boxes.pfb"));
    let ran = dir.run("dvitrip lint texfonts.map digits.map unnamed fonts/swapped.enc").ok();
    ran.is(0, &["line 3: `lone` needs", "TECkit", "unnamed: valid\n", "swapped.enc: valid\n"]);
    dir.run("dvitrip lint fonts/own.map").is(1, &["error: fonts/own.map: line 1: `<` is not"]);
}

#[test]
fn a_map_has_limits() {
    let dir = mapped(" ".repeat(limits::MAP_BYTES) + "own <boxes.pfb");
    let expected = "Error own.map: byte 33554432: a font map may hold 32 MiB [dvi.limits]";
    assert_eq!(problems(&dir, &listed(&dir, "own")), [expected]);
    let expected = "Error line 1: a slant or an extension may be up to 1000 [dvi.limits]";
    assert_eq!(linted("own default boxes -e 1e300", Format::Map), [expected]);
}
