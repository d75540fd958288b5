//! The kind and the clause of each flaw in a glyph, a rule, a move or a colour.

use dvitrip_spec::Level;

use super::kit::*;

#[track_caller]
fn charged(verdict: Verdict, kind: Kind, clause: &str) {
    let flaw = verdict.unwrap_err();
    assert_eq!((flaw.fault.kind(), flaw.clause), (kind, clause), "{flaw}");
    assert_eq!(dvitrip_spec::clause(clause).unwrap().level, Level::Must);
}

#[test]
fn glyphs_rules_and_colors_are_charged_alike_in_lists_and_pictures() {
    let case = Doc::new().put(L).at([100, 0]).rule([9, 5]).case(in_color());
    let (ell, bar) = (|| glyph(L, [0, 0]), || rule([100, 0], [9, 5]));
    for (marks, kind, clause) in [
        (vec![bar()], Kind::Missing, "dvi.set"),
        (vec![ell()], Kind::Missing, "dvi.rule"),
        (vec![glyph(T, [0, 0]), bar()], Kind::Wrong, "dvi.set"),
        (vec![ell(), rule([100, 0], [8, 5])], Kind::Wrong, "level0.2.3.2"),
        (vec![ell(), bar(), glyph(T, [0, 99])], Kind::Stray, "dvi.set"),
        (vec![ell(), bar(), rule([0, 99], [3, 3])], Kind::Stray, "dvi.rule"),
        (vec![tinted([255, 0, 0], ell()), bar()], Kind::Wrong, "color.models"),
        (vec![ell(), bar(), shape([0, 99], super::kit::ell([9, 9], 2))], Kind::Stray, "level0.2.1"),
    ] {
        for view in Case::VIEWS {
            charged(view(&case, &marks), kind, clause);
        }
    }
}

#[test]
fn a_mark_within_a_fiftieth_of_an_inch_was_rounded_wrongly_and_any_other_moved_wrongly() {
    for (dpi, reach) in [(300, 6), (600, 12)] {
        let case = Doc::on("2in,2in", dpi).put(L).case(plain());
        for view in Case::VIEWS {
            let moved = |at| view(&case, &[glyph(L, at)]);
            charged(moved([reach, -reach]), Kind::Moved, "level0.2.6.2");
            charged(moved([reach + 1, 0]), Kind::Moved, "dvi.move");
            charged(moved([0, -reach - 1]), Kind::Moved, "dvi.move");
        }
    }
}

#[test]
fn a_list_tells_of_units_fonts_and_counts() {
    let case = Doc::new().put(L).case(plain());
    let listed = |font, size, h| case.list(&[glyph_of(font, size, L, units([h, 0.0]))]);
    charged(listed(None, None, 1.0), Kind::Moved, "dvi.move");
    charged(listed(Some("wide"), None, 0.0), Kind::Wrong, "dvi.font-select");
    charged(listed(None, Some(1.0), 0.0), Kind::Wrong, "dvi.font-def");
    let page = Page { counts: Some(vec![2]), ..Page::default() };
    charged(case.listing(page), Kind::Output, "dvi.bop");
    let square = rule_of(units([0.0; 2]), units([9000.0; 2]));
    charged(Doc::new().rule([9, 5]).case(plain()).list(&[square]), Kind::Wrong, "dvi.rule");
}

#[test]
fn a_background_is_a_must_only_on_its_own_page() {
    let doc = Doc::new().special("background gray 0.9");
    charged(doc.clone().case(in_color()).list(&[]), Kind::Wrong, "color.background");
    let page = Page { background: Some([200; 3]), ..Page::default() };
    charged(Doc::new().case(in_color()).listing(page), Kind::Wrong, "color.background");
    let later = fails(doc.page().case(in_color()).list(&[]), "the background is");
    assert_eq!(later.clause, "color.background-stays");
    assert_eq!(dvitrip_spec::clause(later.clause).unwrap().level, Level::Should);
}
