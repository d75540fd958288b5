//! Tells which drawings of vector output are a document's glyphs, and which are rules.
//!
//! A glyph is known by its shape alone, so that subsets and new names do not matter. Where several
//! have one shape, as a period and a centred dot do, it is the one that the document has nearest.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use kurbo::{BezPath, Vec2};

use super::Frame;
use super::likeness::{Match, Shapes};
use crate::model::{Body, Drawing, Mark, Outline, Page, Place, Point, Rect, Shape, point};

/// The side of the cells in which a document's marks are filed, in pixels. A drawing's partner is
/// sought in its own cell and those around it.
const CELL: f64 = 24.0;
/// The marks of one cell that are looked at, since thousands may lie in a pile.
const PILE: usize = 64;
/// The drawings that are remembered. Some drivers use none twice.
const REMEMBERED: usize = 100_000;
/// The share by which a bitmap's pixels differ from the sheet's, if it is of another resolution.
const RESCALED: f64 = 0.02;
/// The most contours of one glyph, where a path holds several glyphs.
const CONTOURS: usize = 32;

/// What a drawing may stand for: a rule, or a code in the typeface at this place on the page.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Rule,
    Glyph(usize, i32),
}

#[derive(Clone, Copy)]
struct Candidate {
    kind: Kind,
    offset: Vec2,
    /// Whether it holds only where the document has such a mark.
    is_weak: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    Exact,
    Resampled(u8),
    Loose,
}

/// Serves the pages of one document.
pub struct Recogniser {
    dpi: u32,
    /// Whether a driver may have the fonts in forms of its own.
    has_real_fonts: bool,
    /// By the typefaces' ids.
    shapes: HashMap<usize, Shapes>,
    /// By the address of a drawing, which is kept so that no other gets it.
    matches: HashMap<(usize, usize, Test), (Arc<Drawing>, Rc<[Match]>)>,
}

/// The document's marks on one page.
struct Known<'a> {
    page: &'a Page,
    frame: Frame,
    /// The place of each typeface on the page, by its id.
    places: HashMap<usize, usize>,
    /// For each typeface, the pixels by which a driver that scales its bitmaps may move an edge.
    blurs: Vec<u8>,
    used: HashSet<Kind>,
    /// The marks that no drawing was taken for. Most pages never need it.
    free: Option<HashMap<(Kind, Point), Vec<Point<f64>>>>,
}

fn cell(at: Point<f64>) -> Point {
    at.bounded().map(|n| (n / CELL).floor() as i64)
}

impl<'a> Known<'a> {
    fn new(page: &'a Page, frame: Frame) -> Self {
        let places = page.typefaces.iter().map(|typeface| typeface.id()).zip(0..).collect();
        let blurs = vec![0; page.typefaces.len()];
        let mut known = Self { page, frame, places, blurs, used: HashSet::new(), free: None };
        for mark in &page.marks {
            let Some(kind) = known.kind(mark) else { continue };
            if let (true, Kind::Glyph(place, _)) = (known.used.insert(kind), kind) {
                known.blurs[place] = mark.leeway.blur;
            }
        }
        known
    }

    fn kind(&self, mark: &Mark) -> Option<Kind> {
        match &mark.shape {
            Shape::Glyph(glyph) => {
                Some(Kind::Glyph(*self.places.get(&glyph.font_id())?, glyph.code))
            }
            Shape::Rule(_) => Some(Kind::Rule),
            _ => None,
        }
    }

    /// Takes the mark that lies nearest to where one of the candidates would have it.
    fn take_nearest(&mut self, at: Point<f64>, candidates: &[Candidate]) -> Option<Candidate> {
        if self.free.is_none() {
            let mut free: HashMap<_, Vec<_>> = HashMap::new();
            for mark in self.page.marks.iter().rev() {
                let at = self.frame.place(mark).exact.unwrap_or_default();
                self.kind(mark)
                    .into_iter()
                    .for_each(|kind| free.entry((kind, cell(at))).or_default().push(at));
            }
            self.free = Some(free);
        }
        let (free, mut best) = (self.free.as_mut()?, None::<(f64, _, _, _)>);
        for &candidate in candidates {
            let at = at + Point::from(candidate.offset.to_point());
            for key in Rect::pixel(cell(at)).grown(1).pixels().map(|cell| (candidate.kind, cell)) {
                let marks = free.get(&key).into_iter().flat_map(|all| all.iter().enumerate().rev());
                for (index, &other) in marks.take(PILE) {
                    let distance = (other - at).length();
                    if best.is_none_or(|(least, ..)| distance < least) {
                        best = Some((distance, candidate, key, index));
                    }
                }
            }
        }
        let (_, candidate, key, index) = best?;
        free.get_mut(&key)?.remove(index);
        Some(candidate)
    }

