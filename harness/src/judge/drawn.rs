//! Judges vector output: its drawings are known as glyphs and rules, and those are judged as a list.
//!
//! What cannot be seen does not count, as it would not in a picture. What is neither a glyph nor a
//! rule is painted, if the document has anything that it may stand for.

use dvitrip_corpus::FigureCheck;
use dvitrip_driver::font::FontSource;

use super::creep::Line;
use super::described::bounds;
use super::list::PATIENCE;
use super::{Judge, Passed, calibrate};
use crate::compare::{Frame, Index, Pairing, Pool};
use crate::expect::ExpectedPage;
use crate::model::{Annotation, Body, Mark, Page, Point, Rect, Rgb, Shape, WHITE};
use crate::outcome::{Fault, Flaw, Item};
use crate::tolerance::{Margins, PAINTING, SUBSTITUTE_EMS, VECTOR_SIDE, link_border};

/// The marks of one page that found no partner.
pub(super) struct Unpaired<'a> {
    /// Each with its layer.
    pub lost: Vec<(usize, &'a Mark)>,
    pub spare: Vec<&'a Mark>,
}

/// A mark's place in a list that holds it.
pub(super) fn place_in(list: &[Mark], mark: &Mark) -> usize {
    (std::ptr::from_ref(mark).addr() - list.as_ptr().addr()) / size_of::<Mark>()
}

/// Takes away the rules that fill the sheet before anything else is painted, and gives the colour
/// that they leave. `is_rule` says whether the document has such a rule itself.
pub fn take_background(listed: &mut Page, is_rule: impl Fn(&Mark) -> bool) -> Option<Rgb> {
    let sheet = kurbo::Rect::ZERO.with_size((listed.drawn_size().x, listed.drawn_size().y));
    let fills = |mark: &&Mark| {
        // A sheet's size is often rounded to whole points.
        let margin = -sheet.width() / 200.0;
        let area = rule_area(mark).filter(|_| !is_rule(mark));
        area.is_some_and(|area| area.contains_rect(sheet.inflate(margin, margin)))
    };
    let count = listed.marks.iter().take_while(fills).count();
    listed.marks.drain(..count).next_back().map(|last| last.color)
}

fn rule_area(mark: &Mark) -> Option<kurbo::Rect> {
    let Shape::Rule(size) = mark.shape else { return None };
    let (at, size) = (mark.at.units?, size.units?);
    Some(kurbo::Rect::new(at.x, at.y - size.y, at.x + size.x, at.y))
}

