//! The registers, the stack, and the commands within a page or a packet.

use std::hint::select_unpredictable;
use std::rc::Rc;

use super::fonts::Table;
use super::{Options, Reporter, Rounding};
use crate::bytes::Cursor;
use crate::diagnostic::quoted;
use crate::dvi::scan::{InitialSums, Run, Spacing, Steps};
use crate::dvi::{Fault, File, Op};
use crate::mark::{Font, Job, Motion, Position, Rule};
use crate::special::{Includes, Specials, may_draw};
use crate::{Cause, Device, Diagnostic, FixWord, Pixels, Scale, Severity, Units, limits};

const PAST_THE_LIMIT: &str = "takes the document past its limit on expansion";

#[derive(Clone, Copy, Default)]
struct Registers {
    at: Position,
    across: Spacing,
    down: Spacing,
}

/// What a move does to hh or vv. A small one adds `pixels`, within the drift limit. After a large
/// one, the true position is rounded afresh.
#[derive(Clone, Copy)]
struct Step {
    pixels: i64,
    small: bool,
}

pub(super) struct Machine<'a, 'r, D: ?Sized> {
    pub device: &'a mut D,
    pub options: &'a Options,
    pub fonts: Table<'a>,
    pub specials: Specials<'a>,
    pub reporter: Reporter<'r>,
    scale: Scale,
    max_drift: i64,
    initial_sums: InitialSums,
    no_font: Rc<Font>,
    stack: Vec<Registers>,
    /// The virtual characters being expanded, outermost first.
    expanding: Vec<(Rc<Font>, i32)>,
    /// The offset in the document of the outermost of them.
    expanding_at: usize,
    /// Packet bytes that may still be interpreted.
    allowance: usize,
    dpi: f64,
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
        let in_proportion = limits::EXPANSION_PER_BYTE.saturating_mul(file.body().bytes.len());
        let per_copy = limits::EXPANSION + in_proportion;
        let includes = Includes {
            folders: &options.include_folders,
            files: &options.graphics,
            eps_origin: options.eps_origin,
        };
        Self {
            device,
            options,
            fonts,
            specials: Specials::new(job, includes),
            reporter,
            scale: job.scale,
            max_drift: options.rounding.max_drift(job.dpi),
            initial_sums: InitialSums::new(options.rounding.max_drift(job.dpi)),
            no_font: Rc::new(Font::none()),
            stack: Vec::new(),
            expanding: Vec::new(),
            expanding_at: 0,
            dpi: job.dpi.into(),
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
            cursor.at = self.text(cursor.bytes, cursor.at, &mut font, &mut registers)?;
            let at = cursor.at;
            match Op::read(&mut cursor)? {
                Op::Eop => break,
                Op::Font(number) => self.select(number, &mut font, at)?,
                Op::FontDef(def) => self.fonts.define(def, at, &mut self.reporter),
                op => {
                    if !self.execute(op, &font, &mut registers, |length| length, at)? {
                        return Err(Fault::InsidePage(cursor.bytes[at]).at(at));
                    }
                }
            }
        }
        if !self.stack.is_empty() {
            self.reporter.once(Fault::Unpopped(self.stack.len()).at(cursor.at - 1));
        }
        *input = cursor;
        Ok(())
    }

    /// Interprets the commands that running text is made of; returns the offset of the first other.
    #[inline(never)]
    fn text(
        &mut self,
        bytes: &[u8],
        mut at: usize,
        font: &mut Rc<Font>,
        r: &mut Registers,
    ) -> Result<usize, Diagnostic> {
        let (mut p, mut steps) = (r.at, self.steps(font));
        while let Some(ahead) = bytes.get(at..at.wrapping_add(16)).and_then(<[u8]>::first_chunk) {
            let (run, mut taken) = (Run::read(ahead, Steps::LEAST_CODE), 0);
            if run.len > 0
                && let Some(steps) = &steps
                && let Some((h, by)) = steps.after(run, (p.h, p.hh), self.initial_sums, &self.scale)
                && let Some(printer) = self.device.run_printer()
                && printer.print(font.id(), run, p.hh, p.vv, by)
            {
                (p.h, p.hh.0, taken) = (h, p.hh.0 + by.0, run.len);
                at += taken;
            }
            let opcode = ahead[taken];
            let (across, down) =
                (opcode.wrapping_sub(Spacing::RIGHT), opcode.wrapping_sub(Spacing::DOWN));
            if across < Spacing::OPCODES {
                let (by, length) = r.across.read(across, ahead, taken);
                self.right(font, by, &mut p, at);
                at += length;
                continue;
            }
            match opcode {
                Steps::LEAST_CODE..=127 if taken > 0 => continue,
                0..=127 => self.character(font, opcode.into(), true, &mut p, at)?,
                171..=234 => {
                    self.select(i32::from(opcode) - 171, font, at)?;
                    steps = self.steps(font);
                }
                141 => self.push(Registers { at: p, ..*r }, at)?,
                142 => {
                    let Some(&saved) = self.stack.last() else { break };
                    (p, r.across, r.down) = (saved.at, saved.across, saved.down);
                    self.pop();
                }
                _ if down < Spacing::OPCODES => {
                    let (by, length) = r.down.read(down, ahead, taken);
                    self.down(font, by, &mut p, at);
                    at += length - 1;
                }
                _ => break,
            }
            at += 1;
        }
        r.at = p;
        Ok(at)
    }

    #[inline(always)]
    fn steps(&mut self, font: &Font) -> Option<Rc<Steps>> {
        self.device.run_printer()?.steps(font.id())
    }

    #[inline(always)]
    fn select(&mut self, number: i32, font: &mut Rc<Font>, at: usize) -> Result<(), Diagnostic> {
        *font = self.fonts.select(number, at, &mut self.reporter)?;
        self.device.motion(Motion::Font(font));
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, registers: Registers, at: usize) -> Result<(), Diagnostic> {
        if self.stack.len() >= limits::STACK_DEPTH {
            return Err(Fault::StackTooDeep.at(at));
        }
        self.stack.push(registers);
        self.device.motion(Motion::Push);
        self.specials.pushed(self.stack.len(), self.device);
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self) {
        self.stack.pop();
        self.device.motion(Motion::Pop);
        self.specials.popped(self.stack.len(), self.device);
    }

    /// Obeys a command that pages and packets share; returns false for any other. `length` turns an
    /// operand into DVI units.
    #[inline(always)]
    fn execute(
        &mut self,
        op: Op<'_>,
        font: &Rc<Font>,
        r: &mut Registers,
        length: impl Fn(Units) -> Units,
        at: usize,
    ) -> Result<bool, Diagnostic> {
        match op {
            Op::Set(code) => self.character(font, code, true, &mut r.at, at)?,
            Op::Put(code) => self.character(font, code, false, &mut r.at, at)?,
            Op::Right(by) => self.right(font, length(by), &mut r.at, at),
            Op::W(by) => self.right(font, r.across.load(1, by.map(&length)), &mut r.at, at),
            Op::X(by) => self.right(font, r.across.load(2, by.map(&length)), &mut r.at, at),
            Op::Down(by) => self.down(font, length(by), &mut r.at, at),
            Op::Y(by) => self.down(font, r.down.load(1, by.map(&length)), &mut r.at, at),
            Op::Z(by) => self.down(font, r.down.load(2, by.map(&length)), &mut r.at, at),
            Op::PutRule { height, width } => self.rule(length(height), length(width), r.at),
            Op::SetRule { height, width } => {
                let width = length(width);
                self.rule(length(height), width, r.at);
                self.device.motion(Motion::Rule(width));
                let step = match self.options.rounding {
                    Rounding::Dvitype => Step { pixels: self.scale.ceil(width).0, small: true },
                    _ => self.small_step(font, width),
                };
                (r.at.h, r.at.hh) = self.moved(r.at.h, r.at.hh, width, step, at);
            }
            Op::Push => self.push(*r, at)?,
            Op::Pop => match self.stack.last() {
                Some(&saved) => {
                    *r = saved;
                    self.pop();
                }
                None => self.reporter.once(Fault::StackEmpty.at(at)),
            },
            Op::Special(text) => self.special(text, r.at, at),
            Op::Nop => {}
            _ => return Ok(false),
        }
        Ok(true)
    }

    #[inline(never)]
    fn special(&mut self, text: &[u8], position: Position, at: usize) {
        let remarks = self.specials.run(text, position, self.device);
        for message in remarks.messages {
            let note = Diagnostic::warning("hosek.message", message);
            self.reporter.report(Diagnostic { severity: Severity::Note, ..note });
        }
        for ignored in remarks.ignored {
            let warning = Diagnostic::warning(ignored.clause, ignored.message).at(at);
            // The document is not at fault where it meets one of our limits, so that is always
            // said.
            if self.options.special_warnings || warning.cause == Cause::Limit {
                self.reporter.once_per(ignored.group, warning);
            }
        }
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
            let step = Step { pixels: character.advance, small: true };
            (position.h, position.hh) =
                self.moved(position.h, position.hh, character.width, step, at);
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
            let message = "a character is set before any font is selected";
            self.reporter.once(Diagnostic::error("dvi.font-select", at, message));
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
            self.reporter.once(Fault::MissingCharacter { font: font.name(), code }.at(at));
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

    #[inline(never)]
    fn rule(&mut self, height: Units, width: Units, at: Position) {
        if height.0 > 0 && width.0 > 0 {
            let (pixel_width, pixel_height) = (self.scale.ceil(width), self.scale.ceil(height));
            self.device.rule(&Rule { at, width, height, pixel_width, pixel_height });
        }
    }

    #[inline(always)]
    fn small_step(&self, font: &Font, by: Units) -> Step {
        Step { pixels: self.scale.round(by).0, small: font.is_small_across(by) }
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
        let step =
            Step { pixels: self.scale.round(by).0, small: by.0.unsigned_abs() < font.small_down };
        (position.v, position.vv) = self.moved(position.v, position.vv, by, step, at);
    }

    /// One coordinate after a move.
    #[inline(always)]
    fn moved(
        &mut self,
        from: Units,
        pixel: Pixels,
        by: Units,
        step: Step,
        at: usize,
    ) -> (Units, Pixels) {
        let to = Units(match from.0.checked_add(by.0) {
            Some(to) => to,
            None => self.overflow(by, at),
        });
        let nearest = self.scale.round(to).0;
        let drift = (pixel.0 + step.pixels - nearest).max(-self.max_drift).min(self.max_drift);
        (to, Pixels(nearest + select_unpredictable(step.small, drift, 0)))
    }

    #[cold]
    fn overflow(&mut self, by: Units, at: usize) -> i32 {
        let message = "a move leads more than 2^31 - 1 units from the origin";
        self.reporter.once(Diagnostic::error("dvi.overflow", at, message));
        by.0.signum() * i32::MAX
    }
}
