//! Measures a driver's constant offset from one glyph, and says what to try if it cannot.

use super::flaw::displacement;
use super::{ANY_COMMAND, Expected, ExpectedPage, Flaw, Kind, Thing};
use crate::page::{Raster, Rect, Seen, What};

/// How far a driver's origin lies from where it belongs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub pixels: [i64; 2],
    /// The same for positions that are listed in units.
    pub inches: [f64; 2],
}

impl Offset {
    /// Says how far off it is, if that is beyond the tolerance of one pixel (`level0.2.6.1`).
    pub fn flaw(&self, dpi: u32) -> Option<Flaw> {
        let by = [0, 1].map(|i| {
            [self.pixels[i] as f64, (self.inches[i] * f64::from(dpi)).round()]
                .into_iter()
                .max_by(|a, b| a.abs().total_cmp(&b.abs()))
                .unwrap_or(0.0)
        });
        let origin = Rect::at([i64::from(dpi); 2], [1, 1]);
        by.iter().any(|n| n.abs() > 1.0).then(|| {
            let text = format!(
                "the origin is {} where it belongs; the other cases allow for this",
                displacement(by, "px")
            );
            Flaw::new(Kind::Moved, "level0.2.6.1", text).at(origin.join(origin.moved(self.pixels)))
        })
    }
}

/// A mark off the page is excused, so a cropped page would excuse everything.
pub(super) fn whole_sheet(raster: &Raster, page: &ExpectedPage, dpi: u32) -> Result<(), Flaw> {
    let sorted = |[a, b]: [i64; 2]| [a.min(b), a.max(b)];
    let (paper, letter) = (
        page.page.paper.pixels(dpi).map(i64::from),
        dvitrip_driver::Paper::LETTER.pixels(dpi).map(i64::from),
    );
    // A4 is 3% narrower than letter.
    let fits =
        |paper: [i64; 2]| (0..2).all(|i| sorted(raster.size())[i] * 100 >= sorted(paper)[i] * 96);
    if fits(paper) || fits(letter) {
        return Ok(());
    }
    let [width, height] = raster.size();
    let shown = width as f64 / paper[0] as f64 * f64::from(dpi);
    let advice = if (height as f64 / paper[1] as f64 * f64::from(dpi) / shown - 1.0).abs() < 0.1
        && shown > 50.0
    {
        format!(
            "That is a page at about {shown:.0} dpi: pass {{dpi}} to the driver, or set `dpi` in its driver file"
        )
    } else {
        "The page looks cropped: make the driver write the whole sheet, with its margins".to_owned()
    };
    Err(Flaw::new(
        Kind::Output,
        "level0.3",
        format!(
            "the page is {width} by {height} px, but the paper at {dpi} dpi is {} by {}. {advice}",
            paper[0], paper[1]
        ),
    ))
}

const NO_FONTS: &str = "The driver probably did not find the fonts: point it at {fonts}, and list the formats that it reads under `fonts`";

/// `expected` has one page with one glyph, at the origin.
pub fn calibrate(expected: &Expected, seen: &Seen) -> Result<Offset, Flaw> {
    let fault = |text: String| Flaw::new(Kind::Missing, ANY_COMMAND, text);
    let dpi = expected.dpi;
    let raster = match seen {
        Seen::Pixels(raster) => raster,
        Seen::Marks(page) => {
            let glyph = page.marks.iter().find(|mark| matches!(mark.what, What::Glyph { .. }));
            let at = glyph.ok_or_else(|| fault(format!("the page lists no glyph. {NO_FONTS}")))?.at;
            let inches = at
                .units
                .unwrap_or_default()
                .map(|n| n * page.unit.unwrap_or(expected.scale / f64::from(dpi)));
            let pixels = at.pixels.unwrap_or(inches.map(|n| (n * f64::from(dpi)).round() as i64));
            return Ok(Offset { pixels: pixels.map(|n| n.clamp(-1 << 40, 1 << 40)), inches });
        }
    };
    let first = expected.pages.first().and_then(|page| match page.marks.first()?.thing {
        Thing::Glyph { face, code } => Some((page, expected.glyph(face, code)?)),
        Thing::Rule(_) => None,
    });
    let (page, glyph) =
        first.ok_or_else(|| fault("the document has no glyph to calibrate with".into()))?;
    whole_sheet(raster, page, dpi)?;
    let (mut ink, [width, height]) = (raster.ink.clone(), raster.size());
    let wanted = [glyph.bitmap.width(), glyph.bitmap.height()].map(i64::from);
    if ink.count() * 2 > (width * height) as u64 {
        return Err(fault("the page is mostly black. Ink must be dark on a white or transparent page; in PBM, 1 is black".into()));
    }
    let mut sizes = Vec::new();
    while let Some(seed) = { ink.pixels(0).next() }.filter(|_| sizes.len() < 100) {
        let (area, _) = ink.take_shape(seed);
        if (0..2).all(|i| (area.size()[i] - wanted[i]).abs() <= 1) {
            let pixels = [area.left + i64::from(glyph.hoff), area.top + i64::from(glyph.voff)]
                .map(|n| n - i64::from(dpi));
            return Ok(Offset { pixels, inches: [0.0; 2] });
        }
        sizes.push(area);
    }
    let Some(&largest) = sizes.iter().max_by_key(|area| area.size()[0] * area.size()[1]) else {
        return Err(fault(format!("the page is blank. {NO_FONTS}")));
    };
    let [x, y] = [0, 1].map(|i| largest.size()[i] as f64 / wanted[i] as f64);
    let advice = if (x / y - 1.0).abs() < 0.12 && width > i64::from(dpi) * 10 {
        format!(
            "The page looks drawn at about {:.0} dpi: pass {{dpi}} to the driver, or set `dpi` in its driver file",
            width as f64 / 8.5
        )
    } else {
        format!("It may come from another font. {NO_FONTS}")
    };
    let text = format!(
        "expected one glyph of {} by {} px, seen a shape of {} by {} px. {advice}",
        wanted[0],
        wanted[1],
        largest.size()[0],
        largest.size()[1]
    );
    Err(Flaw::new(Kind::Wrong, ANY_COMMAND, text).at(largest))
}
