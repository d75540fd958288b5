//! The device that takes down what a document demands.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use dvitrip_corpus::Sample;
use dvitrip_driver::device::{self, Job, Motion, Position, Rule};
use dvitrip_driver::{Color, Device, Figure, Font};

use super::envelope::Tracker;
use super::links::Links;
use super::{DrawnFigure, Expected, ExpectedPage, allow_sides};
use crate::model::{Collector, Leeway, Mark, Page, PlacedInk, Shape};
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
    magnification: f64,
    links: Links,
    /// The special that was read last on this page.
    special: String,
}

impl<'a> Recorder<'a> {
    pub fn new(sample: &Sample, scale: f64, tolerances: &'a Tolerances) -> Self {
        let Sample { dpi, aligned, strict_drift, .. } = *sample;
        Self {
            expected: Expected { dpi, scale, aligned, ..Expected::default() },
            tolerances,
            tracker: Tracker::new(scale, tolerances.drift(dpi, strict_drift), tolerances),
            marks: Collector::new(tolerances.bitmaps, |_| Ok(())),
            faces: Vec::new(),
            magnification: 1.0,
            links: Links::default(),
            special: String::new(),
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
        Leeway { blur, rescaled: differs(dpi), ..Leeway::default() }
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
        let (page, checks, figures, lacks, sets_background) = Default::default();
        let open = ExpectedPage { setup, page, checks, figures, lacks, sets_background };
        self.expected.pages.push(open);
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
        if let Some((edges, bitmaps)) = &mut self.faces[id]
            && let Some(mark) = self.marks.page.marks.last_mut()
        {
            mark.leeway = *edges;
            self.tracker.place(mark);
            if let Shape::Glyph(glyph) = &mut mark.shape {
                let bitmap = || Some(Arc::new(font.glyph(code)?.into()));
                glyph.bitmap.clone_from(bitmaps.entry(code).or_insert_with(bitmap));
            }
        }
    }

    fn rule(&mut self, rule: &Rule) {
        self.marks.rule(rule);
        if let Some(mark) = self.marks.page.marks.last_mut() {
            self.tracker.place(mark);
            allow_sides(mark, self.expected.scale, self.tolerances);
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
            page.figures.push(drawn);
        }
    }

    fn color(&mut self, color: Color) {
        self.marks.color(color);
        let special = std::mem::take(&mut self.special);
        let mut words = special.split_ascii_whitespace();
        if words.next() == Some("color") && words.next().is_some_and(|verb| verb != "pop") {
            self.expected.palette.add(color.0, &special);
        }
    }

    fn before_special(&mut self, text: &[u8]) {
        self.special = String::from_utf8_lossy(text).into_owned();
        self.links.follow(text, &mut self.marks.page);
        if let Some(page) = self.expected.pages.last_mut()
            && self.special.trim_start().starts_with("background")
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
        self.links.end_page(&mut self.marks.page);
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
