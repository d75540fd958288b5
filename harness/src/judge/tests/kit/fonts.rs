//! Tiny fonts of 60 px, which share their glyphs and differ in their parameters.
//!
//! | Font | Least word space | Quad |
//! |---|---|---|
//! | `narrow` | 6 px | 30 px |
//! | `wide` | 18 px | 75 px |
//! | `bold`, whose outlines a pen of 6 px follows | 12 px | 60 px |
//! | `bare` | It has no TFM file | |
//! | `virtual`, which is made of `plain`, and any other | 12 px | 60 px |

use std::sync::{Arc, LazyLock};

use dvitrip_driver::dvi::Op;
use dvitrip_driver::font::tfm::Tfm;
use dvitrip_driver::font::vf::{LocalFont, Packet, VirtualFont};
use dvitrip_driver::font::{
    FontFiles, FontRequest, FontSource, Glyph, Outline, OutlineFont, OutlineUse, RasterFont,
};
use dvitrip_driver::{Bitmap, FixWord, Units};
use kurbo::{Affine, BezPath, PathEl};

use crate::model::{Ink, Point};

/// The design size, in DVI units of a thousandth of a pixel.
pub const SIZE: i32 = 60_000;
/// Each glyph's top left pixel, from its reference pixel.
pub const BEARING: [i64; 2] = [2, -21];

/// 20 by 24 px with strokes of 8 px, which is 288 px of ink.
pub const L: i32 = 1;
/// Of the same size and weight.
pub const T: i32 = 2;
/// A solid 40 by 8 px.
pub const DASH: i32 = 3;
/// Larger glyphs in the shape of `L`, each with its size.
pub const LARGE: [(i32, [i64; 2]); 5] =
    [(4, [99, 99]), (5, [100, 24]), (6, [20, 100]), (7, [199, 200]), (8, [200, 200])];
/// Blank, and 20.4 px wide like those above, with an escapement of 21 px.
pub const SPACE: i32 = 10;
/// The same with no escapement, as in a PXL file.
pub const PXL_SPACE: i32 = 11;
/// Blank, and of no width.
pub const EMPTY: i32 = 12;
/// In the TFM file only.
pub const UNPICTURED: i32 = 13;
/// In `virtual`, an `L` after a move of 10.4 px.
pub const MOVED_L: i32 = 20;
/// In `virtual`, an `L` after a `SPACE`.
pub const SPACED_L: i32 = 21;

pub fn ell([width, height]: [i64; 2], stroke: i64) -> Ink {
    Ink::from_fn([width, height], |x, y| x < stroke || y >= height - stroke)
}

/// In pixels from the reference point.
fn polygon(corners: &[(f64, f64)]) -> BezPath {
    let lines = corners[1..].iter().map(|&at| PathEl::LineTo(at.into()));
    let all =
        [PathEl::MoveTo(corners[0].into())].into_iter().chain(lines).chain([PathEl::ClosePath]);
    Affine::translate((2.0, -22.0)) * BezPath::from_iter(all)
}

pub fn ell_outline() -> BezPath {
    polygon(&[(0., 0.), (8., 0.), (8., 16.), (20., 16.), (20., 24.), (0., 24.)])
}

pub fn tee_outline() -> BezPath {
    polygon(&[(0., 0.), (20., 0.), (20., 8.), (14., 8.), (14., 24.), (6., 24.), (6., 8.), (0., 8.)])
}

fn outlines() -> OutlineFont {
    let dash = polygon(&[(0., 0.), (40., 0.), (40., 8.), (0., 8.)]);
    let in_ems = Affine::scale_non_uniform(1.0 / 60.0, -1.0 / 60.0);
    let glyphs = [(L, "L", ell_outline()), (T, "T", tee_outline()), (DASH, "endash", dash)].map(
        |(code, name, path)| {
            (code, Outline { name: name.into(), path: in_ems * path, width: 0.34 })
        },
    );
    let names = vec!["Plain-Roman".into()];
    OutlineFont { names, extension: 1.0, glyphs: glyphs.into(), ..OutlineFont::default() }
}

