//! Judges a list of marks, in any order.

use std::collections::HashMap;

use dvitrip_corpus::Sight;

use super::{ExpectedPage, Flaw, Judge, Kind, Span, Thing, Wanted, displacement, geometry};
use crate::page::{Easel, Mark, MarkPage, Place, Rect, What};

/// Scaling that is a unit off is charged to `tfm.scaling`, whose cases make it whole pixels.
/// Elsewhere it may add up to this part of a pixel.
const SCALING_SLACK: f64 = 0.25;

/// One page's list, and how its units relate to the document's.
struct Listed<'a> {
    judge: &'a Judge<'a>,
    page: &'a MarkPage,
    /// Pixels in one of its units.
    scale: f64,
    /// Whether those are the document's own units, so that positions are exact.
    exact: bool,
}

/// What two marks must share to be compared at all.
fn key_of(mark: &Mark) -> Option<Option<i32>> {
    match mark.what {
        What::Glyph { code, .. } => Some(Some(code)),
        // A side of zero is no mark, whether it is listed or not.
        What::Rule(size) if size.units.is_some_and(|sides| sides.contains(&0.0)) => None,
        What::Rule(_) => Some(None),
        What::Figure(..) => None,
    }
}

fn key(wanted: &Wanted) -> Option<i32> {
    match wanted.thing {
        Thing::Glyph { code, .. } => Some(code),
        Thing::Rule(_) => None,
    }
}

