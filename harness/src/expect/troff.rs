//! What troff's intermediate output demands of a postprocessor.

use std::collections::HashMap;
use std::sync::Arc;

use dvitrip_corpus::Sample;
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, OutlineUse};
use dvitrip_driver::{Cause, Diagnostic, FixWord, Paper, device};

use super::{DrawnFigure, Expected, ExpectedPage, ExpectedPath};
use crate::model::{
    GlyphFinder, Mark, Page, PlacedInk, Point, Rect, Shape, corners_of, point, standing,
};
use crate::outcome::Skip;
use crate::read::Reading;
use crate::read::troff::{Resources, Source, SourcedPage, read_sourced};
use crate::tolerance::{TROFF_POSITION, Tolerances, USUAL_DRIFT, line_slack};

/// The longest side of a sheet that is grown to hold its marks, in inches.
const LONGEST_SHEET: f64 = 30.0;

/// Gives each font a bitmap at any size, by painting its outlines. troff's sizes are not TeX's.
pub struct AnySize<S>(pub S);

impl<S: FontSource> FontSource for AnySize<S> {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let Some(resolution) = request.resolution else { return self.0.find(request) };
        let mut files = self.0.find(&request.with_outlines(OutlineUse::Painted));
        if let (None, Some(outlines)) = (&files.raster, &files.outlines) {
            let design = files.design_size().unwrap_or(FixWord::from_f64(10.0));
            files.raster = outlines.raster(None, design, resolution).ok().map(Arc::new);
        }
        files
    }
}

/// A document as our reader takes it.
pub struct TroffPages {
    pub pages: Vec<SourcedPage>,
    pub resources: Resources,
    /// Its errors, and the limits that it met.
    pub errors: Vec<Diagnostic>,
}

impl TroffPages {
    pub fn read(sample: &Sample, fonts: &mut dyn FontSource) -> Result<Self, Diagnostic> {
        let (mut pages, mut reading) = (Vec::new(), Reading::new(sample.dpi, fonts));
        reading.descriptions = Some(&sample.descriptions);
        reading.allow(&sample.bytes);
        let resources = read_sourced(&sample.bytes, &mut reading, &mut |page| {
            pages.push(page);
            true
        })?;
        let mut errors = reading.findings;
        errors.retain(|finding| finding.is_error() || finding.cause == Cause::Limit);
        Ok(Self { pages, resources, errors })
    }
}

/// A mark as a path, unless it is a glyph. `scale` is the pixels in a unit.
pub fn path_of(mark: &Mark, source: Source, scale: f64) -> Option<ExpectedPath> {
    let points = match &mark.shape {
        Shape::Path(path) => path.lines.concat(),
        Shape::Rule(size) => {
            let corners = corners_of(standing(size.units?)).map(Point::from);
            // The origin's own row lies above its baseline.
            let at = mark.at.units?;
            corners.map(|corner| (at + corner) * scale + point(0.0, 1.0)).to_vec()
        }
        _ => return None,
    };
    Some(ExpectedPath { points, pens: source.pens, room: source.room, color: mark.color })
}

/// The output does not say what its paper is. This is letter paper, or as much more as the marks
/// need, so that none is excused for lying off the page.
fn paper(page: &Page, scale: f64, dpi: u32) -> Paper {
    let places = page.marks.iter().flat_map(|mark| match path_of(mark, Source::default(), scale) {
        Some(path) => path.points,
        None => Vec::from_iter(mark.at.units.map(|at| at * scale)),
    });
    let inches = places.map(|at| at.map(|pixels| pixels / f64::from(dpi) + 1.25));
    let far = inches.filter(|at| at.all(|n| n <= LONGEST_SHEET));
    let sides = far.fold(Point::from(Paper::LETTER.inches()), |a, b| a.zip(b, f64::max));
    Paper::of_inches([sides.x, sides.y]).unwrap_or(Paper::LETTER)
}

struct Builder<'a> {
    expected: Expected,
    tolerances: &'a Tolerances,
    finder: GlyphFinder<'a>,
    /// By the ids of their typefaces and their codes.
    bitmaps: HashMap<(usize, i32), Option<Arc<PlacedInk>>>,
}

impl Builder<'_> {
    fn place(&self, mut mark: Mark) -> Mark {
        let Tolerances { vector, lists_marks, .. } = *self.tolerances;
        let room = Point::splat(if vector { TROFF_POSITION } else { USUAL_DRIFT as i16 });
        mark.at.pixels = mark.at.units.map(|at| (at * self.expected.scale).bounded().round());
        (mark.leeway.before, mark.leeway.after) = (room, room);
        mark.leeway.rescaled = true;
        mark.transform.take_if(|_| lists_marks);
        mark
    }

    fn with_shapes(&mut self, page: &Page, unit: f64) -> Page {
        let mut page = self.finder.with_typefaces(page, unit);
        for mark in &mut page.marks {
            let Shape::Glyph(glyph) = &mut mark.shape else { continue };
            let bitmap = || {
                let typeface = page.typefaces.iter().find(|one| one.id() == glyph.font_id())?;
                let upright = PlacedInk::from(typeface.raster.as_ref()?.glyphs.get(&glyph.code)?);
                match &typeface.transform {
                    Some(by) => upright.transformed(**by).map(Arc::new),
                    None => Some(Arc::new(upright)),
                }
            };
            let key = (glyph.font_id(), glyph.code);
            glyph.bitmap = self.bitmaps.entry(key).or_insert_with(bitmap).clone();
        }
        page
    }

    fn add(&mut self, SourcedPage { page, sources, unsettled }: SourcedPage) {
        let (dpi, unit) = (self.expected.dpi, page.unit.unwrap_or(1.0));
        self.expected.scale = unit * f64::from(dpi);
        let mut setup = device::Page::default();
        setup.number = self.expected.pages.len() + 1;
        setup.paper = paper(&page, self.expected.scale, dpi);
        let lacks = unsettled.map(|(line, why)| Skip::Unsettled(line, why));
        let mut own = ExpectedPage { lacks, ..ExpectedPage::new(setup) };
        let sheet: Rect = own.sheet(dpi).moved(-Point::splat(i64::from(dpi)));
        for (layer, (mark, source)) in page.marks.into_iter().zip(sources).enumerate() {
            self.expected.palette.add_troff(mark.color, source.has_inks);
            let Some(mut path) = path_of(&mark, source, self.expected.scale) else {
                own.page.marks.push(self.place(mark));
                continue;
            };
            path.room += line_slack(dpi);
            own.figures.push(DrawnFigure::of_path(&path.halo(sheet), path.color, layer));
            own.paths.push(path);
        }
        if self.tolerances.bitmaps {
            own.page = self.with_shapes(&own.page, unit);
        }
        self.expected.pages.push(own);
    }
}

pub(super) fn expected(
    sample: &Sample,
    fonts: &mut dyn FontSource,
    tolerances: &Tolerances,
) -> Result<Expected, Diagnostic> {
    let TroffPages { pages, errors, .. } = TroffPages::read(sample, fonts)?;
    let expected = Expected { dpi: sample.dpi, is_troff: true, errors, ..Expected::default() };
    let finder = GlyphFinder::new(fonts, sample.dpi);
    let mut builder = Builder { expected, tolerances, finder, bitmaps: HashMap::new() };
    pages.into_iter().for_each(|page| builder.add(page));
    Ok(builder.expected)
}
