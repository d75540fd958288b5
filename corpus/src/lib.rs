//! The cases of dvitrip: small documents, each of which tests one clause.
//!
//! | Module | Job |
//! |---|---|
//! | `probe` | Fonts in which each glyph spells its font and code, and a picture that shows its corners |
//! | `type1` | Writes Type 1 font programs |
//! | `doc` | The builder in which cases are written |
//! | `dialects` | What XeTeX, pTeX and LuaTeX add to that |
//! | `phrases` | What LaTeX writes for transforms and links, in each dialect |
//! | `troff` | The builder for troff's intermediate output, and its devices |
//! | `sample` | A built document, and what is expected of a driver |
//! | `fonts` | Its fonts, as files and as the reference gets them |
//! | `landmark` | Gives a page something to measure from, for a driver that crops |
//! | `figure` | What a figure must look like |
//! | `cases` | The suite, one file for each topic |
//! | `random` | Valid random documents, for fuzzing |
//! | `workload` | Long documents, for timing |
//!
//! Case ids and clause ids are stable. The Rust items serve the `dvitrip` program alone, and may
//! change in any release: use `dvitrip export` to get the cases as files.
//!
//! ```
//! let case = dvitrip_corpus::cases().iter().find(|case| case.id == "stack/depth-100").unwrap();
//! assert_eq!(case.clause, "level0.2.5");
//! assert!(dvitrip_driver::dvi::File::open(&case.build(300).bytes).is_ok());
//! ```

mod cases;
mod dialects;
mod doc;
mod features;
mod figure;
mod fonts;
mod landmark;
mod phrases;
mod probe;
#[doc(hidden)]
pub mod random;
mod sample;
#[doc(hidden)]
pub mod troff;
#[doc(hidden)]
pub mod type1;
mod workload;

#[doc(hidden)]
pub use {
    cases::{Case, EDITION, cases, cases_for},
    dvitrip_driver::{SpecialSet, dvi::Dialect, font::FontFormat},
    features::prerequisites,
    figure::{FigureCheck, Pattern, Point},
    fonts::{CID_MAP, Fonts, MAP},
    probe::{enlarged, nearest_magstep},
    sample::{Demand, Input, Kept, Messages, Refusal, Sample},
    workload::{WORKLOADS, troff_workload, workload},
};
