//! Judges a list of marks, in any order. `pool` pairs them with the document's, by `compare`.

mod compare;
mod grid;
mod pool;

use std::cell::LazyCell;

use dvitrip_corpus::Sight;

use super::index::Index;
use super::{ExpectedPage, Flaw, Judge, Kind, PAINTING_SLACK, Thing, Wanted, geometry};
use crate::page::{Drawn, Mark, MarkPage, Rect, What};
use compare::{Listed, bounded};
use pool::Pool;

/// The marks near its place that one is compared with, once the page is known to fail. From then
/// on only the count of wrong marks is at stake, and a pile of them must not take minutes.
const PATIENCE: usize = 16;

/// What only a picture can settle, since a format may draw a rule as a figure or the reverse.
#[derive(Default)]
pub(super) struct Unsettled {
    /// Rules in whose place the list has figures.
    pub wanted: Vec<Wanted>,
    /// The list's figures, and its rules that are none of the document's.
    pub seen: Vec<Mark>,
}

/// The pixels that a figure's points span, from the driver's own origin.
fn span_of(mark: &Mark) -> Option<Rect> {
    let What::Figure(drawn, _) = &mark.what else { return None };
    Some(match &**drawn {
        Drawn::Stroke { paths, .. } | Drawn::Fill(paths) => {
            let points = paths.iter().flatten().map(|point| point.map(bounded));
            geometry::bounds(&points.collect::<Vec<_>>())
        }
        Drawn::Pixels(corner, shape) => Rect::at(*corner, shape.size()),
    })
}

fn counts(page: &ExpectedPage, seen: &MarkPage) -> Result<(), Flaw> {
    let wanted = page.page.counts.map(i64::from);
    match &seen.counts {
        Some(counts) if !seen.rounded && !wanted.starts_with(counts) => {
            let text = format!("expected the counts {wanted:?}, seen {counts:?}");
            // It is another page, so none of the marks is right.
            Err(Flaw { marks: page.marks.len(), ..Flaw::new(Kind::Output, "dvi.bop", text) })
        }
        _ => Ok(()),
    }
}

