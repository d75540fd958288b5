//! Finds a face's glyphs by CID and by character.

use skrifa::raw::TableProvider;
use skrifa::raw::ps::cff::CffFontRef;
use skrifa::raw::tables::gsub::{SingleSubst, SubstitutionSubtables};
use skrifa::{FontRef, GlyphId, MetadataProvider, Tag};

use super::Face;

/// The lookups of one feature that are tried, and the subtables of each. Real fonts have a few.
const TRIED: usize = 32;

/// What a feature puts in place of a glyph, if it puts one other.
fn substitute(font: &FontRef<'_>, feature: &str, glyph: GlyphId) -> Option<GlyphId> {
    let gsub = font.gsub().ok()?;
    let (features, lookups) = (gsub.feature_list().ok()?, gsub.lookup_list().ok()?);
    let tag = Tag::new_checked(feature.as_bytes()).ok()?;
    let record = features.feature_records().iter().find(|record| record.feature_tag() == tag)?;
    let indexes = record.feature(features.offset_data()).ok()?.lookup_list_indices();
    indexes.iter().take(TRIED).find_map(|index| {
        let lookup = lookups.lookups().get(index.get().into()).ok()?;
        let SubstitutionSubtables::Single(tables) = lookup.subtables().ok()? else { return None };
        tables.iter().take(TRIED).flatten().find_map(|table| match table {
            SingleSubst::Format1(table) => {
                table.coverage().ok()?.get(glyph)?;
                Some((glyph.to_u32() as u16).wrapping_add_signed(table.delta_glyph_id()).into())
            }
            SingleSubst::Format2(table) => {
                let place = table.coverage().ok()?.get(glyph)?;
                Some(table.substitute_glyph_ids().get(place as usize)?.get().into())
            }
            // The others are for glyphs that DVI's 16 bits cannot name.
            _ => None,
        })
    })
}

impl Face {
    /// The glyph of each CID, or 0 where there is none; `None` unless the font is keyed by CID.
    pub(in crate::font) fn glyphs_by_cid(&self) -> Option<Vec<u32>> {
        let table = self.font().table_data(Tag::new(b"CFF "))?;
        let font =
            CffFontRef::new_cff(table.as_bytes(), 0, None).ok().filter(CffFontRef::is_cid)?;
        let mut glyphs = vec![0; 1 << 16];
        for (glyph, cid) in font.charset()?.iter().take(self.glyph_count.into()) {
            glyphs[usize::from(cid.to_u16())] = glyph.to_u32();
        }
        Some(glyphs)
    }

    /// The glyph of a Unicode character, after these features in turn.
    pub(in crate::font) fn glyph_of(&self, character: u32, features: &[String]) -> Option<u32> {
        let font = self.font();
        let after = |glyph, feature: &String| substitute(&font, feature, glyph).unwrap_or(glyph);
        Some(features.iter().fold(font.charmap().map(character)?, after).to_u32())
    }
}
