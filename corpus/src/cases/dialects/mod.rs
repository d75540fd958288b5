//! What XeTeX, pTeX, LuaTeX and Omega add to DVI.

mod directions;
mod japanese;
mod native;
mod omega;
mod reflection;
mod xdv;

use dvitrip_driver::{FixWord, Units};

use super::Suite;
use crate::doc::Doc;
use crate::{Demand, Sample};

pub(super) fn add(s: &mut Suite) {
    let topics =
        [xdv::add, native::add, reflection::add, directions::add, japanese::add, omega::add];
    topics.iter().for_each(|add| add(s));
}

/// A length in a packet: a multiple of the virtual font's size.
fn em(n: f64) -> Units {
    Units(FixWord::from_f64(n).0)
}

/// For a case that only the shapes of glyphs can show.
fn shapes(d: &mut Doc) -> &mut Doc {
    d.demands(Demand::GlyphShapes)
}

/// For a case in which only a crash or a hang counts.
fn invalid(sample: &mut Sample) {
    sample.invalid = true;
}
