//! The marks that a document has on a page, which settle what a drawing of several meanings is.

use foldhash::{HashMap, HashSet};
use kurbo::Vec2;

use super::Frame;
use crate::model::{Glyph, Mark, Page, Place, Point, Rect, Shape, point};

/// The side of the cells in which a document's marks are filed, in pixels. A drawing's partner is
/// sought in its own cell and those around it.
const CELL: f64 = 24.0;
/// The marks of one cell that are looked at, since thousands may lie in a pile.
const PILE: usize = 64;

/// What a drawing may stand for: a rule, or a code in the typeface at this place on the page.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Rule,
    Glyph(usize, i32),
}

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub kind: Kind,
    pub offset: Vec2,
    /// Whether it holds only where the document has such a mark.
    pub is_weak: bool,
}

/// The places of marks, by their kinds and cells.
type Cells = HashMap<(Kind, Point), Vec<Point<f64>>>;

/// The document's marks on one page.
pub(super) struct Known<'a> {
    pub page: &'a Page,
    frame: Frame,
    /// The place of each typeface on the page, by its id.
    places: HashMap<usize, usize>,
    /// For each typeface, the pixels by which a driver that scales its bitmaps may move an edge.
    pub blurs: Vec<u8>,
    pub used: HashSet<Kind>,
    pub has_figures: bool,
    pub has_turned_rules: bool,
    /// The marks that no drawing was taken for, of the kinds that were in doubt so far.
    free: Cells,
    filed: HashSet<Kind>,
}

fn cell(at: Point<f64>) -> Point {
    at.bounded().map(|n| (n / CELL).floor() as i64)
}

impl<'a> Known<'a> {
    pub fn new(page: &'a Page, has_figures: bool, frame: Frame) -> Self {
        let places = page.typefaces.iter().map(|typeface| typeface.id()).zip(0..).collect();
        let blurs = vec![0; page.typefaces.len()];
        let (used, free, filed) = Default::default();
        let has_turned_rules =
            page.marks.iter().any(|one| one.is_rule() && one.transform.is_some());
        let mut known =
            Self { page, frame, places, blurs, used, has_figures, has_turned_rules, free, filed };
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

    /// Files the marks of a kind, the first on top.
    fn file(&mut self, kind: Kind) {
        if !self.used.contains(&kind) || !self.filed.insert(kind) {
            return;
        }
        let is_such = |mark: &&Mark| match (kind, mark.glyph()) {
            (Kind::Glyph(place, code), Some(glyph)) => {
                glyph.code == code && glyph.font_id() == self.page.typefaces[place].id()
            }
            (kind, _) => kind == Kind::Rule && mark.is_rule(),
        };
        for mark in self.page.marks.iter().rev().filter(is_such) {
            let at = self.frame.place(mark).exact.unwrap_or_default();
            self.free.entry((kind, cell(at))).or_default().push(at);
        }
    }

    /// Takes the mark that lies nearest to where one of the candidates would have it.
    pub fn take_nearest(&mut self, at: Point<f64>, candidates: &[Candidate]) -> Option<Candidate> {
        for kind in candidates.iter().map(|candidate| candidate.kind) {
            self.file(kind);
        }
        let (free, mut best) = (&mut self.free, None::<(f64, _, _, _)>);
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

    pub fn choose(&mut self, at: Point<f64>, candidates: &[Candidate]) -> Option<Candidate> {
        match *candidates {
            [] => None,
            [only] if !only.is_weak => Some(only),
            _ => self
                .take_nearest(at, candidates)
                .or(candidates.iter().copied().find(|one| !one.is_weak)),
        }
    }

    /// The glyph or rule that a drawing is taken for. A rule that is not upright stays a drawing,
    /// since only its transform can tell its sides.
    pub fn mark(&self, drawn: &Mark, Candidate { kind, offset, .. }: Candidate) -> Mark {
        let mut transform = None;
        let shape = match kind {
            Kind::Glyph(place, code) => {
                let typeface = &self.page.typefaces[place];
                transform.clone_from(&typeface.transform);
                Shape::Glyph(Glyph { size: Some(typeface.em), ..typeface.glyph(code) })
            }
            Kind::Rule if drawn.drawing().is_some_and(|drawing| drawing.is_rectangle()) => {
                let size = drawn.drawn_bounds().unwrap_or_default().size();
                Shape::Rule(Place::units([size.width, size.height]))
            }
            Kind::Rule => return drawn.clone(),
        };
        let at = drawn.at.units.unwrap_or_default() + point(offset.x, offset.y);
        Mark { transform, ..Mark::new(shape, Place::units(at), drawn.color) }
    }
}
