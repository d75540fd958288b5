//! What a document demands of each page: the reference's marks, each with its leeway.
//!
//! `envelope` works out the pixels that a mark may stand on, `palette` says which colours will do.
//! `turning` does the same for a mark under a transform. `figure` and `graphic` keep the look of what no case
//! describes, `links` the areas and targets of links, and `paper` says which sheet is asked for. `troff`
//! does all that for a postprocessor's input, whose figures are each a `path`.

mod envelope;
mod figure;
mod graphic;
mod links;
mod palette;
mod paper;
mod path;
mod recorder;
pub mod troff;
mod turning;

use std::collections::BTreeMap;
use std::sync::Arc;

use dvitrip_corpus::{FigureCheck, Input, Sample};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, OutlineUse, RasterFont};
use dvitrip_driver::{
    Area, Cause, Color, Device, Diagnostic, EpsOrigin, Figure, Font, Options, Rounding, SpecialSet,
    device, render,
};

pub use figure::DrawnFigure;
pub use graphic::{ExpectedGraphic, Square, Tone};
pub use links::{ExpectedAnchor, ExpectedLink};
pub use palette::Palette;
pub use palette::is_background;
pub use paper::PaperPlan;
pub use path::ExpectedPath;
use recorder::Recorder;

use crate::model::{Mark, Page, Point, Rect, Shape};
use crate::outcome::{Item, Skip};
use crate::tolerance::{Sheets, Tolerances};

/// What a cropped page's box and origin are worked out from, in pixels.
#[derive(Clone, Copy)]
pub struct MarkBox {
    /// A glyph's TFM box, or a rule's own, from the origin.
    pub area: kurbo::Rect,
    /// How far any way of rounding may have led from the mark's true position.
    pub error: Point<f64>,
}

#[derive(Clone)]
pub struct ExpectedPage {
    /// Its number, paper and rotation.
    pub setup: device::Page,
    /// Its glyphs and rules.
    pub page: Page,
    /// What a case says of its figures.
    pub checks: Vec<FigureCheck>,
    /// The reference's figures, where no case describes them.
    pub figures: Vec<DrawnFigure>,
    /// The same for its graphics, each of which is among those figures too.
    pub graphics: Vec<ExpectedGraphic>,
    /// The same for the figures whose whole course the document fixes.
    pub paths: Vec<ExpectedPath>,
    pub links: Vec<ExpectedLink>,
    /// One for each mark, if the driver crops.
    pub boxes: Vec<MarkBox>,
    /// What leaves the places of its marks open, such as a character whose width is unknown.
    pub lacks: Option<Skip>,
    /// Whether the page has a `background` special of its own.
    pub sets_background: bool,
}

impl ExpectedPage {
    fn new(setup: device::Page) -> Self {
        let (page, checks, figures, graphics, paths, links, boxes, lacks) = Default::default();
        let sets_background = false;
        Self { setup, page, checks, figures, graphics, paths, links, boxes, lacks, sets_background }
    }

    /// Its marks and its paths, in the order of painting.
    pub fn with_paths(&self) -> Page {
        let paths =
            self.figures.iter().zip(&self.paths).map(|(one, path)| (one.layer, path.mark()));
        let marks = self.layered().map(|(layer, mark)| (layer, mark.clone()));
        let all: BTreeMap<_, _> = marks.chain(paths).collect();
        self.page.with_only(all.into_values().collect())
    }

    /// The pixels of the document's paper, held so that the page is upright.
    pub fn sheet(&self, dpi: u32) -> Rect {
        let size = Point::from(self.setup.paper.pixels(dpi)).map(i64::from);
        Rect::at([0, 0], if self.setup.rotation % 180 == 0 { size } else { size.swapped() })
    }

    /// The areas around which a driver may draw the border of a link.
    pub fn framed(&self) -> impl Iterator<Item = Rect> {
        self.links.iter().flat_map(ExpectedLink::framed)
    }

    /// Each mark with its layer: its place, among the figures too, in the order of painting.
    pub fn layered(&self) -> impl Iterator<Item = (usize, &Mark)> {
        let mut figures = self.figures.iter().map(|figure| figure.layer).peekable();
        (0..).filter(move |layer| figures.next_if_eq(layer).is_none()).zip(&self.page.marks)
    }
}

#[derive(Default)]
pub struct Expected {
    pub dpi: u32,
    /// Pixels in a DVI unit.
    pub scale: f64,
    /// Whether the document is troff's, whose positions a postprocessor may round in its own way.
    pub is_troff: bool,
    /// Whether marks at one h must share a column, and marks at one v a row.
    pub aligned: bool,
    /// The bitmap fonts in use, by the reference's ids for them.
    pub fonts: Vec<Option<(Arc<str>, Arc<RasterFont>)>>,
    pub pages: Vec<ExpectedPage>,
    pub palette: Palette,
    pub anchors: links::Anchors,
    /// The reference's errors, which an invalid document causes, and the limits that it met.
    pub errors: Vec<Diagnostic>,
}

