//! Compares two lists of marks. Their order does not count, nor does a mark's repeat in its place.

use std::collections::HashMap;

use super::near::DRIFT;
use super::{Comparer, Difference, Kind, Page};
use crate::page::{Easel, Mark, MarkPage, Place, Rect, WHITE, What};

/// Comparisons that pairing off the unmatched marks of a page may take, in each of its rounds.
const PAIRINGS: usize = 20_000_000;

/// A position or a size in pixels: the true one, and the whole pixels that a device made of it.
#[derive(Clone, Copy)]
struct Measure {
    exact: Option<[f64; 2]>,
    whole: Option<[f64; 2]>,
}

/// A glyph or rule, on the sheet.
#[derive(Clone, Copy)]
struct Placed<'a> {
    mark: &'a Mark,
    at: Measure,
    /// A rule's sides, or twice a font's size.
    size: Measure,
}

impl Measure {
    fn new(place: Place, scale: f64, origin: [i64; 2]) -> Self {
        let moved = |pair: [f64; 2]| [0, 1].map(|i| pair[i] + origin[i] as f64);
        Self {
            exact: place.units.map(|units| moved(units.map(|n| n * scale))),
            whole: place.pixels.map(|pixels| moved(pixels.map(|n| n as f64))),
        }
    }

    fn best(self) -> [f64; 2] {
        self.whole.or(self.exact).unwrap_or_default()
    }

    /// From here to `other`, in the terms that both have.
    fn step_to(self, other: Self) -> [f64; 2] {
        let pairs =
            self.whole.zip(other.whole).filter(|(a, b)| a != b).or(self.exact.zip(other.exact));
        let (a, b) = pairs.unwrap_or((self.best(), other.best()));
        [b[0] - a[0], b[1] - a[1]]
    }
}

impl Placed<'_> {
    /// A glyph's code; `None` for a rule.
    fn code(&self) -> Option<i32> {
        if let What::Glyph { code, .. } = self.mark.what { Some(code) } else { None }
    }

    fn pixel(&self) -> [i64; 2] {
        self.at.best().map(|n| n.round().clamp(-1e15, 1e15) as i64)
    }

    fn difference(&self, kind: Kind) -> Difference {
        Difference { kind, what: self.name(), at: self.pixel() }
    }

    fn name(&self) -> String {
        match (&self.mark.what, self.size.best().map(|side| (side * 100.0).round() / 100.0)) {
            (What::Rule(_), [width, height]) => format!("a rule of {width} by {height} px"),
            (what, _) => what.to_string(),
        }
    }
}

/// How close counts as the same, in pixels.
struct Margins {
    /// The user's tolerance.
    given: f64,
    /// The coarser of the two pages' units.
    unit: f64,
    point: f64,
}

impl Margins {
    fn agree(&self, a: Measure, b: Measure) -> bool {
        let within = |(a, b): ([f64; 2], [f64; 2]), margin: f64| {
            (0..2).all(|i| (a[i] - b[i]).abs() <= self.given + margin * (1.0 + 1e-6))
        };
        match (a.whole.zip(b.whole), a.exact.zip(b.exact)) {
            (Some(whole), exact) => {
                within(whole, 0.0) && exact.is_none_or(|exact| within(exact, self.unit.max(0.5)))
            }
            (None, Some(exact)) => within(exact, self.unit),
            (None, None) => within((a.best(), b.best()), DRIFT as f64),
        }
    }

    /// Whether two marks look the same, wherever they are.
    fn alike(&self, a: &Placed<'_>, b: &Placed<'_>) -> bool {
        a.mark.color == b.mark.color
            && match (&a.mark.what, &b.mark.what) {
                (What::Glyph { font: first, .. }, What::Glyph { font: second, .. }) => {
                    // troff gives sizes in hundredths of a point.
                    let is_same_size = a
                        .size
                        .exact
                        .zip(b.size.exact)
                        .is_none_or(|(a, b)| (a[0] - b[0]).abs() <= 0.0051 * self.point);
                    a.code() == b.code()
                        && is_same_size
                        && (first == second || first.is_none() || second.is_none())
                }
                (What::Rule(_), What::Rule(_)) => self.agree(a.size, b.size),
                _ => false,
            }
    }

