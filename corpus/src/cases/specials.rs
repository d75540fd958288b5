//! Specials that no driver knows, and documents that no driver need accept.

use dvitrip_driver::dvi::Op;

use super::Suite;
use crate::doc::Doc;
use crate::{Demand, Messages};

/// An unknown special of this length, in short words.
fn long(length: usize) -> Vec<u8> {
    b"dvitripunknown ".iter().copied().cycle().take(length).collect()
}

pub(super) fn invalid(d: &mut Doc) -> &mut Doc {
    d.with(|sample| sample.invalid = true)
}

pub(super) fn add(s: &mut Suite) {
    s.clause("dvi.xxx");
    s.case("special/empty", "An empty special does nothing", |d| d.mark().special("").mark());
    for length in [255, 256, 40_000, 70_000] {
        s.case(
            format!("special/{length}-bytes"),
            format!("A special of {length} bytes is passed over"),
            move |d| {
                if length == 40_000 { d.needs("special/256-bytes") } else { d }
                    .mark()
                    .special(long(length))
                    .mark()
            },
        );
    }
    s.case("special/binary", "A special may hold any byte", |d| {
        d.mark()
            .special(
                b"dvitripunknown "
                    .iter()
                    .copied()
                    .chain([140, 0, 255, 27, 139, 10, 12, 248])
                    .collect::<Vec<_>>(),
            )
            .mark()
    });
    s.case(
        "special/syntax",
        "The text of a special is not taken for a format, PostScript or XML",
        |d| d.mark().special("dvitripunknown %s%s%s ) ] </g> \\").mark(),
    );
    s.case("special/before-font", "A special may be a page's first command", |d| {
        d.special("dvitripunknown").mark()
    });

    s.clause("level0.2.8");
    s.case("special/warns", "An ignored special draws a warning", |d| {
        d.demands(Demand::Rendering).contrast(Messages::Warning, |d, cause| {
            d.mark().times(cause.into(), |d| d.special("dvitripunknown")).mark()
        })
    });
    s.case("special/warns-wide", "An ignored special in xxx4 draws a warning too", |d| {
        d.demands(Demand::Rendering).needs("special/warns");
        d.contrast(Messages::Warning, |d, cause| {
            d.mark().times(cause.into(), |d| d.wide(4, Op::Special(b"dvitripunknown"))).mark()
        })
    });

    s.clause("dvi.invalid");
    s.case("invalid/no-font", "A character is set with no font selected", |d| {
        invalid(d).page().writer().op(Op::Set(65));
        d
    });
    s.case("invalid/undefined-font", "A font is selected that is never defined", |d| {
        invalid(d).select(7).text("A")
    });
    s.case("invalid/absent-character", "A character is set that its font lacks", |d| {
        invalid(d).text("Az")
    });
    s.case("invalid/pop", "pop finds the stack empty", |d| {
        invalid(d).mark().times(3, Doc::pop).mark()
    });
    s.case("invalid/opcode", "A page holds the undefined opcode 250", |d| {
        invalid(d).mark().op(Op::Undefined(250)).mark()
    });
}
