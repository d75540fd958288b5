//! PCL for LaserJets: PCL 5, or the older language of the LaserJet Plus.
//!
//! `stream` moves the cursor and paints areas; `soft_fonts` downloads and prints glyphs.
//! `include` fits another program's PCL into the page, once `split` has taken it apart.

mod include;
mod soft_fonts;
mod split;
mod stream;

use std::io::{self, Write};

use super::canvas::Canvas;
use super::runs::{RunPrinter, Steps};
use super::{
    Device, Graphic, GraphicUse, Image, Job, Page, Position, QUARTER_TURNS, Rule, Transform,
    Warnings, emit,
};
use crate::dvi::scan::Run;
use crate::figure::{Mask, Window};
use crate::units::GridPoint;
use crate::{Color, Diagnostic, Figure, Font, Paint, limits};
use soft_fonts::SoftFonts;
use stream::{Sheet, Stream};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Profile {
    /// PCL 5, with the whole sheet in reach.
    #[default]
    Level0,
    /// The LaserJet Plus, as DVIplus drives it.
    Ljplus,
}

const LAST_FONT_ID: i32 = 32_767;
const EXIT_LANGUAGE: &str = "\x1b%-12345X";

/// Writes PCL.
pub struct Pcl<W> {
    out: W,
    job: Option<Job>,
    stream: Stream,
    fonts: SoftFonts,
    color: Color,
    transform: Option<Transform>,
    /// The sheet that the printer has selected.
    sheet: Option<Sheet>,
    /// A rotated page, which is painted whole and sent as a raster.
    rotated: Option<Box<Canvas>>,
    /// Whether glyphs may come from soft fonts: they are black and untransformed, and the page is
    /// upright.
    plain: bool,
    warnings: Warnings,
}

impl<W: Write> Pcl<W> {
    /// PCL 5 at 300 or 600 dpi.
    pub fn new(out: W) -> Self {
        Self::with(out, Profile::Level0)
    }

    /// DVIplus's output, without its errata. It goes with
    /// [`Options::dviplus`](crate::Options::dviplus). The origin is a PCL cursor position, by
    /// default (210, 100).
    pub fn ljplus(out: W) -> Self {
        Self::with(out, Profile::Ljplus)
    }

    fn with(out: W, profile: Profile) -> Self {
        let (job, fonts, sheet, rotated, warnings) = Default::default();
        let (stream, color) = (Stream::new(profile), Color::BLACK);
        Self {
            out,
            job,
            stream,
            fonts,
            color,
            transform: None,
            sheet,
            rotated,
            plain: true,
            warnings,
        }
    }

    /// Whether the page has outgrown its limit. It will be refused, so nothing more is painted.
    fn is_full(&self) -> bool {
        self.stream.bytes.len() > limits::PCL_PAGE_BYTES
    }

    fn paint(&mut self, mask: impl FnOnce(&Window) -> Option<Mask>, paint: Paint) {
        if self.is_full() {
            return;
        }
        let Some(mask) = mask(&self.stream.window) else { return };
        if paint.erases() && self.stream.profile == Profile::Ljplus {
            let message = "the LaserJet Plus cannot erase, so white and colours do not hide what lies beneath";
            self.warnings.once("pcl.rules", message);
        } else if paint.erases() {
            mask.rectangles().into_iter().for_each(|area| self.stream.rectangle(area, false));
        }
        self.stream.mask(&mask.halftone(paint.darkness()));
    }

