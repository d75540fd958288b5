//! What the user may choose about a rendering.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use crate::{EpsOrigin, Paper};

/// How true positions become pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rounding {
    /// Section 2.6.2 of the Level 0 standard.
    #[default]
    Level0,
    /// As DVItype and DVIplus round.
    Dvitype,
    /// Each mark at the pixel nearest its true position.
    Exact,
}

impl Rounding {
    /// The name that parses back to this rule.
    pub fn name(self) -> &'static str {
        match self {
            Self::Level0 => "level0",
            Self::Dvitype => "dvitype",
            Self::Exact => "exact",
        }
    }

    pub(super) fn max_drift(self, dpi: u32) -> i64 {
        match (self, dpi) {
            (Self::Dvitype, _) | (Self::Level0, 200..) => 2,
            (Self::Level0, 100..) => 1,
            _ => 0,
        }
    }
}

impl FromStr for Rounding {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let rule =
            [Self::Level0, Self::Dvitype, Self::Exact].into_iter().find(|rule| rule.name() == text);
        rule.ok_or_else(|| "expected level0, dvitype or exact".to_owned())
    }
}

/// A pattern for a page's `\count` values, such as `1.*.-5`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountPattern(Vec<Option<i32>>);

impl CountPattern {
    pub(super) fn matches(&self, counts: &[i32; 10]) -> bool {
        std::iter::zip(&self.0, counts).all(|(wanted, count)| wanted.is_none_or(|n| n == *count))
    }
}

impl fmt::Display for CountPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |count: &Option<i32>| count.map_or("*".to_owned(), |count| count.to_string());
        f.write_str(&self.0.iter().map(part).collect::<Vec<_>>().join("."))
    }
}

impl FromStr for CountPattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts =
            text.split('.').map(|part| if part == "*" { Ok(None) } else { part.parse().map(Some) });
        let parts = parts.collect::<Result<Vec<_>, _>>().ok().filter(|parts| parts.len() <= 10);
        parts.map(Self).ok_or_else(|| {
            "expected up to ten numbers or asterisks between dots, such as 1.*.-5".to_owned()
        })
    }
}

/// The choices of one rendering. The default is Level 0's: 300 dpi on US letter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The device's resolution, in pixels to the inch.
    pub dpi: u32,
    /// How true positions become pixels.
    pub rounding: Rounding,
    /// Replaces the document's magnification.
    pub magnification: Option<i32>,
    /// Replaces US letter and any special that sets the paper's size.
    pub paper: Option<Paper>,
    /// The pixel of the DVI origin, in place of the device's own choice.
    pub origin: Option<[i32; 2]>,
    /// Degrees counterclockwise for each page that has no `rotate`, `landscape` or `portrait`
    /// special. The device takes the nearest of its [rotations](crate::Device::rotations).
    pub rotation: i32,
    /// Output starts at the first page that matches.
    pub start: Option<CountPattern>,
    /// If any, only pages whose place in the file, from 1, is in one of these.
    pub pages: Vec<RangeInclusive<usize>>,
    /// Output stops after this many pages.
    pub max_pages: Option<usize>,
    /// Whether the last of the chosen pages comes first.
    pub reverse: bool,
    /// Copies of each sheet, one after the other.
    pub copies: u32,
    /// Whether a sheet has two sides.
    pub duplex: bool,
    /// Whether a special that is ignored draws a warning.
    pub special_warnings: bool,
    /// Whether `landscape` turns the paper from its page on, as in dvips, and not just its own page.
    pub dvips_landscape: bool,
    /// The folders below which specials may include files.
    pub include_folders: Vec<PathBuf>,
    /// Included graphics that are not on a disk, by their names.
    #[doc(hidden)]
    pub graphics: Vec<(String, Vec<u8>)>,
    #[doc(hidden)]
    pub eps_origin: EpsOrigin,
    /// Whether fonts snap to DVIplus's eight magnifications, with PXL files first.
    pub dviplus_fonts: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dpi: 300,
            rounding: Rounding::Level0,
            magnification: None,
            paper: None,
            origin: None,
            rotation: 0,
            start: None,
            pages: Vec::new(),
            max_pages: None,
            reverse: false,
            copies: 1,
            duplex: false,
            special_warnings: true,
            dvips_landscape: false,
            include_folders: Vec::new(),
            graphics: Vec::new(),
            eps_origin: EpsOrigin::Guessed,
            dviplus_fonts: false,
        }
    }
}

impl Options {
    /// DVIplus's choices, which go with [`Pcl::ljplus`](crate::device::Pcl::ljplus).
    pub fn dviplus() -> Self {
        Self { rounding: Rounding::Dvitype, reverse: true, dviplus_fonts: true, ..Self::default() }
    }
}
