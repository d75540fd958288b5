//! The test driver's commands.

use std::sync::Arc;

use crate::bytes::{Bytes, Fault, Result, Stop, fatal, refuse_if};
use crate::fonts::{Glyph, scaled};
use crate::job::{Font, Job};
use crate::output::{Mark, Rgb, Shape};

const NAMES: [&str; 6] = ["h", "v", "w", "x", "y", "z"];

#[derive(Clone, Copy, Default)]
pub struct Registers {
    /// h, v, w, x, y and z.
    pub units: [i64; 6],
    pub pixels: [i64; 2],
}

impl Registers {
    /// These registers, with the one that the fault names taken from `other`.
    pub fn keeping(mut self, other: Self, fault: Fault<'_>, family: &str) -> Self {
        if let Some(index) = NAMES.iter().position(|name| fault.of(family, name)) {
            self.units[index] = other.units[index];
            self.pixels
                .iter_mut()
                .zip(other.pixels)
                .skip(index)
                .take(1)
                .for_each(|(own, other)| *own = other);
        }
        self
    }
}

/// Each family's first opcode with an operand, and its name.
const FAMILIES: [(u8, &str); 11] = [
    (128, "set"),
    (133, "put"),
    (143, "right"),
    (148, "w"),
    (153, "x"),
    (157, "down"),
    (162, "y"),
    (167, "z"),
    (235, "fnt"),
    (239, "xxx"),
    (243, "fnt_def"),
];

/// A command's family and the size of its operand.
fn decode(opcode: u8) -> (&'static str, u8) {
    match opcode {
        0..128 => ("set", 0),
        171..235 => ("fnt", 0),
        147 | 152 | 161 | 166 => (decode(opcode + 1).0, 0),
        132 | 137..=142 => (
            ["set_rule", "put_rule", "nop", "bop", "eop", "push", "pop"]
                [usize::from(opcode.saturating_sub(136))],
            0,
        ),
        _ => FAMILIES
            .iter()
            .find(|(first, _)| (*first..first + 4).contains(&opcode))
            .map_or(("", 0), |&(first, name)| (name, opcode - first + 1)),
    }
}

