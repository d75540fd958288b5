//! Tells which drawings of vector output are a document's glyphs, and which are rules.
//!
//! A glyph is known by its shape alone, so that subsets and new names do not matter. Where several
//! have one shape, as a period and a centred dot do, it is the one that the document has nearest.

use std::rc::Rc;
use std::sync::Arc;

use foldhash::{HashMap, HashMapExt, HashSet, HashSetExt};
use kurbo::{BezPath, Vec2};

use super::Frame;
use super::bold::Strokes;
use super::known::{Candidate, Kind, Known};
use super::shapes::{Match, Shapes};
use crate::model::{Body, Drawing, Mark, Outline, Page};
use crate::tolerance::BOLD_PEN;

/// The drawings that are remembered. Some drivers use none twice.
const REMEMBERED: usize = 100_000;
/// The share by which a bitmap's pixels differ from the sheet's, if it is of another resolution.
const RESCALED: f64 = 0.02;
/// The most contours of one glyph, where a path holds several glyphs.
const CONTOURS: usize = 32;
/// The contours of one page among which glyphs are sought. A dashed line may have millions.
const PAGE_CONTOURS: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Exact,
    Resampled(u8),
    Loose,
}

impl Test {
    /// For an outline that a driver has made bolder by itself, with a pen of this many pixels.
    fn for_pen(pen: f64) -> Self {
        Self::Resampled((1.0 + BOLD_PEN * pen / 2.0).round() as u8)
    }
}

/// Serves the pages of one document.
pub struct Recogniser {
    dpi: u32,
    /// Whether a driver may have the fonts in forms of its own.
    has_real_fonts: bool,
    /// By the typefaces' ids.
    shapes: HashMap<usize, Shapes>,
    /// By the address of a drawing, which is kept so that no other gets it.
    matches: HashMap<(usize, usize, Test), Matches>,
}

type Matches = (Arc<Drawing>, Rc<[Match]>);

impl Recogniser {
    pub fn new(dpi: u32, has_real_fonts: bool) -> Self {
        Self { dpi, has_real_fonts, shapes: HashMap::new(), matches: HashMap::new() }
    }

    /// The shapes of a font that was on a page which was listed.
    pub fn shapes(&self, font_id: usize) -> Option<&Shapes> {
        self.shapes.get(&font_id)
    }

    fn matches(&mut self, drawing: &Arc<Drawing>, font_id: usize, test: Test) -> Rc<[Match]> {
        if self.matches.len() > REMEMBERED {
            self.matches.clear();
        }
        let Some(shapes) = self.shapes.get(&font_id) else { return Rc::default() };
        let find = || {
            let found = match test {
                Test::Exact => shapes.exactly(drawing),
                Test::Resampled(reach) => shapes.resampled(drawing, reach.into()),
                Test::Loose => shapes.loosely(drawing),
            };
            (drawing.clone(), found.into())
        };
        let key = (Arc::as_ptr(drawing).addr(), font_id, test);
        self.matches.entry(key).or_insert_with(find).1.clone()
    }

    fn glyphs(
        &mut self,
        drawing: &Arc<Drawing>,
        known: &Known<'_>,
        test: impl Fn(usize) -> Option<Test>,
    ) -> Vec<Candidate> {
        let mut all = Vec::new();
        for (place, typeface) in known.page.typefaces.iter().enumerate() {
            let Some(test) = test(place) else { continue };
            // A short line may have the very shape of a dash, and a disc that of a bullet.
            let is_weak = !drawing.is_text
                && (test != Test::Exact || known.has_figures || drawing.is_rectangle());
            let growth = typeface.one_sided_growth().filter(|_| test != Test::Exact);
            for &Match { code, offset } in &*self.matches(drawing, typeface.id(), test) {
                let kind = Kind::Glyph(place, code);
                let offsets = [offset].into_iter().chain(growth.map(|by| offset - by));
                all.extend(offsets.map(|offset| Candidate { kind, offset, is_weak }));
            }
        }
        all
    }

