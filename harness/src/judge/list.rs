//! Judges a list of marks, in any order.

use std::cell::LazyCell;

use super::Judge;
use super::described::free_zones;
use crate::compare::{Frame, Index, Off, Pairing, Pool, Unlike};
use crate::expect::ExpectedPage;
use crate::model::{Mark, Page, Point, Rect, Shape, standing};
use crate::outcome::{Fault, Flaw, Item, Mismatch};
use crate::tolerance::{Margins, PAINTING};

/// The marks near its place that one is compared with, once the page is known to fail. From then
/// on only the count of wrong marks is at stake, and a pile of them must not take minutes.
pub(super) const PATIENCE: usize = 16;

/// What only a picture can settle, since a format may draw a rule as a figure or the reverse.
#[derive(Default)]
pub(super) struct Unsettled<'a> {
    /// Rules in whose place the list has figures, each with its layer.
    pub wanted: Vec<(usize, &'a Mark)>,
    /// The list's figures, and its rules that are none of the document's.
    pub seen: Vec<Mark>,
}

/// The pixels that a figure's points span, from the driver's own origin.
fn span_of(mark: &Mark) -> Option<Rect> {
    match &mark.shape {
        Shape::Path(path) => Some(Rect::around(path.lines.iter().flatten().map(|at| at.bounded()))),
        Shape::Image(image) => Some(image.pixels.area()),
        _ => None,
    }
}

fn counts(page: &Page, seen: &Page) -> Result<(), Flaw> {
    match (&page.counts, &seen.counts) {
        (Some(expected), Some(counts)) if !seen.rounded && !expected.starts_with(counts) => {
            let fault = Fault::Counts(expected.clone(), counts.clone());
            // It is another page, so none of the marks is right.
            Err(Flaw { marks: page.marks.len(), ..fault.breaks("dvi.bop") })
        }
        _ => Ok(()),
    }
}

/// The pixel that holds a listed mark.
fn pixel(pairing: &Pairing<'_>, mark: &Mark) -> Rect {
    Rect::pixel(pairing.second.place(mark).best().bounded().map(|n| n.floor() as i64))
}

