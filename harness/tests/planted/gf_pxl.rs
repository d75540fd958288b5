//! The test driver's GF and PXL readers.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bytes::{Bytes, Fault, Result, fatal, refuse_if};
use crate::fonts::{Glyph, Glyphs};

/// The next opcode that is neither a special nor `no_op`.
fn gf_opcode(input: &mut Bytes<'_>, inside: bool, fault: Fault<'_>) -> Result<u8> {
    loop {
        let opcode = input.unsigned(1)? as u8;
        refuse_if(fault.of("gf/no-", &opcode.to_string()), "unknown GF command")?;
        let length = match opcode {
            239..=242 => input.unsigned(opcode - 238)?,
            243 => 4,
            244 => 0,
            _ => return Ok(opcode),
        };
        refuse_if(inside && fault.is("gf/no-specials-inside"), "expected a paint command")?;
        input.take(length)?;
    }
}

/// Reads from the operands of `boc` or `boc1` up to `eoc`.
fn gf_character(input: &mut Bytes<'_>, short: bool, fault: Fault<'_>) -> Result<(i64, Glyph)> {
    let mut numbers =
        |count, size| (0..count).map(|_| input.number(size, size == 4)).collect::<Result<Vec<_>>>();
    let [code, min_m, max_m, min_n, max_n] = if short {
        let n = numbers(5, 1)?;
        [n[0], n[2] - n[1], n[2], n[4] - n[3], n[4]]
    } else {
        let n = numbers(6, 4)?;
        [n[0], n[2], n[3], n[4], n[5]]
    };
    let (mut runs, mut row, mut column, mut black) = (Vec::new(), 0, 0, false);
    loop {
        let opcode = gf_opcode(input, true, fault)?;
        match opcode {
            0..=66 => {
                let length = match opcode {
                    64.. => input.number(opcode - 63, fault.is("gf/paint-signed"))?,
                    _ => opcode.into(),
                };
                runs.extend(black.then_some([row, column, length]));
                (column, black) = (column + length, !black);
            }
            69 => break,
            70..=73 => {
                let blank = if opcode == 70 { 0 } else { input.unsigned(opcode - 70)? };
                let down = match fault.0 {
                    "gf/skip-one-short" => blank.max(1),
                    "gf/skip-byte" => blank % 256 + 1,
                    _ => blank + 1,
                };
                (row, column, black) = (row + down, 0, fault.is("gf/skip-starts-black"));
            }
            74..=238 => {
                let white = i64::from(opcode - 74).min(fault.cap("gf/new-row-"));
                (row, column, black) = (row + 1, white, true);
            }
            _ => return fatal("unknown GF command"),
        }
    }
    refuse_if(fault.is("gf/needs-ink") && runs.is_empty(), "a character has no ink")?;
    let offset = match fault.0 {
        "gf/assumes-tight-bounds" => [-min_m, max_n + runs.first().map_or(0, |run| run[0])],
        "gf/starts-at-reference-point" => [0, max_n],
        _ => [-min_m, max_n],
    };
    let size = [max_m - min_m, max_n - min_n + 1];
    Ok((code, Glyph { size, offset, runs, ..Glyph::default() }))
}

pub fn gf(file: &[u8], fault: Fault<'_>) -> Result<Glyphs> {
    let (mut input, mut pictures, mut glyphs) = (Bytes(file), BTreeMap::new(), Glyphs::new());
    input.take(2)?;
    let comment = input.unsigned(1)?;
    input.take(comment)?;
    loop {
        match gf_opcode(&mut input, false, fault)? {
            opcode @ (67 | 68) => pictures.extend([gf_character(&mut input, opcode == 68, fault)?]),
            248 => _ = input.take(36)?,
            opcode @ (245 | 246) => {
                let code = input.number(1, fault.is("gf/locator-signed"))?;
                let escapement =
                    Some(if opcode == 245 { input.signed(8)? >> 48 } else { input.unsigned(1)? });
                let width = input.signed(4)?;
                let width = if fault.is("gf/widths-positive") { width.abs() } else { width };
                input.take(4)?;
                let picture = pictures.remove(&code).unwrap_or_default();
                glyphs.insert(code, Arc::new(Glyph { escapement, width, ..picture }));
            }
            249 => return Ok(glyphs),
            _ => return fatal("unknown GF command"),
        }
    }
}

pub fn pxl(file: &[u8], fault: Fault<'_>) -> Result<Glyphs> {
    let at = |word: i64| Bytes(file.get(4 * word as usize..).unwrap_or_default());
    let (directory, mut glyphs) = (at(file.len() as i64 / 4 - 2).signed(4)?, Glyphs::new());
    for code in (0..128).filter(|&code| code != fault.cap("pxl/loses-")) {
        let mut entry = at(directory + 4 * code);
        let size = [entry.unsigned(2)?, entry.unsigned(2)?];
        let offset = [
            entry.number(2, !fault.is("pxl/hoff-unsigned"))?,
            entry.number(2, !fault.is("pxl/voff-unsigned"))?,
        ];
        let (address, width) = (entry.signed(4)?, entry.signed(4)?);
        if address == 0 && fault.is("pxl/blank-is-absent") {
            continue;
        }
        let width = if fault.is("pxl/widths-positive") { width.abs() } else { width };
        let stride = match fault.0 {
            "pxl/pads-full-words" => size[0] / 32 * 32 + 32,
            "pxl/one-word-rows" => 32,
            _ => (size[0] + 31) / 32 * 32,
        };
        let raster = at(address).0;
        let inked = |&[row, column, _]: &[i64; 3]| {
            let bit =
                row * stride + if fault.is("pxl/low-bit-first") { column ^ 31 } else { column };
            raster.get(bit as usize / 8).is_some_and(|byte| byte << (bit % 8) & 128 != 0)
        };
        let pixels = (0..size[1]).flat_map(|row| (0..size[0]).map(move |column| [row, column, 1]));
        let runs = pixels.filter(inked).collect();
        glyphs.insert(code, Arc::new(Glyph { size, offset, escapement: None, width, runs }));
    }
    Ok(glyphs)
}
