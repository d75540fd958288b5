//! What specials remember from one to the next, and how one is run.

use std::path::PathBuf;

use kurbo::Affine;

use super::set::parse;
use super::{Area, EpsOrigin, Ignored, Inert, PageSetup};
use super::{color, graphic, hosek, link, tpic, transform};
use crate::figure::Drawing;
use crate::graphic::{Graphic, GraphicUse};
use crate::mark::{Job, Linking, Page, Position, Transform};
use crate::{Color, Device, Figure, Paint, limits};

/// The state that outlasts a page.
#[derive(Clone, Default)]
pub(crate) struct Carried {
    pub(super) colors: color::Stack,
    /// tpic's pen in thousandths of an inch, once it is set.
    pub(super) pen: Option<f64>,
    pub(super) link: link::Open,
}

/// Pixels in an inch.
#[derive(Clone, Copy)]
pub(super) struct Lengths {
    pub true_inch: f64,
    /// After magnification.
    pub inch: f64,
    /// Pixels in a DVI unit.
    pub unit: f64,
}

/// What specials may include.
pub(crate) struct Includes<'a> {
    pub folders: &'a [PathBuf],
    /// Graphics that are not on a disk, by their names.
    pub files: &'a [(String, Vec<u8>)],
    pub eps_origin: EpsOrigin,
}

pub(crate) struct Specials<'a> {
    pub carried: Carried,
    pub(super) includes: Includes<'a>,
    pub(super) graphics: graphic::Cache,
    /// Whether the first special that tells was written for dvipdfmx, or else for dvips.
    pub(super) is_for_dvipdfmx: Option<bool>,
    pub(super) lengths: Lengths,
    /// The rest begins afresh on each page.
    pub(super) count0: i32,
    pub(super) tpic: tpic::State,
    pub(super) hosek: hosek::State,
    pub(super) transform: transform::State,
    pub(super) corners: link::Corners,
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
    fn transform(&mut self, transform: Option<Transform>) -> bool;
    fn graphic_use(&self) -> GraphicUse;
    fn graphic(&mut self, graphic: &Graphic);
    fn link(&mut self, step: Linking<'_>);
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

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        D::transform(self, transform)
    }

    fn graphic_use(&self) -> GraphicUse {
        D::graphic_use(self)
    }

    fn graphic(&mut self, graphic: &Graphic) {
        D::graphic(self, graphic);
    }

    fn link(&mut self, step: Linking<'_>) {
        D::link(self, step);
    }
}

/// All that a running special may see and change.
pub(super) struct Context<'c, 'a> {
    pub text: &'c [u8],
    pub at: Position,
    pub state: &'c mut Specials<'a>,
    pub output: &'c mut dyn Output,
    pub remarks: Remarks,
}

impl Context<'_, '_> {
    /// What a warning calls the special: its first word, or the first two if that ends in a colon.
    pub fn name(&self) -> String {
        let text = String::from_utf8_lossy(&self.text[..self.text.len().min(40)]);
        let mut words = text.split([' ', '=', '<', '(']).filter(|word| !word.is_empty());
        let first = words.next().unwrap_or_default();
        [first, words.next().filter(|_| first.ends_with(':')).unwrap_or_default()].concat()
    }

    /// Draws from the point `at`, unless that is too much work.
    pub fn draw(
        &mut self,
        command: &str,
        at: Position,
        mut drawings: Vec<(Drawing, Paint)>,
    ) -> Result<(), Ignored> {
        let is_cheap = |drawings: &[(Drawing, Paint)]| {
            drawings.iter().map(|(drawing, _)| drawing.cost()).sum::<f64>() <= limits::FIGURE_ROWS
        };
        if let Some(matrix) = self.state.transform.matrix().filter(|_| is_cheap(&drawings)) {
            let anchor = Affine::translate((at.hh.0 as f64, at.vv.0 as f64));
            let by = anchor.inverse() * matrix * anchor;
            drawings =
                drawings.into_iter().map(|(one, paint)| (one.transformed(by), paint)).collect();
        }
        if !is_cheap(&drawings) {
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
    pub fn new(job: &Job, includes: Includes<'a>) -> Self {
        let (true_inch, unit) = (f64::from(job.dpi), job.scale.to_f64());
        let inch = true_inch * f64::from(job.preamble.mag) / 1000.0;
        let (carried, graphics, is_for_dvipdfmx, count0, tpic, hosek, transform, corners) =
            Default::default();
        let lengths = Lengths { true_inch, inch, unit };
        Self {
            carried,
            includes,
            graphics,
            is_for_dvipdfmx,
            lengths,
            count0,
            tpic,
            hosek,
            transform,
            corners,
        }
    }

    pub fn begin_page<D: Device + ?Sized>(
        &mut self,
        page: &Page,
        carried: &Carried,
        device: &mut D,
    ) {
        (self.tpic, self.hosek, self.transform, self.corners) = Default::default();
        (self.carried, self.count0) = (carried.clone(), page.counts[0]);
        device.color(self.text_color());
        self.carried.link.link.iter().for_each(|target| device.link(Linking::Continue(target)));
    }

    fn note_back_end(&mut self, text: &[u8]) {
        let starts = |all: &[&str]| all.iter().any(|start| text.starts_with(start.as_bytes()));
        if self.is_for_dvipdfmx.is_none() {
            let is_for_dvips = starts(&["header=l3backend-dvips", "ps:", "dvisvgm:"]);
            self.is_for_dvipdfmx = starts(&["pdf:", "x:", "dvipdfmx:"])
                .then_some(true)
                .or(is_for_dvips.then_some(false));
        }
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
        self.note_back_end(text);
        if let Some((_, Ok(special))) = parse(text) {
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
        self.note_back_end(text);
        let parsed = parse(text);
        let is_offered =
            matches!(parsed, None | Some((Area::Transform | Area::Link | Area::Image, _)));
        if is_offered && device.special(text, at) || parsed.is_none() && Inert::of(text).is_some() {
            return Remarks::default();
        }
        let (text, remarks) = (text.trim_ascii(), Remarks::default());
        let mut context = Context { text, at, state: self, output: &mut device, remarks };
        let result = match parsed {
            Some((_, parsed)) => parsed.and_then(|special| special.run(&mut context)),
            None => context.follow_groups(text).and(Err(Ignored::unknown(text))),
        };
        context.remarks.ignored.extend(result.err());
        context.remarks
    }
}
