//! Checks a DVI file from front to back, for all that DVItype and DVIplus remark on.

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use crate::bytes::Cursor;
use crate::diagnostic::{Findings, quoted};
use crate::dvi::{File, FontDef, Op, Postamble, Preamble, SIGNATURE, check_font_sizes, mnemonic};
use crate::font::{FontRequest, FontSource};
use crate::{Diagnostic, Units, limits};

/// Stands in the table of widths for a character that cannot be set.
const ABSENT: i32 = i32::MIN;
/// DVItype lets positions pass the postamble's maxima by this much, for rounding.
const SLACK: i64 = 99;

struct Defined<'a> {
    def: FontDef<'a>,
    at: usize,
    widths: Rc<[i32; 256]>,
    in_postamble: bool,
}

struct Linter<'a, 's> {
    preamble: Preamble<'a>,
    source: &'s mut dyn FontSource,
    findings: Findings,
    said: HashSet<String>,
    fonts: BTreeMap<i32, Defined<'a>>,
    /// The widths of a font that cannot be loaded: all zero, so that it draws no more remarks.
    unknown: Rc<[i32; 256]>,
    page: Option<usize>,
    pages: usize,
    last_bop: i32,
    /// The bounds on h and v that the postamble declares, raised past each remark.
    bounds: [u32; 2],
    max_stack: usize,
}

pub(super) fn lint(bytes: &[u8], source: &mut dyn FontSource) -> Vec<Diagnostic> {
    let file = match File::open(bytes) {
        Ok(file) => file,
        Err(refusal) => return vec![refusal],
    };
    let (postamble, listed) = file.postamble().unzip();
    source.expect(&listed.iter().flatten().take(limits::FONTS).map(request).collect::<Vec<_>>());
    let bound = |max: Units| (i64::from(max.0) + SLACK).clamp(0, i32::MAX.into()) as u32;
    let mut linter = Linter {
        preamble: file.preamble(),
        source,
        findings: Findings::default(),
        said: HashSet::new(),
        fonts: BTreeMap::new(),
        unknown: Rc::new([0; 256]),
        page: None,
        pages: 0,
        last_bop: -1,
        bounds: postamble
            .map_or([i32::MAX as u32; 2], |post| [bound(post.max_h), bound(post.max_v)]),
        max_stack: postamble.map_or(usize::MAX, |post| post.max_stack.into()),
    };
    if let Err(fatal) = linter.document(file.body()) {
        linter.note(fatal);
    }
    linter.findings.0
}

fn request(def: &FontDef<'_>) -> FontRequest {
    FontRequest::new(&def.full_name(), 300, None)
}

