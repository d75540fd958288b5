//! Paints a list of marks.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, OutlineUse, RasterFont};
use dvitrip_driver::{Options, Paper, limits::PAGE_PIXELS};
use tiny_skia::{FillRule, LineCap, LineJoin, Mask, PathBuilder, Stroke, Transform};

use super::{Glyph, Ink, Mark, Page, Place, PlacedInk, Point, Raster, Rect, Rgb, Shape, Typeface};

/// Inches in a scaled point.
const TEX_UNIT: f64 = 1.0 / 65536.0 / 72.27;

type Codes = Arc<BTreeSet<i32>>;
/// A name and a size. A font with wide metrics is drawn only in part, so its codes count too.
type Key<C> = (Arc<str>, u64, Option<C>);

/// Past this many fonts and sizes, each glyph is asked for alone. troff may use a size for one
/// letter, and the rest of that font need not be painted.
const WHOLE_FONTS: usize = 64;

/// Finds a glyph's bitmap from its font's name and size.
pub struct GlyphFinder<'a> {
    source: &'a mut dyn FontSource,
    dpi: u32,
    found: HashMap<Key<i32>, Option<Arc<RasterFont>>>,
    typefaces: HashMap<Key<Codes>, Arc<Typeface>>,
    /// By name: the design size in points, and whether the metrics are wide.
    metrics: HashMap<Arc<str>, (f64, bool)>,
    /// By the ids of those, and their transforms.
    turned: HashMap<(usize, [u64; 6]), Arc<Typeface>>,
    /// The fonts that could not be found, each with the resolution that was asked for.
    pub missing: BTreeSet<(Arc<str>, u64)>,
}

impl<'a> GlyphFinder<'a> {
    pub fn new(source: &'a mut dyn FontSource, dpi: u32) -> Self {
        Self {
            source,
            dpi,
            found: HashMap::new(),
            typefaces: HashMap::new(),
            metrics: HashMap::new(),
            turned: HashMap::new(),
            missing: BTreeSet::new(),
        }
    }

    fn metrics(&mut self, name: &Arc<str>) -> (f64, bool) {
        *self.metrics.entry(name.clone()).or_insert_with(|| {
            let files = self.source.find(&FontRequest::new(name, self.dpi, None));
            (files.design_size().map_or(10.0, |points| points.to_f64()), files.wide.is_some())
        })
    }

    /// For a font at a size in inches, or else at its design size; and its resolution.
    fn request(&mut self, name: &Arc<str>, inches: Option<f64>) -> (FontRequest, f64) {
        let design = self.metrics(name).0;
        let resolution = f64::from(self.dpi) * inches.map_or(1.0, |inches| inches * 72.27 / design);
        (FontRequest::new(name, self.dpi, Some(resolution)), resolution)
    }

    /// Of a mark that is a glyph. `unit` is the inches in a unit of its size. Without a size, the
    /// font is at its design size.
    pub fn bitmap<'g>(&mut self, mark: &'g Mark, unit: f64) -> Option<Cow<'g, PlacedInk>> {
        let glyph = mark.glyph()?;
        if let Some(bitmap) = &glyph.bitmap {
            return Some(Cow::Borrowed(bitmap));
        }
        let (name, inches) = (glyph.font.as_ref()?, glyph.size.map(|size| size * unit));
        let is_wide = self.metrics(name).1;
        let code = (is_wide || self.found.len() >= WHOLE_FONTS).then_some(glyph.code);
        let key = (name.clone(), inches.unwrap_or(0.0).to_bits(), code);
        if !self.found.contains_key(&key) {
            let (mut request, dpi) = self.request(name, inches);
            request.codes = code.filter(|_| is_wide).map(|code| Arc::new([code].into()));
            request.only = code.filter(|_| !is_wide);
            let raster = self.source.find(&request).raster;
            self.missing
                .extend(raster.is_none().then(|| (name.clone(), dpi.round_ties_even() as u64)));
            self.found.insert(key.clone(), raster);
        }
        let bitmap = PlacedInk::from(self.found[&key].as_ref()?.glyphs.get(&glyph.code)?);
        match &mark.transform {
            Some(by) => bitmap.transformed(**by).map(Cow::Owned),
            None => Some(Cow::Owned(bitmap)),
        }
    }

    /// A list, with the shapes of each font that it names. `unit` is the inches in one of its units.
    pub fn with_typefaces(&mut self, page: &Page, unit: f64) -> Page {
        let mut page = Page { typefaces: Vec::new(), ..page.clone() };
        let mut codes = HashMap::<_, Codes>::new();
        for glyph in page.marks.iter().filter_map(Mark::glyph) {
            if let Some(name) = glyph.font.as_ref().filter(|name| self.metrics(name).1) {
                Arc::make_mut(codes.entry(name.clone()).or_default()).insert(glyph.code);
            }
        }
        for mark in &mut page.marks {
            let Shape::Glyph(Glyph { font: Some(name), size, .. }) = &mut mark.shape else {
                continue;
            };
            let inches = size.map(|size| size * unit);
            let key = (name.clone(), inches.unwrap_or(0.0).to_bits(), codes.get(name).cloned());
            if !self.typefaces.contains_key(&key) {
                let (mut request, dpi) = self.request(name, inches);
                (request.outlines, request.codes) = (OutlineUse::Painted, key.2.clone());
                let FontFiles { raster, outlines, .. } = self.source.find(&request);
                self.missing.extend(raster.is_none().then(|| (name.clone(), dpi.round() as u64)));
                let em = self.metrics(name).0 * dpi / 72.27;
                let (name, size) = (Arc::from(&**name), size.unwrap_or(0.0));
                let typeface = Typeface { name, size, em, raster, outlines, ..Typeface::default() };
                self.typefaces.insert(key.clone(), Arc::new(typeface));
            }
            let typeface = match mark.transform.clone() {
                Some(by) => {
                    let plain = &self.typefaces[&key];
                    let turned = || Typeface {
                        name: Arc::from(&**name),
                        transform: Some(by.clone()),
                        ..(**plain).clone()
                    };
                    &*self
                        .turned
                        .entry((plain.id(), by.as_coeffs().map(f64::to_bits)))
                        .or_insert_with(|| turned().into())
                }
                None => &self.typefaces[&key],
            };
            *name = typeface.name.clone();
            if !page.typefaces.iter().any(|other| Arc::ptr_eq(other, typeface)) {
                page.typefaces.push(typeface.clone());
            }
        }
        page
    }
}

