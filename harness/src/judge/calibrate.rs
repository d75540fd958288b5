//! Measures a driver's constant offset from one glyph, and finds the likely cause if it cannot.

use crate::compare::{Frame, Recogniser};
use crate::expect::{Expected, ExpectedPage};
use crate::model::{Page, PlacedInk, Point, Raster, Rect, Sheet};
use crate::outcome::{ANY_COMMAND, Fault, Flaw};
use crate::tolerance::{CALIBRATION_GLYPH, Crop, ORIGIN, Offset, SHEET_PERCENT};

/// The shapes among which the glyph is sought.
const SHAPES: usize = 100;
/// A sheet that is this many times as large as letter paper is taken to have a finer resolution.
const FINER: f64 = 1.1;
/// A page that would have a lower resolution is rather taken to be cropped.
const LEAST_DPI: f64 = 50.0;
/// Far enough to be off any page, and near enough that sums cannot overflow.
const FARTHEST: i64 = 1 << 40;

/// Says how far off the origin is, if that is beyond the tolerance (`level0.2.6.1`).
pub fn origin_flaw(offset: Offset, dpi: u32) -> Option<Flaw> {
    let listed = (offset.inches * f64::from(dpi)).map(f64::round);
    let by = offset.pixels.to_f64().zip(listed, |a, b| if a.abs() > b.abs() { a } else { b });
    let origin = Rect::pixel(Point::splat(dpi.into()));
    let flaw =
        Fault::Origin(by).breaks("level0.2.6.1").at(origin.join(origin.moved(offset.pixels)));
    (!by.all(|n| n.abs() <= ORIGIN)).then_some(flaw)
}

/// A mark off the page is excused, so a cropped page would excuse everything.
pub(super) fn whole_sheet(seen: Point, page: &ExpectedPage, dpi: u32) -> Result<(), Flaw> {
    let upright = |size: Point| if size.x <= size.y { size } else { size.swapped() };
    let sheet = Sheet::of(page.setup.paper, dpi);
    let fits = |paper| (upright(seen) * 100 - upright(paper) * SHEET_PERCENT).all(|n| n >= 0);
    if fits(sheet.size) || fits(Sheet::letter(dpi).size) {
        return Ok(());
    }
    let likely_dpi = sheet.dpi_for(seen).filter(|&shown| shown > LEAST_DPI);
    Err(Fault::SmallSheet(sheet.size, seen, dpi, likely_dpi).breaks("level0.3"))
}

/// The same as [`calibrate`] for a page of drawings; `None` unless one of them is the glyph.
pub fn calibrate_drawing(
    expected: &Expected,
    seen: &Page,
    crop: Option<Crop>,
) -> Option<Result<Offset, Flaw>> {
    let (page, dpi) = (expected.pages.first()?, expected.dpi);
    let origin = Point::splat(f64::from(dpi));
    let frame = Frame { scale: expected.scale, exact_shift: origin, whole_shift: origin };
    let listed = Recogniser::new(dpi, false).list(&page.page, false, frame, seen);
    let by = listed.marks.iter().find(|mark| mark.glyph().is_some())?.at.units?.bounded() - origin;
    let offset = Offset { pixels: by.round(), inches: by * f64::from(dpi).recip() };
    let on_sheet = || whole_sheet(seen.drawn_pixels(), page, dpi).map(|()| offset);
    Some(if crop.is_some() { Ok(Offset::default()) } else { on_sheet() })
}

/// `expected` has one page with one glyph, at the origin. A driver that crops has no offset, so its
/// glyph only has to be there.
pub fn calibrate(expected: &Expected, seen: &Page, crop: Option<Crop>) -> Result<Offset, Flaw> {
    let Expected { dpi, scale, .. } = *expected;
    let Some(raster) = &seen.picture else {
        let glyph = seen.marks.iter().find(|mark| mark.glyph().is_some());
        let at = glyph.ok_or_else(|| Fault::NoGlyph.breaks(ANY_COMMAND))?.at;
        if crop.is_some() {
            return Ok(Offset::default());
        }
        let inches = at.units.unwrap_or_default() * seen.unit.unwrap_or(scale / f64::from(dpi));
        let pixels = at.pixels.unwrap_or((inches * f64::from(dpi)).round());
        return Ok(Offset { pixels: pixels.map(|n| n.clamp(-FARTHEST, FARTHEST)), inches });
    };
    let first =
        expected.pages.first().and_then(|page| Some((page, page.page.marks.first()?.bitmap()?)));
    let (page, glyph) = first.ok_or_else(|| Fault::NoProbe.breaks(ANY_COMMAND))?;
    if crop.is_some() {
        return find(glyph, raster, dpi).map(|_| Offset::default());
    }
    whole_sheet(raster.size(), page, dpi)?;
    if raster.ink.count() * 2 > raster.size().area() as u64 {
        return Err(Fault::MostlyBlack.breaks(ANY_COMMAND));
    }
    let pixels = find(glyph, raster, dpi)? - Point::splat(dpi.into());
    Ok(Offset { pixels, ..Offset::default() })
}

/// The reference pixel of the one glyph in a picture.
fn find(glyph: &PlacedInk, raster: &Raster, dpi: u32) -> Result<Point, Flaw> {
    let (mut ink, expected, mut others) = (raster.ink.clone(), glyph.ink.size(), Vec::new());
    for shape in ink.take_shapes(raster.ink.clone()).take(SHAPES) {
        if (shape.ink.size() - expected).all(|n| n.abs() <= CALIBRATION_GLYPH) {
            return Ok(shape.corner - glyph.corner);
        }
        others.push(shape.area());
    }
    let largest = others.into_iter().max_by_key(|area| area.size().area());
    let likely_dpi =
        Sheet::letter(dpi).dpi_for(raster.size()).filter(|&shown| shown > FINER * f64::from(dpi));
    let largest = largest.ok_or_else(|| Fault::Blank(likely_dpi).breaks(ANY_COMMAND))?;
    Err(Fault::OtherGlyph(expected, largest.size(), likely_dpi).breaks(ANY_COMMAND).at(largest))
}
