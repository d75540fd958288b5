//! What a device receives: the job, its pages, fonts, positions, rules and paints.

mod font;
mod paint;

pub(crate) use font::Character;
pub use font::Font;
pub use paint::{Color, Paint};

use crate::dvi::Preamble;
use crate::{Paper, Pixels, Scale, Units};

/// What holds for a whole document.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The document's units, and the magnification in force.
    pub preamble: Preamble<'static>,
    pub dpi: u32,
    pub scale: Scale,
    /// Where the user wants the DVI origin, in pixels.
    pub origin: Option<[i32; 2]>,
    pub copies: u32,
    pub duplex: bool,
}

impl Job {
    /// The DVI origin on the sheet: one inch in, unless the user moved it (`level0.2.6.1`).
    pub fn sheet_origin(&self) -> [i64; 2] {
        self.origin.map_or([self.dpi.into(); 2], |origin| origin.map(i64::from))
    }
}

/// What holds for one page.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Page {
    /// Its place in the file, from 1; 0 for a blank side in duplex printing.
    pub number: usize,
    pub counts: [i32; 10],
    pub paper: Paper,
    pub background: Color,
    /// Degrees counterclockwise: one of the [rotations](crate::Device::rotations) of the device.
    pub rotation: i32,
}

/// A point, both in DVI units and in pixels from the DVI origin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub h: Units,
    pub v: Units,
    pub hh: Pixels,
    pub vv: Pixels,
}

/// A rule with two positive sides, whose bottom left pixel is at `at`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    pub at: Position,
    pub width: Units,
    pub height: Units,
    pub pixel_width: Pixels,
    pub pixel_height: Pixels,
}

/// A step that bears on rounding, for a device that follows the position by rules of its own.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Motion<'a> {
    Push,
    Pop,
    Font(&'a Font),
    Right(Units),
    Down(Units),
    /// The advance after a character.
    Character {
        font: &'a Font,
        code: i32,
    },
    /// The advance after `set_rule`.
    Rule(Units),
    /// The start of a virtual character's packet, which also saves the position and the font.
    EnterPacket,
    LeavePacket,
}
