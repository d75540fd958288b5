//! What is wrong with a driver's output, and the clause that it breaks.

use std::ops::RangeInclusive;

use dvitrip_driver::Diagnostic;
use kurbo::Affine;

use super::{Advice, Ending, Exit, Item, Special};
use crate::format::Format;
use crate::model::{Axis, Point, Rect, Rgb, Span, Target};

/// The clause for what no narrower one covers: a driver interprets every DVI command.
pub const ANY_COMMAND: &str = "level0.2.1";

/// The first thing that is wrong with a page, or with a whole run.
#[derive(Clone, Debug)]
pub struct Flaw {
    pub fault: Box<Fault>,
    /// The clause that it breaks, as far as the page tells. A case of the suite names its own.
    pub clause: &'static str,
    /// The part of the sheet that shows it.
    pub focus: Option<Rect>,
    /// The marks that are wrong, this one included.
    pub marks: usize,
    /// The number of its page, where that needs saying.
    pub page: Option<usize>,
    /// Something undefined in the output, which is a likely cause.
    pub hint: Option<Box<Diagnostic>>,
    /// For a failed calibration.
    pub advice: Option<Box<Advice>>,
}

impl Flaw {
    pub fn at(self, focus: Rect) -> Self {
        Self { focus: Some(focus), ..self }
    }
}

