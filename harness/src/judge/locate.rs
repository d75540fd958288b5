//! Finds where the DVI origin may lie on a cropped page, from where its marks are.
//!
//! A few of the document's marks serve as landmarks. Each thing on the page that looks like one
//! implies a place for the origin, and the places on which most landmarks agree come first.

use super::Judge;
use crate::compare::Frame;
use crate::expect::{ExpectedPage, MarkBox};
use crate::model::{Ink, Mark, Page, Point, Raster, Rect, Shape, WHITE, point};
use crate::tolerance::{DRIFT, INEXACT, Likeness, SAME_HUE, Tolerances};

/// The landmarks that are spread over a page, beside its first and its outermost marks.
const SPREAD: usize = 16;
/// The first landmarks, whose sightings are put to the vote.
const PROPOSERS: usize = 3;
/// The places that are kept from the vote.
const ELECTED: usize = 3;
/// The shapes of a picture that are looked at.
const SHAPES: usize = 50_000;
/// Pixels by which two marks that are right may disagree on the origin.
const AGREEMENT: f64 = 2.0 * DRIFT as f64;

/// A place where the origin may be, in pixels from where a page is measured.
pub(super) struct Origin {
    pub at: Point<f64>,
    /// How far off that may be, since the mark that implies it may be.
    slack: Point<f64>,
    /// Whether a mark implies it, and not just the outline of all the ink.
    pub is_sighted: bool,
}

impl Origin {
    pub fn allows(&self, other: Point<f64>) -> bool {
        (other - self.at).zip(self.slack, |by, most| by.abs() <= most).all(|is_near| is_near)
    }
}

#[derive(Clone, Copy)]
struct Landmark<'a> {
    mark: &'a Mark,
    /// Its pixels from the DVI origin.
    area: Rect,
    /// The pixels by which it may be seen off its place.
    slack: Point<f64>,
    /// Whether a picture has it at just this size.
    is_exact: bool,
}

/// The places of the origin that one landmark's sightings imply, from left to right.
struct Votes(Vec<Point<f64>>);

impl Votes {
    fn new(places: impl Iterator<Item = Point<f64>>) -> Self {
        let mut places: Vec<_> = places.collect();
        places.sort_unstable_by(|a, b| a.x.total_cmp(&b.x));
        Self(places)
    }

    fn agree_with(&self, origin: Point<f64>) -> bool {
        let first = self.0.partition_point(|at| at.x < origin.x - AGREEMENT);
        let mut column = self.0[first..].iter().take_while(|at| at.x <= origin.x + AGREEMENT);
        column.any(|at| (at.y - origin.y).abs() <= AGREEMENT)
    }
}

