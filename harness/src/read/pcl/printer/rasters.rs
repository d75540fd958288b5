//! The commands that paint raster graphics.

use super::Printer;
use crate::model::{Ink, Point, Rect};
use crate::read::Result;
use crate::read::pcl::raster::{self, Block};
use crate::read::pcl::syntax::Command;

/// Whether a command may stand inside a raster. Any other ends it.
pub(super) fn is_for_rasters(command: &Command<'_>) -> bool {
    matches!(command.name, [b'*', b'b' | b'r' | b't', _])
}

impl Printer<'_, '_, '_> {
    pub(super) fn raster_command(&mut self, command: &Command<'_>) -> Result<()> {
        let (n, graphics) = (command.value.abs() as i64, &mut self.graphics);
        match (&command.name, &mut graphics.open) {
            (b"*tR", None) => {
                let steps = [75, 100, 150, 200, 300];
                graphics.dpi = steps.into_iter().find(|&dpi| n <= dpi).unwrap_or(600);
            }
            (b"*rF", None) if n == 0 || n == 3 => graphics.follows_page = n == 0,
            (b"*rS", None) => graphics.bounds.x = Some(n),
            (b"*rT", None) => graphics.bounds.y = Some(n),
            (b"*rA", None) => {
                graphics.set_margin(n == 1 || n == 3, &self.s);
                graphics.begin(&self.s);
                self.sheet();
            }
            (b"*rB", _) => graphics.end(&mut self.s),
            (b"*rC", _) => {
                graphics.end(&mut self.s);
                (graphics.margin, graphics.compression) = (0, 0);
            }
            (b"*bM", _) if n > 10 => {
                self.error("pcl.raster", format!("PCL has no compression mode {n}"))
            }
            (b"*bM", _) => graphics.compression = n,
            (b"*bY", Some(_)) if n > 0 => self.raster_block(Block::Blank(n))?,
            (b"*bW", _) => match graphics.compression {
                mode @ 0..=3 => self.raster_block(Block::Row(mode, command.data))?,
                raster::ADAPTIVE => {
                    let mut data = command.data;
                    while let Some(block) = raster::next_block(&mut data) {
                        self.raster_block(block)?;
                    }
                    self.raster_block(Block::Blank(0))?;
                }
                mode => {
                    let message = format!("the reader does not decode compression mode {mode}");
                    self.pass_over("pcl.raster", &message);
                    self.raster_block(Block::Blank(1))?;
                }
            },
            _ => {}
        }
        Ok(())
    }

    fn raster_block(&mut self, block: Block<'_>) -> Result<()> {
        self.sheet();
        let seed = &mut self.graphics.begin(&self.s).seed;
        match block {
            Block::Row(mode, data) => {
                raster::decode(mode, data, seed);
                self.raster_row()
            }
            Block::Repeat(count) => (0..count).try_for_each(|_| self.raster_row()),
            Block::Blank(count) => {
                seed.clear();
                self.graphics.advance(count);
                Ok(())
            }
        }
    }

    /// Paints the seed row as the raster's next.
    fn raster_row(&mut self) -> Result<()> {
        /// The steps of a row, however short.
        const ROW_COST: i64 = 50;
        self.reading.spend(ROW_COST, self.at)?;
        let (Some(start), Some(raster)) = (self.graphics.advance(1), &self.graphics.open) else {
            return Ok(());
        };
        let (from, to) = (self.graphics.dpi, i64::from(self.reading.dpi));
        let mut row = Ink::from_bytes([8 * raster.seed.len() as i64, 1], &raster.seed, false);
        let width = row.size().x;
        let is_plain = from == to && !raster.is_sideways;
        let cost = if is_plain { width / 8 } else { 4 * width * (to / from + 1).pow(2) };
        self.reading.spend(cost, self.at)?;
        if let Some(bound) = self.graphics.bounds.x {
            row.fill(Rect::at([bound, 0], [width, 1]), false);
        }
        let (mut row, mut corner) = (row.resampled(from, to), self.pixel(start));
        if raster.is_sideways {
            let Point { x: length, y: thickness } = row.size();
            row = Ink::from_fn([thickness, length], |_, y| row.get(y, 0));
            // A LaserJet starts such a raster in the cursor's own column of pixels.
            corner.x += 1 - thickness;
        }
        self.sheet().add(&row, corner);
        Ok(())
    }
}
