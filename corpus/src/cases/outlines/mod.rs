//! Type 1 fonts, and the maps that lead to them.

mod charstrings;
mod effects;
mod encodings;
mod lines;
mod programs;
mod subroutines;
mod subsets;

use super::Suite;
use crate::doc::Doc;
use crate::probe::{Encoding, Face, Mapping, Probe};

/// The case on which all the others here build.
const FIRST: &str = "type1/glyph";

/// A shape that few commands draw, and that no turn or mirror leaves alone.
const STEP: &str = "M0 0 H600 V200 H200 V700 H0 Z";
/// Its commands, from its lower left corner.
const STEP_LINES: &str = "600 hlineto 200 vlineto -400 hlineto 500 vlineto -200 hlineto closepath";

/// Selects a font, and sets these codes in it.
fn set(d: &mut Doc, font: impl Into<Probe>, codes: impl AsRef<[u8]>) -> &mut Doc {
    d.needs(FIRST).font(&font.into()).text(codes)
}

fn abc(d: &mut Doc, font: impl Into<Probe>) -> &mut Doc {
    set(d, font, "ABC")
}

/// Sets A, B and C in each of two fonts, and then in the first again.
fn in_turn(d: &mut Doc, first: impl Into<Probe>, second: impl Into<Probe>) -> &mut Doc {
    abc(abc(d.needs("map/other-file"), first), second).select(0).text("ABC")
}

/// The plain program, in which B has this charstring and draws this path.
fn with_b(commands: &str, path: &str) -> Face {
    Face::new(1).drawn("B", commands, path)
}

/// The plain program, in which B has a side bearing.
fn indented() -> Face {
    let commands = format!("400 1000 hsbw 0 hmoveto {STEP_LINES} endchar");
    with_b(&commands, "M400 0 h600 v200 h-400 v500 h-200 Z")
}

/// An encoding that gives the codes of A, B and C to these letters.
fn letters(id: u8, names: &str) -> Encoding {
    Encoding::new(id, (b'A'..).zip(names.chars()))
}

fn reencoded() -> Mapping {
    Mapping::plain(1).encoding(letters(1, "CAB"))
}

pub(super) fn add(s: &mut Suite) {
    s.edition(2, |s| {
        s.clause("type1.program")
            .case(FIRST, "Glyphs are drawn from a Type 1 program", |d| abc(d, Face::new(1)));
        charstrings::add(s);
        programs::add(s);
        encodings::add_built_in(s);
        subroutines::add(s);
        lines::add_lookup(s);
        encodings::add(s);
        effects::add(s);
        subsets::add(s);
        lines::add(s);
    });
}
