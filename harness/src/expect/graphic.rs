//! Included graphics that no case describes. The reference's painting says roughly how each looks.
//!
//! Two programs paint no figure alike, so each is seen as squares with a mean colour, that may
//! be blank or inked.

use dvitrip_driver::Pixmap;
use dvitrip_driver::device::Graphic;

use crate::model::{Point, Rect, Rgb, point};
use crate::tolerance::{
    GRAPHIC_INK, GRAPHIC_PAPER, GRAPHIC_SQUARE_PIXELS, GRAPHIC_SQUARES, graphic_slack,
};

/// What one square of a picture has.
#[derive(Clone, Copy, Debug)]
pub struct Square {
    /// The most by which a channel of any pixel differs from the page's background.
    pub contrast: u8,
    pub mean: Rgb,
}

impl Square {
    pub fn of(area: Rect, ground: Rgb, color_at: impl Fn(Point) -> Rgb) -> Self {
        let (mut contrast, mut sums) = (0, [0_i64; 3]);
        for color in area.pixels().map(color_at) {
            for i in 0..3 {
                contrast = contrast.max(color[i].abs_diff(ground[i]));
                sums[i] += i64::from(color[i]);
            }
        }
        Self { contrast, mean: sums.map(|sum| (sum / area.size().area().max(1)) as u8) }
    }
}

/// What a driver must show in one square.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    /// True if something is surely in it, and false if nothing is in it or near it.
    pub is_inked: Option<bool>,
    /// The least and the greatest mean of each channel, as the square moves by the graphic's slack.
    pub means: [Rgb; 2],
}

/// Areas are in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct ExpectedGraphic {
    pub file: String,
    /// Its frame, and any ink beyond that.
    pub area: Rect,
    /// The pixels by which a driver may have it off.
    pub slack: i64,
    /// Whether every renderer gives it the same colours.
    pub is_exact: bool,
    /// Those inside its frame; none if it could not be painted.
    pub squares: Vec<(Rect, Tone)>,
}

fn over([red, green, blue, opacity]: [u8; 4], ground: Rgb) -> Rgb {
    let (own, opacity) = ([red, green, blue], u32::from(opacity));
    let mixed = |i: usize| u32::from(own[i]) * opacity + u32::from(ground[i]) * (255 - opacity);
    [0, 1, 2].map(|i| (mixed(i) / 255) as u8)
}

/// `square` tells what any area of the painting has.
fn tone(area: Rect, slack: i64, square: impl Fn(Rect) -> Square) -> Tone {
    let own = square(area);
    let (mut means, mut contrast) = ([own.mean; 2], own.contrast);
    for step in Rect::at([-1, -1], [3, 3]).pixels().filter(|&step| step != point(0, 0)) {
        let other = square(area.moved(step * slack));
        contrast = contrast.max(other.contrast);
        for (i, channel) in other.mean.into_iter().enumerate() {
            (means[0][i], means[1][i]) = (means[0][i].min(channel), means[1][i].max(channel));
        }
    }
    let is_blank = contrast <= GRAPHIC_PAPER;
    Tone { is_inked: (is_blank || own.contrast > GRAPHIC_INK).then_some(!is_blank), means }
}

impl ExpectedGraphic {
    /// It is painted in the window at `corner` of this `size`, on a page of the colour `ground`.
    pub fn new(
        graphic: &Graphic,
        (corner, size): ([i64; 2], [u32; 2]),
        ground: Rgb,
        dpi: u32,
    ) -> Self {
        let frame = Rect::around(graphic.corners().map(|at| Point::from(at).bounded()));
        let mut own = Self {
            file: graphic.file.clone(),
            area: frame,
            slack: 0,
            is_exact: graphic.is_exact,
            squares: Vec::new(),
        };
        let painted = graphic.is_painted().then(|| graphic.pixels(corner, size)).flatten();
        let Some((corner, Pixmap { width, height, pixels })) = painted else { return own };
        let painted = Rect::at(corner, [width, height].map(i64::from));
        let index =
            |at: Point| ((at.y - painted.top) * i64::from(width) + at.x - painted.left) as usize;
        let color_at = |at| match painted.holds(Rect::pixel(at)) {
            true => over(pixels[index(at)], ground),
            false => ground,
        };
        let inked = painted.pixels().filter(|&at| pixels[index(at)][3] > 0);
        own.area = inked.map(Rect::pixel).fold(frame, Rect::join);

        let shown = frame.meet(painted);
        let side = (shown.size().longer() / GRAPHIC_SQUARES).max(GRAPHIC_SQUARE_PIXELS);
        own.slack = graphic_slack(side, dpi);
        let back = graphic.frame.inverse();
        for cell in Rect::at([0, 0], shown.size().map(|length| length.max(0) / side)).pixels() {
            let area = Rect::at(shown.corner() + cell * side, [side; 2]);
            if Point::from(back * area.to_f64().center()).all(|n| (0.0..1.0).contains(&n)) {
                let tone = tone(area, own.slack, |area| Square::of(area, ground, color_at));
                own.squares.push((area, tone));
            }
        }
        own
    }
}
