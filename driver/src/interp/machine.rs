//! The registers, the stack, and the commands within a page or a packet.

use std::rc::Rc;

use super::fonts::{Font, Table};
use super::{Options, Reporter, Rounding};
use crate::bytes::Cursor;
use crate::device::{Job, Motion, Position, Rule};
use crate::diagnostic::quoted;
use crate::dvi::{File, Op, mnemonic};
use crate::special::Specials;
use crate::{Device, Diagnostic, FixWord, Pixels, Scale, Units, limits};

#[derive(Clone, Copy, Default)]
struct Registers {
    at: Position,
    w: Units,
    x: Units,
    y: Units,
    z: Units,
}

pub(super) struct Machine<'a, 'r, D: ?Sized> {
    pub device: &'a mut D,
    pub options: &'a Options,
    pub fonts: Table<'a>,
    pub specials: Specials<'a>,
    pub reporter: Reporter<'r>,
    scale: Scale,
    max_drift: i64,
    no_font: Rc<Font>,
    stack: Vec<Registers>,
    /// The virtual characters being expanded, outermost first.
    expanding: Vec<(Rc<Font>, i32)>,
    /// The offset in the document of the outermost of them.
    expanding_at: usize,
    /// Packet bytes that may still be interpreted.
    allowance: usize,
}

impl<'a, 'r, D: Device + ?Sized> Machine<'a, 'r, D> {
    pub fn new(
        file: &File<'_>,
        job: &Job,
        options: &'a Options,
        fonts: Table<'a>,
        device: &'a mut D,
        reporter: Reporter<'r>,
    ) -> Self {
        let per_copy =
            limits::EXPANSION + limits::EXPANSION_PER_BYTE.saturating_mul(file.body().bytes.len());
        Self {
            device,
            options,
            fonts,
            specials: Specials::new(job, options),
            reporter,
            scale: job.scale,
            max_drift: options.rounding.max_drift(job.dpi),
            no_font: Rc::new(Font::none()),
            stack: Vec::new(),
            expanding: Vec::new(),
            expanding_at: 0,
            allowance: per_copy.saturating_mul(options.copies as usize),
        }
    }

    /// Interprets the commands after a `bop`, up to and including the `eop`.
    pub fn page(&mut self, input: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        self.stack.clear();
        self.expanding.clear();
        let (mut registers, mut font) = (Registers::default(), self.no_font.clone());
        let mut cursor = *input;
        loop {
            // Characters are most of any document, so they get a loop of their own.
            while let Some(&code @ 0..=127) = cursor.bytes.get(cursor.at) {
                self.character(&font, code.into(), true, &mut registers.at, cursor.at)?;
                cursor.at += 1;
            }
            let at = cursor.at;
            match Op::read(&mut cursor)? {
                Op::Eop => break,
                Op::Font(number) => {
                    font = self.fonts.select(number, at, &mut self.reporter)?;
                    self.device.motion(Motion::Font(&font));
                }
                Op::FontDef(def) => self.fonts.define(def, at, &mut self.reporter),
                op => {
                    if !self.execute(op, &font, &mut registers, |length| length, at)? {
                        return Err(misplaced(cursor.bytes[at], at));
                    }
                }
            }
        }
        if !self.stack.is_empty() {
            let message = format!("the page ends with {} push(es) not popped", self.stack.len());
            self.reporter.once(Diagnostic::error("dvi.stack", cursor.at - 1, message));
        }
        *input = cursor;
        Ok(())
    }

