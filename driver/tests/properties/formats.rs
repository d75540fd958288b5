//! Each writer and its reader, which must also find nothing to remark on.

use std::collections::BTreeMap;

use dvitrip_driver::dvi::{File, FontDef, Op, Preamble, Writer};
use dvitrip_driver::font::tfm::{self, Tag, Tfm};
use dvitrip_driver::font::vf::{self, LocalFont, Packet, VirtualFont};
use dvitrip_driver::font::{FontSearch, Glyph, RasterFont, gf, pk, pxl};
use dvitrip_driver::lint::{Format, lint};
use dvitrip_driver::{Bitmap, FixWord, Units};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::select;

use crate::documents::ops;

fn dimension() -> impl Strategy<Value = FixWord> {
    prop_oneof![0..1 << 21, -1 << 24..1 << 24, Just(0)].prop_map(FixWord)
}

fn glyph() -> impl Strategy<Value = Glyph> {
    let side = || prop_oneof![8 => 1..40_u32, 1 => 250..300_u32, 1 => Just(0)];
    let offset = || prop_oneof![-20..60, -3000..3000];
    // Coarse pixels give long runs and repeated rows.
    let picture = (side(), side(), [1..30_u32, 1..30], any::<[u16; 16]>());
    (picture, offset(), offset(), dimension(), offset()).prop_map(
        |((width, height, [across, down], rows), hoff, voff, tfm_width, escapement)| {
            let mut glyph = Glyph::default();
            if width > 0 && height > 0 {
                let ink =
                    |x: u32, y: u32| rows[(y / down % 16) as usize] >> (x / across % 16) & 1 == 1;
                (glyph.bitmap, glyph.hoff, glyph.voff) =
                    (Bitmap::from_fn(width, height, ink), hoff, voff);
            }
            (glyph.tfm_width, glyph.escapement) = (tfm_width, Some(escapement));
            glyph
        },
    )
}

fn raster_font(codes: impl Strategy<Value = i32>) -> impl Strategy<Value = RasterFont> {
    (any::<u32>(), 1 << 20..1 << 27, 50..3000_u32, btree_map(codes, glyph(), 1..6)).prop_map(
        |(checksum, design_size, dpi, glyphs)| {
            let mut font = RasterFont::default();
            (font.checksum, font.design_size) = (checksum, FixWord(design_size));
            (font.resolution, font.glyphs) = (dpi.into(), glyphs);
            font
        },
    )
}

fn pk_style() -> impl Strategy<Value = pk::Style> {
    use pk::{Form, Packing, Repeats};
    let packing = prop_oneof![
        Just(Packing::BestRuns),
        Just(Packing::Bitmap),
        (0..14_u8).prop_map(Packing::Runs)
    ];
    let forms = select(&[Form::Short, Form::Extended, Form::Long][..]);
    let repeats = select(&[Repeats::Never, Repeats::Short, Repeats::Spelled][..]);
    let between = vec(select(&[240, 241, 242, 243, 244, 246][..]), 0..3);
    (forms, packing, repeats, between, any::<bool>()).prop_map(|choices| {
        let mut style = pk::Style::default();
        (style.form, style.packing, style.repeats, style.between, style.descending) = choices;
        style
    })
}

fn gf_style() -> impl Strategy<Value = gf::Style> {
    (0..4_u8, any::<bool>(), 0..200_u8, any::<bool>()).prop_map(|choices| {
        let mut style = gf::Style::default();
        (style.width, style.long_forms, style.margin, style.specials) = choices;
        style
    })
}

/// Each glyph's TFM width, and its black pixels from the reference pixel.
fn ink(font: &RasterFont) -> BTreeMap<i32, (FixWord, Vec<[i32; 2]>)> {
    let pixels = |glyph: &Glyph| {
        let all =
            (0..glyph.bitmap.height()).flat_map(|y| (0..glyph.bitmap.width()).map(move |x| (x, y)));
        let black = all.filter(|&(x, y)| glyph.bitmap.get(x, y));
        black.map(|(x, y)| [x as i32 - glyph.hoff, y as i32 - glyph.voff]).collect()
    };
    font.glyphs.iter().map(|(&code, glyph)| (code, (glyph.tfm_width, pixels(glyph)))).collect()
}

fn metrics() -> impl Strategy<Value = Tfm> {
    let characters =
        btree_map(any::<u8>(), [dimension(), dimension(), dimension(), dimension()], 1..15);
    (
        any::<u32>(),
        1 << 20..1 << 27,
        vec(any::<[u8; 4]>(), 0..20),
        characters,
        vec(dimension(), 0..9),
    )
        .prop_map(|(checksum, design_size, header, boxes, parameters)| {
            let mut font = Tfm::default();
            (font.checksum, font.design_size) = (checksum, FixWord(design_size));
            let first = *boxes.keys().next().unwrap();
            (font.header, font.kerns) = (header, vec![FixWord(-77)]);
            (font.lig_kern, font.extensible) = (vec![[128, first, 128, 0]], vec![[0, 0, 0, first]]);
            let tags = [Tag::None, Tag::LigKern(0), Tag::Extensible(0), Tag::Larger(first)];
            for ((code, sides), tag) in boxes.into_iter().zip(tags.into_iter().cycle()) {
                let mut c = tfm::Character::default();
                ([c.width, c.height, c.depth, c.italic], c.tag) = (sides, tag);
                font.characters.insert(code, c);
            }
            font.parameters = parameters;
            font
        })
}

