//! The [`Device`] trait, the marks that it receives, and the devices.
//!
//! A device of your own needs six methods. This one keeps the lines that specials draw:
//!
//! ```
//! use std::io;
//!
//! use dvitrip_driver::device::{Page, Point, Position, Rule, Shape};
//! use dvitrip_driver::dvi::{File, Op, Preamble, Writer};
//! use dvitrip_driver::font::FontSearch;
//! use dvitrip_driver::{Color, Device, Figure, Font, Options, render};
//!
//! struct Lines(Vec<Vec<Point>>);
//!
//! impl Device for Lines {
//!     fn figure(&mut self, figure: &Figure) {
//!         if let Shape::Stroke { paths, .. } = figure.shape() {
//!             self.0.extend(paths);
//!         }
//!     }
//!
//!     fn begin_page(&mut self, _: &Page) -> io::Result<()> { Ok(()) }
//!     fn glyph(&mut self, _: &Font, _: i32, _: Position) {}
//!     fn rule(&mut self, _: &Rule) {}
//!     fn color(&mut self, _: Color) {}
//!     fn end_page(&mut self) -> io::Result<()> { Ok(()) }
//! }
//!
//! // A line one inch long, in tpic's specials.
//! let mut writer = Writer::new(Preamble::TEX);
//! writer.op(Op::Bop { counts: [0; 10], previous: -1 });
//! for special in ["pa 0 0", "pa 1000 0", "fp"] {
//!     writer.op(Op::Special(special.as_bytes()));
//! }
//! writer.op(Op::Eop);
//! let bytes = writer.finish();
//!
//! let (mut lines, mut fonts) = (Lines(Vec::new()), FontSearch::new([]));
//! render(&File::open(&bytes)?, &Options::default(), &mut fonts, &mut lines, &mut |_| {})?;
//! let [from, to] = lines.0[0][..] else { panic!("a line has two ends") };
//! assert_eq!((to.x - from.x, to.y - from.y), (300.0, 0.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod canvas;
mod emit;
mod image;
mod links;
mod meta;
mod pcl;
pub(crate) mod runs;
mod trace;
mod troff;

use std::io;

pub use image::{Image, Images};
#[doc(hidden)]
pub use links::{Link, Links};
pub use meta::Metafile;
pub use pcl::Pcl;
pub use trace::Trace;
pub use troff::Troff;

use self::emit::{Short, emit};
use self::runs::RunPrinter;
pub use crate::figure::{PagePoint as Point, Shape};
#[doc(hidden)]
pub use crate::graphic::{Graphic, GraphicUse};
pub use crate::mark::{Job, Motion, Page, Position, Rule};
#[doc(hidden)]
pub use crate::mark::{Linking, Target, Transform};
use crate::{Color, Diagnostic, Figure, Font};

/// Receives a document's marks in the order in which they are painted.
///
/// A device holds a page back until [`end_page`](Self::end_page). A page that proves damaged never
/// gets that call, and must not reach the output.
#[allow(unused_variables)]
pub trait Device {
    /// Starts the document, before any page.
    fn begin(&mut self, job: &Job) -> io::Result<()> {
        Ok(())
    }

    /// Starts a page, with black as the colour.
    fn begin_page(&mut self, page: &Page) -> io::Result<()>;

    /// A character of known width. Its font may still lack a picture of it.
    fn glyph(&mut self, font: &Font, code: i32, at: Position);

    /// The device as a printer of several characters at once, if it is one.
    #[doc(hidden)]
    #[inline(always)]
    fn run_printer(&mut self) -> Option<&mut dyn RunPrinter> {
        None
    }

    /// A rule, in the current colour.
    fn rule(&mut self, rule: &Rule);

    /// A figure that a special has drawn. It carries its own paint.
    fn figure(&mut self, figure: &Figure);

    /// Sets the colour of the glyphs and rules that follow.
    fn color(&mut self, color: Color);

    /// Shows each special before it takes effect.
    #[doc(hidden)]
    fn before_special(&mut self, text: &[u8]) {}

    /// Sets the transform of the glyphs and rules that follow on this page; returns whether the
    /// device applies it.
    #[doc(hidden)]
    fn transform(&mut self, transform: Option<Transform>) -> bool {
        false
    }

    #[doc(hidden)]
    fn graphic_use(&self) -> GraphicUse {
        GraphicUse::Nothing
    }

    #[doc(hidden)]
    fn graphic(&mut self, graphic: &Graphic) {}

    #[doc(hidden)]
    fn link(&mut self, step: Linking<'_>) {}

    /// Offers a special that the interpreter does not know, or one for a transform, a link or an
    /// included graphic; returns whether the device kept it. One that it keeps has no other effect.
    fn special(&mut self, text: &[u8], at: Position) -> bool {
        false
    }

    /// Offers an included PCL file; returns whether the device took it.
    fn include_pcl(&mut self, code: &[u8], at: Position) -> bool {
        false
    }

    #[inline(always)]
    /// Shows a step that bears on rounding. Most devices have no use for it.
    fn motion(&mut self, motion: Motion<'_>) {}

    /// Ends a page, which may now be written.
    fn end_page(&mut self) -> io::Result<()>;

    /// Ends the document, after the last page.
    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Hands over what the device has to say about the last page.
    fn take_warnings(&mut self) -> Vec<Diagnostic> {
        Vec::new()
    }

    /// Whether the device draws the pictures of glyphs.
    fn needs_bitmaps(&self) -> bool {
        true
    }

    /// Whether the device makes [`Job::copies`] by itself. Otherwise it gets each sheet that often.
    fn makes_copies(&self) -> bool {
        false
    }

    /// The page rotations on offer, ascending from -180 degrees.
    fn rotations(&self) -> &'static [i32] {
        &[0]
    }
}

const QUARTER_TURNS: &[i32] = &[-180, -90, 0, 90];

/// A device's warnings, each given once.
#[derive(Default)]
struct Warnings {
    given: std::collections::HashSet<String>,
    pending: Vec<Diagnostic>,
}

impl Warnings {
    #[cold]
    fn once(&mut self, clause: &'static str, message: &str) {
        if !self.given.contains(message) {
            self.given.insert(message.to_owned());
            self.pending.push(Diagnostic::warning(clause, message));
        }
    }

    fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.pending)
    }
}