    fn choose(&mut self, at: Point<f64>, candidates: &[Candidate]) -> Option<Candidate> {
        match *candidates {
            [] => None,
            [only] if !only.is_weak => Some(only),
            _ => self
                .take_nearest(at, candidates)
                .or(candidates.iter().copied().find(|one| !one.is_weak)),
        }
    }

    /// The glyph or rule that a drawing is taken for.
    fn mark(&self, drawn: &Mark, Candidate { kind, offset, .. }: Candidate) -> Mark {
        let shape = match (kind, drawn.drawn_bounds()) {
            (Kind::Glyph(place, code), _) => {
                let typeface = &self.page.typefaces[place];
                Shape::Glyph(crate::model::Glyph {
                    size: Some(typeface.em),
                    ..typeface.glyph(code)
                })
            }
            (Kind::Rule, bounds) => {
                let size = bounds.unwrap_or_default().size();
                Shape::Rule(Place::units([size.width, size.height]))
            }
        };
        let at = drawn.at.units.unwrap_or_default() + point(offset.x, offset.y);
        Mark::new(shape, Place::units(at), drawn.color)
    }
}

impl Recogniser {
    pub fn new(dpi: u32, has_real_fonts: bool) -> Self {
        Self { dpi, has_real_fonts, shapes: HashMap::new(), matches: HashMap::new() }
    }

    /// The shapes of a font that was on a page which was listed.
    pub fn shapes(&self, font_id: usize) -> Option<&Shapes> {
        self.shapes.get(&font_id)
    }

    fn matches(&mut self, drawing: &Arc<Drawing>, font_id: usize, test: Test) -> Rc<[Match]> {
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
            let is_weak = !drawing.is_text && (test != Test::Exact || drawing.is_rectangle());
            let candidate = |&Match { code, offset }| Candidate {
                kind: Kind::Glyph(place, code),
                offset,
                is_weak,
            };
            all.extend(self.matches(drawing, typeface.id(), test).iter().map(candidate));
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
            return Vec::new();
        }
        let mut all = self.glyphs(drawing, known, |_| Some(Test::Exact));
        let (is_real, is_unknown) = (self.has_real_fonts, all.is_empty());
        let inexact = |place: usize| {
            let (blur, typeface) = (known.blurs[place], &known.page.typefaces[place]);
            match drawing.body {
                Body::Outline(_) if typeface.outlines.is_some() => None,
                Body::Outline(_) if is_real => Some(Test::Loose),
                Body::Outline(_) => Some(Test::Resampled(blur.max(1))),
                Body::Mask(_, placing) if is_real => {
                    let is_rescaled = (placing.determinant().abs().sqrt() - 1.0).abs() > RESCALED;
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
    fn pieces(&mut self, mark: &Mark, known: &mut Known<'_>) -> Option<Vec<Mark>> {
        let drawing = mark.drawing().filter(|drawing| drawing.is_plain() && !drawing.is_text)?;
        let Body::Outline(Outline { path, even_odd }) = &drawing.body else { return None };
        let (contours, at): (Vec<_>, _) = (path.subpaths().collect(), mark.at.units?);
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

    /// A page of drawings, with glyphs and rules in place of those that are. `frame` leads from the
    /// marks of `page` to pixels of the drawn sheet.
    pub fn list(&mut self, page: &Page, frame: Frame, seen: &Page) -> Page {
        if self.matches.len() > REMEMBERED {
            self.matches.clear();
        }
        for typeface in &page.typefaces {
            self.shapes
                .entry(typeface.id())
                .or_insert_with(|| Shapes::new(typeface.clone(), self.dpi));
        }
        let mut known = Known::new(page, frame);
        let has_own_bitmaps = self.has_real_fonts && self.has_own_bitmaps(&known, seen);
        let (mut candidates, mut marks) = (HashMap::new(), Vec::with_capacity(seen.marks.len()));
        for mark in &seen.marks {
            let Some(drawing) = mark.drawing() else { continue };
            let candidates = (candidates.entry(Arc::as_ptr(drawing)))
                .or_insert_with(|| self.candidates(drawing, &known, has_own_bitmaps));
            let chosen = known.choose(mark.at.units.unwrap_or_default(), candidates);
            marks.push(chosen.map_or_else(|| mark.clone(), |chosen| known.mark(mark, chosen)));
        }
        let count = |marks: &[Mark]| marks.iter().filter(|mark| !mark.is_figure()).count();
        if count(&marks) < count(&page.marks) {
            let mut split =
                |mark: Mark| self.pieces(&mark, &mut known).unwrap_or_else(|| vec![mark]);
            marks = marks.into_iter().flat_map(&mut split).collect();
        }
        Page { sheet: seen.sheet, ..seen.with_only(marks) }
    }
}
