//! The commands and fonts of XeTeX, pTeX and LuaTeX, for the builder.

use dvitrip_driver::Units;
use dvitrip_driver::dvi::{
    Direction, FontDef, Glyphs, NativeFontDef, NativeStyle, Op, PlacedGlyph,
};

use crate::doc::{Doc, Length, pt};
use crate::probe::OpenType;
use crate::{Demand, Dialect};

/// The size of a native font, in points. A fortieth of its em is 4 px at 300 dpi.
const NATIVE_SIZE: f64 = 40.0;
/// What LuaTeX writes for the checksum of a native font.
const LUATEX_MARK: u32 = u32::from_be_bytes(*b"LuaF");

/// A number with 16 bits after the binary point.
pub(crate) fn fixed(value: f64) -> i32 {
    (value * f64::from(NativeStyle::ONE)).round() as i32
}

impl Doc {
    pub fn speaks(&mut self, dialect: Dialect) -> &mut Self {
        if self.sample.dialects().any(|own| own == dialect) {
            self
        } else {
            self.demands(Demand::Dialect(dialect))
        }
    }

    /// Makes it an XDV file, unless it is one. The first call comes before any command.
    pub fn xdv(&mut self) -> &mut Self {
        if self.sample.demands.contains(&Demand::Dialect(Dialect::Xdv)) {
            return self;
        }
        self.preamble(|preamble| preamble.id = 7).speaks(Dialect::Xdv)
    }

    /// Defines and supplies a native font, just here.
    pub fn define_native(
        &mut self,
        number: i32,
        font: &OpenType,
        change: impl FnOnce(&mut NativeFontDef<'_>),
    ) -> &mut Self {
        let (file, size) = (font.file_name(), self.measure(pt(NATIVE_SIZE)));
        let mut def = NativeFontDef {
            number,
            size,
            file: file.as_bytes(),
            color: None,
            style: NativeStyle::PLAIN,
        };
        change(&mut def);
        self.writer().op(Op::NativeFontDef(def));
        self.supply_native(font)
    }

    fn supply_native(&mut self, font: &OpenType) -> &mut Self {
        // A font with a path is not among the driver's fonts.
        let has_path = font.file_name().contains('/');
        self.sample.beside.extend(has_path.then(|| (font.file_name(), font.file())));
        self.sample.fonts.install_native(font);
        self.defined += 1;
        self
    }

    /// Defines a native font under the next number, and selects it.
    pub fn native_with(
        &mut self,
        font: &OpenType,
        change: impl FnOnce(&mut NativeFontDef<'_>),
    ) -> &mut Self {
        let number = self.defined;
        self.open().define_native(number, font, change).select(number)
    }

    pub fn native(&mut self, font: &OpenType) -> &mut Self {
        self.native_with(font, |_| {})
    }

    /// Defines a font as LuaTeX does, with these words after its file.
    pub fn define_luatex(
        &mut self,
        number: i32,
        font: &OpenType,
        size: Length,
        options: &str,
    ) -> &mut Self {
        let name = format!("[{}]{options}", font.file_name());
        let plain = FontDef::new(number, name.as_bytes(), self.measure(size));
        let def = FontDef { checksum: LUATEX_MARK, design_size: self.measure(pt(10)), ..plain };
        self.speaks(Dialect::Luatex).writer().op(Op::FontDef(def));
        self.supply_native(font)
    }

    /// The same under the next number, which it selects.
    pub fn luatex(&mut self, font: &OpenType, options: &str) -> &mut Self {
        let number = self.defined;
        self.open().define_luatex(number, font, pt(NATIVE_SIZE), options).select(number)
    }

    /// `set_glyphs`, or with a text, `set_text_and_glyphs`. Each glyph has its index and its points
    /// right and down.
    pub fn glyphs_of(
        &mut self,
        text: Option<&str>,
        width: f64,
        glyphs: &[(u16, f64, f64)],
    ) -> &mut Self {
        let length = |points: f64| -> Units { self.measure(pt(points)) };
        let placed = glyphs.iter().map(|&(index, right, down)| PlacedGlyph {
            index,
            right: length(right),
            down: length(down),
        });
        let (packed, width) = (Glyphs::pack(&Vec::from_iter(placed)), length(width));
        let text = text.map(|text| Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes)));
        self.op(Op::Glyphs(Glyphs { text: text.as_deref(), width, packed: &packed }))
    }

    pub fn glyphs(&mut self, width: impl Into<f64>, glyphs: &[(u16, f64, f64)]) -> &mut Self {
        self.glyphs_of(None, width.into(), glyphs)
    }

    /// Sets one glyph, and moves an em.
    pub fn glyph(&mut self, index: u16) -> &mut Self {
        self.glyphs(NATIVE_SIZE, &[(index, 0.0, 0.0)])
    }

    pub fn reflected(&mut self, body: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        body(self.speaks(Dialect::XdvReflect).op(Op::BeginReflect)).op(Op::EndReflect)
    }

    pub fn dir(&mut self, direction: Direction) -> &mut Self {
        self.speaks(Dialect::PtexDir).op(Op::Direction(direction))
    }

    /// Sets codes that need not fit a byte.
    pub fn codes(&mut self, codes: impl IntoIterator<Item = i32>) -> &mut Self {
        self.each(codes, |doc, code| doc.op(Op::Set(code)))
    }
}
