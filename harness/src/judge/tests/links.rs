//! Links: the area that each covers, and where it leads.

use dvitrip_driver::SpecialSet;

use super::kit::*;
use crate::model::{Annotation, Target};

/// The boxes of two `L`s, from the origin.
const TEXT: kurbo::Rect = kurbo::Rect::new(0.0, -20.0, 60.0, 0.0);

fn linked(doc: Doc, to: &str) -> Case {
    let text = doc.special(&format!("html:<a href=\"{to}\">")).put(L).right(40).put(L);
    text.special("html:</a>").case(with_specials(SpecialSet::Html, drawing()))
}

fn seen(case: &Case, links: &[(kurbo::Rect, Target)]) -> Verdict {
    let on_sheet = |(area, to): &(kurbo::Rect, Target)| {
        Annotation::Link(*area + kurbo::Vec2::new(300.0, 300.0), to.clone())
    };
    let page = case.drawings(&[drawn_ell([0.0, 0.0]), drawn_ell([40.0, 0.0])]);
    case.listing(Page { annotations: links.iter().map(on_sheet).collect(), ..page })
}

fn address(text: &str) -> Target {
    Target::Address(text.into())
}

#[test]
fn a_link_touches_each_character_and_keeps_near_its_line() {
    let case = linked(Doc::new(), "x");
    let area = |area| seen(&case, &[(area, address("x"))]);
    // The middle half of the second starts at 45.1 px.
    limit(46.0, 45.0, |x1| area(kurbo::Rect { x1, ..TEXT }));
    // 0.08 in are 24 px, and twice that above and below.
    limit(-24.0, -25.0, |x0| area(kurbo::Rect { x0, ..TEXT }));
    limit(84.0, 86.0, |x1| area(kurbo::Rect { x1, ..TEXT }));
    limit(48.0, 50.0, |y1| area(kurbo::Rect { y1, ..TEXT }));
    assert_eq!(fails(seen(&case, &[]), "link").clause, "link.area");
    let elsewhere = TEXT + kurbo::Vec2::new(0.0, 200.0);
    fails(seen(&case, &[(TEXT, address("x")), (elsewhere, address("x"))]), "link");
}

#[test]
fn an_address_keeps_its_bytes_but_for_escapes_beyond_ascii() {
    let case = linked(Doc::new(), "a\u{e9}b");
    for right in ["a\u{e9}b", "a%C3%A9b", "a%c3%a9b"] {
        passes(seen(&case, &[(TEXT, address(right))]));
    }
    for wrong in ["A\u{e9}b", "a%C3%A9B", "%61\u{e9}b", "ab"] {
        assert_eq!(fails(seen(&case, &[(TEXT, address(wrong))]), "link").clause, "link.target");
    }
}

#[test]
fn a_link_leads_to_the_page_and_the_height_of_its_anchor() {
    let anchored = Doc::new().down(100).special("html:<a name=\"n\">, html:</a>").page();
    let case = linked(anchored, "#n");
    let to = |page, down: i64| seen(&case, &[(TEXT, Target::Place(page, Some(down as f64)))]);
    // Half an inch lower, or in HyperTeX three and a half higher.
    allows(400 - 1050..=400 + 150, |down| to(0, down));
    fails(to(1, 400), "link");
    fails(seen(&case, &[(TEXT, Target::Nowhere)]), "link");
}

#[test]
fn a_list_has_each_anchor_of_its_page() {
    let doc = Doc::new().down(100).special("html:<a name=\"n\">, html:</a>");
    let case = doc.case(with_specials(SpecialSet::Html, plain()));
    let listed = |name: &str, pixels: i64| {
        let annotations = vec![Annotation::Anchor(name.into(), Some(pixels as f64 * 1000.0))];
        case.listing(Page { annotations, ..Page::default() })
    };
    allows(-50..=250, |pixels| listed("n", pixels));
    fails(listed("m", 100), "anchor");
}