/// The fix_word that scales to this many pixels. Scaling rounds down.
fn fix(pixels: f64) -> FixWord {
    FixWord::from_f64((pixels * 1000.0 + 0.5) / f64::from(SIZE))
}

static GLYPHS: LazyLock<RasterFont> = LazyLock::new(|| {
    let tee = Ink::from_fn([20, 24], |x, y| y < 8 || (6..14).contains(&x));
    let shapes = [(L, ell([20, 24], 8)), (T, tee), (DASH, Ink::solid([40, 8]))]
        .into_iter()
        .chain(LARGE.map(|(code, size)| (code, ell(size, 8))))
        .chain([SPACE, PXL_SPACE, EMPTY].map(|code| (code, Ink::default())));
    let mut font = RasterFont::default();
    for (code, shape) in shapes {
        let (mut glyph, Point { x: width, y: height }) =
            (Glyph::default(), shape.size().map(|n| n as u32));
        glyph.bitmap = Bitmap::from_fn(width, height, |x, y| shape.get(x.into(), y.into()));
        [glyph.hoff, glyph.voff] = BEARING.map(|n| -n as i32);
        (glyph.tfm_width, glyph.escapement) = match code {
            EMPTY => (FixWord(0), Some(0)),
            PXL_SPACE => (fix(20.4), None),
            _ => (fix(20.4), Some(21)),
        };
        font.glyphs.insert(code, glyph);
    }
    font
});

fn metrics(name: &str) -> Tfm {
    let (space, quad) = match name {
        "narrow" => (0.15, 0.5),
        "wide" => (0.35, 1.25),
        _ => (0.25, 1.0),
    };
    let mut tfm = Tfm::default();
    tfm.design_size = FixWord::from_f64(10.0);
    tfm.parameters = [0.0, space, 0.0, 0.05, 0.0, quad].map(FixWord::from_f64).to_vec();
    let widths = GLYPHS.glyphs.iter().map(|(&code, glyph)| (code, glyph.tfm_width));
    for (code, width) in widths.chain([(UNPICTURED, fix(20.4))]) {
        let character = tfm.characters.entry(code as u8).or_default();
        (character.width, character.height) = (width, fix(20.0));
    }
    tfm
}

fn packets(dpi: u32) -> VirtualFont {
    let mut font = VirtualFont::default();
    font.fonts.push(LocalFont {
        scale: FixWord::from_f64(1.0),
        design_size: FixWord::from_f64(60.0 * 72.27 / f64::from(dpi)),
        name: "plain".into(),
        ..LocalFont::default()
    });
    for (code, ops) in [
        (SPACE, vec![]),
        (MOVED_L, vec![Op::Right(Units(fix(10.4).0)), Op::Put(L)]),
        (SPACED_L, vec![Op::Set(SPACE), Op::Put(L)]),
    ] {
        let mut commands = Vec::new();
        ops.iter().for_each(|op| op.write(0, &mut commands));
        font.packets.insert(code, Packet { width: fix(20.4), commands });
    }
    font
}

/// Has the same bitmaps at every whole resolution.
pub struct Fonts;

impl FontSource for Fonts {
    fn find(&mut self, request: &FontRequest) -> FontFiles {
        let mut files = FontFiles::default();
        files.metrics = (request.name != "bare").then(|| Arc::new(metrics(&request.name)));
        files.packets = (request.name == "virtual").then(|| Arc::new(packets(request.dpi)));
        let pen = if request.name == "bold" { 6.0 / 60.0 } else { 0.0 };
        let outlines = || Arc::new(OutlineFont { pen, ..outlines() });
        files.outlines = (request.outlines == OutlineUse::Listed).then(outlines);
        files.raster = request.resolution.map(|resolution| {
            let painted = || outlines().raster(None, FixWord::from_f64(60.0), 72.27).unwrap();
            let mut font = if pen > 0.0 { painted() } else { GLYPHS.clone() };
            font.resolution = resolution.round();
            Arc::new(font)
        });
        files
    }
}
