//! Native fonts: OpenType files that a document names itself, and whose codes are glyph indexes.
//!
//! LuaTeX puts all there is to say about one into its name, as in `[a.ttc]:index=1;slant=13107`.
//! XeTeX's get such a name too, so that a name is all that a search or a trace needs.

use std::fmt;

use crate::diagnostic::quoted;

/// The endings by which a name without brackets is known as that of a file.
const ENDINGS: [&str; 4] = ["otf", "ttf", "ttc", "otc"];

/// What a native font makes of its file. Numbers have 16 bits after the binary point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NativeStyle {
    /// Its place in a collection, from 0.
    pub face: u32,
    /// Whether its glyphs hang from their vertical origins.
    pub is_vertical: bool,
    /// The factor on lengths along the line.
    pub extend: i32,
    /// How far a point moves along the line, for each unit above it.
    pub slant: i32,
    /// The width of a pen that follows each outline, in points.
    pub embolden: i32,
}

impl NativeStyle {
    /// The number 1.
    pub const ONE: i32 = 1 << 16;
    /// The first face, as it is.
    pub const PLAIN: Self =
        Self { face: 0, is_vertical: false, extend: Self::ONE, slant: 0, embolden: 0 };

    /// The extension, the slant and the pen.
    pub fn factors(&self) -> [f64; 3] {
        [self.extend, self.slant, self.embolden].map(|n| f64::from(n) / f64::from(Self::ONE))
    }

    fn entries(&self) -> [(&'static str, i64); 5] {
        [
            ("index", self.face.into()),
            ("vertical", self.is_vertical.into()),
            ("extend", self.extend.into()),
            ("slant", self.slant.into()),
            ("embolden", self.embolden.into()),
        ]
    }
}

/// What the name of a native font says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NativeFont<'a> {
    /// A path, or a name to search for.
    pub file: &'a str,
    /// What it makes of that.
    pub style: NativeStyle,
}

fn has_ending(name: &str) -> bool {
    let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
    ENDINGS.iter().any(|known| known.eq_ignore_ascii_case(ending))
}

impl<'a> NativeFont<'a> {
    /// A native font has no design size, and counts as one of this many points.
    pub const DESIGN_POINTS: f64 = 10.0;

    /// Whether this is the name of a native font, sound or not.
    pub fn is_name(name: &str) -> bool {
        name.starts_with('[') || has_ending(name)
    }

    /// Reads a name that [is one](Self::is_name), or says what is wrong with it. As in dvipdfmx,
    /// an unknown key is passed over.
    pub fn parse(name: &'a str) -> Result<Self, String> {
        let mut style = NativeStyle::PLAIN;
        let Some(rest) = name.strip_prefix('[') else { return Ok(Self { file: name, style }) };
        let (file, entries) = rest.rsplit_once(']').ok_or("has no `]`")?;
        for entry in entries.trim_start_matches(':').split(';').filter(|entry| !entry.is_empty()) {
            let fault = || format!("has {}, and not `key=number`", quoted(entry.as_bytes()));
            let (key, value) = entry.split_once('=').ok_or_else(fault)?;
            let number = || value.parse::<i32>().map_err(|_| fault());
            match key {
                "index" => style.face = value.parse().map_err(|_| fault())?,
                "vertical" => style.is_vertical = number()? != 0,
                "extend" => style.extend = number()?,
                "slant" => style.slant = number()?,
                "embolden" => style.embolden = number()?,
                _ => {}
            }
        }
        Ok(Self { file, style })
    }

    /// The names that its file may have.
    pub(crate) fn files(file: &str) -> Vec<String> {
        let endings = ENDINGS.iter().filter(|_| !has_ending(file));
        endings.map(|ending| format!("{file}.{ending}")).chain([file.to_owned()]).collect()
    }
}

/// Its name: that of its file alone, where that says all.
impl fmt::Display for NativeFont<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.style == NativeStyle::PLAIN && has_ending(self.file) && !self.file.starts_with('[')
        {
            return f.write_str(self.file);
        }
        write!(f, "[{}]", self.file)?;
        let entries = self.style.entries().into_iter().zip(NativeStyle::PLAIN.entries());
        for (place, ((key, value), _)) in entries.filter(|(own, plain)| own != plain).enumerate() {
            write!(f, "{}{key}={value}", if place == 0 { ':' } else { ';' })?;
        }
        Ok(())
    }
}
