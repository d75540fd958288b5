//! Characters that do not go straight to the device: virtual, turned, coloured and missing ones.

use std::rc::Rc;

use super::flow::Flow;
use super::machine::{Machine, Registers};
use crate::bytes::Cursor;
use crate::diagnostic::quoted;
use crate::dvi::{Fault, Op, Repertoire};
use crate::font::WideKind;
use crate::mark::{Character, Font, Motion, Position};
use crate::special::may_draw;
use crate::{Color, Device, Diagnostic, FixWord, Units, limits};

const PAST_THE_LIMIT: &str = "takes the document past its limit on expansion";

impl<D: Device + ?Sized> Machine<'_, '_, D> {
    /// Draws a character, and returns what setting it adds to the position.
    #[cold]
    #[inline(never)]
    pub(super) fn unusual_character(
        &mut self,
        font: &Rc<Font>,
        code: i32,
        position: Position,
        flow: Flow,
        at: usize,
    ) -> Result<Character, Diagnostic> {
        let (files, character) = (&font.files, self.fonts.character(font, code));
        let registers = || Registers { at: position, flow, ..Registers::default() };
        let lacking = if Rc::ptr_eq(font, &self.no_font) {
            let message = "a character is set before any font is selected";
            self.reporter.once(Diagnostic::error("dvi.font-select", at, message));
            false
        } else if let Some(packets) = &files.packets {
            match packets.packets.get(&code) {
                Some(packet) => {
                    self.expand(font, code, &packet.commands, registers(), at).map(|()| false)?
                }
                // pTeX's virtual fonts need not list what they pass on as it is (`ptex.vf`).
                None if !packets.fonts.is_empty()
                    && files.wide.as_ref().is_some_and(|wide| wide.is_jfm()) =>
                {
                    let mut packet = Vec::new();
                    Op::Put(code).write(0, &mut packet);
                    self.expand(font, code, &packet, registers(), at).map(|()| false)?
                }
                None => true,
            }
        } else {
            if character.known {
                self.glyph(font, code, position, flow);
            }
            // A font that is missing altogether has had its warning.
            if files.raster.is_some() {
                font.glyph(code).is_none() || !character.known
            } else {
                files.has_metrics() && !character.known
            }
        };
        if lacking {
            let native = files
                .wide
                .as_ref()
                .filter(|wide| wide.kind == WideKind::OpenType && !character.known);
            let fault = native
                .map_or(Fault::MissingCharacter { font: font.name(), code }, |wide| {
                    Fault::PastTheFont { font: font.name(), code, count: wide.ranges.len() }
                });
            self.reporter.once(fault.at(at));
        }
        Ok(character)
    }

    /// Sends a glyph to the device, turned as its line is, and in any colour that its font has.
    pub(super) fn glyph(&mut self, font: &Rc<Font>, code: i32, position: Position, flow: Flow) {
        if let Some([red, green, blue, _]) = font.color {
            self.device.color(Color([red, green, blue]));
        }
        self.device.glyph(&self.fonts.turned(font, flow.turns()), code, position);
        if font.color.is_some() {
            self.device.color(self.specials.text_color());
        }
    }

    /// Interprets a virtual character's packet (`vf.expansion`).
    fn expand(
        &mut self,
        parent: &Rc<Font>,
        code: i32,
        commands: &[u8],
        mut registers: Registers,
        at: usize,
    ) -> Result<(), Diagnostic> {
        if self.expanding.is_empty() {
            self.expanding_at = at;
        }
        let at = self.expanding_at;
        let fault = |clause, what: &str| {
            let name = quoted(parent.name().as_bytes());
            let message = format!("character {code} of the virtual font {name} {what}");
            Err(Diagnostic::error(clause, at, message))
        };
        if self.expanding.iter().any(|(font, other)| *other == code && font.name() == parent.name())
        {
            return fault("vf.cycle", "is made of itself");
        }
        if self.expanding.len() == limits::VIRTUAL_DEPTH {
            let what = format!("lies more than {} virtual fonts deep", limits::VIRTUAL_DEPTH);
            return fault(limits::CLAUSE, &what);
        }
        let Some(allowance) = self.allowance.checked_sub(commands.len() + 1) else {
            return fault(limits::CLAUSE, PAST_THE_LIMIT);
        };
        self.allowance = allowance;
        self.expanding.push((parent.clone(), code));
        self.device.motion(Motion::EnterPacket);
        // The first font is loaded only if the packet uses it.
        let mut wanted =
            parent.files.packets.as_ref().and_then(|vf| vf.fonts.first()).map(|local| local.number);
        let mut font = self.no_font.clone();
        let mut input = Cursor::new(commands, 0, "vf.packet");
        while !input.rest().is_empty() {
            let op = Op::read(&mut input, Repertoire::Ptex).map_err(|fault| fault.at(at))?;
            if let Op::Font(number) = op {
                wanted = Some(number);
                continue;
            }
            if let Op::Set(_) | Op::Put(_) = op
                && let Some(number) = wanted.take()
            {
                font = self.fonts.select_local(parent, number, at, &mut self.reporter)?;
            }
            let length = |length: Units| FixWord(length.0).at(parent.size());
            self.allowance = self.allowance.saturating_sub(self.painting(op, &font, length));
            if self.allowance == 0 {
                return fault(limits::CLAUSE, PAST_THE_LIMIT);
            }
            if !self.execute(op, &font, &mut registers, length, at)? {
                return fault("vf.packet", "holds a command that a packet may not");
            }
        }
        self.device.motion(Motion::LeavePacket);
        self.expanding.pop();
        Ok(())
    }

    /// What a command in a packet is charged against the allowance, for the area that it may paint.
    fn painting(&self, op: Op<'_>, font: &Font, length: impl Fn(Units) -> Units) -> usize {
        // No more of a mark than about this much fits on a sheet, either way.
        const SHEET_INCHES: f64 = 10.0;
        let pixels = match op {
            Op::SetRule { height, width } | Op::PutRule { height, width } => {
                [height, width].map(|side| self.scale.round(length(side)).0 as f64)
            }
            Op::Set(code) | Op::Put(code) => {
                let Some(glyph) = font.glyph(code) else { return 0 };
                [glyph.bitmap.height(), glyph.bitmap.width()].map(f64::from)
            }
            // A figure's size is not known until it is drawn, so each is charged alike.
            Op::Special(text) if may_draw(text) => [SHEET_INCHES / 4.0 * self.dpi; 2],
            _ => return 0,
        };
        let [height, width] = pixels.map(|side| (side / self.dpi).clamp(0.0, SHEET_INCHES));
        (height * width * limits::EXPANSION_PER_SQUARE_INCH as f64) as usize
    }
}
