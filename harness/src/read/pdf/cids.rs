//! Where the glyphs of a font for vertical writing hang from.

use std::ops::RangeInclusive;

use hayro_interpret::hayro_syntax::object::dict::keys::{DW, DW2, W, W2};
use hayro_interpret::hayro_syntax::object::{Array, Dict, Object};
use kurbo::Vec2;

/// PDF's defaults for a glyph's width, and for the height of its vertical origin.
const USUAL: Vec2 = Vec2::new(1000.0, 880.0);

/// `N` numbers for each range of CIDs.
struct Metrics<const N: usize>(Vec<(RangeInclusive<u32>, [f64; N])>);

impl<const N: usize> Metrics<N> {
    /// Its entries are a CID and an array for those from it on, or two CIDs and what they share.
    fn new(array: Option<Array<'_>>) -> Self {
        let (mut all, mut numbers) = (Vec::new(), Vec::new());
        for entry in array.iter().flat_map(|array| array.iter::<Object<'_>>()) {
            match entry {
                Object::Number(number) => numbers.push(number.as_f64()),
                Object::Array(each) => {
                    let (first, each) =
                        (numbers.pop().unwrap_or(0.0) as u32, Vec::from_iter(each.iter::<f64>()));
                    let cids = (first..=u32::MAX).map(|cid| cid..=cid);
                    all.extend(cids.zip(each.as_chunks().0.iter().copied()));
                }
                _ => {}
            }
            if let [first, last, shared @ ..] = &numbers[..]
                && let Ok(shared) = shared.try_into()
            {
                all.push((*first as u32..=*last as u32, shared));
                numbers.clear();
            }
        }
        all.sort_by_key(|(cids, _)| *cids.start());
        Self(all)
    }

    fn of(&self, cid: u32) -> Option<[f64; N]> {
        let after = self.0.partition_point(|(cids, _)| *cids.start() <= cid);
        self.0[..after].last().filter(|(cids, _)| cids.contains(&cid)).map(|&(_, numbers)| numbers)
    }
}

pub(super) struct VerticalOrigins {
    usual: Vec2,
    widths: Metrics<1>,
    own: Metrics<3>,
}

impl VerticalOrigins {
    pub fn new(font: &Dict<'_>) -> Self {
        let height = font.get::<Array<'_>>(DW2).and_then(|pair| pair.iter::<f64>().next());
        let usual = Vec2::new(font.get(DW).unwrap_or(USUAL.x), height.unwrap_or(USUAL.y));
        Self { usual, widths: Metrics::new(font.get(W)), own: Metrics::new(font.get(W2)) }
    }

    /// From a glyph's horizontal origin, in thousandths of an em.
    pub fn of(&self, cid: u32) -> Vec2 {
        let [width] = self.widths.of(cid).unwrap_or([self.usual.x]);
        self.own.of(cid).map_or(Vec2::new(width / 2.0, self.usual.y), |[_, x, y]| Vec2::new(x, y))
    }
}
