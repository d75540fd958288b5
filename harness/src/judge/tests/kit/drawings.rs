//! What vector output draws, in pixels from the DVI origin.

use std::sync::Arc;

use kurbo::{Affine, BezPath, Shape};

use super::{BEARING, Tolerances, ell, ell_outline, vector};
use crate::model::{BLACK, Body, Drawing, Ink, Mark, Point};

/// A driver whose output is read as drawings, and that has outlines.
pub fn drawing() -> Tolerances {
    Tolerances { drawn: true, outlines: true, ..vector() }
}

fn mark(body: Body, is_text: bool, at: [f64; 2]) -> Mark {
    Mark::drawn(Arc::new(Drawing { is_text, ..Drawing::new(body).unwrap() }), at.into(), BLACK)
}

/// A path that the output sets as a character.
pub fn character(path: BezPath, at: [f64; 2]) -> Mark {
    mark(Body::Outline(path.into()), true, at)
}

pub fn filled(path: BezPath, at: [f64; 2]) -> Mark {
    mark(Body::Outline(path.into()), false, at)
}

pub fn drawn_ell(at: [f64; 2]) -> Mark {
    character(ell_outline(), at)
}

/// With its bottom left corner at `at`.
pub fn rectangle(at: [f64; 2], [width, height]: [f64; 2]) -> Mark {
    filled(kurbo::Rect::new(0.0, -height, width, 0.0).to_path(0.0), at)
}

/// A character's bitmap in the place of `L`'s, with pixels of this size.
pub fn masked(ink: Ink, pixel: f64, at: [f64; 2]) -> Mark {
    placed_mask(ink, Affine::scale(pixel), at)
}

/// The same where `placing` leads from its pixels to the top left corner of `L`.
pub fn placed_mask(ink: Ink, placing: Affine, at: [f64; 2]) -> Mark {
    let corner = Point::from(BEARING).to_f64() - Point::from([0.0, 1.0]);
    mark(Body::Mask(ink, placing.then_translate(corner.into())), true, at)
}

pub fn masked_ell(at: [f64; 2]) -> Mark {
    masked(ell([20, 24], 8), 1.0, at)
}

/// In a font of this many pixels, which the output does not hold.
pub fn named(font: &str, code: i32, glyph: Option<&str>, size: f64) -> Mark {
    let (font, glyph, em) =
        (font.into(), glyph.map(Into::into), Affine::scale_non_uniform(size, -size));
    mark(Body::Named { font, code, glyph, em }, true, [0.0; 2])
}
