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
mod troff;
mod vf;

use std::sync::LazyLock;

use crate::doc::Doc;
use crate::troff::{Device, Roff};
use crate::{Demand, Input, Sample};
pub(crate) use commands::{MOVES, Move};

/// The newest edition of the suite. A released edition never grows, so that a baseline which names
/// it stays complete.
pub const EDITION: u32 = 2;

type Steps<B> = Box<dyn Fn(&mut B) -> &mut B + Send + Sync>;

enum Build {
    Dvi(Steps<Doc>),
    Troff(Steps<Roff>),
}

/// One test of one clause.
pub struct Case {
    pub id: String,
    pub clause: &'static str,
    /// The sentence that it tests.
    pub says: String,
    /// The first edition that holds it.
    pub edition: u32,
    build: Build,
}

impl Case {
    pub fn input(&self) -> Input {
        if matches!(self.build, Build::Dvi(_)) { Input::Dvi } else { Input::Troff }
    }

    /// The case's document and fonts, for a driver that works at `dpi`.
    pub fn build(&self, dpi: u32) -> Sample {
        self.build_for(dpi, &Device::default())
    }

    /// The same for this device, if it is a case of troff's.
    pub fn build_for(&self, dpi: u32, device: &Device) -> Sample {
        match &self.build {
            Build::Dvi(steps) => {
                let mut doc = Doc::new(dpi);
                steps(&mut doc);
                if self.clause == "level0.2.6.4" {
                    doc.demands(Demand::Sheet);
                }
                doc.finish()
            }
            Build::Troff(steps) => {
                let mut doc = Roff::new(dpi, device);
                steps(&mut doc);
                doc.finish()
            }
        }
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
        self.push(id.into(), says.into(), Build::Dvi(Box::new(build)));
    }

    fn push(&mut self, id: String, says: String, build: Build) {
        self.cases.push(Case { id, clause: self.clause, says, edition: self.edition, build });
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
        suite.edition(2, troff::add);
        suite.cases
    });
    &CASES
}

/// The cases for one kind of input, which stand together.
pub fn cases_for(input: Input) -> &'static [Case] {
    let (dvi, troff) = cases().split_at(cases().partition_point(|case| case.input() == Input::Dvi));
    if input == Input::Dvi { dvi } else { troff }
}

/// A number as part of an id.
fn slug(n: impl ToString) -> String {
    n.to_string().replace('-', "minus-")
}