/// One page of a document against the list that was made of a driver's drawings.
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
            Some(Rect::at(corner + at.bounded().round(), size))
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

    /// Whether a driver may leave out a mark, or draw it in any way (`level0.2.6.4`, `level0.4.4`).
    fn is_optional(&self, wanted: &Mark, zones: &[Rect]) -> bool {
        let is_slight = match wanted.shape {
            Shape::Rule(size) => !(size.units.unwrap_or_default() * self.judge.expected.scale)
                .all(|n| n > VECTOR_SIDE),
            _ => wanted.bitmap().is_none(),
        };
        is_slight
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

    /// The driver's sheet, from the DVI origin.
    fn sheet(&self) -> Rect {
        Rect::at(-self.judge.origin, self.listed.drawn_size().bounded().round())
    }

    /// Drops what may be left out, and what may be there or cannot be seen. Says how many marks of
    /// the document's paper the driver's sheet has no room for.
    fn excuse(&self, unpaired: &mut Unpaired<'_>, all: &[Mark], ground: Rgb) -> usize {
        let mut zones: Vec<_> = (self.page.checks.iter())
            .filter_map(|check| {
                if let FigureCheck::Anything(area) = check { Some(bounds(area)) } else { None }
            })
            .collect();
        let (optional, lost): (Vec<_>, _) =
            unpaired.lost.iter().partition(|(_, mark)| self.is_optional(mark, &zones));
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
        let border = link_border(self.judge.expected.dpi);
        let is_border = |mark: &Mark, area: Rect| {
            let frames = |annotation: &Annotation| matches!(annotation, Annotation::Link { area: link, .. } if link.grown(border).holds(area));
            mark.glyph().is_none() && self.page.page.annotations.iter().any(frames)
        };
        unpaired.spare.retain(|mark| {
            let area = self.area(mark).meet(self.sheet());
            let is_free = || zones.0.overlapping(area).any(|at| zones.1[at].holds(area));
            !(self.is_invisible(mark, ground, &marks) || is_free() || is_border(mark, area))
        });
        unseen
    }

    /// Whether the spare marks may together draw a lost one: a rule in parts, or joined to another,
    /// or any mark as an image.
    fn may_be_painted(&self, wanted: &Mark, unpaired: &Unpaired<'_>, spare: &Index) -> bool {
        let (Some(room), Some(area)) = (self.room(wanted), self.judge.area(wanted)) else {
            return false;
        };
        let near =
            spare.overlapping(area.grown(PAINTING)).take(PATIENCE).map(|at| unpaired.spare[at]);
        let (mut parts, mut is_pictured) = (0, false);
        for mark in near {
            let own = self.area(mark);
            parts += usize::from(mark.is_rule() && room.holds(own));
            is_pictured |= match mark.drawing() {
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

    fn stray(&self, spare: &[&Mark]) -> Result<(), Flaw> {
        let Some(mark) = spare.first() else { return Ok(()) };
        let (item, area) = (self.item(mark), self.area(mark));
        let (clause, at) = (item.clause(), Point { x: area.left, y: area.bottom - 1 });
        let flaw = Fault::Stray(item, at).breaks(clause).at(area.moved(self.judge.origin));
        Err(Flaw { marks: spare.len(), ..flaw })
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

    /// Of two marks that overlap and differ in colour, the same must lie on top as in the document.
    fn order(&self, pairs: &[[&Mark; 2]]) -> Result<(), Flaw> {
        if !self.judge.judges_colors(self.page)
            || pairs.windows(2).all(|two| two[0][0].color == two[1][0].color)
        {
            return Ok(());
        }
        let core = |[wanted, _]: &[&Mark; 2]| self.judge.area(wanted).unwrap_or_default();
        let rules = pairs.iter().zip(0..).filter(|(pair, _)| pair[0].is_rule());
        let rules = Index::new(rules.map(|(pair, at)| (core(pair).grown(-PAINTING), at)));
        for (at, pair @ &[wanted, seen]) in
            pairs.iter().enumerate().filter(|(_, pair)| !core(pair).is_empty())
        {
            let is_swapped = |&other: &usize| {
                let places = [pairs[other][1], seen].map(|mark| place_in(&self.listed.marks, mark));
                pairs[other][0].color != wanted.color && (other < at) != (places[0] < places[1])
            };
            if let Some(other) = rules.overlapping(core(pair)).take(4 * PATIENCE).find(is_swapped) {
                let [under, over] =
                    [other.min(at), other.max(at)].map(|at| self.judge.expected.item(pairs[at][0]));
                let flaw = Fault::Covered(over, under, wanted.home()).breaks("color.models");
                return Err(flaw.at(core(pair).moved(self.judge.origin)));
            }
        }
        Ok(())
    }
}

impl Judge<'_> {
    pub(super) fn drawing(
        &mut self,
        page: &ExpectedPage,
        seen: &Page,
        fonts: &mut dyn FontSource,
    ) -> Result<Passed, Flaw> {
        let (dpi, scale) = (self.expected.dpi, self.expected.scale);
        let size = seen.drawn_size().bounded().round();
        calibrate::whole_sheet(size, page, dpi)?;
        let origin = (self.tolerances.offset.inches + Point::splat(1.0)) * f64::from(dpi);
        let to_sheet = Frame { scale, exact_shift: origin, whole_shift: origin };
        let mut listed = self.recogniser.list(&page.page, to_sheet, seen);
        let judges_colors = self.judges_colors(page);
        let pairing = Pairing {
            first: Frame { scale, ..Frame::default() },
            second: Frame { scale: 1.0, exact_shift: -origin, whole_shift: -origin },
            margins: Margins::for_drawing(),
            colors: &|wanted, seen| !judges_colors || self.expected.palette.accepts(wanted, seen),
            is_fine: false,
        };
        let paper = page.sheet(dpi).moved(-Point::splat(i64::from(dpi)));
        let visible = paper.meet(Rect::at(-self.origin, size));
        let is_rule = |mark: &Mark| {
            let mut rules = page.page.marks.iter().take(PATIENCE).filter(|wanted| wanted.is_rule());
            let fills =
                |wanted| self.area(wanted).is_some_and(|area| area.holds(visible.grown(-PAINTING)));
            rules.any(|wanted| fills(wanted) && (pairing.colors)(wanted.color, mark.color))
        };
        listed.background = take_background(&mut listed, is_rule);
        let ground = listed.background.unwrap_or(WHITE);
        let sitting = Sitting { judge: self, page, listed: &listed, pairing, visible };

        let wanted = Line::widened(&page.page.marks, scale);
        let (mut pool, mut lost) = (Pool::new(&pairing, listed.marks.iter()), Vec::new());
        for ((layer, _), mark) in page.layered().zip(&wanted) {
            if !pool.take(mark, (lost.len() > PATIENCE).then_some(PATIENCE)) {
                lost.push((layer, mark));
            }
        }
        let mut pairs = pool.pairs();
        pairs.sort_unstable_by_key(|[mark, _]| place_in(&wanted, mark));
        let mut spare = pool.spare();
        spare.extend(listed.figures());
        spare.sort_by_key(|mark| place_in(&listed.marks, mark));
        let mut unpaired = Unpaired { lost, spare };
        let unseen = sitting.excuse(&mut unpaired, &wanted, ground);

        let index = Index::new(unpaired.spare.iter().map(|mark| sitting.area(mark)).zip(0..));
        let (unsettled, lost): (Vec<_>, Vec<_>) = unpaired
            .lost
            .iter()
            .partition(|(_, mark)| sitting.may_be_painted(mark, &unpaired, &index));
        if let Some((_, mark)) = lost.first() {
            let first = &page.page.marks[place_in(&wanted, mark)];
            return Err(Flaw { marks: lost.len(), ..sitting.lost(first, &unpaired.spare) });
        }
        let true_pairs =
            pairs.iter().map(|&[mark, seen]| [&page.page.marks[place_in(&wanted, mark)], seen]);
        sitting.lines(true_pairs)?;
        sitting.order(&pairs)?;

        let is_described =
            page.checks.iter().any(|check| !matches!(check, FigureCheck::Anything(_)));
        let has_figures = is_described || !page.figures.is_empty() || !unsettled.is_empty();
        let (figures, strays): (Vec<&Mark>, Vec<_>) = unpaired.spare.iter().partition(|mark| {
            has_figures
                && mark.glyph().is_none()
                && mark.drawing().is_none_or(|one| !one.is_text || !one.is_plain())
        });
        self.background(page, ground)?;
        sitting.stray(&strays)?;
        if is_described {
            self.painted(page, page.layered(), &listed, fonts)?;
        } else if has_figures {
            let rest = listed.with_only(figures.into_iter().cloned().collect());
            self.painted(page, unsettled.into_iter(), &rest, fonts)?;
        }
        Ok(Passed { unseen })
    }
}
