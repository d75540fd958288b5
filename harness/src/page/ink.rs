//! A one-bit image, made for testing whether one shape lies in another.

use std::ops::Range;

/// Columns `left..right` of rows `top..bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i64,
    pub top: i64,
    pub right: i64,
    pub bottom: i64,
}

impl Rect {
    pub fn at([left, top]: [i64; 2], [width, height]: [i64; 2]) -> Self {
        Self { left, top, right: left.saturating_add(width), bottom: top.saturating_add(height) }
    }

    pub fn corner(self) -> [i64; 2] {
        [self.left, self.top]
    }

    pub fn size(self) -> [i64; 2] {
        [self.right.saturating_sub(self.left), self.bottom.saturating_sub(self.top)]
    }

    pub fn is_empty(self) -> bool {
        self.left >= self.right || self.top >= self.bottom
    }

    pub fn grown(self, by: i64) -> Self {
        Self {
            left: self.left - by,
            top: self.top - by,
            right: self.right + by,
            bottom: self.bottom + by,
        }
    }

    pub fn moved(self, [x, y]: [i64; 2]) -> Self {
        Self {
            left: self.left + x,
            top: self.top + y,
            right: self.right + x,
            bottom: self.bottom + y,
        }
    }

    pub fn meet(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        !self.meet(other).is_empty()
    }

    pub fn holds(self, other: Self) -> bool {
        self.meet(other) == other
    }
}

/// Rows of 64-bit words, with the high bit leftmost. Outside the image there is no ink.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Ink {
    width: i64,
    height: i64,
    stride: usize,
    words: Vec<u64>,
}

impl Ink {
    pub fn new([width, height]: [i64; 2]) -> Self {
        let (width, height) = (width.max(0), height.max(0));
        let stride = (width as usize).div_ceil(64);
        Self { width, height, stride, words: vec![0; stride * height as usize] }
    }

    pub fn solid(size: [i64; 2]) -> Self {
        let mut ink = Self::new(size);
        ink.fill(ink.bounds(), true);
        ink
    }

