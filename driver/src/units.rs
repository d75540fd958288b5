//! Lengths, and the exact conversions between them.

use std::fmt;

/// A length in the DVI units of one document.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Units(pub i32);

/// A length in device pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pixels(pub i64);

/// A point on a device's grid, of pixels or of troff's units, with y downward.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct GridPoint {
    pub x: i64,
    pub y: i64,
}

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
///
/// ```
/// use dvitrip_driver::{Pixels, Scale, Units};
///
/// // TeX's scaled points at 300 dpi, where one point is 4.15 pixels.
/// let scale = Scale::new(25_400_000, 473_628_672, 1000, 300).unwrap();
/// assert_eq!(scale.round(Units(65_536)), Pixels(4));
/// assert_eq!(scale.ceil(Units(65_536)), Pixels(5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    numerator: u128,
    denominator: u128,
    /// K, cut to `PLACES` binary places.
    fraction: i64,
    /// A product with `fraction` that has one of these bits set is far enough from a tie to be
    /// rounded as it is. There are none where K is too large for `fraction`.
    sure: i64,
}

const PLACES: u32 = 44;
/// Results stop here, so that sums of a few of them cannot overflow.
const FARTHEST: u128 = 1 << 59;

impl Scale {
    /// The scale of a document with this `num`, `den` and `mag` at `dpi`; `None` unless all are
    /// positive.
    pub fn new(num: i32, den: i32, mag: i32, dpi: u32) -> Option<Self> {
        let positive = |n: i32| u128::try_from(n).ok().filter(|&n| n > 0);
        let numerator = positive(num)? * positive(mag)? * positive(dpi.try_into().ok()?)?;
        let denominator = positive(den)? * 254_000 * 1000;
        let (fraction, sure) = match (numerator / denominator) >> (63 - PLACES) {
            0 => (((numerator << PLACES) / denominator) as i64, (1 << PLACES) - (1 << 32)),
            _ => (0, 0),
        };
        Some(Self { numerator, denominator, fraction, sure })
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
    #[inline(always)]
    pub fn round(&self, length: Units) -> Pixels {
        // The product is off by less than 2^31, which matters only that near a tie.
        let product = i64::from(length.0).checked_mul(self.fraction);
        Pixels(match product.and_then(|n| n.checked_add((1 << (PLACES - 1)) + (1 << 31))) {
            Some(raised) if raised & self.sure != 0 => raised >> PLACES,
            _ => self.round_by_division(length),
        })
    }

    #[cold]
    #[inline(never)]
    fn round_by_division(&self, length: Units) -> i64 {
        let twice = 2 * u128::from(length.0.unsigned_abs()) * self.numerator;
        let magnitude = ((twice + self.denominator) / (2 * self.denominator)).min(FARTHEST);
        magnitude as i64 * i64::from(length.0.signum())
    }

    /// The length in 256ths of a pixel, rounded down or nearly so; `None` far beyond any page.
    #[inline(always)]
    pub(crate) fn fine(&self, length: Units) -> Option<i64> {
        let product = i64::from(length.0).checked_mul(self.fraction)?;
        (self.sure != 0).then_some(product >> (PLACES - 8))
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
