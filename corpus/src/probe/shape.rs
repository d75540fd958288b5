//! The pictures of probe glyphs.

use dvitrip_driver::Bitmap;

/// `#` is always ink and `.` never. Each `?` is one bit of the code, then of the font, and touches
/// a bar, so that the shape is connected whatever it spells.
const CELLS: [&[u8; 7]; 5] = [b"#?????.", b"#######", b"#??????", b"#?????.", b"######."];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Spells its font and code, at a size that follows the font's.
    Spelled,
    /// The same, stretched to this many pixels.
    Sized(u32, u32),
    /// The same, turned round, so that its first pixel is white.
    Turned,
    Blank,
    Solid(u32, u32),
    /// A triangle whose rows hold a black and a white run of every length below its side.
    Stairs(u32),
    /// A framed patch in which no row is like the next, and runs are short.
    Speckled(u32, u32),
    /// Two bars with this many blank rows between them.
    Parted(u32),
}

fn is_inked(id: u8, code: u8, column: usize, row: usize) -> bool {
    let before = CELLS.iter().flat_map(|cells| cells.iter()).take(row * 7 + column);
    match CELLS[row][column] {
        b'?' => {
            u16::from_le_bytes([code, id]) >> before.filter(|&&cell| cell == b'?').count() & 1 == 1
        }
        cell => cell == b'#',
    }
}

impl Shape {
    /// `cell` is the side of one cell of a spelled shape, in pixels.
    pub fn draw(self, id: u8, code: u8, cell: f64) -> Bitmap {
        let cells: [[bool; 7]; 5] = std::array::from_fn(|row| {
            std::array::from_fn(|column| is_inked(id, code, column, row))
        });
        let spelled = |cell: [f64; 2], turned: bool| {
            let indices = |count: usize, cell: f64| {
                let along = (0..(count as f64 * cell).round() as u32)
                    .map(|at| (((f64::from(at) + 0.5) / cell) as usize).min(count - 1));
                along
                    .map(|index| if turned { count - 1 - index } else { index })
                    .collect::<Vec<_>>()
            };
            let (columns, rows) = (indices(7, cell[0]), indices(5, cell[1]));
            Bitmap::from_fn(columns.len() as u32, rows.len() as u32, |x, y| {
                cells[rows[y as usize]][columns[x as usize]]
            })
        };
        match self {
            Self::Spelled | Self::Turned => spelled([cell.max(1.0); 2], self == Self::Turned),
            Self::Sized(width, height) => {
                spelled([f64::from(width) / 7.0, f64::from(height) / 5.0], false)
            }
            Self::Blank => Bitmap::default(),
            Self::Solid(width, height) => Bitmap::from_fn(width, height, |_, _| true),
            Self::Stairs(side) => Bitmap::from_fn(side, side, |x, y| x <= y),
            Self::Speckled(width, height) => Bitmap::from_fn(width, height, |x, y| {
                let noise = (x * 7919 + y * 104_729 + u32::from(code)).wrapping_mul(2_654_435_761);
                x == 0
                    || y == 0
                    || x == width - 1
                    || y == height - 1
                    || (noise ^ noise >> 15).wrapping_mul(2_246_822_519) >> 31 == 1
            }),
            Self::Parted(gap) => {
                Bitmap::from_fn(20, gap + 8, |x, y| y < 4 || y >= gap + 4 && x < 12)
            }
        }
    }
}
