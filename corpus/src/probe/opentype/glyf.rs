//! TrueType's outlines.

use kurbo::{PathEl, Point};

use super::Glyph;
use super::sfnt::{bounds, halves};

/// A part's flags: its offsets take two bytes each, they are lengths, and another part follows.
const LONG_OFFSETS: i32 = 0x03;
const MORE_PARTS: i32 = 0x20;

fn simple(glyph: &Glyph) -> Vec<u8> {
    // Each point, with whether it lies on the curve.
    let (mut points, mut ends) = (Vec::<(Point, bool)>::new(), Vec::new());
    for element in &glyph.path {
        match element {
            PathEl::MoveTo(at) | PathEl::LineTo(at) => points.push((at, true)),
            PathEl::QuadTo(control, at) => {
                // A point that lies midway between two control points is left for the reader to find.
                if let [.., (before, false), (middle, true)] = points[..]
                    && before.midpoint(control) == middle
                {
                    points.pop();
                }
                points.extend([(control, false), (at, true)]);
            }
            PathEl::CurveTo(..) => panic!("TrueType has no cubic curves"),
            PathEl::ClosePath => ends.push(points.len() as i32 - 1),
        }
    }
    let steps = |along: fn(Point) -> f64| {
        let places = points.iter().map(move |&(at, _)| along(at) as i32);
        halves(places.scan(0, |last, place| Some(place - std::mem::replace(last, place))))
    };
    let header =
        halves([ends.len() as i32].into_iter().chain(bounds([glyph])).chain(ends).chain([0]));
    let flags = points.iter().map(|&(_, is_on)| u8::from(is_on)).collect();
    [header, flags, steps(|at| at.x), steps(|at| at.y)].concat()
}

fn composite(glyph: &Glyph) -> Vec<u8> {
    let parts = glyph.parts.iter().zip(1..).flat_map(|(&(index, [x, y]), place)| {
        let more = if place < glyph.parts.len() { MORE_PARTS } else { 0 };
        [LONG_OFFSETS | more, index.into(), x.into(), y.into()]
    });
    halves([-1].into_iter().chain(bounds([glyph])).chain(parts))
}

/// The table, and the offset in it of each glyph and of its end.
pub(super) fn write(glyphs: &[Glyph]) -> (Vec<u8>, Vec<usize>) {
    let (mut table, mut places) = (Vec::new(), vec![0]);
    for glyph in glyphs {
        if !glyph.path.is_empty() {
            table.extend(if glyph.parts.is_empty() { simple(glyph) } else { composite(glyph) });
        }
        table.resize(table.len().next_multiple_of(4), 0);
        places.push(table.len());
    }
    (table, places)
}
