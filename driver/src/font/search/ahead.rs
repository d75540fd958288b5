//! Works out which files a document's fonts will need, so that TeX is asked for many at once.
//!
//! Each answer leads to the next question: the fonts, the fonts inside the virtual ones, Metafont's
//! sources, and then the programs and encodings that the maps name.

use super::maps::Maps;
use super::{FontSearch, is_virtual, without_area};
use crate::dvi::NativeFont;
use crate::font::vf::{LocalFont, VirtualFont};
use crate::font::{FontRequest, OutlineUse};

/// How many levels of virtual fonts are followed, and how many fonts on each. The rest are looked
/// for when they are selected.
const LEVELS: usize = 3;
const FONTS_PER_LEVEL: usize = 1000;

impl FontSearch {
    pub(super) fn look_ahead(&mut self, requests: &[FontRequest]) {
        // The maps come with TeX's first answer if they are sure to be needed.
        if requests.iter().any(|request| request.outlines != OutlineUse::LastResort) {
            Maps::expect_maps(&mut self.places);
        }
        let real = self.real_fonts(requests);
        for (request, _) in real.iter().filter(|(_, lacks_bitmaps)| *lacks_bitmaps) {
            self.lacking += 1;
            Maps::expect_maps(&mut self.places);
            self.places.tex.iter_mut().for_each(|tex| tex.expect_to_make(request));
        }
        let Some(tex) = &mut self.places.tex else { return };
        let needs_outlines = |(request, lacks_bitmaps): &&(FontRequest, bool)| {
            request.outlines != OutlineUse::LastResort || *lacks_bitmaps && !tex.can_make(request)
        };
        for (request, _) in real.iter().filter(needs_outlines).collect::<Vec<_>>() {
            self.outlines.maps.expect_files(without_area(&request.name), &mut self.places);
        }
    }

    /// The fonts that these come down to and that are new, each with whether it lacks bitmaps.
    fn real_fonts(&mut self, requests: &[FontRequest]) -> Vec<(FontRequest, bool)> {
        let (mut level, mut real) = (requests.to_vec(), Vec::new());
        for _ in 0..=LEVELS {
            for font in level.iter().filter(|request| NativeFont::is_name(&request.name)) {
                let file = NativeFont::parse(&font.name).map_or("", |font| font.file);
                self.places.expect_file(&NativeFont::files(file));
            }
            level.retain(|request| !NativeFont::is_name(&request.name));
            level.retain(|request| {
                let resolution = request.resolution.map(|resolution| resolution.round() as u64);
                self.expected.insert((request.name.clone(), resolution, request.outlines))
            });
            level.iter().for_each(|request| self.places.expect(request));
            for request in std::mem::take(&mut level) {
                match self.places.existing(&request, true) {
                    [_, Some(found)] if is_virtual(&found) => {
                        let Some(font) = self.load(found).packets else { continue };
                        let locals = font.fonts.iter().take(FONTS_PER_LEVEL - level.len());
                        level.extend(locals.map(|local| inner(&request, &font, local)));
                    }
                    [_, shapes] => {
                        let lacks_bitmaps = shapes.is_none() && request.resolution.is_some();
                        real.push((request, lacks_bitmaps));
                    }
                }
            }
        }
        real
    }
}

/// The request that a virtual font's packets will make for one of its fonts (`vf.font-def`).
fn inner(outer: &FontRequest, font: &VirtualFont, local: &LocalFont) -> FontRequest {
    let factor = local.scale.to_f64() * font.design_size.to_f64() / local.design_size.to_f64();
    let resolution = outer.resolution.map(|resolution| resolution * factor);
    FontRequest { resolution, ..outer.renamed(&local.name) }
}
