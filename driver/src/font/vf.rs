//! Virtual fonts, whose characters are packets of DVI commands (Knuth, VFtoVP, sections 6 to 15).
//!
//! ```
//! use dvitrip_driver::FixWord;
//! use dvitrip_driver::dvi::Op;
//! use dvitrip_driver::font::vf::{self, LocalFont, Packet, VirtualFont};
//!
//! // A font whose A is the B of cmr10.
//! let (scale, design_size) = (FixWord::from_f64(1.0), FixWord::from_f64(10.0));
//! let mut font = VirtualFont::default();
//! font.fonts.push(LocalFont { number: 0, checksum: 0, scale, design_size, name: "cmr10".into() });
//! let mut packet = Packet { width: FixWord::from_f64(0.7), commands: Vec::new() };
//! Op::Set(66).write(0, &mut packet.commands);
//! font.packets.insert(65, packet);
//!
//! assert_eq!(vf::parse(&vf::write(&font, &vf::Style::default()))?, font);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::collections::BTreeMap;

use super::format::{Contents, FontRole, Row};
use super::raster::check_width;
use crate::bytes::{Cursor, put, put_words};
use crate::diagnostic::Findings;
use crate::dvi::{FontDef, Op, Repertoire};
use crate::{Diagnostic, FixWord, Units};

const MAGIC: [u8; 2] = [247, 202];
const LONG_CHAR: u8 = 242;
const POST: u8 = 248;

pub(super) const ROW: Row = Row {
    recognises: |bytes| bytes.starts_with(&MAGIC),
    read: Some(|bytes, findings| read(bytes, findings).map(Contents::Packets)),
    is_in_tex: true,
    ..Row::new(FontRole::Packets)
};

/// A font that packets may select.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LocalFont {
    /// The number by which packets select it.
    pub number: i32,
    /// What TeX and the driver compare, to be sure of the same font. Zero matches any.
    pub checksum: u32,
    /// Its size, as a multiple of the virtual font's.
    pub scale: FixWord,
    /// In points.
    pub design_size: FixWord,
    /// Its area and name.
    pub name: String,
}

/// One character.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Packet {
    /// How far it moves the position, whatever its commands do.
    pub width: FixWord,
    /// DVI commands, whose lengths are fix_words.
    pub commands: Vec<u8>,
}

impl Packet {
    /// Each code that it sets, with the number of its font. `font` is the one with which it starts.
    pub(crate) fn codes(&self, mut font: i32) -> impl Iterator<Item = (i32, i32)> {
        let mut input = Cursor::new(&self.commands, 0, "vf.packet");
        let next = move || {
            (!input.rest().is_empty()).then(|| Op::read(&mut input, Repertoire::Ptex).ok())?
        };
        std::iter::from_fn(next).filter_map(move |op| match op {
            Op::Font(number) => {
                font = number;
                None
            }
            Op::Set(code) | Op::Put(code) => Some((font, code)),
            _ => None,
        })
    }
}

/// The contents of a VF file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct VirtualFont {
    /// What TeX and the driver compare, to be sure of the same font. Zero matches any.
    pub checksum: u32,
    /// In points.
    pub design_size: FixWord,
    /// The first is selected when a packet starts.
    pub fonts: Vec<LocalFont>,
    /// By character code.
    pub packets: BTreeMap<i32, Packet>,
}

/// The choices that leave a font's characters the same.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// Whether to use `long_char` where the short form would do.
    pub long_packets: bool,
}

/// Reads a VF file.
pub fn parse(bytes: &[u8]) -> Result<VirtualFont, Diagnostic> {
    Findings::strict(read, bytes)
}

fn read(bytes: &[u8], findings: &mut Findings) -> Result<VirtualFont, Diagnostic> {
    let fault = |at, message: &str| Diagnostic::error("vf.structure", at, message);
    let mut input = Cursor::new(bytes, 0, "vf.structure");
    if input.take(2)? != MAGIC {
        return Err(fault(0, "this is not VF, which starts with 247 and 202"));
    }
    input.string(1)?;
    let (checksum, design_size) = (input.word()? as u32, FixWord(input.word()?));
    let mut font = VirtualFont { checksum, design_size, ..VirtualFont::default() };
    loop {
        let at = input.at;
        let (length, code, width) = match input.byte()? {
            length @ 0..LONG_CHAR => (length.into(), input.unsigned(1)?, input.unsigned(3)?),
            LONG_CHAR => (input.word()?, input.word()?, input.word()?),
            POST => break,
            command => {
                input.at = at;
                let (243..=246, Op::FontDef(def)) =
                    (command, Op::read(&mut input, Repertoire::Ptex)?)
                else {
                    let message = format!("command {command} cannot stand between packets");
                    return Err(fault(at, &message));
                };
                define(&mut font, &def, at, findings)?;
                continue;
            }
        };
        let start = input.at;
        let commands = input.take(length as u32 as usize)?.to_vec();
        let packet = Cursor::new(&bytes[..input.at], start, "vf.packet");
        match check_packet(packet, code, &font).and_then(|()| check_width(FixWord(width), code, at))
        {
            Ok(width) => {
                if font.packets.insert(code, Packet { width, commands }).is_some() {
                    findings.warn("vf.packet", at, format!("character {code} is defined again"));
                }
            }
            Err(fault) => findings.push(fault),
        }
    }
    if let Some(junk) = input.rest().iter().position(|&byte| byte != POST) {
        findings.warn("vf.structure", input.at + junk, "bytes follow the postamble");
    }
    Ok(font)
}

