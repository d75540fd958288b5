//! Fonts, their descriptions, and sizes.

use super::{Rewrite, Suite};
use crate::probe::Probe;
use crate::troff::Roff;

/// Makes an entry of a description from the fields of the usual one.
type Entry = fn(&[&str]) -> String;

/// Describes TRIP1, whose A is wider than that of TRIP0.
fn second(d: &mut Roff) -> &mut Roff {
    d.font("TRIP1", Probe::new(1).char(b'A', |c| c.width(1.5)))
}

/// Rewrites the fields of the entry for M, which is the one glyph that is printed.
fn entry(d: &mut Roff, edit: Entry) -> &mut Roff {
    d.edit_font(move |text| {
        let line = text.lines().find(|line| line.starts_with("M\t")).unwrap_or_default();
        text.replace(line, &edit(&line.split('\t').collect::<Vec<_>>()))
    })
}

fn mounting(s: &mut Suite) {
    s.clause("troff.font").rows_with(
        second,
        &[
            ("fonts", "f selects the font at a position", "cA; x font 2 TRIP1; f2; H{200}; cA"),
            (
                "font-back",
                "An earlier font can be selected again",
                "x font 2 TRIP1; f2; cA; f1; H{200}; cA",
            ),
            ("font-mount-selects-nothing", "x font selects no font", "x font 2 TRIP1; cA"),
            (
                "font-widths",
                "Each font has its own widths",
                "tAB; x font 2 TRIP1; f2; tAB; f1; tAB",
            ),
            (
                "font-keeps-move",
                "A change of font keeps a move",
                "x font 2 TRIP1; cA; h{40}; f2; cA",
            ),
            ("font-position-0", "A position may be 0", "cA; x font 0 TRIP1; f0; H{200}; cA"),
            ("font-position-300", "It may be above 255", "cA; x font 300 TRIP1; f300; H{200}; cA"),
            (
                "font-remounted",
                "A position may get another font",
                "cA; x font 1 TRIP1; f1; H{200}; cA",
            ),
            (
                "font-mounted-twice",
                "A font may be at two positions",
                "x font 2 TRIP1; x font 3 TRIP1; f2; cA; f3; H{200}; cB",
            ),
        ],
    );
    s.troff("font-long-name", "A font's name may have any length", |d| {
        let name = "Long".repeat(20);
        d.font(&name, Probe::new(1)).lines(format!("cA; x font 2 {name}; f2; H{{200}}; cA"))
    });
    s.troff("font-before-page", "A font may be mounted before the first page", |d| {
        let mount = "x font 1 TRIP0\n";
        d.lines("cA")
            .edit_text(move |text| text.replace(mount, "").replace("p1\n", &format!("{mount}p1\n")))
    });
    s.troff("fonts-many", "A page may have twenty fonts", |d| {
        (1..20).fold(d.lines("cA"), |d, id| {
            d.font(format!("TRIP{id}"), Probe::new(id).codes(*b"A"));
            d.lines(format!(
                "x font {0} TRIP{id}; f{0}; V{{{1}}}; cA",
                id + 1,
                144 + 25 * i32::from(id)
            ))
        })
    });
}

fn sizes(s: &mut Suite) {
    s.clause("troff.size").rows(&[
        ("size", "s sets the size in scaled points", "cA; s<36>; H{200}; cA"),
        ("size-small", "A size may be small", "s<6>; cA"),
        ("size-large", "It may be large", "s<150>; cA"),
        ("size-fraction", "It need not be whole points", "s<12.5>; tABCDEFGHIJKLMNOP"),
        ("size-widths", "Widths grow with the size", "tAB; s<36>; tAB; s<10>; tAB"),
        ("size-keeps-move", "A change of size keeps a move", "cA; h{40}; s<36>; cA"),
    ]);
    s.rows_with(
        second,
        &[
            ("size-keeps-font", "It keeps the font", "x font 2 TRIP1; f2; s<36>; cA"),
            ("font-keeps-size", "A change of font keeps the size", "s<36>; x font 2 TRIP1; f2; cA"),
        ],
    );
}

fn descriptions(s: &mut Suite) {
    s.clause("troff.description");
    let entries: [(_, _, Entry); 7] = [
        ("entry-octal", "A code that starts with 0 is octal", |f| {
            format!("M\t{}\t0\t0115\tM", f[1])
        }),
        ("entry-hexadecimal", "One that starts with 0x is hexadecimal", |f| {
            format!("M\t{}\t0\t0x4D\tM", f[1])
        }),
        ("entry-no-entity", "An entry may end with its code", |f| f[..4].join("\t")),
        ("entry-comment", "What follows -- is a comment", |f| f.join("\t") + "\t-- 66 B"),
        ("entry-spaces", "Spaces may part the fields", |f| f.join("  ")),
        ("entry-width-alone", "The metrics may be a width alone", |f| {
            format!("M\t{}\t0\t77\tM", f[1].split(',').next().unwrap_or_default())
        }),
        ("entry-all-metrics", "The corrections are troff's, and add nothing to the width", |f| {
            format!(
                "M\t{0},0,{1},{1},0\t0\t77\tM",
                f[1],
                f[1].split(',').next().unwrap_or_default()
            )
        }),
    ];
    for (name, says, edit) in entries {
        s.troff(name, says, move |d| entry(d, edit).lines("tMA"));
    }
    s.troff("entry-ditto", "A \" gives the glyph above another name", |d| {
        entry(d, |f| f.join("\t") + "\nother\t\"").lines("Cother")
    });
    let files: [(_, _, Rewrite); 3] = [
        ("description-comments", "The first section may have comments", |text| {
            text.replace("charset\n", "# internalname other\n#\ncharset\n")
        }),
        ("description-empty-lines", "Empty lines are ignored", |text| text.replace('\n', "\n\n")),
        ("description-kerns-last", "The kern pairs may follow the glyphs", |text| {
            format!("{text}kernpairs\nA B 0\n")
        }),
    ];
    for (name, says, edit) in files {
        s.troff(name, says, move |d| d.edit_font(edit).lines("tAB"));
    }
}

pub(super) fn add(s: &mut Suite) {
    mounting(s);
    sizes(s);
    descriptions(s);
}
