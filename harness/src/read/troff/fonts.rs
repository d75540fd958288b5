//! Device and font descriptions (groff_font(5)), or TFM files in their place.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use dvitrip_driver::font::FontRequest;
use dvitrip_driver::limits::FONTS;
use foldhash::fast::FixedState;

use super::Fault;
use crate::read::{Reading, limits};

const INSTALLED: [&str; 3] = [
    "/usr/share/groff/current/font",
    "/usr/local/share/groff/current/font",
    "/opt/homebrew/share/groff/current/font",
];

#[derive(Default)]
pub struct Face {
    /// The name of the TeX or PostScript font behind it.
    pub name: Arc<str>,
    /// The name that each code's glyph has in that font, where the description gives one.
    pub entities: BTreeMap<i32, Vec<u8>>,
    /// Whether it has a description.
    pub is_described: bool,
    /// Each glyph's code, and its width in ems. A random seed would move the gate's count by 3%.
    glyphs: HashMap<Vec<u8>, (i32, f64), FixedState>,
    /// On a `unicode` device a font has every glyph. This is the width of those that it does not list.
    unlisted: Option<f64>,
}

impl Face {
    pub fn is_known(&self) -> bool {
        !self.glyphs.is_empty()
    }

    pub fn find(&self, name: &[u8]) -> Option<(i32, f64)> {
        // To groff, an eight-bit character and a name such as `char233` are one glyph.
        let other_name = || match name {
            [byte] => Some(format!("char{byte}").into_bytes()),
            _ => Some(vec![str::from_utf8(name.strip_prefix(b"char")?).ok()?.parse().ok()?]),
        };
        let listed = self.glyphs.get(name).or_else(|| self.glyphs.get(&other_name()?));
        listed.copied().or_else(|| Some((code_point(name), self.unlisted?)))
    }
}

/// The character that a name such as `a` or `u2014` stands for, or else U+FFFD.
fn code_point(name: &[u8]) -> i32 {
    let spelled = || i32::from_str_radix(str::from_utf8(name.strip_prefix(b"u")?).ok()?, 16).ok();
    if let [byte] = *name { byte.into() } else { spelled().unwrap_or(0xfffd) }
}

#[derive(Default)]
pub struct Device {
    pub res: i64,
    pub hor: i64,
    size_scale: i64,
    unit_width: i64,
    is_unicode: bool,
    /// That device has TeX's point, and the others PostScript's.
    pub is_dvi: bool,
    /// The name of its folder, and the places of that.
    folder: String,
    folders: Vec<PathBuf>,
    faces: HashMap<Vec<u8>, Rc<Face>>,
}

/// The folders in which a device's files are sought: in or among those given, and then groff's.
pub fn device_folders(name: &str, given: &[PathBuf]) -> Vec<PathBuf> {
    let own = format!("dev{}", crate::files::safe_name(name));
    let path = std::env::var_os("GROFF_FONT_PATH").unwrap_or_default();
    let others = std::env::split_paths(&path).chain(INSTALLED.map(PathBuf::from));
    let roots = given.iter().cloned().chain(others).map(|root| root.join(&own));
    given.iter().filter(|folder| folder.ends_with(&own)).cloned().chain(roots).collect()
}

/// A number in decimal, octal or hexadecimal, up to any comma.
fn number(word: &[u8]) -> Option<i64> {
    let word = str::from_utf8(word).ok()?.split(',').next()?;
    let value = match word.as_bytes() {
        [b'0', b'x' | b'X', ..] => i32::from_str_radix(&word[2..], 16),
        [b'0', ..] => i32::from_str_radix(word, 8),
        _ => word.parse(),
    };
    value.ok().map(i64::from)
}