    /// Those of `marks` that `others` lacks.
    fn unmatched<'a>(&self, marks: &[Placed<'a>], others: &[Placed<'_>]) -> Vec<Placed<'a>> {
        let side = (self.given + self.unit).min(1e9) as i64 + 2 * DRIFT;
        let cell = |mark: &Placed<'_>| mark.pixel().map(|n| n.div_euclid(side));
        let mut cells: HashMap<_, Vec<_>> = HashMap::new();
        others
            .iter()
            .for_each(|other| cells.entry((other.code(), cell(other))).or_default().push(other));
        let is_matched = |mark: &Placed<'_>| {
            let [x, y] = cell(mark);
            let around = [0, -1, 1]
                .into_iter()
                .flat_map(|dx| [0, -1, 1].map(|dy| (mark.code(), [x + dx, y + dy])));
            around
                .filter_map(|key| cells.get(&key))
                .flatten()
                .any(|other| self.agree(mark.at, other.at) && self.alike(mark, other))
        };
        marks.iter().filter(|mark| !is_matched(mark)).copied().collect()
    }

    /// Says what `b` is, in the respect in which it is not `a`.
    fn became(&self, a: &Placed<'_>, b: &Placed<'_>) -> String {
        let [red, green, blue] = b.mark.color;
        match b.size.exact {
            _ if a.name() != b.name() => format!("became {}", b.name()),
            _ if a.mark.color != b.mark.color => format!("became #{red:02x}{green:02x}{blue:02x}"),
            Some([size, _]) if b.code().is_some() => {
                format!("is now at {:.2} pt", size / self.point)
            }
            _ => "changed its size by less than 0.01 px".to_owned(),
        }
    }
}

/// Takes out each mark of the first list that has a partner in the second, and that partner.
///
/// Where text has moved as a whole, the partner is the one that lies as the last did. Otherwise it
/// is the nearest.
fn pair_off<'a>(
    [first, second]: &mut [Vec<Placed<'a>>; 2],
    fits: impl Fn(&Placed<'_>, &Placed<'_>) -> bool,
) -> Vec<[Placed<'a>; 2]> {
    let mut step = first
        .first()
        .zip(second.first())
        .filter(|(a, b)| fits(a, b))
        .map_or([0.0; 2], |(a, b)| a.at.step_to(b.at));
    let (mut pairs, mut budget) = (Vec::new(), PAIRINGS);
    first.retain(|a| {
        let Some(left) = budget.checked_sub(second.len()) else { return true };
        budget = left;
        let distance = |b: &Placed<'_>| {
            let [x, y] = a.at.step_to(b.at);
            if (x - step[0]).hypot(y - step[1]) < 0.1 { 0.0 } else { x.hypot(y) }
        };
        let candidates = second.iter().enumerate().filter(|(_, b)| fits(a, b));
        let Some((index, _)) = candidates.min_by(|x, y| distance(x.1).total_cmp(&distance(y.1)))
        else {
            return true;
        };
        step = a.at.step_to(second[index].at);
        pairs.push([*a, second.swap_remove(index)]);
        false
    });
    pairs
}

fn placed<'a>(page: &'a MarkPage, easel: &Easel) -> Vec<Placed<'a>> {
    let scale = easel.scale(page);
    let place = |mark: &'a Mark| {
        let size = match mark.what {
            What::Glyph { size, .. } => Place { units: size.map(|size| [size; 2]), pixels: None },
            What::Rule(size) => size,
            What::Figure(..) => return None,
        };
        Some(Placed {
            mark,
            at: Measure::new(mark.at, scale, easel.origin),
            size: Measure::new(size, scale, [0; 2]),
        })
    };
    page.marks.iter().filter_map(place).collect()
}