/// How the reference interprets a sample, for a driver that is held to these tolerances.
pub fn options(sample: &Sample, tolerances: &Tolerances) -> Options {
    let mut options = Options::default();
    (options.dpi, options.special_warnings) = (sample.dpi, false);
    options.pages.extend(sample.first_page.map(|first| first..=usize::MAX));
    options.graphics.clone_from(&sample.beside);
    options.dvips_landscape = tolerances.sheets == Sheets::Landscape;
    if let Sheets::All(paper) = tolerances.sheets {
        options.paper = Some(paper);
    }
    if tolerances.claims.has(SpecialSet::PsFileCropped) {
        options.eps_origin = EpsOrigin::Cropped;
    } else if tolerances.claims.has_any(Area::Image) {
        options.eps_origin = EpsOrigin::PostScript;
    }
    options
}

/// Gives a rule the sizes in pixels that a driver may choose. `scale` is the pixels in a unit.
pub fn allow_sides(mark: &mut Mark, scale: f64, tolerances: &Tolerances) {
    if let Shape::Rule(size) = &mut mark.shape {
        let error = if mark.leeway.scalings > 0 { scale } else { 0.0 };
        let side =
            |pixels| tolerances.rule_side(pixels, error + tolerances.conversion(pixels, scale));
        let sides = (size.units.unwrap_or_default() * scale).map(side);
        size.pixels = Some(sides.map(|side| side.low));
        mark.leeway.larger =
            sides.map(|side| (side.high - side.low).try_into().unwrap_or(u16::MAX));
    }
}

/// A device that only has the reference find its fonts.
struct Idle {
    needs_bitmaps: bool,
}

impl Device for Idle {
    fn begin_page(&mut self, _: &device::Page) -> std::io::Result<()> {
        Ok(())
    }

    fn glyph(&mut self, _: &Font, _: i32, _: device::Position) {}

    fn rule(&mut self, _: &device::Rule) {}

    fn figure(&mut self, _: &Figure) {}

    fn color(&mut self, _: Color) {}

    fn end_page(&mut self) -> std::io::Result<()> {
        Ok(())
    }

    fn needs_bitmaps(&self) -> bool {
        self.needs_bitmaps
    }
}

/// Runs the reference on a sample. Returns its errors, and the limits that it met.
fn interpret(
    sample: &Sample,
    tolerances: &Tolerances,
    fonts: &mut dyn FontSource,
    device: &mut dyn Device,
) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (mut options, mut errors) = (options(sample, tolerances), Vec::new());
    // The reference's own pixels are not used, and this rule needs no font beyond the device's.
    options.rounding = Rounding::Exact;
    let mut report = |finding: Diagnostic| {
        errors.extend((finding.is_error() || finding.cause == Cause::Limit).then_some(finding))
    };
    render(&File::open(&sample.bytes)?, &options, fonts, device, &mut report)
        .map_err(|error| Diagnostic::error("", 0, error.to_string()))?;
    Ok(errors)
}

/// Asks for each font that a sample uses, and says what keeps it from being judged, if anything.
pub fn first_error(
    sample: &Sample,
    fonts: &mut dyn FontSource,
    needs_bitmaps: bool,
) -> Result<Option<Diagnostic>, Diagnostic> {
    Ok(interpret(sample, &Tolerances::default(), fonts, &mut Idle { needs_bitmaps })?
        .into_iter()
        .next())
}

/// Asks a source for outlines too.
struct WithOutlines<'a>(&'a mut dyn FontSource);

impl FontSource for WithOutlines<'_> {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        self.0.find(&request.with_outlines(OutlineUse::Listed))
    }
}

impl Expected {
    pub fn new(
        sample: &Sample,
        fonts: &mut dyn FontSource,
        tolerances: &Tolerances,
    ) -> Result<Self, Diagnostic> {
        if sample.input == Input::Troff {
            return troff::expected(sample, fonts, tolerances);
        }
        let file = File::open(&sample.bytes)?;
        let scale = file.scale(sample.dpi).map_or(0.0, |scale| scale.to_f64());
        let mut recorder = Recorder::new(sample, scale, tolerances);
        let fonts = if tolerances.outlines { &mut WithOutlines(fonts) } else { fonts };
        let errors = interpret(sample, tolerances, fonts, &mut recorder)?;
        let mut expected = Self { errors, ..recorder.expected };
        // Damage may have cut the last page short.
        expected.pages.pop_if(|last| last.page.counts.is_none());
        let pictured = sample.pictured.iter().filter(|_| !tolerances.lists_marks);
        for (number, check) in sample.figures.iter().chain(pictured) {
            let pages = expected.pages.iter_mut().filter(|page| page.setup.number == *number);
            pages.for_each(|page| page.checks.push(check.clone()));
        }
        Ok(expected)
    }

    /// A mark of the document, as a report names it.
    pub fn item(&self, mark: &Mark) -> Item {
        match mark.shape {
            Shape::Rule(size) => Item::Rule(size.units.unwrap_or_default() * self.scale),
            _ => Item::of(mark),
        }
    }
}