impl Job<'_> {
    fn round(&self, units: i64) -> i64 {
        let pixels = units as f64 * self.conv;
        (if self.fault.is("round/truncates") { pixels } else { pixels.round() }) as i64
    }

    /// Without a step, the true position is rounded afresh.
    fn advance(&mut self, axis: usize, by: i64, step: Option<i64>) {
        let limit = match (self.fault.0, axis) {
            ("drift/unlimited-across", 0) | ("drift/unlimited-down", 1) => 1 << 40,
            ("vf/drift-unlimited", 0)
                if self.font.as_ref().is_some_and(|font| font.packets.is_some()) =>
            {
                1 << 40
            }
            ("drift/3", _) => 3,
            ("drift/1", _) => 1,
            ("legal/exact", _) => 0,
            _ => 2,
        };
        self.r.units[axis] += by;
        if self.fault.is("range/30-bits") {
            self.r.units[axis] = self.r.units[axis].clamp(-1 << 30, 1 << 30);
        }
        let nearest = self.round(self.r.units[axis]);
        self.r.pixels[axis] = step.map_or(nearest, |step| {
            (self.r.pixels[axis] + step).clamp(nearest - limit, nearest + limit)
        });
    }

    fn shift(&mut self, axis: usize, by: i64) {
        let by = if self.fault.is("move/whole-pixels") {
            ((by as f64 * self.conv).trunc() / self.conv) as i64
        } else {
            by
        };
        let [left, right, down] = self.font.as_ref().map_or([0; 3], |font| font.small);
        let small =
            if axis == 0 { -left < 10 * by && 10 * by < right } else { 10 * by.abs() < down };
        self.advance(axis, by, (small || self.fault.is("round/all-small")).then(|| self.round(by)));
    }

    pub fn mark(&mut self, shape: Shape) {
        self.mark_in(self.hosek.text_color().unwrap_or(self.colors.current()), shape);
    }

    pub fn mark_in(&mut self, color: Rgb, shape: Shape) {
        let Registers { units, mut pixels } = self.r;
        if self.fault.is("rule/ignores-drift") && matches!(shape, Shape::Rule { .. }) {
            pixels = [self.round(units[0]), self.round(units[1])];
        }
        let corner = match self.fault.0 {
            "origin/corner" => [-self.dpi / 2; 2],
            "origin/2-px" => [2, 0],
            "legal/1-px-off" => [1, -1],
            "mag/scales-origin" => [((self.mag - 1.0) * self.dpi as f64) as i64; 2],
            _ => [self.round(self.embedding.displacement([units[0], units[1]], self.fault)), 0],
        };
        let family =
            if matches!(shape, Shape::Rule { .. }) { "page/rules-" } else { "page/glyphs-" };
        if self.page.marks.len() < self.fault.limit(family) && !self.skipping {
            self.page.marks.push(Mark {
                shape,
                units: [units[0], units[1]],
                pixels: [0, 1].map(|i| pixels[i] + corner[i]),
                color,
            });
        }
    }

    fn rule(&mut self, set: bool, height: i64, width: i64) {
        let fault = self.fault;
        let (height, width) =
            if fault.is("rule/sides-swapped") { (width, height) } else { (height, width) };
        let visible = match fault.0 {
            "rule/draws-negative" => height != 0 && width != 0,
            "rule/draws-empty" => height >= 0 && width >= 0,
            "rule/draws-both-negative" => height * width > 0,
            _ => height > 0 && width > 0,
        };
        let side = |units: i64| {
            let pixels = units.abs() as f64 * self.conv
                / if fault.is("mag/not-for-rules") { self.mag } else { 1.0 };
            let whole = match fault.0 {
                "rule/rounds-down" => pixels.floor(),
                "rule/rounds-to-nearest" => pixels.round(),
                "rule/one-more" => pixels.ceil() + 1.0,
                "rule/four-more" => pixels.ceil() + 4.0,
                "rule/four-less" => pixels.ceil() - 4.0,
                _ => pixels.ceil(),
            };
            (whole as i64).clamp(1, fault.cap("rule/side-"))
        };
        let shape = Shape::Rule { units: [width, height], pixels: [side(width), side(height)] };
        let moves =
            (set || fault.is("rule/put-moves")) && (visible || !fault.is("rule/invisible-stays"));
        let (before, early) = (self.r.pixels, fault.is("rule/moves-first"));
        if moves && early {
            self.shift(0, width);
        }
        if visible {
            self.mark(shape);
        }
        if moves && !early {
            self.shift(0, width);
        }
        if fault.is("rule/stale-position") {
            self.r.pixels = before;
        }
    }

    fn expand(&mut self, font: &Arc<Font>, packet: &[u8]) -> Result<()> {
        let (fault, saved) = (self.fault, self.r);
        if self.depth > 20 {
            return if fault.is("vf/endless") {
                Err(Stop::Crash)
            } else {
                fatal("virtual fonts nest without end")
            };
        }
        refuse_if(self.depth >= fault.limit("vf/depth-"), "virtual fonts nest too deeply")?;
        if !fault.is("vf/inherits-spacings") {
            self.r.units[2..].fill(0);
        }
        let locals = font.packets.iter().flat_map(|vf| &vf.fonts);
        let first = if fault.is("vf/starts-with-lowest") {
            locals.min_by_key(|(number, _)| *number)
        } else {
            { locals }.next()
        };
        self.font = first.map(|(_, local)| self.local(font, local)).transpose()?;
        self.depth += 1;
        self.commands(&mut Bytes(packet), Some(font))?;
        self.depth -= 1;
        self.r = saved.keeping(self.r, fault, "vf/keeps-");
        if !fault.is("vf/keeps-font") {
            self.font = Some(font.clone());
        }
        Ok(())
    }

    fn character(&mut self, code: i64, set: bool) -> Result<()> {
        let fault = self.fault;
        let Some(font) = self.font.clone() else {
            return if fault.is("char/no-font-crashes") {
                Err(Stop::Crash)
            } else {
                fatal("no font is selected")
            };
        };
        let code = if fault.is("char/seven-bits") { code & 127 } else { code };
        let (width, glyph) = (font.widths.get(&code).copied().unwrap_or(0), font.glyphs.get(&code));
        let width = self.embedding.width(&font, code, width, fault)?;
        let is_held = self.embedding.holds(&font, code, self.page.counts[0], self.skipping, fault);
        let escapement = match fault.0 {
            "round/tfm-widths" | "legal/dvitype" => None,
            _ => glyph.and_then(|glyph| glyph.escapement),
        };
        let blank = glyph.is_some_and(|glyph| glyph.runs.is_empty());
        let moves = (set || fault.is("char/put-moves"))
            && !(blank && fault.is("char/blank-stays"))
            && !(width < 0 && fault.is("char/never-back"));
        let (step, early) = (
            Some(escapement.unwrap_or(self.round(width))),
            fault.is("vf/moves-first") && font.packets.is_some(),
        );
        if moves && early {
            self.advance(0, width, step);
        }
        if let Some(packet) = font.packets.as_ref().and_then(|vf| vf.packets.get(&code)) {
            self.expand(&font, packet)?;
        } else if let Some(glyph) = glyph
            && is_held
            && fault.limit("char/loses-") != code as usize
        {
            self.mark(Shape::Glyph {
                font: font.name.clone(),
                size: font.size,
                code,
                glyph: glyph.clone(),
            });
        } else if fault.is("legal/boxes-for-missing") && width > 0 {
            let side = self.round(width) - 1;
            let glyph = Glyph {
                size: [side; 2],
                offset: [0, side - 1],
                runs: (0..side).map(|y| [y, 0, side]).collect(),
                ..Glyph::default()
            };
            self.mark(Shape::Glyph {
                font: font.name.clone(),
                size: font.size,
                code,
                glyph: Arc::new(glyph),
            });
        }
        if moves && !early {
            self.advance(0, width, step);
        }
        Ok(())
    }

    fn select(&mut self, number: i64, parent: Option<&Arc<Font>>) -> Result<()> {
        let local = parent.and_then(|parent| {
            Some((
                parent,
                &parent.packets.as_ref()?.fonts.iter().find(|(other, _)| *other == number)?.1,
            ))
        });
        self.font = Some(match (local, self.defined.get(&self.slot(number)).cloned()) {
            (Some((parent, local)), _) => self.local(parent, local)?,
            (None, Some(definition)) => self.load(&definition)?,
            (None, None) => return fatal("a font is not defined"),
        });
        Ok(())
    }

    fn movement(&mut self, family: &str, operand: Option<i64>, name: &str) {
        let fault = self.fault;
        let axis = usize::from(["down", "y", "z"].contains(&family));
        let register = match (family, fault.0) {
            ("x", "register/x-is-w") | ("right", "register/right-sets-w") => Some(2),
            ("z", "register/z-is-y") | ("down", "register/down-sets-y") => Some(4),
            _ => NAMES.iter().position(|other| *other == family),
        };
        let by = operand.unwrap_or(register.map_or(0, |index| self.r.units[index]));
        if let Some(index) = register
            && !fault.of("register/forgets-", name)
        {
            self.r.units[index] =
                if fault.of("register/24-bit-", family) { by << 40 >> 40 } else { by };
        }
        self.shift(axis, by);
    }

    fn pop(&mut self) -> Result<()> {
        let Some((saved, font)) = self.stack.pop() else { return fatal("the stack is empty") };
        self.r = saved.keeping(self.r, self.fault, "pop-keeps/");
        self.hosek.popped(self.stack.len(), self.fault);
        match self.fault.0 {
            "stack/restores-font" => self.font = font.or(self.font.take()),
            "round/pop-forgets-drift" => {
                self.r.pixels = [self.round(self.r.units[0]), self.round(self.r.units[1])]
            }
            _ => {}
        }
        Ok(())
    }

    /// Runs a page, or a packet of the virtual font `parent`.
    pub fn commands(&mut self, input: &mut Bytes<'_>, parent: Option<&Arc<Font>>) -> Result<()> {
        let fault = self.fault;
        let length = |n: i64, what: &str| match parent {
            Some(font) if !fault.of("vf/unscaled-", what) => scaled(n, font.size, Fault("")),
            _ => n,
        };
        while parent.is_none() || !input.0.is_empty() {
            let opcode = input.unsigned(1)? as u8;
            let (family, size) = decode(opcode);
            let name = &if size == 0 { family.to_owned() } else { format!("{family}{size}") };
            refuse_if(
                fault.of("lacks/", name) || parent.is_some() && fault.of("vf/lacks-", family),
                "unknown command",
            )?;
            let signed = size == 4 || !["set", "put", "fnt", "xxx"].contains(&family);
            let mut operand = || {
                (size > 0)
                    .then(|| input.number(size, signed != fault.of("wrong-sign/", name)))
                    .transpose()
            };
            match family {
                "set" | "put" => {
                    let code = operand()?.unwrap_or(opcode.into());
                    self.character(code, family == "set" && !fault.of("char/stays-", name))?;
                }
                "set_rule" | "put_rule" => {
                    let sides = [input.signed(4)?, input.signed(4)?];
                    let kind = if sides[0] > 0 { "rules" } else { "invisible-rules" };
                    let [height, width] = sides.map(|n| length(n, kind));
                    self.rule(family == "set_rule", height, width);
                }
                "right" | "down" | "w" | "x" | "y" | "z" => {
                    self.movement(family, operand()?.map(|n| length(n, "moves")), name)
                }
                "push" => {
                    refuse_if(self.stack.len() >= fault.limit("stack/"), "the stack is full")?;
                    self.hosek.pushing(self.stack.len());
                    self.stack.push((self.r, self.font.clone()));
                    self.r = self.r.keeping(Registers::default(), fault, "push-clears/");
                }
                "pop" => self.pop()?,
                "fnt" => self.select(operand()?.unwrap_or(i64::from(opcode) - 171), parent)?,
                "fnt_def" => {
                    let number = self.define(size, input)?;
                    if fault.is("font/definition-selects") {
                        self.select(number, None)?;
                    }
                }
                "xxx" => {
                    let count = operand()?.unwrap_or(0);
                    self.special(input.take(count)?)?;
                }
                "nop" => {}
                "eop" => break,
                _ => return fatal("unknown command"),
            }
        }
        Ok(())
    }
}
