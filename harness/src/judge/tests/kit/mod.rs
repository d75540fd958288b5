//! Builders for documents, fonts and a driver's marks, and assertions on verdicts.

mod document;
mod fonts;
mod marks;

use std::fmt::Debug;
use std::ops::RangeInclusive;

use dvitrip_driver::Rounding;

pub use document::{Case, Doc};
pub use fonts::*;
pub use marks::*;

pub use crate::judge::{Flaw, Kind, Likeness, Offset, Passed, Terms};
pub use crate::page::{BLACK, Drawn, Ink, Mark, MarkPage, Place, Raster, Rect, Rgb, WHITE};

pub type Verdict = Result<Passed, Flaw>;

/// A driver that reads PK files and claims nothing.
pub fn plain() -> Terms {
    Terms { bitmaps: true, escapements: true, ..Terms::default() }
}

pub fn claiming(rule: Rounding) -> Terms {
    Terms { rule: Some(rule), ..plain() }
}

pub fn vector() -> Terms {
    Terms { vector: true, ..plain() }
}

pub fn in_color() -> Terms {
    Terms { colors: true, sketches: true, ..plain() }
}

pub fn with_offset(pixels: [i64; 2], terms: Terms) -> Terms {
    Terms { offset: Offset { pixels, inches: [0.0; 2] }, ..terms }
}

#[track_caller]
pub fn passes<T>(verdict: Result<T, Flaw>) -> T {
    match verdict {
        Ok(passed) => passed,
        Err(flaw) => panic!("a right page fails: {}", flaw.text),
    }
}

/// Asserts a flaw whose text holds `words`.
#[track_caller]
pub fn fails<T>(verdict: Result<T, Flaw>, words: &str) -> Flaw {
    let Err(flaw) = verdict else { panic!("a wrong page passes; expected `{words}`") };
    assert!(flaw.text.contains(words), "expected `{words}` in `{}`", flaw.text);
    assert!(dvitrip_spec::clause(flaw.clause).is_some(), "{} is no clause", flaw.clause);
    flaw
}

/// Asserts that a tolerance ends between two values.
#[track_caller]
pub fn limit<N: Copy + Debug, T>(inside: N, outside: N, judge: impl Fn(N) -> Result<T, Flaw>) {
    if let Err(flaw) = judge(inside) {
        panic!("{inside:?} fails: {}", flaw.text);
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
