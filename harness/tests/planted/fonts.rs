//! The test driver's TFM, PK and VF readers.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::bytes::{Bytes, Fault, Result, fatal, refuse_if};

/// A fix_word times a size, as section 571 of TeX: The Program has it.
pub fn scaled(word: i64, size: i64, fault: Fault<'_>) -> i64 {
    match fault.0 {
        "scale/rounds" => return (word * size + (1 << 19)) >> 20,
        "scale/towards-zero" => return word * size / (1 << 20),
        "scale/unreduced" => return (word * size) >> 20,
        _ => {}
    }
    let [a, b, c, d] = (word as i32).to_be_bytes().map(i64::from);
    let (mut z, mut alpha) = (size, 16);
    while z >= 1 << 23 {
        (z, alpha) = (z / 2, alpha * 2);
    }
    let d = if fault.is("scale/drops-low-byte") { 0 } else { d };
    let width = (((d * z) / 256 + c * z) / 256 + b * z) / (256 / alpha).max(1);
    match fault.0 {
        _ if a == 0 || fault.is("tfm/widths-unsigned") => width,
        "scale/early-alpha" => width - 16 * size,
        _ => width - alpha * z,
    }
}

#[derive(Default)]
pub struct Metrics {
    pub checksum: i64,
    pub widths: BTreeMap<i64, i64>,
    pub parameters: Vec<i64>,
}

pub fn tfm(file: &[u8], fault: Fault<'_>) -> Result<Metrics> {
    let mut input = Bytes(file);
    let n = (0..12).map(|_| input.unsigned(2)).collect::<Result<Vec<_>>>()?;
    let [words, header, first, last, parameters] = [n[0], n[1], n[2], n[3], n[11]];
    refuse_if(words as usize > fault.limit("tfm/words-"), "the TFM file is too large")?;
    refuse_if(fault.is("tfm/needs-parameters") && parameters < 6, "the font has no quad")?;
    let word = |index: i64| Bytes(file.get(4 * index as usize..).unwrap_or_default()).signed(4);
    let info = 6 + match fault.0 {
        "tfm/header-byte" => header % 256,
        "tfm/needs-full-header" => header.max(18),
        _ => header,
    };
    let mut metrics = Metrics { checksum: word(6)?, ..Metrics::default() };
    let [before, after] =
        ["tfm/loses-first", "tfm/loses-last"].map(|name| i64::from(fault.is(name)));
    for code in first + before..=last - after {
        let index = word(info + code - first)? >> 24
            & if fault.is("tfm/seven-bit-index") { 127 } else { 255 };
        if index != 0 {
            metrics.widths.insert(code, word(info + last - first + 1 + index)?);
        }
    }
    metrics.parameters = (words - parameters..words).map(word).collect::<Result<_>>()?;
    Ok(metrics)
}

#[derive(Debug, Default, PartialEq)]
pub struct Glyph {
    pub size: [i64; 2],
    pub offset: [i64; 2],
    /// PXL has none.
    pub escapement: Option<i64>,
    pub width: i64,
    /// Each stretch of ink: its row, its first column and its length.
    pub runs: Vec<[i64; 3]>,
}

pub type Glyphs = BTreeMap<i64, Arc<Glyph>>;

struct Nybbles<'a> {
    bytes: &'a [u8],
    at: usize,
    dyn_f: i64,
    repeat: i64,
    fault: Fault<'a>,
}

impl Nybbles<'_> {
    fn next(&mut self) -> Result<i64> {
        let Some(byte) = self.bytes.get(self.at / 2) else {
            return fatal("a packet ends too soon");
        };
        self.at += 1;
        Ok(i64::from(if self.at % 2 == 1 { byte >> 4 } else { byte & 15 }))
    }

    fn number(&mut self) -> Result<i64> {
        let dyn_f = self.dyn_f;
        match self.next()? {
            0 => {
                let (mut zeros, mut value) = (1, self.next()?);
                while value == 0 {
                    (zeros, value) = (zeros + 1, self.next()?);
                }
                refuse_if(zeros > 8.min(self.fault.limit("pk/zeros-")), "a run is too long")?;
                let value = (0..zeros).try_fold(value, |value, _| Ok(value * 16 + self.next()?))?;
                Ok(value - 15 + (13 - dyn_f) * 16 + dyn_f)
            }
            first if first <= dyn_f => Ok(first),
            first @ ..14 => Ok((first - dyn_f - 1) * 16 + self.next()? + dyn_f + 1),
            first => {
                self.repeat = if first == 14 {
                    self.number()?
                } else {
                    i64::from(!self.fault.is("pk/ignores-15"))
                };
                self.repeat &= if self.fault.is("pk/repeat-byte") { 255 } else { -1 };
                self.number()
            }
        }
    }
}

