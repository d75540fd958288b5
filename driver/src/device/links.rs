//! Works out the areas of links from the marks that they hold.

use kurbo::Rect;

use super::{Graphic, Linking, Position, Rule, Target, Transform};
use crate::Font;

/// The part of a link that lies on one page. Areas are in DVI units.
#[derive(Clone, Debug)]
pub struct Link {
    /// Where it leads.
    pub target: Target,
    /// One area for each line of its text.
    pub lines: Vec<Rect>,
    /// The boxes of the glyphs that surely belong to it. A header or footer may lie between the two
    /// ends of a link that is broken over pages.
    pub glyphs: Vec<Rect>,
    /// Whether drivers differ on its areas: it is transformed, holds a graphic, or is broken over pages.
    pub is_loose: bool,
    /// Whether it has text that is transformed, and so is not among `glyphs`.
    pub is_turned: bool,
}

struct Open {
    link: Link,
    /// The number of glyphs before each line.
    starts: Vec<usize>,
    is_continued: bool,
    counts: bool,
}

/// Follows the marks of a page.
#[derive(Default)]
pub struct Links {
    /// The one that holds for the next marks.
    pub transform: Option<Transform>,
    open: Option<Box<Open>>,
}

fn corner(at: Position) -> kurbo::Point {
    (f64::from(at.h.0), f64::from(at.v.0)).into()
}

impl Links {
    fn on_sheet(&self, area: Rect) -> Rect {
        self.transform.map_or(area, |Transform { matrix, scale }| {
            matrix.transform_rect_bbox(area.scale_from_origin(scale)).scale_from_origin(1.0 / scale)
        })
    }

    /// Returns the link that this step ends, if it ends one.
    pub fn follow(&mut self, step: Linking<'_>) -> Option<Link> {
        let link = |target: &Target, lines, is_loose| Link {
            target: target.clone(),
            lines,
            glyphs: Vec::new(),
            is_loose,
            is_turned: false,
        };
        match step {
            Linking::Open(target) | Linking::Continue(target) => {
                let is_continued = matches!(step, Linking::Continue(_));
                let link = link(target, Vec::new(), is_continued);
                self.open =
                    Some(Open { link, starts: Vec::new(), is_continued, counts: true }.into());
            }
            Linking::Counts(counts) => self.open.iter_mut().for_each(|open| open.counts = counts),
            Linking::Close => {
                let Open { mut link, starts, is_continued, .. } = *self.open.take()?;
                if is_continued {
                    link.glyphs.drain(..starts.last().copied().unwrap_or(0));
                }
                return Some(link);
            }
            Linking::Area(target, [first, second]) => {
                let area = self.on_sheet(Rect::from_points(corner(first), corner(second)));
                let is_turned = self.transform.is_some();
                return Some(Link { is_turned, ..link(target, vec![area], is_turned) });
            }
            Linking::Anchor(..) => {}
        }
        None
    }

    #[cold]
    fn add(&mut self, area: Rect, is_glyph: bool) {
        let (area, is_transformed) = (self.on_sheet(area), self.transform.is_some());
        let Some(open) = self.open.as_mut().filter(|open| open.counts) else { return };
        match open.link.lines.last_mut() {
            Some(line) if area.y0 <= line.y1 && area.y1 >= line.y0 && area.x1 >= line.x0 => {
                *line = line.union(area);
            }
            _ => {
                open.link.lines.push(area);
                open.starts.push(open.link.glyphs.len());
            }
        }
        open.link.is_loose |= is_transformed;
        open.link.is_turned |= is_transformed && is_glyph;
        open.link.glyphs.extend((is_glyph && !is_transformed && area.area() > 0.0).then_some(area));
    }

    /// Whether a mark lies where it is put, and belongs to no link.
    #[inline(always)]
    pub(super) fn is_idle(&self) -> bool {
        self.open.is_none() && self.transform.is_none()
    }

    /// Adds a glyph to the open link.
    #[inline]
    pub fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        if self.open.is_some() {
            let area = font.bounds(code).unwrap_or_default().abs();
            let is_inked = font.glyph(code).is_none_or(|glyph| !glyph.bitmap.is_empty());
            self.add(area + corner(at).to_vec2(), is_inked);
        }
    }

    /// Adds a rule to it.
    #[inline]
    pub fn rule(&mut self, rule: &Rule) {
        if self.open.is_some() {
            let [width, height] = [rule.width, rule.height].map(|side| f64::from(side.0));
            self.add(Rect::new(0.0, -height, width, 0.0) + corner(rule.at).to_vec2(), false);
        }
    }

    /// `scale` is the pixels in a unit.
    pub fn graphic(&mut self, graphic: &Graphic, scale: f64) {
        if let Some(open) = self.open.as_mut().filter(|open| open.counts) {
            let area = graphic.frame.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
            open.link.lines.push(area.scale_from_origin(scale.recip()));
            open.link.is_loose = true;
        }
    }

    /// Returns the link that is still open.
    pub fn end_page(&mut self) -> Option<Link> {
        let Open { mut link, starts, is_continued, .. } = *std::mem::take(self).open?;
        let first_line = starts.get(1).copied().unwrap_or(usize::MAX);
        link.glyphs.truncate(if is_continued { 0 } else { first_line });
        Some(Link { is_loose: true, ..link })
    }
}
