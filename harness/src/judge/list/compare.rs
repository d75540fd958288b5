//! Whether one listed mark is the one that the document asks for, and how it differs if not.

use crate::judge::flaw::displacement;
use crate::judge::{Flaw, Judge, Kind, Span, Thing, Wanted};
use crate::page::{Mark, MarkPage, Place, Rect, What};

/// Scaling that is a unit off is charged to `tfm.scaling`, whose cases make it whole pixels.
/// Elsewhere it may add up to this part of a pixel.
const SCALING_SLACK: f64 = 0.25;
/// What a number in units may lose by being written in decimal.
const DECIMAL_SLACK: f64 = 1e-3;
/// The share by which a font's size may be off (`level0.4.3.2`).
const SIZE_SLACK: f64 = 0.002;
/// The units of its own by which a format that rounds may be off in a font's size.
const ROUNDED_SIZE_SLACK: f64 = 10.0;

/// How a listed mark differs. It holds no text, since most are found only to be passed over.
#[derive(Clone, Copy)]
pub enum Mismatch {
    /// It lies at these units, which is this far off.
    Units {
        seen: [f64; 2],
        by: [f64; 2],
    },
    Pixels([f64; 2]),
    /// Another glyph, or a rule for a glyph.
    Other,
    Font,
    FontSize {
        wanted: i32,
        seen: f64,
    },
    RuleUnits {
        wanted: [f64; 2],
        seen: [f64; 2],
    },
    RulePixels {
        wanted: [Span; 2],
        seen: [i64; 2],
    },
    Color,
}

/// How one page's list relates to the document.
pub struct Listed<'a> {
    pub judge: &'a Judge<'a>,
    /// Pixels in one of its units.
    pub scale: f64,
    /// Whether those are the document's own units, so that positions are exact.
    exact: bool,
    /// Whether every glyph and rule has such a position.
    all_exact: bool,
    colors: bool,
}

/// Far enough to be off any page, and near enough that sums cannot overflow.
pub fn bounded(n: f64) -> f64 {
    n.clamp(-1e12, 1e12)
}

fn base_name(font: &str) -> Option<&str> {
    font.rsplit('/').next()
}

impl<'a> Listed<'a> {
    /// `colors` says whether the colours of marks are judged.
    pub fn new(judge: &'a Judge<'a>, page: &MarkPage, colors: bool) -> Self {
        let expected = judge.expected;
        let scale = page.unit.map_or(expected.scale, |inches| inches * f64::from(expected.dpi));
        let exact = !page.rounded && (scale / expected.scale - 1.0).abs() < 1e-6;
        let all_exact =
            exact && page.marks.iter().all(|mark| mark.is_figure() || mark.at.units.is_some());
        Self { judge, scale, exact, all_exact, colors }
    }

    fn slack(&self, wanted: &Wanted) -> f64 {
        f64::from(wanted.spot.scalings).min((SCALING_SLACK / self.scale).floor()) + DECIMAL_SLACK
    }

    /// A place in the list's units, less the driver's offset.
    fn units(&self, at: Place) -> Option<[f64; 2]> {
        let (offset, dpi) = (self.judge.terms.offset.inches, f64::from(self.judge.expected.dpi));
        at.units.map(|units| [0, 1].map(|i| units[i] - offset[i] * dpi / self.scale))
    }

    /// The same in pixels.
    pub fn pixels(&self, at: Place) -> [f64; 2] {
        let offset = self.judge.terms.offset.pixels;
        let listed = at.pixels.map(|pixels| [0, 1].map(|i| pixels[i] as f64 - offset[i] as f64));
        listed.or(self.units(at).map(|units| units.map(|n| n * self.scale))).unwrap_or_default()
    }

    /// The pixel that holds a place.
    pub fn pixel(&self, at: Place) -> Rect {
        Rect::at(self.pixels(at).map(|n| bounded(n).floor() as i64), [1, 1])
    }

    /// Where a mark is filed: in units if they are exact, since one pixel may hold thousands of
    /// marks, and otherwise in pixels.
    pub fn cell(&self, mark: &Mark) -> [i64; 2] {
        match self.units(mark.at) {
            Some(units) if self.all_exact => units.map(|n| bounded(n).round() as i64),
            _ => self.pixel(mark.at).corner(),
        }
    }

    /// The cell in which a mark belongs, and those of every place that is not
    /// [`misplaced`](Self::misplaced).
    pub fn cells(&self, wanted: &Wanted) -> ([i64; 2], Rect) {
        if !self.all_exact {
            return (self.judge.expected.home(&wanted.spot), self.range(wanted));
        }
        let home = wanted.spot.units.map(i64::from);
        (home, Rect::at(home, [1, 1]).grown(self.slack(wanted) as i64))
    }

    /// Pixels that hold every place which is not [`misplaced`](Self::misplaced).
    pub fn range(&self, wanted: &Wanted) -> Rect {
        let [x, y] = [0, 1].map(|i| {
            let exact = f64::from(wanted.spot.units[i]) * self.judge.expected.scale;
            wanted.spot.window[i].hull(Span::nearest(exact))
        });
        let slack = bounded(self.scale).ceil() as i64;
        Rect { left: x.low, top: y.low, right: x.high, bottom: y.high }.grown(slack).grown(2)
    }

