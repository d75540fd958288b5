//! What a font's dictionary says: its name, whether it is embedded, and the names of its glyphs.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use dvitrip_driver::font::{Outline, type1_composites};
use hayro_interpret::FontResolverFn;
use hayro_interpret::font::FontData;
use hayro_interpret::hayro_syntax::object::dict::keys::{
    BASE_ENCODING, BASE_FONT, DESCENDANT_FONTS, DIFFERENCES, ENCODING, FONT_DESC, FONT_FILE,
    FONT_FILE2, FONT_FILE3,
};
use hayro_interpret::hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use hayro_interpret::{CacheKey, hayro_cmap::BfString};
use kurbo::BezPath;
use skrifa::raw::ps::agl;

use super::cids::VerticalOrigins;

pub(super) struct Font {
    /// Tells it from the other fonts of its file.
    pub key: u128,
    pub name: String,
    pub is_embedded: bool,
    /// If it is a composite font that is not embedded.
    pub origins: Option<VerticalOrigins>,
    differences: HashMap<u32, String>,
    /// Whether its other codes stand for characters, and not just for what its program has there.
    has_characters: bool,
    /// The accented glyphs of a Type 1 program, with their codes in it.
    composites: Vec<(Outline, Vec<u32>)>,
}

fn differences(encoding: Option<&Dict<'_>>) -> HashMap<u32, String> {
    let list = encoding.and_then(|encoding| encoding.get::<Array<'_>>(DIFFERENCES));
    let (mut names, mut code) = (HashMap::new(), 0_u32);
    for entry in list.iter().flat_map(|list| list.iter::<Object<'_>>()) {
        match entry {
            Object::Number(number) => code = number.as_f64() as u32,
            Object::Name(name) => {
                names.insert(code, name.as_str().to_owned());
                code = code.saturating_add(1);
            }
            _ => {}
        }
    }
    names
}

impl Font {
    fn new(dict: &Dict<'_>) -> Self {
        let descendant = dict.get::<Array<'_>>(DESCENDANT_FONTS);
        let descendant = descendant.and_then(|fonts| fonts.iter::<Dict<'_>>().next());
        let base = descendant.as_ref().unwrap_or(dict);
        let name = base.get::<Name<'_>>(BASE_FONT).map(|name| name.as_str().to_owned());
        let descriptor = base.get::<Dict<'_>>(FONT_DESC).unwrap_or_default();
        let is_embedded =
            [FONT_FILE, FONT_FILE2, FONT_FILE3].iter().any(|key| descriptor.contains_key(key));
        let type1 = descriptor.get::<Stream<'_>>(FONT_FILE);
        let composites = type1.and_then(|file| Some(type1_composites(&file.decoded_data().ok()?)));
        let encoding = dict.get::<Dict<'_>>(ENCODING);
        let has_base = encoding.as_ref().is_some_and(|own| own.contains_key(BASE_ENCODING))
            || dict.get::<Name<'_>>(ENCODING).is_some();
        let name = name.unwrap_or_default();
        let is_standard = ["Times", "Helvetica", "Courier"].iter().any(|one| name.starts_with(one));
        Self {
            key: dict.cache_key(),
            has_characters: descendant.is_none() && (has_base || is_standard),
            origins: descendant.as_ref().filter(|_| !is_embedded).map(VerticalOrigins::new),
            differences: differences(encoding.as_ref()),
            composites: composites.unwrap_or_default(),
            name,
            is_embedded,
        }
    }

    /// The name of the glyph that a code selects, if the file tells.
    pub fn glyph_name(&self, code: u32, character: Option<BfString>) -> Option<String> {
        self.differences.get(&code).cloned().or_else(|| match character {
            Some(BfString::Char(character)) if self.has_characters => {
                Some(agl::char_to_name(character, &mut [0; 64])?.to_owned())
            }
            _ => None,
        })
    }

    /// The outline in ems that a code selects, if `seac` makes it. The interpreter would draw it
    /// wrongly: after a flex in the accent, it forgets where the accent stands.
    pub fn composite(&self, code: u32, character: Option<BfString>) -> Option<&BezPath> {
        let name = self.glyph_name(code, character);
        let is_selected = |(outline, codes): &&(Outline, Vec<u32>)| {
            name.as_ref().map_or(codes.contains(&code), |name| *name == outline.name)
        };
        Some(&self.composites.iter().find(is_selected)?.0.path)
    }
}

/// The interpreter places no glyph of a font unless it gets a program for it. This is the least
/// TrueType file: one blank glyph of no width, which the interpreter does not stretch.
fn stand_in() -> Vec<u8> {
    let table = |length: usize, fields: &[(usize, u16)]| {
        let mut bytes = vec![0; length];
        for &(at, value) in fields {
            bytes[at..at + 2].copy_from_slice(&value.to_be_bytes());
        }
        bytes
    };
    let tables = [
        // Its version, and the units in an em.
        (b"head", table(56, &[(0, 1), (18, 1000)])),
        // Its version, and the number of widths.
        (b"hhea", table(36, &[(0, 1), (34, 1)])),
        (b"hmtx", table(4, &[])),
        // Version 0.5, and the number of glyphs.
        (b"maxp", table(8, &[(2, 0x5000), (4, 1)])),
    ];
    let (mut file, mut body) = (table(12, &[(0, 1), (4, tables.len() as u16)]), Vec::new());
    for (tag, bytes) in &tables {
        let start = 12 + 16 * tables.len() + body.len();
        file.extend(*tag);
        file.extend([0, start, bytes.len()].into_iter().flat_map(|n| (n as u32).to_be_bytes()));
        body.extend(bytes);
    }
    [file, body].concat()
}

/// The fonts of one file.
#[derive(Default)]
pub(super) struct Fonts {
    known: HashMap<u128, Rc<Font>>,
    has_stood_in: Arc<AtomicBool>,
}

impl Fonts {
    pub fn get(&mut self, dict: &Dict<'_>) -> Rc<Font> {
        self.known.entry(dict.cache_key()).or_insert_with(|| Rc::new(Font::new(dict))).clone()
    }

    pub fn resolver(&self) -> FontResolverFn {
        let (program, asked): (FontData, _) = (Arc::new(stand_in()), self.has_stood_in.clone());
        Arc::new(move |_| {
            asked.store(true, Ordering::Relaxed);
            Some((program.clone(), 0))
        })
    }

    /// Whether the interpreter has asked for a program since the last call. It does so for a font
    /// that is not embedded, and for one whose own program it cannot read.
    pub fn has_stood_in(&self) -> bool {
        self.has_stood_in.swap(false, Ordering::Relaxed)
    }
}
