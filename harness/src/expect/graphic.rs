//! Included graphics that no case describes. The reference's painting says roughly how each looks.
//!
//! Two programs paint no figure alike, so each is seen as squares that are blank, inked or toned.

use dvitrip_driver::Pixmap;
use dvitrip_driver::device::Graphic;

use crate::model::{Point, Rect, Rgb, WHITE, point};
use crate::tolerance::{GRAPHIC_INK, GRAPHIC_PAPER, GRAPHIC_SQUARE_PIXELS, GRAPHIC_SQUARES};

/// What one square of a picture has.
#[derive(Clone, Copy, Debug)]
pub struct Square {
    /// The lowest channel of its darkest pixel, and of its lightest.
    pub darkest: u8,
    lightest: u8,
    pub mean: Rgb,
}

impl Square {
    pub fn of(area: Rect, color_at: impl Fn(Point) -> Rgb) -> Self {
        let (mut darkest, mut lightest, mut sums) = (u8::MAX, 0, [0_i64; 3]);
        for color in area.pixels().map(color_at) {
            let lowest = color[0].min(color[1]).min(color[2]);
            (darkest, lightest) = (darkest.min(lowest), lightest.max(lowest));
            (0..3).for_each(|i| sums[i] += i64::from(color[i]));
        }
        Self { darkest, lightest, mean: sums.map(|sum| (sum / area.size().area().max(1)) as u8) }
    }
}

/// What a driver must show in one square.
#[derive(Clone, Copy, Debug)]
pub enum Tone {
    /// Nothing, in it or near it.
    Blank,
    /// Something, in it or near it.
    Inked,
    /// About this mean colour. With how much that varies nearby.
    Toned(Rgb, u8),
}

/// Areas are in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct ExpectedGraphic {
    pub file: String,
    /// Its frame, and any ink beyond that.
    pub area: Rect,
    /// Those inside its frame of which something is sure; none if it could not be painted.
    pub squares: Vec<(Rect, Tone)>,
}

fn on_white([red, green, blue, opacity]: [u8; 4]) -> Rgb {
    [red, green, blue]
        .map(|channel| 255 - ((255 - u32::from(channel)) * u32::from(opacity) / 255) as u8)
}

fn tone(own: Square, near: &[Square]) -> Option<Tone> {
    if near.iter().all(|square| square.lightest < GRAPHIC_PAPER) {
        let differences =
            near.iter().flat_map(|other| (0..3).map(|i| other.mean[i].abs_diff(own.mean[i])));
        Some(Tone::Toned(own.mean, differences.max().unwrap_or(0)))
    } else if near.iter().all(|square| square.darkest >= GRAPHIC_PAPER) {
        Some(Tone::Blank)
    } else {
        (own.darkest < GRAPHIC_INK).then_some(Tone::Inked)
    }
}

impl ExpectedGraphic {
    /// It is painted in the window at `corner` of this `size`.
    pub fn new(graphic: &Graphic, (corner, size): ([i64; 2], [u32; 2])) -> Self {
        let frame = Rect::around(graphic.corners().map(|at| Point::from(at).bounded()));
        let mut own = Self { file: graphic.file.clone(), area: frame, squares: Vec::new() };
        let painted = graphic.is_painted().then(|| graphic.pixels(corner, size)).flatten();
        let Some((corner, Pixmap { width, height, pixels })) = painted else { return own };
        let painted = Rect::at(corner, [width, height].map(i64::from));
        let index =
            |at: Point| ((at.y - painted.top) * i64::from(width) + at.x - painted.left) as usize;
        let color_at =
            |at| if painted.holds(Rect::pixel(at)) { on_white(pixels[index(at)]) } else { WHITE };
        let inked = painted.pixels().filter(|&at| pixels[index(at)][3] > 0);
        own.area = inked.map(Rect::pixel).fold(frame, Rect::join);

        let shown = frame.meet(painted);
        let side = (shown.size().longer() / GRAPHIC_SQUARES).max(GRAPHIC_SQUARE_PIXELS);
        let area = |cell: Point| Rect::at(shown.corner() + cell * side, [side; 2]);
        let cells = Rect::at([0, 0], shown.size().map(|length| length.max(0) / side));
        let grid: Vec<_> =
            cells.grown(1).pixels().map(|cell| Square::of(area(cell), color_at)).collect();
        let square = |cell: Point| grid[((cell.y + 1) * (cells.right + 2) + cell.x + 1) as usize];
        let back = graphic.frame.inverse();
        for cell in cells.pixels() {
            let centre = Point::from(back * area(cell).to_f64().center());
            let near: Vec<_> = Rect::at(cell - point(1, 1), [3, 3]).pixels().map(square).collect();
            let tone =
                tone(square(cell), &near).filter(|_| centre.all(|n| (0.0..1.0).contains(&n)));
            own.squares.extend(tone.map(|tone| (area(cell), tone)));
        }
        own
    }
}
