//! Says what a page image shows in place of what belongs there.

use super::Judge;
use crate::compare::Sought;
use crate::compare::search::Search;
use crate::model::{Ink, PlacedInk, Point, Rect, Shape, Span};
use crate::outcome::{Flaw, Item, Mismatch};

/// The unexplained shapes that are looked at.
const SHAPES: usize = 2000;

/// The shape on the page of which `part` is a part.
fn whole_shape(page: &Ink, part: &PlacedInk) -> PlacedInk {
    page.clone().take_shape(part.corner + part.ink.pixels(0).next().unwrap_or_default())
}

impl Judge<'_> {
    /// `rest` is the ink that no mark explains. `figure_at` gives the clause of a figure that
    /// touches an area.
    pub(super) fn diagnose(
        &self,
        search: &Search<'_>,
        rest: &Ink,
        figure_at: impl Fn(Rect) -> Option<&'static str>,
    ) -> Option<Flaw> {
        let mut lost = search.marks.iter().filter(|mark| mark.is_lost());
        if lost.clone().next().is_none() && rest.is_blank() {
            return None;
        }
        let strays: Vec<_> = rest.clone().take_shapes(rest.clone()).take(SHAPES).collect();
        if let Some(first) = lost.next() {
            return Some(Flaw {
                marks: 1 + lost.count(),
                ..self.lost(first, search, rest, &strays)
            });
        }
        let stray = strays.first()?;
        let (area, whole) = (stray.area(), whole_shape(search.picture, stray));
        let is_owner = |mark: &&Sought<'_>| {
            mark.stamp.is_some() && whole.area() != area && mark.extent.overlaps(area.grown(1))
        };
        if let Some(owner) = search.marks.iter().find(is_owner) {
            return Some(self.misdrawn(owner, &whole));
        }
        let flaw = self.stray(self.identify(&stray.ink), area);
        Some(Flaw { marks: strays.len(), clause: figure_at(area).unwrap_or(flaw.clause), ..flaw })
    }

    fn lost(
        &self,
        sought: &Sought<'_>,
        search: &Search<'_>,
        rest: &Ink,
        strays: &[PlacedInk],
    ) -> Flaw {
        let Sought { mark, extent, home, .. } = *sought;
        if let Some(corner) = search.elsewhere(sought, rest, strays) {
            return self
                .moved(mark, sought.position(corner).to_f64())
                .at(extent.join(extent.moved(corner - home)));
        }
        match strays.iter().find(|stray| stray.area().overlaps(extent)) {
            Some(stray) => self.misdrawn(sought, &whole_shape(search.picture, stray)),
            None => self.missing(mark, false).at(extent),
        }
    }

    fn misdrawn(&self, &Sought { mark, extent, .. }: &Sought<'_>, shape: &PlacedInk) -> Flaw {
        let expected = match &mark.shape {
            Shape::Rule(size) => size.units.map(|units| {
                (units * self.expected.scale).map(|side| self.tolerances.rule_side(side, 0.0))
            }),
            _ => mark.bitmap().map(|bitmap| bitmap.ink.size().map(Span::only)),
        };
        let how = Mismatch::Drawn(expected.unwrap_or_default(), self.identify(&shape.ink));
        self.wrong(mark, how, None).at(extent.join(shape.area()))
    }

    /// Names a shape, as one of the document's glyphs if it is one.
    fn identify(&self, shape: &Ink) -> Item {
        if shape.count() == shape.size().area() as u64 {
            return Item::Rectangle(shape.size());
        }
        let fonts = self.expected.fonts.iter().flatten();
        let mut glyphs = fonts.flat_map(|(name, font)| {
            font.glyphs.iter().map(move |(&code, glyph)| (name, code, &glyph.bitmap))
        });
        let same = glyphs.find(|(.., bitmap)| {
            Point::from([bitmap.width(), bitmap.height()]).map(i64::from) == shape.size()
                && Ink::from_bitmap(bitmap) == *shape
        });
        same.map_or(Item::UnknownShape(shape.size()), |(name, code, _)| {
            Item::Glyph(Some(name.clone()), code)
        })
    }
}
