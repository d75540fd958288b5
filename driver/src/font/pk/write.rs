//! Writes PK files, in any of the forms that the format allows.

use super::{BITMAP, MAGIC, NO_OP, POST, XXX1, YYY};
use crate::Bitmap;
use crate::bytes::{put, put_short_string, put_words, signed_width, unsigned_width};
use crate::font::{Glyph, RasterFont, Unwritable};

/// The three character preambles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    #[default]
    /// Fields of one byte.
    Short,
    /// Fields of two bytes.
    Extended,
    /// Fields of four bytes.
    Long,
}

/// How pixels are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// Run counts, with the `dyn_f` that gives the fewest bytes.
    #[default]
    BestRuns,
    /// Run counts with this `dyn_f`, at most 13.
    Runs(u8),
    /// Bit by bit.
    Bitmap,
}

/// How equal rows are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// Each row in full.
    Never,
    /// As repeat counts, with the nybble 15 for a count of one.
    #[default]
    Short,
    /// As repeat counts, each with the nybble 14 and a number.
    Spelled,
}

/// The choices that leave a font's glyphs the same.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// The shortest preamble to use. A glyph that does not fit it gets a longer one.
    pub form: Form,
    /// How pixels are stored.
    pub packing: Packing,
    /// How equal rows are stored.
    pub repeats: Repeats,
    /// The preamble's comment, of at most 255 bytes.
    pub comment: Vec<u8>,
    /// Commands to put around each character: of 240 to 244 (specials) and 246 (`pk_no_op`).
    pub between: Vec<u8>,
    /// Whether the highest code comes first.
    pub descending: bool,
}

/// Writes a PK file.
pub fn write(font: &RasterFont, style: &Style) -> Result<Vec<u8>, Unwritable> {
    let mut out = MAGIC.to_vec();
    put_short_string(&mut out, &style.comment);
    put_words(&mut out, &[font.design_size.0, font.checksum as i32, font.hppp(), font.hppp()]);
    let mut glyphs: Vec<_> = font.glyphs.iter().collect();
    if style.descending {
        glyphs.reverse();
    }
    for (&code, glyph) in glyphs {
        between(&style.between, &mut out)?;
        packet(code, glyph, font.escapement(glyph), style, &mut out)?;
    }
    between(&style.between, &mut out)?;
    out.push(POST);
    out.resize(out.len().next_multiple_of(4), NO_OP);
    Ok(out)
}

fn between(commands: &[u8], out: &mut Vec<u8>) -> Result<(), Unwritable> {
    // Each operand is filled with `pk_post`, so a reader that skips too little loses the rest of
    // the font.
    for &command in commands {
        out.push(command);
        match command {
            XXX1..YYY => {
                let length = if command == XXX1 { 200 } else { 300 };
                put(out, length, command - XXX1 + 1);
                out.extend(std::iter::repeat_n(POST, length as usize));
            }
            YYY => out.extend([POST; 4]),
            NO_OP => {}
            _ => {
                let message = format!("command {command} cannot stand between characters");
                return Err(Unwritable(message));
            }
        }
    }
    Ok(())
}

fn packet(
    code: i32,
    glyph: &Glyph,
    escapement: i32,
    style: &Style,
    out: &mut Vec<u8>,
) -> Result<(), Unwritable> {
    let (flag, raster) = raster(&glyph.bitmap, style)?;
    let (width, height) = (glyph.bitmap.width() as i32, glyph.bitmap.height() as i32);
    let length = |size: u8| raster.len() as i32 + 3 + 5 * i32::from(size);
    let fits = |size: u8| {
        unsigned_width(code) == 1
            && unsigned_width(glyph.tfm_width.0) <= 3
            && [escapement, width, height].iter().all(|&n| unsigned_width(n) <= size)
            && [glyph.hoff, glyph.voff].iter().all(|&n| signed_width(n) <= size)
            && length(size) < if size == 1 { 4 << 8 } else { 3 << 16 }
    };
    let short_forms = [(Form::Short, 1), (Form::Extended, 2)];
    let rest = [width, height, glyph.hoff, glyph.voff];
    if let Some((_, size)) =
        short_forms.into_iter().find(|&(form, size)| style.form <= form && fits(size))
    {
        out.push(flag | (size - 1) << 2 | (length(size) >> (8 * size)) as u8);
        put(out, length(size), size);
        put(out, code, 1);
        put(out, glyph.tfm_width.0, 3);
        put(out, escapement, size);
        rest.iter().for_each(|&n| put(out, n, size));
    } else {
        let too_far = || Unwritable(format!("character {code} has the escapement {escapement}"));
        let dx = escapement.checked_mul(1 << 16).ok_or_else(too_far)?;
        out.push(flag | 7);
        put_words(out, &[raster.len() as i32 + 28, code, glyph.tfm_width.0, dx, 0]);
        put_words(out, &rest);
    }
    out.extend(raster);
    Ok(())
}