    pub fn misplaced(&self, wanted: &Wanted, mark: &Mark) -> Option<Mismatch> {
        if self.exact
            && let Some(seen) = self.units(mark.at)
        {
            let by = [0, 1].map(|i| seen[i] - f64::from(wanted.spot.units[i]));
            let by = by.map(|n| {
                if n.abs() > self.slack(wanted) { (n * 1000.0).round() / 1000.0 } else { 0.0 }
            });
            if by != [0.0; 2] {
                return Some(Mismatch::Units { seen, by });
            } else if mark.at.pixels.is_none() {
                return None;
            }
        }
        let seen = self.pixels(mark.at);
        let slack = if mark.at.pixels.is_some() { 0.0 } else { 0.5 + self.scale };
        let is_inside = |i: usize| {
            let Span { low, high } = wanted.spot.window[i];
            (low as f64 - slack..=high as f64 + slack).contains(&seen[i])
        };
        (!(0..2).all(is_inside)).then_some(Mismatch::Pixels(seen))
    }

    /// How it differs in anything but its place.
    pub fn unlike(&self, wanted: &Wanted, mark: &Mark) -> Option<Mismatch> {
        let shape = match (wanted.thing, &mark.what) {
            (Thing::Glyph { face, code }, What::Glyph { font, size, code: seen })
                if code == *seen =>
            {
                self.other_font(face, font.as_deref(), *size)
            }
            (Thing::Rule(sides), What::Rule(size)) => self.other_size(wanted, sides, *size),
            _ => Some(Mismatch::Other),
        };
        let is_miscolored =
            || self.colors && !self.judge.expected.palette.accepts(wanted.color, mark.color);
        shape.or_else(|| is_miscolored().then_some(Mismatch::Color))
    }

    fn other_font(&self, face: usize, font: Option<&str>, size: Option<f64>) -> Option<Mismatch> {
        let face = self.judge.expected.face(face)?;
        if font.is_some_and(|font| font != face.name && base_name(font) != base_name(&face.name)) {
            return Some(Mismatch::Font);
        }
        // DVI units in one of the list's.
        let unit = self.scale / self.judge.expected.scale;
        let (seen, wanted) = (size? * unit, f64::from(face.size));
        let slack = wanted * SIZE_SLACK + if self.exact { 1.0 } else { ROUNDED_SIZE_SLACK * unit };
        ((seen - wanted).abs() > slack).then_some(Mismatch::FontSize { wanted: face.size, seen })
    }

    fn other_size(&self, rule: &Wanted, sides: [i32; 2], size: Place) -> Option<Mismatch> {
        let wanted = sides.map(|side| f64::from(side) * self.judge.expected.scale / self.scale);
        let slack = if self.exact {
            self.slack(rule).min(1.0 + DECIMAL_SLACK)
        } else {
            // One of its units, and one pixel.
            1.0 + 1.0 / self.scale
        };
        if let Some(seen) = size.units
            && (0..2).any(|i| (seen[i] - wanted[i]).abs() > slack)
        {
            return Some(Mismatch::RuleUnits { wanted, seen });
        }
        let seen = size.pixels?;
        let wanted = sides.map(|side| self.judge.side(side, rule.spot.scalings > 0));
        (0..2).any(|i| !wanted[i].holds(seen[i])).then_some(Mismatch::RulePixels { wanted, seen })
    }

    pub fn matches(&self, wanted: &Wanted, mark: &Mark) -> bool {
        self.misplaced(wanted, mark).is_none() && self.unlike(wanted, mark).is_none()
    }

    /// Puts a mismatch into words.
    pub fn flaw(&self, wanted: &Wanted, mark: &Mark, mismatch: Mismatch) -> Flaw {
        let expected = self.judge.expected;
        let (thing, name, home) =
            (wanted.thing, expected.name(wanted.thing), expected.home(&wanted.spot));
        let wrong = |how: String| {
            format!("{name} at (hh, vv) = ({}, {}) is wrong: {how}", home[0], home[1])
        };
        match mismatch {
            Mismatch::Units { seen, by } => {
                let ([h, v], by) = (wanted.spot.units, displacement(by, "units"));
                let text = format!(
                    "{name} is {by} where it belongs: expected (h, v) = ({h}, {v}), seen ({}, {})",
                    seen[0], seen[1]
                );
                Flaw::new(Kind::Moved, "dvi.move", text)
            }
            Mismatch::Pixels(seen) => {
                let ([x, y], by) =
                    (wanted.spot.window, [0, 1].map(|i| (seen[i] - home[i] as f64).round()));
                let text = format!(
                    "{name} is {} where it belongs: expected (hh, vv) = ({x}, {y}), seen ({:.0}, {:.0})",
                    displacement(by, "px"),
                    seen[0],
                    seen[1]
                );
                Flaw::moved(by, expected.dpi, text)
            }
            Mismatch::Other => Flaw::misdrawn(thing, wrong(format!("seen {}", mark.what))),
            Mismatch::Font => {
                Flaw::new(Kind::Wrong, "dvi.font-select", wrong(format!("seen {}", mark.what)))
            }
            Mismatch::FontSize { wanted, seen } => {
                let text = wrong(format!("expected the size {wanted}, seen {seen:.0}"));
                Flaw::new(Kind::Wrong, "dvi.font-def", text)
            }
            Mismatch::RuleUnits { wanted: [width, height], seen: [w, h] } => {
                let how = format!("expected {width:.0} by {height:.0} units, seen {w} by {h}");
                Flaw::new(Kind::Wrong, "dvi.rule", wrong(how))
            }
            Mismatch::RulePixels { wanted: [width, height], seen: [w, h] } => Flaw::misdrawn(
                thing,
                wrong(format!("expected {width} by {height} px, seen {w} by {h}")),
            ),
            Mismatch::Color => self.judge.miscolored(thing, wanted.color, mark.color),
        }
    }
}