fn unpack(
    flag: u8,
    [width, height]: [i64; 2],
    bytes: &[u8],
    fault: Fault<'_>,
) -> Result<Vec<[i64; 3]>> {
    refuse_if(width.min(height) < 0 || width * height > 1 << 26, "a glyph has an impossible size")?;
    let mut runs = Vec::new();
    if flag >> 4 == 14 || fault.is("pk/13-is-bitmap") && flag >> 4 == 13 {
        let stride = if fault.is("pk/padded-rows") { (width + 7) / 8 * 8 } else { width };
        let inked =
            |bit: i64| bytes.get(bit as usize / 8).is_some_and(|byte| byte << (bit % 8) & 128 != 0);
        let kept = width.min(fault.cap("pk/bitmap-row-"));
        return Ok((0..height)
            .flat_map(|y| (0..kept).filter(move |x| inked(y * stride + x)).map(move |x| [y, x, 1]))
            .collect());
    }
    let dyn_f = i64::from(flag >> 4).max(fault.is("pk/0-is-1").into());
    let mut input = Nybbles { bytes, at: 0, dyn_f, repeat: 0, fault };
    let (mut x, mut y, mut row_start, mut black) =
        (0, 0, 0, flag & 8 != 0 || fault.is("pk/always-black-first"));
    while y < height && width > 0 {
        let mut count = input.number()?;
        while count > 0 && y < height {
            let length = count.min(width - x);
            runs.extend(black.then_some([y, x, length]));
            (x, count) = (x + length, count - length);
            if x == width {
                let row = runs[row_start..].to_vec();
                for _ in 0..std::mem::take(&mut input.repeat).min(height) {
                    y += 1;
                    runs.extend(row.iter().map(|&[_, x, length]| [y, x, length]));
                }
                (x, y, row_start) = (0, y + 1, runs.len());
            }
        }
        black = !black;
    }
    Ok(runs)
}

pub fn pk(file: &[u8], fault: Fault<'_>) -> Result<Glyphs> {
    let (mut input, mut glyphs) = (Bytes(file), BTreeMap::new());
    input.take(2)?;
    let comment = input.number(1, fault.is("pk/comment-signed"))?;
    input.take(comment + 16)?;
    loop {
        let flag = input.unsigned(1)? as u8;
        refuse_if(flag >= 240 && fault.of("pk/no-", &flag.to_string()), "unknown PK command")?;
        let skip = match flag {
            240..=243 => input.unsigned(flag - 239)?,
            244 => 4,
            245 => return Ok(glyphs),
            246.. => 0,
            _ => {
                let (form, size) = [("short", 1), ("extended", 2), ("long", 4)]
                    [usize::from(flag & 7 > 3) + usize::from(flag & 7 == 7)];
                refuse_if(fault.of("pk/no-", form), "unknown packet form")?;
                let high = if size == 4 || fault.of("pk/low-length-", form) {
                    0
                } else {
                    i64::from(flag & 3) << (8 * size)
                };
                let length = high + input.unsigned(size)?;
                let code = input.unsigned(if size == 4 { 4 } else { 1 })?;
                let mut packet = Bytes(input.take(length)?);
                let width = packet.number(if size == 4 { 4 } else { 3 }, size == 4)?;
                let escapement =
                    if size == 4 { packet.signed(8)? >> 48 } else { packet.unsigned(size)? };
                let sides = [
                    packet.number(size, fault.is("pk/sides-signed"))?,
                    packet.number(size, fault.is("pk/sides-signed"))?,
                ];
                let offset = [
                    packet.number(size, !fault.of("pk/hoff-unsigned-", form))?,
                    packet.number(size, !fault.of("pk/voff-unsigned-", form))?,
                ];
                if fault.is("pk/needs-order")
                    && glyphs.last_key_value().is_some_and(|(&last, _)| last > code)
                {
                    continue;
                }
                glyphs.insert(
                    code,
                    Arc::new(Glyph {
                        size: sides,
                        offset,
                        escapement: Some(escapement),
                        width,
                        runs: unpack(flag, sides, packet.0, fault)?,
                    }),
                );
                0
            }
        };
        input.take(skip)?;
    }
}

/// What `fnt_def` holds after the number.
#[derive(Clone)]
pub struct Definition {
    pub checksum: i64,
    pub size: i64,
    pub design: i64,
    pub name: String,
}

impl Definition {
    pub fn read(input: &mut Bytes<'_>, fault: Fault<'_>) -> Result<Self> {
        let [checksum, size, design] = [input.signed(4)?, input.signed(4)?, input.signed(4)?];
        let [area, name] = [input.unsigned(1)?, input.unsigned(1)?];
        let length = match fault.0 {
            "font/ignores-area" => input.take(area).map(|_| name)?,
            "font/leaves-area-unread" => name,
            _ => area + name,
        };
        Ok(Self {
            checksum,
            size,
            design,
            name: String::from_utf8_lossy(input.take(length)?).into_owned(),
        })
    }
}

#[derive(Default)]
pub struct Virtual {
    pub fonts: Vec<(i64, Definition)>,
    pub packets: BTreeMap<i64, Vec<u8>>,
}

pub fn vf(file: &[u8], fault: Fault<'_>) -> Result<Virtual> {
    let (mut input, mut font) = (Bytes(file), Virtual::default());
    input.take(2)?;
    let comment = input.unsigned(1)?;
    input.take(comment + 8)?;
    loop {
        let (length, code, width) = match input.unsigned(1)? {
            248 => return Ok(font),
            opcode @ 243.. => {
                font.fonts.push((
                    input.number(opcode as u8 - 242, fault.is("vf/number-signed"))?,
                    Definition::read(&mut input, fault)?,
                ));
                continue;
            }
            242 if fault.is("vf/no-long-packets") => return fatal("unknown VF command"),
            242 => (input.unsigned(4)?, input.unsigned(4)?, 4),
            length => (length, input.unsigned(1)?, 3),
        };
        refuse_if(length as usize > fault.limit("vf/packet-"), "a packet is too long")?;
        input.take(width)?;
        font.packets.insert(code, input.take(length)?.to_vec());
    }
}
