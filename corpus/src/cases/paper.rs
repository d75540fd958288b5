//! The specials that set the paper. The judge reads them itself, and holds each sheet to its size.

use super::Suite;
use crate::SpecialSet::{
    self, Landscape, PaperSize, PaperSizeLast, PaperSizePages, PdfPageSize, PdfPageSizePages,
};
use crate::doc::Doc;

/// Each unit of TeX, and how many of it make an inch.
const UNITS: [(&str, f64); 8] = [
    ("pt", 72.27),
    ("bp", 72.0),
    ("mm", 25.4),
    ("cm", 2.54),
    ("pc", 72.27 / 12.0),
    ("dd", 72.27 * 1157.0 / 1238.0),
    ("cc", 72.27 * 1157.0 / 1238.0 / 12.0),
    ("sp", 72.27 * 65536.0),
];

/// One way to name a paper.
#[derive(Clone, Copy)]
struct Dialect {
    /// Of the ids.
    prefix: &'static str,
    set: SpecialSet,
    /// The claim that a later special holds from its page on.
    by_page: SpecialSet,
    special: fn(&str, &str) -> String,
}

const PAPERSIZE: Dialect = Dialect {
    prefix: "paper",
    set: PaperSize,
    by_page: PaperSizePages,
    special: |width, height| format!("papersize={width},{height}"),
};
const PAGESIZE: Dialect = Dialect {
    prefix: "pagesize",
    set: PdfPageSize,
    by_page: PdfPageSizePages,
    special: |width, height| format!("pdf:pagesize width {width} height {height}"),
};

/// Marks the origin, and the far corner of a sheet of these inches.
fn corners(d: &mut Doc, [width, height]: [f64; 2]) -> &mut Doc {
    let inch = 72.27 / d.magnification();
    d.at(0, 0, Doc::mark).at((width - 1.6) * inch, (height - 1.3) * inch, Doc::mark)
}

impl Dialect {
    fn id(self, name: &str) -> String {
        format!("{}/{name}", self.prefix)
    }

    fn sets<'a>(self, d: &'a mut Doc, width: &str, height: &str) -> &'a mut Doc {
        d.uses(self.set).needs(&self.id("size"));
        d.special((self.special)(width, height))
    }

    /// Names a paper in inches, and marks its corners.
    fn sheet(self, d: &mut Doc, size: [f64; 2]) -> &mut Doc {
        corners(self.sets(d, &format!("{}in", size[0]), &format!("{}in", size[1])), size)
    }

    fn add(self, s: &mut Suite, clause: &'static str) {
        s.clause(clause);
        s.case(
            self.id("size"),
            "The sheet has the size given, and the origin its place",
            move |d| self.sheet(d, [5.0, 7.0]),
        );
        for (name, says, size) in [
            ("wide", "wider than it is high", [7.0, 4.0]),
            ("small", "3 by 2 inches", [3.0, 2.0]),
            ("large", "larger than letter both ways", [12.0, 15.0]),
        ] {
            s.case(self.id(name), format!("The sheet may be {says}"), move |d| self.sheet(d, size));
        }
        s.case(
            self.id("a4-landscape"),
            "The sheet is A4 on its side, as geometry names it",
            move |d| corners(self.sets(d, "845.04684pt", "597.50787pt"), [11.69, 8.27]),
        );
        for (unit, count) in UNITS {
            // dvipdfm's manual has only these.
            let is_listed = self.set == PaperSize || ["pt", "mm", "cm"].contains(&unit);
            s.clause(if is_listed { clause } else { "paper.units" });
            s.case(
                self.id(&format!("unit-{unit}")),
                format!("A side is given in {unit}"),
                move |d| {
                    let [width, height] =
                        [5.0, 7.0].map(|inches| (inches * count * 1e3).round() / 1e3);
                    let side =
                        |n: f64| format!("{}{unit}", if unit == "sp" { n.round() } else { n });
                    corners(self.sets(d, &side(width), &side(height)), [5.0, 7.0])
                },
            );
        }
        s.clause(clause);
        s.case(self.id("after-text"), "The special may come last on the first page", move |d| {
            self.sets(corners(d, [5.0, 7.0]), "5in", "7in")
        });
        s.case(self.id("stays"), "The size holds for the later pages", move |d| {
            corners(self.sheet(d, [5.0, 7.0]).page(), [5.0, 7.0])
        });
        s.case(self.id("twice"), "Of two on the first page, the last holds", move |d| {
            self.sets(self.sets(d, "4in", "5in"), "6in", "3in").mark()
        });

        s.clause("paper.units");
        s.case(self.id("true"), "A unit may be true", move |d| {
            corners(self.sets(d, "5truein", "7truein"), [5.0, 7.0])
        });
        s.case(self.id("true-cm"), "A true unit need not be the inch", move |d| {
            corners(self.sets(d.needs(&self.id("true")), "12.7truecm", "17.78truecm"), [5.0, 7.0])
        });
        s.case(self.id("true-magnified"), "Magnification leaves a true size alone", move |d| {
            corners(
                self.sets(d.mag(2000).needs(&self.id("true")), "5truein", "7truein"),
                [5.0, 7.0],
            )
        });

        s.clause("paper.changes");
        s.case(self.id("changes"), "A later special holds from its page on", move |d| {
            self.sheet(d.uses(self.by_page), [5.0, 7.0]).page();
            corners(self.sheet(d, [7.0, 4.0]).page(), [7.0, 4.0])
        });
        s.case(self.id("grows"), "A later sheet is larger than the first", move |d| {
            self.sheet(d.uses(self.by_page).needs(&self.id("changes")), [3.0, 2.0]).page();
            self.sheet(d, [9.0, 12.0])
        });
    }
}

pub(super) fn add(s: &mut Suite) {
    PAPERSIZE.add(s, "paper.size");
    s.case("paper/last-for-all", "The last special in the file holds for every page", |d| {
        corners(PAPERSIZE.sets(d.uses(PaperSizeLast), "5in", "7in"), [4.0, 4.0]).page();
        PAPERSIZE.sheet(d, [7.0, 4.0])
    });
    s.clause("paper.units");
    s.case("paper/magnified", "Magnification leaves papersize alone", |d| {
        PAPERSIZE.sheet(d.mag(2000), [5.0, 7.0])
    });

    PAGESIZE.add(s, "paper.pagesize");
    s.clause("paper.pagesize");
    s.case("pagesize/height-first", "The height may come before the width", |d| {
        d.uses(PdfPageSize).needs("pagesize/size").special("pdf: pagesize height 7in width 5in");
        corners(d, [5.0, 7.0])
    });
    s.clause("paper.units");
    s.case("pagesize/magnified", "Magnification enlarges a size that is not true", |d| {
        corners(PAGESIZE.sets(d.mag(2000), "2.5in", "3.5in"), [5.0, 7.0])
    });

    s.clause("paper.landscape");
    // Letter and A4 both hold these corners.
    let sideways = [11.0, 8.2];
    s.case("landscape/sheet", "landscape puts the sheet on its side", move |d| {
        corners(d.uses(Landscape).special("landscape"), sideways)
    });
    s.case("landscape/stays", "landscape holds for the later pages", move |d| {
        d.uses(Landscape).needs("landscape/sheet").special("landscape");
        corners(corners(d, sideways).page(), sideways)
    });
}