/// The share by which two sides may be scaled differently, in a page at another resolution.
const SAME_SHAPE: f64 = 0.1;

/// The sheet on which marks are painted.
#[derive(Clone, Copy)]
pub struct Sheet {
    pub dpi: u32,
    pub size: Point,
    /// The pixel from which marks are measured.
    pub origin: Point,
    /// Inches in a unit.
    pub unit: f64,
}

impl Sheet {
    /// With the origin and the unit that TeX uses.
    pub fn of(paper: Paper, dpi: u32) -> Self {
        let size = paper.pixels(dpi).map(i64::from).into();
        Self { dpi, size, origin: Point::splat(dpi.into()), unit: TEX_UNIT }
    }

    /// The one that flags ask for.
    pub fn chosen(options: &Options) -> Self {
        Self::of(options.paper.unwrap_or(Paper::LETTER), options.dpi)
    }

    pub fn letter(dpi: u32) -> Self {
        Self::of(Paper::LETTER, dpi)
    }

    /// The resolution at which this sheet would have `size`, if the two have much the same shape.
    pub fn dpi_for(&self, size: Point) -> Option<f64> {
        let dpi = size.zip(self.size, |seen, own| seen as f64 / own as f64 * f64::from(self.dpi));
        ((dpi.y / dpi.x - 1.0).abs() < SAME_SHAPE).then_some(dpi.x)
    }

    /// The same sheet, with the origin and the unit of a page that has its own.
    pub fn under(self, page: &Page) -> Self {
        let origin = page.origin.unwrap_or(self.origin);
        Self { origin, unit: page.unit.unwrap_or(self.unit), ..self }
    }

    pub fn bounds(&self) -> Rect {
        Rect::at([0, 0], self.size)
    }

    /// Pixels in a unit.
    pub fn scale(&self) -> f64 {
        self.unit * f64::from(self.dpi)
    }

    /// The pixel of the sheet at which a mark stands.
    pub fn position(&self, mark: &Mark) -> Point {
        let Place { units, pixels } = mark.at;
        let rounded = || (units.unwrap_or_default() * self.scale()).round();
        bounded(pixels.unwrap_or_else(rounded)) + self.origin
    }

    /// The pixels of the sheet under a rule of this size.
    pub fn rule(&self, page: &Page, mark: &Mark, size: Place) -> Rect {
        // A rounded side may have crept past a whole pixel by half a unit.
        let slack = if page.rounded { 0.5 } else { 1e-6 };
        let side = |units: f64| ((units - slack) * self.scale()).ceil() as i64;
        let sides = size.pixels.unwrap_or_else(|| size.units.unwrap_or_default().map(side));
        Rect::standing(self.position(mark), bounded(sides))
    }

