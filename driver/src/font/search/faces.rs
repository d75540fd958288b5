//! OpenType files, each read once, and the native fonts that a document makes of them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::places::Places;
use super::{FontSearch, Memory, bytes_of};
use crate::diagnostic::Findings;
use crate::dvi::{NativeFont, NativeStyle};
use crate::font::opentype::Face;
use crate::font::{FontFiles, FontRequest, OutlineFont, WideMetrics};
use crate::{Diagnostic, FixWord};

#[derive(Default)]
pub(super) struct Faces {
    files: HashMap<PathBuf, Arc<[u8]>>,
    faces: HashMap<(PathBuf, u32), Result<Arc<Face>, Diagnostic>>,
    /// By the native fonts' names.
    metrics: HashMap<String, Arc<WideMetrics>>,
}

/// An OpenType file: by its path, or else by its name in the folders or in TeX.
pub(super) fn locate(file: &str, places: &mut Places) -> Option<PathBuf> {
    let names = NativeFont::files(file);
    let paths = names.iter().filter(|name| name.contains('/')).map(PathBuf::from);
    paths.into_iter().find(|path| path.is_file()).or_else(|| places.file(&names))
}

/// A file, its face, and the glyph for each code.
type GlyphSource<'a> = (&'a Path, &'a Face, &'a [(i32, u32)]);

impl Faces {
    pub fn get(
        &mut self,
        path: &Path,
        index: u32,
        memory: &mut Memory,
    ) -> Result<Arc<Face>, Diagnostic> {
        let mut read = || {
            if !self.files.contains_key(path) {
                let bytes = bytes_of(path)?;
                memory.spend(bytes.len())?;
                self.files.insert(path.to_owned(), bytes.into());
            }
            Face::read(self.files[path].clone(), index).map(Arc::new)
        };
        let face = self.faces.entry((path.to_owned(), index));
        face.or_insert_with(|| read().map_err(|fault| fault.in_file(path))).clone()
    }
}

impl FontSearch {
    pub(super) fn native(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = FontFiles::default();
        if let Ok(font) = NativeFont::parse(&request.name)
            && let Some(path) = locate(font.file, &mut self.places)
        {
            let read = self.read_native(request, font.style, &path, &mut files);
            files.problems.extend(read.err());
            files.paths.push(path);
        }
        files
    }

    fn read_native(
        &mut self,
        request: &FontRequest,
        style: NativeStyle,
        path: &Path,
        files: &mut FontFiles,
    ) -> Result<(), Diagnostic> {
        let face = self.faces.get(path, style.face, &mut self.memory)?;
        let [extension, slant, pen] = style.factors();
        if !self.faces.metrics.contains_key(&request.name) {
            let metrics = face.metrics(style.is_vertical, extension);
            self.memory.spend(size_of_val(&*metrics.ranges))?;
            self.faces.metrics.insert(request.name.clone(), Arc::new(metrics));
        }
        files.wide = self.faces.metrics.get(&request.name).cloned();
        let Some(codes) = &request.codes else { return Ok(()) };
        let font = OutlineFont {
            names: Vec::from_iter(face.name()),
            is_vertical: style.is_vertical,
            pen: pen.max(0.0) / request.points(),
            slant,
            extension,
            ..OutlineFont::default()
        };
        let glyphs: Vec<_> = codes.iter().map(|&code| (code, code as u32)).collect();
        self.supply(request, font, Some((path, &face, &glyphs)), files)
    }

    /// Hands on the outlines of a font with wide metrics, and paints them if bitmaps are wanted.
    pub(super) fn supply(
        &mut self,
        request: &FontRequest,
        mut font: OutlineFont,
        source: Option<GlyphSource<'_>>,
        files: &mut FontFiles,
    ) -> Result<(), Diagnostic> {
        if let Some((path, face, glyphs)) = source.filter(|_| request.wants_shapes()) {
            let (mut faults, styling) = (Findings::default(), font.styling());
            for (code, mut outline) in face.outlines(glyphs, font.is_vertical, &mut faults) {
                outline.path.apply_affine(styling);
                outline.width = files.character(code).map_or(0.0, |own| own.width.to_f64());
                self.memory.spend(size_of_val(outline.path.elements()))?;
                font.glyphs.insert(code, outline);
            }
            files.problems.extend(faults.0.into_iter().map(|fault| fault.in_file(path)));
            font.files.push(path.to_owned());
        }
        let font = files.outlines.insert(Arc::new(font)).clone();
        if let Some(resolution) = request.resolution.filter(|_| source.is_some()) {
            let own = files.design_size().unwrap_or(FixWord::from_f64(NativeFont::DESIGN_POINTS));
            let design_size = request.design_size.unwrap_or(own);
            let painted = self.painted_from(request, &font, None, design_size, resolution);
            files.raster = painted.transpose()?;
        }
        Ok(())
    }
}
