//! The shapes of glyphs and rules that a special has turned or scaled.

use kurbo::{Affine, Shape as _, Vec2};

use super::{Ink, Outline, PlacedInk, Point, Rect, point};

/// The pixels of the largest shape that is worked out.
const LARGEST: i64 = 40_000_000;

/// The factors by which a transform stretches lengths across, and lengths down.
pub fn stretch(by: Affine) -> Point<f64> {
    let [a, b, c, d, ..] = by.as_coeffs();
    point(a.hypot(b), c.hypot(d))
}

/// A rule of these sides, about its bottom left corner.
pub fn standing(sides: Point<f64>) -> kurbo::Rect {
    kurbo::Rect::new(0.0, -sides.y, sides.x, 0.0)
}

pub fn corners_of(area: kurbo::Rect) -> [kurbo::Point; 4] {
    let kurbo::Rect { x0, y0, x1, y1 } = area;
    [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Into::into)
}

/// The same transform for pixels that are counted from the reference pixel, whose bottom left
/// corner is the reference point.
fn about_pixel(by: Affine) -> Affine {
    by.pre_translate(Vec2::new(0.0, -1.0)).then_translate(Vec2::new(0.0, 1.0))
}

fn pixels_under(area: kurbo::Rect, by: Affine) -> Option<Rect> {
    let area = Rect::touched_by(by.transform_rect_bbox(area));
    (area.size().x.saturating_mul(area.size().y) <= LARGEST).then_some(area)
}

impl PlacedInk {
    /// A glyph's bitmap after a transform; `None` if that is too large.
    pub fn transformed(&self, by: Affine) -> Option<Self> {
        let by = about_pixel(by);
        let (area, back) = (pixels_under(self.area().to_f64(), by)?, by.inverse());
        let mapped = |by: Affine, pixel: Point| {
            let centre = Vec2::from(pixel.to_f64() + Point::splat(0.5)).to_point();
            Point::from(by * centre).map(|n| n.floor() as i64)
        };
        let mut ink = Ink::from_fn(area.size(), |x, y| {
            let from = mapped(back, area.corner() + point(x, y)) - self.corner;
            self.ink.get(from.x, from.y)
        });
        // A stroke that shrinks to less than a pixel still shows.
        if !stretch(by).all(|factor| factor > 0.99) {
            let pixels = self.ink.pixels(0).map(|pixel| mapped(by, pixel + self.corner));
            pixels.for_each(|pixel| ink.fill(Rect::pixel(pixel - area.corner()), true));
        }
        Some(Self { corner: area.corner(), ink })
    }

    /// The same for a rule of these sides, each of which is at least a pixel afterwards.
    pub fn of_turned_rule(sides: Point<f64>, by: Affine) -> Option<Self> {
        let rule = standing(sides.zip(stretch(by), |side, factor| side.max(factor.recip())));
        let by = by.then_translate(Vec2::new(0.0, 1.0));
        let area = pixels_under(rule, by)?;
        Some(Self { corner: area.corner(), ink: Outline::from(rule.to_path(0.0)).cover(by, area) })
    }
}