    #[inline(never)]
    fn unusual_glyph(&mut self, font: &Font, code: i32, at: Position) {
        let Some(glyph) = font.glyph(code).filter(|glyph| !glyph.bitmap.is_empty()) else { return };
        if let Some(canvas) = &mut self.rotated {
            canvas.glyph(font, code, at);
        } else if let Some(transform) = self.transform {
            self.paint(
                |window| window.turned_glyph(glyph, at, &transform),
                Paint::Solid(self.color),
            );
        } else if self.color != Color::BLACK {
            self.paint(|window| window.glyph(glyph, at), Paint::Solid(self.color));
        } else {
            if let Some(Job { scale, .. }) = &self.job
                && let Ok(code) = u8::try_from(code)
                && self.stream.reaches(at.hh.0, at.vv.0)
                && self.fonts.open(font, code, scale, &mut self.stream, &mut self.warnings)
            {
                self.fonts.load(font, code, glyph, scale, &mut self.stream);
            }
            if !self.fonts.print(font, code, at, &mut self.stream)
                && !self.is_full()
                && let Some(mask) = self.stream.window.glyph(glyph, at)
            {
                self.stream.raster(&mask);
            }
        }
    }
}

impl<W> RunPrinter for Pcl<W> {
    /// A printer takes those below as control codes or a space.
    #[inline(always)]
    fn least_code(&self) -> u8 {
        33
    }

    #[inline(always)]
    fn steps(&self, font: usize) -> Option<&Steps> {
        self.fonts.steps(font)
    }

    #[inline(always)]
    fn print(&mut self, font: &Font, run: Run, at: Position, end: Position) -> bool {
        let (x, y, advance) = (at.hh.0, at.vv.0, end.hh.0 - at.hh.0);
        self.plain && self.fonts.print_run(font.id(), run, x, y, advance, &mut self.stream)
    }
}