    /// `has_own_bitmaps` says that the driver's bitmaps are not the ones that it was given.
    fn candidates(
        &mut self,
        drawing: &Arc<Drawing>,
        known: &Known<'_>,
        has_own_bitmaps: bool,
    ) -> Vec<Candidate> {
        if !drawing.is_plain() {
            let may_be = |place: usize| {
                drawing.clips.is_empty() && known.page.typefaces[place].is_translucent
            };
            return self.glyphs(drawing, known, |place| may_be(place).then_some(Test::Exact));
        }
        let mut all = self.glyphs(drawing, known, |_| Some(Test::Exact));
        let (is_real, is_unknown) = (self.has_real_fonts, all.is_empty());
        let inexact = |place: usize| {
            let (blur, typeface) = (known.blurs[place], &known.page.typefaces[place]);
            let pen = typeface.pen();
            match drawing.body {
                Body::Outline(_) if pen.is_some() => pen.map(Test::for_pen),
                Body::Outline(_) if typeface.outlines.is_some() => None,
                Body::Outline(_) if is_real => Some(Test::Loose),
                Body::Outline(_) => Some(Test::Resampled(blur.max(1))),
                Body::Mask(_, placing) if is_real => {
                    let own = typeface.transform.as_ref().map_or(1.0, |by| by.determinant());
                    let is_rescaled =
                        ((placing.determinant() / own).abs().sqrt() - 1.0).abs() > RESCALED;
                    (is_rescaled || has_own_bitmaps).then_some(Test::Loose)
                }
                Body::Mask(..) => (is_unknown && blur > 0).then_some(Test::Resampled(blur)),
                Body::Named { .. } | Body::Samples { .. } => None,
            }
        };
        all.extend(self.glyphs(drawing, known, inexact));
        if all.iter().any(|candidate| known.used.contains(&candidate.kind)) {
            all.retain(|candidate| known.used.contains(&candidate.kind));
        }
        if !drawing.is_text && drawing.is_rectangle() {
            let offset = Vec2::new(drawing.bounds.x0, drawing.bounds.y1);
            all.push(Candidate { kind: Kind::Rule, offset, is_weak: false });
        } else if known.has_turned_rules
            && !drawing.is_text
            && !all.is_empty()
            && let Some(corners) = drawing.corners()
        {
            // A turned rule may have the very shape of a bar accent or a dash.
            all.extend(corners.iter().map(|at| Candidate {
                kind: Kind::Rule,
                offset: at.to_vec2(),
                is_weak: true,
            }));
            all.iter_mut().for_each(|candidate| candidate.is_weak = true);
        }
        all
    }

    fn has_own_bitmaps(&mut self, known: &Known<'_>, seen: &Page) -> bool {
        let is_bitmap = |one: &&Arc<Drawing>| one.is_text && matches!(one.body, Body::Mask(..));
        let mut met = HashSet::new();
        let bitmaps = seen.marks.iter().filter_map(Mark::drawing).filter(is_bitmap);
        let (own, given): (Vec<_>, Vec<_>) = bitmaps
            .filter(|&drawing| met.insert(Arc::as_ptr(drawing)))
            .partition(|drawing| self.glyphs(drawing, known, |_| Some(Test::Exact)).is_empty());
        own.len() > given.len()
    }

    /// The marks of the document that one path holds, and the rest of it; `None` if it holds none.
    fn pieces(
        &mut self,
        mark: &Mark,
        known: &mut Known<'_>,
        allowance: &mut usize,
    ) -> Option<Vec<Mark>> {
        let drawing = mark.drawing().filter(|drawing| drawing.is_plain() && !drawing.is_text)?;
        let Body::Outline(Outline { path, even_odd }) = &drawing.body else { return None };
        let (contours, at): (Vec<_>, _) = (path.subpaths().collect(), mark.at.units?);
        *allowance = allowance.checked_sub(contours.len())?;
        // The two contours of a frame are not two rules.
        if let [first, second] = contours[..] {
            let [first, second] = [first, second].map(|one| kurbo::Shape::bounding_box(&one));
            (!first.contains_rect(second) && !second.contains_rect(first)).then_some(())?;
        }
        let piece = |contours: &[&[kurbo::PathEl]]| {
            let outline =
                Outline { path: BezPath::from_vec(contours.concat()), even_odd: *even_odd };
            Some(Mark::drawn(Arc::new(Drawing::new(Body::Outline(outline))?), at, mark.color))
        };
        let widest = known.page.typefaces.iter().map(|one| 2.0 * one.em).fold(0.0, f64::max);
        let (mut pieces, mut rest, mut next) = (Vec::new(), Vec::new(), 0);
        while next < contours.len() && contours.len() > 1 {
            let ends = (next + 1..=contours.len()).take(CONTOURS);
            let groups = ends.filter_map(|end| Some((end, piece(&contours[next..end])?)));
            let is_narrow = |(end, group): &(usize, Mark)| {
                *end == next + 1 || group.drawn_bounds().is_some_and(|area| area.width() <= widest)
            };
            let groups: Vec<_> = groups.take_while(is_narrow).collect();
            let found = groups.iter().rev().find_map(|(end, group)| {
                let candidates = self.candidates(group.drawing()?, known, false);
                let candidate = known.take_nearest(at, &candidates)?;
                Some((*end, known.mark(group, candidate)))
            });
            rest.extend(found.is_none().then_some(contours[next]));
            next = found.as_ref().map_or(next + 1, |(end, _)| *end);
            pieces.extend(found.map(|(_, mark)| mark));
        }
        (!pieces.is_empty()).then(|| pieces.into_iter().chain(piece(&rest)).collect())
    }

