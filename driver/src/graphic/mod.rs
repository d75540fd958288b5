//! Included graphics: EPS, PDF, PNG and JPEG files, and how they lie on a page.
//!
//! `source` knows a file's format and size, `pixmap` decodes the two formats of pixels, and
//! `ghostscript` paints the other two.

mod ghostscript;
mod pixmap;
mod source;

use std::rc::Rc;

use kurbo::{Affine, Point, Rect, Vec2};

pub use ghostscript::program as ghostscript;
pub use pixmap::Pixmap;
pub use source::Format;
pub(crate) use source::{PageBox, Refusal, Selection, Source};

use crate::Bitmap;
use crate::figure::{Mask, Window, threshold};
use crate::units::GridPoint;

/// The most samples along each side of a pixel, where an image is reduced.
const SUBSAMPLES: f64 = 4.0;

/// What a device makes of included graphics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphicUse {
    /// It shows none.
    Nothing,
    /// It needs their places, and not their pixels.
    Placed,
    /// It needs both.
    Painted,
}

/// An included file on a page. Places are true ones, in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct Graphic {
    /// As the special names it.
    pub file: String,
    /// From the unit square, with y upward, to the box that the document gives the file.
    pub frame: Affine,
    /// Whether it is made of pixels whose colours need no profile.
    pub is_exact: bool,
    /// The same as `frame` for the part that shows, if not all does.
    pub(crate) clip: Option<Affine>,
    /// With the transform from its own pixels. Without it, the frame is drawn.
    pub(crate) pixmap: Option<(Rc<Pixmap>, Affine)>,
}

const UNIT_SQUARE: Rect = Rect::new(0.0, 0.0, 1.0, 1.0);

impl Graphic {
    /// Those of its frame: the lower left one of the file, and the others counterclockwise.
    pub fn corners(&self) -> [Point; 4] {
        [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)].map(|at| self.frame * Point::from(at))
    }

    /// Whether its pixels are known.
    pub fn is_painted(&self) -> bool {
        self.pixmap.is_some()
    }

    /// Its pixels in a rectangle of the page, as [`Figure::pixels`](crate::Figure::pixels) has them.
    pub fn pixels(&self, corner: [i64; 2], size: [u32; 2]) -> Option<([i64; 2], Pixmap)> {
        let window = Window::sheet(GridPoint { x: -corner[0], y: -corner[1] }, size);
        self.painted(&window).map(|(area, pixmap)| ([area.x, area.y], pixmap))
    }

    fn bounds(&self) -> Rect {
        let of_square = |by: Affine| by.transform_rect_bbox(UNIT_SQUARE);
        let Some((pixmap, by)) = &self.pixmap else {
            return of_square(self.frame).inflate(1.0, 1.0);
        };
        let all = by.transform_rect_bbox(pixmap.bounds());
        self.clip.map_or(all, |clip| all.intersect(of_square(clip)))
    }

    pub(crate) fn painted(&self, window: &Window) -> Option<(Window, Pixmap)> {
        // The baseline is the bottom edge of its row of pixels.
        let bounds = (self.bounds() + Vec2::new(0.0, 1.0)).expand();
        let [x, y, width, height] = [bounds.x0, bounds.y0, bounds.width(), bounds.height()]
            .map(|n| n.clamp(-1e15, 1e15) as i64);
        let area = window.cut(x, y, width, height)?;
        let corner = |x: u32, y: u32| {
            Point::new((area.x + i64::from(x)) as f64, (area.y + i64::from(y) - 1) as f64)
        };
        let Some((pixmap, by)) = &self.pixmap else {
            let (back, [a, b, c, d, ..]) = (self.frame.inverse(), self.frame.as_coeffs());
            let pen = (a.hypot(b).recip(), c.hypot(d).recip());
            let (outer, inner) = (UNIT_SQUARE.inset(pen), UNIT_SQUARE.inset((-pen.0, -pen.1)));
            let pixel = |x, y| {
                let at = back * (corner(x, y) + Vec2::new(0.5, 0.5));
                [0, 0, 0, if outer.contains(at) && !inner.contains(at) { 255 } else { 0 }]
            };
            return Some((area, Pixmap::from_fn(area.width, area.height, pixel)));
        };
        let (back, unclip) = (by.inverse(), self.clip.map(Affine::inverse));
        let steps = back.determinant().abs().sqrt().round().clamp(1.0, SUBSAMPLES) as u32;
        let offset = |step: u32| (f64::from(step) + 0.5) / f64::from(steps);
        let pixel = |x, y| {
            let places = (0..steps * steps)
                .map(|i| corner(x, y) + Vec2::new(offset(i % steps), offset(i / steps)));
            let shown = places.filter(|&at| unclip.is_none_or(|by| UNIT_SQUARE.contains(by * at)));
            pixmap::mean(shown.filter_map(|at| pixmap.at(back * at)), steps * steps)
        };
        Some((area, Pixmap::from_fn(area.width, area.height, pixel)))
    }

    /// In black and white: the pixels that it hides, and those that it inks.
    pub(crate) fn masks(&self, window: &Window) -> Option<[Mask; 2]> {
        let (Window { x, y, width, height }, pixmap) = self.painted(window)?;
        let at = |column, row| pixmap.pixels[(row * width + column) as usize];
        let ground = Bitmap::from_fn(width, height, |column, row| at(column, row)[3] >= 128);
        let ink = Bitmap::from_fn(width, height, |column, row| {
            let [red, green, blue, opacity] = at(column, row);
            let darkness = crate::Paint::Solid(crate::Color([red, green, blue])).darkness();
            let least = threshold(x + i64::from(column), y + i64::from(row));
            darkness * f64::from(opacity) / 255.0 > least
        });
        Some([ground, ink].map(|bitmap| Mask { x, y, bitmap }))
    }
}
