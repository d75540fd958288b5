//! Pages, and the frame of the file around them.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::Op;

use super::Suite;
use super::commands::MOVES;
use crate::Demand;
use crate::doc::{Doc, pt};
use crate::probe::Probe;

fn numbered<'a>(d: &'a mut Doc, numbers: &[i32]) -> &'a mut Doc {
    d.each(numbers, |d, &number| d.page_numbered(number).mark())
}

pub(super) fn add(s: &mut Suite) {
    s.clause("dvi.pages");
    s.case("pages/blank-middle", "An empty page between two others is still a page", |d| {
        d.mark().page().page().mark()
    });
    s.case("pages/blank-first", "An empty first page is still a page", |d| {
        d.needs("pages/blank-middle").page().page().mark()
    });
    s.case("pages/blank-last", "An empty last page is still a page", |d| {
        d.needs("pages/blank-middle").mark().page()
    });
    let numberings: [(_, _, &[i32]); 3] = [
        ("negative", "Pages with negative numbers are printed", &[-1, -2, -300]),
        ("zero", "A page with the number 0 is printed", &[0, 1]),
        ("repeated", "Pages with the same number are all printed", &[1, 1, 1]),
    ];
    for (name, says, numbers) in numberings {
        s.case(format!("pages/numbers-{name}"), says, move |d| numbered(d, numbers));
    }
    s.clause("dvi.page-order").case(
        "pages/numbers-unordered",
        "Pages keep the file's order, whatever their numbers",
        |d| numbered(d, &[3, 1, 4, 2]),
    );
    s.clause("dvi.pages");
    s.case("pages/numbers-huge", "A page number may take all four bytes", |d| {
        numbered(d.needs("pages/numbers-unordered"), &[70_000, i32::MAX, i32::MIN + 1])
    });
    s.case("pages/all-counts", "All ten counts are read as operands", |d| {
        d.page_with([1, -2, 3, 140, 139, -1, 248, 1 << 30, 65, 66]).mark()
    });
    s.case("pages/many", "A document has 130 pages", |d| d.times(130, |d| d.page().mark()));
    s.clause("dvi.many-pages").case(
        "pages/beyond-65535",
        "A document has more pages than the postamble can count",
        |d| {
            d.demands(Demand::MarkList)
                .needs("pages/blank-middle")
                .mark()
                .times(65_540, Doc::page)
                .mark()
        },
    );

    s.clause("dvi.skipped-pages");
    let from_page_2 = |d: &mut Doc| d.sample.first_page = Some(2);
    s.case("skip/font", "A font that a skipped page defines serves the next", move |d| {
        from_page_2(d);
        d.text("AB").page().text("CD")
    });
    s.case("skip/operands", "Operands on a skipped page are not taken for commands", move |d| {
        from_page_2(d);
        // Each operand holds the byte 140, which is also eop.
        let eops = |size: u8| Units((0x8c8c_8c8c_u32 as i32) >> (32 - 8 * size.min(3)));
        d.needs("skip/font")
            .needs("font/number-128")
            .font(&Probe::new(0).codes([65, 140]))
            .each(1..=3, |d, size| d.wide(size, Op::Set(140)).wide(size, Op::Put(140)));
        d.each(MOVES, |d, m| {
            d.each(1..=4, |d, size| d.push().wide(size, (m.op)(Some(eops(size)))).pop())
        });
        d.op(Op::SetRule { height: Units(140), width: Units(140) })
            .op(Op::PutRule { height: Units(140), width: Units(140) });
        d.each(1..=4, |d, size| d.wide(size, Op::Special(&[b'x'; 140])))
            .define(140, &Probe::new(1));
        d.each(1..=4, |d, size| d.wide(size, Op::Font(140))).page().text("AB")
    });

    s.clause("dvi.structure");
    let nops = |d: &mut Doc| (0..3).for_each(|_| _ = d.writer().op(Op::Nop));
    s.case("frame/nop-between-pages", "nop may stand before, between and after pages", move |d| {
        for _ in 0..2 {
            nops(d);
            d.mark().end_page();
        }
        nops(d);
        d
    });
    s.case("frame/def-before-pages", "A font may be defined before the first page", |d| {
        d.define(0, &Probe::new(0)).select(0).mark()
    });
    s.case("frame/def-between-pages", "A font may be defined between pages", |d| {
        d.mark().end_page().define(1, &Probe::new(1)).select(1).mark()
    });
    s.case("frame/no-fonts", "A document needs no font", |d| d.block(30, 10));
    s.clause("dvi.preamble");
    s.case("frame/comment", "A comment of 255 bytes has no effect", |d| {
        d.preamble(|pre| pre.comment = &[b'A'; 255]).text("BC")
    });
    s.clause("dvi.postamble").case(
        "frame/nop-in-postamble",
        "nop may stand among the postamble's fonts",
        |d| {
            d.ending = Some((2, 4));
            d.mark()
        },
    );
    s.clause("dvi.extent").case(
        "frame/small-extent",
        "Marks may lie beyond the width and height that the postamble gives",
        |d| {
            let inch = d.measure(pt(72));
            d.writer().extent(inch, inch);
            d.mark().at(300, 400, Doc::mark)
        },
    );
    for count in [4, 7, 40] {
        s.clause("dvi.trailer").case(
            format!("frame/signature-{count}"),
            format!("A file ends with {count} bytes 223"),
            move |d| {
                d.ending = Some((0, count));
                d.mark()
            },
        );
    }
    s.clause("dvi.pointers").case(
        "frame/far-pointers",
        "Pages may start beyond byte 32,768 and byte 65,536",
        |d| d.times(3, |d| d.page().mark().times(33_000, |d| d.op(Op::Nop))),
    );
    s.edition(2, |s| {
        s.clause("dvi.postamble");
        s.case("frame/no-stack", "A document that never pushes declares a depth of 0", |d| {
            d.with(|sample| sample.is_about_depth = true).mark()
        });
        s.clause("dvi.many-pages").case(
            "skip/beyond-65535",
            "The last two of 65,540 pages are printed, when asked for alone",
            |d| {
                d.needs("skip/font")
                    .needs("pages/beyond-65535")
                    .needs("frame/far-pointers")
                    .with(|sample| sample.first_page = Some(65_539));
                d.times(65_538, Doc::page).times(2, |d| d.page().mark())
            },
        );
    });
}
