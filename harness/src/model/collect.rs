//! The reference's pages, as the model has them.

use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use dvitrip_driver::device::{self, Graphic, GraphicUse, Job, Position, Rule, Transform};
use dvitrip_driver::{Color, Device, Figure, Font, Paint};
use kurbo::Affine;

use super::{
    Annotation, BLACK, Image, Ink, Mark, Page, Place, PlacedInk, Point, Rgb, Shape, Typeface, point,
};

/// The longest side of a sheet on which figures are taken, in pixels.
const FIGURE_SIDE: u32 = 20_000;

/// A device that hands each page to a function as a list of marks.
pub struct Collector<F> {
    sink: F,
    bitmaps: bool,
    /// Whether glyphs that their fonts turn are listed as upright.
    pub lists_upright: bool,
    job: Option<Job>,
    /// The longer side of the sheet, in pixels.
    side: u32,
    /// The page so far.
    pub page: Page,
    /// By the fonts' ids, each with whether this page has it yet.
    typefaces: Vec<Option<(Arc<Typeface>, bool)>>,
    /// The same for fonts under transforms, by those too.
    turned: HashMap<(usize, [u64; 6]), (Arc<Typeface>, bool)>,
    color: Rgb,
    /// With what it does to a shape.
    transform: Option<(Transform, Arc<Affine>)>,
}

impl<F: FnMut(Page) -> io::Result<()>> Collector<F> {
    /// `bitmaps` says whether fonts are to be found as for a device that draws them.
    pub fn new(bitmaps: bool, sink: F) -> Self {
        let (page, typefaces, turned, transform) = Default::default();
        Self {
            sink,
            bitmaps,
            lists_upright: false,
            job: None,
            side: 0,
            page,
            typefaces,
            turned,
            color: BLACK,
            transform,
        }
    }

    /// The corner and the size of the part of the page in which figures are taken.
    pub fn window(&self) -> ([i64; 2], [u32; 2]) {
        (self.job.map_or([0; 2], |job| job.sheet_origin().map(|n| -n)), [self.side; 2])
    }

    fn push(&mut self, shape: Shape, at: Position) {
        let (at, transform) = match &self.transform {
            Some((transform, shape)) => (transform.position(at), Some(shape.clone())),
            None => (at, None),
        };
        let (units, pixels) = (point(at.h.0, at.v.0).map(f64::from), point(at.hh.0, at.vv.0));
        let at = Place { units: Some(units), pixels: Some(pixels) };
        self.page.marks.push(Mark { transform, ..Mark::new(shape, at, self.color) });
    }
}

impl<F: FnMut(Page) -> io::Result<()>> Device for Collector<F> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.job = Some(*job);
        Ok(())
    }

    fn begin_page(&mut self, page: &device::Page) -> io::Result<()> {
        let Some(job) = self.job else { return Ok(()) };
        let [width, height] = page.paper.pixels(job.dpi);
        (self.side, self.color) = (width.max(height).min(FIGURE_SIDE), BLACK);
        let typefaces = self.typefaces.iter_mut().flatten().chain(self.turned.values_mut());
        typefaces.for_each(|(_, is_on_page)| *is_on_page = false);
        self.transform = None;
        self.page = Page {
            counts: Some(page.counts.map(i64::from).to_vec()),
            sheet: Some(page.paper.inches().into()),
            unit: Some(job.scale.to_f64() / f64::from(job.dpi)),
            background: (page.background != Color::WHITE).then_some(page.background.0),
            ..Page::default()
        };
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        if self.typefaces.len() <= font.id() {
            self.typefaces.resize(font.id() + 1, None);
        }
        let scale = self.job.map_or(0.0, |job| job.scale.to_f64());
        let outer = self.transform.as_ref().map(|(_, shape)| shape);
        let turning = font.turning().filter(|_| !self.lists_upright);
        let turning = turning.map(|own| Arc::new(outer.map_or(own, |outer| **outer * own)));
        let transform = turning.as_ref().or(outer);
        let new = || {
            (
                Arc::new(Typeface { transform: transform.cloned(), ..Typeface::new(font, scale) }),
                false,
            )
        };
        let (typeface, is_on_page) = match transform {
            Some(by) => {
                self.turned.entry((font.id(), by.as_coeffs().map(f64::to_bits))).or_insert_with(new)
            }
            None => self.typefaces[font.id()].get_or_insert_with(new),
        };
        if !std::mem::replace(is_on_page, true) {
            self.page.typefaces.push(typeface.clone());
        }
        let glyph = typeface.glyph(code);
        self.push(Shape::Glyph(glyph), at);
        if let Some(mark) = self.page.marks.last_mut().filter(|_| turning.is_some()) {
            mark.transform = turning;
        }
    }

    fn rule(&mut self, rule: &Rule) {
        let units = Some(point(rule.width.0, rule.height.0).map(f64::from));
        let pixels = Some(point(rule.pixel_width.0, rule.pixel_height.0));
        self.push(Shape::Rule(Place { units, pixels }), rule.at);
    }

    fn figure(&mut self, figure: &Figure) {
        let (corner, size) = self.window();
        let Some((corner, bitmap)) = figure.pixels(corner, size) else { return };
        let (color, shade) = match figure.paint() {
            Paint::Solid(Color(color)) => (color, None),
            Paint::Shade(level) => (BLACK, Some(level)),
            _ => (BLACK, None),
        };
        let pixels = PlacedInk { corner: Point::from(corner), ink: Ink::from_bitmap(&bitmap) };
        self.page.marks.push(Mark::image(Image { pixels, shade }, color));
    }

    fn color(&mut self, color: Color) {
        self.color = color.0;
    }

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.transform = transform.map(|transform| (transform, transform.shape().into()));
        true
    }

    fn graphic_use(&self) -> GraphicUse {
        GraphicUse::Placed
    }

    fn graphic(&mut self, graphic: &Graphic) {
        let to_units = Affine::scale(self.job.map_or(1.0, |job| job.scale.to_f64()).recip());
        let corners = graphic.corners().map(|at| to_units * at);
        self.page.annotations.push(Annotation::Graphic(graphic.file.clone(), corners));
    }

    fn end_page(&mut self) -> io::Result<()> {
        (self.sink)(std::mem::take(&mut self.page))
    }

    fn needs_bitmaps(&self) -> bool {
        self.bitmaps
    }
}
