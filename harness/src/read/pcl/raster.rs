//! The compression modes of raster rows.

/// No page is wider than this many bytes.
const LONGEST: usize = 4096;

/// The mode whose data is a series of [`Block`]s.
pub const ADAPTIVE: i64 = 5;

/// Some rows of a raster.
pub enum Block<'a> {
    /// One row, in a mode from 0 to 3.
    Row(i64, &'a [u8]),
    Blank(i64),
    /// The row above, this many times more.
    Repeat(i64),
}

/// Takes the next block from data in the adaptive mode.
pub fn next_block<'a>(data: &mut &'a [u8]) -> Option<Block<'a>> {
    let &[mode, high, low] = data.split_off(..3)? else { return None };
    let count = u16::from_be_bytes([high, low]);
    match mode {
        0..=3 => Some(Block::Row(mode.into(), data.split_off(..data.len().min(count.into()))?)),
        4 => Some(Block::Blank(count.into())),
        5 => Some(Block::Repeat(count.into())),
        _ => None,
    }
}

/// Replaces `row`, which holds the row above, with the one that `data` encodes. A mode beyond 3
/// gives a blank row.
pub fn decode(mode: i64, mut data: &[u8], row: &mut Vec<u8>) {
    let mut take = |count: usize| data.split_off(..count.min(data.len())).unwrap_or_default();
    if mode != 3 {
        row.clear();
    }
    match mode {
        0 => row.extend(take(LONGEST)),
        1 => {
            while let (&[count, byte], ..LONGEST) = (take(2), row.len()) {
                row.extend(std::iter::repeat_n(byte, usize::from(count) + 1));
            }
        }
        2 => {
            while let (&[control], ..LONGEST) = (take(1), row.len()) {
                match control {
                    0..=127 => row.extend(take(usize::from(control) + 1)),
                    128 => {}
                    _ => row.extend(take(1).repeat(257 - usize::from(control))),
                }
            }
        }
        3 => {
            let mut at = 0;
            while let (&[control], ..LONGEST) = (take(1), at) {
                let mut more = control & 31 == 31;
                at += usize::from(control & 31);
                while more && let &[extra] = take(1) {
                    (at, more) = (at + usize::from(extra), extra == 255);
                }
                let bytes = take(usize::from(control >> 5) + 1);
                for &byte in if at < LONGEST { bytes } else { &[] } {
                    row.resize(row.len().max(at + 1), 0);
                    row[at] = byte;
                    at += 1;
                }
            }
        }
        _ => {}
    }
}
