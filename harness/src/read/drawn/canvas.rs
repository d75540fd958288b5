//! Takes down what a page of vector output paints, as drawings in pixels.

use foldhash::HashMap;
use kurbo::{Affine, BezPath, Rect, Shape as _, Vec2};
use tiny_skia::{LineCap, PathSegment, Stroke};

use super::{Message, Placed, Remark, Source};
use crate::model::{Annotation, Body, Drawing, Ink, Outline, Rgb, to_skia};
use crate::read::limits;

/// Pixels by which a mark may stick out of a clip and still count as whole.
const UNCLIPPED: f64 = 0.05;
/// The work of one mark, beside one step for each pixel that it spans.
const MARK_STEPS: f64 = 200.0;
/// The work of one segment of a path or one pixel of an image, which are kept.
const PART_STEPS: f64 = 20.0;

#[derive(Clone, Copy)]
pub struct Paint {
    pub color: Rgb,
    pub opacity: f64,
}

/// What makes two uses of a shape the same drawing: the shape, its transform and its opacity.
type Key = (u128, [u64; 5]);

pub struct Canvas<'a> {
    pub dpi: u32,
    send: &'a mut dyn FnMut(Message) -> bool,
    steps: f64,
    /// The limit that was passed. Nothing is taken down after that.
    passed: Option<Remark>,
    /// The number of each shared drawing, or `None` for a shape that is blank.
    numbers: HashMap<Key, Option<u32>>,
    shared: Vec<Drawing>,
    /// How many of those were sent.
    sent: usize,
    pages: usize,
    /// The open page.
    sheet: Option<Rect>,
    marks: Vec<Placed>,
    annotations: Vec<Annotation>,
    remarks: Vec<Remark>,
    /// Each with its bounds, and whether it fills them.
    clips: Vec<(Outline, Rect, bool)>,
}

pub fn from_skia(path: &tiny_skia::Path) -> BezPath {
    let at = |at: tiny_skia::Point| (f64::from(at.x), f64::from(at.y));
    let mut converted = BezPath::new();
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(a) => converted.move_to(at(a)),
            PathSegment::LineTo(a) => converted.line_to(at(a)),
            PathSegment::QuadTo(a, b) => converted.quad_to(at(a), at(b)),
            PathSegment::CubicTo(a, b, c) => converted.curve_to(at(a), at(b), at(c)),
            PathSegment::Close => converted.close_path(),
        }
    }
    converted
}

/// A mask without its blank margins, since a driver may add or drop those.
fn trimmed(ink: &Ink, placing: Affine) -> Body {
    let extent = ink.extent();
    Body::Mask(ink.crop(extent), placing.pre_translate(extent.corner().to_f64().into()))
}

fn parts(drawing: &Drawing) -> usize {
    let clips: usize = drawing.clips.iter().map(|clip| clip.path.elements().len()).sum();
    clips
        + match &drawing.body {
            Body::Outline(outline) => outline.path.elements().len(),
            Body::Mask(ink, _) => ink.size().area() as usize / 64,
            Body::Samples { pixels, .. } => pixels.len(),
            Body::Named { .. } => 0,
        }
}

impl<'a> Canvas<'a> {
    pub(super) fn new(dpi: u32, steps: u64, send: &'a mut dyn FnMut(Message) -> bool) -> Self {
        let (passed, numbers, shared, sheet, marks, annotations, remarks, clips) =
            Default::default();
        let (steps, sent, pages) = (steps as f64, 0, 0);
        Self {
            dpi,
            send,
            steps,
            passed,
            numbers,
            shared,
            sent,
            pages,
            sheet,
            marks,
            annotations,
            remarks,
            clips,
        }
    }

    /// Its width and height are in pixels, and y runs down it.
    pub fn begin_page(&mut self, width: f64, height: f64) {
        (self.pages, self.sheet) = (self.pages + 1, Some(Rect::new(0.0, 0.0, width, height)));
        self.clips.clear();
    }

    /// Says whether more pages are wanted.
    pub fn end_page(&mut self) -> Result<bool, Remark> {
        self.passed.take().map_or(Ok(()), Err)?;
        let sheet = self.sheet.take().unwrap_or_default();
        let shared = self.shared[self.sent..].to_vec();
        self.sent = self.shared.len();
        let (marks, remarks) = (std::mem::take(&mut self.marks), std::mem::take(&mut self.remarks));
        let (size, annotations) = ([sheet.x1, sheet.y1], std::mem::take(&mut self.annotations));
        Ok((self.send)(Message::Page { size, shared, marks, annotations, remarks }))
    }

    pub(super) fn finish(self, fault: Option<Remark>) {
        let page = self.sheet.map(|_| self.pages);
        (self.send)(Message::End(fault.map(|remark| (remark, page))));
    }

    /// Its places are in pixels of the sheet.
    pub fn annotate(&mut self, annotation: Annotation) {
        self.spend(MARK_STEPS);
        self.annotations.push(annotation);
    }