impl Judge<'_> {
    /// A mark's pixels from the DVI origin, or `None` if it is blank.
    fn area(&self, wanted: &Wanted) -> Option<Rect> {
        let [x, y] = self.expected.home(&wanted.spot);
        Some(match wanted.thing {
            Thing::Rule(sides) => {
                let sides = sides.map(|side| (f64::from(side) * self.expected.scale).ceil() as i64);
                Rect::at([x, y + 1 - sides[1]], sides)
            }
            Thing::Glyph { face, code } => match self.expected.glyph(face, code) {
                Some(glyph) if glyph.bitmap.is_empty() => return None,
                Some(glyph) => Rect::at(
                    [x - i64::from(glyph.hoff), y - i64::from(glyph.voff)],
                    [glyph.bitmap.width(), glyph.bitmap.height()].map(i64::from),
                ),
                None => Rect::at([x, y], [1, 1]),
            },
        })
    }

    /// The part of the sheet around a pixel.
    fn around(&self, pixel: Rect) -> Rect {
        pixel.moved(self.origin()).grown(i64::from(self.expected.dpi) / 10)
    }

    /// Says what the list has instead of a mark: another in its place, or its like elsewhere.
    fn lost_from_list(&self, listed: &Listed<'_>, wanted: &Wanted, spare: &[&Mark]) -> Flaw {
        let home = self.expected.home(&wanted.spot);
        let focus = self.around(Rect::at(home, [1, 1]));
        let mut in_place = spare.iter().filter(|mark| listed.misplaced(wanted, mark).is_none());
        if let Some((mark, how)) =
            in_place.find_map(|mark| Some((mark, listed.unlike(wanted, mark)?)))
        {
            return listed.flaw(wanted, mark, how).at(focus);
        }
        let distance = |mark: &Mark| -> f64 {
            listed.pixels(mark.at).into_iter().zip(home).map(|(a, b)| (a - b as f64).abs()).sum()
        };
        let alike = spare.iter().filter(|mark| listed.unlike(wanted, mark).is_none());
        if let Some(mark) = alike.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            && let Some(how) = listed.misplaced(wanted, mark)
        {
            return listed
                .flaw(wanted, mark, how)
                .at(focus.join(self.around(listed.pixel(mark.at))));
        }
        let (name, [h, v]) = (self.expected.name(wanted.thing), wanted.spot.units);
        Flaw::missing(wanted.thing, format!("{name} is missing from (h, v) = ({h}, {v})")).at(focus)
    }

    fn stray_in_list(&self, listed: &Listed<'_>, mark: &Mark) -> Flaw {
        let ([x, y], what) = (listed.pixels(mark.at), &mark.what);
        let text = format!(
            "nothing belongs at (hh, vv) = ({x:.0}, {y:.0}), but the list has {what} there"
        );
        let clause = if matches!(what, What::Rule(_)) { "dvi.rule" } else { "dvi.set" };
        Flaw::new(Kind::Stray, clause, text).at(self.around(listed.pixel(mark.at)))
    }

    /// `drawn` says whether a picture of the page is judged next.
    pub(super) fn list(
        &self,
        page: &ExpectedPage,
        seen: &MarkPage,
        drawn: bool,
    ) -> Result<Unsettled, Flaw> {
        counts(page, seen)?;
        let listed = Listed::new(self, seen, self.judges_colors(page));
        let zones = page.sights.iter().filter_map(|sight| match sight {
            Sight::Anything(outline) => Some(geometry::bounds(outline)),
            _ => None,
        });
        let zones: Vec<_> = zones.collect();
        let is_free = |pixel: Rect| zones.iter().any(|zone| zone.holds(pixel));
        let paper = page.sheet(self.expected.dpi).moved([-i64::from(self.expected.dpi); 2]);
        let spans: Vec<_> = seen.marks.iter().filter_map(span_of).collect();
        let figures = LazyCell::new(|| Index::new(spans.iter().copied().zip(0..)));
        // A figure that reaches well beyond a rule is not that rule, and must not hide its loss.
        let is_figure = |rule: &Wanted, area: Rect, patience: Option<usize>| {
            let drift = listed.range(rule).size().into_iter().max().unwrap_or(0);
            let room = area.moved(self.terms.offset.pixels).grown(drift).grown(PAINTING_SLACK);
            matches!(rule.thing, Thing::Rule(_))
                && figures
                    .overlapping(room)
                    .take(patience.unwrap_or(usize::MAX))
                    .any(|at| room.holds(spans[at]))
        };

        let (mut pool, mut lost, mut left) =
            (Pool::new(&listed, &seen.marks), Vec::new(), Unsettled::default());
        for wanted in &page.marks {
            let patience = (!lost.is_empty()).then_some(PATIENCE);
            if pool.take(wanted, patience) {
                continue;
            }
            // A list may leave out what is blank, or not wholly on the paper (`level0.2.6.4`).
            let Some(area) = self.area(wanted) else { continue };
            if is_figure(wanted, area, patience) {
                left.wanted.push(*wanted);
            } else if paper.holds(area)
                && !is_free(Rect::at(self.expected.home(&wanted.spot), [1, 1]))
            {
                lost.push(wanted);
            }
        }
        let mut spare = pool.spare();
        spare.retain(|mark| !is_free(listed.pixel(mark.at)));
        if let Some(wanted) = lost.first() {
            return Err(self.lost_from_list(&listed, wanted, &spare).and_others(lost.len() - 1));
        }
        let (rules, strays): (Vec<_>, Vec<_>) =
            spare.into_iter().partition(|mark| drawn && matches!(mark.what, What::Rule(_)));
        if let Some(mark) = strays.first() {
            return Err(self.stray_in_list(&listed, mark).and_others(strays.len() - 1));
        }
        left.seen = rules
            .into_iter()
            .chain(seen.marks.iter().filter(|mark| mark.is_figure()))
            .cloned()
            .collect();
        Ok(left)
    }
}
