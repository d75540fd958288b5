//! pTeX's font metrics (`ptex.jfm`). Their files end in `.tfm` too.
//!
//! Each code has a type, which is 0 unless a table says otherwise, and each type has a box.

use std::collections::BTreeMap;

use super::dimensions::{Lengths, Sides, Table};
use super::{WideKind, WideMetrics};
use crate::Diagnostic;
use crate::bytes::Cursor;
use crate::diagnostic::Findings;

const CLAUSE: &str = "ptex.jfm";

/// What a file's first two bytes say, if they are JFM's. No TFM file is as short as they would make it.
pub(super) fn kind(bytes: &[u8]) -> Option<WideKind> {
    match bytes {
        [0, 11, ..] => Some(WideKind::Jfm),
        [0, 9, ..] => Some(WideKind::VerticalJfm),
        _ => None,
    }
}

pub(super) fn read(bytes: &[u8], findings: &mut Findings) -> Result<WideMetrics, Diagnostic> {
    let mut input = Cursor::new(bytes, 2, CLAUSE);
    let mut sizes = [0; 13];
    for size in &mut sizes {
        *size = input.unsigned(2)? as usize;
    }
    let [nt, lf, lh, bc, ec, nw, nh, nd, ni, nl, nk, ng, np] = sizes;
    if bc != 0 || ec > 255 {
        let message =
            format!("the character types run from {bc} to {ec}, and not from 0 to at most 255");
        return Err(Diagnostic::error(CLAUSE, 8, message));
    }
    let lengths = [lh, nt, ec + 1, nw, nh, nd, ni, nl, nk, ng, np];
    let (dimensions, sum) = ([nw, nh, nd, ni], 7 + lengths.iter().sum::<usize>());
    Lengths { clause: CLAUSE, at: 4, width: 2, file: lf, header: lh, dimensions, sum }
        .check(bytes.len(), findings)?;
    let [header, types, info, widths, heights, depths, italics, ..] =
        Table::all(&mut input, lengths)?;
    let (checksum, design_size) = header.header(findings);
    let sides = Sides::new([widths, heights, depths, italics], findings);
    let boxes = info.words.iter().enumerate().map(|(number, &word)| {
        let place = (format_args!("type {number}"), info.at + 4 * number);
        (word[0] != 0).then(|| sides.character(Sides::indexes(word), place, findings))
    });
    let boxes: Vec<_> = boxes.collect();
    if boxes[0].is_none() {
        findings.error(CLAUSE, info.at, "type 0, which most characters have, has no width");
    }
    let mut codes = BTreeMap::new();
    // A code's highest byte comes last, in what was once the high byte of its type.
    for (&[middle, low, high, number], at) in types.words.iter().zip((types.at..).step_by(4)) {
        let code = i32::from_be_bytes([0, high, middle, low]);
        if codes.last_key_value().is_some_and(|(&last, _)| last >= code) {
            findings.error(
                CLAUSE,
                at,
                format!("the code {code:#x} is out of order among the types"),
            );
        }
        match boxes.get(usize::from(number)) {
            Some(&Some(character)) => _ = codes.insert(code, character),
            _ => findings.error(
                CLAUSE,
                at,
                format!("the code {code:#x} has the undefined type {number}"),
            ),
        }
    }
    let ranges = codes.into_iter().map(|(code, character)| (code..=code, character)).collect();
    let kind = kind(bytes).unwrap_or(WideKind::Jfm);
    Ok(WideMetrics { kind, checksum, design_size, ranges, others: boxes[0] })
}
