//! The fonts that an SVG file holds: SVG's own, and WOFF or TrueType ones in its style sheets.

use std::collections::HashMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::SvgPen;
use skrifa::raw::TableProvider;
use skrifa::{FontRef, MetadataProvider};
use usvg::roxmltree::{Document, Node};

use super::place;
use super::style::{length, sheets, unquoted};
use crate::read::drawn::Remark;
use crate::read::excerpt;

/// In the units of its font, with y upward.
#[derive(Clone, Default)]
pub(super) struct Glyph {
    /// As SVG writes a path.
    pub outline: String,
    pub advance: f64,
}

#[derive(Default)]
pub(super) struct Font {
    pub units_per_em: f64,
    glyphs: HashMap<char, Glyph>,
    missing: Glyph,
}

impl Font {
    pub fn glyph(&self, character: char) -> &Glyph {
        self.glyphs.get(&character).unwrap_or(&self.missing)
    }

    /// From a `<font>`, with its family.
    fn of_element<'a>(font: Node<'a, '_>) -> Option<(&'a str, Self)> {
        let face = font.children().find(|node| node.has_tag_name("font-face"))?;
        let number = |node: Node<'_, '_>, name| length(node.attribute(name)?);
        let glyph = |node: Node<'_, '_>| Glyph {
            outline: node.attribute("d").unwrap_or_default().to_owned(),
            advance: number(node, "horiz-adv-x").or(number(font, "horiz-adv-x")).unwrap_or(0.0),
        };
        let mut glyphs = HashMap::new();
        for node in font.children().filter(|node| node.has_tag_name("glyph")) {
            // Of two for one character, the first holds.
            if let Some(character) = node.attribute("unicode").and_then(|text| text.parse().ok()) {
                glyphs.entry(character).or_insert_with(|| glyph(node));
            }
        }
        let missing = font.children().find(|node| node.has_tag_name("missing-glyph"));
        let units_per_em = number(face, "units-per-em").unwrap_or(1000.0);
        let font = Self { units_per_em, glyphs, missing: missing.map(glyph).unwrap_or_default() };
        Some((unquoted(face.attribute("font-family")?), font))
    }

    /// From a WOFF, WOFF 2, TrueType or OpenType file.
    fn of_file(bytes: Vec<u8>) -> Result<Self, String> {
        let bytes = match bytes.get(..4) {
            Some(b"wOFF") => wuff::decompress_woff1(&bytes),
            Some(b"wOF2") => wuff::decompress_woff2(&bytes),
            _ => Ok(bytes),
        };
        let bytes = bytes.map_err(|_| "its WOFF is broken")?;
        let font = FontRef::new(&bytes).map_err(|error| error.to_string())?;
        let units_per_em = font.head().map_err(|error| error.to_string())?.units_per_em().into();
        let (size, location) = (Size::unscaled(), LocationRef::default());
        let (outlines, metrics) = (font.outline_glyphs(), font.glyph_metrics(size, location));
        let glyph = |id| {
            let mut pen = SvgPen::new();
            if let Some(outline) = outlines.get(id) {
                outline.draw(size, &mut pen).map_err(|error| format!("glyph {id}: {error}"))?;
            }
            let advance = metrics.advance_width(id).unwrap_or(0.0).into();
            Ok::<_, String>(Glyph { outline: pen.to_string(), advance })
        };
        let mut glyphs = HashMap::new();
        for (code, id) in font.charmap().mappings() {
            glyphs.extend(char::from_u32(code).zip(Some(glyph(id)?)));
        }
        Ok(Self { units_per_em, glyphs, missing: glyph(skrifa::GlyphId::NOTDEF)? })
    }
}

/// The family of each `@font-face` whose file is in the style sheet itself, and that file in base64.
fn faces(sheet: &str) -> impl Iterator<Item = (&str, &str)> {
    sheet.split("@font-face").skip(1).filter_map(|rule| {
        let rule = rule.split('}').next()?;
        let family = rule.split_once("font-family")?.1.split_once(':')?.1.split(';').next()?;
        Some((unquoted(family), rule.split_once("base64,")?.1.split([')', '"', '\'']).next()?))
    })
}

/// By their families.
pub(super) fn all<'a>(document: &'a Document<'_>) -> Result<HashMap<&'a str, Font>, Remark> {
    let elements = document.descendants().filter(|node| node.has_tag_name("font"));
    let mut fonts: HashMap<_, _> = elements.filter_map(Font::of_element).collect();
    for (style, sheet) in sheets(document) {
        for (family, data) in faces(sheet) {
            let file = BASE64_STANDARD.decode(data.split_ascii_whitespace().collect::<String>());
            let font = file.map_err(|error| error.to_string()).and_then(Font::of_file);
            let font = font.map_err(|cause| {
                let (place, family) = (place(style), excerpt(family.as_bytes()));
                Remark::invalid(format!("{place}: the font {family} cannot be read: {cause}"))
            })?;
            fonts.insert(family, font);
        }
    }
    Ok(fonts)
}
