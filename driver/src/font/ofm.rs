//! Omega's font metrics, of levels 0 and 1 (`omega.ofm`).
//!
//! Level 0 is TFM with each field twice as wide. At level 1, one entry may stand for a range of
//! codes, and has parameters that no driver needs.

use super::dimensions::{Lengths, Sides, Table};
use super::format::{Contents, FontRole, Row};
use super::{WideKind, WideMetrics};
use crate::Diagnostic;
use crate::bytes::Cursor;
use crate::diagnostic::Findings;
use crate::dvi::Dialect;

const CLAUSE: &str = "omega.ofm";

pub(super) const ROW: Row = Row {
    recognises: states_its_length,
    read: Some(|bytes, findings| read(bytes, findings).map(Contents::WideMetrics)),
    is_in_tex: true,
    dialect: Some(Dialect::Omega),
    ..Row::new(FontRole::Metrics)
};

/// It opens with its level, and then its length in words.
fn states_its_length(bytes: &[u8]) -> bool {
    matches!(bytes.as_chunks().0, [[0, 0, 0, 0 | 1], length, ..]
        if u64::from(u32::from_be_bytes(*length)) * 4 == bytes.len() as u64)
}

fn lengths<const N: usize>(input: &mut Cursor<'_>) -> Result<[usize; N], Diagnostic> {
    let mut lengths = [0; N];
    for length in &mut lengths {
        let (at, word) = (input.at, input.word()?);
        let negative = |_| Diagnostic::error(CLAUSE, at, format!("a length is {word}"));
        *length = word.try_into().map_err(negative)?;
    }
    Ok(lengths)
}

fn read(bytes: &[u8], findings: &mut Findings) -> Result<WideMetrics, Diagnostic> {
    let fault = |at, message: String| Err(Diagnostic::error(CLAUSE, at, message));
    let mut input = Cursor::new(bytes, 0, CLAUSE);
    let level = input.word()?;
    if !matches!(level, 0 | 1) {
        return fault(0, format!("the level is {level}, and not 0 or 1"));
    }
    let [lf, lh, bc, ec, nw, nh, nd, ni, nl, nk, ne, np, _direction] = lengths(&mut input)?;
    if bc > ec + 1 {
        return fault(12, format!("the character codes run from {bc} to {ec}"));
    }
    // The words between the header and the entries, of all the entries, and of one.
    let (between, info, each) = if level == 0 {
        (0, 2 * (ec + 1 - bc), 2)
    } else {
        let [nco, ncw, npc, ..] = lengths::<15>(&mut input)?;
        let Some(between) = nco.checked_sub(input.at / 4 + lh) else {
            return fault(56, format!("the characters start at word {nco}, inside the header"));
        };
        (between, ncw, 3 + npc / 2)
    };
    let lengths = [lh, between, info, nw, nh, nd, ni, 2 * nl, nk, 2 * ne, np];
    let (dimensions, sum) = ([nw, nh, nd, ni], input.at / 4 + lengths.iter().sum::<usize>());
    Lengths { clause: CLAUSE, at: 4, width: 4, file: lf, header: lh, dimensions, sum }
        .check(bytes.len(), findings)?;
    let [header, _, info, widths, heights, depths, italics, ..] = Table::all(&mut input, lengths)?;
    let (checksum, design_size) = header.header(findings);
    let sides = Sides::new([widths, heights, depths, italics], findings);
    let (mut ranges, mut code) = (Vec::new(), bc);
    for (entry, at) in info.words.chunks_exact(each).zip((info.at..).step_by(4 * each)) {
        let half = |word: usize| usize::from(u16::from_be_bytes([entry[word][0], entry[word][1]]));
        let last = code + if level == 0 { 0 } else { half(2) };
        if last > ec {
            return fault(at, format!("an entry reaches the code {last}, but the last is {ec}"));
        }
        if half(0) != 0 {
            let [height, depth, italic] = [entry[0][2], entry[0][3], entry[1][0]].map(usize::from);
            let place = (format_args!("character {code}"), at);
            let character = sides.character([half(0), height, depth, italic], place, findings);
            ranges.push((code as i32..=last as i32, character));
        }
        code = last + 1;
    }
    if code <= ec {
        return fault(
            widths.at,
            format!("the entries end before the code {code}, but the last is {ec}"),
        );
    }
    Ok(WideMetrics { kind: WideKind::Ofm, checksum, design_size, ranges, others: None })
}
