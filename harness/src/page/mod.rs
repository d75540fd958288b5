//! Pages as readers yield them: an image, or a list of marks.

mod ink;
mod marks;
mod paint;
mod raster;

pub use ink::{Ink, Rect};
pub use marks::{Collector, Drawn, Mark, MarkPage, Place, What};
pub use paint::{Easel, Glyphs};
pub use raster::{BLACK, Raster, Rgb, WHITE};

#[derive(Clone)]
pub enum Seen {
    Pixels(Raster),
    Marks(MarkPage),
}