impl Listed<'_> {
    fn slack(&self, wanted: &Wanted) -> f64 {
        f64::from(wanted.spot.scalings).min((SCALING_SLACK / self.scale).floor()) + 1e-3
    }

    /// A place in the list's units, less the driver's offset.
    fn units(&self, at: Place) -> Option<[f64; 2]> {
        let (offset, dpi) = (self.judge.terms.offset.inches, f64::from(self.judge.expected.dpi));
        at.units.map(|units| [0, 1].map(|i| units[i] - offset[i] * dpi / self.scale))
    }

    fn pixels(&self, at: Place) -> [f64; 2] {
        let listed = at
            .pixels
            .map(|pixels| [0, 1].map(|i| (pixels[i] - self.judge.terms.offset.pixels[i]) as f64));
        listed.or(self.units(at).map(|units| units.map(|n| n * self.scale))).unwrap_or_default()
    }

    /// Says how a mark is out of place, if it is.
    fn misplaced(&self, wanted: &Wanted, mark: &Mark) -> Option<String> {
        let ([h, v], [x, y]) = (wanted.spot.units, wanted.spot.window);
        if let Some(units) = self.units(mark.at).filter(|_| self.exact) {
            let by = [units[0] - f64::from(h), units[1] - f64::from(v)].map(|n| {
                if n.abs() > self.slack(wanted) { (n * 100.0).round() / 100.0 } else { 0.0 }
            });
            if by != [0.0; 2] {
                return Some(format!(
                    "{} where it belongs: expected (h, v) = ({h}, {v}), seen ({}, {})",
                    displacement(by, "units"),
                    units[0],
                    units[1]
                ));
            } else if mark.at.pixels.is_none() {
                return None;
            }
        }
        let (seen, home) = (self.pixels(mark.at), self.judge.expected.home(&wanted.spot));
        let slack = if mark.at.pixels.is_some() { 0.0 } else { 0.5 + self.scale };
        let inside =
            |span: Span, n: f64| (span.low as f64 - slack..=span.high as f64 + slack).contains(&n);
        (!inside(x, seen[0]) || !inside(y, seen[1])).then(|| {
            let by = [0, 1].map(|i| (seen[i] - home[i] as f64).round());
            format!(
                "{} where it belongs: expected (hh, vv) = ({x}, {y}), seen ({:.0}, {:.0})",
                displacement(by, "px"),
                seen[0],
                seen[1]
            )
        })
    }

    /// Says how a mark's font or size differs, if it does.
    fn unlike(&self, wanted: &Wanted, mark: &Mark) -> Option<String> {
        let expected = self.judge.expected;
        match (wanted.thing, &mark.what) {
            (Thing::Glyph { face, code }, What::Glyph { font, size, code: seen })
                if code == *seen =>
            {
                let face = expected.face(face)?;
                let base = |name: &'_ str| name.rsplit('/').next().map(str::to_owned);
                if font
                    .as_ref()
                    .is_some_and(|font| **font != face.name && base(font) != base(&face.name))
                {
                    return Some(format!("seen {}", mark.what));
                }
                let (size, wanted) = ((*size)? * self.scale / expected.scale, f64::from(face.size));
                let slack = wanted * 0.002
                    + if self.exact { 1.0 } else { 10.0 * self.scale / expected.scale };
                ((size - wanted).abs() > slack)
                    .then(|| format!("expected the size {wanted}, seen {size:.0}"))
            }
            (Thing::Rule(sides), What::Rule(size)) => {
                let lengths = sides.map(|side| f64::from(side) * expected.scale / self.scale);
                let slack =
                    if self.exact { self.slack(wanted).min(1.001) } else { 1.0 + 1.0 / self.scale };
                if let Some(units) =
                    size.units.filter(|units| (0..2).any(|i| (units[i] - lengths[i]).abs() > slack))
                {
                    return Some(format!(
                        "expected {:.0} by {:.0} units, seen {} by {}",
                        lengths[0], lengths[1], units[0], units[1]
                    ));
                }
                let ([width, height], seen) = (
                    sides.map(|side| self.judge.side(side, wanted.spot.scalings > 0)),
                    size.pixels?,
                );
                (!width.holds(seen[0]) || !height.holds(seen[1])).then(|| {
                    format!("expected {width} by {height} px, seen {} by {}", seen[0], seen[1])
                })
            }
            _ => Some(format!("seen {}", mark.what)),
        }
    }

    fn matches(&self, wanted: &Wanted, mark: &Mark) -> bool {
        self.misplaced(wanted, mark).is_none() && self.unlike(wanted, mark).is_none()
    }

    fn distance(&self, wanted: &Wanted, mark: &Mark) -> u64 {
        let seen = self.pixels(mark.at);
        (0..2)
            .map(|i| {
                ((seen[i] - f64::from(wanted.spot.units[i]) * self.judge.expected.scale)
                    .abs()
                    .min(1e12)
                    * 16.0) as u64
            })
            .sum()
    }

    /// The pixels around a position, on the sheet.
    fn around(&self, pixels: [f64; 2]) -> Rect {
        Rect::at(pixels.map(|n| n.clamp(-1e12, 1e12) as i64), [1, 1])
            .moved(self.judge.origin())
            .grown(i64::from(self.judge.expected.dpi) / 10)
    }

    fn lost(&self, wanted: &Wanted, spare: &[&Mark]) -> Flaw {
        let expected = self.judge.expected;
        let (name, home) = (expected.name(wanted.thing), expected.home(&wanted.spot));
        let focus = self.around(home.map(|n| n as f64));
        let alike = spare
            .iter()
            .filter(|mark| self.unlike(wanted, mark).is_none())
            .min_by_key(|mark| self.distance(wanted, mark));
        let instead = spare
            .iter()
            .filter(|mark| self.misplaced(wanted, mark).is_none())
            .find_map(|mark| self.unlike(wanted, mark));
        match (instead, alike.and_then(|mark| Some((mark, self.misplaced(wanted, mark)?)))) {
            (Some(how), _) => Flaw::new(
                Kind::Wrong,
                format!("{name} at (hh, vv) = ({}, {}) is wrong: {how}", home[0], home[1]),
            )
            .at(focus),
            (None, Some((mark, how))) => Flaw::new(Kind::Moved, format!("{name} is {how}"))
                .at(focus.join(self.around(self.pixels(mark.at)))),
            (None, None) => Flaw::new(
                Kind::Missing,
                format!(
                    "{name} is missing from (h, v) = ({}, {})",
                    wanted.spot.units[0], wanted.spot.units[1]
                ),
            )
            .at(focus),
        }
    }

    /// Whether a list may leave the mark out: it is blank, or not wholly on the paper.
    fn may_lack(&self, wanted: &Wanted) -> bool {
        let expected = self.judge.expected;
        let ([x, y], sheet) = (expected.home(&wanted.spot), Easel::letter(expected.dpi));
        let area = match wanted.thing {
            Thing::Rule(sides) => {
                let sides = sides.map(|side| (f64::from(side) * expected.scale).ceil() as i64);
                Rect::at([x, y + 1 - sides[1]], sides)
            }
            Thing::Glyph { face, code } => match expected.glyph(face, code) {
                Some(glyph) if glyph.bitmap.is_empty() => return true,
                Some(glyph) => Rect::at(
                    [x - i64::from(glyph.hoff), y - i64::from(glyph.voff)],
                    [glyph.bitmap.width(), glyph.bitmap.height()].map(i64::from),
                ),
                None => Rect::at([x, y], [1, 1]),
            },
        };
        !Rect::at([0, 0], sheet.size).holds(area.moved(sheet.origin))
    }

    fn counts(&self, page: &ExpectedPage) -> Result<(), Flaw> {
        let wanted = page.page.counts.map(i64::from);
        match self
            .page
            .counts
            .as_ref()
            .filter(|counts| !self.page.rounded && !wanted.starts_with(counts))
        {
            Some(counts) => Err(Flaw::new(
                Kind::Output,
                format!("expected the counts {wanted:?}, seen {counts:?}"),
            )),
            None => Ok(()),
        }
    }
}

