//! Devices with other units, and the forms of their `DESC` files.

use super::{Rewrite, Suite};
use crate::troff::Roff;
use crate::troff::Setting::{Hor, Res, SizeScale, UnitWidth, Vert};

/// Text, a move and a figure, each of which is measured in another way.
const SAMPLER: &str = "tABC; h{20}; s<12>; tDE; v{30}; Dl {60} {40}";

/// The device of classical troff's PostScript, on which a move of two digits can be seen.
fn classical(d: &mut Roff) -> &mut Roff {
    d.set(Res, 720).set(SizeScale, 1).set(UnitWidth, 10)
}

pub(super) fn add(s: &mut Suite) {
    s.clause("troff.device");
    for (name, says, setting, value) in [
        ("res", "Lengths are in the units of res", Res, 144_000),
        ("sizescale", "Sizes are in points over sizescale", SizeScale, 250),
        ("unitwidth", "Widths are given for the size unitwidth", UnitWidth, 50_000),
    ] {
        s.troff(name, says, move |d| d.set(setting, value).lines(SAMPLER));
    }
    s.troff("sizescale-absent", "With no sizescale, sizes are in points", |d| {
        classical(d).edit_device(|text| text.replace("sizescale 1\n", "")).lines(SAMPLER)
    });
    s.troff("hor", "Each width is rounded to a multiple of hor", |d| {
        d.set(Res, 72_000).set(Hor, 3000).set(Vert, 3000).lines("tDDDDDDDD; v{30}; cA")
    });
    let forms: [(_, _, Rewrite); 3] = [
        ("device-later-wins", "A later line of DESC overrides an earlier one", |text| {
            format!("unitwidth 7\n{text}")
        }),
        ("device-charset", "Nothing after charset counts", |text| {
            format!("{text}charset\nunitwidth 7\n")
        }),
        ("device-long-lists", "The lists of sizes and fonts may run over several lines", |text| {
            text.replace(" 0\nfonts 1 ", "\n0\nfonts 1\n")
        }),
    ];
    for (name, says, edit) in forms {
        s.troff(name, says, move |d| d.edit_device(edit).lines("tABC"));
    }
    s.clause("troff.two-digits").rows_with(
        |d| classical(d).needs("sizescale-absent"),
        &[
            (
                "two-digits-move",
                "The digits move right before the glyph is printed",
                "s<10>; cA; 90B",
            ),
            (
                "two-digits-cluster",
                "Such commands need no space between them",
                "s<10>; cA; 90B85C99D",
            ),
            ("two-digits-spaced", "They may have space within", "s<10>; cA; 9 0 B"),
        ],
    );
}
