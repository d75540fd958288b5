//! The forms that a command may take, and the device controls that change nothing.

use super::{Rewrite, Suite};
use crate::troff::Roff;

fn separation(s: &mut Suite) {
    s.clause("troff.syntax").rows(&[
        ("stacked", "Simple commands may share a line", "cA; H{200} V{200} cB"),
        ("word-space-joined", "troff itself joins a w to the next command", "tAB; wh{10}; tCD"),
        ("space-before", "Space may come before a command", "cA;  \t H{200}; cB"),
        (
            "space-within",
            "It may come between a command and its argument",
            "cA; H {200}; V\t{200}; cB",
        ),
        ("space-before-glyph", "It may come before a glyph or a name", "c A; H{200}; C B"),
        ("space-before-word", "It may come before a word", "t AB"),
        ("space-after", "It may end a line", "cA ; H{200}\t; CB ; H{250}; tCD \t"),
        ("empty-lines", "Empty lines are ignored", "cA; ;  \t; H{200}; cB"),
        ("comment", "So is a line with a comment", "cA; # cC; H{200}; #; cB"),
        ("comment-after", "A comment may follow a command", "cA; V{200}#H0; H{200} # V0; cB"),
        ("comment-after-word", "It may follow a word, after a space", "tAB #CD; cE"),
        ("comment-after-figure", "It may follow a D command", "Dl {120} {50} # 10 10"),
        ("leading-zeros", "An integer with leading zeros is still decimal", "cA; H00{200}; cB"),
        ("figure-space", "Space may come between the letters of a D command", "D l {120} {50}"),
        ("figure-no-space", "Its first argument needs none before it", "Dl{120} {50}"),
        ("figure-tabs", "Any spaces and tabs may part its arguments", "Dl\t{120} \t {50}"),
        ("control-no-space", "x needs no space after it", "cA; xfont 2 TRIP0; f2; H{200}; cB"),
        ("control-letter", "A control's first letter will do", "cA; x f 2 TRIP0; f2; H{200}; cB"),
        ("control-word", "The rest of its word is ignored", "cA; x fix_it 2 TRIP0; f2; H{200}; cB"),
        ("control-comment", "A comment may follow it", "cA; x font 2 TRIP0 # more; f2; H{200}; cB"),
    ]);
    let stacked: fn(&mut Roff) -> &mut Roff = |d| d.needs("stacked");
    s.rows_with(
        stacked,
        &[
            ("stacked-tight", "An integer ends at the next letter", "cA; H{200}V{200}cBh{40}cC"),
            (
                "stacked-after-word",
                "A word or a name ends at a space or a tab",
                "tAB h{10} CC\th{40} tDE",
            ),
            ("stacked-figure", "A D command may end such a line", "H{200} Dl {120} {50}"),
            ("stacked-control", "So may an x command", "cA; H{200} x font 2 TRIP0; f2; cB"),
        ],
    );
    s.troff("color-space", "Space may come between m and its scheme", |d| {
        d.demands(crate::Demand::Colors).lines("m r 65535 0 0; cA")
    });
    s.clause("troff.prologue");
    let forms: [(_, _, _, Rewrite); 2] = [
        (
            "prologue-comments",
            "The prologue may have comments and empty lines",
            "comment",
            |text| format!("# first\n{}", text.replace("\nx res", "\n\n# second\nx res")),
        ),
        (
            "prologue-letters",
            "Its commands need only their first letters",
            "control-letter",
            |text| text.replace("x res", "x r").replace("x init", "x i").replace("x stop", "x s"),
        ),
    ];
    for (name, says, base, edit) in forms {
        s.troff(name, says, move |d| d.needs(base).lines("cA").edit_text(edit));
    }
}

fn controls(s: &mut Suite) {
    s.clause("troff.escape").rows(&[
        ("escape", "An x X for another device is ignored", "cA; x X trip: cC; H{200}; cB"),
        ("escape-keeps-move", "It keeps a move", "cA; h{40}; x X trip: one; cB"),
        ("escape-in-word", "It keeps the advance of a word", "tAB; x X trip: one; tCD"),
        (
            "escape-continued",
            "A line that starts with + continues it",
            "cA; x X trip: one; +cC; H{200}; cB",
        ),
        (
            "escape-continued-twice",
            "So does the next such line, whatever it holds",
            "cA; x X trip: one; +; +x stop; +p2; H{200}; cB",
        ),
    ]);
    s.troff("escape-long", "It may have any length", |d| {
        d.lines(format!("cA; x X trip: {}; H{{200}}; cB", "cC ".repeat(2000)))
    });
    s.clause("troff.information").rows(&[
        ("file-name", "x F only names the source file", "cA; x F other.roff; H{200}; cB"),
        ("pause", "x pause is ignored", "cA; x pause; H{200}; cB"),
        ("underline", "x u does nothing on a typesetter", "x u 1; tAB; w; h{20}; tCD; x u 0"),
    ]);
}

pub(super) fn add(s: &mut Suite) {
    separation(s);
    controls(s);
}
