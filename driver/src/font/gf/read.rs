//! Reads GF files.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::*;
use crate::FixWord;
use crate::bytes::Cursor;
use crate::dvi::SIGNATURE;
use crate::font::Glyph;
use crate::font::raster::{Allowance, check_width, whole_pixels};

/// Where a pointer to a character may lead: to its `boc`, or to the specials before that.
type Start = RangeInclusive<i64>;

pub(super) fn read(bytes: &[u8], findings: &mut Findings) -> Result<RasterFont, Diagnostic> {
    let mut input = Cursor::new(bytes, 0, "gf.structure");
    if input.take(2)? != MAGIC {
        let message = "this is not GF, which starts with 247 and 131";
        return Err(Diagnostic::error("gf.structure", 0, message));
    }
    input.string(1)?;
    let mut font = RasterFont::default();
    let mut starts: BTreeMap<u8, Start> = BTreeMap::new();
    let mut allowance = Allowance::new();
    loop {
        let after_last = input.at as i64;
        let command = next_command(&mut input)?;
        let at = input.at - 1;
        let (code, previous, [min_m, max_m, min_n, max_n]) = match command {
            BOC => {
                let mut word = || input.word();
                (word()?, word()?, [word()?, word()?, word()?, word()?])
            }
            BOC1 => {
                let mut byte = || input.unsigned(1);
                let (code, del_m, max_m, del_n, max_n) =
                    (byte()?, byte()?, byte()?, byte()?, byte()?);
                (code, -1, [max_m - del_m, max_m, max_n - del_n, max_n])
            }
            POST => {
                postamble(&mut input, after_last, &starts, &mut font, findings)?;
                return Ok(font);
            }
            _ => {
                let message = format!("command {command} cannot stand between characters");
                return Err(Diagnostic::error("gf.structure", at, message));
            }
        };
        let earlier = starts.insert(code as u8, after_last..=at as i64).unwrap_or(-1..=-1);
        if !earlier.contains(&previous.into()) {
            let message =
                format!("character {code} points back to {previous}, not {}", earlier.start());
            findings.error("gf.pointers", at, message);
        }
        let runs = paint(&mut input, min_m.into(), max_n.into())?;
        if runs.iter().any(|(n, run)| *n < min_n.into() || run.end > i64::from(max_m) + 1) {
            let message = format!("character {code} has ink outside the bounds that it declares");
            findings.error("gf.boc", at, message);
        }
        font.glyphs.insert(code, glyph(&runs, &mut allowance, at)?);
    }
}

/// The next opcode that is not a special or a `no_op`.
fn next_command(input: &mut Cursor<'_>) -> Result<u8, Diagnostic> {
    loop {
        match input.byte()? {
            command @ XXX1..YYY => drop(input.string(command - XXX1 + 1)?),
            YYY => drop(input.word()?),
            NO_OP => {}
            command => return Ok(command),
        }
    }
}

/// The black runs of a character, by row from the top.
fn paint(
    input: &mut Cursor<'_>,
    min_m: i64,
    max_n: i64,
) -> Result<Vec<(i64, Range<i64>)>, Diagnostic> {
    let mut runs = Vec::new();
    let (mut m, mut n, mut black) = (min_m, max_n, false);
    loop {
        match next_command(input)? {
            command @ 0..BOC => {
                let d = if command < PAINT1 {
                    command.into()
                } else {
                    input.unsigned(command - PAINT1 + 1)?
                };
                if black && d > 0 {
                    runs.push((n, m..m + i64::from(d)));
                }
                (m, black) = (m + i64::from(d), !black);
            }
            EOC => return Ok(runs),
            command @ SKIP0..NEW_ROW_0 => {
                (m, n, black) = (min_m, n - 1 - i64::from(input.unsigned(command - SKIP0)?), false);
            }
            command @ NEW_ROW_0..XXX1 => {
                (m, n, black) = (min_m + i64::from(command - NEW_ROW_0), n - 1, true)
            }
            command => {
                let message = format!("command {command} cannot stand inside a character");
                return Err(Diagnostic::error("gf.structure", input.at - 1, message));
            }
        }
    }
}

