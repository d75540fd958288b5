//! Reads PK files.

use super::{BITMAP, MAGIC, NO_OP, POST, XXX1, YYY};
use crate::bytes::Cursor;
use crate::diagnostic::Findings;
use crate::font::raster::{Allowance, check_width, whole_pixels};
use crate::font::{Glyph, RasterFont};
use crate::{Bitmap, Diagnostic, FixWord};

pub(super) fn read(bytes: &[u8], findings: &mut Findings) -> Result<RasterFont, Diagnostic> {
    let mut input = Cursor::new(bytes, 0, "pk.structure");
    if input.take(2)? != MAGIC {
        let message = "this is not PK, which starts with 247 and 89";
        return Err(Diagnostic::error("pk.preamble", 0, message));
    }
    input.string(1)?;
    let (design_size, checksum) = (FixWord(input.word()?), input.word()? as u32);
    let (hppp, vppp) = (input.word()?, input.word()?);
    if hppp != vppp {
        findings.warn("pk.preamble", input.at - 8, "the font's pixels are not square");
    }
    let resolution = RasterFont::resolution_of(hppp);
    let mut font = RasterFont { checksum, design_size, resolution, glyphs: Default::default() };
    let mut allowance = Allowance::new();
    loop {
        let at = input.at;
        match input.byte()? {
            flag @ 0..XXX1 => {
                let (code, packet) = frame(flag, &mut input)?;
                match glyph(flag, code, packet, &mut allowance) {
                    Ok(glyph) => {
                        if font.glyphs.insert(code, glyph).is_some() {
                            let message = format!("character {code} is defined again");
                            findings.warn("pk.structure", at, message);
                        }
                    }
                    Err(fault) => findings.push(fault),
                }
            }
            command @ XXX1..YYY => drop(input.string(command - XXX1 + 1)?),
            YYY => drop(input.word()?),
            NO_OP => {}
            POST => break,
            command => {
                let message = format!("command {command} cannot stand between characters");
                return Err(Diagnostic::error("pk.commands", at, message));
            }
        }
    }
    if let Some(junk) = input.rest().iter().position(|&byte| byte != NO_OP) {
        let message = "something other than no_op follows the postamble";
        findings.warn("pk.structure", input.at + junk, message);
    }
    Ok(font)
}

/// The character code, and a cursor that ends where the packet does.
fn frame<'a>(flag: u8, input: &mut Cursor<'a>) -> Result<(i32, Cursor<'a>), Diagnostic> {
    let high = i32::from(flag & 3);
    let (length, code) = match flag & 7 {
        0..=3 => (high << 8 | input.unsigned(1)?, input.unsigned(1)?),
        4..=6 => (high << 16 | input.unsigned(2)?, input.unsigned(1)?),
        _ => (input.word()?, input.word()?),
    };
    let start = input.at;
    input.take(length as u32 as usize)?;
    Ok((code, Cursor::new(&input.bytes[..input.at], start, "pk.packet-length")))
}

fn glyph(
    flag: u8,
    code: i32,
    mut packet: Cursor<'_>,
    allowance: &mut Allowance,
) -> Result<Glyph, Diagnostic> {
    let at = packet.at;
    let size = match flag & 7 {
        0..=3 => 1,
        4..=6 => 2,
        _ => 4,
    };
    let tfm_width = check_width(FixWord(packet.unsigned(size.max(3))?), code, at)?;
    let mut escapement = packet.unsigned(size)?;
    if size == 4 {
        escapement = whole_pixels(escapement);
        // A vertical escapement has no effect: no DVI command lets a character change v.
        packet.word()?;
    }
    let (width, height) = (packet.unsigned(size)?, packet.unsigned(size)?);
    let (hoff, voff) = (packet.signed(size)?, packet.signed(size)?);
    let mut bitmap = allowance.bitmap(width.into(), height.into(), at)?;
    if flag >> 4 == BITMAP {
        let (width, height) = (bitmap.width(), bitmap.height());
        let bits = packet.take((width as usize * height as usize).div_ceil(8))?;
        bitmap = Bitmap::from_fn(width, height, |x, y| {
            let index = y as usize * width as usize + x as usize;
            bits[index / 8] & (0x80 >> (index % 8)) != 0
        });
    } else {
        let mut counts = Counts { packet: &mut packet, low: None, dyn_f: (flag >> 4).into(), code };
        counts.unpack(&mut bitmap, flag & 8 != 0)?;
    }
    if !packet.rest().is_empty() {
        let message =
            format!("character {code} ends {} byte(s) before its packet", packet.rest().len());
        return Err(Diagnostic::error("pk.packet-length", packet.at, message));
    }
    Ok(Glyph { bitmap, hoff, voff, tfm_width, escapement: Some(escapement) })
}

/// The run and repeat counts of one packet.
struct Counts<'a, 'b> {
    packet: &'b mut Cursor<'a>,
    low: Option<u8>,
    dyn_f: u64,
    code: i32,
}

impl Counts<'_, '_> {
    fn fault(&self, clause: &'static str, what: &str) -> Diagnostic {
        Diagnostic::error(clause, self.packet.at - 1, format!("character {} has {what}", self.code))
    }

    fn nybble(&mut self) -> Result<u64, Diagnostic> {
        if let Some(low) = self.low.take() {
            return Ok(low.into());
        }
        let byte = self.packet.byte()?;
        self.low = Some(byte & 15);
        Ok((byte >> 4).into())
    }

    /// The packed number that starts with the nybble `first`.
    fn number(&mut self, first: u64) -> Result<u64, Diagnostic> {
        let dyn_f = self.dyn_f;
        match first {
            0 => {
                let (mut value, mut digits) = (0, 0);
                while value == 0 {
                    value = self.nybble()?;
                    digits += 1;
                }
                if digits > 8 {
                    return Err(self.fault("pk.run-counts", "a count beyond 2^31"));
                }
                for _ in 0..digits {
                    value = value * 16 + self.nybble()?;
                }
                Ok(value - 15 + (13 - dyn_f) * 16 + dyn_f)
            }
            14.. => Err(self.fault("pk.repeat-counts", "a second repeat count for one row")),
            _ if first <= dyn_f => Ok(first),
            _ => Ok((first - dyn_f - 1) * 16 + self.nybble()? + dyn_f + 1),
        }
    }

    fn unpack(&mut self, bitmap: &mut Bitmap, mut black: bool) -> Result<(), Diagnostic> {
        let (width, height) = (bitmap.width(), bitmap.height());
        let (mut x, mut y, mut repeat) = (0, 0, 0);
        while y < height {
            let mut first = self.nybble()?;
            if first >= 14 && repeat == 0 {
                repeat =
                    if first == 15 { 1 } else { self.nybble().and_then(|n| self.number(n))? };
                if repeat >= u64::from(height - y) {
                    return Err(
                        self.fault("pk.repeat-counts", "more repeated rows than its height")
                    );
                }
                first = self.nybble()?;
            }
            let mut run = self.number(first)?;
            while run > 0 {
                if y == height {
                    return Err(self.fault("pk.run-counts", "more pixels than its box holds"));
                }
                let step = run.min((width - x).into()) as u32;
                if black {
                    bitmap.paint_run(y, x..x + step, true);
                }
                (x, run) = (x + step, run - u64::from(step));
                if x == width {
                    (1..=repeat as u32).for_each(|copy| bitmap.copy_row(y, y + copy));
                    (x, y, repeat) = (0, y + 1 + repeat as u32, 0);
                }
            }
            black = !black;
        }
        Ok(())
    }
}
