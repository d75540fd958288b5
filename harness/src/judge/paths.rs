//! Judges figures whose whole course is fixed: each paints what it must, and nothing else is painted.

use super::Judge;
use crate::expect::{ExpectedPage, ExpectedPath};
use crate::model::{BLACK, Ink, Point, Raster, Rect, Rgb, WHITE};
use crate::outcome::{Fault, FigureFault, Flaw};
use crate::tolerance::{HALFTONE, HALFTONE_PIXELS, SAME_COLOR, figure_room};

const CLAUSE: &str = "troff.figure";

impl Judge<'_> {
    /// `None` where a picture in black and white may have either.
    fn has_color(&self, wanted: Rgb, seen: Rgb) -> Option<bool> {
        let is_plain = self.tolerances.colors || wanted == BLACK || wanted == WHITE;
        is_plain.then(|| self.expected.palette.accepts(wanted, seen))
    }

    /// A flaw at this pixel of the sheet.
    fn flaw(&self, at: Point, fault: FigureFault) -> Flaw {
        let focus = Rect::pixel(at).grown(figure_room(Rect::pixel(at), self.expected.dpi) * 10);
        Fault::Figure((at - self.origin).to_f64(), fault).breaks(CLAUSE).at(focus)
    }

    fn miscolored_path(&self, path: &ExpectedPath, at: Point, seen: Rgb) -> Flaw {
        match (path.color, seen) {
            (_, WHITE) => self.flaw(at, FigureFault::Blank),
            (WHITE, _) => self.flaw(at, FigureFault::Inked),
            (wanted, _) => Flaw {
                clause: "troff.figure-color",
                ..self.flaw(at, FigureFault::Color(wanted, seen))
            },
        }
    }

    /// The pixels that it must paint have its colour. A grey solid may be a halftone.
    fn core(&self, path: &ExpectedPath, pixels: &[Point], raster: &Raster) -> Result<(), Flaw> {
        let seen = || pixels.iter().map(|&at| (at, raster.color_at(at)));
        let [red, green, blue] = path.color;
        let is_grey = red == green && green == blue && path.color != BLACK && path.color != WHITE;
        if is_grey && path.pens.is_none() && seen().all(|(_, own)| own == BLACK || own == WHITE) {
            let share =
                seen().filter(|(_, own)| *own == BLACK).count() as f64 / pixels.len() as f64;
            let wanted = 1.0 - f64::from(red) / 255.0;
            let range = wanted - HALFTONE..=wanted + HALFTONE;
            if pixels.len() < HALFTONE_PIXELS || range.contains(&share) {
                return Ok(());
            }
            return Err(self.flaw(pixels[pixels.len() / 2], FigureFault::Coverage(range, share)));
        }
        match seen().find(|&(_, own)| self.has_color(path.color, own) == Some(false)) {
            Some((at, own)) => Err(self.miscolored_path(path, at, own)),
            None => Ok(()),
        }
    }

    /// However thin a line is, it shows near each point of its course that nothing hides.
    fn course(&self, path: &ExpectedPath, hidden: &Ink, raster: &Raster) -> Result<(), Flaw> {
        for station in path.stations(raster.reach.moved(-self.origin)) {
            let at = station.round() + self.origin;
            let near = Rect::pixel(at).grown(path.room.ceil() as i64);
            let seen = || near.pixels().map(|pixel| raster.color_at(pixel));
            if raster.reach.holds(near)
                && seen().all(|own| self.has_color(path.color, own) == Some(false))
                && hidden.crop(near).is_blank()
            {
                let darkest = seen().min_by_key(|own| own.map(u32::from).iter().sum::<u32>());
                return Err(self.miscolored_path(path, at, darkest.unwrap_or(WHITE)));
            }
        }
        Ok(())
    }

    /// `marks` are the areas of the glyphs in the picture.
    pub(super) fn paths(
        &self,
        page: &ExpectedPage,
        marks: impl Iterator<Item = Rect>,
        raster: &Raster,
    ) -> Result<(), Flaw> {
        let paper = page.sheet(self.expected.dpi).meet(raster.reach);
        let (sheet, mut hidden) = (paper.moved(-self.origin), Ink::new(raster.size()));
        marks.for_each(|area| hidden.fill(area, true));
        // The last figure is on top, so each is judged where no later one may have painted.
        for (index, path) in page.paths.iter().enumerate().rev() {
            let mut core = path.core(sheet);
            let corner = core.corner + self.origin;
            core.ink.remove(&hidden.crop(Rect::at(corner, core.ink.size())), [0, 0]);
            // In DVI a grey solid is a shade, through which the next driver may let the rest show.
            let is_shade = path.pens.is_none() && ![BLACK, WHITE].contains(&path.color);
            if self.tolerances.lists_marks && is_shade {
                let (earlier, area) = (page.figures[..index].iter().zip(&page.paths), core.area());
                for (_, under) in earlier.filter(|(one, _)| one.area.overlaps(area)) {
                    let halo = under.halo(sheet);
                    core.ink.remove(&halo.ink, halo.corner - core.corner);
                }
            }
            let pixels: Vec<_> = core.ink.pixels(0).map(|pixel| pixel + corner).collect();
            self.core(path, &pixels, raster)?;
            self.course(path, &hidden, raster)?;
            let halo = path.halo(sheet);
            hidden.add(&halo.ink, halo.corner + self.origin);
        }
        let mut rest = raster.darker_than(u8::MAX - SAME_COLOR).crop(paper);
        rest.remove(&hidden, -paper.corner());
        let stray = rest.pixels(0).next();
        stray.map_or(Ok(()), |at| Err(self.flaw(at + paper.corner(), FigureFault::Inked)))
    }
}
