//! The device that takes down what a document demands.

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::Arc;

use dvitrip_corpus::Sample;
use dvitrip_driver::device::{
    self, Graphic, GraphicUse, Job, Link, Linking, Links, Motion, Position, Rule, Transform,
};
use dvitrip_driver::{Area, Color, Device, Figure, Font, Nesting, SpecialSet};

use super::envelope::Tracker;
use super::figure::is_dot;
use super::turning::Turning;
use super::{
    DrawnFigure, Expected, ExpectedAnchor, ExpectedGraphic, ExpectedLink, ExpectedPage, MarkBox,
    allow_sides, is_background,
};
use crate::model::{Collector, Leeway, Mark, Page, PlacedInk, Shape, point, standing};
use crate::outcome::Skip;
use crate::tolerance::{BLURRING_MAG, SAME_RESOLUTION, Tolerances, VISIBLE_SHADE};

/// The leeway of a font's edges, and the bitmap of each of its characters so far.
type Face = (Leeway, BTreeMap<i32, Option<Arc<PlacedInk>>>);

pub struct Recorder<'a> {
    pub expected: Expected,
    tolerances: &'a Tolerances,
    tracker: Tracker,
    marks: Collector<fn(Page) -> io::Result<()>>,
    /// By the fonts' ids.
    faces: Vec<Option<Face>>,
    /// The bitmaps of glyphs under transforms, by the ids of their typefaces and their codes.
    turned: HashMap<(usize, i32), Option<Arc<PlacedInk>>>,
    turning: Turning,
    magnification: f64,
    links: Links,
    /// The set of the special that began the last link.
    link_set: Option<SpecialSet>,
    /// The special that was read last on this page.
    special: String,
}

impl<'a> Recorder<'a> {
    pub fn new(sample: &Sample, scale: f64, tolerances: &'a Tolerances) -> Self {
        let Sample { dpi, aligned, strict_drift, .. } = *sample;
        let mut marks: Collector<fn(Page) -> _> = Collector::new(tolerances.bitmaps, |_| Ok(()));
        marks.lists_upright = tolerances.lists_upright;
        Self {
            expected: Expected { dpi, scale, aligned, ..Expected::default() },
            tolerances,
            tracker: Tracker::new(scale, tolerances.drift(dpi, strict_drift), tolerances),
            marks,
            faces: Vec::new(),
            magnification: 1.0,
            turned: HashMap::new(),
            turning: Turning::default(),
            links: Links::default(),
            link_set: None,
            special: String::new(),
        }
    }

    /// Gives the last mark its allowed places.
    fn place(&mut self) -> Option<&mut Mark> {
        let mark = self.marks.page.marks.last_mut()?;
        let turned = mark.at;
        self.tracker.place(mark);
        if self.links.transform.is_some() {
            self.turning.place(mark, turned, self.tracker.error(), self.expected.scale);
        }
        Some(mark)
    }

    /// Gives the last mark a box, which is in units from its place.
    fn add_box(&mut self, own: kurbo::Rect) {
        if let Some((page, mark)) = self.expected.pages.last_mut().zip(self.marks.page.marks.last())
        {
            let own = kurbo::Rect { x1: own.x1.max(own.x0), y1: own.y1.max(own.y0), ..own };
            let own = own + kurbo::Vec2::from(mark.at.units.unwrap_or_default());
            let area = own.scale_from_origin(self.expected.scale);
            page.boxes.push(MarkBox { area, error: self.tracker.error() });
        }
    }

    fn add_link(&mut self, link: Option<Link>) {
        if let Some((link, page)) = link.zip(self.expected.pages.last_mut()) {
            page.links.push(ExpectedLink::new(link, self.link_set, self.expected.scale));
        }
    }

    /// How far the edges of a font's glyphs may move in a driver that scales them.
    fn edges(&self, font: &Font) -> Leeway {
        let (dpi, magnification) = (f64::from(self.expected.dpi), self.magnification);
        let resolution =
            dpi * magnification * f64::from(font.size().0) / f64::from(font.design_size().0);
        let differs = |other: f64| (other - resolution).abs() > SAME_RESOLUTION;
        let is_rounded = font.raster().is_some_and(|raster| differs(raster.resolution.round()));
        let blur = match (magnification != 1.0, font.size() != font.design_size()) {
            // The rounding in the unmagnified bitmap is magnified with it.
            (true, true) => 1 + magnification.round().min(BLURRING_MAG) as u8,
            (magnified, _) => u8::from(magnified || is_rounded),
        };
        Leeway {
            blur,
            rescaled: differs(dpi),
            is_in_column: font.is_in_column(),
            ..Leeway::default()
        }
    }
}