    /// The pixels of a glyph, or of a rule that has a transform, from its place.
    pub fn bitmap<'m>(
        &self,
        mark: &'m Mark,
        glyphs: &mut GlyphFinder<'_>,
    ) -> Option<Cow<'m, PlacedInk>> {
        let Shape::Rule(size) = mark.shape else { return glyphs.bitmap(mark, self.unit) };
        let sides =
            size.units.map(|units| units * self.scale()).or(size.pixels.map(Point::to_f64))?;
        PlacedInk::of_turned_rule(sides, **mark.transform.as_ref()?).map(Cow::Owned)
    }

    pub fn paint(&self, page: &Page, glyphs: &mut GlyphFinder<'_>) -> Raster {
        let (sheet, mut raster) = (self.under(page), Raster::from(Ink::new(self.size)));
        if let Some(color) = page.background {
            raster.fill(raster.reach, color);
        }
        for mark in &page.marks {
            match &mark.shape {
                Shape::Rule(size) if mark.transform.is_none() => {
                    raster.fill(sheet.rule(page, mark, *size), mark.color);
                }
                Shape::Glyph(_) | Shape::Rule(_) => {
                    if let Some(bitmap) = sheet.bitmap(mark, glyphs) {
                        raster.paint(&bitmap.ink, sheet.position(mark) + bitmap.corner, mark.color);
                    }
                }
                _ => sheet.figure(mark, mark.color, mark.shade(), &mut raster),
            }
        }
        raster
    }

    /// Paints any mark but a glyph or a rule, as a halftone if it has a `shade`.
    pub fn figure(&self, mark: &Mark, color: Rgb, shade: Option<f64>, raster: &mut Raster) {
        let mut paint = |corner: Point, ink: &Ink| match shade {
            None => raster.paint(ink, corner, color),
            Some(level) => {
                let is_dot =
                    |x, y| ink.get(x, y) && level > Raster::screen(corner.x + x, corner.y + y);
                raster.paint(&Ink::from_fn(ink.size(), is_dot), corner, color);
            }
        };
        match &mark.shape {
            Shape::Image(image) => {
                paint(bounded(image.pixels.corner) + self.origin, &image.pixels.ink)
            }
            Shape::Path(path) => {
                let pen = path.pen.map(|pen| pen.clamp(1.0, 1e4));
                let covers = path.lines.iter().filter_map(|line| self.cover(line, pen));
                covers.for_each(|cover| paint(cover.corner, &cover.ink));
            }
            Shape::Drawn(drawing) => {
                let at = mark.at.units.unwrap_or_default() + self.origin.to_f64();
                let Some(cover) = drawing.cover(at, self.bounds()) else { return };
                if drawing.has_own_colors() {
                    drawing.paint_samples(at, &cover, raster);
                } else {
                    paint(cover.corner, &cover.ink);
                }
            }
            Shape::Glyph(_) | Shape::Rule(_) => {}
        }
    }

    /// The pixels under a polygon, or under a line drawn with `pen`.
    pub fn cover(&self, points: &[Point<f64>], pen: Option<f64>) -> Option<PlacedInk> {
        let mut builder = PathBuilder::new();
        // A line of one point still needs a leg, or it would leave no dot.
        for (index, &at) in points.iter().chain(points.last()).enumerate() {
            let Point { x, y } = (at + self.origin.to_f64()).map(|n| n.clamp(-1e6, 1e6) as f32);
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
        let mut path = builder.finish()?;
        if let Some(pen) = pen {
            let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
            let stroke = Stroke { width: pen as f32, line_cap, line_join, ..Stroke::default() };
            path = path.stroke(&stroke, 1.0)?;
        }
        let bounds = path.bounds();
        let [left, top, right, bottom] =
            [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()].map(|n| n as i64);
        let area = Rect { left, top, right, bottom }.grown(2).meet(self.bounds());
        let size = area.size();
        let mut mask = Mask::new(size.x.try_into().ok()?, size.y.try_into().ok()?)?;
        let to_mask = Transform::from_translate(-area.left as f32, -area.top as f32);
        mask.fill_path(&path, FillRule::Winding, false, to_mask);
        Some(PlacedInk { corner: area.corner(), ink: Ink::from_mask(size, mask.data()) })
    }
}

/// Refuses a sheet that is too large to paint.
pub fn check_sheet(options: &Options) -> anyhow::Result<()> {
    let Point { x, y } = Sheet::chosen(options).size;
    let fits = x as u64 * y as u64 <= PAGE_PIXELS;
    anyhow::ensure!(
        fits,
        "a page would be {x} by {y} pixels, beyond the limit of {PAGE_PIXELS} in all"
    );
    Ok(())
}

/// Far enough to be off any page, and near enough that sums cannot overflow.
fn bounded(pixels: Point) -> Point {
    pixels.map(|n| n.clamp(-1 << 50, 1 << 50))
}
