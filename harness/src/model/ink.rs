//! A one-bit image, made for testing whether one shape lies in another.

use serde::{Deserialize, Serialize};

use super::{Point, Rect, point};

/// Ink, and the place of its top left pixel.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PlacedInk {
    pub corner: Point,
    pub ink: Ink,
}

impl PlacedInk {
    pub fn area(&self) -> Rect {
        Rect::at(self.corner, self.ink.size())
    }
}

impl From<&dvitrip_driver::font::Glyph> for PlacedInk {
    /// Places it from its reference pixel.
    fn from(glyph: &dvitrip_driver::font::Glyph) -> Self {
        let corner = -point(glyph.hoff, glyph.voff).map(i64::from);
        Self { corner, ink: Ink::from_bitmap(&glyph.bitmap) }
    }
}

/// Rows of 64-bit words, with the high bit leftmost. Outside the image there is no ink.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Deserialize, Serialize)]
pub struct Ink {
    width: i64,
    height: i64,
    stride: usize,
    words: Vec<u64>,
}

impl Ink {
    pub fn new(size: impl Into<Point>) -> Self {
        let Point { x: width, y: height } = size.into().map(|side| side.max(0));
        let stride = (width as usize).div_ceil(64);
        Self { width, height, stride, words: vec![0; stride * height as usize] }
    }

    pub fn solid(size: impl Into<Point>) -> Self {
        let mut ink = Self::new(size);
        ink.fill(ink.bounds(), true);
        ink
    }

