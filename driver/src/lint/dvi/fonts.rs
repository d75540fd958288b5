//! Font definitions, and the widths that they lead to.

use std::rc::Rc;
use std::sync::Arc;

use super::Linter;
use crate::diagnostic::{quoted, quoted_end};
use crate::dvi::{Definition, Fault, NativeFont, Op};
use crate::font::{FontFiles, FontRequest, WideMetrics};
use crate::{Diagnostic, Units, limits};

/// DVI units by which DVItype lets a design size differ from the TFM file's, for rounding.
const DESIGN_SIZE_SLACK: f64 = 2.0;

pub(super) struct Defined {
    pub def: Definition,
    pub at: usize,
    pub widths: Rc<Widths>,
    pub in_postamble: bool,
}

pub(super) struct Widths {
    /// The font's name; `None` while no font is selected.
    pub name: Option<String>,
    /// `None` for a character that cannot be set.
    pub each: [Option<Units>; 256],
    /// The widths that the fast path sums. An absent or negative one is stored as huge: h then
    /// passes its bound, and the characters are checked one by one.
    pub in_runs: [i64; 256],
    /// What has the widths instead, if codes go beyond a byte, and the font's size.
    pub wide: Option<(Arc<WideMetrics>, Units)>,
}

impl Widths {
    pub fn new(name: Option<String>, width: impl Fn(u8) -> Option<Units>) -> Self {
        let each: [_; 256] = std::array::from_fn(|code| width(code as u8));
        let in_runs = std::array::from_fn(|code| match each[code] {
            _ if code >= 128 => 0,
            Some(Units(width @ 0..)) => width.into(),
            _ => 1 << 40,
        });
        Self { name, each, in_runs, wide: None }
    }

    pub fn of(&self, code: i32) -> Option<Units> {
        match &self.wide {
            Some((metrics, size)) => Some(metrics.character(code)?.width.at(*size)),
            None => self.each[usize::from(code as u8)],
        }
    }
}

pub(super) fn request(def: &Definition) -> FontRequest {
    FontRequest { is_for_widths: true, ..FontRequest::new(&def.name, 300, None) }
}

impl Linter<'_, '_> {
    #[inline(always)]
    pub(super) fn select(&mut self, number: i32, at: usize) -> Rc<Widths> {
        match self.low_fonts.get(number as usize) {
            Some(Some(widths)) => widths.clone(),
            _ => self.select_slowly(number, at),
        }
    }

    #[cold]
    fn select_slowly(&mut self, number: i32, at: usize) -> Rc<Widths> {
        let Some(font) = self.fonts.get(&number) else {
            self.once(Fault::UndefinedFont(number).at(at));
            return self.unknown.clone();
        };
        if let Some(slot) = self.low_fonts.get_mut(number as usize) {
            *slot = Some(font.widths.clone());
        }
        font.widths.clone()
    }

    pub(super) fn define(&mut self, op: &Op<'_>, at: usize) -> Result<(), Diagnostic> {
        let Some((number, def)) = Definition::of(op, &self.preamble) else { return Ok(()) };
        if let Some(first) = self.fonts.get(&number).map(|font| font.def.clone()) {
            self.error("dvi.font-def", at, format!("font {number} is defined again"));
            self.compare(number, [&first, &def], at);
        } else if self.fonts.len() == limits::FONTS {
            let message = format!("more than {} fonts are defined", limits::FONTS);
            return Err(Diagnostic::error(limits::CLAUSE, at, message));
        } else {
            // Any width will do for a font that cannot be loaded, and draws no more remarks.
            let unknown = || Widths::new(Some(def.name.clone()), |_| Some(Units(0)));
            let widths = self.load(number, &def, at).unwrap_or_else(unknown).into();
            self.fonts.insert(number, Defined { def, at, widths, in_postamble: false });
        }
        Ok(())
    }

    fn load(&mut self, number: i32, def: &Definition, at: usize) -> Option<Widths> {
        def.check(number, at).map_err(|fault| self.note(fault)).ok()?;
        let native = NativeFont::parse(&def.name).ok().filter(|_| NativeFont::is_name(&def.name));
        if native.map_or(&*def.name, |font| font.file).is_empty() {
            self.error("dvi.font-def", at, format!("font {number} has no name"));
            return None;
        }
        let name = native.map_or_else(|| quoted(def.name.as_bytes()), |font| quoted_end(font.file));
        let FontFiles { metrics, wide, problems, .. } = self.source.find(&request(def));
        let files = FontFiles { metrics, wide, ..FontFiles::default() };
        let Some(points) = files.design_size() else {
            let absent =
                || format!("its {} file was not found", native.map_or("TFM", |_| "OpenType"));
            let why = problems.first().map_or_else(absent, Diagnostic::to_string);
            let message = format!("the characters of font {name} are not checked: {why}");
            self.warn_once("level0.4.4", at, message);
            return None;
        };
        if let Some(warning) = files.wrong_checksum(&def.name, def.checksum) {
            self.once(warning.at(at));
        }
        let stated = (points.to_f64() * self.preamble.units_per_point()).round();
        if native.is_none() && (stated - f64::from(def.design_size.0)).abs() > DESIGN_SIZE_SLACK {
            let claim = format!("font {name} has the design size {}", def.design_size);
            let kind = files.wide.as_ref().map_or("TFM", |wide| wide.kind.name());
            self.warn_once(
                "dvi.font-def",
                at,
                format!("{claim}, but its {kind} file says {stated}"),
            );
        }
        let width = |code: u8| Some(files.character(code.into())?.width.at(def.size));
        let widths = Widths::new(Some(def.name.clone()), width);
        Some(Widths { wide: files.wide.map(|wide| (wide, def.size)), ..widths })
    }

    /// Compares a font's first definition with a later one.
    fn compare(&mut self, number: i32, definitions: [&Definition; 2], at: usize) {
        let [first, again] = definitions.map(|def| {
            [
                ("checksum", format!("{:#010x}", def.checksum)),
                ("size", def.size.to_string()),
                ("design size", def.design_size.to_string()),
                ("name", format!("`{}`", def.name.as_bytes().escape_ascii())),
                ("colour", def.color.map_or("of the text".into(), |color| format!("{color:?}"))),
            ]
        });
        for ((what, before), (_, now)) in std::iter::zip(first, again) {
            if before != now {
                let here = format!("font {number} has the {what} {now} here");
                let message = format!("{here}, but {before} where it is first defined");
                self.error("dvi.font-def", at, message);
            }
        }
    }

    /// Checks a definition in the postamble.
    pub(super) fn repeat(&mut self, op: &Op<'_>, at: usize) {
        let Some((number, def)) = Definition::of(op, &self.preamble) else { return };
        let Some(font) = self.fonts.get_mut(&number) else {
            let message = format!("font {number} is defined in the postamble alone");
            return self.note(Diagnostic::warning("dvi.font-def", message).at(at));
        };
        let first = font.def.clone();
        if std::mem::replace(&mut font.in_postamble, true) {
            self.error("dvi.font-def", at, format!("font {number} stands twice in the postamble"));
        } else {
            self.compare(number, [&first, &def], at);
        }
    }
}
