//! The ways to print a glyph, and to stretch and slant it.

use super::Suite;
use crate::Demand;
use crate::probe::Probe;
use crate::troff::Roff;

/// Glyphs with names that a parser may take for something else.
fn odd_names(d: &mut Roff) -> &mut Roff {
    d.alias("#", b'H').alias("1", b'I').alias("2", b'J').alias("é", b'E').needs("glyph-by-name")
}

fn glyphs(s: &mut Suite) {
    s.clause("troff.text").rows(&[
        ("glyph-stays", "c does not move", "cA; v{30}; cB"),
        ("named", "C prints a glyph by its name", "CA"),
        ("named-stays", "C does not move", "CA; v{30}; cB"),
        ("indexed", "N prints the glyph with a code", "N66"),
        ("indexed-stays", "N does not move", "N66; v{30}; cA"),
    ]);
    s.troff("glyph-by-name", "The letter of a c is a name, and not a code", |d| {
        d.alias("a", b'M').lines("ca")
    });
    s.troff("named-two-letters", "A name may have two letters", |d| {
        d.alias("AB", b'M').lines("CAB")
    });
    s.troff("named-long", "A name may have any length", |d| {
        let name = |end| "long".repeat(25) + end;
        d.alias(name("a"), b'M').alias(name("b"), b'N');
        d.lines(format!("C{}; h{{40}}; C{}", name("a"), name("b")))
    });
    s.troff("indexed-unnamed", "N reaches a glyph that has no name", |d| {
        d.edit_font(|text| text.replace("\nM\t", "\n---\t")).lines("N77")
    });
    for (name, says, codes) in [
        ("codes-parentheses", "A code may be that of a parenthesis or a backslash", &b")(\\"[..]),
        ("codes-control", "A code may be below 32", &[1, 10, 13]),
        ("codes-high", "A code may be above 127", &[128, 200, 255]),
    ] {
        s.troff(name, says, move |d| {
            d.font("TRIP0", Probe::new(0).codes(codes.iter().copied()));
            codes.iter().fold(d, |d, code| d.lines(format!("Cg{code}; h{{40}}")))
        });
    }
}

