//! The box to which a driver crops a page. The judge holds it to what the driver file declares.

use super::Suite;
use crate::Demand;
use crate::doc::{Doc, pt};
use crate::probe::{Probe, Shape};

fn cropped(d: &mut Doc) -> &mut Doc {
    d.demands(Demand::Cropped)
}

/// One of these at each end of a cross about the origin, so that each sets one side of the box.
fn cross(d: &mut Doc, mark: impl Fn(&mut Doc) -> &mut Doc) -> &mut Doc {
    d.each([(-40, 0), (90, 0), (20, -30), (20, 60)], |d, (x, y)| d.at(x, y, &mark))
}

pub(super) fn add(s: &mut Suite) {
    s.clause("paper.crop");
    s.case("paper/crop-glyphs", "The box fits the outermost glyph on each side", |d| {
        cross(cropped(d), Doc::mark)
    });
    s.case("paper/crop-rules", "The box fits the outermost rule on each side", |d| {
        cross(cropped(d), |d| d.block(12, 7))
    });
    s.case("paper/crop-depth", "The box holds a glyph that hangs below its baseline", |d| {
        let [height, depth] = [3.0, 8.0].map(|side| (side * d.pixels_per_point()) as i32);
        let deep = Shape::Sized(21, (height + depth) as u32);
        let font = Probe::new(0).char(b'B', |c| c.shape(deep).shift(0, depth).depth(0.8));
        cropped(d).needs("paper/crop-glyphs").font(&font).text("ABC")
    });
    s.case("paper/crop-overhang", "The box holds ink that lies outside its TFM box", |d| {
        let side = (25.0 * d.pixels_per_point()) as u32;
        let font = Probe::new(0).char(b'B', |c| c.shape(Shape::Sized(side, side)));
        cropped(d).demands(Demand::CroppedToInk).needs("paper/crop-glyphs").font(&font).text("AB")
    });
    s.case("paper/crop-away", "The box holds the origin only if the driver declares that", |d| {
        cropped(d).needs("paper/crop-glyphs").at(150, 200, |d| d.text("AB").down(pt(30)).text("C"))
    });
    s.case("paper/crop-moves", "A move that leads to no mark does not enlarge the box", |d| {
        cropped(d).needs("paper/crop-glyphs").text("AB").at(200, 300, |d| d).text("C").down(pt(99))
    });
    s.case("paper/crop-magnified", "Magnification enlarges the box with the marks", |d| {
        cross(cropped(d.mag(1440)).needs("paper/crop-glyphs"), Doc::mark)
    });
    s.case("paper/crop-each-page", "Each page has a box of its own", |d| {
        cross(cropped(d).needs("paper/crop-glyphs"), Doc::mark).page().text("AB").page();
        d.text("C").at(200, 150, Doc::mark)
    });
}