impl Comparer<'_> {
    pub(super) fn compare_marks(&mut self, sides: [(&Page, &MarkPage); 2]) -> Vec<Difference> {
        let easels = [0, 1].map(|i| self.easel(sides[i].0, sides[1 - i].0));
        let lists = sides.map(|(_, marks)| marks);
        let unit = easels[0].scale(lists[0]).max(easels[1].scale(lists[1]));
        let margins = Margins {
            given: self.tolerance.into(),
            unit,
            point: f64::from(self.easel.dpi) / 72.27,
        };
        let all = [0, 1].map(|i| placed(lists[i], &easels[i]));
        let mut left = [0, 1].map(|i| margins.unmatched(&all[i], &all[1 - i]));

        // A page of a side's figures if `figures`, and of the rules that it alone has on the sheet.
        let sheet = Rect::at([0, 0], self.easel.size);
        let is_rule = |mark: &Placed<'_>| {
            mark.code().is_none() && sheet.overlaps(Rect::at(mark.pixel(), [1, 1]))
        };
        let drawing = |i: usize, left: &[Placed<'_>], figures: bool| {
            let mut rules = left
                .iter()
                .filter(|mark| is_rule(mark))
                .map(|mark| std::ptr::from_ref(mark.mark))
                .collect::<Vec<_>>();
            rules.sort_unstable();
            let wanted = |mark: &&Mark| {
                figures && mark.is_figure()
                    || rules.binary_search(&std::ptr::from_ref(*mark)).is_ok()
            };
            let marks = lists[i].marks.iter().filter(wanted).cloned().collect();
            let marks = MarkPage {
                marks,
                unit: lists[i].unit.or(Some(easels[i].unit)),
                rounded: lists[i].rounded,
                ..MarkPage::default()
            };
            Page {
                marks: Some(marks),
                origin: sides[i].0.origin,
                blur: sides[i].0.blur,
                ..Page::default()
            }
        };

        // The same area may be cut into rules in more than one way.
        let counts = left.each_ref().map(|marks| marks.iter().filter(|mark| is_rule(mark)).count());
        if counts[0] != counts[1] && left.iter().flatten().all(|mark| mark.at.whole.is_some()) {
            let [a, b] = [0, 1].map(|i| drawing(i, &left[i], false));
            if self.image(&a, &b) == self.image(&b, &a) {
                left.iter_mut().for_each(|marks| marks.retain(|mark| !is_rule(mark)));
            }
        }

        let changed = pair_off(&mut left, |a, b| {
            margins.agree(a.at, b.at) && a.code().is_none() == b.code().is_none()
        });
        let mut found: Vec<_> = changed
            .iter()
            .map(|[a, b]| a.difference(Kind::Changed(margins.became(a, b))))
            .collect();
        let moved = pair_off(&mut left, |a, b| margins.alike(a, b));
        found.extend(moved.iter().map(|[a, b]| a.difference(Kind::Moved(a.at.step_to(b.at)))));

        // What is a rule in one format may be a figure in another, so they are painted together.
        let figures = lists.map(|list| list.marks.iter().filter(|mark| mark.is_figure()));
        if easels[0].origin != easels[1].origin && figures[0].clone().next().is_some()
            || !figures[0].clone().eq(figures[1].clone())
        {
            let [a, b] = [0, 1].map(|i| drawing(i, &left[i], true));
            found.extend(self.compare_drawings([&a, &b]));
            left.iter_mut().for_each(|marks| marks.retain(|mark| !is_rule(mark)));
        }
        found.extend(left[0].iter().map(|mark| mark.difference(Kind::Missing)));
        found.extend(left[1].iter().map(|mark| mark.difference(Kind::Extra)));

        let [before, after @ [red, green, blue]] =
            lists.map(|list| list.background.unwrap_or(WHITE));
        if before != after {
            let kind = Kind::Changed(format!("became #{red:02x}{green:02x}{blue:02x}"));
            found.push(Difference { kind, what: "the background".to_owned(), at: [0, 0] });
        }
        found
    }
}
