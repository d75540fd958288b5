//! Paints outlines as a font of bitmaps, without hints.
//!
//! A pixel is inked if its centre lies inside the outline. A stroke so thin that it passes between
//! two centres of a row or a column inks the nearer one, so that no hairline breaks.

use kurbo::{Affine, BezPath, CubicBez, Join, ParamCurve, PathEl, Point, QuadBez, Shape, Stroke};

use super::raster::Allowance;
use super::tfm::Tfm;
use super::{Glyph, OutlineFont, RasterFont};
use crate::{Bitmap, Diagnostic, FixWord, limits};

/// How far a curve may lie from the edges that stand for it, in pixels.
const FLATNESS: f64 = 0.02;
/// Two edges that lie closer than this many pixels are one, and hold no stroke.
const SLIVER: f32 = 1.0 / 256.0;
/// The largest width in ems that a font file holds.
const WIDEST: f64 = 15.999;

impl OutlineFont {
    /// Its glyphs at `design_size` points and `resolution` pixels to the inch. The checksum, the
    /// widths and the set of codes are those of `metrics`, or else the font program's.
    pub fn raster(
        &self,
        metrics: Option<&Tfm>,
        design_size: FixWord,
        resolution: f64,
    ) -> Result<RasterFont, Diagnostic> {
        let checksum = metrics.map_or(0, |tfm| tfm.checksum);
        let mut font = RasterFont { checksum, design_size, resolution, ..RasterFont::default() };
        let most_steps = limits::OUTLINE_STEPS * self.glyphs.len().div_ceil(256);
        let (mut painter, em) =
            (Painter::new(most_steps), design_size.to_f64() * resolution / 72.27);
        for (&code, outline) in &self.glyphs {
            let tfm_width = match metrics {
                None => FixWord::from_f64(outline.width.clamp(-WIDEST, WIDEST)),
                Some(tfm) => match u8::try_from(code).ok().and_then(|c| tfm.characters.get(&c)) {
                    Some(character) => character.width,
                    None => continue,
                },
            };
            let escapement = (tfm_width.to_f64() * em).round();
            if escapement.abs() > limits::GLYPH_SIDE.into() {
                return Err(too_large());
            }
            let glyph =
                painter.glyph(&emboldened(Affine::scale(em) * &outline.path, self.pen * em)?)?;
            font.glyphs
                .insert(code, Glyph { tfm_width, escapement: Some(escapement as i32), ..glyph });
        }
        Ok(font)
    }
}

/// A path in pixels, with the stroke of a pen along it. Its corners are mitred, as in PDF.
fn emboldened(path: BezPath, pen: f64) -> Result<BezPath, Diagnostic> {
    const MITRE_LIMIT: f64 = 10.0;
    if pen <= 0.0 {
        return Ok(path);
    }
    check_reach(&path, pen)?;
    let style = Stroke::new(pen).with_join(Join::Miter).with_miter_limit(MITRE_LIMIT);
    let stroke = kurbo::stroke(&path, &style, &Default::default(), FLATNESS);
    // Where the two overlap, they must not cancel out.
    let mut both = if stroke.area() * path.area() < 0.0 { path.reverse_subpaths() } else { path };
    both.extend(stroke);
    Ok(both)
}

/// Fails if a path in pixels, with a margin around it, is too far from its origin.
fn check_reach(path: &BezPath, margin: f64) -> Result<(), Diagnostic> {
    let frame = path.control_box().expand();
    let reach = frame.x0.abs().max(frame.x1.abs()).max(frame.y0.abs()).max(frame.y1.abs());
    if path.is_finite() && reach + margin <= limits::GLYPH_SIDE.into() {
        Ok(())
    } else {
        Err(too_large())
    }
}

fn beyond_limit(message: String) -> Diagnostic {
    Diagnostic { offset: None, ..Diagnostic::error(limits::CLAUSE, 0, message) }
}

fn too_large() -> Diagnostic {
    let most = limits::GLYPH_SIDE;
    beyond_limit(format!("a glyph reaches more than {most} pixels from its reference point"))
}

/// Where an edge crosses the middle of a row or a column.
#[derive(Clone, Copy)]
struct Crossing {
    line: u32,
    /// In pixels along that line.
    at: f32,
    winding: i32,
}

/// Adds the crossings of an edge whose ends are given as (along the lines, across them).
fn cross(from: (f64, f64), to: (f64, f64), crossings: &mut Vec<Crossing>) {
    let (low, high, winding) = if from.1 < to.1 { (from, to, 1) } else { (to, from, -1) };
    for line in first_centre(low.1)..first_centre(high.1) {
        let share = (f64::from(line) + 0.5 - low.1) / (high.1 - low.1);
        crossings.push(Crossing { line, at: (low.0 + share * (high.0 - low.0)) as f32, winding });
    }
}

/// The first pixel whose centre is not before this place, which is not negative.
fn first_centre(at: impl Into<f64>) -> u32 {
    let at = at.into();
    let pixel = at as u32;
    pixel + u32::from(at > f64::from(pixel) + 0.5)
}

/// The stretches of each line that lie inside, by the non-zero rule: its number, start and end.
fn spans(crossings: &mut [Crossing]) -> impl Iterator<Item = (u32, f32, f32)> + Clone {
    // Numbers that are not negative have their bits in the same order.
    crossings
        .sort_unstable_by_key(|c| u64::from(c.line) << 32 | u64::from(c.at.max(0.0).to_bits()));
    let (mut winding, mut start) = (0, 0.0);
    crossings.iter().filter_map(move |crossing| {
        if winding == 0 {
            start = crossing.at;
        }
        winding += crossing.winding;
        (winding == 0).then_some((crossing.line, start, crossing.at))
    })
}