/// The high five bits of the flag byte, and the raster data.
fn raster(bitmap: &Bitmap, style: &Style) -> Result<(u8, Vec<u8>), Unwritable> {
    let choices = match style.packing {
        Packing::Runs(dyn_f @ 0..BITMAP) => dyn_f..=dyn_f,
        Packing::Runs(dyn_f) => return Err(Unwritable(format!("dyn_f is {dyn_f}, above 13"))),
        Packing::BestRuns => 0..=13,
        Packing::Bitmap => {
            let width = bitmap.width();
            let line = Bitmap::from_fn(width * bitmap.height(), 1, |i, _| {
                bitmap.get(i % width, i / width)
            });
            return Ok((BITMAP << 4, line.bytes().to_vec()));
        }
    };
    let counts = counts(bitmap, style.repeats);
    let packed = choices.rev().map(|dyn_f| (dyn_f, pack(&counts, dyn_f.into(), style.repeats)));
    let (dyn_f, bytes) = packed.min_by_key(|(_, bytes)| bytes.len()).unwrap_or_default();
    Ok((dyn_f << 4 | u8::from(bitmap.get(0, 0)) << 3, bytes))
}

/// Each run's length, after the repeat count (or 0) of the row in which it starts.
fn counts(bitmap: &Bitmap, repeats: Repeats) -> Vec<(u32, u32)> {
    let mut counts: Vec<(u32, u32)> = Vec::new();
    let (mut y, mut colour) = (0, None);
    while y < bitmap.height() && bitmap.width() > 0 {
        // A row of one colour may hold no start of a run, and so cannot carry a repeat count.
        let uniform = bitmap.runs(y).next().is_none_or(|run| run == (0..bitmap.width()));
        let equal = (y + 1..bitmap.height()).take_while(|&next| bitmap.row(next) == bitmap.row(y));
        let copies = if uniform || repeats == Repeats::Never { 0 } else { equal.count() as u32 };
        let mut repeat = copies;
        let mut extend = |black: bool, length: u32| match counts.last_mut() {
            _ if length == 0 => {}
            Some((_, run)) if colour == Some(black) => *run += length,
            _ => {
                counts.push((std::mem::take(&mut repeat), length));
                colour = Some(black);
            }
        };
        let mut x = 0;
        for run in bitmap.runs(y) {
            extend(false, run.start - x);
            extend(true, run.end - run.start);
            x = run.end;
        }
        extend(false, bitmap.width() - x);
        y += 1 + copies;
    }
    counts
}

fn pack(counts: &[(u32, u32)], dyn_f: u32, repeats: Repeats) -> Vec<u8> {
    let two_nybbles = (13 - dyn_f) * 16 + dyn_f;
    let number = |n: u32, nybbles: &mut Vec<u32>| {
        if n <= dyn_f {
            nybbles.push(n);
        } else if n <= two_nybbles {
            nybbles.extend([(n - dyn_f - 1) / 16 + dyn_f + 1, (n - dyn_f - 1) % 16]);
        } else {
            let n = n - two_nybbles + 15;
            let more_digits = n.ilog(16);
            nybbles.extend((0..more_digits).map(|_| 0));
            nybbles.extend((0..=more_digits).rev().map(|digit| n >> (4 * digit) & 15));
        }
    };
    let mut nybbles = Vec::new();
    for &(repeat, run) in counts {
        match repeat {
            0 => {}
            1 if repeats == Repeats::Short => nybbles.push(15),
            _ => {
                nybbles.push(14);
                number(repeat, &mut nybbles);
            }
        }
        number(run, &mut nybbles);
    }
    nybbles.chunks(2).map(|pair| (pair[0] << 4 | pair.get(1).unwrap_or(&0)) as u8).collect()
}
