//! Glyphs that a driver makes bolder by following their outlines with a pen, which leaves two
//! drawings for each.

use kurbo::Shape as _;

use super::Index;
use crate::model::{Body, Drawing, Mark, Rect};
use crate::tolerance::BOLD_PEN;

/// The strokes near one glyph that are looked at, since thousands may lie in a pile.
const PILE: usize = 64;
/// PDF's default for the pen's widths that a sharp corner may span.
const MITRE_LIMIT: f64 = 10.0;

/// The drawings of a page that may be such strokes.
pub(super) struct Strokes<'a> {
    marks: &'a [&'a Mark],
    index: Index,
    is_taken: Vec<bool>,
}

fn outline(drawing: &Drawing) -> Option<&kurbo::BezPath> {
    if let Body::Outline(outline) = &drawing.body { Some(&outline.path) } else { None }
}

impl<'a> Strokes<'a> {
    pub fn new(marks: &'a [&'a Mark]) -> Self {
        let area =
            |(mark, place): (&Mark, usize)| Some((Rect::touched_by(mark.drawn_bounds()?), place));
        let index = Index::new(marks.iter().copied().zip(0..).filter_map(area));
        Self { marks, index, is_taken: vec![false; marks.len()] }
    }

    /// Takes the stroke that a pen of this many pixels has left along a drawn glyph, if there is one.
    pub fn take(&mut self, glyph: &Mark, pen: f64) -> Option<()> {
        let (bounds, length) = (glyph.drawn_bounds()?, outline(glyph.drawing()?)?.perimeter(0.01));
        // The readers draw no line thinner than a pixel.
        let pen = pen.max(1.0);
        let [least, most] =
            [(1.0 - BOLD_PEN) / 4.0, MITRE_LIMIT / 2.0].map(|n| bounds.inflate(n * pen, n * pen));
        let is_stroke = |mark: &Mark| {
            let (area, ink) = (mark.drawn_bounds()?, outline(mark.drawing()?)?.area().abs());
            let is_around = area.contains_rect(least) && most.contains_rect(area);
            Some(
                is_around
                    && mark.color == glyph.color
                    && (ink / length - pen).abs() <= BOLD_PEN * pen,
            )
        };
        let mut near = self.index.overlapping(Rect::touched_by(bounds)).take(PILE);
        let place = near
            .find(|&place| !self.is_taken[place] && is_stroke(self.marks[place]) == Some(true))?;
        self.is_taken[place] = true;
        Some(())
    }

    pub fn is_taken(&self, place: usize) -> bool {
        self.is_taken[place]
    }
}
