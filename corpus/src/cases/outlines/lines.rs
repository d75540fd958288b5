//! The forms of a map's lines, and what a map leads to in vain.

use super::{FIRST, Suite, abc, reencoded, set};
use crate::cases::fonts::around;
use crate::probe::{Encoding, Face, Mapping, Part, Probe};
use crate::{Messages, Refusal};

const PLAIN: &str = "trip1 Trip1 <trip1.pfb\n";

/// A case that spells the line of a font, and builds on the one that has its plainest line.
fn form(s: &mut Suite, (base, font): &(&'static str, Mapping), name: &str, says: &str, text: &str) {
    let (base, font) = (*base, font.clone().spelled(text));
    s.case(format!("map/{name}"), says, move |d| abc(d.needs(base), font.clone()));
}

fn plain_forms(s: &mut Suite) {
    let plain = (FIRST, Mapping::plain(1));
    for (name, says, text) in [
        ("tabs", "Tabs part the words of a line", "trip1\tTrip1\t<trip1.pfb\n"),
        (
            "spaces",
            "Several spaces part words, and may end a line",
            "trip1   Trip1   <trip1.pfb  \n",
        ),
        ("crlf", "A line may end with CR and LF", "trip1 Trip1 <trip1.pfb\r\n"),
        ("last-line", "The last line need not end", "trip1 Trip1 <trip1.pfb"),
        ("empty-lines", "Empty lines are passed over", "\n\ntrip1 Trip1 <trip1.pfb\n\n"),
        ("whole-font", "<< names a program to be embedded whole", "trip1 Trip1 <<trip1.pfb\n"),
        ("lone-bracket", "The word after a lone < is a file", "trip1 Trip1 < trip1.pfb\n"),
        ("file-first", "The file may come before the PostScript name", "trip1 <trip1.pfb Trip1\n"),
    ] {
        form(s, &plain, name, says, text);
    }
    for (name, sign) in [("percent", '%'), ("asterisk", '*'), ("semicolon", ';'), ("hash", '#')] {
        let comment = format!("{sign} trip1 is not \"0.5 SlantFont\" <other.pfb\n");
        let says = format!("A line that starts with {sign} is a comment");
        form(s, &plain, &format!("comment-{name}"), &says, &format!("{comment}{PLAIN}{comment}"));
    }
    let one_name = (FIRST, Face::new(1).named("trip1").into());
    form(s, &one_name, "one-name", "One name serves for TeX and PostScript", "trip1 <trip1.pfb\n");
}

fn code_forms(s: &mut Suite) {
    let slanted = ("map/slant", Mapping::plain(1).slant(0.25));
    for (name, says, rest) in [
        ("bare-point", "A number may start with its point", "\".25 SlantFont\" <trip1.pfb"),
        ("spaced-code", "Spaces may stand inside the quotes", "\" 0.25  SlantFont \" <trip1.pfb"),
        ("code-last", "The code may follow the file", "<trip1.pfb \"0.25 SlantFont\""),
        ("open-quote", "The end of the line closes a quote", "<trip1.pfb \"0.25 SlantFont"),
    ] {
        form(s, &slanted, name, says, &format!("trip1 Trip1 {rest}\n"));
    }
    let line = |files: &str| format!("trip1 Trip1 \"Trip1Encoding ReEncodeFont\" {files}\n");
    let encoded = ("map/encoding", reencoded());
    let says = "The encoding file may follow the program";
    form(s, &encoded, "encoding-last", says, &line("<trip1.pfb <codes1.enc"));
    form(
        s,
        &encoded,
        "square-bracket",
        "<[ names an encoding file",
        &line("<[codes1.enc <trip1.pfb"),
    );
    let both = ("map/slant-encoding", reencoded().slant(0.25));
    let text = line("\"0.25 SlantFont\" <codes1.enc <trip1.pfb");
    form(s, &both, "two-quotes", "A line may have two pieces of code", &text);
}

pub(super) fn add_lookup(s: &mut Suite) {
    s.clause("map.lookup");
    s.case("map/other-file", "A font is drawn from the file on its line, whatever its name", |d| {
        abc(d, Mapping::plain(1).id(2))
    });
    s.case(
        "map/crossed-files",
        "Each of two fonts has the file that is named like the other",
        |d| abc(abc(d.needs("map/other-file"), Mapping::plain(1).id(2)), Mapping::plain(2).id(1)),
    );
    s.case(
        "map/10000-lines",
        "A font's line follows 10,000 others, whose files do not exist",
        |d| {
            let others: String =
                (0..10_000).map(|n| format!("trip1x{n} Other{n} <other{n}.pfb\n")).collect();
            abc(d, Mapping::plain(1).spelled(others + PLAIN))
        },
    );
}

fn missing(s: &mut Suite) {
    for (clause, name, what, part) in [
        ("map.missing-font", "line", "has no line in the map", Part::Line),
        ("map.missing-font", "program", "lacks the program on its line", Part::Program),
        ("map.missing-encoding", "encoding", "lacks the encoding file on its line", Part::Encoding),
    ] {
        let says = format!("A font that {what} draws a warning, and the rest is printed");
        s.clause(clause).case(format!("map/missing-{name}"), says, move |d| {
            d.with(|sample| sample.defect = Some(Refusal::MissingFont));
            d.contrast(Messages::Warning, |d, cause| {
                let font = if part == Part::Encoding { reencoded() } else { Mapping::plain(1) };
                let font = Probe::from(font.without(cause.then_some(part)));
                around(set(d, Face::new(0), ""), |d| d.define(1, &font))
            })
        });
    }
    s.clause("type1.notdef");
    s.case(
        "type1/missing-glyph",
        "Text goes on in its place after a code that has no glyph",
        |d| set(d.needs("type1/tfm-wider"), Probe::from(Face::new(1)).char(b'Z', |c| c), "AZB"),
    );
    let lacking = || {
        let names = [(b'A', "A"), (b'B', "B"), (b'C', "C"), (b'Z', "Z")];
        Mapping::plain(1).encoding(Encoding::new(1, names))
    };
    s.case(
        "map/missing-glyph-unused",
        "An encoding file may name glyphs that the program lacks",
        move |d| abc(d.needs("map/encoding"), lacking()),
    );
    s.case(
        "map/missing-glyph",
        "Text goes on in its place after a glyph that the program lacks",
        move |d| {
            set(d.needs("map/missing-glyph-unused").needs("type1/tfm-wider"), lacking(), "AZB")
        },
    );
}

pub(super) fn add(s: &mut Suite) {
    plain_forms(s.clause("map.syntax"));
    code_forms(s);
    missing(s);
}