    /// Does what pages and packets do alike; returns whether `op` is such a command.
    #[inline(always)]
    fn execute(
        &mut self,
        op: Op<'_>,
        font: &Rc<Font>,
        r: &mut Registers,
        length: impl Fn(Units) -> Units,
        at: usize,
    ) -> Result<bool, Diagnostic> {
        let spacing = |register: &mut Units, operand: Option<Units>| {
            *register = operand.map_or(*register, &length);
            *register
        };
        match op {
            Op::Set(code) => self.character(font, code, true, &mut r.at, at)?,
            Op::Put(code) => self.character(font, code, false, &mut r.at, at)?,
            Op::Right(by) => self.right(font, length(by), &mut r.at, at),
            Op::W(by) => self.right(font, spacing(&mut r.w, by), &mut r.at, at),
            Op::X(by) => self.right(font, spacing(&mut r.x, by), &mut r.at, at),
            Op::Down(by) => self.down(font, length(by), &mut r.at, at),
            Op::Y(by) => self.down(font, spacing(&mut r.y, by), &mut r.at, at),
            Op::Z(by) => self.down(font, spacing(&mut r.z, by), &mut r.at, at),
            Op::PutRule { height, width } => self.rule(length(height), length(width), r.at),
            Op::SetRule { height, width } => {
                let width = length(width);
                self.rule(length(height), width, r.at);
                self.device.motion(Motion::Rule(width));
                let step = match self.options.rounding {
                    Rounding::Dvitype => Some(self.scale.ceil(width).0),
                    _ => self.small_step(font, width),
                };
                (r.at.h, r.at.hh) = self.moved(r.at.h, r.at.hh, width, step, at);
            }
            Op::Push if self.stack.len() >= limits::STACK_DEPTH => {
                return Err(Diagnostic::error(
                    limits::CLAUSE,
                    at,
                    "the stack is deeper than a postamble can declare",
                ));
            }
            Op::Push => {
                self.stack.push(*r);
                self.device.motion(Motion::Push);
                self.specials.pushed(self.stack.len(), self.device);
            }
            Op::Pop => match self.stack.pop() {
                Some(saved) => {
                    *r = saved;
                    self.device.motion(Motion::Pop);
                    self.specials.popped(self.stack.len(), self.device);
                }
                None => self.reporter.once(Diagnostic::error(
                    "dvi.stack",
                    at,
                    "pop finds the stack empty",
                )),
            },
            Op::Special(text) => self.specials.run(text, r.at, at, self.device, &mut self.reporter),
            Op::Nop => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    #[inline(always)]
    fn character(
        &mut self,
        font: &Rc<Font>,
        code: i32,
        set: bool,
        position: &mut Position,
        at: usize,
    ) -> Result<(), Diagnostic> {
        let character = font.characters[usize::from(code as u8)];
        if character.plain && (0..256).contains(&code) {
            self.device.glyph(font, code, *position);
        } else {
            self.unusual_character(font, code, *position, at)?;
        }
        if set {
            self.device.motion(Motion::Character { font, code });
            (position.h, position.hh) =
                self.moved(position.h, position.hh, character.width, Some(character.advance), at);
        }
        Ok(())
    }

    #[inline(never)]
    fn unusual_character(
        &mut self,
        font: &Rc<Font>,
        code: i32,
        position: Position,
        at: usize,
    ) -> Result<(), Diagnostic> {
        let files = &font.files;
        let lacking = if Rc::ptr_eq(font, &self.no_font) {
            self.reporter.once(Diagnostic::error(
                "dvi.font-select",
                at,
                "a character is set before any font is selected",
            ));
            false
        } else if let Some(packets) = &files.packets {
            match packets.packets.get(&code) {
                Some(packet) => return self.expand(font, code, &packet.commands, position, at),
                None => true,
            }
        } else {
            let known = font.width(code).is_some();
            if known {
                self.device.glyph(font, code, position);
            }
            // A font that is missing altogether has had its warning.
            if files.raster.is_some() {
                font.glyph(code).is_none() || !known
            } else {
                files.metrics.is_some() && !known
            }
        };
        if lacking {
            let message =
                format!("font {} has no character {code}", quoted(font.name().as_bytes()));
            self.reporter.once(Diagnostic::warning("dvi.missing-character", message).at(at));
        }
        Ok(())
    }

    /// Interprets a virtual character's packet (`vf.expansion`).
    fn expand(
        &mut self,
        parent: &Rc<Font>,
        code: i32,
        commands: &[u8],
        position: Position,
        at: usize,
    ) -> Result<(), Diagnostic> {
        if self.expanding.is_empty() {
            self.expanding_at = at;
        }
        let at = self.expanding_at;
        let fault = |clause, what: &str| {
            Err(Diagnostic::error(
                clause,
                at,
                format!(
                    "character {code} of the virtual font {} {what}",
                    quoted(parent.name().as_bytes())
                ),
            ))
        };
        if self.expanding.iter().any(|(font, other)| *other == code && font.name() == parent.name())
        {
            return fault("vf.cycle", "is made of itself");
        }
        if self.expanding.len() == limits::VIRTUAL_DEPTH {
            return fault(
                limits::CLAUSE,
                &format!("lies more than {} virtual fonts deep", limits::VIRTUAL_DEPTH),
            );
        }
        let Some(allowance) = self.allowance.checked_sub(commands.len() + 1) else {
            return fault(limits::CLAUSE, "takes the document past its limit on expansion");
        };
        self.allowance = allowance;
        self.expanding.push((parent.clone(), code));
        self.device.motion(Motion::EnterPacket);
        let mut registers = Registers { at: position, ..Registers::default() };
        // The first font is loaded only if the packet uses it.
        let mut wanted =
            parent.files.packets.as_ref().and_then(|vf| vf.fonts.first()).map(|local| local.number);
        let mut font = self.no_font.clone();
        let mut input = Cursor::new(commands, 0, "vf.packet");
        while !input.rest().is_empty() {
            let op = Op::read(&mut input).map_err(|fault| fault.at(at))?;
            if let Op::Font(number) = op {
                wanted = Some(number);
                continue;
            }
            if let Some(number) = wanted.take_if(|_| matches!(op, Op::Set(_) | Op::Put(_))) {
                font = self.fonts.select_local(parent, number, at, &mut self.reporter)?;
            }
            if !self.execute(
                op,
                &font,
                &mut registers,
                |length| FixWord(length.0).at(parent.size()),
                at,
            )? {
                return fault("vf.packet", "holds a command that a packet may not");
            }
        }
        self.device.motion(Motion::LeavePacket);
        self.expanding.pop();
        Ok(())
    }

    #[inline(never)]
    fn rule(&mut self, height: Units, width: Units, at: Position) {
        if height.0 > 0 && width.0 > 0 {
            let (pixel_width, pixel_height) = (self.scale.ceil(width), self.scale.ceil(height));
            self.device.rule(&Rule { at, width, height, pixel_width, pixel_height });
        }
    }

    #[inline(always)]
    fn small_step(&self, font: &Font, by: Units) -> Option<i64> {
        (font.small_right.0 < by.0 && by.0 < font.small_right.1).then(|| self.scale.round(by).0)
    }

    #[inline(always)]
    fn right(&mut self, font: &Font, by: Units, position: &mut Position, at: usize) {
        self.device.motion(Motion::Right(by));
        (position.h, position.hh) =
            self.moved(position.h, position.hh, by, self.small_step(font, by), at);
    }

    #[inline(always)]
    fn down(&mut self, font: &Font, by: Units, position: &mut Position, at: usize) {
        self.device.motion(Motion::Down(by));
        let step = (by.0.unsigned_abs() < font.small_down).then(|| self.scale.round(by).0);
        (position.v, position.vv) = self.moved(position.v, position.vv, by, step, at);
    }

    /// One coordinate after a move. The pixel takes `step` within the drift limit, or without a
    /// step is rounded afresh.
    #[inline(always)]
    fn moved(
        &mut self,
        from: Units,
        pixel: Pixels,
        by: Units,
        step: Option<i64>,
        at: usize,
    ) -> (Units, Pixels) {
        let to = Units(match from.0.checked_add(by.0) {
            Some(to) => to,
            None => self.overflow(by, at),
        });
        let nearest = self.scale.round(to).0;
        let drift = step
            .map_or(0, |step| (pixel.0 + step - nearest).max(-self.max_drift).min(self.max_drift));
        (to, Pixels(nearest + drift))
    }

    #[cold]
    fn overflow(&mut self, by: Units, at: usize) -> i32 {
        self.reporter.once(Diagnostic::error(
            "dvi.overflow",
            at,
            "a move leads more than 2^31 - 1 units from the origin",
        ));
        by.0.signum() * i32::MAX
    }
}

/// The error for a command that cannot stand inside a page.
#[cold]
pub(super) fn misplaced(opcode: u8, at: usize) -> Diagnostic {
    match opcode {
        250.. => Diagnostic::error("dvi.opcodes", at, format!("command {opcode} is undefined")),
        _ => Diagnostic::error(
            "dvi.structure",
            at,
            format!("`{}` stands inside a page", mnemonic(opcode)),
        ),
    }
}