    /// Takes away the stroke around each glyph that is to be bold. One that has none, and is not
    /// bold by itself, is no such glyph. `marks` are what was made of the drawings of `seen`.
    fn embolden(&mut self, marks: &mut Vec<Mark>, seen: &Page, page: &Page) {
        let pens = page.typefaces.iter().filter_map(|one| Some((one.id(), one.pen()?)));
        let pens: HashMap<_, _> = pens.collect();
        if pens.is_empty() {
            return;
        }
        // The stroke of a broad pen may itself have been taken for the bold glyph.
        let drawn: Vec<_> = seen.marks.iter().filter(|mark| mark.drawing().is_some()).collect();
        let mut strokes = Strokes::new(&drawn);
        for (place, &own) in drawn.iter().enumerate() {
            if let Some((glyph, drawing)) = marks[place].glyph().zip(own.drawing())
                && let Some(&pen) = pens.get(&glyph.font_id())
                && strokes.take(own, pen).is_none()
                && let bold = self.matches(drawing, glyph.font_id(), Test::for_pen(pen))
                && bold.iter().all(|one| one.code != glyph.code)
            {
                marks[place] = own.clone();
            }
        }
        let mut places = 0..;
        marks.retain(|_| places.next().is_some_and(|place| !strokes.is_taken(place)));
    }

    /// A page of drawings, with glyphs and rules in place of those that are. `frame` leads from the
    /// marks of `page` to pixels of the drawn sheet, and `has_figures` says whether it has more than those.
    pub fn list(&mut self, page: &Page, has_figures: bool, frame: Frame, seen: &Page) -> Page {
        for typeface in &page.typefaces {
            self.shapes
                .entry(typeface.id())
                .or_insert_with(|| Shapes::new(typeface.clone(), self.dpi));
        }
        let mut known = Known::new(page, has_figures, frame);
        let has_own_bitmaps = self.has_real_fonts && self.has_own_bitmaps(&known, seen);
        let (mut candidates, mut marks) = (HashMap::new(), Vec::with_capacity(seen.marks.len()));
        for mark in &seen.marks {
            let Some(drawing) = mark.drawing() else { continue };
            let candidates = (candidates.entry(Arc::as_ptr(drawing)))
                .or_insert_with(|| self.candidates(drawing, &known, has_own_bitmaps));
            let chosen = known.choose(mark.at.units.unwrap_or_default(), candidates);
            marks.push(chosen.map_or_else(|| mark.clone(), |chosen| known.mark(mark, chosen)));
        }
        self.embolden(&mut marks, seen, page);
        let count = |marks: &[Mark]| marks.iter().filter(|mark| !mark.is_figure()).count();
        if count(&marks) < count(&page.marks) {
            let mut allowance = PAGE_CONTOURS;
            let mut split = |mark: Mark| {
                self.pieces(&mark, &mut known, &mut allowance).unwrap_or_else(|| vec![mark])
            };
            marks = marks.into_iter().flat_map(&mut split).collect();
        }
        Page { sheet: seen.sheet, ..seen.with_only(marks) }
    }
}
