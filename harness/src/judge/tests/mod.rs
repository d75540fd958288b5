//! The judge's tolerances, each from just inside and just outside, and what it says of a flaw.
//!
//! A test writes a document with `kit`, states what a driver made of it, and asks the judge. Lengths
//! are in pixels, and expected values come from the clauses and from the manual.

mod calibration;
mod clauses;
mod colors;
mod cropped;
mod diagnoses;
mod drawings;
mod figures;
mod glyphs;
mod kit;
mod links;
mod lists;
mod positions;
mod rules;
mod sheets;
mod smoothed;
mod tints;
mod transforms;
mod troff;
mod undescribed;
mod volume;
