//! What a document demands of each page.

use std::io;
use std::sync::Arc;

use dvitrip_corpus::{Sample, Sight};
use dvitrip_driver::device::{Job, Motion, Page, Position, Rule};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::{FontSource, Glyph, RasterFont};
use dvitrip_driver::{Cause, Color, Device, Diagnostic, Figure, Font, Options, Rounding, render};

use super::Terms;
use super::color::Palette;
use super::envelope::{Spot, Tracker};
use super::sketch::{Sketch, VISIBLE_SHADE};
use crate::page::{BLACK, Drawn, Mark, Rect, Rgb, What};

/// A font at one size.
#[derive(Clone)]
pub struct Face {
    pub name: String,
    /// In DVI units.
    pub size: i32,
    pub raster: Option<Arc<RasterFont>>,
    /// The pixels by which an edge may move if a driver scales the font's bitmaps: for mag, or
    /// since the number in a file's name is rounded.
    pub blur: i64,
    /// Whether its bitmaps are at another size than the one that its outlines were traced from.
    pub scaled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Thing {
    /// With its place among the faces.
    Glyph { face: usize, code: i32 },
    /// With its width and height in DVI units.
    Rule([i32; 2]),
}

#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    pub thing: Thing,
    pub spot: Spot,
    pub color: Rgb,
    /// Its place in the order in which the page is painted.
    pub layer: usize,
}

#[derive(Clone)]
pub struct ExpectedPage {
    pub page: Page,
    pub marks: Vec<Wanted>,
    pub sights: Vec<Sight>,
    pub sketches: Vec<Sketch>,
    /// A font in use whose widths are unknown.
    pub lacks: Option<String>,
    /// Whether the page has a `background` special of its own.
    pub sets_background: bool,
}

impl ExpectedPage {
    /// The pixels of the document's paper, held so that the page is upright.
    pub fn sheet(&self, dpi: u32) -> Rect {
        let [width, height] = self.page.paper.pixels(dpi).map(i64::from);
        Rect::at(
            [0, 0],
            if self.page.rotation % 180 == 0 { [width, height] } else { [height, width] },
        )
    }

    fn layers(&self) -> usize {
        self.marks.len() + self.sketches.len()
    }
}

pub struct Expected {
    pub dpi: u32,
    /// Pixels in a DVI unit.
    pub scale: f64,
    pub aligned: bool,
    pub faces: Vec<Option<Face>>,
    pub pages: Vec<ExpectedPage>,
    pub palette: Palette,
    /// The reference's errors, which an invalid document causes, and the limits that it met.
    pub errors: Vec<Diagnostic>,
}

/// How the reference interprets a sample.
pub fn options(sample: &Sample) -> Options {
    let mut options = Options::default();
    (options.dpi, options.special_warnings) = (sample.dpi, false);
    options.pages.extend(sample.first_page.map(|first| first..=usize::MAX));
    options
}

impl Expected {
    pub fn new(
        sample: &Sample,
        fonts: &mut dyn FontSource,
        terms: &Terms,
    ) -> Result<Self, Diagnostic> {
        let file = File::open(&sample.dvi)?;
        let scale = file.scale(sample.dpi).map_or(0.0, |scale| scale.to_f64());
        let expected = Self {
            dpi: sample.dpi,
            scale,
            aligned: sample.aligned,
            faces: Vec::new(),
            pages: Vec::new(),
            palette: Palette::default(),
            errors: Vec::new(),
        };
        let tracker =
            Tracker::new(scale, sample.dpi, terms.rule, sample.strict_drift, terms.escapements);
        let mut recorder = Recorder {
            expected,
            tracker,
            terms,
            job: None,
            open: None,
            color: BLACK,
            special: String::new(),
        };
        let (mut options, mut errors) = (options(sample), Vec::new());
        // The reference's own pixels are not used, and this rule needs no font beyond the device's.
        options.rounding = Rounding::Exact;
        render(&file, &options, fonts, &mut recorder as &mut dyn Device, &mut |finding| {
            errors.extend((finding.is_error() || finding.cause == Cause::Limit).then_some(finding))
        })
        .map_err(|error| Diagnostic::error("", 0, error.to_string()))?;
        let mut expected = Self { errors, ..recorder.expected };
        for (number, sight) in &sample.figures {
            let pages = expected.pages.iter_mut().filter(|page| page.page.number == *number);
            pages.for_each(|page| page.sights.push(sight.clone()));
        }
        Ok(expected)
    }

    pub fn face(&self, index: usize) -> Option<&Face> {
        self.faces.get(index)?.as_ref()
    }

    pub fn glyph(&self, face: usize, code: i32) -> Option<&Glyph> {
        self.face(face)?.raster.as_ref()?.glyphs.get(&code)
    }

