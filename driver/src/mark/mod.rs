//! What a device receives: the job, its pages, fonts, positions, rules, paints, transforms
//! and links. Figures are built on these, in `figure`.

mod font;
mod link;
mod paint;
mod transform;

pub(crate) use font::Character;
pub use font::Font;
pub use link::{Linking, Target};
pub use paint::{Color, Paint};
pub use transform::Transform;

use crate::dvi::Preamble;
use crate::units::GridPoint;
use crate::{Paper, Pixels, Scale, Units};

/// What holds for a whole document.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The document's units, and the magnification in force.
    pub preamble: Preamble<'static>,
    /// The device's resolution, in pixels to the inch.
    pub dpi: u32,
    /// From DVI units to pixels.
    pub scale: Scale,
    /// Where the user wants the DVI origin, in pixels.
    pub origin: Option<[i32; 2]>,
    /// Copies of each sheet. See [`Device::makes_copies`](crate::Device::makes_copies).
    pub copies: u32,
    /// Whether a sheet has two sides.
    pub duplex: bool,
}

impl Job {
    /// The DVI origin on the sheet: one inch in, unless the user moved it (`level0.2.6.1`).
    pub fn sheet_origin(&self) -> [i64; 2] {
        self.origin.map_or([self.dpi.into(); 2], |origin| origin.map(i64::from))
    }

    pub(crate) fn origin_pixel(&self) -> GridPoint {
        let [x, y] = self.sheet_origin();
        GridPoint { x, y }
    }
}

/// What holds for one page.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Page {
    /// Its place in the file, from 1; 0 for a blank side in duplex printing.
    pub number: usize,
    /// TeX's `\count0` to `\count9`, of which the first is the page number.
    pub counts: [i32; 10],
    /// The size of the sheet.
    pub paper: Paper,
    /// The colour of the sheet.
    pub background: Color,
    /// Degrees counterclockwise: one of the [rotations](crate::Device::rotations) of the device.
    pub rotation: i32,
}

/// The first page, on white letter paper.
impl Default for Page {
    fn default() -> Self {
        let (paper, background) = (Paper::LETTER, Color([255; 3]));
        Self { number: 1, counts: [0; 10], paper, background, rotation: 0 }
    }
}

/// A point, both in DVI units and in pixels from the DVI origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// Rightward.
    pub h: Units,
    /// Downward.
    pub v: Units,
    /// The column that `h` is rounded to.
    pub hh: Pixels,
    /// The row that `v` is rounded to.
    pub vv: Pixels,
}

/// A rule with two positive sides, whose bottom left pixel is at `at`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// Its bottom left corner.
    pub at: Position,
    /// Its true width.
    pub width: Units,
    /// Its true height.
    pub height: Units,
    /// Its width, rounded up.
    pub pixel_width: Pixels,
    /// Its height, rounded up.
    pub pixel_height: Pixels,
}

/// A step that bears on rounding, for a device that follows the position by rules of its own.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Motion<'a> {
    /// The position is saved.
    Push,
    /// The position is restored.
    Pop,
    /// A font is selected.
    Font(&'a Font),
    /// A move right, or left if negative.
    Right(Units),
    /// A move down, or up if negative.
    Down(Units),
    /// The advance after a character.
    Character {
        /// Its font.
        font: &'a Font,
        /// Its code.
        code: i32,
    },
    /// The advance after `set_rule`.
    Rule(Units),
    /// A move right and down that only a dialect makes, and whose rounding no standard fixes.
    #[doc(hidden)]
    Shift(Units, Units),
    /// The start of a virtual character's packet, which also saves the position and the font.
    EnterPacket,
    /// The end of that packet, which restores them.
    LeavePacket,
}