/// Positions are hh and vv, and sizes are in pixels, unless a variant says otherwise. Of two values
/// of a kind, the first is what was expected, and the second what was seen.
#[derive(Clone, Debug)]
pub enum Fault {
    /// The driver crashed or was stopped.
    Ended(Ending),
    Unreadable(Unreadable),
    /// The output is unreadable, and the driver has said that it failed.
    Broken(Exit),
    /// A driver with no pages has said that it failed.
    Refused(Exit),
    /// The number of pages, with the exit if some are lacking.
    Pages(usize, usize, Option<Exit>),
    /// The page of one glyph did not appear at this placeholder, or else on standard output.
    NoPage(Option<&'static str>, Exit),
    Counts(Vec<i64>, Vec<i64>),
    /// With the resolution that was asked for, and one at which it would be the whole sheet.
    SmallSheet(Point, Point, u32, Option<f64>),
    /// The sides of the sheet, in big points.
    Sheet(Point<f64>, Point<f64>),

    /// A cropped page's box, in pixels from the origin, does not hold this mark.
    BoxCuts(Item, kurbo::Rect),
    /// With the most that it may enclose.
    BoxTooLarge(kurbo::Rect, kurbo::Rect),
    Filter(FilterFault),

    /// The origin is this far off.
    Origin(Point<f64>),
    /// The page of one glyph lists none.
    NoGlyph,
    /// Its document has none.
    NoProbe,
    /// With a resolution that its size suggests.
    Blank(Option<f64>),
    MostlyBlack,
    /// That page has a shape of another size. With a resolution that would explain it.
    OtherGlyph(Point, Point, Option<f64>),

    /// With its allowed places, and its colour if it is missed by that.
    Missing(Item, Point<Span>, Option<Rgb>),
    /// It is not in the list. It belongs at this h and v.
    Unlisted(Item, Point<f64>),
    /// With its displacement, its allowed places and its place.
    Moved(Item, Point<f64>, Point<Span>, Point<f64>),
    /// The same in DVI units.
    MovedInUnits(Item, Point<f64>, Point<f64>, Point<f64>),
    /// A mark lies this many pixels from another with the same h or v.
    Misaligned(Item, Item, Axis, i64),
    Wrong(Item, Point, Mismatch),
    /// Ink that no mark explains, with its bottom left pixel.
    Stray(Item, Point),
    StrayInList(Item, Point<f64>),
    Miscolored(Item, Rgb, Rgb),
    /// The first belongs on top of the second, and lies under it.
    Covered(Item, Item, Point),
    Background(Rgb, Rgb),
    /// With a point of the figure, in pixels from the origin.
    Figure(Point<f64>, FigureFault),
    /// With a pixel of the link, or of the anchor.
    Link(Point, LinkFault),
    /// With the file's name.
    Graphic(String, GraphicFault),

    /// The driver's messages lack this text.
    Unsaid(&'static str),
    /// They have nothing that a clean run's do not.
    NoWarning,
    /// They have no new match of the driver file's pattern.
    NoWarningMatch,
    /// With the line of the warning.
    Warning(String),
}

/// How a mark in the right place is not the right one.
#[derive(Clone, Debug)]
pub enum Mismatch {
    /// A picture has another shape where one of this size belongs.
    Drawn(Point<Span>, Item),
    /// A list has another mark, or the glyph of another font.
    Listed(Item),
    /// In DVI units.
    FontSize(f64, f64),
    /// In the list's units.
    RuleUnits(Point<f64>, Point<f64>),
    RulePixels(Point<Span>, Point),
    /// In vector output, with the greatest size that is allowed.
    RuleSides(Point, Item),
    /// It has the right outline, after this transform of the sheet.
    Distorted(Affine),
    /// A list gives it another transform.
    Transform(Affine, Affine),
}

/// What a filter has not kept.
#[derive(Clone, Debug)]
pub enum FilterFault {
    LostSpecial(Special),
    MovedSpecial(Special),
    /// With the font's name.
    Checksum(String, u32, u32),
    /// num and den.
    Units([i32; 2], [i32; 2]),
    Magnification(i32, i32),
}

#[derive(Clone, Debug)]
pub enum LinkFault {
    /// No link covers text that should lead there.
    Missing(Target),
    Misled(Target, Target),
    /// A link of this size reaches where no such link belongs.
    Stray(Point, Target),
    /// A list lacks the anchor of this name, or has it elsewhere.
    Anchor(Vec<u8>),
}

#[derive(Clone, Debug)]
pub enum GraphicFault {
    /// It is not in the list, or not with its corners here.
    Unlisted([Point; 4]),
    /// A list has it, and the document does not.
    Stray,
    /// With the percentage of its inked parts that are blank, and so on.
    Blank(usize),
    Inked(usize),
    Colors(usize),
}

#[derive(Clone, Debug)]
pub enum FigureFault {
    /// Of a figure that no case describes.
    Missing,
    /// The share of an area that is ink.
    Coverage(RangeInclusive<f64>, f64),
    Blank,
    Inked,
    Color(Rgb, Rgb),
    Line(LineFault),
    NoCurveEnd,
    SolidCurve,
    BrokenCurve,
    /// No curve with this pen has this many pixels.
    CurveInk(f64, f64),
}

#[derive(Clone, Debug)]
pub enum LineFault {
    Missing,
    /// With its start and its length.
    Gap(Point<f64>, usize),
    Solid,
    DashLength(f64, f64),
    /// The distance between dots.
    Pitch(f64, f64),
    /// With the length of the dashes that stand for its dots.
    LongDots(f64),
    Width(f64, f64),
}

/// Why a driver's output cannot be read, where that is its own fault.
#[derive(Clone, Debug)]
pub enum Unreadable {
    /// The file of this name may not be opened.
    Denied(String),
    OtherFormat(Format, Format),
    /// With the file's name.
    Invalid(Format, String, Diagnostic),
    Ghostscript(Exit),
}

/// The kinds of fault, for telling whether two documents fail in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// No output, unreadable output, or the wrong pages.
    Output,
    Missing,
    Moved,
    /// The wrong glyph, size or colour.
    Wrong,
    Stray,
    Figure,
    Link,
    Messages,
}

impl Fault {
    pub fn breaks(self, clause: &'static str) -> Flaw {
        Flaw {
            fault: Box::new(self),
            clause,
            focus: None,
            marks: 1,
            page: None,
            hint: None,
            advice: None,
        }
    }

    pub fn kind(&self) -> Kind {
        use Fault::*;
        match self {
            Ended(_) | Unreadable(_) | Broken(_) | Refused(_) | NoPage(..) => Kind::Output,
            BoxCuts(..) | BoxTooLarge(..) | Filter(_) => Kind::Output,
            Pages(..) | Counts(..) | SmallSheet(..) | Sheet(..) => Kind::Output,
            NoGlyph | NoProbe | Blank(_) | MostlyBlack | Missing(..) | Unlisted(..) => {
                Kind::Missing
            }
            Origin(_) | Moved(..) | MovedInUnits(..) | Misaligned(..) => Kind::Moved,
            OtherGlyph(..) | Wrong(..) | Miscolored(..) | Background(..) => Kind::Wrong,
            Covered(..) => Kind::Wrong,
            Stray(..) | StrayInList(..) => Kind::Stray,
            Figure(..) | Graphic(..) => Kind::Figure,
            Link(..) => Kind::Link,
            Unsaid(_) | NoWarning | NoWarningMatch | Warning(_) => Kind::Messages,
        }
    }
}
