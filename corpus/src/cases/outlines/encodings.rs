//! Which glyph a code selects: by the program's own encoding, or by a file that the map names.

use super::subroutines::{ACCENTED, ACUTE, accented};
use super::{Suite, abc, in_turn, letters, reencoded, set};
use crate::doc::Doc;
use crate::probe::{Encoding, Face, Mapping, Probe};

/// Codes that drivers lose or take for text, each with a glyph that TeX's fonts have there.
const CODES: [(u8, &str); 5] =
    [(0, "Gamma"), (32, "suppress"), (127, "dieresis"), (173, "ncaron"), (255, "germandbls")];

/// A name for each code, in an order that no encoding has.
fn all_names() -> impl Iterator<Item = (u8, String)> {
    (0..=u8::MAX).map(|code| (code, format!("uni01{:02X}", !code)))
}

fn all_codes(d: &mut Doc, font: impl Into<Probe>) -> &mut Doc {
    // At the usual size they would not fit on a page.
    let font = font.into().with(|f| f.design = 20.0);
    set(d, font, "").grid(16, [28.0, 24.0], 0..=u8::MAX, Doc::set)
}

/// A case in which the codes of A, B and C select glyphs of these names.
fn named(s: &mut Suite, id: &str, says: &str, names: [&'static str; 3]) {
    s.case(id, says, move |d| {
        abc(d, Face::new(1).with(|f| f.codes.clear()).encoded((b'A'..).zip(names)))
    });
}

pub(super) fn add_built_in(s: &mut Suite) {
    s.clause("type1.encoding");
    named(
        s,
        "type1/encoding",
        "A code selects the glyph that the program gives it",
        ["C", "A", "B"],
    );
    s.case("type1/standard-encoding", "StandardEncoding is neither ASCII nor Latin-1", |d| {
        let codes = [(39, "quoteright"), (96, "quoteleft"), (174, "fi"), (251, "germandbls")];
        let face = Face::new(1).encoded(codes).unencoded(["quotesingle", "grave", "registered"]);
        set(d, face.with(|f| f.is_standard = true), codes.map(|(code, _)| code))
    });
    s.case("type1/octal-codes", "An encoding may give its codes in base 8", |d| {
        abc(d, Face::new(1).style(|f| f.octal_codes = true))
    });
    for (code, name) in CODES {
        s.case(
            format!("type1/code-{code}"),
            format!("The program gives code {code} a glyph"),
            move |d| set(d, Face::new(1).encoded([(code, name)]), [b'A', code, b'B']),
        );
    }
    s.case("type1/all-codes", "The program gives all 256 codes a glyph", |d| {
        let needed = CODES.map(|(code, _)| format!("type1/code-{code}"));
        all_codes(d.each(&needed, |d, id| d.needs(id)), Face::new(1).encoded(all_names()))
    });
    named(s, "type1/glyph-at-two-codes", "Two codes may select one glyph", ["A", "B", "A"]);
    named(s, "type1/private-names", "A glyph's name need mean nothing", ["g1", "g2", "g3"]);
    named(
        s,
        "type1/similar-names",
        "Glyphs whose names start alike stay apart",
        ["AEacute", "AE", "A"],
    );
    named(
        s,
        "type1/variants",
        "Glyphs for one Unicode character stay apart",
        ["A", "A.sc", "uni0041"],
    );
    s.clause("type1.widths").case(
        "type1/glyph-with-two-widths",
        "Two codes for one glyph each have their own TFM width",
        |d| {
            let font =
                Probe::from(Face::new(1).encoded([(b'C', "A")])).char(b'C', |c| c.width(1.5));
            set(d.needs("type1/glyph-at-two-codes").needs("type1/tfm-wider"), font, "ACAB")
        },
    );
}

/// The plain program with these glyphs too, and an encoding that has only them.
fn encoding_of<T: ToString>(codes: impl IntoIterator<Item = (u8, T)>) -> Mapping {
    let codes: Vec<_> = codes.into_iter().map(|(code, name)| (code, name.to_string())).collect();
    let face = Face::new(1).unencoded(codes.iter().map(|(_, name)| name));
    Mapping::from(face).encoding(Encoding::new(1, codes))
}

fn from_files(s: &mut Suite) {
    s.case("map/encoding", "An encoding file replaces the program's own", |d| abc(d, reencoded()));
    s.case("map/encoding-over-standard", "An encoding file replaces StandardEncoding", |d| {
        let face = Face::new(1).with(|f| f.is_standard = true);
        abc(d.needs("map/encoding"), Mapping::from(face).encoding(letters(1, "CAB")))
    });
    s.case(
        "map/unencoded-glyph",
        "An encoding reaches a glyph that has no code in the program",
        |d| abc(d.needs("map/encoding"), encoding_of([(b'A', "A"), (b'B', "Eth"), (b'C', "C")])),
    );
    for (code, name) in CODES {
        s.case(
            format!("map/code-{code}"),
            format!("An encoding file gives code {code} a glyph"),
            move |d| {
                let font = encoding_of([(b'A', "A"), (b'B', "B"), (code, name)]);
                set(d.needs("map/unencoded-glyph"), font, [b'A', code, b'B'])
            },
        );
    }
    s.case("map/all-codes", "An encoding file gives all 256 codes a glyph", |d| {
        let needed = CODES.map(|(code, _)| format!("map/code-{code}"));
        all_codes(d.each(&needed, |d, id| d.needs(id)), encoding_of(all_names()))
    });
    s.case("map/glyph-at-two-codes", "An encoding file may name a glyph twice", |d| {
        abc(d.needs("map/encoding"), Mapping::plain(1).encoding(letters(1, "DED")))
    });
    s.clause("map.seac").case(
        "map/seac",
        "seac finds its parts whatever the encoding file has at their codes",
        |d| {
            let encoding = Encoding::new(
                1,
                [(b'A', "C"), (ACUTE, "D"), (1, "A"), (2, "acute"), (ACCENTED, "Aacute")],
            );
            let font = Mapping::from(accented(0, 0)).encoding(encoding);
            set(d.needs("map/encoding").needs("type1/seac"), font, [1, 2, ACCENTED])
        },
    );
}

fn file_forms(s: &mut Suite) {
    let mut form = |name: &str, says: &str, respell: fn(String) -> String| {
        s.case(format!("map/encoding-{name}"), says, move |d| {
            let encoding = letters(1, "CAB").respelled(respell);
            abc(d.needs("map/encoding"), Mapping::plain(1).encoding(encoding))
        });
    };
    form("comments", "An encoding file's comments may hold names and brackets", |text| {
        format!("% /Other [ /A ] def\n{}", text.replace("/C\n", "% /D ]\n/C % /E\n"))
    });
    form("rows", "An encoding file may have many names on a line", |text| {
        let words: Vec<_> = text.split_whitespace().collect();
        words.chunks(8).map(|row| row.join(" ") + "\n").collect()
    });
    form("unspaced", "A slash ends the name before it", |text| text.replace("/C\n/A\n", "/C/A"));
    form("crlf", "An encoding file's lines may end with CR and LF", |text| {
        text.replace('\n', "\r\n")
    });
}

fn shared(s: &mut Suite) {
    s.case(
        "map/own-and-other-encoding",
        "One program is used with its own encoding and another",
        |d| in_turn(d.needs("map/encoding"), Mapping::plain(1), reencoded().id(2)),
    );
    s.case("map/two-encodings", "One program is used with two encoding files", |d| {
        in_turn(
            d.needs("map/encoding"),
            reencoded(),
            Mapping::plain(1).id(2).encoding(letters(2, "BCA")),
        )
    });
    s.case("map/encoding-of-two", "Two programs are used with one encoding file", |d| {
        in_turn(d.needs("map/encoding"), reencoded(), Mapping::plain(2).encoding(letters(1, "CAB")))
    });
    s.case("map/two-metrics", "One program is used with two TFM files", |d| {
        let wider = Probe::from(Mapping::plain(1).id(2)).char(b'A', |c| c.width(1.5));
        in_turn(d.needs("type1/tfm-wider"), Mapping::plain(1), wider)
    });
}

pub(super) fn add(s: &mut Suite) {
    from_files(s.clause("map.reencode"));
    file_forms(s.clause("map.encoding-file"));
    shared(s.clause("map.sharing"));
}