impl<'a> Linter<'a, '_> {
    #[cold]
    fn note(&mut self, diagnostic: Diagnostic) {
        self.findings.push(Diagnostic {
            page: self.page.filter(|_| diagnostic.file.is_none()),
            ..diagnostic
        });
    }

    #[cold]
    fn error(&mut self, clause: &'static str, at: usize, message: impl Into<String>) {
        self.note(Diagnostic::error(clause, at, message));
    }

    /// Notes a finding, unless one with the same words came before.
    #[cold]
    fn once(&mut self, diagnostic: Diagnostic) {
        if self.said.len() > limits::FINDINGS || self.said.insert(diagnostic.message.clone()) {
            self.note(diagnostic);
        }
    }

    fn document(&mut self, mut input: Cursor<'a>) -> Result<(), Diagnostic> {
        loop {
            self.page = None;
            let at = input.at;
            match Op::read(&mut input)? {
                Op::Bop { previous, .. } => {
                    self.pages += 1;
                    self.page = Some(self.pages);
                    self.check_pointer(previous, at + 41, "the previous page");
                    self.last_bop = at as i32;
                    self.page(&mut input)?;
                }
                Op::Nop => {}
                Op::FontDef(def) => self.define(def, at)?,
                Op::Post(post) => return self.postamble(post, at, input),
                _ => {
                    self.error(
                        "dvi.structure",
                        at,
                        format!("`{}` stands between pages", mnemonic(input.bytes[at])),
                    );
                    // One stray `eop` would otherwise draw an error for each command after it.
                    let mut next = input;
                    while !matches!(
                        Op::read(&mut next)?,
                        Op::Bop { .. } | Op::Post(_) | Op::FontDef(_)
                    ) {
                        input = next;
                    }
                }
            }
        }
    }

    fn check_pointer(&mut self, pointer: i32, at: usize, to: &str) {
        if pointer != self.last_bop {
            self.error(
                "dvi.pointers",
                at,
                format!("the pointer to {to} is {pointer}, but should be {}", self.last_bop),
            );
        }
    }

    fn page(&mut self, cursor: &mut Cursor<'a>) -> Result<(), Diagnostic> {
        let mut input = *cursor;
        let (mut stack, mut r) = (Vec::new(), [0_i32; 6]);
        let (mut font, mut widths) = (None, Rc::new([ABSENT; 256]));
        loop {
            while let Some(&code @ 0..=127) = input.bytes.get(input.at) {
                let width = self.width(&widths, font, code.into(), input.at);
                r[0] = self.moved(0, r[0], width, input.at);
                input.at += 1;
            }
            let at = input.at;
            let mut spacing = |register: usize, by: Option<Units>| {
                r[register] = by.map_or(r[register], |by| by.0);
                r[register]
            };
            let (axis, by) = match Op::read(&mut input)? {
                Op::Set(code) => (0, self.width(&widths, font, code, at)),
                Op::Right(by) | Op::SetRule { width: by, .. } => (0, by.0),
                Op::W(by) => (0, spacing(2, by)),
                Op::X(by) => (0, spacing(3, by)),
                Op::Down(by) => (1, by.0),
                Op::Y(by) => (1, spacing(4, by)),
                Op::Z(by) => (1, spacing(5, by)),
                Op::Eop => break,
                Op::Bop { .. } | Op::Post(_) => {
                    self.error(
                        "dvi.structure",
                        at,
                        format!("`{}` comes before the page's `eop`", mnemonic(input.bytes[at])),
                    );
                    cursor.at = at;
                    return Ok(());
                }
                op => {
                    match op {
                        Op::Put(code) => drop(self.width(&widths, font, code, at)),
                        Op::Push => self.push(&mut stack, r, at)?,
                        Op::Pop => match stack.pop() {
                            Some(saved) => r = saved,
                            None => self.error("dvi.stack", at, "pop finds the stack empty"),
                        },
                        Op::Font(number) => {
                            (font, widths) = (Some(number), self.select(number, at))
                        }
                        Op::FontDef(def) => self.define(def, at)?,
                        Op::Special(text)
                            if !text.iter().all(|byte| (b' '..=b'~').contains(byte)) =>
                        {
                            self.once(
                                Diagnostic::warning(
                                    "dvi.xxx",
                                    "a special holds bytes other than printable ASCII",
                                )
                                .at(at),
                            );
                        }
                        Op::Undefined(opcode) => {
                            self.error("dvi.opcodes", at, format!("command {opcode} is undefined"))
                        }
                        Op::Pre(_) | Op::PostPost { .. } => self.error(
                            "dvi.structure",
                            at,
                            format!("`{}` stands inside a page", mnemonic(input.bytes[at])),
                        ),
                        _ => {}
                    }
                    continue;
                }
            };
            if axis == 0 {
                r[0] = self.moved(0, r[0], by, at);
            } else {
                r[1] = self.moved(1, r[1], by, at);
            }
        }
        if !stack.is_empty() {
            self.error(
                "dvi.stack",
                input.at - 1,
                format!("the page ends with {} push(es) not popped", stack.len()),
            );
        }
        *cursor = input;
        Ok(())
    }

    #[inline(always)]
    fn push(
        &mut self,
        stack: &mut Vec<[i32; 6]>,
        registers: [i32; 6],
        at: usize,
    ) -> Result<(), Diagnostic> {
        if stack.len() == self.max_stack {
            let message = format!(
                "the stack grows deeper than the {} that the postamble declares",
                self.max_stack
            );
            self.once(Diagnostic::error("dvi.postamble", at, message));
        }
        if stack.len() == limits::STACK_DEPTH {
            return Err(Diagnostic::error(
                limits::CLAUSE,
                at,
                "the stack is deeper than a postamble can declare",
            ));
        }
        stack.push(registers);
        Ok(())
    }

    #[inline(always)]
    fn width(&mut self, widths: &[i32; 256], font: Option<i32>, code: i32, at: usize) -> i32 {
        match widths[usize::from(code as u8)] {
            ABSENT => self.absent(font, code, at),
            width => width,
        }
    }

    #[cold]
    fn absent(&mut self, font: Option<i32>, code: i32, at: usize) -> i32 {
        let name = font
            .and_then(|number| self.fonts.get(&number))
            .map(|font| quoted(font.def.full_name().as_bytes()));
        self.once(match name {
            Some(name) => Diagnostic::warning(
                "dvi.missing-character",
                format!("font {name} has no character {code}"),
            )
            .at(at),
            None => Diagnostic::error(
                "dvi.font-select",
                at,
                format!("page {} sets a character before it selects a font", self.pages),
            ),
        });
        0
    }

    #[inline(always)]
    fn moved(&mut self, axis: usize, from: i32, by: i32, at: usize) -> i32 {
        let to = i64::from(from) + i64::from(by);
        if to.unsigned_abs() > self.bounds[axis].into() {
            self.beyond(axis, to, at)
        } else {
            to as i32
        }
    }

    #[cold]
    fn beyond(&mut self, axis: usize, to: i64, at: usize) -> i32 {
        let (name, most) = (["h", "v"][axis], i64::from(i32::MAX));
        if to.abs() > most {
            self.error(
                "dvi.overflow",
                at,
                format!("{name} would become {to}, more than 2^31 - 1 from the origin"),
            );
        } else {
            let declared = i64::from(self.bounds[axis]) - SLACK;
            self.note(
                Diagnostic::warning(
                    "dvi.extent",
                    format!("{name} reaches {to}, beyond the postamble's maximum of {declared}"),
                )
                .at(at),
            );
            self.bounds[axis] = i32::MAX as u32;
        }
        to.clamp(-most, most) as i32
    }

    #[inline]
    fn select(&mut self, number: i32, at: usize) -> Rc<[i32; 256]> {
        self.fonts.get(&number).map(|font| font.widths.clone()).unwrap_or_else(|| {
            self.once(Diagnostic::error(
                "dvi.font-def",
                at,
                format!("font {number} is selected before it is defined"),
            ));
            self.unknown.clone()
        })
    }

    fn define(&mut self, def: FontDef<'a>, at: usize) -> Result<(), Diagnostic> {
        if let Some(first) = self.fonts.get(&def.number).map(|font| font.def) {
            self.error("dvi.font-def", at, format!("font {} is defined again", def.number));
            self.compare(&first, &def, at);
        } else if self.fonts.len() == limits::FONTS {
            return Err(Diagnostic::error(
                limits::CLAUSE,
                at,
                format!("more than {} fonts are defined", limits::FONTS),
            ));
        } else {
            let widths = self.load(&def, at).unwrap_or_else(|| self.unknown.clone());
            self.fonts.insert(def.number, Defined { def, at, widths, in_postamble: false });
        }
        Ok(())
    }

    fn load(&mut self, def: &FontDef<'_>, at: usize) -> Option<Rc<[i32; 256]>> {
        check_font_sizes(def, at).map_err(|fault| self.note(fault)).ok()?;
        if def.full_name().is_empty() {
            self.error("dvi.font-def", at, format!("font {} has no name", def.number));
            return None;
        }
        let (name, files) = (quoted(def.full_name().as_bytes()), self.source.find(&request(def)));
        let Some(tfm) = files.metrics else {
            let why = files
                .problems
                .first()
                .map_or("its TFM file was not found".to_owned(), Diagnostic::to_string);
            self.once(
                Diagnostic::warning(
                    "level0.4.4",
                    format!("the characters of font {name} are not checked: {why}"),
                )
                .at(at),
            );
            return None;
        };
        if def.checksum != 0 && tfm.checksum != 0 && def.checksum != tfm.checksum {
            let message = format!(
                "font {name} should have the checksum {:#010x}, but its TFM file has {:#010x}",
                def.checksum, tfm.checksum
            );
            self.once(Diagnostic::warning("dvi.checksum", message).at(at));
        }
        let design_size = (tfm.design_size.to_f64() * self.preamble.units_per_point()).round();
        if (design_size - f64::from(def.design_size.0)).abs() > 2.0 {
            let message = format!(
                "font {name} has the design size {}, but its TFM file says {design_size}",
                def.design_size
            );
            self.once(Diagnostic::warning("dvi.font-def", message).at(at));
        }
        Some(Rc::new(std::array::from_fn(|code| {
            tfm.characters.get(&(code as u8)).map_or(ABSENT, |c| c.width.at(def.size).0)
        })))
    }

    fn compare(&mut self, first: &FontDef<'_>, again: &FontDef<'_>, at: usize) {
        let parts = |def: &FontDef<'_>| {
            [
                format!("{:#010x}", def.checksum),
                def.size.to_string(),
                def.design_size.to_string(),
                quoted(def.full_name().as_bytes()),
            ]
        };
        for ((what, before), now) in
            ["checksum", "size", "design size", "name"].iter().zip(parts(first)).zip(parts(again))
        {
            if before != now {
                self.error(
                    "dvi.font-def",
                    at,
                    format!(
                        "font {} has the {what} {now} here, but {before} where it is first defined",
                        first.number
                    ),
                );
            }
        }
    }

    fn postamble(
        &mut self,
        post: Postamble,
        start: usize,
        mut input: Cursor<'a>,
    ) -> Result<(), Diagnostic> {
        if self.pages == 0 {
            self.error("dvi.structure", start, "the file has no pages");
        }
        self.check_pointer(post.last_page, start + 1, "the last page");
        let pre = self.preamble;
        for (at, name, before, now) in [
            (5, "num", pre.num, post.num),
            (9, "den", pre.den, post.den),
            (13, "mag", pre.mag, post.mag),
        ] {
            if before != now {
                self.error(
                    "dvi.postamble",
                    start + at,
                    format!("{name} is {now} here, but {before} in the preamble"),
                );
            }
        }
        // TeX writes the count modulo 2^16.
        if post.pages != self.pages as u16 {
            self.error(
                "dvi.postamble",
                start + 27,
                format!(
                    "the postamble declares {} page(s), but there are {}",
                    post.pages, self.pages
                ),
            );
        }
        let (pointer, id) = loop {
            let at = input.at;
            match Op::read(&mut input)? {
                Op::Nop => {}
                Op::FontDef(def) => self.repeat(&def, at),
                Op::PostPost { postamble, id } => break (postamble, id),
                _ => {
                    return Err(Diagnostic::error(
                        "dvi.postamble",
                        at,
                        format!("`{}` stands in the postamble", mnemonic(input.bytes[at])),
                    ));
                }
            }
        };
        let unlisted: Vec<_> = self
            .fonts
            .values()
            .filter(|font| !font.in_postamble)
            .map(|font| (font.at, font.def.number))
            .collect();
        for (at, number) in unlisted {
            self.error("dvi.font-def", at, format!("font {number} is missing from the postamble"));
        }
        if usize::try_from(pointer) != Ok(start) {
            self.error(
                "dvi.pointers",
                input.at - 5,
                format!("the pointer to the postamble is {pointer}, but should be {start}"),
            );
        }
        if id != 2 {
            self.error(
                "dvi.trailer",
                input.at - 1,
                format!("the identification byte is {id}, but DVI has 2"),
            );
        }
        match input.rest().iter().position(|&byte| byte != SIGNATURE) {
            Some(stray) => self.error(
                "dvi.trailer",
                input.at + stray,
                "a byte other than 223 follows the postamble",
            ),
            None if input.rest().len() < 4 => self.error(
                "dvi.trailer",
                input.bytes.len(),
                "the file ends here, before its fourth byte 223",
            ),
            None => {}
        }
        Ok(())
    }

    /// A definition in the postamble.
    fn repeat(&mut self, def: &FontDef<'_>, at: usize) {
        match self
            .fonts
            .get_mut(&def.number)
            .map(|font| (font.def, std::mem::replace(&mut font.in_postamble, true)))
        {
            Some((_, true)) => self.error(
                "dvi.font-def",
                at,
                format!("font {} stands twice in the postamble", def.number),
            ),
            Some((first, false)) => self.compare(&first, def, at),
            None => self.note(
                Diagnostic::warning(
                    "dvi.font-def",
                    format!("font {} is defined in the postamble alone", def.number),
                )
                .at(at),
            ),
        }
    }
}
