//! Every tolerance: how far a page may be from another and still count as the same.
//!
//! `check`, `fuzz` and `bench` hold a driver to [`Tolerances`]. `diff` and the goldens hold two
//! pages to each other. Both compare lists of marks within [`Margins`].

mod driver;
mod margins;

pub use driver::{Claims, Crop, Likeness, Offset, Sheets, Tolerances};
pub use margins::{Margins, Slack};

use crate::model::{Point, Rect, Span};

// Positions

/// A driver that computes in floating point may fall on either side of a tie.
const TIE: f64 = 1e-6;
/// DVItype's drift limit at any resolution, and Level 0's from 200 dpi.
pub const USUAL_DRIFT: i64 = 2;
/// Pixels between a true position and a device's: the drift limit, and one for rounding.
pub const DRIFT: i64 = USUAL_DRIFT + 1;
/// DVI units by which a driver's bound between small and large moves may be off.
pub const MOVE_BOUND: f64 = 2.0;
/// Pixels by which a glyph of troff's may be off, where a postprocessor gives true positions.
pub const TROFF_POSITION: i16 = 1;
/// Pixels by which the origin may be off (`level0.2.6.1`).
pub const ORIGIN: f64 = 1.0;
/// The percentage of the paper's sides that a picture must have. A4 is 3% narrower than letter.
pub const SHEET_PERCENT: i64 = 96;
/// A mark within this many inches of its place was rounded wrongly, and one further off was moved
/// wrongly. It is twice the widest drift limit that a driver may choose.
pub const ROUNDING_REACH: f64 = 0.02;
/// Pixels by which our own painting of a list may move a mark, beyond what the list may.
pub const PAINTING: i64 = 2;
/// Scaling that is a unit off is charged to `tfm.scaling`, whose cases make it whole pixels.
/// Elsewhere it may add up to this part of a pixel.
const SCALING: f64 = 0.25;
/// What a number in units may lose by being written in decimal.
const DECIMAL: f64 = 1e-3;
/// The share by which two units may differ and be the same, as may two lengths in `diff`.
const FLOATING_POINT: f64 = 1e-6;

/// Ems by which a glyph of vector output may stand further off than the one before it: PDF has whole
/// thousandths of an em for a width, and for a kern.
pub const CREEP_EMS: f64 = 0.002;
/// Pixels that such a step may gain by being written in decimal.
pub const CREEP_PIXELS: f64 = 0.01;
/// The share by which the pen that makes a glyph bolder may seem off. Its width is worked out from
/// the area of its stroke, in which each corner counts a little twice.
pub const BOLD_PEN: f64 = 0.25;
/// The small steps in a row that show that a driver does not round to pixels.
pub const STEADY_GLYPHS: usize = 8;

// Paper, transforms, links and graphics

/// Big points by which a side of the sheet may be off, since PostScript gives whole ones.
pub const SHEET_POINTS: f64 = 1.0;
/// The same in a user's or a random document. By its manual, dvips takes a known paper that is this near.
pub const KNOWN_SHEET_POINTS: f64 = 5.0;
/// What each of the four factors of a mark's transform may be off by, in a list.
pub const TRANSFORM_FACTOR: f64 = 0.002;
/// Pixels by which a side of a turned rule may be off. `pdfwrite` rounds each corner to a quarter.
pub const TURNED_SIDE: f64 = 0.4;
/// Pixels by which the edge of a turned mark may lie beyond ours in a picture, before any scaling.
const TURNED_EDGE: f64 = 1.5;
/// The percentage of our pixels that it must have.
pub const TURNED_PERCENT: u64 = 60;
/// Inches by which a link's area or border may lie around its text.
const LINK_BORDER: f64 = 0.08;
/// Inches by which a link may lead to a place above or below its anchor. Drivers aim a line or two
/// higher, so that the anchor's own line shows.
pub const ANCHOR_INCHES: f64 = 0.5;
/// How far above it may lead in HyperTeX, whose anchors state no view. dvips aims a quarter of the
/// sheet higher.
pub const HTML_VIEW_INCHES: f64 = 3.5;
/// A graphic that no case describes is compared in squares: this many along its longer side, and of
/// at least these pixels.
pub const GRAPHIC_SQUARES: i64 = 48;
pub const GRAPHIC_SQUARE_PIXELS: i64 = 16;
/// The percentage of its squares that may be wrong, for another font or another renderer: of the
/// inked ones, of the blank ones, and of those that are not blank by their mean colour.
pub const GRAPHIC_PERCENT: usize = 8;
/// A pixel that differs from the background by no more than this is paper. One that differs by more
/// than that is ink, whoever smooths the graphic.
pub const GRAPHIC_PAPER: u8 = 5;
pub const GRAPHIC_INK: u8 = 95;
/// How far a channel of a square's mean colour may be off in an image of pixels.
pub const IMAGE_COLOR: u8 = 32;
/// The same in a drawing or a halftone, where thin lines differ in weight, and for CMYK.
pub const GRAPHIC_COLOR: u8 = 80;

