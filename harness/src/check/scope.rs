//! Whether a document applies to a driver. Each refusal is the reason for a `skip`.

use std::collections::BTreeSet;

use dvitrip_corpus::{Demand, FontFormat, Sample};
use dvitrip_driver::Rounding;

use crate::driver::Driver;
use crate::judge::{Expected, Thing};
use crate::read::Format;

/// The format in which the driver gets this sample's glyphs.
pub fn shapes(driver: &Driver, sample: &Sample) -> Option<FontFormat> {
    let bitmaps = [FontFormat::Pk, FontFormat::Gf, FontFormat::Pxl];
    let named = bitmaps.into_iter().find(|&format| sample.demands.contains(&Demand::Font(format)));
    let any = || {
        bitmaps
            .into_iter()
            .find(|&format| driver.reads(format) && sample.demands.contains(&Demand::Bitmaps))
    };
    named.or_else(any).or(driver.shapes())
}

/// `colors` says whether the driver's output keeps any colour.
pub fn applies(driver: &Driver, sample: &Sample, colors: bool) -> Result<(), String> {
    let output = driver.output;
    let need = |holds: bool, lack: &str| if holds { Ok(()) } else { Err(lack.to_owned()) };
    for demand in &sample.demands {
        match *demand {
            Demand::Font(format) => need(
                driver.reads(format),
                &format!(
                    "the driver does not claim {} fonts",
                    format!("{format:?}").to_lowercase()
                ),
            ),
            Demand::Bitmaps => need(
                [FontFormat::Pk, FontFormat::Gf, FontFormat::Pxl]
                    .iter()
                    .any(|&format| driver.reads(format)),
                "the driver claims no bitmap fonts",
            ),
            Demand::Specials(set) => {
                let set = set.name();
                need(driver.claims(set), &format!("the driver does not claim the {set} specials"))
            }
            Demand::Primaries => need(
                colors || output == Format::Meta && driver.claims("color"),
                "its output shows no colour, or it does not claim color",
            ),
            Demand::Colors => {
                need(colors, "its output cannot show any colour, or it does not claim color")
            }
            Demand::Erasing => need(output != Format::Meta, "a metafile cannot erase"),
            Demand::Translucence => need(output != Format::Troff, "troff's greys are opaque"),
            Demand::Rotation => need(!output.lists_marks(), "a list of marks has no sheet to turn"),
            Demand::MarkList => {
                need(output.lists_marks(), "that many page images would not fit on a disk")
            }
            Demand::Pcl => need(output == Format::Pcl, "the case is about PCL"),
            Demand::FullWidth => {
                need(output != Format::Pcl, "a PCL printer reaches only 578 pt across the sheet")
            }
            Demand::DvitypeRounding => need(
                driver.rounding == Some(Rounding::Dvitype),
                "the driver does not claim the dvitype rule",
            ),
            Demand::Rendering => {
                need(!output.lists_marks(), "a driver that only lists marks ignores no special")
            }
        }?;
    }
    need(
        sample.first_page.is_none() || driver.takes("first_page"),
        "its command has no {first_page}",
    )?;
    need(sample.dpi == driver.dpi || driver.takes("dpi"), "its command has no {dpi}")
}

/// Level 0 lets a driver declare these limits of its device.
pub fn within_limits(driver: &Driver, expected: &Expected) -> Result<(), String> {
    let limits = &driver.limits;
    let points = |pixels: f64| (pixels * 72.27 / f64::from(expected.dpi)).floor();
    for page in &expected.pages {
        let (mut glyphs, mut faces, mut largest) = (0, BTreeSet::new(), [[0.0_f64; 2]; 2]);
        for mark in &page.marks {
            let (kind, sides) = match mark.thing {
                Thing::Glyph { face, code } => {
                    glyphs += 1;
                    faces.extend(limits.fonts_per_page.map(|_| face));
                    let glyph = limits
                        .glyph_width
                        .or(limits.glyph_height)
                        .and_then(|_| expected.glyph(face, code));
                    (
                        0,
                        glyph.map_or([0.0; 2], |glyph| {
                            [glyph.bitmap.width(), glyph.bitmap.height()].map(f64::from)
                        }),
                    )
                }
                Thing::Rule(sides) => (1, sides.map(|side| f64::from(side) * expected.scale)),
            };
            largest[kind] = [0, 1].map(|i| largest[kind][i].max(points(sides[i])));
        }
        let uses = [
            ("glyphs_per_page", limits.glyphs_per_page, glyphs as f64),
            ("rules_per_page", limits.rules_per_page, (page.marks.len() - glyphs) as f64),
            ("fonts_per_page", limits.fonts_per_page, faces.len() as f64),
            ("glyph_width", limits.glyph_width, largest[0][0]),
            ("glyph_height", limits.glyph_height, largest[0][1]),
            ("rule_width", limits.rule_width, largest[1][0]),
            ("rule_height", limits.rule_height, largest[1][1]),
        ];
        for (name, limit, used) in uses {
            if let Some(limit) = limit.filter(|&limit| used > f64::from(limit)) {
                return Err(format!("it needs {used}, and the driver declares {name} = {limit}"));
            }
        }
    }
    Ok(())
}