    /// From rows that are padded to whole bytes. Rows that `bytes` lacks are blank.
    pub fn from_bytes(size: impl Into<Point>, bytes: &[u8], invert: bool) -> Self {
        let mut ink = Self::new(size);
        let (flip, spare) = (if invert { !0 } else { 0 }, (64 - ink.width % 64) % 64);
        let rows = bytes.chunks((ink.width as usize).div_ceil(8).max(1));
        for (words, row) in ink.words.chunks_mut(ink.stride.max(1)).zip(rows) {
            let (whole, rest) = row.as_chunks();
            for (word, &chunk) in words.iter_mut().zip(whole) {
                *word = u64::from_be_bytes(chunk) ^ flip;
            }
            if let Some(word) = words.get_mut(whole.len()) {
                *word = rest.iter().rev().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56)
                    ^ flip;
            }
            words.last_mut().into_iter().for_each(|last| *last &= !0 << spare);
        }
        ink
    }

    pub fn from_bitmap(bitmap: &dvitrip_driver::Bitmap) -> Self {
        Self::from_bytes([bitmap.width().into(), bitmap.height().into()], bitmap.bytes(), false)
    }

    pub fn from_fn(size: impl Into<Point>, mut inked: impl FnMut(i64, i64) -> bool) -> Self {
        let mut ink = Self::new(size);
        for (y, row) in (0..).zip(ink.words.chunks_mut(ink.stride.max(1))) {
            (0..ink.width)
                .for_each(|x| row[x as usize / 64] |= u64::from(inked(x, y)) << (63 - x % 64));
        }
        ink
    }

    /// From a byte for each pixel, which is 0 where there is no ink.
    pub fn from_mask(size: Point, mask: &[u8]) -> Self {
        let mut ink = Self::new(size);
        let stretches = mask.chunks(ink.width.max(1) as usize).flat_map(|row| row.chunks(64));
        for (word, stretch) in ink.words.iter_mut().zip(stretches) {
            // Most of the box around a line is blank, which is quick to see.
            if stretch.iter().fold(0, |all, byte| all | byte) != 0 {
                let bits = stretch.iter().fold(0, |bits, &byte| bits << 1 | u64::from(byte > 0));
                *word = bits << (64 - stretch.len());
            }
        }
        ink
    }

    /// The rows, each padded to whole bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let length = (self.width as usize).div_ceil(8);
        self.words
            .chunks(self.stride.max(1))
            .flat_map(|row| row.iter().flat_map(|word| word.to_be_bytes()).take(length))
            .collect()
    }

    pub fn size(&self) -> Point {
        point(self.width, self.height)
    }

    pub fn bounds(&self) -> Rect {
        Rect::at([0, 0], self.size())
    }

    fn row(&self, y: i64) -> &[u64] {
        if (0..self.height).contains(&y) {
            &self.words[y as usize * self.stride..][..self.stride]
        } else {
            &[]
        }
    }

    /// The 64 pixels from (x, y) rightward.
    #[inline]
    fn word_at(&self, x: i64, y: i64) -> u64 {
        let row = self.row(y);
        let word = |index: i64| u128::from(row.get(index as usize).copied().unwrap_or(0));
        ((word(x >> 6) << 64 | word((x >> 6) + 1)) << (x & 63) >> 64) as u64
    }

    pub fn get(&self, x: i64, y: i64) -> bool {
        self.row(y).get((x >> 6) as usize).is_some_and(|word| word << (x & 63) >> 63 == 1)
    }

    pub fn is_blank(&self) -> bool {
        self.words.chunks(256).all(|words| words.iter().fold(0, |all, word| all | word) == 0)
    }

    pub fn count(&self) -> u64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    /// Each word with its place, when the image's top left pixel lies at `at`.
    #[inline]
    fn placed(&self, at: Point) -> impl Iterator<Item = (i64, i64, u64)> {
        let Point { x, y } = at;
        (0..self.height).flat_map(move |row| {
            self.row(row).iter().zip(0..).map(move |(&word, index)| (x + 64 * index, y + row, word))
        })
    }

    /// Whether all the ink of `shape`, placed at `at`, is ink here too.
    #[inline]
    pub fn has(&self, shape: &Self, at: Point) -> bool {
        shape.placed(at).all(|(x, y, word)| word & !self.word_at(x, y) == 0)
    }

    /// The pixels that are ink both here and in `shape`, placed at `at`.
    pub fn shared(&self, shape: &Self, at: Point) -> u64 {
        let words = shape.placed(at);
        words.map(|(x, y, word)| u64::from((word & self.word_at(x, y)).count_ones())).sum()
    }

    /// Combines the pixels under `shape` with its own.
    #[inline]
    fn combine(&mut self, shape: &Self, at: Point, apply: impl Fn(&mut u64, u64)) {
        if !self.bounds().overlaps(Rect::at(at, shape.size())) {
            return;
        }
        let last = !0 << ((64 - self.width % 64) % 64);
        for y in (-at.y).max(0)..shape.height.min(self.height - at.y) {
            let row = &mut self.words[(at.y + y) as usize * self.stride..][..self.stride];
            for (&word, index) in shape.row(y).iter().zip(at.x >> 6..) {
                let both = u128::from(word) << 64 >> (at.x & 63);
                for (index, bits) in [(index, (both >> 64) as u64), (index + 1, both as u64)] {
                    if let Some(target) = row.get_mut(index as usize) {
                        let is_last = index as usize + 1 == self.stride;
                        apply(target, if is_last { bits & last } else { bits });
                    }
                }
            }
        }
    }

    pub fn add(&mut self, shape: &Self, at: impl Into<Point>) {
        self.combine(shape, at.into(), |word, bits| *word |= bits);
    }

    #[inline]
    pub fn remove(&mut self, shape: &Self, at: impl Into<Point>) {
        self.combine(shape, at.into(), |word, bits| *word &= !bits);
    }

    /// Leaves only the ink that another image of the same size has too.
    pub fn keep(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, its)| *word &= its);
    }

    pub fn toggle(&mut self, shape: &Self, at: Point) {
        self.combine(shape, at, |word, bits| *word ^= bits);
    }

    pub fn fill(&mut self, area: Rect, inked: bool) {
        let area = area.meet(self.bounds());
        if area.is_empty() {
            return;
        }
        for index in area.left >> 6..(area.right + 63) >> 6 {
            let from =
                |x: i64| (!0_u64).checked_shr((x - 64 * index).clamp(0, 64) as u32).unwrap_or(0);
            let bits = from(area.left) & !from(area.right);
            for y in area.top..area.bottom {
                let word = &mut self.words[y as usize * self.stride + index as usize];
                *word = if inked { *word | bits } else { *word & !bits };
            }
        }
    }

    pub fn crop(&self, area: Rect) -> Self {
        let mut part = Self::new(area.size());
        part.add(self, -area.corner());
        part
    }

    /// The least rectangle that holds all its ink.
    pub fn extent(&self) -> Rect {
        let inked = self.placed(Point::default()).filter(|&(.., word)| word != 0);
        let run = |(x, top, word): (i64, i64, u64)| {
            let [before, after] = [word.leading_zeros(), word.trailing_zeros()].map(i64::from);
            Rect { left: x + before, top, right: x + 64 - after, bottom: top + 1 }
        };
        inked.map(run).reduce(Rect::join).unwrap_or_default()
    }

    /// The union of copies that are moved right and down by up to `by` pixels.
    pub fn smeared(&self, by: i64) -> Self {
        let mut wide = Self::new([self.width + by, self.height]);
        (0..=by).for_each(|x| wide.add(self, [x, 0]));
        let mut all = Self::new([wide.width, self.height + by]);
        (0..=by).for_each(|y| all.add(&wide, [0, y]));
        all
    }

    /// The same image, with all pixels inked that lie within `by` of its ink.
    pub fn grown(&self, by: i64) -> Self {
        self.smeared(2 * by).crop(Rect::at([by, by], self.size()))
    }

    /// The pixels whose neighbours to the left and above are ink too.
    pub fn eroded(&self) -> Self {
        let mut gaps = Self::solid([self.width + 1, self.height + 1]);
        gaps.remove(self, [1, 1]);
        let mut core = self.clone();
        core.remove(&gaps.smeared(1), [-1, -1]);
        core
    }

    /// Each pixel of ink, by rows from `first_row`.
    pub fn pixels(&self, first_row: i64) -> impl Iterator<Item = Point> + '_ {
        let skipped = (first_row.max(0) as usize * self.stride).min(self.words.len());
        self.words.iter().enumerate().skip(skipped).filter(|(_, word)| **word != 0).flat_map(
            |(index, &word)| {
                let (x, y) = ((index % self.stride * 64) as i64, (index / self.stride) as i64);
                (0..64).filter(move |bit| word << bit >> 63 == 1).map(move |bit| point(x + bit, y))
            },
        )
    }

    /// Removes the connected shape that holds the pixel `seed`, and returns it.
    pub fn take_shape(&mut self, seed: Point) -> PlacedInk {
        let (mut runs, mut waiting) = (Vec::new(), vec![seed]);
        while let Some(Point { x, y }) = waiting.pop() {
            if self.get(x, y) {
                let end =
                    |step: i64| (1..).map(|n| x + n * step).find(|&x| !self.get(x, y)).unwrap_or(x);
                let run = Rect { left: end(-1) + 1, top: y, right: end(1), bottom: y + 1 };
                self.fill(run, false);
                for y in [y - 1, y + 1] {
                    let starts = (run.left - 1..=run.right)
                        .filter(|&x| self.get(x, y) && (x < run.left || !self.get(x - 1, y)));
                    waiting.extend(starts.map(|x| point(x, y)));
                }
                runs.push(run);
            }
        }
        let area = runs.iter().copied().reduce(Rect::join).unwrap_or_default();
        let (corner, mut ink) = (area.corner(), Self::new(area.size()));
        runs.iter().for_each(|run| ink.fill(run.moved(-corner), true));
        PlacedInk { corner, ink }
    }

    /// Takes the connected shapes of `whole` that hold this ink, from the top down, and removes them here.
    pub fn take_shapes(&mut self, mut whole: Self) -> impl Iterator<Item = PlacedInk> {
        let mut row = 0;
        std::iter::from_fn(move || {
            let seed = self.pixels(row).next()?;
            let shape = whole.take_shape(seed);
            self.remove(&shape.ink, shape.corner);
            row = seed.y;
            Some(shape)
        })
    }

    /// The image at `to` dots for each `from`.
    pub fn resampled(self, from: i64, to: i64) -> Self {
        if from == to {
            return self;
        }
        Self::from_fn(self.size().map(|side| (side * to + from - 1) / from), |x, y| {
            self.get(x * from / to, y * from / to)
        })
    }
}
