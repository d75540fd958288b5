//! Device-neutral marks that specials draw.
//!
//! Coordinates are pixels, with y downward. A figure's own run from its anchor: the bottom left
//! corner of the pixel (hh, vv), where a rule set there would have its corner.

mod mask;

mod path;
mod stroke;

use std::rc::Rc;

use kurbo::{Affine, Point};

pub(crate) use mask::{Mask, Window, threshold};

pub(crate) use path::Path;
pub(crate) use stroke::{Cap, Dash, Pen, disc};

use crate::mark::Position;
use crate::{Bitmap, Paint};

/// A stroke, a filled area or an image.
#[derive(Clone, Debug)]
pub struct Figure {
    pub(crate) at: Position,
    pub(crate) paint: Paint,
    pub(crate) drawing: Drawing,
}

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

impl Figure {
    pub fn paint(&self) -> Paint {
        self.paint
    }

    /// The pixels that the figure covers in a rectangle of the page, whose top left pixel is
    /// `corner` from the DVI origin. Returns their own top left pixel, and them.
    pub fn pixels(&self, corner: [i64; 2], size: [u32; 2]) -> Option<([i64; 2], Bitmap)> {
        let mask = self.mask(&Window::sheet(corner.map(|n| -n), size))?;
        Some(([mask.x, mask.y], mask.bitmap))
    }

    fn anchor(&self) -> kurbo::Vec2 {
        (self.at.hh.0 as f64, self.at.vv.0 as f64 + 1.0).into()
    }

    fn on_page(&self, paths: Vec<Vec<Point>>) -> Vec<Vec<[f64; 2]>> {
        let anchor = self.anchor();
        paths
            .iter()
            .map(|path| path.iter().map(|p| [p.x + anchor.x, p.y + anchor.y]).collect())
            .collect()
    }

    /// Polygons, from the DVI origin, whose union is the figure.
    pub(crate) fn polygons(&self) -> Vec<Vec<[f64; 2]>> {
        self.on_page(self.drawing.polygons())
    }

    /// The middle of each dash of a stroke, from the DVI origin.
    pub(crate) fn centre_lines(&self) -> Vec<Vec<[f64; 2]>> {
        match &self.drawing {
            Drawing::Stroke(path, pen) => self.on_page(pen.dashes(path)),
            _ => Vec::new(),
        }
    }

    pub(crate) fn mask(&self, window: &Window) -> Option<Mask> {
        let mut mask = window.fill(&self.polygons())?;
        if let Drawing::Picture(Picture { samples, transform, ink: true }) = &self.drawing {
            let inverse = (Affine::translate(self.anchor()) * *transform).inverse();
            let (left, top, area) = (mask.x, mask.y, &mask.bitmap);
            mask.bitmap = Bitmap::from_fn(area.width(), area.height(), |x, y| {
                let (page_x, page_y) = (left + i64::from(x), top + i64::from(y));
                let p = inverse * Point::new(page_x as f64 + 0.5, page_y as f64 + 0.5);
                let (column, row) =
                    ((p.x as u32).min(samples.width - 1), (p.y as u32).min(samples.height - 1));
                area.get(x, y) && samples.darkness(column, row) > threshold(page_x, page_y)
            });
        }
        Some(mask)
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
                vec![
                    [(0.0, 0.0), (w, 0.0), (w, h), (0.0, h)]
                        .map(|p| *transform * Point::from(p))
                        .to_vec(),
                ]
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
            other => Self::Area(
                other
                    .polygons()
                    .iter()
                    .map(|polygon| polygon.iter().map(|&p| transform * p).collect())
                    .collect(),
            ),
        }
    }
}
