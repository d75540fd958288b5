//! Judges vector output: its drawings are known as glyphs and rules, and those are judged as a list.
//!
//! What is neither is painted, if the document has anything that it may stand for.

use dvitrip_driver::font::FontSource;

use super::creep::{Line, widened_rule};
use super::described::is_described;
use super::list::PATIENCE;
use super::sitting::{Sitting, place_in, rule_area};
use super::unpaired::Unpaired;
use super::{Judge, Passed, calibrate};
use crate::compare::{Frame, Index, Pairing, Pool};
use crate::expect::ExpectedPage;
use crate::model::{Mark, Page, Point, Rect, Rgb, WHITE};
use crate::outcome::{Fault, Flaw};
use crate::tolerance::{Margins, PAINTING};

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

impl<'s> Sitting<'s, '_> {
    /// Whether the list has just the document's marks, in their order and their places, as most have.
    fn is_in_step(&self) -> bool {
        let (wanted, seen) = (&self.page.page.marks, &self.listed.marks);
        let pairs = || wanted.iter().zip(seen).map(|(wanted, seen)| [wanted, seen]);
        let fits = |[wanted, seen]: [&Mark; 2]| {
            self.pairing.unlike(wanted, seen).is_none()
                && (!wanted.is_rule()
                    || self.pairing.misplaced(&widened_rule(wanted), seen).is_none())
        };
        wanted.len() == seen.len() && pairs().all(fits) && self.lines(pairs()).is_ok()
    }

    /// Finds a partner for each of the `wanted` marks, which are the document's with more room.
    /// Returns what only a picture can settle, and how many marks the driver's sheet has no room for.
    fn pair(&self, wanted: &'s [Mark], ground: Rgb) -> Result<(Unpaired<'s>, usize), Flaw> {
        let Self { page, listed, .. } = *self;
        let original = |mark: &Mark| &page.page.marks[place_in(wanted, mark)];
        let (mut pool, mut lost) = (Pool::new(&self.pairing, listed.marks.iter()), Vec::new());
        for ((layer, _), mark) in page.layered().zip(wanted) {
            if !pool.take(mark, (lost.len() > PATIENCE).then_some(PATIENCE)) {
                lost.push((layer, mark));
            }
        }
        let mut pairs = pool.pairs();
        pairs.sort_unstable_by_key(|[mark, _]| place_in(wanted, mark));
        // The pool lives no longer than this call, and the list does.
        let spare = pool.spare().into_iter().chain(listed.figures());
        let mut spare: Vec<_> = spare.map(|mark| place_in(&listed.marks, mark)).collect();
        spare.sort_unstable();
        let spare = spare.into_iter().map(|place| &listed.marks[place]);
        let (in_graphics, spare) = spare.partition(|mark| self.is_in_graphic(mark));
        let mut unpaired = Unpaired { lost, spare, in_graphics };
        let unseen = self.excuse(&mut unpaired, wanted, ground);

        let index = Index::new(unpaired.spare.iter().map(|mark| self.area(mark)).zip(0..));
        let mut lost =
            unpaired.lost.iter().filter(|(_, mark)| !self.may_be_painted(mark, &unpaired, &index));
        if let Some((_, mark)) = lost.next() {
            // A frame around a graphic may be there in another colour.
            let framing = unpaired.in_graphics.iter().filter(|mark| mark.is_rule());
            let others: Vec<_> = unpaired.spare.iter().chain(framing).copied().collect();
            return Err(Flaw { marks: 1 + lost.count(), ..self.lost(original(mark), &others) });
        }
        self.lines(pairs.iter().map(|&[mark, seen]| [original(mark), seen]))?;
        self.order(&pairs)?;
        Ok((unpaired, unseen))
    }

    /// Of two marks that overlap and differ in colour, the same must lie on top as in the document.
    fn order(&self, pairs: &[[&Mark; 2]]) -> Result<(), Flaw> {
        if !self.judge.judges_colors(self.page)
            || pairs.windows(2).all(|two| two[0][0].color == two[1][0].color)
        {
            return Ok(());
        }
        let core = |[wanted, _]: &[&Mark; 2]| self.judge.area(wanted).unwrap_or_default();
        let cores =
            Index::new(pairs.iter().zip(0..).map(|(pair, at)| (core(pair).grown(-PAINTING), at)));
        for (at, pair @ &[wanted, seen]) in
            pairs.iter().enumerate().filter(|(_, pair)| !core(pair).is_empty())
        {
            let is_swapped = |&other: &usize| {
                let places = [pairs[other][1], seen].map(|mark| place_in(&self.listed.marks, mark));
                pairs[other][0].color != wanted.color && (other < at) != (places[0] < places[1])
            };
            if let Some(other) = cores.overlapping(core(pair)).take(4 * PATIENCE).find(is_swapped) {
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
        let size = seen.drawn_pixels();
        calibrate::whole_sheet(size, page, dpi)?;
        let origin = (self.tolerances.offset.inches + Point::splat(1.0)) * f64::from(dpi);
        let to_sheet = Frame { scale, exact_shift: origin, whole_shift: origin };
        let is_described = is_described(page);
        let has_figures = is_described || page.figures.len() > page.graphics.len();
        let mut listed = self.recogniser.list(&page.page, has_figures, to_sheet, seen);
        self.know_turned_rules(page, &mut listed);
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

        let mut wanted = Vec::new();
        let (unpaired, unseen) = if sitting.is_in_step() {
            Default::default()
        } else {
            wanted.extend(Line::widened(&page.page.marks, scale));
            sitting.pair(&wanted, ground)?
        };
        let unsettled = unpaired.lost;

        let has_figures = has_figures || !unsettled.is_empty();
        let (figures, strays): (Vec<&Mark>, Vec<_>) = unpaired.spare.iter().partition(|mark| {
            has_figures
                && mark.glyph().is_none()
                && mark.drawing().is_none_or(|one| !one.is_text || !one.is_plain())
        });
        self.background(page, ground)?;
        sitting.graphics(&unpaired.in_graphics, fonts)?;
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
