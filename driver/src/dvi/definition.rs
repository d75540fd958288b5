//! A font's definition, whichever command gives it.

use super::{NativeFont, Op, Preamble};
use crate::diagnostic::quoted;
use crate::{Diagnostic, Units};

/// The sizes that a font may have, in DVI units (`dvi.font-def`).
pub(crate) const FONT_SIZES: std::ops::Range<i32> = 1..1 << 27;

/// All that tells one font of a document from another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    /// With its area.
    pub name: String,
    pub checksum: u32,
    pub size: Units,
    pub design_size: Units,
    /// Red, green, blue and opacity.
    pub color: Option<[u8; 4]>,
}

impl Definition {
    /// The number and the font that a command defines, if it defines one.
    pub fn of(op: &Op<'_>, preamble: &Preamble<'_>) -> Option<(i32, Self)> {
        let (number, name) = op.defined_font()?;
        let native_size = NativeFont::DESIGN_POINTS * preamble.units_per_point();
        let native_size = Units((native_size.round() as i32).clamp(1, FONT_SIZES.end - 1));
        let (checksum, size, design_size, color) = match *op {
            Op::NativeFontDef(def) => (0, def.size, native_size, def.color),
            // LuaTeX has a mark of its own for the checksum.
            Op::FontDef(def) if NativeFont::is_name(&name) => (0, def.size, native_size, None),
            Op::FontDef(def) => (def.checksum, def.size, def.design_size, None),
            _ => return None,
        };
        Some((number, Self { name, checksum, size, design_size, color }))
    }

    /// Both sizes lie strictly between 0 and 2^27 (`dvi.font-def`), and a native font's name is sound.
    pub fn check(&self, number: i32, at: usize) -> Result<(), Diagnostic> {
        for (what, size) in [("size", self.size), ("design size", self.design_size)] {
            if !FONT_SIZES.contains(&size.0) {
                let message = format!("font {number} has the {what} {size}, outside 1 to 2^27 - 1");
                return Err(Diagnostic::error("dvi.font-def", at, message));
            }
        }
        NativeFont::parse(&self.name).map(drop).map_err(|fault| {
            let message = format!("the name {} {fault}", quoted(self.name.as_bytes()));
            Diagnostic::error("luatex.font", at, message)
        })
    }
}
