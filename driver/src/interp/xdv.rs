//! XeTeX's commands within a page.

use std::collections::HashMap;
use std::rc::Rc;

use super::flow::Flow;
use super::machine::{Machine, Registers, Step};
use crate::bytes::Cursor;
use crate::dvi::{Fault, Glyphs, Op, Segments};
use crate::mark::Font;
use crate::{Device, Diagnostic, Units, limits};

/// Each of these moves ends on the pixel nearest to its true position.
const LARGE: Step = Step { pixels: 0, small: false };

/// The reflected segments of a page.
#[derive(Default)]
pub(super) struct Reflections {
    /// Each with its width.
    open: Segments<Units>,
    /// Of those that have been measured and not yet begun, by their offsets.
    widths: HashMap<usize, Units>,
}

impl<'a, D: Device + ?Sized> Machine<'a, '_, D> {
    /// Obeys a command that only XDV's pages have; returns false for any other. `input` is at it.
    #[cold]
    #[inline(never)]
    pub(super) fn execute_xdv(
        &mut self,
        op: Op<'_>,
        input: Cursor<'a>,
        font: &Rc<Font>,
        r: &mut Registers,
    ) -> Result<bool, Diagnostic> {
        let (at, depth) = (input.at, self.stack.len());
        let other = if r.flow == Flow::Left { Flow::Right } else { Flow::Left };
        match op {
            Op::Glyphs(glyphs) => self.glyphs(glyphs, font, r, at)?,
            // A segment is set from its far end back to its start.
            Op::BeginReflect => {
                if self.reflections.open.is_empty() {
                    self.measure(input, font.clone(), r)?;
                }
                let width = self.reflections.widths.remove(&at).unwrap_or_default();
                self.reflections.open.begin(at, depth, width)?;
                self.shift(r.flow, width, LARGE, &mut r.at, at);
                r.flow = other;
            }
            Op::EndReflect => {
                let width = self.reflections.open.end(at, depth)?;
                r.flow = other;
                self.shift(r.flow, width, LARGE, &mut r.at, at);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn glyphs(
        &mut self,
        glyphs: Glyphs<'_>,
        font: &Rc<Font>,
        r: &mut Registers,
        at: usize,
    ) -> Result<(), Diagnostic> {
        let is_sound = font.is_native() || Rc::ptr_eq(font, &self.no_font);
        if !is_sound {
            self.reporter.once(Fault::NotNative(font.name()).at(at));
        }
        self.mark(r, (glyphs.width, LARGE), true, at, |this, start| {
            glyphs.iter().filter(|_| is_sound).try_for_each(|glyph| {
                this.aside(start, |this, p| {
                    for (way, by) in [(Flow::Right, glyph.right), (Flow::Down, glyph.down)] {
                        if by.0 != 0 {
                            this.shift(way, by, LARGE, p, at);
                        }
                    }
                    let code = glyph.index.into();
                    // Its place is known even if its font is not.
                    if font.is_native() && !font.files.has_metrics() {
                        this.glyph(font, code, *p, Flow::Right);
                        return Ok(());
                    }
                    this.unusual_character(font, code, *p, Flow::Right, at).map(drop)
                })
            })
        })
    }

    /// Finds the width of the segment that `input` is at, and of each one inside it.
    fn measure(
        &mut self,
        mut input: Cursor<'a>,
        mut font: Rc<Font>,
        r: &Registers,
    ) -> Result<(), Diagnostic> {
        let (mut h, mut across, mut stack) = (0_i64, r.across, Vec::new());
        let mut open = Segments::default();
        loop {
            let (at, mut by) = (input.at, Units(0));
            match Op::read(&mut input, self.repertoire)? {
                Op::BeginReflect => open.begin(at, stack.len(), (at, h))?,
                Op::EndReflect => {
                    let (begun, start) = open.end(at, stack.len())?;
                    let width = (h - start).clamp(i32::MIN.into(), i32::MAX.into());
                    self.reflections.widths.insert(begun, Units(width as i32));
                    if open.is_empty() {
                        return Ok(());
                    }
                }
                Op::Eop => return open.end_page(),
                Op::Push if stack.len() == limits::STACK_DEPTH => {
                    return Err(Fault::StackTooDeep.at(at));
                }
                Op::Push => stack.push((h, across)),
                Op::Pop => {
                    open.pop(at, stack.len())?;
                    (h, across) = stack.pop().unwrap_or((h, across));
                }
                Op::Font(number) => font = self.fonts.select(number, at, &mut self.reporter)?,
                op @ (Op::FontDef(_) | Op::NativeFontDef(_)) => {
                    self.fonts.define(&op, at, &mut self.reporter)
                }
                Op::Set(code) => by = font.width(code).unwrap_or_default(),
                Op::Right(width) | Op::SetRule { width, .. } | Op::Glyphs(Glyphs { width, .. }) => {
                    by = width
                }
                Op::W(operand) => by = across.load(1, operand),
                Op::X(operand) => by = across.load(2, operand),
                _ => {}
            }
            h += i64::from(by.0);
        }
    }
}