fn words(s: &mut Suite) {
    s.clause("troff.word").rows(&[
        ("word", "t sets each glyph one width after the last", "tABCD"),
        ("word-moves", "t moves past its last glyph", "tAB; cC"),
        ("word-twice", "A word starts where the last has ended", "tAB; tCD"),
        ("word-then-right", "An h starts from the end of a word", "tAB; h{10}; tCD"),
        ("word-then-left", "So does a negative one", "tAB; h{-3}; tCD"),
        ("word-then-across", "An H overrides the advance of a word", "tAB; H{250}; tCD"),
        ("word-then-down", "A v keeps the advance of a word", "tAB; v{30}; tCD"),
        ("word-then-downward", "So does a V", "tAB; V{200}; tCD"),
        (
            "word-long",
            "A word may fill a line",
            "s<5>; tABCDEFGHIJKLMNOPQRSTUVWXYZABCDEFGHIJKLMNOPQRSTUVWXYZABCDEFGHIJKLMNOPQRSTUVWXYZ",
        ),
        ("word-dummy", "An integer after a word is ignored", "tAB 0; cC"),
        ("glyph-then-word", "A word after a glyph starts where a move has led", "cA; h{30}; tBC"),
    ]);
    s.troff("word-no-kerning", "Kern pairs are troff's business, and t ignores them", |d| {
        d.edit_font(|text| text.replace("charset\n", "kernpairs\nA B 300\ncharset\n")).lines("tAB")
    });
    s.troff("word-no-ligatures", "So are ligatures", |d| {
        d.font("TRIP0", Probe::new(0).codes(*b"Lfi")).alias("fi", b'L');
        d.edit_font(|text| text.replace("charset\n", "ligatures fi 0\ncharset\n")).lines("tfi")
    });
    s.troff("word-space-no-glyph", "A font needs no glyph for the space between words", |d| {
        d.edit_font(|text| {
            text.split_inclusive('\n').filter(|line| !line.starts_with("space\t")).collect()
        });
        d.lines("tAB; w; h{20}; tCD")
    });
    s.troff("word-zero-width", "A glyph may have no width", |d| {
        d.font("TRIP0", Probe::new(0).char(b'B', |c| c.width(0.0).shift(0, 20))).lines("tABC")
    });
    s.clause("troff.track").rows(&[
        ("tracked", "u adds its argument to the width of each glyph", "u{10} ABCD"),
        ("tracked-negative", "That may be negative", "u{-3} ABCD"),
        ("tracked-last", "It is added after the last glyph too", "u{10} AB; v{30}; cC"),
        ("tracked-then-word", "A t after a u has no track kerning", "u{10} AB; tCDE"),
        ("tracked-after-word", "Nor has a t before it", "tABC; u{10} DE"),
        ("tracked-changes", "Each u has its own", "u{10} AB; u{4} CDE"),
        ("tracked-then-right", "An h starts from the end of a u", "u{10} AB; h{20}; cC"),
    ]);
    s.clause("troff.word");
    s.troff("word-by-names", "The letters of a word are names, and not codes", |d| {
        d.needs("glyph-by-name").alias("a", b'M').alias("b", b'N').lines("tab")
    });
    let needs_names: fn(&mut Roff) -> &mut Roff = |d| odd_names(d).needs("word-by-names");
    s.rows_with(
        needs_names,
        &[
            ("word-hash", "A # in a word starts no comment", "tA#B"),
            ("word-digits", "A word may hold digits", "t12A"),
            ("word-eight-bit", "A word may hold bytes above 127", "tAéB"),
        ],
    );
    s.clause("troff.text").rows_with(
        odd_names,
        &[
            ("glyph-hash", "The glyph of a c may be #", "c#"),
            ("glyph-eight-bit", "It may be a byte above 127", "cé"),
        ],
    );
    s.troff("named-eight-bit", "So may the letters of a name", |d| {
        d.alias("éà", b'M').lines("Céà")
    });
    s.clause("troff.two-digits").rows(&[(
        "two-digits",
        "Two digits and a letter print that glyph",
        "cA; h{40}; 00B",
    )]);
}

fn distortions(s: &mut Suite) {
    let drawn: fn(&mut Roff) -> &mut Roff = |d| d.demands(Demand::Distortion);
    s.clause("troff.height").rows_with(
        drawn,
        &[
            ("height", "x H makes glyphs taller, and no wider", "x H <40>; cA"),
            ("height-flat", "It may make them flatter", "x H <10>; cA"),
            ("height-advance", "Their widths stay the same", "x H <40>; tABC"),
            (
                "height-ends",
                "A height equal to the size ends it",
                "x H <40>; cA; x H <20>; H{200}; cB",
            ),
            ("height-later", "It leaves earlier glyphs alone", "cA; x H <40>; H{200}; cB"),
            ("height-over-size", "It outlasts a change of size", "x H <40>; s<10>; cA"),
        ],
    );
    s.clause("troff.slant").rows_with(
        drawn,
        &[
            ("slant", "x S leans glyphs forward by that many degrees", "x S 30; cA"),
            ("slant-back", "A negative slant leans them back", "x S -30; cA"),
            (
                "slant-advance",
                "Their widths and their baseline stay the same",
                "x S 30; tABC; v{30}; tDE",
            ),
            ("slant-ends", "x S 0 ends it", "x S 30; cA; x S 0; H{200}; cB"),
            (
                "slant-and-height",
                "The angle is that of the stretched glyph",
                "x H <40>; x S 30; cA",
            ),
        ],
    );
}

pub(super) fn add(s: &mut Suite) {
    glyphs(s);
    words(s);
    distortions(s);
}
