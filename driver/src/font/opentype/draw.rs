//! The outlines of a face, without hints, and their vertical origins.

use kurbo::{Affine, BezPath, PathEl, Point, Shape};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, OutlinePen};
use skrifa::raw::TableProvider;
use skrifa::{FontRef, GlyphId, MetadataProvider, Tag};

use super::{CLAUSE, Face, offset};
use crate::diagnostic::Findings;
use crate::font::Outline;
use crate::limits;

/// The height of the vertical origin, in ems, where a font does not say. It is PDF's default.
const USUAL_ORIGIN: f64 = 0.88;
/// The glyphs that may fail before the rest are given up. Each may have taken long to do so.
const PATIENCE: usize = 20;

/// Takes down an outline. Its segments are counted beyond those that it may keep.
struct Pen {
    path: BezPath,
    segments: usize,
}

impl Pen {
    fn add(&mut self, element: PathEl) {
        self.segments += 1;
        let has_start = !self.path.elements().is_empty() || matches!(element, PathEl::MoveTo(_));
        if has_start && self.segments <= limits::OPENTYPE_SEGMENTS {
            self.path.push(element);
        }
    }
}

fn point(x: f32, y: f32) -> Point {
    Point::new(x.into(), y.into())
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add(PathEl::MoveTo(point(x, y)));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(PathEl::LineTo(point(x, y)));
    }

    fn quad_to(&mut self, x0: f32, y0: f32, x: f32, y: f32) {
        self.add(PathEl::QuadTo(point(x0, y0), point(x, y)));
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        self.add(PathEl::CurveTo(point(x0, y0), point(x1, y1), point(x, y)));
    }

    fn close(&mut self) {
        self.add(PathEl::ClosePath);
    }
}

/// The offset of the table that holds the outlines, or else 0.
pub(super) fn table(font: &FontRef<'_>) -> usize {
    [b"glyf", b"CFF2", b"CFF "].iter().map(|tag| offset(font, tag)).find(|&at| at > 0).unwrap_or(0)
}

/// The offset of a glyph's outline, or else of its table.
fn place(font: &FontRef<'_>, glyph: u32) -> usize {
    let within = font.loca(None).ok().and_then(|loca| loca.get_raw(glyph as usize));
    // A damaged `loca` may point anywhere.
    let length = font.table_data(Tag::new(b"glyf")).map_or(0, |table| table.len());
    table(font) + within.map(|at| at as usize).filter(|&at| at < length).unwrap_or(0)
}

impl Face {
    /// Hands each outline to `take` with its place among the `glyphs`, in the font's units.
    pub(super) fn draw(
        &self,
        glyphs: impl Iterator<Item = u32>,
        findings: &mut Findings,
        mut take: impl FnMut(usize, BezPath),
    ) {
        let font = self.font();
        let (outlines, mut segments, mut faults) = (font.outline_glyphs(), 0, 0);
        if outlines.format().is_none() {
            let message =
                "no outlines can be read: `glyf` with `loca`, or `CFF `, is missing or damaged";
            return findings.error(CLAUSE, table(&font), message);
        }
        for (index, glyph) in glyphs.enumerate() {
            let mut pen = Pen { path: BezPath::new(), segments };
            let settings = DrawSettings::unhinted(Size::unscaled(), LocationRef::default());
            let drawn = outlines.get(glyph.into()).map(|one| one.draw(settings, &mut pen));
            segments = pen.segments;
            if segments > limits::OPENTYPE_SEGMENTS {
                let message =
                    format!("the glyphs have more than {} segments", limits::OPENTYPE_SEGMENTS);
                return findings.error(limits::CLAUSE, place(&font, glyph), message);
            }
            let cause = match drawn {
                Some(Ok(_)) => {
                    take(index, pen.path);
                    continue;
                }
                Some(Err(error)) => error.to_string(),
                None => "its data is missing or damaged".into(),
            };
            faults += 1;
            let rest = if faults == PATIENCE { "; the rest are not tried" } else { "" };
            let message = format!("glyph {glyph} cannot be drawn: {cause}{rest}");
            findings.error(CLAUSE, place(&font, glyph), message);
            if faults == PATIENCE {
                return;
            }
        }
    }

    /// The height from which a glyph hangs in vertical writing, in the font's units. OpenType has
    /// the first two rules, and dvipdfmx the others.
    fn origin(&self, font: &FontRef<'_>, glyph: GlyphId, path: &BezPath) -> f64 {
        let is_truetype = font.glyf().is_ok();
        let stated =
            font.vorg().ok().filter(|_| !is_truetype).map(|vorg| vorg.vertical_origin_y(glyph));
        let above =
            || Some(path.bounding_box().y1 + f64::from(font.vmtx().ok()?.side_bearing(glyph)?));
        let ascent =
            || font.os2().ok().filter(|_| is_truetype).map(|os2| os2.s_typo_ascender().into());
        stated
            .map(f64::from)
            .or_else(above)
            .or_else(ascent)
            .unwrap_or(USUAL_ORIGIN * self.units_per_em)
    }

    /// The outline for each code, by the glyph that it is paired with. A vertical one lies about the
    /// middle of its top.
    pub(in crate::font) fn outlines(
        &self,
        glyphs: &[(i32, u32)],
        is_vertical: bool,
        findings: &mut Findings,
    ) -> Vec<(i32, Outline)> {
        let (font, mut outlines) = (self.font(), Vec::new());
        let glyphs: Vec<_> =
            glyphs.iter().filter(|(_, glyph)| *glyph < self.glyph_count.into()).collect();
        let hmtx = font.hmtx().ok();
        self.draw(glyphs.iter().map(|(_, glyph)| *glyph), findings, |index, path| {
            let (code, glyph) = (glyphs[index].0, GlyphId::from(glyphs[index].1));
            let width = f64::from(hmtx.as_ref().and_then(|hmtx| hmtx.advance(glyph)).unwrap_or(0));
            let origin = if is_vertical {
                (-width / 2.0, -self.origin(&font, glyph, &path))
            } else {
                (0.0, 0.0)
            };
            let path = Affine::translate(origin).then_scale(self.units_per_em.recip()) * path;
            outlines.push((
                code,
                Outline { name: String::new(), path, width: width / self.units_per_em },
            ));
        });
        outlines
    }
}
