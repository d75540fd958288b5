//! A driver that embeds only the glyphs in use must find them all, in virtual fonts too.

use dvitrip_driver::dvi::Op;

use super::subroutines::{ACCENTED, accented};
use super::{Suite, abc, letters, reencoded, set};
use crate::doc::{Doc, pt};
use crate::probe::{Face, Mapping, Probe};

/// Sets V twice, which stands for A and B of a real font at `scale` times the size.
fn virtual_over(d: &mut Doc, real: impl Into<Probe>, scale: f64) -> &mut Doc {
    let real = real.into();
    let design = real.design;
    let font = Probe::over(100, [(0, real, scale)]).packet(b'V', 3.5, [Op::Set(65), Op::Set(66)]);
    set(d.needs("vf/own-width"), font.with(|f| f.design = design), "VV")
}

pub(super) fn add(s: &mut Suite) {
    s.clause("type1.subset");
    s.case("type1/subset-pages", "Later pages use glyphs that the first does not", |d| {
        abc(d, Face::new(1)).page().text("DEF").page().text("AGH")
    });
    s.case("type1/subset-skipped-page", "A font is first used on a page that is left out", |d| {
        abc(d.needs("skip/font"), Face::new(1)).page().text("ADE").with(|s| s.first_page = Some(2))
    });
    s.case("type1/subset-sizes", "Each size of a font uses other glyphs", |d| {
        abc(d.needs("type1/two-sizes"), Face::new(1))
            .font_at(&Face::new(1).into(), pt(60))
            .text("DEF")
    });
    s.case("type1/subset-seac", "An accented letter is used, and neither of its parts", |d| {
        set(d.needs("type1/seac"), accented(0, 0), [b'B', ACCENTED])
    });
    s.case("map/subset-two-fonts", "Two fonts use different glyphs of one program", |d| {
        set(abc(d.needs("map/other-file"), Mapping::plain(1)), Mapping::plain(1).id(2), "DEF")
    });
    s.case(
        "map/subset-two-encodings",
        "The same codes select different glyphs of one program",
        |d| {
            let other = Mapping::plain(1).id(2).encoding(letters(2, "FGH"));
            abc(abc(d.needs("map/two-encodings").needs("map/subset-two-fonts"), reencoded()), other)
        },
    );

    s.clause("map.virtual");
    s.case("map/virtual", "A virtual font's own font has a line in the map", |d| {
        virtual_over(d, Face::new(1), 1.0)
    });
    s.case("map/virtual-scaled", "A virtual font scales the outlines of its own font", |d| {
        virtual_over(d.needs("map/virtual").needs("vf/local-scaled"), Face::new(1), 1.5)
    });
    s.case("map/virtual-encoding", "A virtual font's own font has an encoding file", |d| {
        virtual_over(d.needs("map/virtual").needs("map/encoding"), reencoded(), 1.0)
    });
    s.case("map/virtual-slant", "A virtual font's own font is slanted", |d| {
        virtual_over(d.needs("map/virtual").needs("map/slant"), Mapping::plain(1).slant(0.25), 1.0)
    });
}
