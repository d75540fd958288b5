//! The compression modes of raster rows.

/// No page is wider than this many bytes.
const LONGEST: usize = 4096;

/// Replaces `row`, which holds the row above, with the one that `data` encodes.
pub fn decode(mode: i64, mut data: &[u8], row: &mut Vec<u8>) -> Result<(), String> {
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
                for &byte in take(usize::from(control >> 5) + 1)
                    .iter()
                    .filter(|_| at < LONGEST)
                    .collect::<Vec<_>>()
                {
                    row.resize(row.len().max(at + 1), 0);
                    row[at] = byte;
                    at += 1;
                }
            }
        }
        _ => return Err(format!("the reader takes the compression modes 0 to 3, not {mode}")),
    }
    Ok(())
}
