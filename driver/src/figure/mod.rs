//! What specials draw, in a form that suits every device.
//!
//! `shape` has the [`Figure`] that a device receives, `path` and `stroke` its geometry, `mask`
//! the pixels that any mark covers, and `turned` those of a glyph or rule under a transform.

mod mask;
mod path;
mod shape;
mod stroke;
mod turned;

use std::rc::Rc;

use kurbo::{Affine, Point};

pub(crate) use mask::{Mask, Window, threshold};
pub(crate) use path::Path;
pub use shape::{Figure, Point as PagePoint, Shape};
pub(crate) use stroke::{Cap, Dash, Pen, disc};

/// A figure's geometry, in pixels with y downward. It is measured from the figure's anchor: the
/// bottom left corner of the pixel (hh, vv), where a rule set there would have its corner.
#[derive(Clone, Debug)]
pub(crate) enum Drawing {
    Stroke(Path, Pen),
    Fill(Path),
    /// The union of these polygons.
    Area(Vec<Vec<Point>>),
    Picture(Picture),
}

/// One of the two colours of an included image.
#[derive(Clone, Debug)]
pub(crate) struct Picture {
    pub samples: Rc<Samples>,
    /// From the image's pixels to the figure's.
    pub transform: Affine,
    /// Whether this is the ink, or else the whole ground behind it.
    pub ink: bool,
}

/// An included image: rows of `depth` bits a pixel, in which the highest value is black.
#[derive(Debug)]
pub(crate) struct Samples {
    pub width: u32,
    pub height: u32,
    pub depth: u32,
    pub stride: usize,
    pub data: Vec<u8>,
}

impl Samples {
    /// From 0 for white to 1 for black.
    fn darkness(&self, x: u32, y: u32) -> f64 {
        let row = &self.data[y as usize * self.stride..];
        let first = x as usize * self.depth as usize;
        let bits = (first..first + self.depth as usize)
            .map(|bit| u32::from(row[bit / 8] >> (7 - bit % 8) & 1));
        f64::from(bits.fold(0, |value, bit| value << 1 | bit))
            / f64::from((1_u32 << self.depth) - 1)
    }
}

impl Drawing {
    pub fn polygons(&self) -> Vec<Vec<Point>> {
        match self {
            Self::Stroke(path, pen) => pen.polygons(path),
            Self::Fill(path) => vec![path.flatten()],
            Self::Area(polygons) => polygons.clone(),
            Self::Picture(Picture { samples, transform, .. }) => {
                let (w, h) = (f64::from(samples.width), f64::from(samples.height));
                let corners = [(0.0, 0.0), (w, 0.0), (w, h), (0.0, h)];
                vec![corners.map(|p| *transform * Point::from(p)).to_vec()]
            }
        }
    }

    /// About how many rows of pixels it takes to draw, without drawing it.
    pub fn cost(&self) -> f64 {
        match self {
            Self::Stroke(path, pen) => pen.cost(path),
            _ => self.polygons().iter().map(|polygon| path::length(polygon)).sum(),
        }
    }

    /// The drawing under a transformation, as a stroke or fill again where its shape allows.
    pub fn transformed(self, transform: Affine) -> Self {
        let [a, b, c, d, ..] = transform.as_coeffs();
        let similar = (a - d).abs() < 1e-9 && (b + c).abs() < 1e-9;
        match self {
            Self::Stroke(path, pen) if similar => {
                Self::Stroke(path.similar(transform), Pen { width: pen.width * a.hypot(b), ..pen })
            }
            Self::Fill(path) if similar => Self::Fill(path.similar(transform)),
            Self::Picture(picture) => {
                Self::Picture(Picture { transform: transform * picture.transform, ..picture })
            }
            other => {
                let mut polygons = other.polygons();
                polygons.iter_mut().flatten().for_each(|p| *p = transform * *p);
                Self::Area(polygons)
            }
        }
    }
}
