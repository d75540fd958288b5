//! Whatever a special says, it ends, and leaves the text where it was.

use dvitrip_driver::dvi::Op;
use proptest::prelude::*;

use crate::documents::document;

/// Each `#` stands for a number.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "pn #", "pa # #", "pa # #", "pa # #", "fp", "ip", "da #", "dt #", "sp #", "sh #", "wh", "bk",
    "ar # # # # # #", "ia # # # # # #", "tx # #",
    "color push rgb # # #", "color push  Black", "color pop", "color hsb # # #", "background gray #",
    "line #in \"#", "linewidth #pt linecap bar line #cm /#,#", "arc #pt \"# \"#", "pie #mm \"# \"#",
    "offset +(#pt,#truein) turn \"# circle #pc", "scale <#,#> disk #bp", "scale [#in,] disk #sp",
    "spline +(#,#) (#,#) +(#,#)", "offset (#,#) beginbar a:", "endbar a:", "textcolor red&white",
    "rotate \"#", "landscape; newsheet; message #", "include BITMAP: #", "papersize=#in,#in", "ps: #",
];

#[rustfmt::skip]
const HOSTILE: &[&str] = &[
    "0", "-0", "1", "nan", "NaN", "inf", "-inf", "1e308", "1e-308", "0.000000001", "999999", "999",
    "-2147483648", "99999999999999999999", "", "x",
];

fn special() -> impl Strategy<Value = String> {
    let number = prop_oneof![
        2 => (0..400_u32).prop_map(|n| n.to_string()),
        2 => (0.0..1.0).prop_map(|n| format!("{n:.3}")),
        1 => prop::sample::select(HOSTILE).prop_map(str::to_owned),
    ];
    (prop::sample::select(FORMS), prop::array::uniform6(number)).prop_map(|(form, numbers)| {
        numbers.iter().fold(form.to_owned(), |text, number| text.replacen('#', number, 1))
    })
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn no_special_moves_text(
        document in document(),
        specials in prop::collection::vec((any::<prop::sample::Index>(), special()), 1..30),
    ) {
        let mut ops: Vec<Op<'_>> = document.ops.clone();
        for (place, text) in &specials {
            ops.insert(place.index(ops.len()), Op::Special(text.as_bytes()));
        }
        prop_assert_eq!(document.marks(&ops, |_| 0), document.marks(&document.ops, |_| 0));
    }
}
