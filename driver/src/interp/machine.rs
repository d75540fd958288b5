//! The registers, the stack, and the commands within a page or a packet.

use std::hint::select_unpredictable;
use std::rc::Rc;

use super::flow::Flow;
use super::fonts::Table;
use super::xdv::Reflections;
use super::{Options, Reporter, Rounding};
use crate::bytes::Cursor;
use crate::device::runs::InitialSums;
use crate::dvi::scan::{Run, Spacing};
use crate::dvi::{Fault, File, Op, Repertoire};
use crate::mark::{Font, Job, Motion, Position, Rule};
use crate::special::{Includes, Specials};
use crate::{Cause, Device, Diagnostic, Pixels, Scale, Severity, Units, limits};

#[derive(Clone, Copy, Default)]
pub(super) struct Registers {
    pub at: Position,
    pub across: Spacing,
    pub down: Spacing,
    pub flow: Flow,
}

/// What a move does to hh or vv. A small one adds `pixels`, within the drift limit. After a large
/// one, the true position is rounded afresh.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub pixels: i64,
    pub small: bool,
}

pub(super) struct Machine<'a, 'r, D: ?Sized> {
    pub device: &'a mut D,
    pub options: &'a Options,
    pub fonts: Table<'a>,
    pub specials: Specials<'a>,
    pub reporter: Reporter<'r>,
    pub repertoire: Repertoire,
    pub reflections: Reflections,
    pub scale: Scale,
    max_drift: i64,
    initial_sums: InitialSums,
    pub no_font: Rc<Font>,
    pub stack: Vec<Registers>,
    /// The virtual characters being expanded, outermost first.
    pub expanding: Vec<(Rc<Font>, i32)>,
    /// The offset in the document of the outermost of them.
    pub expanding_at: usize,
    /// Packet bytes that may still be interpreted.
    pub allowance: usize,
    pub dpi: f64,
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
            repertoire: file.repertoire,
            reflections: Reflections::default(),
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
        self.reflections = Reflections::default();
        let (mut registers, mut font) = (Registers::default(), self.no_font.clone());
        let mut cursor = *input;
        loop {
            if registers.flow == Flow::Right {
                cursor.at = self.text(cursor.bytes, cursor.at, &mut font, &mut registers)?;
            }
            let (at, before) = (cursor.at, cursor);
            match Op::read(&mut cursor, self.repertoire)? {
                Op::Eop => break,
                Op::Font(number) => self.select(number, &mut font, at)?,
                op @ (Op::FontDef(_) | Op::NativeFontDef(_)) => {
                    self.fonts.define(&op, at, &mut self.reporter)
                }
                op => {
                    if !self.execute(op, &font, &mut registers, |length| length, at)?
                        && !self.execute_xdv(op, before, &font, &mut registers)?
                    {
                        return Err(Fault::InsidePage(op, cursor.bytes[at]).at(at));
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
        let mut p = r.at;
        let least = self.device.run_printer().map_or(0, |printer| printer.least_code());
        while let Some(ahead) = bytes.get(at..at.wrapping_add(16)).and_then(<[u8]>::first_chunk) {
            let (run, mut taken) = (Run::read(ahead, least), 0);
            if run.len > 0
                && let Some(printer) = self.device.run_printer()
                && let Some(steps) = printer.steps(font.id())
                && let Some(end) = steps.after(run, p, self.initial_sums, &self.scale)
                && printer.print(font, run, p, end)
            {
                (p, taken) = (end, run.len);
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
                0..=127 if taken > 0 && opcode >= least => continue,
                0..=127 => self.character(font, opcode.into(), true, &mut p, at)?,
                171..=234 => self.select(i32::from(opcode) - 171, font, at)?,
                141 => self.push(Registers { at: p, ..*r }, at)?,
                142 => {
                    let Some(&saved @ Registers { flow: Flow::Right, .. }) = self.stack.last()
                    else {
                        break;
                    };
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
    pub fn execute(
        &mut self,
        op: Op<'_>,
        font: &Rc<Font>,
        r: &mut Registers,
        length: impl Fn(Units) -> Units,
        at: usize,
    ) -> Result<bool, Diagnostic> {
        if r.flow != Flow::Right && self.execute_in_flow(op, font, r, &length, at)? {
            return Ok(true);
        }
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
                let step = self.rule_step(font, width);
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
            Op::Direction(direction) => r.flow = direction.into(),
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
        let known = &font.characters[usize::from(code as u8)];
        let (width, advance) = if known.plain && (0..256).contains(&code) {
            self.device.glyph(font, code, *position);
            (known.width, known.advance)
        } else {
            let own = self.unusual_character(font, code, *position, Flow::Right, at)?;
            (own.width, own.advance)
        };
        if set {
            self.device.motion(Motion::Character { font, code });
            let step = Step { pixels: advance, small: true };
            (position.h, position.hh) = self.moved(position.h, position.hh, width, step, at);
        }
        Ok(())
    }

    #[inline(never)]
    pub fn rule(&mut self, height: Units, width: Units, at: Position) {
        if height.0 > 0 && width.0 > 0 {
            let (pixel_width, pixel_height) = (self.scale.ceil(width), self.scale.ceil(height));
            self.device.rule(&Rule { at, width, height, pixel_width, pixel_height });
        }
    }

    #[inline(always)]
    pub fn small_step(&self, font: &Font, by: Units) -> Step {
        Step { pixels: self.scale.round(by).0, small: font.is_small_across(by) }
    }

    #[inline(always)]
    pub fn step_down(&self, font: &Font, by: Units) -> Step {
        Step { pixels: self.scale.round(by).0, small: by.0.unsigned_abs() < font.small_down }
    }

    /// The step past a rule.
    #[inline(always)]
    pub fn rule_step(&self, font: &Font, width: Units) -> Step {
        match self.options.rounding {
            Rounding::Dvitype => Step { pixels: self.scale.ceil(width).0, small: true },
            _ => self.small_step(font, width),
        }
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
        let step = self.step_down(font, by);
        (position.v, position.vv) = self.moved(position.v, position.vv, by, step, at);
    }

    /// One coordinate after a move.
    #[inline(always)]
    pub fn moved(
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