impl Device for Recorder<'_> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.magnification = f64::from(job.preamble.mag) / 1000.0;
        self.marks.begin(job)
    }

    fn begin_page(&mut self, &setup: &device::Page) -> io::Result<()> {
        self.tracker.begin_page();
        self.special.clear();
        (self.turning, self.links) = Default::default();
        self.expected.pages.push(ExpectedPage::new(setup));
        self.marks.begin_page(&setup)
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        let id = font.id();
        if self.faces.get(id).is_none_or(Option::is_none) {
            self.faces.resize(self.faces.len().max(id + 1), None);
            self.expected.fonts.resize(self.faces.len(), None);
            self.faces[id] = Some((self.edges(font), BTreeMap::new()));
            self.expected.fonts[id] =
                font.raster().map(|raster| (font.name().into(), raster.clone()));
        }
        self.marks.glyph(font, code, at);
        self.links.glyph(font, code, at);
        if let Some((edges, bitmaps)) = &mut self.faces[id]
            && let Some(mark) = self.marks.page.marks.last_mut()
        {
            mark.leeway = *edges;
            if let Shape::Glyph(glyph) = &mut mark.shape {
                let bitmap = || Some(Arc::new(font.upright_raster()?.glyphs.get(&code)?.into()));
                let mut bitmap = bitmaps.entry(code).or_insert_with(bitmap);
                if let Some(by) = &mark.transform {
                    let turned = || Some(Arc::new(bitmap.as_ref()?.transformed(**by)?));
                    bitmap = self.turned.entry((glyph.font_id(), code)).or_insert_with(turned);
                }
                glyph.bitmap.clone_from(bitmap);
            }
        }
        self.place();
        if self.tolerances.crop.is_some() {
            self.add_box(font.bounds(code).unwrap_or_default());
        }
    }

    fn rule(&mut self, rule: &Rule) {
        self.marks.rule(rule);
        self.links.rule(rule);
        let (scale, tolerances) = (self.expected.scale, self.tolerances);
        if let Some(mark) = self.place() {
            allow_sides(mark, scale, tolerances);
        }
        if tolerances.crop.is_some() {
            self.add_box(standing(point(rule.width.0, rule.height.0).map(f64::from)));
        }
    }

    fn figure(&mut self, figure: &Figure) {
        if !self.tolerances.undescribed {
            return;
        }
        self.marks.figure(figure);
        // Only its course is kept, since the pixels of a document's figures could fill the memory.
        let marks = &mut self.marks.page.marks;
        if let Some(Mark { shape: Shape::Image(image), color, .. }) =
            marks.pop_if(|mark| mark.is_figure())
            && let Some(page) = self.expected.pages.last_mut()
        {
            let layer = marks.len() + page.figures.len();
            let color = image.shade.is_none().then_some(color);
            let mut drawn = DrawnFigure::new(&image.pixels, color, layer, &self.special);
            drawn.tints = self.tolerances.shades && image.shade >= Some(VISIBLE_SHADE);
            drawn.is_dot = is_dot(figure);
            page.figures.push(drawn);
        }
    }

    fn color(&mut self, color: Color) {
        self.marks.color(color);
        let special = std::mem::take(&mut self.special);
        let is_of_color =
            SpecialSet::of(special.as_bytes()).is_some_and(|set| set.area() == Area::Color);
        let is_pop = || Nesting::of(special.as_bytes()).is_some_and(|step| step.closes > 0);
        if is_of_color && !is_pop() && !is_background(special.as_bytes()) {
            self.expected.palette.add(color.0, &special);
        }
    }

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.turning.set(transform, self.tracker.error());
        self.links.transform = transform;
        self.marks.transform(transform)
    }

    fn graphic_use(&self) -> GraphicUse {
        let Tolerances { undescribed, lists_marks, claims, .. } = *self.tolerances;
        match claims.has_any(Area::Image) {
            false => GraphicUse::Nothing,
            true if undescribed && !lists_marks => GraphicUse::Painted,
            true => GraphicUse::Placed,
        }
    }

    fn graphic(&mut self, graphic: &Graphic) {
        self.marks.graphic(graphic);
        self.links.graphic(graphic, self.expected.scale);
        let (is_painted, dpi) = (self.graphic_use() == GraphicUse::Painted, self.expected.dpi);
        if let Some(page) = self.expected.pages.last_mut().filter(|_| is_painted) {
            let graphic =
                ExpectedGraphic::new(graphic, self.marks.window(), page.setup.background.0, dpi);
            let layer = self.marks.page.marks.len() + page.figures.len();
            page.figures.push(DrawnFigure::of_graphic(graphic.area, layer));
            page.graphics.push(graphic);
        }
    }

    fn link(&mut self, step: Linking<'_>) {
        let set = SpecialSet::of(self.special.as_bytes());
        match step {
            Linking::Open(_) | Linking::Area(..) => self.link_set = set,
            Linking::Anchor(name, at) => {
                let at = at.filter(|_| self.links.transform.is_none());
                let down = at.map(|at| f64::from(at.v.0) * self.expected.scale);
                let anchor = ExpectedAnchor { set, page: self.expected.pages.len() - 1, down };
                let known = self.expected.anchors.entry(name.to_vec());
                known.and_modify(|twice| *twice = None).or_insert(Some(anchor));
            }
            _ => {}
        }
        let link = self.links.follow(step);
        self.add_link(link);
    }

    fn before_special(&mut self, text: &[u8]) {
        self.special = String::from_utf8_lossy(text).into_owned();
        if let Some(page) = self.expected.pages.last_mut()
            && is_background(text)
        {
            page.sets_background = true;
            self.expected.palette.add(page.setup.background.0, &self.special);
        }
    }

    fn motion(&mut self, motion: Motion<'_>) {
        if let Motion::Character { font, code } = motion
            && font.width(code).is_none()
            && let Some(page) = self.expected.pages.last_mut()
        {
            page.lacks.get_or_insert_with(|| Skip::NoCharacter(font.name().into(), code));
        }
        self.tracker.follow(motion);
    }

    fn end_page(&mut self) -> io::Result<()> {
        let link = self.links.end_page();
        self.add_link(link);
        if let Some(open) = self.expected.pages.last_mut() {
            open.page = std::mem::take(&mut self.marks.page);
            open.page.marks.shrink_to_fit();
        }
        Ok(())
    }

    fn needs_bitmaps(&self) -> bool {
        self.tolerances.bitmaps
    }

    fn rotations(&self) -> &'static [i32] {
        if self.tolerances.rotates { &[-180, -90, 0, 90] } else { &[0] }
    }
}
