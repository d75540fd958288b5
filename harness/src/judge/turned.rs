//! Knows the rules of vector output that a special has turned or scaled.
//!
//! Such a rule is a parallelogram. Taken back through its transform, it must be the rule again.

use kurbo::Vec2;

use super::Judge;
use super::list::PATIENCE;
use super::sitting::rule_area;
use crate::compare::Index;
use crate::expect::ExpectedPage;
use crate::model::{Mark, Page, Place, Point, Rect, Shape, corners_of, point, standing, stretch};
use crate::tolerance::{PAINTING, TURNED_SIDE};

/// The corners on the sheet of a mark that is solid, and has few.
pub(super) fn corners(mark: &Mark) -> Option<Vec<kurbo::Point>> {
    if let Some(area) = rule_area(mark) {
        return Some(corners_of(area).into());
    }
    let drawing = mark.drawing().filter(|one| one.is_plain() && !one.is_text)?;
    let at = Vec2::from(mark.at.units?);
    Some(drawing.corners()?.into_iter().map(|corner| corner + at).collect())
}

fn bounds(points: impl IntoIterator<Item = kurbo::Point>) -> Option<kurbo::Rect> {
    points.into_iter().map(|at| kurbo::Rect::from_points(at, at)).reduce(|a, b| a.union(b))
}

/// Where a rule of these true `sides` stands, if it has these corners under the transform of `wanted`.
fn place(wanted: &Mark, sides: Point<f64>, corners: &[kurbo::Point]) -> Option<Point<f64>> {
    let (by, factors) = (wanted.shape_transform(), stretch(wanted.shape_transform()));
    let corners: Vec<_> = corners.iter().map(|&at| by.inverse() * at).collect();
    let (area, slack) =
        (bounds(corners.iter().copied())?, factors.map(|factor| TURNED_SIDE / factor));
    let is_at = |a: kurbo::Point, b: kurbo::Point| {
        (a.x - b.x).abs() <= slack.x && (a.y - b.y).abs() <= slack.y
    };
    let is_rectangle =
        corners_of(area).iter().all(|&own| corners.iter().any(|&other| is_at(own, other)))
            && corners.iter().all(|&own| corners_of(area).iter().any(|&other| is_at(own, other)));
    // A side may be rounded up before the transform, or after it.
    let most = sides.zip(factors, |side, factor| side.ceil().max((side * factor).ceil() / factor));
    let size = point(area.width(), area.height());
    let fits = (size - sides + slack).all(|n| n >= 0.0) && (most - size + slack).all(|n| n >= 0.0);
    let corner = area.center() - standing(sides).center().to_vec2();
    (is_rectangle && fits).then(|| (by * corner).into())
}

impl Judge<'_> {
    /// Puts a rule in the place of each mark of the list that is one of the page's turned rules.
    pub(super) fn know_turned_rules(&self, page: &ExpectedPage, listed: &mut Page) {
        let mut rules = page
            .page
            .marks
            .iter()
            .filter(|mark| mark.is_rule() && mark.transform.is_some())
            .peekable();
        if rules.peek().is_none() {
            return;
        }
        let mut shapes: Vec<_> = listed.marks.iter().map(corners).collect();
        let areas = shapes.iter().zip(0..).filter_map(|(shape, at)| {
            Some((Rect::touched_by(bounds(shape.clone()?)?).grown(1), at))
        });
        let index = Index::new(areas);
        for wanted in rules {
            let (Shape::Rule(Place { units: Some(sides), .. }), Some(area)) =
                (&wanted.shape, self.area(wanted))
            else {
                continue;
            };
            let (sides, home) =
                (*sides * self.expected.scale, (wanted.home() + self.origin).to_f64());
            let room = i64::from(wanted.leeway.before.x.max(wanted.leeway.before.y)) + PAINTING;
            let near = index.overlapping(area.moved(self.origin).grown(room)).take(64 * PATIENCE);
            let fits =
                near.filter_map(|at| Some((place(wanted, sides, shapes[at].as_ref()?)?, at)));
            let distance = |&(place, at): &(Point<f64>, usize)| ((place - home).length(), at);
            let nearest = fits.min_by(|a, b| {
                distance(a).partial_cmp(&distance(b)).unwrap_or(std::cmp::Ordering::Equal)
            });
            // One that lies further off may be a rule of its own.
            if let Some((place, at)) = nearest.filter(|one| distance(one).0 <= 2.0 * room as f64) {
                let rule = Mark::new(
                    Shape::Rule(Place::units(sides)),
                    Place::units(place),
                    listed.marks[at].color,
                );
                (listed.marks[at], shapes[at]) =
                    (Mark { transform: wanted.transform.clone(), ..rule }, None);
            }
        }
    }
}
