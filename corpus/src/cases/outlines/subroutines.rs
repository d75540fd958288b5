//! Glyphs that are made of parts: subroutines, replaced hints, flex and accents.

use super::{STEP, STEP_LINES, Suite, abc, set, with_b};
use crate::probe::Face;

/// The code of the accent in the standard encoding, and that of the accented letter here.
pub(super) const ACUTE: u8 = 194;
pub(super) const ACCENTED: u8 = 201;

/// A bar whose lower edge is a flex, which rises by the most that the book allows.
const CUPPED: &str = "M0 0 C100 0 200 20 300 20 C400 20 500 0 600 0 V150 H0 Z";
const CUP: [&str; 7] = ["300 0", "-200 0", "100 20", "100 0", "100 0", "100 -20", "100 0"];

/// The commands for a flex: a move to its reference point and to each of its six points.
fn flex(moves: [&str; 7], end: &str) -> String {
    let point = |by: &str| {
        let command = if by.ends_with("moveto") { "" } else { "rmoveto" };
        format!("{by} {command} 2 callsubr")
    };
    format!("1 callsubr {} 50 {end} 0 callsubr", moves.map(point).join(" "))
}

fn cupped(moves: [&str; 7]) -> String {
    format!(
        "0 1000 hsbw 0 hmoveto {} 150 vlineto -600 hlineto closepath endchar",
        flex(moves, "600 0")
    )
}

/// A font with an accented A. The letter and the accent have these side bearings, and the accent's
/// side bearing point lies at (300, 800) from the letter's.
pub(super) fn accented(letter: i32, accent: i32) -> Face {
    let base = format!("M{letter} 0 h600 v200 h-400 v500 h-200 Z");
    let hook = |x: i32, y: i32| format!("M{x} {y} h300 v200 h-100 v-100 h-200 Z");
    let lines = "300 hlineto 200 vlineto -100 hlineto -100 vlineto -200 hlineto closepath";
    let seac = format!("{letter} 1000 hsbw {accent} 300 800 65 {ACUTE} seac");
    Face::new(1)
        .encoded([(ACUTE, "acute"), (ACCENTED, "Aacute")])
        .drawn("A", &format!("{letter} 1000 hsbw 0 hmoveto {STEP_LINES} endchar"), &base)
        .drawn("acute", &format!("{accent} 1000 hsbw 0 hmoveto {lines} endchar"), &hook(accent, 0))
        .drawn("Aacute", &seac, &format!("{base} {}", hook(letter + 300, 800)))
}

/// B is a step, whose lines these commands draw.
fn step(commands: &str) -> Face {
    with_b(&format!("0 1000 hsbw 0 hmoveto {commands} endchar"), STEP)
}

fn calls(s: &mut Suite) {
    let lines = || format!("{STEP_LINES} return");
    s.case("type1/subroutine", "A subroutine draws part of a glyph", move |d| {
        abc(d, step("4 callsubr").subroutines([lines()]))
    });
    s.case("type1/subroutine-operands", "A subroutine takes operands from its caller", |d| {
        let face = step(
            "600 4 callsubr 200 vlineto -400 4 callsubr 500 vlineto -200 4 callsubr closepath",
        );
        abc(d.needs("type1/subroutine"), face.subroutines(["hlineto return"]))
    });
    s.case("type1/subroutines-10-deep", "Calls nest ten deep", move |d| {
        let calls = (5..14).map(|next| format!("{next} callsubr return"));
        abc(
            d.needs("type1/subroutine"),
            step("4 callsubr").subroutines(calls).subroutines([lines()]),
        )
    });
    s.case("type1/subroutine-1100", "A font has 1101 subroutines", move |d| {
        let face = step("1100 callsubr").subroutines(["return"; 1096]).subroutines([lines()]);
        abc(d.needs("type1/subroutine"), face)
    });
}

fn replaced_hints(s: &mut Suite) {
    let hinted = |call: &str| {
        let lines = STEP_LINES.replacen("500", &format!("{call} 500"), 1);
        with_b(&format!("0 1000 hsbw 0 200 hstem 0 hmoveto {lines} endchar"), STEP)
    };
    const NEW_HINTS: &str = "0 200 vstem return";
    s.case("type1/hint-replacement", "Hints are replaced in the middle of a contour", move |d| {
        let face = hinted("4 1 3 callothersubr pop callsubr").subroutines([NEW_HINTS]);
        abc(d.needs("type1/stems").needs("type1/subroutine"), face)
    });
    s.case(
        "type1/hint-replacement-shared",
        "One subroutine makes each change of hints",
        move |d| {
            let face = hinted("5 4 callsubr")
                .subroutines(["1 3 callothersubr pop callsubr return", NEW_HINTS]);
            abc(d.needs("type1/hint-replacement").needs("type1/subroutine-operands"), face)
        },
    );
}

fn flexes(s: &mut Suite) {
    s.case("type1/flex", "The moves of a flex draw two curves", |d| {
        abc(d.needs("type1/subroutine").needs("type1/rmoveto"), with_b(&cupped(CUP), CUPPED))
    });
    s.case("type1/flex-short-moves", "A flex may move by hmoveto", |d| {
        let moves =
            CUP.map(|by| by.strip_suffix(" 0").map_or(by.to_owned(), |x| format!("{x} hmoveto")));
        abc(d.needs("type1/flex"), with_b(&cupped(moves.each_ref().map(String::as_str)), CUPPED))
    });
    s.case("type1/flex-upright", "A flex may run upward", |d| {
        let edge =
            flex(["0 300", "0 -200", "-20 100", "0 100", "0 100", "20 100", "0 100"], "200 600");
        let commands =
            format!("0 1000 hsbw 0 hmoveto 200 hlineto {edge} -200 hlineto closepath endchar");
        let path = "M0 0 H200 C200 100 180 200 180 300 C180 400 200 500 200 600 H0 Z";
        abc(d.needs("type1/flex"), with_b(&commands, path))
    });
}

fn seac(s: &mut Suite) {
    // The parts come first, so that a subset holds them in any case.
    let codes = [b'A', ACUTE, ACCENTED];
    s.case("type1/seac", "seac puts an accent over a letter", move |d| {
        set(d.needs("type1/encoding"), accented(0, 0), codes)
    });
    s.case("type1/seac-flex", "An accent stays in its place after a flex", move |d| {
        let raised = "M300 800 C400 800 500 820 600 820 C700 820 800 800 900 800 V950 H300 Z";
        let seac = format!("0 1000 hsbw 0 300 800 65 {ACUTE} seac");
        let face = accented(0, 0).drawn("acute", &cupped(CUP), CUPPED);
        let face = face.drawn("Aacute", &seac, &format!("{STEP} {raised}"));
        set(d.needs("type1/seac").needs("type1/flex"), face, codes)
    });
    s.clause("type1.seac-bearing");
    for (name, says, letter, accent) in [
        ("accent", "seac places an accent by its side bearing", 0, 200),
        ("letter", "seac counts from the letter's side bearing", 150, 0),
    ] {
        s.case(format!("type1/seac-{name}-bearing"), says, move |d| {
            set(d.needs("type1/seac").needs("type1/side-bearing"), accented(letter, accent), codes)
        });
    }
}

pub(super) fn add(s: &mut Suite) {
    calls(s.clause("type1.subroutines"));
    replaced_hints(s.clause("type1.hints"));
    flexes(s.clause("type1.flex"));
    seac(s.clause("type1.seac"));
}
