//! The commands within a page.

use std::rc::Rc;

use super::fonts::Widths;
use super::{Linter, SLACK};
use crate::bytes::Cursor;
use crate::dvi::scan::{Run, Spacing};
use crate::dvi::{Direction, Fault, Glyphs, NativeFont, Op, Segments};
use crate::font::WideKind;
use crate::{Diagnostic, Units, limits};

const ACROSS: usize = 0;
const DOWN: usize = 1;

#[derive(Clone, Copy, Default)]
struct Registers {
    /// h and v. A reflected segment counts as any other, since it covers the same stretch.
    at: [i64; 2],
    spacing: [Spacing; 2],
    direction: Direction,
}

struct State {
    registers: Registers,
    stack: Vec<Registers>,
    font: Rc<Widths>,
    reflected: Segments<()>,
}

impl<'a> Linter<'a, '_> {
    /// Checks the commands after a `bop`, and leaves `input` at whatever follows the page.
    pub(super) fn page(&mut self, input: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        let (registers, stack, reflected) = Default::default();
        let mut state = State { registers, stack, font: self.no_font.clone(), reflected };
        loop {
            if state.registers.direction == Direction::Right && state.reflected.is_empty() {
                input.at = self.text(input.bytes, input.at, &mut state)?;
            }
            let at = input.at;
            match Op::read(input, self.repertoire)? {
                Op::Eop => {
                    self.note_any(state.reflected.end_page());
                    if !state.stack.is_empty() {
                        self.note(Fault::Unpopped(state.stack.len()).at(at));
                    }
                    return Ok(());
                }
                Op::Bop { .. } | Op::Post(_) => {
                    let name = Op::name_of(input.bytes[at]);
                    let message = format!("`{name}` comes before the page's `eop`");
                    self.error("dvi.structure", at, message);
                    input.at = at;
                    return Ok(());
                }
                op @ (Op::Pre(_) | Op::PostPost { .. } | Op::Undefined(_)) => {
                    self.note(Fault::InsidePage(op, input.bytes[at]).at(at));
                }
                op => self.command(op, &mut state, at)?,
            }
        }
    }

    /// Checks the commands that running text is made of; returns the offset of the first other.
    #[inline(never)]
    fn text(
        &mut self,
        bytes: &[u8],
        mut at: usize,
        state: &mut State,
    ) -> Result<usize, Diagnostic> {
        let State { registers: r, stack, font, .. } = state;
        let mut h = r.at[ACROSS];
        while let Some(ahead) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
            let run = Run::read(ahead, 0);
            let end = run.indices().iter().fold(h, |h, &index| h + font.in_runs[index]);
            h = if end <= self.bounds[ACROSS] {
                end
            } else {
                self.one_by_one(font, &ahead[..run.len], h, at)
            };
            at += run.len;
            let opcode = ahead[run.len];
            let (across, down) =
                (opcode.wrapping_sub(Spacing::RIGHT), opcode.wrapping_sub(Spacing::DOWN));
            if across < Spacing::OPCODES {
                let (by, length) = r.spacing[ACROSS].read(across, ahead, run.len);
                h = self.moved(ACROSS, h, by, at);
                at += length;
                continue;
            }
            match opcode {
                0..=127 => continue,
                171..=234 => *font = self.select(i32::from(opcode) - 171, at),
                141 => self.push(stack, Registers { at: [h, r.at[DOWN]], ..*r }, at)?,
                142 => {
                    let Some(saved) = stack.pop_if(|saved| saved.direction == Direction::Right)
                    else {
                        break;
                    };
                    (*r, h) = (saved, saved.at[ACROSS]);
                }
                _ if down < Spacing::OPCODES => {
                    let (by, length) = r.spacing[DOWN].read(down, ahead, run.len);
                    r.at[DOWN] = self.moved(DOWN, r.at[DOWN], by, at);
                    at += length - 1;
                }
                _ => break,
            }
            at += 1;
        }
        r.at[ACROSS] = h;
        Ok(at)
    }

    #[cold]
    #[inline(never)]
    fn one_by_one(&mut self, font: &Widths, codes: &[u8], h: i64, at: usize) -> i64 {
        codes.iter().zip(at..).fold(h, |h, (&code, at)| {
            let width = self.width(font, code.into(), at);
            self.moved(ACROSS, h, width, at)
        })
    }

    fn command(&mut self, op: Op<'a>, state: &mut State, at: usize) -> Result<(), Diagnostic> {
        let State { registers: r, stack, font, reflected } = state;
        let (mut axis, mut by) = (ACROSS, Units(0));
        match op {
            Op::Set(code) => by = self.width(font, code, at),
            Op::Put(code) => _ = self.width(font, code, at),
            Op::Right(width) | Op::SetRule { width, .. } => by = width,
            Op::W(operand) => by = r.spacing[ACROSS].load(1, operand),
            Op::X(operand) => by = r.spacing[ACROSS].load(2, operand),
            Op::Down(height) => (axis, by) = (DOWN, height),
            Op::Y(operand) => (axis, by) = (DOWN, r.spacing[DOWN].load(1, operand)),
            Op::Z(operand) => (axis, by) = (DOWN, r.spacing[DOWN].load(2, operand)),
            Op::Push => self.push(stack, *r, at)?,
            Op::Pop => match stack.pop() {
                Some(saved) => {
                    self.note_any(reflected.pop(at, stack.len() + 1));
                    *r = saved;
                }
                None => self.note(Fault::StackEmpty.at(at)),
            },
            Op::Font(number) => *font = self.select(number, at),
            Op::FontDef(_) | Op::NativeFontDef(_) => self.define(&op, at)?,
            Op::Direction(direction) => r.direction = direction,
            Op::BeginReflect => reflected.begin(at, stack.len(), ())?,
            Op::EndReflect => self.note_any(reflected.end(at, stack.len())),
            Op::Glyphs(glyphs) => by = self.glyphs(font, glyphs, at),
            // XeTeX writes UTF-8.
            Op::Special(text)
                if self.preamble.id < 6
                    && !text.iter().all(|byte| (b' '..=b'~').contains(byte)) =>
            {
                let message = "a special holds bytes other than printable ASCII";
                self.warn_once("dvi.xxx", at, message);
            }
            _ => {}
        }
        let (axis, by) = match (r.direction, axis) {
            (Direction::Right, _) => (axis, by),
            (Direction::Down, ACROSS) | (Direction::Up, DOWN) => (1 - axis, by),
            _ => (1 - axis, Units(by.0.saturating_neg())),
        };
        r.at[axis] = self.moved(axis, r.at[axis], by, at);
        Ok(())
    }

    fn note_any(&mut self, result: Result<(), Diagnostic>) {
        result.unwrap_or_else(|fault| self.note(fault));
    }

    /// Checks each glyph; returns how far they move together.
    fn glyphs(&mut self, font: &Widths, glyphs: Glyphs<'_>, at: usize) -> Units {
        match &font.name {
            Some(name) if !NativeFont::is_name(name) => self.once(Fault::NotNative(name).at(at)),
            _ => glyphs.iter().for_each(|glyph| _ = self.width(font, glyph.index.into(), at)),
        }
        glyphs.width
    }

    #[inline(always)]
    fn push(
        &mut self,
        stack: &mut Vec<Registers>,
        registers: Registers,
        at: usize,
    ) -> Result<(), Diagnostic> {
        if stack.len() == self.max_stack {
            self.deeper_than_declared(at);
        }
        if stack.len() == limits::STACK_DEPTH {
            return Err(Fault::StackTooDeep.at(at));
        }
        stack.push(registers);
        Ok(())
    }

    #[cold]
    fn deeper_than_declared(&mut self, at: usize) {
        let most = self.max_stack;
        let message = format!("the stack grows deeper than the {most} that the postamble declares");
        self.once(Diagnostic::error("dvi.postamble", at, message));
    }

    fn width(&mut self, font: &Widths, code: i32, at: usize) -> Units {
        font.of(code).unwrap_or_else(|| {
            self.once(match (&font.name, &font.wide) {
                (Some(font), Some((wide, _))) if wide.kind == WideKind::OpenType => {
                    Fault::PastTheFont { font, code, count: wide.ranges.len() }.at(at)
                }
                (Some(font), _) => Fault::MissingCharacter { font, code }.at(at),
                (None, _) => {
                    let page = self.pages;
                    let message = format!("page {page} sets a character before it selects a font");
                    Diagnostic::error("dvi.font-select", at, message)
                }
            });
            Units(0)
        })
    }

    #[inline(always)]
    fn moved(&mut self, axis: usize, from: i64, by: Units, at: usize) -> i64 {
        let to = from + i64::from(by.0);
        if to.abs() > self.bounds[axis] { self.beyond(axis, to, at) } else { to }
    }

    #[cold]
    #[inline(never)]
    fn beyond(&mut self, axis: usize, to: i64, at: usize) -> i64 {
        let (name, most) = (["h", "v"][axis], i64::from(i32::MAX));
        if to.abs() > most {
            let message = format!("{name} would become {to}, more than 2^31 - 1 from the origin");
            self.error("dvi.overflow", at, message);
        } else {
            let declared = self.bounds[axis] - SLACK;
            let message =
                format!("{name} reaches {to}, beyond the postamble's maximum of {declared}");
            self.note(Diagnostic::warning("dvi.extent", message).at(at));
        }
        self.bounds[axis] = most;
        to.clamp(-most, most)
    }
}
