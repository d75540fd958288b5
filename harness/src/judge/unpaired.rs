//! What is made of the marks of vector output, and of its document, that find no partner.
//!
//! What cannot be seen does not count, as it would not in a picture.

use kurbo::Shape as _;

use super::described::free_zones;
use super::list::PATIENCE;
use super::sitting::{Sitting, place_in, rule_area};
use super::turned::corners;
use crate::compare::Index;
use crate::expect::DrawnFigure;
use crate::model::{Body, Mark, Rect, Rgb, Shape};
use crate::outcome::Flaw;
use crate::tolerance::{OVERPAINT, PAINTING, VECTOR_SIDE, link_border};

/// The marks of one page that found no partner.
#[derive(Default)]
pub(super) struct Unpaired<'a> {
    /// Each with its layer.
    pub lost: Vec<(usize, &'a Mark)>,
    pub spare: Vec<&'a Mark>,
    /// Those of the output that lie where the document has a graphic.
    pub in_graphics: Vec<&'a Mark>,
}

/// Whether a mark is a line or a frame, and no thicker than this.
fn is_line(mark: &Mark, pixels: i64) -> bool {
    match (rule_area(mark), mark.drawing()) {
        (Some(area), _) => area.size().min_side() <= pixels as f64,
        (_, Some(drawing)) if !drawing.is_text => match &drawing.body {
            Body::Outline(outline) => {
                2.0 * outline.path.area().abs() <= pixels as f64 * outline.path.perimeter(1.0)
            }
            _ => false,
        },
        _ => false,
    }
}

impl Sitting<'_, '_> {
    /// Whether a driver may leave out a mark, or draw it in any way (`level0.2.6.4`, `level0.4.4`).
    /// `by_cids` says that a glyph with a CID needs no shape to be known by.
    fn is_optional(&self, wanted: &Mark, zones: &[Rect], by_cids: bool) -> bool {
        let is_slight = match wanted.shape {
            Shape::Rule(size) => !(size.units.unwrap_or_default() * self.judge.expected.scale)
                .all(|n| n > VECTOR_SIDE),
            _ => wanted.bitmap().is_none() && !(by_cids && self.page.page.has_cid(wanted)),
        };
        let is_cut_off = |(frame, cut): &(Rect, Vec<Rect>)| {
            self.judge.area(wanted).is_some_and(|area| !frame.overlaps(area) && cut.contains(&area))
        };
        is_slight
            || self.judge.cut.as_ref().is_some_and(is_cut_off)
            || zones.iter().any(|zone| zone.holds(Rect::pixel(wanted.home())))
            || self.judge.area(wanted).is_none_or(|area| !self.visible.holds(area.grown(PAINTING)))
    }

    /// Whether a spare mark changes nothing that can be seen.
    fn is_invisible(&self, mark: &Mark, ground: Rgb, others: &Index) -> bool {
        let (area, place) = (self.area(mark), place_in(&self.listed.marks, mark));
        let near = || others.overlapping(area).filter(|&at| at != place).take(4 * PATIENCE);
        let is_space = |body: &Body| matches!(body, Body::Named { code: 32, .. });
        let is_plain = mark.drawing().is_none_or(|drawing| !drawing.has_own_colors());
        !area.overlaps(self.sheet())
            || mark.drawing().is_some_and(|drawing| is_space(&drawing.body))
            || is_plain
                && mark.color == ground
                && near().all(|at| at > place || self.listed.marks[at].color == ground)
            || near().any(|at| at < place && self.listed.marks[at] == *mark)
    }

    /// Whether a spare mark in this area is a link's border, and not a short figure beside the link.
    fn is_border(&self, mark: &Mark, area: Rect) -> bool {
        let border = link_border(self.judge.expected.dpi);
        let is_figure = |figure: &DrawnFigure| {
            figure.area.grown(OVERPAINT).holds(area) && area.grown(border).holds(figure.area)
        };
        is_line(mark, border / 3)
            && self.page.framed().any(|link| link.grown(border).holds(area))
            && !self.page.figures.iter().any(is_figure)
    }