    pub fn remark(&mut self, remark: Remark) {
        if self.remarks.len() < limits::FINDINGS && !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    /// Names something that is not painted as it should be.
    pub fn pass_over(&mut self, what: impl std::fmt::Display) {
        self.remark(Remark::Uninterpreted(format!("the reader does not paint {what}")));
    }

    /// Whether a limit was passed, so that the rest of the page is not worth drawing.
    pub fn is_exhausted(&self) -> bool {
        self.passed.is_some()
    }

    pub fn give_up(&mut self, limit: String) {
        self.passed.get_or_insert(Remark::Limit(limit));
    }

    fn spend(&mut self, steps: f64) {
        self.steps -= steps;
        if self.steps < 0.0 {
            self.give_up("the file expands to far more than its size warrants".into());
        }
    }

    /// The outline is in pixels of the sheet.
    pub fn push_clip(&mut self, outline: Outline) {
        let (bounds, is_rectangle) = (outline.bounds(), outline.rectangle().is_some());
        self.clips.push((outline, bounds.unwrap_or_default(), is_rectangle));
    }

    pub fn pop_clip(&mut self) {
        self.clips.pop();
    }

    fn drawing(&mut self, body: Body, by: Affine, paint: Paint, is_text: bool) -> Option<Drawing> {
        let body = if let Body::Mask(ink, placing) = &body { trimmed(ink, *placing) } else { body };
        let drawing = Drawing::new(body.transformed(by.with_translation(Vec2::ZERO)))?;
        self.spend(PART_STEPS * parts(&drawing) as f64);
        Some(Drawing { is_text, opacity: paint.opacity, ..drawing })
    }

    /// Paints a body after the transform `by`, which leads to pixels of the sheet.
    pub fn draw(&mut self, body: Body, by: Affine, paint: Paint) {
        if let Some(drawing) = self.drawing(body, by, paint, false) {
            self.place(Source::Own(Box::new(drawing)), by.translation(), paint);
        }
    }

    /// The same for a body that may come again, as glyphs do. `shape` tells it from all others.
    pub fn draw_shared(
        &mut self,
        (shape, is_text): (u128, bool),
        body: impl FnOnce() -> Body,
        by: Affine,
        paint: Paint,
    ) {
        let [a, b, c, d, ..] = by.as_coeffs();
        let key = (shape, [a, b, c, d, paint.opacity].map(f64::to_bits));
        let number = self.numbers.get(&key).copied().unwrap_or_else(|| {
            let drawing = self.drawing(body(), by, paint, is_text);
            let number = drawing.is_some().then_some(self.shared.len() as u32);
            self.shared.extend(drawing);
            *self.numbers.entry(key).or_insert(number)
        });
        if let Some(number) = number {
            self.place(Source::Shared(number), by.translation(), paint);
        }
    }

    /// The area that a pen leaves along a path, which is to be drawn after the transform `by`.
    pub fn stroked(&mut self, path: &BezPath, mut stroke: Stroke, by: Affine) -> Option<Outline> {
        let scale = by.determinant().abs().sqrt() as f32;
        let mut path = to_skia(path)?;
        // A device shows the thinnest line, but one straight line may be a rule of just that size.
        let is_upright =
            path.len() == 2 && path.bounds().width().min(path.bounds().height()) == 0.0;
        let is_rule = is_upright && stroke.dash.is_none() && stroke.line_cap != LineCap::Round;
        if stroke.width == 0.0 || !is_rule {
            stroke.width = stroke.width.max(scale.recip());
        }
        if let Some(dashes) = stroke.dash.take() {
            let Some(dashed) = path.dash(&dashes, scale) else {
                self.pass_over("a line that has no dash, or too many");
                return None;
            };
            path = dashed;
        }
        Some(from_skia(&path.stroke(&stroke, scale)?).into())
    }

    fn place(&mut self, source: Source, at: Vec2, paint: Paint) {
        let Some(sheet) = self.sheet.filter(|_| !self.is_exhausted()) else { return };
        let drawing = match &source {
            Source::Shared(number) => &self.shared[*number as usize],
            Source::Own(drawing) => drawing,
        };
        let bounds = drawing.bounds + at;
        let is_hidden = self.clips.iter().any(|(_, clip, _)| clip.intersect(bounds).area() <= 0.0);
        if is_hidden || !at.is_finite() || paint.opacity <= 0.0 {
            return;
        }
        let source = match self.clipped(drawing, at) {
            Some(drawing) => {
                self.spend(PART_STEPS * parts(&drawing) as f64);
                Source::Own(Box::new(drawing))
            }
            None => source,
        };
        self.spend(MARK_STEPS + bounds.intersect(sheet).area());
        if self.marks.len() == limits::DRAWN_MARKS {
            self.give_up(format!("the page has more than {} marks", limits::DRAWN_MARKS));
        }
        self.marks.push(Placed { source, at: [at.x, at.y], color: paint.color });
    }

    /// What the clips leave of a drawing; `None` if they surely leave all.
    fn clipped(&self, drawing: &Drawing, at: Vec2) -> Option<Drawing> {
        let bounds = drawing.bounds + at;
        let cutting: Vec<_> = (self.clips.iter())
            .filter(|(_, clip, is_rectangle)| {
                !is_rectangle || !clip.inflate(UNCLIPPED, UNCLIPPED).contains_rect(bounds)
            })
            .collect();
        if cutting.is_empty() {
            None
        } else if cutting.iter().all(|clip| clip.2) && drawing.is_rectangle() {
            let bounds = cutting.iter().fold(bounds, |rest, clip| rest.intersect(clip.1)) - at;
            let body = Body::Outline(bounds.to_path(0.0).into());
            Some(Drawing { body, bounds, clips: Vec::new(), ..*drawing })
        } else {
            let back = Affine::translate(-at);
            let clips = cutting.iter().map(|clip| clip.0.transformed(back)).collect();
            Some(Drawing { clips, ..drawing.clone() })
        }
    }
}
