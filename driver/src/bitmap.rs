//! A one-bit image, for glyphs and pages alike.

use std::ops::Range;

/// Rows from the top, each padded with zeros to whole bytes. The high bit is leftmost; 1 is ink.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bitmap {
    width: u32,
    height: u32,
    bits: Vec<u8>,
}

impl Bitmap {
    /// A blank image.
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, bits: vec![0; width.div_ceil(8) as usize * height as usize] }
    }

    /// An image with ink wherever `ink(x, y)` holds.
    pub fn from_fn(width: u32, height: u32, mut ink: impl FnMut(u32, u32) -> bool) -> Self {
        let mut bitmap = Self::new(width, height);
        let stride = bitmap.stride();
        for y in 0..height {
            for x in 0..width {
                bitmap.bits[y as usize * stride + x as usize / 8] |=
                    u8::from(ink(x, y)) << (7 - x % 8);
            }
        }
        bitmap
    }

    /// Pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Whether the image has no pixels at all.
    pub fn is_empty(&self) -> bool {
        self.bits.is_empty()
    }

    /// Whether the pixel has ink. Outside the image there is none.
    pub fn get(&self, x: u32, y: u32) -> bool {
        x < self.width && y < self.height && self.row(y)[x as usize / 8] & (0x80 >> (x % 8)) != 0
    }

    /// All rows, one after another.
    pub fn bytes(&self) -> &[u8] {
        &self.bits
    }

    pub(crate) fn stride(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    pub(crate) fn row(&self, y: u32) -> &[u8] {
        &self.bits[y as usize * self.stride()..][..self.stride()]
    }

    fn row_mut(&mut self, y: u32) -> &mut [u8] {
        let stride = self.stride();
        &mut self.bits[y as usize * stride..][..stride]
    }

    /// Replaces the rows with those in `bytes`, which start `stride` bytes apart.
    pub(crate) fn set_rows(&mut self, bytes: &[u8], stride: usize) {
        let (length, spare) = (self.stride().max(1), (8 - self.width % 8) % 8);
        for (row, source) in self.bits.chunks_exact_mut(length).zip(bytes.chunks_exact(stride)) {
            row.copy_from_slice(&source[..length]);
            row[length - 1] &= 0xff << spare;
        }
    }

    pub(crate) fn copy_row(&mut self, from: u32, to: u32) {
        let stride = self.stride();
        let from = from as usize * stride;
        self.bits.copy_within(from..from + stride, to as usize * stride);
    }

    /// Inks or clears a run of pixels, which must lie inside the image.
    pub(crate) fn paint_run(&mut self, y: u32, run: Range<u32>, ink: bool) {
        if run.is_empty() {
            return;
        }
        let (first, last) = (run.start as usize / 8, (run.end as usize - 1) / 8);
        let (head, tail) = (0xff >> (run.start % 8), 0xff << (7 - (run.end - 1) % 8));
        let row = self.row_mut(y);
        let apply =
            |byte: &mut u8, mask: u8| *byte = if ink { *byte | mask } else { *byte & !mask };
        if first == last {
            apply(&mut row[first], head & tail);
        } else {
            apply(&mut row[first], head);
            row[first + 1..last].fill(if ink { 0xff } else { 0 });
            apply(&mut row[last], tail);
        }
    }

    /// Keeps only the ink that a repeating pattern of 8 by 8 pixels has too.
    pub(crate) fn screen(&mut self, pattern: [u8; 8]) {
        for y in 0..self.height {
            self.row_mut(y).iter_mut().for_each(|byte| *byte &= pattern[y as usize % 8]);
        }
    }

    /// The runs of ink in a row, from the left.
    pub(crate) fn runs(&self, y: u32) -> impl Iterator<Item = Range<u32>> + '_ {
        let row = self.row(y);
        let next = move |from: u32, flip: u8| {
            let mut index = from as usize / 8;
            let mut byte = (row.get(index)? ^ flip) & (0xff >> (from % 8));
            while byte == 0 {
                index += 1;
                byte = row.get(index)? ^ flip;
            }
            Some(index as u32 * 8 + byte.leading_zeros())
        };
        let mut x = 0;
        std::iter::from_fn(move || {
            let start = next(x, 0)?;
            x = next(start, 0xff).unwrap_or(self.width);
            Some(start..x)
        })
    }

    /// The columns and rows of the smallest box that holds all its ink, if it has any.
    pub(crate) fn ink_bounds(&self) -> Option<(Range<u32>, Range<u32>)> {
        let runs = (0..self.height).flat_map(|y| self.runs(y).map(move |run| (run, y..y + 1)));
        runs.reduce(|(columns, rows), (run, row)| {
            (columns.start.min(run.start)..columns.end.max(run.end), rows.start..row.end)
        })
    }

    /// The part of the image in these columns and rows, which must lie inside it.
    pub(crate) fn crop(&self, columns: Range<u32>, rows: Range<u32>) -> Self {
        let mut part = Self::new(columns.len() as u32, rows.len() as u32);
        part.stamp(self, -i64::from(columns.start), -i64::from(rows.start));
        part
    }

    /// Adds the ink of `source`, whose top left pixel lands on (x, y). What falls outside is lost.
    pub(crate) fn stamp(&mut self, source: &Self, x: i64, y: i64) {
        let rows = clip(y, source.height.into(), self.height);
        let columns = clip(x, source.width.into(), self.width);
        if rows.is_empty() || columns.is_empty() {
            return;
        }
        let whole = columns.len() == source.width as usize;
        if whole && x as usize / 8 + 8 <= self.stride() {
            let shown = &source.bits[(i64::from(rows.start) - y) as usize * source.stride()..];
            match source.stride() {
                1 => return self.stamp_narrow::<1>(shown, columns.start, rows.start),
                2 => return self.stamp_narrow::<2>(shown, columns.start, rows.start),
                3 => return self.stamp_narrow::<3>(shown, columns.start, rows.start),
                4 => return self.stamp_narrow::<4>(shown, columns.start, rows.start),
                5 => return self.stamp_narrow::<5>(shown, columns.start, rows.start),
                6 => return self.stamp_narrow::<6>(shown, columns.start, rows.start),
                7 => return self.stamp_narrow::<7>(shown, columns.start, rows.start),
                _ => {}
            }
        }
        for row in rows {
            for run in source.runs((i64::from(row) - y) as u32) {
                let run = clip(x + i64::from(run.start), run.len() as i64, self.width);
                self.paint_run(row, run, true);
            }
        }
    }

    /// Stamps a text glyph down to the last row. Each of its rows of `N` bytes is one shifted word,
    /// for which there must be room.
    fn stamp_narrow<const N: usize>(&mut self, source: &[u8], x: u32, y: u32) {
        let stride = self.stride();
        let mut start = y as usize * stride + x as usize / 8;
        for row in source.as_chunks::<N>().0 {
            let Some(target) = self.bits.get_mut(start..).and_then(<[u8]>::first_chunk_mut) else {
                return;
            };
            let mut word = [0; 8];
            word[..N].copy_from_slice(row);
            let ink = u64::from_be_bytes(word) >> (x % 8);
            *target = (u64::from_be_bytes(*target) | ink).to_be_bytes();
            start += stride;
        }
    }
}

/// The part of `start..start + length` that lies in `0..limit`.
pub(crate) fn clip(start: i64, length: i64, limit: u32) -> Range<u32> {
    let inside = |n: i64| n.clamp(0, limit.into()) as u32;
    inside(start)..inside(start.saturating_add(length.max(0)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Bitmap;

    fn bitmap(most_width: u32) -> impl Strategy<Value = Bitmap> {
        (1..most_width, 1..12u32, any::<[u128; 12]>()).prop_map(|(width, height, rows)| {
            Bitmap::from_fn(width, height, |x, y| rows[y as usize] >> (x % 128) & 1 == 1)
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(2000))]

        #[test]
        fn a_stamp_adds_each_pixel_that_lands_on_the_page(
            mut page in bitmap(200),
            glyph in bitmap(70),
            x in -10..140i64,
            y in -6..12i64,
        ) {
            let expected = Bitmap::from_fn(page.width, page.height, |column, row| {
                let (across, down) = (i64::from(column) - x, i64::from(row) - y);
                page.get(column, row)
                    || across >= 0 && down >= 0 && glyph.get(across as u32, down as u32)
            });
            page.stamp(&glyph, x, y);
            prop_assert_eq!(page, expected);
        }
    }
}
