//! Which pixels an outline inks.

use dvitrip_driver::font::tfm::{Character, Tfm};
use dvitrip_driver::font::{Glyph, Outline, OutlineFont, RasterFont, pk};
use dvitrip_driver::{Cause, Diagnostic, FixWord, limits};
use kurbo::{Affine, BezPath, Circle, Shape};

/// At this resolution, an em of 10 pt has 10 pixels.
const RESOLUTION: f64 = 72.27;

/// Paints paths that are in pixels, as the codes from 0.
fn painted(paths: &[BezPath], metrics: Option<&Tfm>) -> Result<RasterFont, Diagnostic> {
    let outline =
        |path| Outline { path: Affine::scale(0.1) * path, width: 0.66, ..Outline::default() };
    let glyphs = (0..).zip(paths.iter().map(outline)).collect();
    OutlineFont { glyphs, ..OutlineFont::default() }.raster(
        metrics,
        FixWord::from_f64(10.0),
        RESOLUTION,
    )
}

fn glyph(svg: &str) -> Glyph {
    painted(&[BezPath::from_svg(svg).unwrap()], None).unwrap().glyphs[&0].clone()
}

/// Its rows from the top, and its offsets.
fn picture(svg: &str) -> (String, i32, i32) {
    let Glyph { bitmap, hoff, voff, .. } = glyph(svg);
    let row = |y| (0..bitmap.width()).map(|x| if bitmap.get(x, y) { '*' } else { '.' }).collect();
    ((0..bitmap.height()).map(row).collect::<Vec<String>>().join(" "), hoff, voff)
}

#[test]
fn a_pixel_is_inked_if_its_centre_is_inside() {
    // The reference pixel lies above and right of the reference point, as in Metafont's fonts.
    assert_eq!(picture("M0 0H1V1H0Z"), ("*".into(), 0, 0));
    assert_eq!(picture("M-1.6 -2.4H1.4V-0.4H-1.6Z"), ("*** ***".into(), 2, -1));
    assert_eq!(picture("M2 1H6.2L2 5.2Z"), ("*... **.. ***. ****".into(), -2, 4));
    assert_eq!(picture("M0 0H4L4 0"), (String::new(), 0, 0));
    assert_eq!(picture(""), (String::new(), 0, 0));
}

#[test]
fn the_rule_is_non_zero() {
    assert_eq!(picture("M0 0H3V3H0Z M1 1V2H2V1Z").0, "*** *.* ***");
    assert_eq!(picture("M0 0H3V3H0Z M1 1H2V2H1Z").0, "*** *** ***");
    // A contour that is left open is closed.
    assert_eq!(picture("M0 0H1V2H0 M2 0V2H3V0").0, "*.* *.*");
}

#[test]
fn a_disc_has_the_pixels_that_its_equation_gives() {
    let disc = Circle::new((0.3, 0.1), 40.0);
    let glyph = &painted(&[disc.to_path(1e-6)], None).unwrap().glyphs[&0];
    for (x, y) in (-45..45).flat_map(|x| (-45..45).map(move |y| (x, y))) {
        let outside = (f64::from(x) + 0.5 - 0.3).hypot(f64::from(y) + 0.5 - 0.1) - disc.radius;
        let is_inked = glyph.bitmap.get((x + glyph.hoff) as u32, (glyph.voff - y) as u32);
        assert!(is_inked == (outside < 0.0) || outside.abs() < 0.02, "{x} {y}");
    }
}

#[test]
fn a_stroke_between_two_centres_inks_the_nearer() {
    assert_eq!(picture("M0.6 0H0.8V3H0.6Z"), ("* * *".into(), 0, 2));
    assert_eq!(picture("M1.2 0H1.4V3H1.2Z"), ("* * *".into(), -1, 2));
    assert_eq!(picture("M0 1.1H3V1.3H0Z"), ("***".into(), 0, 1));
    assert_eq!(picture("M0.1 0H0.2L3.2 3H3.1Z").0, "..* .*. *..");
    assert_eq!(picture("M2.1 3.1H2.3V3.3H2.1Z"), ("*".into(), -2, 3));
    // It adds nothing where its neighbour has ink.
    assert_eq!(picture("M0 0H1V2H0Z M1.1 0H1.3V2H1.1Z").0, "* *");
}

#[test]
fn the_metrics_give_the_codes_and_widths() {
    let paths = [(); 3].map(|()| BezPath::from_svg("M0 0H2V2H0Z").unwrap());
    let (mut metrics, mut character) = (Tfm::default(), Character::default());
    (metrics.checksum, character.width) = (77, FixWord::from_f64(0.44));
    metrics.characters.extend([(1, character), (9, character)]);
    let font = painted(&paths, Some(&metrics)).unwrap();
    assert_eq!((font.checksum, Vec::from_iter(font.glyphs.keys().copied())), (77, vec![1]));
    assert_eq!((font.glyphs[&1].tfm_width, font.glyphs[&1].escapement), (character.width, Some(4)));
    let written = pk::write(&font, &pk::Style::default()).unwrap();
    assert_eq!(pk::parse(&written).unwrap().glyphs, font.glyphs);

    let font = painted(&paths, None).unwrap();
    assert_eq!((font.checksum, font.glyphs.len(), font.glyphs[&2].escapement), (0, 3, Some(7)));
}

#[test]
fn painting_has_limits() {
    let from = |svg: &str| BezPath::from_svg(svg).unwrap();
    let zigzag = "l1 20000 l1 -20000".repeat(limits::OUTLINE_STEPS / 40_000 + 1);
    for (paths, words) in [
        (vec![from("M0 0H1V40000Z")], "more than 32767 pixels"),
        (vec![from("M1e300 0H1V1Z")], "more than 32767 pixels"),
        (vec![Affine::scale(f64::NAN) * from("M0 0H1V1Z")], "more than 32767 pixels"),
        (vec![from("M-20000 0H20000V1Z")], "a side may be 0 to 32767"),
        (vec![from("M0 0L30000 30000"); 2], "more than 128 MiB"),
        (vec![from(&format!("M0 0{zigzag}"))], "more than 10000000 steps"),
    ] {
        let error = painted(&paths, None).unwrap_err();
        assert!(error.cause == Cause::Limit && error.message.contains(words), "{error}");
    }
}