    /// From rows that are padded to whole bytes. Rows that `bytes` lacks are blank.
    pub fn from_bytes(size: [i64; 2], bytes: &[u8], invert: bool) -> Self {
        let mut ink = Self::new(size);
        let (flip, spare) = (if invert { !0 } else { 0 }, (64 - ink.width % 64) % 64);
        for (words, row) in ink
            .words
            .chunks_mut(ink.stride.max(1))
            .zip(bytes.chunks((ink.width as usize).div_ceil(8).max(1)))
        {
            let (whole, rest) = row.as_chunks();
            words
                .iter_mut()
                .zip(whole)
                .for_each(|(word, &chunk)| *word = u64::from_be_bytes(chunk) ^ flip);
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

    pub fn from_fn(size: [i64; 2], mut inked: impl FnMut(i64, i64) -> bool) -> Self {
        let mut ink = Self::new(size);
        for (y, row) in (0..).zip(ink.words.chunks_mut(ink.stride.max(1))) {
            (0..size[0])
                .for_each(|x| row[x as usize / 64] |= u64::from(inked(x, y)) << (63 - x % 64));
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

    pub fn size(&self) -> [i64; 2] {
        [self.width, self.height]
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
    fn placed(
        &self,
        [x, y]: [i64; 2],
        rows: Range<i64>,
    ) -> impl Iterator<Item = (i64, i64, u64)> + '_ {
        rows.flat_map(move |row| {
            self.row(row).iter().zip(0..).map(move |(&word, index)| (x + 64 * index, y + row, word))
        })
    }

    /// Whether all the ink of `shape`, placed at `at`, is ink here too.
    #[inline]
    pub fn has(&self, shape: &Self, at: [i64; 2]) -> bool {
        shape.placed(at, 0..shape.height).all(|(x, y, word)| word & !self.word_at(x, y) == 0)
    }

    /// The pixels that are ink both here and in `shape`, placed at `at`.
    pub fn shared(&self, shape: &Self, at: [i64; 2]) -> u64 {
        shape
            .placed(at, 0..shape.height)
            .map(|(x, y, word)| u64::from((word & self.word_at(x, y)).count_ones()))
            .sum()
    }

    /// Combines the pixels under `shape` with its own.
    #[inline]
    fn combine(&mut self, shape: &Self, at: [i64; 2], apply: impl Fn(&mut u64, u64)) {
        if !self.bounds().overlaps(Rect::at(at, shape.size())) {
            return;
        }
        let last = !0 << ((64 - self.width % 64) % 64);
        for (x, y, word) in shape.placed(at, (-at[1]).max(0)..shape.height.min(self.height - at[1]))
        {
            let both = u128::from(word) << 64 >> (x & 63);
            let row = &mut self.words[y as usize * self.stride..][..self.stride];
            for (index, bits) in [(x >> 6, (both >> 64) as u64), ((x >> 6) + 1, both as u64)] {
                if let Some(target) = row.get_mut(index as usize) {
                    apply(
                        target,
                        if index as usize + 1 == self.stride { bits & last } else { bits },
                    );
                }
            }
        }
    }

    pub fn add(&mut self, shape: &Self, at: [i64; 2]) {
        self.combine(shape, at, |word, bits| *word |= bits);
    }

    #[inline]
    pub fn remove(&mut self, shape: &Self, at: [i64; 2]) {
        self.combine(shape, at, |word, bits| *word &= !bits);
    }

    pub fn toggle(&mut self, shape: &Self, at: [i64; 2]) {
        self.combine(shape, at, |word, bits| *word ^= bits);
    }

    pub fn fill(&mut self, area: Rect, inked: bool) {
        let area = area.meet(self.bounds());
        for index in (area.left >> 6..(area.right + 63) >> 6).filter(|_| !area.is_empty()) {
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
        part.add(self, [-area.left, -area.top]);
        part
    }

    /// The union of copies that are moved right and down by up to `by` pixels.
    pub fn smeared(&self, by: i64) -> Self {
        let mut wide = Self::new([self.width + by, self.height]);
        (0..=by).for_each(|x| wide.add(self, [x, 0]));
        let mut all = Self::new([wide.width, self.height + by]);
        (0..=by).for_each(|y| all.add(&wide, [0, y]));
        all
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
    pub fn pixels(&self, first_row: i64) -> impl Iterator<Item = [i64; 2]> + '_ {
        let skipped = (first_row.max(0) as usize * self.stride).min(self.words.len());
        self.words.iter().enumerate().skip(skipped).filter(|(_, word)| **word != 0).flat_map(
            |(index, &word)| {
                let (x, y) = ((index % self.stride * 64) as i64, (index / self.stride) as i64);
                (0..64).filter(move |bit| word << bit >> 63 == 1).map(move |bit| [x + bit, y])
            },
        )
    }

    /// Removes the connected shape that holds the pixel `seed`, and returns it with its place.
    pub fn take_shape(&mut self, seed: [i64; 2]) -> (Rect, Self) {
        let (mut runs, mut waiting) = (Vec::new(), vec![seed]);
        while let Some([x, y]) = waiting.pop() {
            if self.get(x, y) {
                let end =
                    |step: i64| (1..).map(|n| x + n * step).find(|&x| !self.get(x, y)).unwrap_or(x);
                let run = Rect { left: end(-1) + 1, top: y, right: end(1), bottom: y + 1 };
                self.fill(run, false);
                for y in [y - 1, y + 1] {
                    let starts = (run.left - 1..=run.right)
                        .filter(|&x| self.get(x, y) && (x < run.left || !self.get(x - 1, y)));
                    waiting.extend(starts.map(|x| [x, y]));
                }
                runs.push(run);
            }
        }
        let area = runs.iter().copied().reduce(Rect::join).unwrap_or_default();
        let mut shape = Self::new(area.size());
        runs.iter().for_each(|run| {
            shape.fill(Rect::at([run.left - area.left, run.top - area.top], run.size()), true)
        });
        (area, shape)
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
