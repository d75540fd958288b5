//! The pixels of glyphs and rules under a transform.
//!
//! Each is a set of parallelograms about its reference point, which lands on the nearest pixel.

use kurbo::{Affine, Rect};

use super::shape::Point;
use super::{Mask, Window};
use crate::font::Glyph;
use crate::mark::{Position, Rule, Transform};

/// From pixels about a mark's reference point to those of the page.
fn placing(at: Position, transform: &Transform) -> Affine {
    let Position { hh, vv, .. } = transform.position(at);
    transform.shape().then_translate((hh.0 as f64, vv.0 as f64 + 1.0).into())
}

/// The factors by which lengths across and lengths down grow.
fn stretch(transform: &Transform) -> [f64; 2] {
    let [a, b, c, d, ..] = transform.matrix.as_coeffs();
    [a.hypot(b), c.hypot(d)]
}

fn polygon(Rect { x0, y0, x1, y1 }: Rect, by: Affine) -> Vec<Point> {
    let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(|at| by * kurbo::Point::from(at));
    corners.map(|at| Point { x: at.x, y: at.y }).to_vec()
}

impl Window {
    #[cold]
    pub fn turned_glyph(&self, glyph: &Glyph, at: Position, transform: &Transform) -> Option<Mask> {
        let (x, y) = (-i64::from(glyph.hoff), -i64::from(glyph.voff) - 1);
        let (by, least) = (placing(at, transform), stretch(transform).map(f64::recip));
        let part = |part: &Self| {
            let size = (f64::from(part.width), f64::from(part.height));
            let area = Rect::from_origin_size((part.x as f64, part.y as f64), size);
            // A stroke that shrinks to less than a pixel still shows.
            let size = (size.0.max(least[0]), size.1.max(least[1]));
            polygon(Rect::from_center_size(area.center(), size), by)
        };
        let parts = Mask { x, y, bitmap: glyph.bitmap.clone() }.rectangles();
        self.fill(&parts.iter().map(part).collect::<Vec<_>>())
    }

    /// Its sides are rounded up to whole pixels after the transform, as `level0.2.3.2` has it.
    #[cold]
    pub fn turned_rule(&self, rule: &Rule, transform: &Transform) -> Option<Mask> {
        let (sides, stretch) = ([rule.width, rule.height], stretch(transform));
        let [width, height] = [0, 1].map(|i| {
            (f64::from(sides[i].0) * transform.scale * stretch[i] - 1e-9).ceil().max(1.0)
                / stretch[i]
        });
        self.fill(&[polygon(Rect::new(0.0, -height, width, 0.0), placing(rule.at, transform))])
    }
}
