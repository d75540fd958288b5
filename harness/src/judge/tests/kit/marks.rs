//! What a driver draws or lists, in pixels from the DVI origin.

use super::SIZE;
use crate::page::{BLACK, Drawn, Ink, Mark, Place, Rgb, What};

pub fn pixels(pixels: [i64; 2]) -> Place {
    Place { units: None, pixels: Some(pixels) }
}

pub fn units(units: [f64; 2]) -> Place {
    Place { units: Some(units), pixels: None }
}

pub fn glyph_of(font: Option<&str>, size: Option<f64>, code: i32, at: Place) -> Mark {
    Mark { what: What::Glyph { font: font.map(Into::into), size, code }, at, color: BLACK }
}

pub fn glyph(code: i32, at: [i64; 2]) -> Mark {
    glyph_of(Some("plain"), Some(SIZE.into()), code, pixels(at))
}

pub fn rule_of(at: Place, size: Place) -> Mark {
    Mark { what: What::Rule(size), at, color: BLACK }
}

/// With its bottom left pixel at `at`.
pub fn rule(at: [i64; 2], size: [i64; 2]) -> Mark {
    rule_of(pixels(at), pixels(size))
}

/// A figure with its top left pixel at `corner`.
pub fn shape(corner: [i64; 2], ink: Ink) -> Mark {
    Mark::figure(Drawn::Pixels(corner, ink), BLACK, None)
}

pub fn block(corner: [i64; 2], size: [i64; 2]) -> Mark {
    shape(corner, Ink::solid(size))
}

pub fn dot(at: [i64; 2]) -> Mark {
    block(at, [1, 1])
}

pub fn stroke(path: &[[f64; 2]], pen: f64) -> Mark {
    Mark::figure(Drawn::Stroke { paths: vec![path.to_vec()], pen }, BLACK, None)
}

pub fn tinted(color: Rgb, mark: Mark) -> Mark {
    Mark { color, ..mark }
}
