//! The judge's tolerances, each from just inside and just outside, and what it says of a flaw.
//!
//! A test writes a document with `kit`, states what a driver made of it, and asks the judge. Lengths
//! are in pixels, and expected values come from the clauses and from `docs/check.md`.

mod calibration;
mod clauses;
mod colors;
mod diagnoses;
mod drawings;
mod figures;
mod glyphs;
mod kit;
mod lists;
mod positions;
mod rules;
mod sheets;
mod tints;
mod undescribed;
mod volume;