    pub fn name(&self, thing: Thing) -> String {
        match thing {
            Thing::Glyph { face, code } => format!(
                "glyph {code} of {}",
                self.face(face).map_or("", |face| &face.name).escape_debug()
            ),
            Thing::Rule(sides) => {
                let [width, height] = sides.map(|side| f64::from(side) * self.scale);
                format!("the rule of {width:.2} by {height:.2} px")
            }
        }
    }

    /// The allowed pixel nearest a mark's true position.
    pub fn home(&self, spot: &Spot) -> [i64; 2] {
        [0, 1].map(|i| {
            ((f64::from(spot.units[i]) * self.scale).round() as i64)
                .clamp(spot.window[i].low, spot.window[i].high)
        })
    }
}

struct Recorder<'a> {
    expected: Expected,
    tracker: Tracker,
    terms: &'a Terms,
    job: Option<Job>,
    open: Option<ExpectedPage>,
    color: Rgb,
    /// The special that was read last on this page.
    special: String,
}

impl Recorder<'_> {
    fn push(&mut self, thing: Thing) {
        if let Some(page) = &mut self.open {
            let (spot, layer) = (self.tracker.spot(), page.layers());
            page.marks.push(Wanted { thing, spot, color: self.color, layer });
        }
    }
}

impl Device for Recorder<'_> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.job = Some(*job);
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.tracker.begin_page();
        self.color = BLACK;
        self.special.clear();
        self.open = Some(ExpectedPage {
            page: *page,
            marks: Vec::new(),
            sights: Vec::new(),
            sketches: Vec::new(),
            lacks: None,
            sets_background: false,
        });
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, _: Position) {
        let Expected { faces, dpi, .. } = &mut self.expected;
        faces.resize(faces.len().max(font.id() + 1), None);
        faces[font.id()].get_or_insert_with(|| {
            let magnification = self.job.map_or(1.0, |job| f64::from(job.preamble.mag) / 1000.0);
            let resolution = f64::from(*dpi) * magnification * f64::from(font.size().0)
                / f64::from(font.design_size().0);
            let rounded = font
                .raster()
                .is_some_and(|raster| (raster.resolution.round() - resolution).abs() > 0.01);
            let blur = match (magnification != 1.0, font.size() != font.design_size()) {
                // The rounding in the unmagnified bitmap is magnified with it.
                (true, true) => 1 + magnification.round().min(4.0) as i64,
                (magnified, _) => i64::from(magnified || rounded),
            };
            Face {
                name: font.name().to_owned(),
                size: font.size().0,
                raster: font.raster().cloned(),
                blur,
                scaled: (resolution - f64::from(*dpi)).abs() > 0.01,
            }
        });
        self.push(Thing::Glyph { face: font.id(), code });
    }

    fn rule(&mut self, rule: &Rule) {
        self.push(Thing::Rule([rule.width.0, rule.height.0]));
    }

    fn figure(&mut self, figure: &Figure) {
        if let (true, Some(job), Some(page)) = (self.terms.sketches, &self.job, &mut self.open)
            && let Some(Mark { what: What::Figure(drawn, shade), color, .. }) =
                Mark::of_figure(figure, job, &page.page)
            && let Drawn::Pixels(corner, shape) = *drawn
        {
            let color = shade.is_none().then_some(color);
            let mut sketch = Sketch::new(corner, &shape, color, page.layers(), &self.special);
            sketch.tints = self.terms.shades && shade.is_some_and(|level| level >= VISIBLE_SHADE);
            page.sketches.push(sketch);
        }
    }

    fn color(&mut self, color: Color) {
        self.color = color.0;
        let special = std::mem::take(&mut self.special);
        if matches!(special.split_ascii_whitespace().collect::<Vec<_>>()[..], ["color", verb, ..] if verb != "pop")
        {
            self.expected.palette.add(color.0, &special);
        }
    }

    fn before_special(&mut self, text: &[u8]) {
        self.special = String::from_utf8_lossy(text).into_owned();
        if let Some(page) = &mut self.open
            && self.special.trim_start().starts_with("background")
        {
            page.sets_background = true;
            self.expected.palette.add(page.page.background.0, &self.special);
        }
    }

    fn motion(&mut self, motion: Motion<'_>) {
        if let (Motion::Character { font, code }, Some(page)) = (motion, &mut self.open)
            && font.width(code).is_none()
        {
            page.lacks.get_or_insert_with(|| {
                format!("character {code} of the font {}", font.name().escape_debug())
            });
        }
        self.tracker.follow(motion);
    }

    fn end_page(&mut self) -> io::Result<()> {
        self.expected.pages.extend(self.open.take());
        Ok(())
    }

    fn needs_bitmaps(&self) -> bool {
        self.terms.bitmaps
    }

    fn rotations(&self) -> &'static [i32] {
        if self.terms.rotates { &[-180, -90, 0, 90] } else { &[0] }
    }
}
