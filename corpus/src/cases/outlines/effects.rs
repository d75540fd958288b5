//! SlantFont and ExtendFont.

use super::{Suite, abc, in_turn, indented, reencoded, set};
use crate::doc::{Doc, pt};
use crate::probe::{Face, Mapping};

const SLANT: f64 = 0.167;

fn slanted() -> Mapping {
    Mapping::plain(1).slant(SLANT)
}

fn extended() -> Mapping {
    Mapping::plain(1).extend(1.2)
}

fn slants(s: &mut Suite) {
    s.case("map/slant", "SlantFont leans glyphs to the right", |d| abc(d, slanted()));
    for (name, slant) in [("negative", -0.25), ("small", 0.05), ("whole", 1.0)] {
        s.case(format!("map/slant-{name}"), format!("A slant may be {slant}"), move |d| {
            abc(d.needs("map/slant"), Mapping::plain(1).slant(slant))
        });
    }
    s.case("map/slant-moves", "A slant leaves moves up and down upright", |d| {
        set(d.needs("map/slant"), slanted(), "A").down(pt(100)).text("B").down(pt(-50)).text("C")
    });
    s.case("map/slant-scaled", "A slant is the same at every size", |d| {
        abc(d.needs("map/slant").needs("type1/two-sizes"), slanted())
            .font_at(&slanted().into(), pt(80))
            .text("ABC")
    });
    s.case("map/slant-encoding", "A font is slanted and has an encoding file", |d| {
        abc(d.needs("map/slant").needs("map/encoding"), reencoded().slant(SLANT))
    });
    s.case("map/slant-oblique", "A slant adds to that of the font's matrix", |d| {
        let font = Mapping::from(Face::new(1).matrix([0.001; 2], 0.25)).slant(SLANT);
        abc(d.needs("map/slant").needs("type1/matrix-oblique"), font)
    });
}

/// Sets one character, so that no width comes into play.
fn lone(d: &mut Doc, font: Mapping) -> &mut Doc {
    set(d, font, "B")
}

fn extensions(s: &mut Suite) {
    s.case("map/extend", "ExtendFont widens glyphs", |d| lone(d, extended()));
    for (name, extension) in [("narrow", 0.8), ("small", 1.05), ("whole", 2.0)] {
        s.case(
            format!("map/extend-{name}"),
            format!("An extension may be {extension}"),
            move |d| lone(d.needs("map/extend"), Mapping::plain(1).extend(extension)),
        );
    }
    s.case("map/extend-widths", "An extension leaves the TFM widths alone", |d| {
        abc(d.needs("map/extend"), extended())
    });
    s.case("map/extend-moves", "An extension leaves the moves between characters alone", |d| {
        set(d.needs("map/extend-widths").needs("type1/tfm-wider"), extended(), "A")
            .right(pt(15))
            .text("B")
            .right(pt(60))
            .text("C")
    });
    s.case("map/extend-side-bearing", "An extension widens a side bearing too", |d| {
        lone(
            d.needs("map/extend").needs("type1/side-bearing"),
            Mapping::from(indented()).extend(1.2),
        )
    });
    s.clause("map.mirror").case(
        "map/extend-negative",
        "A negative extension mirrors glyphs",
        |d| lone(d.needs("map/extend"), Mapping::plain(1).extend(-1.0)),
    );
}

fn both(s: &mut Suite) {
    let font = || Mapping::plain(1).slant(0.4).extend(0.6);
    s.case("map/slant-extend", "An extension does not change the slant before it", move |d| {
        lone(d.needs("map/slant").needs("map/extend-narrow"), font())
    });
    s.case("map/extend-slant", "An extension does not change the slant after it", move |d| {
        let line = "trip1 Trip1 \"0.6 ExtendFont 0.4 SlantFont\" <trip1.pfb\n";
        lone(d.needs("map/slant").needs("map/extend-narrow"), font().spelled(line))
    });
}

fn shared(s: &mut Suite) {
    s.case("map/slanted-and-upright", "One program is used slanted and upright", |d| {
        in_turn(d.needs("map/slant"), slanted(), Mapping::plain(1).id(2))
    });
    s.case("map/two-slants", "One program is used with two slants", |d| {
        in_turn(d.needs("map/slant"), slanted(), Mapping::plain(1).id(2).slant(0.4))
    });
    s.case("map/extended-and-plain", "One program is used extended and as it is", |d| {
        d.needs("map/extend").needs("map/other-file");
        lone(d.at(0, 60, |d| lone(d, extended())), Mapping::plain(1).id(2))
    });
}

pub(super) fn add(s: &mut Suite) {
    slants(s.clause("map.slant"));
    extensions(s.clause("map.extend"));
    both(s.clause("map.slant-and-extend"));
    shared(s.clause("map.sharing"));
}