impl Judge<'_> {
    /// A mark's pixels from the DVI origin, or `None` if it is blank.
    pub(super) fn area(&self, mark: &Mark) -> Option<Rect> {
        match (&mark.shape, mark.bitmap()) {
            (Shape::Rule(size), _) if mark.transform.is_some() => {
                let area = mark
                    .shape_transform()
                    .transform_rect_bbox(standing(size.units? * self.expected.scale));
                Some(Rect::touched_by(area).moved(mark.home()))
            }
            (Shape::Rule(size), _) => {
                let sides = (size.units? * self.expected.scale).map(|n| n.ceil() as i64);
                Some(Rect::standing(mark.home(), sides))
            }
            (_, Some(bitmap)) if bitmap.area().is_empty() => None,
            (_, Some(bitmap)) => Some(bitmap.area().moved(mark.home())),
            (_, None) => Some(Rect::pixel(mark.home())),
        }
    }

    /// The part of the sheet around a pixel.
    fn around(&self, pixel: Rect) -> Rect {
        pixel.moved(self.origin).grown(i64::from(self.expected.dpi) / 10)
    }

    /// How a list is measured, and how near its marks must be.
    fn frame(&self, seen: &Page) -> (Frame, Margins) {
        let (document, dpi, offset) =
            (self.expected.scale, f64::from(self.expected.dpi), self.tolerances.offset);
        let listed = self.scale_of(seen);
        let margins = Margins::for_driver(seen.rounded || self.expected.is_troff, listed, document);
        // A list may state the document's own unit with fewer digits.
        let scale = if margins.position.exact.is_some() { document } else { listed };
        let exact_shift = -offset.inches * (dpi * scale / listed);
        (Frame { scale, exact_shift, whole_shift: -offset.pixels.to_f64() }, margins)
    }

    fn unlike(&self, pairing: &Pairing<'_>, wanted: &Mark, mark: &Mark, how: Unlike) -> Flaw {
        // DVI units in one of the list's.
        let unit = pairing.second.scale / pairing.first.scale;
        let (how, clause) = match (how, &wanted.shape, &mark.shape) {
            (Unlike::Color, ..) => return self.miscolored(wanted, mark.color),
            (Unlike::FontSize, Shape::Glyph(a), Shape::Glyph(b)) => {
                let [expected, seen] = [a.size, b.size].map(Option::unwrap_or_default);
                (Mismatch::FontSize(expected, seen * unit), Some("dvi.font-def"))
            }
            (Unlike::RuleSize(Off::Exact(_)), Shape::Rule(a), Shape::Rule(b)) => {
                let [expected, seen] = [a.units, b.units].map(Option::unwrap_or_default);
                (Mismatch::RuleUnits(expected.map(|n| n / unit), seen), Some("dvi.rule"))
            }
            (Unlike::RuleSize(Off::Pixels), Shape::Rule(a), Shape::Rule(b)) => {
                let [least, seen] = [a.pixels, b.pixels].map(Option::unwrap_or_default);
                (Mismatch::RulePixels(wanted.sides(least), seen), None)
            }
            (Unlike::Transform, ..) => (
                Mismatch::Transform(wanted.shape_transform(), mark.shape_transform()),
                Some(super::TRANSFORMED),
            ),
            (Unlike::Font, ..) => (Mismatch::Listed(Item::of(mark)), Some("dvi.font-select")),
            _ => (Mismatch::Listed(Item::of(mark)), None),
        };
        self.wrong(wanted, how, clause)
    }

    fn misplaced(&self, pairing: &Pairing<'_>, wanted: &Mark, mark: &Mark, how: Off) -> Flaw {
        let Off::Exact(by) = how else {
            return self.moved(wanted, pairing.second.place(mark).best());
        };
        let Frame { scale, exact_shift, .. } = pairing.second;
        let units = |pixels: Point<f64>| pixels.map(|n| (n / scale * 1000.0).round() / 1000.0);
        let [expected, seen] = [wanted, mark].map(|mark| mark.at.units.unwrap_or_default());
        let (item, seen) = (self.expected.item(wanted), seen + units(exact_shift));
        Fault::MovedInUnits(item, units(by), expected, seen).breaks("dvi.move")
    }

    /// Says what the list has instead of a mark: another in its place, or its like elsewhere.
    pub(super) fn lost_from_list(
        &self,
        pairing: &Pairing<'_>,
        wanted: &Mark,
        spare: &[&Mark],
    ) -> Flaw {
        let focus = self.around(Rect::pixel(wanted.home()));
        let mut in_place = spare.iter().filter(|mark| pairing.misplaced(wanted, mark).is_none());
        if let Some((mark, how)) =
            in_place.find_map(|mark| Some((mark, pairing.unlike(wanted, mark)?)))
        {
            return self.unlike(pairing, wanted, mark, how).at(focus);
        }
        let distance = |mark: &Mark| {
            let by = pairing.second.place(mark).best() - wanted.home().to_f64();
            by.x.abs() + by.y.abs()
        };
        let alike = spare.iter().filter(|mark| pairing.unlike(wanted, mark).is_none());
        if let Some(mark) = alike.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            && let Some(how) = pairing.misplaced(wanted, mark)
        {
            return self
                .misplaced(pairing, wanted, mark, how)
                .at(focus.join(self.around(pixel(pairing, mark))));
        }
        let item = self.expected.item(wanted);
        let clause = item.clause();
        Fault::Unlisted(item, wanted.at.units.unwrap_or_default()).breaks(clause).at(focus)
    }

    /// `drawn` says whether a picture of the page is judged next.
    pub(super) fn list<'p>(
        &self,
        page: &'p ExpectedPage,
        seen: &Page,
        drawn: bool,
    ) -> Result<Unsettled<'p>, Flaw> {
        counts(&page.page, seen)?;
        let ((second, margins), judges_colors) = (self.frame(seen), self.judges_colors(page));
        let pairing = Pairing {
            first: Frame { scale: self.expected.scale, ..Frame::default() },
            second,
            margins,
            colors: &|wanted, seen| !judges_colors || self.expected.palette.accepts(wanted, seen),
            is_fine: margins.position.exact.is_some()
                && seen.marks.iter().all(|mark| mark.is_figure() || mark.at.units.is_some()),
        };
        let zones = free_zones(page);
        let is_free = |pixel: Rect| zones.iter().any(|zone| zone.holds(pixel));
        let paper =
            page.sheet(self.expected.dpi).moved(-Point::splat(i64::from(self.expected.dpi)));
        let spans: Vec<_> = seen.marks.iter().filter_map(span_of).collect();
        let figures = LazyCell::new(|| Index::new(spans.iter().copied().zip(0..)));
        // A figure that reaches well beyond a rule is not that rule, and must not hide its loss.
        let is_figure = |rule: &Mark, area: Rect, patience: Option<usize>| {
            let drift = pairing.range(rule).size().longer() - 1;
            let room = area.moved(self.tolerances.offset.pixels).grown(drift + PAINTING);
            figures
                .overlapping(room)
                .take(patience.unwrap_or(usize::MAX))
                .any(|at| room.holds(spans[at]))
        };

        // A rule with a side of zero is no mark, whether it is listed or not.
        let is_nothing = |mark: &Mark| match mark.shape {
            Shape::Rule(size) => size.units.is_some_and(|sides| !sides.all(|n| n != 0.0)),
            _ => false,
        };
        let mut pool = Pool::new(&pairing, seen.marks.iter().filter(|mark| !is_nothing(mark)));
        let (mut lost, mut left) = (Vec::new(), Unsettled::default());
        for (layer, wanted) in page.layered() {
            let patience = (!lost.is_empty()).then_some(PATIENCE);
            if pool.take(wanted, patience) {
                continue;
            }
            // A list may leave out what is blank, or not wholly on the paper (`level0.2.6.4`).
            let Some(area) = self.area(wanted) else { continue };
            if wanted.is_rule() && is_figure(wanted, area, patience) {
                left.wanted.push((layer, wanted));
            } else if paper.holds(area) && !is_free(Rect::pixel(wanted.home())) {
                lost.push(wanted);
            }
        }
        let mut spare = pool.spare();
        spare.retain(|mark| !is_free(pixel(&pairing, mark)));
        if let Some(wanted) = lost.first() {
            return Err(Flaw {
                marks: lost.len(),
                ..self.lost_from_list(&pairing, wanted, &spare)
            });
        }
        let (rules, strays): (Vec<_>, Vec<_>) =
            spare.into_iter().partition(|mark| drawn && mark.is_rule());
        if let Some(mark) = strays.first() {
            let flaw = Fault::StrayInList(Item::of(mark), second.place(mark).best())
                .breaks(Item::of(mark).clause());
            return Err(Flaw {
                marks: strays.len(),
                ..flaw.at(self.around(pixel(&pairing, mark)))
            });
        }
        left.seen = rules.into_iter().chain(seen.figures()).cloned().collect();
        Ok(left)
    }
}