fn define(
    font: &mut VirtualFont,
    def: &FontDef<'_>,
    at: usize,
    findings: &mut Findings,
) -> Result<(), Diagnostic> {
    let (number, scale, design_size) =
        (def.number, FixWord(def.size.0), FixWord(def.design_size.0));
    if font.fonts.len() == crate::limits::FONTS {
        let message = format!("there are more than {} local fonts", font.fonts.len());
        return Err(Diagnostic::error(crate::limits::CLAUSE, at, message));
    }
    let mut complain =
        |what: &str| findings.error("vf.font-def", at, format!("font {number} {what}"));
    if !font.packets.is_empty() {
        complain("is defined after the first packet");
    }
    if font.fonts.iter().any(|other| other.number == number) {
        complain("is defined twice");
    }
    if !(1..1 << 24).contains(&scale.0) || design_size.0 <= 0 {
        complain("needs a scale between 0 and 16, and a positive design size");
    }
    let (checksum, name) = (def.checksum, def.full_name());
    font.fonts.push(LocalFont { number, checksum, scale, design_size, name });
    Ok(())
}

fn check_packet(mut input: Cursor<'_>, code: i32, font: &VirtualFont) -> Result<(), Diagnostic> {
    let fault = |at, what: &str| {
        Err(Diagnostic::error("vf.packet", at, format!("the packet of character {code} {what}")))
    };
    let mut depth = 0_usize;
    while let Some(&opcode) = input.rest().first() {
        let at = input.at;
        let mut lengths = [Units(0); 2];
        match Op::read(&mut input, Repertoire::Ptex)? {
            Op::Set(_) | Op::Put(_) if font.fonts.is_empty() => {
                return fault(at, "sets a character, but there is no font");
            }
            Op::Font(number) if font.fonts.iter().all(|local| local.number != number) => {
                return fault(at, &format!("selects the undefined font {number}"));
            }
            Op::Set(_) | Op::Put(_) | Op::Font(_) | Op::Nop | Op::Special(_) | Op::Direction(_) => {
            }
            Op::Push => depth += 1,
            Op::Pop if depth == 0 => return fault(at, "pops more than it pushed"),
            Op::Pop => depth -= 1,
            Op::SetRule { height, width } | Op::PutRule { height, width } => {
                lengths = [height, width]
            }
            Op::Right(by) | Op::Down(by) => lengths[0] = by,
            Op::W(by) | Op::X(by) | Op::Y(by) | Op::Z(by) => lengths[0] = by.unwrap_or_default(),
            _ => return fault(at, &format!("holds command {opcode} ({})", Op::name_of(opcode))),
        }
        if !lengths.iter().all(|length| FixWord(length.0).is_dimension()) {
            return fault(at, "has a length outside -16 to 16");
        }
    }
    if depth > 0 { fault(input.at, "pushes more than it pops") } else { Ok(()) }
}

/// Writes a VF file.
pub fn write(font: &VirtualFont, style: &Style) -> Vec<u8> {
    let mut out = [&MAGIC[..], &[0]].concat();
    put_words(&mut out, &[font.checksum as i32, font.design_size.0]);
    for local in &font.fonts {
        let (size, design_size) = (Units(local.scale.0), Units(local.design_size.0));
        let LocalFont { number, checksum, .. } = *local;
        // The area and the name each hold 255 bytes. Readers join them, so a long name uses both.
        let (area, name) = local.name.as_bytes().split_at(local.name.len().saturating_sub(255));
        let def = FontDef { number, checksum, size, design_size, area, name };
        Op::FontDef(def).write(0, &mut out);
    }
    for (&code, Packet { width, commands }) in &font.packets {
        match (u8::try_from(commands.len()), u8::try_from(code)) {
            (Ok(length @ 0..LONG_CHAR), Ok(code)) if width.0 >> 24 == 0 && !style.long_packets => {
                out.extend([length, code]);
                put(&mut out, width.0, 3);
            }
            _ => {
                out.push(LONG_CHAR);
                put_words(&mut out, &[commands.len() as i32, code, width.0]);
            }
        }
        out.extend(commands);
    }
    out.resize((out.len() + 1).next_multiple_of(4), POST);
    out
}
