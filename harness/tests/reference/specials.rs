//! What specials do across pages, files and devices, and when they are malformed.

use dvitrip::format::Format;
use dvitrip::model::{BLACK, Raster, WHITE};
use dvitrip_driver::dvi::Op;
use dvitrip_driver::{Units, limits};

use crate::support::{Folder, INCH, document, inks, pages, special};

const GLYPH: Op<'static> = Op::Put(65);

fn with_specials(texts: &[&str]) -> Folder {
    Folder::with(&document(&[&texts
        .iter()
        .map(|text| special(text))
        .chain([GLYPH])
        .collect::<Vec<_>>()]))
}

fn image(dir: &Folder, flags: &str) -> Raster {
    pages(Format::Png, &dir.render(&format!("--to png {flags}")).ok().out).remove(0)
}

fn colors(dir: &Folder, flags: &str) -> Vec<String> {
    let glyphs = dir.render(&format!("--to trace {flags}")).ok().marks("glyph");
    glyphs.iter().map(|glyph| glyph["color"].as_str().unwrap_or("black").to_owned()).collect()
}

#[test]
fn the_colour_stack_carries_past_skipped_and_reversed_pages() {
    let dir = Folder::with(&document(&[
        &[GLYPH, special("color push rgb 1 0 0")],
        &[GLYPH, special("color push  Blue")],
        &[GLYPH, special("color pop"), special("color push Unheard"), special("color pop")],
        &[GLYPH, special("color pop"), GLYPH],
    ]));
    assert_eq!(colors(&dir, ""), ["black", "#ff0000", "#0000ff", "#ff0000", "black"]);
    assert_eq!(colors(&dir, "--pages 4"), ["#ff0000", "black"]);
    assert_eq!(colors(&dir, "--reverse --pages 2-"), ["#ff0000", "black", "#0000ff", "#ff0000"]);
    assert_eq!(colors(&dir, "--pages 2 --copies 2"), ["#ff0000"; 2]);
}

/// dvips prints both squares red.
#[test]
fn the_colour_stack_goes_as_deep_as_documents_do() {
    for input in ["colour-stack.dvi", "latex-color.dvi"] {
        let ran = Folder::with_input(input).render("--to trace --no-special-warnings").ok();
        assert_eq!((&ran.marks("rule")[0]["color"], &*ran.err), (&"#ff0000".into(), ""), "{input}");
    }
}

#[test]
fn the_deepest_colour_stack_unwinds_and_a_deeper_one_is_always_named() {
    let levels = |text, count| vec![special(text); count];
    let most = limits::COLOR_DEPTH;
    let down = [levels("color push Red", 1), levels("color push Blue", most - 1), vec![GLYPH]];
    let up = [levels("color push Green", 1), levels("color pop", most - 1), vec![GLYPH]];
    let ran = Folder::with(&document(&[&down.concat(), &up.concat()]))
        .render("--to trace --reverse --no-special-warnings")
        .ends(0, "1000000 colours have been pushed [dvi.limits]");
    let colors = ran.marks("glyph").into_iter().map(|glyph| glyph["color"].clone());
    assert_eq!(colors.collect::<Vec<_>>(), ["#ff0000", "#0000ff"]);
}

#[test]
fn a_background_outlasts_a_page_that_is_left_out() {
    assert_eq!(image(&Folder::with_input("bg-skip.dvi"), "--pages 2").color(5, 5), [255, 255, 128]);
}

/// dvips prints these pages yellow, white and white.
#[test]
fn nopagecolor_takes_the_background_away() {
    let none = "background \"newpath clip";
    // dvipdfmx and dvisvgm do not know it, so `check` must not ask it of a driver that claims colour.
    assert_eq!(dvitrip_driver::special_set(none.as_bytes()), None);
    let dir = Folder::with(&document(&[
        &[special("background rgb 1 1 0"), GLYPH],
        &[special(none), GLYPH],
        &[GLYPH],
    ]));
    let grounds = [1, 2, 3].map(|page| image(&dir, &format!("--pages {page}")).color(5, 5));
    assert_eq!(grounds, [[255, 255, 0], WHITE, WHITE]);
}

#[test]
fn a_png_is_in_colour_only_where_its_page_is() {
    let dir = Folder::with(&document(&[
        &[special("color push Black"), GLYPH],
        &[GLYPH, special("background rgb 1 1 0")],
        &[GLYPH],
    ]));
    assert!(image(&dir, "--pages 1").rgb.is_none());
    assert_eq!(image(&dir, "--pages 2").color(5, 5), [255, 255, 0]);
    assert_eq!(image(&dir, "--pages 3").color(5, 5), [255, 255, 0]);
}

