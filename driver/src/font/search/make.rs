//! Glyphs for a font that has no bitmaps yet: Metafont makes them, or its outlines are painted.

use std::sync::Arc;

use super::FontSearch;
use crate::diagnostic::quoted_end;
use crate::font::tfm::Tfm;
use crate::font::{FontFiles, FontFormat, FontRequest, OutlineFont, OutlineUse, RasterFont};
use crate::{Diagnostic, FixWord};

/// The design size of a font for which neither a document nor a TFM file states one.
const USUAL_POINTS: f64 = 10.0;
/// Metafont takes a third of a second for each size. Past this many of one font, any outlines are
/// painted instead.
const METAFONT_SIZES: usize = 32;

/// A font whose glyphs are about to be made or painted.
#[derive(Clone, Copy, Debug)]
pub struct Making<'a> {
    /// As the document gives it.
    pub name: &'a str,
    /// In pixels to the inch.
    pub resolution: f64,
    /// The fonts that have come before it.
    pub done: usize,
    /// The fonts that are known to need this, those included.
    pub total: usize,
}

/// Is given each font that is to be made, with the work of making it, which it must run.
pub type MakingWatcher = fn(Making<'_>, &mut dyn FnMut());

impl FontSearch {
    /// Has `watcher` run the making of each font, so that it can show how far that has come.
    #[doc(hidden)]
    pub fn with_watcher(self, watcher: MakingWatcher) -> Self {
        Self { watcher: Some(watcher), ..self }
    }

    /// Makes glyphs for a font, or for one of the `others` that it is an alias of.
    pub(super) fn make(
        &mut self,
        request: &FontRequest,
        others: &[String],
        metrics: Option<&Tfm>,
    ) -> FontFiles {
        let made = self.places.tex.as_ref().map_or(0, |tex| tex.sizes_made(&request.name));
        let may_paint_first = request.outlines == OutlineUse::Painted || made >= METAFONT_SIZES;
        if !(may_paint_first && self.outlines(request, true).outlines.is_some())
            && let Some(files) = self.run_metafont(request, others)
        {
            return files;
        }
        self.paint(request, metrics)
    }

    fn watched<T>(
        &mut self,
        request: &FontRequest,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        let (name, resolution, done) = (&request.name, request.resolution?, self.made);
        let making = Making { name, resolution, done, total: self.lacking.max(done + 1) };
        let (watcher, mut work, mut result) = (self.watcher, Some(work), None);
        let run = &mut || result = work.take().map(|work| work(self));
        match watcher {
            Some(watcher) => watcher(making, run),
            None => run(),
        }
        self.made += 1;
        result
    }

    fn run_metafont(&mut self, request: &FontRequest, others: &[String]) -> Option<FontFiles> {
        let path = others.iter().chain([&request.name]).find_map(|name| {
            let font = request.renamed(name);
            if !self.places.tex.as_mut()?.can_make(&font) {
                return None;
            }
            self.watched(request, |search| search.places.tex.as_mut()?.make_pk(&font))?
        })?;
        Some(self.load((FontFormat::Pk, path)))
    }

    fn paint(&mut self, request: &FontRequest, metrics: Option<&Tfm>) -> FontFiles {
        let mut files = self.outlines(request, true);
        let (Some(outlines), Some(resolution)) = (files.outlines.take(), request.resolution) else {
            return files;
        };
        let design_size = request.design_size.or(metrics.map(|tfm| tfm.design_size));
        let design_size = design_size.unwrap_or(FixWord::from_f64(USUAL_POINTS));
        let key = (request.name.clone(), whole(resolution).to_bits(), design_size.0, request.only);
        let painted = self.painted.get(&key).cloned().or_else(|| {
            let part = request.only.map(|code| outlines.only(code));
            let outlines = part.as_ref().unwrap_or(&outlines);
            let painted = self.painted_from(request, outlines, metrics, design_size, resolution)?;
            Some(self.painted.entry(key).or_insert(painted).clone())
        });
        match painted.transpose() {
            Ok(raster) => files.raster = raster,
            Err(problem) => files.problems.push(problem),
        }
        files
    }

    pub(super) fn painted_from(
        &mut self,
        request: &FontRequest,
        outlines: &OutlineFont,
        metrics: Option<&Tfm>,
        design_size: FixWord,
        resolution: f64,
    ) -> Option<Result<Arc<RasterFont>, Diagnostic>> {
        let resolution = whole(resolution);
        let painted = self.watched(request, |search| {
            search.memory.spend(0)?;
            let raster = outlines.raster(metrics, design_size, resolution)?;
            search.memory.spend(raster.unpacked_bytes()).map(|()| Arc::new(raster))
        });
        Some(painted?.map_err(|problem| {
            let (name, cause) = (quoted_end(&request.name), &problem.message);
            let message = format!("font {name} is not painted at {resolution} dpi: {cause}");
            Diagnostic { message, offset: None, ..problem }
        }))
    }
}

/// A resolution as in the name of a PK file, so that one such file can hold what is painted.
fn whole(resolution: f64) -> f64 {
    resolution.round().max(1.0)
}
