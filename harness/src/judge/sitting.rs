//! One page of a document beside the list that was made of a driver's drawings.

use super::Judge;
use crate::compare::Pairing;
use crate::expect::ExpectedPage;
use crate::model::{Mark, Page, Point, Rect, Shape, standing};
use crate::outcome::Item;
use crate::tolerance::{PAINTING, SUBSTITUTE_EMS};

/// A mark's place in a list that holds it.
pub(super) fn place_in(list: &[Mark], mark: &Mark) -> usize {
    (std::ptr::from_ref(mark).addr() - list.as_ptr().addr()) / size_of::<Mark>()
}

pub(super) fn rule_area(mark: &Mark) -> Option<kurbo::Rect> {
    let Shape::Rule(size) = mark.shape else { return None };
    let area = mark.shape_transform().transform_rect_bbox(standing(size.units?));
    Some(area + kurbo::Vec2::from(mark.at.units?))
}

pub(super) struct Sitting<'s, 'j> {
    pub judge: &'s Judge<'j>,
    pub page: &'s ExpectedPage,
    pub listed: &'s Page,
    pub pairing: Pairing<'s>,
    /// The part of the document's paper that the driver's sheet has, from the DVI origin.
    pub visible: Rect,
}

impl Sitting<'_, '_> {
    /// The pixels under a mark of the list, from the DVI origin.
    pub fn area(&self, mark: &Mark) -> Rect {
        let at = mark.at.units.unwrap_or_default();
        let of_glyph = || {
            let glyph = mark.glyph()?;
            let typeface =
                self.page.page.typefaces.iter().find(|one| one.id() == glyph.font_id())?;
            let bitmap = typeface.raster.as_ref()?.glyphs.get(&glyph.code)?;
            let size = [bitmap.bitmap.width(), bitmap.bitmap.height()].map(i64::from);
            let corner = -Point::from([bitmap.hoff, bitmap.voff + 1].map(i64::from));
            let area = mark.shape_transform().transform_rect_bbox(Rect::at(corner, size).to_f64());
            Some(Rect::touched_by(area).moved(at.bounded().round()))
        };
        let drawn = mark.drawn_bounds().or(rule_area(mark)).map(Rect::touched_by);
        let area = drawn.or_else(of_glyph).unwrap_or(Rect::pixel(at.bounded().round()));
        area.moved(-self.judge.origin)
    }

    /// All the pixels that a mark of the document may cover. One of no known shape may look like anything.
    pub fn room(&self, wanted: &Mark) -> Option<Rect> {
        let drift = self.pairing.range(wanted).size().longer() / 2;
        let area = self.judge.area(wanted)?.grown(drift + PAINTING);
        Some(match wanted.glyph() {
            Some(glyph) if glyph.bitmap.is_none() => {
                let em = glyph.size.unwrap_or(0.0) * self.judge.expected.scale;
                area.grown(SUBSTITUTE_EMS * em.min(1e9) as i64)
            }
            _ => area,
        })
    }

    /// The driver's sheet, from the DVI origin.
    pub fn sheet(&self) -> Rect {
        Rect::at(-self.judge.origin, self.listed.drawn_pixels())
    }

    /// A mark of the list, as a report names it.
    pub fn item(&self, mark: &Mark) -> Item {
        match (&mark.shape, rule_area(mark)) {
            (_, Some(area)) => Item::ListedRule(
                Point::from([area.width(), area.height()]).map(|n| (n * 100.0).round() / 100.0),
            ),
            _ => Item::of(mark),
        }
    }
}