impl Judge<'_> {
    pub(super) fn list(
        &self,
        page: &ExpectedPage,
        seen: &MarkPage,
        with_rules: bool,
    ) -> Result<(), Flaw> {
        let scale =
            seen.unit.map_or(self.expected.scale, |inches| inches * f64::from(self.expected.dpi));
        let listed = Listed {
            judge: self,
            page: seen,
            scale,
            exact: !seen.rounded && (scale / self.expected.scale - 1.0).abs() < 1e-6,
        };
        listed.counts(page)?;
        let zones: Vec<_> = page
            .sights
            .iter()
            .filter_map(|sight| {
                if let Sight::Anything(outline) = sight {
                    Some(geometry::bounds(outline))
                } else {
                    None
                }
            })
            .collect();
        let is_free = |at: [i64; 2]| zones.iter().any(|zone| zone.holds(Rect::at(at, [1, 1])));

        // Each queue is reversed, so that the usual order costs one comparison for each mark.
        let mut waiting: HashMap<Option<i32>, Vec<usize>> = HashMap::new();
        for (index, mark) in seen.marks.iter().enumerate().rev() {
            key_of(mark)
                .filter(|key| with_rules || key.is_some())
                .into_iter()
                .for_each(|key| waiting.entry(key).or_default().push(index));
        }
        let mut lost = Vec::new();
        for wanted in page.marks.iter().filter(|wanted| with_rules || key(wanted).is_some()) {
            let queue = waiting.entry(key(wanted)).or_default();
            // On a page where all is wrong, the first few say enough.
            let reach = if lost.len() < 50 { usize::MAX } else { 8 };
            match queue
                .iter()
                .rev()
                .take(reach)
                .position(|&index| listed.matches(wanted, &seen.marks[index]))
            {
                Some(from_end) => _ = queue.remove(queue.len() - 1 - from_end),
                None if listed.may_lack(wanted) || is_free(self.expected.home(&wanted.spot)) => {}
                None => lost.push(wanted),
            }
        }
        let mut spare: Vec<_> = waiting.into_values().flatten().collect();
        spare.sort_unstable();
        let spare: Vec<_> = spare
            .into_iter()
            .map(|index| &seen.marks[index])
            .filter(|mark| !is_free(listed.pixels(mark.at).map(|n| n as i64)))
            .collect();
        match (lost.first(), spare.first()) {
            (Some(wanted), _) => Err(listed.lost(wanted, &spare).and_others(lost.len() - 1)),
            (None, Some(mark)) => {
                let at = listed.pixels(mark.at);
                let text = format!(
                    "nothing belongs at (hh, vv) = ({:.0}, {:.0}), but the list has {} there",
                    at[0], at[1], mark.what
                );
                Err(Flaw::new(Kind::Stray, text).at(listed.around(at)).and_others(spare.len() - 1))
            }
            (None, None) => Ok(()),
        }
    }
}