fn virtual_font() -> impl Strategy<Value = VirtualFont> {
    let packet = (dimension(), ops(120)).prop_map(|(width, ops)| {
        let mut commands = Vec::new();
        ops.iter().for_each(|op| op.write(0, &mut commands));
        Packet { width, commands }
    });
    let packets = btree_map(prop_oneof![0..256, any::<i32>()], packet, 0..5);
    (any::<u32>(), 1..1 << 24, "[a-z]{1,9}|[a-z]{250,510}", packets).prop_map(
        |(checksum, scale, name, packets)| {
            let mut font = VirtualFont::default();
            let (scale, design_size) = (FixWord(scale), FixWord(10 << 20));
            let local =
                |number| LocalFont { number, checksum, scale, design_size, name: name.clone() };
            (font.checksum, font.design_size) = (!checksum, design_size);
            (font.fonts, font.packets) = ([1, 0, -70_000].map(local).to_vec(), packets);
            font
        },
    )
}

/// A number from the edge of some operand width, or any other.
fn operand() -> impl Strategy<Value = i32> {
    let edge = (0..32_u32, -1..=1_i32, any::<bool>())
        .prop_map(|(bit, near, negative)| (1_i32 << bit).wrapping_add(near) ^ -i32::from(negative));
    prop_oneof![edge, any::<i32>()]
}

fn has_no_findings(bytes: &[u8], format: Format) -> bool {
    Format::of_contents(bytes) == Some(format)
        && lint(bytes, format, &mut FontSearch::new([])).is_empty()
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn dvi_round_trips(n in operand(), m in operand(), width in 0..=4_u8, text in vec(any::<u8>(), 0..600)) {
        let (a, b, name) = (Units(n), Units(m), &text[..text.len() % 256]);
        let def = FontDef { number: n, checksum: m as u32, size: a, design_size: b, area: b"x", name };
        let ops = [
            Op::FontDef(def), Op::Bop { counts: [n, m, 2, 3, 4, 5, 6, 7, m, n], previous: -1 },
            Op::Set(n), Op::Put(n), Op::Font(n), Op::Right(a), Op::Down(a), Op::Special(&text), Op::Nop,
            Op::Push, Op::W(Some(a)), Op::X(Some(a)), Op::Y(Some(a)), Op::Z(Some(a)), Op::Pop,
            Op::W(None), Op::X(None), Op::Y(None), Op::Z(None),
            Op::SetRule { height: a, width: b }, Op::PutRule { height: a, width: b }, Op::Eop,
        ];
        let preamble = Preamble { comment: name, ..Preamble::TEX };
        let mut writer = Writer::new(preamble);
        for op in ops {
            writer.wide(width, op);
        }
        let bytes = writer.finish();
        let file = File::open(&bytes).unwrap();
        let read: Vec<_> = file.commands().map(|command| command.unwrap().2).take(ops.len()).collect();
        prop_assert_eq!((file.preamble(), &read[..]), (preamble, &ops[..]));
    }

    #[test]
    fn pk_round_trips(font in raster_font(prop_oneof![0..256, any::<i32>()]), style in pk_style()) {
        let bytes = pk::write(&font, &style).unwrap();
        let mut read = pk::parse(&bytes).unwrap();
        read.resolution = read.resolution.round();
        prop_assert_eq!(read, font);
        prop_assert!(has_no_findings(&bytes, Format::Pk));
    }

    #[test]
    fn pk_gf_and_pxl_give_the_same_glyphs(font in raster_font(0..128), packed in pk_style(), generic in gf_style()) {
        let files = [
            (Format::Pk, pk::write(&font, &packed), pk::parse as fn(&[u8]) -> _),
            (Format::Gf, gf::write(&font, &generic), gf::parse),
            (Format::Pxl, pxl::write(&font), pxl::parse),
        ];
        let escapements = |font: &RasterFont| font.glyphs.values().map(|glyph| glyph.escapement).collect::<Vec<_>>();
        for (format, bytes, parse) in files {
            let bytes = bytes.unwrap();
            let read = parse(&bytes).unwrap();
            prop_assert!(ink(&read) == ink(&font), "{:?}", format);
            prop_assert_eq!((read.checksum, read.design_size, read.resolution.round()), (font.checksum, font.design_size, font.resolution));
            prop_assert!(format == Format::Pxl || escapements(&read) == escapements(&font));
            prop_assert!(has_no_findings(&bytes, format), "{:?}", format);
        }
    }

    #[test]
    fn tfm_round_trips(font in metrics()) {
        let bytes = tfm::write(&font).unwrap();
        prop_assert_eq!(tfm::parse(&bytes), Ok(font));
        prop_assert!(has_no_findings(&bytes, Format::Tfm));
    }

    #[test]
    fn vf_round_trips(font in virtual_font(), long_packets in any::<bool>()) {
        let mut style = vf::Style::default();
        style.long_packets = long_packets;
        let bytes = vf::write(&font, &style);
        prop_assert_eq!(vf::parse(&bytes), Ok(font));
        prop_assert!(has_no_findings(&bytes, Format::Vf));
    }
}
