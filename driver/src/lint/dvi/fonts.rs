//! Font definitions, and the widths that they lead to.

use std::rc::Rc;

use super::Linter;
use crate::diagnostic::quoted;
use crate::dvi::{Fault, FontDef, check_font_sizes};
use crate::font::FontRequest;
use crate::{Diagnostic, Units, limits};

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
    /// The widths to sum over a run. One that is absent or negative carries h past every bound, so
    /// that the run gets a closer look.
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

    fn load(&mut self, def: &FontDef<'_>, at: usize) -> Option<Rc<Widths>> {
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
        let width = |code| Some(tfm.characters.get(&code)?.width.at(def.size));
        Some(Widths::new(Some(def.full_name()), width))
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

    /// A definition in the postamble.
    pub(super) fn repeat(&mut self, def: &FontDef<'_>, at: usize) {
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
