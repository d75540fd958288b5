//! A shape as vector output draws it, before anything is known of what it stands for.

use std::collections::HashMap;
use std::sync::Arc;

use kurbo::{Affine, Vec2};
use serde::{Deserialize, Serialize};

use super::outline::SQUARE;
use super::{
    Ink, Mark, Outline, Page, Place, PlacedInk, Point, Raster, Rect, Rgb, Shape, corners_of, point,
};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub enum Body {
    Outline(Outline),
    /// Paint through a bitmap, with the transform from its own pixels.
    Mask(Ink, Affine),
    /// An image in colours of its own, by rows of `width` with red, green, blue and opacity.
    Samples {
        width: usize,
        pixels: Vec<[u8; 4]>,
        placing: Affine,
    },
    /// A glyph of a font that the output names, and does not hold. `em` is the transform from ems,
    /// in which y runs upward.
    Named {
        font: String,
        code: i32,
        glyph: Option<String>,
        em: Affine,
    },
}

/// All lengths are in pixels from the place of its mark.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Drawing {
    pub body: Body,
    /// Of the body, whatever is clipped.
    pub bounds: kurbo::Rect,
    /// Whether the output sets it as a character.
    pub is_text: bool,
    pub opacity: f64,
    /// Only what lies in all of these shows.
    pub clips: Vec<Outline>,
}

/// The pixel of an image that lies under the centre of a pixel of the sheet.
fn source(back: Affine, pixel: Point) -> Point {
    let centre = kurbo::Point::new(pixel.x as f64 + 0.5, pixel.y as f64 + 0.5);
    Point::from(back * centre).bounded().map(|n| n.floor() as i64)
}

impl Body {
    pub fn transformed(self, by: Affine) -> Self {
        match self {
            Self::Outline(outline) => Self::Outline(outline.transformed(by)),
            Self::Mask(ink, placing) => Self::Mask(ink, by * placing),
            Self::Samples { width, pixels, placing } => {
                Self::Samples { width, pixels, placing: by * placing }
            }
            Self::Named { font, code, glyph, em } => Self::Named { font, code, glyph, em: by * em },
        }
    }

    /// `None` if it is blank. A glyph that is only named is taken to fill half an em each way.
    fn bounds(&self) -> Option<kurbo::Rect> {
        let (own, placing) = match self {
            Self::Outline(outline) => return outline.bounds(),
            Self::Mask(ink, placing) => (ink.bounds().to_f64(), placing),
            Self::Samples { width, pixels, placing } => {
                let rows = pixels.len().checked_div(*width)?;
                (kurbo::Rect::new(0.0, 0.0, *width as f64, rows as f64), placing)
            }
            Self::Named { em, .. } => (kurbo::Rect::new(0.0, 0.0, 0.5, 0.5), em),
        };
        Some(placing.transform_rect_bbox(own))
    }
}

impl Drawing {
    /// An opaque drawing that is no text; `None` if it has no area.
    pub fn new(body: Body) -> Option<Self> {
        let bounds = body.bounds().filter(|bounds| bounds.is_finite() && bounds.area() > 0.0)?;
        Some(Self { body, bounds, is_text: false, opacity: 1.0, clips: Vec::new() })
    }

    /// Whether all of it shows, at full strength.
    pub fn is_plain(&self) -> bool {
        self.clips.is_empty() && self.opacity >= 1.0
    }

    pub fn has_own_colors(&self) -> bool {
        matches!(self.body, Body::Samples { .. })
    }

    /// Whether its body fills its bounds.
    pub fn is_rectangle(&self) -> bool {
        match &self.body {
            Body::Outline(outline) => outline.rectangle().is_some(),
            Body::Mask(ink, placing) => {
                let [a, b, c, d, ..] = placing.as_coeffs().map(f64::abs);
                let is_upright = (b + c).min(a + d) * (ink.size().longer() as f64) < SQUARE;
                is_upright && ink.count() == ink.size().area() as u64
            }
            Body::Samples { .. } | Body::Named { .. } => false,
        }
    }

    /// Its corners, if its body is solid and has few, as a rule has under any transform.
    pub fn corners(&self) -> Option<Vec<kurbo::Point>> {
        match &self.body {
            Body::Mask(ink, placing) if ink.count() == ink.size().area() as u64 => {
                Some(corners_of(ink.bounds().to_f64()).map(|corner| *placing * corner).into())
            }
            Body::Outline(outline) => outline.corners(),
            _ => None,
        }
    }

    /// The pixels of `area` that its body inks, after the transform `by`.
    pub fn body_cover(&self, by: Affine, area: Rect) -> Ink {
        match &self.body {
            Body::Outline(outline) => outline.cover(by, area),
            Body::Mask(ink, placing) => {
                let back = (by * *placing).inverse();
                Ink::from_fn(area.size(), |x, y| {
                    let at = source(back, area.corner() + point(x, y));
                    ink.get(at.x, at.y)
                })
            }
            Body::Samples { .. } => Ink::solid(area.size()),
            Body::Named { .. } => Ink::new(area.size()),
        }
    }

