//! What the greys of a smoothed picture mean.
//!
//! A mark must leave at least faint ink in each of its pixels, and only strong ink needs a mark to
//! explain it. Between the two lies what an edge leaves in the pixel that it cuts.

use crate::expect::ExpectedPage;
use crate::model::{Ink, Mark, Raster, Rgb, Shape};
use crate::tolerance::{FAINT, SAME_COLOR, STRONG};

/// A stroke of this many pixels covers one of them whole, however it is placed and hinted.
const FULL_STROKE: i64 = 3;

/// The strong ink of a picture, and the faint ink.
pub(super) fn inks(page: &ExpectedPage, raster: &Raster) -> [Ink; 2] {
    let ground = f64::from(page.setup.background.0.into_iter().min().unwrap_or(u8::MAX));
    let strong = (1.0 - STRONG) * f64::from(u8::MAX);
    [strong, strong.max((1.0 - FAINT) * ground)].map(|level| raster.darker_than(level as u8))
}

/// Whether a mark may have no pixel of its full colour.
pub(super) fn is_thin(mark: &Mark) -> bool {
    match (&mark.shape, mark.bitmap()) {
        (Shape::Rule(size), _) => !size.pixels.unwrap_or_default().all(|side| side >= FULL_STROKE),
        (_, Some(bitmap)) => {
            (1..FULL_STROKE).fold(bitmap.ink.clone(), |ink, _| ink.eroded()).is_blank()
        }
        _ => false,
    }
}

/// Whether `seen` is some of `color`, on `ground`.
pub(super) fn is_blend(seen: Rgb, color: Rgb, ground: Rgb) -> bool {
    let [seen, color] =
        [seen, color].map(|one| [0, 1, 2].map(|i| f64::from(one[i]) - f64::from(ground[i])));
    let dot = |other: [f64; 3]| (0..3).map(|i| color[i] * other[i]).sum::<f64>();
    let share = (dot(seen) / dot(color)).min(1.0);
    share >= FAINT && (0..3).all(|i| (seen[i] - share * color[i]).abs() <= f64::from(SAME_COLOR))
}
