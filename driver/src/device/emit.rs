//! Appends strings, bytes and integers to a buffer, without the cost of `write!`.
//!
//! A copy of a fixed size needs no call and no branch. So a short text is padded to such a size,
//! appended whole, and its padding cut off again.

macro_rules! emit {
    ($out:expr, $($part:expr),+) => {{
        let out: &mut Vec<u8> = &mut $out;
        $($crate::device::emit::Emit::emit($part, out);)+
    }};
}
pub(super) use emit;

pub(super) trait Emit {
    fn emit(self, out: &mut Vec<u8>);
}

impl Emit for &str {
    #[inline(always)]
    fn emit(self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.as_bytes());
    }
}

impl Emit for &[u8] {
    #[inline(always)]
    fn emit(self, out: &mut Vec<u8>) {
        out.extend_from_slice(self);
    }
}

/// Up to eight bytes, from the low one up.
#[derive(Clone, Copy, Default)]
pub(super) struct Short {
    pub bytes: u64,
    pub len: usize,
}

impl Short {
    /// The first eight bytes of `text`.
    pub const fn new(text: &[u8]) -> Self {
        let mut short = Self { bytes: 0, len: 0 };
        while short.len < text.len() && short.len < 8 {
            short.bytes |= (text[short.len] as u64) << (8 * short.len);
            short.len += 1;
        }
        short
    }

    /// The digits of a number below 10,000.
    #[inline(always)]
    pub fn small_decimal(n: u32) -> Self {
        Self { bytes: DIGITS.unpadded[n as usize].into(), len: DIGITS.lengths[n as usize].into() }
    }

    /// The same with zeros before them, to make four.
    #[inline(always)]
    pub fn four_digits(n: u32) -> Self {
        Self { bytes: DIGITS.padded[n as usize].into(), len: 4 }
    }
}

impl Emit for Short {
    #[inline(always)]
    fn emit(self, out: &mut Vec<u8>) {
        let end = out.len() + self.len;
        out.extend_from_slice(&self.bytes.to_le_bytes());
        out.truncate(end);
    }
}

/// The digits of each number below 10,000, from the low byte up.
struct Digits {
    padded: [u32; 10_000],
    unpadded: [u32; 10_000],
    lengths: [u8; 10_000],
}

static DIGITS: Digits = {
    let mut all = Digits { padded: [0; 10_000], unpadded: [0; 10_000], lengths: [0; 10_000] };
    let mut index = 0;
    while index < 10_000 {
        let n = index as u32;
        let digits = (n / 1000) | (n / 100 % 10) << 8 | (n / 10 % 10) << 16 | (n % 10) << 24;
        let length = (n | 1).ilog10() + 1;
        all.padded[index] = digits | 0x3030_3030;
        all.unpadded[index] = all.padded[index] >> (32 - 8 * length);
        all.lengths[index] = length as u8;
        index += 1;
    }
    all
};

impl Emit for i64 {
    #[inline(always)]
    fn emit(self, out: &mut Vec<u8>) {
        match self {
            0..10_000 => Short::small_decimal(self as u32).emit(out),
            10_000..100_000_000 => {
                Short::small_decimal(self as u32 / 10_000).emit(out);
                Short::four_digits(self as u32 % 10_000).emit(out);
            }
            _ => any_number(self, out),
        }
    }
}

#[inline(never)]
fn any_number(n: i64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(n).as_bytes());
}

impl Emit for i32 {
    #[inline(always)]
    fn emit(self, out: &mut Vec<u8>) {
        i64::from(self).emit(out);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn after_x(part: impl Emit) -> String {
        let mut out = b"x".to_vec();
        part.emit(&mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn each_small_number_and_each_power_of_ten_is_written_as_by_format() {
        let powers = (0..19).map(|power| 10_i64.pow(power));
        for n in (-10..200_000).chain(powers.flat_map(|n| [n - 1, n, -n])) {
            assert_eq!(after_x(n), format!("x{n}"));
        }
    }

    proptest! {
        #[test]
        fn any_number_is_written_as_by_format(n in prop_oneof![0..100_000_000_i64, any::<i64>()]) {
            prop_assert_eq!(after_x(n), format!("x{n}"));
        }
    }
}
