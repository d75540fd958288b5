//! The ways to write a program, its matrix, and its widths against TeX's.

use super::{Suite, abc, indented, set};
use crate::doc::pt;
use crate::probe::{Face, Probe};
use crate::type1::Style;

fn styled(s: &mut Suite, name: &str, says: &str, change: fn(&mut Style)) {
    s.case(format!("type1/{name}"), says, move |d| abc(d, Face::new(1).style(change)));
}

fn forms(s: &mut Suite) {
    s.clause("type1.program");
    styled(s, "header", "A program may start with %!FontType1", |f| f.header = "FontType1-1.1");
    styled(s, "cr", "A program's lines may end with CR", |f| f.line_end = "\r");
    styled(s, "crlf", "A program's lines may end with CR and LF", |f| f.line_end = "\r\n");
    styled(s, "bars", "RD, ND and NP may be called -|, |- and |", |f| {
        f.procedures = ["-|", "|-", "|"]
    });
    styled(s, "no-subroutines", "A program need have no Subrs", |f| f.omits_subroutines = true);
    styled(s, "keys-in-string", "Words in a string are not the font's keys", |f| {
        f.entries =
            f.entries.replace("A probe font", "Not (ever) /FontMatrix [0.002 0 0 0.002 0 0]");
    });
    styled(s, "keys-in-comment", "Words in a comment are not the font's keys", |f| {
        f.entries += "% /FontMatrix [0.002 0 0 0.002 0 0] readonly def\n";
    });
    s.case("type1/no-bounds", "A FontBBox of four zeros cuts nothing off", |d| {
        abc(d, Face::new(1).with(|f| f.has_bounds = false))
    });
    s.clause("type1.len-iv");
    for bytes in [0, 1] {
        s.case(format!("type1/len-iv-{bytes}"), format!("A font's lenIV is {bytes}"), move |d| {
            // With no side bearing, hsbw would be just the four bytes that a driver may skip.
            abc(d.needs("type1/side-bearing"), indented().style(|f| f.len_iv = bytes))
        });
    }
    s.clause("type1.pfa").case("type1/pfa", "The encrypted part may be in hexadecimal", |d| {
        abc(d, Face::new(1).with(|f| f.is_pfa = true))
    });
    s.clause("type1.pfb");
    styled(s, "segments", "The encrypted part may fill several segments", |f| {
        f.segment_bytes = 256
    });
}

fn matrices(s: &mut Suite) {
    s.clause("type1.matrix").case("type1/two-sizes", "One program is drawn at two sizes", |d| {
        abc(d, Face::new(1)).font_at(&Face::new(1).into(), pt(60)).text("ABC")
    });
    s.case("type1/magnified", "mag scales outlines", |d| abc(d.mag(2000), Face::new(1)));
    s.case("type1/matrix-narrow", "A font's matrix narrows it", |d| {
        abc(d.needs("type1/tfm-wider"), Face::new(1).matrix([0.0008, 0.001], 0.0))
    });
    s.case("type1/matrix-oblique", "A font's matrix slants it", |d| {
        abc(d, Face::new(1).matrix([0.001; 2], 0.25))
    });
    s.clause("type1.units");
    for units in [500, 2048] {
        s.case(format!("type1/em-{units}"), format!("An em has {units} units"), move |d| {
            abc(d, Face::new(1).matrix([1.0 / f64::from(units); 2], 0.0))
        });
    }
}

fn widths(s: &mut Suite) {
    for (name, ems) in [("wider", 1.5), ("narrower", 0.75)] {
        let says =
            format!("A character advances by its TFM width, which is {name} than the program's");
        s.case(format!("type1/tfm-{name}"), says, move |d| {
            set(
                d.needs("type1/tfm-wider"),
                Probe::from(Face::new(1)).char(b'A', |c| c.width(ems)),
                "AAB",
            )
        });
    }
}

pub(super) fn add(s: &mut Suite) {
    forms(s);
    widths(s.clause("type1.widths"));
    matrices(s);
}
