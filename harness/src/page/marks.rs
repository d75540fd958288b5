//! A page as a list of marks, as a trace, troff, DVItype or DVI gives it.

use std::fmt;
use std::io;
use std::sync::Arc;

use dvitrip_driver::device::{Job, Page, Position, Rule};
use dvitrip_driver::{Color, Device, Figure, Font, Paint};

use super::{BLACK, Ink, Rgb};

/// Two numbers in the page's units, in pixels, or in both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Place {
    pub units: Option<[f64; 2]>,
    pub pixels: Option<[i64; 2]>,
}

/// A figure, in pixels from the DVI origin.
#[derive(Clone, Debug, PartialEq)]
pub enum Drawn {
    /// With round ends and joins.
    Stroke {
        paths: Vec<Vec<[f64; 2]>>,
        pen: f64,
    },
    Fill(Vec<Vec<[f64; 2]>>),
    Pixels([i64; 2], Ink),
}

#[derive(Clone, Debug, PartialEq)]
pub enum What {
    /// The size is in the page's units.
    Glyph { font: Option<Arc<str>>, size: Option<f64>, code: i32 },
    /// With its width and height.
    Rule(Place),
    /// With the share of pixels that it blackens, if it is a shade.
    Figure(Box<Drawn>, Option<f64>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mark {
    pub what: What,
    /// From the DVI origin.
    pub at: Place,
    pub color: Rgb,
}

impl Mark {
    pub fn figure(drawn: Drawn, color: Rgb, shade: Option<f64>) -> Self {
        Self { what: What::Figure(Box::new(drawn), shade), at: Place::default(), color }
    }

    /// The pixels of one of the reference's figures, if any lie on the page.
    pub fn of_figure(figure: &Figure, job: &Job, page: &Page) -> Option<Self> {
        let side = page.paper.pixels(job.dpi).into_iter().max().unwrap_or(0).min(20_000);
        let (corner, bitmap) = figure.pixels(job.sheet_origin().map(|n| -n), [side; 2])?;
        let drawn = Drawn::Pixels(corner, Ink::from_bitmap(&bitmap));
        Some(match figure.paint() {
            Paint::Solid(Color(color)) => Self::figure(drawn, color, None),
            Paint::Shade(level) => Self::figure(drawn, BLACK, Some(level)),
            _ => Self::figure(drawn, BLACK, None),
        })
    }

    pub fn is_figure(&self) -> bool {
        matches!(self.what, What::Figure(..))
    }
}

impl fmt::Display for What {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Glyph { font: Some(font), code, .. } => {
                write!(f, "glyph {code} of {}", font.escape_debug())
            }
            Self::Glyph { code, .. } => write!(f, "glyph {code}"),
            Self::Rule(Place { pixels: Some([width, height]), .. }) => {
                write!(f, "a rule of {width} by {height} px")
            }
            Self::Rule(Place { units: Some([width, height]), .. }) => {
                write!(f, "a rule of {width} by {height} units")
            }
            Self::Rule(_) => f.write_str("a rule"),
            Self::Figure(..) => f.write_str("a figure"),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct MarkPage {
    pub counts: Option<Vec<i64>>,
    /// Inches in a unit, where the output says.
    pub unit: Option<f64>,
    /// Whether positions were rounded to units of the format's own, as troff's are.
    pub rounded: bool,
    pub background: Option<Rgb>,
    pub marks: Vec<Mark>,
}

/// A device that hands each page to a function as a list of marks.
pub struct Collector<F> {
    sink: F,
    bitmaps: bool,
    frame: Option<(Job, Option<Page>)>,
    page: MarkPage,
    names: Vec<Option<Arc<str>>>,
    color: Rgb,
}

impl<F: FnMut(MarkPage) -> io::Result<()>> Collector<F> {
    /// `bitmaps` says whether fonts are to be found as for a device that draws them.
    pub fn new(bitmaps: bool, sink: F) -> Self {
        Self {
            sink,
            bitmaps,
            frame: None,
            page: MarkPage::default(),
            names: Vec::new(),
            color: BLACK,
        }
    }

    fn push(&mut self, what: What, at: Position) {
        let at =
            Place { units: Some([at.h.0.into(), at.v.0.into()]), pixels: Some([at.hh.0, at.vv.0]) };
        self.page.marks.push(Mark { what, at, color: self.color });
    }
}

impl<F: FnMut(MarkPage) -> io::Result<()>> Device for Collector<F> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        self.frame = Some((*job, None));
        Ok(())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        self.frame = self.frame.map(|(job, _)| (job, Some(*page)));
        self.page = MarkPage {
            counts: Some(page.counts.map(i64::from).to_vec()),
            unit: self.frame.map(|(job, _)| job.scale.to_f64() / f64::from(job.dpi)),
            background: Some(page.background.0).filter(|_| page.background != Color::WHITE),
            ..MarkPage::default()
        };
        Ok(())
    }

    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        self.names.resize(self.names.len().max(font.id() + 1), None);
        let name = self.names[font.id()].get_or_insert_with(|| font.name().into()).clone();
        self.push(What::Glyph { font: Some(name), size: Some(font.size().0.into()), code }, at);
    }

    fn rule(&mut self, rule: &Rule) {
        let size = Place {
            units: Some([rule.width.0.into(), rule.height.0.into()]),
            pixels: Some([rule.pixel_width.0, rule.pixel_height.0]),
        };
        self.push(What::Rule(size), rule.at);
    }

    fn figure(&mut self, figure: &Figure) {
        if let Some((job, Some(page))) = &self.frame {
            self.page.marks.extend(Mark::of_figure(figure, job, page));
        }
    }

    fn color(&mut self, color: Color) {
        self.color = color.0;
    }

    fn end_page(&mut self) -> io::Result<()> {
        (self.sink)(std::mem::take(&mut self.page))
    }

    fn needs_bitmaps(&self) -> bool {
        self.bitmaps
    }
}