/// The pixel to ink for a span that holds no centre, unless one on either side of it has ink.
fn dropout(start: f32, end: f32, has_ink: impl Fn(u32) -> bool) -> Option<u32> {
    let after = first_centre(start);
    let is_lost = end - start > SLIVER && after == first_centre(end);
    (is_lost && !has_ink(after) && !has_ink(after.wrapping_sub(1)))
        .then(|| start.midpoint(end) as u32)
}

struct Painter {
    allowance: Allowance,
    steps: usize,
    most_steps: usize,
    rows: Vec<Crossing>,
    columns: Vec<Crossing>,
    /// The pixels of contours so small that they cross the middle of no row or column.
    specks: Vec<Point>,
}

impl Painter {
    fn new(most_steps: usize) -> Self {
        Self {
            allowance: Allowance::new(),
            steps: 0,
            most_steps,
            rows: vec![],
            columns: vec![],
            specks: vec![],
        }
    }

    /// Paints a path that is in pixels. The reference pixel lies above and right of its origin.
    fn glyph(&mut self, path: &BezPath) -> Result<Glyph, Diagnostic> {
        check_reach(path, 0.0)?;
        let frame = path.control_box().expand();
        let bitmap = self.allowance.bitmap(frame.width() as i64, frame.height() as i64, 0);
        let mut bitmap = bitmap.map_err(|error| beyond_limit(error.message))?;
        if bitmap.is_empty() {
            return Ok(Glyph::default());
        }
        self.trace(path, Affine::new([1.0, 0.0, 0.0, -1.0, -frame.x0, frame.y1]))?;
        self.fill(&mut bitmap);
        let Some((columns, rows)) = bitmap.ink_bounds() else { return Ok(Glyph::default()) };
        let hoff = -(frame.x0 as i32) - columns.start as i32;
        let voff = frame.y1 as i32 - 1 - rows.start as i32;
        Ok(Glyph { bitmap: bitmap.crop(columns, rows), hoff, voff, ..Glyph::default() })
    }

    /// Finds the crossings of a path, which `placed` brings into the bitmap.
    fn trace(&mut self, path: &BezPath, placed: Affine) -> Result<(), Diagnostic> {
        let mut corners = Vec::new();
        for element in path.iter().map(|element| placed * element) {
            let last = corners.last().copied().unwrap_or(placed * Point::ZERO);
            let count = corners.len();
            match element {
                PathEl::MoveTo(point) => self.close(&mut corners, Some(point))?,
                PathEl::LineTo(point) => corners.push(point),
                PathEl::QuadTo(a, b) => flatten(QuadBez::new(last, a, b).raise(), &mut corners),
                PathEl::CurveTo(a, b, c) => flatten(CubicBez::new(last, a, b, c), &mut corners),
                PathEl::ClosePath => {
                    let start = corners.first().copied();
                    self.close(&mut corners, start)?;
                }
            }
            self.spend(corners.len().saturating_sub(count))?;
        }
        self.close(&mut corners, None)
    }

    /// Finds the crossings of a polygon, and starts the next one at `next`.
    fn close(&mut self, corners: &mut Vec<Point>, next: Option<Point>) -> Result<(), Diagnostic> {
        let count = |painter: &Self| painter.rows.len() + painter.columns.len();
        let (before, mut twice_the_area) = (count(self), 0.0);
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let earlier = count(self);
            cross((from.x, from.y), (to.x, to.y), &mut self.rows);
            cross((from.y, from.x), (to.y, to.x), &mut self.columns);
            twice_the_area += from.to_vec2().cross(to.to_vec2());
            self.spend(count(self) - earlier)?;
        }
        if count(self) == before && twice_the_area.abs() > f64::from(SLIVER * SLIVER) {
            self.specks.extend(corners.iter().copied().reduce(Point::midpoint));
        }
        corners.clear();
        corners.extend(next);
        Ok(())
    }

    fn spend(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.steps += steps;
        if self.steps <= self.most_steps {
            return Ok(());
        }
        Err(beyond_limit(format!("the outlines take more than {} steps", self.most_steps)))
    }

    /// Inks what has been traced, and forgets it.
    fn fill(&mut self, bitmap: &mut Bitmap) {
        let rows = spans(&mut self.rows);
        for (y, start, end) in rows.clone() {
            bitmap.paint_run(y, first_centre(start)..first_centre(end), true);
        }
        let ink = |bitmap: &mut Bitmap, x: u32, y: u32| {
            let (x, y) = (x.min(bitmap.width() - 1), y.min(bitmap.height() - 1));
            bitmap.paint_run(y, x..x + 1, true);
        };
        for (y, start, end) in rows {
            if let Some(x) = dropout(start, end, |x| bitmap.get(x, y)) {
                ink(bitmap, x, y);
            }
        }
        for (x, start, end) in spans(&mut self.columns) {
            if let Some(y) = dropout(start, end, |y| bitmap.get(x, y)) {
                ink(bitmap, x, y);
            }
        }
        self.specks.drain(..).for_each(|speck| ink(bitmap, speck.x as u32, speck.y as u32));
        self.rows.clear();
        self.columns.clear();
    }
}

/// Adds the ends of edges that follow a curve. Its second differences bound their error.
fn flatten(curve: CubicBez, corners: &mut Vec<Point>) {
    let CubicBez { p0, p1, p2, p3 } = curve;
    let bend = ((p0 - p1) + (p2 - p1)).hypot().max(((p1 - p2) + (p3 - p2)).hypot());
    let count = (0.75 * bend / FLATNESS).sqrt() as u32 + 1;
    corners.extend((1..count).map(|step| curve.eval(f64::from(step) / f64::from(count))));
    corners.push(p3);
}