// Cropped and smoothed pages

/// Pixels by which a box may be off. A bitmap's last row lies below the baseline, and so outside it.
pub const BOX_INSIDE: f64 = 1.5;
/// Big points by which it may be larger again, since PostScript rounds it outward to whole ones.
pub const BOX_OUTSIDE_POINTS: f64 = 1.5;
/// The darkness that each pixel of a smoothed mark has. A corner that is half a pixel off both ways
/// keeps a quarter.
pub const FAINT: f64 = 0.1;
/// The darkness from which a smoothed pixel needs a mark to explain it. An edge that halves it gives
/// no more than half.
pub const STRONG: f64 = 0.6;
/// The part of a pixel by which a smoothed rule may be too faint to see, at its two edges together.
const FAINT_EDGES: f64 = 2.0 * FAINT;
/// The percentage of a bitmap's ink that a smoothed rendering of its design must come near. Unlike
/// one in black and white, it loses no thin stroke.
pub const SMOOTHED_PERCENT: u64 = 96;

// Glyphs and rules

/// Pixels by which each side of the glyph that calibrates a driver may be off.
pub const CALIBRATION_GLYPH: i64 = 1;
/// The share by which a font's size may be off (`level0.4.3.2`).
pub const FONT_SIZE: f64 = 0.002;
/// The units of its own by which a format that rounds may be off in a font's size.
const ROUNDED_FONT_SIZE: f64 = 10.0;
/// Points by which two files may differ in a font's size. troff gives it in hundredths.
const DIFF_FONT_SIZE: f64 = 0.0051;
/// Pixels by which the edges of an outline may lie from those of the bitmap that it was traced from.
pub const OUTLINE: i64 = 1;
/// Pixels by which a shape's size and place may differ from those of a glyph that is not exact.
pub const INEXACT: i64 = 2;
/// Dots per inch by which a font's resolution may be off before its bitmaps count as scaled.
pub const SAME_RESOLUTION: f64 = 0.01;
/// From this side on, the rounded scale in a PDF or SVG file can add a row to a bitmap.
const LARGE_GLYPH: i64 = 100;
/// Pixels by which another rendering of a design may reach beyond the bitmap.
pub const LOOSE_EDGE: i64 = 2;
/// Pixels by which its thin strokes may lie beside the bitmap's.
pub const LOOSE_STROKE: i64 = 1;
/// Ems around a character with no bitmap, in which a driver may draw a box or another font's glyph.
pub const SUBSTITUTE_EMS: i64 = 2;
/// The greatest magnification that adds to the leeway of a scaled glyph's edges.
pub const BLURRING_MAG: f64 = 4.0;
/// The percentage of a bitmap's ink that another rendering of its design must cover.
pub const LOOSE_PERCENT: u64 = 75;
/// The pixels by which another rendering may be more like another glyph of its font than like its own.
pub const LOOSE_RIVAL: u64 = 3;
/// Ems by which an outline's edge may be off. Fonts are written in whole thousandths, and a
/// conversion to TrueType adds about as much again.
const OUTLINE_EMS: f64 = 0.004;
/// Inches by which it may be off in any case, where a path has two decimals of a point.
const OUTLINE_INCHES: f64 = 0.0003;
/// Pixels by which the size of a bitmap in vector output may be off, as its scale is rounded.
pub const BITMAP_PIXELS: f64 = 0.5;
/// Pixels by which a rule's side or a mark's place may be off there, by being written in decimal.
pub const VECTOR_SIDE: f64 = 0.06;
/// Pixels that a rule's side may gain or lose by that before a rasteriser rounds it.
const VECTOR_RULE: f64 = 0.02;

// Colours

/// How far a channel may be off where the document gives the colour in RGB, grey or HSB.
pub const SAME_COLOR: u8 = 8;
/// The same for a grey in black ink alone. A printer's profile makes full black about #2c2e34.
pub const SAME_GRAY: u8 = 56;
/// How far the channels of such a grey may lie from one another.
pub const NEUTRAL: u8 = 16;
/// How far a channel may be off in any other CMYK or named colour, which a profile changes far more.
pub const SAME_HUE: u8 = 127;
/// A colour whose channels lie this far apart has a hue, and must keep a part of that distance.
pub const CHROMATIC: u8 = 64;
/// That part, as one in this many.
pub const KEPT_CHROMA: u8 = 8;
/// A channel below this is dark in any driver's conversion of the colour.
pub const SURELY_DARK: u8 = 90;
/// A background that comes this near to counting as ink may do so in a driver's picture.
pub const DARK_BACKGROUND: u8 = 30;
/// How far a channel may be off between two pictures, by being rounded twice.
pub const DIFF_CHANNEL: u8 = 1;
/// The difference in darkness that two ways of making the same grey may show.
pub const HALFTONE: f64 = 0.08;

