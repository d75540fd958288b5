//! Font definitions, and the widths that they lead to.

use std::rc::Rc;

use super::Linter;
use crate::diagnostic::quoted;
use crate::dvi::{Fault, FontDef, check_font_sizes};
use crate::font::{FontFiles, FontRequest};
use crate::{Diagnostic, Units, limits};

/// DVI units by which DVItype lets a design size differ from the TFM file's, for rounding.
const DESIGN_SIZE_SLACK: f64 = 2.0;

pub(super) struct Defined<'a> {
    pub def: FontDef<'a>,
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
}

impl Widths {
    pub fn new(name: Option<String>, width: impl Fn(u8) -> Option<Units>) -> Rc<Self> {
        let each: [_; 256] = std::array::from_fn(|code| width(code as u8));
        let in_runs = std::array::from_fn(|code| match each[code] {
            _ if code >= 128 => 0,
            Some(Units(width @ 0..)) => width.into(),
            _ => 1 << 40,
        });
        Rc::new(Self { name, each, in_runs })
    }
}

pub(super) fn request(def: &FontDef<'_>) -> FontRequest {
    FontRequest::new(&def.full_name(), 300, None)
}

impl<'a> Linter<'a, '_> {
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

    pub(super) fn define(&mut self, def: FontDef<'a>, at: usize) -> Result<(), Diagnostic> {
        if let Some(first) = self.fonts.get(&def.number).map(|font| font.def) {
            self.error("dvi.font-def", at, format!("font {} is defined again", def.number));
            self.compare(&first, &def, at);
        } else if self.fonts.len() == limits::FONTS {
            let message = format!("more than {} fonts are defined", limits::FONTS);
            return Err(Diagnostic::error(limits::CLAUSE, at, message));
        } else {
            let widths = self.load(&def, at).unwrap_or_else(|| self.unknown.clone());
            self.fonts.insert(def.number, Defined { def, at, widths, in_postamble: false });
        }
        Ok(())
    }

    fn load(&mut self, def: &FontDef<'_>, at: usize) -> Option<Rc<Widths>> {
        check_font_sizes(def, at).map_err(|fault| self.note(fault)).ok()?;
        if def.full_name().is_empty() {
            self.error("dvi.font-def", at, format!("font {} has no name", def.number));
            return None;
        }
        let name = quoted(def.full_name().as_bytes());
        let FontFiles { metrics, problems, .. } = self.source.find(&request(def));
        let Some(tfm) = metrics.clone() else {
            let why = problems.first().map(Diagnostic::to_string);
            let why = why.as_deref().unwrap_or("its TFM file was not found");
            let message = format!("the characters of font {name} are not checked: {why}");
            self.warn_once("level0.4.4", at, message);
            return None;
        };
        let files = FontFiles { metrics, ..FontFiles::default() };
        if let Some(warning) = files.wrong_checksum(&def.full_name(), def.checksum) {
            self.once(warning.at(at));
        }
        let in_tfm = (tfm.design_size.to_f64() * self.preamble.units_per_point()).round();
        if (in_tfm - f64::from(def.design_size.0)).abs() > DESIGN_SIZE_SLACK {
            let claim = format!("font {name} has the design size {}", def.design_size);
            self.warn_once("dvi.font-def", at, format!("{claim}, but its TFM file says {in_tfm}"));
        }
        let width = |code| Some(tfm.characters.get(&code)?.width.at(def.size));
        Some(Widths::new(Some(def.full_name()), width))
    }

    fn compare(&mut self, first: &FontDef<'_>, again: &FontDef<'_>, at: usize) {
        let parts = |def: &FontDef<'_>| {
            [
                ("checksum", format!("{:#010x}", def.checksum)),
                ("size", def.size.to_string()),
                ("design size", def.design_size.to_string()),
                ("name", quoted(def.full_name().as_bytes())),
            ]
        };
        for ((what, before), (_, now)) in std::iter::zip(parts(first), parts(again)) {
            if before != now {
                let here = format!("font {} has the {what} {now} here", first.number);
                let message = format!("{here}, but {before} where it is first defined");
                self.error("dvi.font-def", at, message);
            }
        }
    }

    /// Checks a definition in the postamble.
    pub(super) fn repeat(&mut self, def: &FontDef<'_>, at: usize) {
        let number = def.number;
        let Some(font) = self.fonts.get_mut(&number) else {
            let message = format!("font {number} is defined in the postamble alone");
            return self.note(Diagnostic::warning("dvi.font-def", message).at(at));
        };
        let first = font.def;
        if std::mem::replace(&mut font.in_postamble, true) {
            self.error("dvi.font-def", at, format!("font {number} stands twice in the postamble"));
        } else {
            self.compare(&first, def, at);
        }
    }
}
