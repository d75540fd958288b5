//! Bitmap soft fonts.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::{Ink, PlacedInk, Point, Rect, point};

pub struct Character {
    /// Its bitmap, placed from the cursor.
    pub bitmap: Arc<PlacedInk>,
    /// In quarter dots.
    pub advance: i64,
}

pub struct SoftFont {
    /// Whether it is scalable, or its characters lie on their side. Such text is passed over.
    pub is_uninterpreted: bool,
    /// 0 and 1 print no codes below 32, nor from 128 to 159.
    pub kind: u8,
    pub proportional: bool,
    /// In quarter dots.
    pub pitch: i64,
    pub resolution: i64,
    pub permanent: bool,
    pub characters: HashMap<i64, Character>,
}

fn half(bytes: &[u8], at: usize) -> i64 {
    bytes.get(at..at + 2).map_or(0, |pair| i16::from_be_bytes([pair[0], pair[1]]).into())
}

impl SoftFont {
    pub fn new(header: &[u8]) -> Result<Self, String> {
        let resolution = match header {
            [_, _, 0, ..] if header.len() >= 26 => 300,
            [_, _, 20, ..] if header.len() >= 68 && matches!(half(header, 64), 75..=1200) => {
                half(header, 64)
            }
            [_, _, 10..=16, ..] if header.len() >= 64 => 300,
            _ => {
                return Err(format!(
                    "a font header of {} bytes is too short, or of no known format",
                    header.len()
                ));
            }
        };
        Ok(Self {
            is_uninterpreted: matches!(header[2], 10..=16) || header[12] != 0,
            kind: header[3],
            proportional: header[13] == 1,
            pitch: half(header, 16),
            resolution,
            permanent: false,
            characters: HashMap::new(),
        })
    }

    pub fn prints(&self, byte: u8) -> bool {
        if self.kind >= 2 { !matches!(byte, 0 | 7..=15 | 27) } else { byte & 127 >= 32 }
    }
}

/// The bytes that the character of this descriptor takes once its sides are multiplied by `factor`.
pub fn unpacked_bytes(block: &[u8], factor: i64) -> i64 {
    let [width, height] = [10, 12].map(|at| half(block, at).clamp(0, 16_384) * factor);
    (width / 64 + 1) * 8 * height
}

/// Decodes a descriptor and its data, after any continuation blocks have been joined to it.
/// It gets `to` pixels for each `from` dots.
pub fn character(block: &[u8], from: i64, to: i64) -> Result<Character, String> {
    let &[4, 0, length @ 14..=255, class, 0, ..] = block else {
        return Err("a character is not a portrait bitmap with a descriptor of 14 bytes".to_owned());
    };
    let data =
        block.get(2 + usize::from(length)..).ok_or("a character ends inside its descriptor")?;
    let size = point(half(block, 10), half(block, 12));
    if !size.all(|side| (0..=16_384).contains(&side)) {
        return Err(format!(
            "a character is {} by {} dots; a side may be up to 16384",
            size.x, size.y
        ));
    }
    let short = || format!("a character of {} by {} dots has too little data", size.x, size.y);
    let ink = match class {
        1 if (data.len() as i64) < (size.x + 7) / 8 * size.y => return Err(short()),
        1 => Ink::from_bytes(size, data, false),
        2 => runs(size, data).ok_or_else(short)?,
        _ => return Err(format!("a character has the unknown class {class}")),
    };
    let corner = point(half(block, 6), -half(block, 8)).map(|dots| dots * to / from);
    let bitmap = Arc::new(PlacedInk { corner, ink: ink.resampled(from, to) });
    Ok(Character { bitmap, advance: half(block, 14) })
}

/// Class 2: each row is a count of repeats, then runs that start with white.
fn runs(size: Point, data: &[u8]) -> Option<Ink> {
    let (mut data, mut black_runs, mut y) =
        (data.iter().map(|&byte| i64::from(byte)), Vec::new(), 0);
    while y < size.y {
        let (rows, mut x, mut black) = (data.next()? + 1, 0, false);
        while x < size.x {
            let length = data.next()?;
            black_runs.extend(black.then(|| Rect::at([x, y], [length, rows])));
            (x, black) = (x + length, !black);
        }
        y += rows;
    }
    let mut ink = Ink::new(size);
    black_runs.into_iter().for_each(|run| ink.fill(run, true));
    Some(ink)
}