#[test]
fn a_malformed_special_warns_once_with_its_page_and_word() {
    for (text, word) in [
        ("ps: 0 0 moveto", "ps:"),
        ("pn nan", "`nan`"),
        ("pa 1 inf", "`inf`"),
        ("ar 0 0 1e300 1 0 7", "`1e300`"),
        ("sh 2", "`2`"),
        ("color push Mauve", "`Mauve`"),
        ("background rgb 1 x 0", "`x`"),
        ("line 1in sideways", "`sideways`"),
        ("line 1in /0,0", "`/0,0`"),
        ("circle 99999in", "`99999in`"),
        ("linecap pointed line 1in \"0", "`pointed`"),
        ("include TEK: plot", "`TEK:`"),
        ("papersize=wide", "`wide`"),
    ] {
        let bad = [special(text), special(text), GLYPH];
        let dir = Folder::with(&document(&[&[GLYPH], &bad, &bad]));
        let ran = dir.render("--to trace").ends(0, word).ends(0, "page 2");
        assert_eq!((ran.err.lines().count(), ran.marks("glyph").len()), (1, 3), "{text}");
        assert_eq!(dir.render("--to trace --no-special-warnings").ok().err, "");
    }
}

#[test]
fn dashes_of_no_length_are_solid_and_endless_ones_are_refused() {
    let line = |last| image(&with_specials(&["pa 0 0", "pa 900 300", last]), "").ink;
    assert!(["da 0", "dt 0", "da 0.0000001"].into_iter().all(|last| line(last) == line("fp")));
    let zigzag = ["pa -999999 0", "pa 999999 9"].repeat(500);
    with_specials(&[&zigzag[..], &["dt 0.004"]].concat())
        .render("--to pbm")
        .ends(0, "[dvi.limits]");
}

/// A `BITMAP:` file of 32 by 2 pixels at 100 dpi, whose left half is black.
const BITMAP: [u8; 20] = [0, 0, 0, 32, 0, 0, 0, 2, 0, 0, 0, 100, 255, 255, 0, 0, 255, 255, 0, 0];

#[test]
fn include_reads_only_below_the_permitted_folders() {
    // The special names files by their whole paths, and a space would end one.
    let dir = Folder::named("include");
    dir.write("secret/logo.BITMAP", BITMAP);
    dir.write("paper/art/logo.BITMAP", BITMAP);
    dir.link(&dir.path("secret"), "paper/link");
    let drawn = |name: &str, flags: &str| {
        dir.write("paper/doc.dvi", document(&[&[special(&format!("include BITMAP: {name}"))]]));
        let ran =
            dir.run(&format!("dvitrip render paper/doc.dvi --no-tex --to pbm -o - {flags}")).ok();
        let pixels = inks(Format::Pbm, &ran.out)[0].count();
        assert_eq!(pixels, if ran.err.contains("[hosek.include]") { 0 } else { 48 * 6 });
        pixels > 0
    };
    assert!(drawn("art/logo", "") && drawn("<art>logo.BITMAP", ""));
    for outside in ["../secret/logo", "link/logo", dir.path("secret/logo").to_str().unwrap()] {
        assert!(!drawn(outside, "") && drawn(outside, "--include secret"), "{outside}");
    }
}

#[test]
fn newsheet_adds_a_blank_side_only_before_a_back() {
    let (plain, fresh) = (&[GLYPH][..], &[GLYPH, special("newsheet")][..]);
    let dir = Folder::with(&document(&[plain, fresh, plain, fresh]));
    let inked = |flags: &str| {
        let sides = inks(Format::Pcl, &dir.render(&format!("--to pcl {flags}")).ok().out);
        sides.iter().map(|side| u8::from(side.count() > 0)).collect::<Vec<_>>()
    };
    assert_eq!(inked(""), [1, 1, 1, 1]);
    assert_eq!(inked("--duplex"), [1, 0, 1, 1, 1]);
    assert_eq!(inked("--duplex --reverse"), [0, 1, 1, 1, 0, 1]);
}

#[test]
fn a_sheet_keeps_its_front_and_back_when_it_is_reversed_or_copied() {
    // `newsheet` is on the second of four pages, and on the last of three. A blank side is 0.
    for (input, flags, expected) in [
        ("dup.dvi", "", &[1, 0, 2, 3, 4][..]),
        ("dup.dvi", "--reverse", &[0, 4, 3, 2, 0, 1]),
        ("dup.dvi", "--reverse --pages 2-3", &[3, 2]),
        ("dup3.dvi", "--copies 2", &[1, 2, 1, 2, 3, 0, 3, 0]),
        ("dup3.dvi", "--copies 2 --reverse", &[0, 3, 0, 3, 2, 1, 2, 1]),
        ("dup3.dvi", "--copies 2 --pages 2-", &[2, 0, 2, 0, 3, 0, 3, 0]),
    ] {
        let sides = Folder::with_input(input).render(&format!("--to trace --duplex {flags}")).ok();
        let numbers = sides.marks("page").into_iter().map(|page| page["counts"][0].clone());
        assert_eq!(numbers.collect::<Vec<_>>(), expected, "{input} {flags}");
    }
}

