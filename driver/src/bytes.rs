//! Big-endian numbers in a byte slice, as every TeX format stores them.

use crate::Diagnostic;

/// A position in a slice. Reading past the end is an error under `clause`.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    clause: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], at: usize, clause: &'static str) -> Self {
        Self { bytes, at, clause }
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes.get(self.at..).unwrap_or_default()
    }

    #[inline(always)]
    pub fn take(&mut self, n: usize) -> Result<&'a [u8], Diagnostic> {
        match self.bytes.get(self.at..self.at.wrapping_add(n)) {
            Some(taken) => {
                self.at += n;
                Ok(taken)
            }
            None => Err(self.cut_short(n)),
        }
    }

    #[cold]
    fn cut_short(self, n: usize) -> Diagnostic {
        let end = self.bytes.len();
        let missing = self.at.saturating_add(n) - end;
        let message = format!("the data ends here, cut short by at least {missing} byte(s)");
        Diagnostic::error(self.clause, end, message)
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Result<u8, Diagnostic> {
        Ok(self.take(1)?[0])
    }

    /// A number of 1 to 4 bytes, which has a sign only at 4 bytes.
    #[inline(always)]
    pub fn unsigned(&mut self, width: u8) -> Result<i32, Diagnostic> {
        Ok(self.take(width.into())?.iter().fold(0, |n, &byte| n << 8 | i32::from(byte)))
    }

    /// A number of 1 to 4 bytes in two's complement.
    #[inline(always)]
    pub fn signed(&mut self, width: u8) -> Result<i32, Diagnostic> {
        let unused = 32 - 8 * u32::from(width);
        Ok(self.unsigned(width)? << unused >> unused)
    }

    #[inline(always)]
    pub fn word(&mut self) -> Result<i32, Diagnostic> {
        self.unsigned(4)
    }

    /// A length of `width` bytes, then that many bytes.
    #[inline(always)]
    pub fn string(&mut self, width: u8) -> Result<&'a [u8], Diagnostic> {
        let at = self.at;
        let length = self.unsigned(width)?;
        match usize::try_from(length) {
            Ok(length) => self.take(length),
            Err(_) => Err(negative_length(self.clause, at, length)),
        }
    }
}

#[cold]
fn negative_length(clause: &'static str, at: usize, length: i32) -> Diagnostic {
    Diagnostic::error(clause, at, format!("a string has the negative length {length}"))
}

/// Appends the low `width` bytes of `value`.
pub(crate) fn put(out: &mut Vec<u8>, value: i32, width: u8) {
    out.extend_from_slice(&value.to_be_bytes()[4 - usize::from(width)..]);
}

/// Appends each value as four bytes.
pub(crate) fn put_words(out: &mut Vec<u8>, values: &[i32]) {
    out.extend(values.iter().flat_map(|value| value.to_be_bytes()));
}

/// Appends at most 255 bytes of `text`, after their length.
pub(crate) fn put_short_string(out: &mut Vec<u8>, text: &[u8]) {
    let text = &text[..text.len().min(255)];
    out.push(text.len() as u8);
    out.extend_from_slice(text);
}

/// The fewest bytes that [`Cursor::unsigned`] reads back as `value`.
pub(crate) fn unsigned_width(value: i32) -> u8 {
    (4 - value.leading_zeros() as u8 / 8).max(1)
}

/// The fewest bytes that [`Cursor::signed`] reads back as `value`.
pub(crate) fn signed_width(value: i32) -> u8 {
    let bits = 33 - (value ^ (value >> 31)).leading_zeros() as u8;
    bits.div_ceil(8)
}

/// The contents of a file from HP's RTE-A system, on which DVIplus ran. Such a file opens with its
/// own length in words. Any other comes back whole. `magic` is how the contents begin.
pub(crate) fn without_length_word<'a>(bytes: &'a [u8], magic: &[u8]) -> &'a [u8] {
    let Some((word, rest)) = bytes.split_first_chunk::<4>() else { return bytes };
    let length = (u32::from_be_bytes(*word) as usize).saturating_mul(4);
    // Blocks on that system are padded, so the file may be longer than it says.
    let plausible = length > 0 && length <= bytes.len() && rest.starts_with(magic);
    if plausible { &rest[..length.min(rest.len())] } else { bytes }
}
