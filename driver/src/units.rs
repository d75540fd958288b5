//! Lengths, and the exact conversions between them.

use std::fmt;

/// A length in the DVI units of one document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Units(pub i32);

/// A length in device pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pixels(pub i64);

/// A multiple of a font's size, with 20 bits after the binary point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FixWord(pub i32);

impl fmt::Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Pixels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FixWord {
    /// The nearest fix_word to `value`.
    pub fn from_f64(value: f64) -> Self {
        Self((value * 1_048_576.0).round() as i32)
    }

    /// The number that this word stands for.
    pub fn to_f64(self) -> f64 {
        f64::from(self.0) / 1_048_576.0
    }

    /// Whether the word may be a font dimension: -16 up to, but not including, 16.
    pub fn is_dimension(self) -> bool {
        matches!(self.0 >> 24, 0 | -1)
    }

    /// This dimension in a font of the given size, to the bit as TeX computes it (`tfm.scaling`).
    pub fn at(self, size: Units) -> Units {
        // TeX halves the size until it is below 2^23, which discards its low bits.
        let dropped = (32 - size.0.leading_zeros()).saturating_sub(23);
        let size = i64::from(size.0) >> dropped << dropped;
        let product = (i64::from(self.0) * size) >> 20;
        Units(product.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
    }
}

/// The factor K from DVI units to pixels, as an exact fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    numerator: u128,
    denominator: u128,
    /// K rounded up to 64 binary places; zero where K is about 1 or more.
    fraction: u64,
}

/// Results stop here, so that sums of a few of them cannot overflow.
const FARTHEST: u128 = 1 << 59;

impl Scale {
    /// The scale of a document with this `num`, `den` and `mag` at `dpi`; `None` unless all are
    /// positive.
    pub fn new(num: i32, den: i32, mag: i32, dpi: u32) -> Option<Self> {
        let positive = |n: i32| u128::try_from(n).ok().filter(|&n| n > 0);
        let numerator = positive(num)? * positive(mag)? * positive(dpi.try_into().ok()?)?;
        let denominator = positive(den)? * 254_000 * 1000;
        let fraction = if numerator < denominator {
            u64::try_from((numerator << 64).div_ceil(denominator)).unwrap_or(0)
        } else {
            0
        };
        Some(Self { numerator, denominator, fraction })
    }

    /// K as a numerator below 2^93 and a denominator below 2^59.
    pub fn ratio(&self) -> (u128, u128) {
        (self.numerator, self.denominator)
    }

    /// K, to the precision of a float.
    pub fn to_f64(&self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// The nearest pixel; halves round away from zero (`level0.2.6.2`).
    #[inline]
    pub fn round(&self, length: Units) -> Pixels {
        let n = length.0.unsigned_abs();
        let product = u128::from(n) * u128::from(self.fraction) + (1 << 63);
        // The product is too large by less than n, which matters only just past a whole number.
        let magnitude = if product as u64 >= u64::from(n) && self.fraction != 0 {
            (product >> 64) as i64
        } else {
            self.round_by_division(n)
        };
        Pixels(if length.0 < 0 { -magnitude } else { magnitude })
    }

    #[cold]
    fn round_by_division(&self, n: u32) -> i64 {
        let twice = 2 * u128::from(n) * self.numerator;
        ((twice + self.denominator) / (2 * self.denominator)).min(FARTHEST) as i64
    }

    /// The side of a rule: the least whole number of pixels not below K n (`level0.2.3.2`).
    pub fn ceil(&self, length: Units) -> Pixels {
        let product = u128::from(length.0.unsigned_abs()) * self.numerator;
        Pixels(if length.0 < 0 {
            -((product / self.denominator).min(FARTHEST) as i64)
        } else {
            product.div_ceil(self.denominator).min(FARTHEST) as i64
        })
    }
}
