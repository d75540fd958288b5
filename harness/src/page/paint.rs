//! Paints a list of marks.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use dvitrip_driver::font::{FontRequest, FontSource, RasterFont};
use resvg::tiny_skia::{FillRule, LineCap, LineJoin, Mask, PathBuilder, Stroke, Transform};

use super::{Drawn, Ink, Mark, MarkPage, Place, Raster, Rect, What};

/// Inches in a scaled point.
const TEX_UNIT: f64 = 1.0 / 65536.0 / 72.27;

/// Finds a font's glyphs from its name and its size on the page.
pub struct Glyphs<'a> {
    source: &'a mut dyn FontSource,
    dpi: u32,
    found: HashMap<(Arc<str>, u64), Option<Arc<RasterFont>>>,
    /// The fonts that could not be found.
    pub missing: BTreeSet<String>,
}

impl<'a> Glyphs<'a> {
    pub fn new(source: &'a mut dyn FontSource, dpi: u32) -> Self {
        Self { source, dpi, found: HashMap::new(), missing: BTreeSet::new() }
    }

    /// Without a size, the font is at its design size.
    pub fn font(&mut self, name: &Arc<str>, inches: Option<f64>) -> Option<Arc<RasterFont>> {
        let Self { source, dpi, found, missing } = self;
        let find = || {
            let design = source
                .find(&FontRequest::new(name, *dpi, None))
                .metrics
                .map_or(10.0, |tfm| tfm.design_size.to_f64());
            let resolution = f64::from(*dpi) * inches.map_or(1.0, |inches| inches * 72.27 / design);
            let raster = source.find(&FontRequest::new(name, *dpi, Some(resolution))).raster;
            missing.extend(
                raster.is_none().then(|| format!("{} at {resolution:.0} dpi", name.escape_debug())),
            );
            raster
        };
        found.entry((name.clone(), inches.unwrap_or(0.0).to_bits())).or_insert_with(find).clone()
    }
}

/// The sheet on which marks are painted.
#[derive(Clone, Copy)]
pub struct Easel {
    pub dpi: u32,
    pub size: [i64; 2],
    /// The pixel of the DVI origin.
    pub origin: [i64; 2],
    /// Inches in a unit, for a page that does not say.
    pub unit: f64,
}

impl Easel {
    pub fn letter(dpi: u32) -> Self {
        Self {
            dpi,
            size: dvitrip_driver::Paper::LETTER.pixels(dpi).map(i64::from),
            origin: [dpi.into(); 2],
            unit: TEX_UNIT,
        }
    }

    /// Pixels in one of the page's units.
    pub fn scale(&self, page: &MarkPage) -> f64 {
        page.unit.unwrap_or(self.unit) * f64::from(self.dpi)
    }

    /// A position in pixels from the DVI origin.
    pub fn position(&self, page: &MarkPage, at: Place) -> [i64; 2] {
        bounded(at.pixels.unwrap_or_else(|| {
            at.units.unwrap_or_default().map(|n| (n * self.scale(page)).round() as i64)
        }))
    }

    /// A rule's sides in pixels.
    pub fn sides(&self, page: &MarkPage, size: Place) -> [i64; 2] {
        // A rounded side may have crept past a whole pixel by half a unit.
        let slack = if page.rounded { 0.5 } else { 1e-6 };
        bounded(size.pixels.unwrap_or_else(|| {
            size.units.unwrap_or_default().map(|n| ((n - slack) * self.scale(page)).ceil() as i64)
        }))
    }

    pub fn paint(&self, page: &MarkPage, glyphs: &mut Glyphs<'_>) -> Raster {
        let mut raster = Raster::from(Ink::new(self.size));
        if let Some(color) = page.background {
            raster.fill(raster.reach, color);
        }
        for mark in &page.marks {
            let [x, y] = self.position(page, mark.at);
            let [x, y] = [x + self.origin[0], y + self.origin[1]];
            match &mark.what {
                What::Glyph { font, size, code } => {
                    let inches = size.map(|size| size * page.unit.unwrap_or(self.unit));
                    if let Some(glyph) = font
                        .as_ref()
                        .and_then(|name| glyphs.font(name, inches))
                        .as_ref()
                        .and_then(|font| font.glyphs.get(code))
                    {
                        raster.paint(
                            &Ink::from_bitmap(&glyph.bitmap),
                            [x - i64::from(glyph.hoff), y - i64::from(glyph.voff)],
                            mark.color,
                        );
                    }
                }
                What::Rule(size) => {
                    let sides = self.sides(page, *size);
                    raster.fill(Rect::at([x, y + 1 - sides[1]], sides), mark.color);
                }
                What::Figure(..) => self.figure(mark, &mut raster),
            }
        }
        raster
    }

    /// Paints a mark if it is a figure.
    pub fn figure(&self, mark: &Mark, raster: &mut Raster) {
        let What::Figure(drawn, shade) = &mark.what else { return };
        let mut paint = |(corner, shape): ([i64; 2], &Ink)| match *shade {
            None => raster.paint(shape, corner, mark.color),
            Some(level) => {
                let dots = Ink::from_fn(shape.size(), |x, y| {
                    shape.get(x, y) && level > Raster::screen(corner[0] + x, corner[1] + y)
                });
                raster.paint(&dots, corner, mark.color);
            }
        };
        let (paths, pen) = match &**drawn {
            Drawn::Pixels(corner, shape) => {
                return paint(([0, 1].map(|i| bounded(*corner)[i] + self.origin[i]), shape));
            }
            Drawn::Stroke { paths, pen } => (paths, Some(pen.clamp(1.0, 1e4))),
            Drawn::Fill(polygons) => (polygons, None),
        };
        paths
            .iter()
            .filter_map(|path| self.cover(path, pen))
            .for_each(|(corner, shape)| paint((corner, &shape)));
    }

    /// The pixels under a polygon, or under a line drawn with `pen`.
    pub fn cover(&self, points: &[[f64; 2]], pen: Option<f64>) -> Option<([i64; 2], Ink)> {
        let mut builder = PathBuilder::new();
        // A line of one point still needs a leg, or it would leave no dot.
        for (index, point) in points.iter().chain(points.last()).enumerate() {
            let [x, y] = [0, 1].map(|i| (point[i] + self.origin[i] as f64).clamp(-1e6, 1e6) as f32);
            if index == 0 { builder.move_to(x, y) } else { builder.line_to(x, y) }
        }
        let mut path = builder.finish()?;
        if let Some(pen) = pen {
            path = path.stroke(
                &Stroke {
                    width: pen as f32,
                    line_cap: LineCap::Round,
                    line_join: LineJoin::Round,
                    ..Stroke::default()
                },
                1.0,
            )?;
        }
        let bounds = path.bounds();
        let [left, top, right, bottom] =
            [bounds.left(), bounds.top(), bounds.right(), bounds.bottom()].map(|n| n as i64);
        let area = Rect { left, top, right, bottom }.grown(2).meet(Rect::at([0, 0], self.size));
        let mut mask = Mask::new(area.size()[0].try_into().ok()?, area.size()[1].try_into().ok()?)?;
        mask.fill_path(
            &path,
            FillRule::Winding,
            false,
            Transform::from_translate(-area.left as f32, -area.top as f32),
        );
        Some((
            area.corner(),
            Ink::from_fn(area.size(), |x, y| mask.data()[(y * area.size()[0] + x) as usize] > 0),
        ))
    }
}

/// Far enough to be off any page, and near enough that sums cannot overflow.
fn bounded(pixels: [i64; 2]) -> [i64; 2] {
    pixels.map(|n| n.clamp(-1 << 50, 1 << 50))
}
