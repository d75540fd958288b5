//! What a driver draws or lists, in pixels from the DVI origin.

use super::SIZE;
use crate::model::{BLACK, Glyph, Image, Ink, Mark, Path, Place, PlacedInk, Point, Rgb, Shape};

pub fn pixels(pixels: [i64; 2]) -> Place {
    Place::pixels(pixels)
}

pub fn units(units: [f64; 2]) -> Place {
    Place::units(units)
}

pub fn glyph_of(font: Option<&str>, size: Option<f64>, code: i32, at: Place) -> Mark {
    Mark::new(
        Shape::Glyph(Glyph { font: font.map(Into::into), size, code, bitmap: None }),
        at,
        BLACK,
    )
}

pub fn glyph(code: i32, at: [i64; 2]) -> Mark {
    glyph_of(Some("plain"), Some(SIZE.into()), code, pixels(at))
}

pub fn rule_of(at: Place, size: Place) -> Mark {
    Mark::new(Shape::Rule(size), at, BLACK)
}

/// With its bottom left pixel at `at`.
pub fn rule(at: [i64; 2], size: [i64; 2]) -> Mark {
    rule_of(pixels(at), pixels(size))
}

/// A figure with its top left pixel at `corner`.
pub fn shape(corner: impl Into<Point>, ink: Ink) -> Mark {
    Mark::image(Image { pixels: PlacedInk { corner: corner.into(), ink }, shade: None }, BLACK)
}

pub fn block(corner: impl Into<Point>, size: impl Into<Point>) -> Mark {
    shape(corner, Ink::solid(size))
}

pub fn dot(at: [i64; 2]) -> Mark {
    block(at, [1, 1])
}

pub fn stroke(points: &[[f64; 2]], pen: f64) -> Mark {
    path(points, Some(pen))
}

pub fn polygon(points: &[[f64; 2]]) -> Mark {
    path(points, None)
}

fn path(points: &[[f64; 2]], pen: Option<f64>) -> Mark {
    let lines = vec![points.iter().map(|&at| at.into()).collect()];
    Mark::path(Path { lines, pen, shade: None }, BLACK)
}

pub fn tinted(color: Rgb, mark: Mark) -> Mark {
    Mark { color, ..mark }
}
