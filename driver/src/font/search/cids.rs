//! The glyphs of a JFM or OFM font, by its line in a map: each code leads through CMaps to a CID,
//! and that to a glyph of an OpenType file (`ptex.cmap`).

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::outlines::Parsed;
use super::{FontSearch, faces, without_area};
use crate::diagnostic::quoted;
use crate::font::cmap::{self, CMap, Code};
use crate::font::map::{CidLine, Line, Program};
use crate::font::opentype::Face;
use crate::font::{FontFiles, FontRequest, OutlineFont};
use crate::{Diagnostic, limits};

pub(super) type CMaps = Parsed<Arc<CMap>>;

/// A CMap, and then those that it adds to.
struct Chain {
    name: String,
    cmaps: Vec<Arc<CMap>>,
    paths: Vec<PathBuf>,
}

impl Chain {
    /// The bytes that dvipdfmx makes of a code.
    fn code(&self, code: i32) -> Code {
        let value = code as u32;
        let pair = char::from_u32(value).filter(|_| value > 0xffff && self.name.contains("UTF16"));
        let value = pair.map_or(value, |character| {
            character
                .encode_utf16(&mut [0; 2])
                .iter()
                .fold(0, |all, &unit| all << 16 | u32::from(unit))
        });
        let needed = match value {
            ..=0xff => 1,
            0x100..=0xffff => 2,
            _ => 4,
        };
        let shortest = self.cmaps.iter().filter_map(|cmap| cmap.shortest).min();
        Code { length: shortest.unwrap_or(2).max(needed), value }
    }

    /// What each of the codes leads to, if it leads anywhere.
    fn look_up(&self, codes: impl Iterator<Item = i32> + Clone) -> BTreeMap<i32, u32> {
        let (mut wanted, mut found) =
            (codes.clone().map(|code| self.code(code)).collect(), BTreeMap::new());
        self.cmaps.iter().for_each(|cmap| cmap.look_up(&mut wanted, &mut found));
        codes.filter_map(|code| Some((code, *found.get(&self.code(code))?))).collect()
    }

    fn is_unicode(&self) -> bool {
        ["UCS2", "UTF16", "UTF32"].iter().any(|form| self.name.contains(form))
    }
}

impl FontSearch {
    fn chain(&mut self, first: &str, font: &str, problems: &mut Vec<Diagnostic>) -> Option<Chain> {
        let mut chain = Chain { name: first.to_owned(), cmaps: Vec::new(), paths: Vec::new() };
        let mut next = Some((first.to_owned(), 0));
        while let Some((name, at)) = next.take() {
            if let Some(last) =
                chain.paths.last().filter(|_| chain.paths.len() == limits::CMAP_DEPTH)
            {
                let message = format!(
                    "`usecmap` leads in a circle, or more than {} deep",
                    limits::CMAP_DEPTH
                );
                problems.push(Diagnostic::error(cmap::CLAUSE, at, message).in_file(last));
                return None;
            }
            if let Some(identity) = CMap::identity(&name) {
                chain.cmaps.push(Arc::new(identity));
                break;
            }
            let Some(path) = self.places.cmap(&name) else {
                let [font, name] = [font, &name].map(|name| quoted(name.as_bytes()));
                let message = format!("font {font} needs the CMap {name}, which was not found");
                problems.push(Diagnostic::warning(cmap::CLAUSE, message));
                return None;
            };
            let read = |bytes: &[u8], findings: &mut _| cmap::read(bytes, findings).map(Arc::new);
            let cmap = self.cmaps.get(&path, read, problems)?;
            next.clone_from(&cmap.parent);
            chain.cmaps.push(cmap.clone());
            chain.paths.push(path);
        }
        Some(chain)
    }

    /// Adds the glyphs of a font with wide metrics; returns whether a map has a line for them.
    pub(super) fn add_cid_glyphs(&mut self, request: &FontRequest, files: &mut FontFiles) -> bool {
        let name = without_area(&request.name);
        let line = self.outlines.maps.with_cmap(name, &mut self.places, &mut files.problems);
        let Some(line @ Line { program: Program::Cid(cid), .. }) = &line else { return false };
        if let Some(codes) = &request.codes {
            let read = self.read_cid_glyphs(request, codes, (line, cid), files);
            files.problems.extend(read.err());
        }
        true
    }

    fn read_cid_glyphs(
        &mut self,
        request: &FontRequest,
        codes: &BTreeSet<i32>,
        (line, cid): (&Line, &CidLine),
        files: &mut FontFiles,
    ) -> Result<(), Diagnostic> {
        let chain = match cid
            .cmap
            .as_ref()
            .map(|name| self.chain(name, &request.name, &mut files.problems))
        {
            Some(None) => return Ok(()),
            chain => chain.flatten(),
        };
        let mut font = OutlineFont {
            names: vec![cid.font.clone()],
            is_vertical: chain.as_ref().map_or(cid.is_vertical, |chain| chain.cmaps[0].is_vertical),
            cids: chain.iter().flat_map(|chain| chain.look_up(codes.iter().copied())).collect(),
            has_cmap: true,
            line: cid.text.clone(),
            files: chain.iter().flat_map(|chain| chain.paths.clone()).collect(),
            slant: line.slant,
            extension: line.extension,
            ..OutlineFont::default()
        };
        let Some(path) = faces::locate(&cid.font, &mut self.places) else {
            return self.supply(request, font, None, files);
        };
        files.paths.push(path.clone());
        let face = self.faces.get(&path, cid.face, &mut self.memory)?;
        font.names.extend(face.name());
        let glyphs = match (&chain, face.glyphs_by_cid()) {
            (Some(_), Some(by_cid)) => {
                let glyph = |(&code, &cid): (_, &u32)| Some((code, *by_cid.get(cid as usize)?));
                font.cids.iter().filter_map(glyph).filter(|&(_, glyph)| glyph != 0).collect()
            }
            // Without a collection, the identity leads straight to the glyphs.
            (Some(chain), None) if chain.paths.is_empty() && cid.collection.is_none() => {
                font.cids.clone().into_iter().collect()
            }
            (Some(chain), None) if !chain.is_unicode() => {
                let collection = cid.collection.as_ref().unwrap_or(&chain.cmaps[0].collection);
                let name = format!("{collection}-UCS2");
                let Some(back) = self.chain(&name, &request.name, &mut files.problems) else {
                    return Ok(());
                };
                let characters = back.look_up(font.cids.values().map(|&cid| cid as i32));
                let character =
                    |(&code, &cid): (_, &u32)| Some((code, *characters.get(&(cid as i32))?));
                font.files.extend(back.paths);
                by_characters(&face, font.cids.iter().filter_map(character), cid, font.is_vertical)
            }
            _ => by_characters(
                &face,
                codes.iter().map(|&code| (code, code as u32)),
                cid,
                font.is_vertical,
            ),
        };
        self.supply(request, font, Some((&path, &face, &glyphs)), files)
    }
}

/// The glyph for each code, by the Unicode character that it is paired with.
fn by_characters(
    face: &Face,
    characters: impl Iterator<Item = (i32, u32)>,
    line: &CidLine,
    is_vertical: bool,
) -> Vec<(i32, u32)> {
    let features =
        Vec::from_iter(line.features.iter().cloned().chain(is_vertical.then(|| "vert".into())));
    characters
        .filter_map(|(code, character)| Some((code, face.glyph_of(character, &features)?)))
        .collect()
}
