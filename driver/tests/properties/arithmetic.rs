//! fix_word scaling and pixel rounding.

use dvitrip_driver::{FixWord, Scale, Units};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use proptest::prelude::*;

/// TeX's `store_scaled` (sections 571 and 572), which multiplies a byte at a time.
pub fn tex_scaled(word: i32, size: i32) -> i64 {
    let (mut z, mut alpha) = (i64::from(size), 16);
    while z >= 1 << 23 {
        (z, alpha) = (z / 2, alpha * 2);
    }
    let beta = 256 / alpha as u32;
    let [a, b, c, d] = word.to_be_bytes().map(i64::from);
    let magnitude = ((d * z / 256 + c * z) / 256 + b * z) >> beta.ilog2();
    if a == 0 { magnitude } else { magnitude - alpha * z }
}

/// K, from its definition: a unit is num/den times 10^-7 m, and an inch is 0.0254 m.
pub fn ratio([num, den, mag, dpi]: [i32; 4]) -> BigRational {
    let fraction = |n: i32, d: i32| BigRational::new(n.into(), d.into());
    fraction(num, den) / BigInt::from(10_000_000) / fraction(254, 10_000)
        * fraction(mag, 1000)
        * BigInt::from(dpi)
}

fn scale([num, den, mag, dpi]: [i32; 4]) -> Scale {
    Scale::new(num, den, mag, dpi as u32).unwrap()
}

/// Numbers of every length in bits, and not just the long ones.
fn positive(bits: u32) -> impl Strategy<Value = i32> {
    (0..bits, any::<u32>()).prop_map(|(top, rest)| ((1 << top) + rest % (1 << top)) as i32)
}

fn length() -> impl Strategy<Value = i32> {
    prop_oneof![
        positive(31),
        positive(31).prop_map(|n| -n),
        Just(0),
        Just(i32::MAX),
        Just(-i32::MAX)
    ]
}

fn units() -> impl Strategy<Value = [i32; 4]> {
    prop_oneof![
        (positive(15), positive(13)).prop_map(|(mag, dpi)| [25_400_000, 473_628_672, mag, dpi]),
        // Small fractions of a pixel, where exact ties abound.
        (1..20, 1..20).prop_map(|(n, d)| [2540 * n, d, 1000, 100]),
        (positive(31), positive(31), positive(31), positive(31)).prop_map(<[i32; 4]>::from),
    ]
}

/// Results stop at 2^59 pixels.
fn pixels(exact: BigRational) -> i64 {
    let most = BigInt::from(1_i64 << 59);
    exact.to_integer().clamp(-&most, most).to_i64().unwrap()
}

#[test]
fn fix_words_scale_as_in_tex_at_every_size() {
    let mut word = 1_i32;
    for size in 1..1 << 27 {
        word = word.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let (ours, tex) = (FixWord(word >> 7).at(Units(size)), tex_scaled(word >> 7, size));
        assert!(i64::from(ours.0) == tex, "{} at {size}: {ours}, not {tex}", word >> 7);
    }
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn a_fix_word_is_the_floor_of_its_product_with_the_reduced_size(
        word in prop_oneof![-1 << 24..1 << 24, -3..3, Just(-1 << 24), Just((1 << 24) - 1)],
        size in prop_oneof![positive(27), (22..27, -2..2).prop_map(|(bit, near)| (1 << bit) + near)],
    ) {
        let grain = (0..).map(|halvings| 1 << halvings).find(|grain| size / grain < 1 << 23).unwrap();
        let product = BigRational::new(BigInt::from(word) * (size / grain * grain), (1 << 20).into());
        let ours = i64::from(FixWord(word).at(Units(size)).0);
        prop_assert_eq!(ours, pixels(product.floor()));
        prop_assert_eq!(ours, tex_scaled(word, size));
    }

    #[test]
    fn rounding_is_to_the_nearest_pixel_odd_and_monotone(units in units(), a in length(), b in length()) {
        let round = |n| scale(units).round(Units(n)).0;
        prop_assert_eq!(round(a), pixels((ratio(units) * BigInt::from(a)).round()));
        prop_assert_eq!(round(-a), -round(a));
        prop_assert!(round(a.min(b)) <= round(a.max(b)));
    }

    #[test]
    fn rounding_is_right_on_both_sides_of_a_tie(units in units(), near in length()) {
        let k = ratio(units);
        let tie = ((&k * BigInt::from(near)).floor() + BigRational::new(1.into(), 2.into())) / &k;
        for n in [tie.floor(), tie.ceil()].iter().filter(|n| n.abs().to_integer() <= i32::MAX.into()) {
            let ours = scale(units).round(Units(n.to_i32().unwrap())).0;
            prop_assert_eq!(ours, pixels((&k * n).round()));
        }
    }

    #[test]
    fn rule_sizes_are_exact_ceilings(units in units(), n in length()) {
        prop_assert_eq!(scale(units).ceil(Units(n)).0, pixels((ratio(units) * BigInt::from(n)).ceil()));
    }
}