/// Undoes the `%XX` by which the reference writes any name as one word.
fn unescaped(name: &[u8]) -> Arc<str> {
    // A word cannot be empty, so a lone `%` stands for the empty name.
    let name = if name == b"%" { b"" } else { name };
    let mut parts = name.split(|&byte| byte == b'%');
    let mut bytes = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        let byte = |digits| u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
        match part.get(..2).and_then(byte) {
            Some(byte) => bytes.extend([&[byte], &part[2..]].concat()),
            None => bytes.extend([b"%", part].concat()),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

impl Device {
    pub fn find(name: &[u8], reading: &Reading<'_>) -> Self {
        let name = String::from_utf8_lossy(name);
        let given = [&reading.font_folders[..], &reading.folders].concat();
        let (folder, folders) = (format!("dev{name}"), device_folders(&name, &given));
        let device = Self { is_dvi: name == "dvi", folder, folders, ..Self::default() };
        let mut lines = device.description(b"DESC", reading);
        // Nothing after `charset` counts, and a later line overrides an earlier one.
        if let Some(lines) = &mut lines {
            let end = lines.iter().position(|words| *words == [b"charset"]);
            lines.truncate(end.unwrap_or(lines.len()));
        }
        let value = |key: &[u8]| {
            let words =
                lines.as_ref()?.iter().rfind(|words| words.first().is_some_and(|w| w == key))?;
            number(words.get(1)?).filter(|&n| n > 0)
        };
        let (size_scale, unit_width) = match lines {
            None if device.is_dvi => (100, 131_072),
            _ => (value(b"sizescale").unwrap_or(1), value(b"unitwidth").unwrap_or(10)),
        };
        let is_unicode = lines.iter().flatten().any(|words| *words == [b"unicode"]);
        Self { size_scale, unit_width, is_unicode, ..device }
    }

    /// The words of each line of the first file with this name.
    fn description(&self, name: &[u8], reading: &Reading<'_>) -> Option<Vec<Vec<Vec<u8>>>> {
        // The name comes from the file being read, and must not lead out of the folders.
        let name = str::from_utf8(name).ok().filter(|name| !name.contains('/'))?;
        let text = if let Some(files) = reading.descriptions {
            let name = format!("{}/{name}", self.folder);
            crate::text::normalized(&files.iter().find(|(own, _)| *own == name)?.1)
        } else {
            let mut paths = self.folders.iter().map(|folder| folder.join(name));
            crate::text::normalized(
                &dvitrip_driver::read_input(&paths.find(|path| path.is_file())?).ok()?,
            )
        };
        let words = |line: &[u8]| {
            let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
            words.map(<[u8]>::to_vec).collect()
        };
        Some(text.split(|&byte| byte == b'\n').map(words).collect())
    }

    pub fn into_faces(self) -> Vec<Rc<Face>> {
        BTreeMap::from_iter(self.faces).into_values().collect()
    }

    /// A size in scaled points, in units.
    pub fn em(&self, size: i64) -> f64 {
        let points_per_inch = if self.is_dvi { 72.27 } else { 72.0 };
        size as f64 / self.size_scale as f64 * self.res as f64 / points_per_inch
    }

    /// A width at a size, rounded to the horizontal resolution.
    pub fn width(&self, ems: f64, size: i64) -> i64 {
        // The nudge keeps an exact half from falling short in floating point.
        (ems * self.em(size) / self.hor as f64 * (1.0 + 1e-12)).round().clamp(-1e9, 1e9) as i64
            * self.hor
    }

    pub fn face(&mut self, name: &[u8], reading: &mut Reading<'_>) -> Result<Rc<Face>, Fault> {
        if let Some(face) = self.faces.get(name) {
            return Ok(face.clone());
        } else if self.faces.len() == FONTS {
            return Err((limits::CLAUSE, format!("more than {FONTS} fonts are mounted")));
        }
        let face =
            Rc::new(self.described(name, reading).unwrap_or_else(|| measured(name, reading)));
        self.faces.insert(name.to_vec(), face.clone());
        Ok(face)
    }

    fn described(&self, name: &[u8], reading: &Reading<'_>) -> Option<Face> {
        // Such a device is a terminal, with ten cells to the inch.
        let unlisted = self.is_unicode.then(|| self.res as f64 / 10.0 / self.em(self.unit_width));
        let mut face =
            Face { name: unescaped(name), is_described: true, unlisted, ..Face::default() };
        let (mut in_charset, mut last) = (false, None);
        for words in self.description(name, reading)? {
            match &words[..] {
                [section] => in_charset = section == b"charset",
                [key, value] if !in_charset && key == b"internalname" => {
                    face.name = unescaped(value)
                }
                [glyph, rest @ ..] if in_charset => {
                    // A double quote gives the glyph above another name.
                    if let [metrics, _, code, more @ ..] = rest {
                        last = number(code).zip(number(metrics)).map(|(code, width)| {
                            (code as i32, width as f64 / self.em(self.unit_width))
                        });
                        let entity = more.first().filter(|word| *word != b"--").cloned();
                        face.entities.extend(last.map(|(code, _)| code).zip(entity));
                    }
                    face.glyphs.extend(last.map(|entry| (glyph.clone(), entry)));
                }
                _ => {}
            }
        }
        Some(face)
    }
}

/// A font with no description: a byte names the character with that code.
fn measured(name: &[u8], reading: &mut Reading<'_>) -> Face {
    let name = unescaped(name);
    let metrics = reading.fonts.find(&FontRequest::new(&name, reading.dpi, None)).metrics;
    let glyphs = metrics
        .iter()
        .flat_map(|tfm| &tfm.characters)
        .map(|(&code, c)| (vec![code], (code.into(), c.width.to_f64())))
        .collect();
    Face { name, glyphs, ..Face::default() }
}
