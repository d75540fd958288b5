//! Builders for documents, fonts and a driver's marks, and assertions on verdicts.

mod document;
mod drawings;
mod fonts;
mod marks;

use std::fmt::Debug;
use std::ops::RangeInclusive;

use dvitrip_driver::{Rounding, SpecialSet};

pub use document::{Case, Doc};
pub use drawings::*;
pub use fonts::*;
pub use marks::*;

pub use crate::judge::Passed;
pub use crate::model::{BLACK, Ink, Mark, Page, Place, Raster, Rect, Rgb, WHITE, point};
pub use crate::outcome::{Flaw, Kind};
pub use crate::tolerance::{Likeness, Offset, Sheets, Tolerances};

pub type Verdict = Result<Passed, Flaw>;

/// A driver that reads PK files and claims nothing.
pub fn plain() -> Tolerances {
    Tolerances { bitmaps: true, escapements: true, ..Tolerances::default() }
}

pub fn claiming(rule: Rounding) -> Tolerances {
    Tolerances { rule: Some(rule), ..plain() }
}

pub fn with_specials(set: SpecialSet, tolerances: Tolerances) -> Tolerances {
    Tolerances { claims: [set].into_iter().collect(), ..tolerances }
}

pub fn vector() -> Tolerances {
    Tolerances { vector: true, ..plain() }
}

pub fn in_color() -> Tolerances {
    Tolerances { colors: true, undescribed: true, ..plain() }
}

pub fn with_offset(pixels: [i64; 2], tolerances: Tolerances) -> Tolerances {
    Tolerances { offset: Offset { pixels: pixels.into(), ..Offset::default() }, ..tolerances }
}

#[track_caller]
pub fn passes<T>(verdict: Result<T, Flaw>) -> T {
    match verdict {
        Ok(passed) => passed,
        Err(flaw) => panic!("a right page fails: {flaw}"),
    }
}

/// Asserts a flaw whose text holds `words`.
#[track_caller]
pub fn fails<T>(verdict: Result<T, Flaw>, words: &str) -> Flaw {
    let Err(flaw) = verdict else { panic!("a wrong page passes; expected `{words}`") };
    assert!(flaw.to_string().contains(words), "expected `{words}` in `{flaw}`");
    assert!(dvitrip_spec::clause(flaw.clause).is_some(), "{} is no clause", flaw.clause);
    flaw
}

/// Asserts that a tolerance ends between two values.
#[track_caller]
pub fn limit<N: Copy + Debug, T>(inside: N, outside: N, judge: impl Fn(N) -> Result<T, Flaw>) {
    if let Err(flaw) = judge(inside) {
        panic!("{inside:?} fails: {flaw}");
    }
    assert!(judge(outside).is_err(), "{outside:?} passes");
}

/// Asserts that both ends of a range pass, and that the next number beyond each fails.
#[track_caller]
pub fn allows<T>(range: RangeInclusive<i64>, judge: impl Fn(i64) -> Result<T, Flaw>) {
    let (low, high) = range.into_inner();
    limit(low, low - 1, &judge);
    limit(high, high + 1, &judge);
}
