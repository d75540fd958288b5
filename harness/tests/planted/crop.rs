//! The test driver's pages, cropped to their ink, and smoothed or not.

use crate::bytes::Fault;
use crate::job::Job;
use crate::output::{self, Page, Shape};

/// The pixels along a side of which a smoothed page makes one.
pub const OVERSAMPLE: i64 = 4;

/// What a fault adds to the box of the page that has just ended. `last` is the page before it.
pub fn enclosed(job: &Job<'_>, last: Option<&Page>) -> Vec<[i64; 2]> {
    let (marks, beside) = (job.page.marks.iter(), |[x, y]: [i64; 2]| [x - 30, y]);
    match job.fault.0 {
        "crop/wide-of-glyphs" | "crop/wide-of-rules" => {
            let of_rules = job.fault.is("crop/wide-of-rules");
            let marks = marks.filter(|mark| matches!(mark.shape, Shape::Rule { .. }) == of_rules);
            marks.map(|mark| beside(mark.pixels)).collect()
        }
        "crop/keeps-origin" => vec![[0, 0]],
        "crop/follows-moves" => vec![job.r.pixels],
        "crop/magnifies-twice" if job.mag != 1.0 => {
            marks.map(|mark| mark.pixels.map(|n| (n as f64 * job.mag) as i64)).collect()
        }
        "crop/never-shrinks" => {
            last.iter().flat_map(|page| &page.marks).map(|mark| mark.pixels).collect()
        }
        _ => Vec::new(),
    }
}

/// A PGM image, with one pixel for `shrink` by `shrink` of the page at `dpi`.
pub fn picture(page: &Page, dpi: i64, shrink: i64, fault: Fault<'_>) -> Vec<u8> {
    let sheet = output::paint(page, dpi, false, fault);
    let stride = (sheet.size[0] + 7) / 8;
    let bytes = || (0..).zip(&sheet.bits).filter(|(_, byte)| **byte != 0);
    let ends = bytes().flat_map(|(at, byte): (i64, _)| {
        [byte.leading_zeros(), 7 - byte.trailing_zeros()]
            .map(|bit| [at % stride * 8 + i64::from(bit), at / stride])
    });
    let points: Vec<_> = ends.chain(page.enclosed.iter().map(|at| at.map(|n| n + dpi))).collect();
    let along = |axis: usize| points.iter().map(move |at| at[axis]);
    let [left, mut top] = [0, 1].map(|axis| along(axis).min().unwrap_or(0));
    let [right, mut bottom] = [0, 1].map(|axis| along(axis).max().unwrap_or(0));
    let baselines = || page.marks.iter().map(|mark| mark.pixels[1] + dpi);
    match fault.0 {
        "crop/ignores-depth" => bottom = baselines().max().unwrap_or(bottom).max(top),
        "crop/to-metrics"
            if page.marks.iter().all(|mark| matches!(mark.shape, Shape::Glyph { .. })) =>
        {
            top = baselines().min().map_or(top, |y| (y - 16).clamp(top, bottom))
        }
        _ => {}
    }
    // The sheet's own grid is kept, so that marks fall on any part of a pixel.
    let [left, top] = [left, top].map(|n| n.div_euclid(shrink));
    let [width, height] = [right / shrink - left + 1, bottom / shrink - top + 1];
    let mut counts = vec![0_u8; (width * height) as usize];
    for (at, byte) in bytes() {
        for bit in (0..8).filter(|bit| byte << bit >= 128) {
            let (x, y) = ((at % stride * 8 + bit) / shrink - left, at / stride / shrink - top);
            if (0..height).contains(&y) {
                counts[(y * width + x) as usize] += 1;
            }
        }
    }
    let greys =
        counts.into_iter().map(|count| (255 - 255 * i64::from(count) / (shrink * shrink)) as u8);
    format!("P5\n{width} {height}\n255\n").into_bytes().into_iter().chain(greys).collect()
}
