//! Checks a DVI file from front to back, for all that DVItype and DVIplus remark on.

mod fonts;
mod page;
mod postamble;

use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use crate::bytes::Cursor;
use crate::diagnostic::Findings;
use crate::dvi::{Fault, File, Op, Preamble, Repertoire};
use crate::font::FontSource;
use crate::{Diagnostic, Units, limits};
use fonts::{Defined, Widths, request};

/// DVItype lets positions pass the postamble's maxima by this much, for rounding.
const SLACK: i64 = 99;

struct Linter<'a, 's> {
    preamble: Preamble<'a>,
    repertoire: Repertoire,
    source: &'s mut dyn FontSource,
    findings: Findings,
    said: HashSet<String>,
    fonts: BTreeMap<i32, Defined>,
    /// The widths of a font that cannot be loaded: all zero, so that it draws no more remarks.
    unknown: Rc<Widths>,
    /// What is selected at the start of a page.
    no_font: Rc<Widths>,
    /// The fonts numbered 0 to 255, as TeX's are. They are selected too often to search for.
    low_fonts: [Option<Rc<Widths>>; 256],
    page: Option<usize>,
    pages: usize,
    last_bop: i32,
    /// The bounds on h and v that the postamble declares. Each is lifted once it has been passed,
    /// so that it draws one remark.
    bounds: [i64; 2],
    max_stack: usize,
}

pub(super) fn lint(bytes: &[u8], source: &mut dyn FontSource) -> Vec<Diagnostic> {
    let file = match File::open_with_any_id(bytes) {
        Ok(file) => file,
        Err(refusal) => return vec![refusal],
    };
    let (postamble, listed) = file.postamble().unzip();
    // Where the end of the file does not lead to the postamble, the pages may.
    let postamble = postamble.or_else(|| {
        file.commands().find_map(|command| match command {
            Ok((_, _, Op::Post(post))) => Some(post),
            _ => None,
        })
    });
    source.expect(
        &listed
            .iter()
            .flatten()
            .take(limits::FONTS)
            .map(|(_, def)| request(def))
            .collect::<Vec<_>>(),
    );
    let bound = |max: Units| (i64::from(max.0) + SLACK).clamp(0, i32::MAX.into());
    let mut linter = Linter {
        preamble: file.preamble(),
        repertoire: file.repertoire,
        source,
        findings: Findings(file.wrong_id().into_iter().collect()),
        said: HashSet::new(),
        fonts: BTreeMap::new(),
        unknown: Widths::new(None, |_| Some(Units(0))).into(),
        no_font: Widths::new(None, |_| None).into(),
        low_fonts: [const { None }; 256],
        page: None,
        pages: 0,
        last_bop: -1,
        bounds: postamble
            .map_or([i32::MAX.into(); 2], |post| [bound(post.max_h), bound(post.max_v)]),
        max_stack: postamble.map_or(usize::MAX, |post| post.max_stack.into()),
    };
    if let Err(fatal) = linter.document(file.body()) {
        linter.note(fatal);
    }
    linter.findings.0
}

impl<'a> Linter<'a, '_> {
    #[cold]
    fn note(&mut self, diagnostic: Diagnostic) {
        let page = if diagnostic.file.is_none() { self.page } else { None };
        self.findings.push(Diagnostic { page, ..diagnostic });
    }

    #[cold]
    fn error(&mut self, clause: &'static str, at: usize, message: impl Into<String>) {
        self.note(Diagnostic::error(clause, at, message));
    }

    /// Warns, unless that would repeat an earlier finding.
    #[cold]
    fn warn_once(&mut self, clause: &'static str, at: usize, message: impl Into<String>) {
        self.once(Diagnostic::warning(clause, message).at(at));
    }

    /// Notes a finding, unless it repeats an earlier one.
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
            match Op::read(&mut input, self.repertoire)? {
                Op::Bop { previous, .. } => {
                    self.pages += 1;
                    self.page = Some(self.pages);
                    self.check_pointer(previous, at + 41, "the previous page");
                    self.last_bop = at as i32;
                    self.page(&mut input)?;
                }
                Op::Nop => {}
                op @ (Op::FontDef(_) | Op::NativeFontDef(_)) => self.define(&op, at)?,
                Op::Post(post) => return self.postamble(post, at, input),
                op => {
                    self.note(Fault::BetweenPages(op, input.bytes[at]).at(at));
                    // One stray `eop` would otherwise draw an error for each command after it.
                    let mut next = input;
                    while !matches!(
                        Op::read(&mut next, self.repertoire)?,
                        Op::Bop { .. } | Op::Post(_) | Op::FontDef(_) | Op::NativeFontDef(_)
                    ) {
                        input = next;
                    }
                }
            }
        }
    }

    fn check_pointer(&mut self, pointer: i32, at: usize, to: &str) {
        if pointer != self.last_bop {
            let message =
                format!("the pointer to {to} is {pointer}, but should be {}", self.last_bop);
            self.error("dvi.pointers", at, message);
        }
    }
}
