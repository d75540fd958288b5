//! Links and anchors. Each scene is a case in each dialect that can write it.

use super::Suite;
use super::color::{BLUE, CLOSE, corner};
use crate::doc::{Doc, pt, side};
use crate::phrases::LINKS;
use crate::phrases::To::{self, Address, Anchor};
use crate::{Demand, SpecialSet};

const SITE: To<'_> = Address("https://example.org/page");

/// A line with a link in its middle.
fn line<'a>(d: &'a mut Doc, set: SpecialSet, to: To<'_>) -> &'a mut Doc {
    d.at(0, 0, |d| d.text("AB").gap().linked(set, to, |d| d.text("CDEF")).gap().text("GH"))
}

/// An anchor this many points down the page, with a letter beside it.
fn place<'a>(d: &'a mut Doc, set: SpecialSet, name: &str, down: i32) -> &'a mut Doc {
    d.at(0, down, |d| d.anchor(set, name).mark())
}

type Scene = fn(&mut Doc, SpecialSet) -> &mut Doc;

const AREAS: [(&str, &str, Scene); 4] = [
    ("two", "Two links on a line each cover their own text", |d, set| {
        d.linked(set, SITE, |d| d.text("ABC")).gap();
        d.linked(set, Address("mailto:someone@example.org"), |d| d.text("DEF"))
    }),
    ("words", "A link covers each of its words", |d, set| {
        d.down(pt(300)).linked(set, SITE, |d| d.text("AB").gap().text("CD").gap().text("EF"))
    }),
    ("rule", "A link may hold only a rule", |d, set| {
        d.mark().gap().linked(set, SITE, |d| d.set_rule(side(60), side(8)))
    }),
    ("color", "A link keeps its text's colour, and leaves it as it was", |d, set| {
        d.uses(SpecialSet::Color).demands(Demand::Primaries).needs("color/rgb");
        d.special("color push rgb 0 0 1");
        line(d, set, SITE)
            .at(0, 60, |d| d.block(20, 20).sees(corner(BLUE, CLOSE)))
            .special("color pop")
    }),
];

/// A paragraph's line, this many points below the last. Drivers find a link's breaks by the way in
/// which TeX nests its boxes.
fn boxed(d: &mut Doc, down: i32, body: impl FnOnce(&mut Doc) -> &mut Doc) -> &mut Doc {
    body(d.down(pt(down)).push()).pop()
}

fn start_of_link(d: &mut Doc, set: SpecialSet) -> &mut Doc {
    boxed(d.push(), 300, |d| d.text("AB").right(pt(200)).open_link(set, SITE).text("CDE"))
}

fn end_of_link(d: &mut Doc, set: SpecialSet) -> &mut Doc {
    boxed(d, 20, |d| d.text("FGH").close_link(set, SITE).right(pt(200)).text("IJ")).pop()
}

/// hyperref cannot break a `pdfmark`.
const BREAKS: [(&str, &str, Scene); 2] = [
    ("line-break", "A link goes on in the next line, and covers no other text", |d, set| {
        end_of_link(start_of_link(d, set), set)
    }),
    ("page-break", "A link goes on from one page to the next", |d, set| {
        end_of_link(start_of_link(d, set).pop().page().push(), set)
    }),
];

const ANCHORS: [(&str, &str, Scene); 4] = [
    ("anchor", "A link leads to an anchor further down its page", |d, set| {
        place(line(d, set, Anchor("below")), set, "below", 400)
    }),
    ("two-anchors", "Each of two links leads to its own anchor", |d, set| {
        line(d, set, Anchor("section.10")).at(0, 30, |d| line(d, set, Anchor("section.1")));
        place(place(d, set, "section.1", 200), set, "section.10", 500)
    }),
    ("later-page", "A link leads to an anchor two pages on", |d, set| {
        place(line(d, set, Anchor("later")).page().mark().page(), set, "later", 300)
    }),
    ("earlier-page", "A link leads back to an anchor on the page before", |d, set| {
        line(place(d, set, "earlier", 300).page(), set, Anchor("earlier"))
    }),
];

const ADDRESSES: [(&str, &str, &str); 6] = [
    ("ampersand", "&", "https://example.org/find?a=1&b=2"),
    ("percent", "%", "https://example.org/a%20b%2Fc"),
    ("parenthesis", "a ( that is not closed", "https://example.org/a(b"),
    ("backslash", "\\", r"https://example.org/a\b\n"),
    ("fragment", "# and what follows", "https://example.org/page#part.2"),
    ("non-ascii", "the bytes beyond ASCII", "https://example.org/Stra\u{df}e/\u{65e5}"),
];

pub(super) fn add(s: &mut Suite) {
    for (set, prefix) in LINKS {
        let id = |name: &str| format!("{prefix}/{name}");
        let claimed = move |d: &mut Doc| {
            d.uses(set).needs(&format!("{prefix}/address")).prepare_links(set);
        };
        s.clause("link.unclaimed");
        s.case(id("unclaimed"), "A link and an anchor move no mark", move |d| {
            place(
                line(d.demands(Demand::Unclaimed(set)).prepare_links(set), set, SITE),
                set,
                "here",
                40,
            )
        });
        s.clause(match set {
            SpecialSet::Html => "link.html",
            SpecialSet::PdfLink => "link.pdf",
            _ => "link.pdfmark",
        });
        s.case(id("address"), "A link covers its text, and leads to its address", move |d| {
            claimed(d);
            line(d, set, SITE)
        });
        let breaks = if set == SpecialSet::Pdfmark { &[][..] } else { &BREAKS };
        for (clause, scenes) in
            [("link.area", &AREAS[..]), ("link.breaks", breaks), ("link.target", &ANCHORS)]
        {
            for &(name, says, scene) in scenes {
                s.clause(clause).case(id(name), says, move |d| {
                    claimed(d);
                    scene(d, set)
                });
            }
        }
        for (name, what, address) in ADDRESSES {
            s.case(id(name), format!("An address keeps {what}"), move |d| {
                claimed(d);
                line(d, set, Address(address))
            });
        }
        s.case(id("long-address"), "An address has 1500 bytes", move |d| {
            claimed(d);
            let steps: String = (1000..1296).map(|n| format!("/{n}")).collect();
            line(d, set, Address(&format!("https://example.org{steps}/")))
        });
        s.clause("link.area").case(id("magnified"), "A link covers its magnified text", move |d| {
            claimed(d.mag(2000));
            d.at(50, 100, |d| line(d, set, SITE))
        });
    }
}
