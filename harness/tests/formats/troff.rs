//! The troff reader, against the definitions in groff_out(5).

use dvitrip::format::Format;
use dvitrip::model::{Mark, Place, Rect, Shape, point};
use dvitrip_driver::font::FontSearch;

use crate::support::{Folder, error_in, marks, read_with, spellings};

/// A device of 300 units to the inch, so that a unit is a pixel.
const PROLOGUE: &str = "x T test\nx res 300 1 1\nx init\n";
const FONT: &[u8] = b"name R\ninternalname roman\ncharset\na\t10\t0\t97\nb\t15,7\t0\t0x62\nfi\t20\t0\t014\nlong-name\t\"\n\xe9\t9\t0\t233\n";

/// The marks that commands leave, at size 20 in a font whose widths are given for size 10.
fn marks_of(commands: impl AsRef<[u8]>) -> Vec<Mark> {
    let dir = Folder::new();
    dir.write("devtest/DESC", "res 300\nunitwidth 10\n");
    dir.write("devtest/R", FONT);
    let text = [
        PROLOGUE.as_bytes(),
        b"x font 1 R\np1\nf1\ns20\nH300\nV300\n",
        commands.as_ref(),
        b"\nx stop\n",
    ]
    .concat();
    let (mut pages, findings) =
        read_with(Format::Troff, &text, |reading| reading.folders = vec![dir.path("")]);
    assert_eq!(findings, []);
    pages.pop().unwrap().marks
}

/// Each glyph's code, h and v.
fn glyphs(commands: impl AsRef<[u8]>) -> Vec<[i32; 3]> {
    let glyph =
        |mark: Mark| Some([mark.glyph()?.code, mark.at.units?.x as i32, mark.at.units?.y as i32]);
    marks_of(commands).into_iter().filter_map(glyph).collect()
}

/// The box around the path of the only figure: left, top, right and bottom.
fn outline(commands: &str) -> [i32; 4] {
    let [Mark { shape: Shape::Path(path), .. }] = &marks_of(commands)[..] else {
        panic!("{commands}")
    };
    // A figure hangs from the bottom of the origin's pixel.
    let area = Rect::around(path.lines[0].iter().map(|&at| at - point(0.0, 1.0)));
    [area.left, area.top, area.right - 1, area.bottom - 1].map(|n| n as i32)
}

#[test]
fn words_advance_by_scaled_widths_and_single_glyphs_do_not() {
    assert_eq!(glyphs("tab\nta 7"), [[97, 0, 0], [98, 20, 0], [97, 50, 0]]);
    assert_eq!(glyphs("u5 ab\nta"), [[97, 0, 0], [98, 25, 0], [97, 60, 0]]);
    assert_eq!(
        glyphs("ca\nCfi\nN200\nClong-name"),
        [[97, 0, 0], [12, 0, 0], [200, 0, 0], [12, 0, 0]]
    );
}

#[test]
fn classic_commands_share_a_line() {
    assert_eq!(
        glyphs("ca12bw07av-3h4cbn9 0 H310V320ca # comment"),
        [[97, 0, 0], [98, 12, 0], [97, 19, 0], [98, 23, -3], [97, 10, 20]]
    );
}

#[test]
fn names_may_have_eight_bits() {
    assert_eq!(glyphs(b"t\xe9a\nCchar233"), [[233, 0, 0], [97, 18, 0], [233, 38, 0]]);
}

#[test]
fn a_plus_continues_a_special() {
    assert_eq!(glyphs("x X one\n+ta\n+x stop\ncb"), [[98, 0, 0]]);
}

