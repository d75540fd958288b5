//! Valid documents and fonts, made from the bytes, written and read back.

use arbitrary::{Result, Unstructured};
use dvitrip::format::Target;
use dvitrip_corpus::random::{Menu, generate};
use dvitrip_driver::dvi::File;
use dvitrip_driver::font::pk::{Form, Packing, Repeats};
use dvitrip_driver::font::{Glyph, RasterFont, gf, pk, pxl};
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Area, Bitmap, Diagnostic, FixWord, Rounding, SpecialSet};

/// A document goes through a device and back through its reader, and the marks must agree.
pub fn document(bytes: &[u8]) {
    let Some((&[device, rounding], rest)) = bytes.split_first_chunk() else { return };
    let language = Target::streams()[usize::from(device) % Target::streams().len()];
    // Only the sets that the language can show in full.
    let specials = match language {
        Target::Ljplus | Target::Meta | Target::MetaText | Target::Troff => {
            vec![SpecialSet::Tpic]
        }
        // An image would start Ghostscript.
        _ => SpecialSet::ALL.iter().copied().filter(|set| set.area() != Area::Image).collect(),
    };
    let (virtual_fonts, high_codes, bitmaps) = (true, true, true);
    let menu = Menu { dpi: 300, virtual_fonts, high_codes, bitmaps, specials, ..Menu::default() };
    let sample = generate(&mut Unstructured::new(rest), &menu);
    assert_eq!(
        lint(&sample.bytes, Format::Dvi, &mut &sample.fonts).into_iter().find(Diagnostic::is_error),
        None
    );

    let (file, mut options) =
        (File::open(&sample.bytes).expect("lint passed it"), language.options());
    options.rounding =
        [Rounding::Level0, Rounding::Dvitype, Rounding::Exact][usize::from(rounding) % 3];
    let (output, findings) =
        language.write(&file, &options, &mut &sample.fonts).expect("it has pages");
    assert_eq!(findings.into_iter().find(Diagnostic::is_error), None);
    let mismatches = language.mismatches(&file, &output, &options, &mut &sample.fonts);
    assert!(mismatches.is_empty(), "{language:?}: {mismatches:#?}");
}

/// A glyph whose ink touches all four sides, since GF keeps no blank border.
fn glyph(dice: &mut Unstructured<'_>) -> Result<Glyph> {
    let mut glyph = Glyph::default();
    glyph.tfm_width = FixWord(dice.int_in_range(-(1 << 24)..=(1 << 24) - 1)?);
    glyph.escapement = Some(dice.int_in_range(-300..=300)?);
    let [width, height] = [dice.int_in_range(0..=300)?, dice.int_in_range(1..=300)?];
    if width > 0 {
        // Stretched from a small pattern, so that it has long runs and repeated rows.
        let (pattern, [across, down]): ([u8; 8], [u32; 2]) =
            (dice.arbitrary()?, [dice.int_in_range(1..=70)?, dice.int_in_range(1..=70)?]);
        let is_corner = |x, y| [x, y] == [0, 0] || [x + 1, y + 1] == [width, height];
        glyph.bitmap = Bitmap::from_fn(width, height, |x, y| {
            is_corner(x, y) || pattern[(y / down) as usize % 8] >> (x / across % 8) & 1 == 1
        });
        (glyph.hoff, glyph.voff) = (dice.int_in_range(-400..=400)?, dice.int_in_range(-400..=400)?);
    }
    Ok(glyph)
}

/// A font is written in each format, in any style, and must parse to the same glyphs.
pub fn fonts(bytes: &[u8]) {
    // Too few bytes make no font.
    let _ = try_fonts(&mut Unstructured::new(bytes));
}

fn try_fonts(dice: &mut Unstructured<'_>) -> Result<()> {
    let (mut pk_style, mut gf_style, mut font) =
        (pk::Style::default(), gf::Style::default(), RasterFont::default());
    pk_style.form = *dice.choose(&[Form::Short, Form::Extended, Form::Long])?;
    let dyn_f = dice.int_in_range(0..=13)?;
    pk_style.packing = *dice.choose(&[Packing::BestRuns, Packing::Bitmap, Packing::Runs(dyn_f)])?;
    pk_style.repeats = *dice.choose(&[Repeats::Short, Repeats::Spelled, Repeats::Never])?;
    pk_style.between = (240..=246)
        .filter(|&command| command != 245 && dice.ratio(1, 4).unwrap_or(false))
        .collect();
    (pk_style.descending, gf_style.long_forms, gf_style.specials) = dice.arbitrary()?;
    (gf_style.width, gf_style.margin) = (dice.int_in_range(0..=3)?, dice.int_in_range(0..=9)?);
    (font.checksum, font.design_size, font.resolution) =
        (dice.arbitrary()?, FixWord::from_f64(10.0), 300.0);
    for _ in 0..dice.int_in_range(1..=4)? {
        let code = if dice.ratio(1, 8)? {
            dice.int_in_range(128..=255)?
        } else {
            dice.int_in_range(0..=127)?
        };
        font.glyphs.insert(code, glyph(dice)?);
    }
    let assert_same = |read: std::result::Result<RasterFont, Diagnostic>, font: &RasterFont| {
        let read = read.expect("what is written parses");
        assert_eq!(
            (read.checksum, read.design_size, read.resolution.round()),
            (font.checksum, font.design_size, 300.0)
        );
        assert_eq!(read.glyphs, font.glyphs);
    };
    assert_same(pk::parse(&pk::write(&font, &pk_style).expect("PK holds it")), &font);
    assert_same(gf::parse(&gf::write(&font, &gf_style).expect("GF holds it")), &font);
    font.glyphs.retain(|&code, _| code < 128);
    font.glyphs.values_mut().for_each(|glyph| glyph.escapement = None);
    assert_same(pxl::parse(&pxl::write(&font).expect("PXL holds it")), &font);
    Ok(())
}