impl<W: Write> Device for Pcl<W> {
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        let (dpi, copies) = (job.dpi, job.copies);
        let refuse = |offer| Err(io::Error::other(format!("{offer} dpi, not {dpi}")));
        let mut header = match (self.stream.profile, dpi) {
            (_, 300) => "\x1bE".to_owned(),
            (Profile::Level0, 600) => format!(
                "{EXIT_LANGUAGE}@PJL SET RESOLUTION=600\n@PJL ENTER LANGUAGE=PCL\n\x1bE\x1b&u600D"
            ),
            (Profile::Level0, _) => return refuse("PCL is written at 300 or 600"),
            (Profile::Ljplus, _) => return refuse("the LaserJet Plus prints at 300"),
        };
        header +=
            &format!("\x1b&l{copies}X\x1b*t{dpi}R{}", if job.duplex { "\x1b&l1S" } else { "" });
        self.job = Some(*job);
        self.sheet = (self.stream.profile == Profile::Ljplus).then_some(Sheet::LETTER);
        self.out.write_all(header.as_bytes())
    }

    fn begin_page(&mut self, page: &Page) -> io::Result<()> {
        let Some(job) = self.job else {
            return Err(io::Error::other("a page came before the start of the job"));
        };
        if !self.stream.bytes.is_empty() {
            // The last page was dropped, and whatever it downloaded or selected with it.
            (self.fonts, self.sheet) = (SoftFonts::default(), None);
            self.stream.bytes.clear();
        }
        let mut page = *page;
        let [width, height] = page.paper.inches();
        if width > height && width > Sheet::LETTER.inches_across() {
            // Printers feed their sheets upright, so a wide page lies on its side.
            page.paper = page.paper.turned();
            page.rotation = (page.rotation + 270) % 360 - 180;
        }
        let (sheet, fits) = Sheet::holding(page.paper);
        if !fits {
            let message = "PCL has no sheet as large as this paper, so pages are cut to A3";
            self.warnings.once("pcl.page", message);
        }
        if self.sheet.replace(sheet) != Some(sheet) {
            self.stream.select(sheet);
        }
        self.stream.begin_page(&job, sheet);
        self.fonts.begin_page();
        (self.color, self.plain) = (Color::BLACK, page.rotation == 0);
        (self.rotated, self.transform) = (None, None);
        if page.rotation != 0 {
            let origin = GridPoint { x: -self.stream.window.x, y: -self.stream.window.y };
            self.rotated = Some(Box::new(Canvas::new(&job, &page, origin, false)?));
        } else if page.background != Color::WHITE {
            let darkness = Paint::Solid(page.background).darkness();
            self.stream.mask(&self.stream.window.filled().halftone(darkness));
        }
        Ok(())
    }

    #[inline(never)]
    fn glyph(&mut self, font: &Font, code: i32, at: Position) {
        if !(self.plain && self.fonts.print(font, code, at, &mut self.stream)) {
            self.unusual_glyph(font, code, at);
        }
    }

    #[inline(always)]
    fn run_printer(&mut self) -> Option<&mut dyn RunPrinter> {
        Some(self)
    }

    fn rule(&mut self, rule: &Rule) {
        match (&mut self.rotated, self.stream.window.rule(rule)) {
            (Some(canvas), _) => canvas.rule(rule),
            (None, Some(area)) if self.plain => self.stream.rectangle(area, true),
            (None, area) => {
                let transform = self.transform;
                let mask = |window: &Window| match &transform {
                    Some(transform) => window.turned_rule(rule, transform),
                    None => area.map(Window::filled),
                };
                self.paint(mask, Paint::Solid(self.color));
            }
        }
    }

    fn figure(&mut self, figure: &Figure) {
        match &mut self.rotated {
            Some(canvas) => canvas.figure(figure),
            None => self.paint(|window| figure.mask(window), figure.paint()),
        }
    }

    fn color(&mut self, color: Color) {
        self.color = color;
        self.plain = color == Color::BLACK && self.rotated.is_none() && self.transform.is_none();
        if let Some(canvas) = &mut self.rotated {
            (canvas.color, canvas.transform) = (color, self.transform);
        }
    }

    fn transform(&mut self, transform: Option<Transform>) -> bool {
        self.transform = transform;
        self.color(self.color);
        true
    }

    fn graphic_use(&self) -> GraphicUse {
        GraphicUse::Painted
    }

    fn graphic(&mut self, graphic: &Graphic) {
        if let Some(canvas) = &mut self.rotated {
            canvas.graphic(graphic);
        } else if let Some([ground, ink]) = graphic.masks(&self.stream.window) {
            if self.stream.profile == Profile::Level0 {
                self.paint(|_| Some(ground), Paint::Solid(Color::WHITE));
            }
            self.paint(|_| Some(ink), Paint::Solid(Color::BLACK));
        }
    }

    fn include_pcl(&mut self, code: &[u8], at: Position) -> bool {
        if self.rotated.is_none() && !self.is_full() {
            self.stream.include(code, at, &|id| self.fonts.has(id), &mut self.warnings);
            self.fonts.deselect();
        }
        self.rotated.is_none()
    }

    fn end_page(&mut self) -> io::Result<()> {
        if let Some(Image::Ink(bitmap)) = self.rotated.take().map(|canvas| canvas.finish()) {
            self.stream.mask(&Mask { x: self.stream.window.x, y: self.stream.window.y, bitmap });
        }
        if self.is_full() {
            let most = limits::PCL_PAGE_BYTES >> 20;
            let message = format!("a page's PCL is beyond the limit of {most} MiB");
            return Err(io::Error::other(message));
        }
        emit!(self.stream.bytes, "\x0c");
        self.stream.on_back ^= self.job.is_some_and(|job| job.duplex);
        self.out.write_all(&self.stream.bytes)?;
        self.stream.bytes.clear();
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        match self.stream.profile {
            Profile::Ljplus => write!(self.out, "\x1b&l1X")?,
            Profile::Level0 if self.job.is_some_and(|job| job.dpi == 600) => {
                write!(self.out, "\x1bE{EXIT_LANGUAGE}")?
            }
            Profile::Level0 => write!(self.out, "\x1bE")?,
        }
        self.out.flush()
    }

    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.warnings.take()
    }

    fn makes_copies(&self) -> bool {
        true
    }

    fn rotations(&self) -> &'static [i32] {
        QUARTER_TURNS
    }
}