    /// The pixels of a sheet that it inks, if its mark is `at` that place on it.
    pub fn cover(&self, at: Point<f64>, sheet: Rect) -> Option<PlacedInk> {
        let (by, bounds) = (Affine::translate(at), self.bounds + Vec2::from(at));
        let is_rectangle = self.is_rectangle();
        let area = if is_rectangle {
            // However thin a rule is, it shows.
            let size = point(bounds.width(), bounds.height()).bounded().round().map(|n| n.max(1));
            Rect::at(Point::from(bounds.origin()).bounded().round(), size)
        } else {
            Rect::touched_by(bounds)
        };
        let area = Some(area.meet(sheet)).filter(|area| !area.is_empty())?;
        let mut ink =
            if is_rectangle { Ink::solid(area.size()) } else { self.body_cover(by, area) };
        self.clips.iter().for_each(|clip| ink.keep(&clip.cover(by, area)));
        Some(PlacedInk { corner: area.corner(), ink })
    }

    /// Paints an image's own colours on the pixels of its [`cover`](Self::cover).
    pub(super) fn paint_samples(&self, at: Point<f64>, cover: &PlacedInk, raster: &mut Raster) {
        let Body::Samples { width, pixels, placing } = &self.body else { return };
        let back = placing.then_translate(at.into()).inverse();
        let image = Rect::at([0, 0], [*width, pixels.len() / width].map(|side| side as i64));
        for pixel in cover.ink.pixels(0).map(|pixel| pixel + cover.corner) {
            let from = source(back, pixel);
            if image.holds(Rect::pixel(from)) {
                let sample = pixels[from.y as usize * width + from.x as usize];
                let (share, under) =
                    (self.opacity * f64::from(sample[3]) / 255.0, raster.color_at(pixel));
                let mix =
                    |i: usize| f64::from(sample[i]) * share + f64::from(under[i]) * (1.0 - share);
                raster.set(pixel, [0, 1, 2].map(|i| mix(i).round() as u8));
            }
        }
    }

    fn transformed(&self, by: Affine) -> Self {
        let clips = self.clips.iter().map(|clip| clip.transformed(by)).collect();
        let (body, bounds) =
            (self.body.clone().transformed(by), by.transform_rect_bbox(self.bounds));
        Self { body, bounds, clips, ..*self }
    }
}

impl Mark {
    pub fn drawn(drawing: Arc<Drawing>, at: Point<f64>, color: Rgb) -> Self {
        Self::new(Shape::Drawn(drawing), Place::units(at), color)
    }

    /// The bounds of a drawing, from where its page is measured.
    pub fn drawn_bounds(&self) -> Option<kurbo::Rect> {
        Some(self.drawing()?.bounds + Vec2::from(self.at.units?))
    }
}

impl Page {
    /// The width and height of a page of drawings, in pixels.
    pub fn drawn_size(&self) -> Point<f64> {
        self.sheet.unwrap_or_default() * self.unit.unwrap_or(1.0).recip()
    }

    /// The same in whole pixels.
    pub fn drawn_pixels(&self) -> Point {
        self.drawn_size().bounded().round()
    }

    /// A page of drawings, turned counterclockwise by a multiple of 90 degrees.
    pub fn turned(&self, degrees: i32) -> Self {
        let (size, sideways) = (self.drawn_size(), self.sheet.map(Point::swapped));
        let (turn, corner, sheet) = match degrees.rem_euclid(360) {
            0 => return self.clone(),
            90 => ([0.0, -1.0, 1.0, 0.0], point(0.0, size.x), sideways),
            180 => ([-1.0, 0.0, 0.0, -1.0], size, self.sheet),
            _ => ([0.0, 1.0, -1.0, 0.0], point(size.y, 0.0), sideways),
        };
        let turn = Affine::new([turn[0], turn[1], turn[2], turn[3], 0.0, 0.0]);
        let mut turned = HashMap::new();
        let marks = self.marks.iter().filter_map(|mark| {
            let drawing = mark.drawing()?;
            let new = || Arc::new(drawing.transformed(turn));
            let drawing = turned.entry(Arc::as_ptr(drawing)).or_insert_with(new).clone();
            let at = turn * Vec2::from(mark.at.units?).to_point();
            Some(Mark::drawn(drawing, Point::from(at) + corner, mark.color))
        });
        let by = turn.then_translate(corner.into());
        let annotations = self.annotations.iter().map(|one| one.transformed(by)).collect();
        let Self { is_drawn, is_partly_read, .. } = *self;
        Self { sheet, annotations, is_drawn, is_partly_read, ..self.with_only(marks.collect()) }
    }
}
