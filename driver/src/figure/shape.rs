//! A figure as a device receives it: as paths, or as the pixels that it covers.

use kurbo::Affine;

use super::{Cap, Drawing, Mask, Picture, Window, threshold};
use crate::mark::Position;
use crate::units::GridPoint;
use crate::{Bitmap, Paint};

/// A stroke, a filled area or an image, which a special has drawn.
///
/// A device that draws paths asks for its [`shape`](Self::shape), and one that draws pixels for
/// its [`pixels`](Self::pixels). The [`device`](crate::device) module has an example.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(crate) at: Position,
    pub(crate) paint: Paint,
    pub(crate) drawing: Drawing,
}

/// A point of a [`Shape`], in pixels from the DVI origin. The pixel (hh, vv) is the square from
/// (hh, vv) to (hh + 1, vv + 1).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Rightward.
    pub x: f64,
    /// Downward.
    pub y: f64,
}

/// The paths of a [`Figure`]. Curves come as straight lines, which stay within about a tenth of a
/// pixel, so a higher [`Options::dpi`](crate::Options::dpi) gives smoother ones.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// Lines with round ends and joins.
    #[non_exhaustive]
    Stroke {
        /// The pen's diameter in pixels. Below one, it asks for the thinnest line that shows.
        width: f64,
        /// The centre line of each dash, or of the whole line. A path of one point is a dot.
        paths: Vec<Vec<Point>>,
    },
    /// An area, which may be the outline of a line whose ends are not round.
    #[non_exhaustive]
    Fill {
        /// Each is closed, and filled by itself under the non-zero winding rule. They may overlap.
        polygons: Vec<Vec<Point>>,
    },
    /// One colour of an included image, which has only [pixels](Figure::pixels).
    #[non_exhaustive]
    Image,
}

impl Figure {
    /// Its colour or shade.
    pub fn paint(&self) -> Paint {
        self.paint
    }

    /// Its paths.
    pub fn shape(&self) -> Shape {
        match &self.drawing {
            Drawing::Stroke(_, pen) if pen.cap == Cap::Round => {
                Shape::Stroke { width: pen.width, paths: self.centre_lines() }
            }
            Drawing::Picture(_) => Shape::Image,
            _ => Shape::Fill { polygons: self.polygons() },
        }
    }

    /// The pixels that the figure covers in a rectangle of the page, whose top left pixel is
    /// `corner` from the DVI origin. Returns a bitmap of them, after its own top left pixel.
    pub fn pixels(&self, corner: [i64; 2], size: [u32; 2]) -> Option<([i64; 2], Bitmap)> {
        let mask = self.mask(&Window::sheet(GridPoint { x: -corner[0], y: -corner[1] }, size))?;
        Some(([mask.x, mask.y], mask.bitmap))
    }

    fn anchor(&self) -> kurbo::Vec2 {
        (self.at.hh.0 as f64, self.at.vv.0 as f64 + 1.0).into()
    }

    fn on_page(&self, paths: Vec<Vec<kurbo::Point>>) -> Vec<Vec<Point>> {
        let anchor = self.anchor();
        let moved = |p: &kurbo::Point| Point { x: p.x + anchor.x, y: p.y + anchor.y };
        paths.iter().map(|path| path.iter().map(moved).collect()).collect()
    }

    /// Polygons whose union is the figure.
    pub(crate) fn polygons(&self) -> Vec<Vec<Point>> {
        self.on_page(self.drawing.polygons())
    }

    /// The centre line of each dash of a stroke.
    pub(crate) fn centre_lines(&self) -> Vec<Vec<Point>> {
        let Drawing::Stroke(path, pen) = &self.drawing else { return Vec::new() };
        self.on_page(pen.dashes(path))
    }

    pub(crate) fn mask(&self, window: &Window) -> Option<Mask> {
        let mut mask = window.fill(&self.polygons())?;
        if let Drawing::Picture(Picture { samples, transform, ink: true }) = &self.drawing {
            let inverse = (Affine::translate(self.anchor()) * *transform).inverse();
            let (left, top, area) = (mask.x, mask.y, &mask.bitmap);
            mask.bitmap = Bitmap::from_fn(area.width(), area.height(), |x, y| {
                let (page_x, page_y) = (left + i64::from(x), top + i64::from(y));
                let p = inverse * kurbo::Point::new(page_x as f64 + 0.5, page_y as f64 + 0.5);
                let (column, row) =
                    ((p.x as u32).min(samples.width - 1), (p.y as u32).min(samples.height - 1));
                area.get(x, y) && samples.darkness(column, row) > threshold(page_x, page_y)
            });
        }
        Some(mask)
    }
}
