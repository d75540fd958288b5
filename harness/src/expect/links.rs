//! What a document demands of a driver's links, and where it may draw their borders.

use std::collections::HashMap;

use dvitrip_driver::SpecialSet;
use dvitrip_driver::device::{Link, Target};

use crate::model::Rect;

/// The part of a link that lies on one page. Areas are in pixels from the DVI origin.
#[derive(Clone, Debug)]
pub struct ExpectedLink {
    /// `None` if its special is malformed, or on a page that is left out.
    pub set: Option<SpecialSet>,
    pub target: Target,
    pub lines: Vec<Rect>,
    /// A link must overlap each of these.
    pub spots: Vec<Rect>,
    /// Whether it may cover anything else.
    pub is_loose: bool,
    /// Whether it must be somewhere on its page, even if it has no spots.
    pub is_turned: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct ExpectedAnchor {
    pub set: Option<SpecialSet>,
    /// Its place among the expected pages.
    pub page: usize,
    /// Its vv, if it has one on which drivers agree.
    pub down: Option<f64>,
}

/// By their names. One that comes twice may be either, and is `None`.
pub type Anchors = HashMap<Vec<u8>, Option<ExpectedAnchor>>;

/// The baseline is the bottom edge of its row of pixels.
const BASELINE: kurbo::Vec2 = kurbo::Vec2::new(0.0, 1.0);

/// The middle half of an area, which rounding and side bearings leave alone.
fn middle(area: kurbo::Rect) -> kurbo::Rect {
    area.inflate(-area.width() / 4.0, 0.0)
}

impl ExpectedLink {
    /// `scale` is the pixels in a unit.
    pub fn new(link: Link, set: Option<SpecialSet>, scale: f64) -> Self {
        let Link { target, lines, glyphs, is_loose, is_turned } = link;
        let thirds = |line: &kurbo::Rect| {
            let first = line.with_size((line.width() / 3.0, line.height()));
            [0.0, 1.0, 2.0].map(|n| first + kurbo::Vec2::new(n * first.width(), 0.0))
        };
        let parts = if glyphs.is_empty() && !is_loose {
            lines.iter().flat_map(thirds).collect()
        } else {
            glyphs
        };
        let pixels = |area: kurbo::Rect| Rect::touched_by(area.scale_from_origin(scale) + BASELINE);
        let spots =
            parts.into_iter().filter(|part| part.area() > 0.0).map(middle).map(pixels).collect();
        // Readers take such an address for one of their own pages, or for text of another encoding.
        let is_odd = |address: &[u8]| address.starts_with(b"#") || str::from_utf8(address).is_err();
        let target = match target {
            Target::Address(address) if is_odd(&address) => Target::Other,
            target => target,
        };
        Self {
            set,
            target,
            lines: lines.into_iter().map(pixels).collect(),
            spots,
            is_loose,
            is_turned,
        }
    }

    /// The least area that holds all its lines.
    pub fn hull(&self) -> Option<Rect> {
        self.lines.iter().copied().reduce(Rect::join)
    }

    /// The areas around which a driver may draw a border.
    pub fn framed(&self) -> impl Iterator<Item = Rect> {
        self.lines.iter().copied().chain(self.hull().filter(|_| self.lines.len() > 1))
    }
}
