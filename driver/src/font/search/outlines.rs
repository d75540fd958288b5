//! Makes a TeX font's outlines from its line in a map, reading each file once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use kurbo::Affine;

use super::maps::{Mapping, Maps};
use super::places::Places;
use super::{Memory, bytes_of};
use crate::Diagnostic;
use crate::diagnostic::{Findings, Reader};
use crate::font::encoding::{self, Encoding};
use crate::font::type1::Type1;
use crate::font::{FontFiles, OutlineFont};

/// What each file holds, unless it is of no use, and what is wrong with it.
pub(super) struct Parsed<T>(HashMap<PathBuf, (Option<T>, Vec<Diagnostic>)>);

impl<T> Default for Parsed<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> Parsed<T> {
    pub fn get(
        &mut self,
        path: &Path,
        read: Reader<T>,
        problems: &mut Vec<Diagnostic>,
    ) -> Option<&T> {
        let (contents, findings) = self.0.entry(path.to_owned()).or_insert_with(|| {
            let mut findings = Findings::default();
            let contents = bytes_of(path).and_then(|bytes| read(&bytes, &mut findings));
            (contents.map_err(|fault| findings.push(fault)).ok(), findings.0)
        });
        problems.extend(findings.iter().map(|finding| finding.clone().in_file(path)));
        contents.as_ref()
    }
}

#[derive(Default)]
pub(super) struct Outlines {
    pub maps: Maps,
    programs: Parsed<Type1>,
    encodings: Parsed<Encoding>,
    /// By the TeX font's name.
    fonts: HashMap<String, FontFiles>,
}

impl Outlines {
    /// A font's outlines, with their paths and problems.
    pub fn find(&mut self, font: &str, places: &mut Places, memory: &mut Memory) -> FontFiles {
        if let Some(files) = self.fonts.get(font) {
            return files.clone();
        }
        let mut files = FontFiles::default();
        if let Some(mapping) = self.maps.find(font, places, &mut files.problems) {
            let program = mapping.program.clone();
            files
                .paths
                .extend([Some(&program), mapping.encoding.as_ref()].into_iter().flatten().cloned());
            if let Some(outlines) = self.draw(mapping, &mut files.problems) {
                let paths =
                    outlines.glyphs.values().map(|glyph| size_of_val(glyph.path.elements()));
                match memory.spend(paths.sum()) {
                    Ok(()) => {
                        let outlines = OutlineFont { files: files.paths.clone(), ..outlines };
                        files.outlines = Some(Arc::new(outlines));
                    }
                    Err(problem) => files.problems.push(problem.in_file(&program)),
                }
            }
        }
        self.fonts.insert(font.to_owned(), files.clone());
        files
    }

    fn draw(&mut self, mapping: Mapping, problems: &mut Vec<Diagnostic>) -> Option<OutlineFont> {
        let program = self.programs.get(&mapping.program, Type1::read, problems)?;
        let encoding = match &mapping.encoding {
            Some(path) => Some(self.encodings.get(path, encoding::read, problems)?),
            None => None,
        };
        let (slant, extension) = (mapping.line.slant, mapping.line.extension);
        let mut faults = Findings::default();
        let mut glyphs = program.outlines(encoding.map(|e| &e.glyphs[..]), &mut faults);
        problems.extend(faults.0.into_iter().map(|fault| fault.in_file(&mapping.program)));
        for (_, glyph) in &mut glyphs {
            glyph.path.apply_affine(Affine::new([extension, 0.0, slant, 1.0, 0.0, 0.0]));
            glyph.width *= extension;
        }
        let line = dvips_line(&mapping, program.name(), encoding);
        let mut names = Vec::new();
        for name in mapping.names.into_iter().chain([program.name().to_owned()]) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let glyphs = glyphs.into_iter().collect();
        Some(OutlineFont { names, slant, extension, glyphs, line, ..OutlineFont::default() })
    }
}

/// The mapping in dvips's syntax. dvips asks for the font and the encoding by the names that their
/// files define, whatever the map called them.
fn dvips_line(mapping: &Mapping, font: &str, encoding: Option<&Encoding>) -> String {
    let (slant, extension) = (mapping.line.slant, mapping.line.extension);
    let code = [
        (slant != 0.0).then(|| format!("{slant} SlantFont")),
        (extension != 1.0).then(|| format!("{extension} ExtendFont")),
        encoding.map(|encoding| format!("{} ReEncodeFont", encoding.name)),
    ];
    let code: Vec<_> = code.into_iter().flatten().collect();
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut line = font.to_owned();
    if !code.is_empty() {
        line += &format!(" \"{}\"", code.join(" "));
    }
    if let Some(file) = mapping.encoding.as_deref().map(name) {
        line += &format!(" {}{file}", if file.ends_with(".enc") { "<" } else { "<[" });
    }
    line + " <" + &name(&mapping.program)
}