/// The places on which most landmarks agree. Of equals, that of an earlier landmark comes first,
/// and then the one nearer to `likely`.
fn elected(landmarks: &[Landmark<'_>], votes: &[Votes], likely: Point<f64>) -> Vec<Origin> {
    let (mut best, mut fewest) = (Vec::new(), usize::MAX);
    let sighted = landmarks.iter().zip(votes).filter(|(_, own)| !own.0.is_empty());
    for (&Landmark { slack, .. }, proposer) in sighted.take(PROPOSERS) {
        let mut places = proposer.0.clone();
        places.sort_by(|&a, &b| (a - likely).length().total_cmp(&(b - likely).length()));
        for origin in places {
            let against = votes.iter().filter(|one| !one.agree_with(origin));
            let against = against.take(fewest.saturating_add(1)).count();
            if against < fewest {
                (best, fewest) = (Vec::new(), against);
            }
            let is_new = best.iter().all(|other: &Origin| (origin - other.at).length() > AGREEMENT);
            if against == fewest && is_new && best.len() < ELECTED {
                best.push(Origin { at: origin, slack, is_sighted: true });
            }
            if fewest == 0 {
                return best;
            }
        }
    }
    best
}

/// The places of the origin that put a corner of `wanted` on the same corner of `seen`.
fn by_corners(wanted: Rect, seen: Rect) -> [Point<f64>; 4] {
    let (near, spare) = (seen.corner() - wanted.corner(), seen.size() - wanted.size());
    [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(x, y)| (near + point(x * spare.x, y * spare.y)).to_f64())
}

/// The pixels that stand out from a page's background.
fn foreground(page: &ExpectedPage, raster: &Raster) -> Ink {
    let ground = page.setup.background.0;
    if ground == WHITE {
        return raster.ink.clone();
    }
    let other = Ink::from_fn(raster.size(), |x, y| {
        raster.color(x, y).into_iter().zip(ground).any(|(a, b)| a.abs_diff(b) > SAME_HUE)
    });
    // A driver that has lost the background must be told so, and not that its marks have moved.
    if other.count() == raster.size().area() as u64 { raster.ink.clone() } else { other }
}

impl Judge<'_> {
    /// The page's first marks, which have had no time to drift, and then some others.
    fn landmarks<'p>(&self, page: &'p ExpectedPage) -> Vec<Landmark<'p>> {
        let Tolerances { vector, drawn, smoothing, .. } = self.tolerances;
        let landmark = |(mark, own): (&'p Mark, &MarkBox)| {
            let (area, is_rule) = (self.area(mark)?, mark.is_rule());
            let is_inexact =
                self.tolerances.likeness_of(area.size(), mark.leeway) != Likeness::Exact;
            // An edge may be a pixel off, and vector output may stand a rule a pixel lower.
            let edge = smoothing.is_some() || if is_rule { vector } else { is_inexact && !drawn };
            // In a picture, it is measured from the pixel nearest to its true position.
            let error = own.error.map(|error| error.max((error + 0.5).floor()));
            Some(Landmark { mark, area, slack: error + Point::splat(edge.into()), is_exact: !edge })
        };
        let all: Vec<_> = page.page.marks.iter().zip(&page.boxes).filter_map(landmark).collect();
        let sides: [fn(Rect) -> i64; 4] = [|r| r.left, |r| r.top, |r| -r.right, |r| -r.bottom];
        let outermost = sides.map(|side| (0..all.len()).min_by_key(|&at| side(all[at].area)));
        let spread = (0..all.len()).step_by(all.len().div_ceil(SPREAD).max(1));
        let mut places: Vec<_> = spread.chain(0..all.len().min(PROPOSERS)).collect();
        places.extend(outermost.into_iter().flatten());
        places.sort_unstable();
        places.dedup();
        places.into_iter().map(|at| all[at]).collect()
    }

    /// In a picture, a mark is known by the size of a connected shape.
    fn votes_in_picture(landmarks: &[Landmark<'_>], ink: &Ink) -> Vec<Votes> {
        let mut rest = ink.clone();
        let shapes: Vec<_> =
            rest.take_shapes(ink.clone()).take(SHAPES).map(|shape| shape.area()).collect();
        let votes = |&Landmark { area, is_exact, .. }: &Landmark<'_>| {
            let most = if is_exact { 0 } else { INEXACT };
            let is_alike = |shape: &&Rect| (shape.size() - area.size()).all(|n| n.abs() <= most);
            // Glyphs and rules stand on their bottom left corners.
            let origin = |shape: &Rect| point(shape.left - area.left, shape.bottom - area.bottom);
            Votes::new(shapes.iter().filter(is_alike).map(|shape| origin(shape).to_f64()))
        };
        landmarks.iter().map(votes).collect()
    }

    /// `scale` is the pixels in a unit of the list.
    fn votes_in_list(&self, landmarks: &[Landmark<'_>], listed: &Page, scale: f64) -> Vec<Votes> {
        let [first, second] =
            [self.expected.scale, scale].map(|scale| Frame { scale, ..Frame::default() });
        let votes = |&Landmark { mark: wanted, .. }: &Landmark<'_>| {
            let is_alike = |mark: &&Mark| match (&wanted.shape, &mark.shape) {
                (Shape::Glyph(a), Shape::Glyph(b)) => a.code == b.code,
                (&Shape::Rule(a), &Shape::Rule(b)) => {
                    (second.size(b).best() - first.size(a).best()).all(|n| n.abs() <= AGREEMENT)
                }
                _ => false,
            };
            let origin = |mark: &Mark| {
                let [own, seen] = [first.place(wanted), second.place(mark)];
                seen.exact.zip(own.exact).map_or(seen.best() - own.best(), |(seen, own)| seen - own)
            };
            Votes::new(listed.marks.iter().filter(is_alike).map(|mark| origin(mark).bounded()))
        };
        landmarks.iter().map(votes).collect()
    }

    /// The likeliest is first.
    pub(super) fn origins(&mut self, page: &ExpectedPage, seen: &Page) -> Vec<Origin> {
        let landmarks = self.landmarks(page);
        let figures = page.figures.iter().map(|figure| figure.area);
        let areas = landmarks.iter().map(|landmark| landmark.area).chain(figures);
        let Some(wanted) = areas.reduce(Rect::join) else { return Vec::new() };
        let (votes, hulls) = match &seen.picture {
            Some(raster) => {
                let ink = foreground(page, raster);
                (Self::votes_in_picture(&landmarks, &ink), vec![ink.extent(), ink.bounds()])
            }
            None if seen.is_drawn => {
                let bounds = seen.marks.iter().filter_map(Mark::drawn_bounds).map(Rect::touched_by);
                let hull = bounds.reduce(Rect::join).unwrap_or_default();
                let shift = by_corners(wanted, hull)[0];
                let frame =
                    Frame { scale: self.expected.scale, exact_shift: shift, whole_shift: shift };
                // The frame is only a guess, so a glyph must be known wherever it stands.
                let listed = self.recogniser.list(&page.page, false, frame, seen);
                (self.votes_in_list(&landmarks, &listed, 1.0), vec![hull])
            }
            None => (self.votes_in_list(&landmarks, seen, self.scale_of(seen)), Vec::new()),
        };
        // Marks that touch, or are too pale, are not sighted. Then only the outline is left to go by.
        let guesses: Vec<_> = hulls.into_iter().flat_map(|hull| by_corners(wanted, hull)).collect();
        let mut origins = elected(&landmarks, &votes, guesses.first().copied().unwrap_or_default());
        let agreeing = |best: &Origin| votes.iter().filter(|one| one.agree_with(best.at)).count();
        let agreeing = origins.first().map_or(0, agreeing);
        // Probe glyphs all have one size, and may overlap, so in a picture they may agree by chance.
        let is_settled = match seen.picture.is_none() || self.tolerances.real_fonts {
            true => 2 * agreeing > votes.len(),
            false => agreeing == votes.len() && landmarks.iter().all(|one| one.is_exact),
        };
        if !is_settled || agreeing < 2 {
            let slack =
                landmarks.iter().fold(Point::default(), |most, one| most.zip(one.slack, f64::max));
            for at in guesses {
                let is_new = origins.iter().all(|other| other.at != at);
                origins.extend(is_new.then_some(Origin { at, slack, is_sighted: false }));
            }
        }
        origins
    }
}