fn glyph(
    runs: &[(i64, Range<i64>)],
    allowance: &mut Allowance,
    at: usize,
) -> Result<Glyph, Diagnostic> {
    let (Some((top, _)), Some((bottom, _))) = (runs.first(), runs.last()) else {
        return Ok(Glyph::default());
    };
    let left = runs.iter().fold(i64::MAX, |left, (_, run)| left.min(run.start));
    let right = runs.iter().fold(i64::MIN, |right, (_, run)| right.max(run.end));
    let mut bitmap = allowance.bitmap(right - left, top - bottom + 1, at)?;
    for (n, run) in runs {
        let columns = (run.start - left) as u32..(run.end - left) as u32;
        bitmap.paint_run((top - n) as u32, columns, true);
    }
    let (Ok(hoff), Ok(voff)) = ((-left).try_into(), (*top).try_into()) else {
        let message = "a character lies more than 2^31 pixels from its origin";
        return Err(Diagnostic::error("gf.boc", at, message));
    };
    Ok(Glyph { bitmap, hoff, voff, ..Glyph::default() })
}

fn postamble(
    input: &mut Cursor<'_>,
    after_last: i64,
    starts: &BTreeMap<u8, Start>,
    font: &mut RasterFont,
    findings: &mut Findings,
) -> Result<(), Diagnostic> {
    let post = input.at - 1;
    let pointer = input.word()?;
    if i64::from(pointer) != after_last {
        let message = format!("the postamble points to {pointer}, not {after_last}");
        findings.error("gf.pointers", post + 1, message);
    }
    (font.design_size, font.checksum) = (FixWord(input.word()?), input.word()? as u32);
    font.resolution = RasterFont::resolution_of(input.word()?);
    input.take(20)?;
    let mut widths = BTreeMap::new();
    loop {
        let at = input.at;
        let (residue, escapement) = match input.byte()? {
            CHAR_LOC => (input.byte()?, (whole_pixels(input.word()?), input.word()?).0),
            CHAR_LOC0 => (input.byte()?, input.unsigned(1)?),
            NO_OP => continue,
            POST_POST => break,
            command => {
                let message = format!("command {command} cannot stand in the postamble");
                return Err(Diagnostic::error("gf.structure", at, message));
            }
        };
        let width = check_width(FixWord(input.word()?), residue.into(), at)?;
        let (pointer, start) = (input.word()?, starts.get(&residue).unwrap_or(&(-1..=-1)));
        if !start.contains(&pointer.into()) {
            let message =
                format!("character {residue} is located at {pointer}, not {}", start.start());
            findings.error("gf.pointers", at, message);
        }
        if widths.insert(residue, (width, escapement)).is_some() {
            findings.error("gf.char-loc", at, format!("character {residue} has a second locator"));
        }
    }
    for (&code, glyph) in &mut font.glyphs {
        match widths.get(&(code as u8)) {
            Some(&(width, escapement)) => {
                (glyph.tfm_width, glyph.escapement) = (width, Some(escapement))
            }
            None => findings.error("gf.char-loc", post, format!("character {code} has no locator")),
        }
    }
    let at = input.at;
    if usize::try_from(input.word()?) != Ok(post) {
        let message = format!("post_post does not point to the postamble at {post}");
        findings.error("gf.pointers", at, message);
    }
    let (id, padding) = (input.byte()?, input.rest());
    if id != MAGIC[1] || padding.len() < 4 || padding.iter().any(|&byte| byte != SIGNATURE) {
        let message = "the file does not end with 131 and four or more bytes 223";
        findings.error("gf.structure", at + 4, message);
    }
    Ok(())
}
