//! A page whose marks have all moved as one.

use kurbo::Affine;

use super::{Mark, Page, Point, Shape};

impl Mark {
    fn moved(mut self, by: Point<f64>, scale: f64) -> Self {
        match &mut self.shape {
            Shape::Path(path) => path.lines.iter_mut().flatten().for_each(|at| *at = *at + by),
            Shape::Image(image) => image.pixels.corner = image.pixels.corner + by.round(),
            Shape::Glyph(_) | Shape::Rule(_) | Shape::Drawn(_) => {
                self.at.units = self.at.units.map(|at| at + by * scale.recip());
                self.at.pixels = self.at.pixels.map(|at| at.zip(by.round(), i64::saturating_add));
            }
        }
        self
    }
}

impl Page {
    /// Its marks and annotations, this many pixels right and down. `scale` is the pixels in its unit.
    pub fn moved(&self, by: Point<f64>, scale: f64) -> Self {
        let mut page = self.clone();
        page.marks = page.marks.into_iter().map(|mark| mark.moved(by, scale)).collect();
        let by = Affine::translate(by * scale.recip());
        page.annotations = self.annotations.iter().map(|one| one.transformed(by)).collect();
        page
    }
}
