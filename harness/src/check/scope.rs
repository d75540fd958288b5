//! Whether a document applies to a driver.

use std::collections::HashSet;

use dvitrip_corpus::{Demand, FontFormat, Messages, Sample, SpecialSet};
use dvitrip_driver::font::FontRole;
use dvitrip_driver::{Area, GraphicFormat, Rounding};

use crate::expect::Expected;
use crate::model::{Point, Shape};
use crate::outcome::Skip;
use crate::subject::{Driver, Limits, has_ghostscript};

/// The format of glyphs that a case is about.
pub fn demanded_shapes(sample: &Sample) -> Option<FontFormat> {
    FontFormat::with_role(FontRole::Bitmaps)
        .chain(FontFormat::with_role(FontRole::Outlines))
        .find(|&format| sample.demands.contains(&Demand::Font(format)))
}

fn any_bitmaps(driver: &Driver) -> Option<FontFormat> {
    FontFormat::with_role(FontRole::Bitmaps).find(|&format| driver.reads(format))
}

/// The format in which the driver gets this sample's glyphs.
pub fn shapes(driver: &Driver, sample: &Sample) -> Option<FontFormat> {
    let any = if sample.demands.contains(&Demand::Bitmaps) { any_bitmaps(driver) } else { None };
    demanded_shapes(sample).or(any).or(driver.shapes())
}

/// `colors` says whether the driver's output keeps any colour.
pub fn applies(driver: &Driver, sample: &Sample, colors: bool) -> Result<(), Skip> {
    let output = driver.output;
    let meets = |demand: &Demand| match *demand {
        Demand::Font(format) => driver.reads(format),
        Demand::Dialect(dialect) => driver.speaks(dialect),
        Demand::Bitmaps => any_bitmaps(driver).is_some(),
        Demand::Specials(set) => driver.claims(set),
        Demand::Unclaimed(set) => !driver.shown_claims().has(set),
        Demand::Primaries => colors || output.meets.contains(demand) && driver.claims_color(),
        Demand::Colors => colors,
        Demand::Erasing | Demand::Translucence | Demand::Pcl | Demand::FullWidth => {
            output.meets.contains(demand)
        }
        Demand::Rotation | Demand::Rendering | Demand::Distortion => !output.lists_marks,
        Demand::GlyphShapes => !output.lists_marks || !output.has_pages,
        Demand::Cids => output.has_cids,
        Demand::Sheet => !driver.cropped,
        Demand::Cropped => driver.cropped && !output.lists_marks,
        Demand::CroppedToInk => driver.crop().is_some_and(|crop| crop.holds_ink),
        Demand::Unshrunk => driver.enlargement(shapes(driver, sample)).is_none(),
        Demand::Setting(setting, value) => {
            driver.device().declared[setting as usize].is_none_or(|own| own == value)
        }
        Demand::Filter => output.is_document,
        Demand::OpenFonts => !output.is_document,
        Demand::MarkList => output.lists_marks,
        Demand::DvitypeRounding => driver.rounding == Some(Rounding::Dvitype),
    };
    if !output.has_pages && !matches!(sample.messages, Messages::Any) {
        return Err(Skip::NoPages);
    }
    if let Some(&demand) = sample.demands.iter().find(|demand| !meets(demand)) {
        return Err(Skip::Unmet(demand));
    }
    if let Some(set) = sample.sets().find(|set| !output.shows(set.area())) {
        return Err(Skip::Unshown(set));
    }
    if let Some(set) = sample.sets().find(|set| driver.cropped && set.area() == Area::Paper) {
        return Err(Skip::NoSheet(set));
    }
    let is_pdf = |(_, bytes): &(_, Vec<u8>)| GraphicFormat::of(bytes) == Some(GraphicFormat::Pdf);
    if !sample.invalid && sample.beside.iter().any(is_pdf) && !has_ghostscript() {
        return Err(Skip::NoGhostscript);
    }
    let needs = [("first_page", sample.first_page.is_some()), ("dpi", sample.dpi != driver.dpi)];
    let lack = needs.into_iter().find(|&(name, is_needed)| is_needed && !driver.takes(name));
    lack.map_or(Ok(()), |(name, _)| Err(Skip::NoPlaceholder(name)))
}

/// A driver that claims one form of image will meet the others. This is a sample with such a form,
/// on which only a crash or a hang counts.
pub fn unclaimed_image(driver: &Driver, sample: &Sample) -> Option<(SpecialSet, Sample)> {
    let is_image = |set: &SpecialSet| set.area() == Area::Image;
    let set = sample.sets().filter(is_image).find(|&set| !driver.claims(set));
    let set = set.filter(|_| driver.specials.iter().any(is_image))?;
    let mut blind = Sample { invalid: true, messages: Messages::Any, ..sample.clone() };
    blind.demands.retain(|demand| matches!(demand, Demand::Font(_)));
    Some((set, blind))
}

/// Level 0 lets a driver declare these limits of its device.
pub fn within_limits(driver: &Driver, expected: &Expected) -> Result<(), Skip> {
    let limits = &driver.limits;
    let points = |pixels: f64| (pixels * 72.27 / f64::from(expected.dpi)).floor();
    if *limits == Limits::default() {
        return Ok(());
    }
    for marks in expected.pages.iter().map(|page| &page.page.marks) {
        let (mut glyphs, mut fonts, [mut glyph, mut rule]) =
            (0, HashSet::new(), [Point::<f64>::default(); 2]);
        for mark in marks {
            if let Shape::Rule(size) = mark.shape {
                rule = rule.zip(size.units.unwrap_or_default() * expected.scale, f64::max);
            } else if let Some(one) = mark.glyph() {
                glyphs += 1;
                // Each font of the document has a name of its own in memory.
                fonts
                    .extend(limits.fonts_per_page.and(one.font.as_ref()).map(|name| name.as_ptr()));
                glyph = mark
                    .bitmap()
                    .map_or(glyph, |bitmap| glyph.zip(bitmap.ink.size().to_f64(), f64::max));
            }
        }
        let uses = [
            ("glyphs_per_page", limits.glyphs_per_page, glyphs as f64),
            ("rules_per_page", limits.rules_per_page, (marks.len() - glyphs) as f64),
            ("fonts_per_page", limits.fonts_per_page, fonts.len() as f64),
            ("glyph_width", limits.glyph_width, points(glyph.x)),
            ("glyph_height", limits.glyph_height, points(glyph.y)),
            ("rule_width", limits.rule_width, points(rule.x)),
            ("rule_height", limits.rule_height, points(rule.y)),
        ];
        for (key, limit, needed) in uses {
            if let Some(limit) = limit.filter(|&limit| needed > f64::from(limit)) {
                return Err(Skip::Declared(key, limit, needed));
            }
        }
    }
    Ok(())
}
