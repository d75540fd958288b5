//! Pages of running text in a made-up font, the same on every run.

use std::sync::Arc;

use dvitrip_driver::dvi::{FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::tfm::{Character, Tfm};
use dvitrip_driver::font::{FontFiles, FontRequest, FontSource, Glyph, RasterFont};
use dvitrip_driver::{Bitmap, FixWord, Units};

const POINT: i32 = 1 << 16;
pub const SIZE: Units = Units(10 * POINT);

/// A linear congruential generator, so that no dependency's update can change the workloads.
pub struct Dice(pub u32);

impl Dice {
    pub fn below(&mut self, bound: i32) -> i32 {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        ((u64::from(self.0) * bound as u64) >> 32) as i32
    }
}

/// One font of 128 glyphs like those of 10 pt type at 300 dpi, which answers to any name.
#[derive(Clone)]
pub struct Face {
    pub metrics: Arc<Tfm>,
    pub raster: Arc<RasterFont>,
}

impl Face {
    pub fn made_up() -> Self {
        let (mut metrics, mut raster) = (Tfm::default(), RasterFont::default());
        metrics.design_size = FixWord::from_f64(10.0);
        metrics.parameters = [0.0, 0.33, 0.17, 0.11, 0.43, 1.0].map(FixWord::from_f64).to_vec();
        (raster.design_size, raster.resolution) = (metrics.design_size, 300.0);
        for code in 0..128_u8 {
            let (mut character, mut glyph) = (Character::default(), Glyph::default());
            character.width = FixWord::from_f64(0.3 + f64::from(code % 23) / 57.0);
            let pixels = (character.width.to_f64() * 3000.0 / 72.27).round() as u32;
            // A stem, with a bar for each bit of the code.
            let ink = |x: u32, y: u32| x < 3 || y % 3 < 2 && (code | 128) >> (y / 3) & 1 == 1;
            glyph.bitmap = Bitmap::from_fn(pixels - 4, 24, ink);
            (glyph.hoff, glyph.voff) = (-2, 23);
            (glyph.tfm_width, glyph.escapement) = (character.width, Some(pixels as i32));
            metrics.characters.insert(code, character);
            raster.glyphs.insert(code.into(), glyph);
        }
        Self { metrics: Arc::new(metrics), raster: Arc::new(raster) }
    }
}

impl FontSource for Face {
    fn find(&mut self, _: &FontRequest) -> FontFiles {
        let mut files = FontFiles::default();
        (files.metrics, files.raster) = (Some(self.metrics.clone()), Some(self.raster.clone()));
        files
    }
}

/// A document, and the number of its characters.
#[derive(Clone)]
pub struct Text {
    pub dvi: Vec<u8>,
    pub characters: u64,
}

impl Text {
    /// Pages whose commands come from `page`, in fonts numbered from 0.
    pub fn of(fonts: i32, pages: i32, mut page: impl FnMut(&mut Vec<Op<'static>>)) -> Self {
        let (mut writer, mut characters) = (Writer::new(Preamble::TEX), 0);
        for number in 0..fonts {
            let name = format!("face{number}");
            writer.op(Op::FontDef(FontDef::new(number, name.as_bytes(), SIZE)));
        }
        for number in 1..=pages {
            let mut ops = vec![Op::Bop { counts: [number; 10], previous: 0 }, Op::Font(0)];
            page(&mut ops);
            characters +=
                ops.iter().filter(|op| matches!(op, Op::Set(_) | Op::Put(_))).count() as u64;
            ops.into_iter().fold(&mut writer, |writer, op| writer.op(op)).op(Op::Eop);
        }
        Self { dvi: writer.finish(), characters }
    }

    /// Full pages as TeX writes prose: words with kerns and ligatures, some in other fonts.
    pub fn prose(pages: i32) -> Self {
        let mut dice = Dice(1979);
        Self::of(4, pages, |ops| {
            for _ in 0..53 {
                ops.extend([Op::Down(Units(12 * POINT)), Op::Push, Op::X(Some(Units(-POINT / 4)))]);
                let mut space = Some(Units(3 * POINT + dice.below(POINT)));
                let mut room = 70;
                while room > 0 {
                    let (letters, font) = (1 + dice.below(8), (dice.below(20) - 16).max(0));
                    ops.extend((font > 0).then_some(Op::Font(font)));
                    for _ in 0..letters {
                        ops.push(Op::Set(if dice.below(60) == 0 {
                            12
                        } else {
                            97 + dice.below(26)
                        }));
                        ops.extend((dice.below(10) == 0).then_some(Op::X(None)));
                    }
                    ops.push(Op::W(space.take()));
                    ops.extend((font > 0).then_some(Op::Font(0)));
                    room -= letters;
                }
                ops.push(Op::Pop);
            }
        })
    }
}
