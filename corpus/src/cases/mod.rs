//! The suite. A case may build on those before it, so the order of the files matters.

mod characters;
mod color;
mod commands;
mod crop;
mod dialects;
mod filter;
mod fonts;
mod gf_pxl;
mod hosek;
pub(crate) mod images;
mod links;
mod ljplus;
mod outlines;
mod pages;
mod paper;
mod pdf_color;
mod pk;
mod range;
mod registers;
mod rounding;
mod rules;
mod scale;
mod specials;
mod tfm;
mod tpic;
mod transforms;
mod vf;

use std::sync::LazyLock;

use crate::doc::Doc;
use crate::{Demand, Sample};
pub(crate) use commands::{MOVES, Move};

/// The case on which every other builds: one glyph, wherever on the page it lands.
pub const CALIBRATION: &str = "basic/glyph";
/// The case to which a constant offset is charged.
pub const ORIGIN: &str = "basic/origin";

/// The newest edition of the suite. A released edition never grows, so that a baseline which names
/// it stays complete.
pub const EDITION: u32 = 2;

type Build = dyn Fn(&mut Doc) -> &mut Doc + Send + Sync;

/// One test of one clause.
pub struct Case {
    pub id: String,
    pub clause: &'static str,
    /// The sentence that it tests.
    pub says: String,
    /// The first edition that holds it.
    pub edition: u32,
    build: Box<Build>,
}

impl Case {
    /// The case's document and fonts, for a driver that works at `dpi`.
    pub fn build(&self, dpi: u32) -> Sample {
        let mut doc = Doc::new(dpi);
        (self.build)(&mut doc);
        if self.clause == "level0.2.6.4" {
            doc.demands(Demand::Sheet);
        }
        doc.finish()
    }
}

struct Suite {
    cases: Vec<Case>,
    clause: &'static str,
    edition: u32,
}

impl Suite {
    /// Adds cases that are new in an edition. All others are of the first.
    fn edition(&mut self, edition: u32, add: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.edition, edition);
        add(self);
        self.edition = outer;
    }

    /// Sets the clause of the cases that follow.
    fn clause(&mut self, clause: &'static str) -> &mut Self {
        self.clause = clause;
        self
    }

    fn case(
        &mut self,
        id: impl Into<String>,
        says: impl Into<String>,
        build: impl Fn(&mut Doc) -> &mut Doc + Send + Sync + 'static,
    ) {
        self.cases.push(Case {
            id: id.into(),
            clause: self.clause,
            says: says.into(),
            edition: self.edition,
            build: Box::new(build),
        });
    }
}

/// Every case, each after those that it builds on.
pub fn cases() -> &'static [Case] {
    static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
        let mut suite = Suite { cases: Vec::new(), clause: "", edition: 1 };
        let topics = [
            commands::add,
            characters::add_overlaps,
            pk::add,
            rules::add,
            registers::add,
            scale::add,
            fonts::add,
            pages::add,
            characters::add,
            tfm::add,
            rounding::add,
            range::add,
            specials::add,
            gf_pxl::add,
            vf::add,
            ljplus::add,
            tpic::add,
            color::add,
            hosek::add,
            outlines::add,
        ];
        topics.iter().for_each(|add| add(&mut suite));
        for add in [pdf_color::add, paper::add, transforms::add, links::add, images::add] {
            suite.edition(2, add);
        }
        suite.edition(2, crop::add);
        suite.edition(2, filter::add);
        suite.edition(2, dialects::add);
        suite.cases
    });
    &CASES
}

/// A number as part of an id.
fn slug(n: impl ToString) -> String {
    n.to_string().replace('-', "minus-")
}
