//! What specials remember from one to the next, and how one is run.

use std::path::PathBuf;

use super::set::parse;
use super::{Ignored, Inert, PageSetup, color, hosek, tpic};
use crate::figure::Drawing;
use crate::mark::{Job, Page, Position};
use crate::{Color, Device, Figure, Paint, limits};

/// The state that outlasts a page.
#[derive(Clone, Default)]
pub(crate) struct Carried {
    pub(super) colors: color::Stack,
    /// tpic's pen in thousandths of an inch, once it is set.
    pub(super) pen: Option<f64>,
}

/// Pixels in an inch.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub true_inch: f64,
    /// After magnification.
    pub inch: f64,
}

pub(crate) struct Specials<'a> {
    pub carried: Carried,
    pub(super) include_folders: &'a [PathBuf],
    pub(super) lengths: Lengths,
    /// The rest begins afresh on each page.
    pub(super) count0: i32,
    pub(super) tpic: tpic::State,
    pub(super) hosek: hosek::State,
}

/// What a special has to tell the user.
#[derive(Default)]
pub(crate) struct Remarks {
    /// What the document asks to have shown.
    pub messages: Vec<String>,
    pub ignored: Vec<Ignored>,
}

/// What a special may ask of a device. The table of sets cannot be generic over devices, and a
/// device that may be unsized cannot become a `dyn Device`, so specials go through this trait.
pub(super) trait Output {
    fn figure(&mut self, figure: &Figure);
    fn color(&mut self, color: Color);
    fn include_pcl(&mut self, code: &[u8], at: Position) -> bool;
}

impl<D: Device + ?Sized> Output for &mut D {
    fn figure(&mut self, figure: &Figure) {
        D::figure(self, figure);
    }

    fn color(&mut self, color: Color) {
        D::color(self, color);
    }

    fn include_pcl(&mut self, code: &[u8], at: Position) -> bool {
        D::include_pcl(self, code, at)
    }
}

/// All that a running special may see and change.
pub(super) struct Context<'c, 'a> {
    pub at: Position,
    pub state: &'c mut Specials<'a>,
    pub output: &'c mut dyn Output,
    pub remarks: Remarks,
}

impl Context<'_, '_> {
    /// Draws from the point `at`, unless that is too much work.
    pub fn draw(
        &mut self,
        command: &str,
        at: Position,
        drawings: Vec<(Drawing, Paint)>,
    ) -> Result<(), Ignored> {
        let cost: f64 = drawings.iter().map(|(drawing, _)| drawing.cost()).sum();
        if cost.is_nan() || cost > limits::FIGURE_ROWS {
            let why = "the figure is too large or too finely dashed to draw";
            return Err(Ignored::because(limits::CLAUSE, command, why));
        }
        for (drawing, paint) in drawings {
            self.output.figure(&Figure { at, paint, drawing });
        }
        Ok(())
    }
}

impl<'a> Specials<'a> {
    pub fn new(job: &Job, include_folders: &'a [PathBuf]) -> Self {
        let true_inch = f64::from(job.dpi);
        let lengths = Lengths { true_inch, inch: true_inch * f64::from(job.preamble.mag) / 1000.0 };
        let (carried, tpic, hosek) = Default::default();
        Self { carried, include_folders, lengths, count0: 0, tpic, hosek }
    }

    pub fn begin_page(&mut self, page: &Page, carried: &Carried) {
        (self.tpic, self.hosek) = Default::default();
        (self.carried, self.count0) = (carried.clone(), page.counts[0]);
    }

    /// The colour of glyphs and rules.
    pub fn text_color(&self) -> Color {
        self.hosek.text_color().unwrap_or(self.carried.colors.current())
    }

    /// Follows a `push` to this depth.
    #[inline(always)]
    pub fn pushed<D: Device + ?Sized>(&mut self, depth: usize, device: &mut D) {
        if self.hosek.pushed(depth) {
            device.color(self.text_color());
        }
    }

    /// Follows a `pop` to this depth.
    #[inline(always)]
    pub fn popped<D: Device + ?Sized>(&mut self, depth: usize, device: &mut D) {
        if self.hosek.popped(depth) {
            device.color(self.text_color());
        }
    }

    /// Takes from a special only what outlasts its page or bears on the whole of it. Its faults
    /// are reported when the page is printed.
    pub fn skim(&mut self, text: &[u8], setup: &mut PageSetup) {
        if let Some(Ok(special)) = parse(text) {
            special.skim(&mut self.carried, setup);
        }
    }

    pub fn run<D: Device + ?Sized>(
        &mut self,
        text: &[u8],
        at: Position,
        mut device: &mut D,
    ) -> Remarks {
        device.before_special(text);
        let parsed = match parse(text) {
            Some(parsed) => parsed,
            None if device.special(text, at) || Inert::of(text).is_some() => {
                return Remarks::default();
            }
            None => Err(Ignored::unknown(text)),
        };
        let mut context =
            Context { at, state: self, output: &mut device, remarks: Remarks::default() };
        let result = parsed.and_then(|special| special.run(&mut context));
        context.remarks.ignored.extend(result.err());
        context.remarks
    }
}