// Figures

/// How far a line or an edge may lie from its place: in inches, and at the least in pixels.
const FIGURE_INCHES: f64 = 0.01;
const FIGURE_PIXELS: f64 = 3.0;
/// How far a pen's width may be off: these pixels, and this share of the width.
pub const PEN_PIXELS: f64 = 2.0;
pub const PEN_SHARE: f64 = 0.1;
/// The share by which a dash or the distance between dots may be off.
pub const PITCH: f64 = 0.25;
/// The longest gap in a broken line, in its dashes or in the distances between its dots.
pub const LONGEST_GAP: f64 = 2.5;
/// A dot may be as long as one part in this many of the distance to the next.
pub const DOT_PARTS: f64 = 3.0;
/// How far from its end the ink of a dashed or dotted curve may stop.
pub const CURVE_END_INCHES: f64 = 0.25;
/// The cosine of the least turn that makes a corner, where a mitre may reach out.
const SHARP: f64 = 0.9;
/// The darkness from which a pixel is ink, and the same where it must stand out from a shade.
pub const INK: f64 = 0.5;
pub const INK_BESIDE_SHADE: f64 = 0.85;
/// Pixels by which another driver's figure may paint over marks beyond the reference's.
pub const OVERPAINT: i64 = 4;
/// A mitre reaches this many widths of its pen beyond the corner, at PostScript's usual limit.
pub const MITRE: i64 = 5;
/// From this share of ink on, a shade shows on any device.
pub const VISIBLE_SHADE: f64 = 0.25;
/// The ems between which a troff line may be thick, where it only has to follow the size.
pub const DEFAULT_PEN_EMS: [f64; 2] = [0.01, 0.1];
/// The share of its size by which one of troff's splines may lie beside ours, since no text fixes its form.
pub const SPLINE_SHARE: f64 = 0.03;
/// The pixels of a solid figure from which a halftone's mean says how dark it is.
pub const HALFTONE_PIXELS: usize = 1024;
/// Pixels by which a format that draws figures in its own way may displace their edges.
pub const FIGURE_EDGE: i64 = 1;

/// The pixels by which the edge of a glyph's outline may be off, in a font whose em has `em` pixels.
pub fn outline_slack(em: f64, dpi: u32) -> f64 {
    (OUTLINE_EMS * em).max(OUTLINE_INCHES * f64::from(dpi))
}

pub fn link_border(dpi: u32) -> i64 {
    (LINK_BORDER * f64::from(dpi)) as i64
}

/// What a link around this text may cover. It may have the height of a whole line, even around a
/// footnote's mark.
pub fn link_room(text: Rect, dpi: u32) -> Rect {
    let (room, border) = (text.grown(link_border(dpi)), link_border(dpi));
    Rect { top: room.top - border, bottom: room.bottom + border, ..room }
}

/// The pixels by which the edge of a mark may be off in a picture, under a transform that stretches
/// it by this much.
pub fn turned_edge(stretch: Point<f64>) -> i64 {
    (TURNED_EDGE * stretch.x.max(stretch.y).clamp(1.0, 20.0)).ceil() as i64
}

/// The pixels by which a graphic with squares of this side may be off. Its box is in whole points of
/// its own, which grow with it.
pub fn graphic_slack(side: i64, dpi: u32) -> i64 {
    i64::from(dpi / 48).clamp(side / 2, side)
}

/// The pixels by which a figure's line or edge may be off.
pub fn line_slack(dpi: u32) -> f64 {
    (FIGURE_INCHES * f64::from(dpi)).max(FIGURE_PIXELS)
}

/// The pixels by which another driver's splines and caps may leave a figure of this size.
pub fn figure_room(area: Rect, dpi: u32) -> i64 {
    3 * line_slack(dpi) as i64 + area.size().longer() / 20
}

/// The pixels by which a pen of this width may be off.
pub fn pen_slack(width: f64) -> f64 {
    PEN_PIXELS + PEN_SHARE * width
}

/// The corners of a path at which a mitre may reach out, each with the cosine of its turn.
pub fn sharp_corners(path: &[Point<f64>]) -> impl Iterator<Item = (Point<f64>, f64)> {
    let heading = |by: Point<f64>| by.y.atan2(by.x);
    let turn = move |p: &[Point<f64>]| (p[1], (heading(p[1] - p[0]) - heading(p[2] - p[1])).cos());
    path.windows(3).map(turn).filter(|&(_, cosine)| cosine < SHARP)
}

/// The whole numbers that a driver may round `x` to.
pub fn nearest(x: f64) -> Span {
    Span { low: (x - TIE).round() as i64, high: (x + TIE).round() as i64 }
}

/// The same where it rounds up.
pub fn ceiling(x: f64) -> Span {
    Span { low: (x - TIE).ceil() as i64, high: (x + TIE).ceil() as i64 }
}