#[test]
fn drawing_moves_by_the_sum_of_the_arguments_or_by_the_width() {
    let moves = [
        ("Dl 30 40", [30, 40]),
        ("Dl 30 40 .", [30, 40]),
        ("Dc 30", [30, 0]),
        ("DC 30 0", [30, 0]),
        ("De 30 40", [30, 0]),
        ("DE 30 40", [30, 0]),
        ("Da 10 0 0 10", [10, 10]),
        ("D~ 1 2 3 4 5 6", [9, 12]),
        ("Dp 10 0 0 20", [10, 20]),
        ("DP 10 0 0 20", [10, 20]),
        ("Df 500", [500, 0]),
        ("Dt 7 0", [7, 0]),
        ("DFg 9", [0, 0]),
    ];
    for (command, [h, v]) in moves {
        assert_eq!(glyphs(format!("{command}\nca")), [[97, h, v]], "{command}");
    }
}

#[test]
fn figures_lie_where_their_arguments_say() {
    assert_eq!(outline("Dc 40"), [0, -20, 40, 20]);
    assert_eq!(outline("DE 40 10"), [0, -5, 40, 5]);
    // Counterclockwise from the left end: through the bottom.
    assert_eq!(outline("Da 50 0 50 0"), [0, 0, 100, 50]);
    // The parabola between the midpoints reaches three quarters of the way to the corner.
    assert_eq!(outline("D~ 40 80 40 -80"), [0, 0, 80, 60]);
}

#[test]
fn an_upright_solid_rectangle_is_a_rule() {
    for command in ["DP 30 0 0 -20 -30 0", "DR 30 -20", "v-20\nDP 0 20 30 0 0 -20"] {
        let mark = marks_of(command).remove(0);
        assert_eq!(
            (mark.shape, mark.at.units),
            (Shape::Rule(Place::units([30.0, 20.0])), Some(point(0.0, 0.0))),
            "{command}"
        );
    }
}

#[test]
fn colours_and_fills_are_kept_apart() {
    let colors = |commands| marks_of(commands).iter().map(|mark| mark.color).collect::<Vec<_>>();
    assert_eq!(
        colors("mr 65535 0 0\nca\nDC 9\nDf -1\nDC 9\nmd\nca"),
        [[255, 0, 0], [0; 3], [255, 0, 0], [0; 3]]
    );
    assert_eq!(
        colors("Df 200\nDC 9\nDFk 65535 0 0 0\nDC 9\nDc 9"),
        [[204; 3], [0, 255, 255], [0; 3]]
    );
}

#[test]
fn text_from_other_systems_reads_like_clean_text() {
    let text = format!("{PROLOGUE}p1\nH400\nx X a\nV400\nDl 30 40\nDR 5 6\nx stop\n");
    let read = |bytes: &[u8]| marks(Format::Troff, bytes, &mut FontSearch::new([]));
    let clean = read(text.as_bytes());
    assert_eq!(clean[0].marks.len(), 2);
    for bytes in spellings(&text) {
        assert_eq!(Format::of("unnamed".as_ref(), &bytes), Some(Format::Troff));
        assert_eq!(read(&bytes), clean, "{}", bytes.escape_ascii());
    }
}

#[test]
fn faults_have_their_line_and_cause() {
    let faults = [
        (
            "p1\nH\nx stop",
            "page 1: line 5: expected an integer of 32 bits, found the end of the line [troff.syntax]",
        ),
        ("p1\np2\nQ\nx stop", "page 2: line 6: `Q` is no command [troff.syntax]"),
        ("p1\nDl 1\nx stop", "page 1: line 5: `Dl` cannot have 1 argument(s) [troff.drawing]"),
        ("p1\nf3\nN1\nx stop", "page 1: line 6: no font is mounted at position 3 [troff.text]"),
        ("Dc 9\nx stop", "line 4: a mark comes before the first `p` [troff.text]"),
        ("p1\n", "line 4: the output ends here, without `x stop` [troff.prologue]"),
    ];
    for (text, message) in faults {
        assert_eq!(
            error_in(Format::Troff, format!("{PROLOGUE}{text}").replace('\n', "\r\n").as_bytes()),
            message
        );
    }
    assert_eq!(
        error_in(Format::Troff, b"x T dvi\nx init\n"),
        "line 2: the output must open with `x T`, `x res` and `x init` [troff.prologue]"
    );
}