    /// Drops what may be left out, and what may be there or cannot be seen. Says how many marks of
    /// the document's paper the driver's sheet has no room for.
    pub(super) fn excuse(&self, unpaired: &mut Unpaired<'_>, all: &[Mark], ground: Rgb) -> usize {
        let mut zones = free_zones(self.page);
        // A driver may have found shapes for a font for which we have none.
        let mut drawings = unpaired.spare.iter().filter_map(|mark| mark.drawing());
        let by_cids = self.judge.tolerances.has_cids
            && !drawings.any(|one| one.is_text && !matches!(one.body, Body::Named { .. }));
        let (optional, lost): (Vec<_>, _) =
            unpaired.lost.iter().partition(|(_, mark)| self.is_optional(mark, &zones, by_cids));
        unpaired.lost = lost;
        let paper = self.page.sheet(self.judge.expected.dpi).moved(self.visible.corner());
        let is_unseen = |area: Rect| paper.holds(area) && !self.sheet().holds(area);
        let unseen = optional.iter().filter_map(|(_, mark)| self.judge.area(mark));
        let unseen = unseen.filter(|&area| is_unseen(area)).count();
        // A mark that is set twice in one place looks no different for being drawn once.
        let repeats = |mark: &Mark| {
            let earlier = all[..place_in(all, mark)].iter().rev().take(4 * PATIENCE);
            earlier.into_iter().any(|other| {
                (&other.shape, other.at.units, other.color)
                    == (&mark.shape, mark.at.units, mark.color)
            })
        };
        unpaired.lost.retain(|(_, mark)| !repeats(mark));
        if unpaired.spare.is_empty() {
            return unseen;
        }
        zones.extend(optional.iter().filter_map(|(_, mark)| self.room(mark)));
        let zones = (Index::new(zones.iter().copied().zip(0..)), zones);
        let marks = Index::new(self.listed.marks.iter().map(|mark| self.area(mark)).zip(0..));
        unpaired.spare.retain(|mark| {
            let area = self.area(mark).meet(self.sheet());
            let is_free = || zones.0.overlapping(area).any(|at| zones.1[at].holds(area));
            !(self.is_invisible(mark, ground, &marks) || is_free() || self.is_border(mark, area))
        });
        unseen
    }

    /// Whether the spare marks may together draw a lost one: a rule in parts, or joined to another,
    /// or any mark as an image.
    pub(super) fn may_be_painted(
        &self,
        wanted: &Mark,
        unpaired: &Unpaired<'_>,
        spare: &Index,
    ) -> bool {
        let (Some(room), Some(area)) = (self.room(wanted), self.judge.area(wanted)) else {
            return false;
        };
        let near =
            spare.overlapping(area.grown(PAINTING)).take(PATIENCE).map(|at| unpaired.spare[at]);
        let (mut parts, mut is_pictured) = (0, false);
        for mark in near {
            let own = self.area(mark);
            let is_quadrilateral = || corners(mark).is_some_and(|all| all.len() == 4);
            let is_part = mark.is_rule() || wanted.is_rule() && is_quadrilateral();
            parts += usize::from(is_part && room.holds(own));
            is_pictured |= match mark.drawing() {
                // Alone, it would have been known as the rule if it were right.
                Some(_) if is_part && wanted.transform.is_some() => false,
                Some(drawing) if matches!(drawing.body, Body::Outline(_)) && drawing.is_plain() => {
                    wanted.is_rule() && room.holds(own)
                }
                Some(drawing) => !drawing.is_text || !drawing.is_plain(),
                None if mark.is_rule() && wanted.is_rule() => {
                    let others = unpaired
                        .lost
                        .iter()
                        .take(4 * PATIENCE)
                        .filter(|(_, other)| other.is_rule());
                    let areas = others.filter_map(|(_, other)| self.judge.area(other));
                    let joined = areas.filter(|&other| own.grown(PAINTING).holds(other));
                    // One that has them all side by side is longer than any.
                    let longest =
                        joined.map(|other| other.size()).reduce(|a, b| a.zip(b, i64::max));
                    longest.is_some_and(|size| {
                        own.grown(PAINTING).holds(area)
                            && (own.size() - size).longer() > 2 * PAINTING
                    }) && unpaired.lost.len() > 1
                }
                None => false,
            };
        }
        parts > 1 || is_pictured
    }

    pub(super) fn stray(&self, spare: &[&Mark]) -> Result<(), Flaw> {
        let Some(mark) = spare.first() else { return Ok(()) };
        let flaw = self.judge.stray(self.item(mark), self.area(mark).moved(self.judge.origin));
        Err(Flaw { marks: spare.len(), ..flaw })
    }
}