#[test]
fn a_rule_at_the_edge_of_the_sheet_lies_there_on_a_back_too() {
    let rule = [Op::Right(Units(-INCH)), Op::PutRule { height: Units(99), width: Units(INCH) }];
    let dir = Folder::with(&document(&[&rule, &rule, &rule]));
    let expected = inks(Format::Pbm, &dir.render("--to pbm").ok().out);
    assert!(inks(Format::Pcl, &dir.render("--to pcl --duplex").ok().out) == expected);
}

#[test]
fn a_flag_turns_each_page_that_does_not_turn_itself() {
    let dot = Op::PutRule { height: Units(1), width: Units(1) };
    // The page with `portrait` is the last to hold any such special.
    let dir = Folder::with(&document(&[
        &[dot],
        &[dot, special("rotate \"180")],
        &[dot, special("portrait")],
        &[dot],
    ]));
    for format in [Format::Pbm, Format::Pcl] {
        for (degrees, turned) in [(90, [300, 2999]), (-90, [2249, 300]), (260, [2249, 300])] {
            let ran = dir.render(&format!("--to {} --rotate {degrees}", format.extensions[0]));
            let sheets = inks(format, &ran.ok().out);
            let dots: Vec<_> =
                sheets.iter().flat_map(|sheet| sheet.pixels(0)).map(|at| [at.x, at.y]).collect();
            assert_eq!(dots, [turned, [2249, 2999], [300, 300], turned]);
        }
    }
    dir.render("--to troff --rotate 90 --no-special-warnings").ends(0, "cannot rotate");
}

#[test]
fn rotate_rounds_to_a_quarter_turn_and_ends_with_its_page() {
    let dot = Op::PutRule { height: Units(1), width: Units(1) };
    let turns = ["rotate \"170", "rotate \"45", "landscape; rotate \"-46", "landscape; portrait"];
    let [a, b, c, d] = turns.map(|text| [dot, special(text)]);
    let dir = Folder::with(&document(&[&a, &b, &c, &d, &a, &[dot]]));
    for format in [Format::Pbm, Format::Pcl] {
        let sheets = inks(format, &dir.render(&format!("--to {}", format.extensions[0])).ok().out);
        let dots: Vec<_> =
            sheets.iter().flat_map(|sheet| sheet.pixels(0)).map(|at| [at.x, at.y]).collect();
        assert_eq!(
            dots,
            [[2249, 2999], [300, 2999], [2249, 300], [300, 300], [2249, 2999], [300, 300]]
        );
    }
}

#[test]
fn hoseks_angles_run_counterclockwise_from_up_and_tpics_clockwise_from_right() {
    // Whether there is ink 0.2 in from the origin: upward, to the left, downward, to the right,
    // and then between each of those and the next.
    let compass = |text: &str| {
        let page = image(&Folder::with(&document(&[&[special("pn 30"), special(text)]])), "");
        let offsets =
            [[0, -60], [-60, 0], [0, 60], [60, 0], [-42, -42], [-42, 42], [42, 42], [42, -42]];
        offsets.map(|[x, y]| u8::from(page.color(300 + x, 300 + y) != WHITE))
    };
    assert_eq!(compass("linewidth 2pt line 1in \"90"), [0, 1, 0, 0, 0, 0, 0, 0]);
    assert_eq!(compass("linewidth 2pt turn \"45 line 1in \"90"), [0, 0, 0, 0, 0, 1, 0, 0]);
    assert_eq!(compass("linewidth 2pt arc .2in \"10 \"170"), [0, 1, 0, 0, 1, 1, 0, 0]);
    assert_eq!(compass("pie 1in \"170 \"10"), [1, 0, 1, 1, 0, 0, 1, 1]);
    assert_eq!(compass("ar 0 0 200 200 0.3 2.8"), [0, 0, 1, 0, 0, 1, 1, 0]);
}

#[test]
fn a_pies_point_is_mitred_from_ten_degrees_and_round_below() {
    // A mitre reaches half the width over the sine of half the angle: 15 px over sin 5.
    let reach = |text: &str| {
        let page = image(&Folder::with(&document(&[&[special(text)]])), "");
        (301..).take_while(|&y| page.color(300, y) == BLACK).count() as i64
    };
    assert!((reach("linewidth .1in pie .5in \"-5 \"5") - 172).abs() < 8);
    assert_eq!(reach("linewidth .1in pie .5in \"-4.9 \"5"), 15);
}
